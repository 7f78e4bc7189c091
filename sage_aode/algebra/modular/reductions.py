r"""
Reduction of a finitely generated field modulo a prime.

A reduction sends each transcendental to a residue and each algebraic generator to a simple
root of its minimal polynomial, so it extends to a place of the field. Ranks, degrees and
irreducibility can only get worse under a place, which is what makes modular tests proofs.
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Mapping

from sage.arith.misc import previous_prime
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.rational_field import QQ

from sage_aode.algebra.fields import Field
from sage_aode.algebra.polynomials import Element, Polynomial, Terms, Univariate

LARGE = 2**62  # FLINT's word-size polynomials
SMALL = 2**29  # Singular's factorization
_UNDEFINED = (ZeroDivisionError, ValueError, TypeError)  # Sage's ways to refuse a denominator


def primes(below: int) -> Iterator[int]:
    """Yield the primes below a bound, largest first."""
    while True:
        below = int(previous_prime(below))
        yield below


class Reduction:
    """A place of ``field`` with values in a prime field; it raises where it is undefined.

    The transcendentals at the positions in ``fixed`` have those values.
    """

    def __init__(
        self, field: Field, prime: int, seed: int = 0, fixed: Mapping[int, Element] | None = None
    ) -> None:
        self.field = field
        self.residues = GF(prime, proof=False)
        self.line = self.residues["T__"]
        self._random = random.Random(prime + (seed << 64))
        self.values = [(fixed or {}).get(i, self.random_residue()) for i in range(len(field.names))]
        if field.numbers is not QQ:
            self._number = self._root(self.line(field.numbers.polynomial().list()))
        if field.modulus is not None:
            self._generator = self._root(self.line([self._of_base(c) for c in field.modulus]))

    def random_residue(self) -> Element:
        """Return the next residue of a sequence that depends only on the prime and the seed."""
        return self.residues(self._random.randrange(int(self.residues.order())))

    def _root(self, f: Univariate) -> Element:
        roots = simple_roots(f)
        if not roots:
            raise ZeroDivisionError("no simple root modulo this prime")
        return roots[0]

    def _of_number(self, number: Element) -> Element:
        if self.field.numbers is QQ:
            top, bottom = QQ(number).as_integer_ratio()  # integers convert much faster
            return self.residues(top) if bottom == 1 else self.residues(top) / bottom
        return self.line(number.list())(self._number)

    def _of_base(self, c: Element) -> Element:
        if not self.field.names:
            return self._of_number(c)
        top, bottom = self._of_polynomial(c.numerator()), c.denominator()
        return top if bottom.is_one() else top / self._of_polynomial(bottom)

    def _of_polynomial(self, f: Polynomial) -> Element:
        total = self.residues.zero()
        for exponents, number in f.dict().items():
            term = self._of_number(number)
            for i, k in exponents.sparse_iter():
                term *= self.values[i] ** k
            total += term
        return total

    def __call__(self, element: Element) -> Element:
        if self.field.modulus is None:
            return self._of_base(element)
        return self.line([self._of_base(c) for c in element.list()])(self._generator)

    def image(self, terms: Terms) -> Terms | None:
        """Return the reduced polynomial, unless a coefficient becomes zero or infinite."""
        try:
            image = {e: self(c) for e, c in terms.items()}
        except _UNDEFINED:
            return None
        return image if all(image.values()) else None


def simple_roots(f: Univariate) -> list[Element]:
    """Return the simple roots of a polynomial over a prime field, in increasing order."""
    return sorted((root for root, e in f.roots() if e == 1), key=int) if f.degree() > 0 else []


def reductions(field: Field, terms: Terms, below: int) -> Iterator[tuple[Reduction, Terms]]:
    """Yield places of ``field`` at which no coefficient is zero or infinite, with the images."""
    for prime in primes(below):
        try:
            reduction = Reduction(field, prime)
        except _UNDEFINED:
            continue
        if image := reduction.image(terms):
            yield reduction, image
