r"""
Pictures of algebraic functions, of series, of the reduced equation and of the Newton polygon.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy
from sage.rings.complex_arb import ComplexBallField

from sage_aode.algebra import load_feature
from sage_aode.algebra.balls import PRECISION, Ball, as_complex, ball, is_finite
from sage_aode.algebra.fields import Field
from sage_aode.algebra.polynomials import (
    Element,
    Polynomial,
    coefficients,
    names_in,
    squarefree_part,
    substitute,
)
from sage_aode.algebra.printing import LATEX, PLAIN
from sage_aode.algebra.resultants.subresultants import resultant
from sage_aode.differential.definitions import Definition
from sage_aode.differential.jets import Signature, jet_name
from sage_aode.differential.statement import Statement
from sage_aode.engines.posed import Posed
from sage_aode.errors import InputError, UnsupportedError
from sage_aode.formulas import trees
from sage_aode.functions.record import Given
from sage_aode.solutions.closed.replacement import Replacement, read_replacement, separated
from sage_aode.solutions.pictures.canvas import COLOURS, RED, Canvas
from sage_aode.solutions.pictures.members import constant_choices
from sage_aode.solutions.pictures.tracks import FunctionTrack, Track
from sage_aode.solutions.pictures.windows import (
    RADIUS,
    Range,
    around,
    checked_range,
    common_range,
    height_range,
    hull,
    own_range,
    samples,
    shown_range,
    with_margin,
)
from sage_aode.solutions.roots import NamedBranch

load_feature("plot")

from sage.plot.graphics import Graphics  # noqa: E402
from sage.plot.line import line2d  # noqa: E402
from sage.plot.point import point2d  # noqa: E402
from sage.plot.text import text  # noqa: E402

Values = Mapping[str, Any]
_SAMPLES = 401  # on a curve: about one for each pixel
_TOLERANCE = 1e-7  # what counts as rounding: half the digits of a float


def value_of(f: Polynomial, values: Values) -> Any:
    """Return the complex value of a polynomial, at numbers or at arrays of them."""
    for name in sorted(names_in(f) - values.keys()):
        raise InputError(f"a picture needs a number for {name}; pass values={{'{name}': ...}}")
    names, total = f.parent().variable_names(), 0j
    for exponents, number in f.dict().items():
        term = complex(number)
        for i, e in exponents.sparse_iter():
            term = term * values[names[i]] ** int(e)
        total = total + term
    return total


def _roots(f: Polynomial, name: str, values: Values) -> list[complex]:
    row = [value_of(c, values) for c in coefficients(f, f.parent()(name))]
    return [complex(root) for root in numpy.roots(row[::-1])]


def is_real(number: complex, tolerance: float = _TOLERANCE) -> bool:
    """Tell whether a number is real up to rounding."""
    return abs(number.imag) <= tolerance * (1 + abs(number))


def as_numbers(values: Values | None) -> dict[str, Any]:
    """Return the user's values as complex numbers, by name."""
    return {str(name): complex(value) for name, value in (values or {}).items()}


def _given_value(
    given: Given, arguments: Sequence[Ball], formulas: Replacement | None, numbers: Values
) -> Ball:
    """Return a derivative of the user's formula for a given function."""
    if formulas is None or given.name not in formulas.lambdas:
        raise InputError(
            f"a picture needs a formula for the given function {given.name}; "
            f"pass values={{'{given.name}': ...}}"
        )
    formula, names = formulas.lambdas[given.name], [f"z__{k}" for k in range(len(arguments))]
    tree = formula.derivative_at(given.orders, [*map(trees.name, names)])
    if tree.given_parts():
        raise InputError(f"the formula for {given.name} must have no given function")
    point = Posed(formulas.problem).constants(numbers).with_values(dict(zip(names, arguments)))
    if not is_finite(value := point(tree.with_parts(formulas.numbers))):
        raise InputError(f"the formula for {given.name} is not analytic at the point")
    return value


def with_named(
    problem: Statement, values: Values | None, further: Iterable[Definition] = ()
) -> dict[str, Any]:
    """Return the user's numbers with those of the named constants, and of some ``further`` ones."""
    functions, numbers = separated(problem, values)
    formulas = read_replacement(problem, functions, numbers) if functions else None
    definitions = [*problem.definitions.constants(), *further]
    found, field = {"pi": cmath.pi, **as_numbers(numbers)}, ComplexBallField(PRECISION)
    if any(not d.index() for d in definitions):
        found["pi"] = cmath.pi
    for d in definitions:
        quotients = (value_of(top, found) / value_of(bottom, found) for top, bottom in d.arguments)
        arguments = [ball(field, z) for z in quotients]
        if d.given:
            found[d.name] = as_complex(_given_value(d.given, arguments, formulas, numbers))
        else:
            found[d.name] = as_complex(d.record.ball(*arguments))
    return found


