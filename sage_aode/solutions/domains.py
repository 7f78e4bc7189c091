r"""
Where the constants of a branch range, and what vanishes there.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from sage_aode.algebra.fields import Field
from sage_aode.algebra.polynomials import Element, Polynomial, flat_ring, names_in
from sage_aode.algebra.resultants.ranked import RankedRing
from sage_aode.differential.statement import Statement
from sage_aode.solutions.truncations import Truncation
from sage_aode.thomas.decomposition import Cell, cells


def derivative_stem(unknown: str) -> str:
    """Return what the order follows in the name of a constant for a derivative at the point."""
    return unknown + "_" * unknown[-1].isdigit()


@dataclass(frozen=True)
class Coefficients:
    """Where the coefficients of a branch live: a field, and conditions on its constants."""

    field: Field
    conditions: tuple[Polynomial, ...] = ()
    inequations: tuple[Polynomial, ...] = ()


class Domain:
    """The admissible values of the constants, with all conjugates of the generator."""

    def __init__(self, coefficients: Coefficients, problem: Statement) -> None:
        self.named = problem.definitions.constants()
        parameters = [name for name in problem.signature.parameters if name not in problem.special]
        self.special = set(problem.special)
        self.coefficients, field = coefficients, coefficients.field
        constants = [name for name in field.names if name not in parameters]
        ranked = (*reversed(constants), field.generator)
        others = (name for name in field.names if name in parameters)
        self.constants = set(constants)
        self.space = RankedRing(flat_ring(field.numbers, (*ranked, *others)), len(ranked))

    def where(self, zero: Sequence[Polynomial], nonzero: Sequence[Polynomial]) -> list[Cell]:
        """Decompose the values at which some polynomials vanish and others do not."""
        own, relation = self.coefficients, self.coefficients.field.relation()
        zero = [*own.conditions, *([relation] if relation else []), *zero]
        groups = (zero, [*own.inequations, *nonzero])
        return cells(self.space, *([*map(self.space.lift, group)] for group in groups))

    @cached_property
    def _cells(self) -> list[Cell]:
        return self.where([], [])

    @cached_property
    def divisors(self) -> list[Polynomial]:
        """The conditions whose initials may enter a denominator, which has no generator."""
        conditions = map(self.space.lift, self.coefficients.conditions)
        generator = self.coefficients.field.generator
        return [f for f in conditions if generator not in names_in(self.space.initial(f))]

    def reduced(self, element: Element) -> Element:
        """Return an element with its numerator reduced modulo the conditions."""
        field = self.coefficients.field
        top, bottom = map(self.space.lift, field.split(element))
        rest, multiplier = self.space.remainder(top, self.divisors)
        return element if rest == top else field.quotient((rest, bottom * multiplier))

    def reduced_terms(self, terms: Truncation) -> Truncation:
        """Do that for all coefficients of a truncation, and drop those that vanish."""
        if not self.coefficients.conditions:
            return terms
        return {u: {e: r for e, c in s.items() if (r := self.reduced(c))} for u, s in terms.items()}

    def is_zero(self, element: Element) -> bool:
        """Tell whether an element vanishes at every admissible value."""
        if not element or not (self.coefficients.conditions or self.named):
            return not element
        top = self.space.lift(self.coefficients.field.split(element)[0])
        rests = (self.space.remainder(top, cell.equations)[0] for cell in self._cells)
        return not any(self.named.reduced(rest)[0] for rest in rests)

    def has_common_zero(self, elements: Sequence[Element]) -> bool:
        """Tell whether the elements all vanish at some admissible value."""
        tops, bottoms = [], []
        nonzero = (c for c in elements if c and not (self.named and self.is_zero(c)))
        for top, bottom in map(self.coefficients.field.split, nonzero):
            tops.append(top)
            bottoms.append(bottom)
            if not names_in(top) & self.constants or not self.where(tops, bottoms):
                return False
        return True
