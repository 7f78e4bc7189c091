r"""
The ranges of the two axes.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from statistics import median_low
from typing import Any

import numpy

from sage_aode.errors import InputError
from sage_aode.solutions.pictures.scales import Course, reach, turning_points
from sage_aode.solutions.pictures.tracks import Track, bulk
from sage_aode.solutions.relations import LEFT, RIGHT

Range = tuple[float, float]
RADIUS = 3.0  # of a window in which nothing has a scale
_MARGIN = 0.06  # on each side, by the length of a range
_PAST = 2  # the part before an initial point is at most so many times that after it
_OUTLIER = 4  # a member of a family may ask for so many times the median length
_TALL = 30  # and for so many times the median height
_STEEP = 0.06  # a step beside an extremum, by its distance from the median
_FENCE = 1.5  # how far beyond their bulk the heights beside a pole are shown, by its length
_SAMPLES, _SAMPLES_PER_TURN, _MOST_SAMPLES = 401, 12, 6401  # the first is about one for each pixel


def checked_range(name: str, given: Any) -> Range | None:
    """Return the user's range as floats."""
    if given is None:
        return None
    try:
        low, high = map(float, given)
    except (TypeError, ValueError):
        low = high = math.nan
    if not -math.inf < low < high < math.inf:
        raise InputError(f"{name} must be two real numbers, the smaller first, not {given!r}")
    return low, high


def hull(ranges: Iterable[Range]) -> Range:
    """Return the least range that contains some."""
    lows, highs = zip(*ranges)
    return float(min(lows)), float(max(highs))


def with_margin(core: Range, margin: float = _MARGIN) -> Range:
    """Return a range with some room on each side; that of a constant is set by its size."""
    low, high = core
    size = max(abs(low), abs(high))
    room = margin * (high - low) if high - low > 1e-9 * size else size / 2 or 1.0
    return low - room, high + room


def around(places: Sequence[float]) -> Range:
    """Return a range with some places well inside."""
    low, high = min(places, default=0), max(places, default=0)
    if high - low > 1e-6 * abs(high):
        return with_margin((low, high), 1 / 2)
    radius = max(RADIUS, abs(low))
    return low - radius, high + radius


def _followed_range(track: Track) -> Range:
    """Return the future of a solution, and its past if that settles or ends nearby."""
    future = reach(track, RIGHT)
    ahead = future.distance
    if future.course is Course.OSCILLATES:
        return track.origin, track.origin + ahead
    is_bounded = future.course is Course.ENDS
    past = reach(track, LEFT) if is_bounded or not ahead else reach(track, LEFT, 100 * ahead)
    behind = past.distance
    if future.course is Course.NO_SCALE:
        ahead = behind or max(RADIUS, _doubling_distance(track))
    if past.course is Course.NO_SCALE:
        behind = 0 if ahead > RADIUS or future.distance else RADIUS
    elif past.course is Course.OSCILLATES and ahead:
        behind = min(behind, 2 * _PAST * ahead)
    elif ahead and not (is_bounded and past.course is Course.ENDS):
        behind = 0 if past.course is Course.GROWS else min(behind, _PAST * ahead)
    return track.origin - behind, track.origin + ahead


def _doubling_distance(track: Track) -> float:
    """Return the distance after which a power has changed a value by its own size, roughly."""
    rows = track.sampled([track.origin, track.origin + RADIUS, track.origin + 2 * RADIUS])
    if len(rows) != 3:
        return 0
    start, near, far = rows[:, 1:]
    with numpy.errstate(all="ignore"):
        exponents = numpy.log2((far - start) / (near - start))
        distances = RADIUS * numpy.abs(start / (near - start)) ** (1 / exponents)
    return float(max(distances[numpy.isfinite(distances)], default=0))


