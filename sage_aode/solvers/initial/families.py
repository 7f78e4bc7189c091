r"""
The members of families of algebraic solutions that meet initial conditions.

A solution meets them if it does as a Puiseux series at the point. First the constants are cut down:

- Constant solutions meet `u(x_0) = v` if `u = v`.
- On a curve with a shift, `u^{(k)} - v` is zero, or vanishes at finitely many points.
- A rational solution is expanded, separately for each order to which its denominator may vanish.
- On a family of curves a condition holds for finitely many members, or for almost all.

What is left has finitely many branches at the point, and each is tested. If only some of a curve's
branches pass, each is named by a truncation.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from math import factorial, prod

from sage_aode.algebra.fields import Extension
from sage_aode.algebra.points import Point
from sage_aode.algebra.polynomials import (
    Element,
    Polynomial,
    Univariate,
    coefficients,
    convert,
    irreducible_factors,
    names_in,
)
from sage_aode.algebra.resultants.subresultants import resultant
from sage_aode.algebra.series.truncated import inverse, product
from sage_aode.curves.places import Place, series_ring
from sage_aode.differential.conditions import Conditions, Jet
from sage_aode.differential.jets import jet_name
from sage_aode.errors import UnsupportedError
from sage_aode.solutions.families import Family, leader
from sage_aode.solutions.roots import NamedBranch
from sage_aode.solutions.truncations import defects
from sage_aode.solvers.algebraic.autonomous import tower_families
from sage_aode.solvers.algebraic.restriction import GENERATOR, Restriction
from sage_aode.solvers.algebraic.towers import AlgebraicTower
from sage_aode.solvers.initial.principal import Principal
from sage_aode.solvers.puiseux.parts import lifted_places
from sage_aode.solvers.puiseux.reversion import Solution, solutions_on

_LOCAL = "S__"


class _Members:
    """The members of one family that meet finite conditions."""

    def __init__(self, family: Family, conditions: Conditions) -> None:
        self.family, self.conditions, self.field = family, conditions, family._field
        self.x = family._problem.signature.variable
        assert conditions.at and conditions.is_finite()
        self.point, self.at = conditions.at, self.field.quotient(conditions.at)
        self.values = {jet: self.field.quotient(v) for jet, v in conditions.values if v}
        self.reach = max(k for _, k in self.values) + 1

    def _zeros(self, jet: Jet) -> Univariate:
        """Return a polynomial in the variable that vanishes wherever a condition holds."""
        q = self.family._minimal[jet[0]]
        u, x = map(q.parent(), (jet_name(jet[0]), self.x))
        top, bottom = u, q.parent().one()
        for _ in range(jet[1]):
            a, b = (
                f.derivative(x) * q.derivative(u) - f.derivative(u) * q.derivative(x)
                for f in (top, bottom)
            )
            top, bottom = a * bottom - top * b, bottom**2 * q.derivative(u)
            top, bottom = (f // top.gcd(bottom) for f in (top, bottom))
        a, b = (convert(f, q.parent()) for f in self.field.split(self.values[jet]))
        return self.field.univariate(resultant(q, top * b - bottom * a, u), self.x)

    def _numerators(self, elements: list[Element]) -> list[Element]:
        return [self.field.split(c)[0] for c in elements]

    def _constant(self) -> Iterator[Family]:
        if not any(value for (_, k), value in self.values.items() if k):
            one = self.field.parent.one()
            zero = [
                self.field.flat({(1,): one, (0,): -value}, [jet_name(u)])
                for (u, k), value in self.values.items()
                if not k
            ]
            yield from (
                Restriction(self.family, constant=True).where(zero) if zero else [self.family]
            )

    def _shifted(self, shift: str) -> Iterator[Family]:
        common = self.field.line.zero()
        for jet in self.values:
            common = common.gcd(self._zeros(jet))
        zero = self._numerators([common(self.at + self.field.gen(shift))])
        yield from Restriction(self.family).where(zero) if common else [self.family]

    def _expanded(self, u: str, q: Polynomial) -> Iterator[tuple[list[Element], Element]]:
        """Yield what must vanish and what must not, for each order of a rational denominator."""
        top, bottom = (
            self.field.univariate(f, self.x)(self.field.line([self.at, 1]))
            for f in coefficients(q, q.parent()(jet_name(u)))
        )
        values = [(k, value) for (name, k), value in self.values.items() if name == u]
        for m in bottom.exponents():
            series = -product(top >> m, inverse(bottom >> m, self.reach), self.reach)
            zero = [f[j] for f in (top, bottom) for j in range(m)]
            yield [*zero, *(series[k] * factorial(k) - value for k, value in values)], bottom[m]

    def _rational(self, given: dict[str, Polynomial]) -> Iterator[Family]:
        for choice in itertools.product(*(self._expanded(u, q) for u, q in given.items())):
            zero, nonzero = [c for row, _ in choice for c in row], [c for _, c in choice]
            yield from Restriction(self.family).where(*map(self._numerators, (zero, nonzero)))

    def _members_at(self, zero: list[Polynomial]) -> Iterator[Family]:
        """Yield the components of the members at which polynomials in the one constant vanish."""
        for member in Restriction(self.family).where(zero):
            field, chain = member._field, [(leader(f), f) for f in member._equations]
            tower = AlgebraicTower(field, self.x, chain)
            yield from tower_families(member._problem, Point(field, {}), tower, rational=False)

    def _implicit(self, given: dict[str, Polynomial]) -> Iterator[Family]:
        """Cut down a family of curves with one constant.

        If all pass through the point, their branches behave like the generic ones, as long as the
        first terms of the discriminant and of each condition's polynomial do not vanish.
        """
        field, family, local = self.field, self.family, self.field.line([self.at, 1])
        rows = [self._zeros(jet)(local) for jet in self.values]
        if any(f[0] for f in rows):
            yield from self._members_at(self._numerators([f[0] for f in rows]))
            return
        for u, q in given.items():
            v = q.parent()(jet_name(u))
            rows.append(field.univariate(resultant(q, q.derivative(v), v), self.x)(local))
        first = self._numerators([f[f.valuation()] for f in rows if f])
        special = field.norm(prod(convert(f, field.ring()) for f in (*first, *family._inequations)))
        nonzero = [g for g in irreducible_factors(special) if names_in(g) & {*family.constants()}]
        kept = [*filter(self._passes, found := self._series())]
        for generic in [family] if len(kept) == len(found) else map(self._named, kept):
            ring = generic._equations[0].parent()
            yield generic._changed(inequations=tuple(convert(g, ring) for g in nonzero))
        yield from self._members_at([special])

    def _passes(self, solution: Solution) -> bool:
        return not any(defects(solution.expand(self.reach), solution.field, self.conditions))

    def restricted(self) -> Iterator[Family]:
        """Yield families that hold these members, and have only constants that are free in them."""
        family = self.family
        if family.free_unknowns() or family.functions():
            fixed = [
                jet for jet in self.values if jet[0] in family._minimal and not family.constants()
            ]
            if not any(self._zeros(jet)(self.at) for jet in fixed):
                raise UnsupportedError(
                    "initial conditions are not applied to solutions with an arbitrary function"
                )
        elif not family.constants():
            yield family
        elif family._shift:
            yield from self._shifted(family._shift)
        elif any(self.x in names_in(f) for f in family._equations):
            given = {u: family._minimal[u] for u, _ in self.values}
            linear = all(q.degree(q.parent()(jet_name(u))) == 1 for u, q in given.items())
            yield from self._rational(given) if linear else self._implicit(given)
        else:
            yield from self._constant()

    def _series(self) -> list[Solution]:
        """Return all branches at the point, each with the image of the family's generator."""
        family, field, t = self.family, self.field, series_ring(self.field).gen()
        place = Place.with_coordinates(field, {self.x: self.at + t, _LOCAL: t})
        chain = [(leader(f), family._shifted(f)) for f in family._equations]
        names = {jet_name(u): u for u in family._problem.signature.unknowns}
        names[GENERATOR] = GENERATOR
        generator = Point(field, {GENERATOR: field.parent.gen()} if field.modulus else {})
        return [
            solution
            for lift in lifted_places([place], Point(field, {}), chain)
            for solution in solutions_on(
                lift, lift.coordinate(_LOCAL), generator, names, shifts=False
            )
        ]

    def _named(self, solution: Solution) -> Family:
        field, image = solution.field, solution.expand(1).get(GENERATOR, {0: 0})[0]
        family = self.family._over(
            Extension(self.field, field, lambda c: field.line(self.field.coordinates(c))(image))
        )
        order = self.reach
        while True:
            terms = {u: s for u, s in solution.expand(order).items() if u != GENERATOR}
            branch = NamedBranch(field, self.x, self.point, terms, order)
            if all(branch.is_isolated(u, f) for u, f in family._minimal.items()):
                return family._changed(branch=branch)
            order += 1

    def branches(self, principal: Principal) -> list[Family]:
        """Return the family if all its branches pass, and otherwise those that do."""
        if self.family._branch or (self.family.constants() and not principal.radicals):
            return [self.family]
        found, before = self._series(), len(principal.notes)
        kept = [s for s in found if self._passes(s) and principal.admits(s.field, s.expand)]
        mixed = len(principal.notes) > before and any(s.field is not self.field for s in kept)
        if (len(kept) == len(found) and not mixed) or (kept and self.family.constants()):
            return [self.family]
        return [*map(self._named, kept)]


