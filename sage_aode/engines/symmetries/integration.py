r"""
Solutions of linear partial differential equations of finite type, one variable after another.

By the standard form, each unknown solves an ordinary linear equation in any one variable. So it is
a combination of a basis of that, with unknown functions of the other variables as coefficients.
These solve equations of the same kind, and in the end they are constants. Where a basis is not
found in full, a subspace of the solutions is.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache

from sage_aode.algebra.linear import kernel
from sage_aode.engines.symmetries.forms import (
    Form,
    Partial,
    by_monomials,
    combination,
    derived,
    separated,
)
from sage_aode.engines.symmetries.standard_form import StandardForm
from sage_aode.formulas.calculus import Derivation
from sage_aode.formulas.elements import Function

Vector = tuple[Function, ...]  # a value for each unknown
# From the coefficients of a monic operator, the lowest first, and its variable, to solutions that
# are independent over the functions of the other variables.
LinearSolver = Callable[[Vector, Function], Sequence[Function]]


def _substituted(
    equations: Sequence[Form],
    variables: Sequence[Function],
    ansatz: Sequence[Form],
    kept: Sequence[int],
) -> list[Form]:
    """Put forms for the unknowns, whose own depend on the variables at the ``kept`` positions."""
    one, derivations = variables[0].tower(1), [Derivation({v: 1}) for v in variables]

    @cache
    def value(key: Partial) -> Form:
        if not key.order:
            return ansatz[key.unknown]
        position = next(i for i, k in enumerate(key.index) if k)
        rates = {kept.index(position): one} if position in kept else {}
        return derived(value(key.shifted(position, -1)), derivations[position], rates)

    return [combination((c, value(key)) for key, c in form.items()) for form in equations]


def _ansatz(bases: Sequence[Sequence[Function]], size: int) -> list[Form]:
    """Return a combination of each basis, with new unknown functions of so many variables."""
    forms, start = [], 0
    for basis in bases:
        forms.append({Partial.of(k, [0] * size): f for k, f in enumerate(basis, start)})
        start += len(basis)
    return forms


def _at(ansatz: Sequence[Form], values: Sequence[Function]) -> Vector:
    total = values[0].tower.total
    return tuple(total(f * values[key.unknown] for key, f in form.items()) for form in ansatz)


def solutions_in_span(
    equations: Sequence[Form], variables: Sequence[Function], bases: Sequence[Sequence[Function]]
) -> list[Vector]:
    """Return the solutions in which each unknown is a constant combination of some functions."""
    ansatz, tower = _ansatz(bases, 0), variables[0].tower
    keys = [key for form in ansatz for key in form]
    conditions = _substituted(equations, variables, ansatz, [])
    parts = (p for form in conditions for p in by_monomials(form, lambda g: bool(g.variables)))
    rows = [[part.get(key, 0) for key in keys] for part in parts]
    return [_at(ansatz, constants) for constants in kernel(tower, rows, len(keys))]


def _annihilator(system: StandardForm, unknown: int, position: int) -> Vector:
    """Return the monic operator of least order in one variable that an unknown solves."""
    key = Partial.of(unknown, [0] * len(system.variables))
    tower, columns = system.variables[0].tower, list[Form]()
    while True:
        columns.append(system.value(key))
        rows = [[c.get(k, 0) for c in columns] for k in sorted({k for c in columns for k in c})]
        if relations := kernel(tower, rows, len(columns)):
            return tuple(relations[0])
        key = key.shifted(position)


def _cost(operators: Sequence[Vector]) -> int:
    return sum(c.weight() - 1 for row in operators for c in row)


def integrated(
    system: StandardForm, solver: LinearSolver, limit: int | None = None
) -> list[Vector]:
    r"""
    Return independent solutions of a system of finite type, as many as the ``solver`` leads to.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y'' = y^2 - 5*y' - 6*y").symmetries().to_json()["result"]["generators"]
        [{'x': '1', 'y': '0'}, {'x': 'exp(x)', 'y': '-2*y*exp(x)'}]
    """
    variables = system.variables
    if not system.parametric():
        return []
    operators = {
        position: [_annihilator(system, k, position) for k in range(system.count)]
        for position in reversed(range(len(variables)))
    }
    position = min(operators, key=lambda position: _cost(operators[position]))
    v, kept = variables[position], [i for i in range(len(variables)) if i != position]
    bases = [solver(row, v) if len(row) > 1 else [] for row in operators[position]]
    if not kept:
        return solutions_in_span(system.equations(), variables, bases)
    ansatz = _ansatz(bases, len(kept))
    equations = separated(_substituted(system.equations(), variables, ansatz, kept), [v])
    smaller = StandardForm(equations, [variables[i] for i in kept], sum(map(len, bases)), limit)
    return [_at(ansatz, values) for values in integrated(smaller, solver, limit)]
