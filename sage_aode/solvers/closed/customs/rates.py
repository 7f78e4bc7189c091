r"""
The square root of a product of parameters, written by the rate in which it occurs.

A tower has `\sqrt{k m}`, and so the frequency `\sqrt{k m}/m`. That is `\sqrt{k/m}` up to a sign,
which does not matter if the equations do not have the root, and it is replaced everywhere at once.
"""

from __future__ import annotations

from sage_aode.engines.generators import generators_in, moving
from sage_aode.formulas.division import content
from sage_aode.formulas.elements import Function
from sage_aode.formulas.monomials import is_monomial
from sage_aode.solvers.closed.work import Chain, Work, constants_in


def _root_by_rate(u: Function, known: list[Function]) -> dict[Function, Function]:
    """Return the root in the rate of an argument by the root of a quotient, if it is one."""
    tower, rate = u.tower, content(u)
    roots = [g for g in rate.algebraic() if g.kind == "root" and g.degree == 2]
    for g in roots:
        (radicand,) = g.arguments
        if not is_monomial(radicand) or constants_in(radicand) or tower.of(g) in known:
            continue
        below = dict(rate.denominator().factors)
        divisor = tower.product((p, 1) for p, _ in radicand.factors if p in below)
        if divisor != 1 and len(divisor.factors) < len(radicand.factors):
            return {tower.of(g): divisor * tower.whole_root(radicand / divisor**2, 2)}
    return {}


def with_rates(work: Work, chain: Chain) -> Chain:
    r"""
    Return relations with such a root replaced.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("m*y'' + k*y = 0, y(0) = a, y'(0) = 0").solve()[0]
        y = a*cos(sqrt(k/m)*x)
    """
    stated = work.stated
    data = [*stated.equations, *(work.start.values.values() if work.start else ())]
    known = [*map(work.tower.of, generators_in(data, "root"))]
    for g in moving(generators_in([s.difference() for s in chain], "exp", "sin")):
        if values := _root_by_rate(g.arguments[0], known):
            with work.tower.reusing_only():
                return tuple(s.with_values(values) for s in chain)
    return chain
