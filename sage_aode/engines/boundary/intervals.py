r"""
The real interval between the points of some conditions, and enclosures of formulas on its pieces.

Conditions at a single point have no interval of their own. They are given one to the right of it,
or for a single infinity, a half-line.
"""

from __future__ import annotations

from collections.abc import Iterator
from math import prod
from typing import Any

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.rings.real_mpfi import RealIntervalField

from sage_aode.algebra.balls import PRECISION, Ball, is_finite, is_unit
from sage_aode.engines.boundary.problem import BoundaryProblem, Place
from sage_aode.errors import UnsupportedError
from sage_aode.formulas import trees
from sage_aode.formulas.balls import Point
from sage_aode.formulas.trees import Tree

Piece = Any  # of the real line: one of Sage's real intervals, which may be unbounded
REALS = RealIntervalField(PRECISION)
_LINE = REALS("-infinity", "+infinity")
_INSIDE = QQ((421, 1013))  # the fraction of the way at which the inner point is; no special one
_LENGTHS = 1, QQ((1, 16)), QQ((1, 1024))  # of the intervals that are tried beside a single point
_STARTS = 0, 1, 16, 1024  # of the half-lines that are tried for a single infinity
_WIDTH = 2.0**-100  # of a ball around the inner point, on which a formula shows that it is real


def halves(piece: Piece) -> tuple[Piece, Piece]:
    """Split a piece; an unbounded one loses a part as long as its distance from zero."""
    low, high = piece.endpoints()
    if low.is_infinity():
        middle = 0 if high.is_infinity() else high - max(1, abs(high))
    else:
        middle = low + max(1, abs(low)) if high.is_infinity() else piece.center()
    return REALS(low, middle), REALS(middle, high)


class Interval:
    r"""
    The open interval between two places, for the ``constants`` at a sample.

    EXAMPLES::

        sage: from sage_aode.engines.boundary.intervals import Interval
        sage: from sage_aode.engines.boundary.problem import Place
        sage: from sage_aode.formulas.balls import Point
        sage: from sage_aode.formulas.parsing import read_formula
        sage: line = Interval("x", Place(None, -1), Place(None, 1), Point(CBF, {}))
        sage: line.excludes_zero(read_formula("1 + exp(x)", "x"), line.whole)
        True
    """

    def __init__(self, x: str, lower: Place, upper: Place, constants: Point) -> None:
        self.x, self.lower, self.upper, self.constants = x, lower, upper, constants
        self.whole = REALS(self.position(lower).lower(), self.position(upper).upper())
        self.inner = constants.with_values({x: self._inner_point()})

    def _inner_point(self) -> Ball:
        a, b = (self.constants(p) if p else None for p in (self.lower.point, self.upper.point))
        if a is not None:
            return a + _INSIDE * (1 if b is None else b - a)
        return self.constants.field(_INSIDE) if b is None else b - _INSIDE

    def position(self, place: Place) -> Piece:
        """Return a narrow piece around a place."""
        if place.point is None:
            return REALS("+infinity") * place.sign
        return REALS(self.constants(place.point).real())

    def side(self, place: Place) -> int:
        """Return the sign of an infinite place, and else the side on which the interval is."""
        if place.point is None:
            return place.sign
        return -1 if self.position(place).overlaps(self.position(self.upper)) else 1

    def at(self, point: Tree) -> Point:
        """Return the numbers at a finite point."""
        return self.constants.with_values({self.x: self.constants(point)})

    def on(self, piece: Piece) -> Point:
        """Return the numbers on a piece."""
        field = self.constants.field
        return self.constants.with_values({self.x: field(field.base()(piece))})

    def is_real(self, tree: Tree) -> bool:
        """Tell whether a formula that is analytic on the interval is shown to be real there."""
        around = REALS(self.inner.values[self.x].real()) + REALS(-_WIDTH, _WIDTH)
        return bool(self.on(around)(tree).is_real())

    def excludes_zero(self, tree: Tree, piece: Piece) -> bool:
        """Tell whether a convex set without zero holds all values of a formula on a piece."""
        is_bounded = not any(end.is_infinity() for end in piece.endpoints())
        if is_bounded and is_unit(self.on(piece)(tree)):
            return True
        values = self._real_values(tree, piece)
        return values is not None and bool(values.lower() > 0 or values.upper() < 0)

    def _real_values(self, tree: Tree, piece: Piece) -> Piece | None:
        """Enclose a formula, if it is real. Unlike a ball, this may be unbounded on one side."""
        if self.x not in tree.names():
            z = self.constants(tree)
            return REALS(z.real()) if is_finite(z) and z.is_real() else None
        if tree.head == "name":
            return piece
        if tree.head not in ("+", "*", "^", "exp", "log", "sin", "cos", "cosh", "sinh", "tanh"):
            return None
        parts: list[Any] = [self._real_values(part, piece) for part in tree.parts]
        if any(part is None for part in parts):
            return None
        found = _real_function(tree, parts)
        return _LINE if found is not None and found.is_NaN() else found


def _real_function(tree: Tree, parts: list[Piece]) -> Piece | None:
    """Return the values of the outer function of a formula, if they are real."""
    if tree.head in ("+", "*"):
        return sum(parts) if tree.head == "+" else prod(parts)
    exponent = tree.parts[1].value() if tree.head == "^" else None
    if exponent is not None and exponent.is_integer():
        return parts[0] ** ZZ(exponent)
    if tree.head in ("^", "log") and parts[0].lower() < 0:
        return None
    return (parts[0].log() * parts[1]).exp() if tree.head == "^" else getattr(parts[0], tree.head)()


def intervals(problem: BoundaryProblem, constants: Point) -> Iterator[Interval]:
    """Yield the interval of a problem, or for a single place, ever smaller ones beside it."""
    x = problem.posed.x
    for point in problem.points():
        if not (is_finite(z := constants(point)) and z.is_real()):
            raise UnsupportedError(f"boundary conditions need real points, and {point} is none")

    def position(place: Place) -> Any:
        return constants(place.point).real().mid() if place.point else place.sign * float("inf")

    lower, upper = min(problem.places(), key=position), max(problem.places(), key=position)
    if lower.point and upper.point and constants(lower.point).overlaps(constants(upper.point)):
        for length in _LENGTHS:
            yield Interval(
                x, lower, Place(trees.total([lower.point, trees.number(length)])), constants
            )
    elif lower == upper:
        for start in _STARTS:
            finite = Place(trees.number(start * lower.sign))
            left, right = (finite, lower) if lower.sign > 0 else (lower, finite)
            yield Interval(x, left, right, constants)
    else:
        yield Interval(x, lower, upper, constants)
