r"""
The members of a family of algebraic solutions in which every unknown is rational.

For generic constants the family splits into absolutely irreducible curves over the `x`-line. One of
degree above one stays irreducible as long as its branch points stay apart and finite, since it
keeps its monodromy. So the generic answer holds outside a hypersurface, on which the same argument
is repeated with a constant less.
"""

from __future__ import annotations

from collections.abc import Iterator
from math import prod

from sage_aode.algebra.factoring.bivariate import VARIABLES
from sage_aode.algebra.fields import Field
from sage_aode.algebra.points import Point
from sage_aode.algebra.polynomials import (
    Polynomial,
    convert,
    irreducible_factors,
    leading_coefficient,
    names_in,
    sort_key,
    squarefree_part,
)
from sage_aode.algebra.resultants.subresultants import resultant
from sage_aode.solutions.families import Family, family_variables, leader
from sage_aode.solvers.algebraic.assembly import assemble
from sage_aode.solvers.algebraic.restriction import Restriction
from sage_aode.solvers.algebraic.towers import AlgebraicTower, CurveComponent
from sage_aode.thomas.decomposition import cells


def _discriminant(f: Polynomial, v: Polynomial) -> Polynomial:
    """Return the discriminant times the leading coefficient."""
    return resultant(f, f.derivative(v), v)


def _leading(field: Field, f: Polynomial, variables: list[str]) -> Polynomial:
    """Return a polynomial in the constants, outside which ``f`` keeps its leading term."""
    terms = field.terms(f, variables)
    return field.norm(field.split(terms[max(terms)])[0])


def _degenerations(piece: CurveComponent) -> Iterator[Polynomial]:
    """Yield polynomials in the constants, outside which a component specializes to one."""
    field, tower = piece.tower.field, piece.tower
    if (relation := field.relation()) is not None:
        yield _discriminant(relation, relation.parent().gen())
    if max(tower.degrees()) == 1:
        yield from (_leading(field, f, tower.variables) for f in tower.equations)
        return
    curve = field.flat(piece.curve, VARIABLES)
    w, x = curve.parent().gens()[:2]
    critical = field.norm(_discriminant(curve, w))
    yield leading_coefficient(critical, x)
    if critical.degree(x) > 0:
        yield _discriminant(squarefree_part(critical, x), x)


def _split(family: Family) -> tuple[list[AlgebraicTower], list[Polynomial]]:
    """Return the rational components for generic constants, and the factors that these avoid."""
    field, variables = family._field, family_variables(family._problem.signature)
    chain = [(leader(f), f) for f in family._equations]
    pieces, special = list(AlgebraicTower(field, variables[-1], chain).components()), set()
    if constants := set(family.constants()):
        found = [_leading(field, f, variables) for f in (*family._equations, *family._inequations)]
        found += (f for piece in pieces for f in _degenerations(piece))
        factors = (g for f in found for g in irreducible_factors(f) if names_in(g) & constants)
        special = {convert(g, field.ring()) for g in factors}
    towers = [piece.tower for piece in pieces if max(piece.tower.degrees()) == 1]
    return towers, sorted(special, key=sort_key)


def rational_members(family: Family) -> Iterator[Family]:
    r"""
    Yield families that consist of the rational members.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem(["x*y' = y", "z^2 = y"]).rational_solutions()
        1 family of rational solutions (unknowns y < z of x)
        1. y = 0, z = 0
    """
    if all(f.degree(f.parent()(leader(f))) == 1 for f in family._equations):
        yield family
        return
    restriction = Restriction(family)
    pending = cells(restriction.ranked, restriction.relation)
    while pending:
        cell = pending.pop(0)
        splits = [*map(_split, restriction.on(cell))]
        special = list(dict.fromkeys(restriction.moved(g) for _, found in splits for g in found))
        for tower in (tower for towers, _ in splits for tower in towers):
            chain, point = tower.chain(), Point(tower.field, {})
            yield assemble(family._problem, point, chain, special, dict(chain))
        if special:
            pending += cells(restriction.ranked, [*cell.equations, prod(special)], cell.inequations)
