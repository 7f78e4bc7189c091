"""Initial conditions: reading them, and the solutions that meet them."""

import copy
import pickle

import pytest
import sympy

from sage_aode import (
    DifferentialSystem,
    InputError,
    UndecidedError,
    UnsupportedError,
    load_answer,
    run_batch,
)
from sage_aode.cli.main import main
from sage_aode.differential.export import symbol, symbolic_jet, sympy_of
from tests.drawn import lines_of

x, a = sympy.symbols("x a")
f = sympy.Function("y")
LANE_EMDEN = "x*y'' + 2*y' + x*y^5 = 0, y(0) = 1, y'(0) = 0"


def formulas(families):
    assert families.verify() and load_answer(families.to_json()) == families
    return [sympy_of(solution["y"]) for family in families for solution in family.explicit()]


def same_near(found, expected, at):
    """Compare two lists of functions just right of a point, at a negative value of ``a``."""
    values = {x: at + sympy.Rational(1, 50), a: -3, sympy.Symbol("c"): 5, sympy.Symbol("c1"): 5}

    def numbers(functions):
        found = (complex(sympy.sympify(g).subs(values)) for g in functions)
        return sorted((round(z.real, 9), round(z.imag, 9)) for z in found)

    return numbers(found) == numbers(expected)


def test_objects_and_ics_agree_with_text():
    plain, equation = DifferentialSystem("y'' = y, y(1) = 2, y'(1) = a"), f(x).diff(x, 2) - f(x)
    s, y = symbol("x"), symbolic_jet("y", 0, "x")
    ics = {f(1): 2, f(x).diff(x).subs(x, 1): a}
    for system in (
        DifferentialSystem([equation, *(sympy.Eq(*pair) for pair in ics.items())]),
        DifferentialSystem([equation, ics]),
        DifferentialSystem(equation, ics=ics),
        DifferentialSystem(
            [y.diff(2) == y, y.subs({s: 1}) == 2, y.diff().subs({s: 1}) == symbol("a")]
        ),
        DifferentialSystem(y.diff(2) == y, ics=[1, 2, symbol("a")]),
        DifferentialSystem("y'' = y", ics={"y(1)": 2, "D(y)(1)": "a"}),
        DifferentialSystem("y'' = y, y(1) = 2", ics="y'(1) = a"),
        DifferentialSystem(plain.to_symbolic()),
        DifferentialSystem(plain.to_sympy()),
        DifferentialSystem(str(plain).partition(" (")[0]),
        pickle.loads(pickle.dumps(plain)),
    ):
        assert system == plain and hash(system) == hash(plain)
    assert plain != DifferentialSystem("y'' = y, y(1) = 3, y'(1) = a")
    assert plain != plain.without_initial_conditions()
    assert r"{y'}\left(1\right) = a" in plain._latex_()


def test_a_symbolic_point_in_objects():
    plain = DifferentialSystem("y'' = y, y(a) = 1, y'(a) = 0")
    assert DifferentialSystem(plain.to_sympy()) == DifferentialSystem(plain.to_symbolic()) == plain


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("y' = y, y(t) = 1", (("y",), (), "t")),
        ("y'(r) = z(r), z(r) = 1", (("y", "z"), (), "r")),
        ("y' = a*y, y(a) = b", (("y",), ("a", "b"), "x")),
        ("y' = y, y(a) = 1/a", (("y",), ("a",), "x")),
        ("y' = 2*r, y(r) = r^2", (("y",), (), "r")),
        ("y' = 1, z' = 1, y(r) = z", (("y", "z"), (), "r")),
        ("y'(t) = y(t), y(s) = v0", (("y",), ("s", "v0"), "t")),
        ("pos'' = -pos, pos(0) = y0", (("pos",), ("y0",), "x")),
        ("y' = a(2)*y(1 - y)", (("y",), ("a",), "x")),
    ],
)
@pytest.mark.filterwarnings("ignore::sage_aode.ReadingWarning")
def test_roles_of_names(text, names):
    system = DifferentialSystem(text)
    assert (system.unknowns(), system.parameters(), str(system.ring().variable())) == names


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("y'' = y, y(0) = 1", {"initial": "y(1) = 2"}, "at one point, not at 1 and at 0"),
        ("y' = y, y(0) = 1, y(0) = 2", {}, r"conflict: y\(0\) = 1 and y\(0\) = 2"),
        ("y'' = y", {"initial": "y(0) + y'(0) = 1"}, "only solve"),
        ("y'' = y, y(0)^2 = 1", {}, "gives one value"),
        ("y' = y, y(0) != 1", {}, "cannot be an inequation"),
        ("y' = y(0)*y", {}, "only be set equal to a constant"),
        ("y' - y: y' - 1", {}, "only such values stand"),
        ("y(x) = z(x) = 1", {}, "only such values stand"),
        ("y'(x) = y(x), x.subs(x, 0) = 1", {}, "x has a value at a point, but is not an unknown"),
        ("y' = y, y(0) = x", {}, "x is none"),
        ("y' = oo*y + \\infty", {}, "no place here"),
        ("y' = y, y(1) = 1", {"at": 0}, "the option at conflicts"),
        ("y' = y, y(1) = 1", {"initial": [2]}, "conflict"),
        ("y' = y", {"initial": "z(0) = 1"}, "not an unknown"),
        ("y' = y", {"initial": ["y(0) = 1", "y' = 2"]}, "conditions at a point"),
    ],
)
def test_errors_name_the_cause(text, options, message):
    with pytest.raises(InputError, match=message):
        DifferentialSystem(text).power_series_solutions(**options)


