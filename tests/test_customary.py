"""Answers in their customary forms. SymPy and SciPy judge the printed text, and not the package."""

import cmath
import math
import random

import pytest
import sympy
from scipy.integrate import solve_ivp

from sage_aode import DifferentialSystem, load_answer
from sage_aode.engines.equations import Stated
from sage_aode.formulas import trees
from sage_aode.formulas.customary.writer import Customary
from sage_aode.solvers.closed import solver
from sage_aode.solvers.closed.customs.recasting import Listing
from sage_aode.solvers.closed.work import Solution, Work

X = sympy.Symbol("x")
JETS = sympy.symbols("y y1 y2 y3 y4")
NAMES = {"lambert_w": sympy.LambertW}
TENTHS = {"a": 7, "b": 13, "g": 9, "k": 6, "m": 11, "s": 8, "w": 17}
TENTHS |= {"c": 4, "c1": 8, "c2": 3, "c3": 12, "c4": 5}
NUMBERS = {name: sympy.Rational(n, 10) for name, n in TENTHS.items()}


def solve(text):
    return DifferentialSystem(text, unknowns="y").solve()


def formulas(text):
    return [form.relations()[0].removeprefix("y = ") for form in solve(text)]


def read(text):
    """Return a formula or the difference of two sides, with numbers for the parameters."""
    for k in (4, 3, 2, 1):
        text = text.replace("y" + "'" * k, f"y{k}")
    left, _, right = text.replace("^", "**").partition("=")
    return sympy.sympify(f"({left}) - ({right or 0})", NAMES | NUMBERS)


def residual(equation, formula, x):
    y = read(formula)
    jets = {jet: y.diff(X, k) for k, jet in enumerate(JETS)}
    return abs(complex(read(equation).subs(jets).subs(X, sympy.nsimplify(x)).evalf()))


def integrated(equation, values, x):
    """Return y(x) by SciPy, for an equation that is linear in its highest derivative."""
    order = len(values)
    (highest,) = sympy.solve(read(equation), JETS[order])
    slope = sympy.lambdify([X, *JETS[:order]], highest)
    start = [float(read(value)) for value in values]
    flow = solve_ivp(lambda t, y: [*y[1:], slope(t, *y)], (0, x), start, rtol=1e-11, atol=1e-13)
    return flow.y[0, -1]


def with_values(equation, values):
    conditions = (f"y{chr(39) * k}(0) = {value}" for k, value in enumerate(values))
    return ", ".join([equation, *conditions])


def assert_follows_the_flow(equation, values, formula):
    for x in (0.15, -0.15):
        printed = complex(read(formula).subs(X, sympy.nsimplify(x)).evalf())
        assert printed == pytest.approx(integrated(equation, values, x), abs=1e-8)


