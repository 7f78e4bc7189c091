r"""
The Newton polygon of an equation in one unknown.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from sage_aode.algebra.convex import newton_polygon
from sage_aode.algebra.polynomials import Element, Fraction
from sage_aode.algebra.printing import LATEX, Plain
from sage_aode.control import interruptible
from sage_aode.differential.conditions import INFINITY, written
from sage_aode.differential.statement import Json, Statement
from sage_aode.solutions.base import Result, names_line
from sage_aode.solutions.stored import Stored

Place = tuple[Element, Element]


class NewtonPolygon(Result):
    r"""
    The terms of an equation as points (weight, degree), and their convex hull towards the left.

    At `x = 0`, the term `x^i y^{e_0} y'^{e_1} \cdots` has the degree `\sum e_k` and the weight
    `i - \sum k e_k`. At infinity the weight has the other sign. A series solution begins with the
    exponent of a side, or with one at which the terms of a vertex cancel.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y'' = 6*y^2 + x").newton_polygon()
        Newton polygon at x = 0 (unknown y of x)
        vertices (0, 2), (-2, 1), (1, 0); exponents -2, 3
    """

    def __init__(self, problem: Statement, at: Fraction | None, points: Iterable[Any]) -> None:
        self._problem, self._at = problem, at
        self._points = sorted((QQ(str(a)), ZZ(d)) for a, d in points)

    def _hull(self) -> newton_polygon.NewtonPolygon:
        return newton_polygon.NewtonPolygon((degree, weight) for weight, degree in self._points)

    def _lines(self, style: Plain) -> list[str]:
        point = f"{style.name(self._problem.signature.variable)} = {written(self._at, style)}"
        names = style.words(" (") + names_line(self._problem, style) + style.words(")")
        corners = (style.group(", ".join(map(style.rational, v))) for v in self.vertices())
        line = style.words("vertices ") + ", ".join(corners)
        if exponents := self.exponents():
            line += style.words("; exponents ") + ", ".join(map(style.rational, exponents))
        return [style.words("Newton polygon at ") + point + names, line]

    def _json(self) -> Json:
        return {"at": written(self._at), "points": [[str(a), int(d)] for a, d in self._points]}

    @classmethod
    def _from_json(cls, stored: Stored, data: Json) -> NewtonPolygon:
        at = None if data["at"] == INFINITY else stored.fractions([data["at"]])[0]
        return cls(stored.problem, at, data["points"])

    def points(self) -> list[Place]:
        r"""
        Return the pairs (weight, degree) of all terms.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y' = y^2 + x*y").newton_polygon().points()
            [(-1, 1), (0, 2), (1, 1)]
        """
        return list(self._points)

    def vertices(self) -> list[Place]:
        r"""
        Return the corners, from the highest degree down.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y' = y^2 + x*y").newton_polygon().vertices()
            [(0, 2), (-1, 1)]
        """
        return [(weight, degree) for degree, weight in reversed(self._hull().vertices)]

    def exponents(self) -> list[Element]:
        r"""
        Return, for each side, the exponent of `y` at which its terms balance.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y' = y^2 + x").newton_polygon(at="infinity").exponents()
            [1/2]
        """
        sign = -1 if self._at is None else 1
        return [-sign * side.slope for side in reversed(self._hull().sides)]

    @interruptible
    def plot(self, *, timeout: float | None = None) -> Any:
        r"""
        Return a picture of the points and the sides, each with its exponent.

        INPUT:

        - ``timeout`` -- a limit in seconds

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("x*y''^2 = y^3").newton_polygon(1).plot()
            Graphics object consisting of 5 graphics primitives
        """
        from sage_aode.solutions.plots import plot_polygon

        return plot_polygon(self._points, self.vertices(), [*map(LATEX.rational, self.exponents())])
