r"""
Homogeneous linear systems over any of our fields.

Over ``QQ`` Sage eliminates, and modulo a prime PARI does, since Sage is fast only below `2^{23}`.
Sage's matrices over other fields import the symbolic ring and pivot without regard to size, so
those systems are solved here, row by row.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.libs.pari import pari
from sage.matrix.constructor import matrix
from sage.rings.finite_rings.finite_field_prime_modn import FiniteField_prime_modn
from sage.rings.rational_field import QQ

from sage_aode.algebra.polynomials import Element, Ring
from sage_aode.control import checkpoint

Row = dict[int, Element]


def _subtract(row: Row, factor: Element, other: Row) -> None:
    checkpoint()
    for j, c in other.items():
        if value := row.get(j, 0) - factor * c:
            row[j] = value
        else:
            del row[j]


def _modular_echelon(ring: Ring, rows: Sequence[Sequence[Element]], width: int) -> dict[int, Row]:
    """Divide independent rows by an invertible block, and then move the pivots to the left.

    PARI's block need not be in the leftmost independent columns. It mostly is, and then the second
    step has nothing to subtract.
    """
    entries = [c if type(c) is int else int(ring(c)) for row in rows for c in row]
    whole = pari.matrix(len(rows), width, entries) * pari(1).Mod(ring.order())
    independent, pivots = whole.matindexrank()
    if not len(pivots):
        return {}
    block = whole.vecextract(independent, pivots)
    form = (
        block.matsolve(whole.vecextract(independent, list(range(1, width + 1))))
        .lift()
        .mattranspose()
    )
    return _row_by_row(ring, [[int(c) for c in row] for row in form])


def echelon(ring: Ring, rows: Sequence[Sequence[Element]], width: int) -> dict[int, Row]:
    """Return the nonzero entries of the reduced row echelon form, by pivot."""
    checkpoint()
    if ring is QQ:
        form = matrix(QQ, len(rows), width, [list(row) for row in rows]).echelon_form()
        return {pivot: form[i].dict() for i, pivot in enumerate(form.pivots())}
    if isinstance(ring, FiniteField_prime_modn) and len(rows) * width:
        return _modular_echelon(ring, rows, width)
    return _row_by_row(ring, rows)


def _row_by_row(ring: Ring, rows: Sequence[Sequence[Element]]) -> dict[int, Row]:
    reduced: dict[int, Row] = {}
    for row in sorted(({j: ring(c) for j, c in enumerate(r) if c} for r in rows), key=len):
        for pivot in row.keys() & reduced.keys():
            _subtract(row, row[pivot], reduced[pivot])
        if row:
            pivot = min(row)
            unit = ~row[pivot]
            row = {j: c * unit for j, c in row.items()}
            for other in reduced.values():
                if pivot in other:
                    _subtract(other, other[pivot], row)
            reduced[pivot] = row
    return dict(sorted(reduced.items()))


def kernel(ring: Ring, rows: Sequence[Sequence[Element]], width: int) -> list[list[Element]]:
    """Return a basis of the solutions; each has a 1 at a position where the others have 0."""
    reduced, basis = echelon(ring, rows, width), []
    for free in (j for j in range(width) if j not in reduced):
        vector = [ring(int(j == free)) for j in range(width)]
        for pivot, row in reduced.items():
            vector[pivot] = -row.get(free, ring.zero())
        basis.append(vector)
    return basis


def first_relation(residues: Ring, columns: Sequence[Any]) -> list[Element] | None:
    """Return the relation among PARI's columns modulo a prime that ends earliest, up to its end."""
    checkpoint()
    by_end: dict[int, Any] = {}  # a basis of monic polynomials with distinct degrees
    for vector in pari.matconcat(list(columns)).matker():
        relation = vector.Polrev()
        while (end := int(relation.poldegree())) in by_end:
            relation -= relation.pollead() * by_end[end]
        by_end[end] = relation / relation.pollead()
    if not by_end:
        return None
    return [residues(int(c)) for c in by_end[min(by_end)].lift().Vecrev()]
