"""Radicals and elementary functions."""

import copy

import pytest
import sympy

from sage_aode import DifferentialSystem, UndecidedError, UnsupportedError, load_answer
from sage_aode.differential.export import symbol, symbolic_jet, sympy_of

x, n = sympy.symbols("x n")
f = sympy.Function("y")


def truncations(branches, unknown="y"):
    assert branches.verify() and load_answer(branches.to_json()) == branches
    return [series[unknown] for branch in branches for series in branch.to_sympy()]


def test_objects_agree_with_text():
    plain = DifferentialSystem(
        "y' = sin(y) + exp(-x)*sqrt(y) + x^n*log(x) + tanh(x), y(1) = exp(1)"
    )
    g, s, y = f(x), symbol("x"), symbolic_jet("y", 0, "x")
    right = sympy.tanh(x) + x**n * sympy.log(x) + sympy.sqrt(g) / sympy.exp(x) + sympy.sin(g)
    assert DifferentialSystem(sympy.Eq(g.diff(x), right), ics={f(1): sympy.E}) == plain
    right = s.tanh() + s ** symbol("n") * s.log() + y.sqrt() / s.exp() + y.sin()
    assert DifferentialSystem(y.diff() == right, ics=[1, (s / s).exp()]) == plain
    assert DifferentialSystem(plain.to_symbolic()) == DifferentialSystem(plain.to_sympy()) == plain
    assert plain.unknowns() == ("y",) and plain.parameters() == ("n",)
    assert DifferentialSystem("y' = a*sin(pi*x)", parameters="a").parameters() == ("a", "pi")
    assert DifferentialSystem("y' = sin(x)") != DifferentialSystem("y' = sin(2*x)")


@pytest.mark.parametrize(
    ("text", "generators"),
    [
        ("exp(2*x) + exp(3*x)", ["exp(x)"]),
        ("exp(x) + exp(x/2) + exp(x/3)", ["exp(x/6)"]),
        ("exp(x + y) + exp(x) + exp(-y)", ["exp(x)", "exp(y)"]),
        ("exp(x + 2*log(y))", ["exp(x)"]),
        ("sin(y/2) + tan(y) + cos(3*y + pi)", ["cos(y/2)", "sin(y/2)"]),
        ("exp(I*x) + cos(2*x)", ["exp(I*x)"]),
        ("y^(n + 1) + y^(-2*n)", ["y^n"]),
        ("y^(1/2) + y^(1/3)", ["y^(1/6)"]),
        ("log(x) + log(3*x)", ["log(3)", "log(x)"]),
        ("4^x + 2^x", ["exp(x*log(2))", "log(2)"]),
    ],
)
def test_generators_are_independent(text, generators):
    assert sorted(DifferentialSystem(f"y' = {text}").definitions().values()) == generators


def test_a_relation_between_branches_is_recorded_but_not_assumed():
    system = DifferentialSystem("y' = log(x^2) - 2*log(x)")
    assert system.polynomial_system().thomas_decomposition()[0].reduce("y'") == 0
    (left,) = truncations(system.power_series_solutions([0], at=-1, order=2))
    assert sympy.simplify(left + 2 * sympy.I * sympy.pi * (x + 1)) == 0
    assert truncations(system.power_series_solutions([0], at=2)) == [0]


