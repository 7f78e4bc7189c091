"""The windows, marks and curves of pictures, against formulas and SciPy's integrator."""

import math

import numpy
import pytest
from scipy.integrate import solve_ivp

from sage_aode import DifferentialSystem, InputError, UnsupportedError
from tests.drawn import lines_of, marks_of, window_of


def plot(text, *arguments, **options):
    return DifferentialSystem(text).solve().plot(*arguments, **options)


def legends(picture):
    return [label for part in picture if (label := part.options().get("legend_label"))]


def points_of(picture):
    return [point for line in lines_of(picture) for point in line]


LOGISTIC = "y' = y*(1 - y/1000), y(0) = 10"
DAMPED = "y'' + 2*y' + 26*y = 0, y(0) = 1, y'(0) = -1"
PREDATORS = "u' = u*(2 - v), v' = v*(u - 3)"
VAN_DER_POL = "y'' = 3*(1 - y^2)*y' - y"


@pytest.mark.parametrize(
    ("text", "formula", "start", "ends"),
    [
        (LOGISTIC, lambda x: 1000 / (1 + 99 * math.exp(-x)), (0, 10), (9, 20)),
        ("y' = -y/500, y(0) = 80", lambda x: 80 * math.exp(-x / 500), (0, 80), (1500, 3500)),
        ("y' = 10^9*(5 - y), y(0) = 0", lambda x: -5 * math.expm1(-1e9 * x), (0, 0), (3e-9, 7e-9)),
        ("y' = 20 - y, y(100) = 5", lambda x: 20 - 15 * math.exp(100 - x), (100, 5), (103, 107)),
        ("y'' + 400*y = 0, y(0) = 1, y'(0) = 0", lambda x: math.cos(20 * x), (0, 1), (0.6, 1.3)),
        (DAMPED, lambda x: math.exp(-x) * math.cos(5 * x), (0, 1), (3, 7)),
        ("y' = -sqrt(y)/10, y(0) = 4", lambda x: (2 - x / 20) ** 2, (0, 4), (40, 42)),
        (
            "y'' = -10, y(0) = 100, y'(0) = 20",
            lambda x: 100 + 20 * x - 5 * x * x,
            (0, 100),
            (6, 12),
        ),
        ("y' = -1/500, y(0) = 80", lambda x: 80 - x / 500, (0, 80), (3e4, 5e4)),
        ("y' = 2 + cos(9*x), y(0) = 0", lambda x: 2 * x + math.sin(9 * x) / 9, (0, 0), (1.4, 3)),
        ("y' = y/20, y(2000) = 6", lambda x: 6 * math.exp(x / 20 - 100), (2000, 6), (2040, 2090)),
    ],
)
def test_the_window_has_the_scale_of_the_solution(text, formula, start, ends):
    picture = plot(text)
    (left, right), (bottom, top) = window_of(picture)
    assert left < start[0] and ends[0] <= right <= ends[1] and marks_of(picture) == [start]
    (line,) = lines_of(picture)
    heights = [y for _, y in line]
    assert heights == pytest.approx([formula(x) for x, _ in line], abs=1e-6 * (top - bottom))
    assert bottom <= min(heights) and max(heights) <= top
    assert max(heights) - min(heights) > 0.6 * (top - bottom)


@pytest.mark.parametrize(
    ("text", "pole", "highest"),
    [
        ("y' = y^2, y(0) = 1/50", 50, 0.5),
        ("y' = 1 + y^2, y(0) = 0", math.pi / 2, 15),
        ("y' = x^2 + y^2, y(0) = 0", 2.0031473594, 15),
        ("y'' = 6*y^2, y(0) = 1, y'(0) = 0", 1.2143253239, 100),
    ],
)
def test_a_pole_ends_the_window_and_does_not_flatten_it(text, pole, highest):
    for picture in (plot(text), DifferentialSystem(text).plot()):
        (_, right), (_, top) = window_of(picture)
        assert pole < right < 1.1 * pole and highest / 10 < top < highest
        assert max(picture._extra_kwds["gridlines"][0]) == pytest.approx(pole, rel=1e-5)


def test_a_kink_is_shown_on_both_sides():
    (left, right), (bottom, top) = window_of(plot("y' = (1 - y^2)/30, y(0) = 0"))
    assert -150 < left < -60 and 60 < right < 150 and -1.3 < bottom < -1 and 1 < top < 1.3


def test_a_family_has_a_scale_and_a_legend():
    picture = plot("y'' + 400*y = 0")
    assert 0.6 < window_of(picture)[0][1] < 1.3 and len(legends(picture)) == 2
    (line,) = lines_of(plot("y'' + 400*y = 0", [(2, 3)], xrange=(0, 30)))
    assert len(line) > 2000  # for 95 periods
    assert max(y for _, y in line) == pytest.approx(math.sqrt(13), rel=1e-3)


@pytest.mark.parametrize("text", ["y' = -y^2", "y' = 1 + y^2", "x*y' = -2*y", "x*y' = (x - 1)*y"])
def test_the_poles_of_a_family_are_cut_off(text):
    (left, right), (bottom, top) = window_of(plot(text))
    assert 1 < right - left < 30 and 1 < top - bottom < 60


