r"""
Words for the places at which a series stops being a Puiseux series.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from sage_aode.algebra.polynomials import (
    Element,
    Polynomial,
    coefficients,
    convert,
    flat_ring,
    fresh_name,
    irreducible_factors,
    names_in,
    primitive,
    substitute,
)
from sage_aode.algebra.printing import PLAIN, Plain
from sage_aode.solutions.base import conditions_line
from sage_aode.solutions.truncations import Writer
from sage_aode.solvers.local.cases import Case
from sage_aode.solvers.local.indicial import EXPONENT

_TERMS = 3  # that name a series


@dataclass(frozen=True)
class Remarks:
    """The remarks on what follows the terms of an unknown."""

    case: Case
    unknown: str

    @property
    def _style(self) -> Plain:
        return self.case.problem.definitions.spelled(PLAIN)

    @property
    def _writer(self) -> Writer:
        return Writer(self.case.field, self.case.problem.signature.variable, self.case.at)

    @property
    def _name(self) -> str:
        problem = self.case.problem
        taken = (*problem.own_unknowns(), problem.signature.variable, *self.case.field.names)
        return fresh_name("r", taken)

    def place(self, before: Element = None) -> str:
        """Name the series by its first terms, or by those before an exponent."""
        terms = sorted(self.case.truncation().get(self.unknown, {}).items())
        terms = [(e, c) for e, c in terms if before is None or e < before]
        if not terms:
            return self.unknown
        text = f"{self.unknown} = {self._writer.beginning(self._style, dict(terms[:_TERMS]))}"
        where = conditions_line(self._style, self.case.field, (), self.case.coefficients.conditions)
        return f"{text} ({where[0]})" if where else text

    def logarithm(
        self, exponent: Element, unless: Sequence[Polynomial] = (), *, certain: bool = True
    ) -> str:
        """Say where a logarithm enters, and on which conditions it does not."""
        factors = ([*filter(self.case.varies, irreducible_factors(f))] for f in unless)
        ways = [f"{self._style.factored((g, 1) for g in row)} = 0" for row in factors]
        avoidable = ways and all(map(self.case.varies, unless))
        place = self.place(exponent if unless else None)
        return (
            f"{place} {'takes' if certain else 'may take'} a logarithm at "
            f"{self._writer.power(self._style, exponent)}"
            + (f", unless {' and '.join(ways)}" if avoidable else "")
        )

    def equation(self, g: Polynomial) -> str:
        """Write a factor of an indicial polynomial as an equation for an exponent of `x`."""
        r = g.parent()(EXPONENT)
        g = primitive(substitute(g, {EXPONENT: self.case.sign * r}))
        if len(row := coefficients(g, r)) == 2:
            return f"{self._name} = {self._style.fraction(-row[0], row[1])}"
        ring = flat_ring(g.base_ring(), (self._name, *g.parent().variable_names()[1:]))
        named = convert(g, ring, {EXPONENT: self._name})
        return f"{self._style.polynomial(named, {self._name: self._name})} = 0"

    def irrational(self, g: Polynomial) -> str:
        """Say which exponents are not rational."""
        generic = bool(names_in(g) & set(self.case.problem.own_parameters()))
        return (
            self._exponent("an irrational", self.equation(g))
            + " and the parameters are generic" * generic
        )

    def free(self, low: Element, high: Element) -> str:
        """Say that the exponent is arbitrary between two bounds, either of which may be missing."""
        if self.case.at is None:
            low, high = (None if bound is None else -bound for bound in (high, low))
        chain = " < ".join(str(part) for part in (low, self._name, high) if part is not None)
        return self._unlisted(chain)

    def varying(self, g: Polynomial) -> str:
        """Say that the exponent depends on the constants."""
        return self._unlisted(self.equation(g))

    def _unlisted(self, exponent: str) -> str:
        return f"{self._exponent('a free', exponent)}; such solutions are not listed"

    def _exponent(self, kind: str, where: str) -> str:
        verb = "begin" if (place := self.place()) == self.unknown else "go on"
        return f"{place} may {verb} with {kind} exponent {self._name}" + f", where {where}" * (
            where != self._name
        )
