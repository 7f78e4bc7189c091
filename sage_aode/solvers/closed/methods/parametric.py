r"""
Parametric solutions of an equation of order two.

If a reduced equation has the general solution `H(s, z) = c`, which cannot be solved for `z`, it can
often be solved for `s`. The other coordinate then is an integral over `z`. Where the reduced
equation has a scaling, its invariant `z/s^k` is the parameter instead.
"""

from __future__ import annotations

from contextlib import suppress

from sage.rings.rational_field import QQ

from sage_aode.engines.antiderivatives.rules import indefinite_integral
from sage_aode.engines.equations import Equation, jet
from sage_aode.engines.residuals import radical_norm
from sage_aode.errors import UndecidedError, Undefined
from sage_aode.formulas.calculus import derivative, substituted
from sage_aode.formulas.elements import Function
from sage_aode.solvers.closed.inner_unknowns import formulas_for, with_split_logarithms
from sage_aode.solvers.closed.isolation import solve_for
from sage_aode.solvers.closed.linear.exponentials import exponential
from sage_aode.solvers.closed.point_changes import Reduction, scaling_weights
from sage_aode.solvers.closed.work import Solution, Work

Point = dict[Function, Function]  # two coordinates as functions of the parameter


def _in_coordinates(reduction: Reduction, h: Function, t: Function, c: Function) -> Point | None:
    """Return the curves on which ``h`` vanishes, in the coordinates of the reduction."""
    s, z, tower = reduction.equation.x, reduction.equation.y, t.tower
    variable, unknown, *_ = reduction.coordinates
    exponents = (QQ((b, a)) for a, b in scaling_weights(reduction.equation) if a)
    z_of_t = t * tower.root(s, next(exponents, QQ.zero()))
    slopes = solve_for(reduction.z - z_of_t, jet(unknown))
    values = formulas_for(with_split_logarithms(substituted(h, {z: z_of_t})), s)
    if not slopes or not values:
        return None
    other, by_s = (variable, ~slopes[0]) if s == unknown else (unknown, slopes[0])
    rate = substituted(by_s, {s: values[0]}) * derivative(values[0], t)
    if not rate.over(other):
        return {s: values[0], other: indefinite_integral(rate, t, changes=False) + c}
    if not (rate / other).over(other):
        return {s: values[0], other: c * exponential(rate / other, t)}
    return None


def _in_plane(equation: Equation, relations: list[Function]) -> Point | None:
    """Solve two relations for `x` and `y`."""
    first, second = sorted(relations, key=lambda f: len(f.variables))
    for v, w in ((equation.x, equation.y), (equation.y, equation.x)):
        values = solve_for(first, v)
        if values and (others := solve_for(substituted(second, {v: values[0]}), w)):
            return {v: substituted(values[0], {w: others[0]}), w: others[0]}
    return None


def _solves(equation: Equation, point: Point, t: Function) -> bool:
    """Tell whether a curve is shown to solve an equation, on some branch of its radicals."""
    speed, values = derivative(point[equation.x], t), dict(point)
    for v in equation.jets()[:-1]:
        values[jet(v)] = derivative(values[v], t) / speed
    return not substituted(radical_norm(equation.f), values)


def parametric_solution(
    work: Work, equation: Equation, reduction: Reduction, family: Solution
) -> str | None:
    r"""
    Return the words on the verified curves that a family of the reduced equation gives.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("(exp(y') + 3*y'^2)*y'' = 1").solve()
        Traceback (most recent call last):
        ...
        sage_aode.errors.UndecidedError: ...; with the parameter t, a general solution is x = ...
    """
    h, coordinates = family.difference(), reduction.coordinates
    t = work.tower.spare("t", [h, coordinates.variable, coordinates.unknown])
    with suppress(UndecidedError, Undefined), work.reusing_only(h):
        if (new := _in_coordinates(reduction, h, t, work.constant(h, equation.f))) is None:
            return None
        relations = [
            coordinates.t - new[coordinates.variable],
            coordinates.u - new[coordinates.unknown],
        ]
        point = _in_plane(equation, relations)
        if point is not None and _solves(equation, point, t):
            parts = [t, equation.x, point[equation.x], equation.y, point[equation.y]]
            return "with the parameter {}, a general solution is {} = {}, {} = {}".format(
                *work.texts(parts)
            )
    return None
