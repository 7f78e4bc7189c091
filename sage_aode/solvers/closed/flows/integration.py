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

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations

from sage_aode.engines.conservation import flows as conservation
from sage_aode.engines.conservation.points import independent
from sage_aode.engines.conservation.search import conserved_quantities
from sage_aode.engines.conservation.shortening import shortened
from sage_aode.engines.equations import Equation, jet
from sage_aode.engines.residuals import Trial, differences, radical_norm
from sage_aode.errors import UndecidedError, Undefined
from sage_aode.formulas.calculus import substituted, value_or_none
from sage_aode.formulas.elements import Function
from sage_aode.solvers.closed.certificates import Cause, Findings, Reason
from sage_aode.solvers.closed.flows.flow import Flow, Reduction, solved_linearly
from sage_aode.solvers.closed.flows.levels import Cost, critical_levels, is_everywhere_valid, restriction
from sage_aode.solvers.closed.flows.coordinates import in_polar_coordinates, in_squares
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


def _equation_of(flow: Flow) -> Equation:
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
        self.smallest: Flow | None = None

    def _is_auxiliary(self, v: Function) -> bool:
        return v not in self.work.stated.unknowns

    def _scalar(self, flow: Flow, equation: Equation) -> Outcome:
        """Solve one equation, with constants that the flow does not have."""
        work, reserved = self.work, self.work.reserved
        work.reserved = flow.constants()
        try:
            is_whole = equation.x == work.stated.x and equation.order == len(flow.field) == 1
            return scalar(work, equation, flow.start if is_whole else None)
        finally:
            work.reserved = reserved

    def _general(self, flow: Flow, equation: Equation) -> Found | None:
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

    def _from_start(self, flow: Flow, solution: Solution) -> Iterator[Solution]:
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

    def _single(self, flow: Flow) -> Found | None:
        """Solve a flow of one state."""
        x, ((v, rate),) = flow.x, flow.field.items()
        if flow.is_autonomous() and _is_beyond_integration(rate):
            time = x + self.work.constant(*flow.constants())
            found = Found([(Solution(v, x.tower.integral(~rate, v), time),)])
            found.leave(Cause.REDUCED)
        elif rate.total_weight() > LIMITS.level_size:
            return None
        elif (general := self._general(flow, _equation_of(flow))) is None:
            return None
        else:
            found = general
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

    def _rest(self, flow: Flow, block: Flow, chain: Chain) -> Found | None:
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

    def _by_blocks(self, flow: Flow) -> Found | None:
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

    def through(self, reduction: Reduction | None) -> Found | None:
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

    def _by_rotations(self, flow: Flow) -> Found | None:
        polar = in_polar_coordinates(flow)
        if (found := self.through(polar)) is None:
            return None
        chains, found.solutions = found.solutions, []
        radii = list[Function]()
        for radius, _, *cartesian in chains:
            if -radius.right not in radii:  # the other sign is half a turn away
                found.solutions.append(tuple(cartesian))
            radii.append(radius.right)
        found.leave(Cause.REDUCED)
        return found

    def _by_reflections(self, flow: Flow) -> Found | None:
        if (found := self.through(in_squares(flow))) is None:
            return None
        found.solutions = [tuple(s for s in chain if s.y in flow.field) for chain in found.solutions]
        found.leave(Cause.REDUCED)
        return found

    def _orbit_integrals(self, flow: Flow) -> Iterator[Function]:
        """Yield a first integral for each two states whose rates have a quotient in them alone."""
        for (u, f), (v, g) in combinations(flow.field.items(), 2):
            if not f or not g or not (slope := g / f).variables <= u.variables | v.variables:
                continue
            if slope.total_weight() > LIMITS.level_size:
                continue
            outcome = self._scalar(flow, Equation((jet(v) - slope).numerator(), u, v))
            levels = (s.level for s in outcome.solutions if s.level is not None)
            if integrals := [h for h in levels if flow.is_law(h)]:
                self.curves += (s.difference() for s in outcome.solutions if not s.constants())
                yield integrals[0]

    def _laws(self, flow: Flow) -> Iterator[Sequence[Function]]:
        """Yield sets of laws. Those with the variable come last, since they make it appear."""
        laws = conserved_quantities(flow.x, dict(flow.field))
        if earlier := [h for h in self.laws if flow.is_law(h)]:
            searched = conservation.Flow(flow.x, flow.field)
            laws = shortened(searched, independent(searched, [*laws, *earlier]))
        steady = [h for h in laws if not flow.has_time(h)]
        yield steady
        if len(steady) < len(flow.field) - 1:
            yield from ([h] for h in self._orbit_integrals(flow))
        if steady != laws:
            yield laws

    def _by_levels(self, flow: Flow) -> Found | None:
        auxiliary = [*filter(self._is_auxiliary, flow.field)]
        for laws in filter(None, self._laws(flow)):
            self.laws += laws
            if (reduction := restriction(self.work, flow, laws, auxiliary)) is None:
                continue
            if (found := self.through(reduction)) is not None:
                if not is_everywhere_valid(flow, reduction):
                    found.leave(Cause.REDUCED)
                self.curves += critical_levels(reduction)
                return found
            if self.smallest is None or len(reduction.flow.field) < len(self.smallest.field):
                self.smallest = reduction.flow
        return None

    def _by_elimination(self, flow: Flow) -> Found | None:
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
                    found.solutions.append((*chain, *(formula(u, value(formulas[u])) for u in others)))
            if flow.states_in(*pivots) or constants_in(*pivots) or len(chains) > len(found.solutions):
                found.leave(Cause.REDUCED)
            return found
        return None

    def solve(self, flow: Flow) -> Found | None:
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
