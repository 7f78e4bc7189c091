r"""
The general solution of a flow, by reductions to single equations.

The first of these that leads to one is taken:

1. a block of states that depends on no others is solved, and put into the rest;
2. a planar field with the rotations as symmetries is written in polar coordinates, and one with
   the reflections of all states in their squares;
3. the flow is restricted to the levels of its conservation laws. Those of a planar autonomous flow
   are the first integrals of `dv/du = v'/u'`, and so are those of any two states with such an
   *orbit equation*;
4. all states but one are eliminated, if that needs only linear equations.

Where a state `s` stays implicit, as in `\int ds/f(s) = x + c`, the others are functions of `s`.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations

from sage_aode.engines.antiderivatives.rules import indefinite_integral
from sage_aode.engines.conservation.flows import Flow
from sage_aode.engines.conservation.points import independent
from sage_aode.engines.conservation.search import conserved_quantities
from sage_aode.engines.conservation.shortening import shortened
from sage_aode.engines.equations import Equation, jet
from sage_aode.engines.generators import generators_in, moving
from sage_aode.engines.residuals import Trial, differences, radical_norm
from sage_aode.errors import UndecidedError, Undefined
from sage_aode.formulas.calculus import substituted, value_or_none
from sage_aode.formulas.elements import Function
from sage_aode.solvers.closed.certificates import Cause, Findings, Gap, Reason
from sage_aode.solvers.closed.flows.coordinates import in_polar_coordinates, in_squares
from sage_aode.solvers.closed.flows.levels import (
    Cost,
    critical_levels,
    is_everywhere_valid,
    restrictions,
)
from sage_aode.solvers.closed.flows.subsystems import Restriction, Subsystem, solved_linearly
from sage_aode.solvers.closed.isolation import solve_for
from sage_aode.solvers.closed.limits import LIMITS
from sage_aode.solvers.closed.scalar import scalar
from sage_aode.solvers.closed.systems import depends_on_constants
from sage_aode.solvers.closed.work import Chain, Outcome, Solution, Work, constants_in, formula

Found = Findings[Chain]


def freedom(chain: Chain) -> int:
    """Return the number of constants in a solution."""
    return len(constants_in(*differences(chain)))


def _is_beyond_integration(rate: Function) -> bool:
    """Tell whether a rate has Lambert's function, a radical of a function, or one in a long sum."""
    radicands = (g.arguments[0] for g in rate.reach if g.kind == "root" and g.variables)
    has_nested = any(g.variables and g.kind != "symbol" for f in radicands for g in f.generators)
    cost = Cost.of(rate)
    return has_nested or cost.lambert > 0 or (cost.radicals > 0 and cost.size > LIMITS.radical_rate)


def _equation_of(flow: Subsystem) -> Equation:
    """Return that of a single state. Through a point, an elliptic one is written as a curve."""
    ((v, rate),) = flow.field.items()
    f = (jet(v) - rate).numerator()
    radicands = [g.arguments[0] for g in f.algebraic() if g.kind == "root" and g.degree == 2]
    if flow.start and any(u.is_polynomial_in(v) and u.degree(v) in (3, 4) for u in radicands):
        f = radical_norm(f)
    return Equation(f, flow.x, v)


