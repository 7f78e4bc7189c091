r"""
The window of a direction field or a phase portrait, from the equilibria of the equations.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy

from sage_aode.solutions.pictures.dynamics import Dynamics, Equilibrium, Trajectory
from sage_aode.solutions.pictures.scales import Course, reach
from sage_aode.solutions.pictures.windows import RADIUS, Range, around, hull, samples, with_margin
from sage_aode.solutions.relations import RIGHT

_MANY, _FEW = 9, 3  # of more equilibria than the first number, the nearest few are shown
_TIME_SCALES = 4  # on each side of zero, in the direction field of an autonomous equation
_PUSH = 1 / 20  # from a source to the start of an orbit, by the size of the window


def _chosen(dynamics: Dynamics) -> list[Equilibrium]:
    equilibria = dynamics.equilibria()
    return equilibria if len(equilibria) <= _MANY else equilibria[:_FEW]


def field_window(dynamics: Dynamics, origin: float = 0) -> list[Range]:
    """Return the ranges of the variable and the unknown, for an equation of first order."""
    equilibria = _chosen(dynamics)
    rate = max((e.rate() for e in equilibria), default=0)
    radius = _TIME_SCALES / rate if rate else RADIUS
    return [(origin - radius, origin + radius), around([e.state[0] for e in equilibria])]


def _is_ecological(dynamics: Dynamics, equilibria: Sequence[Equilibrium]) -> bool:
    """Tell whether no orbit leaves the positive quadrant, which has an equilibrium inside."""
    if len(dynamics.posed.unknowns) != 2 or not any((e.state > 0).all() for e in equilibria):
        return False
    on_axes = dynamics.rates(0.0, numpy.array([[0, 0.37], [0.59, 0]]))
    return not on_axes.diagonal().any()


def _cycle(dynamics: Dynamics, source: Equilibrium, window: Sequence[Range]) -> list[Range]:
    """Return the ranges of an orbit from beside a source, if it keeps oscillating."""
    start = source.state + [_PUSH * (high - low) for low, high in window]
    orbit = Trajectory(dynamics, dynamics.state, 0.0, start)
    course, distance = reach(orbit, RIGHT)
    if course is not Course.OSCILLATES:
        return [*window]
    columns = samples(orbit, (0, distance)).T[1:]
    return [with_margin((numpy.nanmin(c), numpy.nanmax(c)), 1 / 4) for c in columns]


def _aspect(equilibria: Sequence[Equilibrium]) -> float:
    """Return the ratio of the two axes in which each coordinate drives the other equally."""
    couplings = ((e.jacobian[1, 0], e.jacobian[0, 1]) for e in equilibria if e.is_simple())
    return max((math.sqrt(abs(a / b)) for a, b in couplings if a and b), default=1)


def phase_window(dynamics: Dynamics) -> list[Range]:
    """Return a range for each of the two coordinates of the state."""
    equilibria = _chosen(dynamics)
    states = numpy.array([e.state for e in equilibria]).reshape(-1, 2)
    if _is_ecological(dynamics, equilibria):
        inner = states[(states > 0).all(axis=1)]
        tops = numpy.maximum(1.3 * states.max(axis=0), 3 * inner.max(axis=0))
        return [(-0.04 * top, top) for top in tops.tolist()]
    window = [*map(around, states.T.tolist())]
    if len(states) and not numpy.ptp(states[:, 1]):  # as for a velocity
        radius = (
            _aspect(equilibria) * (window[0][1] - window[0][0]) / (2 if len(states) == 1 else 3)
        )
        window[1] = states[0, 1] - radius, states[0, 1] + radius
    for source in (e for e in equilibria if e.stability() == "unstable" and not e.is_saddle()):
        window = [*map(hull, zip(window, _cycle(dynamics, source, window)))]
    return window
