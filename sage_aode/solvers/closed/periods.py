r"""
The integers by which formulas range over the periods of a function.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from itertools import permutations

from sage_aode.formulas.calculus import defined, replaced
from sage_aode.formulas.elements import Function
from sage_aode.formulas.radicals import is_negative
from sage_aode.solvers.closed.work import Chain, constants_in, integers_in


def _joined(first: Function, second: Function) -> Function | None:
    """Return one formula for two, if the second is half of the first, or lies midway in it."""
    images = [second, *(defined(second, {c: -c}) for c in constants_in(second))]
    for n in integers_in(first):
        if first.is_polynomial_in(n) and first.degree(n) == 1:
            half = first.coefficients(n)[1] / 2
            if any(second == replaced(first, {n: 2 * n + parity}) for parity in (0, 1)):
                return first
            if first + half in images or first - half in images:
                return first - half * n
    return None


def _ascending(f: Function) -> Function:
    """Return a formula with a positive multiple of each integer that it is linear in."""
    for n in integers_in(f):
        if f.is_polynomial_in(n) and f.degree(n) == 1 and is_negative(f.coefficients(n)[1]):
            f = replaced(f, {n: -n})
    return f


def _turn(f: Function) -> Hashable:
    """Return what constants `a + 2 \\pi n` have in common if they are equal; else the formula."""
    tower = f.tower
    for n in () if f.variables or constants_in(f) else integers_in(f):
        if f.is_polynomial_in(n) and f.coefficients(n)[1:] == [2 * tower.constant("pi")]:
            with tower.aside():
                return n, *tower.circle(f.coefficients(n)[0])
    return f


def merged(values: list[Function]) -> list[Function]:
    r"""
    Return formulas for the same solutions, with those joined that alternate at equal distances.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("x*y' = tan(y)").solve()[0]
        y = asin(c*x) + n*pi
        for all c and integers n
    """
    values = [*{_turn(f): f for f in map(_ascending, values[::-1])}.values()][::-1]
    for first, second in permutations(values, 2):
        if (joined := _joined(first, second)) is not None:
            return merged([joined if f == first else f for f in values if f != second])
    return values


def by_parity(chain: Chain) -> Iterator[Chain]:
    """Yield relations for the even and the odd values of each integer `n` if they have `(-1)^n`."""
    reach = sorted({g for s in chain for g in s.difference().reach})
    for angle in (g.arguments[0] for g in reach if g.kind == "cos" and not g.variables):
        for n in integers_in(angle):
            if angle == n * angle.tower.constant("pi"):
                for value in (2 * n, 2 * n + 1):
                    yield from by_parity(tuple(s.with_values({n: value}) for s in chain))
                return
    yield chain