class Integration:
    """The reductions of one system. It keeps what they have met, for the case that all fail.

    That is the ``laws``, the ``curves`` that are orbits, and the ``smallest`` flow on a level set.
    """

    def __init__(self, work: Work) -> None:
        self.work = work
        self.laws: list[Function] = []
        self.curves: list[Function] = []
        self.smallest: Subsystem | None = None
        self._orbits: dict[Equation, list[Solution]] = {}

    def _is_auxiliary(self, v: Function) -> bool:
        return v not in self.work.stated.unknowns

    def _scalar(self, flow: Subsystem, equation: Equation) -> Outcome:
        """Solve one equation, with constants that the flow does not have."""
        work, reserved = self.work, self.work.reserved
        work.reserved = flow.constants()
        try:
            is_whole = equation.x == work.stated.x and equation.order == len(flow.field) == 1
            return scalar(work, equation, flow.start if is_whole else None)
        finally:
            work.reserved = reserved

    def _general(self, flow: Subsystem, equation: Equation) -> Found | None:
        """Return the solutions of one equation, if a general one is among them."""
        outcome = self._scalar(flow, equation)
        plain = [s for s in outcome.solutions if s.curve is None]
        given = flow.constants()
        new = max((sum(c not in given for c in s.constants()) for s in plain), default=0)
        if new < equation.order and not (outcome.is_complete() and plain == outcome.solutions):
            return None
        found = Found([(s,) for s in plain], Reason.CASES)
        found.rely_on(outcome)
        if depends_on_constants(equation) or plain != outcome.solutions:
            found.leave(Cause.REDUCED)
        return found

    def _from_start(self, flow: Subsystem, solution: Solution) -> Iterator[Solution]:
        """Yield the members of a family for a coordinate that have its initial value."""
        assert flow.start is not None
        y, new = solution.y, [c for c in solution.constants() if c not in flow.constants()]
        if not new:  # the exact check decides
            yield solution
            return
        anchored = flow.start.anchored(solution.right)
        if anchored is None or (value := flow.start.at(anchored)) is None:
            return
        gap = (value - flow.start.values[y]).numerator()
        if not gap:
            yield formula(y, anchored)
        for root in solve_for(gap, new[0]) or () if gap else ():
            if (member := value_or_none(anchored, {new[0]: root})) is not None:
                yield formula(y, member)

    def _on_line(self, flow: Subsystem) -> Found | None:
        """Solve a flow of one state. An implicit solution has the radicals of the rate."""
        x, ((v, rate),) = flow.x, flow.field.items()
        if flow.is_autonomous() and _is_beyond_integration(rate):
            return self._quadrature(flow, x.tower.integral(~rate, v))
        if rate.total_weight() > LIMITS.level_size:
            return None
        if not flow.is_autonomous() or not Cost.of(rate).radicals:
            return self._general(flow, _equation_of(flow))
        time = indefinite_integral(~rate, v)
        if generators_in([time], "integral") or solve_for(time - x, v):
            found = self._general(flow, _equation_of(flow))
            if found is not None and max(found.solutions, key=freedom)[0].is_explicit():
                return found
        return self._quadrature(flow, time)

    def _quadrature(self, flow: Subsystem, time: Function) -> Found:
        (v,) = flow.field
        solution = Solution(v, time, flow.x + self.work.constant(*flow.constants()))
        return Found([(solution,)], gaps=[Gap(Cause.REDUCED)])

    def _single(self, flow: Subsystem) -> Found | None:
        """Do the same, but for a state that is no unknown take only formulas."""
        (v,) = flow.field
        if (found := self._on_line(flow)) is None:
            return None
        if self._is_auxiliary(v):
            if not max(found.solutions, key=freedom)[0].is_explicit():
                return None
            explicit = [s for (s,) in found.solutions if s.is_explicit()]
            if len(explicit) < len(found.solutions):
                found.leave(Cause.REDUCED)
            if flow.start:
                explicit = [member for s in explicit for member in self._from_start(flow, s)]
            found.solutions = [(s,) for s in explicit]
        return found if found.solutions else None

    def _rest(self, flow: Subsystem, block: Subsystem, chain: Chain) -> Found | None:
        """Solve for the states outside a block, along one of its solutions."""
        rest = flow.on([v for v in flow.field if v not in block.field], block.values_on(chain))
        rest = replace(rest, taken=(*rest.taken, *constants_in(*differences(chain))))
        implicit = [s for s in chain if not s.is_explicit()]
        clocks = [s.y for s in implicit if any(f.over(s.y) for f in rest.field.values())]
        if not clocks:
            return self.solve(rest)
        speed = Trial(flow.x, [*block.field], chain).value(jet(clocks[0]))
        field = {v: rate / speed for v, rate in rest.field.items()}
        if len(implicit) > 1 or flow.has_time(*field.values()):
            return None
        start = flow.start and replace(flow.start, x=clocks[0], point=flow.start.values[clocks[0]])
        found = self.solve(replace(rest, x=clocks[0], field=field, start=start))
        if found is not None:
            found.leave(Cause.REDUCED)
        return found

    def _by_blocks(self, flow: Subsystem) -> Found | None:
        block = flow.on(flow.lowest_block())
        if len(block.field) == len(flow.field) or (lower := self.solve(block)) is None:
            return None
        found = Found(reason=Reason.CASES)
        found.rely_on(lower)
        for chain in sorted(lower.solutions, key=freedom, reverse=True):
            upper = None
            with suppress(Undefined):
                upper = self._rest(flow, block, chain)
            if upper is not None:
                found.solutions += ((*chain, *more) for more in upper.solutions)
                found.rely_on(upper)
            elif not found.solutions:
                return None
            else:
                found.leave(Cause.REDUCED)
        return found

    def through(self, reduction: Restriction | None) -> Found | None:
        """Solve the flow of a reduction, and return to the states that it came from."""
        if reduction is None or (found := self.solve(reduction.flow)) is None:
            return None
        chains, found.solutions = found.solutions, []
        for chain in chains:
            try:
                found.solutions.append(reduction.lifted(chain))
            except Undefined:
                found.leave(Cause.REDUCED)
        return found if found.solutions else None

    def _by_rotations(self, flow: Subsystem) -> Found | None:
        if (found := Integration(self.work).through(in_polar_coordinates(flow))) is None:
            return None
        chains, found.solutions = found.solutions, []
        radii = list[Function]()
        for radius, _, *cartesian in chains:
            if -radius.right not in radii:  # the other sign is half a turn away
                found.solutions.append(tuple(cartesian))
            radii.append(radius.right)
        found.leave(Cause.REDUCED)
        return found

    def _by_reflections(self, flow: Subsystem) -> Found | None:
        if (found := Integration(self.work).through(in_squares(flow))) is None:
            return None
        found.solutions = [
            tuple(s for s in chain if s.y in flow.field) for chain in found.solutions
        ]
        found.leave(Cause.REDUCED)
        return found

    def _orbit_integrals(self, flow: Subsystem) -> Iterator[Function]:
        """Yield a first integral for each two states whose rates have a quotient in them alone.

        With functions that earlier laws have brought, the search would be long and hopeless.
        """
        stated = generators_in(self.work.stated.equations)
        for (u, f), (v, g) in combinations(flow.field.items(), 2):
            if not f or not g or not (slope := g / f).variables <= u.variables | v.variables:
                continue
            new = [h for h in moving(slope.reach) if h.kind != "symbol" and h not in stated]
            if new or slope.total_weight() > LIMITS.level_size:
                continue
            equation = Equation((jet(v) - slope).numerator(), u, v)
            if equation not in self._orbits:
                self._orbits[equation] = self._scalar(flow, equation).solutions
            orbits = self._orbits[equation]
            levels = (s.level for s in orbits if s.level is not None)
            if integrals := [h for h in levels if flow.is_law(h)]:
                self.curves += (s.difference() for s in orbits if not s.constants())
                yield integrals[0]

    def _laws(self, flow: Subsystem) -> Iterator[Sequence[Function]]:
        """Yield sets of laws. Those with the variable come last, since they make it appear.

        In an autonomous plane they only lead back to the orbit equation, unless they are linear.
        """
        laws = conserved_quantities(flow.x, dict(flow.field))
        if earlier := [h for h in self.laws if flow.is_law(h)]:
            searched = Flow(flow.x, flow.field)
            laws = shortened(searched, independent(searched, [*laws, *earlier]))
        steady = [h for h in laws if not flow.has_time(h)]
        yield steady
        is_hopeless = flow.is_autonomous() and len(flow.field) == 2 and not flow.is_affine(*laws)
        if len(steady) < len(flow.field) - 1:
            for integral in self._orbit_integrals(flow):
                is_hopeless = False
                yield [integral]
        if steady != laws and not is_hopeless:
            yield laws

    def _by_levels(self, flow: Subsystem) -> Found | None:
        auxiliary = [*filter(self._is_auxiliary, flow.field)]
        for laws in filter(None, self._laws(flow)):
            self.laws += laws
            for reduction in restrictions(self.work, flow, laws, auxiliary):
                if (found := self.through(reduction)) is not None:
                    if not is_everywhere_valid(flow, reduction):
                        found.leave(Cause.REDUCED)
                    self.curves += critical_levels(reduction)
                    return found
                if self.smallest is None or reduction.flow.dimension() < self.smallest.dimension():
                    self.smallest = reduction.flow
        return None

    def _by_elimination(self, flow: Subsystem) -> Found | None:
        """Solve the equation of higher order for one state, whose derivatives give the others."""
        for v in sorted(flow.field, key=self._is_auxiliary):
            others, rates = [u for u in flow.field if u != v], [flow.field[v]]
            for _ in others:
                rates.append(flow.rate(rates[-1]))
            *lower, top = (jet(v, k + 1) - rate for k, rate in enumerate(rates))
            if (solved := solved_linearly([f.numerator() for f in lower], others)) is None:
                continue
            formulas, pivots = solved
            equation = Equation(substituted(top, formulas).numerator(), flow.x, v)
            if (found := self._general(flow, equation)) is None:
                return None
            chains, found.solutions = found.solutions, []
            for chain in (c for c in chains if c[0].is_explicit() or not self._is_auxiliary(v)):
                value = Trial(flow.x, [v], chain).value
                with suppress(Undefined):
                    found.solutions.append(
                        (*chain, *(formula(u, value(formulas[u])) for u in others))
                    )
            if (
                flow.states_in(*pivots)
                or constants_in(*pivots)
                or len(chains) > len(found.solutions)
            ):
                found.leave(Cause.REDUCED)
            return found
        return None

    def solve(self, flow: Subsystem) -> Found | None:
        """Return solutions of a flow, if a general one, or the one from its start, is found."""
        if not flow.field:
            return Found([()], Reason.CASES)
        if len(flow.field) == 1:
            return self._single(flow)
        steps = [self._by_blocks, self._by_rotations, self._by_reflections, self._by_levels]
        if flow.is_linear():
            steps.insert(1, self._by_elimination)
        elif flow.levels and len(flow.field) == 2 and not flow.is_autonomous():
            steps.append(self._by_elimination)
        for step in steps:
            with suppress(Undefined, UndecidedError):
                if (found := step(flow)) is not None:
                    return found
        return None
