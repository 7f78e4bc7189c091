r"""
The reduced equation of an autonomous system in one unknown.

It is the square-free `H(y, y')` with the same non-constant solutions as the system (J. Cano,
S. Falkensteiner and J. R. Sendra, *Algebraic, rational and Puiseux series solutions of systems of
autonomous algebraic ODEs of dimension one*). The simple systems for non-constant `y` consist of
one irreducible equation each, and `H` is their product.
"""

from __future__ import annotations

from math import prod

from sage_aode.algebra.polynomials import Polynomial
from sage_aode.differential.statement import Statement
from sage_aode.errors import UnsupportedError
from sage_aode.solvers.components import unsupported
from sage_aode.thomas.decomposition import decompose_moving


def reduced_equation(problem: Statement) -> Polynomial:
    """Return `H`, which is 1 if all solutions are constant."""
    signature, own = problem.signature, problem.own_unknowns()
    if len(own) != 1:
        raise UnsupportedError(f"the reduced equation needs one unknown, not {', '.join(own)}")
    if not problem.is_autonomous():
        raise UnsupportedError(
            f"the reduced equation needs a system that is free of {signature.variable}"
        )
    factors: dict[Polynomial, None] = {}  # parts that differ only in their radicals share one
    for part in decompose_moving(problem):
        if part.leaders()[:1] != [(own[0], 1)]:
            raise unsupported(part)
        factors[problem.space.lift(part.equations[0])] = None
    return prod(factors, start=problem.space.ring.one())
