"""Inverse circular functions, named integrals and Lambert's function, in and out of ``solve()``."""

import math
import pickle

import mpmath
import pytest
import sympy
from scipy.integrate import solve_ivp
from scipy.special import erf, expi, lambertw, sici

from sage_aode import DifferentialSystem, UndecidedError, UnsupportedError, load_answer

X = sympy.Symbol("x")


def solve(text):
    return DifferentialSystem(text).solve()


@pytest.mark.parametrize(
    ("integrand", "integral"),
    [
        ("exp(x^2)", "sqrt(pi)*erfi(x)/2"),
        ("exp(x)/x", "Ei(x)"),
        ("exp(x^2)/x", "Ei(x^2)/2"),
        ("2^x/x", "Ei(x*log(2))"),
        ("sin(x)/x", "sin_integral(x)"),
        ("cos(3*x)/x", "cos_integral(3*x)"),
        ("sin(x + 1)/x", "sin(1)*cos_integral(x) + cos(1)*sin_integral(x)"),
        ("exp(x)*sin(x)/x", "integral(sin(x)*exp(x)/x, x)"),
    ],
)
def test_named_integrals_come_out(integrand, integral):
    (form,) = solve(f"y' = {integrand}")
    assert form.relations() == [f"y = {integral} + c"] and form.kind() == "quadrature"
    gap = form.to_sympy()[0].rhs.diff(X) - sympy.sympify(integrand)
    assert abs(gap.subs(X, 0.7).evalf()) < 1e-12


def test_a_gaussian_with_a_cosine_has_error_functions():
    (form,) = solve("y'' - 4*x*y' + (4*x^2 - 1)*y = exp(x)")  # Kamke 2.49
    y = form.to_sympy()[0].rhs.subs({"c1": 1, "c2": 2})
    gap = y.diff(X, 2) - 4 * X * y.diff(X) + (4 * X**2 - 1) * y - sympy.exp(X)
    assert "erf" in str(form) and abs(gap.subs(X, 0.7).evalf()) < 1e-12


@pytest.mark.parametrize(
    ("right", "slope", "x0", "y0"),
    [
        ("(1 + y^2)*atan(y)", lambda x, y: (1 + y * y) * math.atan(y), 0, 1),
        ("1/asin(y)", lambda x, y: 1 / math.asin(y), 0, 0.75),
        ("atan(y)", lambda x, y: math.atan(y), 0, -2),
        ("acos(x)*y", lambda x, y: math.acos(x) * y, 0, 1),
        ("asinh(x) + atanh(x)", lambda x, y: math.asinh(x) + math.atanh(x), 0, 0),
        ("exp(y^2)*erf(y)", lambda x, y: math.exp(y * y) * erf(y), 0, 0.25),
        ("Ei(x)", lambda x, y: expi(x), -1, 0),
        ("Si(x)*y", lambda x, y: sici(x)[0] * y, 0, 1),
        ("lambert_w(x)/x", lambda x, y: lambertw(x).real / x, 1, 0),
        ("lambert_w(y)", lambda x, y: lambertw(y).real, 0, -0.25),
        ("1/x - y", lambda x, y: 1 / x - y, -1, 0),
        ("cos(x)/x", lambda x, y: math.cos(x) / x, -1, 0),
        ("y*exp(-y)", lambda x, y: y * math.exp(-y), 0, -1),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_values_agree_with_an_integrator(right, slope, x0, y0):
    forms = solve(f"y' = {right}, y({x0}) = {y0}")
    assert len(forms) == 1 and forms.is_complete() and forms.verify()
    assert load_answer(forms.to_json()) == forms == pickle.loads(pickle.dumps(forms))
    for x in x0 - 0.125, x0 + 0.125:
        path = solve_ivp(lambda t, y: [slope(t, y[0])], (x0, x), [y0], rtol=1e-12, atol=1e-14)
        assert complex(forms[0].value(x)) == pytest.approx(path.y[0, -1], abs=1e-9)


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("y' = (1 - cos(x))/x", lambda x: mpmath.euler + mpmath.log(x) - mpmath.ci(x)),
        ("y' = sinh(x)/x", mpmath.shi),
        ("y' + y = (1 - exp(-2*x))/x", lambda x: 2 * mpmath.shi(x) * mpmath.exp(-x)),
    ],
)
def test_a_named_integral_may_be_infinite_at_the_point(text, wanted):
    (form,) = solve(f"{text}, y(0) = 0")
    found = form.to_sympy()[0].rhs.subs(X, 0.5).evalf()
    assert complex(found) == pytest.approx(complex(wanted(0.5)))


@pytest.mark.parametrize("right", ["(1 + y^2)*atan(y)", "sqrt(1 - y^2)*asin(y)", "lambert_w(y)"])
def test_the_zero_of_an_argument_is_no_branch_point(right):
    forms = solve(f"y' = {right}, y(0) = 0")
    assert [form.relations() for form in forms] == [["y = 0"]] and forms.is_complete()


@pytest.mark.parametrize(
    "zero",
    [
        "asin(x) + acos(x) - pi/2",
        "atan(100*x) + atan(1/(100*x)) - pi/2",
        "atan(a) + atan(1/a) - pi/2",
        "asin(x) - atan(x/sqrt(1 - x^2))",
        "atanh(x) + I*atan(I*x)",
        "exp(2*I*atan(x)) - (1 + I*x)/(1 - I*x)",
        "erf(I*x) - I*erfi(x)",
        "Ei(I*x) - Ci(x) - I*Si(x) - I*pi/2",
        "lambert_w(-x*exp(-x)) + x",
        "lambert_w(2*log(2)) - log(2)",
        "4*atan(1/5) - atan(1/239) - pi/4",
    ],
)
def test_nothing_is_divided_by_a_hidden_zero(zero):
    with pytest.raises(UndecidedError, match="a relation seems to bind"):
        solve(f"({zero})*y' = y")


@pytest.mark.parametrize(
    "zero", ["sin(asin(x)) - x", "lambert_w(x)*exp(lambert_w(x)) - x", "asin(1/2) - pi/6"]
)
def test_a_known_zero_is_used(zero):
    assert [form.relations() for form in solve(f"({zero})*y' = y")] == [["y = 0"]]


@pytest.mark.parametrize(
    "right", ["erf(10*x) + erf(20*x)", "Si(x) + Ci(x) + Ei(x) + Ei(-x)", "exp(atan(x)) + asin(1/3)"]
)
def test_independent_functions_are_not_refused(right):
    (form,) = solve(f"y' = {right}")
    gap = form.to_sympy()[0].rhs.diff(X) - sympy.sympify(right)
    assert abs(gap.subs(X, 0.1).evalf()) < 1e-12


def test_notes_and_refusals_name_the_function_as_it_was_written():
    assert solve("y' = asin(y) - 2").notes() == ("asin(y) stands for any continuous branch",)
    with pytest.raises(UnsupportedError, match=r"^erf\(y\) is transcendental"):
        DifferentialSystem("y' = erf(y)").thomas_decomposition()


@pytest.mark.parametrize("f", ["atan(x)", "erf(x)", "Ei(x)", "Si(x)", "LambertW(x)"])
def test_an_eliminated_function_solves_the_equation(f):
    found = DifferentialSystem(f"u' = 1, y = {f.replace('x', 'u')}").eliminate("y")
    equation, *_ = found.to_sympy()
    residual = equation.lhs.subs(sympy.Function("y")(X), sympy.sympify(f)).doit()
    assert equation.lhs != 0 and abs(residual.subs(X, 0.7).evalf()) < 1e-12
