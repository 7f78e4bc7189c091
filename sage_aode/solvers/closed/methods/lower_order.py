r"""
The equation of lower order that a reduction leaves, with its new constant.

Initial values fix that constant before the equation is solved. Without them it is solved for a
generic constant, and again for the values at which the formulas fail, or at zero if it factors
there. Other special values are not looked for, so the outcome is never complete.
"""

from __future__ import annotations

from collections.abc import Iterator

from sage_aode.engines.conditions import Start
from sage_aode.engines.equations import Equation
from sage_aode.formulas.calculus import value_or_none
from sage_aode.formulas.elements import Function
from sage_aode.solvers.closed.certificates import Cause, Gap
from sage_aode.solvers.closed.fitting import with_fitted_constant
from sage_aode.solvers.closed.limits import LIMITS
from sage_aode.solvers.closed.loci import singular_factors
from sage_aode.solvers.closed.scalar import scalar
from sage_aode.solvers.closed.work import Outcome, Solution, Work, constants_in


def _special_cases(equation: Equation, c: Function, general: list[Solution]) -> Iterator[Equation]:
    """Yield an equation at the values of a constant where the formulas of its solutions fail."""
    values = []
    for f in singular_factors(side for s in general for side in (s.left, s.right)):
        if not f.variables and f.is_rational_in(c) and f.degree(c) == 1:
            low, high = f.coefficients(c)
            values.append(-low / high)
    for value in dict.fromkeys(values):
        if not constants_in(value) and (special := value_or_none(equation.f, {c: value})):
            yield equation.with_left(special.numerator())


def solve_lower(work: Work, lower: Equation, original: Equation, start: Start | None) -> Outcome:
    """Solve an equation that comes from the ``original``, for each constant that matters."""
    new = [c for c in constants_in(lower.f) if not original.f.over(c)]
    outcome = Outcome(gaps=[Gap(Cause.REDUCED)])
    if start and (at_start := with_fitted_constant(work, lower, new, start)) is not None:
        for f in at_start:
            outcome.add(scalar(work, lower.with_left(f), start))
        return outcome
    if lower.f.total_weight() > LIMITS.reduced_size:
        return outcome
    outcome.add(scalar(work, lower))
    if not new:
        return outcome
    is_integrated = outcome.freedom() > len(constants_in(lower.f))
    if lower.y == original.y and not is_integrated:
        outcome.notes.append(f"a first integral is {work.text(lower.f)} = 0")
    specials = [*_special_cases(lower, new[0], outcome.solutions)]
    at_zero = None if is_integrated else value_or_none(lower.f, {new[0]: 0})
    if at_zero and len(lower.with_left(at_zero).factors()) > 1:  # as for Barenblatt's solution
        specials.append(lower.with_left(at_zero.numerator()))
    for special in dict.fromkeys(specials):
        outcome.add(scalar(work, special))
    return outcome
