r"""
The flow of a statement, and the check that some formulas are independent conservation laws of it.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import TypeVar

from sage_aode.algebra.linear import echelon
from sage_aode.differential.statement import Statement
from sage_aode.engines.conservation.flows import Flow
from sage_aode.engines.conservation.points import independent
from sage_aode.engines.equations import Stated, jet
from sage_aode.errors import UndecidedError, Undefined, UnsupportedError
from sage_aode.formulas.calculus import Substitution
from sage_aode.formulas.elementary import Elementary
from sage_aode.formulas.elements import Function
from sage_aode.formulas.towers import Full
from sage_aode.formulas.trees import Tree

T = TypeVar("T")
_SPARE_SLOTS = 40, 300  # of a tower, beyond the names of the system; at first and at most
_SCOPE = "conservation laws need equations that can be solved for the highest derivatives"


def _linear_form(f: Function, leaders: Mapping[Function, int]) -> list[Function]:
    """Return the coefficients of the highest derivatives in an equation, and then the rest."""
    tower, f = f.tower, f.numerator()
    own = [v for v in map(tower.of, sorted(f.variables)) if v in leaders]
    terms = f.terms([v.generator for v in own])
    if not all(map(f.is_rational_in, own)) or max(map(sum, terms), default=0) > 1:
        names = ", ".join(v.generator.name for v in own)
        raise UnsupportedError(f"{_SCOPE}, and one is not linear in {names}")
    row = [tower.zero()] * (len(leaders) + 1)
    for exponents, c in terms.items():
        row[leaders[own[exponents.index(1)]] if any(exponents) else -1] = c
    return row


def _field(stated: Stated) -> dict[Function, Function]:
    """Return the derivative of each state. An unknown that is not differentiated is no state."""
    problem = stated.problem
    orders = dict.fromkeys(problem.own_unknowns(), 0)
    for g in frozenset().union(*(f.variables for f in stated.equations)) - stated.x.variables:
        name = g.name.rstrip("'")
        orders[name] = max(orders[name], g.name.count("'"))
    if not any(orders.values()):
        raise UnsupportedError(f"{_SCOPE}, and the system has no derivative")
    jets = [[jet(y, k) for k in range(n + 1)] for y, n in zip(stated.unknowns, orders.values())]
    leaders = {row[-1]: i for i, row in enumerate(jets)}
    rows = [_linear_form(f, leaders) for f in stated.equations]
    solved = echelon(stated.tower, rows, len(leaders) + 1)
    if len(leaders) in solved:
        raise UnsupportedError(f"{_SCOPE}, and these imply a constraint of lower order")
    for v in (v for v, i in leaders.items() if i not in solved):
        raise UnsupportedError(f"{_SCOPE}, and these leave {v.generator.name} free")
    field: dict[Function, Function] = {}
    for i, row in enumerate(jets):
        field |= dict(
            zip(row[:-1], [*row[1:-1], -solved[i].get(len(leaders), stated.tower.zero())])
        )
    return field


def _tower(problem: Statement, spare: int) -> Elementary:
    """Return a tower in which the first unknown is the largest, so that it is printed first."""
    orders, signature = problem.orders(), problem.signature
    jets = [(k, u) for u in reversed(problem.own_unknowns()) for k in range(orders.get(u, 0) + 1)]
    tower = Elementary(signature.numbers, len(signature.parameters) + len(jets) + spare)
    for name in reversed(problem.own_parameters()):
        tower.constant(name)
    tower.variable(signature.variable)
    for k, u in sorted(jets, key=lambda pair: pair[0]):
        tower.variable(u + "'" * k)
    return tower


def with_flow(problem: Statement, work: Callable[[Flow, Stated], T]) -> T:
    """Call a function with the flow and the statement, in a new tower."""
    for spare in _SPARE_SLOTS:
        with suppress(Full):
            stated = Stated(problem, 0, _tower(problem, spare))
            return work(Flow(stated.x, _field(stated)), stated)
    raise UndecidedError(f"undecided: the laws need more than {_SPARE_SLOTS[-1]} functions")


def check_flow(problem: Statement) -> None:
    """Raise an error unless the equations give the highest derivatives."""
    with_flow(problem, lambda flow, stated: None)


def specialized(flow: Flow, values: Mapping[Function, Function]) -> Flow:
    """Return the flow with values for some parameters."""
    if not values:
        return flow
    at = Substitution(values)
    return Flow(flow.x, {u: at(f) for u, f in flow.field.items()})


def are_laws(problem: Statement, laws: Sequence[Tree], values: Mapping[str, Tree]) -> bool:
    r"""
    Tell whether formulas are shown to be independent laws, with values for some parameters.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: from sage_aode.engines.conservation.stated import are_laws
        sage: from sage_aode.formulas.parsing import read_formula
        sage: problem = DifferentialSystem("y'' = y")._problem
        sage: [are_laws(problem, [read_formula(h, "y")], {}) for h in ("y'^2 - y^2", "y", "1")]
        [True, False, False]
    """

    def check(flow: Flow, stated: Stated) -> bool:
        scope = stated.scope | {u.generator.name: u for u in flow.states}
        given = {scope[name]: flow.tower.read(tree, scope) for name, tree in values.items()}
        flow = specialized(flow, given)
        functions = [flow.tower.read(tree, scope) for tree in laws]
        allowed = flow.x.variables.union(*(u.variables for u in flow.states))
        if any(f.variables for f in given.values()):
            return False
        if not all(f.variables <= allowed and flow.conserves(f) for f in functions):
            return False
        return any(len(independent(flow, functions, seed)) == len(laws) for seed in range(3))

    known = {*problem.signature.names(), problem.signature.numbers.variable_name(), "pi"}
    orders = problem.orders()
    for name in (name for tree in (*laws, *values.values()) for name in tree.names()):
        stem = name.rstrip("'")
        if stem not in known or name.count("'") > orders.get(stem, 0):
            return False
    with suppress(UndecidedError, Undefined):
        return with_flow(problem, check)
    return False
