r"""
The conservation laws of a statement. Each is checked again as it is printed, in a new tower.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from sage_aode.differential.statement import Statement
from sage_aode.engines.conservation.flows import Flow
from sage_aode.engines.conservation.search import USUAL, Search
from sage_aode.engines.conservation.stated import are_laws, with_flow
from sage_aode.engines.equations import Stated
from sage_aode.errors import UndecidedError
from sage_aode.formulas.trees import Tree
from sage_aode.solutions.conservation import ConservationLaws
from sage_aode.solvers.conservation.special import default_degree, special_cases
from sage_aode.solvers.conservation.writing import (
    Writer,
    chosen_branches,
    completeness,
    has_known_relations,
)
from sage_aode.solvers.scope import refuse_conditions


def _formulas(problem: Statement, search: Search, values: Mapping[str, Tree]) -> list[Tree]:
    """Return the customary formulas of the laws if they pass the check, or else the plain ones."""
    writer = Writer(search)
    for write in (writer.law, writer.literal):
        formulas = [*map(write, search.laws)]
        if not formulas or are_laws(problem, formulas, values):
            return formulas
    raise UndecidedError("undecided: laws were found, but their formulas could not be proved")


def _laws(problem: Statement, degree: int | None, flow: Flow, stated: Stated) -> ConservationLaws:
    effort = USUAL if degree is None else replace(USUAL, degree=degree, is_demanded=True)
    search, scope = Search(flow, effort).run(), stated.scope
    writer = Writer(search)
    notes, cases = completeness(search, writer), []
    if problem.special:
        notes = [f"in general, {note}" for note in notes]
        bound = degree or default_degree(flow)
        parameters = [scope[name] for name in reversed(problem.special)]
        found, is_complete = special_cases(search, parameters, bound, degree)
        for case in found:
            given = [name for name in problem.special if scope[name] in case.values]
            values = {name: writer.show(case.values[scope[name]]) for name in given}
            cases.append((values, _formulas(problem, case.search, values)))
        polynomials = f"more polynomial laws of degree at most {bound}"
        if is_complete and has_known_relations(flow):
            notes.append(f"no {'other ' if cases else ''}values have {polynomials}")
        else:
            notes.append(f"it is undecided whether other values have {polynomials}")
    notes += chosen_branches(stated, writer)
    formulas = _formulas(problem, search, {})
    reached = degree if degree and search.is_done(steady=True) else search.degree_reached
    return ConservationLaws(problem, formulas, reached, notes, cases)


def conservation_laws(problem: Statement, degree: int | None = None) -> ConservationLaws:
    r"""
    Return independent conservation laws, with what is proved about the others.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: from sage_aode.solvers.conservation.solver import conservation_laws
        sage: conservation_laws(DifferentialSystem("y'' + sin(y) = 0")._problem).formulas()
        ["y'^2 - 2*cos(y)"]
    """
    refuse_conditions(problem)
    return with_flow(problem, partial(_laws, problem, degree))
