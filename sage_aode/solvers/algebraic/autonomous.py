r"""
All algebraic solutions of a system of dimension one.

This is SimpleSystemSolve of J. Cano, S. Falkensteiner, D. Robertz and J. R. Sendra, *Algebraic and
Puiseux series solutions of systems of autonomous algebraic ODEs of dimension one in several
variables*. Parts without derivatives are families already. In a part of type I, fix the constant
lower unknowns. The distinguished unknown `y` is then a constant, a case which the printed
algorithm leaves out, or solves one absolutely irreducible factor of the first-order equation. If
that factor has the solution `Q(x, y) = 0`, then `y' = -Q_x/Q_y` turns the higher equations into a
tower over `Q`.
"""

from __future__ import annotations

from collections.abc import Iterator

from sage_aode.algebra.factoring.absolute import absolute_factor, absolute_factors
from sage_aode.algebra.points import Point
from sage_aode.algebra.polynomials import convert, names_in, substitute_fraction
from sage_aode.differential.jets import jet_name
from sage_aode.differential.statement import Statement
from sage_aode.solutions.families import Family, family_variables
from sage_aode.solvers.algebraic.assembly import assemble, chain_over, substituted, with_constant
from sage_aode.solvers.algebraic.first_order import minimal_polynomial
from sage_aode.solvers.algebraic.towers import AlgebraicTower
from sage_aode.solvers.components import Component


def tower_families(
    problem: Statement, point: Point, tower: AlgebraicTower, rational: bool, shifted: bool = False
) -> Iterator[Family]:
    """Yield a family for each component of a tower over the variable.

    If it is ``shifted``, its first equation is known to be absolutely irreducible.
    """
    pieces = [(point, tower)]
    if any(d > 1 for d in tower.degrees()[shifted:]):
        pieces = [(point.over(c.extension), c.tower) for c in tower.components()]
    for values, prime in pieces:
        if rational and max(prime.degrees()) > 1:
            continue
        first, *others = prime.chain()
        minimal = {first[0]: first[1], **{name: prime.eliminant(name) for name, _ in others}}
        field, shift = with_constant(problem, prime.field, "c") if shifted else (prime.field, None)
        yield assemble(problem, values, prime.chain(), (), minimal, field, shift=shift)


def moving_families(
    problem: Statement, component: Component, point: Point, rational: bool
) -> Iterator[Family]:
    """Yield the solutions of a part of type I whose distinguished unknown is not constant."""
    assert component.unknown is not None
    x, y, p = (
        problem.signature.variable,
        jet_name(component.unknown),
        jet_name(component.unknown, 1),
    )
    variables = [p, *family_variables(problem.signature)]
    whole = point.terms(component.differential, [p, y])
    # The equations of a part are irreducible, until lower unknowns get their values.
    irreducible = not point.values and point.field.modulus is None
    for extension, curve in (
        [absolute_factor(point.field, whole)]
        if irreducible
        else absolute_factors(point.field, whole)
    ):
        field, values = extension.field, point.over(extension)
        relation = None if set(curve) == {(1, 0)} else minimal_polynomial(field, curve, rational)
        if relation is None:
            continue
        ring = field.ring(*variables)
        q = convert(field.flat(relation, [x, y]), ring)
        slope = -q.derivative(ring(x)), q.derivative(ring(y))
        tail = [
            (name, substitute_fraction(convert(f, ring), ring(p), *slope))
            for name, f in chain_over(values, component.tail, variables)
        ]
        yield from tower_families(
            problem, values, AlgebraicTower(field, x, [(y, q), *tail]), rational, shifted=True
        )


def _line_of_constants(problem: Statement, component: Component, point: Point) -> Family:
    """Return the solutions of a part of type I in which every constant solves the equation."""
    assert component.unknown is not None
    y, variables = jet_name(component.unknown), family_variables(problem.signature)
    field, c = with_constant(problem, point.field, "c")
    ring, resting = field.ring(*variables), point.with_value(jet_name(component.unknown, 1), 0)
    tail = [
        (name, convert(f, ring, {y: c}))
        for name, f in chain_over(resting, component.tail, variables)
    ]
    tower = AlgebraicTower(point.field, c, tail)
    minimal = {y: ring(y) - ring(c), **{name: tower.eliminant(name) for name in tower.names}}
    inequation = convert(substituted(point, component.inequation, [y]), ring, {y: c})
    return assemble(problem, point, [(y, minimal[y]), *tail], [inequation], minimal, field)


def curve_family(problem: Statement, component: Component, point: Point) -> Family:
    """Return an autonomous part of type II over one value of its lower unknowns."""
    assert component.unknown is not None
    y, variables = jet_name(component.unknown), family_variables(problem.signature)
    tail = chain_over(point, component.tail, variables)
    tower = AlgebraicTower(point.field, y, tail)
    eliminants = {name: tower.eliminant(name) for name in tower.names}
    constant = {name: f for name, f in eliminants.items() if y not in names_in(f)}
    return assemble(problem, point, tail, [substituted(point, component.inequation, [y])], constant)


def point_families(problem: Statement, component: Component, rational: bool) -> Iterator[Family]:
    """Yield the solutions of a part of type III or IV."""
    if component.part.is_autonomous():
        yield from (assemble(problem, point) for point in component.prefix_points())
    else:
        field = problem.signature.constants()
        tower = AlgebraicTower(field, problem.signature.variable, component.prefix)
        yield from tower_families(problem, Point(field, {}), tower, rational)


def part_as_family(problem: Statement, component: Component) -> Family:
    """Return a part of type II that depends on the variable."""
    field, part = problem.signature.constants(), component.part
    lower = AlgebraicTower(field, problem.signature.variable, component.prefix)
    minimal = {name: lower.eliminant(name) for name in lower.names}
    return assemble(
        problem, Point(field, {}), [*component.prefix, *component.tail], part.inequations, minimal
    )


def part_families(problem: Statement, component: Component) -> Iterator[Family]:
    """Yield the algebraic solutions of a part that is autonomous, or has no derivatives."""
    if component.unknown is None:
        yield from point_families(problem, component, rational=False)
    elif not component.part.is_autonomous():
        yield part_as_family(problem, component)
    elif component.differential is None:
        yield from (curve_family(problem, component, point) for point in component.prefix_points())
    else:
        for point in component.prefix_points():
            yield from moving_families(problem, component, point, rational=False)
            if fibre := component.rest_polynomial(point):
                yield from (assemble(problem, q) for q in component.constants_over(point, fibre))
            else:
                yield _line_of_constants(problem, component, point)
