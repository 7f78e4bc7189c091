"""First integrals: textbook ones, their proofs, and what is refused."""

import random
from itertools import islice

import pytest
import sympy
from sage.rings.rational_field import QQ

from benchmarks import fields
from benchmarks.generators import from_text, text
from sage_aode import DifferentialSystem, InputError, UnsupportedError, load_answer
from sage_aode.algebra.modular import reductions
from sage_aode.engines.integrals import search
from tests.crosscheck.integrals import satisfies_its_identity

FIRST, SECOND, THIRD = islice(reductions.primes(reductions.LARGE), 3)
LINES = [from_text(line) for line in ("y + x", "2*y - x + 1", "y + 3*x - 2")]


def integral(equations, degree=None):
    found = DifferentialSystem(equations).first_integral(degree)
    assert found.verify() and load_answer(found.to_json()) == found
    return found


def formula(found):
    lines = [line for line in str(found).splitlines() if not line.startswith("Note")]
    return lines[-1].rpartition(" = ")[2]


@pytest.mark.parametrize(
    ("equation", "kind", "power", "function"),
    [
        ("y' = -x/y", "rational", 1, "y^2 + x^2"),
        ("2*x^3 + 3*y + (3*x + y - 1)*y'", "rational", 1, "y^2 + (6*x - 2)*y + x^4"),
        ("y = x*y' + a*y'^3", "rational", 1, "y'"),
        ("(y - x*y')^2 = y'^3 + 1", "rational", 1, "y'"),
        ("y' = y*(1 - y)", "darbouxian", 1, "1/(y^2 - y)"),
        ("y'^2 = y^3 + a", "darbouxian", 1, "1/y'"),
        ("y' = y/(2*x) + 1/(x + 1)", "darbouxian", 2, "1/x"),
        ("y' = y/(19*x) + 1/(x + 1)", "darbouxian", 19, "1/x"),
        ("y' = x*y + 1", "liouvillian", 1, "0"),
        ("y' = x*y^3 + x^2*y", "liouvillian", 1, "-3/y"),
        ("y' = y^2 + x", "riccati", 1, "0"),
        ("2*y*y' = y^4 + x", "riccati", 1, "-3/(2*y^2)"),
    ],
)
def test_textbook_equations(equation, kind, power, function):
    found = integral(equation)
    assert (found.kind(), found.power(), formula(found)) == (kind, power, function)
    assert satisfies_its_identity(from_text(DifferentialSystem(equation).equations()[0]), found)


def test_none_is_false_and_says_what_was_searched():
    found = integral("y' = y^3 + x", 5)
    assert not found and found.kind() is None and found.to_json()["result"]["degree"] == 5
    assert str(found).startswith("No first integral up to degree 5") and "power 6" in str(found)
    with pytest.raises(UnsupportedError, match="no first integral up to degree 5"):
        found.function()


def test_the_degree_decides_the_kind():
    assert [integral("5*x*y' = 13*y", d).kind() for d in (12, 13)] == ["darbouxian", "rational"]


def test_a_rational_integral_of_high_degree_comes_factored():
    found = integral(text(fields.with_logarithms(LINES, [9, 11, -13])), 20)
    assert formula(found) == "(y + x)^9*(2*y - x + 1)^11/(y + 3*x - 2)^13"


@pytest.mark.parametrize(
    "equation", ["x^2*y'^2 - 4*x*(y + 2)*y' + 4*(y + 2)*y", "x*y'^2 = y", "y'^3 = 27*x^2*y^2"]
)
def test_a_composition_is_undone(equation):
    """A level set of the function is one solution: it has as many sheets as the general one."""
    family = DifferentialSystem(equation).algebraic_solutions()[0]
    curve = from_text(family.equations()[0]).subs(c=QQ((7, 3)))
    assert integral(equation).kind() == "rational" and len(curve.factor()) == 1


def test_a_simpler_kind_above_the_degree_is_followed_up(monkeypatch):
    degrees, honest = [], search._simplest
    monkeypatch.setattr("sage_aode.control.calls.PATIENCE", 1e9)  # a child would hide the calls
    monkeypatch.setattr(search, "_simplest", lambda s, d, k: degrees.append(d) or honest(s, d, k))
    found = DifferentialSystem("(2*x^2*y + x - 1)*y' + 2*x*y^2 + y").first_integral(2)
    assert degrees == [2, 4] and formula(found) == "y*(x^2*y + x - 1)"


