r"""
The series solutions that meet all initial conditions, with principal radicals.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sage_aode.algebra.polynomials import names_in
from sage_aode.differential.conditions import Conditions
from sage_aode.differential.statement import Statement
from sage_aode.errors import UndecidedError, UnsupportedError
from sage_aode.solutions.branches import Branch, Branches
from sage_aode.solutions.truncations import defects
from sage_aode.solvers.initial.principal import Principal, with_principal_radicals
from sage_aode.solvers.puiseux.solver import puiseux_solutions
from sage_aode.solvers.request import Request
from sage_aode.solvers.scope import algebraic
from sage_aode.solvers.series.solver import power_series_solutions

_NONE = "no solution has these initial values, with principal radicals"


def _meets(branch: Branch, conditions: Conditions) -> bool:
    """Tell whether all the solutions of a branch meet the conditions; else none may."""
    longer = branch._with_order(max(branch.order(), *(k + 1 for (_, k), _ in conditions.values)))
    field, constants = branch._field, set(branch.constants())
    found = [*defects(longer._terms, field, conditions)]
    fixed = [c for c in found if not names_in(field.split(c)[0]) & constants]
    if found and (branch._chosen or not fixed):
        raise UnsupportedError(
            "Puiseux series take further initial conditions only where the value of "
            f"{branch.unknowns()[0]} leaves no constant and no function open"
        )
    return not found


def _principal(request: Request, solve: Callable[[Request], Branches]) -> Branches:
    """Return the solutions with principal radicals, if there is any initial value."""
    if not request.problem.radicals() or not any(request.initial.values()):
        return solve(request)

    def work(problem: Statement, embed: Any, test: Principal) -> Branches | UndecidedError:
        moved = request.over(problem, embed)

        def kept(found: Branches) -> Branches:
            branches = [b for b in found if test.admits(b._field, b._truncation)]
            return moved.answer(branches, [*found._notes, *test.notes] or [_NONE] * (not branches))

        try:
            return kept(solve(moved))
        except UndecidedError as error:
            decided = error.branches
            return type(error)(str(error), kept(decided) if isinstance(decided, Branches) else ())

    found = with_principal_radicals(request.problem, work)
    if isinstance(found, UndecidedError):
        raise found
    return found


def puiseux_through(request: Request) -> Branches:
    """Return the Puiseux series solutions; the solver itself uses the first value only."""
    algebraic(request.problem)

    def solve(request: Request) -> Branches:
        found, first = puiseux_solutions(request), (request.problem.signature.unknowns[0], 0)
        values = Conditions.of_lists(request.at, request.initial).values
        further = Conditions(request.at, tuple(pair for pair in values if pair[0] != first))
        if not further.values:
            return found
        return request.answer([b for b in found if _meets(b, further)], found._notes)

    return _principal(request, solve)


def power_series_through(request: Request) -> Branches:
    """Return the power series solutions."""
    return _principal(request, power_series_solutions)
