"""Solutions through a point: their branches, their number, their values and their intervals."""

import cmath
import json
import math
import pickle

import mpmath
import pytest
import sympy
from sage.rings.rational_field import QQ
from scipy.integrate import quad, solve_ivp

from sage_aode import DifferentialSystem, InputError, UndecidedError, UnsupportedError, load_answer
from sage_aode.formulas.parsing import read_formula
from sage_aode.solutions.numerical.jets import Jets
from sage_aode.solutions.relations import Formulas
from sage_aode.solvers.closed import through
from sage_aode.solvers.closed.variations import other_branches
from sage_aode.solvers.closed.work import Outcome
from tests.drawn import lines_of

X = sympy.Symbol("x")
INFINITE = (-math.inf, math.inf)
TURN = cmath.exp(2j * math.pi / 3)


def solve(text):
    return DifferentialSystem(text).solve()


def relations(text):
    return [", ".join(form.relations()) for form in solve(text)]


def printed(form, x):
    """Evaluate an explicit formula with SymPy, on the principal branches."""
    return complex(form.to_sympy()[0].rhs.subs(X, x).evalf(20))


def integrated(slope, start, x):
    """Return the first unknown at x by SciPy; ``start`` is the point, then the initial values."""
    x0, *state = start
    return solve_ivp(slope, (x0, x), state, "DOP853", rtol=1e-13, atol=1e-15).y[0, -1]


def edited(text, position=0, **changes):
    """Return a verified answer after some keys of one solution have been overwritten."""
    answer = solve(text).to_json()
    assert load_answer(answer).verify()
    answer["result"]["solutions"][position] |= changes
    return load_answer(answer)


