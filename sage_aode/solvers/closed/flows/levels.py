r"""
The restriction of a flow to the level sets `H = c` of its conservation laws.

Each law is solved for one state, which leaves the flow. One state is kept throughout, and of the
choices for it that one is taken which leaves the fewest states and the simplest functions.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from sage_aode.engines.generators import generators_in, moving
from sage_aode.errors import UndecidedError, Undefined
from sage_aode.formulas.calculus import derivative, substituted
from sage_aode.formulas.division import content, resultant, stride
from sage_aode.formulas.elements import Function
from sage_aode.solvers.closed.customs.lambert import by_lambert
from sage_aode.solvers.closed.flows.subsystems import Restriction, Subsystem
from sage_aode.solvers.closed.isolation import solve_for
from sage_aode.solvers.closed.limits import LIMITS
from sage_aode.solvers.closed.work import Work, constants_in


class Cost(NamedTuple):
    """What makes some formulas hard to go on with, the gravest first."""

    lambert: int
    radicals: int
    inverse_functions: int
    size: int

    @staticmethod
    def of(*functions: Function) -> Cost:
        """Return the cost of some elements."""
        kinds = [g.kind for g in moving(generators_in(functions))]
        inverses = sum(kind in ("asin", "acos", "atan") for kind in kinds)
        size = sum(f.total_weight() for f in functions)
        return Cost(kinds.count("lambert_w"), kinds.count("root"), inverses, size)


def _zeros(h: Function, v: Function) -> list[Function]:
    """Return values of a state at which an element vanishes, up to the branches of functions."""
    if values := solve_for(h, v):
        return values
    if h.is_polynomial_in(v) and (k := stride([h], v)) > 1 and h.degree(v) == 2 * k:
        row = h.coefficients(v)[::k]
        return [h.tower.whole_root(power, k) for power in h.tower.roots(row)]
    return by_lambert(h, v)


def _values_on_level(work: Work, flow: Subsystem, h: Function, v: Function) -> list[Function]:
    """Return the values of a state where ``h`` vanishes, which may be right at the start."""
    values = _zeros(h.numerator(), v)
    if (start := flow.start) is None:
        return values

    def misses(value: Function) -> bool:
        at_start = start.at(value)
        gap = None if at_start is None else work.ball(at_start - start.values[v])
        return gap is not None and not gap.contains_zero()

    passing = [value for value in values if not misses(value)]
    has_other_branches = (f for f in values if any(Cost.of(f)[1:3]) and not Cost.of(f).lambert)
    return passing or [*has_other_branches]


class _Step(NamedTuple):
    """A ``law`` has its ``level`` where a ``state`` has a ``value``."""

    law: Function
    level: Function
    state: Function
    value: Function


def _steps(
    work: Work, reduction: Restriction, laws: Sequence[Function], kept: Function
) -> Iterator[_Step]:
    """Yield the ways to solve a law for a state."""
    flow = reduction.flow
    for law in laws:
        with suppress(Undefined, UndecidedError):
            h = substituted(law, reduction.formulas)
            if not flow.states_in(h) or h.total_weight() > LIMITS.level_size:
                continue
            level = flow.start.at(law) if flow.start else work.constant(h, *flow.constants())
            if level is None:
                continue
            if constants_in(content(h)):  # it is a multiple of an earlier law
                level *= content(h)
            for v in flow.states_in(h):
                if v != kept and (values := _values_on_level(work, flow, h - level, v)):
                    yield _Step(law, level, v, values[0])


def _keeping(
    work: Work,
    flow: Subsystem,
    laws: Sequence[Function],
    kept: Function,
    first: Collection[Function],
) -> Restriction:
    """Solve one law after the other for the states but one: some ``first``, then the cheapest."""

    def cost(step: _Step) -> tuple[bool, Cost]:
        return step.state not in first, Cost.of(step.value)

    reduction, unused = Restriction(flow, {}), list(laws)
    while steps := [*_steps(work, reduction, unused, kept)]:
        law, level, v, value = min(steps, key=cost)
        unused.remove(law)
        with suppress(Undefined):
            gap = substituted(law, reduction.formulas) - level
            smaller, formulas = reduction.where_zero(gap, v, value)
            reduction = Restriction(
                replace(smaller, levels=(*smaller.levels, (law, level))), formulas
            )
    return reduction


def restrictions(
    work: Work, flow: Subsystem, laws: Sequence[Function], auxiliary: Collection[Function]
) -> list[Restriction]:
    r"""
    Return one or two flows on the level sets of as many laws as can be solved for a state.

    The ``auxiliary`` states are no unknowns, and are the first to go. One is kept only if that
    spares a radical.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("s' = -s*i, i' = s*i - i").solve()[0]
        integral(1/(s*(s + c1 - log(s))), s) - x = c2, i = log(s) - c1 - s
        for all c1, c2
    """

    def cost(reduction: Restriction) -> tuple[int, int, Cost]:
        field = reduction.flow.field
        left = sum(v in auxiliary for v in field)
        return len(field), left, Cost.of(*field.values(), *reduction.formulas.values())

    def best(candidates: Iterable[Function], first: Collection[Function]) -> list[Restriction]:
        with work.tower.without_reuse():
            options = [_keeping(work, flow, laws, kept, first) for kept in candidates]
        return sorted((option for option in options if option.formulas), key=cost)[:1]

    usual = best([v for v in flow.field if v not in auxiliary], auxiliary)
    if auxiliary and all(cost(option)[-1].radicals for option in usual):
        others = best(auxiliary, ())
        return [
            *(option for option in others if not usual or not cost(option)[-1].radicals),
            *usual,
        ]
    return usual


def critical_levels(reduction: Restriction) -> Iterator[Function]:
    """Yield `H - c` for the one law of a line, where two equilibria meet or one leaves the line."""
    flow = reduction.flow
    if len(flow.field) != 1 or len(flow.levels) != 1 or flow.start or not flow.is_autonomous():
        return
    ((v, rate),), ((law, c),) = flow.field.items(), flow.levels
    if not rate.is_rational_in(v) or rate.degree(v) < 2 or rate.algebraic():
        return
    top = rate.tower.product((g, 1) for g, exponent in rate.factors if exponent > 0)
    for g, _ in resultant(top, derivative(top, v), v).factors:
        if g.is_polynomial_in(c) and g.degree(c) == 1:
            yield substituted(g, {c: law})


def is_everywhere_valid(flow: Subsystem, reduction: Restriction) -> bool:
    """Tell whether each solution lies in a reduction: the laws and the formulas are polynomials.

    Then each point is on a level. If `H(P(c)) = c` for polynomials, both are linear, and so the
    level has no other points.
    """
    laws = [law for law, _ in reduction.flow.levels[len(flow.levels) :]]
    functions = (*laws, *reduction.formulas.values())
    symbols = (*flow.field, *reduction.flow.constants())
    are_free = all(level.is_generator() for _, level in reduction.flow.levels)
    return are_free and all(f.is_polynomial_in(v) for f in functions for v in symbols)
