r"""
Solutions of a linear equation whose coefficients may have further variables, for other algorithms.
"""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy

from sage_aode.engines.antiderivatives.rules import indefinite_integral
from sage_aode.engines.equations import Equation, jet
from sage_aode.engines.symmetries.integration import Solutions
from sage_aode.errors import UndecidedError, Undefined, UnsupportedError
from sage_aode.formulas.calculus import replaced, substituted
from sage_aode.formulas.elements import Function
from sage_aode.solvers.closed.linear.exponentials import exponential
from sage_aode.solvers.closed.linear.problem import Linear
from sage_aode.solvers.closed.work import Work, constants_in


def _solutions(work: Work, row: Sequence[Function], x: Function, right: Function) -> Solutions:
    """Solve an equation in which only ``x`` varies."""
    tower = x.tower
    if not any([*row[:-1], right]):
        return Solutions([x**k for k in range(len(row) - 1)], right)
    if len(row) == 2:
        f = exponential(-row[0], x)
        return Solutions([f], f * indefinite_integral(right / f, x) if right else right)
    aside = copy(work)  # so that the methods do not count as tried on the user's equation
    aside.driver = copy(work.driver)
    aside.driver.tried = []
    u = tower.spare("b", [*row, x, right])
    equation = Equation(tower.total(c * jet(u, k) for k, c in enumerate(row)) - right, x, u)
    for family in Linear(aside, equation, [*row], right).solve().solutions:
        new = [c for c in family.constants() if c not in constants_in(equation.f)]
        basis = [family.right.coefficients(c)[1] for c in new]
        return Solutions(basis, replaced(family.right, dict.fromkeys(new, 0)))
    return Solutions([], None)


def _has_derivatives(f: Function) -> bool:
    """Tell whether no indefinite integral has a second variable, by which it has no derivative."""
    return not any(g.is_indefinite_integral() and len(g.variables) > 1 for g in f.reach)


def fundamental_solutions(
    work: Work, row: Sequence[Function], x: Function, right: Function
) -> Solutions:
    r"""
    Solve, perhaps in part, the equation with these coefficients; other variables are held fixed.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y'' + y = 1/y^3").symmetries().generators()[1]
        {'x': 'sin(2*x)', 'y': 'y*cos(2*x)'}
    """
    tower, frozen = x.tower, dict[Function, Function]()
    for g in sorted({g for f in (*row, right) for g in f.variables} - x.variables):
        frozen[tower.of(g)] = tower.spare("k", [*row, right, *frozen.values()], moving=False)
    thawed = {constant: v for v, constant in frozen.items()}
    try:
        with work.reusing_only(*row, right):
            *row, right = (substituted(f, frozen) for f in (*row, right))
            basis, particular = _solutions(work, row, x, right)
        basis = [substituted(f, thawed) for f in basis]
        particular = particular and substituted(particular, thawed)
    except (UndecidedError, Undefined, UnsupportedError):
        return Solutions([], None)
    is_usable = particular is not None and _has_derivatives(particular)
    return Solutions([*filter(_has_derivatives, basis)], particular if is_usable else None)
