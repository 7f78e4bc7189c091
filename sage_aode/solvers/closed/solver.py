r"""
Closed forms of a system: its families of solutions, then the conditions or the check.
"""

from __future__ import annotations

import logging
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from sage_aode.differential.statement import Statement
from sage_aode.engines.equations import Stated
from sage_aode.errors import LimitError, UndecidedError, UnsupportedError
from sage_aode.formulas.towers import with_room
from sage_aode.solutions.closed import ClosedForm, ClosedForms
from sage_aode.solvers.closed.algebraic import algebraic_chains
from sage_aode.solvers.closed.answers import Answer, closed_form
from sage_aode.solvers.closed.certificates import Cause, Gap, Reason
from sage_aode.solvers.closed.systems import families
from sage_aode.solvers.closed.through import through_point
from sage_aode.solvers.closed.work import Chain, Work, has_other_branches
from sage_aode.solvers.scope import algebraic
from sage_aode.solvers.waves.solver import elliptic_solutions

logger = logging.getLogger(__name__)

_POLES = 4  # in a period, up to which waves are looked for
_BRANCHES = "roots and inverse functions stand for each of their branches"


def _verified(work: Work, chain: Chain) -> ClosedForm | None:
    with suppress(UndecidedError):
        form = closed_form(work, chain)
        return form if form.verify() else None
    return None


def _add_waves(problem: Statement, answer: Answer) -> None:
    """Add the kinds of waves that are missing, unless there is a general solution."""
    order = sum(problem.own_orders(*problem.equations).values())
    if order < 2 or problem.definitions.unknowns() or not problem.is_autonomous():
        return
    if any(len(form.constants()) >= order for form in answer.forms):
        return
    try:
        found = elliptic_solutions(algebraic(problem), ceiling=_POLES)
    except (UndecidedError, UnsupportedError):
        return
    known = {form.kind() for form in answer.forms}
    if (found.is_complete() or found._degree) and not known & {"elliptic", "exponential"}:
        bound = f" up to degree {found._degree}" if found._degree else ""
        answer.notes.append(f"all elliptic and exponential solutions{bound} are listed")
    if missing := [form for form in found if form.kind() not in known]:
        answer.forms = sorted([*answer.forms, *missing], key=lambda form: -len(form.constants()))


def _general(work: Work) -> Answer:
    """Return the solutions of a system without conditions; else at least the rational ones."""
    chains, outcome = families(work)
    gaps, notes = outcome.open_gaps(), list[str]()
    if gaps and not any(s.constants() for chain in chains for s in chain):
        rational, notes = algebraic_chains(work)
        chains += rational
    checked = [_verified(work, chain) for chain in dict.fromkeys(chains)]
    forms = [*dict.fromkeys(form for form in checked if form is not None)]
    if any(form is None for form in checked):
        gaps.append(Gap(Cause.UNCHECKED))
    answer = Answer(forms, outcome.reason, gaps, notes)
    if gaps:
        _add_waves(work.stated.problem, answer)
        answer.notes += outcome.notes
    equations = work.stated.equations
    if forms and any(has_other_branches(s, equations) for chain in chains for s in chain):
        answer.notes.append(_BRANCHES)
    return answer


def _zeros_of_general_powers(work: Work) -> list[Gap]:
    """Return a gap for each base such as that of ``y^0.37``.

    The tower holds that power as an exponential, and so has not looked where it vanishes.
    """
    stated, gaps = work.stated, []
    for d in stated.problem.definitions.unknowns():
        is_general = stated.tower.is_general(d.rational_exponent())
        if is_general and stated.problem.own_orders(d.argument[0]):
            gaps.append(Gap(Cause.CURVE, (str(work.show(stated.element(d.argument[0]))),)))
    return gaps


def _answer(work: Work) -> Answer:
    if work.start is None:
        answer = _general(work)
    elif work.germs == 0:
        answer = Answer([], Reason.GERMS, [], [])
    else:
        answer = through_point(work, *families(work), work.germs)
    if not answer.gaps and answer.reason is not Reason.GERMS:
        answer.gaps = _zeros_of_general_powers(work)
    return answer


def _as_series(answer: Answer, series: Callable[[], Sequence[Any]]) -> Sequence[Any]:
    """Return the germs as series if one of them has no formula, and name them in a note."""
    if any(gap.cause is Cause.GERM for gap in answer.gaps):
        with suppress(LimitError, UnsupportedError):
            found = series()
            texts = (" ".join(str(branch).split()) for branch in found)
            answer.notes.append(f"as series, all are: {'; '.join(texts)}")
            return found
    return ()


def solve(problem: Statement, series: Callable[[], Sequence[Any]]) -> ClosedForms:
    """Return closed forms that are verified, and say whether they are all solutions.

    ``series`` gives the power series solutions, which stand in for missing formulas.
    """
    if problem.conditions and not problem.conditions.is_finite():
        raise UnsupportedError("this task needs a finite point and finite values")
    answer = with_room(lambda slots: _answer(Work(Stated(problem, slots))))
    branches = _as_series(answer, series)
    remarks = [*dict.fromkeys([*map(str, answer.gaps), *answer.notes])]
    if answer.reason is not None and not answer.gaps:
        logger.info("the closed forms are complete: %s", answer.reason.value)
        return ClosedForms(problem, "solve", answer.forms, remarks, complete=True)
    if not answer.forms:
        words = ["undecided: no closed form was found", *remarks]
        raise UndecidedError("; ".join([*words, "power_series_solutions() gives series"]), branches)
    return ClosedForms(problem, "solve", answer.forms, remarks, complete=False)
