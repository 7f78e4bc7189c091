r"""
A nonlinear system that is not triangular, as a flow.

Its general solution comes from the reductions of :mod:`~..flows.integration`. Unless that is shown
to be all, the solutions follow on which a rate, or a singular factor of a law, vanishes.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from sage_aode.engines.equations import jet
from sage_aode.engines.residuals import Trial, differences
from sage_aode.errors import UndecidedError, Undefined
from sage_aode.formulas.calculus import substituted
from sage_aode.formulas.elements import Function
from sage_aode.solvers.closed.certificates import Cause, Gap, Reason
from sage_aode.solvers.closed.constants import simplify_constant
from sage_aode.solvers.closed.flows.coordinates import commutes_with_rotations
from sage_aode.solvers.closed.flows.integration import Found, Integration, freedom
from sage_aode.solvers.closed.flows.invariant_sets import invariant_subsets, is_member
from sage_aode.solvers.closed.flows.levels import Cost
from sage_aode.solvers.closed.flows.subsystems import (
    Explicit,
    Restriction,
    Subsystem,
    explicit_form,
)
from sage_aode.solvers.closed.limits import LIMITS
from sage_aode.solvers.closed.loci import singular_factors
from sage_aode.solvers.closed.methods.triangular import after_substitution, has_functions
from sage_aode.solvers.closed.periods import by_parity
from sage_aode.solvers.closed.systems import Stalled, System
from sage_aode.solvers.closed.work import Chain, Solution, Work, constants_in, formula, integers_in


def is_coupled(system: System) -> bool:
    """Tell whether no substitution of formulas makes the system triangular."""
    try:
        return after_substitution(system) is None
    except Undefined:
        return False


def is_triangular(problem: Stalled) -> bool:
    """Tell whether the system has not been taken as a flow yet."""
    return not is_coupled(problem.system)


def _invariant_sets(flow: Subsystem, integration: Integration) -> Iterator[Restriction]:
    """Yield the invariant sets within some likely hypersurfaces, and then the equilibria."""
    whole, rates = Restriction(flow, {}), [*flow.field.values()]
    factors = [g for f in rates if f for g, exponent in f.factors if exponent > 0]
    for g in dict.fromkeys([*factors, *singular_factors(integration.laws), *integration.curves]):
        if not constants_in(g) and not commutes_with_rotations(flow):
            yield from invariant_subsets(whole, [g])
    yield from invariant_subsets(whole, rates)


def _special_solutions(work: Work, flow: Subsystem, integration: Integration) -> Iterator[Chain]:
    """Yield solutions on the first few invariant sets; with a start, on those through it."""
    seen: list[dict[Function, Function]] = []
    for reduction in _invariant_sets(flow, integration):
        gaps = (v - f for v, f in reduction.formulas.items())
        if reduction.formulas in seen or (flow.start and any(map(flow.start.at, gaps))):
            continue
        seen.append(reduction.formulas)
        if len(seen) > LIMITS.invariant_sets:
            return
        with suppress(Undefined, UndecidedError):
            if (found := Integration(work).through(reduction)) is not None:
                yield from found.solutions


def _in_unknowns(work: Work, chain: Chain) -> Chain:
    """Return the relations of the unknowns alone, with the formulas last and in their order."""
    explicit = {s.y: s for s in chain if s.is_explicit()}
    implicit = [s for s in chain if not s.is_explicit()]
    return *implicit, *(explicit[y] for y in work.stated.unknowns if y in explicit)


def _with_simple_constants(work: Work, chain: Chain) -> Chain:
    """Return the relations after the change of each constant that shortens the first with it."""
    for c in constants_in(*differences(chain)):
        sides = [f for s in chain for f in (s.left, s.right) if f.over(c)]
        if sides[0].total_weight() > LIMITS.tidied_size or Cost.of(*sides).size > LIMITS.level_size:
            continue
        with suppress(Undefined), work.reusing_only(*sides):
            new = dict(zip(sides, simplify_constant(work, sides, c).values))
            pairs = ((new.get(s.left, s.left), new.get(s.right, s.right)) for s in chain)
            chain = tuple(Solution(s.y, *pair) for s, pair in zip(chain, pairs))
    return chain


def _is_solution(work: Work, chain: Chain) -> bool:
    """Tell whether relations solve the system, and are no equilibria that stay implicit.

    A reduced equation may have further solutions, where a formula is singular.
    """
    stated = work.stated
    if not chain[0].is_explicit() and not chain[0].difference().over(stated.x):
        return False
    trial = Trial(stated.x, stated.unknowns, chain)
    return all(map(trial.avoids, stated.inequations)) and all(
        map(trial.satisfies, stated.equations)
    )


def _listed(work: Work, found: Found) -> list[Chain]:
    """Return the solutions in the unknowns; of those that are not all, only the useful ones."""
    chains = [_in_unknowns(work, chain) for chain in found.solutions]
    if found.is_complete():
        return chains
    useful = list[Chain]()
    for chain in chains:
        with suppress(Undefined):
            for case in (case for case in by_parity(chain) if _is_solution(work, case)):
                simple = case if work.start else _with_simple_constants(work, case)
                useful.append(simple if simple == case or _is_solution(work, simple) else case)
    return _without_members(work, useful)


def _without_members(work: Work, chains: list[Chain]) -> list[Chain]:
    kept = list[Chain]()
    for chain in sorted(dict.fromkeys(chains), key=lambda chain: -freedom(chain)):
        if not any(is_member(work, chain, family) for family in kept):
            kept.append(chain)
    return kept


def _report(work: Work, explicit: Explicit, integration: Integration) -> list[Gap]:
    """Return the words for the laws that were found in vain, with what they leave."""
    meanings = explicit.derivatives | {jet(p): jet(v) for p, v in explicit.derivatives.items()}
    flow = integration.smallest
    constants = {c.generator.name: c for c in (flow.constants() if flow else ())}
    names = work.stated.problem.signature.for_formulas([*constants], {})
    meanings |= {c: work.tower.constant(names[name]) for name, c in constants.items()}

    def text(f: Function) -> str:
        return work.text(substituted(f, meanings))

    if flow is not None and flow.dimension() < explicit.flow.dimension():
        levels = ", ".join(f"{text(law)} = {text(level)}" for law, level in flow.levels)
        left = ", ".join(f"{text(jet(v))} = {text(f)}" for v, f in flow.field.items())
        return [Gap(Cause.LEVELS, (levels, left))]
    laws = [text(law) for law in dict.fromkeys(integration.laws) if not constants_in(law)]
    return [Gap(Cause.LAWS, (", ".join(laws[: len(explicit.flow.field) - 1]),))] if laws else []


def _vanishing_pivots(work: Work, explicit: Explicit) -> list[Gap]:
    """Return a gap for each factor on whose zeros the system is no flow."""
    nonzero = {g for f in work.stated.inequations for g, _ in f.factors}
    factors = dict.fromkeys(g for f in explicit.pivots for g, _ in f.factors)
    own = (g for g in factors if not g.variables <= explicit.flow.x.variables)
    open_factors = (g for g in own if g not in nonzero and not g.is_exponential())
    return [Gap(Cause.VANISHING, (work.text(g),)) for g in open_factors]


def _is_left_to_elimination(system: System, flow: Subsystem, integration: Integration) -> bool:
    """Tell whether the Thomas decomposition is affordable, and may find what the laws have not.

    On a level that is a plane or a line, it would only repeat the search for an orbit.
    """
    if has_functions(system) or flow.resists_elimination():
        return False
    level = integration.smallest
    is_planar = level is not None and level.dimension() <= 2
    return not is_planar and not (len(flow.field) == 2 and integration.laws)


def level_sets(system: System) -> Found | None:
    r"""
    Return solutions of a system, unless elimination has the better chance to find some.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("u' = -u*v, v' = -u*v, u(0) = 2, v(0) = 1").solve()
        1 solution, and no others (unknowns u < v of x; u(0) = 2, v(0) = 1)
        1. u = 2/(2 - exp(-x)), v = 1/(2*exp(x) - 1)
    """
    work = system.work
    if (explicit := explicit_form(work, system.equations)) is None:
        return None
    flow, integration = explicit.flow, Integration(work)
    if flow.start and all(substituted(f, flow.start.values) == 0 for f in flow.field.values()):
        rest = tuple(formula(y, flow.start.values[y]) for y in system.unknowns)
        return Found([rest], Reason.GERMS)
    if (found := integration.solve(flow)) is None:
        system.gaps = _report(work, explicit, integration)
        if _is_left_to_elimination(system, flow, integration):
            return None
        found = Found(gaps=system.gaps or [Gap(Cause.NO_REDUCTION)])
    elif found.gaps or any(integers_in(*differences(chain)) for chain in found.solutions):
        found.gaps = [Gap(Cause.SINGULAR)]
        if flow.start:  # then gaps are shown only if no formula passes through it
            found.gaps += _report(work, explicit, integration)
    if found.gaps and not (flow.start and found.solutions):
        found.solutions += _special_solutions(work, flow, integration)
    found.solutions = _listed(work, found)
    found.gaps += _vanishing_pivots(work, explicit)
    return found


def along_orbits(problem: Stalled) -> Found | None:
    r"""
    Solve a triangular system in which a later unknown depends on one that stays implicit.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("u' = u/(1 + u^2 + u^3), v' = u").solve()[0]
        u^3/3 + u^2/2 - x + log(u) = c1, v = u^4/4 + u^3/3 + u + c2
        for all c1, c2
    """
    found = level_sets(problem.system)
    is_solved = found is not None and (found.is_complete() or Gap(Cause.SINGULAR) in found.gaps)
    return found if is_solved else None
