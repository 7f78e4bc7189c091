r"""
The search for a linear relation `\sum c_{k,i}\,x^i f_k = 0` among truncated series.

The terms that may occur are listed in some order, as the *support*. Up to a factor, one relation
ends earlier in that list than all others, so it does not depend on the method. That there is none
is a proof about the whole series. One that is found is a guess, which the caller must check.

If the support has all terms up to some degree in `x`, that is Hermite-Pade approximation, and an
order basis finds the relation in quadratic time. Otherwise it is a kernel of the coefficients.

PARI's ``seralgdep`` and ``serdiffdep`` take only the powers or the derivatives of one series, and
only all terms up to two degrees. Our supports are mostly triangles, or the terms of an answer at
another prime; our series include exponentials of integrals, and expansions at several points.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

from sage.libs.pari import pari
from sage.rings.finite_rings.finite_field_prime_modn import FiniteField_prime_modn
from sage.rings.polynomial.polynomial_element import Polynomial as SagePolynomial

from sage_aode.algebra.linear import first_relation, kernel
from sage_aode.algebra.polynomials import Element, Terms, Univariate
from sage_aode.algebra.series.pade import approximant
from sage_aode.algebra.series.truncated import product

Series = Any  # a truncated power series as a polynomial, or one of Sage's Laurent series
Support = Sequence[tuple[int, ...]]  # for each term the index k, which is a tuple, and then i


class Expansions(NamedTuple):
    """The series `f_k` and `x` at one point, which lie in one ring.

    A relation must hold in ``precision`` coefficients, from the constant term or from the highest
    pole on, as far as the error terms allow.
    """

    series: Mapping[tuple[int, ...], Series]
    x: Series
    precision: int

    @staticmethod
    def of_powers(y: Series, x: Series, precision: int, support: Support) -> Expansions:
        """Return the powers of `y`, for a support that has the exponents of `y` and `x`."""
        powers = [y.parent().one()]
        for _ in range(max(j for j, _ in support)):
            if isinstance(y, SagePolynomial):
                powers.append(product(powers[-1], y, precision))
            else:
                powers.append(powers[-1] * y)
        return Expansions({(j,): f for j, f in enumerate(powers)}, x, precision)

    def rows(self, support: Support) -> list[list[Element]]:
        """Return the matrix of the coefficients, with a column for each term."""
        columns = [self.series[term[:-1]] * self.x ** term[-1] for term in support]
        start = min(0, *(f.valuation() for f in columns))
        end = min(start + self.precision, *(f.prec() for f in columns))
        return [[f[n] for f in columns] for n in range(start, end)]


def rectangle(size: int, degree: int) -> Support:
    r"""Return the terms `x^i f_k` with `k \le` ``size`` and `i \le` ``degree``, ordered by `i`."""
    return [(k, i) for i in range(degree + 1) for k in range(size + 1)]


def _is_pade_problem(support: Support, at: Expansions) -> bool:
    """Tell whether `x` is a local variable, and the support a rectangle in its order."""
    if not isinstance(at.x, SagePolynomial) or at.x.degree() != 1 or not at.x.is_monic():
        return False
    degree = support[-1][-1]
    return degree > 0 and list(support) == [(*k, i) for i in range(degree + 1) for k in at.series]


def _by_order_basis(support: Support, at: Expansions) -> Terms | None:
    found = approximant([*at.series.values()], at.precision, support[-1][-1])
    if found is None:
        return None
    t = at.x.parent()([-at.x[0], 1])  # the local variable, as a polynomial in x
    in_x = {k: q(t) if at.x[0] else q for k, q in zip(at.series, found)}
    return {term: c for term in support if (c := in_x[term[:-1]][term[-1]])}


def _pari_columns(support: Support, at: Expansions) -> list[Any]:
    """Return the columns modulo a prime. PARI multiplies by `x`, so each series is sent once."""
    one = pari(1).Mod(at.x.base_ring().order())

    def sent(f: Univariate) -> Any:
        return pari([int(c) for c in f.truncate(at.precision).list()]).Polrev() * one

    x = sent(at.x)
    beyond = pari([0, 1]).Polrev() ** at.precision  # Colrev would cut off the wrong end
    multiples = {k: [sent(f)] for k, f in at.series.items()}
    columns = []
    for term in support:
        row, i = multiples[term[:-1]], term[-1]
        while len(row) <= i:
            row.append(row[-1] * x % beyond)
        columns.append(row[i].Colrev(at.precision))
    return columns


def _by_kernel(support: Support, points: Sequence[Expansions]) -> Terms | None:
    x = points[0].x
    field = x.base_ring()
    if isinstance(field, FiniteField_prime_modn) and isinstance(x, SagePolynomial):
        blocks = [_pari_columns(support, at) for at in points]
        found = first_relation(field, [pari.concat(list(parts)) for parts in zip(*blocks)])
    else:
        rows = list(chain.from_iterable(at.rows(support) for at in points))
        found = next(iter(kernel(field, rows, len(support))), None)
    return None if found is None else {term: c for term, c in zip(support, found) if c}


def guess(support: Support, *points: Expansions) -> Terms | None:
    r"""
    Return the earliest relation that holds at all ``points``, or ``None`` if there is none.

    It has the nonzero coefficients by their terms, and the last one is 1.

    EXAMPLES:

    The series `y` of the Catalan numbers satisfies `1 - y + x y^2 = 0`, and is not rational::

        sage: from sage_aode.algebra.series.guessing import Expansions, guess, rectangle
        sage: R.<t> = QQ[]
        sage: y = R([1, 1, 2, 5, 14, 42, 132, 429, 1430])
        sage: powers = Expansions.of_powers(y, t, 9, rectangle(2, 1))
        sage: guess(rectangle(2, 1), powers)
        {(0, 0): 1, (1, 0): -1, (2, 1): 1}
        sage: guess(rectangle(1, 3), powers) is None
        True
    """
    if len(points) == 1 and _is_pade_problem(support, points[0]):
        return _by_order_basis(support, points[0])
    return _by_kernel(support, points)


def algebraic_relation(y: Series, x: Series, precision: int, support: Support) -> Terms | None:
    """Return the earliest polynomial in `y` and `x` that vanishes, keyed by their exponents."""
    return guess(support, Expansions.of_powers(y, x, precision, support))
