"""Jacobi's functions, Legendre's integrals and periods, against SciPy and mpmath."""

import pickle
from math import cos, pi, sin, sqrt

import mpmath
import pytest
from sage.rings.complex_arb import ComplexBallField
from scipy.integrate import quad, solve_ivp

from sage_aode import DifferentialSystem, InputError, UndecidedError, load_answer
from sage_aode.functions import CATALOGUE


def solve(text):
    return DifferentialSystem(text).solve()


def flow(field, start, time):
    found = solve_ivp(lambda _, s: field(*s), (0, time), start, "DOP853", rtol=1e-12, atol=1e-13)
    return [*found.y[:, -1]]


def close(value):
    return pytest.approx(value, rel=1e-7, abs=1e-7)


def assert_least_period(period, field, start):
    time = float(period)
    assert flow(field, start, time) == close(start)
    assert all(flow(field, start, time / n) != close(start) for n in (2, 3, 5))


@pytest.mark.parametrize("name", ["sn", "cn", "dn"])
@pytest.mark.parametrize("m", [0, 0.25, 0.999, 1, 3, -2, 2 + 1j, 0.5 - 2j])
def test_the_balls_are_right_for_each_parameter(name, m):
    field = ComplexBallField(100)
    for z in (0.375, -11.5, 0.5 + 0.25j):
        found = CATALOGUE[f"jacobi_{name}"].ball(field(z.real, z.imag), field(m.real, m.imag))
        assert complex(found) == close(complex(mpmath.ellipfun(name, z, m=m)))
        assert found.rad() < 1e-20


# The force, its Python form, the initial values, and a function that the books use.
OSCILLATORS = [
    ("-y - y^3", lambda y: -y - y**3, 1, 0, "cn"),
    ("-y - y^3", lambda y: -y - y**3, 0, -1, "cn"),
    ("-y - 2*y^3", lambda y: -y - 2 * y**3, 1, 2, "cn"),
    ("y^3 - y", lambda y: y**3 - y, 0.5, 0, "sn"),
    ("2*y^3 - 5*y", lambda y: 2 * y**3 - 5 * y, 0, 2, "sn"),
    ("y - y^3", lambda y: y - y**3, 1.25, 0, "dn"),
    ("y - y^3", lambda y: y - y**3, -0.5, 0, "dn"),
    ("y - y^3", lambda y: y - y**3, 2, 0, "cn"),
    ("1 - (y - 1)^3 - y", lambda y: 1 - (y - 1) ** 3 - y, 2, 0, "cn"),
    ("1 - 3*y^2", lambda y: 1 - 3 * y**2, 1, 0, "cn"),
    ("y - y^2", lambda y: y - y**2, 0.5, 0, "cn"),
    ("-sin(y)", lambda y: -sin(y), 0, 1, "sn"),
    ("-9.81*sin(y)", lambda y: -9.81 * sin(y), 3, 0, "sn"),
    ("-sin(y)", lambda y: -sin(y), 7, 0.5, "sn"),
    ("cos(y)", cos, 0, 0, "sn"),
    ("sin(y)*(2*cos(y) - 1)", lambda y: sin(y) * (2 * cos(y) - 1), 0, 1, "sn"),
]


@pytest.mark.parametrize(("text", "force", "y0", "v0", "name"), OSCILLATORS)
def test_an_oscillator_has_the_values_and_the_period_of_its_flow(text, force, y0, v0, name):
    found = solve(f"y'' = {text}, y(0) = {y0}, y'(0) = {v0}")
    (form,) = found
    assert found.is_complete() and f"jacobi_{name}" in form.relations()[0]
    assert "I" not in form.relations()[0] and form.kind() == "elliptic"

    def field(y, v):
        return v, force(y)

    assert form.value([-2, 7]) == close([flow(field, [y0, v0], t)[0] for t in (-2, 7)])
    assert_least_period(form.period(), field, [y0, v0])


@pytest.mark.parametrize(("y0", "v0"), [(0, 3), (3, -1), (0, 2), (0, 30)])
def test_a_pendulum_is_followed_over_the_top_and_has_no_period(y0, v0):
    (form,) = solve(f"y'' + sin(y) = 0, y(0) = {y0}, y'(0) = {v0}")
    assert "integral" not in form.relations()[0]
    assert form.value(4) == close(flow(lambda y, v: (v, -sin(y)), [y0, v0], 4)[0])
    with pytest.raises((InputError, UndecidedError), match="periodic"):
        form.period()


