r"""
Values of formulas as complex balls, on the principal branches or continued from a point nearby.

Where a formula has no value, its ball is not finite. Arb bounds all errors but two: those of an
integral and of the periods of Weierstrass's function, which come from SciPy and from PARI. An
indefinite integral starts at the first of 0, 1, 2, ... where its integrand is finite.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Mapping
from functools import cache, lru_cache
from math import prod
from typing import Any

from sage.libs.pari import pari
from sage.rings.complex_arb import ComplexBallField
from sage.rings.complex_mpfr import ComplexField
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from sage_aode.algebra.polynomials import Ring, Univariate
from sage_aode.control import checkpoint
from sage_aode.errors import InputError, UnsupportedError
from sage_aode.formulas import trees
from sage_aode.formulas.trees import IMAGINARY, ONE, Tree

Ball = Any
PRECISION = 256  # bits, unless a caller needs more or less
_INVERSES = {"asin": "arcsin", "acos": "arccos", "atan": "arctan"}
_HUGE, _TINY = ZZ(2) ** 1023, ZZ(2) ** -1070  # the range of floats, which a ball may far exceed
_GUARD_BITS = 32  # of a result of PARI's that are not trusted
_STARTS = 8  # integers that are tried as the lower limit of an indefinite integral


def is_finite(z: Ball) -> bool:
    """Tell whether a ball is bounded."""
    return bool(z.real().is_finite() and z.imag().is_finite())


def is_unit(z: Ball) -> bool:
    """Tell whether a ball is bounded, and excludes zero."""
    return is_finite(z) and not z.contains_zero()


def largest(z: Ball) -> float:
    """Return an upper bound on the absolute value."""
    bound = z.above_abs()
    return float(bound.max(_TINY).upper()) if bound < _HUGE else math.inf


def least(z: Ball) -> float:
    """Return a lower bound on the absolute value."""
    bound = z.below_abs()
    return float(bound.min(_HUGE).lower()) if bound > _TINY else 0.0


def as_complex(z: Ball) -> complex:
    """Return the centre in double precision, or not-a-number if the ball is unbounded."""
    return complex(z) if is_finite(z) else complex("nan")


def undefined(field: Ring) -> Ball:
    """Return the ball of what has no value."""
    return ~field.zero()


def ball(field: Ring, value: Any) -> Ball:
    """Return a number as a ball; one that is not rational is first rounded to double precision."""
    if isinstance(value, int) or getattr(value, "parent", lambda: None)() in (ZZ, QQ):
        return field(value)
    try:
        z = complex(value)
    except (TypeError, ValueError):
        z = complex("nan")
    if not cmath.isfinite(z):
        raise InputError(f"{value!r} is not a finite number")
    return field(z.real, z.imag)


def roots(f: Univariate) -> list[Ball]:
    """Return the roots of a polynomial over balls, the real ones first.

    If they cannot be told apart, they get only a third of the digits, and overlap.
    """
    field = f.base_ring()
    if not all(map(is_finite, f)) or f.degree() < 1:
        return []
    try:
        found = f.roots(multiplicities=False)
    except ValueError:
        middles = pari([c.mid() for c in f]).Polrev().polroots(precision=field.precision())
        found = [_from_pari(field, z).add_error(2.0 ** (-field.precision() / 3)) for z in middles]
    if all(c.is_real() for c in f):
        found = [field(z.real()) if z.imag().contains_zero() else z for z in found]
    return sorted(found, key=lambda z: (not z.is_real(), complex(z).real, complex(z).imag))


def _from_pari(field: Ring, number: Any) -> Ball:
    z = field(ComplexField(field.precision())(number))
    return z.add_error(z.above_abs().upper() >> (field.precision() - _GUARD_BITS))


@lru_cache(maxsize=32)
def _periods(precision: int, g2: Any, g3: Any) -> tuple[Ball, Ball]:
    """Return a period of Weierstrass's function, and the ratio of another to it."""
    invariants = [-(g if g.imag() else g.real()) / 4 for g in (g2, g3)]
    basis = pari.ellinit(invariants, precision=precision).omega()
    first, second = (_from_pari(ComplexBallField(precision), w) for w in basis)
    return (first, second / first) if (second / first).imag() > 0 else (second, first / second)


