r"""
The elliptic solutions of an autonomous equation of first order, as functions in a tower.

The engine writes a solution with a pole at `z = 0` as `(A(\wp) + B(\wp) \wp')/C(\wp)`, given
the place of the curve at that pole. A solution with the value `y_0` there is `y_0 + 1/w`, where `w`
has the pole. The formula lies over the field of the place, so the one of least degree is taken.

For `y'^2 = F(y)` with known real roots, Jacobi's functions are the customary ones, and come first.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from sage_aode.algebra.polynomials import Terms
from sage_aode.curves.places import Place, places_over
from sage_aode.engines.antiderivatives.logarithmic_part import looks_negative
from sage_aode.engines.conditions import Start
from sage_aode.engines.equations import Equation
from sage_aode.engines.weierstrass import in_weierstrass
from sage_aode.formulas.bridge import Bridge
from sage_aode.formulas.calculus import replaced
from sage_aode.formulas.elements import Function
from sage_aode.solvers.closed.conservative import speed_of
from sage_aode.solvers.closed.jacobi import Sampler, as_written, orbits
from sage_aode.solvers.closed.work import Work, constants_in


def curve_of(equation: Equation) -> tuple[Bridge, Terms]:
    """Return the curve of an autonomous polynomial equation, by the degrees in `y'` and `y`."""
    y, p = equation.jets()
    bridge = Bridge([equation.f], {p: "P__", y: "Y__"})
    return bridge, bridge.field.terms(bridge.flat(equation.f), ["P__", "Y__"])


class _Pole(NamedTuple):
    """A place at which `y` has a pole, or `w = 1/(y - y_0)`; the curve is that of this unknown."""

    y0: Function | None
    bridge: Bridge
    curve: Terms
    place: Place

    def degree(self) -> int:
        """Return the degree of the place over the field of the equation."""
        return self.place.field.degree // self.bridge.field.degree

    def solutions(self, z: Function, count: int | None) -> Iterator[Function]:
        """Yield solutions that are at this place or a conjugate at `z = 0`, up to a count."""
        bridge, field, tower = self.bridge, self.place.field, z.tower
        if not (generators := bridge.generators_of(field)):
            return
        for found in islice(in_weierstrass(self.curve, self.place), count):
            if not found:
                continue
            invariants, *rows = (
                [bridge.element(c, field, generators[0]) for c in row] for row in found
            )
            wp, wp_prime = tower.weierstrass(z, *invariants)
            a, b, c = (tower.total(c * wp**j for j, c in enumerate(row)) for row in rows)
            w = (a + b * wp_prime) / c
            yield w if self.y0 is None else self.y0 + ~w


def _poles(equation: Equation, y0: Function | None) -> list[_Pole]:
    """Return the places over a value of the unknown; ``None`` is infinity."""
    (y, p), f = equation.jets(), equation.f
    if y0 is not None:
        f = replaced(f, {y: y0 + ~y, p: -p / y**2})
    bridge, curve = curve_of(equation.with_left(f.numerator()))
    return [_Pole(y0, bridge, curve, place) for place in places_over(bridge.field, curve, None)]


def _simplest_pole(equation: Equation) -> _Pole:
    """Return a place of least degree, over infinity or over a rational value at which `y' = 0`."""
    y, p = equation.jets()
    at_rest = [f.coefficients(y) for f, _ in equation.f.coefficients(p)[0].factors]
    poles = list[_Pole]()
    for y0 in (None, *(-row[0] / row[1] for row in at_rest if len(row) == 2)):
        poles += _poles(equation, y0)
        if any(pole.place.field is pole.bridge.field for pole in poles):
            break
    return min(poles, key=_Pole.degree)


def _is_for_jacobi(speed: Function, y: Function) -> bool:
    """Tell whether the general solution of `y'^2 = F(y)` is sought in Jacobi's functions.

    It is not for Weierstrass's own cubic, nor if `F` has a constant of integration.
    """
    if not speed.is_polynomial_in(y) or constants_in(speed):
        return False
    *_, next_highest, highest = speed.coefficients(y)
    is_weierstrass = speed.degree(y) == 3 and not next_highest and not looks_negative(highest)
    return not is_weierstrass


def jacobi_solution(work: Work, equation: Equation, z: Function) -> Function | None:
    r"""
    Return a real solution of `y'^2 = F(y)` as a function of ``z``, if the roots of `F` are short.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y'^2 = (1 - y^2)*(1 - k^2*y^2)").solve()[0]
        y = jacobi_sn(x + c, k^2)
        for all c
    """
    y, speed = equation.y, speed_of(equation)
    if speed is None or work.start or not _is_for_jacobi(speed, y):
        return None
    for orbit in orbits(Sampler(work), speed, y):
        allows_radicals = orbit.chart.shape == "square" and not work.posed.parameters
        if allows_radicals or not orbit.motion.form.m.algebraic():
            return as_written(work, next(orbit.formulas(work.show(z))))
    return None


def jacobi_from_rest(work: Work, equation: Equation, start: Start) -> Function | None:
    """Return the solution that is not constant, if the initial value is a simple root of `F`."""
    y, y0, speed = equation.y, start.values[equation.y], speed_of(equation)
    if speed is None or start.at(speed):
        return None
    time, found = work.show(equation.x - start.point), orbits(Sampler(work), speed, y, y0)
    values = (as_written(work, f) for orbit in found for f in orbit.formulas(time))
    return next((f for f in values if start.at(f) == y0), None)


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
    if start is None:
        return [*_simplest_pole(equation).solutions(z, 1)]
    poles = sorted(_poles(equation, start), key=_Pole.degree)
    return [*dict.fromkeys(f for pole in poles for f in pole.solutions(z, None))]
