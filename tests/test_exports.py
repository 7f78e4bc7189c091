"""What goes out means what came in."""

import cmath
import pickle

import pytest
import sympy
from sympy.core.function import AppliedUndef

from sage_aode import DifferentialSystem, InputError, load_answer
from sage_aode.algebra.symbolic import symbolic_ring
from sage_aode.differential.export import sympy_of
from sage_aode.formulas import export
from sage_aode.formulas.parsing import read_formula

x, k = sympy.Symbol("x", real=True), sympy.Symbol("k", positive=True)
y = sympy.Function("y", real=True)

EXPORTS = {
    "system": lambda system: system.to_sympy(),
    "part": lambda system: system.thomas_decomposition()[0].to_sympy(),
    "closed": lambda system: system.solve().to_sympy()[0],
    "general": lambda system: [system.general_solution().to_sympy()],
    "integral": lambda system: [system.first_integral().to_sympy()],
    "series": lambda system: [system.power_series_solutions([1], order=3)[0].to_sympy()[0]["y"]],
    "pickle": lambda system: pickle.loads(pickle.dumps(system.solve()))[0].to_sympy(),
    "json": lambda system: load_answer(system.solve().to_json())[0].to_sympy(),
}


@pytest.mark.parametrize("name", ["lambda", "E", "pi", "a_"])
@pytest.mark.parametrize("way", EXPORTS)
def test_sympys_symbols_come_back(way, name):
    own = sympy.Symbol(name)
    exported = sympy.Tuple(*EXPORTS[way](DifferentialSystem(y(x).diff(x) - k * own * y(x) ** 2)))
    assert exported.free_symbols - {sympy.Symbol("c")} == {x, k, own}
    assert exported.atoms(AppliedUndef) <= {y(x)}


def test_a_symbol_in_an_initial_value_comes_back():
    start = sympy.Symbol("b", negative=True)
    (solution,) = DifferentialSystem(y(x).diff(x) - k * y(x)).solve(initial={y(0): start})
    assert solution.to_sympy() == [sympy.Eq(y(x), start * sympy.exp(k * x))]


@pytest.mark.parametrize("name", ["lambda", "lambda_", "pi", "e"])
def test_sages_symbols_come_back(name):
    ring = symbolic_ring()
    from sage.symbolic.function_factory import function

    t, own = ring.symbol("t"), ring.symbol(name)
    u = function("u", latex_name="U")(t)
    system = DifferentialSystem(u.diff(t) == own * u**2)
    assert (system.to_symbolic()[0].lhs() - u.diff(t) + own * u**2).is_trivial_zero()
    formulas = system.solve()[0].explicit(), system.rational_solutions()[-1].explicit()[0]
    for formula in formulas:
        assert (formula["u"].diff(t) - own * formula["u"] ** 2).is_trivial_zero()
    assert system.solve()[0].to_symbolic()[0].lhs().has(u)


@pytest.mark.parametrize("name", ["E", "e", "pi", "Pi"])
def test_a_symbol_with_the_name_of_a_number_stays_a_symbol(name):
    own = sympy.Symbol(name)
    side = own**x + sympy.sin(own) + sympy.pi
    system = DifferentialSystem(y(x).diff(x) - side)
    ((relation,),) = system.solve().to_sympy()
    assert system.parameters() == (name,)
    assert abs((relation.rhs.diff(x) - side).subs({own: 2, x: 3}).n()) < 1e-12


def test_the_number_pi_comes_back():
    (relation,) = DifferentialSystem(y(x).diff(x) - sympy.pi).to_sympy()
    assert relation.lhs == y(x).diff(x) - sympy.pi


def test_two_symbols_of_one_name_are_refused():
    with pytest.raises(InputError, match="two different symbols are called k"):
        DifferentialSystem(y(x).diff(x) - k + sympy.Symbol("k"))


def test_a_parameter_may_be_called_lambda():
    system = DifferentialSystem("y' = lambda*y^2")
    assert system.first_integral().verify() and str(system.ring().parameter("lambda")) == "lambda"


@pytest.mark.parametrize(
    ("formula", "at", "value"),
    [
        ("sqrt(1/x)", -4, 0.5j),
        ("(2/(x + 1))^(1/3)", -3, cmath.exp(1j * cmath.pi / 3)),
        ("sqrt(exp(x))", 4j, cmath.sqrt(cmath.exp(4j))),
        ("(x*exp(x))^(3/2)", 3j, (3j * cmath.exp(3j)) ** 1.5),
        ("x*(-8)^(2/3)", 1, (-8 + 0j) ** (2 / 3)),
    ],
)
def test_an_export_keeps_the_principal_branch(formula, at, value):
    ring, tree = symbolic_ring(), read_formula(formula, "x")
    exports = [sympy_of(export.to_symbolic(tree, ring.symbol)), export.to_sympy(tree, sympy.Symbol)]
    for exported in exports:
        assert complex(exported.subs("x", at).n()) == pytest.approx(value)


def test_a_systems_radical_keeps_its_branch():
    (relation, *_) = DifferentialSystem("y' = sqrt(1/x)").to_sympy()
    slope = -relation.lhs.subs(sympy.Function("y")(sympy.Symbol("x")), 0).doit()
    assert complex(slope.subs("x", -4)) == pytest.approx(0.5j)
