"""Nonlinear equations of higher order: planted solutions, and what an unsolved reduction says."""

import random
import re
from itertools import product

import pytest
import sympy as sp

from sage_aode import DifferentialSystem, UndecidedError

x, y, p, q, t = sp.symbols("x y p q t")

# Equations for u(t), by t, u, u' and u''. They have eight, eight, three and two symmetries.
MODELS = {
    "free particle": lambda t, u, du, ddu: ddu,
    "growth": lambda t, u, du, ddu: ddu - du,
    "Ermakov": lambda t, u, du, ddu: u**3 * ddu - 1,
    "Weierstrass": lambda t, u, du, ddu: ddu - 6 * u**2,
}


def total(f):
    return f.diff(x) + p * f.diff(y) + q * f.diff(p)


def text(f):
    return str(f).replace("**", "^").replace("q", "y''").replace("p", "y'")


def hidden(model, seed):
    """Return the left side of a model after a random point transformation."""
    a, b = (random.Random(2 * seed + k).randint(1, 4) for k in range(2))
    new_t, new_u = [(x, x / (y + a)), (1 / x, 1 / y + b * x), (x + a * y**2, y)][seed % 3]
    slope = total(new_u) / total(new_t)
    return sp.numer(sp.factor(model(new_t, new_u, slope, total(slope) / total(new_t))))


def formulas(words):
    """Return `x` and `y` from the words on a parametric solution."""
    sides = re.search(r"solution is x = (.*), y = ([^;]*)", words).groups()
    return [sp.sympify(side) for side in sides]


@pytest.mark.parametrize(
    ("name", "seed"),
    [*product(["free particle", "growth", "Weierstrass"], range(3)), ("Ermakov", 2)],
)
def test_a_hidden_equation_has_its_general_solution(name, seed):
    forms = DifferentialSystem(text(hidden(MODELS[name], seed)), unknowns="y").solve()
    assert len(forms[0].constants()) == 2 and forms.verify()


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("name", ["free particle", "growth"])
def test_sympy_confirms_the_formula(name, seed):
    left = hidden(MODELS[name], seed)
    form = DifferentialSystem(text(left), unknowns="y").solve()[0]
    f = sp.sympify(str(form.relations()[0]).removeprefix("y = "))
    residual = left.subs({q: f.diff(x, 2), p: f.diff(x), y: f})
    assert abs(residual.evalf(30, subs={"c1": 0.75, "c2": 1.25, x: 0.5})) < 1e-15


def test_barenblatt_profile_is_found_without_a_general_solution():
    forms = DifferentialSystem("(y^2)'' + 2*(y^2)'/x + (x*y' + 3*y)/5 = 0").solve()
    assert str(forms[0].relations()[0]) == "y = c - x^2/20" and not forms.is_complete()


def test_an_invariant_solution_with_a_general_power_stays_a_relation():
    (form,) = DifferentialSystem("x*y'' + 2*y' = x*y^n").solve()
    assert not str(form.relations()[0]).startswith("y = ") and form.verify()


def test_a_parametric_solution_is_reported():
    with pytest.raises(UndecidedError, match="with the parameter t") as error:
        DifferentialSystem("(exp(y') + 3*y'^2)*y'' = 1").solve()
    x_of_t, y_of_t = formulas(str(error.value))
    slope = y_of_t.diff(t) / x_of_t.diff(t)
    assert sp.simplify((sp.exp(slope) + 3 * slope**2) * slope.diff(t) / x_of_t.diff(t)) == 1


def test_an_unsolved_reduction_is_reported():
    notes = DifferentialSystem("y'' + y'/2 + sin(y) = 0").solve().notes()
    assert "for z = y' as a function of y, it reduces to 2*z*z' + z + 2*sin(y) = 0" in notes
