r"""
The members of closed forms, with numbers for their constants, as tracks or as implicit curves.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby, islice
from typing import Any

import numpy

from sage_aode.algebra.balls import Ball, as_complex, roots
from sage_aode.algebra.printing import LATEX
from sage_aode.control import checkpoint
from sage_aode.engines.posed import Posed, jet_of
from sage_aode.errors import InputError, UnsupportedError
from sage_aode.formulas import trees
from sage_aode.formulas.balls import Point
from sage_aode.formulas.differentiation import partial
from sage_aode.solutions.numerical.ends import End
from sage_aode.solutions.numerical.following import Follower
from sage_aode.solutions.numerical.graphs import Graph
from sage_aode.solutions.numerical.primitives import Tabulated
from sage_aode.solutions.pictures.dynamics import Dynamics
from sage_aode.solutions.pictures.tracks import FollowedTrack, FunctionTrack, Track, as_height
from sage_aode.solutions.pictures.windows import Range
from sage_aode.solutions.relations import LEFT, RIGHT, Formulas

Values = Mapping[str, Any]
Line = Any  # a sequence of points
PRECISION = 128  # bits: those of the floats that are drawn, and as many to be lost by cancellation
_CONSTANTS = (-1, 0, 1, 2, -2, 4, -4, 10, -10, 100, -100)  # in the order in which they are tried
_PROBES = [side * 1.37 * 2.0**k for k in (0, -1, 1, -2, 2, -4, 4, 7, 10) for side in (1, -1)]
_GRID = 70  # on each side for an implicit curve; coarse, since the work is its square
_TOLERANCE = 1e-7  # an imaginary part that counts as rounding: half the digits of a float


def constant_choices(free: Sequence[str], constants: Any) -> list[tuple[str, Values]]:
    r"""
    Return the legend and the values of each member that the user's ``constants`` ask for.

    EXAMPLES::

        sage: from sage_aode.solutions.pictures.members import constant_choices
        sage: [legend for legend, _ in constant_choices(["a", "b"], None)]
        ['a = 1,\\ b = 0', 'a = 0,\\ b = 1']
        sage: [legend for legend, _ in constant_choices(["a", "b"], [1/2, (2, 3)])]
        ['a = b = 0.5', 'a = 2,\\ b = 3']
    """
    if not free:
        return [("", {})]
    if constants is None:
        constants = (-1, 0, 1) if len(free) == 1 else numpy.eye(len(free)).tolist()
    names, found = [*map(LATEX.name, free)], list[tuple[str, Values]]()
    try:
        for entry in constants:
            if isinstance(entry, (list, tuple)):
                row = [*map(float, entry)]
                legend = r",\ ".join(f"{name} = {c:g}" for name, c in zip(names, row))
            else:
                row = [float(entry)] * len(free)
                legend = f"{' = '.join(names)} = {row[0]:g}"
            if len(row) != len(free):
                raise ValueError(entry)
            found.append((legend, dict(zip(free, row))))
    except (TypeError, ValueError):
        raise InputError(
            f"constants must be a list of real numbers, or of tuples with one for each of "
            f"{', '.join(free)}, not {constants!r}"
        ) from None
    return found


@dataclass(frozen=True)
class ImplicitCurve:
    """The real curve of the relation for the unknown of a graph."""

    graph: Graph
    constants: Point

    def lines(self, window: Sequence[Range]) -> Iterator[Line]:
        """Yield polygonal lines along the curve."""
        u = self.graph.unknown
        curve = self.graph.formulas.curve(u)
        for sheet in range(curve.degree_in(jet_of(u, 1)) if curve else 1):
            yield from self._lines_on(sheet, window)

    def _lines_on(self, sheet: int, window: Sequence[Range]) -> Iterator[Line]:
        """Yield the lines where the real part of the relation passes through zero."""
        from matplotlib.figure import Figure

        graph, constants = self.graph, self.constants
        u, field, slope = graph.unknown, constants.field, jet_of(graph.unknown, 1)
        curve, relation = graph.formulas.curve(u), trees.difference(*graph.relations[u])
        earlier = {v: graph.formula(v) for v in relation.names() & graph.relations.keys() - {u}}
        relation = relation.with_parts(earlier)
        coordinates = {graph.posed.x, u}
        separate = [  # a part in a single coordinate serves a whole row or column
            part
            for part in dict.fromkeys(relation.walk())
            if part.branches()
            and part.names() <= {*constants.values, *coordinates, "pi"}
            and not coordinates <= part.names()
        ]
        known: dict[tuple[str, float], dict[trees.Tree, Ball]] = {}

        def parts_at(v: str, t: float) -> dict[trees.Tree, Ball]:
            if (v, t) not in known:
                checkpoint()
                point = constants.with_values({v: field(t)})
                others = coordinates - {v}
                known[v, t] = {f: point(f) for f in separate if others.isdisjoint(f.names())}
            return known[v, t]

        def gap(x: float, y: float) -> complex:
            point = constants.with_values({graph.posed.x: field(x), u: field(y)})
            if curve is not None:
                slopes = roots(point.polynomial(curve.with_parts(earlier), slope))
                if sheet >= len(slopes):
                    return complex("nan")
                point = point.with_values({slope: slopes[sheet]})
            point.known |= parts_at(graph.posed.x, x) | parts_at(u, y)
            return as_complex(point(relation))

        xs, ys = (numpy.linspace(*side, _GRID).tolist() for side in window)
        heights = numpy.array([[gap(x, y) for x in xs] for y in ys])
        dx, dy = xs[1] - xs[0], ys[1] - ys[0]

        def is_zero(point: tuple[float, float]) -> bool:
            x, y = point
            near = [gap(x + i * dx, y + j * dy) for i, j in ((1, 0), (-1, 0), (0, 1), (0, -1))]
            here = gap(x, y)
            flat = sum(abs((z - here).imag) <= _TOLERANCE for z in near) > 1
            sides = (near[0].real, near[1].real), (near[2].real, near[3].real)
            # At a jump, the value is that of one side.
            return flat and any(2 * abs(here.real) <= min(abs(a), abs(b)) for a, b in sides)

        if numpy.isfinite(heights).any():
            contours = Figure().add_subplot().contour(xs, ys, heights.real, levels=[0])
            for segment in contours.allsegs[0]:
                runs = groupby(map(tuple, segment.tolist()), is_zero)
                yield from ([*run] for zero, run in runs if zero)


@dataclass(frozen=True)
class Member:
    """One solution with its ``legend``, as a ``track`` or as an implicit ``curve``."""

    legend: str
    track: Track | None = None
    curve: ImplicitCurve | None = None


def _explicit_formula(graph: Graph, jet: str) -> trees.Tree:
    """Return the formula of an unknown or of its derivative."""
    if jet.endswith("'"):
        return partial(_explicit_formula(graph, jet[:-1]), graph.posed.x)
    return graph.formula(jet)


def _formula_track(graph: Graph, names: Sequence[str], constants: Point) -> Track:
    posed, formulas = graph.posed, [_explicit_formula(graph, v) for v in names]

    def heights(place: float) -> list[float]:
        point = constants.with_values({posed.x: constants.field(place)})
        return [as_height(point(f)) for f in formulas]

    first = posed.problem.first_point()
    origin = complex(constants(posed.formula(first))).real if first else 0.0
    return FunctionTrack(names, heights, origin)


def _followed_track(graph: Graph, names: Sequence[str], constants: Point) -> Track:
    """Return the solution through the point, or raise an error if that does not select one."""
    follower = Follower(graph.posed, graph.formulas, constants)
    if follower.jets.coordinates:  # the equations are integrated anyway, and floats are faster
        with suppress(InputError, UnsupportedError):
            dynamics = Dynamics(graph.posed, constants)
            if all(v in graph.posed.values for v in dynamics.state):
                return dynamics.trajectories(names)[0]
    for side in (LEFT, RIGHT):
        with suppress(End):
            follower.path(side)
    return FollowedTrack(names, follower)


def _is_explicit(graph: Graph, jet: str) -> bool:
    u = jet.rstrip("'")
    return graph.formulas.is_explicit(u, graph.relations[u])


def members(graph: Graph, names: Sequence[str], legend: str, given: Values) -> list[Member]:
    """Return the conjugates of a closed form whose constants are among the given values."""
    if graph.is_followed():
        with suppress(UnsupportedError):  # an implicit relation may have several branches
            conjugates = graph.conjugates(given)
            return [Member(legend, _followed_track(graph, names, at)) for at in conjugates]
    explicit, found = [v for v in names if _is_explicit(graph, v)], []
    for constants in map(Tabulated, graph.conjugates(given, PRECISION)):
        if explicit:
            found.append(Member(legend, _formula_track(graph, explicit, constants)))
        for v in (v for v in names if v not in explicit):
            implicit = Graph(graph.posed, graph.formulas, v.rstrip("'"))
            found.append(Member(legend, curve=ImplicitCurve(implicit, constants)))
    return found


def real_constants(graph: Graph, names: Sequence[str], constant: str, given: Values) -> list[int]:
    """Return the first few values of a constant at which a formula is real somewhere."""

    def is_real(member: Member) -> bool:
        track = member.track
        if track is None or track.is_followed:
            return True
        rows = (track.heights_at(track.origin + offset) for offset in _PROBES)
        return any(numpy.isfinite(row).any() for row in rows)

    real = (
        c
        for c in _CONSTANTS
        if any(map(is_real, members(graph, names, "", {**given, constant: c})))
    )
    return sorted(islice(real, 3))


def drawable_unknowns(posed: Posed, formulas: Formulas, given: Values) -> list[str]:
    """Return the unknowns whose relations give numbers."""
    relations, found, known = formulas.by_unknown(posed.unknowns), [], {*given}
    for u in (u for u in posed.unknowns if u in relations):
        names = {name.rstrip("'") for side in relations[u] for name in side.names()}
        if names.intersection(posed.unknowns) <= {u, *known}:
            found.append(u)
            if posed.point is not None or formulas.is_explicit(u, relations[u]):
                known.add(u)
    return found
