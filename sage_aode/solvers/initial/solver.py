r"""
Algebraic and rational solutions, of a system with initial conditions or without.
"""

from __future__ import annotations

from typing import Any

from sage_aode.differential.jets import jets_in
from sage_aode.differential.statement import Statement
from sage_aode.errors import UndecidedError, UnsupportedError
from sage_aode.solutions.families import Families
from sage_aode.solvers.algebraic.rational import rational_solutions
from sage_aode.solvers.algebraic.solver import algebraic_solutions
from sage_aode.solvers.initial.families import members_through
from sage_aode.solvers.initial.principal import Principal, with_principal_radicals
from sage_aode.solvers.initial.search import Curves, Search
from sage_aode.solvers.special import special_families
from sage_aode.solvers.waves.rational import rational_subequation


def _through(problem: Statement, task: str, cases: list[Curves], degree: int | None) -> Families:
    """Return the solutions that meet the conditions, and the further equations of some case."""
    solve = rational_solutions if task == "rational" else algebraic_solutions

    def work(larger: Statement, embed: Any, test: Principal) -> Families:
        systems = (larger.plus([larger.space.lift(f, embed) for f in case]) for case in cases)
        found = [
            family._changed(problem=larger)
            for system in systems
            for family in solve(system, degree)
        ]
        if larger.conditions:
            found = [
                f for family in found for f in members_through(family, larger.conditions, test)
            ]
        return Families(larger, task, found, test.notes)._up_to(degree)

    return with_principal_radicals(problem, work)


def solutions(problem: Statement, task: str, degree: int | None = None) -> Families:
    """Return the ``"algebraic"`` or the ``"rational"`` solutions, all or up to a degree."""
    if problem.conditions and not problem.conditions.is_finite():
        raise UnsupportedError("this task needs a finite point and finite values")
    if problem.special:
        return special_families(problem, task)
    if degree is None or not problem.conditions:
        try:
            return _through(problem, task, [()], degree)
        except UnsupportedError:
            if task != "rational" or (equation := rational_subequation(problem)) is None:
                raise
            order = max(problem.space.order, jets_in(equation)[0][1])
            wider = problem.within(problem.signature.space(order))
            return _through(wider, task, [(wider.space.lift(equation),)], degree)
    try:
        search = Search(problem, degree, rational=task == "rational")
        return _through(problem, task, list(search.curves()), degree)._up_to(degree, search.notes())
    except UndecidedError as doubt:
        try:
            return _through(problem, task, [()], degree)
        except UnsupportedError:
            raise UndecidedError(str(doubt)) from None
