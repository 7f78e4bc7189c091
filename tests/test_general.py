"""Rational general solutions, and the curves behind them."""

import random

import pytest
from sage.rings.number_field.number_field import NumberField
from sage.rings.rational_field import QQ

from benchmarks import generators
from sage_aode import DifferentialSystem, InputError, UnsupportedError, load_answer
from sage_aode.algebra.factoring.bivariate import degrees
from sage_aode.algebra.fields import Field
from sage_aode.algebra.polynomials import evaluate
from sage_aode.algebra.rational import degree
from sage_aode.curves.conics import conic_point
from sage_aode.curves.genus import genus
from sage_aode.curves.parametrization import parametrize
from sage_aode.solvers.general import decision

FUNCTIONS = Field(QQ, ["a", "x"])


@pytest.mark.parametrize(
    ("equation", "derivation", "expected"),
    [
        ("x*y' + x*y^2 = y", None, "2*x/(x^2 + c)"),
        ("y = x*y' + y'^2", None, "c*x + c^2"),
        ("y = x*y' + y'^5 - y'^3", None, "c*x + c^5 - c^3"),
        ("y'^2 = 4*y", None, "x^2 + 2*c*x + c^2"),
        ("x*y' = 300*y", None, "c*x^300"),
        ("y' = a*y^2", None, "-1/(a*x + c)"),
        ("y' = sqrt(2)*c", None, "sqrt(2)*c*x + c_1"),
        ("(y' - 1)^2", None, "x + c"),
        (["y*(y' - 1)", "y != 0"], None, "x + c"),
        (["y'^2 = 1", "y' != -1"], None, "x + c"),
        ("y' = y^2 - y", "x", "c/(x + c)"),  # over K(e^t)
        ("y' = y^2 + 1", "1 + x^2", "(c*x - 1)/(x + c)"),  # over K(tan t)
    ],
)
def test_solutions(equation, derivation, expected):
    found = DifferentialSystem(equation).general_solution(derivation)
    assert found.to_json()["result"]["solution"] == expected and found.verify()


@pytest.mark.parametrize(
    ("equation", "kind"),
    [
        ("y'^2 = y^2", "reducible"),
        ("y*(y' - 1)", "reducible"),
        (["y*(y' - 1)", "y' != 1"], "inequation"),
        (["y'^2 = 1", "y''^2 != 0"], "inequation"),
        ("y'^2 = 2", "not absolutely irreducible"),
        ("y'^2 = x*y^2", "not absolutely irreducible"),
        ("y' = y^3 + x", "degree"),
        ("(y - x*y')^3 + y'^3 = 1", "genus"),
        ("y'^2 = y^3 + y^2 + (x - 1)*(x - 2)", "genus"),  # of genus zero at x = 1 and x = 2
        ("y*y' = x", "not Riccati"),
        ("(1 - 2*x)*y'^2 + 2*x^3*y' + 3*y^2 = 2*x^2 - 2", "not Riccati"),  # no point over QQ(x)
        ("(y'^2 + y^2)^2 = x*(y^2 - y'^2)", "not Riccati"),
        ("y' = y", "no rational Riccati solution"),
        ("y' = -y^2 + x*y + 1", "no rational Riccati solution"),
        ("x^2*(y' + y^2) = 1", "no rational Riccati solution"),
        ("x*y' = a*y", "no rational Riccati solution"),
        (["y' = 1", "y' != 1"], "inequation"),
    ],
)
def test_obstructions(equation, kind):
    system = DifferentialSystem(equation)
    assert (
        system.general_solution() is None and system.general_solution_obstruction().kind() == kind
    )


@pytest.mark.parametrize(
    ("equation", "extended"),
    [
        ("(y - x*y')^2 + y'^2 + 1", True),
        ("(y - x*y')^2 + y'^2 = 3", True),
        ("(y - x*y')^2 + y'^2 = 5", False),
        ("(y - x*y')^2 + a*y'^2 + b", True),
        ("(y - x*y')^2 + a*y'^2 = a + 1", False),
        ("(y - x*y')^2 + y'^2 + 1 + 0*sqrt(-2)", False),
    ],
)
def test_constants_are_extended_only_where_needed(equation, extended):
    found = DifferentialSystem(equation).general_solution()
    assert found.verify() and (found.field() is not None) == extended


