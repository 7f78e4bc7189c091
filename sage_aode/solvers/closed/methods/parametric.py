r"""
Parametric solutions of an equation of order two.

If a reduced equation has the general solution `H(s, z) = c`, which cannot be solved for `z`, it can
often be solved for `s`. The other coordinate then is an integral over `z`. Where the reduced
equation has a scaling, its invariant `z/s^k` is the parameter instead.
"""

from __future__ import annotations

from sage_aode.engines.antiderivatives.rules import indefinite_integral
from sage_aode.engines.equations import Equation
from sage_aode.engines.residuals import radical_norm
from sage_aode.formulas.calculus import derivative, substituted
from sage_aode.formulas.elements import Function
from sage_aode.solvers.closed.isolation import solve_for
from sage_aode.solvers.closed.linear.exponentials import exponential

Curve = tuple[Function, Function]  # `x` and `y` as functions of a parameter


def lifted(rate: Function, v: Function, t: Function, c: Function) -> Function | None:
    """Return the solution of `dv/dt = rate`, which is free of ``v`` or proportional to it."""
    if not rate.over(v):
        return indefinite_integral(rate, t) + c
    return None if (rate / v).over(v) else c * exponential(rate / v, t)


def in_plane(equation: Equation, first: Function, second: Function) -> Curve | None:
    """Solve two relations for `x` and `y`."""
    x, y = equation.x, equation.y
    for a, b in sorted([(first, second), (second, first)], key=lambda r: len(r[0].variables)):
        for v, w in ((x, y), (y, x)):
            if not (values := solve_for(a, v)):
                continue
            if others := solve_for(substituted(b, {v: values[0]}), w):
                point = {v: substituted(values[0], {w: others[0]}), w: others[0]}
                return point[x], point[y]
    return None


def solves(equation: Equation, curve: Curve, t: Function) -> bool:
    r"""
    Tell whether a curve is shown to solve an equation, on some branch of its radicals.

    EXAMPLES::

        sage: from sage_aode.engines.equations import Equation, jet
        sage: from sage_aode.formulas.elementary import Elementary
        sage: from sage_aode.solvers.closed.methods.parametric import solves
        sage: T = Elementary(QQ); x, y, t = map(T.variable, "xyt")
        sage: solves(Equation(jet(y, 2) - 2, x, y), (T.exp(t), T.exp(2*t)), t)
        True
    """
    (x, *values), speed = curve, derivative(curve[0], t)
    while len(values) <= equation.order:
        values.append(derivative(values[-1], t) / speed)
    point = dict(zip([equation.x, *equation.jets()], [x, *values]))
    return not substituted(radical_norm(equation.f), point)
