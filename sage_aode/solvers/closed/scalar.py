r"""
One equation in one unknown, of any order.

It is solved factor by factor. Above first order it must be linear, or have a reduction. That leaves
equations of lower order with a constant, which initial values fix before they are solved. Without
such values they are solved for a generic constant, and again where the formulas fail.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from sage_aode.engines.conditions import Start
from sage_aode.engines.equations import Equation, jet
from sage_aode.engines.residuals import Trial, radical_norm
from sage_aode.formulas.calculus import defined
from sage_aode.formulas.division import content, norm
from sage_aode.formulas.elements import Function
from sage_aode.solvers.closed.certificates import Cause, Gap, Reason
from sage_aode.solvers.closed.constants import tidied, without_members, without_quotient
from sage_aode.solvers.closed.first_order import first_order
from sage_aode.solvers.closed.fitting import elliptic_through, fixed, members
from sage_aode.solvers.closed.isolation import branches
from sage_aode.solvers.closed.linear import linear_equation, spans_all
from sage_aode.solvers.closed.loci import singular_factors
from sage_aode.solvers.closed.reductions import Reduction, exact_integral, reductions, resting
from sage_aode.solvers.closed.work import Chain, Outcome, Solution, Work, constants_in, formula

_BULK = 250  # terms of an equation of lower order, up to which it is solved


def _special(equation: Equation, c: Function, solutions: list[Solution]) -> Iterator[Equation]:
    """Yield an equation at the values of a constant where the formulas of its solutions fail."""
    bad = singular_factors(f for s in solutions for f in (s.left, s.right))
    rows = (f.coefficients(c) for f in bad if not f.variables and f.is_rational_in(c))
    for value in dict.fromkeys(-row[0] / row[1] for row in rows if len(row) == 2):
        if not constants_in(value) and (f := defined(equation.f, {c: value})):
            yield equation.with_left(f.numerator())


def _lower(work: Work, equation: Equation, outer: Equation, start: Start | None) -> Outcome:
    """Solve an equation of lower order, for each value of its new constants that matters."""
    new = [c for c in constants_in(equation.f) if not outer.f.over(c)]
    outcome = Outcome(gaps=[Gap(Cause.REDUCED)])
    if start and (found := fixed(work, equation, new, start)) is not None:
        for f in found:
            outcome.add(scalar(work, equation.with_left(f), start))
    elif equation.f.bulk() <= _BULK:
        outcome.add(scalar(work, equation))
        if new and equation.y == outer.y and outcome.freedom() <= len(constants_in(equation.f)):
            outcome.notes.append(f"a first integral is {work.text(equation.f)} = 0")
        for special in [e for c in new[:1] for e in _special(equation, c, outcome.solutions)]:
            outcome.add(scalar(work, special))
    return outcome


def _in_unknown(equation: Equation, reduction: Reduction, solution: Solution) -> Iterator[Solution]:
    """Yield the solutions on which an invariant has a given formula."""
    y = equation.y
    if reduction.lower == y:
        yield solution
    elif solution.is_explicit():
        for f, e in (reduction.invariant - solution.right).factors:
            yield from branches(y, f) if e > 0 and f.over(y) else ()
    elif solution.curve is None:
        yield replace(solution.with_values({reduction.lower: reduction.invariant}), y=y, level=None)


def _by_symmetry(
    work: Work, equation: Equation, reduction: Reduction, start: Start | None
) -> Outcome:
    reduced, outcome, lower = reduction.equation, Outcome(gaps=[Gap(Cause.REDUCED)]), []
    for s in (s for s in scalar(work, reduced).solutions if s.curve is None):
        roots = (g for g in s.right.algebraic() if g.kind == "root" and g.degree == 2)
        signs = [g for g in roots if g.variables and g not in reduced.f.reach]
        if h := defined(norm(s.difference(), signs[-1:]), {reduced.y: reduction.slope}):
            lower.append((h / content(h)).numerator())
    start = start if reduction.lower == equation.y else None
    for f in dict.fromkeys(lower):
        found = _lower(work, Equation(f, equation.x, reduction.lower), equation, start)
        outcome.add(
            found, (t for s in found.solutions for t in _in_unknown(equation, reduction, s))
        )
    if reduction.invariant != equation.x:
        with suppress(ZeroDivisionError):
            f = resting(equation, reduction.invariant)
            f = f or reduction.invariant - work.constant(equation.f)
            outcome.add(scalar(work, equation.with_left(f.numerator())))
    return outcome


def _attempts(work: Work, equation: Equation, start: Start | None) -> Iterator[Outcome]:
    if (linear := linear_equation(work, equation)) is not None:
        yield linear
    for reduction in reductions(equation):
        if linear is None or not equation.has(equation.y):
            yield _by_symmetry(work, equation, reduction, start)
    if (found := exact_integral(equation)) is not None:
        f = (found - work.constant(equation.f)).numerator()
        yield _lower(work, equation.with_left(f), equation, start)


def _may_solve(equation: Equation, solution: Solution) -> bool:
    """Tell whether a solution of a reduced equation solves this one, or is too large to try now."""
    large = solution.difference().bulk() > _BULK
    return large or Trial(equation.x, [equation.y], [solution]).satisfies(equation.f)


def _has_germ(work: Work, solution: Solution, start: Start) -> bool:
    """Tell whether a solution meets the conditions, or is a formula for their only germ."""
    found: list[Chain] = [(solution,)]
    if solution.constants():
        is_enough = solution.is_explicit() and work.germs == 1
        found = members(work, (solution,), start)[0] if is_enough else []
    return any(not s.constants() and start.meets([solution.y], [s]) for (s,) in found)


def _higher(work: Work, equation: Equation, start: Start | None) -> Outcome:
    y, given = equation.y, constants_in(equation.f)
    best = Outcome(gaps=[Gap(Cause.NO_REDUCTION)])
    for found in _attempts(work, equation, start):
        if not found.open_gaps():
            return found
        kept = [s for s in found.solutions if s.curve is None and _may_solve(equation, s)]
        if Outcome(kept).freedom() >= len(given) + equation.order:
            best = Outcome(kept, gaps=[Gap(Cause.REDUCED)])
            break
        best.gaps = found.gaps if found.gaps == [Gap(Cause.NO_BASIS)] else best.gaps
        best.extend(kept)
        best.notes = best.notes or found.notes[:1]
        if start and any(_has_germ(work, s, start) for s in kept):
            best.gaps = [Gap(Cause.REDUCED)]
            break
    for k, s in enumerate(best.solutions):
        for c in (c for c in s.constants() if c not in given and s.is_explicit()):
            value = without_quotient(best.solutions[k].right, c)
            best.solutions[k] = formula(y, tidied(work, [value], c)[0][0], s.level)
    best.solutions = without_members(work, best.solutions, given)
    if full := [s for s in best.solutions if spans_all(equation, s)]:
        return Outcome(full[:1], Reason.BASIS)
    return best


def scalar(work: Work, equation: Equation, start: Start | None = None) -> Outcome:
    r"""
    Return solutions of an equation; with a ``start``, those that miss it may be left out.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y*y'' + y'^2 = 1").solve()[0]
        y = sqrt((x + c2)^2 + c1)
        for all c1, c2
    """
    outcome, f = Outcome(reason=Reason.CASES), equation.f
    if equation.order > 0:
        f = radical_norm(f, lambda g: jet(equation.y, equation.order).generator in g.reach)
    for factor in equation.with_left(f).factors():
        with work.focus(factor.f):
            if factor.order == 0:
                outcome.add(Outcome(branches(equation.y, factor.f), Reason.ROOTS))
            elif factor.order > 1:
                outcome.add(_higher(work, factor, start))
            else:
                through = start and elliptic_through(work, factor, start)
                outcome.add(through or first_order(work, factor))
    return outcome
