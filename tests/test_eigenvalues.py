"""Eigenvalue problems, against textbook spectra and Chebyshev collocation."""

import json

import numpy
import pytest
import sympy
from scipy.linalg import eigvals
from scipy.special import ai_zeros, jn_zeros

from sage_aode import DifferentialSystem, InputError, UnsupportedError, load_answer
from sage_aode.cli.main import main
from tests.drawn import lines_of

k, n, x = sympy.symbols("k n x")


def spectrum(text, name="k"):
    found = DifferentialSystem(text).solve(special=name)
    again = load_answer(found.to_json())
    assert again == found and again.verify()
    return found


def listed(found):
    return [(", ".join(s.relations()), *s.conditions()) for s in found]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("y'' + k*y = 0, y(0) = y(L) = 0", [("y = c*sin(n*pi*x/L)", "k - n^2*pi^2/L^2")]),
        ("y'' = k*y, y(0) = y(1) = 0", [("y = c*sin(n*pi*x)", "k + n^2*pi^2")]),
        ("y'' + k*y = 0, y'(0) = y'(pi) = 0", [("y = c*cos(n*x)", "k - n^2")]),
        (
            "y'' + k*y = 0, y(0) = y(2*pi), y'(0) = y'(2*pi)",
            [("y = c1*cos(n*x) + c2*sin(n*x)", "k - n^2")],
        ),
        (
            "y'' + 2*y' + k*y = 0, y'(0) = y'(pi) = 0",
            [("y = c*(sin(n*x) + n*cos(n*x))*exp(-x)", "k - n^2 - 1"), ("y = c", "k")],
        ),
        (
            "x^2*y'' + x*y' + k*y = 0, y(1) = y(2) = 0",
            [("y = c*sin(n*pi*log(x)/log(2))", "k - n^2*pi^2/log(2)^2")],
        ),
        (
            "y'''' = k*y, y(0) = y''(0) = y(pi) = y''(pi) = 0",
            [("y = c*sin(n*x)", "k - n^4")],
        ),
        ("y'' = 0, y(0) = 0, y'(1) = k*y(1)", [("y = c*x", "k - 1")]),
    ],
)
def test_textbook_spectra(text, expected):
    found = spectrum(text)
    assert found.is_complete() and listed(found) == [*expected, ("y = 0",)]


def collocation(operator, weight, conditions, size=28):
    """Return the least eigenvalues of operator y = k weight y on [0, 1].

    Operators are lists of coefficients, and a condition a list of (factor, order, end).
    """
    basis = [numpy.polynomial.Chebyshev.basis(j, [0, 1]) for j in range(size)]
    inner = size - len(conditions)
    nodes = (1 + numpy.cos(numpy.pi * (numpy.arange(inner) + 0.5) / inner)) / 2

    def rows(coefficients):
        return numpy.array(
            [sum(c * f.deriv(j)(nodes) for j, c in enumerate(coefficients)) for f in basis]
        ).T

    ends = [[sum(c * f.deriv(j)(t) for c, j, t in row) for f in basis] for row in conditions]
    left = numpy.vstack([rows(operator), ends])
    right = numpy.vstack([rows(weight), numpy.zeros((len(ends), size))])
    return sorted(filter(numpy.isfinite, eigvals(left, right)), key=abs)[:4]


def linear(coefficients):
    return " + ".join(f"({c})*y" + "'" * j for j, c in enumerate(coefficients))


def stated(operator, weight, conditions):
    terms = ((f"({c})*y" + "'" * j + f"({t})" for c, j, t in row) for row in conditions)
    relations = [
        f"{linear(operator)} = k*({linear(weight)})",
        *(" + ".join(t) + " = 0" for t in terms),
    ]
    return ", ".join(relations)


