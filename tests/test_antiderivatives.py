"""Antiderivatives and potentials, differentiated back by mpmath."""

import random

import mpmath
import pytest

from sage_aode.engines.antiderivatives.forms import potential
from sage_aode.engines.antiderivatives.hyperexponential import hermite_reduce
from sage_aode.engines.antiderivatives.rules import antiderivative, indefinite_integral
from sage_aode.formulas.calculus import derivative
from tests.formulas.values import DIGITS, Bench, is_close, point, slope, tree, value


def assert_has_slope(formula, name, wanted):
    with mpmath.workdps(DIGITS):
        assert is_close(slope(formula, name, point(0)), value(wanted, point(0)))


@pytest.mark.parametrize(
    ("text", "function"),
    [
        ("(x^5 + a)/(x^2*(x + 1)^3)", "log"),  # Hermite's reduction
        ("1/(x^2 - 2)", "log"),  # the kinds of residues
        ("(x + 3)/(x^2 + a)^2", "atan"),
        ("x/(x^4 + 1)", "atan"),
        ("1/(x^3 + x + 1)", "rootsum"),
        ("x^2/(x^3 + x + 1)^2", "rootsum"),
        ("(1 + 1/x)/(x + log(x))", "log"),  # poles in a primitive and in an exponential
        ("(exp(x) - x*exp(x) + 1)/(exp(x) + 1)^2", "exp"),
        ("x*log(x)^2", "log"),  # by parts
        ("log(x)^2/x", "log"),
        ("x*atan(x)", "atan"),
        ("x*exp(a*x)*sin(x)", "cos"),  # complex exponentials
        ("x^2*exp(x - x^2)", "erf"),  # the table
        ("sqrt(3 - x^2)", "asin"),
        ("x^2/sqrt(x^2 + a)", "log"),
        ("exp(sqrt(x))", "exp"),  # changes of the variable
        ("1/(x*(x + 1)^(1/3))", "atan"),
        ("1/(x*sqrt(x^2 + x + 1))", "log"),
        ("1/(2 + cos(x))", "atan"),
        ("1/sin(x)", "log"),
    ],
)
def test_integral_is_found(text, function):
    bench = Bench()
    integral, rest = antiderivative(bench.read(text), bench.x)
    formula = bench.show(integral)
    assert not rest and function in {part.head for part in formula.walk()}
    assert_has_slope(formula, "x", tree(text))


@pytest.mark.parametrize("seed", range(24))
def test_planted_hyperexponential_integral_is_found(seed):
    bench, draw = Bench(), random.Random(f"hyperexponential {seed}")
    h = draw.choice(
        ["exp(x^2)", "exp(1/x)", "sqrt(x^3 + 2)", "(x + 1)^a*exp(x)", "(x^2 + 1)^(2/3)"]
    )
    below = draw.choice(["1", "x^2", "(x + 1)^3", "x^2 + 1", "(x^3 + 2)*(x + 3)^2"])
    planted = bench.read(f"{h}*(x^{draw.randint(1, 5)} + {draw.randint(1, 3)})/({below})")
    assert antiderivative(derivative(planted, bench.x), bench.x) == (planted, 0)


def test_risch_equation_with_a_solution_of_exceptional_degree():
    """Here `H` times a polynomial of degree 4 tends to a constant, which the derivative loses."""
    bench = Bench()
    h = bench.read("x^a*(x + 1)^(-a - 4)")
    integral, rest = hermite_reduce(h, bench.tower(1), bench.x)
    assert not rest and (integral / h).degree(bench.x) == 4 and derivative(integral, bench.x) == h


@pytest.mark.parametrize(
    "text", ["exp(x)/x^2", "x/log(x)", "x^3/sqrt(x^3 + 1)", "x/(1 + exp(x))", "x + sin(x)/x"]
)
def test_integral_that_is_not_elementary_is_still_right(text):
    bench = Bench()
    integral, rest = antiderivative(f := bench.read(text), bench.x)
    assert derivative(integral, bench.x) + rest == f
    assert derivative(indefinite_integral(f, bench.x), bench.x) == f


def test_changes_of_the_variable_can_be_left_out():
    bench = Bench()
    f = bench.read("1/(2 + cos(x))")
    assert antiderivative(f, bench.x, changes=False) == (0, f)


@pytest.mark.parametrize(
    "text", ["atan(y/x) + log(x)", "x*exp(x*y) + y^2", "sqrt(x + y^2)/y", "sin(x + y)*x"]
)
def test_planted_potential_is_found(text):
    bench = Bench()
    planted, variables = bench.read(text), (bench.x, bench.y)
    formula = bench.show(potential({v: derivative(planted, v) for v in variables}))
    for name in "xy":
        assert is_close(slope(formula, name, point(0)), slope(tree(text), name, point(0)))


@pytest.mark.parametrize("scaled", [False, True])
@pytest.mark.parametrize(("factor", "z"), [("exp(z^3)", "x*y"), ("1/sqrt(1 + z^3)", "x + y")])
def test_potential_with_an_integral(factor, z, scaled):
    """Along a path the integrand has a variable as a parameter; in the coordinate it has none."""
    bench = Bench()
    h, z = bench.read(factor.replace("z", f"({z})")), bench.read(z)
    form = {v: h * derivative(z, v) for v in (bench.x, bench.y)}
    formula = bench.show(potential(form, scaled=scaled))
    integrands = [part.parts[0] for part in formula.walk() if part.head == "integral"]
    assert all(len(f.names()) == 1 for f in integrands) == scaled
    for name, v in zip("xy", form):
        assert_has_slope(formula, name, bench.show(form[v]))
