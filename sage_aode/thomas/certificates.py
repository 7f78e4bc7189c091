r"""
Checks of a decomposition against the definitions.

Simplicity can be checked with Groebner bases, which share nothing with the splitting algorithm.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from sage.misc.misc_c import prod
from sage.rings.polynomial.term_order import TermOrder

from sage_aode.algebra.guarded import growing_bases
from sage_aode.algebra.polynomials import Polynomial, convert, flat_ring, names_in
from sage_aode.differential.jets import JetSpace
from sage_aode.differential.problem import Problem
from sage_aode.thomas.decomposition import has_solution
from sage_aode.thomas.parts import Part

Members = Sequence[Polynomial]


def empty_by_groebner(space: JetSpace, zero: Members, nonzero: Members) -> bool:
    """Tell whether the ideal, with ``nonzero`` inverted, has an element free of the unknowns."""
    used = set().union(*map(names_in, [*zero, *nonzero]))
    names = [name for name in space.ring.variable_names() if name in used]
    jets = ["W__", *(name for name in names if name in space.ring.variable_names()[: space.size])]
    others = [*(name for name in names if name not in jets), "H__"]
    blocks = TermOrder("degrevlex", len(jets)) + TermOrder("degrevlex", len(others))
    ring = flat_ring(space.signature.numbers, (*jets, *others))
    ring = ring.change_ring(order=blocks if len(others) > 1 else "degrevlex")
    inverted = ring.gen() * prod(convert(f, ring) for f in nonzero) - 1
    bases = growing_bases([inverted, *(convert(f, ring) for f in zero)])
    return any(g and not names_in(g) & set(jets) for basis in bases for g in basis)


def empty_by_splitting(space: JetSpace, zero: Members, nonzero: Members) -> bool:
    """Tell the same, much faster, by an algebraic decomposition."""
    return not has_solution(Problem(space=space).plus(zero, nonzero), differential=False)


def is_simple(part: Part, empty: Callable[[JetSpace, Members, Members], bool]) -> bool:
    """Check Definitions 2.1 and 2.2 of Cano, Falkensteiner, Robertz and Sendra."""
    space, members = part.space, part.equations + part.inequations
    leaders = [space.leader(f) for f in members]
    if None in leaders or len(set(leaders)) < len(leaders):
        return False
    for f in members:
        leader = space.support(f)[0]
        zero, nonzero = (
            [g for g in group if space.support(g)[0] > leader]
            for group in (part.equations, part.inequations)
        )
        for bad in ([space.initial(f)], [f, space.separant(f)]):
            if not empty(space, zero + bad, nonzero):
                return False
        for g in part.equations:
            v = space.leading_variable(g)
            if g is not f and f.degree(v) >= g.degree(v):
                return False
    return not part.differential or part.is_reduced()


def solves(part: Part, problem: Problem) -> bool:
    """Tell whether a part is simple, and all its solutions solve the problem."""
    if not is_simple(part, empty_by_splitting) or any(part.reduce(f) for f in problem.equations):
        return False
    vanishing = (part.bare().plus([part.space.lift(f)]) for f in problem.inequations)
    return not any(has_solution(other, differential=part.differential) for other in vanishing)


def is_partition(parts: Sequence[Part], problem: Problem, differential: bool) -> bool:
    """Tell whether the parts are disjoint and leave no solution of the problem out."""
    rest = [problem.within(parts[0].space)] if parts else [problem]
    for i, part in enumerate(parts):
        for other in parts[:i]:
            if has_solution(
                part.bare().plus(other.equations, other.inequations), differential=differential
            ):
                return False
        zero, nonzero = list(part.equations), list(part.inequations)
        outside = [(zero[:k], [f]) for k, f in enumerate(zero)]
        outside += [([*zero, f], nonzero[:k]) for k, f in enumerate(nonzero)]
        pieces = (piece.plus(*members) for piece in rest for members in outside)
        rest = [piece for piece in pieces if has_solution(piece, differential=differential)]
    return not any(has_solution(piece, differential=differential) for piece in rest)