def has_eigenvalue(solution, value):
    """Tell whether a number meets the condition of a family, and gives it a nonzero member."""
    (relation, condition), close = solution.to_sympy(), 1e-5 * (1 + abs(value))
    constants, value = sympy.symbols(solution.constants()), 0j if abs(value) < close else value + 0j
    g = sympy.lambdify([n, k], condition.lhs - condition.rhs, "numpy")
    member = sympy.lambdify([n, k, x, *constants], relation.rhs, "numpy")
    for j in range(-6, 7) if solution.integers() else [0]:
        is_root = abs(g(j, value)) <= abs(g(j, value + close) - g(j, value))
        if is_root and abs(member(j, value, 0.37, *(1, 3)[: len(constants)])) > 1e-6:
            return True
    return False


STRING, BEAM, COLUMN = ([0, 0, -1], [1]), ([0, 0, 0, 0, 1], [1]), ([0, 0, 0, 0, 1], [0, 0, -1])
CLAMPED = [[(1, 0, 0)], [(1, 1, 0)]]
PROBLEMS = [
    (*STRING, [[(1, 0, 0)], [(1, 1, 1)]]),
    (*STRING, [[(1, 0, 0)], [(1, 1, 1), (-1, 0, 1)]]),  # 0 is an eigenvalue
    (*STRING, [[(1, 1, 0), (3, 0, 0)], [(1, 1, 1), (1, 0, 1)]]),  # one is negative
    (*STRING, [[(1, 1, 0), (2, 0, 0)], [(1, 1, 1), (2, 0, 1)]]),  # a formula, and -4
    (*STRING, [[(1, 0, 0), (1, 0, 1)], [(1, 1, 0), (1, 1, 1)]]),
    (*STRING, [[(1, 0, 0), (-2, 0, 1)], [(2, 1, 0), (-1, 1, 1)]]),
    (*STRING, [[(1, 0, 0)], [(1, 1, 0), (-2, 1, 1)]]),
    ([1, 3, -1], [1], [[(1, 1, 0)], [(1, 0, 1)]]),
    ([0, 1], [1], [[(2, 0, 0), (-1, 0, 1)]]),
    (*BEAM, [*CLAMPED, [(1, 0, 1)], [(1, 1, 1)]]),
    (*BEAM, [*CLAMPED, [(1, 2, 1)], [(1, 3, 1)]]),
    (*BEAM, [[(1, 2, 0)], [(1, 3, 0)], [(1, 2, 1)], [(1, 3, 1)]]),
    (*COLUMN, [*CLAMPED, [(1, 0, 1)], [(1, 1, 1)]]),
]


@pytest.mark.parametrize("problem", PROBLEMS, ids=lambda problem: stated(*problem))
def test_the_least_eigenvalues_are_listed(problem):
    found = spectrum(stated(*problem))
    families = [s for s in found if s.conditions()]
    assert found.is_complete()
    for value in collocation(*problem):
        assert any(has_eigenvalue(s, value) for s in families)
    assert not any(has_eigenvalue(s, 1.2345) for s in families)


@pytest.mark.parametrize(
    ("text", "condition", "value", "end"),
    [
        (
            "x*y'' + y' + k*x*y = 0, y'(0) = y(1) = 0",
            "bessel_J(0, sqrt(k))",
            jn_zeros(0, 2)[1] ** 2,
            1,
        ),
        ("y'' + (k - x)*y = 0, y(0) = y(infinity) = 0", "airy_ai(-k)", -ai_zeros(1)[0][0], 0),
    ],
)
def test_zeros_of_special_functions(text, condition, value, end):
    found = spectrum(text)
    assert found.is_complete() and found[0].conditions() == [condition]
    assert abs(found[0].value(end, {"k": value, "c": 1})) < 1e-9
    with pytest.raises(InputError, match="needs a root of"):
        found[0].value(end, {"c": 1})
    with pytest.raises(InputError, match="fails at k = 1"):
        found[0].value(end, {"k": 1, "c": 1})


