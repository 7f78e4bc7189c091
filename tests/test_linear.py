"""Linear equations with variable coefficients. Formulas and Wronskians are checked by mpmath."""

import random

import mpmath
import pytest
import sympy
from sage.rings.rational_field import QQ

from sage_aode import DifferentialSystem, UndecidedError
from sage_aode.algebra.fields import Field
from sage_aode.linear.operators import Operator
from tests.crosscheck.linear import checked

X = sympy.Symbol("x")


def solve(text):
    return DifferentialSystem(text).solve()


def formula(text):
    forms = solve(text)
    assert forms.is_complete()
    return forms[0].relations()[0].removeprefix("y = ")


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("y'' + x*y", "c1*airy_ai(-x) + c2*airy_bi(-x)"),
        ("x^2*y'' + x*y' - (x^2 + n^2)*y", "c1*bessel_I(n, x) + c2*bessel_K(n, x)"),
        ("x^2*y'' + x*y' + (x^2 - 4)*y", "c1*bessel_J(2, x) + c2*bessel_Y(2, x)"),
        (
            "x^2*y'' + 2*x*y' + (x^2 - n*(n + 1))*y",
            "c1*bessel_J(n + 1/2, x)/sqrt(x) + c2*bessel_Y(n + 1/2, x)/sqrt(x)",
        ),
        ("x*y'' + sqrt(2)*y' + x*y", None),
        (
            "x*y'' + (b - x)*y' - a*y",
            "c1*hypergeometric_M(a, b, x) + c2*hypergeometric_U(a, b, x)",
        ),
        ("(1 - x^2)*y'' - 2*x*y' + n*(n + 1)*y", "c1*legendre_P(n, x) + c2*legendre_Q(n, x)"),
        (
            "sin(x)*y'' + cos(x)*y' + n*(n + 1)*sin(x)*y",
            "c1*legendre_P(n, cos(x)) + c2*legendre_Q(n, cos(x))",
        ),
        ("(1 - x^2)*y'' - x*y' + n^2*y", "c1*cos(n*asin(x)) + c2*sin(n*asin(x))"),
        (
            "x*(1 - x)*y'' + (r - (p + q + 1)*x)*y' - p*q*y",
            "c1*hypergeometric([p, q], [r], x)"
            " + c2*x^(1 - r)*hypergeometric([p - r + 1, q - r + 1], [2 - r], x)",
        ),
    ],
)
def test_classical_equations_get_their_own_functions(text, wanted):
    assert checked(text) is None
    assert formula(text) == wanted if wanted else "bessel_J" in formula(text)


