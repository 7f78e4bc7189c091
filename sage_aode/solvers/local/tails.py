r"""
The recurrence for the rest of a series, once the linear part of its equations leads.

Let each unknown be known up to its *anchor* `b_u`. If, at the exponents `b`, no point of an
equation is lighter than its lightest linear ones, whose weight is the *level*, then the terms
`t^{b_u + r}` with `r > 0` first act at the level plus `r`, by a matrix `K(r)` of polynomials. So
they follow from the earlier terms, except at a root of `\det K`, a *resonance*. There some
residuals must vanish, or a logarithm enters, and as many coefficients are free.

Each product of unknowns is kept as a series and grows by one coefficient a step, so `N` terms take
`O(N^2)` products of coefficients, and fewer if the series is sparse.
"""

from __future__ import annotations

import logging
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from sage.rings.rational_field import QQ

from sage_aode.algebra.linear import echelon
from sage_aode.algebra.polynomials import Element, Polynomial, Univariate
from sage_aode.algebra.quotients import Arithmetic, Value, arithmetic
from sage_aode.control import report
from sage_aode.errors import LimitError
from sage_aode.solutions.truncations import Truncation
from sage_aode.solvers.local.cases import Case
from sage_aode.solvers.local.equations import Local, Monomial, falling, weight
from sage_aode.solvers.request import MAX_RESONANCE

logger = logging.getLogger(__name__)

Sparse = dict[int, Value]  # the nonzero coefficients by step


