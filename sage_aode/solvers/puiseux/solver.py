r"""
The choice between the two methods for Puiseux series.

The places of a curve decide every autonomous system of dimension one. The Newton polygon takes any
equation in one unknown, but is not known to end.
"""

from __future__ import annotations

from sage_aode.algebra.polynomials import irreducible_factors
from sage_aode.differential.statement import Statement
from sage_aode.errors import UnsupportedError
from sage_aode.solutions.branches import Branches
from sage_aode.solvers.puiseux.autonomous import by_places
from sage_aode.solvers.puiseux.scalar import by_polygon, single_equation
from sage_aode.solvers.request import Request


def _may_be_curves(problem: Statement) -> bool:
    """Tell whether a decomposition, which is costly, may find only autonomous curves."""
    if len([*filter(None, problem.own_equations())]) > 1:
        return True
    if any(problem.own_orders(*problem.inequations).values()):
        return True
    factors = irreducible_factors(single_equation(problem))
    orders = [max(problem.space.orders(f).values(), default=0) for f in factors]
    return not factors or any(
        k == 0 or (k == 1 and not f.degree(problem.space.x)) for f, k in zip(factors, orders)
    )


def puiseux_solutions(request: Request) -> Branches:
    """Return every Puiseux series solution that meets the initial conditions."""
    problem = request.problem
    if len(problem.own_unknowns()) > 1 or not problem.own_orders(*problem.own_equations()):
        return by_places(request)
    try:
        if _may_be_curves(problem):
            return by_places(request)
    except UnsupportedError:
        pass
    return by_polygon(request)
