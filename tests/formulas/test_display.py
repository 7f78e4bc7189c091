"""Short formulas: they keep their values, and each kind of form is found."""

import random

import pytest
from sage.rings.number_field.number_field import QuadraticField

from sage_aode.formulas.monomials import as_power, defining_tree
from tests.formulas.values import Bench, agree, random_formula, tree


@pytest.mark.parametrize("seed", range(40))
def test_formula_keeps_its_value(seed):
    bench, text = Bench(), random_formula(random.Random(f"display {seed}"))
    assert agree(bench.show(bench.read(text)), tree(text), seed)


@pytest.mark.parametrize(
    "text",
    [
        "x^(a + 3/2)",
        "a*x*exp(x + y)",
        "x*(x + 1)^2/(y + 2)",
        "x/sqrt(1 - x^2)",
        "(x + 1)^(3/2)",
        "1/(1 + C*exp(-x))",
        "1/(x + sqrt(2))",
        "(x + C)^3 + 1",
        "(x^2 + C)^2 + x",
        "C*exp(x) + D*exp(-x) + x",
        "(x + C)*exp(x)",
        "x^3 + 1/(x + 1)",
        "tan(x)",
        "tan(x/2)",
        "x + tan(x + C)",
        "atan(1 - x)",
    ],
)
def test_planted_short_form_is_matched(text):
    bench = Bench()
    found = bench.show(bench.read(text))
    assert agree(found, tree(text)) and found.size <= tree(text).size


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("a*log(x) - a*log(x + 1)", "a*log(x/(x + 1))"),
        ("1 - 2*sin(x)^2", "cos(2*x)"),
        ("exp(x)*(x + 1)*y*x*a*2", "2*a*x*y*(x + 1)*exp(x)"),
    ],
)
def test_text(text, wanted):
    bench = Bench()
    assert str(bench.show(bench.read(text))) == wanted


def test_prescribed_form_is_used_in_parts():
    bench = Bench()
    bench.show.prescribe(bench.read("x^2 - 1"), tree("(x - 1)*(x + 1)"))
    assert str(bench.show(bench.read("log(x^2 - 1)"))) == "log((x - 1)*(x + 1))"


def test_terms_are_collected():
    bench = Bench()
    found = bench.show.collected(bench.read("(x + y)^2 + a*y"), [bench.y.generator])
    assert str(found) == "y^2 + (2*x + a)*y + x^2"


def test_numbers_are_written_by_square_roots():
    field = QuadraticField(5)
    bench = Bench(field)
    assert agree(bench.show(bench.tower((1 + field.gen()) / 2)), tree("(1 + sqrt(5))/2"))


@pytest.mark.parametrize(
    ("text", "base", "exponent"),
    [("x^(1/4)", "x", "1/4"), ("(1 + x)^a", "1 + x", "a"), ("exp(x^2)", None, "x^2")],
)
def test_generator_as_a_power(text, base, exponent):
    bench = Bench()
    found = as_power(bench.tower, bench.read(text).generator)
    assert found == (base and bench.read(base), bench.read(exponent))


def test_polynomial_of_a_root_has_no_denominator():
    bench = Bench()
    root = bench.tower.root_of([bench.tower(c) for c in (1, 3, 0, 2)])
    found = defining_tree(root, bench.show).renamed({bench.show(root).parts[0]: "x"})
    assert str(found) == "2*x^3 + 3*x + 1"
