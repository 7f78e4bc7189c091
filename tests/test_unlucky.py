"""Bad primes, bad points and bad specializations change the time, never the answer."""

from itertools import chain, cycle, islice
from math import prod

import pytest
from sage.rings.rational_field import QQ

from benchmarks import generators
from sage_aode import DifferentialSystem
from sage_aode.algebra.factoring import absolute
from sage_aode.algebra.fields import Field
from sage_aode.algebra.modular import reductions
from sage_aode.algebra.polynomials import flat_ring, without_content
from sage_aode.algebra.resultants import norms
from sage_aode.algebra.resultants.norms import primitive_norm
from sage_aode.algebra.resultants.subresultants import pseudo_remainder
from sage_aode.curves.genus import genus, is_absolutely_irreducible
from sage_aode.solvers.algebraic import first_order
from sage_aode.solvers.algebraic.certificates import is_solution

FIRST, SECOND, THIRD = islice(reductions.primes(reductions.LARGE), 3)
SMALL = next(reductions.primes(reductions.SMALL))


def moving(text):
    families = DifferentialSystem([text, "y' != 0"]).algebraic_solutions()
    assert families.verify()
    return families


def test_a_prime_that_divides_a_coefficient_or_a_denominator():
    for k in (FIRST, f"1/{FIRST * SECOND}"):
        assert len(moving(f"y*y' = {k}")) == 1
        assert moving(f"y' = y^2 + {k}") == []


def test_primes_modulo_which_a_false_solution_appears():
    """Modulo the first three primes the equation is y' = (y + 1)^2, which has solutions."""
    assert moving(f"y' = y^2 + 2*y + {1 + FIRST * SECOND * THIRD}") == []


def test_a_prime_modulo_which_the_solution_loses_a_term():
    curve = generators.y**3 + FIRST * generators.y - generators.x**2 * (generators.y + 1)
    (family,) = moving(generators.text(generators.equation_of(curve)))
    assert str(FIRST) in str(family)


def test_a_prime_modulo_which_an_irreducible_curve_splits():
    (family,) = moving(
        f"y'^2 - 2*y*y' + {1 - SMALL}*y^2 = {SMALL}*y^3 - {SMALL}*y^2 + y^3 - 2*y*y' + y^2"
    )
    assert family.field() is None


@pytest.mark.parametrize("bound", [1, 2])
def test_a_prime_that_suggests_too_many_conjugates(monkeypatch, bound):
    monkeypatch.setattr(absolute, "_degree_modulo_a_prime", lambda field, terms: bound)
    (family,) = moving("y'^4 = 2*(y + 3)^2")
    assert family.field().polynomial().degree() == 2
    (family,) = moving("y'^4 = 2*(y + 3)^3")
    assert family.field() is None


@pytest.mark.parametrize("root", ["sqrt(2)", "2^(1/3)", "sqrt(2) + I", "b*sqrt(2)"])
def test_a_solution_over_a_number_field_is_lifted_from_primes(monkeypatch, root):
    monkeypatch.delattr(first_order, "_exact_relation")
    curve = (
        generators.y**3 + generators.a * generators.x * generators.y + 10**20 * generators.x**2 + 1
    )
    assert (
        len(moving(generators.text(generators.equation_of(curve)).replace("a", f"({root})"))) == 1
    )


@pytest.mark.parametrize(
    "equation", ["y'^2 = 4*y", "y'^2 = y*(y - 1)^2", "y^2*y'^3 = (y - 1)^2", "y*y' = y - 1"]
)
def test_singular_expansion_points_are_passed_over(monkeypatch, equation):
    expected, honest = moving(equation), reductions.Reduction.random_residue
    bad = cycle([0, 1, 0, 1, None])

    def unlucky(self):
        value = next(bad)
        return honest(self) if value is None else self.residues(value)

    monkeypatch.setattr(reductions.Reduction, "random_residue", unlucky)
    assert moving(equation) == expected


def test_a_parameter_value_at_which_a_solution_appears(monkeypatch):
    """At a = 1 the equation is y' = (y + 1)^2; for generic a there is a logarithm."""
    honest, bad = reductions.Reduction.random_residue, chain([1, 5, 1, 5], cycle([None]))

    def unlucky(self):
        value = next(bad)
        return honest(self) if value is None else self.residues(value)

    monkeypatch.setattr(reductions.Reduction, "random_residue", unlucky)
    assert moving("y' = y^2 + 2*y + a") == []


def test_bad_values_of_the_variable():
    field = Field(QQ, ["x"])
    one, x = field.parent.one(), field.gen("x")
    bad = (x - 1) * (x - 2) * (x - 3)
    assert genus(field, {(2, 0): one, (0, 3): -one, (0, 0): bad}) == 1
    assert is_absolutely_irreducible(field, {(2, 0): one, (0, 2): -one, (0, 0): bad})
    assert (
        DifferentialSystem("y = (x - 1)*(x - 2)*y'/(2*x - 3) + (y'/(2*x - 3))^3")
        .general_solution()
        .verify()
    )


def test_a_norm_is_found_without_its_large_content(monkeypatch):
    monkeypatch.delattr(norms, "resultant")
    w, v, x = flat_ring(QQ, ("W__", "y__0", "x")).gens()
    f = v**3 - x * v - 2
    g = pseudo_remainder((v + x**3) ** 20 * (x * w - v), f, v)[0]
    assert primitive_norm(f, g, v, w) == f.subs({v: x * w})


@pytest.mark.parametrize("content", [0, 12])
@pytest.mark.parametrize("vanishing", [0, 3, 9])
def test_a_norm_whose_first_values_mislead(content, vanishing):
    """At the first values of x a term is invisible, or the degree drops, or all is zero."""
    w, v, x = flat_ring(QQ, ("W__", "y__0", "x")).gens()
    hidden = prod(x - k for k in range(-vanishing, vanishing + 1))
    f = (x - 1) * v**3 - x * v - 2
    for g in ((x + 2) * w - v**2 - hidden, hidden * w - v, hidden * (w - v)):
        g = pseudo_remainder((v + x**3) ** content * (v + x**20) * g, f, v)[0]
        assert primitive_norm(f, g, v, w) == without_content(f.resultant(g, v), w)


@pytest.mark.parametrize("power", [1, 2])
@pytest.mark.parametrize("radicand", [4, 2])
def test_a_false_candidate_is_refused(power, radicand):
    """The equation power*y^(power - 1)*y' = r has the solution y^power = r*x."""
    extension = next(Field(QQ).roots(Field(QQ).line([-radicand, 0, 1])))
    field, r, one = extension.field, extension.root, extension.field.parent.one()
    curve = {(1, power - 1): power * one, (0, 0): -r}
    assert is_solution(field, curve, {(1, 0): r, (0, power): -one})
    assert not is_solution(field, curve, {(1, 0): r, (0, power): one})
