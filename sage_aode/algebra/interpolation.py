r"""
Recovering a vector of polynomials, known up to a factor, from its images modulo primes.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count, islice, product
from math import prod

from sage.arith.misc import crt
from sage.rings.integer_ring import ZZ

from sage_aode.algebra.linear import echelon, kernel
from sage_aode.algebra.polynomials import Element, Ring, Terms

_SAFETY_BITS = 20  # a fraction this much smaller than the modulus is worth an exact test
_SPARE_POINTS = 3


class Lifter:
    """Chinese remaindering, kept apart by support, so that an unlucky prime spoils nothing."""

    def __init__(self) -> None:
        self._known: dict[frozenset[tuple[int, ...]], tuple[Element, Terms]] = {}

    def candidate(self, image: Terms, prime: Element) -> Terms:
        """Add an image, and return the rational terms if they look settled; else nothing."""
        start = ZZ.one(), dict.fromkeys(image, ZZ.zero())
        modulus, residues = self._known.get(frozenset(image), start)
        residues = {e: crt(ZZ(residues[e]), ZZ(c), modulus, prime) for e, c in image.items()}
        modulus *= prime
        self._known[frozenset(image)] = modulus, residues
        try:
            lifted = {e: c.rational_reconstruction(modulus) for e, c in residues.items()}
        except (ArithmeticError, ValueError):
            return {}
        sizes = (abs(c.numerator()) * c.denominator() for c in lifted.values())
        return lifted if max(sizes) << _SAFETY_BITS < modulus else {}


def interpolate(
    residues: Ring,
    variables: int,
    samples: Iterator[tuple[Sequence[Element], Terms]],
) -> Terms:
    """Return monic polynomial terms that are proportional to the samples at their points.

    The keys of a sample are followed by the exponents of the variables. One combination of the
    entries is fitted by a fraction of growing total degree, which gives the common denominator.
    The result is a candidate only; it is empty if the samples run out or contradict each other.
    """
    points: list[tuple[Sequence[Element], Terms]] = []
    for degree in count():
        monomials = [e for e in product(range(degree + 1), repeat=variables) if sum(e) <= degree]
        size = len(monomials)
        points += islice(samples, 2 * size + _SPARE_POINTS - len(points))
        if len(points) < 2 * size + _SPARE_POINTS:
            return {}
        keys = sorted(points[0][1])
        rows = [[prod(v**k for v, k in zip(at, e)) for e in monomials] for at, _ in points]
        mixed = [
            residues["T__"]([terms.get(e, 0) for e in keys])(2**31 + 11) for _, terms in points
        ]
        fits = kernel(
            residues, [[*row, *(m * c for c in row)] for row, m in zip(rows, mixed)], 2 * size
        )
        if fits:
            break
    weights = [sum(a * b for a, b in zip(fits[0][size:], row)) for row in rows]
    system = [
        [*row, *(w * terms.get(e, 0) for e in keys)]
        for row, w, (_, terms) in zip(rows, weights, points)
    ]
    solved = echelon(residues, system[: size + _SPARE_POINTS], size + len(keys))
    if list(solved) != list(range(size)):
        return {}
    found = {
        (*keys[j - size], *monomials[i]): c
        for i, row in solved.items()
        for j, c in row.items()
        if j >= size
    }
    return {e: c / found[max(found)] for e, c in found.items()}
