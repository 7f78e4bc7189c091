r"""
Polar coordinates for a planar field that commutes with the rotations.

Then `r'` and `\theta'` depend on `r` alone, so two quadratures solve it. With initial values, the
unit of length and the polar axis are chosen so that the solution starts at `r = 1`, `\theta = 0`.
"""

from __future__ import annotations

from dataclasses import replace

from sage_aode.formulas.calculus import Derivation, substituted
from sage_aode.solvers.closed.flows.flow import Flow, Reduction


def in_polar_coordinates(flow: Flow) -> Reduction | None:
    r"""
    Return the flow of the radius and the angle, if the rotations are symmetries.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("u' = -v*(u^2 + v^2), v' = u*(u^2 + v^2)").solve()[0]
        u = c1*cos(c1^2*x + c2), v = c1*sin(c1^2*x + c2)
        for all c1, c2
    """
    if len(flow.field) != 2:
        return None
    tower, ((u, f), (v, g)) = flow.x.tower, flow.field.items()
    rotation = Derivation({u: -v, v: u})
    if rotation(f) != -g or rotation(g) != f:
        return None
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
    return Reduction(replace(flow, field={r: radial, angle: angular}, start=start), formulas)