def test_series_take_the_point_and_the_values():
    bare = DifferentialSystem("y'' = 6*y^2 + x")
    expected = bare.power_series_solutions([2, 3], at=1)[0].terms()
    for found in (
        DifferentialSystem("y'' = 6*y^2 + x, y(1) = 2, y'(1) = 3").power_series_solutions(),
        DifferentialSystem("y'' = 6*y^2 + x, y(1) = 2").power_series_solutions([2, 3], at=1),
        bare.power_series_solutions("D(y)(1) = 3, y[1] == 2"),
        bare.power_series_solutions([sympy.Eq(f(1), 2), "y'(1) = 3"]),
        bare.power_series_solutions({f(1): 2, f(x).diff(x).subs(x, 1): 3}),
    ):
        assert [branch.terms() for branch in found] == [expected]
        assert load_answer(found.to_json()).extend(8) == found.extend(8)
    assert DifferentialSystem("y'^2 + y' = 2*y + x, y(0) = 0, y'(0) = 0").vanishing_order() == 0


@pytest.mark.parametrize(
    ("conditions", "terms"),
    [
        ("y(0) = 1", [[(0, 1), (1, -2), (2, 1)], [(0, 1), (1, 2), (2, 1)]]),
        ("y(0) = 1, y'(0) = 2", [[(0, 1), (1, 2), (2, 1)]]),
        ("y(0) = 0, y''(0) = 0", [[]]),
        ("y(0) = 1, y'(0) = 3", []),
        ("y(0) = 0, y'(0) = infinity", []),
    ],
)
def test_puiseux_series_meet_all_conditions(conditions, terms):
    found = DifferentialSystem(["y'^2 = 4*y", conditions]).puiseux_solutions()
    assert sorted(branch.terms() for branch in found) == terms


def test_conditions_at_infinity():
    (pole,) = DifferentialSystem("y' = -y^2, y(1) = infinity").puiseux_solutions()
    assert pole.terms() == [(-1, 1)]
    assert len(DifferentialSystem("y*y' = 1, y(0) = 0, y'(0) = oo").puiseux_solutions()) == 1
    assert len(DifferentialSystem("y' = -y^2, y(oo) = 0").puiseux_solutions()) == 2


