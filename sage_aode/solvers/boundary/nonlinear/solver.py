r"""
The real solutions of one nonlinear autonomous equation that has a limit at infinity.

Either end of the line that has a limit may serve, since each solution tends to both. The answer is
that for a region of positive parameters, which a note describes. Of the regions around a few
samples, the first is taken in which a solution is not constant.
"""

from __future__ import annotations

from contextlib import suppress
from functools import partial

from sage_aode.engines.asymptotics.constants import Unknown
from sage_aode.engines.boundary.nonlinear import is_limit, witnesses
from sage_aode.engines.boundary.problem import BoundaryProblem, Place
from sage_aode.engines.equations import Equation, Stated
from sage_aode.errors import UndecidedError, Undefined, UnsupportedError
from sage_aode.formulas.balls import Point
from sage_aode.formulas.display import Display
from sage_aode.formulas.elements import Function
from sage_aode.formulas.principal import NotAnalytic, Principal
from sage_aode.formulas.towers import with_room
from sage_aode.formulas.trees import Tree
from sage_aode.solutions.closed import ClosedForm, ClosedForms
from sage_aode.solvers.boundary.nonlinear.equilibria import (
    End,
    Equilibrium,
    has_entire_coefficients,
)
from sage_aode.solvers.boundary.nonlinear.reals import Reals
from sage_aode.solvers.boundary.nonlinear.selection import Selection
from sage_aode.solvers.boundary.nonlinear.waves import wave_profiles
from sage_aode.solvers.closed.certificates import Cause, Findings, Reason
from sage_aode.solvers.closed.independence import refuse_hidden_relations

Found = Findings[ClosedForm]


def _is_moving(form: ClosedForm) -> bool:
    return form.kind() != "constant"


def _merit(found: Found) -> tuple[int, bool, bool, int]:
    has_all_real = all(gap.cause is Cause.NOT_REAL for gap in found.open_gaps())
    length = sum(len(text) for form in found.solutions for text in form.relations())
    return sum(map(_is_moving, found.solutions)), found.is_complete(), has_all_real, -length


class _Search:
    """The problem in a principal tower, with the parameters at a ``witness``."""

    def __init__(self, problem: BoundaryProblem, witness: Point, slots: int) -> None:
        statement = problem.posed.problem
        self.problem, self.witness = problem, witness
        self.tower = Principal(statement.signature.numbers, slots, witness)
        self.stated = Stated(statement, slots, self.tower)
        self.equation = Equation(
            next(filter(None, self.stated.equations), self.tower.zero()).numerator(),
            self.stated.x,
            self.stated.unknowns[0],
        )

    def _read(self, tree: Tree) -> Function:
        return self.tower.read(tree, self.stated.scope)

    def _reals(self) -> Reals:
        return Reals(self.tower, self.witness.values)

    def is_real(self) -> bool:
        """Tell whether the equation and the conditions are."""
        data = self.equation.f, *map(self._read, self.problem.constants())
        return all(map(self._reals().are_real, data))

    def _ends(self) -> list[End]:
        conditions, levels = self.problem.conditions, {}
        for (term,), value in filter(is_limit, conditions):
            levels[term.place.sign] = self._read(value) / self._read(term.coefficient)

        def resting(side: int) -> list[int]:
            zeros = [
                c for c in conditions if c.terms[0].place.sign == side and not self._read(c.value)
            ]
            return [k for k in range(self.equation.order) if any(is_limit(c, k) for c in zeros)]

        return [End(side, level, resting(side)) for side, level in sorted(levels.items())]

    def _has_slope_at(self, end: End) -> bool:
        """Tell whether a derivative is to have another limit than zero, which none can."""
        here = (c for c in self.problem.conditions if c.terms[0].place == Place(None, end.side))
        values = (c.value for c in here if c.terms[0].order and len(c.terms) == 1)
        return not all(self._reals().vanishes(self._read(value)) for value in values)

    def _on_two_levels(self, equation: Equation, ends: list[End]) -> bool:
        """Tell whether a first integral has different values at the two ends."""
        reals = self._reals()
        first, *others = (Equilibrium(self.stated, end, reals).level_of(equation) for end in ends)
        if first is None or not others or others[0] is None:
            return False
        return not reals.vanishes(first - others[0])

    def _from_end(self, end: End, ends: list[End]) -> Found:
        reals, found = self._reals(), Found(reason=Reason.CASES)
        opposite = next((other for other in ends if other is not end), None)
        selection = Selection(self.problem, self.stated, self.witness, reals, end, opposite)
        if self._has_slope_at(end):
            return found
        equilibrium = Equilibrium(self.stated, end, reals)
        for equation in self.equation.factors():
            if self._on_two_levels(equation, ends):
                continue
            profiles = equilibrium.profiles(equation)
            if profiles.gaps and not profiles.solutions and equation.order > 1:
                profiles.solutions = wave_profiles(self.stated, end, reals)
                profiles.methods = ["subequation method"]
            found.rely_on(profiles)
            for profile in profiles.solutions:
                translates = selection.translates(profile)
                found.solutions += translates.solutions
                found.rely_on(translates)
        if equilibrium.is_solution(self.equation):
            selection.add(found, [Display(self.tower)(end.level)], "constant")
        reals.positive.update(self.problem.posed.parameters)
        if assumptions := reals.assumptions():
            found.notes.append(f"the answer is that for {', '.join(assumptions)}")
        return found

    def solutions(self) -> Found:
        """Return the best that one of the ends gives."""
        if not self.equation.f or not has_entire_coefficients(self.equation.f, self.equation.y):
            raise UnsupportedError(
                "a nonlinear equation with a limit at infinity must be rational in the "
                "derivatives, and in exponentials, sines and cosines of multiples of the unknown"
            )
        ends, attempts = self._ends(), list[Found]()
        for end in ends:
            with suppress(Unknown, NotAnalytic, Undefined):
                attempts.append(self._from_end(end, ends))
                if attempts[-1].is_complete() and not attempts[-1].solutions:
                    return attempts[-1]
        if not attempts:
            raise UndecidedError("undecided: which solutions tend to the limit")
        return max(attempts, key=_merit)


