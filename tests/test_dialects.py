"""A pasted problem is read as its author meant it, or refused."""

import math
import pickle
import warnings

import pytest
from scipy.integrate import solve_ivp

from sage_aode import (
    DifferentialSystem,
    InputError,
    ReadingWarning,
    UndecidedError,
    load_answer,
    run_batch,
)
from sage_aode.cli.main import main
from tests.dialects import DOUBTFUL, MEANT, REFUSED


def quietly(text, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ReadingWarning)
        return DifferentialSystem(text, **options)


@pytest.mark.filterwarnings("error::sage_aode.ReadingWarning")
@pytest.mark.parametrize(("text", "plain"), MEANT)
def test_a_text_is_read_as_it_is_meant(text, plain):
    system, expected = DifferentialSystem(text), DifferentialSystem(plain)
    assert system == expected and system.unknowns() == expected.unknowns()


@pytest.mark.parametrize(("text", "message"), REFUSED)
def test_a_refusal_names_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        DifferentialSystem(text)


@pytest.mark.parametrize(("text", "plain", "message"), DOUBTFUL)
def test_a_doubtful_reading_warns(text, plain, message):
    with pytest.warns(ReadingWarning, match=message):
        system = DifferentialSystem(text)
    assert system == quietly(plain)


@pytest.mark.filterwarnings("error::sage_aode.ReadingWarning")
@pytest.mark.parametrize(
    ("text", "options", "plain"),
    [
        ("y' = H(t - 1)", {"parameters": "H"}, "y' = H*(t - 1)"),
        ("y' = f(y/x)", {"parameters": "f"}, "y' = f*y/x"),
        ("y'[x] == E y[x]", {"parameters": "E"}, "y' = E*y"),
        ("y' = Si(x)", {"unknowns": "Si, y"}, "y' = Si"),
        ("u dv + v du = 0", {"variable": "u"}, "u*v' + v = 0"),
        ("y dx + x dy = 0", {"unknowns": "x", "variable": "y"}, "y*x' + x = 0"),
    ],
)
def test_a_declaration_settles_it(text, options, plain):
    assert DifferentialSystem(text, **options) == DifferentialSystem(plain, **options)


def test_a_warning_stays_with_the_answer(capsys):
    solutions = quietly("y' = H(x - 1)").solve()
    (note,) = solutions.notes()
    assert "H*(x - 1)" in note and f"Note: {note}." in str(solutions)
    assert solutions.to_json()["result"]["notes"] == [note]
    for copy in (load_answer(solutions.to_json()), pickle.loads(pickle.dumps(solutions))):
        assert copy.notes() == (note,)
        assert copy == solutions == DifferentialSystem("y' = H*(x - 1)").solve()
    assert main(["general", "y' = H(x - 1)"]) == 0
    assert note in capsys.readouterr().out


def test_assumptions_leave_a_note():
    solutions = DifferentialSystem("dsolve(diff(y(x),x) = a*y(x)) assuming a > 0").solve()
    assert solutions.notes() == ("assumptions are skipped, and the parameters are generic",)


def test_an_unknown_by_its_letter_gets_a_hint():
    system, hint = DifferentialSystem("y'' + a*y' + w^2*y = 0"), 'parameters="a, w"'
    assert system.unknowns() == ("w", "y") and hint in system.notes()[0]
    assert hint in str(system.thomas_decomposition())
    with pytest.raises(UndecidedError, match=hint):
        system.solve()
    assert len(DifferentialSystem("y'' + a*y' + w^2*y = 0", parameters="a, w").solve()) == 1
    assert "f is taken as an unknown function" in DifferentialSystem("y' = f(x)").notes()[0]
    assert not DifferentialSystem("y'' + w^2*y = 0", unknowns="w, y").notes()
    assert not DifferentialSystem("y' = w*y").thomas_decomposition(special="w").notes()
    assert not DifferentialSystem("y' = w, w^2 = y").notes()


def test_the_number_pi_is_no_parameter():
    assert str(DifferentialSystem("y' = sin(pi/3)*y")).endswith("(unknown y of x)")
    for text in ("y' = sin(pi/3)*y", "y' = sin(pi/3) + pi", "DSolve[y'[x] == Pi, y, x]"):
        assert DifferentialSystem(text).solve().parameters() == ()
    (solution,) = DifferentialSystem(
        "dsolve({diff(y(x),x$2) + y(x) = 0, y(Pi) = 0, D(y)(Pi) = 1}, y(x))"
    ).solve()
    assert float(solution.value(1)) == pytest.approx(-math.sin(1))


def test_maximas_i_is_a_name():
    assert DifferentialSystem("ode2('diff(y,x) = I^2*y, y, x)").parameters() == ("I",)


@pytest.mark.parametrize(
    ("side", "slope"),
    [
        ("y^1.52254567553984", lambda x, y: y**1.52254567553984),
        ("-y^0.37", lambda x, y: -(y**0.37)),
        ("y^1.5227*(1 + x)", lambda x, y: y**1.5227 * (1 + x)),
        ("(1 + x)^(-0.333333)*y", lambda x, y: (1 + x) ** -0.333333 * y),
        ("2^0.1234567*y", lambda x, y: 2**0.1234567 * y),
    ],
)
def test_a_fitted_exponent_is_a_general_power(side, slope):
    system = DifferentialSystem(f"y' = {side}, y(0) = 2")
    expected = solve_ivp(slope, (0, 0.25), [2.0], rtol=1e-11, atol=1e-12).y[0, -1]
    (solution,), (branch,) = system.solve(), system.power_series_solutions(order=14)
    assert float(solution.value(0.25)) == pytest.approx(expected, rel=1e-8)
    (series,) = branch.to_sympy()
    assert float(series["y"].subs("x", 0.25)) == pytest.approx(expected, rel=1e-5)


def test_powers_with_related_exponents_cancel():
    text = "y' = y^2.52254567 - y*y^1.52254567 + y^1.52254567*y^(-0.52254567)"
    assert DifferentialSystem(text).equations() == DifferentialSystem("y' = y").equations()


@pytest.mark.parametrize("exponent", ["0.37", "1.52254567"])
def test_the_zero_of_a_general_power_is_not_ruled_out(exponent):
    solutions = DifferentialSystem(f"y^{exponent}*(y' - 1) = 0").solve()
    assert not solutions.is_complete() and "y = 0 may be missing" in str(solutions)


@pytest.mark.parametrize("initial", ["1,0", "[1, Rational(0, 2)]", "y=1,0", "y(0) = 1, y'(0) = 0"])
def test_a_request_takes_initial_values_as_the_command_does(initial):
    request = {"task": "series", "system": "y'' = y", "initial": initial, "order": 4}
    (answer,) = run_batch([request])
    expected = DifferentialSystem("y'' = y").power_series_solutions([1, 0], order=4)
    assert load_answer(answer)[0].terms() == expected[0].terms()
