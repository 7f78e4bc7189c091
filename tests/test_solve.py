"""Closed forms: what is printed, what is proved, and what the check rejects."""

import cmath
import copy
import json
import math
import subprocess
import sys

import mpmath
import pytest
import sympy
from sage.misc.latex import latex

from sage_aode import DifferentialSystem, InputError, UndecidedError, UnsupportedError, load_answer

X = sympy.Symbol("x")
POINT = sympy.Rational(7, 5)


def solve(text, **options):
    return DifferentialSystem(text, **options).solve()


def relations(text):
    return [", ".join(form.relations()) for form in solve(text)]


def residuals(text, form):
    """Put explicit formulas into the equations with SymPy, at numbers for all symbols."""
    values = {relation.lhs: relation.rhs for relation in form.to_sympy()}
    for equation in DifferentialSystem(text).to_sympy():
        if isinstance(equation, sympy.Eq):
            gap = (equation.lhs - equation.rhs).subs(values).doit()
            names = sorted(gap.free_symbols - {X}, key=str)
            numbers = {name: sympy.Rational(2 + k, 7) for k, name in enumerate(names)}
            numbers |= {name: 3 for name in names if str(name) in form.integers()}
            yield abs(complex(gap.subs(numbers).subs(X, POINT)))


# Each list has all solutions, as the textbooks give them.
COMPLETE = {
    "y' = r*y*(1 - y/k)": ["y = k/(1 + c*exp(-r*x))", "y = 0"],
    "y' = 1 + y^2": ["y = tan(x + c)", "y = I", "y = -I"],
    "y' = y^2": ["y = 1/(c - x)", "y = 0"],
    "y'^2 + y^2 = a^2": ["y = a*sin(x + c)", "y = -a", "y = a"],
    "y' = sqrt(y)": ["y = (x + c)^2/4", "y = 0"],
    "x*y' = y + x*y^2": ["y = 2*x/(c - x^2)", "y = 0"],
    "y' + 2*y = sin(x)": ["y = c*exp(-2*x) + (2*sin(x) - cos(x))/5"],
    "y = x*y' + y'^2": ["y = c*(x + c)", "y = -x^2/4"],
    "y' = -x/y": ["y = sqrt(c - x^2)", "y = -sqrt(c - x^2)"],
    "y' = exp(-x^2)": ["y = sqrt(pi)*erf(x)/2 + c"],
    "y' = tan(x)": ["y = c - log(cos(x))"],
    "sin(x)*y' = 1": ["y = log(tan(x/2)) + c"],
    "y' + y = exp(-x)": ["y = c*exp(-x) + x*exp(-x)"],
    "sin(y) = 0": ["y = n*pi"],
    "sin(y) = sin(x)": ["y = x + 2*n*pi", "y = pi - x + 2*n*pi"],
    "y' = x^a*y": ["y = c*exp(x^(a + 1)/(a + 1))"],
    "y' = exp(x) + (y - exp(x))^2": ["y = 1/(c - x) + exp(x)", "y = exp(x)"],
    "x*y' = y*(log(x*y) - 1)": ["y = exp(c*x)/x"],
    "(y' - 1)*(y' - y) = 0": ["y = x + c", "y = c*exp(x)"],
    "y'^2 = 2*y^2": ["y = c*exp(sqrt(2)*x)", "y = c*exp(-sqrt(2)*x)"],
    "y'' + y = sin(x)": ["y = c1*cos(x) + c2*sin(x) - x*cos(x)/2"],
    "x^2*y'' + x*y' + y = 0": ["y = c1*cos(log(x)) + c2*sin(log(x))"],
    "x*y'' + 2*y' + x*y = 0": ["y = c1*cos(x)/x + c2*sin(x)/x"],
    "y' = z, z' = -y": ["y = c1*cos(x) + c2*sin(x), z = c2*cos(x) - c1*sin(x)"],
    "y' = z, z' = -y, y^2 + z^2 = 1": ["y = sin(x + c), z = cos(x + c)"],
    "y' = y, y'' = 0": ["y = 0"],
    "y' = 1, y'' = 1": [],
}


@pytest.mark.parametrize("text", COMPLETE)
def test_textbook_answers(text):
    forms = solve(text)
    assert sorted(", ".join(form.relations()) for form in forms) == sorted(COMPLETE[text])
    assert forms.is_complete()
    assert all(gap < 1e-10 for form in forms for gap in residuals(text, form))


