r"""
Complete differential pseudo-reduction.

The derivatives of an equation are linear in their leaders, with the separant as initial. Going
down the ranking once, each variable is either removed by such a derivative or has its degree
lowered by the equation itself; no step brings back a higher variable.
"""

from __future__ import annotations

from collections.abc import Sequence

from sage_aode.algebra.polynomials import (
    Polynomial,
    coefficients,
    is_multiple_over_numbers,
    names_in,
    substitute,
    substitute_fraction,
    without_content,
)
from sage_aode.algebra.resultants.subresultants import pseudo_remainder
from sage_aode.differential.jets import JetSpace, jet_name, with_enough_order


def prolongation(space: JetSpace, f: Polynomial, times: int, cache: list[Polynomial]) -> Polynomial:
    """Return a derivative of the equation ``f``, where its separant does not vanish.

    An equation in its leader alone makes that leader constant, so the separant is divided out.
    """
    if not cache:
        (unknown, k), *others = space.jets_in(f)
        constant = not others and f.degree(space.x) == 0
        cache.append(space.jet(unknown, k + 1) if constant else space.derivative(f))
    while len(cache) < times:
        cache.append(space.derivative(cache[-1]))
    return cache[times - 1]


def _remainder(
    space: JetSpace, f: Polynomial, chain: Sequence[Polynomial]
) -> tuple[Polynomial, Polynomial]:
    f, multiplier = space.lift(f), space.ring.one()
    chain = [space.lift(g) for g in chain]
    leaders = [space.jets_in(g)[0] for g in chain]
    caches: list[list[Polynomial]] = [[] for _ in chain]
    for (unknown, k), v in zip(space.jets, space.gens):
        for g, (u, order), cache in zip(chain, leaders, caches):
            if u == unknown and order <= k and f.degree(v) > 0:
                divisor = g if order == k else prolongation(space, g, k - order, cache)
                f, factor = pseudo_remainder(f, divisor, v)
                multiplier *= factor
    return f, multiplier


def differential_remainder(
    space: JetSpace, f: Polynomial, chain: Sequence[Polynomial]
) -> tuple[Polynomial, Polynomial]:
    """Return ``(r, m)``: ``r`` is completely reduced, and ``r = m*f`` on the regular solutions.

    The multiplier ``m`` divides a product of initials and separants. Both lie in ``space``,
    or in a larger space if that was needed.
    """
    return with_enough_order(space.containing(f), lambda large: _remainder(large, f, chain))


def vanishes_on(space: JetSpace, f: Polynomial, chain: Sequence[Polynomial]) -> bool:
    """Tell whether ``f`` vanishes on a square-free triangular set without derivatives.

    This is the test of :func:`differential_remainder`, arranged for large input: derivatives are
    substituted without gcds, those of algebraic numbers are dropped at once, and the lowest
    equation is tested by exact division.
    """
    f, chain = space.lift(f), [space.lift(g) for g in chain]
    numbers = {space.jets_in(g)[0][0] for g in chain if len(names_in(g)) == 1}
    resting = {jet_name(u, k): 0 for u in numbers for k in range(1, space.order + 1)}
    for g in reversed(chain):
        ((unknown, _), *_), cache = space.jets_in(g), list[Polynomial]()
        for k in range(space.orders(f).get(unknown, 0), 0, -1):
            v = space.jet(unknown, k)
            rest, separant = coefficients(prolongation(space, g, k, cache), v)
            rest = substitute(rest, resting) if resting else rest
            f = substitute_fraction(f, v, -rest, separant)
        if g is chain[0]:
            g = without_content(g, space.leading_variable(g))
            return bool(f // g * g == f)
        if g is chain[1] and is_multiple_over_numbers(f, g, chain[0]):
            return True
        v = space.leading_variable(g)
        row = coefficients(g, v)
        f = (
            substitute_fraction(f, v, -row[0], row[1])
            if len(row) == 2
            else pseudo_remainder(f, g, v)[0]
        )
    return not f
