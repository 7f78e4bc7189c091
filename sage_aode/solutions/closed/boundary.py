r"""
The check of a closed form against boundary conditions, from its formulas alone.

The formulas must be analytic between the points and solve the equations there, on their principal
branches. At a singular end and at infinity, a condition is on the limit from inside.

A formula for the special parameter is put in. If there is only an equation `g = 0` for it, what the
conditions leave must be a multiple of `g`, by a factor that is finite wherever the solution claims
to hold. A formula for all integers `n \ge 0` is checked at 0, and for all `n > 0` at once.
"""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from sage_aode.differential.statement import Statement
from sage_aode.engines.boundary.choice import INTEGER_SAMPLE, frame_of, towers_for
from sage_aode.engines.boundary.factors import are_apart, multiplier_poles, vanishing_factors
from sage_aode.engines.boundary.frames import Frame, Vector
from sage_aode.engines.boundary.nonlinear import is_nonlinear_with_limit, solves_nonlinear
from sage_aode.engines.boundary.problem import BoundaryProblem
from sage_aode.engines.boundary.terminating import Terminating
from sage_aode.engines.posed import Sample, samples
from sage_aode.errors import UndecidedError, Undefined, UnsupportedError
from sage_aode.formulas import trees
from sage_aode.formulas.elements import Function, Role
from sage_aode.formulas.principal import NotAnalytic
from sage_aode.formulas.towers import with_room
from sage_aode.formulas.trees import Tree
from sage_aode.functions import CATALOGUE
from sage_aode.solutions.relations import Formulas


def _vanishes_on_condition(frame: Frame, formulas: Formulas, f: Function) -> bool:
    """Tell whether a constant vanishes wherever the equation of the special parameter holds."""
    k = frame.problem.special
    if frame.is_zero(f):
        return True
    if k is None or k not in formulas.roots or frame.problem.value is not None:
        return False
    g = frame.read(formulas.roots[k])
    if (poles := multiplier_poles(f, g, k)) is None:
        return False
    excluded = vanishing_factors(map(frame.read, formulas.inequations), [k])
    return all(p in excluded or are_apart(frame, p, [g], k) for p in poles)


def _terminating_series_meet_conditions(frame: Frame, vector: Vector) -> bool:
    """Tell whether a solution has a value at all integers `n > 0`, and meets the conditions."""
    if len(vector) != 1 or len(frame.problem.integers) != 1:
        return False
    (y,), problem, values = vector.values(), frame.problem, Terminating(frame)
    assert problem.value is not None
    if not values.is_regular([y, problem.value, *frame.coefficients(), *problem.constants()]):
        return False
    if any(problem.varying() & point.names() for point in problem.points()):
        return False
    residuals = (values.left_side(y, c) - frame.read(c.value) for c in problem.conditions)
    return all(map(frame.is_zero, residuals))


def _holds_in(frame: Frame, formulas: Formulas, vector: Vector) -> bool:
    for name in formulas.constants:
        frame.symbol(name, Role.ARBITRARY)
    frame.prepare(formulas.roots.values() if frame.problem.value is None else ())
    if not frame.has_values(vector) or any(map(frame.analysis.flaw, vector.values())):
        return False
    if not frame.problem.varying() and not frame.needs_limits(vector):
        vector = {u: frame.without_long_divisors(tree) for u, tree in vector.items()}
    if not frame.solves(vector):
        return False
    if frame.problem.nonnegative:
        return _terminating_series_meet_conditions(frame, vector)
    requirements = frame.requirements(vector)
    if any(requirement.obstructions for requirement in requirements):
        return False
    return all(_vanishes_on_condition(frame, formulas, r.residual) for r in requirements)


def _holds(
    problem: BoundaryProblem, formulas: Formulas, vector: Vector, given: Sample, slots: int
) -> bool:
    for kind in towers_for(problem):
        with suppress(NotAnalytic, UndecidedError, Undefined, UnsupportedError):
            if _holds_in(frame_of(problem, slots, given, kind), formulas, vector):
                return True
    return False


def _further_samples(problem: BoundaryProblem, formulas: Iterable[Tree]) -> list[Sample]:
    """Return other values of the names that take all theirs, if a branch depends on them."""
    branched = (part for tree in formulas for part in tree.walk() if part.is_branched())
    arguments = (p.parts[CATALOGUE[p.head].main if p.is_call() else 0] for p in branched)
    if not (names := sorted(problem.varying() & {name for u in arguments for name in u.names()})):
        return []
    if problem.nonnegative:  # no branch changes for positive integers
        return []
    return [dict.fromkeys(names, -INTEGER_SAMPLE)] if problem.integers else samples(names)[1:]


def _at_zero(formulas: Formulas) -> Formulas:
    """Return the member of a family at which its integers are zero."""
    zero = dict.fromkeys(formulas.integers, trees.ZERO)
    return replace(
        formulas,
        relations=[(left, right.with_parts(zero)) for left, right in formulas.relations],
        roots={name: tree.with_parts(zero) for name, tree in formulas.roots.items()},
        inequations=[],
        integers=(),
        nonnegative=(),
    )


def solves_boundary_problem(statement: Statement, formulas: Formulas) -> bool:
    """Tell whether formulas are shown to solve a system, and to meet its conditions."""
    unknowns, problem = statement.own_unknowns(), BoundaryProblem.of(statement)
    relations = formulas.by_unknown(unknowns)
    if len(formulas.relations) != len(unknowns):
        return False
    if not all(u in relations and formulas.is_explicit(u, relations[u]) for u in unknowns):
        return False
    if formulas.curves or not formulas.roots.keys() <= {problem.special}:
        return False
    vector = {u: relations[u][1] for u in unknowns}
    if is_nonlinear_with_limit(problem):
        return not formulas.integers and solves_nonlinear(problem, vector, formulas.constants)
    if statement.inequations:
        return False
    if problem.special and (value := formulas.value_of(problem.special)) is not None:
        if formulas.nonnegative and not solves_boundary_problem(statement, _at_zero(formulas)):
            return False
        problem = problem.at(value, formulas.integers, nonnegative=bool(formulas.nonnegative))
        vector = {
            u: f.with_parts(dict.fromkeys(statement.special, value)) for u, f in vector.items()
        }
    elif formulas.integers:
        return False
    constants = samples(formulas.constants)[0]
    return all(
        with_room(partial(_holds, problem, formulas, vector, constants | given))
        for given in ({}, *_further_samples(problem, vector.values()))
    )