def test_resonance_follows_the_fredholm_alternative():
    """The constant is orthogonal to the even modes alone, and the sine to all but the first."""
    found = spectrum("y'' + k*y = 1, y(0) = y(pi) = 0")
    assert found.is_complete()
    assert [s.conditions() for s in found] == [[], ["k - 4*n^2"], ["k"]]
    assert [s.constants() for s in found] == [(), ("c",), ()]
    assert found[2].value(1) == pytest.approx((1 - numpy.pi) / 2)
    found = spectrum("y'' + k*y = sin(x), y(0) = y(pi) = 0")
    assert found.is_complete() and [s.conditions() for s in found] == [[], ["k - n^2"]]
    assert {*found.to_json()["result"]["solutions"][1]["inequations"]} == {"n - 1", "n + 1"}


def test_the_length_can_be_special():
    found = spectrum("y'' + y = 0, y(0) = y(L) = 0", "L")
    assert listed(found) == [("y = c*sin(x)", "L - n*pi"), ("y = 0",)]


def test_an_index_that_is_special_leaves_a_gap():
    found = spectrum("x^2*y'' + x*y' + (x^2 - k^2)*y = 0, y(1) = y(2) = 0")
    assert not found.is_complete() and "may be missing" in found.notes()[0]


@pytest.mark.parametrize("condition", ["k - n^2 - 1", "k - n^2/4", "cos(sqrt(k)*pi)", "k^2 - 2"])
def test_a_false_eigenvalue_is_not_verified(condition):
    stored = spectrum("y'' + k*y = 0, y(0) = y(pi) = 0").to_json()
    item = stored["result"]["solutions"][0]
    item |= {"conditions": [condition], "relations": ["y = c*sin(sqrt(k)*x)"]}
    if "n^" not in condition:
        del item["integers"]
    assert not load_answer(stored).verify()


@pytest.mark.parametrize(
    ("text", "special", "message"),
    [
        ("y'' + k*y = 0", "k", "only for a linear equation with boundary conditions"),
        ("y'' + k*y = 0, y(0) = 0, y'(0) = 1", "k", "initial conditions"),
        ("y'' + k*y^2 = 0, y(0) = y(1) = 0", "k", "linear equations only"),
        ("y'' + k*y = a, y(0) = y(1) = 0", "a, k", "only one parameter"),
        ("y'' = k*y, y(0) = 1, y(infinity) = 0", "k", "known only if k > 0"),
        ("(x - k)*y' = y, y(0) = y(1)", "k", "may come between the points"),
    ],
)
def test_refusals(text, special, message):
    with pytest.raises(UnsupportedError, match=message) as refusal:
        DifferentialSystem(text).solve(special=special)
    assert "; try " not in str(refusal.value)


@pytest.mark.parametrize("initial", [None, "y(1) = 1"])
def test_a_refused_boundary_problem_is_not_sent_to_another_task(initial):
    text = "y'' = y^2, y(0) = 0" + ("" if initial else ", y(1) = 1")
    with pytest.raises(UnsupportedError, match="linear equations only$"):
        DifferentialSystem(text).solve(initial=initial)


def test_a_mode_evaluates_and_plots():
    mode = spectrum("y'' + k*y = 0, y(0) = y(2) = 0")[0]
    assert mode.value(1, {"c": 1}) == pytest.approx(1)
    assert mode.value(1, {"c": 2, "n": 3}) == pytest.approx(-2)
    (line,) = lines_of(mode.plot([1], values={"n": 2}))
    assert all(y == pytest.approx(numpy.sin(numpy.pi * t), abs=1e-9) for t, y in line)


def test_the_command_takes_the_flag(capsys):
    main(["solve", "y'' + k*y = 0, y(0) = y(pi) = 0", "--special", "k", "--json"])
    first = json.loads(capsys.readouterr().out)["result"]["solutions"][0]
    assert (first["conditions"], first["integers"]) == (["k - n^2"], ["n"])
