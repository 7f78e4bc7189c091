r"""
A short stretch of a linear recurrence over the rationals, solved in integers.

Late in a series the numbers are long, and the recurrence's own coefficients are short. Each new
term multiplies the common denominator by a short factor, so no gcd of two long numbers is needed.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import perm

from sage.arith.functions import LCM_list
from sage.matrix.constructor import matrix
from sage.rings.integer import GCD_list
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from sage_aode.algebra.polynomials import Element, Univariate

Operator = Mapping[tuple[int, int], Univariate]


def _whole(f: Univariate, bottom: Element, length: int) -> list[Element]:
    return list((f.numerator() * (bottom // f.denominator())).padded_list(length))


def _inverse(rows: Sequence[Sequence[Element]]) -> tuple[Sequence[Sequence[Element]], Element]:
    """Return the inverse of a matrix of integers, over a common denominator."""
    if len(rows) == 1:
        return [[1]], rows[0][0]
    inverse = ~matrix(QQ, rows)
    return (inverse * inverse.denominator()).change_ring(ZZ).rows(), inverse.denominator()


def solved_block(
    operators: Sequence[Operator],
    residuals: Sequence[Univariate],
    powers: Sequence[int],
    length: int,
) -> list[Univariate]:
    r"""
    Return the corrections that cancel some residuals, for ``length`` times.

    In each equation, ``operator[r, i]`` multiplies the `i`-th derivative of correction `r`, whose
    first term has the exponent ``powers[r]``.

    EXAMPLES::

        sage: from sage_aode.engines.blocks import solved_block
        sage: R.<t> = QQ[]
        sage: solved_block([{(0, 1): R(1), (0, 0): -t}], [R(-1)], [1], 4)
        [1/24*t^3 + 1/6*t^2 + 1/2*t + 1]
    """
    short = LCM_list([a.denominator() for operator in operators for a in operator.values()])
    long, scale = LCM_list([f.denominator() for f in residuals]), ZZ.one()
    rows = [{key: _whole(a, short, length) for key, a in each.items()} for each in operators]
    rests = [_whole(f, long, length) for f in residuals]
    found: list[list[Element]] = [[] for _ in powers]  # over long*scale
    for t in range(length):
        sums, pivots = [], []
        for row, rest in zip(rows, rests):
            factors = [[ZZ.zero()] * (t + 1) for _ in powers]
            for (r, i), a in row.items():
                for k in range(t + 1):
                    if a[t - k]:
                        factors[r][k] += a[t - k] * perm(powers[r] + k, i)
            earlier = (a * c for pair in zip(factors, found) for a, c in zip(*pair) if a)
            sums.append(sum(earlier, rest[t] * (short * scale)))
            pivots.append([line[t] for line in factors])
        inverse, bottom = _inverse(pivots)
        tops = [-sum(a * c for a, c in zip(line, sums)) for line in inverse]
        common = GCD_list([bottom, *tops]) * bottom.sign()
        if (step := bottom // common) > 1:
            scale, found = scale * step, [[c * step for c in known] for known in found]
        for known, top in zip(found, tops):
            known.append(top // common)
    line = residuals[0].parent()
    return [line(line.change_ring(ZZ)(known)) * QQ((1, long * scale)) for known in found]
