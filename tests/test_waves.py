"""Travelling waves, against textbook formulas and SymPy's derivatives."""

import json
from math import prod

import pytest
import sympy
from sage.rings.complex_mpfr import ComplexField

from benchmarks.classical import WAVES
from sage_aode import DifferentialSystem, InputError, UndecidedError, UnsupportedError
from sage_aode.cli.main import main

C = ComplexField(200)


def waves(text, *arguments, **options):
    return DifferentialSystem(text).elliptic_solutions(*arguments, **options)


def moving(found):
    return sorted(s.kind() for s in found if s.kind() != "constant")


def printed(found):
    return [str(s).splitlines()[0] for s in found]


def number(f, point):
    """Evaluate in Sage's numbers, since SymPy's fail on the mpmath of Debian's Sage."""
    if f.is_Atom:
        return point[f] if f.is_Symbol else C.gen() if f == sympy.I else C(int(f.p)) / int(f.q)
    parts = [number(g, point) for g in f.args]
    if f.is_Function:
        return getattr(parts[0], f.func.__name__)()
    return sum(parts) if f.is_Add else prod(parts) if f.is_Mul else parts[0] ** parts[1]


def residual(equation, solution):
    """Differentiate in SymPy, and take arbitrary numbers for whatever has no condition."""
    relation, *conditions = solution.to_sympy()
    (member,) = DifferentialSystem(equation).to_sympy()
    value, point = (member.lhs - member.rhs).subs(relation.lhs, relation.rhs).doit(), {}
    for f in (condition.lhs for condition in conditions):
        *free, bound = sorted(f.free_symbols - {*point}, key=lambda s: ("alpha" in s.name, s.name))
        point |= {s: C(len(point) + k + 3) / 7 for k, s in enumerate(free)}
        row = [number(c, point) for c in reversed(sympy.Poly(f, bound).all_coeffs())]
        point[bound] = C["t"](row).roots()[0][0]
    rest = sorted(value.free_symbols - {*point}, key=str)
    return abs(number(value, point | {s: C(k + 2) / 11 for k, s in enumerate(rest)}))


@pytest.mark.parametrize(
    ("equation", "kinds"),
    [
        ("y' = y^2", ["rational"]),
        ("y'^2 = 4*y", ["rational"]),
        ("y' = a*y", ["exponential"]),
        ("y'^2 = 1 - y^2", ["exponential"]),
        ("y'^2 = y^3 + a", ["elliptic"]),
        ("y'^3 = (y^2 - 1)^2", ["elliptic"]),
        ("y'^4 = (y^2 - 1)^3", ["elliptic"]),
        ("(y' - y)*(y' - y^2)*(y'^2 - y^3 + y) = 0", ["elliptic", "exponential", "rational"]),
        ("y'^2 = y^5 + 1", []),  # genus two
        ("y' = y^2*(1 - y)", []),  # Lambert's function
        ("y*y' = 1", []),  # algebraic
        ("y^2*y'^2 = y^3 + 1", []),  # genus one, but the differential has a pole
    ],
)
def test_first_order_is_decided(equation, kinds):
    found = waves(equation)
    assert moving(found) == kinds and found.is_complete() and found.verify()


@pytest.mark.parametrize(
    ("equation", "formula"),
    [
        ("y'^2 = y^2 - y^3", "y = sech(x/2 + c)^2"),
        ("y'^2 = y^2 - y^4", "y = sech(x + c)"),
        ("y' = 1 - y^2", "y = tanh(x + c)"),
        ("y'^2 = 4*y^3 - g*y - h", "y = wp(x + c, g, h)"),
        ("y'' + 5*y' + 6*y*(1 - y) = 0", "y = c^2/(c + exp(x))^2"),  # Ablowitz and Zeppetella
        ("y''' + 6*y*y' = k*y'", "y = k/6 - 2*wp(x + c3, c1, c2)"),
        ("y''' + 6*y^2*y' = 4*y'", "y = 2*sech(2*x + c)"),
        ("y''' = 2*y*y'' - 3*y'^2", "y = c1/(x + c2)^2 - 6/(x + c2)"),  # Chazy
        ("y'' = y", "y = c1*cosh(x + c2)"),
        ("y''' = 0", "y = c2*(x + c3)^2 + c1"),
    ],
)
def test_textbook_formulas(equation, formula):
    assert formula in printed(waves(equation))


@pytest.mark.parametrize("name", WAVES)
def test_classical_waves_solve_their_equations(name):
    equation, special = WAVES[name]
    found = waves(equation, special=special)
    elementary = [s for s in found if s.kind() in ("exponential", "rational")]
    assert elementary and found.verify()
    assert all(residual(equation, s) < 1e-20 for s in elementary)


def test_the_substitution_sees_a_wrong_formula():
    assert residual("y' = 2 - y^2", waves("y' = 1 - y^2")[0]) > 0.1