def _conjugates(field: Field, values: Values) -> Iterator[dict[str, Any]]:
    relation = field.relation()
    for root in [0j] if relation is None else _roots(relation, field.generator, values):
        yield {**values, field.generator: root}


def _zero_set(
    f: Polynomial, names: Sequence[str], values: Values, window: Sequence[Range]
) -> list[Any]:
    """Return polygonal lines along which a real polynomial in two of its variables vanishes."""
    from matplotlib.figure import Figure

    grid = numpy.meshgrid(*(numpy.linspace(float(a), float(b), _SAMPLES - 1) for a, b in window))
    heights = value_of(f, {**values, **dict(zip(names, grid))}) + 0 * grid[0]
    peak = heights.flat[numpy.abs(heights).argmax()]
    if not peak or numpy.abs((heights / peak).imag).max() > _TOLERANCE:
        return []
    contours = Figure().add_subplot().contour(*grid, (heights / peak).real, levels=[0])
    return [segment.tolist() for segment in contours.allsegs[0] if len(segment) > 1]


def _labelled(picture: Any, horizontal: str, vertical: str) -> Any:
    picture.axes_labels([f"${LATEX.variable(name)}$" for name in (horizontal, vertical)])
    return picture


def combined(pictures: Sequence[Any]) -> Any:
    """Return the pictures as one."""
    total = sum(pictures[1:], pictures[0]) if pictures else Graphics()
    if pictures:
        total.axes_labels(pictures[0].axes_labels())
        total.set_legend_options(**pictures[0].set_legend_options())
        if pictures[0]._get_axes_range_dict():
            total.set_axes_range(**pictures[0].get_axes_range())
    return total


def in_one_window(plots: Sequence[Callable[..., Any]], options: Values) -> Any:
    """Return several pictures as one, in a window that contains those which they choose."""
    pictures = [plot(**options) for plot in plots]
    boxes = [picture.get_axes_range() for picture in pictures if len(picture)]
    if len(pictures) > 1 and boxes:
        ranges = {
            f"{axis}range": hull((box[f"{axis}min"], box[f"{axis}max"]) for box in boxes)
            for axis in "xy"
        }
        pictures = [plot(**{**options, **ranges}) for plot in plots]
    return combined(pictures)


def _root_track(f: Polynomial, names: Sequence[str], values: Values, origin: float = 0) -> Track:
    """Return the least and the greatest real root of a polynomial, as functions of a variable."""

    def heights(place: float) -> list[float]:
        found = [z.real for z in _roots(f, names[1], {**values, names[0]: place}) if is_real(z)]
        return [min(found, default=math.nan), max(found, default=math.nan)]

    return FunctionTrack([names[1]] * 2, heights, origin)


def _window(tracks: Sequence[Track], xrange: Any, yrange: Any) -> list[Range]:
    """Return the user's ranges, or else those that show some tracks."""
    xrange, yrange = checked_range("xrange", xrange), checked_range("yrange", yrange)
    with numpy.errstate(all="ignore"):
        cores = [xrange or own_range(track) for track in tracks]
        xrange = xrange or common_range(cores, tracks[0].origin if tracks else 0)
        if yrange is None:
            rows = [samples(track, xrange) for track in tracks]
            ranges = [
                shown_range(track, table, column, core or xrange)
                for track, table, core in zip(tracks, rows, cores)
                for column in (1, 2)
            ]
            yrange = with_margin(hull([*filter(None, ranges)] or [(-RADIUS, RADIUS)]))
    return [xrange, yrange]


def _initial_points(problem: Statement, unknown: str, values: Values) -> list[tuple[float, float]]:
    """Return the point of the initial value of an unknown, if it has one that is real."""
    conditions = problem.conditions
    value = conditions and dict(conditions.values).get((unknown, 0))
    if not (conditions and conditions.at and value):
        return []
    x, y = (
        value_of(top, values) / value_of(bottom, values) for top, bottom in (conditions.at, value)
    )
    return [(x.real, y.real)] if is_real(x) and is_real(y) else []


