"""What we rely on in Sage, Singular and PARI, where their versions could differ."""

import random
from itertools import islice

import pytest
from sage.arith.functions import lcm
from sage.arith.misc import gcd
from sage.libs.pari import pari
from sage.libs.singular.option import opt_ctx
from sage.matrix.constructor import matrix
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.number_field.number_field import NumberField
from sage.rings.rational_field import QQ

from sage_aode.algebra import linear
from sage_aode.algebra.factoring.absolute import absolute_factor
from sage_aode.algebra.factoring.bivariate import degrees, fibre, rows_of
from sage_aode.algebra.fields import Field
from sage_aode.algebra.linear import first_relation, kernel
from sage_aode.algebra.modular.interpolation import Lifter
from sage_aode.algebra.modular.reductions import LARGE, primes, reductions
from sage_aode.algebra.polynomials import (
    coefficients,
    convert,
    factorization,
    flat_ring,
    primitive,
    substitute,
)
from sage_aode.algebra.resultants.subresultants import pseudo_remainder, regular_subresultants
from sage_aode.algebra.series import truncated
from sage_aode.algebra.series.pade import approximant
from sage_aode.curves.conics import rational_zero
from sage_aode.curves.places import series_ring

ROOT = NumberField(QQ["t"]([-2, 0, 1]), "r")
AWKWARD = NumberField(QQ["t"]([1, 0, 3]), "r")  # its generator is not integral


def extended(field, radicand):
    return field.adjoin(field.line([-radicand, 0, 1])).field


FIELDS = {
    "rationals": Field(QQ),
    "number field": extended(Field(QQ), 2),
    "relative": extended(Field(ROOT), 3),
    "awkward": extended(Field(AWKWARD), 5),
    "parameters": Field(QQ, ["a", "b"]),
    "algebraic parameter": extended(Field(QQ, ["a"]), Field(QQ, ["a"]).gen("a")),
}
each_field = pytest.mark.parametrize("field", FIELDS.values(), ids=FIELDS)


def element(field, draw):
    names = [*field.names, *([field.generator] if field.modulus is not None else [])]
    return sum(
        (draw.randint(1, 4) * field.gen(name) for name in names), field.parent(draw.randint(1, 9))
    )


def subresultant_by_determinants(f, g, v, j):
    m, n = f.degree(v), g.degree(v)
    rows = [v**k * f for k in range(n - j)] + [v**k * g for k in range(m - j)]
    high = [[row.coefficient({v: k}) for k in range(m + n - j - 1, j, -1)] for row in rows]
    return matrix(f.parent(), [[*entries, row] for entries, row in zip(high, rows)]).determinant()


@pytest.mark.parametrize("seed", range(12))
def test_subresultants_with_gaps_equal_their_determinants_up_to_sign(seed):
    draw, ring = random.Random(seed), flat_ring(QQ, ("v", "a"))
    v, a = ring.gens()
    f, g = (
        (a + n) * v**n + sum(draw.choice([0, 0, 1, a, 2 - a]) * v**k for k in range(n))
        for n in (draw.randint(3, 5), 3)
    )
    expected = [
        s for j in range(3) if (s := subresultant_by_determinants(f, g, v, j)) and s.degree(v) == j
    ]
    found = regular_subresultants(f, g, v)
    assert len(found) == len(expected) and all(s in (t, -t) for s, t in zip(found, expected))
    assert f.resultant(g, v) in (
        sign * subresultant_by_determinants(f, g, v, 0) for sign in (1, -1)
    )


@pytest.mark.parametrize("numbers", [QQ, ROOT, AWKWARD])
def test_factors_do_not_depend_on_the_unit(numbers):
    v, a = flat_ring(numbers, ("v", "a")).gens()
    f, g = 3 * v * a - numbers.gen(), v**2 / 7 + a**3
    for unit in (1, -1, QQ((2, 3)), numbers.gen()):
        assert dict(factorization(unit * f**2 * g)) == {primitive(f): 2, primitive(g): 1}
    assert f * g // f == g and primitive((f * g).gcd(f**2)) == primitive(f)


@pytest.mark.parametrize("numbers", [QQ, ROOT])
def test_pseudo_remainder_by_singulars_normal_form(numbers):
    z, v, a = flat_ring(numbers, ("z", "v", "a")).gens()
    for g in (3 * v**2 - a**5 * v + 1, a * v**2 - 1):
        f = z**2 * v**7 + a * v**3 / 2 + z
        remainder, multiplier = pseudo_remainder(f, g, v)
        assert remainder.degree(v) < 2 and g.divides(multiplier * f - remainder)


