"""Nonlinear equations with limits at infinity, against textbooks, phase planes and SciPy."""

import pickle
import random

import mpmath
import pytest
from sage.rings.qqbar import AA
from sage.rings.rational_field import QQ
from scipy.integrate import solve_ivp

from sage_aode import DifferentialSystem, UndecidedError, UnsupportedError, load_answer

DECAY = "y(-infinity) = y(infinity) = 0"


def between(left, right):
    return f"y(-infinity) = {left}, y(infinity) = {right}"


def solve(equation, conditions):
    return DifferentialSystem(f"{equation}, {conditions}", unknowns="y").solve()


def formulas(result):
    return [str(form).split("\n")[0].removeprefix("y = ") for form in result]


TEXTBOOK = [
    ("y'' = y^3 - y", between(-1, 1), ["tanh(sqrt(2)*(x + c)/2)"]),
    ("y'' = 2*l^2*y*(y^2 - v^2)", between("v", "-v"), ["-v*tanh(l*v*(x + c))"]),
    ("y'' = y - 3*y^2", DECAY, ["sech((x + c)/2)^2/2", "0"]),
    ("y''' + 6*y*y' = v*y'", DECAY, ["v*sech(sqrt(v)*(x + c)/2)^2/2", "0"]),
    ("y'' = y - 2*y^3", DECAY, ["sech(x + c)", "-sech(x + c)", "0"]),
    ("y'^2 = y^2*(1 - y)", DECAY, ["sech((x + c)/2)^2", "0"]),
    ("y'' = 3*y^2 - 2*y^3", DECAY, ["2/((x + c)^2 + 1)", "0"]),
    ("y'' = sin(y)", between(0, "2*pi"), ["4*atan(exp(x + c))"]),
    ("(1 - v^2)*y'' = sin(y)", between(0, "2*pi"), ["4*atan(exp((x + c)/sqrt(1 - v^2)))"]),
    ("y' = y*(1 - y)", between(0, 1), ["1/(1 + exp(-(x + c)))"]),
    ("y' = y - y^3", between(0, -1), ["-1/sqrt(1 + exp(-2*(x + c)))"]),
    ("y'' = y*y'", between(1, -1), ["-tanh((x + c)/2)"]),
    ("y'' + 5*y' + 6*y*(1 - y) = 0", between(1, 0), ["1/(1 + exp(x + c))^2"]),
    ("y'' + (1 - 2*a)*y' + 2*y*(1 - y)*(y - a) = 0", between(1, 0), ["1/(1 + exp(x + c))"]),
    ("y'' = 2*y^3 - 2*y", f"{between(-1, 1)}, y(L) = 0", ["tanh(x - L)"]),
    ("y'' = y - 3*y^2", "y'(0) = 0, y(infinity) = 0", ["sech(x/2)^2/2", "0"]),
    ("y'' = sinh(y)", "y(0) = a, y(infinity) = 0", ["4*atanh(tanh(a/4)*exp(-x))"]),
    ("y'' = 6*y^2", "y(0) = 1, y(infinity) = 0", ["1/(x + 1)^2"]),
]


@pytest.mark.parametrize(("equation", "conditions", "expected"), TEXTBOOK)
def test_a_textbook_problem_has_its_textbook_answer(equation, conditions, expected):
    result = solve(equation, conditions)
    assert formulas(result) == expected
    assert result.is_complete()
    for loaded in (load_answer(result.to_json()), pickle.loads(pickle.dumps(result))):
        assert loaded == result
        assert all(form.verify() for form in loaded)


@pytest.mark.parametrize(
    ("equation", "conditions"),
    [
        ("y' = y*(1 - y)", between(1, 0)),  # against the flow
        ("y'' = y^3 - y", "y(infinity) = 2"),  # no equilibrium
        ("y'' = y^3 - y", between(0, 1)),  # a centre
        ("y'' = (y - 1)*y'", between(3, 0)),  # not at the speed of Rankine and Hugoniot
        ("y'' = y*(y - 1)*(3*y - 1)", between(0, 1)),  # two energies
        ("y'' = sin(y)", between(0, "4*pi")),  # a saddle on the way
        ("y' = y^2", "y(0) = 1, y(infinity) = 0"),  # a pole on the way
        ("y' = 1 - y^2", "y(0) = -2, y(infinity) = 1"),
        ("y' = 1 - y^2", "y(0) = 0, y(1) = 1/2, y(infinity) = 1"),
        ("y'' = y^3 - y", "y(infinity) = 1, y'(infinity) = 1"),
    ],
)
def test_that_there_is_no_solution_is_proved(equation, conditions):
    result = solve(equation, conditions)
    assert not result
    assert result.is_complete()


