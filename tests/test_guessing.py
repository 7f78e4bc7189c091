"""Relations among series, against Sage's matrices, PARI and known equations."""

import random
from math import comb, factorial

import pytest
from sage.libs.pari import pari
from sage.matrix.constructor import matrix
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.laurent_series_ring import LaurentSeriesRing
from sage.rings.rational_field import QQ

from sage_aode.algebra.fields import Field
from sage_aode.algebra.series.guessing import Expansions, algebraic_relation, guess, rectangle

each_field = pytest.mark.parametrize("field", [GF(3), QQ], ids=str)


def by_matrix(field, support, points):
    """Return the relation that ends at the first dependent column."""
    rows = [
        [(at.series[(k,)] * at.x**i)[n] for k, i in support]
        for at in points
        for n in range(at.precision)
    ]
    whole = matrix(field, rows)
    end = min(set(range(len(support))) - set(whole.pivots()), default=None)
    if end is None:
        return None
    (vector,) = whole[:, : end + 1].right_kernel().basis()
    return {term: c / vector[end] for term, c in zip(support, vector) if c}


def random_point(draw, line, step):
    """Return three series with many zero coefficients, so that relations come early too."""
    series = {(k,): line([draw.choice([0, 0, 1, 2]) for _ in range(9)]) for k in range(3)}
    return Expansions(series, line.gen() ** step + draw.randrange(3), draw.randint(1, 9))


@each_field
def test_a_rectangle_has_the_relation_of_its_matrix(field):
    draw = random.Random(0)
    for _ in range(150):
        at, support = random_point(draw, field["t"], 1), rectangle(2, draw.randrange(4))
        assert guess(support, at) == by_matrix(field, support, [at])


@each_field
@pytest.mark.parametrize("count", [1, 2])
def test_any_terms_in_any_order_at_several_points(field, count):
    draw = random.Random(count)
    for _ in range(100):
        points = [random_point(draw, field["t"], draw.randint(1, 3)) for _ in range(count)]
        support = draw.sample(rectangle(2, 3), draw.randint(1, 12))
        assert guess(support, *points) == by_matrix(field, support, points)


def test_an_algebraic_series_has_paris_relation():
    line, ternary = QQ["t"], [comb(3 * n, n) // (2 * n + 1) for n in range(20)]
    found = algebraic_relation(line(ternary), line.gen(), 20, rectangle(3, 1))
    assert found == {(0, 0): 1, (1, 0): -1, (3, 1): 1}
    expected = pari(ternary).Ser("t", precision=20).seralgdep(3, 1)
    ours = sum(int(c) * pari("x") ** j * pari("t") ** i for (j, i), c in found.items())
    assert expected in (ours, -ours)


def test_the_exponential_has_a_differential_equation_and_no_algebraic_one():
    t = QQ["t"].gen()
    f = sum(t ** (2 * n) / factorial(n) for n in range(15))
    assert algebraic_relation(f, t, 30, rectangle(3, 4)) is None
    derivatives = Expansions({(0,): f, (1,): f.derivative()}, t, 28)
    assert guess(rectangle(1, 2), derivatives) == {(1, 0): QQ((-1, 2)), (0, 1): 1}


@pytest.mark.parametrize("field", [GF(101), QQ], ids=str)
def test_a_ramified_place_at_infinity(field):
    t = LaurentSeriesRing(field, "t").gen()
    y = (1 / t + t).add_bigoh(20)  # x*y^2 = (x + 1)^2
    found = algebraic_relation(y, t**-2, 20, rectangle(2, 2))
    assert found == {(0, 0): 1, (0, 1): 2, (2, 1): -1, (0, 2): 1}


def test_coefficients_beyond_the_error_term_are_no_conditions():
    t = LaurentSeriesRing(QQ, "t").gen()
    y = (1 / (1 - t)).add_bigoh(6)
    assert algebraic_relation(y, t, 50, rectangle(1, 1)) == {(0, 0): 1, (1, 0): -1, (1, 1): 1}


@pytest.mark.parametrize("support", [rectangle(1, 1), [(1, 0), (0, 0), (1, 1)]])
def test_a_parameter_in_the_series_and_in_the_point(support):
    field = Field(QQ, ["a"])
    a, t = field.gen("a"), field.line.gen()
    y = (t + a).inverse_series_trunc(6)
    assert algebraic_relation(y, t + a, 6, support) == {(0, 0): -1, (1, 1): 1}
