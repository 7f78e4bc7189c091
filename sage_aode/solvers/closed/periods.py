r"""
The integers by which formulas range over the periods of a function.

Such a formula is mostly a progression `a + d n`. The two progressions `a + d n` and `a + d/2 + d n`
are together `a + d n/2`. Conversely, a formula splits into those for even and for odd `n`, in which
`\cos(n \pi)` is a number.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from itertools import permutations

from sage_aode.formulas.calculus import replaced, value_or_none
from sage_aode.formulas.elements import Function
from sage_aode.formulas.radicals import is_negative
from sage_aode.solvers.closed.work import Chain, constants_in, integers_in


def _step(f: Function, n: Function) -> Function | None:
    """Return `d`, if the formula is `a + d n`."""
    return f.coefficients(n)[1] if f.is_polynomial_in(n) and f.degree(n) == 1 else None


def _union(first: Function, second: Function) -> Function | None:
    """Return one progression for two, if the second is half of the first, or lies midway in it."""
    forms_of_second = [second, *(value_or_none(second, {c: -c}) for c in constants_in(second))]
    for n in integers_in(first):
        if (step := _step(first, n)) is None:
            continue
        if any(second == replaced(first, {n: k}) for k in (2 * n, 2 * n + 1)):
            return first
        if first + step / 2 in forms_of_second or first - step / 2 in forms_of_second:
            return first - n * step / 2
    return None


def _with_positive_steps(f: Function) -> Function:
    for n in integers_in(f):
        if (step := _step(f, n)) is not None and is_negative(step):
            f = replaced(f, {n: -n})
    return f


def _class_modulo_turns(f: Function) -> Hashable:
    r"""Return `(n, \sin a, \cos a)` for a constant `a + 2 \pi n`, and else the formula itself."""
    if f.variables or constants_in(f):
        return f
    for n in integers_in(f):
        if f.is_polynomial_in(n) and f.coefficients(n)[1:] == [2 * f.tower.constant("pi")]:
            with f.tower.without_reuse():
                return n, *f.tower.circle(f.coefficients(n)[0])
    return f


def merge_progressions(values: list[Function]) -> list[Function]:
    r"""
    Return formulas for the same solutions, with those joined that alternate at equal distances.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("x*y' = tan(y)").solve()[0]
        y = asin(c*x) + n*pi
        for all c and integers n
    """
    backwards = map(_with_positive_steps, reversed(values))
    first_of_class = {_class_modulo_turns(f): f for f in backwards}
    values = list(reversed(first_of_class.values()))
    for first, second in permutations(values, 2):
        if (union := _union(first, second)) is not None:
            return merge_progressions([union if f == first else f for f in values if f != second])
    return values


def even_and_odd(chain: Chain, n: Function) -> Iterator[Chain]:
    """Yield the relations with `2 n`, and then with `2 n + 1`, in place of the integer `n`."""
    for k in (2 * n, 2 * n + 1):
        yield tuple(s.with_values({n: k}) for s in chain)


def _alternating_integer(chain: Chain) -> Function | None:
    r"""Return an integer `n` for which the relations have `\cos(n \pi)`, which is `(-1)^n`."""
    for g in sorted({g for s in chain for g in s.difference().reach}):
        if g.kind == "cos" and not g.variables:
            (angle,) = g.arguments
            for n in integers_in(angle):
                if angle == n * angle.tower.constant("pi"):
                    return n
    return None


def by_parity(chain: Chain) -> Iterator[Chain]:
    """Yield the cases of some relations in which no sign `(-1)^n` is left."""
    if (n := _alternating_integer(chain)) is None:
        yield chain
        return
    for case in even_and_odd(chain, n):
        yield from by_parity(case)
