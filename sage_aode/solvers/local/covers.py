r"""
Answers for all values of the constants of a case, from answers at generic points.

The answer at the generic point of a component holds wherever some polynomials do not vanish. Their
zeros have a smaller dimension, and are treated in the same way.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from sage_aode.algebra.fields import Field
from sage_aode.algebra.points import Point
from sage_aode.algebra.polynomials import (
    Element,
    Polynomial,
    Terms,
    convert,
    irreducible_factors,
    names_in,
)
from sage_aode.solvers.local.cases import Case

T = TypeVar("T")
_OLD = "A__"  # the generator of the case's field


@dataclass(frozen=True)
class Generic:
    """The generic point of a component of a case; its field has the constants that stay free."""

    case: Case
    point: Point

    @property
    def field(self) -> Field:
        """The field of the point."""
        return self.point.field

    def terms(self, f: Polynomial, variables: Sequence[str] = ()) -> Terms:
        """Return a flat polynomial in some variables at the point."""
        ring = self.case.ring(*variables, _OLD)
        return self.point.terms(convert(f, ring, {self.case.field.generator: _OLD}), variables)

    def value(self, element: Element) -> Element:
        """Return an element of the case's field at the point."""
        top, bottom = (self.terms(f).get((), 0) for f in self.case.field.split(element))
        return self.field.parent(top) / bottom


def generic_points(case: Case) -> list[Generic]:
    """Return one for each component, up to conjugacy."""
    space, source, ring = case.domain.space, case.field, case.ring(_OLD)
    conditions = sorted(
        map(space.lift, case.coefficients.conditions), key=space.support, reverse=True
    )
    chain = [
        (str(space.leading_variable(f)), convert(f, ring, {source.generator: _OLD}))
        for f in conditions
    ]
    field = source.with_names([name for name in source.names if name not in dict(chain)])
    generator = field.gen(field.generator) if case.relation else field.parent.zero()
    return [Generic(case, point) for point in Point(field, {_OLD: generator}).solving(chain)]


def cover(
    case: Case, work: Callable[[Generic], tuple[Iterable[T], Iterable[Polynomial]]]
) -> Iterator[tuple[T, list[Polynomial]]]:
    """Yield answers, each with the polynomials in its free constants that must not vanish.

    The work returns some answers, and polynomials in the free constants off whose zeros they hold.
    """
    found, factors, free = list[T](), dict[Polynomial, None](), set[str]()
    for generic in generic_points(case):
        items, critical = work(generic)
        found += items
        free = set(generic.field.names)
        for f in critical:
            factors |= dict.fromkeys(
                filter(case.varies, irreducible_factors(convert(f, case.field.ring())))
            )
    known = [f for f in case.coefficients.inequations if names_in(f) <= free]
    new = [f for f in factors if f not in known]
    yield from ((item, [*known, *new]) for item in found)
    for i, f in enumerate(new):
        for piece in (piece for rest in case.where_not(new[:i]) for piece in rest.where([f])):
            yield from cover(piece, work)
