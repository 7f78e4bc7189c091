r"""
The simplest first integral up to a degree.

The kinds are tried in order. Full rank modulo a prime proves that one does not occur; a relation
is lifted to characteristic zero, and proved by its identity. The equation must be absolutely
irreducible, since otherwise a constant would pass for a rational integral.
"""

from __future__ import annotations

import logging
from collections.abc import Callable, Sequence
from functools import partial
from itertools import chain

from sage_aode.algebra.factoring.bivariate import monic
from sage_aode.algebra.fields import Field
from sage_aode.algebra.modular.lifting import lifted_answer
from sage_aode.algebra.modular.reductions import Reduction
from sage_aode.algebra.polynomials import Terms, coefficients, convert
from sage_aode.control import report
from sage_aode.engines.integrals.kinds import (
    LIOUVILLIAN,
    POWERS,
    RATIONAL,
    RICCATI,
    Integral,
    Kind,
    darbouxian,
    is_integral,
)
from sage_aode.engines.integrals.leaves import Monomial, Unlucky
from sage_aode.engines.integrals.relations import Pair, Relations, SimplerKind, monomials, rank
from sage_aode.engines.integrals.scaling import Scaling
from sage_aode.engines.surfaces import COORDINATES, Surface
from sage_aode.errors import UndecidedError

logger = logging.getLogger(__name__)

_HIGH_POWERS = 24  # tried where a Liouvillian integral exists, as it does for every power
_MOST_MONOMIALS = 1500  # up to which a search goes beyond its degree
SIDE = "S__"  # its exponent is 0 in the numerator, and 1 in the denominator


def default_degree(surface: Surface) -> int:
    """Return the degree that is searched if none is given."""
    return {1: 12, 2: 9}.get(surface.sheets, 7)


