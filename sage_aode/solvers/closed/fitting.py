r"""
The members of a family that meet initial conditions.

A condition `y^{(k)}(x_0) = a` is an equation for the constants. The conditions are imposed one by
one, the lowest first, and each solution of one gives a smaller family for the next; those on a
linear family make one linear system. Where a formula has no value at the point, the terms of its
expansion that do not tend to zero must vanish; so one condition may be several equations, or leave
a constant free. At a singular point these may depend on the side, and then each side is fitted.

A fit is *settled* if no member can have been missed. It is not if a formula has no value at the
point, or if an equation for a constant is not solved.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from sage_aode.engines.asymptotics.limits import is_affine
from sage_aode.engines.conditions import Start, has_improper_integral
from sage_aode.engines.equations import Equation, jet
from sage_aode.engines.generators import generators_in, moving
from sage_aode.engines.residuals import Trial, differences
from sage_aode.engines.weierstrass import is_elliptic
from sage_aode.errors import UndecidedError, Undefined
from sage_aode.formulas.calculus import replaced, substituted, value_or_none
from sage_aode.formulas.elements import Function, Role
from sage_aode.solutions.relations import LEFT, RIGHT
from sage_aode.solvers.closed.assignments import Assignments, Unsettled, Values
from sage_aode.solvers.closed.certificates import Cause, Reason
from sage_aode.solvers.closed.continuity import (
    convergent_integrals,
    finite_arctangents,
    real_logarithms,
)
from sage_aode.solvers.closed.elliptic import curve_of, elliptic_solutions, jacobi_from_rest
from sage_aode.solvers.closed.isolation import every_constant
from sage_aode.solvers.closed.linear.forms import linear_form
from sage_aode.solvers.closed.lost import lost_solutions
from sage_aode.solvers.closed.periods import by_parity
from sage_aode.solvers.closed.placeholders import is_phase, projective_member, symbol_for
from sage_aode.solvers.closed.sheets import components, is_polynomial
from sage_aode.solvers.closed.work import (
    Chain,
    Outcome,
    Solution,
    Work,
    constants_in,
    formula,
    is_periodic_in_logarithm,
)


class _Limit:
    """Of the formulas into which values are put. Beyond them a fit is not settled."""

    radicals = 4  # in all; clearing `r` square roots from a denominator takes `2^r` conjugates
    terms = 28  # if a constant is in an angle; each sine in a term then becomes a sum of two


class Fit(NamedTuple):
    """The members that may meet the conditions, and whether no other on these branches does."""

    chains: list[Chain]
    is_settled: bool


def _starts_with_slope(chain: Chain, start: Start) -> list[Start]:
    """Return the start with each value that a curve `F(x, y, y') = 0` allows for `y'`."""
    for s in chain:
        if s.curve is None or (p := jet(s.y)) in start.values:
            continue
        fibre = start.at(s.curve)
        if not fibre or not fibre.variables <= p.variables:
            raise Unsettled
        if (slopes := every_constant(fibre, p)) is None:
            raise Unsettled
        return [replace(start, values={**start.values, p: slope}) for slope in slopes]
    return [start]


def _on_all_logarithms(s: Solution) -> Solution:
    r"""Return a formula with `2 \pi i n` added to its last logarithm, for a new integer `n`."""
    tower = s.y.tower
    period = 2 * tower.constant("pi") * tower.sqrt(-1)
    n = tower.unused(Role.INTEGER, [s.right])
    log = tower.of(max(moving(generators_in([s.right], "log"))))
    return s.with_values({log: log + period * n})


def _adapt_to_start(work: Work, s: Solution, start: Start) -> Solution:
    """Return a relation whose integrals begin at the start, and whose functions are real there."""
    if integrals := convergent_integrals(work, s.difference()):
        s = s.with_values(integrals)
    if logarithms := real_logarithms(work, s.difference()):
        s = s.with_values(logarithms)
    if s.is_explicit() and is_periodic_in_logarithm(s, work.stated.equations):
        s = _on_all_logarithms(s)
    left, right = start.anchored(s.left), start.anchored(s.right, or_nearby=s.is_explicit())
    if left is None or right is None:
        raise Unsettled
    if right in s.constants() and (arctangents := finite_arctangents(work, left)):
        right_angle = work.tower.constant("pi") / 2  # which the constant on the right takes up
        left = substituted(left, {old: new - right_angle for old, new in arctangents.items()})
    return replace(s, left=left, right=right)


def _gap(work: Work, chain: Chain, v: Function, start: Start) -> Function:
    """Return the element that tends to zero if the derivative `v` has its value."""
    x, unknowns = start.x, work.stated.unknowns
    own = next((s for s in chain if s.y == v), None)
    if own is None or own.is_explicit():
        return Trial(x, unknowns, chain).value(v) - start.values[v]
    earlier = chain[: chain.index(own)]
    return Trial(x, unknowns, earlier).value(own.difference(), v)


def _may_diverge(s: Solution, start: Start) -> bool:
    """Tell whether a formula has kept an integral that could not begin at the start."""
    return s.is_explicit() and has_improper_integral(s.right, start.point)


def _is_in_angle(c: Function, chain: Chain) -> bool:
    return any(c.generator in g.reach for g in generators_in(differences(chain), "sin"))


def _would_swell(chain: Chain, values: Values) -> bool:
    """Tell whether putting in values would expand many sines, or divide by many radicals."""
    formulas = differences(chain)
    expands_sines = any(value.generators and _is_in_angle(c, chain) for c, value in values.items())
    if expands_sines and any(f.total_weight() > _Limit.terms for f in formulas):
        return True
    radicals = generators_in([*values.values(), *formulas], "root")
    may_divide = not all(f.is_polynomial_in(c) for f in formulas for c in values)
    return may_divide and len(radicals) > _Limit.radicals


class Fitting:
    """The fit of one family. It ``is_sided`` once a limit is taken, under its ``assumptions``."""

    def __init__(self, work: Work) -> None:
        self.work, self.assignments = work, Assignments(work)
        self.is_sided, self.assumptions = False, list[str]()
        self.sides: dict[Chain, set[int]] = {}  # of the members, if the equations are linear

    def _equations_for(self, chain: Chain, v: Function, start: Start) -> list[Function]:
        """Return the equations for the constants by which the derivative `v` has its value."""
        f = _gap(self.work, chain, v, start)
        is_explicit = f.variables <= start.x.variables
        value = start.at(f.numerator())
        needs_limit = is_explicit and not start.at(f.denominator())
        if value is not None and not value.variables and not needs_limit:
            return [value]
        if not is_explicit or (limit := start.conditions_for_zero(f)) is None:
            raise Unsettled
        self.is_sided = True
        self.assumptions += limit.assumptions
        return [*limit.obstructions, limit.value]

    def _is_left_to_the_check(self, f: Function) -> bool:
        """Tell whether a condition has no constant and seems to hold, at a regular point."""
        if not f or not self.work.germs or constants_in(f):
            return False
        value = self.work.ball(f)
        return value is not None and value.contains_zero()

    def _linear_system(
        self, chain: Chain, jets: Sequence[Function], start: Start
    ) -> list[Function] | None:
        """Return all conditions on a linear family, if the point can be put into each."""
        if not all(s.is_explicit() and is_affine(s.right) for s in chain):
            return None
        trial, found = Trial(start.x, self.work.stated.unknowns, chain), []
        for v in jets:
            f = trial.value(v)
            if not f.variables <= start.x.variables or (value := start.at(f)) is None:
                return None
            found.append(value - start.values[v])
        return found

    def _impose(self, chain: Chain, jets: Sequence[Function], start: Start) -> Iterator[Chain]:
        """Yield the members in which some derivatives have their values."""
        if not jets:
            yield chain
            return
        work, later = self.work, list[Function]()
        if (equations := self._linear_system(chain, jets, start)) is None:
            v, *later = jets
            equations = self._equations_for(chain, v, start)
            equations = [f for f in equations if not self._is_left_to_the_check(f)]
        is_last = not later and work.germs == 1
        if (
            is_last
            and len(equations) == 1
            and (found := projective_member(work, chain, *equations))
        ):
            yield found
            return
        for values in self.assignments(equations, constants_in(start.x, *differences(chain))):
            if is_last:
                phases = [c for c in values if is_phase(values[c]) and _is_in_angle(c, chain)]
                values = values | {c: symbol_for(work, values[c]) for c in phases}
            if _would_swell(chain, values):
                raise Unsettled
            try:
                member = tuple(s.with_values(values) for s in chain) if values else chain
            except Undefined:
                continue
            for case in by_parity(member):
                yield from self._impose(case, later, start)

    def _on_both_sides(
        self, family: Chain, jets: Sequence[Function], start: Start
    ) -> Iterator[Chain]:
        """Yield the members on the right, and at a singular point those on the left."""
        stated = self.work.stated
        right = list[Chain]()
        for member in self._impose(family, jets, start):
            right.append(member)
            yield member
        if not self.is_sided or self.work.germs is not None:
            return
        left = [*self._impose(family, jets, replace(start, side=LEFT))]
        if all(linear_form(f, stated.unknowns) for f in stated.equations):
            for side, found in ((RIGHT, right), (LEFT, left)):
                for member in found:
                    self.sides.setdefault(member, set()).add(side)
        yield from left

    def members(self, chain: Chain, start: Start) -> Fit:
        """Return those of a family that may meet the conditions."""
        work, found = self.work, dict[Chain, None]()
        jets = sorted(start.values, key=lambda v: (v.generator.name.count("'"), v.generator.slot))
        try:
            starts = _starts_with_slope(chain, start)
            for at in starts:
                family = tuple(_adapt_to_start(work, work.reread(s), at) for s in chain)
                for member in self._on_both_sides(family, jets, at):
                    if any(_may_diverge(s, start) for s in member):
                        raise Unsettled
                    found[member] = None
        except (Unsettled, UndecidedError, Undefined):
            return Fit([*found], is_settled=False)
        generic_slopes = [s.curve.degree(jet(s.y)) for s in chain if s.curve is not None]
        has_all_slopes = len(starts) >= max(generic_slopes, default=0)
        return Fit([*found], self.assignments.settled and has_all_slopes)


def members(work: Work, chain: Chain, start: Start) -> Fit:
    r"""
    Fit a family to the conditions.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y'^2 = 4*y, y(0) = 0").solve()
        2 solutions, and no others (unknown y of x; y(0) = 0)
        1. y = x^2
        2. y = 0
    """
    return Fitting(work).members(chain, start)


def with_fitted_constant(
    work: Work, equation: Equation, constants: list[Function], start: Start
) -> list[Function] | None:
    """Return an equation of reduced order at each value that the start gives its one constant.

    The result is ``None`` if the start does not determine the constant.
    """
    adapted = equation.f
    if constants:
        adapted = substituted(adapted, convergent_integrals(work, adapted))
        adapted = substituted(adapted, real_logarithms(work, adapted))
    if (f := start.anchored(adapted)) is None:
        return None
    condition = start.at(f)
    if not condition or condition.variables or len(constants) > 1:
        return None
    try:
        special = (value_or_none(f, values) for values in Assignments(work)([condition], constants))
        return [g.numerator() for g in special if g and not start.at(g)]
    except Unsettled:
        return None


def elliptic_through(work: Work, equation: Equation, start: Start) -> Outcome | None:
    """Return the solutions with the initial value, if `F(y, y') = 0` has elliptic ones.

    They are built around the start, so no constant has to be found by inverting the function.
    """
    x, y, f = equation.x, equation.y, equation.f
    if equation.has(x) or not is_polynomial(f) or f.degree(jet(y)) < 2 or y not in start.values:
        return None
    bridge, curve = curve_of(equation)
    if components(equation) != [equation] or not is_elliptic(bridge.field, curve):
        return None
    from_rest = jacobi_from_rest(work, equation, start)
    values = (
        [from_rest] if from_rest else elliptic_solutions(equation, x - start.point, start.values[y])
    )
    if not values:
        return None
    outcome = Outcome(reason=Reason.INTEGRAL)
    if f.degree(jet(y)) == 2:  # the other solution runs backwards
        forwards = values[0]
        slopes = [work.tower.of(g) for g in forwards.generators if g.kind == "wp_prime"]
        values = [forwards, replaced(forwards, {w: -w for w in slopes})]
    else:
        outcome.leave(Cause.CONJUGATES)
    outcome.extend(formula(y, value) for value in values)
    outcome.add(lost_solutions(work, equation, [], [], work.constant(f)))
    return outcome
