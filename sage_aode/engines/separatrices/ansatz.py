r"""
The curves that are searched, and the series of their monomials on a solution.

By Bezout's theorem, two curves of one shape without a common component meet to an order of at
most ``contact``. So beyond it, a truncation lies on at most one irreducible curve, and that is the
earliest relation among the monomials.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import islice

from sage.rings.laurent_series_ring import LaurentSeriesRing

from sage_aode.algebra.polynomials import Ring, Terms
from sage_aode.algebra.series.guessing import Support, rectangle
from sage_aode.curves.places import Series
from sage_aode.engines.separatrices.starts import Start, further_terms

_MARGIN = 8  # terms beyond the contact


@dataclass(frozen=True)
class Shape:
    """Curves up to a total degree, or the graphs of rational functions up to a degree."""

    degree: int
    rational: bool

    @property
    def ramification(self) -> int:
        """The most that a branch can have."""
        return 1 if self.rational else self.degree

    @property
    def precision(self) -> int:
        """The number of terms that are looked at."""
        return (2 if self.rational else self.degree) * self.degree + _MARGIN

    def monomials(self) -> Support:
        """Return the exponents of `y` and `x` in the order of their degrees."""
        if self.rational:
            return rectangle(1, self.degree)
        return [(j, d - j) for d in range(self.degree + 1) for j in range(d + 1)]

    def of(self, curve: Terms) -> Shape:
        """Return the least shape that has a curve."""
        return Shape(max(i + j * (not self.rational) for j, i in curve), self.rational)


def data_of(start: Start) -> Terms:
    """Return all nonzero numbers of a start, in one dictionary."""
    known = {(i,): c for i, c in start.known.items()}
    return start.equation | known | ({(): start.at} if start.at else {})


def coordinates(start: Start, numbers: Ring, data: Terms, precision: int) -> tuple[Series, Series]:
    """Return `y` and `x` on a linear start, from its data or from their image in other numbers."""
    ring, zero = LaurentSeriesRing(numbers, "T__"), numbers.zero()
    further = further_terms({e: data[e] for e in start.equation}, zero)
    y = ring([zero, *islice(further, max(precision - start.shift - 1, 0))]).shift(start.shift)
    y += sum(ring(data[i,]).shift(i) for i in start.known)
    t = ring.one().shift(start.ramification)
    return y.add_bigoh(precision), ~t if start.at is None else data.get((), zero) + t
