r"""
Coordinates in which a symmetric field is simpler.

If a planar field commutes with the rotations, `r'` and `\theta'` depend on `r` alone, so two
quadratures solve it. If a field commutes with the reflection of a state, the square of that is a
coordinate in which the degrees are lower. With initial values, the units and the polar axis are
chosen so that the new coordinates start at 1, and the angle at 0.
"""

from __future__ import annotations

from dataclasses import replace

from sage_aode.formulas.calculus import Derivation, substituted
from sage_aode.formulas.elements import Function
from sage_aode.solvers.closed.flows.subsystems import Restriction, Subsystem


def commutes_with_rotations(flow: Subsystem) -> bool:
    """Tell whether a field is planar, and its bracket with that of the rotations vanishes."""
    if len(flow.field) != 2:
        return False
    (u, f), (v, g) = flow.field.items()
    rotation = Derivation({u: -v, v: u})
    return rotation(f) == -g and rotation(g) == f


def in_polar_coordinates(flow: Subsystem) -> Restriction | None:
    r"""
    Return the flow of the radius and the angle, if the rotations are symmetries.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("u' = -v*(u^2 + v^2), v' = u*(u^2 + v^2)").solve()[0]
        u = c1*cos(c1^2*x + c2), v = c1*sin(c1^2*x + c2)
        for all c1, c2
    """
    if not commutes_with_rotations(flow):
        return None
    tower, ((u, f), (v, g)) = flow.x.tower, flow.field.items()
    r = tower.spare("r", [u, v, flow.x])
    angle = tower.spare("t", [u, v, flow.x])
    a, b, start = tower(1), tower(0), flow.start
    if start:
        a, b = start.values[u], start.values[v]
        start = replace(start, values={r: tower(1), angle: tower(0)})
    on_axis, square = {u: a * r, v: b * r}, u * u + v * v
    radial = r * substituted((u * f + v * g) / square, on_axis)
    angular = substituted((u * g - v * f) / square, on_axis)
    sine, cosine = tower.circle(angle)
    formulas = {u: r * (a * cosine - b * sine), v: r * (a * sine + b * cosine)}
    return Restriction(replace(flow, field={r: radial, angle: angular}, start=start), formulas)


def _is_mirrored(flow: Subsystem, v: Function) -> bool:
    """Tell whether a rational field commutes with the reflection of a state."""
    rates = (f * v if u == v else f for u, f in flow.field.items())
    return all(f.is_rational_in(v) and substituted(f, {v: -v}) == f for f in rates)


def in_squares(flow: Subsystem) -> Restriction | None:
    r"""
    Return the flow of the squares of the states, if the reflection of each is a symmetry.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("u' = v^2/u, v' = u^2/v").solve()[0]
        u = sqrt(c2*exp(4*x) + c1)*exp(-x), v = sqrt(c2*exp(4*x) - c1)*exp(-x)
        for all c1, c2
    """
    tower, start = flow.x.tower, flow.start
    if flow.is_linear() or not all(_is_mirrored(flow, v) for v in flow.field):
        return None
    units = {v: start.values[v] if start else tower(1) for v in flow.field}
    if not all(units.values()):
        return None
    squares: dict[Function, Function] = {}
    for v in flow.field:
        squares[v] = tower.spare("q", [*flow.field, *squares.values()])
    formulas = {v: units[v] * tower.sqrt(q) for v, q in squares.items()}
    field = {q: 2 * q * substituted(flow.field[v] / v, formulas) for v, q in squares.items()}
    start = start and replace(start, values=dict.fromkeys(field, tower(1)))
    return Restriction(replace(flow, field=field, start=start), formulas)
