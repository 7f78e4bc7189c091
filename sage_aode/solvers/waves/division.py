r"""
Division by the factors that the poles contribute to an equation of first order.

At a pole of order `p`, `y'` is a series in `y^{-1/p}`. Its `p` conjugates are the roots of a monic
polynomial in `y'`, whose coefficients are series in falling powers of `y`. An equation vanishes on
the Laurent series exactly if the product of these divides it. Unlike substitution, that needs no
division by the difference of two series that begin alike.

Terms are keyed by their degrees in `y'` and in `y`.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import accumulate
from math import ceil

from sage.rings.rational_field import QQ

from sage_aode.algebra.polynomials import Element, Terms
from sage_aode.algebra.series.truncated import inverse, product
from sage_aode.control import checkpoint
from sage_aode.solvers.local.cases import Case


def _factor(case: Case, series: Terms, p: int, length: int) -> Terms:
    """Return that of a pole of order ``p``, from so many terms; this may split the case."""
    line, scale = case.field.line, case.inverse(series[-p])
    y = line({int(e + p): c * scale for e, c in series.items() if e + p < length})
    slope = line([(p - k) * c / p for k, c in enumerate(y)])  # like y, it begins with 1
    slopes = [*accumulate([slope] * p, lambda f, g: product(f, g, length), initial=line(1))]
    powers, steps = {0: line(1)}, {1: y, -1: inverse(y, length)}
    found, rest = {(p, 0): case.field.parent.one()}, slopes[p]
    for depth in range(length):
        if c := rest[depth]:  # just one monomial begins at this place
            k = -depth % p
            j = p + 1 - k - (depth + k) // p
            for n in range(0, j, sign := 1 if j > 0 else -1):
                if n + sign not in powers:
                    powers[n + sign] = product(powers[n], steps[sign], length - depth)
            rest -= (c * product(powers[j], slopes[k], length - depth)) << depth
            found[k, j] = -c * (-p) ** (p - k) * scale ** (j + k - p)
    return found


class Division:
    """For an equation of some ``degree`` in `y'`, with ``spare`` terms beyond its last."""

    def __init__(self, orders: Sequence[int], degree: int, spare: int) -> None:
        self.orders, self.slope = orders, 1 + QQ((1, min(orders)))  # the weight of y', if y has 1
        self.depth = degree * self.slope + QQ((spare + 1, min(orders)))

    def length(self, p: int) -> int:
        """Return the number of terms that are needed at a pole."""
        return int(ceil(p * self.depth))

    def is_known(self, k: int, j: int, degree: int) -> bool:
        """Tell whether a term is exact in a polynomial that has the weight of a power of `y'`."""
        return bool((degree - k) * self.slope - j < self.depth)

    def _sum(self, terms: Iterable[tuple[tuple[int, int], Element]]) -> Terms:
        found: Terms = {}
        for e, c in terms:
            found[e] = found.get(e, 0) + c
        return {e: c for e, c in found.items() if c}

    def _times(self, f: Terms, g: Terms, degree: int) -> Terms:
        checkpoint()
        pairs = ((k + m, j + n, a, b) for (k, j), a in f.items() for (m, n), b in g.items())
        return self._sum(((k, j), a * b) for k, j, a, b in pairs if self.is_known(k, j, degree))

    def remainders(self, case: Case, series: Sequence[Terms], degree: int) -> list[Terms]:
        """Return those of the powers of `y'` up to a degree; this may split the case."""
        n, powers = 0, [{(0, 0): case.field.parent.one()}]
        divisor = powers[0]
        for terms, p in zip(series, self.orders):
            divisor = self._times(divisor, _factor(case, terms, p, self.length(p)), n := n + p)
        for size in range(1, degree + 1):
            power = {(k + 1, j): c for (k, j), c in powers[-1].items()}
            top = {(0, j): -c for (k, j), c in power.items() if k == n}
            powers.append(self._sum([*power.items(), *self._times(top, divisor, size).items()]))
        return powers
