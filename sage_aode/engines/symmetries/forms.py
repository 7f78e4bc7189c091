r"""
Linear forms in the partial derivatives of some unknown functions, with coefficients in a tower.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from operator import le
from typing import NamedTuple

from sage_aode.control import checkpoint
from sage_aode.formulas.calculus import Derivation
from sage_aode.formulas.dependence import coefficient_rows
from sage_aode.formulas.elements import Function, Generator


class Partial(NamedTuple):
    """A derivative of the unknown with some number. Their comparison is an orderly ranking."""

    order: int
    unknown: int
    counts: tuple[int, ...]  # how often it is taken by each variable

    @staticmethod
    def of(unknown: int, counts: Iterable[int]) -> Partial:
        """Return the derivative with these counts."""
        counts = tuple(counts)
        return Partial(sum(counts), unknown, counts)

    def shifted(self, position: int, step: int = 1) -> Partial:
        """Return the derivative by one variable, or with the ``step`` -1 the converse."""
        return Partial.of(
            self.unknown, (k + step * (i == position) for i, k in enumerate(self.counts))
        )

    def divides(self, other: Partial) -> bool:
        """Tell whether another is this one or a derivative of it."""
        return self.unknown == other.unknown and all(map(le, self.counts, other.counts))


Form = dict[Partial, Function]  # no coefficient is zero


def combination(terms: Iterable[tuple[Function | int, Form]]) -> Form:
    """Return a sum of multiples of forms."""
    found: Form = {}
    for factor, form in terms:
        checkpoint()
        for key, c in form.items():
            found[key] = found[key] + c * factor if key in found else c * factor
    return {key: c for key, c in found.items() if c}


def derived(form: Form, derivation: Derivation, rates: dict[int, Function]) -> Form:
    """Apply a derivation to a form; it has these ``rates`` on the variables, by their positions."""
    terms: list[tuple[Function | int, Form]] = [(1, {k: derivation(c) for k, c in form.items()})]
    for position, rate in rates.items():
        terms.append((rate, {key.shifted(position): c for key, c in form.items()}))
    return combination(terms)


def weight(form: Form) -> int:
    """Return the number of terms in the coefficients."""
    return sum(c.weight() for c in form.values())


def by_monomials(form: Form, test: Callable[[Generator], bool]) -> list[Form]:
    """Return the coefficient of each monomial in the generators that pass a test."""
    rows = coefficient_rows([*form.values()], test) if form else []
    return [{key: c for key, c in zip(form, row) if c} for row in rows]


def separated(forms: Iterable[Form], variables: Sequence[Function]) -> list[Form]:
    r"""
    Return equations that say the same of unknowns without some variables, and are free of these.

    Monomials in functions of those variables alone are independent over all other functions. Mixed
    ones need not be, as `e^{x + p}` and `e^p` show, so they are removed by differentiation.

    EXAMPLES::

        sage: from sage_aode.engines.symmetries.forms import Partial, separated
        sage: from sage_aode.formulas.elementary import Elementary
        sage: T = Elementary(QQ); x, p = map(T.variable, "xp")
        sage: u, v = Partial.of(0, [0]), Partial.of(1, [0])
        sage: len(separated([{u: T.exp(p), v: p}], [p]))
        2
        sage: len(separated([{u: T.exp(p), v: T.exp(x + p)}], [p]))
        1
    """
    forms, free = [*forms], frozenset(v.generator for v in variables)
    reach = {g for form in forms for c in form.values() for g in c.reach}
    tied = free & {v for g in reach if not g.variables <= free for v in g.variables}
    while linked := {v for g in reach if g.variables & tied for v in g.variables & free} - tied:
        tied |= linked
    parts = [
        p for form in forms for p in by_monomials(form, lambda g: bool(g.variables & (free - tied)))
    ]
    if not tied:
        return parts
    return _closed_under(parts, [Derivation({v: 1}) for v in variables if v.generator in tied])


def _closed_under(forms: list[Form], derivations: Sequence[Derivation]) -> list[Form]:
    """Return the reduced echelon form of the span of some forms and of their derivatives."""
    rows: dict[Partial, Form] = {}
    waiting = sorted(forms, key=weight)
    while waiting:
        form = waiting.pop(0)
        form = combination([(1, form), *((-c, rows[k]) for k, c in form.items() if k in rows)])
        if not form:
            continue
        pivot = min(form, key=lambda key: form[key].weight())
        form = combination([(~form[pivot], form)])
        for key, row in rows.items():
            if pivot in row:
                rows[key] = combination([(1, row), (-row[pivot], form)])
        rows[pivot] = form
        waiting = sorted([*waiting, *(derived(form, d, {}) for d in derivations)], key=weight)
    return [*rows.values()]
