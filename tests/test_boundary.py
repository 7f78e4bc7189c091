"""Linear boundary value problems, against textbook formulas and SciPy."""

import pickle
import random

import mpmath
import numpy
import pytest
import sympy
from scipy.integrate import solve_bvp

from sage_aode import DifferentialSystem, UndecidedError, UnsupportedError, load_answer
from tests.drawn import lines_of

x = sympy.Symbol("x")


def solved(text):
    found = DifferentialSystem(text).solve()
    assert found.is_complete()
    assert load_answer(found.to_json()).verify()
    return found


@pytest.mark.parametrize(
    ("text", "formula"),
    [
        ("y'' + y = 0, y(0) = 0, y(pi/3) = 1", "2*sin(x)/sqrt(3)"),
        ("y'' + y = 0, y(1) = 0, y(3) = 1", "sin(x - 1)/sin(2)"),
        ("y'' = y, y(0) = 0, y(1) = 1", "sinh(x)/sinh(1)"),
        ("y'' = m^2*y, y(0) = 1, y'(L) = 0", "cosh(m*(L - x))/cosh(L*m)"),
        ("y'' + y = x, y(0) = 0, y'(1) + 2*y(1) = 0", "x - 3*sin(x)/(cos(1) + 2*sin(1))"),
        ("y'' + y = 0, y(0) = 0, y(2) = sin(2), y(3) = sin(3)", "sin(x)"),
        ("y'' + y = 0, y(0) = 0, y(1) = 1, y(2) = 2*cos(1)", "sin(x)/sin(1)"),
        ("y' + y = sin(x), y(0) = y(2*pi)", "(sin(x) - cos(x))/2"),
        ("y'' + y = 0, y(0) = 0, y(pi) = 0", "c*sin(x)"),
        ("y'' + y = 0, y(0) = y(2*pi), y'(0) = y'(2*pi)", "c1*cos(x) + c2*sin(x)"),
        ("y'''' = q, y(0) = y'(0) = y''(L) = y'''(L) = 0", "q*x^2*(x^2 - 4*L*x + 6*L^2)/24"),
        ("y'' = y, y(0) = 1, y(infinity) = 0", "exp(-x)"),
        ("y'' = y, y(0) = 1, y(-infinity) = 0", "exp(x)"),
        ("y' + y = 1, y(-infinity) = 1", "1"),
        ("y'' + 2*x*y' = 0, y(-infinity) = 0, y(infinity) = 1", "(1 + erf(x))/2"),
        ("y'' + (3 - x^2)*y = 0, y(-infinity) = y(infinity) = 0", "c*x*exp(-x^2/2)"),
        ("x*y'' + 2*y' + x*y = 0, y(0) = 1, y(pi) = 0", "sin(x)/x"),
        ("x*y'' + y' + x*y = 0, y'(0) = 0, y(1) = 1", "bessel_J(0, x)/bessel_J(0, 1)"),
        ("x*y'' + y' = x*y, y(1) = 1, y(infinity) = 0", "bessel_K(0, x)/bessel_K(0, 1)"),
        ("(x - 2)*y'' + y' = 0, y(0) = 1, y(1) = 0", "log(2 - x)/log(2)"),
    ],
)
def test_textbook_solutions(text, formula):
    (solution,) = solved(text)
    assert solution.relations() == [f"y = {formula}"]


@pytest.mark.parametrize(
    "text",
    [
        "y'' + y = 0, y(0) = 0, y(pi) = 1",
        "y'' + y = sin(x), y(0) = 0, y(pi) = 0",  # not orthogonal to the eigenfunction
        "y'' + 9*y = 0, y(0) = 0, y(pi/3) = 1",
        "y'' = 1, y'(0) = 0, y'(1) = 0",
        "y'' + y = 0, y(0) = 1, y(infinity) = 0",
        "y' + y = 1, y(infinity) = 2",
        "x*y'' + y' = 0, y(0) = 0, y(1) = 1",
        "y' + y*cos(x) = 1, y(0) = y(2*pi)",
        "y' = y, y(0) = 1, y(1) = 2",
    ],
)
def test_no_solution(text):
    assert len(solved(text)) == 0


def numerical(p, q, r, ends, conditions, places):
    """Solve y'' + p y' + q y = r, with a y + b y' = c at each end."""
    p, q, r = (sympy.lambdify(x, sympy.sympify(f)) for f in (p, q, r))

    def gaps(*values):
        return [a * y + b * slope - c for (a, b, c), (y, slope) in zip(conditions, values)]

    grid = numpy.linspace(*ends, 200)
    found = solve_bvp(
        lambda t, y: numpy.vstack([y[1], r(t) - p(t) * y[1] - q(t) * y[0]]),
        lambda a, b: numpy.array(gaps(a, b)),
        grid,
        numpy.zeros((2, grid.size)),
        tol=1e-9,
        max_nodes=10**5,
    )
    assert found.success
    return found.sol(places)[0]


