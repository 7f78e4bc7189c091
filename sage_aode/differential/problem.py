r"""
A system of equations and inequations, in the form that the algorithms take.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from sage_aode.algebra.polynomials import Polynomial
from sage_aode.algebra.printing import PLAIN, Plain
from sage_aode.differential.jets import JetSpace, Signature

Derived = TypeVar("Derived", bound="Problem")


@dataclass(frozen=True)
class Problem:
    """Left-hand sides in one jet space. Derive one from another, so that no field is dropped."""

    space: JetSpace
    equations: tuple[Polynomial, ...] = ()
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

    def with_members(
        self: Derived, equations: Iterable[Polynomial], inequations: Iterable[Polynomial] = ()
    ) -> Derived:
        """Return the system with other members; all else that it holds is kept."""
        return replace(self, equations=tuple(equations), inequations=tuple(inequations))

    def plus(
        self: Derived, equations: Sequence[Any] = (), inequations: Sequence[Any] = ()
    ) -> Derived:
        """Return the system with more members."""
        return self.with_members((*self.equations, *equations), (*self.inequations, *inequations))

    def within(self: Derived, space: JetSpace, embed: Any = None) -> Derived:
        """Return the same system in another space; ``embed`` maps the numbers."""
        groups = ([space.lift(f, embed) for f in g] for g in (self.equations, self.inequations))
        return replace(self, space=space).with_members(*groups)

    def ranked_by(self: Derived, ranking: str) -> Derived:
        """Return the same system under another ranking."""
        return self.within(self.signature.changed(ranking=ranking).space(self.space.order))

    def bare(self) -> Problem:
        """Return the members alone, as the start of a side question."""
        return Problem(space=self.space, equations=self.equations, inequations=self.inequations)

    def relations(self, style: Plain = PLAIN) -> list[str]:
        """Return the members as formulas."""
        return [f"{style.polynomial(f)} = 0" for f in self.equations] + [
            f"{style.polynomial(f)} {style.unequal} 0" for f in self.inequations
        ]

    def __str__(self) -> str:
        return "{" + ", ".join(self.relations()) + "}"
