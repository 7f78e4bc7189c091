r"""
Equations that are solved by differentiation, as Clairaut's is.

If the total derivative of `f` has a factor `g` with the next derivative, then `f` is constant on
the solutions of `g = 0`. Where that equation is linear, `f = 0` is one condition on its constants.
"""

from __future__ import annotations

from sage_aode.engines.equations import jet
from sage_aode.engines.residuals import Trial
from sage_aode.formulas.calculus import derivative, value_or_none
from sage_aode.formulas.division import quo_rem
from sage_aode.solvers.closed.certificates import Cause, Gap
from sage_aode.solvers.closed.higher_order import HigherOrder
from sage_aode.solvers.closed.isolation import solve_for
from sage_aode.solvers.closed.linear.problem import Linear
from sage_aode.solvers.closed.scalar import scalar
from sage_aode.solvers.closed.work import Outcome, Solution, constants_in, formula


def _linear_consequence(problem: HigherOrder) -> Linear | None:
    """Return the derivative of the equation, if that is linear once a factor is dropped."""
    equation = problem.equation
    f, top = equation.f, jet(equation.y, equation.order)
    derived = equation.total()(f)
    for left in (derived, quo_rem(derived, f, top)[1]):
        factors = (g for g, e in left.factors if e > 0 and g.over(jet(top)))
        for g in factors:
            if (linear := Linear.of(problem.work, equation.with_left(g))) is not None:
                return linear
    return None


def _members(problem: HigherOrder, family: Solution) -> list[Solution]:
    """Return the members of a family that solve the equation, by the simplest constant."""
    equation = problem.equation
    condition = Trial(equation.x, [equation.y], [family]).value(equation.f)
    free = [c for c in family.constants() if c not in constants_in(equation.f)]
    found = []
    for g in (g for g, e in condition.factors if e > 0 and not g.variables):
        for c in sorted(filter(g.over, free), key=g.degree):
            if roots := solve_for(g, c):
                values = (value_or_none(family.right, {c: root}) for root in roots)
                found += [formula(equation.y, value) for value in values if value is not None]
                break
    return found


def _on_discriminant(problem: HigherOrder) -> list[Solution]:
    """Return candidates for the singular solutions of an equation that is quadratic."""
    equation = problem.equation
    row = equation.f.coefficients(jet(equation.y, equation.order))
    if len(row) != 3:
        return []
    c, b, a = row
    return scalar(problem.work, equation.with_left(b * b - 4 * a * c)).solutions


def is_implicit(problem: HigherOrder) -> bool:
    """Tell whether the equation is a polynomial in its highest derivative, and not linear in it."""
    equation = problem.equation
    top = jet(equation.y, equation.order)
    return equation.f.is_rational_in(top) and bool(derivative(equation.f, top).over(top))


def by_differentiation(problem: HigherOrder) -> Outcome | None:
    r"""
    Solve a linear equation of the next order, and fit one of its constants.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y - x*y' + x^2*y''/2 = y''^2").solve().methods()[0]
        'differentiation'
    """
    if (linear := _linear_consequence(problem)) is None:
        return None
    found = linear.solve()
    outcome = Outcome(gaps=[Gap(Cause.SEPARANT)], methods=found.methods)
    for family in found.solutions:
        if family.is_explicit():
            outcome.extend(_members(problem, family))
    outcome.extend(_on_discriminant(problem))
    return outcome
