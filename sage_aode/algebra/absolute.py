r"""
Factorization of polynomials in two variables over the algebraic closure.

An irreducible polynomial with a smooth rational point is absolutely irreducible, since conjugate
components could only meet in singular points. That gives a cheap proof modulo a prime, and, where
it fails, a field over which to factor: that of any smooth point. Over ``QQ`` its subfields are
tried first, since Singular factors much faster over a field of low degree.
"""

from __future__ import annotations

from itertools import islice

from sage.libs.pari import pari
from sage.rings.rational_field import QQ

from sage_aode.algebra.bivariate import (
    VARIABLES,
    degrees,
    factors,
    fibre,
    regular_fibres,
    rows_of,
)
from sage_aode.algebra.fields import Extension, Field
from sage_aode.algebra.function_fields import small_integers
from sage_aode.algebra.modular import SMALL, reductions, simple_roots
from sage_aode.algebra.polynomials import Element, Polynomial, Terms, flat_ring
from sage_aode.control import checkpoint

_FIBRES = 4  # to search for a point before going to the next prime


def _degree_modulo_a_prime(field: Field, terms: Terms) -> int:
    """Return a lower bound, almost always exact, for the first degree of the absolute factors."""
    for reduction, image in reductions(field, terms, SMALL):
        checkpoint()
        rows, ring = rows_of(image, reduction.line), flat_ring(reduction.residues, VARIABLES)
        for t in (reduction.random_residue() for _ in range(_FIBRES)):
            for w in simple_roots(fibre(rows, t)):
                through = next(g for g, _ in ring(image).factor(proof=False) if not g(w, t))
                return int(through.degree(ring.gen()))
    raise AssertionError("there are infinitely many primes")


def _smallest_factor(extension: Extension, terms: Terms) -> Terms:
    return min((g for g, _ in factors(extension.field, extension.terms(terms))), key=degrees)


def _subfields(field: Field, residue: Polynomial, degree: int) -> list[Extension]:
    """Return the subfields of this degree in the number field of the monic ``residue``."""
    integral = residue(residue.parent().gen() / residue.denominator()).monic()
    found = pari(integral.list()).Polrev("x").nfsubfields(degree)
    return [field.adjoin(field.line(g.Vecrev().sage())) for g, _ in found]


def _generator(extension: Extension, terms: Terms, degree: int) -> tuple[Element, Polynomial]:
    """Return a generator of the coefficients of an absolute factor, and its minimal polynomial.

    The factor lives over ``extension.field`` and has ``degree`` conjugates over the source.
    """
    values = [terms[e] for e in sorted(terms)]
    for weight in small_integers():
        for theta in values if weight == 0 else [extension.field.line(values)(weight)]:
            lower = extension.express(theta**degree, theta, degree)
            if lower is not None:
                return theta, extension.source.line.one().shift(degree) - lower
    raise AssertionError("almost every combination of the coefficients is primitive")


def absolute_factor(field: Field, terms: Terms) -> tuple[Extension, Terms]:
    r"""
    Return one absolutely irreducible factor of an irreducible polynomial, over its own field.

    The other factors are its conjugates over ``field``.

    EXAMPLES::

        sage: from sage_aode.algebra.absolute import absolute_factor
        sage: from sage_aode.algebra.fields import Field
        sage: extension, f = absolute_factor(Field(QQ), {(2, 0): QQ(1), (0, 4): QQ(-2)})
        sage: extension.field.modulus, f[0, 2]^2
        (T__^2 - 2, 2)
    """
    n, m = degrees(terms)
    if m == 0:
        extension = field.adjoin(fibre(rows_of(terms, field.line), field.parent.zero()).monic())
        linear = extension.field.line([-extension.root, 1])
        return extension, {(int(i), 0): c for i, c in linear.dict().items()}
    if (least := n if 1 in (n, m) else _degree_modulo_a_prime(field, terms)) == n:
        return field.trivial_extension(), terms
    fibres = islice(regular_fibres(field, terms), 3)
    residue = min((field.factors(f)[0][0] for _, f in fibres), key=lambda f: f.degree())
    if field.parent is QQ and n // least < residue.degree():
        for extension in _subfields(field, residue, n // least):
            if degrees(factor := _smallest_factor(extension, terms))[0] == least:
                return extension, factor
    extension = field.adjoin(residue)
    factor = _smallest_factor(extension, terms)
    conjugates = n // degrees(factor)[0]
    if conjugates == 1:
        return field.trivial_extension(), terms
    if conjugates == residue.degree():
        return extension, factor
    theta, modulus = _generator(extension, factor, conjugates)
    smallest = field.adjoin(modulus)
    written = {e: extension.express(c, theta, conjugates) for e, c in factor.items()}
    return smallest, {e: smallest.univariate(f)(smallest.root) for e, f in written.items()}


def absolute_factors(field: Field, terms: Terms) -> list[tuple[Extension, Terms]]:
    """Return the absolutely irreducible factors in the first variable, up to conjugacy."""
    return [absolute_factor(field, g) for g, _ in factors(field, terms)]
