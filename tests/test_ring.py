"""Differential polynomial rings."""

import pickle
import random

import pytest
from sage.misc.sage_unittest import TestSuite as SageSuite
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.number_field.number_field import NumberField
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from benchmarks import generators
from sage_aode import DifferentialRing, DifferentialSystem, InputError

CUBIC = NumberField(QQ["t"]([-2, 0, 0, 1]), "b")


@pytest.mark.parametrize("numbers", [QQ, QQbar, CUBIC, QQ["a", "x"].fraction_field()])
def test_is_a_sage_parent(numbers):
    ring = DifferentialRing(numbers, "y, z")
    SageSuite(ring).run(raise_on_failure=True, catch=False)
    assert pickle.loads(pickle.dumps(ring)) is ring


def test_derivative_agrees_with_the_chain_rule():
    ring, draw = DifferentialRing(QQ, "y, z"), random.Random(0)
    variables = [generators.x, generators.y, generators.p, generators.z]
    for _ in range(20):
        f = generators.sparse(draw, variables, 4, 3)
        twice = generators.derivative(generators.derivative(f))
        assert ring(generators.text(f)).diff(2) == ring(generators.text(twice))


def test_order_is_not_fixed_in_advance():
    (y,) = DifferentialRing(QQ).gens()
    assert (y.diff(150) + y - y.diff(150), hash(y.diff(150) + y - y.diff(150))) == (y, hash(y))
    assert y.diff(12).reduce(y.diff() - 2 * y) == 2**12 * y


def test_reduction_is_complete():
    ring = DifferentialRing(QQ, "y, z")
    chain = [ring("y'^2 - y^3"), ring("y*z^2 - y'")]
    remainder = ring("z''*y''' + y'^5*z").reduce(chain)
    degrees = dict(
        zip(remainder.polynomial().parent().variable_names(), remainder.polynomial().degrees())
    )
    assert set(degrees) <= {"y", "y_1", "z"} and degrees["y_1"] < 2 and degrees.get("z", 0) < 2
    assert (chain[0].diff(2) * ring("z'") + chain[1].diff()).reduce(chain) == 0


def test_coefficients_may_be_rational_functions():
    ring = DifferentialRing(QQ["a"], "y")
    x, a, y = ring.variable(), ring.parameter("a"), ring.gen()
    assert (y / (x + a)).diff() == y.diff() / (x + a) - y / (x + a) ** 2
    assert QQ["a"].gen() * y == a * y


def test_algebraic_coefficients():
    (y,) = DifferentialRing(QQbar).gens()
    two, three = QQbar(2).sqrt(), QQbar(3).sqrt()
    assert (two * y) * (three * y) == QQbar(6).sqrt() * y**2
    (family,) = DifferentialSystem(y * y.diff() - two - three).algebraic_solutions()
    assert family.verify()
    (w,) = DifferentialRing(CUBIC).gens()
    lines = DifferentialSystem(w.diff() ** 3 - 2).rational_solutions()
    assert sorted(line.field() is None for line in lines) == [False, True]


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: DifferentialRing(GF(5)), "coefficients must lie"),
        (lambda: DifferentialRing(QQ, "y, y"), "two different things"),
        (lambda: DifferentialRing(QQ, "y__0"), "not a valid name"),
        (lambda: DifferentialRing(QQ, ranking="best"), "ranking must be"),
        (lambda: 1 / DifferentialRing(QQ).gen(), "divided by an unknown"),
        (lambda: DifferentialRing(QQ)("sqrt(2)*y"), "do not lie in"),
        (lambda: DifferentialRing(QQ)("a*y"), "neither an unknown"),
        (lambda: DifferentialRing(QQ)(3).leader(), "no leader"),
    ],
)
def test_errors(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()
