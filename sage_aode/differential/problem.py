r"""
A system of equations and inequations, in the form that the algorithms take.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sage_aode.algebra.polynomials import Polynomial
from sage_aode.algebra.printing import PLAIN, Plain
from sage_aode.differential.jets import JetSpace, Signature


@dataclass(frozen=True)
class Problem:
    """Left-hand sides in one jet space."""

    space: JetSpace
    equations: tuple[Polynomial, ...]
    inequations: tuple[Polynomial, ...] = ()

    @property
    def signature(self) -> Signature:
        """The names, numbers and ranking."""
        return self.space.signature

    def orders(self) -> dict[str, int]:
        """Return the highest order of each unknown that occurs."""
        return self.space.orders(*self.equations, *self.inequations)

    def is_autonomous(self) -> bool:
        """Tell whether the variable is absent from all members that involve an unknown."""
        members = [f for f in self.equations + self.inequations if self.space.jets_in(f)]
        return all(f.degree(self.space.x) == 0 for f in members)

    def within(self, space: JetSpace, embed: Any = None) -> Problem:
        """Return the same system in another space; ``embed`` maps the numbers."""

        def move(members: Sequence[Polynomial]) -> tuple[Polynomial, ...]:
            return tuple(space.lift(f, embed) for f in members)

        return Problem(space, move(self.equations), move(self.inequations))

    def ranked_by(self, ranking: str) -> Problem:
        """Return the same system under another ranking."""
        return self.within(self.signature.changed(ranking=ranking).space(self.space.order))

    def plus(self, equations: Sequence[Any] = (), inequations: Sequence[Any] = ()) -> Problem:
        """Return the system with more members."""
        return Problem(self.space, (*self.equations, *equations), (*self.inequations, *inequations))

    def relations(self, style: Plain = PLAIN) -> list[str]:
        """Return the members as formulas."""
        return [f"{style.polynomial(f)} = 0" for f in self.equations] + [
            f"{style.polynomial(f)} {style.unequal} 0" for f in self.inequations
        ]

    def __str__(self) -> str:
        return "{" + ", ".join(self.relations()) + "}"