def _member_range(track: Track) -> Range | None:
    """Return the range of a formula on both sides of its origin, if it has a scale."""
    future, past = reach(track, RIGHT), reach(track, LEFT)
    behind, ahead = past.distance, future.distance
    if future.course is Course.OSCILLATES:
        behind = 0
    elif past.course is Course.GROWS and future.course is Course.SETTLES:
        behind /= 2  # lest the growth flatten the rest
    return (track.origin - behind, track.origin + ahead) if behind or ahead else None


def own_range(track: Track) -> Range | None:
    """Return the range of the variable that shows one track."""
    return _followed_range(track) if track.is_followed else _member_range(track)


def common_range(ranges: Sequence[Range | None], origin: float) -> Range:
    """Return a range for several tracks, which a single long one does not squeeze."""
    known = [r for r in ranges if r is not None and r[0] < r[1]]
    if not known:
        return origin - RADIUS, origin + RADIUS
    longest = _OUTLIER * median_low(high - low for low, high in known)
    return hull(r for r in known if r[1] - r[0] <= longest)


def samples(track: Track, xrange: Range, *, dense: bool = False) -> Any:
    """Return the rows of a track in a range, with more of them if it oscillates fast."""
    count, per_turn = _SAMPLES, 3 * _SAMPLES_PER_TURN if dense else _SAMPLES_PER_TURN
    while True:
        rows = track.sampled(numpy.linspace(*xrange, count).tolist())
        needed = per_turn * max(len(turning_points(column, track.noise)) for column in rows.T[1:])
        if needed <= count or count == _MOST_SAMPLES:
            return rows
        count = min(needed * 3 // 2, _MOST_SAMPLES)


def height_range(heights: Any, *, only_at_breaks: bool = False) -> Range | None:
    r"""
    Return the range of some samples. An extremum on a steep flank is a pole, and is cut off.

    EXAMPLES::

        sage: import numpy
        sage: from sage_aode.solutions.pictures.windows import height_range
        sage: places = numpy.linspace(0.001r, 1r, 1000r)
        sage: height_range(1/(1 + 9*places)), height_range(1/places)
        ((0.1, 0.99...), (1.0, 10.5...))
    """
    if not numpy.isfinite(heights).any():
        return None
    (low, high), middle = bulk(heights), numpy.nanmedian(heights)
    fence, padded = _FENCE * (high - low) or math.inf, numpy.pad(heights, 1, mode="edge")

    def shown(k: int) -> float:
        steps = numpy.abs(padded[[k, k + 2]] - heights[k])
        is_gentle = numpy.fmax(*steps) <= _STEEP * abs(heights[k] - middle)
        if is_gentle or (only_at_breaks and numpy.isfinite(steps).all()):
            return float(heights[k])
        return float(min(max(heights[k], low - fence), high + fence))

    return shown(numpy.nanargmin(heights)), shown(numpy.nanargmax(heights))


def shown_range(track: Track, rows: Any, column: int, core: Range) -> Range | None:
    """Return the range of one column of a track's rows, over the part that shows its course."""
    is_outside = (rows[:, 0] < core[0]) | (rows[:, 0] > core[1])
    heights, (low, high) = rows[~is_outside, column].tolist(), with_margin(core)
    has_beginning = any(low < end < track.origin for end in track.ends)
    has_end = any(track.origin < end < high for end in track.ends)
    heights = [*([math.nan] if has_beginning else []), *heights, *([math.nan] if has_end else [])]
    shown = height_range(numpy.array(heights), only_at_breaks=track.is_followed)
    if shown and has_beginning and not has_end and track.origin < core[1]:
        future = height_range(rows[~is_outside & (rows[:, 0] >= track.origin), column])
        least, greatest = with_margin(future or shown, 1)  # a pole in the past matters less
        return max(shown[0], least), min(shown[1], greatest)
    return shown


def common_heights(ranges: Sequence[Range]) -> Range:
    """Return a range of heights for several tracks, which one tall track does not flatten."""
    lengths = [high - low for low, high in ranges if low < high]
    tallest = _TALL * median_low(lengths) if lengths else 0
    return hull(r for r in ranges if r[1] - r[0] <= tallest)
