r"""
The Puiseux series solutions of one equation of any order, by steps of its Newton polygon.

The pivot never rises. At height 0 there is no solution, and at height 1 the recurrence takes over.
It stays at `h > 1` along a solution on which all partial derivatives below the order `h` vanish.
Such a solution is found from a simple system of those, and is the only one left once the indicial
polynomial has no further root. No bound on the number of steps is known.
"""

from __future__ import annotations

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Union

from sage.rings.rational_field import QQ

from sage_aode.algebra.polynomials import Element, Polynomial
from sage_aode.control import report
from sage_aode.differential.problem import Problem
from sage_aode.errors import UndecidedError
from sage_aode.solvers.local.cases import Case, on_pieces
from sage_aode.solvers.local.equations import falling
from sage_aode.solvers.local.indicial import real_parts
from sage_aode.solvers.local.logarithms import logarithmic_powers
from sage_aode.solvers.local.remarks import Remarks
from sage_aode.solvers.local.series import DeterminedSeries
from sage_aode.solvers.local.tails import Tail
from sage_aode.solvers.local.terms import with_roots
from sage_aode.solvers.puiseux.polygon import Node, Polygon
from sage_aode.thomas.decomposition import decompose
from sage_aode.thomas.parts import Part

logger = logging.getLogger(__name__)

_STEPS = 24  # with a pivot above height 1; over numbers, four times as many
_FREE_STEPS = 3  # beside a free exponent
_PATIENCE = 3  # steps, before a multiple solution is suspected


@dataclass(frozen=True)
class _Settled:
    """A tail, and the exponents of the resonances that it has yet to cross."""

    tail: Tail
    resonances: Sequence[Element]
    reach: Element

    @property
    def case(self) -> Case:
        return self.tail.case

    def on(self, case: Case) -> _Settled:
        return replace(self, tail=self.tail.on(case))


Item = Union[Node, _Settled, DeterminedSeries]


@dataclass
class _Outcome:
    items: list[Item] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    unlisted: list[str] = field(default_factory=list)


