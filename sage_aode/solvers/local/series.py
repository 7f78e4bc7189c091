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

from sage.rings.infinity import Infinity
from sage.rings.rational_field import QQ

from sage_aode.algebra.polynomials import Element, Polynomial, convert
from sage_aode.algebra.printing import PLAIN
from sage_aode.algebra.series import inverse, product, unit_power
from sage_aode.differential.definitions import Definition
from sage_aode.differential.problem import Problem
from sage_aode.errors import UndecidedError
from sage_aode.solutions.substitution import Substitution
from sage_aode.solutions.truncations import Truncation
from sage_aode.solvers.local.cases import ROOT, Case, on_pieces
from sage_aode.solvers.local.equations import Local
from sage_aode.solvers.local.tails import Tail
from sage_aode.thomas.decomposition import decompose
from sage_aode.thomas.parts import Part

_FURTHER = 32  # orders, within which a polynomial must show a term or be proved zero

Sparse = dict[Element, Element]  # the nonzero coefficients by exponent


@dataclass(frozen=True)
class Series:
    """A tail beyond its last resonance, one solution for each value of its constants.

    ``bounds`` has the exponent up to which each of its unknowns is known, and the terms up to
    ``reach`` tell it from other series. It is ``alone`` if it has one unknown, and no other
    solution of the ``equations`` has the known terms. Each radical has its first term in the case.
    """

    tail: Tail
    equations: tuple[Polynomial, ...]
    bounds: dict[str, Element]
    reach: Element
    alone: bool = True
    radicals: tuple[Definition, ...] = ()
    parts: dict[tuple[Polynomial, ...], list[Part]] = field(default_factory=dict, compare=False)

    @property
    def case(self) -> Case:
        """The known terms, and where their constants range."""
        return self.tail.case

    def on(self, case: Case) -> Series:
        """Return the same on a piece of the case."""
        return self if case is self.case else replace(self, tail=self.tail.on(case))

    @cached_property
    def _lower(self) -> Series:
        """The same without the last radical."""
        return replace(self, radicals=self.radicals[:-1])

    @cached_property
    def _truncations(self) -> dict[int, Truncation]:
        return {}

    def expand(self, order: int) -> Truncation:
        """Return all terms below an order."""
        if order not in self._truncations:
            if self.radicals:
                d, lower = self.radicals[-1], self._lower
                terms = {**lower.expand(order), d.name: lower._root(d, order)}
            else:
                terms = self.tail.terms(dict.fromkeys(self.bounds, order))
            self._truncations[order] = terms
        return self._truncations[order]

    def _root(self, d: Definition, order: int) -> Sparse:
        first = [(e, c) for e, c in self.case.terms[d.name].items() if e < order]
        if not first:
            return {}
        ((e, c),), line = first, self.case.field.line
        sides = [self._relative(f, order - e) for f in d.argument]
        n = math.lcm(*(int(k.denominator()) for side in sides for k in side))
        top, bottom = (line({int(n * k): a for k, a in side.items()}) for side in sides)
        length = int((n * (order - e)).ceil())
        unit = unit_power(product(top, inverse(bottom, length), length), QQ((1, d.index())), length)
        return {e + QQ((k, n)): c * a for k, a in unit.dict().items()}

    def _relative(self, f: Polynomial, precision: Element) -> Sparse:
        """Return the terms of a polynomial that is not zero, divided by the first."""
        order = self._order()
        while True:
            terms, known = self._value(f, order)
            if terms and (missing := min(terms) + precision - known) <= 0:
                e, c = min(terms.items())
                return {k - e: a / c for k, a in terms.items() if k - e < precision}
            order += int(QQ(missing).ceil()) if terms else order

    def _order(self) -> int:
        """Return an order beyond all that is known."""
        known = [
            *self.bounds.values(),
            *(e for d in self.radicals for e in self.case.terms[d.name]),
        ]
        return int(max(0, *known)) + 1 + max(self.case.problem.orders().values())

    def _substituted(self, order: int, part: Problem | None = None) -> Substitution:
        case, part = self.case, part or Problem(self.case.problem.space)
        problem = case.problem.within(part.space).with_members(part.equations, part.inequations)
        return Substitution(problem, case.coefficients, case.at, self.expand(order), order)

    def _value(self, f: Polynomial, order: int) -> tuple[Sparse, Element]:
        """Return the terms of a polynomial that a truncation shows, and where they end."""
        check, domain = self._substituted(order), self.case.domain
        series = check.value(f)
        pairs = zip(series.exponents(), series.coefficients()) if series else ()
        terms = {QQ((k, check.n)): c for k, c in pairs if not domain.is_zero(c)}
        return terms, series.prec() / check.n

    def _is_exact(self, order: int, polynomials: Sequence[Polynomial]) -> bool:
        """Tell whether a truncation by itself is a zero of some polynomials."""
        terms = self.expand(order)
        points = (Local.of(f, self.case, [*terms], terms).points for f in polynomials)
        return all(any(degrees) for found in points for _, degrees in found)

    def _shows(self, f: Polynomial, order: int, below: Element = Infinity) -> bool:
        """Tell whether a truncation gives a polynomial a term; this may split the case."""
        terms = sorted(self._value(f, order)[0].items())
        return not self.case.all_vanish(self.case.numerator(c) for e, c in terms if e < below)

    def _solves(self, part: Part, order: int) -> bool:
        """Look for a proof that a solution of a simple system begins like the series."""
        first, *roots = part.equations
        space, check = part.space, self._substituted(order, part.with_members([first]))
        if check.is_refuted():
            return False
        for f, d in zip(roots, self.radicals):  # a root of f must have the radical's first term
            residual, known = self._value(f, order)
            exponents = self.case.terms[d.name]
            if residual or not all(
                self._shows(space.separant(f), order, known - e) for e in exponents
            ):
                return False
        pivots = (*part.inequations, space.separant(first))
        others = space.signature.unknowns[1:]
        return all(self._shows(f, order) for f in pivots) and check.extends(others)

    def _solves_a_part(self, f: Polynomial, order: int) -> bool:
        if (members := (*self.equations, f)) not in self.parts:
            self.parts[members] = decompose(Problem(self.case.problem.space.containing(f), members))
        return any(self._solves(part, order) for part in self.parts[members])

    def _values(self, f: Polynomial) -> Iterator[Sparse]:
        """Yield ever more terms of a polynomial, until it is proved to be zero."""
        for further in (2**k - 1 for k in count()):
            order = self._order() + further
            yield (terms := self._value(f, order)[0])
            if terms:
                continue
            if self._is_exact(order, self.equations):
                if self._is_exact(order, [f]):
                    return
            elif self.alone and further and self._solves_a_part(f, order):
                return
            elif further >= _FURTHER - 1:
                text = self.case.problem.definitions.spelled(PLAIN).polynomial(f)
                raise UndecidedError(f"undecided: whether {text} vanishes on some of the series")

    def is_zero(self, f: Polynomial) -> bool:
        """Tell whether a differential polynomial vanishes; this may split the case."""
        case = self.case
        rows = ([case.numerator(terms[e]) for e in sorted(terms)] for terms in self._values(f))
        return all(map(case.all_vanish, rows))

    def _first_term(self, f: Polynomial) -> tuple[Element, Element] | None:
        case = self.case
        terms = (term for terms in self._values(f) for term in sorted(terms.items()))
        return next(((e, c) for e, c in terms if not case.vanishes(case.numerator(c))), None)

    def with_radical(self, d: Definition) -> list[Series]:
        """Return the series with each branch of a radical; this may split the case."""
        case, (above, below) = self.case, map(self._first_term, d.argument)
        if below is None:
            return []
        found, reach = [case.with_terms({d.name: {}})], self.reach
        if above is not None:
            case.inverse(above[1])
            exponent, ring = (above[0] - below[0]) / d.index(), case.ring(ROOT)
            a, b = (convert(f, ring) for f in case.field.split(above[1] * case.inverse(below[1])))
            found = case.with_roots(d.name, exponent, case.reduced(b * ring(ROOT) ** d.index() - a))
            reach = max(reach, exponent)
        equations = (*self.equations, case.problem.definitions.equation(d, case.problem.space))
        changes = {"equations": equations, "reach": reach, "radicals": (*self.radicals, d)}
        return [replace(self.on(piece), **changes) for piece in found]


def sifted(
    found: Sequence[Series], f: Polynomial, doubts: list[str], *, zero: bool
) -> list[Series]:
    """Return the pieces of some series on which a polynomial is ``zero``, or is not."""

    def pieces(series: Series) -> Iterator[Series]:
        def test(case: Case) -> list[Series]:
            return [piece] if (piece := series.on(case)).is_zero(f) == zero else []

        return (piece for kept in on_pieces(series.case, test, doubts) for piece in kept)

    return [piece for series in found for piece in pieces(series)]
