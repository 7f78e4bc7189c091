r"""
The reduced equation of an autonomous system in one unknown.

It is the square-free `H(y, y')` with the same non-constant solutions as the system (J. Cano,
S. Falkensteiner and J. R. Sendra, *Algebraic, rational and Puiseux series solutions of systems of
autonomous algebraic ODEs of dimension one*). The simple systems for non-constant `y` consist of
one irreducible equation each, and `H` is their product.
"""

from __future__ import annotations

from sage_aode.algebra.polynomials import Polynomial
from sage_aode.differential.problem import Problem
from sage_aode.errors import UnsupportedError
from sage_aode.solvers.components import unsupported
from sage_aode.thomas.decomposition import decompose_moving


def reduced_equation(problem: Problem) -> Polynomial:
    """Return `H`, which is 1 if all solutions are constant."""
    signature = problem.signature
    if len(signature.unknowns) != 1:
        raise UnsupportedError(
            f"the reduced equation needs one unknown, not {', '.join(signature.unknowns)}"
        )
    if not problem.is_autonomous():
        raise UnsupportedError(
            f"the reduced equation needs a system that is free of {signature.variable}"
        )
    product = problem.space.ring.one()
    for part in decompose_moving(problem):
        if [k for _, k in part.leaders()] != [1]:
            raise unsupported(part)
        product *= problem.space.lift(part.equations[0])
    return product