@pytest.mark.parametrize(
    ("text", "solution", "at"),
    [
        ("y'' + sin(y) = 0, y(0) = 0, y'(0) = 2", "4*atan(exp(x)) - pi", 0),
        ("y' = sin(y), y(0) = pi/2", "2*atan(exp(x))", 0),
        ("y' = cos(y)^2, y(0) = 0", "atan(x)", 0),
        ("y' = exp(x - y), y(0) = 1", "log(exp(x) + E - 1)", 0),
        ("y' = y*log(y), y(0) = 2", "2**exp(x)", 0),
        ("y' = y*cos(x), y(1) = exp(sin(1))", "exp(sin(x))", 1),
        ("y' = sech(x)^2 + sec(x), y(0) = 0", "tanh(x) + log(1/cos(x) + tan(x))", 0),
        ("y' = y^n, y(0) = 1", "(1 + (1 - n)*x)**(1/(1 - n))", 0),
        ("y' = 2/sqrt(pi)*exp(-x^2), y(0) = 0", "erf(x)", 0),
        ("y' = x^x*(1 + log(x)), y(1) = 1", "x**x", 1),
        ("y' = sqrt(1 - y^2), y(0) = 0", "sin(x)", 0),
        ("(y'/sqrt(1 + y'^2))' = 1, y(0) = -1, y'(0) = 0", "-sqrt(1 - x**2)", 0),
        ("y'' = sqrt(1 + y'^2), y(1) = 0, y'(1) = 1", "cosh(x - 1 + asinh(1)) - sqrt(2)", 1),
        ("y' = y^(2/3), y(0) = 2", "(x/3 + 2**(1/3))**3", 0),
        ("y' = exp(sqrt(y))*sqrt(y), y(0) = 1", "log(exp(-1) - x/2)**2", 0),
        ("y' = y^1.01, y(0) = 2", "(2**(-1/100) - x/100)**(-100)", 0),
        ("y' = sin(y), y(0) = pi/90", "2*atan(tan(pi/180)*exp(x))", 0),
        ("y' = sin(x), y(1) = I", "I + cos(1) - cos(x)", 1),
        ("log(y') = y, y(0) = 0, y'(0) = 1", "-log(1 - x)", 0),
        # singular initial values
        ("x*y'' + y' + x*exp(y) = 0, y(0) = 0", "-2*log(1 + x**2/8)", 0),
        ("x*y' = sin(y), y(0) = 0, y'(0) = 2", "2*atan(x)", 0),
        ("sin(x)*y' = 2*y, y''(0) = 1/2", "tan(x/2)**2", 0),
        ("y' = sqrt(y)*exp(x), y(0) = 0, y''(0) = 1/2", "(exp(x) - 1)**2/4", 0),
        # systems
        (
            "y'' = -y/(y^2 + z^2)^(3/2), z'' = -z/(y^2 + z^2)^(3/2), "
            "y(0) = 1, y'(0) = 0, z(0) = 0, z'(0) = 1",
            "cos(x)",
            0,
        ),
        ("y' + z' = exp(y) + 1, y' - 2*z' = exp(y) - 2, y(0) = 0, z(0) = 0", "-log(1 - x)", 0),
        ("z' = y, z = sin(x)", "cos(x)", 0),
    ],
    ids=lambda value: str(value)[:30],
)
def test_series_agree_with_sympys_expansion(text, solution, at):
    (found,) = truncations(DifferentialSystem(text).power_series_solutions(order=5))
    solution = sympy.sympify(solution, rational=True).subs(n, sympy.Rational(2, 7))
    expected = sympy.series(solution, x, at, 5).removeO()
    gap = (found - expected).subs({n: sympy.Rational(2, 7), sympy.Symbol("pi"): sympy.pi})
    assert all(abs(c.evalf(40)) < 1e-30 for c in sympy.Poly(sympy.expand(gap), x).all_coeffs())


def test_values_become_named_constants():
    found = DifferentialSystem("y'' + sin(y) = 0, y(0) = 1, y'(0) = 0").power_series_solutions()
    assert str(found[0]) == "y = 1 - sin(1)*x^2/2 + sin(1)*cos(1)*x^4/24 + O(x^6)"
    assert r"\sin\left(1\right)" in found._latex_() and found.parameters() == ()
    assert {"sin(1)", "cos(1)"} < set(found.definitions().values())
    assert load_answer(found.to_json()).extend(12) == found.extend(12)
    assert len(found.plot()) == 2


def test_named_constants_are_not_generic():
    system = DifferentialSystem("y'^2 + cos(y)^2 = 1, y(0) = 1")
    assert [len(system.power_series_solutions([1, v])) for v in (None, "sin(1)", "cos(1)")] == [
        2,
        1,
        0,
    ]
    (root,) = DifferentialSystem("y' = sqrt(y), y(0) = a").power_series_solutions()
    assert str(root).startswith("y = a + sqrt(a)*x + x^2/4 + O(x^6)")
    hidden = "log(1 + sqrt(2)) + log(sqrt(2) - 1)"  # zero, by no relation that is known
    with pytest.raises(UndecidedError, match="whether the constant .* is zero"):
        DifferentialSystem(f"({hidden})*y' = 1").power_series_solutions([0])


@pytest.mark.parametrize(
    "factor",
    [
        "log(1 + sqrt(2)) + log(sqrt(2) - 1)",
        "sqrt((1 + x)^2) - 1 - x",
        "log((1 + x)^2) - 2*log(1 + x)",
    ],
)
def test_a_factor_that_is_zero_is_not_dropped(factor):
    with pytest.raises(UndecidedError):
        DifferentialSystem(f"({factor})*(y' - 1), y(0) = 0").power_series_solutions()