def weierstrass(z: Ball, g2: Ball, g3: Ball) -> tuple[Ball, Ball]:
    """Return Weierstrass's function and its derivative."""
    field = z.parent()
    if not (g2**3 - 27 * g3**2).contains_zero():
        period, ratio = _periods(field.precision(), g2.mid(), g3.mid())
        wp, slope = (z / period).elliptic_p(ratio, 2)
        wp, slope = wp / period**2, slope / period**3
    elif g2.contains_zero():
        wp, slope = z**-2, -2 * z**-3
    else:
        e = -3 * g3 / (2 * g2)  # the double root of the cubic
        k = (3 * e).sqrt()
        wp, slope = e + (k / (k * z).sinh()) ** 2, -2 * k**3 * (k * z).cosh() / (k * z).sinh() ** 3
    if z.is_real() and g2.is_real() and g3.is_real():
        return field(wp.real()), field(slope.real())
    return wp, slope


def _quadrature(f: Callable[[Ball], Ball], a: Ball, b: Ball) -> Ball:
    """Return the integral along a segment, at whose ends the integrand may branch."""
    from scipy.integrate import quad

    checkpoint()
    field = a.parent()

    @cache
    def integrand(t: float) -> complex:
        s = field(t)
        z = f(a + (b - a) * s * s * (3 - 2 * s)) * 6 * s * (1 - s)
        return as_complex(z)

    size = abs(integrand(0.5))
    if not cmath.isfinite(size):
        return undefined(field)
    options = {"epsabs": 1e-14 * size, "epsrel": 1e-12, "limit": 200, "full_output": True}
    real = quad(lambda t: integrand(t).real, 0, 1, **options)
    imaginary = quad(lambda t: integrand(t).imag, 0, 1, **options)
    if not cmath.isfinite(real[0] + real[1] + imaginary[0] + imaginary[1]):
        return undefined(field)
    parts = (field.base()(part[0]).add_error(part[1]) for part in (real, imaginary))
    return field(*parts) * (b - a)


def by_logarithms(tree: Tree) -> Tree:
    """Return an inverse circular function by the logarithms that define its principal branch."""
    (u,), minus = tree.parts, trees.negative
    turned, half = trees.product([IMAGINARY, u]), trees.number(QQ((1, 2)))
    if tree.head == "atan":
        below, above = (trees.call("log", trees.total([ONE, v])) for v in (minus(turned), turned))
        return trees.product([half, IMAGINARY, trees.total([below, minus(above)])])
    cosine = trees.power(trees.total([ONE, minus(trees.power(u, trees.number(2)))]), half)
    sine = minus(trees.product([IMAGINARY, trees.call("log", trees.total([turned, cosine]))]))
    right_angle = trees.product([half, trees.name("pi")])
    return sine if tree.head == "asin" else trees.total([right_angle, minus(sine)])


