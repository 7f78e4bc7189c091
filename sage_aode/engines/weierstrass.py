r"""
Autonomous equations whose curve has genus one, with a differential `dy/y'` that has no pole.

By Briot and Bouquet these are the ones with elliptic solutions. Take a place of the curve at which
`y` has a pole. A function with a double pole there and no other is a polynomial in `y` and its
derivatives, found by linear algebra on the expansions at all poles of `y`. Scaled and shifted, it
is Weierstrass's function, and `y` is a fraction in that and its derivative, found in the same way.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count

from sage_aode.algebra.factoring.bivariate import rows_of
from sage_aode.algebra.fields import Field
from sage_aode.algebra.linear import kernel
from sage_aode.algebra.polynomials import Element, Terms
from sage_aode.control import checkpoint
from sage_aode.curves.genus import genus
from sage_aode.curves.places import Place, Series, places_over, precisions, valuation

_WEIGHT = 9  # of a polynomial in the derivatives, in which the k-th counts k + 1


class TooShort(Exception):
    """A series is not known far enough."""


def is_elliptic(field: Field, curve: Terms) -> bool:
    """Tell whether an absolutely irreducible curve is of this kind."""
    n = max(k for k, _ in curve)
    if any(j > 2 * (n - k) or k == 1 for k, j in curve) or genus(field, curve) != 1:
        return False  # by Fuchs's bounds, and since the trace of the differential vanishes
    if n == 2:
        return all(e == 1 for _, e in field.factors(rows_of(curve, field.line)[0]))
    resting = (f for f, _ in field.factors(rows_of(curve, field.line)[0]))
    places = (place for f in (None, *resting) for place in places_over(field, curve, f))
    return not any(map(pole_order, places))


def pole_order(place: Place) -> int:
    """Return that of the differential at a place; it is negative at a zero."""
    slope = valuation(lambda precision: place.expansion(precision)["y"].derivative())
    return valuation(place.coordinate("p")) - slope


def _row(series: Sequence[Series], k: int) -> list[Element]:
    if any(f.prec() <= k for f in series):
        raise TooShort
    return [f[k] for f in series]


def relations(field: Field, series: Sequence[Series], end: int) -> list[list[Element]]:
    """Return the combinations that vanish below a power of the parameter."""
    start = min(f.valuation() for f in series)
    return kernel(field.parent, [_row(series, k) for k in range(start, end)], len(series))


def _partitions(total: int, largest: int) -> Iterator[tuple[int, ...]]:
    if not total:
        yield ()
    for first in range(1, min(total, largest) + 1):
        yield from ((first, *rest) for rest in _partitions(total - first, first))


class _Germ:
    """The solution at a place, as series in its parameter."""

    def __init__(self, place: Place, precision: int) -> None:
        y, p = (place.expansion(precision)[name] for name in "yp")
        y, p = (f.add_bigoh(f.valuation() + precision) if f else f for f in (y, p))
        if not y or not p:
            raise TooShort
        self.place, self.speed = place, p / y.derivative()
        self._monomials: Terms = {(1,): y}

    def derivative(self, f: Series) -> Series:
        return f.derivative() * self.speed

    def monomial(self, weights: tuple[int, ...]) -> Series:
        checkpoint()
        if weights not in self._monomials:
            first, *rest = weights
            self._monomials[weights] = (
                self.monomial((first,)) * self.monomial(tuple(rest))
                if rest
                else self.derivative(self.monomial((first - 1,)))
            )
        return self._monomials[weights]


def _double_pole(field: Field, germs: Sequence[_Germ], home: _Germ) -> Series | None:
    """Return the expansion of a function that has a double pole at one place, and no other."""
    monomials = list[tuple[int, ...]]()
    for weight in range(1, _WEIGHT + 1):
        monomials += _partitions(weight, weight)
        forms = []
        for germ in germs:
            series = [germ.monomial(m) for m in monomials]
            for k in range(min(f.valuation() for f in series), -2 * (germ is home)):
                forms += germ.place.extension.forms(_row(series, k))
        for vector in kernel(field.base, forms, len(monomials) * field.degree):
            blocks = (vector[k : k + field.degree] for k in range(0, len(vector), field.degree))
            found = sum(
                field.from_coordinates(b) * home.monomial(m)
                for b, m in zip(blocks, monomials)
                if any(b)
            )
            if _row([found], -2)[0]:
                return found
    return None


def _at_home(
    field: Field, germs: Sequence[_Germ], home: _Germ, order: int
) -> list[list[Element]] | None:
    if (f := _double_pole(field, germs, home)) is None:
        return None
    cubics = relations(field, [f**0, f, f**2, f**3, -(home.derivative(f) ** 2)], 1)
    if len(cubics) != 1 or not cubics[0][3] or not cubics[0][4]:
        return None
    e2, e3 = cubics[0][2:4]
    wp = f * e3 / 4 + e2 / 12
    slope, y = home.derivative(wp), home.monomial((1,))
    ((g3, g2, _),) = relations(field, [f**0, wp, slope**2 - 4 * wp**3], 1)
    pole = -int(y.valuation())
    for d in count():
        even = [wp**k for k in range(d + pole // 2 + 1)]
        odd = [wp**k * slope for k in range(d + (pole - 1) // 2)]
        below = [-y * wp**k for k in range(d + 1)]
        for vector in relations(field, [*even, *odd, *below], order - pole + 1):
            cut = len(even) + len(odd)
            if any(vector[cut:]):
                return [[g2, g3], vector[: len(even)], vector[len(even) : cut], vector[cut:]]
    raise AssertionError("every elliptic function is such a fraction")


def in_weierstrass(curve: Terms, place: Place) -> Iterator[list[list[Element]]]:
    """Yield the formula for each pole of `y` that lies in the field of one of them.

    It is the invariants, then `A`, `B` and `C` with `y = (A(wp) + B(wp) wp')/C(wp)`.
    """
    field, order = place.field, max(k for k, _ in curve)
    places = places_over(field, place.extension.terms(curve), None)
    for k in (k for k, other in enumerate(places) if other.field is field):
        for precision in (n for n in precisions() if n > 4):
            try:
                germs = [_Germ(other, precision) for other in places]
                found = _at_home(field, germs, germs[k], order)
                break
            except TooShort:
                continue
        yield found or []
