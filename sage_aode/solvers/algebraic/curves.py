r"""
Rational solutions on a curve that no differential equation restricts.

A non-constant rational solution is a map from the line to a component of the curve. So that
component has genus zero, and by Lueroth's theorem the map is its parametrization, composed with
an arbitrary rational function. On any other component only the constants remain.
"""

from __future__ import annotations

from collections.abc import Iterator
from math import prod

from sage_aode.algebra.points import Point
from sage_aode.algebra.polynomials import (
    convert,
    irreducible_factors,
    names_in,
    squarefree_part,
)
from sage_aode.algebra.rational import RationalLine
from sage_aode.algebra.resultants.subresultants import resultant
from sage_aode.curves.genus import genus
from sage_aode.curves.parametrization import parametrize
from sage_aode.differential.jets import jet_name
from sage_aode.differential.statement import Statement
from sage_aode.solutions.families import Family, family_variables
from sage_aode.solvers.algebraic.assembly import assemble, chain_over, with_constant
from sage_aode.solvers.algebraic.towers import AlgebraicTower, CurveComponent
from sage_aode.solvers.components import Component


def constant_families(problem: Statement, component: Component, point: Point) -> Iterator[Family]:
    """Yield all constant points of the curve, each unknown given explicitly.

    The generic point lives over an extension that depends on its constant. Where that extension
    degenerates, the points are listed one by one.
    """
    assert component.unknown is not None
    c = with_constant(problem, point.field, "c")[1]
    moving = point.with_transcendental(c)
    moving = moving.with_value(jet_name(component.unknown), moving.field.gen(c))
    generic = moving.with_value(jet_name(component.unknown, 1), 0).solving(component.tail)
    special = [point.field.ring(c).one()]
    for q in generic:
        special += [q.field.split(value)[1] for value in q.values.values()]
        if (relation := q.field.relation()) is not None:
            alpha = relation.parent().gen()
            special.append(resultant(relation, relation.derivative(alpha), alpha))
    factors = [
        convert(g, point.field.ring(c))
        for f in special
        for g in irreducible_factors(f)
        if c in names_in(g)
    ]
    excluded = prod(dict.fromkeys(factors), start=point.field.ring(c).one())
    for q in generic:
        inequation = q.field.split(q.value(component.inequation))[0]
        inequation *= convert(excluded, inequation.parent())
        yield assemble(problem, q, (), [squarefree_part(inequation, inequation.parent()(c))])
    for q in component.constants_over(point, point.field.univariate(excluded, c)):
        yield assemble(problem, q)


def _parametrized(
    problem: Statement, component: Component, point: Point, piece: CurveComponent
) -> Iterator[Family]:
    """Yield the solutions on a component of genus zero."""
    assert component.unknown is not None
    y, tower = jet_name(component.unknown), piece.tower
    found = parametrize(tower.field, piece.curve)
    extension, graph = found.extension, max(tower.degrees()) == 1
    point = point.over(piece.extension).over(extension)
    field, t = with_constant(problem, extension.field, "t")
    line = RationalLine(extension.field, t, field)
    chain = [(name, extension.flat(f, tower.variables)) for name, f in tower.chain()]
    generic = [Point(field, {y: line.element(found.y)})]
    for name, f in chain:
        factors = ((q, g) for q in generic for g, _ in field.factors(q.univariate(f, name)))
        generic = [q.with_value(name, -g[0]) for q, g in factors if g.degree() == 1]
    w = line.element(found.p)
    values = next(
        q.values
        for q in generic
        if sum(c * q.values[n] for c, n in zip(piece.weights, tower.names)) == w
    )
    fractions = {name: line.fraction(value) for name, value in values.items()}
    inequation = point.univariate(component.inequation, y)
    allowed = line.fractions(inequation(found.y)).numerator() * found.y.denominator()
    allowed = extension.field.flat_univariate(allowed // allowed.gcd(allowed.derivative()), t)
    equations = [(name, line.graph(name, value)) for name, value in fractions.items()]
    if graph:  # the parameter is y itself
        ring = extension.field.ring(*family_variables(problem.signature))
        equations = [(name, convert(f, ring, {t: y})) for name, f in equations[1:]]
        constant = {name: f for name, f in equations if y not in names_in(f)}
        yield assemble(problem, point, equations, [convert(allowed, ring, {t: y})], constant)
        return
    yield assemble(problem, point, equations, [allowed], None, field, functions=[t])
    if all(f.numerator().degree() <= f.denominator().degree() for f in fractions.values()):
        for name, f in fractions.items():  # the point that the parameter reaches at infinity
            top = f.numerator()[f.denominator().degree()]
            point = point.with_value(name, top / f.denominator().leading_coefficient())
        if point.value(component.inequation):
            yield assemble(problem, point)


def rational_curve_families(
    problem: Statement, component: Component, point: Point
) -> Iterator[Family]:
    """Yield the rational solutions of an autonomous part of type II with a nonlinear equation."""
    assert component.unknown is not None
    tail = chain_over(point, component.tail, family_variables(problem.signature))
    pieces = list(AlgebraicTower(point.field, jet_name(component.unknown), tail).components())
    rational = [piece for piece in pieces if genus(piece.tower.field, piece.curve) == 0]
    for piece in rational:
        yield from _parametrized(problem, component, point, piece)
    if len(rational) < len(pieces):
        yield from constant_families(problem, component, point)
