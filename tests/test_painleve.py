"""The Painleve test. Exponents and resonances are those of the literature on each equation."""

import json
import pickle

import pytest
import sympy

from benchmarks.classical import CHAZY, HALPHEN, HENON_HEILES, LORENZ, PAINLEVE
from sage_aode import DifferentialSystem, UndecidedError, UnsupportedError, load_answer
from sage_aode.cli.main import main


def outline(test):
    return sorted({(*map(str, b.exponents().values()), *map(int, b.resonances())) for b in test})


@pytest.mark.parametrize(
    ("name", "poles", "finite"),
    [("I", 1, 0), ("II", 2, 0), ("III", 2, 2), ("IV", 2, 2), ("V", 2, 4), ("VI", 2, 6)],
)
def test_the_six_equations_pass(name, poles, finite):
    test = DifferentialSystem(PAINLEVE[name]).painleve_test()
    counts = [0, 0]
    for balance in test:
        counts[balance.exponents()["y"] > 0] += len(balance.to_symbolic())
    assert test and counts == [poles, finite] and test.verify()
    assert "does not prove" in test.notes()[0] and len(test.notes()) == 1


@pytest.mark.parametrize("name", PAINLEVE)
def test_a_perturbed_equation_fails(name):
    test = DifferentialSystem(PAINLEVE[name] + " + x^2").painleve_test()
    assert test.passes() is False and not test and "logarithm" in test.reason()


@pytest.mark.parametrize(
    ("system", "passes", "expected"),
    [
        (CHAZY, True, [("-1", -3, -2, -1), ("-2", -1, 0)]),
        (
            "y'''' = 20*y*y'' + 10*y'^2 - 40*y^3 + x",
            True,
            [("-2", -3, -1, 8, 10), ("-2", -1, 2, 5, 8)],
        ),
        ("y'' + 3*y*y' + y^3", True, [("-1", -2, -1), ("-1", -1, 1)]),
        ("y'^2 = 4*y^3 - 4*y", True, [("-2", -1)]),
        ("y'' = y", True, []),
        ("y'' = y^5", False, [("-1/2", -1, 3)]),
        ("y*y' = 1", False, [("1/2", -1)]),
        ("u' = v*w, v' = -u*w, w' = u*v", True, [("-1", "-1", "-1", -1, 2, 2)]),
        ("u' = v - u^2 - x/2, v' = 2*u*v + a", True, [("-1", "-2", -1, 4), ("-1", "1", -1, 1)]),
        ("y' = z, z = y^2", True, [("-1", "-2", -1)]),
        ("u*v' = 1, v*u' = 2", False, [("2/3", "1/3", -1, 0)]),
        (
            HENON_HEILES,
            True,
            [("-1", "-2", -1, 0, 3, 6), ("-2", "-2", -3, -1, 6, 8), ("2", "-2", -3, -1, 0, 6)],
        ),
        (
            HALPHEN,  # the dominant terms of two equations cancel
            True,
            [
                ("-1", "-1", "-1", -1, -1, -1),
                ("-1", "-1", "-2", -1, 0),
                ("-1", "-2", "-1", -1, 0),
                ("-2", "-1", "-1", -1, 0),
            ],
        ),
        (
            "u'' = u*(u^2 + v^2), v'' = v*(u^2 + v^2)",  # v = I*u cancels for every exponent
            True,
            [("-1", "-1", -1, 0, 3, 4), ("-1", "2", -3, -1, 0, 4), ("2", "-1", -3, -1, 0, 4)],
        ),
    ],
)
def test_balances(system, passes, expected):
    test = DifferentialSystem(system).painleve_test()
    assert (test.passes(), outline(test)) == (passes, expected) and test.verify()


def test_a_negative_resonance_is_remarked():
    assert "negative resonance" in DifferentialSystem(CHAZY).painleve_test().notes()[1]


def test_no_range_of_exponents_is_guessed():
    (balance,) = DifferentialSystem("y'^41 = y^42, z = y^3").painleve_test()
    assert balance.exponents() == {"y": -41, "z": -123}


def test_an_unknown_that_stays_finite():
    system = DifferentialSystem("u' = u + d*v + w - 2*v^2, v' = v - d*u + 2*u*v, w' = -2*w*(1 + u)")
    balance = next(b for b in system.painleve_test() if b.exponents()["v"] == 0)
    assert str(balance.leading()) == "{'u': 1, 'v': 1/2*d, 'w': -1}"


def test_a_leading_coefficient_may_vanish():
    """Toda's lattice has a balance in which one exponential is smaller than its weight."""
    system = "a' = a*(p - q), b' = b*(q - r), c' = c*(r - p), p' = c - a, q' = a - b, r' = b - c"
    test = DifferentialSystem(system).painleve_test()
    assert test and ("-2", "-2", "-2", "-1", "-1", "-1", -2, -1, 1, 2, 3, 6) in outline(test)


