"""The arithmetic of a tower's elements."""

import operator
import random

import mpmath
import pytest

from sage_aode.errors import Undefined
from sage_aode.formulas.calculus import derivative
from sage_aode.formulas.literal import Literal
from tests.formulas.values import DIGITS, Bench, is_close, point, random_formula, slope, tree, value


@pytest.mark.parametrize("seed", range(12))
def test_operations_have_the_values_of_numbers(seed):
    bench, draw, at = Bench(), random.Random(f"arithmetic {seed}"), point(seed)
    texts = random_formula(draw), random_formula(draw)
    elements = [bench.read(text) for text in texts]
    with mpmath.workdps(DIGITS):
        numbers = [value(tree(text), at) for text in texts]
        for operation in operator.add, operator.sub, operator.mul, lambda f, g: f / (1 + g):
            found = Literal(bench.tower)(operation(*elements))
            assert is_close(value(found, at), operation(*numbers))


@pytest.mark.parametrize("seed", range(12))
def test_derivative_is_the_difference_quotient(seed):
    bench, text = Bench(), random_formula(random.Random(f"derivative {seed}"))
    found = Literal(bench.tower)(derivative(bench.read(text), bench.x))
    with mpmath.workdps(DIGITS):
        assert is_close(value(found, point(seed)), slope(tree(text), "x", point(seed)))


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("1/(1 + sqrt(x))", "(1 - sqrt(x))/(1 - x)"),
        ("1/(x^(1/3) - 1)", "(x^(2/3) + x^(1/3) + 1)/(x - 1)"),
        ("(sqrt(2) + sqrt(3))^(-2)", "5 - 2*sqrt(6)"),
        ("sin(x)/(1 + cos(x))", "(1 - cos(x))/sin(x)"),
        ("sin(x)*cos(x)", "sin(2*x)/2"),
        ("exp(x)*exp(y)", "exp(x + y)"),
        ("log(x) + log(1 + x)", "log(x + x^2)"),
        ("exp(2*log(x) + x)", "x^2*exp(x)"),
    ],
)
def test_equal_functions_have_one_form(left, right):
    bench = Bench()
    f, g = bench.read(left), bench.read(right)
    assert f == g and hash(f) == hash(g) and f != g + 1


def test_planted_factors_are_found():
    bench = Bench()
    first, second, below = map(bench.read, ["x + exp(x)", "y^2 + a", "x*y + 1"])
    f = -6 * first**2 * second / below**3
    assert dict(f.factors) == {first: 2, second: 1, below: -3} and f.unit() == -6


def test_division_by_a_hidden_zero_is_undefined():
    with pytest.raises(Undefined):
        Bench().read("1/(sin(x)^2 + cos(x)^2 - 1)")