@pytest.mark.parametrize(
    ("text", "constants"),
    [
        ("y' = 1 + x*y - y^2", 1),
        ("y'^3 - 3*y'^2 = 9*y^4 + 12*y^2", 1),
        ("y'^2 = y^2*(1 - y^2)", 1),
        ("x^2*(y' + y^2) + a*x*y + b = 0", 1),
        ("y' = x*sqrt(x^2 + y^2) + y/x", 1),
        ("x*y' = y + x*tan(y/x)", 1),
        ("cos(x)*y' = y^4 + y*sin(x)", 1),
        ("y' + y*tan(x) = y^3", 1),
        ("y'''' + y = x", 4),
        ("y''' = a*y + exp(x)", 3),
        ("y'''' + 2*y'' + y = cos(x)", 4),
        ("y'' + y = tan(x)", 2),
        ("(1 - x^2)*y'' - 2*x*y' + 2*y = 0", 2),
        ("u' = v - u, v' = w - v, w' = u - w + exp(x)", 3),
        ("y'' + y'^3 = 0", 2),
        ("y^3*y'' + 1 = 0", 2),
        ("x^2*(x + y)*y'' = (x*y' - y)^2", 2),
        ("x*y*y'' + x*y'^2 = y*y'", 2),
        ("2*y'*y''' = 3*y''^2", 3),
        ("y' = y^2, z' = y*z", 2),
    ],
)
def test_sympy_confirms_the_general_solution(text, constants):
    forms = solve(text)
    assert len(forms[0].constants()) == constants
    assert all(gap < 1e-9 for form in forms for gap in residuals(text, form))


def test_a_sum_over_roots_solves_a_linear_equation():
    (form,) = solve("y''' + y' + y = 0, y(0) = 1, y'(0) = 0, y''(0) = 0")
    exact = mpmath.odefun(lambda x, y: [y[1], y[2], -y[1] - y[0]], 0, [1, 0, 0])
    assert "rootsum" in str(form) and abs(form.value(2) - exact(2)[0]) < 1e-10


@pytest.mark.parametrize(
    ("text", "constants"),
    [
        ("(x^2*y - 1)*y' + x*y^2 = 1", 1),
        ("x*y' + y^3 + 3*x*y^2 = 0", 1),
        ("(x^2 + 1)*y' + (2*x*y - 1)*(y^2 + 1) = 0", 1),
        ("(x*cos(y) + cos(x))*y' = y*sin(x) - sin(y)", 1),
        ("y*y' = x*exp(x/y)", 1),
        ("y' = (x + y)/(x - y)", 1),
        ("x^4*y' = y^3 + x^2*y^2 + 2*x^3*y + x^6", 1),
    ],
)
def test_an_integral_is_constant_along_a_numerical_solution(text, constants):
    form, y = solve(text)[0], sympy.Function("y")(X)
    (equation, *_) = DifferentialSystem(text).to_sympy()
    (slope,) = sympy.solve(equation, y.diff(X))
    (relation,) = form.to_sympy()
    height = sympy.Symbol("height")
    path = mpmath.odefun(sympy.lambdify([X, height], slope.subs(y, height), "mpmath"), 2, 3.25)
    gap = (relation.lhs - relation.rhs).subs(y, height).subs("c", 1)
    if relation.lhs == y:
        (gap,) = sympy.solve(relation.subs(y, height), "c")
    levels = [complex(gap.subs({X: x, height: float(path(x))}).evalf()) for x in (2, 2.05)]
    assert len(form.constants()) == constants and cmath.isclose(*levels, rel_tol=1e-10)


@pytest.mark.parametrize(
    "text",
    [
        "y'^2 = 4*y^3 - 4*y",
        "y'^2 = 1 - y^4",
        "y'^2 = 2*y^4 + y + 1",
        "y'^3 = (y^2 - 1)^2",
        "y'^4 = (y - 1)^3*(y + 1)^2",
        "y'^3 + 3*y'^2 + y^6 = 4",
    ],
)
def test_curves_of_genus_one_have_elliptic_solutions(text):
    """The last four are not in normal form; three of them are from Briot and Bouquet's list."""
    form, h = solve(text)[0], 1e-5
    left, y, right = (complex(form.value(0.4 + k * h, {"c": 0.3})) for k in (-1, 0, 1))
    (equation,) = DifferentialSystem(text).to_sympy()
    unknown = sympy.Function("y")(X)
    terms = (equation.lhs - equation.rhs).subs(unknown.diff(X), "p").subs(unknown, "v").args
    values = [complex(t.subs({"p": (right - left) / (2 * h), "v": y})) for t in terms]
    assert form.kind() == "elliptic" and abs(sum(values)) < 1e-6 * sum(map(abs, values))


