r"""
The first terms of series, on a set of values of their constants.

Algebraic numbers lie in the field, and a condition that is linear in a constant is solved for it.
So arithmetic is mostly that of a field. Whoever needs to know whether a coefficient vanishes just
asks. If that depends on the constants, the case is split, and the work is done again on each piece.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import factorial
from typing import Any, TypeVar

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from sage_aode.algebra.fields import Field
from sage_aode.algebra.polynomials import (
    Element,
    Fraction,
    Polynomial,
    Ring,
    Univariate,
    coefficients,
    convert,
    flat_ring,
    irreducible_factors,
    names_in,
    substitute_fraction,
)
from sage_aode.algebra.ranked import RankedRing
from sage_aode.differential.statement import Statement
from sage_aode.errors import UndecidedError
from sage_aode.solutions.domains import Coefficients, Domain, derivative_stem
from sage_aode.solutions.truncations import Truncation
from sage_aode.solvers.local.cells import realizations
from sage_aode.thomas.decomposition import Cell

T = TypeVar("T")
ROOT = "C__"  # the variable of a polynomial for a coefficient
_ROW = "V__"  # of the terms, for elements that move along
_NUMBERED = re.compile(r"c(_\d+)?")
_NO_FORMULA = "undecided: a denominator vanishes on a conjugate of some constants' values"


class Undetermined(Exception):
    """The answer to a question differs between the pieces of a case."""

    def __init__(self, case: Case, pieces: Sequence[Case]) -> None:
        super().__init__()
        self.case, self.pieces = case, pieces


@dataclass(frozen=True)
class Case:
    """Terms at a point, on a set that is not empty; a coefficient may be zero."""

    problem: Statement
    at: Fraction | None
    coefficients: Coefficients
    terms: Truncation

    @staticmethod
    def empty(problem: Statement, at: Fraction | None) -> Case:
        """Return the case in which nothing is known."""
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
        return [*map(self.domain.space.lift, filter(None, [self.field.relation()]))]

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

    def freedom(self, f: Polynomial) -> set[str]:
        """Return the free constants on which a polynomial depends, also through the conditions."""
        space, names = self.domain.space, names_in(f)
        for g in sorted(map(space.lift, self.coefficients.conditions), key=space.support):
            if (leader := str(space.leading_variable(g))) in names:
                names = (names | names_in(g)) - {leader}
        return names & self.domain.constants

    def is_tunable(self, f: Polynomial) -> bool:
        """Tell whether a polynomial varies, and only with the special parameters."""
        return bool(names := self.freedom(f)) and names <= set(self.problem.special)

    def truncation(self) -> Truncation:
        """Return the terms that are not zero."""
        return {u: {e: c for e, c in s.items() if c} for u, s in self.terms.items()}

    def with_terms(self, more: Mapping[str, Mapping[Element, Element]]) -> Case:
        """Return the case with further terms."""
        names = {**self.terms, **more}
        return replace(self, terms={u: {**self.terms.get(u, {}), **more.get(u, {})} for u in names})

    def _mapped(self, values: Coefficients, move: Callable[[Element], Element]) -> Case:
        zero = values.field.parent.zero()
        terms = {
            u: {e: move(c) if c else zero for e, c in s.items()} for u, s in self.terms.items()
        }
        return replace(self, coefficients=values, terms=terms)

    def with_constants(self, wanted: Sequence[str]) -> tuple[Case, list[Element]]:
        """Return the case with new constants, which rank highest, and those constants."""
        names, own = [*self.field.names], self.coefficients
        for name in wanted:
            names.append(self.problem.signature.fresh(name, [*names, self.field.generator]))
        field = self.field.with_names(names)
        groups = (
            tuple(convert(f, field.ring()) for f in g) for g in (own.conditions, own.inequations)
        )
        larger = self._mapped(Coefficients(field, *groups), lambda c: field.take(c, self.field))
        return larger, [*map(field.gen, names[len(self.field.names) :])]

    def renumbered(self) -> Case:
        """Return the case without the gaps that solving has left among ``c``, ``c_1``, ..."""
        old, own = self.field, self.coefficients
        own_names = (n for n in self.constants if n not in self.problem.special)
        numbered = [*filter(_NUMBERED.fullmatch, own_names)]
        taken, rename = [name for name in old.names if name not in numbered], dict[str, str]()
        for name in numbered:
            rename[name] = self.problem.signature.fresh("c", [*taken, *rename.values()])
        if numbered == [*rename.values()]:
            return self
        field = old.with_names([rename.get(name, name) for name in old.names])

        def moved(polynomials: Sequence[Polynomial]) -> tuple[Any, ...]:
            return tuple(convert(f, field.ring(), rename) for f in polynomials)

        values = Coefficients(field, moved(own.conditions), moved(own.inequations))
        return self._mapped(values, lambda c: field.quotient(moved(old.split(c))))

    def parametrized_by(self, elements: Sequence[Element]) -> Case:
        """Return the case in which some elements are constants, where they are linear in one.

        If that leaves no use for the generator, it is dropped.
        """
        case, used = self.with_terms({_ROW: dict(enumerate(elements))}), {*self.problem.special}
        used |= {name for f in self.coefficients.conditions for name in names_in(f)}
        for i in range(len(elements)):
            field, (top, bottom) = case.field, case.field.split(case.terms[_ROW][i])
            for name in (n for n in reversed(case.constants) if n not in used):
                row = coefficients(top, top.parent()(name))
                if len(row) == 2 and not case.varies(row[1] * bottom):
                    b, a = (field.quotient((f, bottom)) for f in row)
                    case = case._with_value(name, (field.gen(name) - b) / a)
                    used.add(name)
                    break
        case = replace(case, terms={u: s for u, s in case.terms.items() if u != _ROW})
        own, field = case.coefficients, case.field
        tops = (field.split(c)[0] for s in case.terms.values() for c in s.values())
        if any(field.generator in names_in(f) for f in (*own.conditions, *own.inequations, *tops)):
            return case
        base = Field(field.numbers, field.names, field.generator)
        return case._mapped(replace(own, field=base), lambda c: base.take(c, field))

    def _with_value(self, name: str, value: Element) -> Case:
        """Return the case with a function of a constant in its place, which has no condition."""
        field, own = self.field, self.coefficients
        ring = field.ring()
        top, bottom = field.split(value)

        def moved(f: Polynomial) -> Element:
            g = substitute_fraction(convert(f, ring), ring(name), top, bottom)
            return field.quotient((g, bottom ** max(f.degree(f.parent()(name)), 0)))

        def move(c: Element) -> Element:
            return moved((pair := field.split(c))[0]) / moved(pair[1])

        nonzero = [field.split(moved(f))[0] for f in own.inequations]
        return self._mapped(replace(own, inequations=()), move)._with_inequations(nonzero)

    def name_at(self, unknown: str, exponent: Element) -> tuple[str, int]:
        """Return the name of a free coefficient, and its divisor; a derivative is called ``y2``."""
        exponents = [exponent, *(e for e, c in self.terms.get(unknown, {}).items() if c)]
        order = self.problem.orders().get(unknown, 0)
        if self.at is None or not all(e in ZZ and 0 <= e <= order for e in exponents):
            return "c", 1
        return f"{derivative_stem(unknown)}{exponent}", factorial(int(exponent))

    def with_free_term(self, unknown: str, exponent: Element) -> Case:
        """Return the case with a further term, whose coefficient has a new constant."""
        name, divisor = self.name_at(unknown, exponent)
        case, (c,) = self.with_constants([name])
        return case.with_terms({unknown: {exponent: c / divisor}})

    def with_roots(self, unknown: str, exponent: Element, f: Polynomial) -> list[Case]:
        """Return pieces with a further term, whose coefficient is a root of a reduced polynomial.

        That lies in ``ring(ROOT)``.
        """

        def having(case: Case, c: Element) -> list[Case]:
            return [case.with_terms({unknown: {exponent: c}})]

        def decomposed(g: Polynomial) -> list[Case]:
            case = self.with_free_term(unknown, exponent)
            c, lift = case.terms[unknown][exponent], case.domain.space.lift
            row = [*map(lift, coefficients(g, g.parent()(ROOT)))]
            top, bottom = map(lift, case.field.split(c))
            return case.where([sum(a * (top * ~bottom.lc()) ** k for k, a in enumerate(row))])

        field, row = self.field, coefficients(f, f.parent()(ROOT))
        if len(row) == 2 and self.is_unit(convert(row[1], self.domain.space.ring)):
            return having(self, -field.element(row[0]) * self.inverse(field.element(row[1])))
        if not f or self.varies(f):
            return decomposed(f) if f else [self.with_free_term(unknown, exponent)]
        found = []
        for g, _ in field.factors(field.univariate(f, ROOT)):
            if g.degree() == 1:
                found += having(self, -g[0])
            elif self.constants:
                found += decomposed(field.flat_univariate(g, ROOT))
            else:
                d = _integral_scale(g) if field.parent is QQ else 1
                larger = field.adjoin(g(g.parent().gen() / d).monic())
                case = self._mapped(Coefficients(larger.field), larger.embed)
                found += having(case, larger.root / d)
        return found

    def is_unit(self, f: Polynomial) -> bool:
        """Tell whether a reduced polynomial is seen at once to vanish nowhere."""
        if not f or not self.varies(f):
            return bool(f)
        factors = irreducible_factors(convert(f, self.field.ring()))
        return all(g in self.coefficients.inequations for g in filter(self.varies, factors))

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
        """Do the same for their common zeros, with as few pieces as is easy."""
        reduced = [self.reduced(self.domain.space.lift(f)) for f in polynomials]
        return not any(map(self.is_unit, reduced)) and all(map(self.vanishes, reduced))

    def inverse(self, element: Element) -> Element:
        """Return the inverse of a unit, once its denominator, which is a norm, is one too."""
        inverse = ~element
        if self.relation and self.vanishes(self.field.split(inverse)[1]):
            raise UndecidedError(_NO_FORMULA)
        return inverse

    def _factors(self, polynomials: Iterable[Polynomial]) -> tuple[Polynomial, ...]:
        ring = self.field.ring()
        factors = (g for f in polynomials for g in irreducible_factors(convert(f, ring)))
        return tuple(dict.fromkeys(filter(self.varies, factors)))

    def _with_inequations(self, nonzero: Sequence[Polynomial]) -> Case:
        inequations = dict.fromkeys([*self.coefficients.inequations, *self._factors(nonzero)])
        return replace(self, coefficients=replace(self.coefficients, inequations=(*inequations,)))

    def _ranks(self, equations: Sequence[Polynomial]) -> set[tuple[Polynomial, int]]:
        space = self.domain.space
        lifted = map(space.lift, filter(self.varies, equations))
        return {(v := space.leading_variable(f), f.degree(v)) for f in lifted}

    def where_not(self, nonzero: Sequence[Polynomial]) -> list[Case]:
        """Return pieces that partition the set where no polynomial vanishes."""
        if not all(nonzero):
            return []
        piece = self._with_inequations(nonzero)
        if not (conditions := self.coefficients.conditions):
            return [piece]
        # An inequation may remove a component, on which reduction would then miss what vanishes.
        found = self.domain.where([], nonzero)
        if found and self._ranks(found[0].equations) == self._ranks(conditions):
            return [piece]
        return [case for cell in found for case in piece._on(cell)]

    def where(self, zero: Sequence[Polynomial], *, pruned: bool = False) -> list[Case]:
        """Return pieces that partition the common zeros of some polynomials.

        A Thomas decomposition also splits where an inequation degenerates. So it gets those only if
        conditions remain, or if they are wanted to have the search ``pruned``.
        """
        zero = [g for f in zero if (g := self.reduced(self.domain.space.lift(f)))]
        if not zero or not all(map(self.varies, zero)):
            return [] if zero else [self]
        own = self.coefficients
        domain = self.domain if pruned else Domain(replace(own, inequations=()), self.problem)
        found = [piece for cell in domain.where(zero, []) for piece in self._on(cell)]
        if own.inequations and not pruned and any(p.coefficients.conditions for p in found):
            return self.where(zero, pruned=True)
        return found

    def _on(self, cell: Cell) -> list[Case]:
        """Return such pieces that no denominator vanishes; it is the norm of a divisor."""
        found = [
            self._mapped(values, move)._with_inequations(nonzero)
            for values, nonzero, move in realizations(self.domain, cell, self.is_unit)
        ]
        for case in (case for case in found if case.relation and case.constants):
            bottoms = (case.field.split(c)[1] for s in case.terms.values() for c in s.values())
            for f in case._factors(bottoms):
                if not case.is_unit(f) and case.domain.where([f], []):
                    if not case.where_not([f]):
                        raise UndecidedError(_NO_FORMULA)
                    source = self._with_inequations(cell.inequations)
                    others = source._with_inequations([f]).where(cell.equations, pruned=True)
                    return others + source.where([*cell.equations, f], pruned=True)
        return found


def _integral_scale(g: Univariate) -> int:
    """Return a small multiplier that makes the roots integral; they then generate their field."""
    d, n = 1, g.degree()
    for p, _ in g.denominator().factor(limit=10**4):
        while any((g[k] * d ** (n - k)).denominator().gcd(p) > 1 for k in range(n)):
            d *= p
    return d


def on_pieces(case: Case, work: Callable[[Case], T], doubts: list[str]) -> Iterator[T]:
    """Yield the results of some work on the pieces that it needs; why it failed goes to ``doubts``.

    The work may be begun several times, so it must change nothing.
    """
    pending = [case]
    while pending:
        try:
            result = work(case := pending.pop())
        except Undetermined as split:
            assert split.case is case, "the work may split only the case that it was given"
            pending += reversed(split.pieces)
        except UndecidedError as error:
            doubts.append(str(error))
        else:
            yield result
