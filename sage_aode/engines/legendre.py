r"""
The reduction of `Y'^2 = P(Y)` to Legendre's normal form, where the roots of `P` are known.

Let `P = c \ell_0 \ell_1 \ell_2 \ell_3` with linear factors, of which one is 1 for a cubic, and let
`d_{ij}` be their determinants. The Moebius function `t` of `Y` that is `0, 1, \infty` at the roots
of `\ell_0, \ell_1, \ell_3` solves `t'^2 = 4 w^2 t (1 - t)(1 - m t)`, where

.. MATH::

    4 w^2 = c\, d_{02} d_{31}, \qquad m = d_{01} d_{32}/(d_{02} d_{31}).

So `t = \operatorname{sn}^2(w x, m)`, and the four factors are proportional to the squares of sn,
cn, dn and 1. Each order of them gives one such form (Byrd and Friedman, *Handbook of Elliptic
Integrals for Engineers and Scientists*, list the real ones).

A *chart* brings another variable `y` to such a `Y`: that is `y` itself, the square of its distance
from a centre, or the square of the sine of an angle.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations
from typing import NamedTuple

from sage_aode.formulas.calculus import derivative, replaced, substituted
from sage_aode.formulas.elements import Function


@dataclass(frozen=True)
class LegendreForm:
    r"""
    A polynomial in ``Y``, as a ``unit`` times the factors of its ``roots``; ``None`` is infinity.

    EXAMPLES::

        sage: from sage_aode.engines.legendre import legendre_forms
        sage: from sage_aode.formulas.elementary import Elementary
        sage: T = Elementary(QQ); Y = T.variable("Y")
        sage: sorted({form.m.number() for form in legendre_forms(Y*(1 - Y)*(4 - Y), Y)})
        [-3, -1/3, 1/4, 3/4, 4/3, 4]
    """

    Y: Function
    unit: Function
    roots: tuple[Function | None, ...]

    def _determinant(self, i: int, j: int) -> Function:
        a, b = self.roots[i], self.roots[j]
        if a is None or b is None:
            return self.Y.tower(1 if b is None else -1)
        return a - b

    def _factor(self, i: int) -> Function:
        root = self.roots[i]
        return self.Y.tower(1) if root is None else self.Y - root

    @cached_property
    def m(self) -> Function:
        """The parameter, which is the square of the modulus."""
        d = self._determinant
        return d(0, 1) * d(3, 2) / (d(0, 2) * d(3, 1))

    @cached_property
    def rate_squared(self) -> Function:
        """The square of `w`."""
        return self.unit * self._determinant(0, 2) * self._determinant(3, 1) / 4

    @cached_property
    def t(self) -> Function:
        """The square of sn, as a function of `Y`."""
        scale = self._determinant(3, 1) / self._determinant(0, 1)
        return scale * self._factor(0) / self._factor(3)

    def is_polynomial(self) -> bool:
        """Tell whether `Y` is linear in `t`."""
        return self.roots[3] is None

    def t_at(self, value: Function) -> Function | None:
        """Return `t` at a value of `Y`, unless that is its pole."""
        return None if self.roots[3] == value else replaced(self.t, {self.Y: value})

    def moebius(self) -> list[tuple[Function, Function]]:
        """Return `a, b` and `c, d` with `Y = (a + b t)/(c + d t)`, for a quartic."""
        first, last = self.roots[0], self.roots[3]
        assert first is not None and last is not None
        ratio = self._determinant(0, 1) / self._determinant(3, 1)
        c, d = ratio.denominator(), -ratio.numerator()
        if (q := ratio.number()) is not None:
            c, d = c * q.denominator(), d * q.denominator()
        return [(first * c, last * d), (c, d)]

    def as_monomial(self, f: Function) -> tuple[Function, list[int]] | None:
        """Return a constant and the exponents of the squares of sn, cn and dn that give ``f``."""

        def multiplicity(p: Function, root: Function | None) -> int:
            if root is None:
                return -p.degree(self.Y)
            row = replaced(p, {self.Y: self.Y + root}).coefficients(self.Y)
            return next(k for k, c in enumerate(row) if c)

        above, below = f.numerator(), f.denominator()
        exponents = [multiplicity(above, e) - multiplicity(below, e) for e in self.roots[:3]]
        if self.m == 1:  # cn is dn
            exponents[2] = 0
        squares = self.t, 1 - self.t, 1 - self.m * self.t
        constant = f / self.Y.tower.product(zip(squares, exponents))
        return None if constant.variables else (constant, exponents)


def legendre_forms(p: Function, Y: Function) -> list[LegendreForm]:
    """Return the forms of a cubic or a quartic, if square roots at most give its roots.

    One of them may be double, and then `m = 1`.
    """
    if not p.is_polynomial_in(Y) or p.degree(Y) not in (3, 4) or p.variables != Y.variables:
        return []
    factors = [(f, e) for f, e in p.factors if f.degree(Y) > 0]
    if any(f.degree(Y) > 2 for f, _ in factors):
        return []
    finite = [root for f, e in factors for root in Y.tower.roots(f.coefficients(Y)) * e]
    roots = [*finite, None][:4]
    if len(finite) < p.degree(Y) or len({*roots}) < 3:
        return []
    orders = dict.fromkeys(permutations(roots))
    usable = (order for order in orders if len({*roots}) == 4 or order[1] == order[2])
    return [LegendreForm(Y, p.coefficients(Y)[-1], order) for order in usable]


def _by_square(f: Function, v: Function, square: Function) -> Function | None:
    """Return an even rational function of a generator, given the square of that."""
    sides = []
    for side in (f.numerator(), f.denominator()):
        row = side.coefficients(v)
        if any(row[1::2]):
            return None
        sides.append(v.tower.total(c * square**k for k, c in enumerate(row[::2])))
    return sides[0] / sides[1]


class Chart(NamedTuple):
    """The coordinate ``Y``, which is a ``shape`` of the linear function ``argument`` of ``y``.

    The shape is ``"line"``, ``"square"`` or ``"sine"``; the last is the square of the sine. The
    ``values`` of some generators are put in first, and then ``even`` has the square of another.
    """

    y: Function
    Y: Function
    shape: str
    argument: Function
    values: Mapping[Function, Function]
    even: tuple[Function, Function] | None = None

    def rewritten(self, f: Function) -> Function | None:
        """Return a function of `y` as a rational one of `Y`, if it is one."""
        found: Function | None = replaced(f, self.values)
        if found and self.even:
            found = _by_square(found, *self.even)
        return found if found and found.variables <= self.Y.variables else None

    def stretch(self) -> Function:
        """Return the square of `dY/dy`."""
        Y = self.Y
        by_argument = {"line": Y.tower(1), "square": 4 * Y, "sine": 4 * Y * (1 - Y)}[self.shape]
        return by_argument * derivative(self.argument, self.y) ** 2

    def at(self, y0: Function) -> Function:
        """Return `Y` at a value of `y`."""
        u = substituted(self.argument, {self.y: y0})
        if self.shape == "line":
            return u
        return (u if self.shape == "square" else u.tower.circle(u)[0]) ** 2


def angle_of(f: Function, y: Function) -> Function | None:
    """Return the linear angle, if ``f`` has the variable only in the sine and cosine of that."""
    functions = f.over(y)
    angles = {g.arguments[0] for g in functions if g.kind in ("sin", "cos")}
    if len(angles) != 1 or any(g.kind not in ("sin", "cos") for g in functions):
        return None
    (angle,) = angles
    return None if derivative(angle, y).variables else angle


def angular_charts(
    angle: Function, y: Function, Y: Function, quarters: Sequence[int]
) -> Iterator[Chart]:
    """Yield those of an angle, and then of its half, from some multiples of a right angle."""
    tower = y.tower
    sine, cosine = tower.circle(angle)
    right_angle = tower.constant("pi") / 2
    for k in quarters:
        yield Chart(y, Y, "sine", angle - k * right_angle, {}, (sine, 1 - Y if k % 2 else Y))
    for k in quarters:
        half, turned = (angle - k * right_angle) / 2, (1 - 2 * Y) * (1 if k % 4 < 2 else -1)
        if k % 2:
            yield Chart(y, Y, "sine", half, {sine: turned})
        else:
            yield Chart(y, Y, "sine", half, {cosine: turned}, (sine, 1 - turned**2))


def algebraic_charts(y: Function, Y: Function, centre: Function) -> Iterator[Chart]:
    """Yield the chart for functions that are even about a centre, and then that for any."""
    yield Chart(y, Y, "square", y - centre, {y: y + centre}, (y, Y))
    yield Chart(y, Y, "line", y, {y: Y})