@pytest.mark.parametrize(
    ("text", "written"),
    [
        # Changes of the variable, and factors of the unknown.
        ("y'' + a*x^n*y", "bessel_J(1/(n + 2), "),
        ("y'' + (k - d*(1 - exp(-x))^2)*y", "hypergeometric_U"),  # Morse's potential
        ("x^4*y'' + (exp(2/x) - n^2)*y", "bessel_J(n, exp(1/x))"),
        ("y'' - 2*tan(x)*y' + x*y", "airy_ai(-x - 1)"),
        ("x^2*y'' + x*y' + log(x)*y", "airy_ai(-log(x))"),
        ("y'' + 2*a*cot(a*x)*y' + (b^2 - a^2)*y", "cos(b*x)"),
        # Arguments whose zeros are no singularities, or whose square alone is rational.
        ("y'' + (2*n + 1 - x^2)*y", "hypergeometric_M(-n/2, 1/2, x^2)"),
        ("x*y'' - y' - 4*x^3*(x^2 + 1)*y", "airy_ai(x^2 + 1)"),
        ("x*y'' - y' - x^2*y", "airy_ai_prime(x)"),
        ("x*y'' + sqrt(2)*y", "bessel_J(1, "),
        # Integer indices, at which the textbook's second series is missing.
        ("x*y'' + (2 - x)*y' - y/3", "hypergeometric_U(1/3, 2, x)"),
        ("x*(1 - x)*y'' + (1 - 2*x)*y' - 2*y/9", "legendre_Q"),
        ("x*(1 - x)*y'' + (1 - 23*x/15)*y' - y/15", "hypergeometric([1/3, 1/5], [8/15], 1 - x)"),
        # Conjugate singular points, and fibres with ordinary points.
        ("(x^2 - 2)*y'' + (x + 1)*y' + y/5", "hypergeometric"),
        ("(x^3 - 2)^2*y'' + x*y", "x^3/2"),
        ("x*(x^2 + 11*x - 1)*y'' + (3*x^2 + 22*x - 1)*y' + (x + 3)*y", "[1/12, 5/12], [1]"),
        # Liouvillian solutions: conjugate, dihedral, and the quaternion group of Lame's n = 1/2.
        ("x^2*y'' + (x^2 - 6)*y", "cos(x)"),
        ("16*x^2*y'' + 32*x*y' - (4*x + 5)*y", "exp(sqrt(x))"),
        ("16*(x^3 - x - 1)*y'' + 8*(3*x^2 - 1)*y' - 3*x*y", "hypergeometric"),
        # Higher order.
        ("x^6*y''' + 6*x^5*y'' + 2*y", "rootsum"),
        ("(4*x - 3)*y''' - 4*y'' - 4*(4*x + 1)*(x - 1)*y' - (8*x - 14)*y", "airy_ai_prime"),
        ("y'''' - 10*x*y'' - 10*y' + 9*x^2*y", "airy_ai(x)^3"),
        ("x^2*y'''' + 2*x*y''' - 2*y", "bessel_K(1, "),
        ("y'''' - x*y", "x^5/625"),
        ("y' - x^2 - y^2", "bessel_J(1/4, x^2/2)"),
    ],
)
def test_a_basis_is_found(text, written):
    assert checked(text) is None and written in formula(text)


@pytest.mark.parametrize(
    ("text", "indices"),
    [
        ("(4*x^3 + 168*x - 622)*y'' + (6*x^2 + 84)*y' - (21*x + 6)*y/16", "[-1/24, 5/24]"),
        ("(4*x^3 - 3*x - 5/4)*y'' + (6*x^2 - 3/2)*y' - (39*x + 3)*y/100", "[-1/60, 11/60]"),
    ],
)
def test_lame_equations_with_the_groups_of_solids_are_found_by_their_invariants(text, indices):
    assert checked(text, ["Liouvillian"]) is None
    assert indices in formula(text) and "Klein's theorem" in solve(text).methods()


@pytest.mark.parametrize(
    ("text", "excluded"),
    [
        ("y'' = (x^4 + 1)*y", "has no Liouvillian solution"),
        ("y'' + (a - 2*q*cos(2*x))*y = 0", "has no Liouvillian solution"),  # Mathieu's
        ("y''' = (x^2 + x + 1)*y' + x^3*y", "has no hyperexponential solution"),
    ],
)
def test_an_answer_without_a_basis_says_what_is_excluded(text, excluded):
    forms = solve(text)
    notes = " ".join(forms.notes())
    assert not forms.is_complete() and excluded in notes and "formal_solutions" in notes


def test_nothing_is_excluded_for_coefficients_that_stay_transcendental():
    assert "Liouvillian" not in " ".join(solve("y''' + (exp(x) + x)*y = 0").notes())


def test_a_right_side_without_a_basis_raises_and_says_what_is_excluded():
    with pytest.raises(UndecidedError, match="homogeneous equation has no Liouvillian"):
        solve("y'' = (x^3 + 1)*y + 1")


@pytest.mark.parametrize(
    "text",
    [
        "x^2*y'' + (2 + 3*x + x^2/2)*y + 1",
        "x*y'' + y'/3 + (x + 2)*y - exp(x)",
        "x*(1 - x)*y'' + (1 - 23*x/15)*y' - y/15 - 1/(x + 1)",
        "y'' + x*y' + (1 - 1/x^2)*y - sin(x)",
        "y'' + y - 1/cos(2*x)",
    ],
)
def test_a_particular_solution_has_the_wronskian_of_the_principal_branches(text):
    assert checked(text) is None


