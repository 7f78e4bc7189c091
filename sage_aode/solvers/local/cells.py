r"""
A simple algebraic system in some constants, a *cell*, solved as far as a field allows.

The equations that make a constant algebraic extend the field, and the linear ones are substituted.
The others remain as conditions.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from sage_aode.algebra.points import Point
from sage_aode.algebra.polynomials import (
    Element,
    Polynomial,
    coefficients,
    convert,
    flat_ring,
    names_in,
    primitive,
)
from sage_aode.solutions.domains import Coefficients, Domain
from sage_aode.thomas.decomposition import Cell

OLD_GENERATOR = "A__"  # of a field, as a coordinate of a point in an extension of it

Equations = dict[str, Polynomial]  # by the constant that they are solved for


class CellSolution(NamedTuple):
    """A field with the remaining conditions, the inequations, and the map from the old field."""

    coefficients: Coefficients
    nonzero: list[Polynomial]
    move: Callable[[Element], Element]


def _classify(
    domain: Domain, cell: Cell, is_unit: Callable[[Polynomial], bool]
) -> tuple[Equations, Equations, Equations]:
    """Return the equations for algebraic numbers, the linear ones, and the others."""
    space, algebraic, linear, rest = domain.space, Equations(), Equations(), Equations()
    for f in cell.equations:
        v, names = space.leading_variable(f), names_in(f) & domain.constants
        if not names:
            continue
        if str(v) in domain.special:  # it keeps its name, which the equations have
            rest[str(v)] = f
        elif names <= {str(v), *algebraic}:
            algebraic[str(v)] = f
        elif f.degree(v) == 1:
            linear[str(v)] = f
        else:
            rest[str(v)] = f
    for leader, f in [*rest.items()]:  # it may be linear in a lower constant that no other one has
        others = [names_in(g) for g in (*linear.values(), *rest.values()) if g is not f]
        own = (names_in(f) & domain.constants).difference(algebraic, domain.special, *others)
        for v in [space.ring(name) for name in domain.coefficients.field.names if name in own]:
            if f.degree(v) == 1 and is_unit(f.derivative(v)):
                linear[str(v)] = rest.pop(leader)
                break
    return algebraic, linear, rest


def solve_cell(
    domain: Domain, cell: Cell, is_unit: Callable[[Polynomial], bool]
) -> Iterator[CellSolution]:
    """Yield a solution for each value of the algebraic constants, up to conjugacy."""
    source = domain.coefficients.field
    algebraic, linear, rest = _classify(domain, cell, is_unit)
    ring = flat_ring(source.numbers, (OLD_GENERATOR, *domain.space.ring.variable_names()))

    def with_old_generator(f: Polynomial) -> Polynomial:
        return convert(f, ring, {source.generator: OLD_GENERATOR})

    def value(point: Point, f: Polynomial) -> Element:
        return point.value(with_old_generator(f))

    def move(point: Point, c: Element) -> Element:
        top, bottom = source.split(c)
        return value(point, top) / value(point, bottom)

    remaining = [name for name in source.names if name not in (*algebraic, *linear)]
    inequations = (*domain.coefficients.inequations, *cell.inequations)
    base = source.with_names([name for name in source.names if name not in domain.constants])
    generator = base.parent.zero() if base.modulus is None else base.gen(base.generator)
    chain = [(name, with_old_generator(f)) for name, f in algebraic.items()]
    for roots in Point(base, {OLD_GENERATOR: generator}).solving(chain):
        field = roots.field.with_names(remaining)
        point = Point(field, {v: field.take(c, roots.field) for v, c in roots.values.items()})
        for name, f in linear.items():
            b, a = (value(point, g) for g in coefficients(f, f.parent()(name)))
            point = point.with_value(name, -b / a)
        conditions = tuple(primitive(field.split(value(point, f))[0]) for f in rest.values())
        nonzero = [field.split(value(point, f))[0] for f in inequations]
        if all(nonzero):
            yield CellSolution(Coefficients(field, conditions), nonzero, partial(move, point))
