r"""
A readable choice of the constant in a general solution.

The constant is defined up to a Moebius map. At a few of its values a coefficient of the solution
vanishes; the solution is sparsest when two of those are `0` and `\infty`. The remaining scale is
chosen to make the formula short.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import permutations

from sage_aode.algebra.factoring.bivariate import degrees, from_rows, rows_of, swapped
from sage_aode.algebra.polynomials import Element, Terms, Univariate
from sage_aode.algebra.printing import PLAIN
from sage_aode.engines.pencils import Pencil

_POINTS = 6  # special values tried
_SCALES = 8  # tried for each form; it only decides how short the result is


def _rows(pencil: Pencil, side: Terms) -> list[Univariate]:
    """Return the coefficients of the powers of `x`, as polynomials in the constant."""
    return rows_of(swapped(side), pencil.base.line)


def _composed(pencil: Pencil, top: Sequence[Element], bottom: Sequence[Element]) -> Pencil:
    """Return the pencil with a Moebius function, given by two linear forms, for its constant."""
    line = pencil.base.line
    n = max(degrees(pencil.top)[0], degrees(pencil.bottom)[0])
    powers = [line(list(top)) ** k * line(list(bottom)) ** (n - k) for k in range(n + 1)]

    def moved(side: Terms) -> Terms:
        rows = [
            sum((c * f for c, f in zip(row.list(), powers)), line.zero())
            for row in _rows(pencil, side)
        ]
        return swapped(from_rows(rows))

    return replace(pencil, top=moved(pencil.top), bottom=moved(pencil.bottom))


def _special_values(pencil: Pencil) -> list[tuple[Element, Element]]:
    """Return projective values of the constant, those that kill most coefficients first."""
    votes: dict[Element, int] = {}
    for row in (*_rows(pencil, pencil.bottom), *_rows(pencil, pencil.top)):
        values = [-g[0] for g, _ in pencil.base.factors(row) if g.degree() == 1]
        if row.degree() > 1:
            values.append(-row[row.degree() - 1] / (row.degree() * row.leading_coefficient()))
        for value in values:
            votes[value] = votes.get(value, 0) + 1
    best = sorted(votes, key=lambda value: -votes[value])[:_POINTS]
    return [(1, 0), *((value, 1) for value in dict.fromkeys([pencil.base.parent.zero(), *best]))]


def _scales(pencil: Pencil) -> Iterator[Element]:
    """Yield factors for the constant that make two coefficients equal."""
    terms = [
        (e[0], c)
        for side in (pencil.bottom, pencil.top)
        for e, c in sorted(side.items(), reverse=True)
    ]
    yield pencil.base.parent.one()
    for (i, a), (j, b) in permutations(terms[:3] + terms[-3:] + terms[len(pencil.bottom) :][:2], 2):
        if j == i + 1:
            yield a / b
        elif j == i + 2 and (root := pencil.base.sqrt(a / b) or pencil.base.sqrt(-a / b)):
            yield root


def _length(pencil: Pencil) -> tuple[int, int, str]:
    text = PLAIN.fraction(*pencil.flat())
    return len(text), text.count("-"), text


def tidy(pencil: Pencil) -> Pencil:
    """Return the same family of functions, with a constant that makes its formula short."""
    moved = [
        _composed(pencil, (zero[0], pole[0]), (zero[1], pole[1]))
        for pole, zero in permutations(_special_values(pencil), 2)
    ]
    fewest = min(len(p.top) + len(p.bottom) for p in moved)
    sparse = sorted((p for p in moved if len(p.top) + len(p.bottom) == fewest), key=_length)[:4]
    scaled = [
        _composed(p, (0, sign * factor), (1,))
        for p in sparse
        for factor in list(dict.fromkeys(_scales(p)))[:_SCALES]
        for sign in (1, -1)
    ]
    return min(scaled, key=_length)
