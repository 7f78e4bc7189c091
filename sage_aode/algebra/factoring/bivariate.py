r"""
Polynomials in two variables over our fields, and their factorization.

A polynomial is given by its terms, keyed by ``(i, j)`` for `w^i t^j`. Factors free of `w` are
dropped.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sage.arith.misc import gcd
from sage.libs.pari import pari
from sage.rings.rational_field import QQ

from sage_aode.algebra.fields import Field
from sage_aode.algebra.function_fields import small_integers
from sage_aode.algebra.polynomials import (
    Element,
    Ring,
    Terms,
    Univariate,
    factorization,
    flat_ring,
    terms_of,
)

VARIABLES = ("W__", "V__")


def degrees(terms: Terms) -> tuple[int, int]:
    """Return the degrees in the first and in the second variable."""
    return max(i for i, _ in terms), max(j for _, j in terms)


def swapped(terms: Terms) -> Terms:
    """Exchange the two variables."""
    return {(j, i): c for (i, j), c in terms.items()}


def rows_of(terms: Terms, line: Ring) -> list[Univariate]:
    """Return the coefficients of the powers of the first variable, as elements of ``line``."""
    n, m = degrees(terms)
    zero = line.base_ring().zero()
    return [line([terms.get((i, j), zero) for j in range(m + 1)]) for i in range(n + 1)]


def from_rows(rows: list[Univariate]) -> Terms:
    """Invert :func:`rows_of`."""
    return {(i, int(j)): c for i, row in enumerate(rows) for j, c in row.dict().items()}


def primitive_part(rows: list[Univariate]) -> Terms:
    """Return the terms of the polynomial with these rows, divided by the gcd of the rows."""
    content = gcd(rows)
    return from_rows([row // content for row in rows])


def monic(terms: Terms) -> Terms:
    """Divide by the lexicographically leading coefficient."""
    unit = ~terms[max(terms)]
    return {e: c * unit for e, c in terms.items()}


def factors(field: Field, terms: Terms) -> list[tuple[Terms, int]]:
    """Return the irreducible factors that involve the first variable, with multiplicities."""
    if field.modulus is None:
        flat = field.flat(terms, VARIABLES)
        found = [(field.terms(g, VARIABLES), e) for g, e in factorization(flat)]
    elif field.base is QQ:
        found = [
            (terms_of(g), e) for g, e in factorization(flat_ring(field.parent, VARIABLES)(terms))
        ]
    else:
        w, t = VARIABLES
        functions = field.with_names([*field.names, t])
        found = []
        for g, e in functions.factors(functions.univariate(field.flat(terms, VARIABLES), w)):
            rows = rows_of(field.terms(functions.flat_univariate(g, w), VARIABLES), field.line)
            found.append((primitive_part(rows), e))
    return [(monic(g), e) for g, e in found if degrees(g)[0] > 0]


def fibre(rows: list[Univariate], value: Element) -> Univariate:
    """Return the polynomial in the first variable over a value of the second."""
    return rows[0].parent()([row(value) for row in rows])


def through_fibres(line: Ring, fibres: Sequence[tuple[Element, Univariate]]) -> list[Univariate]:
    """Return the rows of least degree that have these fibres: the inverse of :func:`fibre`."""
    points, length = [t for t, _ in fibres], max(f.degree() for _, f in fibres) + 1
    columns = ([f[i] for _, f in fibres] for i in range(length))
    if line.base_ring() is QQ:  # PARI is much faster
        found = (pari(points).polinterpolate(column, "x")[0] for column in columns)
        return [line(f.Vecrev().sage()) for f in found]
    return [line.lagrange_polynomial(list(zip(points, column))) for column in columns]


def regular_fibres(field: Field, terms: Terms) -> Iterator[tuple[Element, Univariate]]:
    """Yield small values of the second variable with square-free fibres of full degree."""
    rows = rows_of(terms, field.line)
    for value in map(field.parent, small_integers()):
        f = fibre(rows, value)
        if f.degree() == len(rows) - 1 and f.gcd(f.derivative()).degree() == 0:
            yield value, f
