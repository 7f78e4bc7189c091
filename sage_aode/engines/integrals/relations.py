r"""
The function of a first integral modulo a prime, from linear relations among series on leaves.

With `G = A/B`, each kind is a relation `A y_1^w + B s_m = c B` on a leaf. Its unknowns are ordered
by degree, and the relation that ends earliest is taken. That makes it independent of the point,
apart from `c`, unless a simpler kind exists.

A rational integral shows as a relation `M = 0` that moves with the leaf. Usually `M` moves in a
pencil, which is the answer. Otherwise we look for a function with simple zeros and poles on two
leaves, which generates all rational integrals; failing that, each coefficient of `M` is one.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import count, islice
from math import isqrt

from sage_aode.algebra.factoring.bivariate import monic
from sage_aode.algebra.linear import echelon
from sage_aode.algebra.modular.reductions import Reduction
from sage_aode.algebra.polynomials import Element, Terms
from sage_aode.algebra.series.guessing import Expansions, guess
from sage_aode.algebra.series.truncated import product
from sage_aode.engines.integrals.kinds import RATIONAL, Kind
from sage_aode.engines.integrals.leaves import Leaf, Monomial, Unlucky

Pair = tuple[Terms, Terms]  # numerator and denominator
_MARGIN = 4  # terms beyond the number of unknowns
_CHECKED = 12  # terms on a leaf that tests a function
_COEFFICIENTS = 4  # of a moving relation, that are tried as integrals
_SHORT, _LONG = 6, 100  # terms of a function, between which another form of it is sought


class SimplerKind(Exception):
    """A relation depends on the leaf, so a simpler kind exists above the degree."""


def rank(monomial: Monomial, bounded: int = 0) -> tuple[int, ...]:
    """Return the key that orders the unknowns: first the degree in all but one coordinate."""
    return sum(monomial) - monomial[bounded], monomial[bounded], *monomial


def monomials(sheets: int, degree: int, bounded: int = 0) -> list[Monomial]:
    """Return monomials that are independent on a surface with these sheets over two coordinates.

    These two have at most the degree; by default they are `x` and `y`.
    """
    pairs = [(j, d - j) for d in range(degree + 1) for j in range(d + 1)]
    return [(*e[:bounded], k, *e[bounded:]) for e in pairs for k in range(sheets)]


def _earliest(
    supports: Sequence[Sequence[Monomial]], points: Sequence[Expansions], bounded: int = 0
) -> list[Terms] | None:
    """Return the polynomial beside each multiplier, in the relation of the lowest rank."""
    terms = [(position, *e) for position, support in enumerate(supports) for e in support]
    terms.sort(key=lambda term: (rank(term[1:], bounded), term[0]))
    if (found := guess(terms, *points)) is None:
        return None
    return [{e[1:]: c for e, c in found.items() if e[0] == k} for k in range(len(supports))]


class Relations:
    """The searches at one place of the field of constants; they share their leaves."""

    def __init__(self, reduction: Reduction, image: Terms, attempt: int) -> None:
        self.reduction, self.image, self.margin = reduction, image, _MARGIN + attempt
        self._leaves: list[Leaf] = []

    def _new_leaf(self) -> Leaf:
        return Leaf(self.reduction, self.image)

    def support(self, degree: int) -> list[Monomial]:
        """Return the independent monomials up to a degree."""
        return monomials(max(e[0] for e in self.image), degree)

    def leaf(self, number: int) -> Leaf:
        """Return one of a sequence of leaves."""
        while len(self._leaves) <= number:
            self._leaves.append(self._new_leaf())
        return self._leaves[number]

    def on_leaf(
        self, kind: Kind, supports: Sequence[Sequence[Monomial]], number: int = 0, bounded: int = 0
    ) -> list[Terms] | None:
        """Return the relation of a kind, given the monomials for each multiplier and for 1."""
        leaf, precision = self.leaf(number), sum(map(len, supports)) + self.margin
        multipliers = [*leaf.multipliers(kind, precision), leaf.line.one()]
        return _earliest(supports, [leaf.expansions(multipliers, supports, precision)], bounded)

    def holds(self, kind: Kind, pair: Pair, number: int) -> bool:
        """Tell whether a fraction makes the expression of its kind constant on a leaf."""
        leaf = self.leaf(number)
        top, bottom = (leaf.value(f, _CHECKED) for f in pair)
        terms = zip((top, bottom), leaf.multipliers(kind, _CHECKED))
        total = sum((product(f, m, _CHECKED) for f, m in terms), leaf.line.zero())
        return bool(bottom[0]) and total * bottom[0] == bottom * total[0]

    def function(
        self, kind: Kind, top: Sequence[Monomial], bottom: Sequence[Monomial], bounded: int = 0
    ) -> Pair | None:
        """Return a candidate of a kind other than the rational, or ``None`` if there is none."""
        supports = [top, bottom, bottom] if kind.order else [top, bottom]
        if (found := self.on_leaf(kind, supports, 0, bounded)) is None:
            return None
        if not (found[1] and (found[0] or kind.order)):
            raise SimplerKind
        return (found[0], found[1]) if kind.order else (monic(found[0]), monic(found[1]))

    def shortest(self, kind: Kind, pair: Pair) -> tuple[Pair, int]:
        """Return a candidate reduced in `p`, `y` or `x`, whichever is shortest, and that place.

        The others have the fewer terms if the equation is of low degree in `y` or `x`.
        """
        if not self.holds(kind, pair, 1):
            raise SimplerKind
        found, size = [(pair, 0)], sum(map(len, pair))
        for bounded in (1, 2) if max(e[0] for e in self.image) > 1 and size > _SHORT else ():
            if sheets := max(e[bounded] for e in self.image):
                support = monomials(sheets, isqrt(2 * min(size, _LONG) // sheets) + 1, bounded)
                with suppress(SimplerKind):
                    other = self.function(kind, support, support, bounded)
                    if other and self.holds(kind, other, 1):
                        found.append((other, bounded))
        return min(found, key=lambda choice: sum(map(len, choice[0])))

    def moving(self, support: Sequence[Monomial], number: int) -> Terms:
        """Return the relation on a leaf, among monomials that have one on the first leaf."""
        found = self.on_leaf(RATIONAL, [support], number)
        if found is None:
            raise Unlucky
        return found[0]

    def pencil(self, members: Iterable[Terms]) -> Pair | None:
        """Return the echelon basis of some polynomials, if they span a pencil."""
        members = list(members)
        keys = sorted(set().union(*members), key=rank, reverse=True)
        rows = [[f.get(e, 0) for e in keys] for f in members]
        basis = echelon(self.reduction.residues, rows, len(keys)).values()
        found = [{keys[j]: c for j, c in row.items()} for row in basis]
        return (found[0], found[1]) if len(found) == 2 else None

    def _with_values(
        self, support: Sequence[Monomial], values: Sequence[tuple[Element, Element]]
    ) -> Pair | None:
        """Return the earliest fraction that has these projective values on the first leaves."""
        supports, precision = [support, support], len(support) + self.margin
        line = self.reduction.line
        points = [
            self.leaf(number).expansions([line(b), line(-a)], supports, precision)
            for number, (a, b) in enumerate(values)
        ]
        found = _earliest(supports, points)
        return None if found is None else (found[0], found[1])

    def _generator(self, support: Sequence[Monomial]) -> Pair | None:
        """Return the pencil with the values 0, 1 and infinity on three leaves, if it is unique."""
        pair = self._with_values(support, [(0, 1), (1, 0), (1, 1)])
        if pair and all(pair) and len({max(f, key=rank) for f in pair}) == 1:
            return self.pencil(pair) if self.holds(RATIONAL, pair, 3) else None
        return None

    def _coefficient(
        self, support: Sequence[Monomial], moving: Sequence[Monomial], key: Monomial
    ) -> Pair | None:
        """Return one coefficient of the moving relation, as a function of the point."""
        values, pair = list[tuple[Element, Element]](), None
        for number in range(2 * len(support) + 4):
            values.append((self.moving(moving, number).get(key, 0), 1))
            if pair:
                top, bottom = (self.leaf(number).value(f, _CHECKED) for f in pair)
                if bottom and top == bottom * values[-1][0]:
                    return pair
            if number >= 2 and (pair := self._with_values(support, values)) is None:
                return None
        raise Unlucky

    def fitted(
        self, support: Sequence[Monomial], moving: Sequence[Monomial], key: Monomial | None
    ) -> Pair | None:
        """Return the coefficient of ``key`` in the moving relation; without one, a generator."""
        return self._generator(support) if key is None else self._coefficient(support, moving, key)

    def recipes(self, relation: Terms) -> Iterator[tuple[Sequence[Monomial], Monomial | None]]:
        """Yield ever larger supports, each with the keys for :meth:`fitted`."""
        other = self.moving(list(relation), 1)
        keys = sorted((e for e in relation if relation[e] != other.get(e)), key=rank, reverse=True)
        if not keys:
            raise Unlucky
        for degree in count(rank(max(relation, key=rank))[0]):
            for key in (None, *islice(keys, _COEFFICIENTS)):
                yield self.support(degree), key
