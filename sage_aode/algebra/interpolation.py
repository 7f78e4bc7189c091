r"""
Recovering a vector of polynomials, known up to a factor, from its images modulo primes.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count, islice, product
from math import prod

from sage.arith.misc import crt
from sage.libs.pari import pari
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from sage_aode.algebra.bivariate import monic
from sage_aode.algebra.fields import Field
from sage_aode.algebra.linear import echelon, kernel
from sage_aode.algebra.modular import Reduction
from sage_aode.algebra.polynomials import Element, Ring, Terms, names_in

_SAFETY_BITS = 20  # a vector this much smaller than a random one is worth an exact test
_SPARE_POINTS = 3


def _coordinates(value: Element, basis: Sequence[Element], modulus: Element) -> list[Element]:
    """Return small rational coefficients that combine the basis to the value, or nothing.

    The basis starts with 1. Numerators and common denominator form a short vector of a lattice,
    which a few wrong residues only multiply by their primes.
    """
    size = len(basis) + 1
    lattice = pari.matid(size)
    for j, entry in enumerate([modulus, *(-b for b in basis[1:]), value]):
        lattice[0, j] = entry
    *numerators, denominator = short = [ZZ(c) for c in lattice * lattice.qflll()[0]]
    settled = denominator and max(map(abs, short)) ** size << _SAFETY_BITS + size < modulus
    return [c / denominator for c in numerators] if settled else []


class Lifter:
    """Chinese remaindering for the algebraic numbers in ``field``, from one place of each prime.

    Images are kept apart by their support, so that an unlucky prime spoils nothing.
    """

    def __init__(self, field: Field) -> None:
        self.field = field
        self._numbers = [QQ.one()] if field.numbers is QQ else field.numbers.power_basis()
        ring = field.ring()
        self._basis = [
            field.element(b * ring.gen() ** k) for k in range(field.degree) for b in self._numbers
        ]
        self._known: dict[frozenset[tuple[int, ...]], tuple[Element, list[Element]]] = {}

    @staticmethod
    def serves(field: Field) -> bool:
        """Tell whether the generator of the field is a number."""
        relation = field.relation()
        return relation is None or names_in(relation) == {field.generator}

    def candidate(self, image: Terms, reduction: Reduction, variables: Sequence[str]) -> Terms:
        """Add an image, and return the terms over the field if they look settled; else nothing.

        The keys of the image are the exponents of ``variables``, then of the field's names.
        """
        keys, prime = sorted(image), reduction.residues.order()
        new = [*map(reduction, self._basis), *(image[e] for e in keys)]
        modulus, old = self._known.get(frozenset(keys), (ZZ.one(), [ZZ.zero()] * len(new)))
        residues = [crt(a, ZZ(b), modulus, prime) for a, b in zip(old, new)]
        modulus *= prime
        self._known[frozenset(keys)] = modulus, residues
        size, degree, n = len(self._basis), len(self._numbers), len(variables)
        flat = {}
        for e, value in zip(keys, residues[size:]):
            if not (row := _coordinates(value, residues[:size], modulus)):
                return {}
            for k in range(self.field.degree):
                pairs = zip(row[k * degree :], self._numbers)
                flat[(*e[:n], k, *e[n:])] = sum(c * b for c, b in pairs)
        return self.field.terms(self.field.ring(*variables)(flat), variables)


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
    return monic(found)
