r"""
The proof that a curve `Q(x, y) = 0` solves `F(y, y') = 0`.

In general `y' = -Q_x/Q_y` is substituted, and the result divided by `Q`. For dense polynomials over
the rationals that is slow. There the resultant `R` in `x` of `Q` and `Q_x + p Q_y` is compared with
`F` instead. It has degree `n = \deg_x Q` in `p`, and at most `2 n \deg_y Q` in `y`. So its exact
values on a grid of that size prove `R = c(y) F`, and then every slope of `Q` is a root of `F`.
"""

from __future__ import annotations

from sage.arith.functions import LCM_list
from sage.arith.misc import gcd
from sage.rings.integer import GCD_list
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from sage_aode.algebra.bivariate import VARIABLES, degrees, fibre, from_rows, rows_of, swapped
from sage_aode.algebra.fields import Field
from sage_aode.algebra.polynomials import (
    Element,
    Terms,
    Univariate,
    convert,
    evaluate,
    is_multiple_over_numbers,
    substitute_fraction,
)
from sage_aode.algebra.subresultants import pseudo_remainder
from sage_aode.control import checkpoint

_DENSE = 4  # points of the grid for each term of the equation
_LARGE = 100  # terms


def _whole_rows(terms: Terms) -> list[Univariate]:
    """Return the rows of the primitive multiple with whole numbers."""
    content = QQ(GCD_list([c.numerator() for c in terms.values()]))
    content /= LCM_list([c.denominator() for c in terms.values()])
    return rows_of({e: c / content for e, c in terms.items()}, ZZ["y"])


def _shifted_short(rows: list[Univariate]) -> list[Univariate]:
    """Return the rows of `Q(x + s, y)`, for an `s` that may make the numbers much shorter.

    The canonical shift brings in the `n`-th power of a denominator. If some shift has a primitive
    first row and whole numbers, its second row gives `n s` up to an integer.
    """
    n, content = len(rows) - 1, rows[-1].content()
    common, weighted = ZZ.zero(), QQ.zero()
    for a, b in zip(rows[-1] // content, rows[-2].padded_list(rows[-1].degree() + 1)):
        common, u, v = common.xgcd(a)
        weighted = u * weighted + v * b / content
    line, by_y = QQ["x"], [[row[j] for row in rows] for j in range(max(map(len, map(list, rows))))]
    sample = line([*map(sum, zip(*by_y))])

    def size(s: Element) -> int:
        moved = sample(line([s, 1])).numerator()
        return int(sum(c.nbits() for c in moved // moved.content()))

    shifts = ((k + weighted.floor() - weighted) / n for k in range(-n, n + 1))
    best = line([min([0, *shifts], key=size), 1]) if sample else line.gen()
    return _whole_rows(swapped(from_rows([line(column)(best) for column in by_y])))


def _solves_on_a_grid(curve: Terms, relation: Terms) -> bool:
    (n, d), f, q = degrees(relation), _whole_rows(curve), _shifted_short(_whole_rows(relation))
    count, slopes, line = 2 * n * d + 1, range(-(n // 2), n - n // 2 + 1), ZZ["x"]
    first, by_y, factors = -(count // 2), [row.derivative() for row in q], []
    while poles := [y for y in range(first, first + count) if not q[-1](y)]:
        first = poles[-1] + 1
    for y in map(ZZ, range(first, first + count)):
        checkpoint()
        equation, g, h = (line([row(y) for row in rows]) for rows in (f, q, by_y))
        by_x, lead = g.derivative(), g.leading_coefficient()
        tangents = (by_x + p * h for p in slopes)
        values = [g.resultant(t) * lead ** (n - t.degree()) if t else 0 for t in tangents]
        expected = [equation(p) for p in slopes]
        factor = next((a // b for a, b in zip(values, expected) if b), None)
        if factor is None or values != [factor * b for b in expected]:
            return False
        factors.append(factor)
    if not any(factors):
        return False
    for _ in range(count - degrees(curve)[1]):  # c must be a polynomial of a lower degree
        factors = [b - a for a, b in zip(factors, factors[1:])]
    return not any(factors)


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
