r"""
Recovering a vector of polynomials, known up to a factor, from its images modulo primes.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations_with_replacement, count, islice
from math import prod
from typing import Any

from sage.arith.misc import crt
from sage.libs.pari import pari
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from sage_aode.algebra.factoring.bivariate import monic
from sage_aode.algebra.fields import Field
from sage_aode.algebra.linear import echelon, kernel
from sage_aode.algebra.modular.reductions import Reduction
from sage_aode.algebra.polynomials import Element, Ring, Terms, names_in

_SAFETY_BITS = 20  # a vector this much smaller than a random one is worth an exact test
_SPARE_POINTS = 3  # beyond the unknowns, so that a relation by chance is unlikely
_DENSE = 2  # variables that are interpolated at once

Monomials = Sequence[tuple[int, ...]]
Samples = Iterator[tuple[Sequence[Element], Terms]]  # points, each with terms up to a factor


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
        self._degree = field.degree if self.serves(field) else 1
        self._basis = [
            field.element(b * ring.gen() ** k) for k in range(self._degree) for b in self._numbers
        ]
        self._known: dict[frozenset[tuple[int, ...]], tuple[Element, list[Element]]] = {}

    @staticmethod
    def serves(field: Field) -> bool:
        """Tell whether the generator of the field is a number."""
        relation = field.relation()
        return relation is None or names_in(relation) == {field.generator}

    def candidate(self, image: Terms, reduction: Reduction, variables: Sequence[str]) -> Terms:
        """Add an image, and return the terms over the field if they look settled; else nothing.

        The keys of the image are the exponents of ``variables``, then of the generator unless it
        is a number, then of the field's names.
        """
        keys, prime = sorted(image), reduction.residues.order()
        new = [*map(reduction, self._basis), *(image[e] for e in keys)]
        modulus, old = self._known.get(frozenset(keys), (ZZ.one(), [ZZ.zero()] * len(new)))
        residues = [crt(a, ZZ(b), modulus, prime) for a, b in zip(old, new)]
        modulus *= prime
        self._known[frozenset(keys)] = modulus, residues
        size, degree, n = len(self._basis), len(self._numbers), len(variables)
        flat, numeric = {}, self._degree == self.field.degree
        for e, value in zip(keys, residues[size:]):
            if not (row := _coordinates(value, residues[:size], modulus)):
                return {}
            for k in range(self._degree):
                pairs = zip(row[k * degree :], self._numbers)
                flat[(*e[:n], k, *e[n:]) if numeric else e] = sum(c * b for c, b in pairs)
        return self.field.terms(self.field.ring(*variables)(flat), variables)


def _monomials(variables: int, degree: int) -> list[tuple[int, ...]]:
    """Return the exponents up to a total degree."""
    choices = combinations_with_replacement(range(variables + 1), degree)
    return sorted(tuple(map(choice.count, range(variables))) for choice in choices)


class _Points:
    """The samples drawn so far."""

    def __init__(self, residues: Ring, samples: Samples) -> None:
        self.residues, self.samples = residues, samples
        self.places: list[list[int]] = []
        self.values: list[Terms] = []

    def draw(self, unknowns: int) -> bool:
        """Tell whether there are enough samples for a linear system."""
        for at, terms in islice(self.samples, max(unknowns + _SPARE_POINTS - len(self.places), 0)):
            self.places.append([int(v) for v in at])
            self.values.append(terms)
        return len(self.places) >= unknowns + _SPARE_POINTS

    def rows(self, monomials: Monomials, unknowns: int) -> list[list[int]]:
        """Return the values of the monomials, at enough points for so many unknowns."""
        prime, places = int(self.residues.order()), self.places[: unknowns + _SPARE_POINTS]
        return [[prod(map(pow, at, e)) % prime for e in monomials] for at in places]

    def denominator(self, top: Monomials, bottom: Monomials, values: Sequence[Element]) -> Any:
        """Return the kernel vectors for a fraction with these values, without its numerator."""
        size = len(top) + len(bottom)
        rows = zip(self.rows(top, size), self.rows(bottom, size), map(int, values))
        system = [[*above, *(value * c for c in below)] for above, below, value in rows]
        return [vector[len(top) :] for vector in kernel(self.residues, system, size)]

    def weights(self, monomials: Monomials, vector: Sequence[Element]) -> list[int]:
        """Return the values of a polynomial at all points."""
        rows = self.rows(monomials, len(self.places))
        return [sum(int(a) * b for a, b in zip(vector, row)) for row in rows]

    def fit(self, monomials: Monomials, keys: Sequence[Any], weights: Sequence[Element]) -> Terms:
        """Return the polynomials that take the values of some entries times the weights."""
        size, rows = len(monomials), zip(self.rows(monomials, len(monomials)), weights, self.values)
        system = [[*row, *(w * terms[key] for key in keys)] for row, w, terms in rows]
        solved = echelon(self.residues, system, size + len(keys))
        if list(solved) != list(range(size)):
            return {}
        entries = ((i, j, c) for i, row in solved.items() for j, c in row.items() if j >= size)
        return {(*keys[j - size], *monomials[i]): c for i, j, c in entries}


def interpolate(residues: Ring, variables: int, samples: Samples, conjugates: int = 1) -> Terms:
    """Return monic polynomial terms that are proportional to the samples at their points.

    The keys of a sample are followed by the exponents of the variables. If there are several
    ``conjugates``, a point begins with one more coordinate, which is algebraic of that degree over
    the others. One combination of the entries is fitted by a fraction of growing total degree,
    which gives the common denominator. The result is a candidate only; it is empty if the samples
    run out or contradict each other.
    """
    points = _Points(residues, samples)
    for degree in count():
        top = bottom = _monomials(variables, degree)
        if conjugates > 1:
            top = [(k, *e) for k in range(conjugates) for e in bottom]
            bottom = top[: len(bottom)]
        if not points.draw(len(top) + len(bottom)):
            return {}
        keys = sorted(points.values[0])
        mixed = [residues["T__"]([terms[e] for e in keys])(2**31 + 11) for terms in points.values]
        if fits := points.denominator(top, bottom, mixed):
            break
    found = points.fit(top, keys, points.weights(bottom, fits[0]))
    return found and monic(found)


def _on_supports(points: _Points, supports: dict[Any, Monomials]) -> Terms:
    """Interpolate each entry within its own monomials, with the shortest as the denominator."""
    first, *others = sorted(supports, key=lambda key: (len(supports[key]), key))
    bottom, basis = supports[first], None
    if not points.draw(len(bottom) + max(map(len, supports.values()))):
        return {}
    conditions: list[list[Element]] = []
    for key in others:
        ratios = [terms[key] / terms[first] for terms in points.values]
        allowed = points.denominator(supports[key], bottom, ratios)
        conditions += kernel(points.residues, allowed, len(bottom))
        if len(basis := kernel(points.residues, conditions, len(bottom))) <= 1:
            break
    if not basis:
        return {}
    weights = [
        w / terms[first] for w, terms in zip(points.weights(bottom, basis[0]), points.values)
    ]
    pieces = [points.fit(monomials, [key], weights) for key, monomials in supports.items()]
    return monic({e: c for piece in pieces for e, c in piece.items()}) if all(pieces) else {}


def interpolate_in_stages(
    residues: Ring, variables: int, samples: Callable[[Sequence[int]], Samples]
) -> Terms:
    """Do as :func:`interpolate`, given samples in which only some variables vary.

    One variable is added at a time, and a monomial that was absent is taken to stay absent
    (R. Zippel, *Probabilistic algorithms for sparse polynomials*).
    """
    first = min(variables, _DENSE)
    found = interpolate(residues, first, samples(range(first)))
    for m in range(first, variables):
        line = found and interpolate(residues, 1, samples([m]))
        supports: dict[Any, list[tuple[int, ...]]] = {}
        for *key, k in line:
            earlier = (e[len(key) :] for e in found if list(e[: len(key)]) == key)
            supports.setdefault(tuple(key), []).extend((*e, k) for e in earlier)
        if len(supports) == 1:
            return {(*key, *[0] * variables): residues.one() for key in supports}
        found = line and _on_supports(_Points(residues, samples(range(m + 1))), {**supports})
    return found