class Search:
    """One run on one equation; the derivatives of the orders in ``poles`` must be infinite."""

    def __init__(
        self, equation: Polynomial, unknown: str, poles: Sequence[int], order: int
    ) -> None:
        self.equation, self.unknown, self.poles, self.order = equation, unknown, poles, order
        self.notes: list[str] = []
        self.unlisted: list[str] = []  # the notes on free exponents
        self.doubts: list[str] = []
        self._parts: dict[int, list[Part]] = {}

    def series(self, start: Node) -> Iterator[DeterminedSeries]:
        r"""
        Yield the solutions at a node that are decided.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: from sage_aode.solvers.local.cases import Case
            sage: from sage_aode.solvers.puiseux.polygon import Node
            sage: from sage_aode.solvers.puiseux.steps import Search
            sage: problem = DifferentialSystem("x*y' = -3*y + x")._problem
            sage: search = Search(problem.equations[0], "y", [], 10)
            sage: [s.expand(4) for s in search.series(Node(Case.empty(problem, None)))]
            [{'y': {-1: 1/4, 3: c}}]
        """
        pending: list[Item] = [start]
        while pending:
            if isinstance(item := pending.pop(), DeterminedSeries):
                yield item
                continue
            report(logger, "Newton polygon: %d cases are open", len(pending) + 1)
            found: list[Item] = []
            for outcome in self._outcomes(item):
                found += outcome.items
                self.notes += outcome.notes
                self.unlisted += outcome.unlisted
            pending += reversed(found)

    def _outcomes(self, item: Node | _Settled) -> Iterator[_Outcome]:
        if isinstance(item, Node):
            return on_pieces(item.case, lambda case: self._step(item.on(case)), self.doubts)
        return on_pieces(item.case, lambda case: self._cross(item.on(case)), self.doubts)

    def _pole_terms(self, case: Case, k: int, tail: Tail | None = None) -> list[Polynomial]:
        limit, y = case.sign * k, self.unknown
        terms = (tail.terms({y: limit}) if tail else case.truncation()).get(y, {})
        poles = (c for e, c in sorted(terms.items()) if e < limit and falling(case.sign * e, k))
        return [*map(case.numerator, poles)]

    def _lacks_pole(self, case: Case, exponent: Element, tail: Tail | None = None) -> bool:
        """Tell whether a derivative has failed to be infinite well before an exponent, or at all.

        The term that it had to precede may still be a logarithm, which is to be noted.
        """
        due = (k for k in self.poles if exponent is None or case.sign * k < exponent)
        return any(case.all_vanish(self._pole_terms(case, k, tail)) for k in due)

    def _deadline(self, case: Case, tail: Tail | None = None) -> list[Element]:
        """Return the exponents before which a term must come to make a derivative infinite."""
        return [QQ(case.sign * k) for k in self.poles if not self._pole_terms(case, k, tail)]

    def _remark(self, polygon: Polygon, high: Element, outcome: _Outcome) -> None:
        """Note what else the pivot admits below an exponent."""
        remarks, low = Remarks(polygon.case, self.unknown), polygon.bound
        if polygon.indicial is None:
            outcome.unlisted.append(remarks.free(low, high))
            return
        outcome.unlisted += map(remarks.varying, polygon.indicial.varying)
        for g in polygon.indicial.irrational:
            parts = real_parts(g, polygon.case)
            if parts is None or any(
                (low is None or r > low) and (high is None or r < high) for r in parts
            ):
                outcome.notes.append(remarks.irrational(g))

    def _step(self, node: Node) -> _Outcome:
        case, outcome, remarks = node.case, _Outcome(), Remarks(node.case, self.unknown)
        passed = (k for k in self.poles if node.bound is not None and case.sign * k <= node.bound)
        if any(case.all_vanish(self._pole_terms(case, k)) for k in passed):
            return outcome
        polygon = Polygon(self.equation, self.unknown, node)
        if not polygon.height:
            polygon.ensure_pivot()
            return outcome
        roots, settled = polygon.roots(), polygon.height == 1 and polygon.is_fixed()
        powers = [] if node.bound is None else logarithmic_powers(polygon.local, node.bound)
        if any(k < 0 for k in powers):
            outcome.notes.append(remarks.logarithm(node.bound, certain=False))
        side = [] if polygon.side is None else [polygon.side]
        exponent = min([*roots, *side], default=None)
        if settled:
            anchor = (exponent or 0) - QQ(1) if node.bound is None else node.bound
            tail = Tail(case, [self.equation], {self.unknown: anchor})
            early = any(r < case.sign * k for r in roots for k in self.poles)
            deadlines = [] if early else self._deadline(case, tail)
            self._remark(polygon, min(deadlines, default=None), outcome)
            outcome.items.append(_Settled(tail, roots, node.reach))
            return outcome
        self._remark(polygon, min([*side, *self._deadline(case)], default=None), outcome)
        if not self._lacks_pole(case, exponent):
            outcome.items += self._below(node, polygon, exponent, outcome)
        return outcome

    def _below(
        self, node: Node, polygon: Polygon, exponent: Element, outcome: _Outcome
    ) -> list[Item]:
        """Return what follows a node that is not settled."""
        case, y, remarks = node.case, self.unknown, Remarks(node.case, self.unknown)
        if exponent is None:
            bounds = {y: node.bound or 0}
            exact = DeterminedSeries(
                Tail(case, [], {}), (self.equation,), bounds, node.reach, polygon.is_fixed()
            )
            return [exact]
        suspected = node.steps >= _PATIENCE and polygon.is_fixed() and not polygon.roots()
        if suspected and (found := self._multiple(node, polygon.height)):
            return found
        if node.free_steps > _FREE_STEPS:
            raise UndecidedError(
                f"undecided: a free exponent leaves open what follows {remarks.place()}"
            )
        if node.steps > (limit := self.order + (_STEPS if case.field.names else 4 * _STEPS)):
            raise UndecidedError(
                f"undecided: {remarks.place()} has not settled after {limit} steps of the "
                "Newton polygon; a higher order allows more"
            )
        multiple = polygon.roots().count(exponent) > polygon.height
        if multiple or logarithmic_powers(polygon.local, exponent):
            outcome.notes.append(remarks.logarithm(exponent, certain=False))
        pieces = with_roots(case, y, exponent, polygon.polynomial(exponent))
        same = [
            p
            for p in pieces
            if (p.constants, p.field.degree) == (case.constants, case.field.degree)
        ]
        reach = node.reach if len(same) == len(pieces) == 1 else max(node.reach, exponent)
        free_steps = 0 if polygon.is_fixed() else node.free_steps + 1
        return [Node(piece, exponent, reach, node.steps + 1, free_steps) for piece in pieces]

    def _multiple_parts(self, problem: Problem, height: int) -> list[Part]:
        """Decompose the solutions on which the partial derivatives below an order vanish."""
        if height not in self._parts:
            space, members = problem.space, {self.equation: None}
            for _ in range(height - 1):
                partials = (f.derivative(space.jet(*j)) for f in members for j in space.jets_in(f))
                members |= dict.fromkeys([*partials])
            self._parts[height] = decompose(Problem(space, tuple(members)))
        return self._parts[height]

    def _multiple(self, node: Node, height: int) -> list[Item]:
        """Return the solution of that multiplicity at a node, if one is proved to be there."""
        for part in self._multiple_parts(node.case.problem, height):
            (f,), y = part.equations, self.unknown
            polygon = Polygon(f, y, node)
            if polygon.height == 1 and polygon.is_fixed() and not polygon.roots():
                tail = Tail(node.case, [f], {y: node.bound})
                series = DeterminedSeries(tail, (f,), {y: node.bound}, node.reach)
                if not any(map(series.is_zero, part.inequations)):
                    return [_Settled(tail, [], node.reach)]
        return []

    def _cross(self, item: _Settled) -> _Outcome:
        tail, y, outcome = item.tail, self.unknown, _Outcome()
        if not item.resonances:
            if not self._lacks_pole(tail.case, None, tail):
                bounds = {y: tail.anchors[y] + tail.known}
                outcome.items.append(
                    DeterminedSeries(tail, tuple(tail.equations), bounds, item.reach)
                )
            return outcome
        exponent, later = item.resonances[0], [r for r in item.resonances if r > item.resonances[0]]
        if self._lacks_pole(tail.case, exponent, tail):
            return outcome
        beyond, conditions = tail.cross(exponent - tail.anchors[y])
        pieces = beyond.case.where(conditions)
        remarks = Remarks(beyond.case if conditions else tail.case, y)
        if conditions or item.resonances.count(exponent) > 1:
            outcome.notes.append(remarks.logarithm(exponent, conditions, certain=bool(conditions)))
        reach = max(item.reach, exponent)
        outcome.items += (_Settled(beyond.on(piece), later, reach) for piece in pieces)
        return outcome
