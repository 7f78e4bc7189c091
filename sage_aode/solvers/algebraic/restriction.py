r"""
The members of a family whose constants meet polynomial conditions.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sage_aode.algebra.factoring.bivariate import primitive_part, rows_of
from sage_aode.algebra.points import Point
from sage_aode.algebra.polynomials import (
    Polynomial,
    convert,
    flat_ring,
    irreducible_factors,
    names_in,
)
from sage_aode.algebra.resultants.ranked import RankedRing
from sage_aode.solutions.families import Family, family_variables, leader
from sage_aode.solvers.algebraic.assembly import assemble, substituted
from sage_aode.solvers.algebraic.towers import AlgebraicTower
from sage_aode.thomas.decomposition import Cell, cells

GENERATOR = "A__"  # that of the family, which a larger field need not share


class Restriction:
    """A family with its constants ranked, and with its unknowns too if these are ``constant``."""

    def __init__(self, family: Family, *, constant: bool = False) -> None:
        self.family, self.problem, field = family, family._problem, family._field
        signature = self.problem.signature
        *self.unknowns, self.x = family_variables(signature)
        self.constants = [*family.constants()]
        first = (*self.unknowns, GENERATOR, *reversed(self.constants))
        self.ring = flat_ring(field.numbers, (*first, self.x, *signature.parameters))
        self.ranked, self.constant = RankedRing(self.ring, len(first)), constant
        self.equations = [self.moved(family._shifted(f)) for f in family._equations]
        self.relation = [self.moved(field.relation())] if field.modulus else []

    def moved(self, f: Polynomial) -> Polynomial:
        """Return a polynomial of the family in the ranked ring."""
        return convert(f, self.ring, {self.family._field.generator: GENERATOR})

    def where(
        self, zero: Sequence[Polynomial], nonzero: Sequence[Polynomial] = ()
    ) -> Iterator[Family]:
        """Yield the members whose constants make some polynomials vanish, and others not."""
        equations = [*self.relation, *map(self.moved, zero), *(self.equations * self.constant)]
        for cell in cells(self.ranked, equations, [*map(self.moved, nonzero)]):
            yield from self.on(cell)

    def on(self, cell: Cell) -> Iterator[Family]:
        """Yield the members over the generic points of a simple system for the constants."""
        led = {leader(f): f for f in cell.equations}
        free = [name for name in self.constants if name not in led]
        moving = [f for name, f in led.items() if name in self.unknowns] if free else []
        fixed = [(name, f) for name, f in led.items() if f not in moving]
        base = self.problem.signature.constants()
        for point in Point(base.with_names([*base.names, *free]), {}).solving(fixed):
            yield from self._at(
                point, moving if self.constant else self.equations, cell.inequations
            )

    def _at(
        self, point: Point, chain: Sequence[Polynomial], inequations: Sequence[Polynomial]
    ) -> Iterator[Family]:
        field, variables = point.field, [*self.unknowns, self.x]
        rest = [name for name in variables if name not in point.values]
        excluded = [
            point.terms(f, rest) for f in (*map(self.moved, self.family._inequations), *inequations)
        ]
        if not all(excluded):
            return
        factors = {
            g: None for f in excluded for g in irreducible_factors(field.fraction(f, rest)[0])
        }
        equations = []
        for f in chain:
            name, g = leader(f), substituted(point, f, variables)
            if names_in(g).intersection(self.unknowns) == {name}:
                rows = rows_of(field.terms(g, [name, self.x]), field.line)
                g = field.flat(primitive_part(rows), [name, self.x])
            equations.append((name, g))
        tower = AlgebraicTower(field, self.x, equations)
        values = Point(field, {n: v for n, v in point.values.items() if n in self.unknowns})
        minimal = {name: tower.eliminant(name) for name in tower.names}
        yield assemble(self.problem, values, tower.chain(), list(factors), minimal)