@pytest.mark.parametrize(
    ("text", "at", "expected"),
    [
        ("y' = 1/y, y(1) = 2", 1, ["sqrt(2*x + 2)"]),
        ("y' = 1/y, y(1) = -2", 1, ["-sqrt(2*x + 2)"]),
        ("y' = 1/y, y(1) = a", 1, ["-sqrt(2*x + 7)"]),
        ("y' = 1/y, y(0) = -I", 0, ["-I*sqrt(1 - 2*x)"]),
        ("y' = 1/y, y(1) = 0", 1, ["sqrt(2*x - 2)", "-sqrt(2*x - 2)"]),
        ("y' = 1/y, y'(0) = 1", 0, ["sqrt(2*x + 1)"]),
        ("y' = 1/y, y(0) = 0, y'(0) = 1", 0, []),
        ("3*y^2*y' = 1, y(0) = -1", 0, ["-(1 - x)**(1/3)"]),
        ("y'^2 = 4*y, y(0) = 0", 0, ["x**2", "0"]),
        ("y'^2 = 4*y, y(0) = 2", 0, ["(x + sqrt(2))**2", "(x - sqrt(2))**2"]),
        ("y'^2 = 2*y^4, y(0) = 1", 0, ["1/(1 + sqrt(2)*x)", "1/(1 - sqrt(2)*x)"]),
        ("y' = y^2 - y, y(0) = 1", 0, ["1"]),
        ("y' = y^2 - y, y(0) = 2", 0, []),
        ("y' = 1, y'(3) = 1", 3, ["x + c"]),
        ("y' = 0, z^2 = y, z(0) = 3", 0, ["9"]),
        ("y^2 = x^2*(x + 1), y(0) = 0, y'(0) = -1", 0, ["-x*sqrt(x + 1)"]),
        ("y^2 + x*y = 1, y(0) = -1", 0, ["(-x - sqrt(x**2 + 4))/2"]),
        ("y^4 - 2*y^2 = x, y(3) = -I", 3, ["-I*sqrt(sqrt(x + 1) - 1)"]),
        ("y' = log(2)*y^2, y(0) = 1", 0, ["1/(1 - log(2)*x)"]),
    ],
)
def test_algebraic_solutions_through_the_conditions(text, at, expected):
    assert same_near(formulas(DifferentialSystem(text).algebraic_solutions()), expected, at)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x*y' = y, y(0) = 0", ["c*x"]),
        ("x*y' = y, y(0) = 1", []),
        ("x*y' + y = 1, y(0) = 1", ["1"]),
        ("x*y' = y + x*y^2, y(1) = 1", ["2*x/(3 - x**2)"]),
        ("x*y' = y + x*y^2, y(0) = 0", ["-2*x/(x**2 + c)", "0"]),
        ("y''' = 0, y(0) = 1, y''(0) = 4", ["2*x**2 + 5*x + 1"]),
        ("y' = 1/y, y(1) = 2", []),
        ("z^2 = y^3 + 1, y(0) = 2, z(0) = -3", ["2"]),
    ],
)
def test_rational_solutions_through_the_conditions(text, expected):
    found = formulas(DifferentialSystem(text).rational_solutions())
    assert same_near([g.subs(sympy.Symbol("c2"), 5) for g in found], expected, 0)


def test_the_branch_is_named():
    (family,) = DifferentialSystem("y' = 1/y, y(1) = 2").algebraic_solutions()
    assert str(family).startswith("y = sqrt(2*x + 2)\n")
    (line,) = lines_of(family.plot(yrange=(-9, 9)))
    assert all(abs(v - (2 * u + 2) ** 0.5) < 1e-6 for u, v in line) and min(line)[0] < -0.9
    (family,) = DifferentialSystem("y^3 + y = x, y(0) = 0").algebraic_solutions()
    assert str(family) == "y^3 + y = x\nthe branch y = O(x)"
    with pytest.raises(UnsupportedError, match="try equations"):
        family.explicit()


@pytest.mark.parametrize(
    ("text", "place", "value"),
    [
        ("y' = 1/y, y(1) = 2", ("branch", "series", "y", "terms"), [["0", "-2"]]),
        ("y' = 1/y, y(1) = 2", ("equations",), ["y^2 - 2*x - 3"]),
        ("y' = 1/y, y(1) = 2", ("branch",), None),
        ("y'^2 = 4*y, y(0) = 0", ("equations",), ["y - x^2 - 2*x - 1"]),
        ("y' = sqrt(y), y(0) = 1", None, "y' = sqrt(y), y(0) = 1, y'(0) = -1"),
    ],
)
def test_verify_checks_the_conditions(text, place, value):
    answer = copy.deepcopy(DifferentialSystem(text).algebraic_solutions().to_json())
    family = target = answer["result"]["families"][0]
    if place is None:  # a solution on the other branch of the radical
        family.update(equations=["4*y - x^2 + 4*x - 4"], auxiliary=["2*r - x + 2"])
    else:
        for key in place[:-1]:
            target = target[key]
        target.update({place[-1]: value}) if value else target.pop(place[-1])
    family["minimal_polynomials"] = {"y": family["equations"][0]}
    assert not load_answer(answer).verify()
    del answer["system"]["conditions"]
    family.pop("branch", None)
    assert load_answer(answer).verify()  # so it is the conditions that fail