def test_conversion_goes_by_name_and_substitution_stays_in_the_ring():
    v, a = flat_ring(QQ, ("v", "a")).gens()
    other = flat_ring(QQ, ("a", "v"))
    assert convert(v**2 + a, other) == other("v^2 + a")
    with pytest.raises(ValueError, match="not a variable"):
        convert(v, flat_ring(QQ, ("a", "b")))
    assert substitute(v + 1, {"v": 1}).parent() is v.parent()
    assert coefficients(a * v**2 + a + 1, v) == [a + 1, 0, a]


@each_field
def test_factorization_and_primitive_elements(field):
    draw, t = random.Random(0), field.line.gen()
    root, other = element(field, draw), element(field, draw)
    irreducible = t**2 - 7 * other**2
    assert dict(field.factors(5 * (t - root) ** 2 * irreducible)) == {t - root: 2, irreducible: 1}
    extension = field.adjoin(irreducible)
    assert extension.univariate(irreducible)(extension.root) == 0
    assert extension.embed(root / other) * extension.embed(other) == extension.embed(root)
    assert extension.field.degree == 2 * field.degree


@each_field
def test_series_carry_their_precision(field):
    ring, c = series_ring(field), element(field, random.Random(1))
    t = ring.gen()
    f = (c / t**2 + t).add_bigoh(3)
    assert [(f * f).prec(), (~f).prec(), f.derivative().prec(), (f - f).prec()] == [1, 7, 2, 3]
    assert not (f - f) and f.list()[0] == c and f[-1] == 0
    g = field.line([c, 1, 2])
    assert truncated.product(g, truncated.inverse(g, 5), 5) == 1
    assert truncated.shift(truncated.shift(g, 2), -3) == field.line([1, 2])


def test_fractions_do_not_accumulate_a_common_number():
    a = FIELDS["parameters"].gen("a")
    value = a / (2 * a + 3)
    for _ in range(12):
        value = value * value / value
    assert value.denominator() == a.numerator() + QQ((3, 2))


@pytest.mark.parametrize("seed", range(10))
def test_order_basis_agrees_with_linear_algebra(seed):
    draw, field = random.Random(seed), GF(3)
    rows, precision = [field["t"]([draw.randrange(3) for _ in range(9)]) for _ in range(3)], 9
    for bound in range(4):
        system = [[f.shift(j)[k] for f in rows for j in range(bound + 1)] for k in range(precision)]
        found = approximant(rows, precision, bound)
        assert (
            (found is not None)
            == (matrix(field, system).rank() < 3 * (bound + 1))
            == bool(kernel(field, system, 3 * (bound + 1)))
        )
        if found:
            assert any(found) and not sum(q * f for q, f in zip(found, rows)).truncate(precision)


def test_singulars_global_options_do_not_change_a_remainder():
    z, v, a = flat_ring(QQ, ("z", "v", "a")).gens()
    f, g = z * a + v**7 + v**3, 2 * v**2 - a
    expected = pseudo_remainder(f, g, v)
    with opt_ctx(red_tail=False, red_sb=False, int_strategy=True, deg_bound=2):
        assert pseudo_remainder(f, g, v) == expected


def test_a_quotient_that_is_not_exact_is_detected_by_multiplying_back():
    v, a = flat_ring(QQ, ("v", "a")).gens()
    for g in (v, 2 * v, (v + a + 1) ** 5):
        f = g * (v - a) ** 6
        assert f // g * g == f and (f + 1) // g * g != f + 1


@pytest.mark.parametrize("diagonal", [(1, 1, -1), (1, -1, 5), (1, 1, -34), (QQ((1, 2)), 2, -1)])
def test_paris_isotropic_vector_is_a_vector(diagonal):
    change = matrix(QQ, [[1, 2, 3], [0, 1, 4], [0, 0, 1]])
    for form in (matrix.diagonal(QQ, diagonal), change.T * matrix.diagonal(QQ, diagonal) * change):
        zero = matrix(QQ, [rational_zero(form)])
        assert zero != 0 and zero * form * zero.T == 0
    assert rational_zero(matrix.diagonal(QQ, [1, 3, -2])) is None


@pytest.mark.parametrize("name", ["rationals", "number field", "relative", "awkward"])
def test_lattice_reduction_recovers_numbers_despite_a_wrong_residue(name):
    field, lifter = FIELDS[name], Lifter(FIELDS[name])
    value = (element(field, random.Random(2)) + field.parent(field.numbers.gen())) ** 9 / 10**12
    terms = {(1,): field.parent.one(), (0,): value}
    found = []
    for k, (reduction, image) in enumerate(islice(reductions(field, terms, LARGE), 20)):
        image[0,] += k == 0
        found.append(lifter.candidate(image, reduction, ["T"]))
    assert found[0] == {} and found[-1] == terms


