"""Algebraic and rational solutions of equations that depend on the variable."""

from itertools import islice

import pytest

from sage_aode import DifferentialSystem, LimitError, UnsupportedError, load_answer
from sage_aode.algebra.modular import reductions
from sage_aode.engines.separatrices import isolated

FIRST, SECOND, THIRD = islice(reductions.primes(reductions.LARGE), 3)


def listed(families):
    assert families.verify() and load_answer(families.to_json()) == families
    return ["; ".join(line.strip() for line in str(f).splitlines()) for f in families]


def algebraic(equations, degree=None):
    return listed(DifferentialSystem(equations).algebraic_solutions(degree=degree))


def rational(equations, degree=None):
    return listed(DifferentialSystem(equations).rational_solutions(degree=degree))


@pytest.fixture
def free_coefficients(monkeypatch):
    """The list of the searches that had to solve for a free coefficient."""
    calls, honest = [], isolated.special_values
    monkeypatch.setattr(isolated, "special_values", lambda *a: calls.append(a) or honest(*a))
    monkeypatch.setattr("sage_aode.control.calls.PATIENCE", 1e9)  # a child would hide the calls
    return calls


@pytest.mark.parametrize(
    ("equations", "expected"),
    [
        ("y' = -x/y", ["y^2 = -x^2 + c; for all c"]),
        ("2*x*y' = 3*y", ["y^2 = c*x^3; for all c where c != 0", "y = 0"]),
        ("y = x*y' + y'^2", ["y = c*x + c^2; for all c", "y = -x^2/4"]),
        (
            "y'^2 + x*y^2*y' + y^3",
            ["y = 1/(c*x - c^2); for all c where c != 0", "y = 4/x^2", "y = 0"],
        ),
        (["y*y' = x", "y != x"], ["y^2 = x^2 + c; for all c where c != 0", "y = -x"]),
        ("(y*y' - x)*(x*y' - 2*y)", ["y^2 = x^2 + c; for all c", "y = c*x^2; for all c"]),
        ("y*y' = -c*x", ["y^2 = -c*x^2 + c_1; for all c_1"]),
    ],
)
def test_a_rational_integral_needs_no_degree(equations, expected):
    assert algebraic(equations) == expected


def test_conjugate_families_come_as_one():
    (family,) = DifferentialSystem("y'^2 = 2*x^2").algebraic_solutions()
    assert str(family.field()) == "alpha^2 - 2" and family.constants() and family.verify()


@pytest.mark.parametrize(
    ("equation", "degree", "expected"),
    [
        ("y' = y^2 + x", 6, []),
        ("y' = x*y", 1, ["y = 0"]),
        ("y' + y^2 = 1/(4*x) - 3/(16*x^2)", 3, []),
        ("y' + y^2 = 1/(4*x) - 3/(16*x^2)", 4, ["16*x^2*y^2 - 8*x*y = 4*x - 1"]),
        ("x*y' = 20*y + x", 2, ["y = -x/19"]),
        ("x*y' = 20*y + x", 20, ["y = (c*x^20 - x)/19; for all c"]),
        ("y' = (a*x + y)/(x + y)", 2, ["y = alpha*x; where alpha^2 - a = 0"]),
    ],
)
def test_curves_up_to_a_degree(equation, degree, expected):
    assert algebraic(equation, degree) == expected


def test_without_a_bound_the_refusal_names_the_degree():
    with pytest.raises(UnsupportedError, match=r"no bound .* try algebraic_solutions\(degree=4\)"):
        DifferentialSystem("y' = y^2 + x").algebraic_solutions()
    system = DifferentialSystem("y'^2 = x*y^4 + y + x - x^5 - 2*x + 1")
    with pytest.raises(UnsupportedError, match=r"no bound .* try rational_solutions\(degree=4\)"):
        system.rational_solutions()
    assert listed(system.rational_solutions(degree=3)) == ["y = x"]


def with_lines(*residues):
    lines = ["y", "y - x - 1", "y + 2*x - 3"]
    slopes = ["y'", "y' - 1", "y' + 2"]
    others = ["*".join(f"({g})" for g in lines if g != f) for f in lines]
    return " + ".join(f"({r})*({s})*{g}" for r, s, g in zip(residues, slopes, others))


@pytest.mark.parametrize(
    "residues",
    [(17, 20, -37), ("a", 1, "-a - 1"), ("sqrt(2)", 1, "-sqrt(2) - 1"), (FIRST + 1, 1, -FIRST - 2)],
)
def test_the_values_of_a_free_coefficient(residues, free_coefficients):
    """The residues add up to zero, so a solution leaves in every direction."""
    expected = {"y = 0", "y = x + 1", "y = -2*x + 3"}
    assert set(algebraic(with_lines(*residues), 2)) == expected and free_coefficients
    free_coefficients.clear()
    assert set(rational(with_lines(*residues))) == expected and free_coefficients


def test_a_free_coefficient_on_two_sheets(free_coefficients):
    """At infinity the second term of a solution is algebraic over the first."""
    found = algebraic("(x*y' - y - 3)^2 + (y' - 2)*(y' + 1) + y - 2*x + 3", 2)
    assert found == ["y = 2*x - 3", "y = 2*x - 4"]
    assert free_coefficients[0][0].field.degree == 2


def test_solutions_that_agree_modulo_the_first_primes():
    gap = FIRST * SECOND * THIRD
    equation = f"y' - 1 = (y - x - 1)*(y - x - {gap + 1})*(y + x^2)"
    assert set(rational(equation)) == {"y = x + 1", f"y = x + {gap + 1}"}
    assert algebraic(f"y' = y^2 - x^2 + {gap + 1}", 2) == []


