r"""
The characteristic polynomial of a matrix of rational functions, by interpolation.

It needs a common denominator of the coefficients, and bounds on their degrees. A determinant's
pole along a divisor, and its degree for any weights, is at most that of the heaviest permutation.
That is a proof, and where nothing cancels it is sharp. The determinant on a random curve modulo a
prime shows the true values, but only almost surely.
"""

from __future__ import annotations

import logging
import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count, islice
from math import prod
from typing import Any

from sage_aode.algebra.flint.assignment import heaviest_assignment
from sage_aode.algebra.flint.fibres import Multiplication
from sage_aode.algebra.flint.grids import Bound, Exponents, interpolated, lower_set
from sage_aode.algebra.flint.loading import library
from sage_aode.algebra.flint.sparse import Sparse
from sage_aode.control import checkpoint, report

logger = logging.getLogger(__name__)
_PRIME = 2**61 - 1  # fits a machine word, and makes an unlucky curve rare
Weights = Sequence[int]


@dataclass(frozen=True)
class Support:
    """A multiple of the denominator, and bounds on the coefficients once they have that factor."""

    denominator: Sparse
    bounds: Sequence[Bound]

    def size(self, limit: int) -> int:
        """Return the number of points to evaluate at, or a limit if that is less."""
        return sum(1 for _ in islice(lower_set(self.bounds), limit))


def _degree(terms: Sequence[Exponents], weights: Weights) -> int:
    return max(sum(k * w for k, w in zip(e, weights)) for e in terms)


