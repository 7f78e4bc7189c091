r"""
Places of curves, by rational Puiseux expansions.

A place is a tuple of Laurent series in a parameter `T`. It is built one coordinate at a time:
:meth:`Place.lift` finds the roots of a square-free polynomial whose coefficients are series in
the coordinates known so far. Newton polygons are followed as in D. Duval, *Rational Puiseux
expansions*: for an edge of slope `m/q` and a root `\xi` of its polynomial, `T` is replaced by
`\xi^v T^q` and the next term is `\xi^u T^m`, with `uq - vm = 1`. No `q`-th root is taken, so the
field of a place is its residue field, and its conjugates are distinct places.

No precision is guessed. Every series carries its error term. A polygon is used only when all
coefficients that are not yet known lie strictly above it, and otherwise the precision doubles.
Once a root is isolated, Newton's iteration extends it, and the valuation of the residual over
that of the derivative is the exact valuation of the error.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any

from sage.arith.misc import xgcd
from sage.rings.laurent_series_ring import LaurentSeriesRing
from sage.rings.rational_field import QQ

from sage_aode.algebra.convex.newton_polygon import NewtonPolygon
from sage_aode.algebra.fields import Extension, Field
from sage_aode.algebra.polynomials import Element, Terms, Univariate, evaluate

Series = Any
Coordinates = dict[str, Series]
_START = 4  # terms of a first expansion; small, since it grows on demand


def series_ring(field: Field) -> Any:
    """Return the Laurent series over a field."""
    return LaurentSeriesRing(field.parent, "T__")


def precisions() -> Iterator[int]:
    """Yield working precisions without end; using the same ones lets expansions be cached."""
    precision = _START
    while True:
        yield precision
        precision *= 2


def to_precision(series: Callable[[int], Series], wanted: int) -> Series:
    """Return a series that is given by working precision, known below the power ``wanted``."""
    return next(f for n in precisions() if (f := series(n)).prec() >= wanted)


def leading_term(series: Callable[[int], Series]) -> tuple[int, Element]:
    """Return the first exponent and coefficient of a nonzero series, given in the same way."""
    f = next(f for n in precisions() if (f := series(n)))
    return int(f.valuation()), f[f.valuation()]


def valuation(series: Callable[[int], Series]) -> int:
    """Return the exponent of the leading term."""
    return leading_term(series)[0]


def quotient(top: Univariate, bottom: Univariate, ring: Any, precision: int) -> Series:
    """Return the expansion of a rational function at zero."""
    return ring(top.list()) / ring(bottom.list()).add_bigoh(bottom.valuation() + precision)


def _substituted(f: Series, extension: Extension, scale: Element, power: int) -> Series:
    """Return ``f(scale * T^power)`` over the larger field."""
    ring, known = series_ring(extension.field), f.list() if f else []
    result = ring.zero()
    if known:
        spread, factor = [0] * ((len(known) - 1) * power + 1), scale ** f.valuation()
        for k, c in enumerate(known):
            spread[k * power] = extension.embed(c) * factor
            factor *= scale
        result = ring(spread).shift(f.valuation() * power)
    return result.add_bigoh(f.prec() * power) if f.prec() in QQ else result


def _exact(f: Series) -> Series:
    """Return the known terms of a series, without the error term."""
    return f.parent()(f.list()).shift(f.valuation()) if f else f.parent().zero()


def _value(coefficients: Sequence[Series], at: Series) -> Series:
    result = coefficients[-1]
    for c in reversed(coefficients[:-1]):
        result = result * at + c
    return result


def taylor_shift(coefficients: Sequence[Series], by: Series) -> list[Series]:
    """Return the coefficients of a polynomial at its variable plus a series."""
    shifted = list(coefficients)
    for i in range(len(shifted) - 1 if by else 0):
        for j in range(len(shifted) - 2, i - 1, -1):
            shifted[j] = shifted[j] + by * shifted[j + 1]
    return shifted


def _polygon(coefficients: Sequence[Series]) -> NewtonPolygon | None:
    """Return the Newton polygon, or ``None`` if the precision is too low.

    If the constant coefficient is not known, but so small that it belongs to one isolated root,
    the polygon starts at 1.
    """
    known = [(i, int(c.valuation())) for i, c in enumerate(coefficients) if c]
    if not coefficients[-1] or known[0][0] > 1:
        return None
    polygon = NewtonPolygon(known)
    errors = [(k, c.prec()) for k, c in enumerate(coefficients) if not c]
    if any(order <= side.at(k) for side in polygon.sides for k, order in errors):
        return None
    return polygon


class Place:
    r"""
    A tuple of Laurent series over ``extension.field``, known to any precision.

    ``expansion(n)`` returns the coordinates with error terms that tend to infinity with ``n``.

    EXAMPLES::

        sage: from sage_aode.algebra.fields import Field
        sage: from sage_aode.curves.places import Place
        sage: start = Place.at(Field(QQ).trivial_extension(QQ(0)), "y")
        sage: [place] = start.lift({(2, 0): QQ(1), (0, 3): QQ(-2)}, ["p", "y"])
        sage: [place.series(name, 4).truncate(4) for name in "yp"]
        [1/2*T__^2, 1/2*T__^3]
    """

    def __init__(self, extension: Extension, expansion: Callable[[int], Coordinates]) -> None:
        self.extension = extension
        self.field = extension.field
        self.ring = series_ring(self.field)
        self.expansion = cache(expansion)

    @staticmethod
    def at(extension: Extension, name: str) -> Place:
        """Return the place of the line at ``extension.root``, or at infinity if it is ``None``."""
        t = series_ring(extension.field).gen()
        value = ~t if extension.root is None else extension.root + t
        return Place(extension, lambda precision: {name: value})

    @staticmethod
    def with_coordinates(field: Field, coordinates: Coordinates) -> Place:
        """Return the place with these exact coordinates."""
        return Place(field.trivial_extension(), lambda precision: coordinates)

    def names(self) -> list[str]:
        """Return the names of the coordinates."""
        return list(self.expansion(_START))

    def coordinate(self, name: str) -> Callable[[int], Series]:
        """Return a coordinate, by working precision."""
        return lambda precision: self.expansion(precision)[name]

    def with_coordinate(self, name: str, expand: Callable[[int], Series]) -> Place:
        """Return the place with one more coordinate."""
        return Place(self.extension, lambda n: {**self.expansion(n), name: expand(n)})

    def series(self, name: str, precision: int) -> Series:
        """Return a coordinate up to at least the given power of the parameter."""
        return to_precision(self.coordinate(name), precision)

    def evaluator(self, terms: Terms, names: Sequence[str]) -> Callable[[int], Series]:
        """Return the value of a polynomial over the source field, by working precision."""
        mapped = self.extension.terms(terms)

        def value(precision: int) -> Series:
            coordinates = self.expansion(precision)
            zero = self.ring.zero().add_bigoh(precision)
            return evaluate(mapped, [coordinates[name] for name in names], zero)

        return cache(value)

    def reparametrized(self, extension: Extension, scale: Element, power: int) -> Place:
        """Return the place with ``scale * T^power`` for ``T``, over a larger field."""
        if extension.field is self.field and scale == 1 and power == 1:
            return self

        def expansion(precision: int) -> Coordinates:
            coordinates = self.expansion(precision)
            return {n: _substituted(f, extension, scale, power) for n, f in coordinates.items()}

        return Place(self.extension.then(extension), expansion)

    def lift(self, terms: Terms, names: Sequence[str]) -> list[Place]:
        """Return the places over this one at which a polynomial vanishes, up to conjugacy.

        The polynomial has coefficients in the source field; ``names[0]`` is the new coordinate.
        On this place, its leading coefficient and its discriminant must not be the zero series.
        """
        degree = max(e[0] for e in terms)
        rows = [{e[1:]: c for e, c in terms.items() if e[0] == i} for i in range(degree + 1)]
        return list(_Roots(self, rows, names).near(self.ring.zero(), None, degree))


class _Roots:
    """The roots of one polynomial over one place."""

    def __init__(self, place: Place, rows: Sequence[Terms], names: Sequence[str]) -> None:
        self.place, self.rows, self.names = place, rows, names
        self.evaluators = [place.evaluator(row, names[1:]) for row in rows]

    def coefficients(self, precision: int) -> list[Series]:
        return [value(precision) for value in self.evaluators]

    def near(self, known: Series, radius: Element | None, count: int) -> Iterator[Place]:
        """Yield the ``count`` roots that differ from ``known`` by a valuation above ``radius``."""
        if count == 1:
            yield self.place.with_coordinate(
                self.names[0], lambda n: self._newton(known, radius, n)
            )
            return
        attempts = (taylor_shift(self.coefficients(n), known)[: count + 1] for n in precisions())
        shifted, polygon = next((row, found) for row in attempts if (found := _polygon(row)))
        if polygon.sides and polygon.vertices[0].degree == 1:
            yield from self.near(known, -polygon.sides[0].slope, 1)
        for side in polygon.sides:
            (i, v), (j, _), slope = side.left, side.right, -side.slope
            m, q = slope.numerator(), slope.denominator()
            edge = [shifted[k][v - m * (k - i) // q] for k in range(i, j + 1, q)]
            for factor, multiplicity in self.place.field.factors(self.place.field.line(edge)):
                extension = self.place.field.adjoin(factor)
                _, a, b = xgcd(q, -m) if q > 1 else (1, 1, 0)
                scale = extension.root**b
                place = self.place.reparametrized(extension, scale, q)
                longer = _substituted(known, extension, scale, q)
                longer += place.ring(extension.root**a).shift(m)
                yield from _Roots(place, self.rows, self.names).near(longer, m, multiplicity)

    def _newton(self, root: Series, radius: Element | None, precision: int) -> Series:
        coefficients = self.coefficients(precision)
        slopes = [i * c for i, c in enumerate(coefficients)][1:]
        while True:
            slope = _value(slopes, root)
            if not slope:
                return self._newton(root, radius, 2 * precision)
            residual = _value(coefficients, root)
            if not residual:
                return root.add_bigoh(residual.prec() - slope.valuation())
            if radius is None:  # the polynomial is linear
                return root - residual / slope
            first = residual.valuation() - slope.valuation()
            gain = (first - QQ(radius)).ceil()  # further terms of the step would be wrong, and long
            top, bottom = (f.add_bigoh(f.valuation() + gain + 1) for f in (residual, slope))
            step = top / bottom
            correct = min(step.prec(), first + gain)
            root = root - _exact(step.add_bigoh(correct))
            if correct == step.prec():
                return root.add_bigoh(correct)


def places_over(
    field: Field, curve: Terms, fibre: Univariate | None, names: Sequence[str] = "py"
) -> list[Place]:
    """Return the places of a plane curve over the roots of ``fibre`` or over infinity."""
    extension = field.trivial_extension() if fibre is None else field.adjoin(fibre)
    return Place.at(extension, names[1]).lift(curve, names)
