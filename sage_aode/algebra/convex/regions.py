r"""
Rational polyhedra that need not be closed, from the Parma Polyhedra Library.

An affine form is the list of its coefficients, with the constant term last.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import ppl
from sage.arith.functions import lcm
from sage.rings.rational_field import QQ

from sage_aode.algebra.linear import echelon
from sage_aode.algebra.polynomials import Element

Affine = Sequence[Element]


def _expression(form: Affine) -> Any:
    d = lcm([QQ(c).denominator() for c in form])
    *row, constant = (int(c * d) for c in form)
    return ppl.Linear_Expression(row, constant)


class Region:
    r"""
    The points at which some affine forms vanish and others are positive.

    EXAMPLES::

        sage: from sage_aode.algebra.convex.regions import Region
        sage: ray = Region.whole(2).where(zero=[[1, -2, 0]], positive=[[0, 1, -1]])
        sage: ray.coordinates(), ray.contains([4, 2]), bool(ray.where(zero=[[0, 1, -1]]))
        (([1], [[2, 0], [1, 0]]), True, False)
    """

    def __init__(self, polyhedron: Any) -> None:
        self._polyhedron, self.size = polyhedron, int(polyhedron.space_dimension())

    @staticmethod
    def whole(size: int) -> Region:
        """Return the whole space."""
        return Region(ppl.NNC_Polyhedron(size, "universe"))

    def __bool__(self) -> bool:
        return not self._polyhedron.is_empty()

    def above(self, i: int, value: Element) -> list[Element]:
        """Return the form by which a coordinate exceeds a value."""
        return [*(int(i == j) for j in range(self.size)), -value]

    def where(self, zero: Iterable[Affine] = (), positive: Iterable[Affine] = ()) -> Region:
        """Return the part with further constraints."""
        part = ppl.NNC_Polyhedron(self._polyhedron)
        for form in zero:
            part.add_constraint(_expression(form) == 0)
        for form in positive:
            part.add_constraint(_expression(form) > 0)
        return Region(part)

    def forgetting(self, coordinates: Iterable[int]) -> Region:
        """Return the cylinder in which some coordinates are free."""
        cylinder = ppl.NNC_Polyhedron(self._polyhedron)
        for i in coordinates:
            cylinder.unconstrain(ppl.Variable(i))
        return Region(cylinder)

    def _forms(self, *, equations: bool) -> list[list[Element]]:
        rows = (c for c in self._polyhedron.minimized_constraints() if c.is_equality() == equations)
        return [
            [
                QQ(int(a))
                for a in (
                    *(*c.coefficients(), *[0] * self.size)[: self.size],
                    c.inhomogeneous_term(),
                )
            ]
            for c in rows
        ]

    def coordinates(self) -> tuple[list[int], list[list[Element]]]:
        """Return independent coordinates on the affine hull, and each one as a form in those."""
        pivots = echelon(QQ, self._forms(equations=True), self.size + 1)
        free = [i for i in range(self.size) if i not in pivots]
        return free, [
            [
                -pivots[i].get(j, QQ(0)) if i in pivots else QQ(int(i == j))
                for j in (*free, self.size)
            ]
            for i in range(self.size)
        ]

    def contains(self, point: Sequence[Element]) -> bool:
        """Tell whether a point with real algebraic coordinates is in a relatively open region."""

        def values(forms: Sequence[Affine]) -> Iterable[Element]:
            return (sum(a * p for a, p in zip(form, (*point, 1))) for form in forms)

        on_hull = not any(values(self._forms(equations=True)))
        return on_hull and all(v > 0 for v in values(self._forms(equations=False)))
