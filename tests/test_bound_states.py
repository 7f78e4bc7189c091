"""Bound states, against textbook spectra, SciPy's polynomials and finite differences."""

import pickle

import numpy
import pytest
import sympy
from scipy.linalg import eigh_tridiagonal
from scipy.special import eval_genlaguerre, eval_hermite, eval_legendre

from sage_aode import DifferentialSystem, InputError, load_answer
from tests.drawn import lines_of

LINE, HALF = "y(-infinity) = y(infinity) = 0", "y(0) = y(infinity) = 0"
OSCILLATOR, LEGENDRE = "y'' + (k - x^2)*y = 0", "(1 - x^2)*y'' - 2*x*y' + k*y = 0"
k, n, x = sympy.symbols("k n x")


def spectrum(*members):
    return DifferentialSystem(", ".join(members)).solve(special="k")


def eigenvalues(found):
    return [sympy.solve(sympy.sympify(g), k)[0] for s in found for g in s.conditions()]


@pytest.mark.parametrize(
    ("equation", "conditions", "expected"),
    [
        (OSCILLATOR, LINE, ["4*n + 1", "4*n + 3"]),
        (OSCILLATOR, HALF, ["4*n + 3"]),
        (OSCILLATOR, "y'(0) = y(-infinity) = 0", ["4*n + 1"]),
        ("y'' + (k + 2/x - 2/x^2)*y = 0", HALF, ["-1/(n + 2)^2"]),
        ("y'' + (2/x - 2/x^2 - k^2)*y = 0", HALF, ["1/(n + 2)", "-1/(n + 2)"]),
        ("y'' + (k - 2/x)*y = 0", HALF, []),
        (LEGENDRE, "y(-1) = y(1) = 1", ["2*n*(2*n + 1)"]),
        (LEGENDRE, "y(0) = 0, y(1) = 1", ["(2*n + 1)*(2*n + 2)"]),
        (LEGENDRE, "y(-1) = 2, y(1) = 1", []),
        (LEGENDRE, "y(-1) = y(1) = 0", []),
    ],
)
def test_textbook_spectra(equation, conditions, expected):
    found = spectrum(equation, conditions)
    again = load_answer(found.to_json())
    assert found.is_complete() and again == found and again.verify()
    assert [*map(sympy.factor, eigenvalues(found))] == [*map(sympy.factor, expected)]


def test_the_signs_of_parameters_are_stated():
    found = spectrum("y'' + (2*k + 2*b/x - l*(l + 1)/x^2)*y = 0", HALF)
    assert found.is_complete() and found.notes() == ("the limits are those for b > 0, l > 0",)
    assert sympy.factor(*eigenvalues(found)) == sympy.factor("-b^2/(2*(n + l + 1)^2)")


def differences(potential, low, high, below, size=20_000):
    """Return the least five eigenvalues of -y'' + V y between two walls, up to a bound."""
    points, step = numpy.linspace(low, high, size, retstep=True)
    diagonal = 2 / step**2 + sympy.lambdify(x, sympy.sympify(potential))(points[1:-1])
    beside = numpy.full(size - 3, -1 / step**2)
    values = eigh_tridiagonal(diagonal, beside, eigvals_only=True, select="i", select_range=(0, 4))
    return [value for value in values if value < below]


def least_levels(found):
    levels = {float(value.subs(n, j)) for value in eigenvalues(found) for j in range(5)}
    return sorted(levels)[:5]


@pytest.mark.parametrize(
    ("potential", "conditions", "low", "high", "below"),
    [
        ("2*x^2 - 3*x", LINE, -9, 9, 99),
        ("x^2 + 3/x^2", HALF, 0, 9, 99),
        ("6/x^2 - 9/x", HALF, 0, 70, 0),
        ("2/sinh(x)^2 - 30/cosh(x)^2", HALF, 0, 30, 0),
        ("-5/cosh(x)^2", LINE, -30, 30, 0),
        ("2*tanh(x) - 12/cosh(x)^2", LINE, -30, 30, -2),
        ("-20/cosh(x)^2", HALF, 0, 30, 0),
        ("9*(1 - exp(-x))^2", LINE, -4, 40, 9),
        ("-10/(exp(x) - 1)", HALF, 0, 50, 0),
        ("2/sin(x)^2 + 6/cos(x)^2", "y(0) = y(pi/2) = 0", 0, numpy.pi / 2, 999),
    ],
)
def test_finite_differences_find_the_same_levels(potential, conditions, low, high, below):
    found = spectrum(f"-y'' + ({potential})*y = k*y", conditions)
    assert found.is_complete()
    assert least_levels(found) == pytest.approx(differences(potential, low, high, below), rel=2e-3)