@pytest.mark.parametrize(
    ("equation", "conditions", "note"),
    [
        ("y'' = y + 2*y^3", DECAY, "no other solution is real"),  # I*sech(x)
        ("y'' = 6*y^2", DECAY, "no other solution is real"),  # 1/(x + I)^2
        ("y'' = y^2/(1 + y)", "y(infinity) = 0", "may be missing"),
        ("y'''' - 13*y'' + 36*y = 105*y^2", DECAY, "may be missing"),
        ("y*y'' = y'^2 - y^3", DECAY, "may be missing"),  # sech^2 of any width
    ],
)
def test_a_list_that_may_lack_solutions_says_so(equation, conditions, note):
    result = solve(equation, conditions)
    assert not result.is_complete()
    assert note in result.notes()[0]


@pytest.mark.parametrize(
    ("equation", "conditions", "error", "message"),
    [
        ("y'' + 3*y' + y*(1 - y) = 0", between(1, 0), UndecidedError, "no explicit formula"),
        ("y'' = y - 2*y^3", "y(0) = 2, y(infinity) = 0", UndecidedError, "no real one"),
        ("y'' = y + I*y^3", DECAY, UnsupportedError, "must be real"),
        ("y'' = y^(3/2)", "y(0) = 1, y(infinity) = 0", UnsupportedError, "must be rational"),
        ("y'' = x*y + 2*y^3", "y(infinity) = 0", UnsupportedError, "autonomous"),
    ],
)
def test_what_is_not_decided_raises(equation, conditions, error, message):
    with pytest.raises(error, match=message):
        solve(equation, conditions)


def real_orbits(radicand, start):
    """Count the solutions of y'^2 = y^2 radicand(y) that go from a start to zero."""
    scaled = radicand(start * radicand.parent().gen())
    roots = [(r, m) for r, m in scaled.roots(AA) if r > 0]
    if any(r < 1 or (r == 1 and m > 1) for r, m in roots):
        return 0
    turns_back = bool(roots) and min(roots)[0] > 1 and min(roots)[1] == 1
    return 1 + turns_back


@pytest.mark.parametrize("n", [1, 2])
@pytest.mark.parametrize("seed", range(8))
def test_a_half_line_has_the_solutions_of_its_phase_plane(seed, n):
    draw, y = random.Random(seed), QQ["y"].gen()
    radicand = (
        1 + draw.choice([-4, -2, -1, 1, 3]) * y**n + QQ(draw.randint(-6, 8)) / 5 * y ** (2 * n)
    )
    start, force = (
        QQ((draw.choice([-3, -1, 1, 2]), draw.randint(1, 5))),
        (y**2 * radicand).diff() / 2,
    )
    try:
        result = solve(f"y'' = {force}", f"y(0) = {start}, y(infinity) = 0")
    except UndecidedError as error:
        assert "no real one" in str(error)
        result = []
    assert len(result) == real_orbits(radicand, start)
    for form in result:
        before, here, after = form.value([-1e-6, 0, 1e-6])
        slope = float(after - before) / 2e-6
        path = solve_ivp(
            lambda x, u: [u[1], force(u[0])], (0, 1), [float(start), slope], rtol=1e-10
        )
        assert here == pytest.approx(float(start))
        assert form.value(1) == pytest.approx(path.y[0, -1], rel=1e-3)
        assert abs(form.value(30)) < 1e-9


def test_a_sign_that_decides_the_answer_is_in_the_note():
    result = solve("n*y'' = (y - (a + b)/2)*y'", between("a", "b"))
    assert "a > b" in result.notes()[0]
    result = solve("y' = -y^3", "y(0) = 1 - a, y(infinity) = 0")
    assert "1 > a" in result.notes()[0]


def test_both_limits_can_be_an_option():
    result = DifferentialSystem("y' = 1 - y^2").solve(initial=between(-1, 1))
    assert formulas(result) == ["tanh(x + c)"]


def test_a_kink_evaluates_and_plots():
    (kink,) = solve("y'' = m^2*sin(y)", between(0, "2*pi"))
    expected = 4 * mpmath.atan(mpmath.exp(3))
    assert kink.value(1, {"m": 2, "c": 0.5}) == pytest.approx(float(expected))
    assert len(kink.plot([-1, 0, 1], values={"m": 2})) >= 3


@pytest.mark.parametrize(
    "wrong", ["-tanh(x + c)", "1/tanh(x + c)", "tanh(2*(x + c))", "tanh(x) + c", "tanh(x + c*x)"]
)
def test_a_wrong_stored_kink_does_not_verify(wrong):
    answer = solve("y'' = 2*y^3 - 2*y", between(-1, 1)).to_json()
    answer["result"]["solutions"][0]["relations"] = [f"y = {wrong}"]
    assert not load_answer(answer)[0].verify()