class Point:
    r"""
    Balls for some names, and the formulas there.

    With a ``previous`` point, each root and logarithm goes on from its value there, unless it has
    none. That is its continuation, if the argument has turned by less than a half turn.

    EXAMPLES::

        sage: from sage_aode.formulas.balls import Point
        sage: from sage_aode.formulas.parsing import read_formula
        sage: C, root = ComplexBallField(20), read_formula("sqrt(x)", "x")
        sage: above = Point(C, {"x": C(-4)})
        sage: [Point(C, {"x": C(-3, -4)}, start)(root).mid() for start in (None, above)]
        [1.0000 - 2.0000*I, -1.0000 + 2.0000*I]
        sage: above(read_formula("integral(1/sqrt(s), s, 0, -x)", "x")).mid()
        4.0000
    """

    def __init__(
        self, field: Ring, values: Mapping[str, Ball], previous: Point | None = None
    ) -> None:
        self.field, self.values, self.previous = field, values, previous
        self.known: dict[Tree, Ball] = {}

    def with_values(self, values: Mapping[str, Ball]) -> Point:
        """Return the point with further or other values, on the principal branches."""
        return Point(self.field, {**self.values, **values})

    def __call__(self, tree: Tree) -> Ball:
        if (found := self.known.get(tree)) is None:
            found = self.known[tree] = self._evaluated(tree)
        return found

    def polynomial(self, tree: Tree, name: str) -> Univariate:
        """Return a formula as a polynomial in a name."""
        line = self.field["T"]
        if name not in tree.names():
            return line(self(tree))
        if tree.head == "name":
            return line.gen()
        if not tree.is_polynomial_in([name]):
            raise UnsupportedError(
                f"the equation of {name} is not polynomial, so it gives no numbers"
            )
        if tree.head == "^":
            return self.polynomial(tree.parts[0], name) ** int(tree.parts[1].value())
        parts = [self.polynomial(part, name) for part in tree.parts]
        return sum(parts) if tree.head == "+" else prod(parts)

    def _evaluated(self, tree: Tree) -> Ball:
        head, parts = tree.head, tree.parts
        if head == "number":
            return self.field(parts[0])
        if head == "I":
            return self.field(0, 1)
        if head == "name":
            return self._named(parts[0])
        if head in ("+", "*"):
            first, *others = map(self, parts)
            return sum(others, first) if head == "+" else prod(others, start=first)
        if head == "^":
            return self._power(*parts)
        if head == "log":
            return self._logarithm(tree)
        if head == "integral":
            return self._integral(tree)
        if head == "rootsum":
            return self._rootsum(*parts)
        if head in ("wp", "wp_prime"):
            return weierstrass(*map(self, parts))[head == "wp_prime"]
        if head in _INVERSES and self.previous is not None:
            return self(by_logarithms(tree))
        return getattr(self(parts[0]), _INVERSES.get(head, head))()

    def _named(self, name: str) -> Ball:
        if name in self.values:
            return self.values[name]
        if name == "pi":
            return self.field.pi()
        raise InputError(f"a value needs a number for {name}; pass values={{'{name}': ...}}")

    def _operand(self, tree: Tree) -> Ball:
        """Return the value of what is below a line, or in a root or a logarithm."""
        return self(tree)

    def _before(self, tree: Tree) -> Ball:
        """Return the value at the previous point, without recursion along a long path."""
        waiting, point = [], self.previous
        while point is not None and tree not in point.known:
            waiting.append(point)
            point = point.previous
        for point in reversed(waiting):
            point(tree)
        return undefined(self.field) if self.previous is None else self.previous(tree)

    def _logarithm(self, tree: Tree) -> Ball:
        (u,) = tree.parts
        if self.previous is None or not is_unit(before := self._before(u)):
            return self._operand(u).log()
        return self._before(tree) + (self._operand(u) / before).log(analytic=True)

    def _power(self, base: Tree, exponent: Tree) -> Ball:
        q = exponent.value()
        if q is not None and q.is_integer():
            return (self(base) if q > 0 else self._operand(base)) ** ZZ(q)
        z = self._operand(base)
        if self.previous is not None and not z.is_zero():
            if not base.names() and not exponent.names():
                return self._before(trees.power(base, exponent))
            return (self(exponent) * self(trees.call("log", base))).exp()
        if q is not None and q.denominator() == 2:
            return z.sqrt() ** q.numerator()  # which keeps an imaginary root exactly so
        return z.pow(self(exponent))

    def _rootsum(self, body: Tree, dummy: Tree, polynomial: Tree) -> Ball:
        name = dummy.parts[0]
        found = roots(self.polynomial(polynomial, name))
        return sum((self.with_values({name: z})(body) for z in found), self.field.zero())

    def _integral(self, tree: Tree) -> Ball:
        body, dummy, *limits = tree.parts

        def integrand(s: Ball) -> Ball:
            return self.with_values({dummy.parts[0]: s})(body)

        if limits:
            a, b = map(self, limits)
        else:
            starts = (z for z in map(self.field, range(_STARTS)) if is_finite(integrand(z)))
            a, b = next(starts, undefined(self.field)), self(dummy)
        return self.field.zero() if a.identical(b) else _quadrature(integrand, a, b)
