r"""
One step of the Newton polygon of an equation in one unknown.

The method is that of J. Cano, *The Newton polygon method for differential equations*. Let the terms
up to `t^b` be known. The lightest point of the polygon just above the slope `b` is the *pivot*, and
its monomials give an *indicial polynomial* in the exponent. The next exponent is at least the first
of its rational roots or the slope of the side below it, and there the coefficient is any root, zero
included, of the polynomial on that line. If that polynomial is zero, the coefficient is free.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

from sage_aode.algebra.convex.newton_polygon import NewtonPolygon
from sage_aode.algebra.polynomials import Element, Polynomial
from sage_aode.solvers.local.cases import Case
from sage_aode.solvers.local.equations import LocalEquation, NewtonPoint, falling
from sage_aode.solvers.local.indicial import EXPONENT, Indicial
from sage_aode.solvers.local.terms import ROOT


@dataclass(frozen=True)
class Node:
    """The solutions with the terms of a case, which are all terms up to a ``bound``, if any."""

    case: Case
    bound: Element = None
    reach: Element = 0
    steps: int = 0
    free_steps: int = 0

    def on(self, case: Case) -> Node:
        """Return the same on a piece of the case."""
        return replace(self, case=case)


class Polygon:
    """The polygon of an equation at a node.

    The ``height`` is the degree of the pivot, and ``side`` the exponent of the side below it.
    """

    def __init__(self, equation: Polynomial, unknown: str, node: Node) -> None:
        self.case, self.bound = node.case, node.bound
        self.local = LocalEquation.of(equation, node.case, [unknown])
        hull = NewtonPolygon((d, a) for a, (d,) in self.local.points)
        pivot = hull.vertices[-1] if self.bound is None else hull.lightest_vertex(self.bound)
        self.height, self.pivot = pivot.degree, NewtonPoint(pivot.valuation, (pivot.degree,))
        self.side = next((-side.slope for side in hull.sides if side.right == pivot), None)

    def ensure_pivot(self) -> None:
        """Split the case, if the terms of the pivot vanish on a part of it."""
        self.case.all_vanish(self.local.points[self.pivot].values())

    def polynomial(self, slope: Element) -> Polynomial:
        """Return the polynomial for the coefficient at an exponent."""
        ring, exponent = self.case.ring(ROOT), self.case.sign * slope
        jets = {jet: ring(ROOT) * falling(exponent, jet[1]) for jet in self.local.jets}
        return self.local.value(self.local.lightest([slope]), jets, ring)

    @cached_property
    def indicial(self) -> Indicial | None:
        """The indicial polynomial of the pivot, unless it is zero."""
        ring = self.case.ring(EXPONENT)
        jets = {jet: falling(self.case.sign * ring(EXPONENT), jet[1]) for jet in self.local.jets}
        found = Indicial.of(self.local.value([self.pivot], jets, ring), self.case)
        if found is None:
            self.ensure_pivot()
        return found

    def roots(self) -> list[Element]:
        """Return the rational roots beyond the bound, with multiplicity."""
        roots = self.indicial.rational if self.indicial else ()
        return [r for r in roots if self.bound is None or r > self.bound]

    def is_fixed(self) -> bool:
        """Tell whether the pivot admits finitely many exponents, the same for all constants."""
        return self.indicial is not None and not self.indicial.varying
