r"""
The check of a formula against a nonlinear autonomous equation that has a limit at infinity.

The one constant that such a formula may have is a shift of the variable. No condition at infinity
sees a real shift, so the member with the shift zero stands for all real ones. Signs are those at a
sample of positive parameters.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

from sage_aode.algebra.balls import is_unit
from sage_aode.engines.asymptotics.constants import Constants
from sage_aode.engines.asymptotics.limits import Limit, limit_as_written
from sage_aode.engines.boundary.frames import Frame, Vector
from sage_aode.engines.boundary.intervals import intervals
from sage_aode.engines.boundary.problem import BoundaryProblem, Condition, Place
from sage_aode.engines.posed import jet_of, orders_in, samples
from sage_aode.errors import UndecidedError, Undefined
from sage_aode.formulas import trees
from sage_aode.formulas.balls import Point
from sage_aode.formulas.principal import NotAnalytic, Principal
from sage_aode.formulas.towers import with_room
from sage_aode.formulas.trees import Tree


def is_limit(condition: Condition, order: int = 0) -> bool:
    """Tell whether a condition gives the limit of one derivative at infinity."""
    first, *others = condition.terms
    return not others and first.order == order and first.place.point is None


def _is_linear(equation: Tree, unknowns: Sequence[str]) -> bool:
    """Tell whether each term of an expanded equation has at most one derivative, as a factor."""
    for term in equation.terms():
        moving = [factor for factor in term.factors() if orders_in([factor], unknowns)]
        if [factor.head for factor in moving] not in ([], ["name"]):
            return False
    return True


def is_nonlinear_with_limit(problem: BoundaryProblem) -> bool:
    """Tell whether this is one nonlinear autonomous equation, with a limit of its unknown."""
    posed = problem.posed
    if len(posed.unknowns) != 1 or len(problem.equations) != 1 or problem.special:
        return False
    if any(posed.x in f.names() for f in (*problem.equations, *posed.inequations)):
        return False
    is_differential = any(posed.orders.values())
    has_limit = any(map(is_limit, problem.conditions))
    return is_differential and has_limit and not _is_linear(problem.equations[0], posed.unknowns)


def witnesses(problem: BoundaryProblem) -> list[Point]:
    """Return the numbers at each sample of positive parameters."""
    rows = samples(problem.posed.parameters)
    return [problem.posed.constants(row) for row in rows if all(q > 0 for q in row.values())]


class _Frame(Frame):
    """A frame for formulas without constants, whose limits have the signs of its sample."""

    def limit(self, tree: Tree, order: int, place: Place) -> Limit:
        """Return the limit of a derivative of a formula that has no flaw."""
        if place.point is None:
            constants = Constants(self.tower, self.witness)
            value = limit_as_written(constants, self.derivative(tree, order), self.x, place.sign)
            if value is not None:
                return Limit([], value)
        return super().limit(tree, order, place)


def _frames(problem: BoundaryProblem, witness: Point, slots: int) -> Iterator[Frame]:
    for interval in intervals(problem, witness):
        frame = _Frame(problem, interval, slots, Principal)
        frame.witness = witness.values
        yield frame


def _verdict_in(frame: Frame, vector: Vector) -> bool | None:
    posed = frame.problem.posed
    jets = {
        jet_of(u, k): frame.derivative(vector[u], k)
        for u, order in orders_in([*posed.equations, *posed.inequations], posed.unknowns).items()
        for k in range(order + 1)
    }
    if not frame.has_values(vector) or not frame.solves(vector):
        return None
    for f in (inequation.with_parts(jets) for inequation in posed.inequations):
        if not is_unit(frame.interval.inner(f)):
            return False if frame.is_zero(frame.read(f)) else None
    if any(frame.analysis.flaw(part.with_parts(jets)) for part in posed.branched()):
        return None
    requirements = frame.requirements(vector)
    if any(requirement.obstructions for requirement in requirements):
        return False
    return all(frame.vanishes(requirement.residual) for requirement in requirements)


def verdict(problem: BoundaryProblem, vector: Vector, witness: Point) -> bool | None:
    r"""
    Tell whether a solution meets the conditions; ``None`` if that is not decided.

    It is also ``None`` unless the formula is shown to be an analytic solution between the points.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: from sage_aode.engines.boundary.nonlinear import verdict, witnesses
        sage: from sage_aode.engines.boundary.problem import BoundaryProblem
        sage: from sage_aode.formulas.parsing import read_formula
        sage: S = DifferentialSystem("y' = 1 - y^2, y(-infinity) = -1, y(infinity) = 1")
        sage: problem = BoundaryProblem.of(S._problem); (witness,) = witnesses(problem)
        sage: formulas = [read_formula(f, "x") for f in ("tanh(x)", "1", "1/tanh(x)")]
        sage: [verdict(problem, {"y": f}, witness) for f in formulas]
        [True, False, None]
    """

    def first_verdict(slots: int) -> bool | None:
        for frame in _frames(problem, witness, slots):
            with suppress(NotAnalytic, UndecidedError, Undefined):
                if (found := _verdict_in(frame, vector)) is not None:
                    return found
        return None

    return with_room(first_verdict)


def _is_function_of_sum(tree: Tree, pair: set[Tree]) -> bool:
    """Tell whether two names occur only as two terms of a sum."""
    branches = [*tree.branches()]
    if tree.head == "+" and all(branches.count(name) == 1 for name in pair):
        branches = [term for term in branches if term not in pair]
    return tree not in pair and all(_is_function_of_sum(part, pair) for part in branches)


def solves_nonlinear(problem: BoundaryProblem, vector: Vector, constants: Sequence[str]) -> bool:
    """Tell whether a formula is shown to solve the problem, for each real value of a shift."""
    ((y, tree),) = vector.items()
    if len(constants) > 1 or (constants and problem.points()):
        return False
    if not all(
        _is_function_of_sum(tree, {*map(trees.name, (problem.posed.x, c))}) for c in constants
    ):
        return False
    member = {y: tree.with_parts(dict.fromkeys(constants, trees.ZERO))}
    return any(verdict(problem, member, witness) for witness in witnesses(problem))