def test_systems_with_related_constants():
    system = DifferentialSystem("sin(1)*y' + z' = 1, y' + sin(1)*z' = 1 + cos(1)^2*(y' + cos(1))")
    assert system.power_series_solutions({"y": [0], "z": [0]}).verify()
    dependent = DifferentialSystem("y' = sqrt(a)*z, sqrt(a)*y' = a*z + z^2 - 1, z != 1")
    assert [b.terms("z") for b in dependent.power_series_solutions({"z": [-1]})] == [[(0, -1)]]
    assert len(DifferentialSystem("y' = sqrt(a)*u").power_series_solutions()) == 1


def test_open_values_are_tied_to_their_functions():
    found = DifferentialSystem("y'' + sin(y) = 0").power_series_solutions(order=3)
    c0, c1 = sympy.symbols("c0 c1")
    assert truncations(found) == [c0 + c1 * x - sympy.sin(c0) * x**2 / 2]
    assert found[0].constants() == ("c0", "c1") and len(found.plot(values={"c0": 1, "c1": 0})) == 2
    for text, message in [("y*y' = sin(y)", "not algebraic"), ("y' = log(y)", "not analytic")]:
        with pytest.raises(UndecidedError, match=message) as caught:
            DifferentialSystem(text).power_series_solutions()
        assert [str(g) for g in caught.value.branches[0].inequations()] == ["c0"]
    with pytest.raises(UndecidedError, match="not algebraic"):
        DifferentialSystem("y' = exp(y') + x, y(0) = 0").power_series_solutions()


def test_inequations_hold_for_series_with_functions():
    (found,) = DifferentialSystem("y' = sin(y)/y, y(0) = 0").power_series_solutions(order=2)
    assert found.terms() == [(1, 1)]
    assert not DifferentialSystem("y' = y*exp(x), y != 0, y(0) = 0").power_series_solutions()


def test_verify_checks_the_values_of_functions():
    """With another constant term, the auxiliary series still solves its differential equation."""
    answer = DifferentialSystem("y' = exp(y), y(0) = 0").power_series_solutions(order=2).to_json()
    spoiled = copy.deepcopy(answer)
    spoiled["result"]["branches"][0]["series"]["y"]["terms"] = [["1", "2"]]
    spoiled["result"]["branches"][0]["auxiliary"]["f"]["terms"] = [["0", "2"], ["1", "4"]]
    assert not load_answer(spoiled)[0]._substituted().is_refuted()
    assert load_answer(answer).verify() and not load_answer(spoiled).verify()


@pytest.mark.parametrize(
    "method",
    "thomas_decomposition dimension has_solution reduced_equation algebraic_solutions "
    "rational_solutions puiseux_solutions vanishing_order general_solution".split(),
)
def test_each_task_takes_radicals_and_refuses_transcendentals(method):
    with pytest.raises(UnsupportedError, match=r"exp\(y\) is transcendental"):
        getattr(DifferentialSystem("y' = exp(y)"), method)()
    found, plain = (
        getattr(DifferentialSystem(t), method)() for t in ("y' = 2*sqrt(y)", "y'^2 = 4*y")
    )
    if hasattr(found, "verify"):
        assert found.verify() and "sqrt(y) stands for any continuous branch" in str(found)
        assert found.unknowns() == ("y",) and load_answer(found.to_json()) == found
    if method in ("algebraic_solutions", "rational_solutions"):
        assert [g.explicit() for g in found] == [g.explicit() for g in plain]
        assert [[*map(str, g.equations())] for g in found] == [
            [*map(str, g.equations())] for g in plain
        ]
    elif hasattr(found, "__len__"):
        assert len(found) == len(plain)
    else:
        assert str(found).split("\n")[0] == str(plain).split("\n")[0]


