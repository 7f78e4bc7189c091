r"""
The conjugates of a field's elements, as algebraic numbers.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sage_aode.algebra.fields import Field
from sage_aode.algebra.numbers import algebraic_field, algebraic_roots, to_algebraic
from sage_aode.algebra.polynomials import Element, Polynomial, evaluate, names_in
from sage_aode.errors import UnsupportedError


def embeddings(field: Field) -> tuple[Any, list[Callable[[Element], Element]]]:
    """Return the rational functions over ``QQbar`` in the field's names, and all maps into them."""
    closure, relation = algebraic_field(), field.relation()
    if relation is not None and names_in(relation) != {field.generator}:
        raise UnsupportedError("the conjugates depend on a parameter; try series()")
    ring = closure[field.names].fraction_field() if field.names else closure

    def embedding(root: Element) -> Callable[[Element], Element]:
        def value(f: Polynomial) -> Element:
            terms = {tuple(e): to_algebraic(c) for e, c in f.dict().items()}
            return evaluate(terms, [ring(root), *map(ring, field.names)], ring.zero())

        return lambda c: value((pair := field.split(c))[0]) / value(pair[1])

    return ring, [*map(embedding, [0] if relation is None else algebraic_roots(relation))]
