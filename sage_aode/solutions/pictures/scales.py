r"""
How far from its origin a solution must be drawn to show what it does.

It is sampled at distances `d` that grow geometrically, so that no unit of length is preferred. Its
turning points tell an oscillation. Otherwise the *exponent* `p = d\,y''/y'` tells the rest: it is
constant where `y` is a power of `d`, and goes to `\pm\infty` where `y` grows or settles
exponentially. The scale is the distance at which it changes.
"""

from __future__ import annotations

import math
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy

from sage_aode.control import checkpoint
from sage_aode.errors import UndecidedError
from sage_aode.solutions.numerical.ends import End, Exhausted
from sage_aode.solutions.pictures.tracks import Track

_NEAREST, _FARTHEST = 2.0**-50, 2.0**44  # the distances between which a scale is sought
_WILD, _BESIDE = 2.0**-42, 1 / 4  # after a change nearer than the first, it starts at the second
_WILD_HORIZON = 32  # and ends here
_HAZY = 2.0**-20  # the same for what is not real, which may be due to cancellation
_RESOLUTION = 2.0**-24  # the least distance, relative to the origin
_FINE, _COARSE = 1.13, 2.3  # the ratios of distances, after and before the first change
_CALM = 0.02  # a change of the exponent that counts as none
_LOOKAHEAD = 60  # the walk goes so many times as far as the last change
_ROUNDING = 1e-7  # a relative change of a value that counts as none
_SHORT_OF_END = 1e-6  # since a solution may have no value at its end
_OVERFLOW = 1e30  # a value at which a growing solution is left
_TURNS, _STEADY_TURNS = 20, 6  # that are drawn at most, and of a periodic solution
_SLOWING = 8  # an oscillation is drawn until its period has grown by this factor
_SAMPLES, _SAMPLES_PER_TURN = 600, 6
_POWERS = 12  # an exponent beyond this is that of an exponential
_E_FOLDINGS = 3.2  # of an exponential that are drawn


class Course(Enum):
    """What a solution does on one side. Of several unknowns, the first of these counts."""

    OSCILLATES = auto()
    ENDS = auto()
    GROWS = auto()
    SETTLES = auto()
    NO_SCALE = auto()  # it is a constant or a power, or nowhere real


class Reach(NamedTuple):
    """The ``distance`` that shows the ``course`` of a solution."""

    course: Course
    distance: float


def _rises(heights: Any, noise: Any) -> Any:
    """Return the differences of some samples; they are not numbers where the height rests."""
    rises = numpy.diff(heights)
    return numpy.where(
        numpy.abs(rises) > _ROUNDING * numpy.abs(heights[1:]) + noise, rises, math.nan
    )


def turning_points(heights: Any, noise: Any) -> Any:
    """Return the indices of the local extrema of some samples, apart from their errors."""
    rises = _rises(heights, noise)
    (moving,) = numpy.nonzero(numpy.isfinite(rises))
    signs = numpy.sign(rises[moving])
    return moving[1:][signs[1:] != signs[:-1]]


def _waves(distances: Any, heights: Any, noise: float) -> tuple[Any, Any]:
    """Return what may oscillate, with its turning points: the heights, or on a trend the slopes."""
    turns = turning_points(heights, noise)
    if len(turns) > 2:
        return heights, turns
    slopes = _rises(heights, noise) / numpy.diff(distances)
    bends = turning_points(slopes, _CALM * numpy.abs(slopes[1:]))
    return (slopes, bends) if len(bends) > 3 else (heights, turns)


def _exponents(distances: Any, heights: Any, noise: float) -> Any:
    """Return the exponent at each inner sample, if the steps on its two sides are alike."""
    steps = numpy.diff(numpy.log(distances))
    rates = numpy.log(numpy.abs(_rises(heights, noise)) / steps)
    exponents = 2 * numpy.diff(rates) / (steps[1:] + steps[:-1]) - 1
    return numpy.where(steps[:-1] < 3 * steps[1:], exponents, math.nan)


