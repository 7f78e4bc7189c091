r"""
Sets of initial values, split by algebraic Thomas decomposition.

A stratum holds the first Taylor coefficients of the unknowns as rational functions of some
constants, which range over a simple algebraic system. Whenever that system has an equation that
is linear in its leader, the leader is eliminated.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import factorial

from sage_aode.algebra.fields import Field
from sage_aode.algebra.points import Point
from sage_aode.algebra.polynomials import (
    Element,
    Polynomial,
    coefficients,
    flat_ring,
    irreducible_factors,
    names_in,
    primitive,
)
from sage_aode.algebra.resultants.ranked import RankedRing
from sage_aode.differential.definitions import Definitions
from sage_aode.engines.germs import Germ
from sage_aode.solutions.domains import Coefficients, derivative_stem
from sage_aode.solvers.request import Request
from sage_aode.solvers.series.named import true_cells
from sage_aode.thomas.decomposition import Cell


@dataclass(frozen=True)
class Stratum:
    """Taylor coefficients on a nonempty set of values of the constants, the lowest ranked first."""

    request: Request
    constants: tuple[str, ...]
    values: Mapping[str, tuple[Element, ...]]
    positions: Mapping[str, int]  # the coefficient in which each constant first shows
    stem: str | None  # new constants are called c0, c1, ... or, without it, y0, y1, ...
    equations: tuple[Polynomial, ...] = ()
    inequations: tuple[Polynomial, ...] = ()
    tied: frozenset[str] = frozenset()  # values of functions, and the constants in their arguments

    @staticmethod
    def of(request: Request, unknowns: Sequence[str], stem: str | None = None) -> list[Stratum]:
        """Return all tuples that start with the initial values of the request."""
        last = max(map(len, request.initial.values()), default=1) - 1
        positions = dict.fromkeys(request.symbols, last)
        stratum = Stratum(request, request.symbols, dict.fromkeys(unknowns, ()), positions, stem)
        for u in unknowns:
            for k, value in enumerate(request.initial.get(u, ())):
                if value is None:
                    stratum = stratum.filled(u, k + 1)
                else:
                    stratum = stratum.with_values(u, [stratum.field.quotient(value) / factorial(k)])
        denominators = [
            v[1] for values in request.initial.values() for v in values if v is not None
        ]
        return stratum.split([], [stratum.field.element(f) for f in denominators])

    @cached_property
    def field(self) -> Field:
        """The rational functions of the parameters and the constants."""
        signature = self.request.problem.signature
        generator = signature.fresh("alpha", self.request.symbols)
        return Field(signature.numbers, (*signature.parameters, *self.constants), generator)

    def ranked(self, constants: Sequence[str] | None = None) -> RankedRing:
        """Return the flat ring in which the constants are ranked, by default as they are here."""
        constants = self.constants if constants is None else constants
        parameters = self.request.problem.signature.parameters
        ring = flat_ring(
            self.field.numbers, (*reversed(constants), self.field.generator, *parameters)
        )
        return RankedRing(ring, len(constants))

    def cells(
        self, ranked: RankedRing, zero: Sequence[Polynomial], nonzero: Sequence[Polynomial] = ()
    ) -> list[Cell]:
        """Decompose the part of the stratum where some polynomials vanish and others do not."""
        named = self.request.problem.definitions.constants()
        return true_cells(named, ranked, (*self.equations, *zero), (*self.inequations, *nonzero))

    def keeps_ties(self) -> bool:
        """Tell whether no tied constant has been fixed, or solved for."""
        ranked = self.ranked()
        leaders = {str(ranked.leading_variable(ranked.lift(f))) for f in self.equations}
        return self.tied <= set(self.constants) - leaders

    def germ(self) -> Germ:
        """Return the known terms, with zero for all later ones."""
        return germ_of(self.request, self.field, self.values)

    def with_values(self, unknown: str, more: Sequence[Element]) -> Stratum:
        """Return the stratum with further coefficients of an unknown."""
        return replace(self, values={**self.values, unknown: (*self.values[unknown], *more)})

    def filled(self, unknown: str, length: int) -> Stratum:
        """Return the stratum with new constants, for derivatives, up to this many coefficients."""
        stratum, signature = self, self.request.problem.signature
        for k in range(len(self.values[unknown]), length):
            stem = self.stem or derivative_stem(unknown)
            name = signature.fresh(f"{stem}{k}", [*stratum.constants, *self.request.symbols])
            larger = replace(
                stratum,
                constants=(*stratum.constants, name),
                positions={**stratum.positions, name: k},
            )
            values = {
                u: tuple(larger.field.take(c, stratum.field) for c in s)
                for u, s in stratum.values.items()
            }
            stratum = replace(larger, values=values).with_values(
                unknown, [larger.field.gen(name) / factorial(k)]
            )
        return stratum

    def numerator(self, element: Element) -> Polynomial:
        """Return a flat polynomial that vanishes where the element does."""
        return self.field.split(element)[0]

    def split(self, zero: Sequence[Element], nonzero: Sequence[Element] = ()) -> list[Stratum]:
        """Return strata that partition the set where some elements vanish and others do not."""
        equations = [self.numerator(c) for c in zero if c]
        inequations = [self.numerator(c) for c in nonzero]
        varying = {*self.constants, *(d.name for d in self.request.problem.definitions.constants())}
        inequations = [f for f in inequations if not f or names_in(f) & varying]
        if not equations and not inequations:
            return [self]
        return self._decomposed(self.constants, equations, inequations)

    def without(self, zero: Sequence[Element], nonzero: Sequence[Element]) -> list[Stratum]:
        """Return strata that partition the complement of what :meth:`split` describes."""
        if not self.split(zero, nonzero):
            return [self]
        zero = [c for c in zero if c]
        pieces = [piece for k, c in enumerate(zero) for piece in self.split(zero[:k], [c])]
        return pieces + [
            piece for k, c in enumerate(nonzero) for piece in self.split([*zero, c], nonzero[:k])
        ]

    def _decomposed(
        self,
        ranking: Sequence[str],
        equations: Sequence[Polynomial],
        inequations: Sequence[Polynomial],
    ) -> list[Stratum]:
        ranked = self.ranked(ranking)
        return [
            self._on(ranked, ranking, cell) for cell in self.cells(ranked, equations, inequations)
        ]

    def _on(self, ranked: RankedRing, ranking: Sequence[str], cell: Cell) -> Stratum:
        rows = {str(v := ranked.leading_variable(f)): coefficients(f, v) for f in cell.equations}
        linear = {name: row for name, row in rows.items() if len(row) == 2}
        rest = tuple(f for f, name in zip(cell.equations, rows) if name not in linear)
        constants = tuple(name for name in ranking if name not in linear)
        smaller = replace(self, constants=constants, equations=rest, inequations=cell.inequations)
        if constants == self.constants:
            return smaller
        target = smaller.field
        point = Point(
            target,
            {name: -target.element(a) / target.element(b) for name, (a, b) in linear.items()},
        )
        return replace(smaller, values=self._values_at(point))

    def _values_at(self, point: Point) -> dict[str, tuple[Element, ...]]:
        def moved(c: Element) -> Element:
            top, bottom = self.field.split(c)
            return point.value(top) / point.value(bottom) if c else point.field.parent.zero()

        return {u: tuple(map(moved, series)) for u, series in self.values.items()}

    def _sorted_equations(self) -> tuple[list[tuple[str, Polynomial]], list[Polynomial]]:
        """Return the equations that fix an algebraic number, with their leaders, and the others."""
        ranked, fixed, others = self.ranked(), dict[str, Polynomial](), []
        for f in self.equations:
            leader = str(ranked.leading_variable(ranked.lift(f)))
            if names_in(f) & set(self.constants) <= {leader, *fixed}:
                fixed[leader] = f
            else:
                others.append(f)
        return list(fixed.items()), others

    def _with_fewer_conditions(self) -> Stratum:
        """Solve a condition for a lower constant, if that takes no case distinction."""
        conditions = self._sorted_equations()[1]
        for f in conditions:
            for name in (
                n
                for n in self.constants
                if n in names_in(f) - self.tied and f.degree(f.parent()(n)) == 1
            ):
                found = self._decomposed([*(n for n in self.constants if n != name), name], [], [])
                if len(found) == 1 and len(found[0]._sorted_equations()[1]) < len(conditions):
                    return found[0]._with_fewer_conditions()
        return self

    def realized(self) -> Iterator[Realization]:
        """Yield the stratum with its algebraic numbers in a field extension, up to conjugacy."""
        stratum = self._with_fewer_conditions()
        fixed, conditions = stratum._sorted_equations()
        free = [name for name in stratum.field.names if name not in dict(fixed)]
        parameters = stratum.field.with_names(self.request.problem.signature.parameters)
        reach = max((stratum.positions[name] + 1 for name in stratum.constants), default=0)
        for point in Point(parameters, {}).solving(fixed):
            target = point.field.with_names(free)
            point = Point(target, {n: target.take(v, point.field) for n, v in point.values.items()})
            zero, nonzero = (
                [primitive(target.split(point.value(f))[0]) for f in group]
                for group in (conditions, stratum.inequations)
            )
            factors = {
                g: None
                for f in nonzero
                for g in irreducible_factors(f)
                if names_in(g) & set(stratum.constants)
            }
            yield Realization(
                Coefficients(target, tuple(zero), tuple(factors)), stratum._values_at(point), reach
            )


@dataclass(frozen=True)
class Realization:
    """Taylor coefficients in their final field; all constants show within ``reach`` terms."""

    domain: Coefficients
    values: Mapping[str, tuple[Element, ...]]
    reach: int


def germ_of(request: Request, target: Field, values: Mapping[str, Sequence[Element]]) -> Germ:
    """Return the polynomials with these coefficients, at the point of the request."""
    at = target.parent.zero() if request.at is None else target.quotient(request.at)
    return Germ(
        request.problem.signature.variable,
        target,
        at,
        {u: target.line(list(s)) for u, s in values.items()},
        request.problem.definitions.unknowns() if request.composed else Definitions(),
    )
