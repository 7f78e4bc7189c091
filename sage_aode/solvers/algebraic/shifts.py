r"""
The choice among the curves `Q(x + c, y)`.

The canonical one has a trace without a constant term at `y = \infty`. That brings in the `n`-th
power of a denominator, where `n` is the degree in `x`, and long numbers slow down both the lifting
and its proof. So these work on a shift with short whole numbers, if one prime shows that there is
one. A wrong guess at it costs time only.
"""

from __future__ import annotations

from sage.arith.functions import LCM_list
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from sage_aode.algebra.factoring.bivariate import from_rows, monic, rows_of, swapped
from sage_aode.algebra.polynomials import Element, Ring, Terms, Univariate


def shifted(relation: Terms, line: Ring, c: Element) -> Terms:
    """Return the monic `Q(x + c, y)`."""
    moved = line([c, 1])
    return monic(swapped(from_rows([column(moved) for column in rows_of(swapped(relation), line)])))


def canonical(rows: list[Univariate]) -> Terms:
    """Return the canonical shift of the curve with these coefficients of the powers of `x`."""
    c = -(rows[-2] // rows[-1])[0] / (len(rows) - 1)
    return shifted(from_rows(rows), rows[0].parent(), c)


def short_shift(image: Terms, line: Ring) -> Element:
    r"""
    Guess a rational `c` that gives a monic curve short numbers, from its image modulo a prime.

    If the first row is primitive and all are whole, the second gives `n c` up to an integer.

    EXAMPLES::

        sage: from sage_aode.solvers.algebraic.shifts import short_shift
        sage: R = GF(2^61 - 1)["x"]; x = R.gen() - R(1/4)
        sage: f = x^4 + x^3 - 2*x + 5
        sage: short_shift({(k, 0): c for k, c in enumerate(f)}, R)
        1/4
    """
    *_, second, first = rows = rows_of(image, line)
    try:
        pairs = [
            [row[j].rational_reconstruction() for row in (first, second)] for j in first.dict()
        ]
    except ArithmeticError:
        return QQ.zero()
    n, bottom = len(rows) - 1, LCM_list([a.denominator() for a, _ in pairs])
    common, weighted = ZZ.zero(), QQ.zero()
    for a, b in pairs:
        common, u, v = common.xgcd(ZZ(a * bottom))
        weighted = u * weighted + v * b * bottom
    column = line([row[first.degree()] for row in rows]) * bottom
    shifts = ((k + weighted.floor() - weighted) / n for k in range(-n, n + 1))
    size, c = min((abs(column(line.base_ring()(c)).lift_centered()), c) for c in shifts)
    return c if size**2 < line.base_ring().order() else QQ.zero()
