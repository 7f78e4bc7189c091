r"""
What substitution into a system says about a truncated series.

Let the omitted terms `\delta` begin at `T^N`. They change an equation by `\sum a_{u,k}
\delta_u^{(k)}`, where `a_{u,k}` is a partial derivative of it at some series with the same
truncation. So they first act at a known power `T^{N + \mu}`, and below it the residual of the
truncation must vanish. That refutes a wrong one.

The terms of `\delta` at `T^m` act on those of the equations at `T^{m + \mu}` by a matrix of
polynomials in `m`. If it is square, and regular at every integer `m \ge N`, then `\delta` can be
found term by term. That proves the truncation to be the start of a solution.
"""

from __future__ import annotations

from collections.abc import Collection

from sage.arith.misc import falling_factorial
from sage.matrix.constructor import matrix
from sage.rings.infinity import Infinity

from sage_aode.algebra.polynomials import (
    Element,
    Fraction,
    Polynomial,
    Univariate,
    evaluate,
    names_in,
)
from sage_aode.curves.places import Series, series_ring
from sage_aode.differential.jets import jet_name, jets_in
from sage_aode.differential.statement import Statement
from sage_aode.solutions.domains import Coefficients, Domain
from sage_aode.solutions.truncations import Truncation, common_ramification, laurent


class Substitution:
    """A truncation below ``order``, put into a system."""

    def __init__(
        self,
        problem: Statement,
        coefficients: Coefficients,
        at: Fraction | None,
        terms: Truncation,
        order: int,
    ) -> None:
        self.problem, self.field, self.terms, self.order = problem, coefficients.field, terms, order
        self.domain = Domain(coefficients, problem)
        self.n, self.ring = common_ramification(*terms.values()), series_ring(self.field)
        self.step = -self.n if at is None else self.n
        self.point: Element = 0 if at is None else self.field.quotient(at)
        self.equations = [f for f in problem.equations if f]
        self.partials = [
            {jet: self.value(f.derivative(problem.space.jet(*jet))) for jet in jets_in(f)}
            for f in self.equations
        ]
        self.levels = [  # mu
            min((self._valuation(a) - k * self.step for (_, k), a in row.items()), default=Infinity)
            for row in self.partials
        ]

    def value(self, f: Polynomial, zeros: int = 0) -> Series:
        """Return ``f`` at the truncation, with this many further orders taken as zero."""
        values = {self.problem.signature.variable: self.point + self.ring.one().shift(self.step)}
        for u, top in self.problem.space.orders(f).items():
            # The terms are differentiated here, since Sage would leave a bare O(T^n) as it is.
            terms, order, sign = self.terms[u], self.order + zeros, self.step // self.n
            for k in range(top + 1):
                values[jet_name(u, k)] = laurent(self.ring, terms, self.n, order - k * sign)
                terms = {e - sign: c * e * sign for e, c in terms.items() if e}
        return evaluate(self.field.terms(f, list(values)), list(values.values()), self.ring.zero())

    def _valuation(self, series: Series) -> Element:
        """Return the first exponent whose coefficient is not known to vanish."""
        known = zip(series.exponents(), series.coefficients()) if series else ()
        return next((e for e, c in known if not self.domain.is_zero(c)), series.prec())

    def is_refuted(self) -> bool:
        """Tell whether an equation has a residual that no further terms can cancel."""
        for f, level in zip(self.equations, self.levels):
            needed, residual = self.n * self.order + level, self.value(f)
            if residual.prec() < needed:
                residual = self.value(f, -((residual.prec() - needed) // self.n))
            if self._valuation(residual) < needed:
                return True
        return False

    def shows_inequations(self) -> bool:
        """Tell whether each inequation has a nonzero term, at every value of the constants."""
        rows = (self.value(f).list() for f in self.problem.inequations)
        return not any(map(self.domain.has_common_zero, rows))

    def _indicial_matrix(self, unknowns: list[str]) -> list[list[Univariate]] | None:
        """Return how the next terms act on the equations, if the truncation fixes that."""
        line, rows = self.field.line, []
        for partials, level in zip(self.partials, self.levels):
            row = dict.fromkeys(unknowns, line.zero())
            for (u, k), a in partials.items():
                if u in row:
                    if a.prec() <= (place := level + k * self.step):
                        return None
                    row[u] += a[place] * falling_factorial(line.gen() / self.step, k)
            rows.append(list(row.values()))
        return rows

    def extends(self, chosen: Collection[str]) -> bool:
        """Look for a proof that a truncation which is not refuted starts a solution."""
        unknowns = [u for u in self.problem.signature.unknowns if u not in chosen]
        rows = self._indicial_matrix(unknowns) if len(unknowns) == len(self.equations) else None
        if rows is None:
            return False
        indicial = matrix(self.field.line, len(rows), len(rows), rows).determinant(algorithm="df")
        if self.domain.has_common_zero([indicial.leading_coefficient()]):
            return False
        if any(names_in(f) & self.domain.constants for f in self._parts(indicial.monic())):
            return False
        return all(m < self.n * self.order for m in self.field.integer_roots(indicial))

    def _parts(self, f: Univariate) -> list[Polynomial]:
        return [part for c in f.list() for part in self.field.split(c)]
