r"""
The *tail* of a series: its terms from where the linear part of the equations leads.

Let each unknown be known up to an exponent `b_u`, its *anchor*. Suppose that, at the exponents `b`,
no point of an equation is lighter than its lightest linear ones, whose weight is the *level*. Then
the terms `t^{b_u + r}` with an *offset* `r > 0` first act at the level plus `r`, by a matrix `K(r)`
of polynomials. Their coefficients `c` solve

.. MATH:: K(r)\,c + R(r) = 0,

where the *residuals* `R(r)` come from the earlier terms. That is a recurrence, except at a root of
`\det K`, a *resonance*. There some compatibility conditions must hold, or a logarithm enters, and
as many coefficients are free.
"""

from __future__ import annotations

import logging
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from sage.rings.rational_field import QQ

from sage_aode.algebra.linear import Row, echelon
from sage_aode.algebra.polynomials import Element, Polynomial, Univariate
from sage_aode.algebra.resultants.quotients import Value, arithmetic
from sage_aode.control import report
from sage_aode.errors import LimitError
from sage_aode.solutions.truncations import Truncation
from sage_aode.solvers.local.cases import Case
from sage_aode.solvers.local.equations import LocalEquation, Monomial, falling
from sage_aode.solvers.local.linear import echelon_on
from sage_aode.solvers.local.products import Products, Sparse
from sage_aode.solvers.local.terms import with_free_term
from sage_aode.solvers.request import MAX_RESONANCE

logger = logging.getLogger(__name__)

_STEPS_PER_REPORT = 32  # of progress, since one step may take less time than its report


class _Term(NamedTuple):
    """A term of an equation, with its weight above the level."""

    offset: Element
    monomial: Monomial
    coefficient: Value


class _Recurrence:
    """The coefficients of a tail that are found so far. Step `k` has the offset `k/n`."""

    def __init__(self, tail: Tail) -> None:
        self.tail, case = tail, tail.case
        chain = [*case.relation, *case.domain.divisors]
        self.numbers = arithmetic(case.field, case.domain.space, chain)
        self.jets = sorted({jet for local in tail.local_equations for jet in local.jets})
        equations = [self._terms_of(local) for local in tail.local_equations]
        offsets = [e - b for u, b in tail.anchors.items() for e in case.terms.get(u, ()) if e > b]
        offsets += [term.offset for terms in equations for term in terms]
        self.n = math.lcm(*(int(offset.denominator()) for offset in offsets))
        self.equations = [[(int(r * self.n), m, c) for r, m, c in terms] for terms in equations]
        self.products = Products(self.numbers, len(self.jets))
        self.found: dict[str, Sparse] = {u: {} for u in tail.anchors}
        self.step = 0

    def _terms_of(self, local: LocalEquation) -> list[_Term]:
        anchors, terms = [*self.tail.anchors.values()], []
        level = local.dominant(anchors)[0].weight(anchors)
        for point, monomials in local.points.items():
            for monomial, c in monomials.items():
                if (value := self.numbers.of_polynomial(c)) is not None:
                    powers = dict(zip(local.jets, monomial))
                    in_all_jets = tuple(powers.get(jet, 0) for jet in self.jets)
                    terms.append(_Term(point.weight(anchors) - level, in_all_jets, value))
        return terms

    def residuals(self, step: int) -> list[Value | None]:
        """Return `R` at the next step."""
        found = []
        for terms in self.equations:
            pairs = []
            for delay, monomial, c in terms:
                k = step - delay
                series = self.products.series(monomial, k)
                if k in series:
                    pairs.append((c, series[k]))
            found.append(self.numbers.dot(pairs))
        return found

    def _negated_inverse(self, offset: Element) -> list[Row]:
        """Return the rows of `-K^{-1}`."""
        matrix, size = self.tail.matrix_at(offset), len(self.found)
        if size == 1:
            return [{0: -~matrix[0][0]}]
        augmented = [[*row, *(-int(i == j) for j in range(size))] for i, row in enumerate(matrix)]
        rows = echelon(self.numbers.field.parent, augmented, 2 * size).values()
        return [{j - size: c for j, c in row.items() if j >= size} for row in rows]

    def _next_coefficients(self, offset: Element) -> list[Value | None]:
        tail, numbers, parent = self.tail, self.numbers, self.numbers.field.parent
        if offset <= tail.known:
            given = (tail.case.terms.get(u, {}).get(b + offset, 0) for u, b in tail.anchors.items())
            return [numbers.of(parent(c)) for c in given]
        residuals = self.residuals(self.step + 1)
        nonzero = {j: r for j, r in enumerate(residuals) if r is not None}
        if not nonzero:
            return residuals
        found = []
        for row in self._negated_inverse(offset):
            pairs = [(r, numbers.of(parent(row[j]))) for j, r in nonzero.items() if j in row]
            found.append(numbers.dot([(r, c) for r, c in pairs if c is not None]))
        return found

    def advance(self, limit: Element) -> None:
        """Find all terms whose offset is below a limit."""
        anchors, sign, last = self.tail.anchors, self.tail.case.sign, (limit * self.n).ceil() - 1
        for step in range(self.step + 1, last + 1):
            if step % _STEPS_PER_REPORT == 0:
                report(logger, "Puiseux series: %d of %d terms", step, last)
            offset = QQ((step, self.n))
            for series, c in zip(self.found.values(), self._next_coefficients(offset)):
                if c is not None:
                    series[step] = c
            for series, (u, k) in zip(self.products.factors, self.jets):
                if step in self.found[u] and (factor := falling(sign * (anchors[u] + offset), k)):
                    series[step] = self.numbers.times(self.found[u][step], factor)
            self.step = step  # last of all, so that an interrupted step is simply taken again

    def new_terms(self, unknown: str, limit: Element) -> dict[Element, Element]:
        """Return the terms that the case does not have, below an exponent that is reached."""
        anchor, terms = self.tail.anchors[unknown], {}
        for step, c in self.found[unknown].items():
            offset = QQ((step, self.n))
            if offset > self.tail.known and anchor + offset < limit:
                terms[anchor + offset] = self.numbers.element(c)
        return terms


