r"""
Sage's graphics in the style that all pictures share.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy

from sage_aode.algebra import load_feature
from sage_aode.solutions.pictures.windows import Range

load_feature("plot")

from sage.plot.arrow import arrow2d  # noqa: E402
from sage.plot.graphics import Graphics  # noqa: E402
from sage.plot.line import Line, line2d  # noqa: E402
from sage.plot.plot_field import PlotField  # noqa: E402
from sage.plot.point import point2d  # noqa: E402

COLOURS = ["#1f77b4", "#d95f02", "#1b9e77", "#7570b3", "#e7298a", "#66a61e", "#a6761d", "#555555"]
DASHES = ["-", "--", ":", "-."]
GREY, PALE = "#b0b0b0", "#86b4d6"  # for directions, and for the solutions behind the chosen ones
RED = "#c0392b"  # for the points of conditions
_LEGEND = {"back_color": "white", "shadow": False, "handlelength": 1.8, "columnspacing": 1.2}
_LEGEND_WIDTH = 72  # in characters; it stands above the frame, where it hides nothing
_FAR = 1e5  # no point is drawn that is so many windows away


def pieces(points: Any) -> Iterator[Any]:
    """Yield the runs of finite points in an array."""
    is_finite = numpy.isfinite(points).all(axis=1)
    for run in numpy.split(points, numpy.flatnonzero(is_finite[1:] != is_finite[:-1]) + 1):
        if len(run) > 1 and numpy.isfinite(run[0]).all():
            yield run


class Canvas:
    """A picture in a ``window``. Each legend is shown once, and only if something has it."""

    def __init__(self, window: Sequence[Range]) -> None:
        self.window, self.picture = window, Graphics()
        self.corner = numpy.array([low for low, _ in window])
        self.size = numpy.array([high for _, high in window]) - self.corner
        self._legends: set[str] = set()
        self._guides: tuple[list[float], list[float]] = [], []

    def scaled(self, points: Any) -> Any:
        """Return points in the coordinates in which the window is the unit square."""
        return (numpy.asarray(points, dtype=float) - self.corner) / self.size

    def is_inside(self, points: Any, margin: float = 1e-9) -> Any:
        """Tell which points are in the window."""
        return (numpy.abs(self.scaled(points) - 1 / 2) <= 1 / 2 + margin).all(axis=-1)

    def _legend(self, text: str) -> dict[str, str]:
        if not text or text in self._legends:
            return {}
        self._legends.add(text)
        return {"legend_label": text}

    def curve(self, points: Any, legend: str = "", **style: Any) -> None:
        """Draw a line that is broken at points which are not finite, or are far outside."""
        points = numpy.array(points, dtype=float)
        is_near = numpy.convolve(self.is_inside(points, 1), [1, 1, 1])[1:-1] > 0
        points[~(is_near & self.is_inside(points, _FAR))] = numpy.nan
        for piece in pieces(points):
            if self.is_inside(piece).any():
                options = {"thickness": 1.8, "zorder": 4, **style, **self._legend(legend)}
                self.picture += line2d(piece.tolist(), **options)

    def stroke(self, ends: Any) -> None:
        """Draw a line element; there are too many of them for adding pictures."""
        options = {"alpha": 1, "rgbcolor": GREY, "thickness": 1, "legend_label": None}
        self.picture.add_primitive(Line(*ends.T.tolist(), options | {"legend_color": None}))

    def arrows(self, points: Any, directions: Any) -> None:
        """Draw arrows of one length."""
        units = directions / numpy.hypot(*directions.T)[:, None]
        options = {"plot_points": len(points), "color": GREY, "pivot": "middle", "zorder": 1}
        self.picture.add_primitive(PlotField(*points.T.tolist(), *units.T.tolist(), options))

    def arrowhead(self, points: Any, colour: str) -> None:
        """Mark the direction of a line, halfway along its part in the window."""
        lengths = numpy.hypot(*numpy.diff(self.scaled(points), axis=0).T)
        is_shown = self.is_inside(points[1:], -0.02) & self.is_inside(points[:-1], -0.02)
        way = numpy.cumsum(numpy.where(is_shown, lengths, 0))
        if len(way) and way[-1] > 0.1:
            k = numpy.searchsorted(way, way[-1] / 2)
            tail = points[k + 1] - (points[k + 1] - points[k]) * 0.01 / lengths[k]
            style = {"color": colour, "width": 0.8, "arrowsize": 2.6, "zorder": 5}
            self.picture += arrow2d(tail.tolist(), points[k + 1].tolist(), **style)

    def marks(self, points: Sequence[Any], legend: str, **style: Any) -> None:
        """Mark those of some points that are in the window."""
        if inside := [[*map(float, point)] for point in points if self.is_inside(point)]:
            options = {"color": "black", "size": 36, "zorder": 6, **style, **self._legend(legend)}
            self.picture += point2d(inside, **options)

    def guide(self, axis: int, place: float) -> None:
        """Draw a dotted line across the window, at a place on one axis."""
        low, high = self.window[axis]
        if low < place < high and place not in self._guides[axis]:
            self._guides[axis].append(float(place))

    def finished(self, horizontal: str, vertical: str) -> Any:
        """Return the picture, in a frame with two labels in LaTeX."""
        options: dict[str, Any] = {"frame": True, "axes": False, "axes_labels_size": 1.3}
        if not len(self.picture):
            options["title"] = "nothing real to draw for these values"
        guides = {"gridlines": [*self._guides]} if any(self._guides) else {}
        self.picture._set_extra_kwds(self.picture._extra_kwds | options | guides)
        self.picture.set_aspect_ratio("automatic")
        self.picture.axes_labels([f"${horizontal}$", f"${vertical}$"])
        self.picture.set_axes_range(*(bound for side in self.window for bound in side))
        self.picture.legend(show=bool(self._legends))
        width = max((len(re.sub(r"\\[a-z]*|[${}_^]", "", s)) for s in self._legends), default=0)
        columns = max(1, min(len(self._legends), _LEGEND_WIDTH // (width + 6)))
        size = max(map(abs, self.window[1]))
        has_multiplier = not 1e-3 < size < min(1e5, 1e3 * self.size[1])  # which stands there too
        self.picture.set_legend_options(
            loc=(0, 1.08 if has_multiplier else 1.02), ncol=columns, **_LEGEND
        )
        return self.picture