@pytest.mark.parametrize(
    ("text", "solutions"),
    [
        ("y' = -x*sqrt(y), y(0) = 1", [lambda x: (x * x - 4) ** 2 / 16]),
        ("y' = x*sqrt(1 + y^2), y(0) = 0", [lambda x: math.sinh(x * x / 2)]),
        ("y' = y^(1/3), y(0) = -1", [lambda x: -((1 + 2 * x * TURN**2 / 3) ** 1.5)]),
        ("y'^2 = 1 - y^2, y(0) = 0", [math.sin, lambda x: -math.sin(x)]),
        ("y'^2 = 1 - y^2, y(0) = 0, y'(0) = -1", [lambda x: -math.sin(x)]),
        ("y'^2 = 1 - y^2, y(0) = 1", [math.cos, lambda x: 1]),
        ("(1 - x^2)*y'^2 = 1, y(0) = 0", [math.asin, lambda x: -math.asin(x)]),
        ("y'^3 = y, y(0) = 1", [lambda x, k=k: (1 + 2 * x * TURN**k / 3) ** 1.5 for k in range(3)]),
        (
            "y''^2 = y', y(0) = 0, y'(0) = 1",
            [lambda x, k=k: ((x + k) ** 3 - k**3) / 12 for k in (2, -2)],
        ),
        ("sin(y) = x, y(0) = pi", [lambda x: math.pi - math.asin(x)]),
        ("exp(y) = x + 1, y(0) = 2*pi*I", [lambda x: math.log(x + 1) + 2j * math.pi]),
        ("y' = cos(y)^2, y(0) = 100", [lambda x: math.atan(x + math.tan(100)) + 32 * math.pi]),
        ("y' = 1 + sin(y), y(0) = pi", [lambda x: math.pi + 2 * math.atan(x / (x + 2))]),
        ("y' = 3*sin(y)^2, y(0) = 3/2", [lambda x: math.atan2(1, 1 / math.tan(1.5) - 3 * x)]),
        ("y' = x*y/(x^2 - 1), y(0) = 1", [lambda x: math.sqrt(1 - x * x)]),
        (
            "y' = exp(-x^2)*sin(y), y(0) = 1/2",
            [lambda x: 2 * math.atan(math.tan(0.25) * math.exp(math.pi**0.5 * math.erf(x) / 2))],
        ),
        ("sin(y) = x, y(0) = 1", []),
        ("sqrt(y') = y, y(0) = -1", []),
        ("y'^2 = 1 - y^2, y(0) = 0, y''(0) = 5", []),
    ],
)
def test_each_germ_has_its_formula_on_both_sides(text, solutions):
    forms = solve(text)
    assert forms.is_complete() and forms.verify() and len(forms) == len(solutions)
    for f in solutions:
        assert any(all(abs(printed(s, x) - f(x)) < 1e-12 for x in (-0.2, 0.2)) for s in forms)


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("x*y' = tan(y), y(0) = pi", ["y = pi + asin(c*x)"]),
        ("x*y' = y/3, y(0) = 0", ["y = c*x^(1/3)"]),
        ("y' = 1/(x - 3), y(0) = 0", ["y = log(1 - x/3)"]),
        ("tan(y') = 1, y(0) = 0", ["y = pi*x/4 + n*pi*x"]),
        ("sin(y') = 0", ["y = n*pi*x + c"]),
        ("exp(y) = 1", ["y = 2*I*n*pi"]),
        ("y' = cos(y)^2", ["y = atan(x + c) + n*pi", "y = pi/2 + n*pi"]),
        ("sin(y) = 0, cos(y) != 1", ["y = pi + 2*n*pi"]),
        ("y' = sin(2*y)", ["y = atan(c*exp(2*x)) + n*pi", "y = n*pi/2"]),
        ("y' = sin(y)", ["y = 2*atan(c*exp(x)) + 2*n*pi", "y = n*pi"]),
        ("(1 - x^2)*y'^2 = 1", ["y = asin(x) + c", "y = c - asin(x)"]),
        ("y = x*y' + log(y')", ["y = c*x + log(c)", "y = log(-1/x) - 1"]),
        ("y*z' = y*sin(x), y' = y", ["y = c1*exp(x), z = c2 - cos(x)", "y = 0"]),
        ("(y - exp(x))*z = 0, y' = y", ["y = c*exp(x), z = 0", "y = exp(x)"]),
        ("y*z = y*sin(x)", ["z = sin(x)", "y = 0"]),
        ("x*y''' - y'' - x*y' + y = 0", ["y = c1*x + c2*exp(x) + c3*exp(-x)"]),
    ],
)
def test_periods_factors_and_envelopes_are_accounted_for(text, wanted):
    forms = solve(text)
    assert [", ".join(form.relations()) for form in forms] == wanted and forms.is_complete()


@pytest.mark.parametrize("n", [2, 3, 4, 5, 6])
def test_the_other_branches_of_a_root_are_its_conjugates(n):
    relation = [read_formula(text, "xy") for text in ("y", f"x^(1/{n})")]
    branches = other_branches(Formulas([relation], [], {}, []), [])
    at_one = [complex(sympy.sympify(str(f.relations[0][1])).subs(X, 1)) for f in branches]
    assert at_one == pytest.approx([cmath.exp(2j * math.pi * k / n) for k in range(n)])


def test_a_phase_stays_inside_its_sine():
    """Expanded by the addition theorem, the formula would have the root of 1 + tan(1/4)^2."""
    (form,) = solve("y' = 3 + cos(y), y(0) = 1/2")
    assert "tan(1/4)^2" not in str(form)
    wanted = integrated(lambda x, y: 3 + math.cos(y[0]), (0, 0.5), 0.2)
    assert printed(form, 0.2) == pytest.approx(wanted, rel=1e-10)


def test_germs_in_high_contact_are_two():
    assert relations("y'^2 = x^30, y(0) = 1") == ["y = 1 - x^16/16", "y = x^16/16 + 1"]


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("2*(1 - x)*y' = (3*x - 2)*y, y(1) = 2", []),
        ("x*(y - x)*y' = 2*y*(x + y), y(0) = 0", ["x^6*y/(y + 3*x)^4 = c", "y = -3*x"]),
    ],
)
def test_only_curves_with_a_slope_pass_through_a_singular_point(text, wanted):
    """The first has y = c*exp(-3*x/2)/sqrt(x - 1), and its level 0 is the line x = 1."""
    assert relations(text) == wanted and solve(text).is_complete()


