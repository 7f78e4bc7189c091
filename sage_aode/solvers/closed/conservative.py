r"""
The problems that come down to `y'^2 = F(y)` by the conservation of energy.

Beside that equation itself they are Newton's `y'' = f(y)`, the same as a system for `y` and its
velocity, and Euler's equations of a rigid body, in which the square of each unknown is linear in
that of any other. Only those count whose `F` may lead to a cubic or a quartic.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import permutations, product
from typing import NamedTuple

from sage_aode.engines.antiderivatives.rules import antiderivative
from sage_aode.engines.conditions import Start
from sage_aode.engines.equations import Equation, Stated, jet
from sage_aode.engines.legendre import angle_of
from sage_aode.engines.residuals import radical_norm
from sage_aode.formulas.calculus import substituted
from sage_aode.formulas.elements import Function


def _solved(f: Function, v: Function, degree: int = 1) -> Function | None:
    """Return the power of a derivative that an equation gives, if it has no other."""
    if not f.is_polynomial_in(v) or f.degree(v) != degree:
        return None
    low, *middle, high = f.coefficients(v)
    return None if any(middle) else -low / high


def _has_degree(f: Function | None, y: Function, degrees: Sequence[int]) -> bool:
    """Tell whether ``f`` is a polynomial of such a degree in `y` alone, or one in an angle."""
    if f is None or f.variables != y.variables or f.denominator().variables:
        return False
    return f.degree(y) in degrees if f.is_polynomial_in(y) else angle_of(f, y) is not None


def speed_of(equation: Equation) -> Function | None:
    """Return `F`, if an equation freed of its square root is `y'^2 = F(y)`."""
    if equation.order != 1 or equation.has(equation.x):
        return None
    radicals = [g for g in equation.f.algebraic() if g.variables and g.kind == "root"]
    if [g.degree for g in radicals] not in ([], [2]):
        return None
    speed = _solved(radical_norm(equation.f).numerator(), jet(equation.y), 2)
    return speed if _has_degree(speed, equation.y, (3, 4)) else None


def force_of(equation: Equation) -> Function | None:
    """Return `f`, if an equation is `y'' = f(y)`."""
    if equation.order != 2 or equation.has(equation.x) or equation.has(jet(equation.y)):
        return None
    force = _solved(equation.f, jet(equation.y, 2))
    return force if _has_degree(force, equation.y, (2, 3)) else None


def force_at(equation: Equation, start: Start) -> Function | None:
    """Return `f` also for `y''' = g(y) y'`, the travelling waves of Korteweg and de Vries."""
    if equation.order != 3 or equation.has(equation.x):
        return force_of(equation)
    y, slope, curvature, top = equation.jets()
    if not (third := _solved(equation.f, top)) or not _has_degree(third / slope, y, (1, 2)):
        return None
    force = antiderivative(third / slope, y, changes=False).integral
    force += start.values[curvature] - substituted(force, {y: start.values[y]})
    return force if _has_degree(force, y, (2, 3)) else None


def speed_by(force: Function, y: Function) -> Function:
    """Return `F` for Newton's equation, up to a constant."""
    return 2 * antiderivative(force, y, changes=False).integral


def _vector_field(stated: Stated, dimension: int) -> dict[Function, Function]:
    """Return the derivative of each unknown, if the system is autonomous and solved for them."""
    if not len(stated.equations) == len(stated.unknowns) == dimension:
        return {}
    plain, found = {y.generator for y in stated.unknowns}, {}
    for f, y in product(stated.equations, stated.unknowns):
        if (slope := _solved(f, jet(y))) and slope.variables <= plain:
            found[y] = slope
    return found if len(found) == dimension else {}


class Particle(NamedTuple):
    """The system `y' = a z`, `a z' = f(y)`, where `f` is the ``force``."""

    y: Function
    z: Function
    a: Function
    force: Function


def particle_of(stated: Stated) -> Particle | None:
    """Return a system as Newton's equation for one of its two unknowns, if it is that."""
    field = _vector_field(stated, 2)
    for y, z in permutations(field, 2):
        if not (a := field[y] / z).variables and _has_degree(field[z], y, (2, 3)):
            return Particle(y, z, a, a * field[z])
    return None


def couplings_of(stated: Stated) -> list[Function]:
    r"""
    Return the constants in `u' = a y z`, `y' = b u z`, `z' = c u y`, if that is the system.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: from sage_aode.engines.equations import Stated
        sage: from sage_aode.solvers.closed.conservative import couplings_of
        sage: top = DifferentialSystem("u' = -y*z, 2*y' = 2*u*z, 3*z' = -u*y")
        sage: [a.number() for a in couplings_of(Stated(top._problem, 10))]
        [-1, 1, -1/3]
    """
    if not (field := _vector_field(stated, 3)):
        return []
    u, y, z = stated.unknowns
    found = [field[v] * v / (u * y * z) for v in stated.unknowns]
    return [] if any(a.variables for a in found) else found
