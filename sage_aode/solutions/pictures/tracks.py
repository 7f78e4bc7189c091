r"""
One real solution as floats along the real line, however these are computed.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy

from sage_aode.algebra.balls import Ball, is_finite, largest
from sage_aode.control import checkpoint
from sage_aode.errors import UndecidedError
from sage_aode.solutions.numerical.ends import End, Exhausted
from sage_aode.solutions.numerical.following import Follower
from sage_aode.solutions.relations import LEFT, RIGHT

Heights = Callable[[float], Sequence[float]]  # of the coordinates; not a number where not real
_STEEP, _HALVINGS = 1 / 50, 24  # a rise, by the spread of the heights, that is searched for a jump
_ACCURATE_BITS, _NEGLIGIBLE = 16, 1e-12  # a height is drawn if it has these bits, or is so small
_EDGE_HALVINGS = 16  # towards the end of a real piece


def as_height(z: Ball) -> float:
    """Return a real ball as a float, which is infinite if it is too large, or else not a number."""
    is_accurate = z.accuracy() >= _ACCURATE_BITS or largest(z) < _NEGLIGIBLE
    is_real = is_finite(z) and z.imag().contains_zero()
    return float(z.real().mid()) if is_accurate and is_real else math.nan


class Track:
    """The coordinates with some ``names``, which are unknowns or their derivatives.

    A track ``is_followed`` if it is one solution through a point at its ``origin``. The ``ends``
    are the poles and other ends that a walk has met. The ``noise`` is a bound on absolute errors.
    """

    is_followed = True
    noise = 0.0

    def __init__(self, names: Sequence[str], origin: float) -> None:
        self.names, self.origin, self.ends = names, origin, set[float]()

    def walk(self, side: int, *, past_poles: bool) -> Heights:
        """Return the heights on one side, to be asked outwards; beyond an end they raise that."""
        raise NotImplementedError

    def _gap(self) -> list[float]:
        """Return a row at which a line is broken."""
        return [math.nan] * (1 + len(self.names))

    def _rows_on(self, side: int, places: Sequence[float]) -> Iterator[list[float]]:
        heights, before = self.walk(side, past_poles=True), self.origin
        with suppress(Exhausted, UndecidedError):
            try:
                for place in places:
                    checkpoint()
                    row = [place, *heights(place)]
                    if any(side * before < side * pole <= side * place for pole in self.ends):
                        yield self._gap()
                    yield row
                    before = place
            except End as end:
                self.ends.add(end.place.real)
                rest = end.place.real - before
                if side * rest > 0:
                    with suppress(End):
                        last = end.place.real - rest / 2**_EDGE_HALVINGS
                        yield [last, *self.walk(side, past_poles=True)(last)]

    def sampled(self, places: Sequence[float]) -> Any:
        """Return rows of a place and its heights, with a row of no numbers at each break."""
        left = [x for x in reversed(places) if x < self.origin]
        right = [x for x in places if x > self.origin]
        has_origin = places[0] <= self.origin <= places[-1]
        middle = [[self.origin, *self.start()]] if has_origin else []
        rows = [*[*self._rows_on(LEFT, left)][::-1], *middle, *self._rows_on(RIGHT, right)]
        return numpy.array(rows or [self._gap()])

    def start(self) -> Sequence[float]:
        """Return the heights at the origin."""
        raise NotImplementedError

    def heights_at(self, place: float) -> Sequence[float]:
        """Return the heights at the point of a condition."""
        return self.start()


class FollowedTrack(Track):
    """A closed form, followed from its initial values."""

    def __init__(self, names: Sequence[str], follower: Follower) -> None:
        super().__init__(names, complex(follower.origin).real)
        self._follower = follower

    def start(self) -> Sequence[float]:
        return [as_height(self._follower.initial_value(v)) for v in self.names]

    def walk(self, side: int, *, past_poles: bool) -> Heights:
        step = self._follower.stepper(side)

        def heights(place: float) -> list[float]:
            values, poles = step(self.names, place)
            self.ends.update(pole.place.real for pole in poles)
            if poles and not past_poles:
                raise poles[0]
            return [*map(as_height, values)]

        return heights


class FunctionTrack(Track):
    r"""
    Heights that can be asked anywhere. A line is broken where they jump.

    EXAMPLES::

        sage: from sage_aode.solutions.pictures.tracks import FunctionTrack
        sage: FunctionTrack(["y"], lambda x: [1/x]).sampled([-2.0, -1.0, 2.0]).tolist()
        [[-2.0, -0.5], [-1.0, -1.0], [nan, nan], [2.0, 0.5]]
    """

    is_followed = False

    def __init__(self, names: Sequence[str], heights: Heights, origin: float = 0.0) -> None:
        super().__init__(names, origin)
        self.heights = heights

    def walk(self, side: int, *, past_poles: bool) -> Heights:
        return self.heights

    def heights_at(self, place: float) -> Sequence[float]:
        return self._row(place)[1:]

    def _row(self, place: float) -> Any:
        checkpoint()
        try:
            return numpy.array([place, *self.heights(place)], dtype=float)
        except (Exhausted, UndecidedError):
            return numpy.array([place, *self._gap()[1:]])

    def _has_jump(self, a: Any, b: Any, k: int, least: float) -> bool:
        """Tell whether a rise of a coordinate stays, however two rows are moved together."""
        least = max(least, abs(b[k] - a[k]) / 8)
        for _ in range(_HALVINGS):
            if not abs(b[k] - a[k]) > least:
                return False
            middle = self._row((a[0] + b[0]) / 2)
            if not math.isfinite(middle[k]):
                return True
            first, second = abs(middle[k] - a[k]), abs(b[k] - middle[k])
            if max(first, second) < 0.6 * abs(b[k] - a[k]):
                return False
            a, b = (a, middle) if first > second else (middle, b)
        return True

    def _edge(self, inside: Any, outside: Any) -> Any:
        """Return the last row between two that has as many real heights as the first."""
        count, first = numpy.isfinite(inside).sum(), inside
        for _ in range(_EDGE_HALVINGS):
            middle = self._row((inside[0] + outside[0]) / 2)
            is_inside = numpy.isfinite(middle).sum() >= count
            inside, outside = (middle, outside) if is_inside else (inside, middle)
        return [] if inside is first else [inside]

    def _between(self, a: Any, b: Any, least: Any) -> Any:
        """Return the rows to put between two: a break at a jump, or the end of a real piece."""
        surplus = numpy.isfinite(a).sum() - numpy.isfinite(b).sum()
        if surplus:
            return self._edge(a, b) if surplus > 0 else self._edge(b, a)
        has_jump = any(self._has_jump(a, b, k, least[k]) for k in range(1, len(a)))
        return [self._gap()] if has_jump else []

    def sampled(self, places: Sequence[float]) -> Any:
        rows = numpy.array([self._row(place) for place in places])
        rows[numpy.isinf(rows)] = math.nan
        least = [_STEEP * (high - low) for low, high in map(bulk, rows.T)]
        found = [rows[0]]
        for a, b in zip(rows, rows[1:]):
            found += [*self._between(a, b, least), b]
        return numpy.array(found)


class MeromorphicTrack(FunctionTrack):
    """A solution through a point whose formulas need no continuation, but may have poles."""

    is_followed = True

    def __init__(self, followed: Track, heights: Heights) -> None:
        origin, start = followed.origin, followed.start()
        super().__init__(followed.names, lambda x: start if x == origin else heights(x), origin)

    def _pole(self, rows: Sequence[Any], k: int) -> float | None:
        """Return where a coordinate has a pole, if that is the cause of its turn in three rows."""
        a, b, c = rows
        sign = numpy.sign(b[k] - a[k])
        first = min(sign * (b[k] - a[k]), sign * (b[k] - c[k]))
        if not first > _NEGLIGIBLE * abs(b[k]):
            return None
        for _ in range(_HALVINGS):
            five = [a, self._row((a[0] + b[0]) / 2), b, self._row((b[0] + c[0]) / 2), c]
            j = 1 + int(numpy.argmax([sign * row[k] for row in five[1:4]]))
            a, b, c = five[j - 1 : j + 2]
            if max(abs(b[k] - a[k]), abs(b[k] - c[k])) < first / 4:
                return None
        return float(b[0])

    def walk(self, side: int, *, past_poles: bool) -> Heights:
        rows: list[Any] = []

        def heights(place: float) -> Sequence[float]:
            rows.append(self._row(place))
            columns = range(1, len(rows[0])) if len(rows) > 2 and not past_poles else ()
            for k in columns:
                if (pole := self._pole(rows[-3:], k)) is not None:
                    raise End(self.origin, pole, "the solution has a pole")
            return rows[-1][1:]

        return heights


def bulk(heights: Any) -> tuple[float, float]:
    """Return the range of some heights without their lowest and their highest fifth."""
    finite = heights[numpy.isfinite(heights)]
    low, high = numpy.quantile(finite, [0.2, 0.8]) if len(finite) else (0, 0)
    return float(low), float(high)