def _determinant(rows: list[list[Any]]) -> Any:
    """Expand a matrix of polynomials by Bareiss's steps; its leading minors must not be zero."""
    previous = 1
    while len(rows) > 1:
        checkpoint()
        (pivot, *head), *rest = rows
        rows = [
            [(pivot * b - row[0] * a) // previous for a, b in zip(head, row[1:])] for row in rest
        ]
        previous = pivot
    return rows[0][0]


class Characteristic:
    r"""
    The characteristic polynomial of a matrix whose entries have some variables.

    EXAMPLES::

        sage: from sage_aode.algebra.flint.characteristic import Characteristic
        sage: from sage_aode.algebra.flint.fibres import Multiplication
        sage: from sage_aode.algebra.flint.sparse import Sparse
        sage: a, b = map(Sparse.variable, "ab")
        sage: found = Characteristic(Multiplication([[a, b], [a*b, a*0]], a), "ab")
        sage: found.polynomial(found.proved_support([(1, 1)]), "z")
        a*z^2 - a*z - b^2
    """

    def __init__(self, matrix: Multiplication, names: Sequence[str]) -> None:
        self.matrix, self.names, self.size = matrix, tuple(names), len(matrix.rows)
        self._divisors = matrix.bottom.factors()
        self._entries = [[dict(c.terms(names)) for c in row] for row in matrix.rows]
        self._bottom = dict(matrix.bottom.terms(names))

    def _support(self, poles: Sequence[int], degrees: Mapping[Weights, int]) -> Support:
        powers = (f**e for f, e in zip(self._divisors, poles))
        denominator = prod(powers, start=Sparse.constant(1))
        terms = [e for e, _ in denominator.terms(self.names)]
        return Support(denominator, [(w, d + _degree(terms, w)) for w, d in degrees.items()])

    def _heaviest(self, order: Callable[[int, int], int]) -> int:
        """Bound the determinant's order, given those of the entries; the diagonal has 0 too."""
        weights = [
            {j: order(i, j) for j, c in enumerate(row) if c} for i, row in enumerate(self._entries)
        ]
        for i, row in enumerate(weights):
            row[i] = max(0, row.get(i, 0))
        return sum(weights[i][j] for j, i in (heaviest_assignment(weights) or {}).items())

    def proved_support(self, weights: Sequence[Weights]) -> Support:
        """Return the support that the entries allow."""
        rows, bottom = self.matrix.rows, self.matrix.bottom

        def pole(f: Sparse) -> int:
            below = bottom.multiplicity(f)
            return self._heaviest(lambda i, j: below - rows[i][j].multiplicity(f))

        def degree(w: Weights) -> int:
            below = _degree([*self._bottom], w)
            return self._heaviest(lambda i, j: _degree([*self._entries[i][j]], w) - below)

        return self._support([*map(pole, self._divisors)], {w: degree(w) for w in weights})

    def _on_curve(self, weights: Weights, draws: random.Random) -> tuple[Any, Any, list[Any]]:
        """Return a random value of the polynomial on a random curve, as a fraction."""
        line = library().nmod_poly
        curve = [line([draws.randrange(_PRIME) for _ in range(w + 1)], _PRIME) for w in weights]
        monomials: dict[Exponents, Any] = {}

        def value(terms: Mapping[Exponents, Any]) -> Any:
            for e in terms.keys() - monomials.keys():
                monomials[e] = prod(c**k for c, k in zip(curve, e))
            return sum((monomials[e] * c for e, c in terms.items()), line([], _PRIME))

        bottom, shift = value(self._bottom), draws.randrange(_PRIME)
        rows = [[*map(value, row)] for row in self._entries]
        for i, row in enumerate(rows):
            row[i] -= bottom * shift
        divisors = [value(dict(f.terms(self.names))) for f in self._divisors]
        return _determinant(rows), bottom**self.size, divisors

    def likely_support(self, weights: Sequence[Weights], seed: int) -> Support:
        """Return the support that random curves show."""
        draws, degrees, poles = random.Random(seed), {}, []
        for w in weights:
            top, bottom, _ = self._on_curve(w, draws)
            degrees[w] = top.degree() - bottom.degree()
        top, bottom, divisors = self._on_curve([1] * len(self.names), draws)
        bottom //= bottom.gcd(top)
        for f in divisors:
            poles.append(next(k for k in count() if bottom % f ** (k + 1)))
        return self._support(poles, degrees)

    def _matrices(self, points: Sequence[Exponents], corner: Sequence[int]) -> Iterator[Any]:
        """Yield the numerator's values at points in lexicographic order, shifted by a corner."""
        matrix, flat = library().fmpz_mat, [c for row in self._entries for c in row]
        whole = {
            e: matrix(self.size, self.size, [c.get(e, 0) for c in flat]) for e in set().union(*flat)
        }
        stack, last = [whole], Exponents()  # the polynomial with values for the first variables
        for point in points:
            same = next((i for i, (a, b) in enumerate(zip(point, last)) if a != b), 0)
            del stack[same + 1 :]
            for i in range(same, len(point)):
                value, lower = point[i] + corner[i], dict[Exponents, Any]()
                for e, c in stack[-1].items():
                    term = c * value ** e[0] if e[0] else c
                    lower[e[1:]] = lower[e[1:]] + term if e[1:] in lower else term
                stack.append(lower)
            last = point
            yield stack[-1][()]

    def _corner(self, points: Sequence[Exponents]) -> tuple[list[int], list[int]]:
        """Return a shift of the points near 0 that avoids the poles, and the denominators there."""
        corner = [-(max(column) // 3) for column in zip(*points)]
        for attempt in count(1):
            values = [self.matrix.bottom.value(self._named(point, corner)) for point in points]
            if all(values):
                return corner, values
            draws = random.Random(attempt)
            corner = [draws.randrange(40 * 2**attempt) for _ in corner]
        raise AssertionError("a polynomial does not vanish everywhere")

    def _named(self, point: Exponents, corner: Sequence[int]) -> dict[str, int]:
        return {name: k + start for name, k, start in zip(self.names, point, corner)}

    def polynomial(self, support: Support, name: str) -> Sparse:
        """Return the polynomial in a new variable, up to a number, if it has this support."""
        points, flint = [*lower_set(support.bounds)], library()
        corner, bottoms = self._corner(points)
        number, values = self.matrix.bottom.raw.content() ** self.size, {}
        for i, (point, matrix) in enumerate(zip(points, self._matrices(points, corner))):
            checkpoint()
            if i % 500 == 0:
                report(logger, "interpolating, at point %d of %d", i + 1, len(points))
            factor = number * support.denominator.value(self._named(point, corner))
            scaled = matrix.charpoly()(flint.fmpz_poly([0, bottoms[i]])) * factor
            values[point] = scaled // bottoms[i] ** self.size
        terms = {
            (*e, k): c
            for e, row in interpolated(values, corner).items()
            for k, c in enumerate(row.coeffs())
            if c
        }
        return Sparse.of_terms([*self.names, name], terms).normalized()
