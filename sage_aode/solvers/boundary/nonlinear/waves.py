r"""
Profiles from the search for waves, where several rates decay and one series is not enough.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from sage_aode.engines.asymptotics.constants import Unknown
from sage_aode.engines.equations import Stated
from sage_aode.errors import LimitError, UndecidedError, Undefined, UnsupportedError
from sage_aode.formulas.calculus import derivative, replaced
from sage_aode.formulas.division import in_lowest_terms
from sage_aode.formulas.elements import Function
from sage_aode.solutions.relations import Formulas
from sage_aode.solvers.boundary.nonlinear.equilibria import End
from sage_aode.solvers.boundary.nonlinear.profiles import Chart, Profile
from sage_aode.solvers.boundary.nonlinear.reals import Reals
from sage_aode.solvers.closed.limits import LIMITS
from sage_aode.solvers.scope import algebraic
from sage_aode.solvers.waves.solver import elliptic_solutions


def _real_members(stated: Stated, formulas: Formulas, reals: Reals) -> Iterator[Function]:
    """Yield one translate of a wave, for each real value of its algebraic constants."""
    tower, ((_, tree),) = stated.tower, formulas.relations
    t = tower.variable("t__")
    is_factor = any(part.head == "exp" for part in tree.walk())
    scopes = [stated.scope | dict.fromkeys(formulas.constants, tower(int(is_factor)))]
    for name, polynomial in formulas.roots.items():
        roots = (
            (scope, reals.roots(tower.read(polynomial, scope | {name: t}), t)) for scope in scopes
        )
        scopes = [scope | {name: root} for scope, found in roots for root in found.real]
    for scope in scopes:
        with tower.reusing_only(*scope.values()):
            member = tower.read(tree, scope)
        yield member


def _profile(member: Function, x: Function, end: End, reals: Reals) -> Profile | None:
    """Return that of a real function of one exponential, if it has the limit."""
    tower, functions = x.tower, member.over(x)
    if [g.kind for g in functions] != ["exp"] or not reals.are_real(member):
        return None
    t, rate = tower.variable("t__"), derivative(functions[0].arguments[0], x)
    sign = -end.side * reals.sign(rate)
    top, bottom = in_lowest_terms(replaced(member, {tower.of(functions[0]): t**sign}), t)
    above, below = (f.coefficients(t)[0] for f in (top, bottom))
    if not below or not reals.vanishes(above - end.level * below):
        return None
    return Profile(
        Chart("power", tower.zero(), tower(1)), top / below, bottom / below, t, sign * rate
    )


def wave_profiles(stated: Stated, end: End, reals: Reals) -> list[Profile]:
    r"""
    Return some profiles that are rational in an exponential, and tend to one end.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: kawahara = "y'''' - 13*y'' + 36*y = 105*y^2"
        sage: DifferentialSystem([kawahara, "y(-infinity) = y(infinity) = 0"]).solve()[0]
        y = sech((x + c)/2)^4/2
        for all c
    """
    problem, found = replace(stated.problem, conditions=None), list[Profile]()
    with suppress(LimitError, UndecidedError, UnsupportedError):
        for form in elliptic_solutions(algebraic(problem), ceiling=LIMITS.wave_poles):
            is_single = len(form.constants()) == len(form.relations()) == 1
            if is_single and form.kind() == "exponential":
                with suppress(Unknown, Undefined):
                    members = _real_members(stated, form._formulas, reals)
                    found += filter(None, (_profile(f, stated.x, end, reals) for f in members))
    return found