def test_an_exponential_of_an_exponential_is_integrated():
    assert "integral" not in formula("y'' - (2*exp(x) + 1)*y' + exp(2*x)*y = exp(3*x)")


def test_a_particular_solution_needs_no_basis():
    forms = solve("y'' - (x^3 + 1)*y = -x^3*exp(x)")
    assert forms[0].relations() == ["y = exp(x)"] and not forms.is_complete()


def residuals(equations, form, **values):
    """Return those of equations in SymPy's functions of x, at one point."""
    solution = {relation.lhs: relation.rhs.subs(values) for relation in form.to_sympy()}
    return [abs(f.subs(solution).doit().subs(X, 0.7).evalf()) for f in equations]


def test_a_system_with_variable_coefficients_has_a_full_family():
    u, y = (sympy.Function(name)(X) for name in "uy")
    forms = solve("u' = exp(x)*y, y' = u")
    assert forms.is_complete() and len(forms[0].constants()) == 2
    equations = [u.diff(X) - sympy.exp(X) * y, y.diff(X) - u]
    assert max(residuals(equations, forms[0], c1=2, c2=3)) < 1e-12


@pytest.mark.parametrize(
    ("text", "slope"),
    [
        ("y' = y^3 - 2*x*y^2", lambda x, y: y**3 - 2 * x * y**2),  # Abel's, of Airy's class
        ("2*y*y' = y^4 + x", lambda x, y: (y**4 + x) / (2 * y)),  # Riccati's in y^2
    ],
)
def test_a_first_integral_of_the_riccati_kind_is_constant_on_a_trajectory(text, slope):
    (relation,) = solve(text)[0].to_sympy()
    y, c = sympy.Function("y")(X), sympy.Symbol("c")
    (level,) = sympy.solve((relation.lhs - relation.rhs).subs(y, sympy.Symbol("Y")), c)
    trajectory = mpmath.odefun(slope, 0, 0.5)
    first, second = (complex(level.subs({X: x, "Y": trajectory(x)}).evalf()) for x in (0.1, 0.6))
    assert abs(first - second) < 1e-9 * abs(first)


def test_twenty_roots_of_unity_give_twenty_constants_and_no_radical_of_a_cosine():
    assert len(solve("diff(y, x, 20) = y")[0].constants()) == 20
    assert "c9*cos(x/2)*exp(sqrt(3)*x/2) + c10*sin(x/2)*exp(" in formula("diff(y, x, 12) = y")


@pytest.mark.parametrize(("k", "r"), [("0.69", "0.13"), ("0.693", "0.137"), ("1.25", "0.0371")])
def test_decimal_rates_are_related(k, r):
    (form,) = solve(f"y' = -{k}*y + exp(-{r}*x), y(0) = 1")
    k, r = float(k), float(r)
    wanted = mpmath.exp(-2 * k) + (mpmath.exp(-2 * r) - mpmath.exp(-2 * k)) / (k - r)
    assert abs(form.value(2) - float(wanted)) < 1e-9


@pytest.mark.parametrize("seed", range(5))
def test_operators_agree_with_sages_ore_polynomials(seed):
    from sage.rings.polynomial.ore_polynomial_ring import OrePolynomialRing

    field, draw = Field(QQ), random.Random(seed).randint
    fractions = field.line.fraction_field()
    ring = OrePolynomialRing(fractions, fractions.derivation(), "D")

    def coefficient():
        return field.line([draw(1, 5), draw(-3, 3)]) / field.line([draw(-3, 3), 1])

    first, second = ([coefficient() for _ in range(n)] for n in (4, 3))
    a, b = Operator(field, first), Operator(field, second)
    assert ring((a * b).coefficients) == ring(first) * ring(second)
    quotient, rest = (ring(f.coefficients) for f in a.quo_rem(b))
    assert (quotient, rest) == ring(first).right_quo_rem(ring(second))
    assert ring(a.left_multiple(b).coefficients) == ring(first).left_lcm(ring(second))
    assert (a * b).adjoint() == b.adjoint() * a.adjoint()
