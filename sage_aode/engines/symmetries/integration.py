r"""
Solutions of linear partial differential equations of finite type, one variable after another.

By the standard form, each unknown solves an ordinary linear equation in any one variable, with the
earlier unknowns on the right side. Its constants of integration are functions of the other
variables. These solve equations of the same kind, and in the end they are true constants. Where an
ordinary equation is not solved in full, a subspace of the solutions is found.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from typing import NamedTuple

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
from sage_aode.errors import UndecidedError
from sage_aode.formulas.calculus import Derivation
from sage_aode.formulas.elements import Function

Vector = tuple[Function, ...]
# Each row has a pivot, a form in the parametric derivatives, and the form whose value that is.
Echelon = list[tuple[Partial, Form, Form]]


class Solutions(NamedTuple):
    """Independent ones of a homogeneous equation, and a particular one if that is found."""

    basis: Sequence[Function]
    particular: Function | None


# It takes the coefficients of a monic operator, the lowest first, its variable and a right side.
LinearSolver = Callable[[Vector, Function, Function], Solutions]


class _Step(NamedTuple):
    """The ordinary equation of an unknown: an ``operator`` on it gives the ``right`` side."""

    unknown: int
    operator: Vector
    right: Form

    def cost(self) -> tuple[int, int]:
        """Return the order and the size of the operator."""
        return len(self.operator), sum(c.weight() - 1 for c in self.operator)


class _Ansatz:
    """Forms for the unknowns, in new ones that have the variables at the ``kept`` positions."""

    def __init__(self, variables: Sequence[Function], kept: Sequence[int]) -> None:
        self.forms: dict[int, Form] = {}
        self.keys: list[Partial] = []  # the new unknowns
        self._tower, self._kept = variables[0].tower, kept
        self._derivations = [Derivation({v: 1}) for v in variables]
        self._value = cache(self._derivative)

    def put(self, unknown: int, basis: Sequence[Function], rest: Form) -> None:
        """Let an unknown be a form in the earlier new ones, plus any combination of a basis."""
        self.forms[unknown] = dict(rest)
        for f in basis:
            self.keys.append(Partial.of(len(self.keys), [0] * len(self._kept)))
            self.forms[unknown][self.keys[-1]] = f

    def _derivative(self, key: Partial) -> Form:
        if not key.order:
            return self.forms[key.unknown]
        position = next(i for i, k in enumerate(key.counts) if k)
        rates = {self._kept.index(position): self._tower(1)} if position in self._kept else {}
        return derived(self._value(key.shifted(position, -1)), self._derivations[position], rates)

    def __call__(self, form: Form) -> Form:
        return combination((c, self._value(key)) for key, c in form.items())

    def at(self, values: Sequence[Function]) -> Vector:
        """Return the old unknowns, for values of the new ones."""
        forms = (self.forms[k].items() for k in sorted(self.forms))
        return tuple(self._tower.total(f * values[key.unknown] for key, f in row) for row in forms)

    def with_constants(self, equations: Sequence[Form]) -> list[Vector]:
        """Return the solutions of some equations, if the new unknowns depend on no variable."""
        parts = (by_monomials(self(form), lambda g: bool(g.variables)) for form in equations)
        rows = [[row.get(key, 0) for key in self.keys] for part in parts for row in part]
        return [*map(self.at, kernel(self._tower, rows, len(self.keys)))]


def solutions_in_span(
    equations: Sequence[Form], variables: Sequence[Function], bases: Sequence[Sequence[Function]]
) -> list[Vector]:
    """Return the solutions in which each unknown is a constant combination of some functions."""
    ansatz = _Ansatz(variables, [])
    for unknown, basis in enumerate(bases):
        ansatz.put(unknown, basis, {})
    return ansatz.with_constants(equations)


class _Planner:
    """Finds a triangular system in the variable at a ``position``, of a bounded ``size``."""

    def __init__(self, system: StandardForm, position: int, size: int) -> None:
        self._system, self._position, self._size = system, position, size

    def _step(self, unknown: int, known: Echelon) -> tuple[_Step, Echelon]:
        """Return the equation of least order, and the rows with the lower derivatives."""
        system, rows = self._system, [*known]
        tower, key = system.variables[0].tower, Partial.of(unknown, [0] * len(system.variables))
        keys = list[Partial]()
        while True:
            keys.append(key)
            value, origin = system.value(key), {key: tower(1)}
            for pivot, row, source in rows:
                if pivot in value:
                    factor = -value[pivot] / row[pivot]
                    value = combination([(1, value), (factor, row)])
                    origin = combination([(1, origin), (factor, source)])
            if sum(origin[k].weight() for k in keys if k in origin) > self._size:
                raise UndecidedError("undecided: an ordinary equation has grown too large")
            if not value:
                operator = tuple(origin.pop(k, tower.zero()) for k in keys)
                return _Step(unknown, operator, combination([(-1, origin)])), rows
            rows.append((min(value, key=lambda k: value[k].weight()), value, origin))
            key = key.shifted(self._position)

    def steps(self) -> list[_Step]:
        """Return the equations, the simplest first; there are none if one is too large."""
        found, known, waiting = list[_Step](), Echelon(), [*range(self._system.count)]
        while waiting:
            choices = []
            for unknown in waiting:
                with suppress(UndecidedError):
                    choices.append(self._step(unknown, known))
            if not choices:
                return []
            step, known = min(choices, key=lambda choice: choice[0].cost())
            found.append(step)
            waiting.remove(step.unknown)
        return found


def _by_parts(step: _Step, v: Function, position: int) -> tuple[Form, Form]:
    """Return what an equation of first order gives by parts, and the rest of its right side."""
    one, found, rest = v.tower(1), dict[Partial, Function](), step.right
    while len(step.operator) == 2 and rest and (key := max(rest)).order:
        term = {key.shifted(position, -1): rest[key]}
        slope = derived(term, Derivation({v: 1}), {position: one})
        found = combination([(1, found), (1, term)])
        rest = combination([(1, rest), (-1, slope), (-step.operator[0], term)])
    return found, rest


def _solve(ansatz: _Ansatz, step: _Step, v: Function, position: int, solver: LinearSolver) -> None:
    """Enter the solutions of one ordinary equation into an ansatz."""
    if len(step.operator) == 1:
        ansatz.put(step.unknown, [], ansatz(step.right))
        return
    found, rest = map(ansatz, _by_parts(step, v, position))
    integrals = {key: solver(step.operator, v, f).particular for key, f in rest.items()}
    found = combination([(1, found), (1, {key: f for key, f in integrals.items() if f})])
    ansatz.put(step.unknown, solver(step.operator, v, v.tower.zero()).basis, found)


def integrated(system: StandardForm, solver: LinearSolver, size: int) -> list[Vector]:
    r"""
    Return independent solutions of a system of finite type, as many as the ``solver`` leads to.

    No operator that it gets has more terms than the ``size``.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y'' = y^2 - 5*y' - 6*y").symmetries().generators()
        [{'x': '1', 'y': '0'}, {'x': 'exp(x)', 'y': '-2*y*exp(x)'}]
    """
    variables, equations = system.variables, system.equations()
    if not system.parametric():
        return []
    plans = {i: _Planner(system, i, size).steps() for i in reversed(range(len(variables)))}
    costs = {i: sum(step.cost()[1] for step in plan) for i, plan in plans.items() if plan}
    if not costs:
        return []
    position = min(costs, key=costs.__getitem__)
    v, kept = variables[position], [i for i in range(len(variables)) if i != position]
    ansatz = _Ansatz(variables, kept)
    for step in plans[position]:
        _solve(ansatz, step, v, position, solver)
    if not kept:
        return ansatz.with_constants(equations)
    equations = separated(map(ansatz, equations), [v])
    smaller = StandardForm(equations, [variables[i] for i in kept], len(ansatz.keys), system.limit)
    return [*map(ansatz.at, integrated(smaller, solver, size))]
