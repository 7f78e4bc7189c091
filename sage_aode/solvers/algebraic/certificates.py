r"""
The proof that a curve `Q(x, y) = 0` solves `F(y, y') = 0`.

In general `y' = -Q_x/Q_y` is substituted, and the result divided by `Q`. For dense polynomials over
the rationals that is slow. There the resultant `R` in `x` of `Q` and `Q_x + p Q_y` is compared with
`F` instead. Its terms `p^i y^j` have `i \le n = \deg_x Q`, and `2 i + j \le 2 n \deg_y Q` too,
since the construction is the same for `1/y`. So its exact values on a grid of that shape prove
`R = c(y) F`, and then every slope of `Q` is a root of `F`.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from itertools import count, islice

from sage.arith.functions import LCM_list
from sage.arith.misc import gcd
from sage.rings.integer import GCD_list
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from sage_aode.algebra.factoring.bivariate import (
    VARIABLES,
    degrees,
    fibre,
    rows_of,
    swapped,
    through_fibres,
)
from sage_aode.algebra.fields import Field
from sage_aode.algebra.function_fields import small_integers
from sage_aode.algebra.polynomials import (
    Element,
    Terms,
    Univariate,
    convert,
    evaluate,
    is_multiple_over_numbers,
    substitute_fraction,
)
from sage_aode.algebra.resultants.subresultants import pseudo_remainder
from sage_aode.control import checkpoint

_DENSE = 4  # points of the grid for each term of the equation
_LARGE = 100  # terms


def _whole_rows(terms: Terms) -> list[Univariate]:
    """Return the rows of the primitive multiple with whole numbers."""
    rows = rows_of(terms, QQ["y"])
    content = QQ(GCD_list([row.numerator().content() for row in rows]))
    content /= LCM_list([row.denominator() for row in rows])
    return [row * ~content for row in rows]


def _fractions() -> Iterator[tuple[int, int]]:
    """Yield all rational numbers by their height, which keeps the values at them short."""
    yield from ((0, 1), (1, 1), (-1, 1))
    for b in count(2):
        for a in (a for a in range(1, b) if gcd(a, b) == 1):
            yield from ((a, b), (-a, b), (b, a), (-b, a))


def _solves_on_a_grid(curve: Terms, relation: Terms) -> bool:
    (n, d), m = degrees(relation), degrees(curve)[1]
    f, q, line = _whole_rows(curve), _whole_rows(relation), ZZ["x"]
    by_y, slopes = [row.derivative() for row in q], [*islice(small_integers(), n + 1)]
    top = 2 * n * d
    unknown, factor = top - max(2 * i + j for i, j in curve) + 1, QQ["y"].zero()
    samples: list[tuple[Element, Univariate]] = []  # of c, which the first values determine

    @cache
    def scaled(b: Element) -> list[list[Univariate]]:
        """Return the rows at `y/b` in whole numbers."""
        inner, groups = factor.parent()([0, 1 / b]), ((f, m), (q, d), (by_y, d))
        return [[(row(inner) * b**e).numerator() for row in rows] for rows, e in groups]

    for k, y in enumerate(islice(filter(q[-1], map(QQ, _fractions())), top + 1)):
        checkpoint()
        scale, some = y.denominator(), slopes[: (top - k) // 2 + 1]
        equation, g, h = (line([row(y.numerator()) for row in rows]) for rows in scaled(scale))
        by_x, lead = g.derivative(), g.leading_coefficient()
        tangents = (by_x + p * h for p in some)
        values = [g.resultant(t) * lead ** (n - t.degree()) if t else 0 for t in tangents]
        expected = [equation(p) for p in some]
        if k < unknown:
            c = next((a / b for a, b in zip(values, expected) if b), QQ.zero())
            samples.append((y, factor.parent()(c * scale ** (m - top))))
            if k == unknown - 1:
                factor = sum(through_fibres(factor.parent(), samples), factor)
        else:
            c = factor(y) * scale ** (top - m)
        if values != [c * b for b in expected]:
            return False
    return bool(factor)


def _solves_rationally(field: Field, curve: Terms, relation: Terms) -> bool:
    """Substitute a relation of degree one in `y`, with integral polynomials in `x` alone."""
    curve, relation = (field.terms(field.flat(f, VARIABLES), VARIABLES) for f in (curve, relation))
    low, bottom = rows_of(swapped(relation), field.line)
    slope = low * bottom.derivative() - low.derivative() * bottom
    weight = max(2 * i + j for i, j in curve)
    homogeneous = {(i, j, weight - 2 * i - j): c for (i, j), c in curve.items()}
    return not evaluate(homogeneous, [slope, -low, bottom], field.line.zero())


def is_solution(field: Field, curve: Terms, relation: Terms) -> bool:
    """Tell whether ``relation`` is the minimal polynomial of a solution, by an exact check."""
    rows, (n, m) = rows_of(relation, field.line), degrees(relation)
    fibres = (fibre(rows, field.parent(y0)) for y0 in range(2 * n * m + 1))
    if n != degrees(curve)[0] or gcd(rows).degree() > 0:
        return False
    if not any(f.degree() == n and f.gcd(f.derivative()).degree() == 0 for f in fibres):
        return False
    grid = 2 * n * m * (n + 1)
    if field.parent is QQ and len(curve) >= max(_LARGE, grid // _DENSE):
        return _solves_on_a_grid(curve, relation)
    if m == 1 and not field.names:
        return _solves_rationally(field, curve, relation)
    ring = field.ring("P__", "X__", "Y__")
    p, x, y = ring.gens()[:3]
    f = field.flat({(i, 0, j): c for (i, j), c in curve.items()}, ["P__", "X__", "Y__"])
    q = field.flat({(0, i, j): c for (i, j), c in relation.items()}, ["P__", "X__", "Y__"])
    residual = substitute_fraction(f, p, -q.derivative(x), q.derivative(y))
    if field.modulus is None:
        return bool(residual // q * q == residual)
    if is_multiple_over_numbers(residual, q, convert(field.relation(), ring)):
        return True
    return not field.terms(pseudo_remainder(residual, q, x)[0], ["X__", "Y__"])