@pytest.mark.parametrize(
    ("equation", "kind"),
    [
        ("x^2*y'^2 + 3*x*y*y' + 3*y^2", "darbouxian"),  # y = c*x^r with a complex r
        ("x^2*y'^2 = a*y^2", "darbouxian"),
        ("y'^2 = 2", "rational"),
        ("y'^4 = a*x^2", "rational"),
        ("(y' - x*y)^2 = a", "liouvillian"),
    ],
)
def test_a_constant_on_conjugate_factors_is_no_integral(equation, kind):
    found = integral(equation)
    assert found.kind() == kind and "alpha" not in str(found)
    assert satisfies_its_identity(from_text(DifferentialSystem(equation).equations()[0]), found)


def test_many_parameters():
    """Lagrange's equation with linear coefficients, whose function is short only reduced in y."""
    found = integral("a0*x + b0*y + c0 + (a1*x + b1*y + c1)*y' + (a2*x + b2*y + c2)*y'^2")
    assert found.kind() == "liouvillian" and len(formula(found)) < 250


def test_parameters_that_no_scaling_removes():
    curve = "y^2 + (a*b + c + 1)*x*y + (d^2 + a + 2)*x^3 + (b*e + e + 1)*x + (c*d + 3)*y"
    level = DifferentialSystem(curve).equations()[0]
    assert integral(level.diff()).numerator() == level


@pytest.mark.parametrize("number", ["sqrt(2)", "2^(1/3) + I", "a*sqrt(5)", "log(2)"])
def test_other_constants(number):
    found = integral(f"y*y' = ({number})*x + 10^30")
    level = DifferentialSystem(f"y*y' = ({number})*x + 10^30").equations()[0]
    assert found.kind() == "rational" and not found.numerator().diff().reduce([level])


def test_a_radical_is_eliminated():
    found = integral("y' = sqrt(x*y)")
    assert found.kind() == "rational" and "any continuous branch" in str(found)


@pytest.mark.parametrize(
    ("equations", "kind", "function", "coordinates"),
    [
        (["u' = u*(a - v)", "v' = v*(u - b)"], "darbouxian", "(v - a)/v", ["u", "v"]),
        (["u' = v", "v' = -u - u^3"], "rational", "2*v^2 + u^4 + 2*u^2", ["u", "v"]),
        (["u' + v' = u", "u' - v' = u - 2*v"], "darbouxian", None, ["u", "v"]),
        (["u' = 0", "v' = u*v"], "rational", "u", ["v", "u"]),
        (["x' = 1/y", "y' = x/y"], "rational", "2*y - x^2", ["x", "y"]),
    ],
)
def test_planar_systems(equations, kind, function, coordinates):
    found = integral(equations)
    assert found.kind() == kind and function in (None, formula(found))
    assert found.to_json()["result"]["coordinates"] == coordinates


@pytest.mark.parametrize(
    ("equations", "message"),
    [
        ("y'' = y", "one first-order equation"),
        ("y^2 = x", "one first-order equation"),
        (["u' = v", "v' = x"], "planar autonomous"),
        (["u'^2 = v", "v' = u"], "planar autonomous"),
        ("y'^2 = x^2", r"factors y' \+ x, y' - x .*try factors\(\)"),
        ("y' = y, y(0) = 1", "initial conditions"),
        ("y' = exp(y)", "transcendental"),
        (["y*(y' - 1)", "y' != 1"], "inequations exclude"),
    ],
)
def test_refusals(equations, message):
    with pytest.raises(UnsupportedError, match=message):
        DifferentialSystem(equations).first_integral()


@pytest.mark.parametrize("degree", [0, -1, 2.5, "3x", True])
def test_a_bad_degree(degree):
    with pytest.raises(InputError, match="degree"):
        DifferentialSystem("y' = y").first_integral(degree)


def test_an_inequation_selects_a_factor():
    assert formula(integral(["y'^2 = x^2", "y' != x"])) == "2*y + x^2"


