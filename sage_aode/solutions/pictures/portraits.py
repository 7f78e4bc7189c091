r"""
Direction fields and phase portraits, with solutions that are traced numerically.

Both are traced at unit speed in the window. With `y' = \tan\theta`, an equation of first order is a
surface in `(x, y, \theta)`, on which a solution runs smoothly through vertical tangents and cusps.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from math import factorial
from typing import Any

import numpy

from sage_aode.control import checkpoint
from sage_aode.engines.posed import jet_of
from sage_aode.errors import UnsupportedError
from sage_aode.formulas import trees
from sage_aode.formulas.differentiation import partial
from sage_aode.solutions.pictures.canvas import Canvas
from sage_aode.solutions.pictures.dynamics import Dynamics, Equilibrium

Velocity = Callable[[Any], Any]  # of an array of states, whose first two rows are the position
_STROKES, _ARROWS = 21, 17  # along each side
_STEP, _STEPS = 0.008, 400  # in units of the window
_CELLS = 8  # along each side; a curve starts in each cell that no other has crossed
_TOLERANCE = 1e-7  # an imaginary part that counts as rounding: half the digits of a float
_EQUILIBRIA: dict[str, dict[str, Any]] = {  # the style of each kind
    "stable": {"color": "black"},
    "unstable": {"color": "white", "markeredgecolor": "black", "faceted": True},
    "": {"color": "#999999", "markeredgecolor": "black", "faceted": True},
}


def _grid(count: int) -> Any:
    """Return points that fill the unit square, and avoid its lines of symmetry."""
    places = (numpy.arange(count) + 0.47) / count
    return numpy.array([(u, v) for u in places for v in places])


def _traced(velocity: Velocity, starts: Any) -> list[Any]:
    """Return the curve through each state, by the Runge-Kutta method of order four.

    It stops where it leaves the window, closes, or runs into a point at which the field turns.
    """
    states = [numpy.hstack([starts.T, starts.T])]
    steps = numpy.repeat([-_STEP, _STEP], len(starts))
    for count in range(_STEPS):
        checkpoint()
        here = states[-1]
        speeds = [velocity(here)]
        for part in (0.5, 0.5, 1):
            speeds.append(velocity(here + part * steps * speeds[-1]))
        there = here + steps * (speeds[0] + 2 * speeds[1] + 2 * speeds[2] + speeds[3]) / 6
        goes_on = (numpy.abs(here[:2] - 1 / 2) <= 1 / 2).all(axis=0)
        for speed in speeds[1:]:
            goes_on &= (speeds[0] * speed).sum(axis=0) > 0
        if count > 10:
            goes_on &= numpy.hypot(*(here - states[0])[:2]) > 0.6 * _STEP
        if not goes_on.any():
            break
        states.append(numpy.where(goes_on, there, numpy.nan))
    halves = [half[numpy.isfinite(half).all(axis=1)] for half in numpy.transpose(states, (2, 0, 1))]
    behind, ahead = halves[: len(starts)], halves[len(starts) :]
    return [numpy.vstack([back[:0:-1], forth]) for back, forth in zip(behind, ahead)]


def _spread(velocity: Velocity, starts: Any, first: int = 0) -> Iterator[Any]:
    """Yield curves through states; after the ``first`` ones, none that starts beside another."""
    drawn = numpy.zeros((0, starts.shape[1]))
    for n, (start, curve) in enumerate(zip(starts, _traced(velocity, starts))):
        is_near = numpy.hypot(*(drawn - start).T[:2]) < 0.45 / _CELLS
        is_parallel = (numpy.abs(numpy.sin(drawn - start)[:, 2:]) < 0.3).all(axis=1)
        if len(curve) > 2 and (n < first or not (is_near & is_parallel).any()):
            drawn = numpy.vstack([drawn, curve])
            yield curve[:, :2]


class DirectionField:
    """An equation of first order, in a window that is scaled to the unit square."""

    def __init__(self, dynamics: Dynamics, canvas: Canvas) -> None:
        posed, self.canvas = dynamics.posed, canvas
        (f,), (y,) = posed.equations, posed.unknowns
        self.names, slope, coefficients = (posed.x, y), jet_of(y, 1), []
        if not f.is_polynomial_in([slope]):
            raise UnsupportedError(f"a direction field needs an equation polynomial in {slope}")
        for k in range(f.degree_in(slope) + 1):
            at_zero = f.with_parts({slope: trees.ZERO})
            coefficients.append(trees.quotient(at_zero, trees.number(factorial(k))))
            f = partial(f, slope)
        rows = [coefficients, *([partial(c, v) for c in coefficients] for v in self.names)]
        self.rows = [[*map(dynamics.function, row)] for row in rows]

    def _rows(self, u: Any, v: Any) -> list[list[Any]]:
        """Return the coefficients for the scaled slope, and their derivatives by `u` and `v`."""
        corner, size = self.canvas.corner, self.canvas.size
        values = dict(zip(self.names, (corner[0] + size[0] * u, corner[1] + size[1] * v)))
        ratio = size[1] / size[0]
        return [
            [unit * f(values) * ratio**k + 0 * u for k, f in enumerate(row)]
            for unit, row in zip((1, *size), self.rows)
        ]

    def _elements(self, count: int) -> Any:
        """Return the points of a grid, each with the angle of each real direction there."""
        points, found = _grid(count), []
        for (u, v), row in zip(points, numpy.transpose(self._rows(*points.T)[0])):
            for root in numpy.roots(row[::-1]) if numpy.isfinite(row).all() else ():
                if abs(root.imag) <= _TOLERANCE * (1 + abs(root)):
                    found.append((u, v, numpy.arctan(root.real)))
        return numpy.array(found).reshape(-1, 3)

    def _velocity(self, state: Any) -> Any:
        u, v, angle = state
        row, by_u, by_v = self._rows(u, v)
        sine, cosine, n = numpy.sin(angle), numpy.cos(angle), len(row) - 1

        def form(row: Sequence[Any], degree: int) -> Any:
            return sum(c * sine**k * cosine ** (degree - k) for k, c in enumerate(row))

        turn = cosine * form([k * c for k, c in enumerate(row)][1:], n - 1)
        turn -= sine * form([(n - k) * c for k, c in enumerate(row)][:-1], n - 1)
        slope = cosine * form(by_u, n) + sine * form(by_v, n)
        return numpy.array([turn * cosine, turn * sine, -slope]) / numpy.hypot(turn, slope / 8)

    def draw_directions(self) -> None:
        """Draw the line elements."""
        for u, v, angle in self._elements(_STROKES):
            half = 0.3 / _STROKES * numpy.array([numpy.cos(angle), numpy.sin(angle)])
            ends = numpy.array([(u, v) - half, (u, v) + half])
            self.canvas.stroke(self.canvas.corner + self.canvas.size * ends)

    def draw_solutions(self, colour: str) -> None:
        """Draw solutions that fill the window."""
        for curve in _spread(self._velocity, self._elements(_CELLS)):
            points = self.canvas.corner + self.canvas.size * curve
            self.canvas.curve(points, color=colour, thickness=1.2, zorder=3)


class PhasePlane:
    """An autonomous system whose state is the two coordinates with some names, in any order."""

    def __init__(self, dynamics: Dynamics, canvas: Canvas, names: Sequence[str]) -> None:
        self.dynamics, self.canvas = dynamics, canvas
        self.order = [dynamics.state.index(v) for v in names]
        ranges = dict(zip(names, canvas.window))
        self.equilibria = dynamics.equilibria([ranges[u] for u in dynamics.posed.unknowns])

    def _rates(self, points: Any) -> Any:
        return self.dynamics.rates(0.0, points.T[self.order])[self.order].T

    def _velocity(self, state: Any) -> Any:
        canvas = self.canvas
        rates = (self._rates(canvas.corner + canvas.size * state.T) / canvas.size).T
        return rates / numpy.hypot(*rates)

    def _separatrix_starts(self) -> Iterator[Any]:
        for saddle in filter(Equilibrium.is_saddle, self.equilibria):
            centre = self.canvas.scaled(saddle.state[self.order])
            for vector in numpy.linalg.eig(saddle.jacobian)[1].real.T:
                direction = vector[self.order] / self.canvas.size
                offset = _STEP / 2 * direction / numpy.hypot(*direction)
                yield from (centre + offset, centre - offset)

    def draw_directions(self) -> None:
        """Draw the arrows of the vector field, and its equilibria."""
        points = self.canvas.corner + self.canvas.size * _grid(_ARROWS)
        rates = self._rates(points)
        is_moving = numpy.isfinite(rates).all(axis=1) & rates.any(axis=1)
        if is_moving.any():
            self.canvas.arrows(points[is_moving], rates[is_moving])
        for equilibrium in self.equilibria:
            mark_equilibrium(self.canvas, equilibrium.state[self.order], equilibrium)

    def draw_solutions(self, colour: str) -> None:
        """Draw the separatrices of the saddles, and orbits that fill the window."""
        separatrices = [*self._separatrix_starts()]
        starts = numpy.array([*separatrices, *_grid(_CELLS)])
        for curve in _spread(self._velocity, starts, len(separatrices)):
            points = self.canvas.corner + self.canvas.size * curve
            self.canvas.curve(points, color=colour, thickness=1.1, zorder=3)
            self.canvas.arrowhead(points, colour)


def mark_equilibrium(canvas: Canvas, point: Any, equilibrium: Equilibrium) -> None:
    """Mark a stable equilibrium by a full dot, an unstable one by a ring, and any other in grey."""
    style = _EQUILIBRIA[equilibrium.stability()]
    canvas.marks([point], equilibrium.legend(), size=50, zorder=7, **style)
