"""Roots, and when they need a new generator."""

import random

import pytest
from sage.rings.number_field.number_field import QuadraticField
from sage.rings.rational_field import QQ

from sage_aode.formulas.radicals import (
    CONSTANT,
    NUMBER,
    VARYING,
    exponents,
    group_by_variables,
    level,
)
from tests.formulas.values import Bench, agree, tree

FACTORS = "x", "x + 1", "x + y", "a", "2", "3", "-1", "exp(x)"


def random_product(bench, draw):
    powers = [
        (bench.read(text), draw.choice([-2, -1, 1, 2, 3])) for text in draw.sample(FACTORS, 3)
    ]
    return bench.tower.product(powers)


@pytest.mark.parametrize("seed", range(20))
def test_power_of_a_root_is_the_radicand(seed):
    bench, draw = Bench(), random.Random(f"root {seed}")
    for n in draw.choices([2, 2, 3, 4, 6], k=2):
        g = random_product(bench, draw)
        assert bench.tower.root(g, QQ((1, n))) ** n == g


@pytest.mark.parametrize("n", [2, 3])
@pytest.mark.parametrize("seed", range(5))
def test_planted_dependence_makes_no_generator(seed, n):
    bench, draw = Bench(), random.Random(f"dependent {seed}")
    tower, f, g = bench.tower, *map(bench.read, draw.sample(FACTORS[:6], 2))
    for radicand in f * g, g:
        tower.root(radicand, QQ((1, n)))
    planted = f * random_product(bench, draw) ** n
    before = len(tower.generators)
    assert tower.root(planted, QQ((1, n))) ** n == planted and len(tower.generators) == before


@pytest.mark.parametrize(
    "text",
    ["sqrt(8)*sqrt(6)", "(27/4)^(1/3)", "sqrt(4*x^3/(1 + x))", "(x^2*y)^(5/6)", "sqrt(x*sqrt(x))"],
)
def test_root_of_a_positive_product_is_positive(text):
    bench = Bench()
    assert agree(bench.show(bench.read(text)), tree(text))


def test_root_in_the_number_field_is_the_principal_one():
    field = QuadraticField(2)
    tower = Bench(field).tower
    assert tower.sqrt(8) == tower(2 * field.gen())
    assert tower.sqrt(3) * tower(field.gen()) == tower.sqrt(6) and len(tower.algebraic) == 1


@pytest.mark.parametrize("texts", [["x", "a"], ["x", "1", "a"], ["1", "x", "0", "1"]])
def test_roots_satisfy_their_polynomial(texts):
    bench = Bench()
    row = [bench.read(text) for text in texts]
    roots = bench.tower.roots(row)
    assert len(set(roots)) == (2 if len(row) == 3 else 1)
    assert not any(bench.tower.total(c * z**k for k, c in enumerate(row)) for z in roots)


def test_exponents_include_primes_and_the_sign():
    read = Bench().read
    wanted = {"-1": 1, "2": 2, "3": -1, "x": 3, "a + 1": -1}
    assert exponents(read("-4*x^3/(3*a + 3)")) == {read(f): e for f, e in wanted.items()}


def test_levels():
    found = [level(Bench().read(text)) for text in ("1 + sqrt(2)", "sqrt(a)", "log(2)", "a*x")]
    assert found == [NUMBER, CONSTANT, CONSTANT, VARYING]


def test_groups_share_no_variable():
    bench = Bench()
    x, y, z = bench.x, bench.y, bench.tower.variable("z")
    groups = group_by_variables([x, z, y, x + y])
    assert set(map(frozenset, groups)) == {frozenset([x, y, x + y]), frozenset([z])}
