r"""
The order at which truncations tell all solutions apart, conjugates included.

Truncations with different exponents differ. Among those with the same exponents, take one linear
form in the coefficients: if the product of its characteristic polynomials is square-free, the form
has different values on all of them.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from typing import Any

from sage_aode.algebra.fields import Field
from sage_aode.algebra.polynomials import Element
from sage_aode.solvers.puiseux.reversion import Solution


def _distinct(base: Field, group: Sequence[tuple[Field, list[Element]]], weight: int) -> bool:
    if sum(field.degree for field, _ in group) == 1:
        return True
    length, size = len(group[0][1]), 1
    while size < 2 * length:  # the first coefficients are the smallest, and mostly enough
        product = base.line.one()
        for field, row in group:
            value = field.line(row[:size])(field.parent(weight))
            product *= base.line(
                [-value, 1] if field.modulus is None else value.charpoly("T").list()
            )
        if product.gcd(product.derivative()).degree() == 0:
            return True
        size *= 2
    return False


def separating_order(base: Field, solutions: Sequence[Solution], order: int) -> int:
    """Return an order, not below the given one, at which all truncations differ."""
    for needed in count(order):
        groups: dict[Any, list[tuple[Field, list[Element]]]] = {}
        for solution in solutions:
            truncation = solution.expand(needed)
            support = sorted((e, u) for u, series in truncation.items() for e in series)
            row = [truncation[u][e] for e, u in support]
            groups.setdefault((*support, *sorted(truncation)), []).append((solution.field, row))
        if all(
            any(_distinct(base, g, w) for w in (needed + 1, 3 * needed + 4))
            for g in groups.values()
        ):
            return needed
    raise AssertionError("distinct series differ at some order")