def test_a_relation_with_the_slope_on_a_cut():
    """The two slopes are 0 and -2, and p' follows from the derivative of the equation."""
    forms = solve("y + x = (4*x + 2)*y'^2 + 4*y', y(0) = 0")

    def rates(x, state):
        p = state[1]
        return [p, (p + 1 - 4 * p * p) / ((8 * x + 4) * p + 4)]

    wanted = sorted(integrated(rates, (0, 0, p), 0.1) for p in (0, -2))
    assert sorted(form.value(0.1) for form in forms) == pytest.approx(wanted, rel=1e-9)


def test_unknowns_have_integers_of_their_own():
    (form,) = solve("sin(y) = 0, tan(z) = 1")
    assert len(form.integers()) == 2


def test_slopes_that_are_not_all_found_leave_a_gap():
    forms = solve("y = x*exp(y' - 1) + y'")
    assert forms[1].relations() == ["y = x + 1"] and not forms.is_complete()


@pytest.mark.parametrize(
    ("text", "residual"),
    [
        ("y' = y^a", lambda y, a: y.diff(X) - y**a),
        ("y'' + a*y/(x^2 + 1)^2 = 0", lambda y, a: y.diff(X, 2) + a * y / (X**2 + 1) ** 2),
    ],
)
def test_symbolic_exponents(text, residual):
    gap = residual(solve(text)[0].to_sympy()[0].rhs, sympy.Symbol("a"))
    numbers = {
        name: sympy.Rational(k, 7) for k, name in enumerate(sorted(gap.free_symbols, key=str), 2)
    }
    assert abs(complex(gap.subs(numbers))) < 1e-12


def test_an_outcome_without_a_reason_is_not_complete():
    assert "not shown" in str(*Outcome().open_gaps())


def test_a_germ_without_a_formula_is_reported_as_a_series(monkeypatch):
    monkeypatch.setattr(through, "algebraic_chains", lambda work: ([], []))
    forms = solve("y = x*y'^2 + y'^3 + y', y(1) = 3")
    assert not forms.is_complete() and "1 of the 3" in forms.notes()[0]
    assert "y = 3 + (x - 1) + O((x - 1)^4)" in forms.notes()[-1]


def test_a_formula_that_holds_on_one_side_names_it():
    forms = solve("y' = sqrt(y), y(0) = 0")
    assert [*map(str, forms)] == ["y = x^2/4\nfor x > 0", "y = 0"] and forms.is_complete()
    assert str(solve("y' = sqrt(1 - y^2), y(0) = 1")[0]) == "y = cos(x)\nfor x < 0"


@pytest.mark.parametrize(
    "text", ["y' = sqrt(y), y(0) = 0", "y' = sin(y)", "sin(y) = 0, tan(z) = 1"]
)
def test_sides_and_integers_are_stored(text):
    forms = solve(text)
    for copy in (load_answer(json.dumps(forms.to_json())), pickle.loads(pickle.dumps(forms))):
        assert copy == forms and str(copy) == str(forms) and copy.verify()


def test_a_start_from_rest_holds_on_both_sides():
    (form,) = solve("y'' = -1/y^2, y(0) = 1, y'(0) = 0")
    (relation,) = form.to_sympy()
    for x in (-0.5, 0.5):
        y = integrated(lambda x, s: [s[1], -1 / s[0] ** 2], (0, 1, 0), x)
        gap = (relation.lhs - relation.rhs).subs(sympy.Function("y")(X), y).subs(X, x)
        assert abs(gap) < 1e-10 and abs(form.value(x) - y) < 1e-10


