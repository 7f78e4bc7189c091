r"""
One equation in one unknown. It is solved factor by factor, each by the methods for its order.
"""

from __future__ import annotations

from dataclasses import dataclass

from sage_aode.engines.conditions import Start
from sage_aode.engines.equations import Equation, jet
from sage_aode.engines.residuals import radical_norm
from sage_aode.solvers.closed.certificates import Reason
from sage_aode.solvers.closed.driver import Problem
from sage_aode.solvers.closed.first_order import first_order
from sage_aode.solvers.closed.higher_order import higher_order
from sage_aode.solvers.closed.isolation import branches
from sage_aode.solvers.closed.work import Outcome, Work


@dataclass
class OrderZero(Problem[Outcome]):
    """An irreducible equation without derivatives."""

    equation: Equation


@dataclass
class FirstOrderAtPoint(Problem[Outcome]):
    """An irreducible equation of first order, of which only solutions from the ``start`` count."""

    work: Work
    equation: Equation
    start: Start


def inversion(problem: OrderZero) -> Outcome:
    """Solve for the unknown by radicals and inverse functions, or else keep the relation."""
    return Outcome(branches(problem.equation.y, problem.equation.f), Reason.ROOTS)


def _solve_factor(work: Work, equation: Equation, start: Start | None) -> Outcome:
    if equation.order == 0:
        return work.driver.first(OrderZero(equation)) or Outcome()
    if equation.order > 1:
        return higher_order(work, equation, start)
    if start and (outcome := work.driver.first(FirstOrderAtPoint(work, equation, start))):
        return outcome
    return first_order(work, equation)


def scalar(work: Work, equation: Equation, start: Start | None = None) -> Outcome:
    r"""
    Return solutions of an equation; with a ``start``, those that miss it may be left out.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y*y'' + y'^2 = 1").solve()[0]
        y = sqrt((x + c2)^2 + c1)
        for all c1, c2
    """
    if equation.order > 0:
        top = jet(equation.y, equation.order).generator
        equation = equation.with_left(radical_norm(equation.f, lambda g: top in g.reach))
    outcome = Outcome(reason=Reason.CASES)
    for factor in equation.factors():
        with work.reusing_only(factor.f):
            outcome.add(_solve_factor(work, factor, start))
    return outcome
