r"""
The first terms of series, on a set of values of their constants.

The set is given by polynomials that vanish, its *conditions*, and by inequations. Algebraic numbers
lie in the field, and a condition that is linear in a constant is solved for it. So arithmetic is
mostly that of a field. A *unit* is a polynomial that vanishes nowhere on the set.

Zero is tested by dynamic evaluation: whoever needs to know whether a coefficient vanishes just
asks. If that depends on the constants, the case is *split* into *pieces* that partition it, and
:func:`on_pieces` does the work again on each.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

from sage_aode.algebra.fields import Field
from sage_aode.algebra.polynomials import (
    Element,
    Fraction,
    Polynomial,
    Ring,
    convert,
    flat_ring,
    irreducible_factors,
    names_in,
)
from sage_aode.algebra.resultants.ranked import RankedRing
from sage_aode.differential.statement import Statement
from sage_aode.errors import UndecidedError
from sage_aode.solutions.domains import Coefficients, Domain
from sage_aode.solutions.truncations import Truncation
from sage_aode.solvers.local.cells import solve_cell
from sage_aode.thomas.decomposition import Cell

T = TypeVar("T")
_NO_FORMULA = "undecided: a denominator vanishes on a conjugate of some constants' values"


class Undetermined(Exception):
    """The answer to a question differs between the pieces of a case."""

    def __init__(self, case: Case, pieces: Sequence[Case]) -> None:
        super().__init__()
        self.case, self.pieces = case, pieces


@dataclass(frozen=True)
class Case:
    """Terms at a point, on a set that is not empty; a coefficient may be zero.

    The ``terms`` have a *row* for each unknown, with its coefficients by exponent. Each piece gets
    them in its own field, so a caller keeps any other elements that it needs there in further rows.
    """

    problem: Statement
    at: Fraction | None
    coefficients: Coefficients
    terms: Truncation

    @staticmethod
    def empty(problem: Statement, at: Fraction | None) -> Case:
        """Return the case in which nothing is known; the point ``None`` is infinity."""
        return Case(problem, at, Coefficients(problem.signature.constants()), {})

    @property
    def field(self) -> Field:
        """The field of the coefficients."""
        return self.coefficients.field

    @property
    def sign(self) -> int:
        """The exponent of the variable in the local one."""
        return -1 if self.at is None else 1

    @cached_property
    def domain(self) -> Domain:
        """The values of the constants, with the flat ring of all coefficients."""
        return Domain(self.coefficients, self.problem)

    @cached_property
    def constants(self) -> list[str]:
        """Their names, the lowest ranked first."""
        return [name for name in self.field.names if name in self.domain.constants]

    @cached_property
    def relation(self) -> list[Polynomial]:
        """The minimal polynomial of the generator, if there is one."""
        relation = self.field.relation()
        return [] if relation is None else [self.domain.space.lift(relation)]

    def ring(self, *variables: str) -> Ring:
        """Return the flat ring of the polynomials in some variables."""
        own = self.domain.space.ring.variable_names()
        return flat_ring(self.field.numbers, (*variables, *own))

    def reduced(self, f: Polynomial) -> Polynomial:
        """Return a polynomial of such a ring, times a unit, modulo all that vanishes."""
        ring = f.parent()
        chain = [convert(g, ring) for g in (*self.relation, *self.coefficients.conditions)]
        return RankedRing(ring, ring.ngens()).remainder(f, chain)[0]

    def numerator(self, element: Element) -> Polynomial:
        """Return a flat polynomial that vanishes where an element does."""
        return self.domain.space.lift(self.field.split(element)[0])

    def varies(self, f: Polynomial) -> bool:
        """Tell whether a flat polynomial has a constant in it."""
        return bool(names_in(f) & self.domain.constants)

    def all_coefficients(self) -> Iterator[Element]:
        """Yield the elements of all rows."""
        return (c for row in self.terms.values() for c in row.values())

    def truncation(self) -> Truncation:
        """Return the terms that are not zero."""
        return {u: {e: c for e, c in row.items() if c} for u, row in self.terms.items()}

    def with_terms(self, more: Mapping[str, Mapping[Element, Element]]) -> Case:
        """Return the case with further terms."""
        names = {**self.terms, **more}
        return replace(self, terms={u: {**self.terms.get(u, {}), **more.get(u, {})} for u in names})

    def over(self, values: Coefficients, move: Callable[[Element], Element]) -> Case:
        """Return the case on another set, into whose field ``move`` takes the terms."""
        zero, rows = values.field.parent.zero(), self.terms.items()
        terms = {u: {e: move(c) if c else zero for e, c in row.items()} for u, row in rows}
        return replace(self, coefficients=values, terms=terms)

    def with_inequations(self, nonzero: Sequence[Polynomial]) -> Case:
        """Return the case with more inequations, unchecked; :meth:`where_not` checks them."""
        own = self.coefficients
        inequations = dict.fromkeys([*own.inequations, *self.varying_factors(nonzero)])
        return replace(self, coefficients=replace(own, inequations=tuple(inequations)))

    def varying_factors(self, polynomials: Iterable[Polynomial]) -> list[Polynomial]:
        """Return the distinct irreducible factors that have a constant in them."""
        ring = self.field.ring()
        factors = (g for f in polynomials for g in irreducible_factors(convert(f, ring)))
        return list(dict.fromkeys(filter(self.varies, factors)))

    def is_unit(self, f: Polynomial) -> bool:
        """Tell whether a reduced polynomial is seen at once to vanish nowhere."""
        if not f or not self.varies(f):
            return bool(f)
        return all(g in self.coefficients.inequations for g in self.varying_factors([f]))

    def vanishes(self, f: Polynomial) -> bool:
        """Tell whether a flat polynomial vanishes everywhere or nowhere, or raise Undetermined."""
        f = self.reduced(self.domain.space.lift(f))
        if not f or self.is_unit(f):
            return not f
        nonzero, zero = self.where_not([f]), self.where([f])
        if nonzero and zero:
            raise Undetermined(self, [*nonzero, *zero])
        return not nonzero

    def all_vanish(self, polynomials: Iterable[Polynomial]) -> bool:
        """Do the same for their common zeros; one unit among them saves all splitting."""
        reduced = [self.reduced(self.domain.space.lift(f)) for f in polynomials]
        return not any(map(self.is_unit, reduced)) and all(map(self.vanishes, reduced))

    def inverse(self, element: Element) -> Element:
        """Return the inverse of a unit, once its denominator, which is a norm, is one too."""
        inverse = ~element
        if self.relation and self.vanishes(self.field.split(inverse)[1]):
            raise UndecidedError(_NO_FORMULA)
        return inverse

    def _ranks(self, equations: Sequence[Polynomial]) -> set[tuple[Polynomial, int]]:
        """Return the leading constant of each equation, with the degree in it."""
        space, ranks = self.domain.space, set()
        for f in map(space.lift, filter(self.varies, equations)):
            leader = space.leading_variable(f)
            ranks.add((leader, f.degree(leader)))
        return ranks

    def where_not(self, nonzero: Sequence[Polynomial]) -> list[Case]:
        """Return pieces that partition the set where no polynomial vanishes."""
        if not all(nonzero):
            return []
        piece, conditions = self.with_inequations(nonzero), self.coefficients.conditions
        if not conditions:
            return [piece]
        # An inequation may remove a component, on which reduction would then miss what vanishes.
        cells = self.domain.where([], nonzero)
        if cells and self._ranks(cells[0].equations) == self._ranks(conditions):
            return [piece]
        return [case for cell in cells for case in piece._on_cell(cell)]

    def where(self, zero: Sequence[Polynomial], *, pruned: bool = False) -> list[Case]:
        """Return pieces that partition the common zeros of some polynomials.

        A Thomas decomposition also splits where an inequation degenerates. So it gets those only if
        conditions remain, or if they are wanted to have the search ``pruned``.
        """
        zero = [g for f in zero if (g := self.reduced(self.domain.space.lift(f)))]
        if not zero:
            return [self]
        if not all(map(self.varies, zero)):
            return []
        own = self.coefficients
        domain = self.domain if pruned else Domain(replace(own, inequations=()), self.problem)
        pieces = [piece for cell in domain.where(zero, []) for piece in self._on_cell(cell)]
        if own.inequations and not pruned and any(p.coefficients.conditions for p in pieces):
            return self.where(zero, pruned=True)
        return pieces

    def _vanishing_denominator(self) -> Polynomial | None:
        """Return a factor of a denominator that has zeros on the set, if there is one.

        The inverse of an algebraic unit has its norm below, which vanishes where a conjugate does.
        """
        if not (self.relation and self.constants):
            return None
        factors = self.varying_factors(self.field.split(c)[1] for c in self.all_coefficients())
        doubtful = (f for f in factors if not self.is_unit(f))
        return next((f for f in doubtful if self.domain.where([f], [])), None)

    def _on_cell(self, cell: Cell) -> list[Case]:
        """Return pieces that partition a cell, and on which no denominator vanishes."""
        pieces = [
            self.over(part.coefficients, part.move).with_inequations(part.nonzero)
            for part in solve_cell(self.domain, cell, self.is_unit)
        ]
        for piece in pieces:
            if (f := piece._vanishing_denominator()) is not None:
                if not piece.where_not([f]):
                    raise UndecidedError(_NO_FORMULA)
                source = self.with_inequations(cell.inequations)
                elsewhere = source.with_inequations([f]).where(cell.equations, pruned=True)
                return elsewhere + source.where([*cell.equations, f], pruned=True)
        return pieces


def on_pieces(case: Case, work: Callable[[Case], T], doubts: list[str]) -> Iterator[T]:
    r"""
    Yield the results of some work on the pieces that it needs; why it failed goes to ``doubts``.

    The work may be begun several times, so it must change nothing.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: from sage_aode.solvers.local.cases import Case, on_pieces
        sage: from sage_aode.solvers.local.terms import with_free_term
        sage: case = with_free_term(Case.empty(DifferentialSystem("y' = y")._problem, None), "y", 0)
        sage: def work(piece):
        ....:     c = piece.terms["y"][0]
        ....:     return c, piece.vanishes(piece.numerator(c - 2))
        sage: list(on_pieces(case, work, []))
        [(c, False), (2, True)]
    """
    pending = [case]
    while pending:
        case = pending.pop()
        try:
            result = work(case)
        except Undetermined as split:
            assert split.case is case, "the work may split only the case that it was given"
            pending += reversed(split.pieces)
        except UndecidedError as error:
            doubts.append(str(error))
        else:
            yield result