@pytest.mark.parametrize(
    ("text", "slope"),
    [
        ("y' = 1/(2 + cos(x)), y(0) = 0", lambda x, y: 1 / (2 + math.cos(x))),
        ("y' = 2 - sin(y), y(0) = 0", lambda x, y: 2 - math.sin(y[0])),
    ],
)
def test_an_arctangent_is_printed_without_jumps(text, slope):
    (form,) = solve(text)
    assert all(abs(printed(form, x) - integrated(slope, (0, 0), x)) < 1e-9 for x in (-9, 4, 10))


def test_branches_that_depend_on_a_parameter_are_named_and_followed():
    forms = solve("y' = -x/y, y(0) = b")
    assert forms.notes() == ("the branches are those for positive values of b",)
    assert all(abs(forms[0].value(3, {"b": 5 * sign}) - 4 * sign) < 1e-9 for sign in (1, -1))


@pytest.mark.parametrize(
    ("text", "slope", "start", "places"),
    [
        ("y' = 3 + cos(y), y(0) = 1/2", lambda x, y: 3 + math.cos(y[0]), (0, 0.5), [3, -4, 60]),
        ("y' = 1 + y^3, y(0) = 0", lambda x, y: 1 + y**3, (0, 0), [1, -20]),
        ("y' = y^2*(1 - y), y(0) = 1/2", lambda x, y: y * y * (1 - y), (0, 0.5), [6, -4.5]),
        (
            "y'' = -sin(y), y(0) = 1, y'(0) = 0",
            lambda x, s: [s[1], -math.sin(s[0])],
            (0, 1, 0),
            [12, -1],
        ),
        ("y'^2 = y^5 + 1, y(0) = -1", lambda x, s: [s[1], 2.5 * s[0] ** 4], (0, -1, 0), [2, -1]),
        (
            "y' = sin(2*y)/(x - 3), y(1) = -1/2",
            lambda x, y: math.sin(2 * y[0]) / (x - 3),
            (1, -0.5),
            [2, -3],
        ),
        (
            "y' = 2*x*(y - x)/(2*x^2 + x*y + 2*y^2), y(0) = -1",
            lambda x, y: 2 * x * (y - x) / (2 * x * x + x * y + 2 * y * y),
            (0, -1),
            [0.5, -0.5],
        ),
        ("x*y' = exp(x), y(1) = 0", lambda x, y: math.exp(x) / x, (1, 0), [5, 0.01]),
    ],
)
def test_values_follow_the_solution(text, slope, start, places):
    wanted = [integrated(slope, start, x) for x in places]
    assert solve(text)[0].value(places) == pytest.approx(wanted, rel=1e-9)


@pytest.mark.parametrize(
    ("text", "place", "wanted"),
    [
        ("y' = 1 + y^2, y(0) = 0", 1000, math.tan(1000)),
        ("y' = y^2, y(0) = 1", 2, -1),
        ("y' = -x/y, y(0) = 1", 1, 0),
        ("y' = pi*y, y(0) = pi", 1, math.pi * math.exp(math.pi)),
        ("y' = y, y(0) = 1", 1j, cmath.exp(1j)),
        ("x*y' = sin(x), y(0) = 0", -30, float(mpmath.si(-30))),
        ("y'' = 2*y - y^3, y(0) = 2, y'(0) = 0", 40, 2 / math.cosh(40 * 2**0.5)),
        ("x*y'' + 2*y' + x*y = 0, y(0) = 1", 0, 1),
    ],
)
def test_known_values(text, place, wanted):
    assert complex(solve(text)[0].value(place)) == pytest.approx(wanted, rel=1e-12, abs=1e-300)


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("y' = -sqrt(y), y(0) = 1", 4, r"x = 2, where sqrt\(y\) leaves"),
        ("y' = y^(3/2), y(0) = 1", 3, r"x = 2, where sqrt\(y\) leaves"),
        ("y' = -x/y, y(0) = 1", -2, "x = -1, where the solution has a branch point"),
        ("x*y' = exp(x), y(1) = 0", -1, "x = 0, where the solution has a branch point"),
        ("y' = 1 + y^3, y(0) = 0", 2, "x = 1.2091995"),
        ("y*y' = 1, y(0) = 0", -1, "x = 0"),
    ],
)
def test_beyond_its_end_a_solution_has_no_value(text, place, words):
    with pytest.raises(InputError, match=words):
        solve(text)[0].value(place)