def test_only_the_users_unknowns_count():
    assert not DifferentialSystem("y*sqrt(x) = 0").has_solution(nonconstant=True)
    (line,) = DifferentialSystem("(y' - 1)*sqrt(y) = 0, y != 0").rational_solutions()
    assert str(line) == "y = x + c\nfor all c" and line.verify()
    riccati = DifferentialSystem("sqrt(y') = x*y").rational_solutions()
    assert [str(g.equations()) for g in riccati] == [
        "[(x^3 + c)*y + 3]",
        "[y]",
    ] and riccati.verify()
    assert [str(g) for g in DifferentialSystem("sqrt(x)*(y' - 1)*y").factors()] == [
        "{y = 0} (unknown y of x)",
        "{y' - 1 = 0} (unknown y of x)",
    ]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("y' = sqrt(y), y(0) = 1", ["(x/2 + 1)**2"]),
        ("y' = -sqrt(y), y(0) = 1", ["(x/2 - 1)**2"]),
        ("y' = sqrt(y), y(0) = 2", ["(x/2 + sqrt(2))**2"]),
        ("y' = sqrt(y), y(0) = -1", ["(x/2 + I)**2"]),
        ("y' = sqrt(y), y(0) = 0", ["x**2/4", "0"]),
        ("sqrt(y') = -1, y(0) = 0", []),
        ("y' = sqrt(y'^2/2 - 1), y(0) = 0", ["sqrt(2)*I*x"]),
        ("y' = (1 + sqrt(2))*sqrt(y), y(0) = -1", ["((1 + sqrt(2))*x/2 + I)**2"]),
        ("y' = sqrt(1 + y'), y(0) = 0", ["(1 + sqrt(5))*x/2"]),
    ],
)
def test_with_conditions_a_radical_is_principal(text, expected):
    system, expected = DifferentialSystem(text), {sympy.expand(sympy.sympify(g)) for g in expected}
    families = system.algebraic_solutions()
    assert families.verify() and "principal" in families.notes()[-1]
    for found in (
        [sympy_of(s["y"]) for family in families for s in family.explicit()],
        truncations(system.power_series_solutions()),
        truncations(system.puiseux_solutions()),
    ):
        assert len(found) == len(expected) and {*map(sympy.expand, found)} == expected


def test_the_value_of_the_radical_is_enough_to_split_conjugates():
    system = DifferentialSystem("y'^3 + y' = y^(1/3), y(0) = 2")
    for found in (system.power_series_solutions(order=2), system.puiseux_solutions(order=2)):
        slopes = [complex(conjugate["y"][1]) for conjugate in found.conjugates()]
        assert [z**3 + z for z in slopes] == pytest.approx([2 ** (1 / 3)] * 3)


def test_a_note_names_the_principal_ones_among_many_conjugates():
    system = DifferentialSystem("y'^3 - 3*y' = sqrt(y' + 3), y(0) = 0")
    p = sympy.Symbol("p")
    roots = sympy.Poly((p**3 - 3 * p) ** 2 - p - 3).nroots()
    principal = [z for z in roots if abs(complex(z**3 - 3 * z - sympy.sqrt(z + 3))) < 1e-9]
    for found in (system.power_series_solutions(), system.algebraic_solutions()):
        named = found.notes()[0].partition("near ")[2].split(" and ")
        slope = sympy.sympify(str(found[0]).partition("\n")[0][4:].partition(" + O")[0]).subs(x, 1)
        values = sorted(complex(slope.subs("alpha", sympy.sympify(z))).real for z in named)
        assert values == pytest.approx(sorted(complex(z).real for z in principal), abs=1e-4)


def test_without_conditions_a_radical_is_any_branch():
    system = DifferentialSystem("y' = sqrt(1 + x)")
    assert (
        len(system.power_series_solutions()) == 2 and len(system.power_series_solutions([0])) == 1
    )


def test_a_radical_of_an_open_unknown():
    assert len(DifferentialSystem("z' = y*sqrt(1 + x)").power_series_solutions()) == 2
    with pytest.raises(UndecidedError) as caught:
        DifferentialSystem("z = sqrt(y)").power_series_solutions()
    assert caught.value.branches and caught.value.branches.verify()


def test_only_a_vanishing_radical_is_eliminated():
    """The norm by both radicals would have two more solutions, with the other sqrt(1 + x)."""
    system = DifferentialSystem("y' = x*sqrt(1 + x) + sqrt(y), y(0) = 0")
    found = system.power_series_solutions(order=3)
    assert sorted(truncations(found), key=str) == [x**2, x**2 / 4]


def test_an_inequation_on_one_branch_is_not_replaced_by_its_norm():
    assert DifferentialSystem("y' = 1/(1 + sqrt(y))").vanishing_order([4]) == 0
    with pytest.raises(UnsupportedError, match="only some branches"):
        DifferentialSystem("y' = (y - 1)/(1 + sqrt(y))").general_solution()