def test_finitely_many_series_make_the_search_complete():
    found = waves("y''' + y'' + y' + y^2/2 + 1 = 0")
    assert found.is_complete() and moving(found) == []
    empty = waves("y''' + y'' + y' + y^2/2 + 1 = 0, y' != 0")
    assert empty.is_complete() and len(empty) == 0


def test_free_coefficients_leave_a_degree_that_can_be_raised():
    few, more = (waves("y'' = 2*y^3 - 2*y", degree) for degree in (1, 2))
    assert not few.is_complete() and "complete up to degree 1" in str(few)
    assert few.to_json()["result"]["degree"] == 1
    assert "elliptic" not in moving(few) and "elliptic" in moving(more)


def test_nothing_found_and_nothing_proved_is_undecided():
    equation = (
        "y'' + y' = 6*y^2 - 6*y/25, y' != 0, y' + 2*y/5 != 0, y'^2 + 4*y*y'/5 + 4*y^2/25 != 4*y^3"
    )
    with pytest.raises(UndecidedError, match="degree="):
        waves(equation)
    assert str(waves(equation, 2)).startswith("No elliptic, exponential or rational solution up to")


def test_two_poles_that_begin_alike():
    """A doubled lattice gives the solution with the same leading term at both poles."""
    found = waves("y'''' + 20*y*y'' + 10*y'^2 + 40*y^3 = y")
    assert "y = -wp(x + c, -1/28, 0) - 3/(112*wp(x + c, -1/28, 0))" in printed(found)
    assert found.verify()


@pytest.mark.parametrize(
    ("system", "kinds"),
    [
        ("u' = v, v' = 6*u^2 - u", ["elliptic", "exponential", "exponential"]),
        ("u' = 0, v' = u*v^2 + 1", ["exponential", "rational"]),
        ("u' = 1, v' = u", ["rational"]),  # only v has the other for a rational function
        ("u' = u^2, v^2 = u", []),
        ("u' = 10*(v - u), v' = 28*u - v - u*w, w' = u*v - 8*w/3", ["exponential"]),
    ],
)
def test_systems(system, kinds):
    found = waves(system)
    assert moving(found) == kinds and found.verify()
    assert found.is_complete() or "degree" in found.to_json()["result"]


def test_a_system_without_a_primitive_unknown_claims_nothing():
    found = waves("u' = v*w, v' = -u*w, w' = -u*v")
    assert not found.is_complete() and "degree" not in found.to_json()["result"]
    assert "are left out" in str(found)


def test_solve_falls_back_on_waves():
    found = DifferentialSystem("y''' + y' + y^2/2 = 4950/6859").solve()
    assert moving(found) == ["exponential"] and found.verify() and not found.is_complete()


def test_solve_seeks_no_wave_beside_a_general_solution():
    found = DifferentialSystem("y'' + 5*y' + 6*y*(1 - y) = 0").solve()
    assert len(found[0].constants()) == 2 and "subequation method" not in found.methods()


@pytest.mark.parametrize(
    ("equation", "expected"),
    [
        ("y''' + y^2 = 0", {"y = 60/(x + c)^3", "y = 0"}),
        ("y''' + y'' + y' + y^2 = 1", {"y = 1", "y = -1"}),
    ],
)
def test_rational_solutions_where_the_search_is_complete(equation, expected):
    assert set(printed(DifferentialSystem(equation).rational_solutions())) == expected


def test_rational_solutions_with_polynomials_and_with_conditions():
    found = DifferentialSystem("y''' + y*y'' = 0").rational_solutions()
    assert "y = 3/(x + c)" in printed(found) and max(len(s.constants()) for s in found) == 2
    assert found.verify()
    through = DifferentialSystem("y''' + y^2 = 0, y(1) = 60, y'(1) = -180").rational_solutions()
    assert printed(through) == ["y = 60/x^3"]


def test_rational_solutions_still_refuse_an_incomplete_search():
    with pytest.raises(UnsupportedError):
        DifferentialSystem("y'' = 6*y^2").rational_solutions()


@pytest.mark.parametrize(
    ("text", "options", "error", "message"),
    [
        ("y' = x*y", {}, UnsupportedError, "autonomous"),
        ("y' = y, y(0) = 1", {}, UnsupportedError, "conditions"),
        ("y' = exp(y)", {}, UnsupportedError, "exp"),
        ("y' = z", {}, UnsupportedError, "arbitrary"),
        ("y' = y", {"degree": 0}, InputError, "degree"),
    ],
)
def test_refusals(text, options, error, message):
    with pytest.raises(error, match=message):
        waves(text, **options)


def test_command_line(capsys):
    main(["elliptic", "y'' + k*y' + y*(1 - y) = 0", "--special", "k", "--degree", "2", "--json"])
    result = json.loads(capsys.readouterr().out)["result"]
    assert ["6*k^2 - 25"] in [s["conditions"] for s in result["solutions"]]
