r"""
Where there is no general solution: the rational solutions, or the algebraic one through a point.
"""

from __future__ import annotations

from collections.abc import Iterator

from sage_aode.errors import LimitError, UnsupportedError
from sage_aode.solutions.families import Family
from sage_aode.solvers.closed.isolation import branches
from sage_aode.solvers.closed.work import Chain, Work
from sage_aode.solvers.initial.solver import solutions
from sage_aode.solvers.scope import algebraic

DEGREE = 6


def _chains(work: Work, family: Family) -> Iterator[Chain]:
    stated, field, (y,) = work.stated, family._field, work.stated.unknowns
    given = {name: work.tower.constant(f"c__{k}") for k, name in enumerate(family.constants())}
    choices = [given]
    if (relation := field.relation()) is not None:
        t = work.tower.variable("t__alpha")
        row = stated.element(relation, {**given, field.generator: t}).coefficients(t)
        choices = [{**given, field.generator: root} for root in work.tower.roots(row)]
    for values in choices:
        for f in family._own_equations():
            yield from ((s,) for s in branches(y, stated.element(family._shifted(f), values)))


def algebraic_chains(work: Work) -> tuple[list[Chain], list[str]]:
    """Return such solutions of one equation, and the remark on what was searched."""
    problem = work.stated.problem
    if len(work.stated.unknowns) > 1:
        return [], []
    task, degree = ("algebraic", DEGREE) if problem.conditions else ("rational", None)
    try:
        found = solutions(algebraic(problem), task, degree)
    except (UnsupportedError, LimitError):
        return [], []
    bound = f" up to degree {degree}" if degree else ""
    remark = f"all {task} solutions{bound} are listed" if found else f"no solution is {task}{bound}"
    numbers = problem.signature.numbers
    own = [family for family in found if family._problem.signature.numbers is numbers]
    chains = [chain for family in own for chain in _chains(work, family)]
    return chains, [remark] if len(own) == len(found) else []
