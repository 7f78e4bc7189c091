r"""
Truncated series as plain data: their exponents, their point and their conjugates.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from sage_aode.algebra.fields import Field
from sage_aode.algebra.numbers import algebraic_field, algebraic_roots, to_algebraic
from sage_aode.algebra.polynomials import (
    Element,
    Polynomial,
    evaluate,
    names_in,
)
from sage_aode.algebra.printing import Plain
from sage_aode.errors import InputError, UnsupportedError
from sage_aode.solutions.domains import Coefficients  # noqa: F401  # pickles name it here

# For each unknown, the nonzero coefficients by exponent of the local variable, x - at or 1/x.
Truncation = dict[str, dict[Element, Element]]
Fraction = tuple[Polynomial, Polynomial]


def is_integer(value: Any) -> bool:
    """Tell whether an option is an integer; a float must be one to its last written digit."""
    if isinstance(value, float):
        return math.isfinite(value) and Decimal(str(value)) == int(value)
    return not isinstance(value, (bool, str)) and value in ZZ


def checked_order(order: Any) -> int:
    """Return the order of a truncation as a positive integer."""
    if not is_integer(order) or order < 1:
        raise InputError(f"order must be a positive integer, not {order!r}")
    return int(order)


def local_variable(style: Plain, variable: str, at: Fraction | None) -> str:
    """Write the base of the powers in a series."""
    if at is None or not at[0]:
        return style.name(variable)
    return style.group(style.sum([style.name(variable), style.fraction(-at[0], at[1])]))


def ramification(*series: Mapping[Element, Element]) -> int:
    """Return the common denominator of all exponents."""
    return math.lcm(*(int(e.denominator()) for terms in series for e in terms))


def laurent(ring: Any, series: Mapping[Element, Element], n: int, order: int) -> Any:
    """Return a truncation as a Laurent series in the ``n``-th root of the local variable."""
    low = min([0, *(int(n * e) for e in series)])
    row = [series.get(QQ((k, n)), 0) for k in range(low, n * order)]
    return ring(row).shift(low).add_bigoh(n * order)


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
