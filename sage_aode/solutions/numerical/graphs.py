r"""
Numerical values of one unknown of a closed form.

With initial values they follow the solution. Without, they are those of the principal branches.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

import numpy
from sage.rings.complex_arb import ComplexBallField

from sage_aode.algebra.balls import (
    PRECISION,
    Ball,
    ball,
    is_finite,
    largest,
    least,
)
from sage_aode.engines.posed import Posed
from sage_aode.errors import InputError, UndecidedError, UnsupportedError
from sage_aode.formulas import trees
from sage_aode.formulas.balls import Point
from sage_aode.solutions.numerical.ends import End
from sage_aode.solutions.numerical.following import Follower, is_real
from sage_aode.solutions.numerical.jets import Jets
from sage_aode.solutions.numerical.primitives import Tabulated, is_nested
from sage_aode.solutions.relations import LEFT, RIGHT, Formulas

Pair = tuple[float, float]
Values = Mapping[str, Any]
_ACCURACY = 1e-9  # of a value, relative to 1 or to its size
_DIGITS = 1e-11  # the relative error at which a higher precision is not tried
_EIGENVALUE = 1e-3  # the relative error of one that is still taken: a table has four digits
_PRECISIONS = PRECISION, 8 * PRECISION


def _written(z: complex) -> str:
    return f"{z.real:.10g}" if not z.imag else f"{z:.10g}"


def _check_eigenvalue(formulas: Formulas, constants: Point) -> None:
    """Raise an error if a special parameter needs a number, or has one that is no root."""
    for k, g in formulas.roots.items():
        if k not in constants.values:
            if not g.is_polynomial_in([k]):
                raise InputError(f"a value needs a root of {g} = 0; pass values={{'{k}': ...}}")
            continue
        z = constants.values[k]
        beside = constants.with_values({k: z + constants.field(_EIGENVALUE * max(1, largest(z)))})
        if least(constants(g)) > largest(beside(g) - constants(g)):
            raise InputError(
                f"this solution needs {g} = 0, which fails at {k} = {_written(complex(z))}"
            )


class Graph:
    """One unknown of a closed form. An integer that is not given is 0; in an eigenvalue, 1."""

    def __init__(self, posed: Posed, formulas: Formulas, unknown: str) -> None:
        self.posed, self.formulas, self.unknown = posed, formulas, unknown
        self.relations = formulas.by_unknown(posed.unknowns)
        if unknown not in self.relations:
            raise InputError(f"{unknown} is not an unknown that this solution determines")
        self._jets = Jets(posed, formulas)

    def conjugates(self, given: Values, precision: int = PRECISION) -> list[Point]:
        """Return the constants, with each choice of the algebraic ones."""
        is_boundary = self.posed.problem.is_boundary_problem()
        given = dict.fromkeys(self.formulas.integers, int(is_boundary)) | dict(given)
        for name in self.formulas.integers:
            if not (z := complex(given[name])).real.is_integer() or z.imag:
                raise InputError(f"{name} stands for an integer, and cannot be {given[name]}")
            if name in self.formulas.nonnegative and z.real < 0:
                raise InputError(f"this solution needs {name} >= 0, so it cannot be {given[name]}")
        constants = self.posed.constants(given, precision)
        if is_boundary:
            _check_eigenvalue(self.formulas, constants)
        if not (found := self.formulas.conjugates(constants)):
            raise InputError("the algebraic constants have no value for these numbers")
        return found

    def formula(self, u: str) -> trees.Tree:
        """Return the formula of an unknown, in which only the arbitrary unknowns are left."""
        if not self.formulas.is_explicit(u, self.relations[u]):
            raise UnsupportedError(
                f"{u} is given implicitly, and no initial value selects a branch of it"
            )
        right = self.relations[u][1]
        return right.with_parts({v: self.formula(v) for v in right.names() & self.relations.keys()})

    def is_followed(self) -> bool:
        """Tell whether there is a point, and no arbitrary unknown leaves the way from it open."""
        if self.posed.point is None:
            return False
        names = {n.rstrip("'") for pair in self.relations.values() for f in pair for n in f.names()}
        return all(u in self.relations for u in self.posed.unknowns if u in names)

    def _evaluator(self, constants: Point) -> Callable[[Any], Ball]:
        """Return the function that gives the ball at a number."""
        x, u, field = self.posed.x, self.unknown, constants.field
        if not self.is_followed():
            formula = self.formula(u)
            point = Tabulated(constants) if is_nested(formula) else constants
            return lambda place: point.with_values({x: ball(field, place)})(formula)
        follower = Follower(self.posed, self.formulas, constants)
        return lambda place: follower.value(u, ball(field, place))

    def values(self, places: Sequence[Any], given: Values) -> list[complex]:
        """Return the values at some numbers, on the first conjugate."""
        evaluator = cache(lambda bits: self._evaluator(self.conjugates(given, bits)[0]))
        found = {}
        origin = 0 if self.posed.point is None else self.conjugates(given)[0](self.posed.point)
        distances = [abs(complex(ball(ComplexBallField(), place) - origin)) for place in places]
        for k in sorted(range(len(places)), key=distances.__getitem__):  # so that a path goes on
            try:
                found[k] = self._value(places[k], evaluator)
            except End as end:
                raise InputError(
                    f"the solution has no value at {places[k]}: it ends at "
                    f"{self.posed.x} = {_written(end.place)}, where {end.cause}"
                ) from None
        return [found[k] for k in range(len(places))]

    def _value(self, place: Any, evaluator: Callable[[int], Callable[[Any], Ball]]) -> complex:
        for precision in _PRECISIONS:
            z = evaluator(precision)(place)
            if self._jets.coordinates or (is_finite(z) and z.rad() <= _DIGITS * largest(z)):
                break
        if not is_finite(z):
            raise InputError(f"the solution has no value at {place}: it is singular there")
        found = complex(z)
        if not numpy.isfinite(found):
            raise InputError(f"the value at {place} is too large for double precision")
        if z.rad() > _ACCURACY * max(1, abs(found)):
            raise UndecidedError(
                f"undecided: the value at {place} is known only as {_written(found)} "
                f"+/- {float(z.rad()):.1g}, since errors grow on the way there"
            )
        if z.contains_zero():
            return 0j
        return complex(found.real) if is_real(z) else found

    def interval(self, given: Values) -> Pair:
        """Return the ends of the real interval on which the first conjugate exists."""
        if not self.is_followed():
            raise UnsupportedError("an interval needs initial values, and no arbitrary unknown")
        follower = Follower(self.posed, self.formulas, self.conjugates(given)[0])
        if not is_real(follower.origin):
            raise UnsupportedError("an interval needs initial values at a real point")
        return follower.end(LEFT), follower.end(RIGHT)
