r"""
The series solutions of one simple system, from its places.
"""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator
from functools import cache

from sage_aode.algebra.points import Point
from sage_aode.algebra.polynomials import Terms, Univariate
from sage_aode.algebra.rational import degree
from sage_aode.control import report
from sage_aode.curves.places import (
    Place,
    Series,
    places_over,
    precisions,
    series_ring,
    to_precision,
    valuation,
)
from sage_aode.differential.jets import jet_name
from sage_aode.solvers.choices import ChosenSeries
from sage_aode.solvers.components import Chain, Component
from sage_aode.solvers.puiseux.reversion import Solution, constant_solution, solutions_on
from sage_aode.solvers.request import Request

logger = logging.getLogger(__name__)

_LOCAL = "S__"


def _unknowns(component: Component) -> dict[str, str]:
    return {jet_name(u): u for u in component.part.signature.unknowns}


def lifted_places(places: list[Place], point: Point, chain: Chain) -> list[Place]:
    """Return the places with a further coordinate for each equation."""
    for name, f in chain if places else ():
        names = [name, *places[0].names()]
        terms = point.terms(f, names)
        places = [lift for place in places for lift in place.lift(terms, names)]
    return places


def solutions_without_derivatives(request: Request, component: Component) -> Iterator[Solution]:
    """Yield the solutions of a part without derivatives, for the chosen parametric unknown."""
    y, autonomous = component.unknown, component.part.is_autonomous()
    start = Point(request.problem.signature.constants(), {})
    for point in component.prefix_points() if autonomous else [start]:
        field = point.field
        chosen = None if y is None else ChosenSeries(request, y, field)
        t, root = series_ring(field).gen(), chosen.ramification if chosen else 1
        local = t**root
        x = ~local if request.at is None else local + field.quotient(request.at)
        place = Place.with_coordinates(field, {request.problem.signature.variable: x, _LOCAL: t})
        if y is not None and chosen is not None:
            if degree(chosen.value) <= 0 and not point.univariate(
                component.inequation, jet_name(y)
            )(chosen.value):
                continue
            place = place.with_coordinate(jet_name(y), chosen.series)
        for lift in lifted_places(
            [place], point, component.tail if autonomous else component.prefix
        ):
            yield from solutions_on(
                lift, lift.coordinate(_LOCAL), point, _unknowns(component), shifts=False, root=root
            )


def curve_of(component: Component, point: Point) -> Terms:
    """Return the first-order equation without a factor `y'`, keyed by the degrees in `y'`, `y`."""
    assert component.unknown is not None
    terms = point.terms(component.differential, [jet_name(component.unknown, k) for k in (1, 0)])
    lowest = min(i for i, _ in terms)
    return {(i - lowest, j): c for (i, j), c in terms.items()}


def _differential(place: Place, p: str, y: str) -> Callable[[int], Series]:
    """Return `dx/dT`, by working precision."""

    def dx(precision: int) -> Series:
        coordinates = next(
            c for n in precisions() if n >= precision and (c := place.expansion(n))[p]
        )
        return coordinates[y].derivative() / coordinates[p]

    return cache(dx)


def _has_solutions(dx: Callable[[int], Series], at_infinity: bool) -> bool:
    n = valuation(dx) + 1
    if not at_infinity:
        return n > 0
    return n < 0 and not to_precision(dx, 0)[-1]


def _local_variable(dx: Callable[[int], Series], at_infinity: bool) -> Callable[[int], Series]:
    def local(precision: int) -> Series:
        f = dx(precision)
        x = (f if f.prec() >= 0 else to_precision(dx, 0)).integral()  # Sage must see the residue
        return ~x if at_infinity else x

    return cache(local)


def solutions_over(
    request: Request, component: Component, point: Point, fibre: Univariate | None, constants: bool
) -> Iterator[Solution]:
    """Yield the solutions of a part of type I that start at a root of ``fibre``, or at a pole."""
    assert component.unknown is not None
    y, p, at_infinity = (
        jet_name(component.unknown),
        jet_name(component.unknown, 1),
        request.at is None,
    )
    curve, unknowns = curve_of(component, point), _unknowns(component)
    report(logger, "Puiseux series: places over %d values", 1 if fibre is None else fibre.degree())
    places = places_over(point.field, curve, fibre, (p, y)) if any(i for i, _ in curve) else []
    places = [place for place in places if _has_solutions(_differential(place, p, y), at_infinity)]
    for place in lifted_places(places, point, component.tail):
        local = _local_variable(_differential(place, p, y), at_infinity)
        yield from solutions_on(place, local, point, unknowns, at_infinity)
    if constants and fibre is not None and not component.rest_polynomial(point) % fibre:
        yield from (constant_solution(q, unknowns) for q in component.constants_over(point, fibre))