def test_the_last_resort_is_a_quadrature():
    assert relations("y'^2 = y^5 + 1")[0] == "integral(1/sqrt(y^5 + 1), y) - x = c"
    form = solve("y'^3 + y*y' + y^3 + y'^2*y^2 = 1")[0]
    assert form.kind() == "quadrature" and form.verify() and "where" in str(form)


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("y' = y*(1 - y), y(0) = 1/3", ["y = 1/(1 + 2*exp(-x))"]),
        ("y' = y*(1 - y), y(0) = 0", ["y = 0"]),
        ("y' = -x/y, y(0) = -1", ["y = -sqrt(1 - x^2)"]),
        ("y' = a*y, y(b) = k", ["y = k*exp(a*(x - b))"]),
        ("y' = sin(y), y(0) = 1", ["y = 2*atan(tan(1/2)*exp(x))"]),
        ("cos(x)*y' = 1, y(0) = 0", ["y = log(cos(x)/(1 - sin(x)))"]),
        ("y' = sqrt(y), y(0) = 1", ["y = (x + 2)^2/4"]),
        ("3*y^2*y' = 1, y(0) = -2", ["y = -(8 - x)^(1/3)"]),
        ("x*y' = exp(x), y(1) = 0", ["y = Ei(x) - Ei(1)"]),
        ("x*y' = exp(x^2 + x), y(1) = 0", ["y = integral(exp(s^2 + s)/s, s, 1, x)"]),
        ("y'' = y - 2*y^3, y(0) = 1, y'(0) = 0", ["y = 1/cosh(x)"]),
        ("y'' + y = 0, y(0) = 0", ["y = c*sin(x)"]),
        # Singular points.
        ("y'^2 = 4*y, y(0) = 0", ["y = x^2", "y = 0"]),
        ("y = x*y' + y'^2, y(2) = -1", ["y = 1 - x", "y = -x^2/4"]),
        ("x*y' = y, y(0) = 0", ["y = c*x"]),
        ("x*y' = y, y(0) = 1", []),
        ("x*y' = y + x, y(0) = 0", ["y = c*x + x*log(x)"]),
        ("x*y'' + 2*y' + x*y = 0, y(0) = 1", ["y = sin(x)/x"]),
    ],
)
def test_initial_conditions(text, wanted):
    assert relations(text) == wanted and solve(text).is_complete()


@pytest.mark.parametrize(
    ("text", "slope", "point"),
    [
        (
            "3*x*(x + 1)*y' + y = 6*x + 27",
            lambda x, y: (6 * x + 27 - y) / (3 * x * (x + 1)),
            (1, 0),
        ),
        (
            "2*y' = (3 - x^2)*y^2 + (x + 3)*y",
            lambda x, y: ((3 - x * x) * y + x + 3) * y / 2,
            (-1, 0),
        ),
        ("y' = y^2 + x*y", lambda x, y: y * y + x * y, (1, 2)),
        ("y' = y/x + sqrt(4 - y^2/x^2)", lambda x, y: y / x + (4 - y * y / x / x) ** 0.5, (1, 1)),
        ("y' = y + cos(x)^2*y^3", lambda x, y: y + mpmath.cos(x) ** 2 * y**3, (1, 1)),
        (
            "y' = 2*cos(x)^2*(1 + cos(y))",
            lambda x, y: 2 * mpmath.cos(x) ** 2 * (1 + mpmath.cos(y)),
            (1, sympy.Rational(1, 3)),
        ),
    ],
)
def test_constants_with_radicals_and_logarithms_in_them(text, slope, point):
    (form,) = solve(f"{text}, y({point[0]}) = {point[1]}")
    assert "for all" not in str(form)
    x, y = map(float, point)
    assert abs(form.value(x + 0.1) - mpmath.odefun(slope, x, y)(x + 0.1)) < 1e-8


def test_each_slope_at_the_point_has_its_solution():
    forms = solve("y = x*y'^2 + y'^3 + y', y(1) = 3")
    assert len(forms) == 3 and forms.is_complete()


def test_a_level_at_which_the_formula_has_no_value_is_listed():
    """The levels of (y^2 + x)/(y^2 + y + x^2) are quadratic in y, except for the level 1."""
    top, bottom = "(y^2 + x)", "(y^2 + y + x^2)"
    forms = solve(f"(2*y*y' + 1)*{bottom} = {top}*(2*y*y' + y' + 2*x)")
    through = DifferentialSystem(
        f"(2*y*y' + 1)*{bottom} = {top}*(2*y*y' + y' + 2*x), y(2) = -2"
    ).solve()
    assert forms.is_complete() and [abs(form.value(3) + 6) < 1e-12 for form in through] == [True]


