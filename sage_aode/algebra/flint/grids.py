r"""
Interpolation of a polynomial over the integers, given linear bounds on its exponents.

Such a support is a lower set: with an exponent it has all smaller ones. The exponents themselves,
shifted, then serve as the points, and Newton's divided differences along one axis after the other
give the coefficients, with no linear system and no fraction.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import factorial
from typing import Any

from sage_aode.control import checkpoint

Exponents = tuple[int, ...]
Bound = tuple[Sequence[int], int]  # weights, and the largest weighted degree


def lower_set(bounds: Sequence[Bound], head: Exponents = ()) -> Iterator[Exponents]:
    """Yield the exponents within some bounds, in lexicographic order."""
    i = len(head)
    if i == len(bounds[0][0]):
        yield head
        return
    for k in range(min(most // weights[i] for weights, most in bounds if weights[i]) + 1):
        yield from lower_set([(w, most - k * w[i]) for w, most in bounds], (*head, k))


def _lines(values: dict[Exponents, Any], axis: int) -> Iterator[list[Exponents]]:
    lines: dict[Exponents, list[Exponents]] = {}
    for e in values:
        lines.setdefault((*e[:axis], *e[axis + 1 :]), []).append(e)
    for line in lines.values():
        checkpoint()
        yield line


def interpolated(values: dict[Exponents, Any], corner: Sequence[int]) -> dict[Exponents, Any]:
    r"""
    Turn the values at ``corner`` plus the members of a lower set into coefficients, in place.

    The values may be integers or FLINT's polynomials over them.

    EXAMPLES::

        sage: from sage_aode.algebra.flint.grids import interpolated, lower_set
        sage: values = {(i, j): (i + 5)^2 - 7*(j - 1) for i, j in lower_set([((1, 2), 2)])}
        sage: interpolated(values, (5, -1))
        {(0, 0): 0, (0, 1): -7, (1, 0): 0, (2, 0): 1}
    """
    for axis in range(len(corner)):
        for line in _lines(values, axis):
            row = [values[e] for e in line]
            for k, e in enumerate(line):
                values[e] = row[0] // factorial(k)
                row = [b - a for a, b in zip(row, row[1:])]
    for axis, start in enumerate(corner):
        for line in _lines(values, axis):
            row = []
            for k, e in reversed([*enumerate(line)]):
                row = [values[e], *row]
                for i in range(len(row) - 1):
                    row[i] -= row[i + 1] * (start + k)
            values.update(zip(line, row))
    return values
