r"""
Point transformations: an equation in the new coordinates, and its solutions in the old ones.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from sage.rings.rational_field import QQ

from sage_aode.algebra.linear import kernel
from sage_aode.engines.equations import Equation, jet
from sage_aode.errors import Undefined
from sage_aode.formulas.calculus import Derivation, derivative, substituted
from sage_aode.formulas.dependence import coordinates
from sage_aode.formulas.elements import Function
from sage_aode.solvers.closed.isolation import branches
from sage_aode.solvers.closed.work import Solution


def new_unknown(stem: str, equation: Equation) -> Function:
    """Return a variable of which the equation has no derivative either."""
    tower = equation.f.tower
    taken = {g.name.rstrip("'") for g in equation.f.variables}
    z = tower.spare(stem, [equation.f, equation.x])
    while z.generator.name in taken:
        z = tower.variable(z.generator.name + "0")
    return z


def with_slope(equation: Equation, slope: Function, z: Function, s: Function) -> Function:
    """Return the left side where `y'` is the ``slope``, and ``z`` in it is a function of ``s``."""
    x, (y, *derivatives) = equation.x, equation.jets()
    ds_dx = derivative(s, x) + slope * derivative(s, y)
    chain_rule = {jet(z, k): jet(z, k + 1) * ds_dx for k in range(equation.order - 1)}
    total = Derivation({x: 1, y: slope, **chain_rule})
    values = [slope]
    while len(values) < len(derivatives):
        values.append(total(values[-1]))
    return substituted(equation.f, dict(zip(derivatives, values)))


def scaling_weights(equation: Equation) -> list[tuple[int, int]]:
    """Return a basis of the weights `(a, b)` of `x` and `y` that make the equation homogeneous."""
    f, x, jets = equation.f, equation.x, equation.jets()
    of_x = Derivation({x: x, **{v: -k * v for k, v in enumerate(jets)}})
    of_y = Derivation({v: v for v in jets})
    columns = coordinates([f, of_x(f), of_y(f)])  # Euler's identity is a relation among these
    monomials = sorted({key for column in columns for key in column})
    rows = [[column.get(key, QQ.zero()) for column in columns] for key in monomials]
    return [
        (int((b / a).denominator()), int((b / a).numerator())) if a else (0, 1)
        for _, a, b in kernel(QQ, rows, 3)
    ]


class Coordinates(NamedTuple):
    r"""
    A new ``variable`` and a new ``unknown``, which stand for the functions ``t`` and ``u``.

    EXAMPLES::

        sage: from sage_aode.engines.equations import Equation, jet
        sage: from sage_aode.formulas.display import Display
        sage: from sage_aode.formulas.elementary import Elementary
        sage: from sage_aode.solvers.closed.point_changes import Coordinates
        sage: T = Elementary(QQ); x, y, t, u = map(T.variable, "xytu")
        sage: Display(T)(Coordinates(t, u, 1/x, y/x).slope(Equation(jet(y, 2), x, y), jet(u)))
        (y - u')/x
    """

    variable: Function
    unknown: Function
    t: Function
    u: Function

    def values(self) -> dict[Function, Function]:
        """Return what the new symbols stand for, in `x` and `y`."""
        pairs = (self.variable, self.t), (self.unknown, self.u)
        return {symbol: value for symbol, value in pairs if symbol != value}

    def slope(self, equation: Equation, z: Function) -> Function:
        """Return `y'` where `du/dt` is ``z``."""
        by_x, by_y = (
            derivative(self.u, v) - z * derivative(self.t, v) for v in (equation.x, equation.y)
        )
        return -by_x / by_y

    def solutions(self, y: Function, solution: Solution) -> Iterator[Solution]:
        """Yield the relations for `y` that one for the new unknown gives, if it has no slope."""
        if not self.values():
            yield solution
            return
        if solution.curve is not None:
            return
        try:
            relation = replace(solution.with_values(self.values()), y=y, level=None)
        except Undefined:
            return
        if not solution.is_explicit():
            yield relation
            return
        for f, exponent in relation.difference().factors:
            if exponent > 0 and f.over(y) and not f.is_exponential():
                yield from branches(y, f)


class Reduction(NamedTuple):
    """An equation between the invariants of a symmetry, and the way back from it."""

    equation: Equation  # for `z` as a function of `s`, which is one of the two coordinates
    s: Function  # in `x` and `y`
    coordinates: Coordinates  # of the equations of first order
    z: Function  # in those coordinates and the derivative
