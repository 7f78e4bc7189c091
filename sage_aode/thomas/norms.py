r"""
Eliminating radicals from one equation.

The norm of an equation, its resultant with those of the radicals, vanishes exactly where the
equation does on some branch. The norm of an inequation says more: that it holds on every branch.
So that step is checked.
"""

from __future__ import annotations

from dataclasses import replace

from sage_aode.algebra.polynomials import Polynomial, irreducible_factors, names_in
from sage_aode.algebra.printing import PLAIN
from sage_aode.algebra.resultants.subresultants import resultant
from sage_aode.differential.definitions import Definitions
from sage_aode.differential.statement import Statement
from sage_aode.errors import UnsupportedError
from sage_aode.thomas.decomposition import has_solution


def _norm(problem: Statement, radicals: Definitions, f: Polynomial) -> Polynomial:
    """Return the square-free norm, without the factors that cannot vanish."""
    for d in reversed(radicals.items):
        f = resultant(radicals.relation(d), f, problem.space.ring(d.variable))
    return problem.essential_part(f)


def without_radicals(problem: Statement, radicals: Definitions | None = None) -> Statement:
    r"""
    Return a system of one equation with its radicals eliminated, or some that no other uses.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: from sage_aode.thomas.norms import without_radicals
        sage: print(without_radicals(DifferentialSystem("y'' = y^(3/2)/sqrt(x)")._problem))
        {x*y''^2 - y^3 = 0}
    """
    radicals = problem.radicals() if radicals is None else radicals
    if not radicals:
        return problem
    equations, variables = [*filter(None, problem.own_equations())], {d.variable for d in radicals}
    if len(equations) != 1 or not (norm := _norm(problem, radicals, equations[0])):
        raise UnsupportedError(
            "radicals are eliminated only from one equation that they leave nonzero"
        )
    inequations = []
    for f in problem.inequations:
        inequations.append(g := _norm(problem, radicals, f) if names_in(f) & variables else f)
        mixed = (
            h for h in irreducible_factors(f) if names_in(h) & variables and not h.is_monomial()
        )
        if g is not f and any(mixed) and has_solution(problem.plus([g])):
            raise UnsupportedError(
                "the radicals cannot be eliminated, since an inequation holds on only some branches"
            )
    spelled, names = problem.definitions.spelled(PLAIN), [d.name for d in radicals]
    rest = problem.definitions.where(lambda d: d.name not in names)
    stated = replace(
        problem.with_members([], [f for f in inequations if f != 1]).defined_by(rest, [norm]),
        eliminated=(*problem.eliminated, *map(spelled.name, names)),
    )
    unknowns = tuple(u for u in problem.signature.unknowns if u not in names)
    return stated.within(problem.signature.changed(unknowns=unknowns).space(problem.space.order))