@pytest.mark.parametrize(
    ("system", "reason"),
    [
        ("y'' = y'^2", "y ~ -log(x - x0) has a logarithm"),
        ("u' = u^2, v' = u", "v ~ -log(x - x0) has a logarithm"),
        ("y*y'' = 1", "y takes a logarithm at (x - x0)"),
        ("y'' = y*y'^2", "y takes a logarithm at (x - x0)^0"),
        ("(y - 1)^2*y'' = y'^2", "takes a logarithm at (x - x0)^0"),
        ("y*y'' = a*y'^2", "(x - x0)^(-1/(a - 1)) has an exponent that is no fixed integer"),
        ("y''' + y*y''", "a resonance is irrational"),
        ("y'' + 7*y*y' + 5*y^3", "the resonance 6/5 is not an integer"),
        ("u' = -u^2, v' = u*v/2", "the exponent 1/2 of v is not an integer"),
        ("u' = -u^2, v' = w*u*v, w' = 0", "a resonance varies with a free constant"),
        ("u' = -u^2, v' = u*v + u*w, w' = u*w", "logarithm"),  # a Jordan block
        ("u' = -u^2, v' = u*v^2", "logarithm"),  # v = -1/log(x)
        ("y' = y*z - y^2 + 1, z' = (z - y)^2 - 1", "logarithm"),  # a multiple leading coefficient
    ],
)
def test_other_ways_to_branch(system, reason):
    test = DifferentialSystem(system).painleve_test()
    assert test.passes() is False and reason in str(test) and test.verify()


def test_conditions_give_the_integrable_cases_of_lorenz():
    """M. Tabor and J. Weiss, "Analytic structure of the Lorenz system"."""
    (balance,) = DifferentialSystem(LORENZ).painleve_test()
    conditions = [sympy.sympify(str(f)) for f in balance.conditions()]
    half, third = sympy.Rational(1, 2), sympy.Rational(1, 3)
    for values, holds in [
        ((half, 1, 0), True),
        ((1, 2, third**2), True),
        ((third, 0, 7), True),
        ((1, 2, 1), False),
    ]:
        assert all(f.subs(dict(zip("sbr", values))).expand() == 0 for f in conditions) == holds


def test_series_of_a_balance():
    (balance,) = DifferentialSystem("u' = v, v' = u - u*w, w' = u*v").painleve_test()
    for series in (balance.series(3), pickle.loads(pickle.dumps(balance)).series(3)):
        (branch,) = load_answer(json.dumps(series.to_json())).extend(7)
        assert len(branch.constants()) == 2 and branch.verify()
    x, x0 = sympy.symbols("x x0")
    u, v, w = (branch.to_sympy()[0][name].subs(x0, 0) for name in "uvw")
    assert sympy.expand(w.diff(x) - u * v).as_leading_term(x).as_coeff_exponent(x)[1] >= 5
    none = DifferentialSystem("y'' = 6*y^2 + x^2").painleve_test()[0].series()
    assert none == [] and "takes a logarithm at (x - x0)^4" in none.notes()[0]


def test_what_is_not_resolved_raises():
    system = [f"{u}'' = {u}*(u^2 + v^2 + w^2)" for u in "uvw"]
    with pytest.raises(UndecidedError, match="dominant terms do not tell") as caught:
        DifferentialSystem(system).painleve_test()
    decided = caught.value.branches
    assert decided.passes() is None and decided[0].resonances() == [-1, 0, 0, 3, 3, 4]


@pytest.mark.parametrize(
    ("system", "message"),
    [
        ("y'' + v*y' = y^2", "one equation for each of the unknowns v, y"),
        ("y' = exp(y)", "transcendental"),
        ("y' = y^2, y(0) = 1", "initial conditions"),
        ("u' = u*v^2 + v', 2*u' = 2*u*v^2 + 2*v' + 0*x, w = u", "independent equations"),
    ],
)
def test_refusals(system, message):
    with pytest.raises(UnsupportedError, match=message):
        DifferentialSystem(system).painleve_test()


def test_a_name_is_not_taken_twice():
    test = DifferentialSystem("y'' = x0*y^2 + c*r + alpha").painleve_test()
    assert test.to_json()["result"]["point"] == "x0_1" and load_answer(test.to_json()) == test
    assert test[0].series()[0].constants() == ("c_1",)


@pytest.mark.parametrize(
    ("key", "value"), [("resonances", ["-1", "5"]), ("faults", ["none"]), ("conditions_at", ["4"])]
)
def test_a_spoiled_answer_does_not_verify(key, value):
    answer = DifferentialSystem("y'' = 6*y^2 + x^2").painleve_test().to_json()
    answer["result"]["balances"][0][key] = value
    loaded = load_answer(answer)
    assert not loaded.verify() and not loaded[0].verify()


def test_command_and_picture(capfd):
    assert main(["painleve", "y'' = y^5", "--json"]) == 0
    result = json.loads(capfd.readouterr().out)["result"]
    assert result["passes"] is False and result["balances"][0]["field"] == "4*alpha^4 - 3"
    assert main(["painleve", "y'' + k*y' = y^2", "--latex"]) == 0
    assert r"\text{Fails the Painleve test" in capfd.readouterr().out
    assert len(DifferentialSystem(CHAZY).painleve_test().plot()) == 4
    with pytest.raises(UnsupportedError, match="not drawn"):
        DifferentialSystem(LORENZ).painleve_test().plot()