def _ladder(degree: int) -> list[int]:
    """Return degrees up to the given one, each with a fraction of the cost of the next."""
    return [degree] if degree < 4 else [*_ladder(degree // 2), degree]


class Search:
    """The search for one kind in some degrees, as a problem for the modular driver."""

    field: Field
    data: Terms
    variables: Sequence[str]
    again: Callable[[Relations], Pair | None]  # finds the last answer at another place

    def __init__(self, kind: Kind, degrees: list[int], attempt: int) -> None:
        self.attempt = attempt  # the last one; before the first, a simpler kind seemed to exist
        self.kind, self.degrees, self.doubts = kind, degrees, 0

    def relations(self, reduction: Reduction, image: Terms, attempt: int) -> Relations:
        """Return the searches at one place."""
        return Relations(reduction, image, attempt)

    def _rational(self, relations: Relations, support: Sequence[Monomial]) -> Pair | None:
        if (found := relations.on_leaf(RATIONAL, [support])) is None:
            return None
        moving = list(found[0])
        members = (relations.moving(moving, number) for number in (1, 2))
        if pair := relations.pencil(chain(found, members)):
            self.again = lambda other: other.pencil(other.moving(moving, k) for k in (0, 1))
            return pair
        for larger, key in relations.recipes(found[0]):
            if pair := relations.fitted(larger, moving, key):
                used = sorted({*pair[0], *pair[1]}, key=rank)
                self.again = partial(Relations.fitted, support=used, moving=moving, key=key)
                return pair
        raise AssertionError("there are infinitely many degrees")

    def _earliest(self, relations: Relations) -> Pair | None:
        for degree in list(self.degrees):
            report(
                logger, "first integral: trying the %s kind in degree %d", self.kind.name, degree
            )
            support = relations.support(degree)
            if self.kind == RATIONAL:
                pair = self._rational(relations, support)
            elif pair := relations.function(self.kind, support, support):
                pair, bounded = relations.shortest(self.kind, pair)
                top, bottom = map(list, pair)
                self.again = partial(
                    Relations.function, kind=self.kind, top=top, bottom=bottom, bounded=bounded
                )
            if pair:
                return pair
            self.degrees = self.degrees[1:] or self.degrees  # the next prime need not try it
        return None

    def solve(
        self, reduction: Reduction, image: Terms, attempt: int, like: Terms | None
    ) -> Terms | None:
        """Return the numerator and the denominator modulo a prime, told apart by one exponent."""
        if attempt < self.attempt:
            return {}
        self.attempt, relations = attempt, self.relations(reduction, image, attempt)
        try:
            pair = self.again(relations) if like else self._earliest(relations)
        except Unlucky:
            return {}
        except SimplerKind:
            self.doubts += 1
            if self.doubts > 1:
                raise
            return {}
        return pair and monic({(side, *e): c for side, f in enumerate(pair) for e, c in f.items()})

    def is_small(self, found: Terms) -> bool:
        """Say no, so that every answer is lifted."""
        return False

    def solve_exactly(self, found: Terms, attempt: int) -> Terms:
        """Do nothing, as no answer is small."""
        raise AssertionError("no answer is small")


class _OnSurface(Search):
    variables: Sequence[str] = (SIDE, *COORDINATES)

    def __init__(
        self, scaling: Scaling, surface: Surface, kind: Kind, degree: int, attempt: int
    ) -> None:
        super().__init__(kind, _ladder(degree), attempt)
        self.scaling, self.surface = scaling, surface
        self.field, self.data = scaling.smaller.field, scaling.smaller.terms

    def integral(self, candidate: Terms) -> Integral:
        """Return a candidate with all parameters."""
        flat = self.field.flat(candidate, self.variables)
        top, bottom = coefficients(flat, flat.parent().gen())
        if self.kind.order:
            sides = self.scaling.restored([(top, self.kind.weight), (bottom, 0)])
        else:
            sides = [g for f in (top, bottom) for g in self.scaling.restored([(f, 0)])]
        return Integral(self.kind, *(convert(f, self.surface.ring) for f in sides))

    def is_answer(self, candidate: Terms) -> bool:
        has_bottom = any(side for side, *_ in candidate)
        return has_bottom and is_integral(self.surface, self.integral(candidate))


def _first_of(surface: Surface, kinds: Sequence[Kind], degree: int) -> Integral | None:
    scaling, attempt = Scaling(surface), 0
    for kind in kinds:
        search = _OnSurface(scaling, surface, kind, degree, attempt)
        if (found := lifted_answer(search)) is not None:
            return search.integral(found)
        attempt = search.attempt
    return None


def rational_integral(surface: Surface, degree: int) -> Integral | None:
    """Return a rational first integral; there is one if the general solution has the degree."""
    return _first_of(surface, [RATIONAL], degree)


def _simplest(surface: Surface, degree: int, highest: int) -> Integral | None:
    kinds = [RATIONAL, *map(darbouxian, range(1, POWERS + 1)), LIOUVILLIAN, RICCATI]
    found = _first_of(surface, kinds, degree)
    if found is None or found.kind != LIOUVILLIAN or highest == POWERS:
        return found
    higher = [RATIONAL, *map(darbouxian, range(POWERS + 1, highest + 1))]
    return _first_of(surface, higher, degree) or found


def simplest_integral(
    surface: Surface, degree: int, highest: int = _HIGH_POWERS
) -> Integral | None:
    r"""
    Return an integral such that no simpler kind occurs up to the degree, or ``None`` if none does.

    A Liouvillian one gives way to a power of an integrating factor up to the ``highest``.

    EXAMPLES::

        sage: from sage_aode.algebra.fields import Field
        sage: from sage_aode.engines.integrals.search import simplest_integral
        sage: from sage_aode.engines.surfaces import COORDINATES, Surface
        sage: p, y, x, _ = Field(QQ).ring(*COORDINATES).gens()
        sage: found = simplest_integral(Surface(Field(QQ), p - y^2 - x), 3)
        sage: found.kind.name, found.top
        ('riccati', 0)
    """
    reach = degree
    while True:
        try:
            return _simplest(surface, reach, highest)
        except SimplerKind:
            if len(monomials(surface.sheets, reach := reach + reach // 2 + 1)) > _MOST_MONOMIALS:
                raise UndecidedError(
                    f"undecided: the series point to a first integral of degree above {degree}, "
                    "and a longer search did not find it"
                ) from None