def _at_witness(problem: BoundaryProblem, witness: Point, slots: int) -> Found | None:
    search = _Search(problem, witness, slots)
    return search.solutions() if search.is_real() else None


def _best(problem: BoundaryProblem) -> Found:
    attempts = list[Found]()
    for witness in witnesses(problem):
        if (found := with_room(partial(_at_witness, problem, witness))) is not None:
            if any(map(_is_moving, found.solutions)):
                return found
            attempts.append(found)
    if not attempts:
        raise UnsupportedError(
            "a nonlinear equation with a limit at infinity must be real for positive parameters, "
            "and so must its conditions"
        )
    return attempts[0]


def solve_with_limit(problem: BoundaryProblem) -> ClosedForms:
    r"""
    Return the verified real solutions, and say whether there are others.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y'' = y - 3*y^2, y(-infinity) = y(infinity) = 0").solve()
        2 solutions, and no others (unknown y of x; y(-infinity) = 0, y(infinity) = 0)
        1. y = sech((x + c)/2)^2/2
           for all c
        2. y = 0
        Note: every real shift gives a solution; a complex one may fail.
    """
    statement = problem.posed.problem
    refuse_hidden_relations(statement)
    found = _best(problem)
    gaps = [*dict.fromkeys(found.gaps)]
    if len(gaps) > 1:  # then it is not known that the others are complex
        gaps = [gap for gap in gaps if gap.cause is not Cause.NOT_REAL]
    notes = [*map(str, gaps), *found.notes]
    if gaps and not found.solutions:
        if gaps[0].cause is Cause.NOT_REAL:
            notes[0] = "there is no real one, but complex ones are not excluded"
        raise UndecidedError("; ".join(["undecided: no solution was found", *notes]))
    if problem.posed.parameters and not any(map(_is_moving, found.solutions)):
        notes.append("the parameters are generic; special values may allow further solutions")
    if any(form.constants() for form in found.solutions):
        notes.append("every real shift gives a solution; a complex one may fail")
    return ClosedForms(
        statement,
        "solve",
        [*dict.fromkeys(found.solutions)],
        notes,
        complete=found.is_complete(),
        methods=[*dict.fromkeys(found.methods)],
    )