def plot_relation(
    problem: Statement,
    field: Field,
    f: Polynomial | None,
    unknown: str,
    constants: Sequence[Any] | None,
    xrange: Range | None = None,
    yrange: Range | None = None,
    values: Values | None = None,
) -> Any:
    """Draw a minimal polynomial for several values of its constants."""
    if f is None:
        raise UnsupportedError(
            f"{unknown} is not a fixed algebraic function in this family, so it cannot be drawn; "
            "try equations()"
        )
    signature, given = problem.signature, as_numbers(values)
    names, marks = [signature.variable, jet_name(unknown)], _initial_points(problem, unknown, given)
    free = [name for name in field.names if name not in (*signature.parameters, *given)]
    members = [
        (i, legend, at)
        for i, (legend, numbers) in enumerate(constant_choices(free, constants))
        for at in _conjugates(field, {**given, **numbers})
    ]
    tracks = [_root_track(f, names, at, marks[0][0] if marks else 0) for _, _, at in members]
    canvas = Canvas(_window(tracks, xrange, yrange))
    for i, legend, at in members:
        colour = COLOURS[i % len(COLOURS)] if free else "black"
        for line in _zero_set(f, names, at, canvas.window):
            canvas.curve(line, f"${legend}$" if free else "", color=colour)
    canvas.marks(marks, "initial point", color=RED)
    return canvas.finished(*map(LATEX.variable, names))


def _followed(
    f: Polynomial, names: Sequence[str], values: Values, places: Sequence[float], height: complex
) -> Iterator[tuple[float, float]]:
    """Yield the points of the root that is nearest at each step, for as long as it is real."""
    slope = 0j
    for place in places:
        roots = _roots(f, names[1], {**values, names[0]: place})
        nearest = min(roots, key=lambda root: abs(root - height - slope), default=1j)
        if not is_real(nearest):
            return
        slope, height = 0j if place == places[0] else nearest - height, nearest
        yield place, height.real


def plot_branch(
    branch: NamedBranch,
    f: Polynomial,
    unknown: str,
    xrange: Range | None = None,
    yrange: Range | None = None,
    values: Values | None = None,
) -> Any:
    """Draw one branch of a minimal polynomial, from its point to where it stops being real."""
    names, lines, marks = [branch.variable, jet_name(unknown)], [], []
    conjugates = [*_conjugates(branch.field, as_numbers(values))]
    centres = [(value_of(branch.at[0], at) / value_of(branch.at[1], at)).real for at in conjugates]
    tracks = [_root_track(f, names, at, centre) for at, centre in zip(conjugates, centres)]
    window = _window(tracks, xrange, yrange)
    low, high = with_margin(window[0])
    for at, centre in zip(conjugates, centres):
        fractions = ((float(e), branch.field.split(c)) for e, c in branch.terms[unknown].items())
        terms = [(e, value_of(a, at) / value_of(b, at)) for e, (a, b) in fractions]
        sides = []
        for end in (min(low, 2 * centre - high), max(high, 2 * centre - low)):
            places = numpy.linspace(centre, end, _SAMPLES)[1:].tolist()
            start = sum((c * complex(places[0] - centre) ** e for e, c in terms), 0j)
            sides.append([*_followed(f, names, at, places, start)])
        if points := [*reversed(sides[0]), *sides[1]]:
            lines.append(points)
            if all(e >= 0 for e, _ in terms):
                marks.append((centre, dict(terms).get(0, 0).real))
    if yrange is None and lines:  # the other branches need no room
        heights = [y for line in lines for x, y in line if window[0][0] <= x <= window[0][1]]
        least, greatest = with_margin((min(heights, default=0), max(heights, default=0)))
        window[1] = max(window[1][0], least), min(window[1][1], greatest)
    canvas = Canvas(window)
    for line in lines:
        canvas.curve(line, color="black")
    canvas.marks(marks, "initial point", color=RED)
    return canvas.finished(*map(LATEX.variable, names))


