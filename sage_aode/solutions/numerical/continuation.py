r"""
The analytic continuation of explicit formulas along a straight path.

A step is taken if balls show that on it no denominator vanishes, and no argument of a root or a
logarithm turns by a half turn. Near a multiple zero balls are too wide, so a short step is also
taken if these change little. The steps shrink towards each singular point, which is passed by a
small detour on either side. If the two lead to different values it is a branch point. Otherwise the
formulas go on, but they are the solution only while no radical of the equations changes sign.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from enum import Enum, auto
from itertools import count

from sage_aode.algebra.balls import Ball, is_finite, is_unit, largest, least, roots, undefined
from sage_aode.control import checkpoint
from sage_aode.errors import UndecidedError
from sage_aode.formulas import trees
from sage_aode.formulas.balls import Point
from sage_aode.formulas.differentiation import Differentiation
from sage_aode.formulas.rules import rule_at
from sage_aode.formulas.trees import Tree
from sage_aode.functions import CATALOGUE
from sage_aode.solutions.numerical.ends import End, Exhausted, OffSheet
from sage_aode.solutions.numerical.primitives import Primitive, direction_of

# These are relative to the distance from the origin.
_LEAST_STEP, _LEAST_STEP_AROUND, _DETOUR = 2.0**-46, 2.0**-60, 2.0**-36
_CROSSINGS, _STEPS_ACROSS = 6, 1000  # the first singular points are given steps of their own
_SHORT = 2.0**-6  # a step that may be judged by its ends
_NARROW = 2.0**-20  # the radius of a ball that counts as a point, by the length of its step
_JUMP = 2.0**-10  # between the two sides of a point, above which it is a pole
_BACK = 2.0**-12  # the part of the way that is gone back to see whether the precision is used up
_ACCURATE_BITS = 16  # of a small value, below which it is


class _Duty(Enum):
    """What a part of a formula must do on a step."""

    FINITE = auto()
    NONZERO = auto()
    NO_HALF_TURN = auto()


Guard = tuple[Tree, _Duty]
Sums = dict[Tree, Tree]


def _factors(tree: Tree) -> Iterator[Tree]:
    """Yield formulas one of which vanishes where this one does, unless another guard fails."""
    if tree.head in ("*", "^"):
        for part in tree.parts if tree.head == "*" else tree.parts[:1]:
            yield from _factors(part)
    elif tree.head not in CATALOGUE or CATALOGUE[tree.head].has_zeros:
        yield tree


def _guards(tree: Tree, x: str) -> Iterator[Guard]:
    """Yield the conditions under which a formula is analytic, the inner ones first."""
    if x not in tree.names():
        return
    head, parts, record = tree.head, tree.parts, CATALOGUE.get(tree.head)
    if record and record.logarithms:
        yield from _guards(rule_at(record, record.logarithms, parts), x)
        return
    inner = [Differentiation({x: trees.ONE})(tree)] if head == "integral" else tree.branches()
    for part in inner:
        yield from _guards(part, x)
    if record:
        yield from ((rule_at(record, f, parts), _Duty.NO_HALF_TURN) for f in tree.branch_points())
        for pole in (rule_at(record, f, parts) for f in record.poles):
            is_reciprocal = pole.head == "^" and pole.is_fraction()
            yield (pole.parts[0], _Duty.FINITE) if is_reciprocal else (pole, _Duty.NONZERO)
    elif tree.is_radical():
        yield parts[0], _Duty.NO_HALF_TURN
    elif head == "^" and parts[1].value() < 0:
        yield from ((f, _Duty.NONZERO) for f in _factors(parts[0]) if x in f.names())


def _agree(first: Ball, *others: Ball) -> bool:
    return is_finite(first) and all(is_finite(z) and z.overlaps(first) for z in others)


class _Station(Point):
    """A point of the path, or a ball around a step from the previous one."""

    def __init__(self, previous: Point, along: Differentiation, place: Ball) -> None:
        (self.x,) = along.rates
        super().__init__(previous.field, {**previous.values, self.x: place}, previous)
        self.along, self.place, self.offset = along, place, place - previous.values[self.x]
        self.is_wide = bool(place.rad() > _NARROW * largest(self.offset))
        self._way, self._primitives = self.offset, dict[Tree, Primitive]()
        self._narrowing = set[Tree]()

    def _mean_value(self, tree: Tree) -> Ball:
        """Return an enclosure on a step, from the value at its beginning and the derivative."""
        return self._before(tree) + self(self.along(tree)) * self.offset

    def _operand(self, tree: Tree) -> Ball:
        z = self(tree)
        if not self.is_wide or self.x not in tree.names() or tree in self._narrowing:
            return z
        if (z / self._before(tree)).real() > 0:
            return z
        self._narrowing.add(tree)  # its derivative may divide by it, as that of `1 + W` does
        closer = self._mean_value(tree)
        self._narrowing.remove(tree)
        return closer if is_finite(closer) and (closer / self._before(tree)).real() > 0 else z

    def _node(self, place: Ball) -> _Station:
        """Return a point on the step that leads here, which shares the integrals along that."""
        assert self.previous is not None
        node = _Station(self.previous, self.along, place)
        node._primitives, node._way, node.is_wide = self._primitives, self._way, False
        return node

    def _around(self, ball: Ball) -> _Station:
        """Return a wide ball about a point of that step."""
        return _Station(self._node(ball.squash()), self.along, ball)

    def _integral(self, tree: Tree) -> Ball:
        if self.x not in tree.names():
            return self._before(tree)
        if self.is_wide:
            return self._mean_value(tree)
        if tree not in self._primitives:
            assert self.previous is not None
            slope, start = self.along(tree), self.previous.values[self.x]
            self._primitives[tree] = Primitive(
                lambda z: self._node(z)(slope),
                start,
                direction_of(self._way),
                self._before(tree),
                lambda z: self._around(z)(slope),
            )
        return self._primitives[tree](self.place)

    def keeps(self, tree: Tree, duty: _Duty) -> bool:
        """Tell whether a guard holds on this step."""
        if duty is _Duty.FINITE:
            return is_finite(self(tree))
        z = self._operand(tree)
        if duty is _Duty.NONZERO:
            return is_unit(z)
        if z.real() > 0 or (z / self._before(tree)).real() > 0:
            return True
        return bool(z.is_real()) and all(is_unit(self._operand(f)) for f in _factors(tree))

    def is_tame(self, tree: Tree) -> bool:
        """Tell whether a formula, and its tangent, change by less than half on the way here."""
        before = self._before(tree)
        changes = self(tree) - before, self._before(self.along(tree)) * self.offset
        return all(2 * largest(change / before) < 1 for change in changes)


def sums_over_roots(formulas: Sequence[Tree], point: Point, x: str) -> tuple[Sums, dict[str, Ball]]:
    """Write each sum over constant roots by its terms, and return the balls of those roots."""
    sums, values = dict[Tree, Tree](), dict[str, Ball]()
    for tree in dict.fromkeys(p for f in formulas for p in f.walk() if p.head == "rootsum"):
        body, (dummy,), polynomial = tree.parts[0], tree.parts[1].parts, tree.parts[2]
        if polynomial.names() <= {*point.values, "pi", dummy} - {x}:
            found = roots(point.polynomial(polynomial, dummy))
            named = {f"root__{k}": z for k, z in enumerate(found, len(values))}
            terms = (body.with_subtrees(sums).renamed({dummy: name}) for name in named)
            sums[tree] = trees.total(terms)
            values |= named
    return sums, values


class Continuation:
    r"""
    The ``formulas`` of the unknowns, on their way from a ``first`` point at or beside the origin.

    The ``radicals`` are the roots and logarithms of the equations on these formulas, by name.
    ``poles`` lists those that have been passed.
    """

    def __init__(
        self,
        x: str,
        formulas: Sequence[Tree],
        radicals: Mapping[str, Tree],
        first: Point,
        origin: Ball,
    ) -> None:
        self._sums, values = sums_over_roots(formulas, first, x)
        first.values = {**first.values, **values}
        formulas = [f.with_subtrees(self._sums) for f in formulas]
        radicals = {name: w.with_subtrees(self._sums) for name, w in radicals.items()}
        self.x, self.formulas, self.radicals, self.origin = x, formulas, radicals, origin
        self.point, self.poles = first, list[End]()
        self._along = Differentiation({x: trees.ONE})
        found = (g for tree in (*formulas, *radicals.values()) for g in _guards(tree, x))
        self._guards = [*dict.fromkeys(found)]
        self._distances: list[float] = []
        self._step, self._budget = 1 / 4, 0

    def is_single_valued(self) -> bool:
        """Tell whether the values are the same on every path."""
        parts = (part for tree in self.formulas for part in tree.walk() if self.x in part.names())
        return not self.radicals and not any(p.is_branched() or p.head == "integral" for p in parts)

    def is_regular(self) -> bool:
        """Tell whether the formulas and the radicals are analytic where the path is."""
        values = ((self.point(tree), duty) for tree, duty in self._guards)
        return all(is_finite(z) if duty is _Duty.FINITE else is_unit(z) for z, duty in values)

    def _distance(self, place: Ball) -> float:
        return abs(complex(place - self.origin))

    def _walked(self, point: Point, target: Ball, step: float, floor: float) -> tuple[Point, float]:
        """Return the last point that steps towards a target reach, and the last step."""
        field = point.field
        while not (here := point.values[self.x]).identical(target):
            checkpoint()
            if len(self._distances) >= self._budget:
                raise Exhausted(self._distances)
            self._distances.append(self._distance(here))
            rest = abs(complex(target - here))
            step = min(step, rest)
            there = (
                target if step == rest else (here + (target - here) * field(step / rest)).squash()
            )
            span, ahead = (_Station(point, self._along, z) for z in (here.union(there), there))
            is_short = step < _SHORT * min(1, self._distances[-1])
            if all(
                span.keeps(f, duty) or (is_short and ahead.is_tame(f)) for f, duty in self._guards
            ):
                point, step = ahead, step * 3 / 2
            elif (step := step / 3) < floor * (self._distances[-1] or floor):
                break
        return point, step

    def _end(self, cause: str, kind: type[End] = End) -> End:
        return kind(complex(self.origin), complex(self.point.values[self.x]), cause)

    def _has_lost_precision(self) -> bool:
        """Tell whether a guard has failed by cancellation, as `1 - y` does where `y` tends to 1.

        It is then inaccurate a little earlier too, which it is not before a true zero.
        """
        here = self.point.values[self.x]
        way = (here - self.origin) * here.parent()(_BACK)
        earlier = self.point.with_values({self.x: (here - way).squash()})
        values = (earlier(f) for f, _ in self._guards)
        return any(largest(z) < 1 and z.accuracy() < _ACCURATE_BITS for z in values)

    def _around(self, width: Ball, side: int) -> Point:
        """Return the point that a detour on one side of a singular point leads to."""
        point, here = self.point, self.point.values[self.x]
        for corner in (here + width * point.field(1, side) / 2, here + width):
            corner = corner.squash()
            point, _ = self._walked(point, corner, abs(complex(width)) / 256, _LEAST_STEP_AROUND)
            if not point.values[self.x].identical(corner):
                raise self._end("the solution is singular")
        return point

    def _cross(self, width: Ball) -> None:
        """Pass the singular point that is just ahead."""
        before, above, below = self.point, self._around(width, 1), self._around(width, -1)
        if not all(is_finite(point(f)) for point in (above, below) for f in self.formulas):
            raise self._end("the solution or its equation is singular", OffSheet)
        if not all(_agree(above(f), below(f)) for f in self.formulas):
            raise self._end("the solution has a branch point")
        straight = _Station(before, self._along, above.values[self.x])
        for name, w in self.radicals.items():
            if not _agree(above(w), below(w), straight(w)):
                raise self._end(f"{name} leaves its branch")
        for f in self.formulas:
            size = min(largest(before(f)), largest(above(f)))
            if largest(before(f) - above(f)) >= _JUMP * (1 + size):
                self.poles.append(self._end("the solution has a pole"))
                break
        self.point = above

    def explore(self, target: Ball, budget: int) -> None:
        """Do the same as :meth:`advance`, but take a pole for an end."""
        self.advance(target, budget, past_poles=False)

    def advance(self, target: Ball, budget: int, *, past_poles: bool = True) -> None:
        """Go on to a target with so many more steps, or raise :class:`End` on the way."""
        self._budget = len(self._distances) + budget
        for crossings in count():
            self.point, self._step = self._walked(self.point, target, self._step, _LEAST_STEP)
            here = self.point.values[self.x]
            if here.identical(target):
                return
            rest, width = target - here, _DETOUR * self._distance(here)
            if abs(complex(rest)) <= 2 * width:
                return self._arrive(target)
            if self._has_lost_precision():
                raise UndecidedError(
                    "undecided: the solution comes closer to a singular value than the precision "
                    f"can tell, at the distance {self._distance(here):.6g}"
                )
            self._budget += _STEPS_ACROSS if crossings < _CROSSINGS else 0
            self._cross(rest / rest.abs() * here.parent()(width))
            self._step = width
            if self.poles and not past_poles:
                raise self.poles[0]

    def leap(self, target: Ball, budget: int) -> None:
        """Go to a target at once, if the path does not matter and nothing is singular there."""
        point = self.point.with_values({self.x: target})
        if self.is_single_valued() and all(is_finite(point(f)) for f in self.formulas):
            self.point = point
        else:
            self.advance(target, budget)

    def _arrive(self, target: Ball) -> None:
        """Take a target at which a guard fails, with the limits of the formulas, if any."""
        last, principal = self.point, self.point.with_values({self.x: target})
        for f in self.formulas:
            tolerance = _JUMP * (1 + least(last(f)))
            if largest(principal(f) - last(f)) >= tolerance:
                drift = 2**6 * largest(last(self._along(f)) * (target - last.values[self.x]))
                limit = last(f).add_error(drift) if drift < tolerance else undefined(last.field)
                principal.known[f] = limit
        self.point = principal

    def value(self, tree: Tree) -> Ball:
        """Return the value of a formula where the path has arrived."""
        return self.point(tree.with_subtrees(self._sums))
