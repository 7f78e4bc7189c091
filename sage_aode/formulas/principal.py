r"""
A tower at a point, in which every function is on its principal branch there.

Each generator is the germ of the principal branch of its function. An ordinary tower writes a new
function by earlier ones only up to a root of unity, or a rational multiple of `\pi` or `\pi i`.
These are discrete, so balls at the point tell which it is, and it is put in. An identity here is
therefore one between the formulas as they are written, near the point.
"""

from __future__ import annotations

from collections.abc import Mapping
from math import lcm
from typing import Any

from sage.rings.rational_field import QQ
from sage.rings.real_mpfi import RealIntervalField

from sage_aode.algebra.balls import Ball, is_finite, is_unit, largest
from sage_aode.algebra.polynomials import Element, Ring
from sage_aode.errors import UndecidedError
from sage_aode.formulas import trees
from sage_aode.formulas.balls import Point
from sage_aode.formulas.dependence import sum_of_angles
from sage_aode.formulas.division import norm
from sage_aode.formulas.elementary import Elementary
from sage_aode.formulas.elements import Function, Generator
from sage_aode.formulas.literal import Literal
from sage_aode.formulas.rules import rule_at
from sage_aode.formulas.transcendental import Arguments, Pair
from sage_aode.formulas.trees import Tree
from sage_aode.functions import CATALOGUE
from sage_aode.functions.record import FunctionRecord

_DENOMINATOR = 2**10  # of a rational number that is read off a ball
_RADIUS = 2.0**-30  # of such a ball, which then has no other with a denominator below 2^19


class NotAnalytic(Exception):
    """A function branches at the point, or has no value there."""


def rational_in(z: Ball) -> Element | None:
    """Return the rational number of small denominator in a narrow ball, if there is one."""
    if not is_finite(z) or z.rad() > _RADIUS or not z.imag().contains_zero():
        return None
    q = RealIntervalField(z.parent().precision())(z.real()).simplest_rational()
    return q if q.denominator() <= _DENOMINATOR else None


def _multiple(z: Ball, unit: Ball) -> Element:
    """Return a quotient that is known to be rational."""
    if (q := rational_in(z / unit)) is None:
        raise UndecidedError("undecided: on which branch a function is at the point")
    return q


def _turn(ratio: Ball) -> Element:
    """Return `q` for the root of unity `e^{\\pi i q}`."""
    half_turn = ratio.parent()(0, 1) * ratio.parent().pi()
    if 2 * ratio.real() > -1:
        return _multiple(ratio.log(), half_turn)
    return _multiple((-ratio).log(), half_turn) + 1