@pytest.mark.parametrize(
    ("equation", "values", "formula"),
    [
        ("y' = 32 - y^2/800", ["0"], "160*tanh(x/5)"),
        ("m*y' = m*g - k*y^2", ["0"], "g*tanh(sqrt(g*k/m)*x)/sqrt(g*k/m)"),
        ("y'' = g - k*y'^2", ["0", "0"], "log(cosh(sqrt(g*k)*x))/k"),
        ("y'' = sinh(y)", ["0", "2"], "2*atanh(sin(x))"),
        ("y' = 1 - sqrt(y)", ["1/4"], "(1 + lambert_w(-exp(-(x + 1)/2)/2))^2"),
        ("y'' = k^2*y", ["a", "b"], "a*cosh(k*x) + b*sinh(k*x)/k"),
        ("y'' = sqrt(1 + y'^2)/a", ["a", "0"], "a*cosh(x/a)"),
        ("y'' = y - 2*y^3", ["1", "0"], "1/cosh(x)"),
        ("y'' + exp(y) = 0", ["0", "0"], "-2*log(cosh(sqrt(2)*x/2))"),
        ("y'' = exp(y)", ["0", "0"], "-2*log(cos(sqrt(2)*x/2))"),
        ("y' = y*(1 - y)", ["1/2"], "1/(1 + exp(-x))"),
        ("y'' + 4*y' + 3*y = 0", ["1", "0"], "3*exp(-x)/2 - exp(-3*x)/2"),
        ("y'' + 25*y = cos(4*x)", ["0", "0"], "(cos(4*x) - cos(5*x))/9"),
        ("m*y'' + k*y = 0", ["a", "0"], "a*cos(sqrt(k/m)*x)"),
        ("y' = 1/(x - 3)", ["0"], "log(1 - x/3)"),
        ("y' = 1/(4 - x^2)", ["0"], "atanh(x/2)/2"),
        ("y' = 1/sqrt(x^2 + 4)", ["0"], "asinh(x/2)"),
        ("y' = k*y/(x - 5)", ["1"], "(1 - x/5)^k"),
        ("y' = y^(2/3)/(x^2 - 9)", ["2"], "(2^(1/3) - atanh(x/3)/9)^3"),
        ("y' = x^2*y^(2/3)", ["5"], "(x^3/9 + 5^(1/3))^3"),
        ("y' = -k*sqrt(y)", ["b"], "(sqrt(b) - k*x/2)^2"),
        ("y' = y^(1/3)", ["1"], "(2*x/3 + 1)^(3/2)"),
        ("y' = -x*sqrt(y)", ["1"], "(x^2 - 4)^2/16"),
        ("y' = -m*y/(k + y)", ["s"], "k*lambert_w(s*exp((s - m*x)/k)/k)"),
        ("y' = y^2 - y^3", ["1/100"], "1/(1 + lambert_w(99*exp(99 - x)))"),
        ("y' = y/(y - 1)", ["1/2"], "-lambert_w(-exp(-x - 1/2)/2)"),
    ],
)
def test_solution_through_a_point(equation, values, formula):
    assert formulas(with_values(equation, values)) == [formula]
    assert_follows_the_flow(equation, values, formula)


@pytest.mark.parametrize(
    ("equation", "formula"),
    [
        ("y'' = (x^2 + 1)*y", "c1*exp(x^2/2) + c2*erf(x)*exp(x^2/2)"),
        ("y'''' + 5*y'' + 4*y = 0", "c1*cos(x) + c2*sin(x) + c3*cos(2*x) + c4*sin(2*x)"),
        ("y'' + 4*y = 8*cos(x)^2", "c1*cos(2*x) + c2*sin(2*x) + 1 + x*sin(2*x)"),
        ("y' = 1/cosh(x)^2", "tanh(x) + c"),
        ("y' = 1 - y^2", "tanh(x + c)"),
        ("y'^2 = y^2*(1 - y)", "1/cosh(x/2 + c)^2"),
        ("y*y'' = 1 + y'^2", "cosh(c1*x + c2)/c1"),
        ("y'^2 = 1/y + y^2", "(sinh(3*x/2 + c)^2)^(1/3)"),
        ("y'^3 - 4*x*y*y' + 8*y^2 = 0", "c*(x - c)^2"),
        ("y'' = 2*y*y'", "c1*tan(c1*x + c2)"),
        ("y''*y^3 = 1", "sqrt(c1*(x + c2)^2 + 1/c1)"),
        ("y = x*y' - x^2*y''/2 + y''^2", "c2*x^2 + c1*x + 4*c2^2"),
        ("y' = y/(x + y)", "x/lambert_w(c*x)"),
        ("y' = 1/(1 + log(y))", "(x + c)/lambert_w(x + c)"),
        ("y' = 1/(1 + exp(y))", "x - lambert_w(exp(x + c)) + c"),
    ],
)
def test_general_solution(equation, formula):
    solutions = solve(equation)
    assert solutions[0].relations() == [f"y = {formula}"]
    assert residual(equation, formula, 0.7) < 1e-10
    assert load_answer(solutions.to_json()).verify()


@pytest.mark.parametrize("equation", ["y = x*y' + log(y')", "y' = log(x^2)"])
def test_the_logarithms_of_an_equation_keep_their_branches(equation):
    for formula in formulas(equation):
        assert residual(equation, formula, 0.7) + residual(equation, formula, -0.7) < 1e-10


def test_any_constant_is_written_as_that():
    work = Work(Stated(DifferentialSystem("y'' = y*y'^3")._problem, 20))
    (y,), c1 = work.stated.unknowns, work.constant()
    root = work.tower.root_of([work.constant(c1), c1, 0 * c1, work.tower(1)])
    listing = Listing(work, [(Solution(y, y, root),)])
    assert [form.relations() for form in listing.forms.values()] == [["y = c"]]