def test_primes_modulo_which_a_simpler_kind_appears():
    product = FIRST * SECOND * THIRD
    assert integral(f"x*y' = {product + 2}*y").kind() == "darbouxian"
    assert integral(f"y' = y^2 + y + {product}*x + x*y + x^2/4 + x/2", 3).kind() == "riccati"
    assert formula(integral(f"y*y' = {FIRST}*x")) == f"y^2 - {FIRST}*x^2"


@pytest.mark.parametrize(
    "change",
    [
        {"function": "1/(y + 1)"},
        {"function": "0"},
        {"function": "y''/y"},
        {"function": "1/(y' - y)"},
        {"power": 2},
        {"kind": "rational", "function": "y'/y"},
        {"kind": "liouvillian", "function": "y"},
        {"kind": None},
    ],
)
def test_a_spoiled_answer_is_rejected(change):
    answer = DifferentialSystem("y' = y").first_integral().to_json()
    answer["result"] |= change
    assert not load_answer(answer).verify()


@pytest.mark.parametrize("change", [{"kind": "new"}, {"power": 0}, {"degree": "high"}])
def test_a_malformed_answer_is_refused(change):
    answer = DifferentialSystem("y' = y").first_integral().to_json()
    answer["result"] |= change
    with pytest.raises(InputError):
        load_answer(answer)


def test_the_letters_of_the_formula_avoid_the_users():
    found = DifferentialSystem("y' = H*y + R", unknowns="y").first_integral()
    assert "H_1 = log(H*y + R) - H*x\nfrom the integrating factor R_1 = " in str(found)


def test_conversion_differentiates_to_zero():
    from sage_aode.differential.export import symbol

    system = DifferentialSystem("x*y' = 2*y + a")
    (relation,), h = system.to_symbolic(), system.first_integral().to_symbolic()
    assert "diff" not in str((h.diff(symbol("x")) / relation.lhs()).normalize())


def curves_of(picture):
    return [list(line) for line in picture if len(list(line)) > 2]


def test_the_picture_has_level_curves_and_directions():
    picture = integral("y' = -a*x/y").plot(xrange=(-2, 2), values={"a": 3})
    strokes, curves = [list(s) for s in picture if len(list(s)) == 2], curves_of(picture)
    assert len(curves) > 3 and len(strokes) > 100
    for curve in curves:
        levels = [3 * u * u + v * v for u, v in curve]
        assert max(levels) - min(levels) < 1e-3
    for (u, v), (s, t) in random.Random(0).sample(strokes, 20):
        assert abs(3 * s * s + t * t - 3 * u * u - v * v) < 1e-6


def test_the_picture_of_clairauts_equation_is_straight():
    for (u, v), *_, (s, t) in curves_of(integral("y = x*y' + y'^2").plot()):
        slope = (t - v) / (s - u)
        assert abs(v - u * slope - slope**2) < 1e-3


def test_a_picture_needs_real_numbers():
    with pytest.raises(InputError, match="a number for a"):
        integral("y' = a*y").plot()
    with pytest.raises(UnsupportedError, match="not real"):
        integral("y' = I*y").plot()


@pytest.mark.parametrize(
    "slope",
    [
        "y*(5*x - 3)/(x*(2 - 7*y))",
        "x*y + 1",
        "(x + y)/(x - y)",
        "y*(1 - x*y)",
        "(x*y + y + x)/(2*x*(x + 1))",
    ],
)
def test_a_printed_quadrature_is_constant_along_the_solutions(slope):
    result = DifferentialSystem(f"y' = {slope}").first_integral()
    assert f"H = {result.formula()}\n" in str(result)
    assert str(load_answer(result.to_json())) == str(result)
    h, f = (sympy.sympify(text) for text in (result.formula(), slope))
    point = {"x": sympy.Rational(3, 7), "y": sympy.Rational(5, 11)}
    assert abs((h.diff("x") + f * h.diff("y")).subs(point).evalf(30)) < 1e-20
    assert abs(h.diff("y").subs(point).evalf()) > 1e-3


def test_a_quadrature_without_a_formula_stays_an_integral():
    result = DifferentialSystem("y'^2 = y^5 + y + 3").first_integral()
    assert result.formula() is None
    assert "H = integral of" in str(result)
