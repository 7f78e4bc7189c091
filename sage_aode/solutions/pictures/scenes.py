r"""
Solutions and their equations, drawn as graphs, over the direction field, or in the phase plane.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy

from sage_aode.algebra.printing import LATEX
from sage_aode.engines.posed import Posed
from sage_aode.formulas import trees
from sage_aode.solutions.pictures import windows
from sage_aode.solutions.pictures.canvas import COLOURS, DASHES, PALE, RED, Canvas
from sage_aode.solutions.pictures.dynamics import Dynamics, Equilibrium, is_first_order
from sage_aode.solutions.pictures.members import Member
from sage_aode.solutions.pictures.planes import field_window, phase_window
from sage_aode.solutions.pictures.portraits import DirectionField, PhasePlane, mark_equilibrium
from sage_aode.solutions.pictures.tracks import Track
from sage_aode.solutions.pictures.windows import RADIUS, Range, hull, with_margin

_LEVELS = 5
_NEARBY = 1 / 2  # an equilibrium is taken into a range if it adds at most this part
_PADDING, _NARROW, _WIDE = 0.02, 0.05, 0.2  # margins: of the variable, of graphs, and in a field


def _latex(name: str) -> str:
    return trees.name(name).written(LATEX)


def _with_nearby(core: Range, places: Sequence[float]) -> Range:
    low, high = with_margin(core, _NEARBY)
    return hull([core, *((t, t) for t in places if low <= t <= high)])


def _all_heights(track: Track, rows: Any, core: Range) -> Range | None:
    """Return the range that shows all coordinates of a track, if any is real."""
    ranges = (windows.shown_range(track, rows, k, core) for k in range(1, rows.shape[1]))
    known = [r for r in ranges if r is not None]
    return hull(known) if known else None


@dataclass(frozen=True)
class Scene:
    """The ``members`` to draw, in the coordinates with some ``names``.

    The conditions stand at the ``points``, each with its unknown. The ``dynamics`` are missing if
    the equations give no real flow.
    """

    posed: Posed
    names: Sequence[str]
    members: Sequence[Member]
    points: Sequence[tuple[str, float]]
    dynamics: Dynamics | None

    def _tracks(self) -> list[Track]:
        return [member.track for member in self.members if member.track]

    def _ranges(self) -> tuple[Range, list[Range]]:
        """Return the range of the variable, and the part of it that shows each track."""
        tracks, places = self._tracks(), [place for _, place in self.points]
        finite = [place for place in places if math.isfinite(place)]
        if finite and len(finite) == len(places) and min(finite) < max(finite):
            span = min(finite), max(finite)
            return span, [span] * len(tracks)
        own, origin = [*map(windows.own_range, tracks)], finite[0] if finite else 0.0
        if not any(own) and self.dynamics and is_first_order(self.posed):
            low, high = field_window(self.dynamics, origin)[0]
        else:
            low, high = windows.common_range(own, origin)
        if not self.posed.problem.is_boundary_problem():
            return (low, high), [r or (low, high) for r in own]
        radius = max(origin - low, high - origin)
        span = (
            origin - radius if -math.inf in places else min(finite, default=origin),
            origin + radius if math.inf in places else max(finite, default=origin),
        )
        span = hull([span, *((t, t) for t in finite)])
        return span, [span] * len(tracks)

    def _marked_rows(self, track: Track) -> list[tuple[str, Any]]:
        """Return each unknown that has a condition, with the row of a track at its point."""
        found = []
        for u, place in self.points:
            if math.isfinite(place):
                row = numpy.array([place, *track.heights_at(place)])
                found.append((u, row))
        return found

    def _marks(self) -> list[tuple[float, float]]:
        """Return the points of the graphs at which conditions stand."""
        found = (
            (row[0], row[1 + track.names.index(u)])
            for track in self._tracks()
            for u, row in self._marked_rows(track)
            if u in track.names
        )
        return [point for point in dict.fromkeys(found) if math.isfinite(point[1])]

    def _draw_marks(self, canvas: Canvas, marks: Sequence[Any]) -> None:
        is_boundary = self.posed.problem.is_boundary_problem()
        canvas.marks(marks, "boundary point" if is_boundary else "initial point", color=RED)

    def _style(self, index: int, name: str | None = None) -> dict[str, Any]:
        """Return the colour, the dashes and the legend for one coordinate of a member."""
        legends = [*dict.fromkeys(member.legend for member in self.members)]
        legend, position = self.members[index].legend, self.names.index(name) if name else 0
        if legends == [""]:
            legend = f"${_latex(name)}$" if name else ""
            return {"color": COLOURS[position % len(COLOURS)], "legend": legend}
        colour = COLOURS[legends.index(legend) % len(COLOURS)]
        if name and len(self.names) > 1:
            legend = f"${_latex(name)}$:  {legend}"
        if len(legends) == 1:
            return {"color": COLOURS[position % len(COLOURS)], "legend": legend}
        return {"color": colour, "linestyle": DASHES[position % len(DASHES)], "legend": legend}

    def _levels(self) -> list[float]:
        """Return the constant solutions of an equation in one unknown, if they are few."""
        if self.dynamics is None or len(self.posed.unknowns) != 1:
            return []
        levels = [equilibrium.state[0] for equilibrium in self.dynamics.equilibria()]
        return levels if len(levels) <= _LEVELS else []

    def _height_range(
        self, known: Sequence[Range], levels: Sequence[float], margin: float
    ) -> Range:
        if any(member.curve for member in self.members) or not known:
            if self.dynamics and is_first_order(self.posed):
                return hull([field_window(self.dynamics)[1], *known])
            return hull([(-RADIUS, RADIUS), *known])
        return with_margin(_with_nearby(hull(known), levels), margin)

    def graphs(self, xrange: Range | None, yrange: Range | None, *, with_field: bool) -> Any:
        """Return the picture of the unknowns against the variable."""
        tracks, marks, levels = self._tracks(), self._marks(), self._levels()
        span, cores = (xrange, [xrange] * len(tracks)) if xrange else self._ranges()
        rows = {track: windows.samples(track, span) for track in tracks}
        xrange = xrange or (with_margin(span, _PADDING) if self.points else span)
        if yrange is None:
            ranges = [_all_heights(track, rows[track], core) for track, core in zip(tracks, cores)]
            known = [r for r in ranges if r is not None]
            shown = [windows.common_heights(known)] if known else []
            shown += [(y, y) for x, y in marks if xrange[0] <= x <= xrange[1]]
            yrange = self._height_range(shown, levels, _WIDE if with_field else _NARROW)
        canvas = Canvas([xrange, yrange])
        if with_field and self.dynamics:
            field = DirectionField(self.dynamics, canvas)
            field.draw_directions()
            if not self.members:
                field.draw_solutions(COLOURS[0])
                self._draw_levels(canvas, self.dynamics)
        for index, member in enumerate(self.members):
            if member.curve:
                for line in member.curve.lines(canvas.window):
                    canvas.curve(line, **self._style(index, member.curve.unknown))
            if member.track:
                for k, name in enumerate(member.track.names, 1):
                    canvas.curve(rows[member.track][:, [0, k]], **self._style(index, name))
        self._draw_marks(canvas, marks)
        for level in levels:
            canvas.guide(1, level)
        for end in sorted(end for track in tracks for end in track.ends - {track.origin}):
            canvas.guide(0, end)
        return canvas.finished(_latex(self.posed.x), r",\ ".join(map(_latex, self.names)))

    @staticmethod
    def _draw_levels(canvas: Canvas, dynamics: Dynamics) -> None:
        """Draw the constant solutions, the unstable ones dashed."""
        for equilibrium in dynamics.equilibria(canvas.window[1:]):
            line = [(x, equilibrium.state[0]) for x in canvas.window[0]]
            dashes = {"stable": "-", "unstable": "--", "": "-."}[equilibrium.stability()]
            canvas.curve(line, equilibrium.legend(), color="black", linestyle=dashes)

    def _resting_points(self) -> list[tuple[Any, Equilibrium]]:
        """Return the equilibria, each with its two coordinates."""
        if self.dynamics is None:
            return []
        found = []
        for equilibrium in self.dynamics.equilibria():
            values = dict(zip(self.dynamics.state, equilibrium.state))
            found.append(([values.get(v, 0.0) for v in self.names], equilibrium))
        return found

    def _phase_window(self, orbits: Sequence[tuple[Track, Any, Range]]) -> list[Range]:
        dynamics, window = self.dynamics, []
        is_plane = dynamics is not None and dynamics.is_plane(self.names)
        if dynamics and is_plane and not self.points:
            ranges = dict(zip(dynamics.state, phase_window(dynamics)))
            return [ranges[v] for v in self.names]
        resting = [point for point, _ in self._resting_points()]
        for k in (0, 1):
            shown = [windows.shown_range(track, rows, 1 + k, core) for track, rows, core in orbits]
            core = hull([*filter(None, shown)] or [(-RADIUS, RADIUS)])
            window.append(with_margin(_with_nearby(core, [p[k] for p in resting]), _WIDE))
        return window

    def phase_portrait(
        self, xrange: Range | None, yrange: Range | None, trange: Range | None
    ) -> Any:
        """Return the picture of the second coordinate against the first, for times in a range."""
        tracks, dynamics = self._tracks(), self.dynamics
        cores = [trange] * len(tracks) if trange else self._ranges()[1]
        rows = {
            track: windows.samples(track, core, dense=True) for track, core in zip(tracks, cores)
        }
        if xrange is None or yrange is None:
            window = self._phase_window([*zip(tracks, rows.values(), cores)])
            xrange, yrange = xrange or window[0], yrange or window[1]
        canvas = Canvas([xrange, yrange])
        if dynamics and dynamics.is_plane(self.names):
            plane = PhasePlane(dynamics, canvas, self.names)
            plane.draw_directions()
            if not self.points:
                plane.draw_solutions(PALE if tracks else COLOURS[0])
        else:
            for point, equilibrium in self._resting_points():
                mark_equilibrium(canvas, point, equilibrium)
        for index, member in enumerate(self.members):
            if member.track:
                style, points = self._style(index), rows[member.track][:, 1:]
                canvas.curve(points, **style)
                canvas.arrowhead(points, style["color"])
        marks = {tuple(row[1:]): None for track in tracks for _, row in self._marked_rows(track)}
        self._draw_marks(canvas, [*marks])
        return canvas.finished(*map(_latex, self.names))
