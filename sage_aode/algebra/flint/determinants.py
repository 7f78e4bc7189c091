r"""
Resultants of :class:`~sage_aode.algebra.flint.sparse.Sparse` polynomials, without their content.

With many variables a product costs far less than a division, and a subresultant chain spends its
time on dividing. So Bezout's matrix is expanded by minors, where each product has a small factor.

Most of a resultant is content, which comes from common roots at the poles of the eliminated
variable's value. That part is taken out before it is multiplied up. One such pole is at infinity,
and a shift moves another to 0. A scaling of the variable then clears what the Newton polygons
show, and the higher polynomial is shortened from either end.
"""

from __future__ import annotations

from collections.abc import Sequence

from sage_aode.algebra.flint.ratios import Ratio, substituted
from sage_aode.algebra.flint.sparse import Sparse, gcd_all, together

Row = list[Sparse]
_ROWS = 12  # an expansion has 2^n minors
_FACTORED = 2000  # terms of a coefficient whose factors are worth having


def _primitive(row: Sequence[Sparse], kept: str) -> Row:
    """Return polynomials without their common factors, but for those with a variable."""
    common = gcd_all(row)
    if common.degree(kept):
        common = gcd_all(common.coefficients(kept))
    return [c / common for c in row] if common else list(row)


def _shifted(f: Sparse, g: Sparse, name: str, kept: str) -> list[Sparse]:
    """Move the highest rational pole of ``kept`` to 0."""
    initial = g.coefficients(kept)[-1]
    if initial.degree(name) and len(initial) <= _FACTORED:
        linear = [h for h in initial.factors() if h.degree(name) == 1]
        if linear and (pole := max(linear, key=initial.multiplicity)) != Sparse.variable(name):
            low, high = pole.coefficients(name)
            value = Ratio.of(Sparse.variable(name) - low, high)
            return [substituted(h, name, value) for h in (f, g)]
    return [f, g]


def _scaled(f: Row, g: Row, prime: Sparse) -> tuple[Row, Row]:
    """Scale the variable by the power of a prime that leaves the least of it in the resultant."""
    orders = [{i: c.multiplicity(prime) for i, c in enumerate(row) if c} for row in (f, g)]
    m, n, reach = len(f) - 1, len(g) - 1, max(orders[0].values())

    def content(which: int, k: int) -> int:
        return min(e + k * i for i, e in orders[which].items())

    def moved(row: Row, which: int) -> Row:
        powers = (best * i - content(which, best) for i in range(len(row)))
        return [c * prime**e if e >= 0 else c / prime**-e for c, e in zip(row, powers)]

    best = max(
        sorted(range(-reach, reach + 1), key=abs),
        key=lambda k: n * content(0, k) + m * content(1, k) - k * m * n,
    )
    return (moved(f, 0), moved(g, 1)) if best else (f, g)


def _shortened(f: Row, g: Row, kept: str) -> Row:
    """Cancel the first or the last coefficient of ``g``, whichever takes the smaller multiplier."""

    def option(end: int) -> tuple[tuple[int, int], int, Sparse, Sparse]:
        common = f[end].gcd(g[end])
        a, b = f[end] / common, g[end] / common
        return (len(a) * (1 + sum(a.degrees().values())), len(b)), end, a, b

    _, end, a, b = min(option(end) for end in (-1, 0) if f[end])
    padding = [f[0] * 0] * (len(g) - len(f))
    row = [a * c - b * d for c, d in zip(g, padding + f if end else f + padding)]
    return _primitive(row[:-1] if end else row[1:], kept)


def _bezout_matrix(f: Row, g: Row) -> list[Row]:
    """Return a matrix whose determinant is the resultant; ``f`` has no more coefficients."""
    m, n, zero = len(f) - 1, len(g) - 1, f[0] * 0
    rows = [[zero] * k + f + [zero] * (n - m - 1 - k) for k in range(n - m)]
    shifted, row = [zero] * (n - m) + f, [zero] * n
    for k in range(n, n - m, -1):
        row = [c + shifted[k] * g[j] - g[k] * shifted[j] for j, c in enumerate([zero, *row[:-1]])]
        rows.append(row)
    return rows


def determinant(rows: list[Row], kept: str) -> Sparse:
    """Return the determinant, up to factors that are free of a variable."""
    for _ in range(2):
        rows = [_primitive(column, kept) for column in zip(*rows)]
    minors = {0: rows[0][0] ** 0}  # by the set of their columns, as bits
    for row in sorted(rows, key=lambda row: sum(map(len, row))):
        if len(minors) > 1:
            minors = dict(zip(minors, _primitive([*minors.values()], kept)))
        larger: dict[int, Sparse] = {}
        while minors:
            columns, minor = minors.popitem()
            for j, entry in enumerate(row):
                if entry and not columns >> j & 1:
                    odd = bin(columns >> j).count("1") % 2
                    term, key = minor * (-entry if odd else entry), columns | 1 << j
                    larger[key] = larger[key] + term if key in larger else term
        minors = larger
    return next(iter(minors.values()), Sparse.constant(0))


def eliminant(f: Sparse, g: Sparse, name: str, kept: str) -> Sparse:
    r"""
    Return the resultant in a variable of both, up to factors that are free of another.

    The variable ``kept`` must not occur in ``f``.

    EXAMPLES::

        sage: from sage_aode.algebra.flint.determinants import eliminant
        sage: from sage_aode.algebra.flint.sparse import Sparse
        sage: a, t, y = map(Sparse.variable, "aty")
        sage: eliminant(t^2 - a^3, t^3*y - a^4, "t", "y").normalized()
        a*y^2 - 1
    """
    f, g = f.compact(), g.compact()
    for linear, other in ((f, g), (g, f)):
        if linear.degree(name) == 1:
            return substituted(other, name, Ratio.root(linear, name))
    low, high = (
        _primitive(h.coefficients(name), kept) for h in together(_shifted(f, g, name, kept))
    )
    ends = (c for c in (low[0], low[-1]) if 0 < len(c) <= _FACTORED)
    for prime in dict.fromkeys(prime for c in ends for prime in c.factors()):
        low, high = _scaled(low, high, together([prime, low[0]])[0])
    while len(high) > len(low):
        high = _shortened(low, high, kept)
    if len(low) - 1 > _ROWS:
        f, g = (Sparse.of_coefficients(row, name) for row in (low, high))
        return f.resultant(g, name)
    return determinant(_bezout_matrix(*sorted([low, high], key=len)), kept)