def test_the_eigenfunctions_are_the_classical_polynomials():
    even, odd, _ = spectrum(OSCILLATOR, LINE)
    radial = spectrum("y'' + (k + 2/x - 2/x^2)*y = 0", HALF)[0]
    cases = [
        (even, lambda t: eval_hermite(6, t) * numpy.exp(-t * t / 2)),
        (odd, lambda t: eval_hermite(7, t) * numpy.exp(-t * t / 2)),
        (radial, lambda t: t * t * numpy.exp(-t / 5) * eval_genlaguerre(3, 3, 2 * t / 5)),
    ]
    for solution, expected in cases:
        first, second = solution.value([0.3, 7], {"c": 1, "n": 3})
        assert float(second / first) == pytest.approx(expected(7) / expected(0.3))
    (legendre,) = spectrum(LEGENDRE, "y(-1) = y(1) = 1")
    (line,) = lines_of(legendre.plot(values={"n": 2}))
    assert all(y == pytest.approx(eval_legendre(4, t), abs=1e-9) for t, y in line)


def test_the_range_of_the_integer_is_stated_and_respected():
    found = spectrum(OSCILLATOR, HALF)
    mode = pickle.loads(pickle.dumps(found[0]))
    assert "integers n >= 0 where" in str(mode) and r"n \geq 0" in mode._repr_latex_()
    with pytest.raises(InputError, match="needs n >= 0"):
        mode.value(1, {"c": 1, "n": -1})
    with pytest.raises(InputError, match="needs n >= 0"):
        mode.plot([1], values={"n": -1})
    stored = found.to_json()
    assert stored["result"]["solutions"][0].pop("nonnegative") == ["n"]
    assert not load_answer(stored).verify()


@pytest.mark.parametrize(
    ("problem", "relation", "condition"),
    [
        # Each solves the equation, but fails a condition for some n or for all.
        ((OSCILLATOR, HALF), "c*x*exp(-x^2/2)*hypergeometric_M(1 - n, 3/2, x^2)", "k - 4*n + 1"),
        ((OSCILLATOR, HALF), "c*x*exp(-x^2/2)*hypergeometric_M(-n/2, 3/2, x^2)", "k - 2*n - 3"),
        ((OSCILLATOR, HALF), "c*x*exp(x^2/2)*hypergeometric_M(-n, 3/2, -x^2)", "k + 4*n + 3"),
        ((OSCILLATOR, HALF), "c*exp(-x^2/2)*hypergeometric_M(-n, 1/2, x^2)", "k - 4*n - 1"),
        ((OSCILLATOR, HALF), "x*exp(-x^2/2)*hypergeometric_M(-n, 3/2, x^2)/(n - 3)", "k - 4*n - 3"),
        ((LEGENDRE, "y(-1) = y(1) = 1"), "legendre_P(n, x)", "k - n^2 - n"),
    ],
)
def test_a_false_family_is_not_verified(problem, relation, condition):
    stored = spectrum(*problem).to_json()
    stored["result"]["solutions"][0] |= {
        "relations": [f"y = {relation}"],
        "conditions": [condition],
    }
    assert not load_answer(stored).verify()


@pytest.mark.parametrize(
    ("equation", "conditions", "note"),
    [
        ("x*y'' + 2*y' + (k*x + 2)*y = 0", "y(0) = 1, y(infinity) = 0", "spectrum is continuous"),
        ("y'' + (k + a*(a + 1)/cosh(x)^2)*y = 0", LINE, "k = -(n - a)^2 may be missing"),
        ("y'' + (k + 1/(8*x^2) - x^2)*y = 0", HALF, "may be missing"),  # all solutions vanish at 0
    ],
)
def test_what_is_not_proved_is_not_complete(equation, conditions, note):
    found = spectrum(equation, conditions)
    assert not found.is_complete() and any(note in text for text in found.notes())
