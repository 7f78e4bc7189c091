r"""
Factorization of polynomials in two variables, over a field and over its algebraic closure.

A polynomial is given by its terms, keyed by ``(i, j)`` for `w^i t^j`. Factors free of `w` are
dropped. An irreducible polynomial with a smooth rational point is absolutely irreducible, since
conjugate components could only meet in singular points. That gives a cheap proof modulo a prime,
and, where it fails, the field over which to factor: that of any smooth point.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from itertools import islice

from sage.rings.rational_field import QQ

from sage_aode.algebra.fields import Extension, Field
from sage_aode.algebra.function_fields import small_integers
from sage_aode.algebra.modular import SMALL, reductions, simple_roots
from sage_aode.algebra.polynomials import (
    Element,
    Polynomial,
    Ring,
    Terms,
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


def rows_of(terms: Terms, line: Ring) -> list[Polynomial]:
    """Return the coefficients of the powers of the first variable, as elements of ``line``."""
    n, m = degrees(terms)
    zero = line.base_ring().zero()
    return [line([terms.get((i, j), zero) for j in range(m + 1)]) for i in range(n + 1)]


def from_rows(rows: list[Polynomial]) -> Terms:
    """Invert :func:`rows_of`."""
    return {(i, int(j)): c for i, row in enumerate(rows) for j, c in row.dict().items()}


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
            content = reduce(lambda a, b: a.gcd(b), rows)
            found.append((from_rows([row // content for row in rows]), e))
    return [(monic(g), e) for g, e in found if degrees(g)[0] > 0]


def _visibly_absolutely_irreducible(field: Field, terms: Terms) -> bool:
    """Look for a proof that an irreducible polynomial stays so over the algebraic closure."""
    n, m = degrees(terms)
    if n == 1 or m == 1:
        return True
    for reduction, image in islice(reductions(field, terms, SMALL), 2):
        rows = rows_of(image, reduction.line)
        if any(simple_roots(fibre(rows, reduction.random_residue())) for _ in range(4 * n)):
            found = flat_ring(reduction.residues, VARIABLES)(image).factor(proof=False)
            if [e for _, e in found] == [1]:
                return True
    return False


def _field_of_coefficients(extension: Extension, terms: Terms, degree: int) -> Polynomial:
    """Return the minimal polynomial of a generator of the coefficients of an absolute factor.

    The factor lives over ``extension.field`` and has ``degree`` conjugates over the source.
    """
    values = [terms[e] for e in sorted(terms)]
    for weight in small_integers():
        for theta in values if weight == 0 else [extension.field.line(values)(weight)]:
            lower = extension.express(theta**degree, theta, degree)
            if lower is not None:
                return extension.source.line.one().shift(degree) - lower
    raise AssertionError("almost every combination of the coefficients is primitive")


def absolute_factor(field: Field, terms: Terms) -> tuple[Extension, Terms]:
    r"""
    Return one absolutely irreducible factor of an irreducible polynomial, over its own field.

    The other factors are its conjugates over ``field``.

    EXAMPLES::

        sage: from sage_aode.algebra.bivariate import absolute_factor
        sage: from sage_aode.algebra.fields import Field
        sage: extension, f = absolute_factor(Field(QQ), {(2, 0): QQ(1), (0, 4): QQ(-2)})
        sage: extension.field.modulus, f[0, 2]^2
        (T__^2 - 2, 2)
    """
    if _visibly_absolutely_irreducible(field, terms):
        return field.trivial_extension(), terms
    n = degrees(terms)[0]
    fibres = islice(regular_fibres(field, terms), 3)
    residue = min((field.factors(f)[0][0] for _, f in fibres), key=lambda f: f.degree())
    extension = field.adjoin(residue)
    factor = _smallest_factor(extension, terms)
    conjugates = n // degrees(factor)[0]
    if conjugates == 1:
        return field.trivial_extension(), terms
    if conjugates < residue.degree():
        extension = field.adjoin(_field_of_coefficients(extension, factor, conjugates))
        factor = _smallest_factor(extension, terms)
    return extension, factor


def _smallest_factor(extension: Extension, terms: Terms) -> Terms:
    return min((g for g, _ in factors(extension.field, extension.terms(terms))), key=degrees)


def absolute_factors(field: Field, terms: Terms) -> list[tuple[Extension, Terms]]:
    """Return the absolutely irreducible factors in the first variable, up to conjugacy."""
    return [absolute_factor(field, g) for g, _ in factors(field, terms)]


def fibre(rows: list[Polynomial], value: Element) -> Polynomial:
    """Return the polynomial in the first variable over a value of the second."""
    return rows[0].parent()([row(value) for row in rows])


def regular_fibres(field: Field, terms: Terms) -> Iterator[tuple[Element, Polynomial]]:
    """Yield small values of the second variable with square-free fibres of full degree."""
    rows = rows_of(terms, field.line)
    for value in map(field.parent, small_integers()):
        f = fibre(rows, value)
        if f.degree() == len(rows) - 1 and f.gcd(f.derivative()).degree() == 0:
            yield value, f