class Principal(Elementary):
    r"""
    The germs at a ``point``, which has a ball for each symbol.

    A function of a symbol that has none, such as the dummy of a sum over roots, is on some branch.

    EXAMPLES::

        sage: from sage_aode.formulas.balls import Point
        sage: from sage_aode.formulas.principal import Principal
        sage: C = ComplexBallField(100)
        sage: T = Principal(QQ, 20, Point(C, {"x": C(3)}))
        sage: x, pi = T.variable("x"), T.constant("pi")
        sage: T.sqrt((x - 4)^2) == 4 - x, T.function("asin", T.circle(x)[0]) == pi - x
        (True, True)
    """

    halves_constants = True

    def __init__(self, numbers: Ring, slots: int, point: Point) -> None:
        super().__init__(numbers, slots)
        self._values = dict(point.values)
        self._point, self._literal = Point(point.field, self._values), Literal(self)

    def place(self, t: Function, value: Ball) -> None:
        """Give its ball to a symbol, or to a root that stands for any."""
        self._values[self._literal(t).parts[0]] = value

    def _ball(self, f: Function) -> Ball | None:
        """Return the value at the point, unless a symbol has none."""
        tree = self._literal(f)
        if not tree.names() <= {*self._values, "pi"}:
            return None
        if not is_finite(found := self._point(tree)):
            raise NotAnalytic
        return found

    def _unit(self, f: Function) -> Ball | None:
        """Return the value of what must not vanish."""
        if (found := self._ball(f)) is not None and not is_unit(found):
            raise NotAnalytic
        return found

    def stands_for_conjugates(self, f: Function, g: Generator) -> bool:
        """Tell whether balls show that no other conjugate over a root vanishes."""
        w = self.of(g)
        root, *row = map(self._ball, (w, *f.numerator().coefficients(w)))
        if root is None or any(c is None for c in row):
            return False
        turns = (root.parent()(QQ((2 * k, g.degree))).exppii() for k in range(1, g.degree))
        return all(is_unit(root.parent()["T"](row)(root * turn)) for turn in turns)

    def is_zero(self, f: Function) -> bool:
        """Tell whether a constant is shown to vanish, also if its functions have a hidden relation.

        A small number is zero if its norm is, or if its exponential or its sine is that of zero.
        """
        if not f:
            return True
        if f.variables or (z := self._ball(f)) is None or not z.contains_zero():
            return False
        if super().is_zero(f):
            return True
        f, g = f.numerator(), f.numerator().generator
        if g.kind == "root":
            return self.stands_for_conjugates(f, g) and self.is_zero(norm(f, [g]))
        if g.kind == "lambert_w":
            return any(self._is_value_of_lambert(factor, g) for factor, _ in f.factors)
        outer = [h for h in f.generators if h.kind == "log" or (h.record and h.record.circle)]
        if not outer or f.degree(self.of(outer[-1])) != 1:
            return False
        f /= f.coefficients(self.of(outer[-1]))[1]
        f *= lcm(*(int(QQ(c).denominator()) for c in f.top.coefficients() if c in QQ))
        if largest(self._point(self._literal(f))) >= 1:
            return False
        image = self.exp(f) - 1 if outer[-1].kind == "log" else self.circle(f)[0]
        return outer[-1] not in image.reach and self.is_zero(image)

    def _is_value_of_lambert(self, f: Function, g: Generator) -> bool:
        r"""Tell whether a number that is linear in `W(z)` is zero, as `W(2 e^2) - 2` is.

        The inverse `w e^w` is injective on the disc of radius `\min(1, |1 + w|)/8` around `w`.
        """
        if f.degree(self.of(g)) != 1:
            return False
        low, high = f.coefficients(self.of(g))
        w = -low / high
        error, value = self._ball(self.of(g) - w), self._ball(w)
        if error is None or value is None or not is_unit(1 + value):
            return False
        is_near = 8 * largest(error) < min(1, 1 / largest(~(1 + value)))
        return is_near and self.is_zero(w * self.exp(w) - g.arguments[0])

    def _rotated_to(self, f: Function, wanted: Ball) -> Function:
        """Return an element times the root of unity that gives it a value."""
        value = self._unit(f)
        return f if value is None else f * self.root_of_unity(_turn(wanted / value))

    def root(self, g: Function, exponent: Any) -> Function:
        """Return the principal power."""
        if g == -1 and QQ(exponent).denominator() != 2:
            return self.root_of_unity(QQ(exponent))
        found = super().root(g, exponent)
        if not g or QQ(exponent).is_integer() or (g == -1 and found.is_generator()):
            return found
        z = self._unit(g)
        return found if z is None else self._rotated_to(found, z.pow(z.parent()(exponent)))

    def exp(self, u: Function) -> Function:
        """Return the exponential."""
        found, z = super().exp(u), self._ball(u)
        return found if z is None else self._rotated_to(found, z.exp())

    def log(self, g: Function, *, exact: bool = True) -> Function:
        """Return the principal logarithm; if it need not be ``exact``, up to a constant."""
        if g == -1:
            return self.constant("pi") * self.sqrt(-1)
        found = super().log(g, exact=exact)
        z = self._unit(g) if exact else None
        if z is None or (value := self._ball(found)) is None:
            return found
        q = _multiple(z.log() - value, z.parent()(-1).log())
        return found + self.log(self(-1)) * q if q else found

    def circle(self, u: Function) -> Pair:
        """Return the sine and the cosine."""
        sine, cosine = super().circle(u)
        z, s, c = map(self._ball, (u, sine, cosine))
        if z is None or s is None or c is None:
            return sine, cosine
        i = z.parent()(0, 1)
        if not (q := _turn((i * z).exp() / (c + i * s))):
            return sine, cosine
        return sum_of_angles((sine, cosine), super().circle(self.constant("pi") * q))

    def _by_record(self, record: FunctionRecord, arguments: Arguments) -> Function:
        """Return the principal value. Only an inverse circular function may have left it."""
        found = super()._by_record(record, arguments)
        if record.contiguity and all(g.kind != record.name for g in found.generators):
            return found  # by simpler functions, each of which is principal
        branch_points = record.branch_points_at([u.number() for u in arguments])
        if not branch_points or not any(u.generators for u in arguments):
            return found
        if any(self._ball(u) is None for u in arguments) or (value := self._ball(found)) is None:
            return found
        written = [*map(self._literal, arguments)]
        if not all(is_unit(self._point(rule_at(record, f, written))) for f in branch_points):
            raise NotAnalytic
        if record.circle is None:
            return found
        wanted = self._point(trees.call(record.name, *written))
        sine, cosine = record.circle
        # Two series of angles have the same sine, and the cosine tells them apart; or the reverse.
        other = "cos" if sine == "z" else "sin" if cosine == "z" else None
        if other and _turn(CATALOGUE[other].ball(wanted) / CATALOGUE[other].ball(value)):
            found, value = -found, -value
        return found + self.constant("pi") * _multiple(wanted - value, value.parent().pi())

    def _dummy(self, tree: Tree, scope: Mapping[str, Function]) -> Function:
        """Return the dummy of an integral, which is where the upper limit is."""
        if tree.head != "integral":
            return super()._dummy(tree, scope)
        end = self.read(tree.parts[3], scope)
        dummy = self.variable(f"s__{self._literal(end)}".replace("'", "p"))
        if (value := self._ball(end)) is not None:
            self.place(dummy, value)
        return dummy
