r"""
Other coordinates on a family with several constants.

One constant may absorb another that stands beside it, as in `\tan(c_1 x + c_2/c_1)`. And where the
constants occur only in the coefficients of one polynomial, some of those are the new constants, if
the others are polynomials in them. Either way the new constants are functions of the old that have
a value on each member, so that no member is lost.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations, product

from sage_aode.algebra.linear import kernel
from sage_aode.engines.generators import moving
from sage_aode.formulas.calculus import replaced, value_or_none
from sage_aode.formulas.elements import Function
from sage_aode.solvers.closed.constants import multipliers, occurrences, reusing_without
from sage_aode.solvers.closed.work import Work, constants_in

_DEGREE = 3  # of a coefficient as a polynomial in the new constants
_COEFFICIENTS = 5  # of a polynomial, among which each choice of new constants is tried


def _has_no_member_at_zero(f: Function, k: Function) -> bool:
    """Tell whether a formula is shown to have no value where a constant factor vanishes."""
    if not k.is_generator():
        return False
    return not k.generator.is_arbitrary() or value_or_none(f, {k: 0}) is None


def _keeps_members(f: Function, new: Function) -> bool:
    """Tell whether a function of the constants has a value on each member."""
    poles = (k for k, e in new.factors if e < 0 and constants_in(k))
    return all(_has_no_member_at_zero(f, k) for k in poles)


def absorptions(work: Work, f: Function, c: Function) -> Iterator[Function]:
    r"""
    Yield a family with `k c` or `1/(k c)` as its constant, where `k` may have the other constants.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y'' = 2*y*y'").solve()[0]
        y = c1*tan(c1*x + c2)
        for all c1, c2
    """
    found = (k for part in occurrences([f], c) for k in multipliers(part, c))
    for k in dict.fromkeys([*found, f.tower(1)]):
        if k.over(c):
            continue
        changes = [c / k] if k != 1 and _keeps_members(f, k) else []
        if _keeps_members(f, ~(k * c)):
            changes += [~(k * c), -~(k * c)]
        for change in changes:
            with reusing_without(work, f, c):
                image = value_or_none(f, {c: change})
            if image is not None:
                yield image


def _as_polynomial(
    f: Function, basis: Sequence[Function], constants: Sequence[Function]
) -> Function | None:
    """Return the polynomial in the ``constants`` whose value at the ``basis`` is ``f``."""
    tower, generators = f.tower, [c.generator for c in constants]
    rows = [e for e in product(range(_DEGREE + 1), repeat=len(basis)) if sum(e) <= _DEGREE]
    denominator = tower.product((g.denominator(), _DEGREE) for g in basis) * f.denominator()
    values = [*(tower.product(zip(basis, e)) for e in rows), f]
    columns = [(g * denominator).terms(generators) for g in values]
    monomials = sorted({key for column in columns for key in column})
    matrix = [[column.get(key, 0) for column in columns] for key in monomials]
    relations = kernel(tower, matrix, len(columns))
    if len(relations) != 1 or not relations[0][-1]:
        return None
    *multiples, last = relations[0]
    terms = (q * tower.product(zip(constants, e)) for q, e in zip(multiples, rows))
    return -tower.total(terms) / last


def _by_coefficients(f: Function, constants: Sequence[Function]) -> Iterator[Function]:
    """Yield an element with its coefficients as its constants, which are in no function."""
    tower, generators = f.tower, moving(f.numerator().generators)
    below = tower.product((g, -e) for g, e in f.factors if e < 0 and g.variables)
    if constants_in(below):
        return
    terms = dict(sorted((f * below).terms(generators).items(), reverse=True))
    varying = [e for e, k in terms.items() if constants_in(k)]
    if len(varying) > _COEFFICIENTS:
        return
    for chosen in combinations(varying, len(constants)):
        basis = [terms[e] for e in chosen]
        images = {e: _as_polynomial(terms[e], basis, constants) for e in varying}
        if all(k is not None for k in images.values()):
            new = terms | {e: k for e, k in images.items() if k is not None}
            yield tower.total(k * tower.product(zip(generators, e)) for e, k in new.items()) / below


def by_coefficients(f: Function) -> Iterator[Function]:
    r"""
    Yield a family whose constants are coefficients of it, or of the argument of a function in it.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y = x*y' - x^2*y''/2 + y''^2").solve()[0]
        y = c2*x^2 + c1*x + 4*c2^2
        for all c1, c2
    """
    tower, constants = f.tower, constants_in(f)
    carriers = [g for g in f.generators if constants_in(tower.of(g))]
    if all(g.is_arbitrary() for g in carriers):
        yield from _by_coefficients(f, constants)
    elif len(carriers) == 1 and len((g := carriers[0]).arguments) == 1:
        for u in by_coefficients(g.arguments[0]):
            is_root = g.kind == "root"
            new = tower.whole_root(u, g.degree) if is_root else tower.function(g.kind, u)
            yield replaced(f, {tower.of(g): new})
