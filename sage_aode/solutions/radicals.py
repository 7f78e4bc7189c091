r"""
Roots in radicals, where no formula beyond the quadratic one is needed.
"""

from __future__ import annotations

from collections.abc import Mapping
from math import gcd
from typing import Any

from sage.rings.rational_field import QQ

from sage_aode.algebra.fields import Field
from sage_aode.algebra.numbers import algebraic_roots
from sage_aode.algebra.polynomials import (
    Polynomial,
    coefficients,
    factorization,
    names_in,
    substitute_fraction,
)
from sage_aode.algebra.printing import PLAIN
from sage_aode.algebra.symbolic import symbolic_ring
from sage_aode.differential.export import to_sage
from sage_aode.errors import UnsupportedError


def _nth_roots(value: Any, n: int) -> list[Any]:
    ring = symbolic_ring()
    root = value ** QQ((1, n))
    return [root * (ring(-1) ** QQ((2 * k, n))) for k in range(n)] if n != 2 else [root, -root]


def _quotient(top: Polynomial, bottom: Polynomial, variable: str, values: Mapping[str, Any]) -> Any:
    common = top.gcd(bottom)
    return to_sage(top // common, variable, values) / to_sage(bottom // common, variable, values)


def _sparse_roots(
    f: Polynomial, v: Polynomial, variable: str, values: Mapping[str, Any]
) -> list[Any]:
    """Return the roots if ``f`` is linear or quadratic in a power of ``v``, else nothing."""
    row = coefficients(f, v)
    step = gcd(*(k for k, c in enumerate(row) if c))
    row = row[::step]
    if len(row) == 2:
        powers = [_quotient(-row[0], row[1], variable, values)]
    elif len(row) == 3:
        rest, square = row[1] ** 2 - 4 * row[0] * row[2], f.parent().one()
        for g, e in factorization(rest):
            square *= g ** (e // 2)
        radical = to_sage(rest // square**2, variable, values).sqrt()
        centre, width = (_quotient(g, 2 * row[2], variable, values) for g in (-row[1], square))
        powers = [centre + width * radical, centre - width * radical]
    else:
        return []
    return [root for power in powers for root in _nth_roots(power, step)]


def radical_roots(f: Polynomial, name: str, variable: str, values: Mapping[str, Any]) -> list[Any]:
    """Return all roots of a flat polynomial in one of its variables, as symbolic expressions."""
    v = f.parent()(name)
    if roots := _sparse_roots(f, v, variable, values):
        return roots
    *_, second, first = coefficients(f, v)
    first *= f.degree(v)
    centred = substitute_fraction(f, v, first * v - second, first)
    if roots := _sparse_roots(centred, v, variable, values):
        return [root - _quotient(second, first, variable, values) for root in roots]
    if names_in(f) == {name}:
        return [symbolic_ring()(root) for root in algebraic_roots(f)]
    raise UnsupportedError(
        f"there is no cheap formula in radicals for {PLAIN.variable(name)}, which has degree "
        f"{f.degree(v)}; try equations(), terms() or function(), whichever this result has"
    )


def generator_values(field: Field, variable: str, named: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Return an assignment of the generator for each conjugate, with the ``named`` constants."""
    relation = field.relation()
    if relation is None:
        return [dict(named)]
    roots = radical_roots(relation, field.generator, variable, named)
    return [{**named, field.generator: root} for root in roots]
