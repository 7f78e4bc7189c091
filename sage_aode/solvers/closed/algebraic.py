r"""
The problems that are left where no general solution is found: to find particular ones.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from sage_aode.solutions.closed import ClosedForm
from sage_aode.solvers.closed.certificates import Findings
from sage_aode.solvers.closed.driver import Problem
from sage_aode.solvers.closed.work import Chain, Work


@dataclass
class Unsolved(Problem[Findings[Chain]]):
    """A statement in one unknown, for which the families give too little."""

    work: Work


@dataclass
class Incomplete(Problem[Findings[ClosedForm]]):
    """A statement without conditions, and its ``known`` solutions. New ones must be verified."""

    work: Work
    known: Sequence[ClosedForm]


def algebraic_chains(work: Work) -> tuple[list[Chain], list[str]]:
    """Return particular solutions of one equation, and the remarks on what was searched."""
    chains, notes = list[Chain](), list[str]()
    if len(work.stated.unknowns) == 1:
        for found in work.driver.outcomes(Unsolved(work)):
            chains += found.solutions
            notes += found.notes
            if found.solutions:
                work.methods += found.methods
    return chains, notes