def test_a_series_that_follows_a_curve_for_long():
    assert rational("x^60*(y' - 1) = x^61*(y - x)*(y^2 + 1) + 1", 2) == []


@pytest.mark.parametrize(
    ("equation", "expected"),
    [
        (
            "x^4*y' = y^3 + x^2*y^2 + 2*x^3*y + x^6",
            ["y = alpha*x^2; where alpha^3 + alpha^2 + 1 = 0"],
        ),
        ("y' = x/y", ["y = -x", "y = x"]),
        ("y' = y^3 + x", []),
        ("y*y' = a*x", ["y = alpha*x; where alpha^2 - a = 0"]),
        ("x*y' = y^3 - 30*y - x^90 + 60*x^30", ["y = x^30"]),
        ("(y - x^7)*(x*y' + 7*y) = (x^7*y - 1)*x", ["y = 1/x^7"]),
        ("y' = y^3 - x^1500 + 500*x^499", ["y = x^500"]),
        ("y'^2 = x", []),
        ("y = x*y' + 1/y'", ["y = (c^2*x + 1)/c; for all c where c != 0"]),
        ("(x*y' + y)^2 = x^4*y^2*y'", ["y = -4/(3*x^3)", "y = 0"]),
    ],
)
def test_rational_solutions_with_a_proved_bound(equation, expected):
    assert rational(equation) == expected


def test_a_parametrization_with_a_family_of_movable_poles():
    found = rational("y'^2 + x*y^2*y' + y^3")
    assert found[0].endswith("for all c where c != 0") and found[1:] == ["y = 4/x^2", "y = 0"]


def test_infinitely_many_rational_solutions_in_genus_one():
    found = rational("(y - x*y')^2 = y'^3 + 1")
    assert "y = c*x + alpha; for all c where alpha^2 - c^3 - 1 = 0" in found[0]
    assert "y = -x" in found and len(found) == 3


def test_a_bound_beyond_the_limit():
    system = DifferentialSystem("(y + x)*y' = x^6000*(y^3 + 1)")
    with pytest.raises(LimitError, match="above the limit"):
        system.rational_solutions()
    assert listed(system.rational_solutions(degree=5))[0] == "y = -1"


@pytest.mark.parametrize(
    ("equations", "expected"),
    [
        (["y' = z", "z' = 0"], ["y = c2*x + c1, z = c2; for all c1, c2"]),
        (["y*y' = x", "z = y'"], ["y = -x, z = -1", "y = x, z = 1"]),
        (["y' + y^2 = x*y + 1", "z^2 = y"], []),
        (["z*z' = x", "y = x^2"], ["y = x^2, z = -x", "y = x^2, z = x"]),
        (
            ["x*y' = 2*y", "z^2 = y"],
            ["y = c*x^2, z = alpha*x; for all c where alpha^2 - c = 0, c != 0", "y = 0, z = 0"],
        ),
        (["y' = 2*x", "z^2 = y - 3"], ["y = x^2 + 3, z = -x", "y = x^2 + 3, z = x"]),
    ],
)
def test_rational_solutions_with_further_unknowns(equations, expected):
    assert sorted(rational(equations)) == sorted(expected)


def test_the_squares_among_the_quadratic_polynomials():
    for a, b in [(1, 2), (0, 3), (5, 0), (0, 0)]:
        conditions = [f"z(0) = {b}", f"z'(0) = {a}"]
        (family,) = DifferentialSystem(["y''' = 0", "z^2 = y", *conditions]).rational_solutions()
        ring = family.ring()
        assert not ring(f"z - {a}*x - {b}").reduce(family.equations())


def test_algebraic_solutions_with_further_unknowns():
    (family,) = DifferentialSystem(["y*y' = -x", "z = y'"]).algebraic_solutions()
    assert str(family.minimal_polynomials()["z"]) == "(x^2 - c)*z^2 + x^2" and family.verify()


def test_an_equation_over_an_algebraic_function_is_refused():
    with pytest.raises(UnsupportedError, match="one linear or first-order equation"):
        DifferentialSystem(["y^2 = x", "z' = y*z"]).rational_solutions()


@pytest.mark.parametrize(
    ("equations", "expected"),
    [
        ("y*y' = x, y(0) = 0", ["y = -x", "y = x"]),
        ("y = x*y' + y'^2, y(2) = -1", ["y = -x + 1", "y = -x^2/4"]),
        ("2*x*y' = 3*y, y(0) = 0, y'(0) = 0", ["y^2 = c*x^3; for all c where c != 0", "y = 0"]),
        ("2*x*y' = y, y(0) = 0, y'(0) = 0", ["y = 0"]),
        ("2*x*y*y' = y^2 + x^2, y(0) = 0, y'(0) = 1", ["y = x"]),
        (
            "y' = -x/y, y(0) = 1",
            ["y = sqrt(-x^2 + 1); the branch y = 1 + O(x) of y^2 = -x^2 + 1"],
        ),
    ],
)
def test_the_members_through_a_point(equations, expected):
    assert algebraic(equations) == expected


def test_one_branch_of_each_circle_through_a_point():
    first, *others = algebraic("(x^2 - y^2)*y' = 2*x*y, y(0) = 0")
    assert first.endswith("the branch y = O(x) of y^2 - c*y = -x^2; for all c where c != 0")
    assert others == ["y = alpha*x; where alpha^2 + 1 = 0", "y = 0"]


def test_a_radical_need_not_be_rational():
    assert rational("y' = sqrt(x*y)") == [
        "y = x^3/9; with sqrt(x*y) = x^2/3",
        "y = 0; with sqrt(x*y) = 0",
    ]
    assert "for all c" in algebraic("y' = sqrt(x*y)")[0]
