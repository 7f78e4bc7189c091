"""Rearranged trees keep their values."""

import pytest

from sage_aode.formulas import signs
from sage_aode.formulas.hyperbolic import with_secants, without_secants
from tests.formulas.values import agree, tree


@pytest.mark.parametrize(
    ("rearrange", "text", "wanted"),
    [
        (lambda f: signs.sum_plus_first(f.terms()), "-x - a + y + 1", "y - x - a + 1"),
        (lambda f: signs.sum_plus_first(f.terms()), "-x - a", "-x - a"),
        (signs.absorb_minus, "-x*(y - 1)^3", "x*(1 - y)^3"),
        (signs.absorb_minus, "-x*(y - 1)^2", "-x*(y - 1)^2"),
        (signs.absorb_minus, "-x*sqrt(1 - y)", "-x*sqrt(1 - y)"),
        (signs.absorb_minus, "-x*(y + 1)", "-x*(y + 1)"),
        (lambda product: signs.sort_factors(product, ["c__0"]), "exp(x)*x*C", "C*x*exp(x)"),
        (with_secants, "cosh(x) + 1/cosh(y)^2", "cosh(x) + sech(y)^2"),
        (without_secants, "1 + sech(x)^2", "1 + cosh(x)^(-2)"),
    ],
)
def test_rearrangement(rearrange, text, wanted):
    found = rearrange(tree(text))
    assert found == tree(wanted) and agree(found, tree(text))


def test_opposite_and_reciprocal():
    assert signs.opposite(tree("x - y")) == tree("y - x")
    assert signs.reciprocal(tree("2*x*exp(x - y)")) == tree("1/2/x*exp(y - x)")


def test_shortest_prefers_a_plus_and_then_the_first():
    candidates = [tree(text) for text in ("x + y + a", "-2*x", "2*y", "2*a")]
    assert signs.shortest(candidates) == tree("2*y")
