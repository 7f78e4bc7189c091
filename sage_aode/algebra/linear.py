r"""
Linear algebra that Sage's vector spaces would make slow over our fields.
"""

from __future__ import annotations

from sage.matrix.constructor import matrix

from sage_aode.algebra.polynomials import Element, Ring


def kernel(ring: Ring, rows: list[list[Element]], width: int) -> list[list[Element]]:
    """Return a basis of the solutions of a homogeneous linear system."""
    echelon = matrix(ring, len(rows), width, rows).echelon_form()
    pivots = echelon.pivots()
    basis = []
    for free in (j for j in range(width) if j not in pivots):
        vector = [ring(int(j == free)) for j in range(width)]
        for i, pivot in enumerate(pivots):
            vector[pivot] = -echelon[i, free]
        basis.append(vector)
    return basis