def members_through(family: Family, conditions: Conditions, principal: Principal) -> list[Family]:
    r"""
    Return families that consist of the members which meet finite conditions.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y'^2 = 4*y, y(0) = 1").algebraic_solutions()
        2 families of algebraic solutions (unknown y of x; y(0) = 1)
        1. y = x^2 - 2*x + 1
        2. y = x^2 + 2*x + 1
    """
    restricted = _Members(family, conditions).restricted()
    return [f for piece in restricted for f in _Members(piece, conditions).branches(principal)]


def meets_conditions(family: Family) -> bool:
    """Tell whether a family is what is left of itself by its conditions, and its named branch."""
    problem, branch = family._problem, family._branch
    assert problem.conditions is not None
    members = _Members(family, problem.conditions)
    if family.constants() and branch is None:  # then no value of them may be excluded
        found = list(members.restricted())
        return len(found) == 1 and found[0].equations() == family.equations()
    if branch is None:
        return members.branches(Principal(problem)) == [family]
    return (
        branch.order >= members.reach
        and all(branch.is_isolated(u, f) for u, f in family._minimal.items())
        and not any(defects(branch.terms, branch.field, problem.conditions))
        and Principal(problem).admits(branch.field, lambda order: branch.terms)
        and all(branch.may_solve(f) for f in family._equations)
    )