class _Survey:
    """The samples of a track on one side, and the distance of its ``end``, if it has one."""

    def __init__(self, track: Track, side: int, nearest: float, horizon: float) -> None:
        self.distances, self.rows, self.noise = list[float](), list[Any](), track.noise
        self.end: float | None = None
        self.is_wild = False  # at the origin, as `sin(1/x)` is
        self.has_escaped, self.passes_poles = False, not track.is_followed
        try:
            self._walk(track, side, nearest, horizon)
        except End as end:
            track.ends.add(end.place.real)
            self.end = abs(end.place.real - track.origin)
        except (Exhausted, UndecidedError):
            pass

    def columns(self, start: int = 0) -> Any:
        """Return the heights of each coordinate, from some sample on."""
        return numpy.array(self.rows[start:]).T

    def _walk(self, track: Track, side: int, nearest: float, horizon: float) -> None:
        heights, limit, ratio = track.walk(side, past_poles=False), horizon, _COARSE
        distance = max(nearest, _RESOLUTION * abs(track.origin))
        while distance < limit and len(self.rows) < _SAMPLES:
            checkpoint()
            self.rows.append(heights(track.origin + side * distance))
            self.distances.append(distance)
            if self._is_escaping():
                self.has_escaped = True
                return
            waves = (_waves(self.distances, column, self.noise) for column in self.columns())
            turns = max((turns for _, turns in waves), key=len)
            if len(turns) > _TURNS:
                return
            if not self._is_calm() or (ratio == _FINE and self._is_creeping()):
                if distance < (_HAZY if numpy.isnan(self.rows).any() else _WILD):
                    self.is_wild = True
                    return
                limit, ratio = min(horizon, _LOOKAHEAD * distance), _FINE
            distance += min(distance * (ratio - 1), self._step_between(turns))

    def _is_escaping(self) -> bool:
        sizes = numpy.abs(self.columns(-2))
        return bool(((sizes[:, -1] > _OVERFLOW) & (sizes[:, -1] > sizes[:, 0])).any())

    def _is_calm(self) -> bool:
        """Tell whether each coordinate has lately been a power, at rest, or not real."""
        if len(self.rows) < 4:
            return True
        for heights in self.columns(-4):
            if len(turning_points(heights, self.noise)) or len({*numpy.isnan(heights)}) > 1:
                return False
            before, after = _exponents(numpy.array(self.distances[-4:]), heights, self.noise)
            if abs(after - before) > _CALM * max(1, abs(after)):
                return False
        return True

    def _is_creeping(self) -> bool:
        """Tell whether a coordinate still moves near its start, as after a fast transient."""
        first, last = numpy.array(self.rows[0]), numpy.array(self.rows[-1])
        is_moving = numpy.isfinite([_rises(heights, self.noise)[0] for heights in self.columns(-2)])
        return bool((is_moving & (numpy.abs(last - first) < numpy.abs(first) / 10)).any())

    def _step_between(self, turns: Any) -> float:
        """Return a step that resolves the oscillation, for as long as there is one."""
        if len(turns) < 3:
            return math.inf
        first, last = self.distances[turns[-3]], self.distances[turns[-1]]
        period = max(last - first, self.distances[-1] - last)
        return period / (2 * _SAMPLES_PER_TURN)


def _settling_distance(distances: Any, heights: Any) -> float:
    """Return twice the distance beyond which a tenth of the range is left."""
    rests = numpy.array([numpy.ptp(heights[k:]) for k in range(len(heights))])
    return 2 * distances[numpy.argmax(rests <= rests[0] / 10)]


def _oscillation(distances: Any, heights: Any, turns: Any, *, passes_poles: bool) -> Reach:
    """Return a few periods, or more if the amplitude changes."""
    swings = numpy.abs(numpy.diff(heights[turns]))
    amplitudes = numpy.maximum(swings[1:], swings[:-1])
    peaks = [third.max() for third in numpy.array_split(amplitudes, 3)]
    has_poles = passes_poles and len(turning_points(amplitudes[::2], 0)) > 2  # they are erratic
    has_died = amplitudes[-1] < amplitudes.max() / 100
    if has_died and not has_poles:
        return Reach(Course.OSCILLATES, _settling_distance(distances, heights))
    if max(peaks) < 1.15 * min(peaks) or has_poles:
        return Reach(Course.OSCILLATES, distances[turns[_STEADY_TURNS - 1]])
    if amplitudes[-1] > 1000 * amplitudes[0]:
        return Reach(Course.GROWS, distances[turns[numpy.argmax(swings > 20 * swings[0])]])
    periods = distances[turns[2:]] - distances[turns[:-2]]
    return Reach(Course.OSCILLATES, distances[turns[2:][periods < _SLOWING * periods[0]][-1]])


