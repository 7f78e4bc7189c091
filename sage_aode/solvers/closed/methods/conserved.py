r"""
Equations of higher order with first integrals in `x`, `y` and the derivatives.

These are the conservation laws of the equation as a system, and each belongs to an integrating
factor. One lowers the order. At order two, a pair gives the general solution once `y'` is
eliminated.
"""

from __future__ import annotations

from contextlib import suppress
from itertools import permutations

from sage_aode.engines.conservation.search import conserved_quantities
from sage_aode.engines.equations import Equation, jet
from sage_aode.errors import UndecidedError, Undefined
from sage_aode.formulas.calculus import derivative, value_or_none
from sage_aode.formulas.elements import Function
from sage_aode.solvers.closed.certificates import Cause, Gap
from sage_aode.solvers.closed.higher_order import HigherOrder
from sage_aode.solvers.closed.isolation import branches, solve_for
from sage_aode.solvers.closed.methods.exact import is_quasilinear
from sage_aode.solvers.closed.methods.lower_order import integral_remark, solve_lower
from sage_aode.solvers.closed.work import Outcome, Work


def _first_integrals(equation: Equation) -> list[Function]:
    *states, top = equation.jets()
    field = {v: jet(v) for v in states}
    field[states[-1]] = top - equation.f / derivative(equation.f, top)
    with suppress(UndecidedError, Undefined):
        return conserved_quantities(equation.x, field)
    return []


def _without_slope(work: Work, equation: Equation, integrals: list[Function]) -> Outcome | None:
    """Return the general solution, if one of two integrals can be solved for `y'`."""
    y, c1 = equation.y, work.constant(equation.f)
    c2 = work.constant(equation.f, c1)
    for first, second in permutations(integrals, 2):
        for slope in solve_for(first - c1, jet(y)) or ():
            if relation := value_or_none(second - c2, {jet(y): slope}):
                factors = [e.f for e in equation.with_left(relation).factors() if e.f.over(c2)]
                solutions = [s for f in factors for s in branches(y, f)]
                return Outcome(solutions, gaps=[Gap(Cause.REDUCED)])
    return None


def may_have_integrals(problem: HigherOrder) -> bool:
    """Tell whether a nonlinear equation is a formula for its highest derivative."""
    return not problem.is_linear and is_quasilinear(problem) and problem.is_worth_searching()


def by_first_integrals(problem: HigherOrder) -> Outcome | None:
    r"""
    Solve the equation on the levels of the first integrals that a short search finds.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("LAW").solve().methods()[0]
        'conservation law'
    """
    work, equation = problem.work, problem.equation
    integrals = sorted(_first_integrals(equation), key=Function.total_weight)
    if not integrals:
        return None
    if equation.order == 2 and (general := _without_slope(work, equation, integrals)):
        return general
    level = (integrals[0] - work.constant(equation.f)).numerator()
    if level.degree(jet(equation.y, equation.order - 1)) > 2 or problem.is_exhausted():
        return Outcome(gaps=[Gap(Cause.NO_REDUCTION)], notes=[integral_remark(work, level)])
    return solve_lower(work, equation.with_left(level), equation, problem.start)
