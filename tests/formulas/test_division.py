"""Euclid's algorithm over a tower, on planted quotients and factors."""

import random

import pytest

from sage_aode.formulas import division
from tests.formulas.values import Bench

COEFFICIENTS = ["1", "-2", "a", "1/(y + 1)"], ["1", "3", "sqrt(2)", "sqrt(y)"]


def random_polynomial(bench, seed, degree):
    """Return one in ``x``; for an odd seed it has radicals."""
    draw = random.Random(f"polynomial {seed} {degree}")
    row = draw.choices(COEFFICIENTS[seed % 2], k=degree + 1)
    return bench.tower.total(bench.read(c) * bench.x**k for k, c in enumerate(row))


@pytest.mark.parametrize("seed", range(6))
def test_planted_quotient_and_remainder(seed):
    bench = Bench()
    remainder, g, quotient = (random_polynomial(bench, seed, n) for n in (1, 2, 3))
    assert division.quo_rem(quotient * g + remainder, g, bench.x) == (quotient, remainder)
    assert division.polynomial_part(quotient + remainder / g, bench.x) == quotient


@pytest.mark.parametrize("seed", range(6))
def test_planted_common_divisor(seed):
    bench = Bench()
    x, common = bench.x, random_polynomial(bench, seed, 2)
    found = division.common_divisor(common * (x + 7), common * (x * x + bench.a), x)
    assert found * common.coefficients(x)[2] == common


@pytest.mark.parametrize("seed", range(6))
def test_planted_residue_of_a_fraction(seed):
    bench = Bench()
    x, residue, g = bench.x, random_polynomial(bench, seed, 1), random_polynomial(bench, seed, 2)
    assert division.modulo(residue + g * x / (x + 7), g, x) == residue


def test_factor_that_a_radical_hides_is_cancelled():
    bench = Bench()
    top, bottom = division.in_lowest_terms(bench.read("1/(x - sqrt(2))"), bench.x)
    assert bottom / top == bench.read("x - sqrt(2)") and top.degree(bench.x) == 0


@pytest.mark.parametrize(("f", "row"), [("x^2", [-2, 0, 1]), ("x + 1", [-1, -4, 6, -4, 1])])
def test_minimal_polynomial_over_the_fourth_root_of_two(f, row):
    bench = Bench()
    assert division.minimal_polynomial(bench.read(f), bench.x**4 - 2, bench.x) == row


def test_content_resultant_and_norm():
    bench = Bench()
    read = bench.read
    assert division.content(read("(6*a*x + 4*a)/(a + 1)")) == read("2*a/(a + 1)")
    assert division.resultant(read("x^2 - a"), read("x - y"), bench.x) == read("y^2 - a")
    f = read("sqrt(x) + sqrt(y) - 1")
    assert division.norm(f, f.algebraic()) == read("(x - y)^2 - 2*(x + y) + 1")


def test_traces_are_perrin_numbers():
    tower = Bench().tower
    root = tower.root_of([tower(c) for c in (-1, -1, 0, 1)])
    assert [division.trace(root**k, root) for k in range(9)] == [3, 0, 2, 3, 2, 5, 5, 7, 10]