@pytest.mark.parametrize(
    ("name", "shape"),
    [
        *((name, "T^2 - 7") for name in FIELDS),
        *((name, "T^3 - T - 1") for name in ("rationals", "number field", "relative")),
        ("parameters", "T^2 - a*T - b"),
        ("parameters", "T^3 - a"),
    ],
)
def test_an_absolute_factor_divides_and_has_the_smallest_field(name, shape):
    field = FIELDS[name]
    ring = field.ring("T", "w", "t")
    (root, w, t), relation = ring.gens()[:3], ring(shape)
    norm = relation.resultant(w**2 + root * (t**3 + w) + 11 + t, root)
    extension, factor = absolute_factor(field, field.terms(norm, ["w", "t"]))
    assert degrees(factor) == (2, 3)
    assert extension.field.degree == relation.degree(root) * field.degree
    curve, line = extension.terms(field.terms(norm, ["w", "t"])), extension.field.line
    for value in range(10):
        assert not fibre(rows_of(curve, line), value) % fibre(rows_of(factor, line), value)


@pytest.mark.parametrize("prime", [2, 5, next(primes(LARGE))])
@pytest.mark.parametrize("shape", [(1, 1), (3, 7), (7, 3), (9, 9), (70, 90)])
def test_the_modular_echelon_form_is_that_of_elimination(prime, shape):
    draw, field, (height, width) = random.Random(prime), GF(prime, proof=False), shape
    for rank in (0, min(shape) // 2, min(shape)):
        basis = [[draw.randrange(prime) * (j % 3 > 0) for j in range(width)] for _ in range(rank)]
        rows = [draw.choice(basis) if basis else [0] * width for _ in range(height)]
        assert linear.echelon(field, rows, width) == linear._row_by_row(field, rows)


def sparse_matrix(draw, prime):
    height, width = draw.randint(8, 12), draw.randint(8, 12)
    entries = [0, 0, 0, 0, 1, draw.randrange(prime)]
    return [[draw.choice(entries) for _ in range(width)] for _ in range(height)], width


def test_pivots_are_leftmost_where_paris_are_not():
    draw, field, misplaced = random.Random(0), GF(5), 0
    for _ in range(600):
        rows, width = sparse_matrix(draw, 5)
        form = matrix(field, rows).echelon_form()
        expected = {pivot: form[i].dict() for i, pivot in enumerate(form.pivots())}
        assert linear.echelon(field, rows, width) == expected
        _, columns = matrix(field, rows).__pari__().matindexrank()
        misplaced += [int(j) - 1 for j in columns] != list(expected)
    assert misplaced


def test_the_first_relation_ends_at_the_first_dependent_column():
    draw, field = random.Random(1), GF(5)
    for _ in range(600):
        rows, width = sparse_matrix(draw, 5)
        whole = matrix(field, rows)
        found = first_relation(field, list(whole.__pari__()))
        dependent = sorted(set(range(width)) - set(whole.pivots()))
        if dependent:
            assert len(found) == dependent[0] + 1 and found[-1] == 1
            assert not whole[:, : len(found)] * matrix(field, found).transpose()
        else:
            assert found is None


@each_field
def test_sages_gcd_lcm_and_integral_work_over_our_fields(field):
    c, t, s = element(field, random.Random(3)), field.line.gen(), series_ring(field).gen()
    assert gcd([0 * t, c * (t - c) * t, (t - c) ** 2]).monic() == t - c
    assert lcm([c * (t - c) * t, (t - c) ** 2]).monic() == t * (t - c) ** 2
    f = (c / s**3 + s).add_bigoh(3).integral()
    assert (f, f.prec()) == (-c / (2 * s**2) + s**2 / 2, 4)


@pytest.mark.parametrize("size", [3, 40, 150])
def test_the_first_relation_ends_earliest_at_any_size(size):
    """PARI changes its method of elimination with the size."""
    residues, draw = GF(2**61 - 1), random.Random(size)
    columns = [pari([draw.randrange(2**61) for _ in range(2 * size)]).Col() for _ in range(size)]
    columns = [c * pari(1).Mod(residues.order()) for c in columns]
    columns += [columns[0] - 2 * columns[-1], *columns]
    assert first_relation(residues, columns[:size]) is None
    assert first_relation(residues, columns) == [-1, *[0] * (size - 2), 2, 1]
