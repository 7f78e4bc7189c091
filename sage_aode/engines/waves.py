r"""
The solutions of `F(y, y') = 0` that are elliptic, rational in an exponential, or rational.

On an absolutely irreducible curve, `x` is the integral of `dy/y'`. By Briot and Bouquet the
solutions are single-valued exactly if that differential has no zero. It then has no pole, and the
curve has genus one; or one double pole, and `y` is rational in `x`; or two simple poles with the
residues `\pm 1/k`, and `y` is rational in `e^{kx}`. So a pole, if there is one, lies in a field of
degree at most two. The expansion there gives `y` by linear algebra, and substitution decides.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from sage_aode.algebra.factoring.bivariate import degrees, rows_of
from sage_aode.algebra.fields import Extension, Field
from sage_aode.algebra.polynomials import Element, Terms, Univariate, evaluate
from sage_aode.algebra.series.truncated import exponential
from sage_aode.curves.places import Place, Series, places_over, precisions
from sage_aode.engines.weierstrass import (
    TooShort,
    in_weierstrass,
    is_elliptic,
    pole_order,
    relations,
)
from sage_aode.errors import UndecidedError


@dataclass(frozen=True)
class Wave:
    r"""
    A function `(A(t) + B(t)\,t')/C(t)` of a shape `t`, over ``extension.field``.

    The shapes are ``line`` (`t' = 1`), ``exp`` (`t' = kt`), ``tanh`` (`t' = k (1 - t^2)`),
    ``cosh`` (`t'^2 = k^2 (t^2 - 1)`) and ``wp``. The ``rates`` are `g_2` and `g_3`, or `k`, or its
    square if that is ``squared``, because the sign of `k` does not matter. The tangent is then
    multiplied by `k`.
    """

    extension: Extension
    shape: str
    rates: Sequence[Element]
    even: Univariate
    odd: Univariate
    bottom: Univariate
    squared: bool = False
    symmetric: bool = False  # whether a conjugate of an exponential has the rate -k
    levelled: bool = False  # whether it is to be written as its limit and a rest

    @property
    def field(self) -> Field:
        """The field of the coefficients."""
        return self.extension.field

    def slope(self) -> tuple[Univariate, int]:
        """Return a polynomial in `t`, and the power of `t'` that it is."""
        t = self.field.line.gen()
        if self.shape == "line":
            return t**0, 1
        if self.shape == "wp":
            return 4 * t**3 - self.rates[0] * t - self.rates[1], 2
        (k,) = self.rates
        if self.shape == "tanh":
            return k - t * t if self.squared else k * (1 - t * t), 1
        return (k * t, 1) if self.shape == "exp" else (k * (t * t - 1), 2)

    def like(self, even: Univariate, odd: Univariate = 0, bottom: Univariate = 1) -> Wave:
        """Return another function of the same shape."""
        even, odd, bottom = map(self.field.line, (even, odd, bottom))
        return replace(self, even=even, odd=odd, bottom=bottom)

    def cancelled(self) -> Wave:
        """Return the same in lowest terms, with a monic denominator."""
        common = (
            self.bottom.gcd(self.odd).gcd(self.even).monic() * self.bottom.leading_coefficient()
        )
        return self.like(*(f // common for f in (self.even, self.odd, self.bottom)))

    def is_elliptic(self) -> bool:
        """Tell whether it has two periods and is not constant."""
        g2, g3 = self.rates if self.shape == "wp" else (0, 0)
        return g2**3 != 27 * g3**2 and bool(self.derivative())

    def __bool__(self) -> bool:
        return bool(self.even or self.odd)

    def __add__(self, other: Wave | Element) -> Wave:
        other = other if isinstance(other, Wave) else self.like(other)
        c, d = self.bottom, other.bottom
        if not (division := c.quo_rem(d) if c.degree() >= d.degree() else (0, 1))[1]:
            return self.like(
                self.even + other.even * division[0], self.odd + other.odd * division[0], c
            )
        return self.like(self.even * d + other.even * c, self.odd * d + other.odd * c, c * d)

    def __mul__(self, other: Wave) -> Wave:
        even = self.even * other.even + self.odd * other.odd * self.slope()[0]
        odd = self.even * other.odd + self.odd * other.even
        return self.like(even, odd, self.bottom * other.bottom)

    def __invert__(self) -> Wave:
        norm = self.even**2 - self.odd**2 * self.slope()[0]
        return self.like(self.even * self.bottom, -self.odd * self.bottom, norm).cancelled()

    def derivative(self) -> Wave:
        """Return the derivative by `x`."""
        (slope, power), c = self.slope(), self.bottom
        a, b = (f.derivative() * c - f * c.derivative() for f in (self.even, self.odd))
        if power == 1:
            return self.like(a * slope, 0, c * c).cancelled()
        return self.like(b * slope + self.odd * c * slope.derivative() / 2, a, c * c).cancelled()

    def put_into(self, terms: Terms, order: int) -> Wave:
        """Return a polynomial over the source in the derivatives up to an order, highest first."""
        jets = [self]
        while len(jets) <= order:
            jets.insert(0, jets[0].derivative())
        return evaluate(self.extension.terms(terms), jets, self.like(0))


def _differential(place: Place, precision: int) -> Series:
    y, p = (place.expansion(precision)[name] for name in "yp")
    if not y.derivative() or not p:
        raise TooShort
    return y.derivative() / p.add_bigoh(p.valuation() + precision)


def _at_pole(place: Place, degree: int, precision: int) -> Wave | None:
    """Return the only function of a degree that can be the solution, given a pole of `dy/y'`."""
    w, y, ring, line = (
        _differential(place, precision),
        place.expansion(precision)["y"],
        place.ring,
        place.field.line,
    )
    if w.prec() < 1:
        raise TooShort
    rates = [~w[-1]] if w.valuation() == -1 else []
    if rates:
        length = int(w.prec())
        unit = exponential(line([w[k] * rates[0] for k in range(length)]).integral(), length + 1)
        t = ring(unit.list()).add_bigoh(length + 1).shift(1)
    elif w[-1]:
        return None
    else:
        t = ~w.integral()
    powers = [t**k for k in range(degree + 1)]
    for vector in relations(place.field, [*powers, *(-y * f for f in powers)], 2 * degree + 1)[:1]:
        top, bottom = (
            line(row if rates else row[::-1])
            for row in (vector[: degree + 1], vector[degree + 1 :])
        )
        return Wave(
            place.extension, "exp" if rates else "line", rates, top, line(0), bottom
        ).cancelled()
    return None


def _poles(field: Field, curve: Terms) -> Iterator[Place]:
    resting = [f for f, _ in field.factors(rows_of(curve, field.line)[0]) if f.degree() <= 2]
    places = (place for f in (*resting, None) for place in places_over(field, curve, f))
    return (p for p in places if p.field.degree <= 2 * field.degree and pole_order(p) > 0)


def _elliptic(field: Field, curve: Terms) -> Wave | None:
    """Return a candidate, which is the solution if that is elliptic."""
    place = min(places_over(field, curve, None), key=lambda place: place.field.degree)
    if not (rows := next(in_weierstrass(curve, place))):
        return None
    return Wave(place.extension, "wp", rows[0], *map(place.field.line, rows[1:])).cancelled()


def wave_of(field: Field, curve: Terms, *, likely: bool = False) -> Wave | None:
    r"""
    Return the solution of an absolutely irreducible equation other than `y' = 0`, if it is a wave.

    If one is ``likely``, a formula is tried before the genus, which is slow with parameters.

    EXAMPLES::

        sage: from sage_aode.algebra.fields import Field
        sage: from sage_aode.engines.waves import wave_of
        sage: wave = wave_of(Field(QQ), {(1, 0): QQ(1), (0, 1): QQ(-3), (0, 2): QQ(1)})
        sage: wave.shape, abs(wave.rates[0])
        ('exp', 3)
    """
    n = degrees(curve)[0]
    if any(j > 2 * (n - k) for k, j in curve):  # Fuchs's bounds
        return None
    if (pole := next(_poles(field, curve), None)) is not None:
        for precision in precisions() if pole_order(pole) <= 2 else ():
            try:
                found = _at_pole(pole, n, precision)
            except TooShort:
                continue
            return found if found and found.derivative() and not found.put_into(curve, 1) else None
        return None
    found = _elliptic(field, curve) if likely and n > 2 else None
    if found and found.is_elliptic() and not found.put_into(curve, 1):
        return found
    if not is_elliptic(field, curve):
        return None
    if (found := _elliptic(field, curve)) is None:
        raise UndecidedError(
            "undecided: an elliptic solution exists, but its formula was not found"
        )
    return found