@pytest.mark.parametrize(
    "values", [(1, 1, 2), (1, -1, 0.5), (-1, 1, 1.25), (-1, 1, 0.5), (4, 0, 1)]
)
def test_one_formula_serves_every_regime_of_duffings_equation(values):
    (form,) = solve("y'' + a*y + b*y^3 = 0, y(0) = A, y'(0) = 0")
    (a, b, amplitude), given = values, dict(zip("abA", values))

    def field(y, v):
        return v, -a * y - b * y**3

    assert form.value(3, given) == close(flow(field, [amplitude, 0], 3)[0])
    assert_least_period(form.period(given), field, [amplitude, 0])


@pytest.mark.parametrize("start", [(1, 0, 1), (0, 1, 1), (3, 1, 0), (1, -2, 3)])
def test_a_rigid_body(start):
    values = ", ".join(f"{v}(0) = {q}" for v, q in zip("uyz", start))
    found = solve(f"u' = -y*z, 2*y' = 2*u*z, 3*z' = -u*y, {values}")

    def field(u, y, z):
        return -y * z, u * z, -u * y / 3

    assert found.is_complete()
    assert [found[0].value(2, unknown=v) for v in "uyz"] == close(flow(field, start, 2))
    assert_least_period(found[0].period(), field, [*start])


@pytest.mark.parametrize(
    ("text", "relations"),
    [
        ("y'^2 = (1 - y^2)*(1 - k^2*y^2), y(0) = 0", ["y = jacobi_sn(x, k^2)"]),
        ("y'^2 = (1 - y^2)*(1 - m + m*y^2)", ["y = jacobi_cn(x + c, m)"]),
        ("y'^2 = (1 - y^2)*(y^2 - 1 + m), y(0) = 1", ["y = jacobi_dn(x, m)"]),
        ("y'^2 = 4*y^3 - g*y - h", ["y = wp(x + c, g, h)"]),
        ("y' = z, z' = -sin(y), y(0) = 0, z(0) = 1", ["y = 2*asin(jacobi_sn(x, 1/4)/2)"]),
        ("y''' + 6*y*y' = 0, y(0) = 1, y'(0) = 0, y''(0) = -2", ["y = jacobi_cn(x, 1/2)^2"]),
    ],
)
def test_the_defining_equations_give_the_functions_themselves(text, relations):
    found = solve(text)
    assert found.is_complete() and found[0].relations()[:1] == relations


def test_a_turning_point_has_its_equilibrium_too():
    found = solve("y'^2 = (1 - y^2)*(4 - y^2), y(0) = 1")
    assert found.is_complete() and sorted(s.kind() for s in found) == ["constant", "elliptic"]
    assert found[0].value(1) == close(flow(lambda y, v: (v, 2 * y**3 - 5 * y), [1, 0], 1)[0])


def test_an_orbit_with_poles_ends_at_the_quarter_period():
    (form,) = solve("y'' = 2*y^3, y(0) = 1, y'(0) = 0")
    end = float(mpmath.ellipk(0.5)) / sqrt(2)
    assert form.interval() == close((-end, end))


def test_an_answer_is_stored_and_exported():
    found = solve("y'' + y + 2*y^3 = 0, y(0) = 1, y'(0) = 2")
    assert load_answer(found.to_json()) == found == pickle.loads(pickle.dumps(found))
    assert load_answer(found.to_json()).verify()
    assert complex(found[0].explicit()["y"].subs(x=0.5).n()) == close(found[0].value(0.5))
    assert r"\operatorname{cn}" in found[0]._latex_() and "elliptic_f" in str(found[0].to_sympy())


