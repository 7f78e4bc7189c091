r"""
The real curve of an implicit relation, as a contour line on a grid.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby

import numpy

from sage_aode.algebra.balls import Ball, as_complex, roots
from sage_aode.control import checkpoint
from sage_aode.engines.posed import jet_of
from sage_aode.errors import UnsupportedError
from sage_aode.formulas import trees
from sage_aode.formulas.balls import Point
from sage_aode.formulas.trees import Tree
from sage_aode.solutions.numerical.continuation import sums_over_roots
from sage_aode.solutions.numerical.graphs import Graph
from sage_aode.solutions.numerical.primitives import Tabulated
from sage_aode.solutions.pictures.windows import Range

Pair = tuple[float, float]
_GRID = 60  # on each side; coarse, since the work is its square
_TOLERANCE = 1e-7  # an imaginary part that counts as rounding: half the digits of a float


class ImplicitCurve:
    """The relation for the unknown of a graph, with numbers for its constants."""

    def __init__(self, graph: Graph, constants: Point) -> None:
        self.x, self.unknown, self.slope = graph.posed.x, graph.unknown, jet_of(graph.unknown, 1)
        relation = trees.difference(*graph.relations[self.unknown])
        others = relation.names() & graph.relations.keys() - {self.unknown}
        earlier = {v: graph.formula(v) for v in others}
        relation, curve = relation.with_parts(earlier), graph.formulas.curve(self.unknown)
        if curve is not None and not curve.is_polynomial_in([self.slope]):
            raise UnsupportedError(
                f"the equation of {self.slope} is not polynomial, so it gives no numbers"
            )
        sums, values = sums_over_roots([relation], constants, self.x)
        self.relation, self.curve = (
            relation.with_subtrees(sums),
            curve and curve.with_parts(earlier),
        )
        self.constants = Tabulated(constants.with_values(values))
        self._known: dict[tuple[str, float], dict[Tree, Ball]] = {}

    def _parts_at(self, name: str, value: float) -> dict[Tree, Ball]:
        """Return the parts that have only one coordinate, and so serve a whole row or column."""
        if (name, value) not in self._known:
            checkpoint()
            point = self.constants.with_values({name: self.constants.field(value)})
            names = {*point.values, "pi"}
            found, waiting = {}, [self.relation]
            while waiting:
                part = waiting.pop()
                if part.names() <= names:
                    found[part] = point(part)
                elif part.head not in ("integral", "rootsum"):
                    waiting += part.branches()
            self._known[name, value] = found
        return self._known[name, value]

    def _gap(self, sheet: int, x: float, y: float) -> complex:
        """Return the difference of the two sides, on a sheet of the equation of the derivative."""
        field = self.constants.field
        point = self.constants.with_values({self.x: field(x), self.unknown: field(y)})
        if self.curve is not None:
            slopes = roots(point.polynomial(self.curve, self.slope))
            if sheet >= len(slopes):
                return complex("nan")
            point = point.with_values({self.slope: slopes[sheet]})
        point.known |= self._parts_at(self.x, x) | self._parts_at(self.unknown, y)
        return as_complex(point(self.relation))

    def _is_zero(self, sheet: int, steps: Pair, point: Pair) -> bool:
        """Tell whether the real part passes through zero, with no jump and a constant rest."""
        (x, y), (dx, dy) = point, steps
        here = self._gap(sheet, x, y)
        offsets = (dx, 0), (-dx, 0), (0, dy), (0, -dy)
        near = [self._gap(sheet, x + u, y + v) for u, v in offsets]
        is_flat = sum(abs((z - here).imag) <= _TOLERANCE for z in near) > 1
        sizes = [abs(z.real) for z in near]  # at a jump, the value is that of one side
        return is_flat and any(2 * abs(here.real) <= min(pair) for pair in (sizes[:2], sizes[2:]))

    def lines(self, window: Sequence[Range]) -> Iterator[list[Pair]]:
        """Yield polygonal lines along the curve."""
        from matplotlib.figure import Figure

        xs, ys = (numpy.linspace(*side, _GRID).tolist() for side in window)
        for sheet in range(self.curve.degree_in(self.slope) if self.curve else 1):
            heights = numpy.array([[self._gap(sheet, x, y) for x in xs] for y in ys])
            if not numpy.isfinite(heights).any():
                continue
            is_zero = partial(self._is_zero, sheet, (xs[1] - xs[0], ys[1] - ys[0]))
            contours = Figure().add_subplot().contour(xs, ys, heights.real, levels=[0])
            for segment in contours.allsegs[0]:
                runs = groupby(map(tuple, segment.tolist()), is_zero)
                yield from ([*run] for holds, run in runs if holds)