def test_a_curve_that_splits_over_a_radical_keeps_its_solutions():
    forms = solve("y' = x*((y + x^2)^3 + y + x^2 + sqrt(a)) - 2*x")
    assert forms.is_complete() and [form.kind() for form in forms] == ["elementary", "rational"]


def test_separated_angles_give_a_tangent():
    text = "sin(2*x)*y' + sin(2*y) = 0"
    assert relations(text) == ["y = atan(c/tan(x)) + n*pi", "y = n*pi/2"]
    assert max(residuals(text, solve(text)[0])) < 1e-10


def test_a_pendulum_rests_in_all_positions():
    assert relations("y'' + sin(y) = 0")[1:] == ["y = n*pi"]


def test_a_constant_occurs_once_in_an_implicit_integral():
    (form,) = solve("(x*y' - y)*cos(y/x)^2 + x = 0")
    assert form.relations()[0] == "y/x + 2*log(x) + sin(2*y/x)/2 = c"


def test_an_elliptic_solution_through_a_point():
    (form,) = solve("y'' = 6*y^2, y(0) = 1, y'(0) = 0")
    exact = mpmath.odefun(lambda x, y: [y[1], 6 * y[0] ** 2], 0, [1, 0])
    assert form.kind() == "elliptic" and abs(form.value(0.5) - exact(0.5)[0]) < 1e-9


def test_an_implicit_solution_is_followed_from_its_point():
    (form,) = solve("y' = (x + y)/(x - y), y(0) = 1")
    exact = mpmath.odefun(lambda x, y: (x + y) / (x - y), 0, 1)
    assert abs(form.value(0.2) - exact(0.2)) < 1e-9
    with pytest.raises(UnsupportedError, match="implicitly"):
        form.explicit()
    with pytest.raises(UnsupportedError, match="no initial value"):
        solve("y' = (x + y)/(x - y)")[0].value(1, {"c": 0})


def test_without_a_general_solution_the_algebraic_one_is_tried():
    forms = solve("x*y'' + 2*y' + x*y^5 = 0, y(0) = 1, y'(0) = 0")
    assert abs(forms[0].value(1) - math.sqrt(3) / 2) < 1e-12 and not forms.is_complete()


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (
            "y' = y^2 + x^3 + 1",
            r"y = -w'/w turns it into w'' \+ \(x\^3 \+ 1\)\*w = 0",
        ),
        ("y' = y^3 + x", "no first integral up to degree 12"),
        ("y'' = 6*y^2 + x, y(0) = 1, y'(0) = 0", "no reduction.*power_series_solutions"),
        ("y'' + w^2*y = 0", "no formula for w"),
        ("y'' = sin(y) + sqrt(y), y(0) = 2, y'(0) = pi/3", "no reduction"),
    ],
)
def test_nothing_found_is_no_proof(text, reason):
    with pytest.raises(UndecidedError, match=reason):
        solve(text)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("y'' = (x^3 + 1)*y", "formal_solutions"),
        ("y'' = y^2", "special values"),
        ("x*y' = a*y^2, y(0) = 0", "not decided"),
        ("y' = y^2 + x*y^3", None),
    ],
)
def test_an_incomplete_answer_says_why(text, note):
    forms = solve(text)
    assert forms.is_complete() == (note is None) == forms.to_json()["result"]["complete"]
    assert note is None or (note in " ".join(forms.notes()) and "perhaps others" in str(forms))


def test_inequations_exclude_solutions_and_constants():
    assert str(solve("y' = y, y != 0")[0]) == "y = c*exp(x)\nfor all c where c != 0"
    assert relations("y' = y^2, y != 0") == ["y = 1/(c - x)"]


def test_names_avoid_those_of_the_system():
    assert relations("y' = c*y") == ["y = C*exp(c*x)"]
    assert "sqrt(-1)" in str(solve("I' = 1 + I^2")[1])
    assert relations("u' = u/t") == ["u = c*t"]


