r"""
Truncated series as plain data: their coefficients, residuals and conjugates.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from sage_aode.algebra.fields import Field
from sage_aode.algebra.numbers import algebraic_field, algebraic_roots, to_algebraic
from sage_aode.algebra.polynomials import (
    Element,
    Polynomial,
    evaluate,
    flat_ring,
    names_in,
)
from sage_aode.algebra.printing import Plain
from sage_aode.algebra.ranked import RankedRing
from sage_aode.curves.places import series_ring
from sage_aode.differential.jets import jet_name
from sage_aode.differential.problem import Problem
from sage_aode.errors import InputError, UnsupportedError
from sage_aode.thomas.decomposition import cells

# For each unknown, the nonzero coefficients by exponent of the local variable, x - at or 1/x.
Truncation = dict[str, dict[Element, Element]]
Fraction = tuple[Polynomial, Polynomial]


def checked_order(order: Any) -> int:
    """Return the order of a truncation as a positive integer."""
    if isinstance(order, (bool, str)) or order not in ZZ or order < 1:
        raise InputError(f"order must be a positive integer, not {order!r}")
    return int(order)


def local_variable(style: Plain, variable: str, at: Fraction | None) -> str:
    """Write the base of the powers in a series."""
    if at is None or not at[0]:
        return style.name(variable)
    return style.group(style.sum([style.name(variable), style.fraction(-at[0], at[1])]))


@dataclass(frozen=True)
class Coefficients:
    """Where the coefficients of a branch live: a field, and conditions on its constants."""

    field: Field
    conditions: tuple[Polynomial, ...] = ()
    inequations: tuple[Polynomial, ...] = ()

    def zero_test(self, constants: Sequence[str]) -> Callable[[Element], bool]:
        """Return the test whether an element vanishes wherever the conditions hold."""
        if not self.conditions:
            return lambda c: not c
        field, relation = self.field, self.field.relation()
        ranked = (*reversed(constants), field.generator)
        ring = flat_ring(field.numbers, (*ranked, *(n for n in field.names if n not in constants)))
        space = RankedRing(ring, len(ranked))
        equations = [space.lift(f) for f in (*self.conditions, *([relation] if relation else []))]
        found = cells(space, equations, [space.lift(f) for f in self.inequations])
        return lambda c: (
            not any(
                space.remainder(space.lift(field.split(c)[0]), cell.equations)[0] for cell in found
            )
        )


def ramification(*series: Mapping[Element, Element]) -> int:
    """Return the common denominator of all exponents."""
    return math.lcm(*(int(e.denominator()) for terms in series for e in terms))


def laurent(ring: Any, series: Mapping[Element, Element], n: int, order: int) -> Any:
    """Return a truncation as a Laurent series in the ``n``-th root of the local variable."""
    low = min([0, *(int(n * e) for e in series)])
    row = [series.get(QQ((k, n)), 0) for k in range(low, n * order)]
    return ring(row).shift(low).add_bigoh(n * order)


def residuals(
    problem: Problem, field: Field, at: Fraction | None, terms: Truncation, order: int
) -> list[list[Element]]:
    """Return the known coefficients of each equation, then of each inequation, at a truncation."""
    n, ring = ramification(*terms.values()), series_ring(field)
    step, point = (-n, 0) if at is None else (n, value_in(field, at))
    values = {problem.signature.variable: point + ring.one().shift(step)}
    for u, top in problem.orders().items():
        f = laurent(ring, terms[u], n, order)
        for k in range(top + 1):
            values[jet_name(u, k)] = f
            f = f.derivative().shift(1 - step) * QQ((1, step))
    members = (field.terms(g, list(values)) for g in problem.equations + problem.inequations)
    return [evaluate(g, list(values.values()), ring.zero()).list() for g in members]


def value_in(field: Field, fraction: Fraction) -> Element:
    """Return a flat fraction as an element of a field."""
    return field.element(fraction[0]) / field.element(fraction[1])


def embeddings(field: Field) -> tuple[Any, list[Callable[[Element], Element]]]:
    """Return the rational functions over ``QQbar`` in the field's names, and all maps into them."""
    closure, relation = algebraic_field(), field.relation()
    if relation is not None and names_in(relation) != {field.generator}:
        raise UnsupportedError(
            "the conjugates depend on a parameter; use series() or to_symbolic()"
        )
    ring = closure[field.names].fraction_field() if field.names else closure

    def embedding(root: Element) -> Callable[[Element], Element]:
        def value(f: Polynomial) -> Element:
            terms = {tuple(e): to_algebraic(c) for e, c in f.dict().items()}
            return evaluate(terms, [ring(root), *map(ring, field.names)], ring.zero())

        return lambda c: value((pair := field.split(c))[0]) / value(pair[1])

    return ring, [*map(embedding, [0] if relation is None else algebraic_roots(relation))]
