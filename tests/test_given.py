"""``solve()`` with given functions, checked by SymPy and SciPy with formulas in their place."""

import math
import re

import pytest
import sympy
from scipy.integrate import quad, solve_ivp

from sage_aode import DifferentialSystem, UndecidedError, UnsupportedError

X, Y, S = sympy.symbols("x y s")
FORMULAS = {
    "f": 2 + sympy.sin(S),
    "g": 1 + S + S**2 / 3,
    "h": sympy.exp(S / 3) + S / 5,
    "F": 4 + sympy.cos(S) + S**2,
}
NUMBERS = {"a": sympy.Rational(3, 7), "b": sympy.Rational(5, 4), "n": sympy.Rational(5, 2)}


def solve(text, unknowns="y"):
    return DifferentialSystem(text, unknowns=unknowns).solve()


def expression(text):
    """Read a text with SymPy alone. Each indefinite integral begins at 1, and y' is y_1."""

    def integral(f, v, *limits):
        dummy = sympy.Dummy()
        return sympy.Integral(sympy.sympify(f).subs(v, dummy), (dummy, *(limits or (1, v))))

    names = {**NUMBERS, "integral": integral, "y_0": Y}
    for name, formula in FORMULAS.items():
        names |= {f"{name}_{k}": sympy.Lambda(S, formula.diff(S, k)) for k in range(4)}
    text = re.sub(r"\b([fghFy])('*)(?!\w)", lambda m: f"{m[1]}_{len(m[2])}", text)
    left, right = text.split("=")
    return sympy.sympify(f"{left} - ({right})", names)


def number(f, values):
    """Evaluate an expression, with SciPy's quadrature for its integrals."""
    values = dict(values)
    for k, part in enumerate(outer_integrals(f)):
        ((dummy, *ends),) = part.limits[-1:]
        inner = (
            sympy.Integral(part.function, *part.limits[:-1]) if part.limits[1:] else part.function
        )
        lower, upper = (number(end, values) for end in ends)
        symbol = sympy.Symbol(f"integral_{k}_{len(values)}")
        values[symbol] = quad(lambda s: number(inner, values | {dummy: s}), lower, upper)[0]  # noqa: B023
        f = f.xreplace({part: symbol})
    return float(f.xreplace(values))


def outer_integrals(f):
    if isinstance(f, sympy.Integral):
        return [f]
    return [*dict.fromkeys(part for argument in f.args for part in outer_integrals(argument))]


def trajectory(equation, x0, values, x1):
    """Return y(x1) by SciPy, for an equation that is linear in its highest derivative."""
    jets = [Y, *sympy.symbols(f"y_1:{len(values) + 1}")]
    f = expression(equation)
    slope = sympy.lambdify([X, *jets[:-1]], -f.subs(jets[-1], 0) / f.diff(jets[-1]))
    found = solve_ivp(lambda x, y: [*y[1:], slope(x, *y)], (x0, x1), values, rtol=1e-11, atol=1e-12)
    return found.y[0, -1]


@pytest.mark.parametrize(
    ("equation", "relation"),
    [
        (
            "y' + f(x)*y = g(x)",
            "y = (c + integral(g(x)*exp(integral(f(x), x)), x))*exp(-integral(f(x), x))",
        ),
        ("y' = f(x)*g(y)", "integral(f(x), x) - integral(1/g(y), y) = c"),
        ("y' + f'(x)*y = f(x)*f'(x)", "y = c*exp(-f(x)) + f(x) - 1"),  # Kamke 1.10
        ("y' = f'(x)*g(x) + f(x)*g'(x)", "y = f(x)*g(x) + c"),
        ("y' = f'(g(x))*g'(x)", "y = f(g(x)) + c"),
        ("y' = f'(x)*log(f(x))", "y = (log(f(x)) - 1)*f(x) + c"),
        ("y' = log(f(x))", "y = integral(log(f(x)), x) + c"),
        ("y = x*y' + f(y')", "y = c*x + f(c)"),
        ("h^(1,0)(x, y) + h^(0,1)(x, y)*y' = 0", "h(x, y) = c"),
        ("y'' = f(x)", "y = c1 + c2*x + x*integral(f(x), x) - integral(x*f(x), x)"),
    ],
)
def test_the_formulas_of_a_first_course(equation, relation):
    assert solve(equation)[0].relations() == [relation]