@pytest.mark.parametrize(
    ("text", "degree", "at", "expected"),
    [
        (LANE_EMDEN, 4, 0, ["1/sqrt(1 + x**2/3)"]),
        (LANE_EMDEN, 9, 0, ["1/sqrt(1 + x**2/3)"]),
        (LANE_EMDEN, 3, 0, []),
        ("x*y'' + 2*y' + x*y^5 = 0, y(0) = a", 4, 0, ["a/sqrt(1 + a**4*x**2/3)"]),
        ("y' = y, y(0) = 1", 8, 0, []),
        ("y' = -x/y, y(3) = -4", 2, 3, ["-sqrt(25 - x**2)"]),
        ("y*y' = x + 1, y(0) = 0", 2, 0, ["sqrt(x**2 + 2*x)", "-sqrt(x**2 + 2*x)"]),
        ("y'^2 = x, y(0) = 1", 3, 0, ["1 + 2*x**(3/2)/3", "1 - 2*x**(3/2)/3"]),
        ("y'^2 = 2, y(0) = 0", 1, 0, ["sqrt(2)*x", "-sqrt(2)*x"]),
        ("y = x*y' + y'^2, y(2) = -1", 2, 2, ["1 - x", "-x**2/4"]),
        ("y''' = 0, y(0) = 1, y'(0) = 0, y''(0) = 2", 2, 0, ["1 + x**2"]),
        ("y' = z, z' = 6*y^2, y(0) = 1, z(0) = -2", 4, 0, ["1/(x + 1)**2"]),
        ("y'' = y^(3/2)/sqrt(x), y(1) = 144, y'(1) = -432", 4, 1, ["144/x**3"]),
        ("y' = sqrt(x), y(0) = 0", 3, 0, ["2*x**(3/2)/3"]),
        ("y' = x^40*y, y(0) = 1", 2, 0, []),  # the first 40 terms fit y = 1
        ("y' = 1, y'(0) = 1", 1, 0, ["x + c"]),
    ],
)
def test_search_up_to_a_degree(text, degree, at, expected):
    found = DifferentialSystem(text).algebraic_solutions(degree=degree)
    assert same_near(formulas(found), expected, at)
    assert f"up to degree {degree}" in str(found) and found.to_json()["result"]["degree"] == degree


def test_the_search_says_what_it_proves():
    (family,) = DifferentialSystem(LANE_EMDEN).algebraic_solutions(degree=4)
    assert family.equations() == [family.ring()("y^2*(x^2 + 3) - 3")]
    assert not DifferentialSystem(LANE_EMDEN).rational_solutions(degree=6)
    chain = DifferentialSystem("y' = y^2 + x*y^3 - x/(1 - x)^3, y(0) = 1")
    assert same_near(formulas(chain.rational_solutions(degree=1)), ["1/(1 - x)"], 0)
    vertical = DifferentialSystem("y' = 1, z*z' = y + 1, y(0) = 0, z(0) = 0")
    assert "power series at the point" in vertical.algebraic_solutions(degree=2).notes()[0]
    with pytest.raises(UndecidedError, match="give more conditions"):
        DifferentialSystem("y'' = 6*y^2, y(0) = 1").algebraic_solutions(degree=3)
    with pytest.raises(InputError, match="degree must be a positive"):
        chain.algebraic_solutions(degree=0)


@pytest.mark.parametrize(
    "method",
    "thomas_decomposition dimension has_solution reduced_equation general_solution".split(),
)
def test_other_tasks_refuse_conditions(method):
    with pytest.raises(UnsupportedError, match=r"cannot use the initial conditions y\(0\) = 1"):
        getattr(DifferentialSystem("y' = y^2, y(0) = 1"), method)()


@pytest.mark.parametrize(
    "words",
    [
        ["y(1) = 2", "y'(1) = 3"],
        ["--initial", "y(1)=2,3"],
        ["--initial", "y(1)=2, y'(1)=3"],
        ["--initial", "y(1)=2", "--initial", "D(y)(1) = 3"],
        ["--initial", "y[1] == 2", "--initial", "y'[1] == 3"],
        ["y(1) = 2", "--initial", "y'(1)=3"],
        ["--initial", "ics={y(1): 2, y(x).diff(x).subs(x, 1): 3}"],
        ["{y(1): 2, y'(1): 3}"],
        ["--initial", "2,3", "--at", "1"],
    ],
)
def test_the_command(words, capsys):
    assert main(["series", "y'' = 0", *words]) == main(["rational", "y'' = 0", *words]) == 0
    printed = capsys.readouterr().out
    assert "y = 2 + 3*(x - 1) + O(" in printed and "y = 3*x - 1\n" in printed


def test_a_batch():
    (answer,) = run_batch([{"task": "algebraic", "system": LANE_EMDEN, "degree": 4}])
    assert answer["system"]["conditions"] == {"at": "0", "initial": {"y": ["1", "0"]}}
    assert load_answer(answer) == DifferentialSystem(LANE_EMDEN).algebraic_solutions(degree=4)