class Crossing(NamedTuple):
    """A tail beyond a resonance, and the compatibility conditions that must vanish for it."""

    tail: Tail
    conditions: list[Polynomial]


@dataclass(frozen=True)
class Tail:
    r"""
    A case with as many ``equations`` as ``anchors``, and with all terms up to the offset ``known``.

    Without any equation, the terms of the case are all there are.

    EXAMPLES:

    At a pole of `y'' = 6y^2`, the coefficient at the resonance 6 is free::

        sage: from sage_aode import DifferentialSystem
        sage: from sage_aode.solvers.local.cases import Case
        sage: from sage_aode.solvers.local.tails import Tail
        sage: problem = DifferentialSystem("y'' = 6*y^2, y(0) = 0")._problem
        sage: case = Case.empty(problem, problem.conditions.at).with_terms({"y": {QQ(-2): QQ(1)}})
        sage: tail = Tail(case, problem.equations, {"y": QQ(-2)})
        sage: tail.matrix[0][0].roots(multiplicities=False)
        [6, -1]
        sage: beyond, conditions = tail.cross(QQ(6))
        sage: beyond.terms({"y": 11}), conditions
        ({'y': {-2: 1, 4: c, 10: 1/13*c^2}}, [])
    """

    case: Case
    equations: Sequence[Polynomial]
    anchors: Mapping[str, Element]
    known: Element = 0

    def on(self, case: Case) -> Tail:
        """Return the same on a piece of the case."""
        return self if case is self.case else replace(self, case=case)

    def head(self) -> Truncation:
        """Return the terms up to the anchors."""
        terms, anchors = self.case.truncation(), self.anchors.items()
        return {u: {e: c for e, c in terms.get(u, {}).items() if e <= b} for u, b in anchors}

    @cached_property
    def local_equations(self) -> list[LocalEquation]:
        """The equations for what follows the anchors."""
        unknowns, head = [*self.anchors], self.head()
        return [LocalEquation.of(f, self.case, unknowns, head) for f in self.equations]

    def _matrix_row(self, local: LocalEquation) -> list[Univariate]:
        field, r = self.case.field, QQ["T"].gen()
        row = dict.fromkeys(self.anchors, field.line.zero())
        dominant = local.dominant([*self.anchors.values()])
        for point in [point for point in dominant if sum(point.degrees) == 1]:
            for monomial, c in local.points[point].items():
                u, k = local.jets[monomial.index(1)]
                factor = falling(self.case.sign * (self.anchors[u] + r), k)
                row[u] += field.element(c) * field.line(factor.list())
        return [*row.values()]

    @cached_property
    def matrix(self) -> list[list[Univariate]]:
        """The matrix `K`."""
        return [self._matrix_row(local) for local in self.local_equations]

    def matrix_at(self, offset: Element) -> list[list[Element]]:
        """Return a value of `K`."""
        r = self.case.field.parent(offset)
        return [[f(r) for f in row] for row in self.matrix]

    @cached_property
    def _recurrence(self) -> _Recurrence:
        return _Recurrence(self)

    def terms(self, limits: Mapping[str, Element]) -> Truncation:
        """Return the terms below a limit for each unknown; no resonance may come before."""
        terms = self.case.truncation()
        if self.anchors:
            self._recurrence.advance(max(limits[u] - b for u, b in self.anchors.items()))
        for u in self.anchors:
            terms[u] = {**terms.get(u, {}), **self._recurrence.new_terms(u, limits[u])}
        return {u: {e: c for e, c in terms.get(u, {}).items() if e < limits[u]} for u in limits}

    def cross(self, resonance: Element) -> Crossing:
        r"""Solve `K c + R = 0` at the next resonance; this may split the case."""
        recurrence, size = self._recurrence, len(self.anchors)
        step = resonance * recurrence.n
        if step > MAX_RESONANCE:
            raise LimitError(
                f"there is a resonance after {step} steps, above the limit of {MAX_RESONANCE}"
            )
        places = [(u, b + resonance) for u, b in self.anchors.items()]
        case = self.case.with_terms(self.terms(dict(places)))
        residuals = recurrence.residuals(int(step)) if step.denominator() == 1 else [None] * size
        matrix, right = self.matrix_at(resonance), map(recurrence.numbers.element, residuals)
        pivots, rest = echelon_on(self.case, [[*row, r] for row, r in zip(matrix, right)], size)
        free = {j: place for j, place in enumerate(places) if j not in pivots}
        for u, exponent in free.values():
            case = with_free_term(case, u, exponent)
        for j, row in pivots.items():
            *entries, residual = (case.field.take(c, self.case.field) for c in row)
            value = -sum((entries[i] * case.terms[u][e] for i, (u, e) in free.items()), residual)
            u, exponent = places[j]
            case = case.with_terms({u: {exponent: value}})
        conditions = (self.case.reduced(self.case.numerator(row[size])) for row in rest)
        return Crossing(replace(self, case=case, known=resonance), [f for f in conditions if f])