def _tail(survey: _Survey, distances: Any, heights: Any, turns: Any) -> Reach:
    """Return the reach of a coordinate that neither ends nor oscillates."""
    exponents = _exponents(distances, heights, survey.noise)
    is_known = numpy.isfinite(exponents)
    if is_known.sum() < 3:
        return Reach(Course.NO_SCALE, 0)
    places, exponents = distances[1:-1][is_known], exponents[is_known]
    first, final, last_turn = exponents[0], exponents[-1], max(distances[turns], default=0)

    def last_where(holds: Any) -> float:
        return max(places[holds], default=places[0])

    is_power = abs(final - exponents[-3]) < 0.1 * max(1, abs(final)) and abs(final) < _POWERS
    if is_power:
        deviations = numpy.abs(exponents - final)
        if deviations.max() < 0.1:
            return Reach(Course.NO_SCALE, 0)
        knee = last_where(deviations >= min(1 / 2, deviations.max() / 2))
        course = Course.SETTLES if final < -1.1 else Course.GROWS
        return Reach(course, knee * (1.5 if last_turn else 3))
    if final > 0 and (survey.has_escaped or is_known[-1]):
        growing = last_where(exponents < max(0, first) + _E_FOLDINGS)
        return Reach(Course.GROWS, max(growing, 1.3 * last_turn))
    falling = last_where(exponents > min(0, first) - _E_FOLDINGS)
    if last_turn and first > -1 / 2:  # unless a pole at the origin hides it, the range says more
        falling = 0
    return Reach(Course.SETTLES, max(falling, _settling_distance(distances, heights)))


def _reach_of(survey: _Survey, heights: Any) -> Reach:
    """Return the reach of one coordinate, which may be real only in parts."""
    is_real = numpy.isfinite(heights)
    if is_real.sum() < 3:
        return Reach(Course.NO_SCALE, 0)
    everywhere = numpy.array(survey.distances)
    distances, heights = everywhere[is_real], heights[is_real]
    waves, turns = _waves(distances, heights, survey.noise)
    if len(turns) > _STEADY_TURNS:
        return _oscillation(
            distances, numpy.nan_to_num(waves), turns, passes_poles=survey.passes_poles
        )
    edges = everywhere[1:][is_real[1:] != is_real[:-1]]
    if not is_real[-1] and not survey.has_escaped:
        return Reach(Course.ENDS, edges[-1])
    tail = _tail(survey, distances, heights, turning_points(heights, survey.noise))
    if not is_real[0] and tail.distance < 2 * edges[0]:
        return Reach(Course.GROWS, 2 * edges[0])
    return tail


def reach(track: Track, side: int, horizon: float = _FARTHEST) -> Reach:
    r"""
    Return what a track does on one side of its origin, as far as a horizon.

    EXAMPLES::

        sage: from sage_aode.solutions.pictures.scales import reach
        sage: from sage_aode.solutions.pictures.tracks import FunctionTrack
        sage: for f in (lambda x: math.exp(-x/500), lambda x: math.sin(20*x), lambda x: x^2):
        ....:     course, distance = reach(FunctionTrack(["y"], lambda x: [f(x)]), 1)
        ....:     print(course.name, f"{distance:.1g}")
        SETTLES 2e+03
        OSCILLATES 0.9
        NO_SCALE 0
    """
    with numpy.errstate(all="ignore"):
        survey = _Survey(track, side, _NEAREST, horizon)
        if survey.end is None and survey.is_wild:
            survey = _Survey(track, side, _BESIDE, min(horizon, _WILD_HORIZON))
        if survey.end is not None:
            return Reach(Course.ENDS, survey.end * (1 - _SHORT_OF_END))
        found = [_reach_of(survey, heights) for heights in survey.columns()]
    courses = [r.course for r in found]
    course = next((course for course in Course if course in courses), Course.NO_SCALE)
    return Reach(course, float(max((r.distance for r in found), default=0)))
