r"""
A simple algebraic system in some constants, solved as far as a field allows.

The equations that fix a constant extend the field, and the linear ones are substituted. The others
remain as conditions.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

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

_OLD = "A__"  # the generator of a field, while that is extended

Equations = dict[str, Polynomial]  # by the constant that they are solved for


def _sorted(
    domain: Domain, cell: Cell, is_unit: Callable[[Polynomial], bool]
) -> tuple[Equations, Equations, Equations]:
    """Return the equations for algebraic numbers, the linear ones, and the others."""
    space, fixed, linear, rest = domain.space, Equations(), Equations(), Equations()
    for f in cell.equations:
        v = space.leading_variable(f)
        if not (names := names_in(f) & domain.constants):
            continue
        if str(v) in domain.special:  # it keeps its name, which the equations have
            rest[str(v)] = f
        elif names <= {str(v), *fixed}:
            fixed[str(v)] = f
        else:
            (linear if f.degree(v) == 1 else rest)[str(v)] = f
    for leader, f in [*rest.items()]:  # it may be linear in a lower constant
        others = [g for g in (*linear.values(), *rest.values()) if g is not f]
        own = (names_in(f) & domain.constants).difference(
            fixed, domain.special, *map(names_in, others)
        )
        for v in (space.ring(name) for name in domain.coefficients.field.names if name in own):
            if f.degree(v) == 1 and is_unit(f.derivative(v)):
                linear[str(v)] = rest.pop(leader)
                break
    return fixed, linear, rest


def realizations(
    domain: Domain, cell: Cell, is_unit: Callable[[Polynomial], bool]
) -> Iterator[tuple[Coefficients, list[Polynomial], Callable[[Element], Element]]]:
    """Yield each piece of a cell: its conditions, its inequations, and the map into its field."""
    source, (fixed, linear, rest) = domain.coefficients.field, _sorted(domain, cell, is_unit)
    ring = flat_ring(source.numbers, (_OLD, *domain.space.ring.variable_names()))

    def old(f: Polynomial) -> Polynomial:
        return convert(f, ring, {source.generator: _OLD})

    def move(point: Point, c: Element) -> Element:
        top, bottom = source.split(c)
        return point.value(old(top)) / point.value(old(bottom))

    names = [name for name in source.names if name not in (*fixed, *linear)]
    base = source.with_names([name for name in source.names if name not in domain.constants])
    generator = base.parent.zero() if base.modulus is None else base.gen(base.generator)
    for found in Point(base, {_OLD: generator}).solving([(v, old(f)) for v, f in fixed.items()]):
        field = found.field.with_names(names)
        point = Point(field, {v: field.take(c, found.field) for v, c in found.values.items()})
        for name, f in linear.items():
            b, a = (point.value(old(g)) for g in coefficients(f, f.parent()(name)))
            point = point.with_value(name, -b / a)
        zero, nonzero = (
            [field.split(point.value(old(f)))[0] for f in group]
            for group in (rest.values(), (*domain.coefficients.inequations, *cell.inequations))
        )
        if all(nonzero):
            yield Coefficients(field, tuple(map(primitive, zero))), nonzero, partial(move, point)
