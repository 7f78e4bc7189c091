r"""
Hermite-Pade approximation by an order basis.

The vectors `(q_0, \ldots, q_n)` of polynomials with `\sum q_i f_i = O(t^\sigma)` form a module.
Raising `\sigma` by one, always pivoting on the row of least degree, keeps a row-reduced basis of
it (B. Beckermann and G. Labahn, *A uniform approach for the fast computation of matrix-type Pade
approximants*). So no vector in the module has a smaller degree than the smallest row. The cost
is quadratic in the precision, where the rank of the linear system is cubic. Sage's
``minimal_approximant_basis`` works entry by entry; here each row is packed into one polynomial.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage_aode.algebra.polynomials import Univariate
from sage_aode.control import checkpoint


def approximant(
    series: Sequence[Univariate], precision: int, bound: int
) -> list[Univariate] | None:
    r"""
    Return a least-degree linear relation modulo `t^{precision}`; ``None`` if above ``bound``.

    EXAMPLES::

        sage: from sage_aode.algebra.pade import approximant
        sage: R.<t> = QQ[]
        sage: p, q = approximant([R(1), R([1, 1, 2, 3, 5, 8, 13])], 7, 2)
        sage: -p/q
        -1/(t^2 + t - 1)
        sage: approximant([R(1), R([1, 1, 2, 3, 5, 8, 14])], 7, 2) is None
        True
    """
    line, size = series[0].parent(), len(series)
    # A row above the bound never again changes a row within it, so it is dropped.
    rows: list[list[Any]] = [
        [0, f.truncate(precision), line.one().shift(i)] for i, f in enumerate(series)
    ]
    for done in range(precision):
        checkpoint()
        active = [row for row in rows if row[1][0]]
        pivot = min(active, key=lambda row: row[0], default=None)
        if pivot is not None:
            unit = ~pivot[1][0]
            for row in active:
                if row is not pivot:
                    factor = row[1][0] * unit
                    row[1] -= factor * pivot[1]
                    row[2] -= factor * pivot[2]
            pivot[:] = pivot[0] + 1, pivot[1].truncate(precision - done - 1), pivot[2].shift(size)
        for row in rows:
            if row is not pivot:
                row[1] = row[1].shift(-1)
        rows = [row for row in rows if row[0] <= bound]
        if not rows:
            return None
    packed = min(rows, key=lambda row: row[0])[2].list()
    return [line(packed[i::size]) for i in range(size)]
