r"""
From places to series in the independent variable.

Let the local variable be `s = \kappa T^n (1 + \cdots)` on a place, with `n > 0`. Then `\sigma = T
(1 + \cdots)^{1/n}` is a parameter as well, and equals `\lambda s^{1/n}` for a root `\lambda` of
`\kappa \lambda^n = 1`; each of the `n` roots gives one solution. The coefficient of `\sigma^k` in
a coordinate `f` is the residue of `f \, d\sigma/\sigma^{k+1}`, so no series is ever composed.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from math import isqrt

from sage.arith.misc import binomial
from sage.rings.rational_field import QQ

from sage_aode.algebra.fields import Extension, Field
from sage_aode.algebra.points import Point
from sage_aode.algebra.polynomials import Element
from sage_aode.algebra.series.truncated import inverse, product, unit_power
from sage_aode.curves.places import Place, Series, leading_term, to_precision
from sage_aode.solutions.truncations import Truncation


@dataclass(frozen=True)
class Solution:
    """One series solution with its conjugates; free unknowns are not listed."""

    field: Field
    expand: Callable[[int], Truncation]
    shifts: bool = False  # whether every shift of the variable gives another solution


def constant_solution(point: Point, unknowns: Mapping[str, str]) -> Solution:
    """Return the solution with the values of a point; ``unknowns`` maps flat names to theirs."""
    terms = {
        u: {QQ(0): c} if (c := point.values[name]) else {}
        for name, u in unknowns.items()
        if name in point.values
    }
    return Solution(point.field, lambda order: terms)


def _in_sigma(
    place: Place, local: Callable[[int], Series], n: int, names: list[str], limit: int
) -> dict[str, dict[int, Element]]:
    """Return the coefficients of the powers of `\\sigma` below ``limit`` in some coordinates."""
    line, series = place.field.line, {name: place.series(name, limit) for name in names}
    low = min([0, *(f.valuation() for f in series.values() if f)])
    length = limit - low
    s = to_precision(local, n + length)
    unit = line(s.list()[:length]) / s[n]
    ratio = unit_power(unit, QQ((-1, n)), length) if n > 1 else inverse(unit, length)  # T/sigma
    logarithmic = 1 - product(ratio.derivative().shift(1), inverse(ratio, length), length)
    weight = product(logarithmic, unit_power(ratio, QQ(low), length), length)
    # Short and long steps through the powers of the ratio save most of the products.
    step, powers = isqrt(length * len(names)) or 1, [line.one()]
    while len(powers) <= step:
        powers.append(product(powers[-1], ratio, length))
    found = {name: dict[int, Element]() for name in names}
    for name, f in series.items():
        row = line([f[k] for k in range(low, limit)])
        for k in range(length):
            if k % step == 0:
                row = product(row, powers[step] if k else weight, length)
            terms = powers[k % step].dict().items()
            if c := sum(row[k - j] * factor for j, factor in terms if j <= k):
                found[name][k + low] = c
    return found


def solutions_on(
    place: Place,
    local: Callable[[int], Series],
    point: Point,
    unknowns: Mapping[str, str],
    shifts: bool,
    root: int = 1,
) -> Iterator[Solution]:
    """Yield the solutions from a place on which the local variable vanishes.

    ``point`` holds the constant unknowns, over the source field of the place. If ``root`` is
    not 1, then ``local`` is that root of the local variable.
    """
    n, kappa = leading_term(local)
    names = [name for name in unknowns if name in place.names()]
    in_sigma = cache(lambda order: _in_sigma(place, local, n, names, n * root * order))

    def solution(extension: Extension) -> Solution:
        constants = constant_solution(point.over(place.extension).over(extension), unknowns).expand

        def expand(order: int) -> Truncation:
            return constants(order) | {
                unknowns[name]: {
                    QQ((k, n * root)): extension.embed(c) * extension.root**k
                    for k, c in row.items()
                }
                for name, row in in_sigma(order).items()
            }

        return Solution(extension.field, cache(expand), shifts)

    return map(solution, place.field.roots(place.field.line({n: kappa, 0: -1})))


def shifted(series: Mapping[Element, Element], c: Element, order: int) -> dict[Element, Element]:
    """Return a series in `1/x` with `x + c` for `x`."""
    result: dict[Element, Element] = {}
    for e, coefficient in series.items():
        for j in range((order - e).ceil()):
            result[e + j] = result.get(e + j, 0) + coefficient * binomial(-e, j) * c**j
    return {e: coefficient for e, coefficient in result.items() if coefficient}