@pytest.mark.parametrize(
    "equation",
    [
        "y' = F(y/x)",
        "y' = F(a*x + b*y)",
        "y' = 2*x + F(y - x^2)",
        "x*y' = y*f(x^a*y^b)",  # Kamke 1.127
        "y' = y/x + g(x)*F(y/x)",
        "(y*f(x^2 + y^2) - x)*y' + x*f(x^2 + y^2) + y = 0",  # 1.365, with a rotation
        "y' = y/(x*(F(x*y)*y - 1))",
        "y' = (f(x)*g(y))^a",
        "y' = f(x)^(1 - n)*g'(x)*y^n + f'(x)*y/f(x) + f(x)*g'(x)",  # 1.54, a linear symmetry
        "y' = f'(x)*y/f(x) + f(x)*exp(y/f(x)) + y",
        "f'(y)*y' + f(y) = x",
        "y' = 1/(F(y) + x*g(y))",
    ],
)
def test_a_first_integral_is_constant_along_a_trajectory(equation):
    (relation,) = solve(equation)[0].relations()
    level = expression(relation.removesuffix("c") + "0")
    start, end = {X: 1, Y: 0.5}, {X: 0.95, Y: trajectory(equation, 1, [0.5], 0.95)}
    assert abs(number(level, start) - number(level, end)) < 1e-8
    assert abs(number(level, start) - number(level, end | {Y: end[Y] + 0.01})) > 1e-5


@pytest.mark.parametrize(
    ("equation", "values"),
    [
        ("y' + f(x)*y = g(x)", [2]),
        ("y' = f(x)*y + g(x)*y^3", [1]),
        ("y' = exp(f(x))*y", [1]),
        ("y' = f(x)*g(y)", [1]),
        ("y' = F(y/x)", [2]),
        ("y' = y^2 - f(x)^2 + f'(x)", [0]),  # by the search
        ("y' = y^2*f'(x)/g(x) - g'(x)/f(x)", [1]),  # Kamke 1.33
        ("y' + f(x)*sin(y) + (1 - f'(x))*cos(y) = f'(x) + 1", [0]),  # 1.80
        ("y'' = h(y)", [0, 1]),
        ("y'' + h(y)*y'^2 = 0", [1, 2]),
        ("y'' + g(x)*y' + h(y)*y'^2 = 0", [1, 2]),
        ("y*y'' = y'^2 + f(x)*y^2", [1, 2]),
        ("y'' + 2*y' + 5*y = f(x)", [0, 1]),
        ("x^2*y'' - x*y' + y = f(x)", [1, 0]),
        ("y'' = (f(x)^2 + f'(x))*y", [1, 0]),  # 2.29
        ("2*f(x)*y'' + f'(x)*y' + 2*y = 0", [1, 1]),  # by an integral as the variable
        ("y''' + y' + f(x)*(y'' + y) = 0", [1, 0, 1]),  # 3.23, a right factor
        ("y'' + f(x)*y' + f'(x)*y = 0", [1, 0]),  # a left factor
    ],
)
def test_a_solution_through_a_point_agrees_with_scipy(equation, values):
    conditions = [f"y{chr(39) * k}(1) = {value}" for k, value in enumerate(values)]
    forms = solve(", ".join([equation, *conditions]))
    (relation,) = forms[0].relations()
    gap, y = expression(relation), trajectory(equation, 1, values, 1.05)
    assert forms.is_complete() and abs(number(gap, {X: 1.05, Y: y})) < 1e-8
    assert abs(number(gap, {X: 1.05, Y: y + 0.01})) > 1e-5


def test_a_change_of_the_variable_gives_bessel_functions():
    equation = "y'' + (g'(x)/g(x) - g''(x)/g'(x))*y' + g'(x)^2*y = 0"
    assert solve(equation)[0].relations() == ["y = c1*bessel_J(0, g(x)) + c2*bessel_Y(0, g(x))"]


