r"""
Simple differential systems and their types.

The types are those of Proposition 3.6 and Lemma 4.5 of J. Cano, S. Falkensteiner, D. Robertz and
J. R. Sendra, *Algebraic and Puiseux series solutions of systems of autonomous algebraic ODEs of
dimension one in several variables*.
"""

from __future__ import annotations

from dataclasses import dataclass

from sage_aode.algebra.polynomials import Polynomial
from sage_aode.differential.problem import Problem
from sage_aode.differential.reduction import differential_remainder
from sage_aode.thomas.case import Path


@dataclass(frozen=True)
class Part(Problem):
    """A simple system, with its members in increasing order of their leaders."""

    differential: bool = True
    path: Path = ()

    def leaders(self) -> list[tuple[str, int]]:
        """Return the leaders of the equations."""
        return [self.space.jets_in(f)[0] for f in self.equations]

    def dimension(self) -> int:
        """Return the algebraic dimension, in the space of the unknowns that occur."""
        return sum(k + 1 for k in self.orders().values()) - len(self.equations)

    def type(self) -> str | None:
        """Return the type, or ``None`` above dimension one."""
        unknowns = [u for u, _ in self.leaders()]
        if self.dimension() > 1 or len(set(unknowns)) < len(unknowns):
            return None
        if self.dimension() == 0:
            return "III" if self.is_autonomous() else "IV"
        if any(k for _, k in self.leaders()):
            return (
                "I" if all(k <= 1 for k in self.orders().values()) and self.is_reduced() else None
            )
        return None if any(self.orders().values()) else "II"

    def is_reduced(self) -> bool:
        """Tell whether no proper derivative of an equation's leader occurs."""
        orders = self.orders()
        return all(orders[u] == k for u, k in self.leaders())

    def free_unknowns(self) -> list[str]:
        """Return the unknowns that occur in no member."""
        orders = self.orders()
        return [u for u in self.signature.unknowns if u not in orders]

    def parametric_unknowns(self) -> list[str]:
        """Return the unknowns that occur, but lead no equation."""
        orders, led = self.orders(), {u for u, _ in self.leaders()}
        return [u for u in self.signature.unknowns if u in orders and u not in led]

    def reduce(self, f: Polynomial) -> Polynomial:
        """Return a remainder of ``f`` that is zero exactly if ``f`` vanishes on all solutions."""
        if self.differential:
            return differential_remainder(self.space, f, self.equations)[0]
        return self.space.remainder(self.space.lift(f), self.equations)[0]

    def has_nonconstant_solution(self) -> bool:
        """Tell whether some first derivative does not vanish on all solutions."""
        return any(self.reduce(self.space.jet(u, 1)) for u in self.signature.unknowns)
