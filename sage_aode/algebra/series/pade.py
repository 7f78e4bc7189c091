r"""
Hermite-Pade approximation by an order basis, for :func:`~sage_aode.algebra.series.guessing.guess`.

The vectors `(q_0, \ldots, q_n)` of polynomials with `\sum q_i f_i = O(t^\sigma)` form a module.
Raising `\sigma` by one, always pivoting on the row of least degree, keeps a row-reduced basis of
it (B. Beckermann and G. Labahn, *A uniform approach for the fast computation of matrix-type Pade
approximants*). So no vector in the module has a smaller degree than the smallest row. The cost
is quadratic in the precision, where the rank of the linear system is cubic.

Sage's ``minimal_approximant_basis`` works entry by entry; here each row is packed into one
polynomial. For 2 to 13 series modulo a prime, Sage takes 1.1 to 1.6 times as long, and for two over
`\QQ(a)` three times. There its matrices also load the symbolic ring.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from sage_aode.algebra.polynomials import Univariate
from sage_aode.control import checkpoint


@dataclass
class _Row:
    """A vector of the basis, with its degree and with what it leaves of the series."""

    degree: int
    residual: Univariate  # divided by the power of t that is done
    packed: Univariate  # its coefficient at i + size*k is that of t^k in q_i


def approximant(
    series: Sequence[Univariate], precision: int, bound: int
) -> list[Univariate] | None:
    r"""
    Return a least-degree linear relation modulo `t^{precision}`; ``None`` if above ``bound``.

    EXAMPLES::

        sage: from sage_aode.algebra.series.pade import approximant
        sage: R.<t> = QQ[]
        sage: p, q = approximant([R(1), R([1, 1, 2, 3, 5, 8, 13])], 7, 2)
        sage: -p/q
        -1/(t^2 + t - 1)
        sage: approximant([R(1), R([1, 1, 2, 3, 5, 8, 14])], 7, 2) is None
        True
    """
    line, size = series[0].parent(), len(series)
    rows = [_Row(0, f.truncate(precision), line.one().shift(i)) for i, f in enumerate(series)]
    for done in range(precision):
        checkpoint()
        active = [row for row in rows if row.residual[0]]
        pivot = min(active, key=lambda row: row.degree, default=None)
        if pivot is not None:
            unit = ~pivot.residual[0]
            for row in active:
                if row is not pivot:
                    factor = row.residual[0] * unit
                    row.residual -= factor * pivot.residual
                    row.packed -= factor * pivot.packed
            pivot.degree += 1
            pivot.residual = pivot.residual.truncate(precision - done - 1)
            pivot.packed = pivot.packed.shift(size)
        for row in rows:
            if row is not pivot:
                row.residual = row.residual.shift(-1)
        # A row above the bound never again changes a row within it.
        rows = [row for row in rows if row.degree <= bound]
        if not rows:
            return None
    packed = min(rows, key=lambda row: row.degree).packed.list()
    return [line(packed[i::size]) for i in range(size)]
