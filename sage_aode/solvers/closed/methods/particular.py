r"""
Particular solutions from the other solvers: rational ones, algebraic ones, and waves.
"""

from __future__ import annotations

from collections.abc import Iterator

from sage_aode.errors import LimitError, UndecidedError, UnsupportedError
from sage_aode.formulas.elements import Role
from sage_aode.solutions.closed import ClosedForm
from sage_aode.solutions.families import Family
from sage_aode.solvers.closed.algebraic import Incomplete, Unsolved
from sage_aode.solvers.closed.certificates import Findings
from sage_aode.solvers.closed.flows.subsystems import explicit_form
from sage_aode.solvers.closed.isolation import branches
from sage_aode.solvers.closed.limits import LIMITS
from sage_aode.solvers.closed.work import Chain, Work
from sage_aode.solvers.initial.solver import solutions
from sage_aode.solvers.scope import algebraic
from sage_aode.solvers.waves.solver import elliptic_solutions


def _up_to(degree: int | None) -> str:
    return f" up to degree {degree}" if degree else ""


def _in_tower(work: Work, family: Family) -> Iterator[Chain]:
    """Yield the relations of an algebraic family, for each value of the generator of its field."""
    stated, field, (y,) = work.stated, family._field, work.stated.unknowns
    names = enumerate(family.constants())
    constants = {name: work.tower.numbered(Role.ARBITRARY, k) for k, name in names}
    conjugates = [constants]
    if (relation := field.relation()) is not None:
        t = work.tower.variable("t__alpha")
        row = stated.element(relation, {**constants, field.generator: t}).coefficients(t)
        conjugates = [{**constants, field.generator: root} for root in work.tower.roots(row)]
    for values in conjugates:
        for f in family._own_equations():
            for solution in branches(y, stated.element(family._shifted(f), values)):
                yield (solution,)


def _by_task(work: Work, task: str, degree: int | None) -> Findings[Chain] | None:
    problem = work.stated.problem
    try:
        families = solutions(algebraic(problem), task, degree)
    except (UnsupportedError, LimitError):
        return None
    numbers = problem.signature.numbers  # those of the tower, which holds no family over others
    usable = [family for family in families if family._problem.signature.numbers is numbers]
    found = Findings([chain for family in usable for chain in _in_tower(work, family)])
    if not families:
        found.notes.append(f"no solution is {task}{_up_to(degree)}")
    elif len(usable) == len(families):
        found.notes.append(f"all {task} solutions{_up_to(degree)} are listed")
    return found


def has_values(problem: Unsolved) -> bool:
    """Tell whether there are initial values."""
    return bool(problem.work.stated.problem.conditions)


def lacks_values(problem: Unsolved) -> bool:
    """Tell whether there are no initial values."""
    return not has_values(problem)


def rational_solutions(problem: Unsolved) -> Findings[Chain] | None:
    """Return all rational solutions, where that is decided."""
    return _by_task(problem.work, "rational", None)


def algebraic_solutions(problem: Unsolved) -> Findings[Chain] | None:
    """Return the algebraic solutions through the point, up to a degree."""
    return _by_task(problem.work, "algebraic", LIMITS.algebraic_degree)


def may_lack_waves(problem: Incomplete) -> bool:
    """Tell whether a polynomial autonomous system above first order has no general solution yet."""
    system = problem.work.stated.problem
    order = sum(system.own_orders(*system.equations).values())
    if order <= 1 or system.definitions.unknowns() or not system.is_autonomous():
        return False
    if any(len(form.constants()) >= order for form in problem.known):
        return False
    stated = problem.work.stated
    explicit = explicit_form(problem.work, stated.equations) if stated.unknowns[1:] else None
    return explicit is None or not explicit.flow.resists_elimination()


def waves(problem: Incomplete) -> Findings[ClosedForm] | None:
    r"""
    Return the elliptic, exponential and rational solutions, of the kinds that are missing.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y''' + 4*y'' + y' + y^2 = 36").solve().methods()[-1]
        'subequation method'
    """
    try:
        forms = elliptic_solutions(
            algebraic(problem.work.stated.problem), ceiling=LIMITS.wave_poles
        )
    except (UndecidedError, UnsupportedError):
        return None
    kinds = {form.kind() for form in problem.known}
    found = Findings([form for form in forms if form.kind() not in kinds])
    if (forms.is_complete() or forms._degree) and not kinds & {"elliptic", "exponential"}:
        bound = _up_to(forms._degree)
        found.notes.append(f"all elliptic and exponential solutions{bound} are listed")
    return found