def test_a_value_that_rounding_errors_have_spoiled_is_refused():
    """The solution comes within exp(-100) of an equilibrium, and leaves it again."""
    (form,) = solve("y' = 20*(x - 2)*(1 + y^3), y(0) = 0")
    with pytest.raises(UndecidedError, match="errors grow"):
        form.value(4)


@pytest.mark.parametrize(
    ("text", "ends"),
    [
        ("y' = 1 + y^2, y(0) = 0", (-math.pi / 2, math.pi / 2)),
        ("y' = -sqrt(y), y(0) = 1", (-math.inf, 2)),
        ("y' = sqrt(1 - y^2), y(0) = 0", (-math.pi / 2, math.pi / 2)),
        ("y' = -y^(2/3), y(0) = 2", (-math.inf, 3 * 2 ** (1 / 3))),
        ("y' = y^2/10^9, y(0) = 1", (-math.inf, 1e9)),
        ("y' = 2 - sin(y), y(0) = 0", INFINITE),
        ("y' = y*log(y), y(0) = 1/2", INFINITE),
        ("x*y'' + 2*y' + x*y = 0, y(0) = 1", INFINITE),
        ("y*y' = 1, y(0) = 0", (0, math.inf)),
        ("y'' = -1/y^2, y(0) = 1, y'(0) = 0", (-math.pi / 8**0.5, math.pi / 8**0.5)),
        ("y' = exp(-x)/(1 + y^4), y(0) = 0", INFINITE),
        ("y' = 1 + y^3, y(0) = 0", (-math.inf, 2 * math.pi / 27**0.5)),
    ],
)
def test_intervals(text, ends):
    assert solve(text)[0].interval() == pytest.approx(ends, rel=1e-8)


def test_numbers_refuse_bad_requests():
    (family, _) = solve("y' = sin(y)")
    with pytest.raises(UnsupportedError, match="needs initial values"):
        family.interval({"c": 1})
    with pytest.raises(InputError, match="n stands for an integer"):
        family.value(0, {"c": 1, "n": QQ((1, 2))})
    with pytest.raises(InputError, match="'one' is not a finite number"):
        family.value("one", {"c": 1})
    assert family.value([0], {"c": 1}) == pytest.approx([math.pi / 2])
    assert family.value(0, {"c": 1, "n": -1}) == pytest.approx(-3 * math.pi / 2)


def test_a_picture_is_the_followed_solution():
    (line,) = lines_of(solve("y' = 3 + cos(y), y(0) = 1/2").plot(xrange=(-3, 3), yrange=(-10, 10)))
    for x, y in [*line][::40]:
        assert abs(y - integrated(lambda x, y: 3 + math.cos(y[0]), (0, 0.5), x)) < 1e-8
    (tank,) = lines_of(solve("y' = -sqrt(y), y(0) = 1").plot())
    assert 1.98 < max(x for x, _ in tank) <= 2


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("y' = 1000*y^2, y(0) = 1/1001", {"xrange": (-3, 3)}),
        ("y' = 2 - sin(y)", {"constants": [1], "yrange": (-4, 4)}),
    ],
)
def test_a_picture_has_no_false_vertical(text, options):
    lines = lines_of(solve(text)[0].plot(**options))
    assert len(lines) > 1
    for line in lines:  # both solutions rise wherever they exist
        assert all(a[1] < b[1] for a, b in zip(line, line[1:]))


