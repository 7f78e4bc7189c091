r"""
The solutions of a part with one differential equation that is not autonomous of dimension one.

The other unknowns are algebraic over the distinguished one. A single curve joins the part as an
equation, and the Thomas decomposition proves which of its components are solutions. A family stays
one, except at the values of its constant where it would not be a simple system; those members, and
the one at infinity, are treated as single curves.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from math import prod

from sage.arith.misc import gcd

from sage_aode.algebra.factoring.bivariate import degrees, factors
from sage_aode.algebra.fields import Field
from sage_aode.algebra.function_fields import small_integers
from sage_aode.algebra.points import Point
from sage_aode.algebra.polynomials import (
    Polynomial,
    Univariate,
    convert,
    irreducible_factors,
    leading_coefficient,
    names_in,
    sort_key,
    substitute,
    substitute_fraction,
)
from sage_aode.algebra.resultants.subresultants import pseudo_remainder, resultant
from sage_aode.differential.jets import jet_name, jets_in
from sage_aode.differential.statement import Statement
from sage_aode.engines.charts import Chart
from sage_aode.engines.invariants import CONSTANT, algebraic_invariants, rational_invariants
from sage_aode.engines.pencils import Pencil
from sage_aode.engines.surfaces import P, X, Y
from sage_aode.errors import UnsupportedError
from sage_aode.solutions.families import Family, family_variables
from sage_aode.solvers.algebraic.assembly import assemble, with_constant
from sage_aode.solvers.algebraic.autonomous import point_families
from sage_aode.solvers.algebraic.scalar import scalar_rational_solutions
from sage_aode.solvers.algebraic.splitting import rational_members
from sage_aode.solvers.algebraic.towers import AlgebraicTower
from sage_aode.solvers.components import Component, described, unsupported
from sage_aode.thomas.decomposition import decompose
from sage_aode.thomas.parts import Part

_SECTIONS = 3  # values of x, whose discriminants have only the exceptional roots in common
_COVERED = {
    False: "autonomous systems of dimension one, and for one equation of first order",
    True: "autonomous systems of dimension one, and for one linear or first-order equation",
}


def is_scalar(part: Part) -> bool:
    """Tell whether one equation has derivatives, and it and the inequations have one unknown."""
    moving = [f for f, (_, k) in zip(part.equations, part.leaders()) if k]
    alone = len(moving) == 1 == len(part.space.orders(*moving, *part.inequations))
    return alone and not part.parametric_unknowns()


def _family(problem: Statement, tower: AlgebraicTower, inequations: Sequence[Polynomial]) -> Family:
    (first, f), *others = tower.chain()
    own = [*map(jet_name, problem.own_unknowns())]
    minimal = {first: f, **{name: tower.eliminant(name) for name, _ in others if name in own}}
    return assemble(problem, Point(tower.field, {}), tower.chain(), inequations, minimal)


def _from_pencil(problem: Statement, component: Component, pencil: Pencil) -> Family | None:
    """Return the solutions of a linear or Riccati equation with the other unknowns."""
    assert component.unknown is not None
    part, y, field = component.part, jet_name(component.unknown), pencil.field
    inequations = [pencil.residual(f, part.space, component.unknown) for f in part.inequations]
    if not all(inequations):
        return None
    tail = [(name, pencil.residual(f, part.space, component.unknown)) for name, f in component.tail]
    equation, x = pencil.equation(y), problem.signature.variable
    nonzero = {g: None for f in inequations for g in irreducible_factors(f)}
    if not component.prefix and not tail:
        return assemble(problem, Point(field, {}), [(y, equation)], list(nonzero), {y: equation})
    nonzero |= {g: None for g in irreducible_factors(pencil.flat()[1]) if x not in names_in(g)}
    tower = AlgebraicTower(field, x, [*component.prefix, (y, equation), *tail])
    return _family(problem, tower, list(nonzero))


class _Members:
    """A family of curves in `y`, `x` and `c`, with a polynomial that must not vanish on them."""

    def __init__(
        self, base: Field, f: Polynomial, names: Sequence[str], nonzero: Polynomial
    ) -> None:
        self.base, self.names, ring = base, names, base.ring(*names)
        self.f, self.nonzero = convert(f, ring), convert(nonzero, ring)
        self.y, _, self.c = ring.gens()[:3]

    def _critical(self) -> Iterator[Univariate]:
        """Yield polynomials that vanish at all exceptional values, one for each value of `x`."""
        y, (_, x, c) = self.y, self.names
        for k in small_integers():
            f, nonzero = (substitute(g, {x: k}) for g in (self.f, self.nonzero))
            if f.degree(y) == self.f.degree(y):
                sides = [
                    self.base.univariate(resultant(f, g, y), c) for g in (f.derivative(y), nonzero)
                ]
                if all(sides):
                    yield prod(sides)

    def exceptional(self, forced: Univariate) -> Iterator[tuple[Univariate, Polynomial]]:
        """Yield the minimal polynomials of the exceptional values, with a norm of the member."""
        plane, critical = self.names[:2], gcd(list(islice(self._critical(), _SECTIONS)))
        for g, _ in self.base.factors(critical * forced):
            extension = self.base.adjoin(g)
            field, member = extension.field, dict[tuple[int, int], Polynomial]()
            for (j, i, k), c in extension.terms(self.base.terms(self.f, self.names)).items():
                member[j, i] = member.get((j, i), 0) + c * extension.root**k
            member = {e: c for e, c in member.items() if c}
            pieces = factors(field, member)
            flats = [field.flat(piece, plane) for piece, _ in pieces]
            nonzero = convert(self.nonzero, field.ring(*plane))
            remainders = (pseudo_remainder(nonzero, f, f.parent().gen())[0] for f in flats)
            full = sum(degrees(piece)[0] for piece, _ in pieces) == self.f.degree(self.y)
            if not (full and forced % g and all(field.terms(f, plane) for f in remainders)):
                yield g, field.norm(prod(flats, start=nonzero.parent().one()))

    def at_infinity(self) -> Polynomial:
        """Return a norm of the member with an infinite constant."""
        return self.base.norm(leading_coefficient(self.f, self.c))


def _from_family(
    problem: Statement, component: Component, chart: Chart, base: Field, f: Polynomial
) -> tuple[Family, list[Polynomial]]:
    """Return a family of curves with the other unknowns, and the members that it leaves out."""
    (p, y, x), (field, c) = (chart.names[v] for v in (P, Y, X)), with_constant(problem, base, "c")
    ring = field.ring(p, *family_variables(problem.signature))
    f = convert(f, ring, {**chart.names, CONSTANT: c})
    slope = -f.derivative(ring(x)), f.derivative(ring(y))
    tail = [(n, substitute_fraction(convert(g, ring), ring(p), *slope)) for n, g in component.tail]
    tower, forced = AlgebraicTower(field, x, [*component.prefix, (y, f), *tail]), base.line.one()
    for name, g in tower.chain():  # normalizing them may have made an initial vanish
        initial = leading_coefficient(g, g.parent()(name))
        rows: dict[tuple[int, ...], dict[int, Polynomial]] = {}
        for (*e, k), number in base.terms(initial, [*tower.variables, c]).items():
            rows.setdefault(tuple(e), {})[k] = number
        forced *= gcd([*map(base.line, rows.values())])
    members = _Members(base, f, (y, x, c), component.inequation)
    special = list(members.exceptional(forced))
    family = _family(problem, tower, [base.flat_univariate(g, c) for g, _ in special])
    return family, [*(curve for _, curve in special), members.at_infinity()]


def _first_order(
    problem: Statement, component: Component, f: Polynomial, degree: int | None, rational: bool
) -> Iterator[Family]:
    """Yield the solutions of one irreducible factor; a family may have irrational unknowns."""
    assert component.unknown is not None
    part, chart = component.part, Chart.of_equation(problem, component.unknown, f)
    found = (rational_invariants if rational else algebraic_invariants)(chart.surface, degree)
    if found is None:
        kind = "rational" if rational else "algebraic"
        raise UnsupportedError(
            f"{described(part)}, and no bound on the degree of its {kind} solutions is proved; "
            "degree= searches up to one"
        )
    curves = [convert(g, part.space.ring, chart.names) for g in found.curves]
    if found.family:
        family, members = _from_family(problem, component, chart, *found.family)
        yield from rational_members(family) if rational else [family]
        curves += map(part.space.lift, members)
    for curve in sorted({g for h in curves for g in irreducible_factors(h)}, key=sort_key):
        for piece in decompose(part.bare().plus([curve, f])) if jets_in(curve) else ():
            yield from point_families(problem, Component(piece), rational)


def dependent_families(
    problem: Statement, component: Component, degree: int | None, *, rational: bool
) -> Iterator[Family]:
    r"""
    Yield the algebraic or the rational solutions of a part: all, or those up to a degree.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem(["y' = z", "z' = 0"]).rational_solutions()[0]
        y = c2*x + c1, z = c2
        for all c1, c2
    """
    part, f = component.part, component.differential
    if not is_scalar(part):
        raise unsupported(part, _COVERED[rational])
    ((_, order),) = part.space.orders(f).items()
    if rational and (pencils := scalar_rational_solutions(part.space, f)) is not None:
        for family in filter(None, (_from_pencil(problem, component, p) for p in pencils)):
            yield from rational_members(family)
    elif order == 1:
        for g in irreducible_factors(f):
            if any(part.space.orders(g).values()):
                yield from _first_order(problem, component, g, degree, rational)
    else:
        raise unsupported(part, _COVERED[rational])
