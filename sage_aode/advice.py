r"""
The calls that an :class:`~sage_aode.UnsupportedError` recommends.

A call is named only if it is known to answer for that very system: either its class of input says
so, or it was tried. Trials are kept to small systems, so that an error stays quick. A new task gets
its line in :func:`_candidates`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from typing import Any

from sage_aode.differential.statement import Statement
from sage_aode.errors import AODEError, UnsupportedError
from sage_aode.reading.requests import read_request
from sage_aode.reading.statements import without_conditions
from sage_aode.solvers.initial.branches import power_series_through, puiseux_through
from sage_aode.solvers.initial.solver import solutions
from sage_aode.solvers.scope import algebraic
from sage_aode.solvers.series.composed import square_leaders
from sage_aode.thomas.norms import without_radicals

_TERMS, _TOTAL_DEGREE = 40, 12  # of a system that is tried
_DEGREE = 4
_CLOSED_FORMS = ("algebraic_solutions", "rational_solutions", "general_solution")
_NAMED = 2  # calls


def _works(call: Callable[[], Any]) -> bool:
    try:
        call()
    except AODEError:
        return False
    return True


def _series(problem: Statement, task: str = "series", **options: Any) -> None:
    solve = power_series_through if task == "series" else puiseux_through
    solve(read_request(problem, task=task, order=1, **options))


def _candidates(problem: Statement, method: str) -> Iterator[str]:
    """Yield calls that work, the nearest to what was asked first."""
    problem = problem.ranked_by("elimination")
    equations, leaders = [*filter(None, problem.own_equations())], square_leaders(problem)
    single, polynomial = len(leaders or ()) == 1, _works(partial(algebraic, problem))
    small = sum(f.number_of_terms() for f in equations) <= _TERMS and all(
        f.total_degree() <= _TOTAL_DEGREE for f in equations
    )
    tried = bool(
        small and leaders and (single or problem.definitions.unknowns() or problem.conditions)
    )
    bare = without_conditions(problem)
    prefix = "without_initial_conditions()." if problem.conditions else ""
    if problem.conditions and polynomial and tried:
        task = "rational" if method == "rational_solutions" else "algebraic"
        if method in _CLOSED_FORMS and _works(partial(solutions, problem, task, _DEGREE)):
            yield f"{task}_solutions(degree={_DEGREE})"
        if not problem.conditions.is_finite() and _works(partial(_series, problem, "puiseux")):
            yield "puiseux_solutions()"
    if (
        method == "algebraic_solutions"
        and polynomial
        and single
        and small
        and _works(partial(solutions, problem, "rational"))
    ):
        yield "rational_solutions()"
    if (
        polynomial
        and single
        and not problem.conditions
        and _works(partial(without_radicals, problem))
    ):
        orders = (plain := without_radicals(problem)).space.orders(*plain.equations)
        if list(orders.values()) == [1] and method != "general_solution":
            yield "general_solution()"
    if tried and _works(partial(_series, problem)):
        yield "power_series_solutions()"
    elif tried and leaders and not polynomial:
        for at in (1, 2, 3):
            initial = {u: [at + 1] * n for u, n in leaders}
            if _works(partial(_series, bare, initial=initial, at=at)):
                yield f"{prefix}power_series_solutions({initial}, at={at})"
                break
    if _works(partial(algebraic, bare)):
        yield f"{prefix}thomas_decomposition()"
    else:
        yield "polynomial_system().thomas_decomposition()"


@contextmanager
def advised(problem: Statement, method: str) -> Iterator[None]:
    r"""
    Add to the refusal of a method the calls that work on the system.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y'' = y, y(0) = 1, y'(0) = 0").algebraic_solutions()
        Traceback (most recent call last):
        ...
        sage_aode.errors.UnsupportedError: ...; try algebraic_solutions(degree=4) or ...
    """
    try:
        yield
    except UnsupportedError as error:
        calls = " or ".join(islice(_candidates(problem, method), _NAMED))
        raise UnsupportedError(f"{error}; try {calls}") from None