class _Products:
    """The products of series without a constant term; a step of one needs only earlier steps."""

    def __init__(self, numbers: Arithmetic, size: int) -> None:
        self.numbers, self.two = numbers, numbers.of(numbers.field.parent(2))
        self.factors: list[Sparse] = [{} for _ in range(size)]
        self._series: dict[Monomial, Sparse] = {}
        self._done: dict[Monomial, int] = {}

    def series(self, monomial: Monomial, step: int) -> Sparse:
        """Return a product, up to a step at least."""
        if sum(monomial) == 1:
            return self.factors[monomial.index(1)]
        found = self._series.setdefault(monomial, {})
        if (done := self._done.get(monomial, 0)) < step:
            odd = next((i for i, e in enumerate(monomial) if e % 2), None)
            left = tuple(e // 2 if odd is None else int(i == odd) for i, e in enumerate(monomial))
            right = tuple(e - d for e, d in zip(monomial, left))
            f, g = (self.series(half, step - 1) for half in (left, right))
            for k in range(done + 1, step + 1):
                if (c := self._coefficient(f, g, k)) is not None:
                    found[k] = c
            self._done[monomial] = step
        return found

    def _coefficient(self, f: Sparse, g: Sparse, k: int) -> Value | None:
        if f is not g:
            return self.numbers.dot([(a, g[k - i]) for i, a in f.items() if k - i in g])
        half = self.numbers.dot([(a, f[k - i]) for i, a in f.items() if 2 * i < k and k - i in f])
        middle = [(f[k // 2], f[k // 2])] if k % 2 == 0 and k // 2 in f else []
        return self.numbers.dot(middle if half is None else [(half, self.two), *middle])


class _Run:
    """The state of a recurrence, in steps of ``1/n``."""

    def __init__(self, tail: Tail) -> None:
        self.tail, case, self.anchors = tail, tail.case, [*tail.anchors.values()]
        chain = [*case.relation, *case.domain.divisors]
        self.numbers = arithmetic(case.field, case.domain.space, chain)
        self.jets = sorted({jet for local in tail.equations_near for jet in local.jets})
        self.rows = [self._row(local) for local in tail.equations_near]
        given = [e - b for u, b in tail.anchors.items() for e in case.terms.get(u, ()) if e > b]
        offsets = [*given, *(offset for row in self.rows for offset, _, _ in row)]
        self.n = math.lcm(*(int(offset.denominator()) for offset in offsets))
        self.rows = [[(int(offset * self.n), m, c) for offset, m, c in row] for row in self.rows]
        self.products = _Products(self.numbers, len(self.jets))
        self.found: list[Sparse] = [{} for _ in self.anchors]
        self.step = 0

    def _row(self, local: Local) -> list[tuple[Element, Monomial, Value]]:
        """Return the terms of an equation, each with its weight above the level."""
        level, row = local.dominant(self.anchors)[0], []
        for point, form in local.points.items():
            for monomial, c in form.items():
                powers = dict(zip(local.jets, monomial))
                if (value := self.numbers.of_polynomial(c)) is not None:
                    exponents = tuple(powers.get(jet, 0) for jet in self.jets)
                    row.append((weight(point, self.anchors) - level, exponents, value))
        return row

    def residuals(self, step: int) -> list[Value | None]:
        """Return the equations' coefficients at the next step, without its own terms."""
        found, one = [], self.numbers.of(self.numbers.field.parent.one())
        for row in self.rows:
            pairs = []
            for offset, monomial, c in row:
                k = step - offset
                series = self.products.series(monomial, k) if any(monomial) else {0: one}
                pairs += [(c, series[k])] if k in series else []
            found.append(self.numbers.dot(pairs))
        return found

    def _next(self, offset: Element) -> list[Value | None]:
        tail, numbers, field = self.tail, self.numbers, self.numbers.field
        if offset <= tail.known:
            given = (tail.case.terms.get(u, {}).get(b + offset, 0) for u, b in tail.anchors.items())
            return [numbers.of(field.parent(c)) for c in given]
        residuals, size = self.residuals(self.step + 1), len(self.anchors)
        if all(r is None for r in residuals):
            return residuals
        rows = [
            [*row, *(-int(i == j) for j in range(size))] for i, row in enumerate(tail.at(offset))
        ]
        inverse = echelon(field.parent, rows, 2 * size) if size > 1 else {0: {1: -~rows[0][0]}}
        found = []
        for row in inverse.values():
            pairs = ((r, row.get(size + j)) for j, r in enumerate(residuals) if r is not None)
            values = ((r, numbers.of(field.parent(c))) for r, c in pairs if c)
            found.append(numbers.dot([(r, c) for r, c in values if c is not None]))
        return found

    def advance(self, offset: Element) -> None:
        """Find all terms below an offset from the anchors."""
        numbers, sign, last = self.numbers, self.tail.case.sign, (offset * self.n).ceil() - 1
        index = {u: i for i, u in enumerate(self.tail.anchors)}
        while self.step < last:
            if (step := self.step + 1) % 32 == 0:
                report(logger, "Puiseux series: %d of %d terms", step, last)
            values = self._next(r := QQ((step, self.n)))
            for series, value in zip(self.found, values):
                series |= {} if value is None else {step: value}
            for series, (u, k) in zip(self.products.factors, self.jets):
                value, factor = values[index[u]], falling(sign * (self.anchors[index[u]] + r), k)
                if value is not None and factor:
                    series[step] = numbers.times(value, factor)
            self.step = step  # last of all, so that an interrupted step is simply taken again


@dataclass(frozen=True)
class Tail:
    """A case with as many equations as ``anchors``, whose terms are ``known`` that far beyond.

    Without any, the terms of the case are all there are.
    """

    case: Case
    equations: Sequence[Polynomial]
    anchors: Mapping[str, Element]
    known: Element = 0

    def heads(self) -> Truncation:
        """Return the terms up to the anchors."""
        terms = self.case.truncation()
        return {
            u: {e: c for e, c in terms.get(u, {}).items() if e <= b}
            for u, b in self.anchors.items()
        }

    @cached_property
    def equations_near(self) -> list[Local]:
        """The equations for what follows the anchors."""
        return [Local.of(f, self.case, [*self.anchors], self.heads()) for f in self.equations]

    @cached_property
    def matrix(self) -> list[list[Univariate]]:
        """The matrix `K`."""
        field, rows = self.case.field, []
        for local in self.equations_near:
            row = dict.fromkeys(self.anchors, field.line.zero())
            for point in local.dominant([*self.anchors.values()])[1]:
                for monomial, c in local.points[point].items() if sum(point[1]) == 1 else ():
                    u, k = local.jets[monomial.index(1)]
                    exponent = self.case.sign * (QQ["T"].gen() + self.anchors[u])
                    row[u] += field.element(c) * field.line(falling(exponent, k).list())
            rows.append([*row.values()])
        return rows

    def at(self, offset: Element) -> list[list[Element]]:
        """Return a value of that matrix."""
        r = self.case.field.parent(offset)
        return [[f(r) for f in row] for row in self.matrix]

    @cached_property
    def _run(self) -> _Run:
        return _Run(self)

    def on(self, case: Case) -> Tail:
        """Return the same on a piece of the case."""
        return self if case is self.case else replace(self, case=case)

    def terms(self, limits: Mapping[str, Element]) -> Truncation:
        """Return the terms below a limit for each unknown; no resonance may come before."""
        terms = self.case.truncation()
        if self.anchors:
            run = self._run
            run.advance(max(limits[u] - b for u, b in self.anchors.items()))
            for (u, b), series in zip(self.anchors.items(), run.found):
                steps = (
                    (b + QQ((k, run.n)), c) for k, c in series.items() if k > self.known * run.n
                )
                more = {e: run.numbers.element(c) for e, c in steps if e < limits[u]}
                terms[u] = {**terms.get(u, {}), **more}
        return {u: {e: c for e, c in terms.get(u, {}).items() if e < limits[u]} for u in limits}

    def crossed(self, offset: Element) -> tuple[Tail, list[Polynomial]]:
        """Return the tail beyond its next resonance, and what must vanish for that to hold."""
        case, run, size = self.case, self._run, len(self.anchors)
        if offset * run.n > MAX_RESONANCE:
            raise LimitError(
                f"there is a resonance after {offset * run.n} steps, above the limit of "
                f"{MAX_RESONANCE}"
            )
        places = {u: b + offset for u, b in self.anchors.items()}
        case, step = case.with_terms(self.terms(places)), offset * run.n
        residuals = run.residuals(int(step)) if step.denominator() == 1 else [None] * size
        rows = [[*row, run.numbers.element(r)] for row, r in zip(self.at(offset), residuals)]
        pivots, rest = eliminated(self.case, rows, size)
        source = case.field
        for j, u in enumerate(places):
            if j not in pivots:
                case = case.with_free_term(u, places[u])
        values = {j: case.terms[u][places[u]] for j, u in enumerate(places) if j not in pivots}
        for j, row in pivots.items():
            *entries, last = (case.field.take(c, source) for c in row)
            value = -sum((entries[i] * c for i, c in values.items()), last)
            case = case.with_terms({(u := [*places][j]): {places[u]: value}})
        conditions = (self.case.reduced(self.case.numerator(row[size])) for row in rest)
        return replace(self, case=case, known=offset), [*filter(None, conditions)]


def eliminated(
    case: Case, rows: Sequence[Sequence[Element]], size: int
) -> tuple[dict[int, list[Element]], list[list[Element]]]:
    """Return an echelon form of the first columns, valid on a whole case, and the other rows."""
    pivots, rest = dict[int, list[Element]](), [[*row] for row in rows]
    while True:
        columns = [j for j in reversed(range(size)) if j not in pivots]
        tops = {(i, j): case.numerator(row[j]) for j in columns for i, row in enumerate(rest)}
        units = (place for place, f in tops.items() if case.is_unit(case.reduced(f)))
        others = (place for place, f in tops.items() if not case.vanishes(f))
        if (place := next(units, None) or next(others, None)) is None:
            return pivots, rest
        i, j = place
        unit = case.inverse(rest[i][j])
        pivot = [c * unit for c in rest.pop(i)]
        for row in (*pivots.values(), *rest):
            row[:] = [c - row[j] * p for c, p in zip(row, pivot)]
        pivots[j] = pivot
