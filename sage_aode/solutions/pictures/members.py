r"""
The members of closed forms, with numbers for their constants, as tracks or as implicit curves.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy

from sage_aode.algebra.printing import LATEX
from sage_aode.engines.posed import Posed
from sage_aode.errors import InputError, UnsupportedError
from sage_aode.formulas import trees
from sage_aode.formulas.balls import Point
from sage_aode.formulas.differentiation import partial
from sage_aode.functions import CATALOGUE
from sage_aode.solutions.numerical.continuation import sums_over_roots
from sage_aode.solutions.numerical.ends import End
from sage_aode.solutions.numerical.following import Follower
from sage_aode.solutions.numerical.graphs import Graph
from sage_aode.solutions.numerical.primitives import Tabulated
from sage_aode.solutions.pictures.contours import ImplicitCurve
from sage_aode.solutions.pictures.dynamics import Dynamics
from sage_aode.solutions.pictures.tracks import (
    FollowedTrack,
    FunctionTrack,
    Heights,
    MeromorphicTrack,
    Track,
    as_height,
)
from sage_aode.solutions.relations import LEFT, RIGHT, Formulas

Values = Mapping[str, Any]
PRECISION = 128  # bits: those of the floats that are drawn, and as many to be lost by cancellation
_CONSTANTS = (-1, 0, 1, 2, -2, 4, -4, 10, -10, 100, -100)  # in the order in which they are tried
_PROBES = [side * 1.37 * 2.0**k for k in (0, -1, 1, -2, 2, -4, 4, 7, 10) for side in (1, -1)]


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


def _heights(graph: Graph, formulas: Sequence[trees.Tree], constants: Point) -> Heights:
    """Return the principal values of some formulas, as a function of the variable."""
    sums, roots = sums_over_roots(formulas, constants, graph.posed.x)
    formulas = [f.with_subtrees(sums) for f in formulas]
    constants = Tabulated(constants.with_values(roots))

    def heights(place: float) -> list[float]:
        point = constants.with_values({graph.posed.x: constants.field(place)})
        return [as_height(point(f)) for f in formulas]

    return heights


def _has_elliptic_function(tree: trees.Tree) -> bool:
    records = (CATALOGUE.get(part.head) for part in tree.walk())
    return any(record and record.kind == "elliptic" for record in records)


def _formula_track(graph: Graph, names: Sequence[str], constants: Point) -> Track:
    posed = graph.posed
    heights = _heights(graph, [_explicit_formula(graph, v) for v in names], constants)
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
    track, formulas = FollowedTrack(names, follower), [follower.jets[v] for v in names]
    if follower.is_meromorphic() and any(map(_has_elliptic_function, formulas)):
        # Following them would prove at great cost that their poles cancel.
        return MeromorphicTrack(track, _heights(graph, formulas, constants))
    return track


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
    for constants in graph.conjugates(given, PRECISION):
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
    for u in relations:
        names = {name.rstrip("'") for side in relations[u] for name in side.names()}
        if names.intersection(posed.unknowns) <= {u, *known}:
            found.append(u)
            if posed.point is not None or formulas.is_explicit(u, relations[u]):
                known.add(u)
    return found
