r"""
What is asked of a series solver.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from sage_aode.algebra.polynomials import Element, Fraction
from sage_aode.algebra.printing import PLAIN
from sage_aode.differential.problem import Problem
from sage_aode.errors import InputError, UndecidedError
from sage_aode.solutions.base import Json
from sage_aode.solutions.branches import Branch, Branches
from sage_aode.thomas.parts import Part

INFINITY = "infinity"
MAX_VANISHING_ORDER = 10

# A sum of terms f(x) * s^e, where s is the local variable.
Choice = Sequence[tuple[Element, Fraction]]


@dataclass(frozen=True)
class Request:
    """A problem with a point, initial values and chosen functions, all as flat fractions.

    ``at`` is ``None`` at infinity. An initial value is a fraction, ``None`` if it is left open,
    or ``INFINITY``. ``symbols`` are the arbitrary constants in the initial values.
    """

    problem: Problem
    at: Fraction | None
    order: int
    initial: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    symbols: tuple[str, ...] = ()
    functions: Mapping[str, Choice] = field(default_factory=dict)
    max_vanishing_order: int = MAX_VANISHING_ORDER

    def to_json(self) -> Json:
        """Return the request as it is stored with an answer."""

        def text(value: Any) -> str | None:
            return value if value is None or isinstance(value, str) else PLAIN.fraction(*value)

        return {
            "at": text(self.at) or INFINITY,
            "order": self.order,
            "initial": {u: [*map(text, values)] for u, values in self.initial.items()},
            "functions": {
                u: [[str(e), text(f)] for e, f in terms] for u, terms in self.functions.items()
            },
            "max_vanishing_order": self.max_vanishing_order,
        }

    def check_functions(self, parts: Sequence[Part]) -> None:
        """Refuse a chosen function that no part has a use for."""
        open_unknowns = {
            u for part in parts for u in part.free_unknowns() + part.parametric_unknowns()
        }
        for u in self.functions:
            if u not in open_unknowns:
                raise InputError(
                    f"no function can be chosen for {u}, since the system determines it"
                )

    def answer(
        self,
        task: str,
        solver: Callable[[Request], Any],
        branches: Sequence[Branch],
        notes: Sequence[str],
    ) -> Branches:
        """Return the branches as a result that still extends after it has been stored."""
        for branch in branches:
            branch._recompute = partial(decided_branches, solver, self)
            branch._symbols = self.symbols
        return Branches(self.problem, task, branches, notes, self.to_json())


def decided_branches(solver: Callable[[Request], Any], request: Request) -> Sequence[Branch]:
    """Return the branches of a request, or those that were decided if not all are."""
    try:
        return solver(request)
    except UndecidedError as error:
        return error.branches


def raised_note(asked: int, needed: int) -> list[str]:
    """Return the note for a truncation that had to be made longer."""
    if needed <= asked:
        return []
    return [f"order {asked} is too low to tell the solutions apart, so it was raised to {needed}"]