def test_the_default_members_are_real():
    radii = {round(x * x + y * y, 6) for x, y in points_of(plot("y*y' = -x"))}
    assert len(radii) == 3


def test_an_implicit_curve_is_not_drawn_along_a_jump():
    for line in lines_of(plot("y' = (x + y)/(x - y)")):
        levels = numpy.unwrap([2 * math.atan2(y, x) for x, y in line])
        levels -= [math.log(x * x + y * y) for x, y in line]
        assert numpy.ptp(levels) < 0.1


def test_all_unknowns_are_drawn_and_named():
    solution = DifferentialSystem("u' = -u, v' = u, u(0) = 7, v(0) = 1").solve()
    picture = solution.plot()
    assert legends(picture) == ["$u$", "$v$", "initial point"]
    assert picture.axes_labels() == ("$x$", r"$u,\ v$") and marks_of(picture) == [(0, 7), (0, 1)]
    assert all(a[1] + b[1] == pytest.approx(8) for a, b in zip(*lines_of(picture)))
    chosen = solution.plot(unknown="v", xrange=(0, 1), yrange=(-1, 9))
    assert legends(chosen)[0] == "$v$" and window_of(chosen) == [(0, 1), (-1, 9)]


def test_boundary_points_are_marked():
    picture = plot("y'' = y, y(1) = 2, y'(3) = 0")
    assert numpy.allclose(marks_of(picture), [(1, 2), (3, 2 / math.cosh(2))])
    (left, right), _ = window_of(plot("y'' = y/100, y(0) = 1, y(infinity) = 0"))
    assert -2 < left < 0 and 30 < right < 70


def test_an_algebraic_family_is_drawn_around_its_point():
    picture = DifferentialSystem("y' = 1/y, y(100) = 2").algebraic_solutions().plot()
    (left, right), _ = window_of(picture)
    assert 95 < left < 98.1 and 101 < right < 120 and marks_of(picture) == [(100, 2)]
    (left, right), (_, top) = window_of(DifferentialSystem("y' = y*(1 - y/1000)").plot())
    assert left < 0 and 1000 < right < 2000 and 250 < top < 500


def test_the_orbit_of_a_closed_form():
    picture = plot("y'' + 4*y = 0, y(0) = 1, y'(0) = 0", kind="phase")
    assert all(4 * y * y + v * v == pytest.approx(4) for y, v in points_of(picture))
    assert marks_of(picture) == [(0, 0), (1, 0)] and picture.axes_labels() == ("$y$", "${y'}$")
    (line,) = lines_of(plot(DAMPED, kind="phase", trange=(0, math.pi)))
    assert line[-1] == pytest.approx((-math.exp(-math.pi), math.exp(-math.pi)))


@pytest.mark.parametrize("order", [["u", "v"], ["v", "u"]])
def test_a_portrait_has_orbits_and_equilibria(order):
    picture = DifferentialSystem(PREDATORS).plot(unknown=order)
    step = 1 if order[0] == "u" else -1
    assert numpy.allclose([point[::step] for point in marks_of(picture)], [(0, 0), (3, 2)])
    assert legends(picture) == ["unstable equilibrium", "equilibrium"]
    orbits = [numpy.array(line).T[::step] for line in lines_of(picture) if numpy.min(line) > 0.2]
    assert len(orbits) > 2
    for u, v in orbits:
        assert numpy.ptp(u - 3 * numpy.log(u) + v - 2 * numpy.log(v)) < 1e-3
    (arrows,) = (part for part in picture if hasattr(part, "xvec_array"))
    u, v = numpy.array([arrows.xpos_array, arrows.ypos_array])[::step]
    rates = numpy.array([u * (2 - v), v * (u - 3)])[::step]
    assert numpy.allclose([arrows.xvec_array, arrows.yvec_array], rates / numpy.hypot(*rates))


def test_equilibria_are_classified():
    picture = DifferentialSystem("y'' + y'/4 + sin(y) = 0").plot(xrange=(-4, 4))
    kinds = {part.options().get("legend_label"): part for part in picture}
    assert [*kinds["stable equilibrium"]] == [(0, 0)]
    assert abs(kinds["unstable equilibrium"][0][0]) == pytest.approx(math.pi)
    assert not marks_of(DifferentialSystem("s' = -s*i, i' = s*i - i").plot())  # they fill a line


def test_the_window_of_a_portrait_has_the_limit_cycle():
    run = solve_ivp(lambda _, y: [y[1], 3 * (1 - y[0] ** 2) * y[1] - y[0]], (0, 40), [0.1, 0])
    for (low, high), row in zip(window_of(DifferentialSystem(VAN_DER_POL).plot()), run.y):
        assert 2 * row.min() < low < row.min() and row.max() < high < 2 * row.max()


