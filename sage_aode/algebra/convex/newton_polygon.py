r"""
The Newton polygon of some points: the lower boundary of their convex hull.

A point `(d, v)` stands for a term of degree `d` whose coefficient has the valuation `v`. If the
unknown has the valuation `p`, the term has the *weight* `v + dp`. Several terms have the least
weight exactly if `-p` is the slope of a side; for any other `p` it is one vertex.

Sage's ``NewtonPolygon`` builds a polyhedron, which takes 0.75 ms for four points, where this takes
0.01 ms. A series needs a polygon or two for each term, until its recurrence takes over.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from sage.rings.rational_field import QQ

from sage_aode.algebra.polynomials import Element


class Vertex(NamedTuple):
    """An integer and a rational number."""

    degree: int
    valuation: Element


class Side(NamedTuple):
    """Two successive vertices."""

    left: Vertex
    right: Vertex

    @property
    def slope(self) -> Element:
        """A rational number."""
        rise = self.right.valuation - self.left.valuation
        return QQ(rise) / (self.right.degree - self.left.degree)

    def at(self, degree: int) -> Element:
        """Return the valuation at a degree on the line through the side."""
        return self.left.valuation + self.slope * (degree - self.left.degree)


def _is_below_chord(left: Vertex, middle: Vertex, right: Vertex) -> bool:
    to_middle = (middle.valuation - left.valuation) * (right.degree - left.degree)
    to_right = (right.valuation - left.valuation) * (middle.degree - left.degree)
    return bool(to_middle < to_right)


class NewtonPolygon:
    r"""
    The ``vertices`` and the ``sides``, from left to right, of some points (degree, valuation).

    EXAMPLES:

    The roots of `t^3 + t\,y + t\,y^2 + y^3` have the valuations `2` and `1/2`::

        sage: from sage_aode.algebra.convex.newton_polygon import NewtonPolygon
        sage: polygon = NewtonPolygon([(0, 3), (1, 1), (2, 1), (3, 0)])
        sage: [-side.slope for side in polygon.sides]
        [2, 1/2]
        sage: polygon.lightest_vertex(1/2)
        Vertex(degree=1, valuation=1)
    """

    def __init__(self, points: Iterable[tuple[int, Element]]) -> None:
        hull: list[Vertex] = []
        for point in map(Vertex._make, sorted(points)):
            if hull and hull[-1].degree == point.degree:
                continue
            while len(hull) > 1 and not _is_below_chord(hull[-2], hull[-1], point):
                hull.pop()
            hull.append(point)
        self.vertices = hull
        self.sides = [Side(left, right) for left, right in zip(hull, hull[1:])]

    def lightest_vertex(self, p: Element) -> Vertex:
        """Return the leftmost vertex of least weight, for an unknown of valuation `p`."""
        return min(self.vertices, key=lambda vertex: vertex.valuation + vertex.degree * p)
