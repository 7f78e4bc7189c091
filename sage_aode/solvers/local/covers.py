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
from sage_aode.algebra.polynomials import Element, Polynomial, Terms, convert, names_in
from sage_aode.solvers.local.cases import Case
from sage_aode.solvers.local.cells import OLD_GENERATOR

T = TypeVar("T")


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
        ring = self.case.ring(*variables, OLD_GENERATOR)
        rename = {self.case.field.generator: OLD_GENERATOR}
        return self.point.terms(convert(f, ring, rename), variables)

    def value(self, element: Element) -> Element:
        """Return an element of the case's field at the point."""
        top, bottom = (self.terms(f).get((), 0) for f in self.case.field.split(element))
        return self.field.parent(top) / bottom


def generic_points(case: Case) -> list[Generic]:
    """Return one for each component, up to conjugacy."""
    space, source = case.domain.space, case.field
    ring, rename = case.ring(OLD_GENERATOR), {source.generator: OLD_GENERATOR}
    conditions = [space.lift(f) for f in case.coefficients.conditions]
    conditions.sort(key=space.support, reverse=True)
    chain = [(str(space.leading_variable(f)), convert(f, ring, rename)) for f in conditions]
    field = source.with_names([name for name in source.names if name not in dict(chain)])
    generator = field.gen(field.generator) if case.relation else field.parent.zero()
    points = Point(field, {OLD_GENERATOR: generator}).solving(chain)
    return [Generic(case, point) for point in points]


def cover(
    case: Case, work: Callable[[Generic], tuple[Iterable[T], Iterable[Polynomial]]]
) -> Iterator[tuple[T, list[Polynomial]]]:
    r"""
    Yield answers, each with the polynomials in its free constants that must not vanish.

    The work returns some answers, and *critical* polynomials, off whose zeros they hold.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: from sage_aode.solvers.local.cases import Case
        sage: from sage_aode.solvers.local.covers import cover
        sage: from sage_aode.solvers.local.terms import with_free_term
        sage: case = with_free_term(Case.empty(DifferentialSystem("y' = y")._problem, None), "y", 0)
        sage: def reciprocal(generic):
        ....:     c = generic.value(generic.case.terms["y"][0])
        ....:     return ([1/c], [generic.case.numerator(c)]) if c else (["none"], [])
        sage: list(cover(case, reciprocal))
        [(1/c, [c]), ('none', [])]
    """
    answers, critical, free = list[T](), list[Polynomial](), set[str]()
    for generic in generic_points(case):
        found, polynomials = work(generic)
        answers += found
        critical += polynomials
        free = set(generic.field.names)
    known = [f for f in case.coefficients.inequations if names_in(f) <= free]
    new = [f for f in case.varying_factors(critical) if f not in known]
    yield from ((answer, [*known, *new]) for answer in answers)
    for i, f in enumerate(new):
        for rest in case.where_not(new[:i]):
            for piece in rest.where([f]):
                yield from cover(piece, work)
