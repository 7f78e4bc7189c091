r"""
Autonomous equations `F(y, y') = 0`, where `dx = dy/y'` is a differential on the curve `F = 0`.

If the curve has genus one and the differential has no pole, the solutions are elliptic (Briot and
Bouquet). If the differential is exact they are algebraic. Either way the translates `y(x + c)` of
one solution are all that are not constant.
"""

from __future__ import annotations

from sage_aode.engines.weierstrass import is_elliptic
from sage_aode.solvers.algebraic.first_order import minimal_polynomial
from sage_aode.solvers.closed.elliptic import curve_of, elliptic_solutions, jacobi_solution
from sage_aode.solvers.closed.first_order import FirstOrder, General, is_autonomous_curve
from sage_aode.solvers.closed.fitting import elliptic_through
from sage_aode.solvers.closed.isolation import branches
from sage_aode.solvers.closed.limits import LIMITS
from sage_aode.solvers.closed.scalar import FirstOrderAtPoint
from sage_aode.solvers.closed.work import Outcome, formula


def is_curve(problem: FirstOrder) -> bool:
    """Tell whether the equation, freed of its radicals, is such a curve."""
    return problem.autonomous_curve is not None


def is_small_curve(problem: FirstOrder) -> bool:
    """Tell whether it is a curve that is worth the test for elliptic solutions."""
    equation = problem.autonomous_curve
    return equation is not None and equation.f.weight() <= LIMITS.elliptic_size


def is_curve_at_point(problem: FirstOrderAtPoint) -> bool:
    """Tell whether the equation is such a curve, and the unknown has an initial value."""
    return is_autonomous_curve(problem.equation) and problem.equation.y in problem.start.values


def briot_bouquet(problem: FirstOrder) -> General | None:
    """Return the general solution in Jacobi's or Weierstrass's functions, if it is elliptic."""
    equation = problem.autonomous_curve
    assert equation is not None
    bridge, curve = curve_of(equation)
    if not is_elliptic(bridge.field, curve):
        return None
    z = equation.x + problem.c
    by_jacobi = jacobi_solution(problem.work, equation, z)
    values = [by_jacobi] if by_jacobi else elliptic_solutions(equation, z)
    if not values or values[0].total_weight() > LIMITS.elliptic_formula_size:
        return None
    return General([formula(equation.y, value) for value in values])


def briot_bouquet_at_point(problem: FirstOrderAtPoint) -> Outcome | None:
    """Return the elliptic solutions with the initial value, which need no inverse of `wp`."""
    return elliptic_through(problem.work, problem.equation, problem.start)


def algebraic(problem: FirstOrder) -> General | None:
    r"""
    Return the general solution `Q(x + c, y) = 0`, if it is algebraic.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y*y'^2 = 1").solve().methods()
        ('algebraic general solution',)
    """
    equation = problem.autonomous_curve
    assert equation is not None
    bridge, curve = curve_of(equation)
    if (q := minimal_polynomial(bridge.field, curve)) is None:
        return None
    relation = bridge.back(bridge.field.flat(q, ["P__", "Y__"]), {"P__": equation.x + problem.c})
    return General(branches(equation.y, relation, problem.c))