def test_a_rotating_system():
    (form,) = solve("y' = f(x)*z, z' = -f(x)*y, y(0) = 0, z(0) = 1", "y z")
    angle = "integral(f(s), s, 0, x)"
    assert form.relations() == [f"y = sin({angle})", f"z = cos({angle})"]


def test_a_system_that_is_one_equation_of_second_order():
    (form,) = solve("y' = z, z' = h(y), y(0) = 0, z(0) = 1", "y z")
    assert form.relations()[1] == "z = sqrt(1 + 2*integral(h(s), s, 0, y))"


def test_another_nonlinear_system_is_refused_by_name():
    with pytest.raises(UnsupportedError, match=r"given function f, solve\(\) takes only"):
        solve("y'^2 = f(x)*y*z, z' = y^2 + z^2", "y z")


def test_equilibria_are_listed_and_other_zeros_named():
    forms = solve("y' = h(y)")
    assert forms.is_complete() and forms[1].relations() == ["h(y) = 0"]
    forms = solve("y' = 2*x + F(y - x^2)")
    assert len(forms) == 1 and not forms.is_complete()
    assert forms.notes()[0].startswith("each curve on which F(y - x^2) vanishes is a solution")


def test_an_exponential_inside_and_outside_an_integral():
    (form,) = solve("x*y' = y*exp(x^3), y(0) = 0")  # y = c*x*exp(x^3/3 + x^6/12 + ...)
    ratio = form.value(0.1, {"c": 1}) / form.value(0.2, {"c": 1})
    assert abs(ratio - math.exp(-0.007 / 3 - 63e-6 / 12) / 2) < 1e-7


def test_a_pole_of_the_slope_leaves_no_gap():
    forms = solve("y' = y/(x*(F(x*y)*y - 1))")
    assert forms[1].relations() == ["y = 0"] and not any("missing" in n for n in forms.notes())


def test_a_branch_that_depends_on_a_given_function_is_noted():
    assert "positive" in solve("y' = g(x)/y, y(0) = f(0)").notes()[0]
    assert not solve("y' = g(x)/y, y(0) = 1").notes()


def test_an_empty_answer_says_that_it_is_generic():
    forms = solve("y' = f(x)/x, y(0) = 0")  # but y = x for f(x) = x
    assert not forms and "generic" in forms.notes()[0]


def test_greens_function():
    (relation,) = solve("y'' = f(x), y(0) = 0, y(1) = 0")[0].relations()
    y = 0.3**2 - math.sin(0.3) + 0.3 * (math.sin(1) - 1)  # for f = 2 + sin
    assert abs(number(expression(relation), {X: 0.3, Y: y})) < 1e-10


def test_fredholms_condition_is_named():
    forms = solve("y'' + y = f(x), y(0) = 0, y(pi) = 0")
    assert not forms and "integral(f(s)*sin(s), s, 0, pi) = 0" in forms.notes()[-1]


def test_limits_and_eigenvalues_are_refused_by_name():
    with pytest.raises(UnsupportedError, match="given function f"):
        solve("y'' = f(x), y(0) = 0, y(infinity) = 0")
    system = DifferentialSystem("y'' + k*f(x)*y = 0, y(0) = 0, y(1) = 0", unknowns="y")
    with pytest.raises(UnsupportedError, match="given function f"):
        system.solve(special="k")


@pytest.mark.parametrize("equation", ["y' = y^2 + f(x)", "y' = h(x, y)", "y'' + f(x)*sin(y) = 0"])
def test_a_general_equation_is_undecided(equation):
    with pytest.raises(UndecidedError):
        solve(equation)


@pytest.mark.parametrize(
    ("equation", "values"),
    [("y' + sin(x^3)*y = exp(x^3)", [1]), ("y*y'' = y'^2 + sin(x^3)*y^2", [1, 2])],
)
def test_nested_integrals_and_scalings_serve_known_functions_too(equation, values):
    conditions = [f"y{chr(39) * k}(1) = {value}" for k, value in enumerate(values)]
    (form,) = solve(", ".join([equation, *conditions]))
    assert abs(form.value(1.25) - trajectory(equation, 1, values, 1.25)) < 1e-8
