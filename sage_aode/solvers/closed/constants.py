r"""
The constant of integration in the form that makes a solution shortest.

A family `y = f(x, c)` is the same after an invertible change of `c`. Three are made in turn:

1. a function of `c` alone, such as `c^2`, `e^c` or `\sqrt{c}`, becomes the constant;
2. `c` becomes `\pm c/k`, or `\pm 1/(k c)`, where `k` is a factor that stands beside it;
3. `c` becomes `c + k`, where that cancels a term.

Only the inversion changes which solutions a family has: it exchanges those at 0 and at infinity.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, suppress
from typing import NamedTuple

from sage.rings.rational_field import QQ

from sage_aode.engines.generators import generators_in, moving
from sage_aode.errors import Undefined
from sage_aode.formulas.calculus import Substitution, substituted, value_or_none
from sage_aode.formulas.division import content, stride
from sage_aode.formulas.elements import Function, Generator
from sage_aode.formulas.trees import Tree
from sage_aode.solvers.closed.isolation import solve_for
from sage_aode.solvers.closed.membership import without_members as without_members
from sage_aode.solvers.closed.work import Work, constants_in


class _Limit:
    """Of the comparison of changes, which affects the length of a formula and no solution.

    Each trial writes the whole formula anew. The first two sizes are several lines of print.
    """

    terms = 70  # of a formula whose changes are compared
    labour = 70  # products that writing it may try; beyond, its characters are counted instead
    trials = 13  # changes in one comparison: the identity, and three factors `k` in four ways each


class Reparametrization(NamedTuple):
    """Formulas after a change of their constant, and whether that exchanged 0 and infinity."""

    values: list[Function]
    is_inverted: bool


def _in_new_constant(
    values: list[Function], change: dict[Function, Function], t: Function, c: Function
) -> list[Function] | None:
    """Return the formulas with `t` renamed to `c`, if a change has put `t` for every `c`."""
    in_t = [*map(Substitution(change), values)]
    return None if c in constants_in(*in_t) else [*map(Substitution({t: c}), in_t)]


def _can_be_constant(g: Generator, c: Function) -> bool:
    """Tell whether a generator is an invertible function of `c` and of no other constant."""
    is_invertible = g.kind in ("root", "exp") or bool(g.record and g.record.inverse)
    return is_invertible and not g.variables and constants_in(c.tower.of(g)) == [c]


def _absorb_function(values: list[Function], c: Function) -> list[Function]:
    """Take a function `t = g(c)` as the constant, if `c` can be written by that."""
    tower = c.tower
    for g in reversed(generators_in(values)):
        if not _can_be_constant(g, c):
            continue
        t = tower.spare("k", values, moving=False)
        change = {tower.of(g): t}
        with suppress(Undefined):
            inverses = solve_for(g.arguments[0] - t**g.degree, c) if g.kind == "root" else None
            if inverses and len(inverses) == 1:
                change[c] = inverses[0]
            if found := _in_new_constant(values, change, t, c):
                return found
    return values


def _extract_from_root(values: list[Function], c: Function) -> list[Function]:
    """Write `(c u)^{1/n}` as `c u^{1/n}` for `n > 2`, if the constant occurs nowhere else."""
    tower = c.tower
    for g in moving(generators_in(values, "root")):
        (radicand,) = g.arguments
        if g.degree <= 2 or c not in dict(radicand.factors) or (u := radicand / c).over(c):
            continue
        t = tower.spare("k", values, moving=False)
        change = {tower.of(g): t * tower.whole_root(u, g.degree)}
        if found := _in_new_constant(values, change, t, c):
            return found
    return values


def occurrences(values: Sequence[Function], c: Function) -> list[Function]:
    """Return the formulas, and the arguments in them, that have `c` outside any function."""
    arguments = [u for f in values for g in sorted(f.reach) for u in g.arguments]
    return [f for f in (*values, *arguments) if c.generator in f.generators]


def _absorb_power(values: list[Function], c: Function) -> list[Function]:
    """Take `c^k` as the constant, if `c` occurs only in that."""
    if (k := stride(occurrences(values, c), c)) <= 1:
        return values
    tower = c.tower
    t = tower.spare("k", values, moving=False)
    with suppress(Undefined):
        return _in_new_constant(values, {c: tower.root(t, QQ((1, k)))}, t, c) or values
    return values


def multipliers(f: Function, c: Function) -> Iterator[Function]:
    """Yield the constants `k` for which an element, or a factor of it, may be simpler in `k c`."""
    for factor, e in f.factors:
        row = [a for a in factor.coefficients(c) if a]
        if len(row) > 1:
            yield content(row[-1] / row[-2])
            yield content(row[-1])
        elif factor == c and not (k := content(f / c**e)).over(c):
            yield k**e if abs(e) == 1 else c.tower(1)
    if f.degree(c) == 1 and not f.denominator().degree(c):
        yield content(f.coefficients(c)[1])


def _scalings(values: Sequence[Function], c: Function, *, invert: bool) -> list[Function]:
    r"""Return the changes `\pm c/k`, and perhaps `\pm 1/(k c)`, with no constant in `k`."""
    found = [k for f in occurrences(values, c) for k in multipliers(f, c)]
    factors = [k for k in dict.fromkeys([*found, c.tower(1)]) if not constants_in(k)]
    powers = [c, ~c] if invert else [c]
    return [sign * power / k for k in factors for power in powers for sign in (1, -1)]


def _shifts(values: Sequence[Function], c: Function) -> Iterator[Function]:
    """Yield the changes `c + k` that take from a factor `a + b c` the leading monomial of `b`."""
    factors = (factor for f in occurrences(values, c) for factor, _ in f.factors)
    for factor in factors:
        if factor.degree(c) == 1:
            generators = moving(factor.generators)
            a, b = (part.terms(generators) for part in factor.coefficients(c))
            monomial = max(b)
            if monomial in a and not (k := -a[monomial] / b[monomial]).over(c):
                yield c + k


def written_cost(tree: Tree, f: Function, constants: Sequence[Function]) -> float:
    """Return the size of a formula, with more for each use of a constant and each pole in one.

    Signs break ties.
    """
    names = {c.generator.name for c in constants}
    uses = sum(part.head == "name" and part.parts[0] in names for part in tree.walk())
    below = (g for g, e in f.factors if e < 0 and not g.variables)
    poles = sum(any(map(g.over, constants)) for g in below)
    minus_signs = sum(part.is_negative() for part in tree.walk() if part.head == "*")
    return tree.size + 4 * poles + 2 * uses + minus_signs / 8 + tree.is_negative() / 16


def characters(f: Function) -> int:
    """Return a rough size of an element, which needs no search for its shortest form."""
    parts = [f, *(u for g in f.reach for u in g.arguments)]
    return sum(len(str(u.top)) + len(str(u.bottom)) for u in parts)


def reusing_without(work: Work, f: Function, c: Function) -> AbstractContextManager[None]:
    """Write new functions by none that has the old constant."""
    return work.reusing_only(*(u for g in f.reach for u in g.arguments if not u.over(c)))


def _best_change(work: Work, f: Function, c: Function, changes: Iterable[Function]) -> Function:
    """Return the change that makes a formula shortest; the identity wins a tie."""
    is_laborious = work.show.labour(f) > _Limit.labour
    trials = [*dict.fromkeys([c, *changes])]
    costs: dict[Function, float] = {}
    for change in trials[: _Limit.trials]:
        with reusing_without(work, f, c):
            image = f if change == c else value_or_none(f, {c: change})
            if image is not None and is_laborious:
                costs[change] = characters(image)
            elif image is not None:
                costs[change] = written_cost(work.show(image), image, [c])
    return min(costs, key=costs.__getitem__)


def _is_linear(f: Function, c: Function) -> bool:
    return f.is_polynomial_in(c) and f.degree(c) == 1


def simplify_constant(
    work: Work, values: list[Function], c: Function, *, invert: bool = False
) -> Reparametrization:
    r"""
    Return formulas after the change of their constant that makes the first of them shortest.

    The constant is inverted only if ``invert`` allows it.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y' = r*y*(1 - y/k)").solve()[0]
        y = k/(1 + c*exp(-r*x))
        for all c
    """
    values = _extract_from_root(_absorb_power(_absorb_function(values, c), c), c)
    first = values[0]
    is_small = first.total_weight() <= _Limit.terms

    def apply(change: Function, formulas: list[Function]) -> list[Function]:
        with reusing_without(work, first, c):
            return formulas if change == c else [*map(Substitution({c: change}), formulas)]

    if _is_linear(first, c):
        k = content(first.coefficients(c)[1])
        scaling = c if constants_in(k) else c / k
    elif is_small:
        scaling = _best_change(work, first, c, _scalings(values, c, invert=invert))
    else:
        return Reparametrization(values, is_inverted=False)
    values = apply(scaling, values)
    shifts = [*_shifts(values, c)] if is_small else []
    shift = _best_change(work, values[0], c, shifts) if shifts else c
    return Reparametrization(apply(shift, values), is_inverted=not scaling.degree(c))


def without_quotient(value: Function, c: Function) -> Function:
    """Return a formula in which a constant that it is linear in is not divided by other ones."""
    if not _is_linear(value, c):
        return value
    return substituted(value, {c: c * content(value.coefficients(c)[1].denominator())})


def _symmetries(f: Function, c: Function) -> list[Function]:
    """Return the changes of the constant that may turn a formula into a conjugate one."""
    changes = [-c]
    if occurrences([f], c) == [f]:
        changes += [~c, -~c]
    if any(g.kind == "sin" for g in f.generators):
        changes.append(c + c.tower.constant("pi"))
    return changes


def without_conjugates(values: list[Function], c: Function) -> list[Function]:
    r"""Drop each formula that is an earlier one at `-c`, at `\pm 1/c` or at `c + \pi`."""
    kept: list[Function] = []
    for f in values:
        images = []
        for change in _symmetries(f, c):
            if kept:
                with c.tower.reusing_only(f, *kept):
                    images.append(value_or_none(f, {c: change}))
        if not any(image in kept for image in images):
            kept.append(f)
    return kept
