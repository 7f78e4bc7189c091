r"""
Changing an unknown, where two leading terms are in a fixed ratio.

The dominant terms may then cancel for every exponent, as `u^2 + v^2` does for `v \sim i u`. With
`v - i u` in the place of `v`, that cancellation becomes a larger exponent, which the polytope sees.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

from sage.rings.rational_field import QQ

from sage_aode.algebra.numbers import algebraic_roots, extend_numbers
from sage_aode.algebra.polynomials import (
    Element,
    Polynomial,
    convert,
    evaluate,
    irreducible_factors,
    names_in,
    terms_of,
)
from sage_aode.algebra.resultants.subresultants import resultant
from sage_aode.solvers.local.cases import Case
from sage_aode.solvers.local.terms import ROOT
from sage_aode.solvers.painleve.faces import Face
from sage_aode.solvers.painleve.leading import Leading

_DEGREE = 4  # of the number field


def _values(case: Case, ratio: Element) -> list[Element]:
    """Return the numbers that an element may be, up to conjugacy; nothing if it is no number."""
    ring, space = case.ring(ROOT), case.domain.space
    top, bottom = (convert(f, ring) for f in case.field.split(ratio))
    f = bottom * ring(ROOT) - top
    for g in map(space.lift, reversed([*case.relation, *case.coefficients.conditions])):
        if (leader := str(space.leading_variable(g))) in names_in(f):
            f = resultant(convert(g, ring), f, ring(leader))
    factors = [g for g in irreducible_factors(f) if ROOT in names_in(g)] if f else []
    numbers = case.field.numbers
    if numbers is not QQ and numbers.coerce_embedding() is None:
        return []
    if any(names_in(g) != {ROOT} or g.degree() * numbers.degree() > _DEGREE for g in factors):
        return []
    return [algebraic_roots(g)[0] for g in factors]


def _changed(
    equations: Sequence[Polynomial], case: Case, u: str, v: str, value: Element
) -> tuple[list[Polynomial], Case]:
    """Return a system with ``v + value*u`` for ``v``, over a field that has the value."""
    problem, signature = case.problem, case.problem.signature
    numbers, embed, (ratio,) = extend_numbers(signature.numbers, [value], signature.names())
    space = signature.changed(numbers=numbers).space(problem.space.order)
    images = [*space.gens]
    for k in range(space.order + 1):
        images[space.position[v, k]] += ratio * space.jet(u, k)
    found = [evaluate(terms_of(space.lift(f, embed)), images, space.ring.zero()) for f in equations]
    assert case.at is not None
    at = space.lift(case.at[0], embed), space.lift(case.at[1], embed)
    return found, Case.empty(problem.within(space, embed), at)


def straightened(
    equations: Sequence[Polynomial], case: Case, leading: Leading
) -> list[tuple[list[Polynomial], Case, Face]]:
    """Return systems and regions that hold the solutions with some first terms, if it can."""
    face, unknowns = leading.face, leading.unknowns
    for i, j in combinations(sorted(face.caps.keys() - face.capped), 2):
        if leading.exponents[i] == leading.exponents[j]:
            ratio = leading.coefficients[j] / leading.coefficients[i]
            if values := _values(leading.solved, ratio):
                larger = [int(k == j) - int(k == i) for k in range(len(unknowns) + 1)]
                region = (
                    face.region.where(leading.relations()).forgetting([j]).where(positive=[larger])
                )
                changes = (_changed(equations, case, unknowns[i], unknowns[j], c) for c in values)
                return [(*change, Face(region, face.caps)) for change in changes]
    return []