@pytest.mark.parametrize(("in_c", "in_x"), [(2, 1), (3, 1)])
def test_the_decision_does_not_rest_on_the_flow(monkeypatch, in_c, in_x):
    monkeypatch.setattr(decision, "from_flow", lambda *arguments: None)
    equation = generators.planted_family(1, in_c, in_x)[2]
    assert DifferentialSystem(generators.text(equation)).general_solution().verify()


def test_factors_and_singular_solutions():
    factors = DifferentialSystem("(y' - y)*(y - x*y' - y'^3)").factors()
    assert [f.general_solution() is None for f in factors] == [True, False]
    (envelope,) = factors[1].general_solution().singular_solutions()
    assert str(envelope) == "27*y^2 = -4*x^3" and envelope.verify()


@pytest.mark.parametrize(
    ("equation", "expected"),
    [
        ("x*y' = y + x*y^2", ["y = 0"]),  # the constant is infinite
        (["x*y' = y + x*y^2", "y != 0"], []),
        ("(x*y' - y)^2 = y' - 1", ["y = (4*x^2 - 1)/(4*x)"]),
        ("(y - x*y' - y'^2)^2", ["y = -x^2/4"]),
        ("y'^2 = 4*y^3", ["y = 0"]),  # on the separant too, and listed once
        (["(y'^2 - 4*y)*(y' - 1)", "y'' != 2"], ["y = 0"]),  # what is left of a dropped factor
        ("y' = 1", []),
    ],
)
def test_singular_solutions_complete_the_general_one(equation, expected):
    found = DifferentialSystem(equation).general_solution()
    for solution in (found, load_answer(found.to_json())):
        assert [*map(str, solution.singular_solutions())] == expected
        assert solution.singular_solutions().verify()
    assert len(found.to_json()["result"]["singular_solutions"]) == len(expected)


def test_errors():
    with pytest.raises(UnsupportedError, match="first order"):
        DifferentialSystem("y'' = y").general_solution()
    with pytest.raises(UnsupportedError, match="one equation"):
        DifferentialSystem(["y' = z", "z' = y"]).general_solution()
    with pytest.raises(InputError, match="must not be zero"):
        DifferentialSystem("y' = y").general_solution("0")


def curve_of(text):
    (f,) = DifferentialSystem(text, parameters="a").equations()
    return FUNCTIONS.terms(f._top, ["y__1", "y__0"])


@pytest.mark.parametrize(
    ("text", "extension"),
    [
        ("x*y'^2 + (x + 1)*y^2 = x - 2", None),
        ("y'^3 + x*y^3 = a*y*y'", 1),
        ("(y' - x)^4 + (y - 1)^4 = x*(y' - x)*(y - 1)^2", 1),
        ("(y'^2 + y^2)^2 = x*(y^2 - y'^2)", 1),
        ("y'^2*y^2 + y'^2 + y^2", 2),
        ("y'^7 = x*y^4", 1),
    ],
)
def test_parametrizations_are_proper(text, extension):
    curve = curve_of(text)
    assert genus(FUNCTIONS, curve) == 0
    found = parametrize(FUNCTIONS, curve, "x")
    assert evaluate(found.extension.terms(curve), [found.p, found.y], 0 * found.y) == 0
    assert (degree(found.y), degree(found.p)) == degrees(curve)
    assert extension in (None, found.extension.field.degree)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("numbers", [QQ, NumberField(QQ["t"]([-3, 0, 1]), "r")])
def test_a_planted_point_of_a_conic_needs_no_extension(seed, numbers):
    draw, field = random.Random(seed), Field(numbers, ["x"])
    x = field.gen("x")
    a, u, v = (
        sum(generators.nonzero(draw, 3) * x**k for k in range(draw.randint(1, 3))) for _ in range(3)
    )
    b = v**2 - a * u**2 or 1 + 0 * x
    extension, (p, q, r) = conic_point(field, a, b, "x")
    assert extension.field.degree == 1 and any((p, q, r)) and r**2 == a * p**2 + b * q**2


@pytest.mark.parametrize("seed", range(25))
def test_the_quick_conditions_do_not_change_the_answer(monkeypatch, seed):
    system = DifferentialSystem(generators.text(generators.small_equation(seed)), unknowns="y")
    expected = system.general_solution_obstruction()
    monkeypatch.setattr(decision, "_check_fuchs", lambda *arguments: None)
    assert system.general_solution_obstruction() == expected
