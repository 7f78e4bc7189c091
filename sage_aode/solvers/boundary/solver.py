r"""
Closed forms for a linear system with conditions at several points, or at infinity.

The solutions are those that are analytic between the points. They are all members of the general
solution, so the list is complete wherever that is known. A nonlinear equation with a limit at
infinity is passed on to :mod:`.nonlinear`.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from sage_aode.differential.statement import Statement
from sage_aode.engines.boundary.choice import avoided_singularities, frame_of, towers_for
from sage_aode.engines.boundary.frames import Frame
from sage_aode.engines.boundary.nonlinear import is_nonlinear_with_limit
from sage_aode.engines.boundary.problem import BoundaryProblem
from sage_aode.errors import UndecidedError, Undefined, UnsupportedError
from sage_aode.formulas import trees
from sage_aode.formulas.display import Display
from sage_aode.formulas.elements import Function
from sage_aode.formulas.principal import NotAnalytic
from sage_aode.formulas.towers import with_room
from sage_aode.formulas.trees import Tree
from sage_aode.solutions.closed import ClosedForms
from sage_aode.solvers.boundary.bound import bound_states
from sage_aode.solvers.boundary.cases import Case
from sage_aode.solvers.boundary.families import Family, family, with_plain_dummies
from sage_aode.solvers.boundary.general import Space, general_solution, refuse_nonlinear
from sage_aode.solvers.boundary.nonlinear.solver import solve_with_limit
from sage_aode.solvers.boundary.spectrum import Spectrum, half_angles
from sage_aode.solvers.closed.certificates import Findings, Reason
from sage_aode.solvers.closed.driver import Driver
from sage_aode.solvers.closed.independence import refuse_hidden_relations
from sage_aode.solvers.closed.methods.table import METHODS


class _Search:
    """One run in towers of some size, with the methods and the assumptions of its cases."""

    def __init__(self, driver: Driver, slots: int) -> None:
        self.driver, self.slots = driver, slots
        self.methods: list[str] = []
        self.assumptions: list[str] = []
        self.obstacle: Function | None = None  # the constant that excludes a solution

    def _general(self, problem: BoundaryProblem) -> Space | None:
        general, methods = general_solution(problem, self.driver)
        self.methods += methods
        return general

    def _case(self, frame: Frame, general: Space) -> Case:
        case = Case.of(frame, general)
        self.assumptions += case.assumptions
        return case

    def case_of(self, problem: BoundaryProblem, angles: Sequence[Tree] = ()) -> Case | None:
        """Return the case of a problem, unless its equations have no solution.

        Its sines and cosines are written by those of some ``angles``.
        """
        frame = frame_of(problem, self.slots)
        frame.prepare(trees.call("sin", u) for u in angles)
        general = self._general(problem)
        return None if general is None else self._case(frame, general)

    def _by_determinant(self, problem: BoundaryProblem) -> Findings[Family]:
        case = self.case_of(problem)
        if case is None or case.frame.initial is None:
            raise UnsupportedError(
                "a special parameter needs equations that can be solved for the highest derivative "
                "of each unknown"
            )
        if angles := half_angles(case):
            case = self.case_of(problem, angles) or case
        return Spectrum(case, self.case_of).solve()

    def _spectrum(self, problem: BoundaryProblem) -> Findings[Family]:
        """Return the bound states, or else the zeros of the determinant; a complete list wins."""
        if (states := bound_states(problem, self.slots, self.case_of)) is None:
            self.assumptions = []
            return self._by_determinant(problem)
        found, assumptions = states
        if not found.is_complete():
            self.assumptions = []
            with suppress(NotAnalytic, UndecidedError, Undefined, UnsupportedError):
                if (other := self._by_determinant(problem)).is_complete():
                    return other
        self.assumptions = assumptions
        return found

    def _members(self, frame: Frame, general: Space) -> list[Family]:
        case = self._case(frame, general)
        found = case.eliminated(frame.vanishes)
        self.obstacle = found.obstacle
        return [family(case, found)] if found.obstacle is None else []

    def _families(self, problem: BoundaryProblem) -> Findings[Family]:
        if problem.special:
            return self._spectrum(problem)
        *first, last = (frame_of(problem, self.slots, kind=kind) for kind in towers_for(problem))
        if (general := self._general(problem)) is None:
            return Findings([], Reason.MEMBERS)
        for frame in first:
            with suppress(NotAnalytic, UndecidedError, Undefined):
                return Findings(self._members(frame, general), Reason.MEMBERS)
        return Findings(self._members(last, general), Reason.MEMBERS)

    def _notes(self, problem: BoundaryProblem) -> list[str]:
        notes = []
        if self.assumptions:
            notes.append(f"the limits are those for {', '.join(dict.fromkeys(self.assumptions))}")
        if avoided := avoided_singularities(problem, self.slots):
            listed = " or ".join(map(str, avoided))
            notes.append(
                f"the parameters must be such that no zero of {listed} is between the points"
            )
        return [*notes, *self._notes_on_given_functions(problem.posed.problem)]

    def _notes_on_given_functions(self, statement: Statement) -> list[str]:
        if not (names := ", ".join(statement.definitions.given_functions())):
            return []
        notes = [f"{names} must be such that nothing is singular between the points"]
        if self.obstacle is not None:
            tree = Display(self.obstacle.tower)(self.obstacle.numerator())
            tree = with_plain_dummies(tree, lambda k: statement.signature.fresh(f"s{k or ''}"))
            notes.append(f"given functions are generic; those with {tree} = 0 may allow a solution")
        return notes

    def result(self, problem: BoundaryProblem) -> ClosedForms:
        """Return the solutions."""
        found = self._families(problem)
        gaps = [*dict.fromkeys(map(str, found.gaps))]
        if gaps and not found.solutions:
            raise UndecidedError("; ".join(["undecided: no solution was found", *gaps]))
        return ClosedForms(
            problem.posed.problem,
            "solve",
            [solutions.form for solutions in found.solutions],
            [*gaps, *self._notes(problem)],
            complete=found.is_complete(),
            methods=[*dict.fromkeys(self.methods)],
        )


def _refuse_special(special: Sequence[str]) -> None:
    if len(special) > 1:
        raise UnsupportedError("with boundary conditions, only one parameter can be special")
    if "pi" in special:
        raise UnsupportedError("pi is the number in boundary conditions, so it cannot be special")


def _refuse_given(statement: Statement) -> None:
    """Refuse what depends on more of a given function than its values at some points."""
    names = ", ".join(statement.definitions.given_functions())
    if names and statement.special:
        raise UnsupportedError(f"eigenvalues need a formula for the given function {names}")
    if names and statement.has_infinite_point():
        raise UnsupportedError(
            f"a limit at infinity needs a formula for the given function {names}"
        )


def solve_boundary(statement: Statement) -> ClosedForms:
    r"""
    Return verified closed forms for a problem with boundary conditions or a special parameter.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y'' = y, y(0) = 1, y(infinity) = 0").solve()
        1 solution, and no others (unknown y of x; y(0) = 1, y(infinity) = 0)
        1. y = exp(-x)
    """
    if not statement.is_boundary_problem():
        raise UnsupportedError(
            "solve() finds special values of a parameter only for a linear equation with "
            "boundary conditions, such as y(0) = 0, y(1) = 0"
        )
    _refuse_special(statement.special)
    _refuse_given(statement)
    problem, driver = BoundaryProblem.of(statement), Driver(METHODS)
    if is_nonlinear_with_limit(problem):
        return solve_with_limit(problem)
    refuse_nonlinear(problem)
    refuse_hidden_relations(statement)
    try:
        return with_room(lambda slots: _Search(driver, slots).result(problem))
    except (NotAnalytic, Undefined):
        error = UndecidedError("undecided: the general solution has no value at one of the points")
    except UndecidedError as undecided:
        error = undecided
    error.methods = tuple(driver.tried)
    raise error
