r"""
Whether a solution is a member of a family.

If `f(x, c) = g(x)` identically, then `c` is a root of each coefficient of the numerator of `f - g`,
as a polynomial in the moving generators. The roots of the shortest one are tried, and so is 0. A
member that this misses is listed twice, which does no harm.
"""

from __future__ import annotations

from collections.abc import Sequence

from sage_aode.engines.generators import constant_coefficients, moving
from sage_aode.engines.residuals import radical_norm
from sage_aode.formulas.calculus import substituted, value_or_none
from sage_aode.formulas.elements import Function
from sage_aode.solvers.closed.isolation import solve_for
from sage_aode.solvers.closed.work import Solution, Work

_TERMS = 70  # from which a coefficient is not solved: that factors it, only to spare a repetition
_RADICAL_TERMS = 20  # from which a family with radicals and two constants is not searched


def _likely_values(difference: Function, c: Function) -> list[Function]:
    """Return values of a constant at which an element may vanish identically."""
    coefficients = constant_coefficients(radical_norm(difference.numerator()))
    shortest = min((f for f in coefficients if f.over(c)), key=Function.weight, default=None)
    roots = solve_for(shortest, c) if shortest is not None and shortest.weight() < _TERMS else None
    return [k for k in dict.fromkeys([*(roots or ()), c.tower.zero()]) if not k.variables]


def is_member(value: Function, family: Function, constants: Sequence[Function]) -> bool:
    r"""
    Tell whether a formula is shown to be another, at some values of the constants of that.

    EXAMPLES::

        sage: from sage_aode.formulas.elementary import Elementary
        sage: from sage_aode.solvers.closed.membership import is_member
        sage: T = Elementary(QQ); x, c = T.variable("x"), T.constant("c")
        sage: is_member(2*x + 4, c*x + c^2, [c]), is_member(-x^2/4, c*x + c^2, [c])
        (True, False)
    """
    constants = [c for c in constants if family.over(c)]
    if not constants:
        return family == value
    is_large = len(constants) > 2 or (
        len(constants) == 2 and family.total_weight() > _RADICAL_TERMS
    )
    if is_large and moving(family.algebraic()):  # each order of the constants would take norms
        return family == value
    for c in constants:
        others = [k for k in constants if k != c]
        for k in _likely_values(family - value, c):
            special = value_or_none(family, {c: k})
            if special is not None and is_member(value, special, others):
                return True
    return False


def is_covered(
    work: Work, solution: Solution, families: Sequence[Solution], fixed: Sequence[Function]
) -> bool:
    """Tell whether a formula is shown to be part of another; the ``fixed`` constants stay."""

    def free(s: Solution) -> list[Function]:
        return [c for c in s.constants() if c not in fixed]

    if not families:
        return False
    with work.tower.without_reuse():  # the families may use the same names for their constants
        copies = {c: work.tower.constant(f"k__{c.generator.name}") for c in free(solution)}
        value = substituted(solution.right, copies)
        return any(is_member(value, family.right, free(family)) for family in families)


def without_members(work: Work, solutions: list[Solution], fixed: list[Function]) -> list[Solution]:
    """Drop the solutions that are shown to be part of another; the ``fixed`` constants stay."""
    has_all_constants = any(s.is_explicit() and s.right in s.constants() for s in solutions)
    kept: list[Solution] = []
    for s in sorted(solutions, key=lambda s: -len(s.constants())):
        if s.is_explicit():
            is_part = is_covered(work, s, [k for k in kept if k.is_explicit()], fixed)
        else:  # a relation in `y` alone has only constant solutions
            is_part = has_all_constants and s.difference().variables == s.y.variables
        if not is_part:
            kept.append(s)
    return kept
