r"""
The elliptic solutions of an autonomous equation of first order, as functions in a tower.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from sage_aode.algebra.polynomials import Terms
from sage_aode.curves.places import Place, places_over
from sage_aode.engines.equations import Equation
from sage_aode.engines.weierstrass import in_weierstrass
from sage_aode.formulas.bridge import Bridge
from sage_aode.formulas.calculus import replaced
from sage_aode.formulas.elements import Function


def curve_of(equation: Equation) -> tuple[Bridge, Terms]:
    """Return the curve of an autonomous polynomial equation, by the degrees in `y'` and `y`."""
    y, p = equation.jets()
    bridge = Bridge([equation.f], {p: "P__", y: "Y__"})
    return bridge, bridge.field.terms(bridge.flat(equation.f), ["P__", "Y__"])


def _with_pole(
    bridge: Bridge, curve: Terms, place: Place, z: Function, *, every: bool
) -> Iterator[Function]:
    """Yield the solution with its pole at `z = 0` and at this place, or at ``every`` conjugate."""
    field, tower = place.field, z.tower
    for alpha in bridge.generators_of(field)[:1]:
        for found in filter(None, islice(in_weierstrass(curve, place), None if every else 1)):
            invariants, *rows = ([bridge.element(c, field, alpha) for c in row] for row in found)
            wp, slope = tower.weierstrass(z, *invariants)
            a, b, c = (tower.total(c * wp**j for j, c in enumerate(row)) for row in rows)
            yield (a + b * slope) / c


def elliptic_solutions(
    equation: Equation, z: Function, start: Function | None = None
) -> list[Function]:
    r"""
    Return a solution as a function of ``z``, or those that have the value ``start`` at `z = 0`.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y'^2 = y^3 + 1").solve()[0]
        y = 4*wp(x + c, 0, -1/16)
        for all c
    """
    (y, p), trials = equation.jets(), []
    resting = (f.coefficients(y) for f, _ in equation.f.coefficients(p)[0].factors)
    values = (
        [None, *(-row[0] / row[1] for row in resting if len(row) == 2)]
        if start is None
        else [start]
    )
    for value in values:
        f = equation.f if value is None else replaced(equation.f, {y: value + ~y, p: -p / y**2})
        bridge, curve = curve_of(equation.with_left(f.numerator()))
        trials += [
            (value, bridge, curve, place) for place in places_over(bridge.field, curve, None)
        ]
        if start is None and any(t[3].field is t[1].field for t in trials):
            break
    trials.sort(key=lambda t: t[3].field.degree // t[1].field.degree)
    found = (
        w if value is None else value + ~w
        for value, bridge, curve, place in trials[: 1 if start is None else None]
        for w in _with_pole(bridge, curve, place, z, every=start is not None)
    )
    return [*dict.fromkeys(found)]