@pytest.mark.parametrize(
    ("text", "spoiled"),
    [
        ("y' = y", "y = c*exp(2*x)"),
        ("y' = y, y(0) = 2", "y = exp(x)"),
        ("y' = y, y != 0", "y = 0"),
        ("y' = 1 + y^2", "y = tan(x) + c"),
        ("y' = 1/y", "y^2 - x = c"),
        ("y' = 1/y", "x = c"),
        ("y' = 1/y", "y = 1/(x - x)"),
        ("y'^2 = 4*y^3 - 4*y", "y = wp(x + c, 4, 1)"),
        ("x*y' = exp(x)", "y = integral(exp(x), x) + c"),
        ("y' = 0", "y = integral(y*x, x) + c"),
        ("y' = y^3 + y + 1", "rootsum(log(y - r), r, r^3 + r + 1) - x = c"),
        ("a*y'^2 + y*y' = x", "x*y' = c"),
        ("a*y'^2 + y*y' = x", "a*y'^2 + y*y' - x = c"),
    ],
)
def test_the_check_rejects_a_spoiled_formula(text, spoiled):
    answer = solve(text).to_json()
    assert load_answer(answer).verify()
    answer["result"]["solutions"][0] |= {"relations": [spoiled], "constants": ["c"]}
    assert not load_answer(answer)[0].verify()


@pytest.mark.parametrize(
    "formula",
    [
        "y = __import__('os')",
        "y = open(x)",
        "y = q",
        "y = (x",
        "y = exp(x, x)",
        "y = integral(x, 1)",
        "y = " + "(" * 500 + "x" + ")" * 500,
        "y",
    ],
)
def test_a_stored_formula_stays_text(formula):
    answer = solve("y' = y").to_json()
    answer["result"]["solutions"][0]["relations"] = [formula]
    with pytest.raises(InputError):
        load_answer(answer)


def test_formulas_survive_their_text():
    for text in [*COMPLETE, "y' = y^3 + y + 1", "y'' = y^3", "x*y' + y^3 + 3*x*y^2 = 0"]:
        forms = solve(text)
        loaded = load_answer(json.dumps(forms.to_json()))
        assert loaded == forms == copy.copy(forms) and str(loaded) == str(forms)


def test_latex():
    assert r"\frac{k}{1 + c \exp\left(-r x\right)}" in latex(solve("y' = r*y*(1 - y/k)"))
    assert r"\int_{1}^{x}" in latex(solve("x*y' = exp(x^2 + x), y(1) = 0"))
    assert r"\sum_{r^{3} + r + 1 = 0}" in latex(solve("y' = y^3 + y + 1"))
    assert r"\wp\left(x + c" in latex(solve("y'^2 = y^3 + 1"))


def test_symbolic_formulas_differentiate_and_evaluate():
    y = solve("y'^2 = 4*y^3 - 4*y")[0].explicit()["y"]
    c, x = y.variables()
    assert abs(complex((y.diff(x) ** 2 - 4 * y**3 + 4 * y).subs({c: 0.0, x: 0.5}).n())) < 1e-9
    for text in ["y'^2 = y^5 + 1", "y' = y^3 + y + 1", "x*y' = exp(x), y(1) = 0", "y' = exp(x^2)"]:
        forms = solve(text)
        assert [*map(len, forms.to_symbolic())] == [*map(len, forms.to_sympy())]


def test_values_name_what_is_missing():
    (form,) = solve("y' = a*y")
    assert cmath.isclose(form.value(1, {"a": 1j, "c": 2}), 2 * cmath.exp(1j))
    with pytest.raises(InputError, match="needs a number for a"):
        form.value(1, {"c": 1})
    with pytest.raises(InputError, match="no value at 1"):
        solve("y' = y^2, y(0) = 1")[0].value(1)
    with pytest.raises(InputError, match="z is not an unknown"):
        form.value(1, {"a": 1, "c": 1}, "z")


@pytest.mark.parametrize(
    ("text", "gap"),
    [
        ("y' = 1 + y^2, y(0) = 0", lambda x, y: math.atan(y) - math.atan(math.tan(x))),
        ("(y^4 + 1)*y' = x, y(0) = 1", lambda x, y: (2 * y**5 + 10 * y - 5 * x**2 - 12) / 100),
    ],
)
def test_pictures_lie_on_the_solution(text, gap):
    points = [point for line in solve(text).plot() for point in line]
    assert len(points) > 50 and all(abs(gap(*point)) < 0.01 for point in points)


def test_a_picture_with_the_derivative_in_the_relation():
    assert len(solve("2*y'^2 + y*y' = x")[0].plot([1])) > 0


def test_the_command():
    command = [sys.executable, "-m", "sage_aode", "solve", "y' = y*(1 - y)", "y(0) = 1/3"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "y = 1/(1 + 2*exp(-x))" in done.stdout