EQUATIONS = [  # p, q, r, and the interval
    ("2", "5", "x", (0, 1)),
    ("3", "2", "exp(-x)", (-1, 2)),
    ("0", "1", "tan(x)", (0, 1)),
    ("0", "1", "1/(1 + x^2)", (-1, 1)),
    ("0", "-x", "0", (-2, 1)),
    ("0", "-x", "1", (0, 1)),
    ("0", "-x^2", "0", (-1, 2)),  # Bessel's functions of x^2 branch at 0
    ("1/x", "1", "0", (1, 2)),
    ("1/x", "1", "0", (-3, -1)),
    ("1/x", "2/x^2", "1", (-3, -1)),
    ("1/x", "1/x^2", "exp(x)", (-2, -1)),
    ("1/(2*x)", "-1/x", "0", (-4, -1)),
    ("-2*x/(1 - x^2)", "2/(1 - x^2)", "0", (2, 3)),
    ("2*x/(1 + x^2)", "0", "1", (-2, 2)),
    ("0", "exp(x)", "0", (0, 1)),
]


@pytest.mark.parametrize(("p", "q", "r", "ends"), EQUATIONS)
def test_robin_problems_agree_with_scipy(p, q, r, ends):
    draw = random.Random(f"{p}{q}{r}{ends}")
    conditions = [(draw.randint(1, 3), draw.randint(-1, 1), draw.randint(1, 3)) for _ in ends]
    texts = (f"{a}*y({t}) + ({b})*y'({t}) = {c}" for (a, b, c), t in zip(conditions, ends))
    (solution,) = solved(f"y'' + ({p})*y' + ({q})*y = {r}, {', '.join(texts)}")
    places = numpy.linspace(*ends, 5).tolist()
    expected = numerical(p, q, r, ends, conditions, places)
    assert numpy.allclose([*map(complex, solution.value(places))], expected, atol=1e-7)


def test_a_system_and_a_limit_agree_with_mpmath():
    (solution,) = solved("u' = x*v, v' = -x*u, u(0) = 0, u(1) + v(1) = 1")
    expected = mpmath.cos(2) / (mpmath.sin(0.5) + mpmath.cos(0.5))
    assert solution.value(2, unknown="v") == pytest.approx(float(expected))
    (solution,) = solved("y'' = x*y, y(0) = 1, y(infinity) = 0")
    assert solution.value(2) == pytest.approx(float(mpmath.airyai(2) / mpmath.airyai(0)))


def test_notes_say_what_the_parameters_must_be():
    assert "m > 0" in solved("y'' = m^2*y, y(0) = 1, y(infinity) = 0").notes()[0]
    assert "no zero of x" in solved("x*y'' + y' = 0, y(a) = 0, y(b) = 1").notes()[0]
    assert solved("x*y'' + y' = x*y, y'(0) = 0, y(R) = 1").notes() == ()


@pytest.mark.parametrize(
    ("text", "error", "message"),
    [
        ("x*y' = 2*y, y(-1) = 1, y(1) = 1", UnsupportedError, "singular point near x = 0,"),
        ("y' = y*tan(x), y(0) + y(2) = 1", UnsupportedError, "near x = 1.5708"),
        ("u' = v, (x - 1)*v' = u, u(0) = 0, u(3) = 1", UnsupportedError, "near x = 1,"),
        ("y'' = y^2, y(0) = 0, y(1) = 1", UnsupportedError, "linear equations only"),
        ("y'' = y, y(0) = 1, y(I) = 0", UnsupportedError, "real points"),
        ("y'' = y, y(0) = 1, y(1) = infinity", UnsupportedError, "finite values"),
        ("y'' = y, y != 0, y(0) = y(1)", UnsupportedError, "inequations"),
        ("u' = v, u(0) = 0, v(1) = 1", UnsupportedError, "no unknown arbitrary"),
        ("y'' = (x^3 + x + 1)*y, y(0) = 0, y(1) = 1", UndecidedError, "general solution"),
        ("y' = exp(x^4)*x^7*sin(x^6), y(-1) = y(1)", UndecidedError, "is zero"),
    ],
)
def test_refusals(text, error, message):
    with pytest.raises(error, match=message):
        DifferentialSystem(text).solve()


@pytest.mark.parametrize(
    ("text", "relation"),
    [
        ("y'' + y = 0, y(0) = 0, y(pi/2) = 1", "y = 2*sin(x)"),
        ("y'' + y = 0, y(0) = 0, y(pi/2) = 1", "y = 2*x/pi"),
        ("y'' = y, y(0) = 1, y(infinity) = 0", "y = exp(x)"),
        ("y'' = y, y(0) = 1, y(infinity) = 0", "y = cosh(x)"),
        ("y'' = 0, y(-1) = 1, y(1) = 1", "y = sqrt(x^2)"),  # a kink
        ("y'' = 0, y(0) = 0, y(pi) = pi", "y = pi*atan(tan(x))/atan(tan(1))"),
        ("y' = 1, y(0) = y(2*pi)", "y = -I*log(exp(I*x))"),  # a jump
    ],
)
def test_a_false_formula_is_not_verified(text, relation):
    stored = DifferentialSystem(text).solve().to_json()
    item = {"relations": [relation], "constants": [], "conditions": [], "field": None}
    stored["result"]["solutions"] = [item | {"kind": "elementary"}]
    assert not load_answer(stored).verify()


def test_a_result_pickles_exports_and_plots_on_its_interval():
    found = solved("y'' = y, y(1) = 0, y(5) = 1")
    assert pickle.loads(pickle.dumps(found)) == found
    (relation,) = found[0].to_sympy()
    assert float(relation.rhs.subs(x, 2)) == pytest.approx(numpy.sinh(1) / numpy.sinh(4))
    assert float(found[0].explicit()["y"].subs(x=5)) == pytest.approx(1)
    (line,) = lines_of(found.plot())
    assert [*line[0], *line[-1]] == pytest.approx([1, 0, 5, 1])
