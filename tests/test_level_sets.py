"""Nonlinear systems on the level sets of their conservation laws, against SciPy's integrator."""

import pickle

import numpy as np
import pytest
import sympy
from scipy.integrate import solve_ivp

from sage_aode import DifferentialSystem, UndecidedError

SIR = {"s": "-2*s*i", "i": "2*s*i - i/2", "r": "i/2"}
LOTKA_VOLTERRA = {"u": "u*(1 - v)", "v": "v*(u - 1)"}
HOPF = {"u": "-v + u*(1 - u^2 - v^2)", "v": "u + v*(1 - u^2 - v^2)"}
PURSUIT = {"u": "1 - 2*u/sqrt(u^2 + v^2)", "v": "-2*v/sqrt(u^2 + v^2)"}
THROUGH_A_POINT = [
    (SIR, ["9/10", "1/10", "0"], 3),
    ({"s": "i - 3*s*i", "i": "3*s*i - i"}, ["9/10", "1/10"], 2),
    (LOTKA_VOLTERRA, ["2", "1/2"], 4),
    (LOTKA_VOLTERRA, ["2", "0"], 1),
    (LOTKA_VOLTERRA, ["1", "1"], 1),
    ({"a": "-a*b", "b": "-a*b", "c": "a*b"}, ["2", "1", "0"], 2),
    ({"a": "-a*b", "b": "-a*b", "c": "a*b"}, ["1", "1", "0"], 2),
    ({"a": "-a^2*b", "b": "-2*a^2*b"}, ["1", "3"], 1),
    (HOPF, ["2", "-1"], 3),
    (PURSUIT, ["0", "1"], 0.5),
    ({"u": "v^2/u", "v": "u^2/v"}, ["-1", "2"], 1),
    ({"u": "u*(v - w)", "v": "v*(w - u)", "w": "w*(u - v)"}, ["1", "2", "3"], 1),
    ({"u": "1 - 1/v", "v": "1/(u - x)"}, ["1", "2"], 1),
    ({"u": "u/(1 + u^2 + u^3)", "v": "u"}, ["1", "0"], 2),
]


def system_of(field, values=()):
    equations = [f"{u}' = {rate}" for u, rate in field.items()]
    conditions = [f"{u}(0) = {value}" for u, value in zip(field, values)]
    return DifferentialSystem(equations + conditions)


def integrated(field, start, end):
    rates = sympy.lambdify(sympy.symbols(["x", *field]), sympy.sympify([*field.values()]))
    path = solve_ivp(lambda x, u: rates(x, *u), (0, end), start, rtol=1e-11, atol=1e-12)
    return path.y[:, -1]


@pytest.mark.parametrize(("field", "values", "end"), THROUGH_A_POINT)
def test_the_solution_through_a_point_is_the_numerical_one(field, values, end):
    forms = system_of(field, values).solve()
    assert forms.is_complete() and len(forms) == 1
    expected = integrated(field, [float(sympy.Rational(v)) for v in values], end)
    assert np.allclose([forms[0].value(end, unknown=u) for u in field], expected, atol=1e-7)


def test_keplers_problem_in_polar_coordinates():
    equations = "r'' = r*p'^2 - 1/r^2, r*p'' + 2*r'*p' = 0"
    (orbit,) = DifferentialSystem(
        f"{equations}, r(0) = 1, p(0) = 0, r'(0) = 1/2, p'(0) = 1"
    ).solve()
    field = {"r": "v", "p": "w", "v": "r*w^2 - 1/r^2", "w": "-2*v*w/r"}
    expected = integrated(field, [1, 0, 0.5, 1], 1)[:2]
    assert np.allclose([orbit.value(1, unknown=u) for u in "rp"], expected, atol=1e-7)
    assert len(DifferentialSystem(equations).solve()[0].constants()) == 4


@pytest.mark.parametrize(
    "field",
    [
        HOPF,
        {"s": "i - 3*s*i", "i": "3*s*i - i"},
        {"u": "u*(2 - u - v)", "v": "v*(1 - u - v)"},
        {"u": "u^2 - v^2", "v": "2*u*v"},
        {"u": "v*w", "v": "-u*w", "w": "-w"},
    ],
)
def test_a_general_formula_follows_the_field(field):
    general = system_of(field).solve()[0]
    constants = {c: 0.5 + k for k, c in enumerate(general.constants())}
    assert len(constants) == len(field)
    start, end = ([general.value(x, constants, unknown=u) for u in field] for x in (0, 0.25))
    assert np.allclose(integrated(field, np.array(start, complex), 0.25), end, atol=1e-7)


def test_the_implicit_unknown_comes_first_whatever_its_rank():
    forms = system_of(SIR).solve()
    first, *others = forms[0].relations()
    assert "integral" in first and [text[:3] for text in others] == ["i =", "r ="]
    assert len(forms[0].constants()) == 3 and not forms.is_complete()
    copy = pickle.loads(pickle.dumps(forms))
    assert copy.verify() and str(copy) == str(forms)


def test_invariant_axes_critical_levels_and_equilibria_are_listed():
    listed = [form.relations() for form in system_of(LOTKA_VOLTERRA).solve()]
    assert ["u = 0", "v = c*exp(-x)"] in listed and ["u = 1", "v = 1"] in listed
    listed = [form.relations() for form in system_of({"a": "-a*b", "b": "-a*b"}).solve()]
    assert ["a = 1/(x + c)", "b = 1/(x + c)"] in listed


def test_only_linear_laws_make_a_list_complete():
    assert DifferentialSystem("u' = v - w, v' = u^2 + v, w' = u^2 + w").solve().is_complete()
    assert not DifferentialSystem("u' = u^2*v, v' = -u*v^2").solve().is_complete()
    degenerate = DifferentialSystem("u*u' = u*(v - w), v' = u^2 + v, w' = u^2 + w").solve()
    assert not degenerate.is_complete()


def test_an_unsolved_reduction_is_reported():
    robertson = "u' = -u/25 + 10^4*v*w, v' = u/25 - 10^4*v*w - 3*10^7*v^2, w' = 3*10^7*v^2"
    (note,) = DifferentialSystem(robertson).solve().notes()
    assert note.startswith("on the levels w + v + u = c the system becomes ")
    with pytest.raises(UndecidedError, match=r"conserves log\(u\*v\) - v - u"):
        system_of(LOTKA_VOLTERRA, [2, 3]).solve()