@pytest.mark.parametrize(
    ("text", "integrand", "end"),
    [
        ("1/sqrt(1 - sin(x)^2/4)", lambda x: 1 / sqrt(1 - sin(x) ** 2 / 4), 9),
        ("sqrt(9*sin(x)^2 + cos(x)^2)", lambda x: sqrt(9 * sin(x) ** 2 + cos(x) ** 2), -7),
        ("1/sqrt(1 + 2*cos(x))", lambda x: 1 / sqrt(1 + 2 * cos(x)), 2),
        ("sqrt(3 + 2*sin(x))", lambda x: sqrt(3 + 2 * sin(x)), 8),
        ("1/sqrt(1 - x^4)", lambda x: 1 / sqrt(1 - x**4), 0.9),
        ("x^2/sqrt(1 - x^4)", lambda x: x * x / sqrt(1 - x**4), -0.9),
        ("sqrt((4 - x^2)/(1 - x^2))", lambda x: sqrt((4 - x * x) / (1 - x * x)), 0.5),
        ("1/sqrt((1 + x^2)*(4 + x^2))", lambda x: 1 / sqrt((1 + x * x) * (4 + x * x)), 5),
        ("sqrt(1 + x^4)", lambda x: sqrt(1 + x**4), -3),
        ("1/sqrt(x*(1 - x)*(2 - x))", lambda x: 1 / sqrt(x * (1 - x) * (2 - x)), 0.5),
    ],
)
def test_an_elliptic_integral_has_the_value_of_the_quadrature(text, integrand, end):
    (form,) = solve(f"y' = {text}, y(0) = 0")
    wanted = quad(integrand, 0, end)[0]
    assert "elliptic_" in form.relations()[0] and "integral" not in form.relations()[0]
    assert form.value(end) == close(wanted)
    assert complex(form.to_sympy()[0].rhs.subs("x", end).n()) == close(wanted)


@pytest.mark.parametrize(
    ("text", "values", "period"),
    [
        ("y'' + k^2*y = 0", {"k": -4}, pi / 2),
        ("y'' + y = cos(2*x/3)", None, 6 * pi),
        ("y'' + y' + y = cos(x)", {"c1": 0, "c2": 0}, 2 * pi),
        ("y' = 1 + y^2", None, pi),
        ("y' = I*y", None, 2 * pi),
        ("y = sin(x)^4 + cos(x)^4", None, pi / 2),
        ("y = sin(20*x) + cos(30*x)", None, pi / 5),
        ("y' = sin(x)*cos(x)*y", None, pi),
        ("y*y' = cos(x), y(0) = 3", None, 2 * pi),
        ("y' = 2*cos(2*x), z' = 3*cos(3*x)", None, 2 * pi),
        ("y'^2 = 4*y*(1 - y)*(1 - m*y)", {"m": 0.25}, 2 * float(mpmath.ellipk(0.25))),
        ("y'^2 = 4*y^3 - 4*y", None, sqrt(2) * float(mpmath.ellipk(0.5))),
        ("y'^2 = 4*y^3 - 4", None, 2 * quad(lambda t: (3 + 3 * t**2 + t**4) ** -0.5, 0, 1e999)[0]),
    ],
)
def test_the_period_is_the_least(text, values, period):
    assert float(solve(text)[0].period(values)) == close(period)


@pytest.mark.parametrize(
    ("text", "error", "words"),
    [
        ("y' = 0", InputError, "constant"),
        ("y' = y", InputError, "not periodic"),
        ("y'' + y = cos(x)", InputError, "not periodic"),
        ("y'' + 2*y = cos(x)", InputError, "not periodic"),
        ("y' = 3 + cos(y), y(0) = 0", InputError, "not periodic"),
        ("y'' + sin(y) = 0, y(0) = 0, y'(0) = 3", InputError, "not periodic"),
        ("y' = sqrt(1 - y^2), y(0) = 0", UndecidedError, "may end"),
        ("y*y' = cos(x), y(0) = 1", UndecidedError, "one branch"),
        ("y^5 + y = sin(x)", UndecidedError, "implicitly"),
    ],
)
def test_a_missing_period_has_its_reason(text, error, words):
    with pytest.raises(error, match=words):
        solve(text)[0].period()


@pytest.mark.parametrize("values", [{"q": 1}, {"k": "1 +"}, {"k": float("nan")}, {"k": [1]}])
def test_bad_values_for_a_period_are_refused(values):
    with pytest.raises(InputError):
        solve("y'' + k*y = 0")[0].period(values)
