r"""
The solutions of a first-order equation that tend to a degenerate equilibrium, like a power of `x`.

They are taken from the general solution, if a power of their deviation is rational in `x + c`.
"""

from __future__ import annotations

from sage_aode.differential.statement import Statement
from sage_aode.engines.equations import Equation, Stated, jet
from sage_aode.formulas.calculus import derivative, value_or_none
from sage_aode.formulas.division import in_lowest_terms, leading
from sage_aode.formulas.elements import Function
from sage_aode.formulas.literal import Literal
from sage_aode.formulas.towers import with_room
from sage_aode.formulas.trees import Tree
from sage_aode.solvers.boundary.nonlinear.profiles import Chart, Profile
from sage_aode.solvers.boundary.nonlinear.reals import Reals
from sage_aode.solvers.closed.driver import Driver
from sage_aode.solvers.closed.methods.table import METHODS
from sage_aode.solvers.closed.scalar import scalar
from sage_aode.solvers.closed.work import Solution, Work

_INDEX = 6  # of the roots that are tried; y' = -y^7 needs this one

Power = tuple[int, Tree]  # an exponent, and that power of a deviation


def _rational_power(solution: Solution, level: Function, x: Function) -> Power | None:
    """Return the first rational power of a deviation, if the family is that of its translates."""
    if not solution.is_explicit() or len(solution.constants()) != 1:
        return None
    (c,), u = solution.constants(), solution.right - level
    for n in range(1, _INDEX + 1):
        w = u**n
        if w.is_rational_in(x):
            z = x.tower.spare("z", [w])
            moved = value_or_none(w, {c: z})
            shift = None if moved is None else derivative(moved, z) / derivative(moved, x)
            if shift is None or shift.variables or (member := value_or_none(w, {c: 0})) is None:
                return None
            return n, Literal(x.tower)(member)
    return None


def _powers(problem: Statement, f: Tree, level: Tree, slots: int) -> list[Power] | None:
    """Return such a power for each solution that is not constant."""
    stated = Stated(problem, slots)
    x, (y,), tower = stated.x, stated.unknowns, stated.tower
    scope = stated.scope | {jet(y).generator.name: jet(y)}
    equation = Equation(tower.read(f, scope).numerator(), x, y)
    outcome = scalar(Work(stated, Driver(METHODS)), equation)
    moving = [s for s in outcome.solutions if x.generator in s.difference().variables]
    powers = [_rational_power(s, tower.read(level, scope), x) for s in moving]
    if not outcome.is_complete() or None in powers:
        return None
    return [*dict.fromkeys(filter(None, powers))]


def algebraic_profiles(
    stated: Stated, equation: Equation, level: Function, side: int, reals: Reals
) -> tuple[list[Profile], bool] | None:
    r"""
    Return all real profiles that tend to a level on one side, and whether there are others.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y'' = 6*y^2, y(0) = 1, y(infinity) = 0").solve()[0]
        y = 1/(x + 1)^2
    """
    tower, f, a = stated.tower, reals.literal(equation.f), reals.literal(level)
    if (powers := with_room(lambda slots: _powers(stated.problem, f, a, slots))) is None:
        return None
    t, found, has_others = tower.variable("z__"), list[Profile](), False
    for n, tree in powers:
        w = tower.read(tree, stated.scope | {stated.x.generator.name: t})
        top, bottom = in_lowest_terms(w, t)
        decay = bottom.degree(t) - top.degree(t)
        if decay <= 0:
            continue
        if not reals.are_real(w):
            return None
        sign = reals.sign(leading(top, t) / leading(bottom, t)) * side**decay
        signs = [sign] if n % 2 else [1, -1] if sign > 0 else []
        has_others |= len(signs) < n
        found += (Profile(Chart("power", level, tower(n)), top, bottom, t, None, s) for s in signs)
    if not all(profile.solves(equation) for profile in found):
        return None
    return found, has_others
