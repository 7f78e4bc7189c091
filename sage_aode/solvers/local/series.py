r"""
Determined series, their radicals, and the test whether a differential polynomial vanishes on them.

A polynomial `Q` that does not vanish shows a term. If it does, the series solves a simple system of
the equations with `Q = 0`, whose separants are not zero on it. So a long enough truncation provably
starts a solution of that system, which is the series, since the truncation determines it.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from typing import NamedTuple

from sage.rings.infinity import Infinity
from sage.rings.rational_field import QQ

from sage_aode.algebra.polynomials import Element, Polynomial, convert
from sage_aode.algebra.printing import PLAIN
from sage_aode.algebra.series.truncated import inverse, product, unit_power
from sage_aode.differential.definitions import Definition
from sage_aode.differential.problem import Problem
from sage_aode.errors import UndecidedError
from sage_aode.solutions.substitution import Substitution
from sage_aode.solutions.truncations import Truncation
from sage_aode.solvers.local.cases import Case, on_pieces
from sage_aode.solvers.local.equations import LocalEquation
from sage_aode.solvers.local.tails import Tail
from sage_aode.solvers.local.terms import ROOT, with_roots
from sage_aode.thomas.decomposition import decompose
from sage_aode.thomas.parts import Part

# Orders beyond the known terms, within which a polynomial must show a term or be proved zero. No
# bound on that is known, so this one only ends the search, as undecided.
_FURTHER_ORDERS = 31

Sparse = dict[Element, Element]  # the nonzero coefficients by exponent


class _Value(NamedTuple):
    """The terms that a truncation gives a polynomial, and the exponent at which they end."""

    terms: Sparse
    end: Element


@dataclass(frozen=True)
class DeterminedSeries:
    r"""
    A tail beyond its last resonance, which is one solution for each value of its constants.

    INPUT:

    - ``equations`` -- those that it solves, with one for each radical
    - ``bounds`` -- the exponent up to which each unknown has its terms in the case
    - ``reach`` -- the exponent up to which the terms tell it from other series
    - ``alone`` -- whether it has one unknown, and no other solution has the known terms
    - ``radicals`` -- their definitions; each has its first term in the case

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: from sage_aode.solvers.local.cases import Case
        sage: from sage_aode.solvers.local.series import DeterminedSeries
        sage: from sage_aode.solvers.local.tails import Tail
        sage: problem = DifferentialSystem("y' = y, y(0) = 1")._problem
        sage: case = Case.empty(problem, problem.conditions.at).with_terms({"y": {QQ(0): QQ(1)}})
        sage: tail = Tail(case, problem.equations, {"y": QQ(0)})
        sage: exponential = DeterminedSeries(tail, problem.equations, {"y": QQ(0)}, 0)
        sage: exponential.expand(4)
        {'y': {0: 1, 1: 1, 2: 1/2, 3: 1/6}}
        sage: y, slope = problem.space.jet("y", 0), problem.space.jet("y", 1)
        sage: exponential.is_zero(slope^2 - y^2), exponential.is_zero(slope - 1)
        (True, False)
    """

    tail: Tail
    equations: tuple[Polynomial, ...]
    bounds: dict[str, Element]
    reach: Element
    alone: bool = True
    radicals: tuple[Definition, ...] = ()
    # The Thomas decompositions of the equations with a polynomial, which all pieces share.
    parts: dict[tuple[Polynomial, ...], list[Part]] = field(default_factory=dict, compare=False)

    @property
    def case(self) -> Case:
        """The known terms, and where their constants range."""
        return self.tail.case

    def on(self, case: Case) -> DeterminedSeries:
        """Return the same on a piece of the case."""
        return self if case is self.case else replace(self, tail=self.tail.on(case))

    @cached_property
    def _without_last_radical(self) -> DeterminedSeries:
        return replace(self, radicals=self.radicals[:-1])

    @cached_property
    def _truncations(self) -> dict[int, Truncation]:
        return {}

    def expand(self, order: int) -> Truncation:
        """Return all terms below an order."""
        if order not in self._truncations:
            if self.radicals:
                d, lower = self.radicals[-1], self._without_last_radical
                terms = {**lower.expand(order), d.name: lower._radical(d, order)}
            else:
                terms = self.tail.terms(dict.fromkeys(self.bounds, order))
            self._truncations[order] = terms
        return self._truncations[order]

    def _radical(self, d: Definition, order: int) -> Sparse:
        r"""Expand a root of `A/B`: its first term, times a root of a series that begins with 1."""
        first = [(e, c) for e, c in self.case.terms[d.name].items() if e < order]
        if not first:
            return {}
        ((e, c),) = first
        sides = [self._over_first_term(f, order - e) for f in d.argument]
        n = math.lcm(*(int(k.denominator()) for side in sides for k in side))
        line, length = self.case.field.line, int((n * (order - e)).ceil())
        top, bottom = (line({int(n * k): a for k, a in side.items()}) for side in sides)
        radicand = product(top, inverse(bottom, length), length)
        root = unit_power(radicand, QQ((1, d.index())), length)
        return {e + QQ((k, n)): c * a for k, a in root.dict().items()}

    def _over_first_term(self, f: Polynomial, precision: Element) -> Sparse:
        """Return the terms of a polynomial that is not zero, divided by the first."""
        order = self._first_order()
        while True:
            terms, end = self._value(f, order)
            if not terms:
                order *= 2
                continue
            e, c = min(terms.items())
            missing = e + precision - end
            if missing <= 0:
                return {k - e: a / c for k, a in terms.items() if k - e < precision}
            order += int(QQ(missing).ceil())

    def _first_order(self) -> int:
        """Return an order at which the highest derivative is still beyond all that is known."""
        of_radicals = [e for d in self.radicals for e in self.case.terms[d.name]]
        known = int(max(0, *self.bounds.values(), *of_radicals))
        return known + 1 + max(self.case.problem.orders().values())

    def _substitution(self, order: int, system: Problem) -> Substitution:
        case = self.case
        problem = case.problem.within(system.space)
        problem = problem.with_members(system.equations, system.inequations)
        return Substitution(problem, case.coefficients, case.at, self.expand(order), order)

    def _value(self, f: Polynomial, order: int) -> _Value:
        substitution = self._substitution(order, Problem(self.case.problem.space))
        series, n = substitution.value(f), substitution.n
        pairs = zip(series.exponents(), series.coefficients()) if series else ()
        terms = {QQ((k, n)): c for k, c in pairs if not self.case.domain.is_zero(c)}
        return _Value(terms, series.prec() / n)

    def _truncation_solves(self, order: int, polynomials: Sequence[Polynomial]) -> bool:
        """Tell whether a truncation by itself is a zero of some polynomials."""
        terms = self.expand(order)
        equations = (LocalEquation.of(f, self.case, [*terms], terms) for f in polynomials)
        return all(any(point.degrees) for local in equations for point in local.points)

    def _shows_term(self, f: Polynomial, order: int, below: Element = Infinity) -> bool:
        """Tell whether a truncation gives a polynomial a term; this may split the case."""
        terms = sorted(self._value(f, order).terms.items())
        return not self.case.all_vanish(self.case.numerator(c) for e, c in terms if e < below)

    def _solves(self, part: Part, order: int) -> bool:
        """Look for a proof that a solution of a simple system begins like the series."""
        space, (equation, *of_radicals) = part.space, part.equations
        substitution = self._substitution(order, part.with_members([equation]))
        if substitution.is_refuted():
            return False
        for f, d in zip(of_radicals, self.radicals):  # a root of f must begin like the radical
            residual, end = self._value(f, order)
            if residual:
                return False
            exponents = self.case.terms[d.name]
            if not all(self._shows_term(space.separant(f), order, end - e) for e in exponents):
                return False
        nonzero = (*part.inequations, space.separant(equation))
        if not all(self._shows_term(f, order) for f in nonzero):
            return False
        return substitution.extends(space.signature.unknowns[1:])

    def _solves_a_part(self, f: Polynomial, order: int) -> bool:
        members = (*self.equations, f)
        if members not in self.parts:
            self.parts[members] = decompose(Problem(self.case.problem.space.containing(f), members))
        return any(self._solves(part, order) for part in self.parts[members])

    def _values(self, f: Polynomial) -> Iterator[list[tuple[Element, Element]]]:
        """Yield ever more terms of a polynomial in their order, until it is proved to be zero."""
        for further in (2**k - 1 for k in count()):
            order = self._first_order() + further
            terms = self._value(f, order).terms
            yield sorted(terms.items())
            if terms:
                continue
            if self._truncation_solves(order, self.equations):  # so it is the whole series
                if self._truncation_solves(order, [f]):
                    return
            elif self.alone and further and self._solves_a_part(f, order):
                return
            elif further >= _FURTHER_ORDERS:
                text = self.case.problem.definitions.spelled(PLAIN).polynomial(f)
                raise UndecidedError(f"undecided: whether {text} vanishes on some of the series")

    def is_zero(self, f: Polynomial) -> bool:
        """Tell whether a differential polynomial vanishes; this may split the case."""
        case = self.case
        return all(case.all_vanish(case.numerator(c) for _, c in row) for row in self._values(f))

    def _first_term(self, f: Polynomial) -> tuple[Element, Element] | None:
        """Return the exponent and the coefficient, unless the polynomial vanishes."""
        for terms in self._values(f):
            for e, c in terms:
                if not self.case.vanishes(self.case.numerator(c)):
                    return e, c
        return None

    def with_radical(self, d: Definition) -> list[DeterminedSeries]:
        """Return the series with each branch of a radical; this may split the case."""
        case, (above, below) = self.case, map(self._first_term, d.argument)
        if below is None:
            return []
        if above is None:
            pieces, reach = [case.with_terms({d.name: {}})], self.reach
        else:
            (p, a), (q, b) = above, below
            case.inverse(a)  # for its refusal, since the radicand is divided by its first term
            exponent, ring = (p - q) / d.index(), case.ring(ROOT)
            top, bottom = (convert(f, ring) for f in case.field.split(a * case.inverse(b)))
            binomial = case.reduced(bottom * ring(ROOT) ** d.index() - top)
            pieces, reach = with_roots(case, d.name, exponent, binomial), max(self.reach, exponent)
        equations = (*self.equations, case.problem.definitions.equation(d, case.problem.space))
        extended = replace(self, equations=equations, reach=reach, radicals=(*self.radicals, d))
        return [extended.on(piece) for piece in pieces]

    def pieces_where(
        self, f: Polynomial, doubts: list[str], *, zero: bool
    ) -> list[DeterminedSeries]:
        """Return the pieces on which a differential polynomial is ``zero``, or is not."""

        def test(case: Case) -> tuple[DeterminedSeries, bool]:
            piece = self.on(case)
            return piece, piece.is_zero(f)

        return [piece for piece, is_zero in on_pieces(self.case, test, doubts) if is_zero == zero]
