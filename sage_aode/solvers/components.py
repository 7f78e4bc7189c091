r"""
The parts of a system of dimension one, arranged for the solvers.

In a simple system of type I or II, the unknowns below one distinguished unknown `y` are algebraic
constants, and those above it are algebraic over `y` and `y'`.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from sage_aode.algebra.points import Point
from sage_aode.algebra.polynomials import Polynomial, Univariate
from sage_aode.differential.jets import jet_name
from sage_aode.differential.problem import Problem
from sage_aode.errors import UnsupportedError
from sage_aode.thomas.decomposition import decompose, decompose_moving
from sage_aode.thomas.parts import Part

Chain = Sequence[tuple[str, Polynomial]]  # equations, each with the name of its leader
_SHOWN = 300  # characters of a part in a message: a few lines


@dataclass(frozen=True)
class Component:
    """A simple system of dimension at most one, taken apart at its distinguished unknown."""

    part: Part
    moving: bool = False  # whether that unknown is known not to be constant

    @property
    def unknown(self) -> str | None:
        """The unknown of first order, or the parametric one."""
        differentiated = [u for u, k in self.part.leaders() if k]
        return next(iter(differentiated + self.part.parametric_unknowns()), None)

    @property
    def differential(self) -> Polynomial | None:
        """The equation of first order."""
        return next((f for f, (_, k) in zip(self.part.equations, self.part.leaders()) if k), None)

    @property
    def inequation(self) -> Polynomial:
        """The inequation on the distinguished unknown, or one."""
        return next(iter(self.part.inequations), self.part.space.ring.one())

    def _chain(self, below: bool) -> Chain:
        unknowns = self.part.signature.unknowns
        cut = len(unknowns) if self.unknown is None else unknowns.index(self.unknown)
        pairs = zip(self.part.leaders(), self.part.equations)
        return [
            (jet_name(u), f) for (u, k), f in pairs if not k and (unknowns.index(u) < cut) == below
        ]

    @property
    def prefix(self) -> Chain:
        """The equations below the distinguished unknown; all of them if there is none."""
        return self._chain(below=True)

    @property
    def tail(self) -> Chain:
        """The equations above the distinguished unknown."""
        return self._chain(below=False)

    def prefix_points(self) -> list[Point]:
        """Return the constant values of the lower unknowns, up to conjugacy."""
        point = Point(self.part.signature.constants(), {})
        if not (chain := self.prefix):
            return [point]
        (name, f), *higher = chain  # the lowest equation of a part is irreducible already
        extension = point.field.adjoin(point.univariate(f, name).monic())
        return point.over(extension).with_value(name, extension.root).solving(higher)

    def constants_over(self, point: Point, fibre: Univariate) -> list[Point]:
        """Return the constant solutions whose distinguished unknown is a root of ``fibre``."""
        assert self.unknown is not None
        resting = point.with_value(jet_name(self.unknown, 1), 0)
        allowed = [
            q for q in resting.with_roots(fibre, jet_name(self.unknown)) if q.value(self.inequation)
        ]
        return [r for q in allowed for r in q.solving(self.tail)]

    def rest_polynomial(self, point: Point) -> Univariate:
        """Return the polynomial whose roots solve the equation of first order as constants."""
        assert self.unknown is not None
        if self.moving:
            return point.field.line.one()
        resting = point.with_value(jet_name(self.unknown, 1), 0)
        return resting.univariate(self.differential, jet_name(self.unknown))


def described(part: Part) -> str:
    """Return the words that name a part in an error."""
    text = str(part)
    text = text if len(text) <= _SHOWN else text[:_SHOWN] + " ...}"
    depends = "" if part.is_autonomous() else f" and depends on {part.signature.variable}"
    return f"the part {text} has dimension {part.dimension()}{depends}"


def unsupported(
    part: Part, covered: str = "autonomous systems of dimension one"
) -> UnsupportedError:
    """Return the error that names a part which a solver cannot treat."""
    return UnsupportedError(f"{described(part)}; this task is decided for {covered}")


def is_solvable(part: Part) -> bool:
    """Tell whether a part has dimension at most one, and is autonomous unless it is algebraic."""
    return part.type() is not None and (part.type() != "I" or part.is_autonomous())


def components(problem: Problem) -> list[Component]:
    """Return parts that partition the solutions, without the inequations that solvers never need.

    If the first unknown of an autonomous system satisfies a first-order equation, its constant
    and its non-constant values are treated apart, which avoids the discriminant of that equation.
    """
    first = problem.signature.unknowns[0]
    if problem.is_autonomous() and any(problem.orders().values()):
        moving = decompose_moving(problem)
        if all(part.type() == "I" and part.leaders()[0] == (first, 1) for part in moving):
            resting = decompose(problem.plus([problem.space.jet(first, 1)]))
            if all(map(is_solvable, resting)):
                return [
                    *(Component(part, moving=True) for part in moving),
                    *map(Component, resting),
                ]
    return [Component(part) for part in decompose(problem)]
