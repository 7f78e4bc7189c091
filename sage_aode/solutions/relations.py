r"""
The formulas of one closed form.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sage_aode.algebra.balls import roots
from sage_aode.formulas.balls import Point
from sage_aode.formulas.trees import ZERO, Tree, name, negative, total

RIGHT, LEFT = 1, -1  # the sides of a point


@dataclass(frozen=True)
class Formulas:
    """Relations, with their constants, the polynomials of the algebraic ones, and the ``curves``.

    A curve is the equation of a derivative that occurs in a relation. The ``roots`` begin with the
    special parameters that have a condition. The relations hold on these ``sides`` of the point of
    the initial values.
    """

    relations: Sequence[tuple[Tree, Tree]]
    constants: Sequence[str]
    roots: Mapping[str, Tree]
    curves: Sequence[Tree]
    inequations: Sequence[Tree] = ()  # on the constants
    integers: Sequence[str] = ()
    sides: tuple[int, ...] = (RIGHT, LEFT)
    nonnegative: Sequence[str] = ()  # those of the integers that are

    def by_unknown(self, unknowns: Sequence[str]) -> dict[str, tuple[Tree, Tree]]:
        """Return each relation under the unknown that it determines, which no earlier one has.

        That is the left side of a formula, or else the last such unknown.
        """
        found, earlier = {}, set[str]()
        for relation in self.relations:
            names = {n.rstrip("'") for side in relation for n in side.names()}
            new = [u for u in unknowns if u in names - earlier]
            explicit = [u for u in new if self.is_explicit(u, relation)]
            found[(explicit or new or [""])[-1]] = relation
            earlier |= names
        return found

    @staticmethod
    def is_explicit(unknown: str, relation: tuple[Tree, Tree]) -> bool:
        """Tell whether a relation is a formula for an unknown."""
        return relation[0] == name(unknown) and unknown not in {
            n.rstrip("'") for n in relation[1].names()
        }

    def curve(self, unknown: str) -> Tree | None:
        """Return the equation of the derivative of an unknown, if there is one."""
        return next((tree for tree in self.curves if f"{unknown}'" in tree.names()), None)

    def value_of(self, root: str) -> Tree | None:
        """Return the formula `f` for a constant `k`, if its equation is written as `k - f`."""
        first, *others = self.roots.get(root, ZERO).terms()
        if first != name(root) or any(root in term.names() for term in others):
            return None
        return total(map(negative, others))

    def conjugates(self, point: Point) -> list[Point]:
        """Return a point with each choice of the algebraic constants that it does not fix."""
        found = [point]
        for root, tree in self.roots.items():
            if root not in point.values:
                found = [
                    known.with_values({root: z})
                    for known in found
                    for z in roots(known.polynomial(tree, root))
                ]
        return found