SPOILED = [
    ("y' = sqrt(y), y(0) = 1", "y = (1 - x/2)^2"),
    ("y' = x*sqrt(1 + y^2), y(0) = 0", "y = -sinh(x^2/2)"),
    ("sin(y) = x, y(0) = pi", "y = asin(x)"),
    ("sin(y) = x, y(0) = pi", "y = pi + asin(x)"),
    ("y' = cos(y)^2, y(0) = 2", "y = atan(x + tan(2))"),
    ("y' = 1, y(0) = -1", "y = sqrt((x - 1)^2)"),
    ("y' = 1, y(0) = 4*I", "y = log(exp(x + 4*I))"),
    ("y' = sqrt(y), y(0) = 1", "2*sqrt(y) + x = 2"),
]


@pytest.mark.parametrize(("text", "formula"), SPOILED)
def test_the_check_rejects_another_branch(text, formula):
    assert not edited(text, relations=[formula]).verify()


@pytest.mark.parametrize(("text", "formula"), SPOILED)
def test_the_exact_check_rejects_it_without_the_numerical_tests(text, formula, monkeypatch):
    answer = edited(text, relations=[formula])
    monkeypatch.setattr(Jets, "solving", lambda self, start, side: [start])
    assert not answer.verify()


def test_the_check_takes_another_spelling():
    assert edited("y' = sqrt(y), y(0) = 1", relations=["2*sqrt(y) - x = 2"]).verify()
    assert edited("y' = 1, y(0) = -1", relations=["y = -sqrt((x - 1)^2)"]).verify()
    assert edited("y' = 1, y(0) = 2", relations=["y = pi - asin(sin(x + 2))"]).verify()


def test_the_check_rejects_other_ranges():
    assert not edited("y' = sqrt(y), y(0) = 0", side=None).verify()
    assert not edited("y' = sqrt(y), y(0) = 0", side="left").verify()
    assert not edited("y' = sin(y)", relations=["y = 2*atan(c*exp(x)) + n*pi"]).verify()
    assert not edited("y' = sin(y)", 1, constants=["n"], integers=[]).verify()
    for inequations in ([], ["c + 1"]):
        assert not edited("y' = y, y != 0", inequations=inequations).verify()


@pytest.mark.parametrize(
    ("position", "changes"),
    [(0, {"inequations": []}), (0, {"inequations": ["b + 1"]}), (1, {"conditions": ["b + 1"]})],
)
def test_the_check_rejects_another_special_case(position, changes):
    answer = DifferentialSystem("y' = a*y^2 + b, y != 0").elliptic_solutions(special="b").to_json()
    assert load_answer(answer).verify()
    answer["result"]["solutions"][position] |= changes
    assert not load_answer(answer).verify()


def test_a_formula_is_a_key_in_another_process():
    tree = read_formula("x + 1", "x")
    assert hash(tree) and "_hash" not in vars(pickle.loads(pickle.dumps(tree)))


def test_a_series_has_no_function_of_zero():
    (branch,) = DifferentialSystem("y' = sin(x*y)").power_series_solutions(order=3)
    assert str(branch) == "y = c0 + c0*x^2/2 + O(x^3)\nfor all c0"


def test_a_limit_that_uses_up_the_precision_is_no_end():
    (form,) = solve("y' = -(1 - y)*log(1 - y), y(0) = 1/2")  # 1 - y = 2^(-e^x) never vanishes
    assert form.value(2) == pytest.approx(1 - 2 ** -math.exp(2))
    with pytest.raises(UndecidedError, match="precision"):
        form.interval()


@pytest.mark.parametrize("centre", ["3.777", "5.123", "9.031"])
def test_a_value_has_a_narrow_peak_of_the_integrand(centre):
    def slope(x):
        return math.exp(math.sin(x) + 9 * math.exp(-1e8 * (x - float(centre)) ** 2))

    (form,) = solve(f"y' = exp(sin(x) + 9*exp(-10^8*(x - {centre})^2)), y(0) = 0")
    ends = [0, float(centre) - 1e-3, float(centre), float(centre) + 1e-3, 10]
    wanted = sum(quad(slope, a, b, epsabs=1e-12)[0] for a, b in zip(ends, ends[1:]))
    assert abs(form.value(10) - wanted) < 1e-8