def test_a_direction_field_needs_no_closed_form():
    picture = DifferentialSystem("y' = sin(x*y) - a*y, y(0) = 1").plot(
        kind="field", values={"a": 1}
    )
    *strokes, curve = lines_of(picture)
    assert len(strokes) > 300 and marks_of(picture) == [(0, 1)]
    for (a, b), (c, d) in strokes:
        x, y = (a + c) / 2, (b + d) / 2
        assert (d - b) / (c - a) == pytest.approx(math.sin(x * y) - y)
    run = solve_ivp(
        lambda x, y: numpy.sin(x * y) - y, (0, curve[-1][0]), [1], rtol=1e-9, atol=1e-12
    )
    assert curve[-1][1] == pytest.approx(run.y[0, -1], rel=1e-5)


def test_a_system_is_integrated_with_given_functions():
    system = DifferentialSystem("y' = f(x)*y, y(0) = 1", unknowns="y")
    points = points_of(system.plot(values={"f": "cos(x)"}))
    assert all(y == pytest.approx(math.exp(math.sin(x))) for x, y in points) and points[-1][0] > 12


def test_a_trajectory_stops_where_its_equation_is_singular():
    points = points_of(DifferentialSystem("y*y' = -x, y(3) = 4").plot(xrange=(-9, 9)))
    assert all(x * x + y * y == pytest.approx(25) and y >= 0 for x, y in points)
    assert points[0][0] < -4.99 and points[-1][0] > 4.99


@pytest.mark.parametrize(
    ("text", "options", "error", "message"),
    [
        (LOGISTIC, {"kind": "slope"}, InputError, "kind must be"),
        (LOGISTIC, {"xrange": (3, 1)}, InputError, "xrange must be two real numbers"),
        (LOGISTIC, {"trange": (0, 1)}, InputError, "trange is for"),
        (LOGISTIC, {"unknown": "z"}, InputError, "z is not an unknown"),
        (DAMPED, {"kind": "field"}, UnsupportedError, "one equation of first order"),
        ("y' = a*y, y(0) = 1", {}, InputError, "number for a"),
    ],
)
def test_bad_options(text, options, error, message):
    for result in (DifferentialSystem(text), DifferentialSystem(text).solve()):
        with pytest.raises(error, match=message):
            result.plot(**options)


@pytest.mark.parametrize(
    ("text", "error", "message"),
    [
        ("y'' = x*y", UnsupportedError, "autonomous system"),
        ("y'' = y, y(0) = 1", InputError, "initial value of y'"),
        ("y'' = y, y(0) = 1, y(1) = 0", UnsupportedError, r"solve\(\).plot\(\)"),
        ("x*y' = y, y(0) = 0", UnsupportedError, "singular at the initial point"),
        ("y' = sqrt(y), y(0) = -1", UnsupportedError, "no real solution"),
        ("u' = v + w, v' = u", UnsupportedError, "as many equations as unknowns"),
    ],
)
def test_what_a_system_does_not_draw(text, error, message):
    with pytest.raises(error, match=message):
        DifferentialSystem(text).plot()


def test_constants_are_checked():
    with pytest.raises(InputError, match="one for each of c1, c2"):
        plot("y'' = y", [(1, 2, 3)])


@pytest.mark.parametrize("kind", ["graph", "phase", "field"])
def test_a_picture_is_saved_after_its_way_from_another_process(kind, tmp_path):
    text = DAMPED if kind == "phase" else LOGISTIC
    picture = plot(text, kind=kind, timeout=600)
    picture.save(str(tmp_path / "picture.png"))
    assert window_of(picture) == window_of(plot(text, kind=kind))
    assert (tmp_path / "picture.png").stat().st_size > 5000


@pytest.mark.parametrize("text", ["y' = (y - 3)^2", "y' = (3 - y)^3", "u' = (u - 1)^2, v' = -v"])
def test_a_multiple_equilibrium_is_not_classified(text):
    picture = DifferentialSystem(text).plot(kind="phase" if "," in text else "field")
    assert legends(picture) == ["equilibrium"] and window_of(picture)[0][1] < 10


def test_an_overflow_in_the_equation_is_no_end():
    picture = DifferentialSystem("y' = -y + exp(-x), y(0) = 0").plot()
    assert 5 < window_of(picture)[0][1] < 15
    (line,) = lines_of(DifferentialSystem("y' = exp(-x^2), y(0) = 0").plot(xrange=(0, 40)))
    assert line[-1] == pytest.approx((40, math.sqrt(math.pi) / 2))


def test_a_late_pulse_is_not_stepped_over():
    (line,) = lines_of(DifferentialSystem("y' = exp(-(x - 12)^2), y(0) = 0").plot(xrange=(0, 20)))
    assert line[-1] == pytest.approx((20, math.sqrt(math.pi)))


def test_a_saddle_has_its_four_separatrices():
    lines = lines_of(DifferentialSystem("u' = u + v, v' = 4*u + v").plot())
    straight = [line for line in lines if all(abs(v * v - 4 * u * u) < 1e-6 for u, v in line)]
    ends = [max(line, key=lambda point: abs(point[0])) for line in straight]
    assert len({(u > 0, v > 0) for u, v in ends if abs(u) > 2}) == 4
