"""Point symmetries: the algebras of the literature, their proofs, and what is refused."""

import pickle
import random

import pytest
import sympy
from sage.misc.latex import latex
from sage.rings.infinity import infinity

from sage_aode import (
    DifferentialSystem,
    InputError,
    UndecidedError,
    UnsupportedError,
    load_answer,
)
from sage_aode.engines.symmetries import search
from tests.crosscheck.symmetries import is_symmetry, text, x, y, y1, y2, y3

KEPLER = "u'' = -u/(u^2 + v^2)^(3/2), v'' = -v/(u^2 + v^2)^(3/2)"
PAINLEVE_6 = (
    "y'' = (1/y + 1/(y - 1) + 1/(y - x))*y'^2/2 - (1/x + 1/(x - 1) + 1/(y - x))*y'"
    " + y*(y - 1)*(y - x)/(x^2*(x - 1)^2)"
    "*(a + b*x/y^2 + c*(x - 1)/(y - 1)^2 + d*x*(x - 1)/(y - x)^2)"
)
# The dimension, and whether the equation is linearizable.
KNOWN = {
    "y'' + 3*y*y' + y^3 = 0": (8, True),
    "y'' = x*y": (8, True),
    "y'' + a*y' + b*y = 0": (8, True),
    "y'' + k^2*y = 1/y^3": (3, False),
    "y'' = (1 + y'^2)^(3/2)": (3, False),
    "y''^2 = (1 + y'^2)^3": (3, False),
    "y'' = y^2/x^5": (2, False),
    "y'' = y^(3/2)/sqrt(x)": (1, False),
    "y'' = x^n*y^m": (1, False),
    "y'' + sin(y) = 0": (1, False),
    "y'' = exp(x + y') + exp(y')": (1, False),
    PAINLEVE_6: (0, False),
    "y''' = 0": (7, True),
    "y''' = y' + y": (5, True),
    "y*y''' + 3*y'*y'' = x*y^2": (4, True),
    "(1 + y'^2)*y''' = 3*y'*y''^2": (6, False),
    "y''' = y''^2": (4, False),
    "3*y''*y'''' = 5*y'''^2": (6, False),
    "y'''' = y^(-5/3)": (3, False),
    KEPLER: (3, False),
    "u'' = -u, v'' = -v": (15, True),
    "u'' = -u, v'' = -4*v": (7, True),
    "u'' = 2*u'*v'/v, v'' = (v'^2 - u'^2)/v": (5, None),
}


def symmetries(equations, **options):
    found = DifferentialSystem(equations, **options).symmetries()
    assert found.verify() and load_answer(found.to_json()) == found
    return found


@pytest.mark.parametrize("equations", KNOWN)
def test_known_algebra(equations):
    found = symmetries(equations)
    assert (found.dimension(), found.is_linearizable()) == KNOWN[equations]
    assert found.is_complete() and None not in found.commutators().values()


@pytest.mark.parametrize("equations", [f for f, (d, _) in KNOWN.items() if 0 < d < 8][::2])
def test_standard_form_alone_gives_the_dimension(equations, monkeypatch):
    monkeypatch.setattr(search, "dimension_bound", lambda *_: None)
    assert symmetries(equations).dimension() == KNOWN[equations][0]


@pytest.mark.parametrize(
    "f",
    [y2 + y1 + y, y * y2 - y1**2, y2 + y1 / x - sympy.exp(y), x * y2 + y1 - x**2, y3 + y1 - x],
    ids=text,
)
def test_generators_and_commutators_hold_in_sympy(f):
    found, draw = symmetries(text(f)), random.Random(0)
    assert found.is_complete() and all(is_symmetry(f, g, draw) for g in found.generators())
    fields = [sympy.Matrix([g["x"], g["y"]]) for g in found.generators()]
    for i, a in enumerate(fields, 1):
        for j, b in enumerate(fields[i:], i + 1):
            value = sympy.sympify(found.commutators().get((i, j), "0"))
            rest = b.jacobian([x, y]) * a - a.jacobian([x, y]) * b
            for k, field in enumerate(fields, 1):
                rest -= value.diff(sympy.Symbol(f"X{k}")) * field
            assert abs(rest.subs({x: sympy.Float("0.7", 40), y: 2}).evalf(40).norm()) < 1e-30


def test_dimension_is_proved_without_generators():
    found = symmetries("y'' = f(x)*y", unknowns="y")
    assert found.dimension() == 8 and found.generators() == [{"x": "0", "y": "y"}]
    assert "formulas were found for 1 of the 8 generators" in found.to_json()["result"]["notes"]


def test_linearization_is_decided_without_generators():
    found = symmetries("y*y''' + 3*y'*y'' = f(x)*y^2", unknowns="y")
    assert found.is_linearizable() and not found.is_complete()


def test_first_order_is_searched_up_to_a_degree():
    system = DifferentialSystem("y' = 1/(3*y^2)")  # its solutions are y^3 - x = c
    low, high = system.symmetries(1), system.symmetries(4)
    assert low.dimension() == infinity and "up to degree 1" in str(low) and high.verify()
    assert (len(low.generators()), len(high.generators())) == (2, 3)  # one for each power of c
    assert symmetries("y' = y^2 + x").generators() == []  # and not the flow itself


def test_result_prints_converts_and_pickles():
    found = symmetries("y'' = a*y^2")
    assert pickle.loads(pickle.dumps(found)) == found
    assert r"X_{2} = x \partial_{x} - 2 y \partial_{y}" in latex(found)
    assert found.to_sympy()[1] == {"x": x, "y": -2 * sympy.Function("y")(x)}


@pytest.mark.parametrize(
    "change",
    [
        {"dimension": 3},
        {"linearizable": True},
        {"commutators": []},
        {"generators": [{"x": "1", "y": "0"}, {"x": "x", "y": "y"}]},
        {"generators": [{"x": "1", "y": "0"}, {"x": "2", "y": "0"}], "commutators": []},
    ],
)
def test_spoiled_answer_fails_its_check(change):
    answer = symmetries("y'' = y^2").to_json()
    answer["result"] |= change
    assert not load_answer(answer).verify()


def test_chosen_branch_is_named():
    assert symmetries("y''^2 = y").notes() == ("this is for the branch y'' = sqrt(y)",)


@pytest.mark.parametrize(
    ("equations", "error", "words"),
    [
        ("y'' = y, y(0) = 1", UnsupportedError, r"without_initial_conditions\(\).symmetries"),
        ("y''^2 = y^2", UnsupportedError, "just one factor"),
        ("exp(y'') = y", UnsupportedError, "algebraic in y''"),
        ("y'' = z", UnsupportedError, "one differential equation for each unknown"),
        ("u'' + v'' = u, 2*u'' + 2*v'' = v", UnsupportedError, "linear in u'', v''"),
        ("y'' = (asin(x) + acos(x) - pi/2)*y^2", UndecidedError, "a relation seems to bind"),
    ],
)
def test_refusal(equations, error, words):
    with pytest.raises(error, match=words):
        DifferentialSystem(equations).symmetries()


def test_degree_is_positive():
    with pytest.raises(InputError, match="degree"):
        DifferentialSystem("y' = y").symmetries(0)