def plot_series(
    signature: Signature,
    field: Field,
    conditions: Sequence[Polynomial],
    at: tuple[Polynomial, Polynomial] | None,
    series: Mapping[Element, Element],
    unknown: str,
    radius: float,
    values: Values | None = None,
) -> Any:
    """Draw the real conjugates of a truncation, on each side of its point."""
    picture, radius = Graphics(), float(radius)
    regular = at is not None and all(e >= 0 for e in series)
    steps = (
        numpy.linspace(0 if regular else radius / 8, radius, _SAMPLES)
        if at
        else numpy.linspace(radius / 8, radius, _SAMPLES)
    )
    for i, numbers in enumerate(_conjugates(field, as_numbers(values))):
        for f in conditions:
            if abs(value_of(f, numbers)) > _TOLERANCE:
                raise InputError(f"the values do not satisfy {PLAIN.polynomial(f)} = 0")
        centre = 0 if at is None else (value_of(at[0], numbers) / value_of(at[1], numbers)).real
        terms = [
            (float(e), value_of(a, numbers) / value_of(b, numbers))
            for e, c in series.items()
            for a, b in [field.split(c)]
        ]
        for side in (1, -1):
            turned = [(e, c * cmath.exp(1j * cmath.pi * e) if side < 0 else c) for e, c in terms]
            if all(is_real(c) for _, c in turned):
                heights = sum((c.real * steps**e for e, c in turned), 0 * steps)
                places = side / steps if at is None else centre + side * steps
                points = list(zip(places.tolist(), heights.tolist()))
                picture += line2d(points, color=COLOURS[i % len(COLOURS)], thickness=1.5)
    return _labelled(picture, signature.variable, unknown)


def plot_polygon(points: Sequence[Any], vertices: Sequence[Any], labels: Sequence[str]) -> Any:
    """Draw the points of a Newton polygon and its sides, each with a label."""
    corners = [(float(a), float(d)) for a, d in vertices]
    left, right = min(float(a) for a, _ in points), max(float(a) for a, _ in points)
    rays = [(right + 1, corners[0][1]), *corners, (right + 1, corners[-1][1])]
    picture = line2d(rays, color="grey", linestyle=":", ticks=[None, 1])
    picture += line2d(corners, color=COLOURS[0], thickness=2) if labels else Graphics()
    picture += point2d([(float(a), float(d)) for a, d in points], color="black", size=30, zorder=5)
    for (a, d), (b, e), label in zip(corners, corners[1:], labels):
        middle = ((a + b) / 2 - (right - left + 2) / 20, (d + e) / 2)
        picture += text(f"${label}$", middle, color=COLOURS[1], fontsize=15)
    picture.set_axes_range(left - 1, right + 1, -0.25, corners[0][1] + 0.25)
    picture.axes_labels(["weight", "degree"])
    return picture


def _curve_window(track: Track, points: Sequence[Range], xrange: Any, yrange: Any) -> list[Range]:
    """Return the user's ranges, or else those that show a curve around its exceptional points."""
    xrange = checked_range("xrange", xrange) or around([y for y, _ in points])
    if yrange is None:
        with numpy.errstate(all="ignore"):
            slopes = [*map(height_range, samples(track, xrange).T[1:])]
        yrange = with_margin(hull([(0, 0), *filter(None, slopes)]))
    return _window([], xrange, yrange)


def plot_curve(
    signature: Signature,
    f: Polynomial,
    xrange: Range | None = None,
    yrange: Range | None = None,
    values: Values | None = None,
) -> Any:
    """Draw the curve of a first-order equation with its exceptional points."""
    y, p = (jet_name(signature.unknowns[0], k) for k in (0, 1))
    given, ring = as_numbers(values), f.parent()
    if p not in names_in(f):
        raise UnsupportedError("all solutions are constant, so there is no curve to draw")

    def real_values(g: Polynomial) -> list[float]:
        roots = _roots(squarefree_part(g, ring(y)), y, given) if y in names_in(g) else []
        return [root.real for root in roots if is_real(root)]

    critical, separant = [], f.derivative(ring(p))
    for y0 in real_values(resultant(f, separant, ring(p))) if p in names_in(separant) else []:
        size = sum(abs(value_of(c, given | {y: y0})) for c in coefficients(f, ring(p)))
        for p0 in _roots(separant, p, given | {y: y0}):
            if is_real(p0, 1e-4) and abs(value_of(f, given | {y: y0, p: p0})) <= 1e-6 * size:
                critical.append((y0, p0.real))
    resting = [(y0, 0.0) for y0 in real_values(substitute(f, {p: 0}))]
    canvas = Canvas(
        _curve_window(_root_track(f, [y, p], given), critical + resting, xrange, yrange)
    )
    for segment in _zero_set(f, [y, p], given, canvas.window):
        canvas.curve(segment, color=COLOURS[0])
    canvas.marks(critical, "separant vanishes", color=COLOURS[1], size=110, zorder=5)
    canvas.marks(resting, "constant solution")
    return canvas.finished(LATEX.variable(y), LATEX.variable(p))
