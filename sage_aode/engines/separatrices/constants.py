r"""
The values of a free coefficient `c` at which a solution can lie on a curve of a given shape.

The equation for `w = c + u` has the factor `v` at `t = 0`. Its roots `v` of positive order give
equations `\theta w = t^\kappa g(t, w)`, whose solutions depend analytically on `c`. That fails at
finitely many values, where the first term of a coefficient or of the discriminant vanishes. At any
other value the series are specializations of the generic ones, so a curve makes the minors of
their monomials vanish. These are computed exactly: modulo a prime, two roots could merge.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, islice

from sage_aode.algebra.fields import Extension, Field
from sage_aode.algebra.polynomials import (
    Polynomial,
    Terms,
    Univariate,
    gcd_all,
    leading_coefficient,
)
from sage_aode.algebra.resultants.subresultants import pseudo_remainder, resultant
from sage_aode.curves.places import precisions
from sage_aode.engines.separatrices.ansatz import Shape
from sage_aode.engines.separatrices.generic import Generic
from sage_aode.engines.separatrices.starts import Start

FREE = "C__"
_NAMES = "V__", "W__", "T__"
_CONDITIONS = 2  # whose common roots are the candidates


@dataclass(frozen=True)
class Polynomials:
    """Functions of `y` and `x` that are polynomials in `x` on every rational solution."""

    tops: Sequence[Terms]
    bottom: Terms


def _first_term(field: Field, terms: Terms, k: int) -> Univariate:
    """Return the coefficient of `v^k`, at the least power of `t` that it has."""
    least = min((i for n, _, i in terms if n == k), default=None)
    return field.line({j: c for (n, j, i), c in terms.items() if (n, i) == (k, least)} or 1)


def irregular_values(start: Start) -> Univariate:
    """Return a polynomial for the values at which the solutions are not the generic ones."""
    field, terms = start.field, start.equation
    if any((k, i) == (1, 0) for k, _, i in terms):
        return _first_term(field, terms, 1)
    f = field.flat(terms, _NAMES)
    v = f.parent().gen()
    critical = field.terms(resultant(f, f.derivative(v), v), _NAMES)
    return _first_term(field, critical, 0) * _first_term(field, terms, 0)


def with_free_coefficient(start: Start) -> Start:
    """Return the solutions of a scaled start that begin with a new transcendental."""
    source = start.field
    field = source.with_names([*source.names, FREE])
    return start.beginning(
        Extension(source, field, lambda c: field.take(c, source), field.gen(FREE))
    )


def _conditions(
    generic: Generic, shape: Shape, functions: Polynomials | None, precision: int
) -> list[Polynomial]:
    """Return some polynomials that vanish if there is a curve; none if the precision is low."""
    if functions is None:
        found = generic.minors(shape.monomials(), len(shape.monomials()) + precision)
    else:
        found = chain(*(generic.remainders(f, functions.bottom, precision) for f in functions.tops))
    return list(islice(found, _CONDITIONS))


def special_values(start: Start, shape: Shape, functions: Polynomials | None) -> list[Polynomial]:
    """Return flat polynomials in ``FREE`` for the values at which a generic start has a curve.

    The start itself must have none. The ``functions``, if any, must be used at infinity.
    """
    field, generic = start.field, Generic(start)
    found = next(filter(None, (_conditions(generic, shape, functions, n) for n in precisions())))
    if (relation := field.relation()) is None:
        return [gcd_all(found), *generic.provisos]
    alpha = relation.parent().gen()

    def norm(f: Polynomial) -> Polynomial:
        return field.norm(pseudo_remainder(f, relation, alpha)[0])

    initial = leading_coefficient(relation, alpha)
    return [gcd_all(map(norm, found)), initial, *map(norm, generic.provisos)]
