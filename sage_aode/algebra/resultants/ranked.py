r"""
Polynomial rings whose variables are ranked, and reduction modulo triangular sets.
"""

from __future__ import annotations

from collections.abc import Iterable

from sage_aode.algebra.polynomials import Polynomial, Ring, convert, leading_coefficient
from sage_aode.algebra.resultants.subresultants import pseudo_remainder


class RankedRing:
    """A flat ring whose first ``size`` variables are unknowns, the highest ranked first.

    The other variables belong to the coefficient field: a nonzero polynomial in them is a unit.
    Variables are referred to by position, so a *smaller* position is a *higher* rank.
    """

    def __init__(self, ring: Ring, size: int) -> None:
        self.ring = ring
        self.size = size
        self.gens = ring.gens()

    def lift(self, f: Polynomial) -> Polynomial:
        """Move a flat polynomial into this ring."""
        return convert(f, self.ring)

    def support(self, f: Polynomial) -> list[int]:
        """Return the positions of the ranked variables in ``f``, the highest ranked first."""
        return [i for i, d in zip(range(self.size), f.degrees()) if d > 0]

    def leader(self, f: Polynomial) -> int | None:
        """Return the position of the highest ranked variable of ``f``, if it has one."""
        return next(iter(self.support(f.lm())), None) if f else None

    def leading_variable(self, f: Polynomial) -> Polynomial:
        """Return the highest ranked variable of ``f``, which must have one."""
        return self.gens[self.support(f.lm())[0]]

    def initial(self, f: Polynomial) -> Polynomial:
        """Return the leading coefficient of ``f`` in its leader."""
        return leading_coefficient(f, self.leading_variable(f))

    def separant(self, f: Polynomial) -> Polynomial:
        """Return the partial derivative of ``f`` by its leader."""
        return f.derivative(self.leading_variable(f))

    def remainder(
        self, f: Polynomial, chain: Iterable[Polynomial]
    ) -> tuple[Polynomial, Polynomial]:
        """Return ``(r, m)`` with ``r = m*f`` modulo the triangular set, and ``r`` reduced."""
        multiplier = self.ring.one()
        for g in sorted(chain, key=lambda g: self.support(g.lm())[0]):
            f, factor = pseudo_remainder(f, g, self.leading_variable(g))
            multiplier *= factor
        return f, multiplier