def test_a_phase_loses_no_member():
    solutions = solve("y' = 1 - y^2")
    assert formulas("y' = 1 - y^2") == ["tanh(x + c)", "-1", "1"]
    assert solutions.is_complete()
    assert "some real solutions may need a complex constant" in solutions.notes()
    beyond = complex(solutions[0].value(1, {"c": cmath.pi * 1j / 2}))
    assert beyond == pytest.approx(1 / math.tanh(1))


def test_new_constants_keep_both_signs_of_a_root():
    equation = "2*x*y'' + y'^3 + y' = 0"
    first, second, *_ = formulas(equation)
    assert (read(first) + read(second)).diff(X) == 0
    assert residual(equation, first, 1.7) + residual(equation, second, 1.7) < 1e-10


def test_members_of_an_enlarged_family_are_not_listed_again():
    assert formulas("y = x*y' - x^2*y''/2 + y''^2")[1:] == ["c*x + x^4/48"]


def test_branches_of_lambert():
    assert (
        "roots and inverse functions stand for each of their branches"
        in solve("y' = 1 - 1/y").notes()
    )
    assert any("lambert_w below -1" in note for note in solve("y' = y/(k + y), y(0) = s").notes())
    (lower,) = solve("y' = y/(y - 1), y(0) = 2")  # on the branch that Sage calls -1
    assert "lambert_w" not in str(lower)
    assert lower.value(1) == pytest.approx(integrated("y' = y/(y - 1)", ["2"], 1))


def test_a_formula_in_lambert_is_followed():
    (form,) = solve("y' = y^2*(1 - y)*exp(-x), y(0) = 3/2")
    assert "lambert_w" in str(form)
    assert form.value(2) == pytest.approx(integrated("y' = y^2*(1 - y)*exp(-x)", ["3/2"], 2))


def test_a_constant_value_of_lambert_would_hide_solutions():
    assert "lambert_w" not in str(solve("y' = y + exp(y)"))


def test_conjugate_curves_get_a_formula():
    equation = "y' = (y + x^2)^3 + y + x^2 - 2*x + 1"
    curve = solve(equation)[1]
    assert str(curve) == "y = alpha - x^2\nwhere alpha^3 + alpha + 1 = 0"
    assert residual(equation, "-0.682327803828019 - x^2", 0.7) < 1e-10


@pytest.mark.parametrize(
    ("text", "plain"), [("y' = y", "c*exp(x)"), ("y' = y, y(0) = 1", "exp(x)")]
)
def test_a_form_that_fails_the_check_is_not_printed(monkeypatch, text, plain):
    spoilt = []

    def formula(self, f):
        is_right_side = any(g.kind == "exp" for g in f.generators)
        spoilt.append(is_right_side)
        return trees.total([self(f), trees.name("x")]) if is_right_side else self(f)

    monkeypatch.setattr(Customary, "formula", formula)
    solutions = solver.solve(DifferentialSystem(text)._problem, list)
    assert any(spoilt)
    assert [form.relations() for form in solutions] == [[f"y = {plain}"]]


@pytest.mark.parametrize("seed", range(24))
def test_real_data_give_a_real_formula(seed):
    draw = random.Random(seed)
    a, b, k = (draw.choice([-3, -2, -1, 1, 2, 3, 5]) for _ in range(3))
    forcing = draw.choice(["0", "exp(2*x)", "sin(3*x)", "cosh(x)", "x*cos(x)^2"])
    equation, order = [
        (f"y'' + ({a})*y' + ({b})*y = {forcing}", 2),
        (f"y' = ({a}) + ({b})*y^2/4", 1),
        (f"y' = ({k})/((x - ({a}))*(x - 7*({b})))", 1),
        (f"y'' = ({a}) + ({b})*y'^2/4", 2),
        (f"y' = ({k})*y^(2/3)*(x + ({a}))/4", 1),
        (f"y' = ({k})*y/(3*y + {abs(a)})", 1),
    ][seed % 6]
    values = [draw.choice(["1", "1/2", "2"]), draw.choice(["0", "1/2"])][:order]
    (formula,) = formulas(with_values(equation, values))
    assert "I" not in formula
    assert_follows_the_flow(equation, values, formula)
