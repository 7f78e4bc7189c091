r"""
A basis of a linear equation whose coefficients may have further variables, for other algorithms.
"""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy

from sage_aode.engines.equations import Equation, jet
from sage_aode.errors import LimitError, UndecidedError, Undefined, UnsupportedError
from sage_aode.formulas.calculus import substituted
from sage_aode.formulas.elements import Function
from sage_aode.solvers.closed.linear.exponentials import exponential
from sage_aode.solvers.closed.linear.problem import Linear
from sage_aode.solvers.closed.work import Work, constants_in


def _solutions(work: Work, row: Sequence[Function], x: Function) -> list[Function]:
    """Return solutions of an equation in which only ``x`` varies."""
    tower = x.tower
    if not any(row[:-1]):
        return [x**k for k in range(len(row) - 1)]
    if len(row) == 2:
        return [exponential(-row[0], x)]
    aside = copy(work)  # so that the methods do not count as tried on the user's equation
    aside.driver = copy(work.driver)
    aside.driver.tried = []
    u = tower.spare("b", [*row, x])
    equation = Equation(tower.total(c * jet(u, k) for k, c in enumerate(row)), x, u)
    found = []
    for family in Linear(aside, equation, [*row], tower.zero()).solve().solutions[:1]:
        for c in family.constants():
            if c not in constants_in(*row):
                found.append(family.right.coefficients(c)[1])
    return found


def fundamental_solutions(work: Work, row: Sequence[Function], x: Function) -> list[Function]:
    r"""
    Return independent solutions of the monic operator with these coefficients, perhaps too few.

    Other variables count as constants. An indefinite integral may not have them, since its
    derivative by one is not known.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y'' + y = 1/y^3").symmetries().to_json()["result"]["generators"][1]
        {'x': 'cos(2*x)', 'y': '-y*sin(2*x)'}
    """
    tower, frozen = x.tower, dict[Function, Function]()
    for g in sorted({g for c in row for g in c.variables} - x.variables):
        frozen[tower.of(g)] = tower.spare("k", [*row, *frozen.values()], moving=False)
    thawed = {constant: v for v, constant in frozen.items()}
    try:
        found = _solutions(work, [substituted(c, frozen) for c in row], x)
        found = [substituted(f, thawed) for f in found]
    except (LimitError, UndecidedError, Undefined, UnsupportedError):
        return []
    return [
        f
        for f in found
        if not any(g.is_indefinite_integral() and len(g.variables) > 1 for g in f.reach)
    ]
