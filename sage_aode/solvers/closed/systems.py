r"""
The families of solutions of a system, one unknown after the other.

A system is made triangular by Euclid's algorithm if it is linear with constant coefficients, and
else by the Thomas decomposition. Each equation is solved with the earlier formulas put in.
Where the coefficient of its highest derivative can vanish, that is a case of its own.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

from sage_aode.algebra.polynomials import Polynomial
from sage_aode.differential.jets import jets_in
from sage_aode.engines.equations import Equation, Stated, jet, order_in
from sage_aode.engines.residuals import Trial
from sage_aode.formulas.elements import Function
from sage_aode.solvers.closed.assignments import Assignments, Unsettled
from sage_aode.solvers.closed.certificates import Cause, Reason
from sage_aode.solvers.closed.isolation import branches
from sage_aode.solvers.closed.linear import linear_form, triangular
from sage_aode.solvers.closed.periods import by_parity
from sage_aode.solvers.closed.scalar import scalar
from sage_aode.solvers.closed.work import Chain, Outcome, Solution, Work, constants_in, integers_in
from sage_aode.solvers.scope import algebraic
from sage_aode.thomas.decomposition import decompose

_SPLITS = 2  # of the integers in a family, by their parity

Part = tuple[list[Function], list[Function]]  # equations, the lowest first, and inequations


def _leader(f: Function, unknowns: Sequence[Function]) -> int:
    return max((k for k, y in enumerate(unknowns) if order_in(f, y) >= 0), default=-1)


def _parts(stated: Stated) -> list[Part]:
    """Return triangular systems that have all solutions."""
    problem, unknowns = stated.problem, stated.unknowns
    equations = sorted(filter(None, stated.equations), key=lambda f: _leader(f, unknowns))
    leaders = [_leader(f, unknowns) for f in equations]
    if len(equations) <= 1 or (problem.transcendentals() and len(set(leaders)) == len(leaders)):
        return [(equations, [])]
    if (found := triangular(equations, unknowns, stated.x)) is not None:
        return [(found, [])]
    signature = algebraic(problem).signature.changed(ranking="elimination")
    parts = decompose(problem.bare().within(signature.space(problem.space.order)))

    def own(members: Sequence[Polynomial]) -> list[Function]:
        """Leave out the members that say what a radical is."""
        names = problem.own_unknowns()
        return [stated.element(f) for f in members if all(u in names for u, _ in jets_in(f))]

    return [(own(part.equations), own(part.inequations)) for part in parts]


def _initial(equation: Equation) -> Function:
    """Return the coefficient of the highest monomial in the unknown and its functions."""
    if equation.order < 0:
        return equation.f
    own = [g for g in equation.f.generators if order_in(equation.x.tower.of(g), equation.y) >= 0]
    top = jet(equation.y, equation.order).generator
    terms = equation.f.terms(sorted(own, key=lambda g: top not in g.reach))
    return terms[max(terms)]


def _apart(solution: Solution, chain: Chain, f: Function) -> Solution:
    """Return a solution of ``f`` whose new integers are none of those in earlier relations."""
    taken = [f, solution.difference(), *(s.difference() for s in chain)]
    for n in integers_in(solution.difference()):
        if n in integers_in(f, *taken[2:]) and n not in integers_in(f):
            solution = solution.with_values({n: f.tower.spare("n", taken, moving=False)})
            taken[1] = solution.difference()
    return solution


class _System:
    """The work on one triangular part; its ``inequations`` exclude cases."""

    def __init__(self, work: Work, inequations: Sequence[Function], outcome: Outcome) -> None:
        self.work, self.stated, self.outcome = work, work.stated, outcome
        self.inequations = inequations

    def _trial(self, chain: Chain) -> Trial:
        return Trial(self.stated.x, self.stated.unknowns, chain)

    def avoids(self, chain: Chain, inequations: Sequence[Function]) -> bool:
        """Tell whether no inequation is shown to fail."""
        return not inequations or all(map(self._trial(chain).avoids, inequations))

    def _is_open(self, chain: Chain, g: Function) -> bool:
        """Tell whether all unknowns in an element are arbitrary, and no relation has them."""
        used = (u for u in self.stated.unknowns if order_in(g, u) >= 0)
        return all(order_in(s.difference(), u) < 0 for u in used for s in chain)

    def _vanishing(self, chain: Chain, g: Function) -> Iterator[Chain]:
        """Yield the members of a family on which an irreducible element vanishes identically."""
        if _leader(g, self.stated.unknowns) >= 0:
            if not self._is_open(chain, g):
                raise Unsettled
            yield from self.solved(chain, g)
        elif constants_in(g) or integers_in(g):
            moving = [h for h in g.generators if h.variables]
            if any(constants_in(g.tower.of(h)) for h in moving):
                raise Unsettled
            assignments = Assignments(self.work)
            for values in assignments([*g.terms(moving).values()], constants_in(g)):
                with suppress(ZeroDivisionError):
                    yield from by_parity(tuple(s.with_values(values) for s in chain))

    def _degenerate(self, chain: Chain, f: Function, equation: Equation) -> Iterator[Chain]:
        """Yield the solutions on which the initial of an equation vanishes."""
        initial = _initial(equation)
        excluded = (self._trial(chain).value(g) for g in self.inequations)
        nonzero = {h for g in excluded for h, _ in g.factors}
        for g in (g for g, e in initial.factors if e > 0 and g not in nonzero):
            if g.is_exponential():
                continue
            try:
                special = [*self._vanishing(chain, g)]
            except Unsettled:
                self.outcome.leave(Cause.VANISHING, self.work.text(g))
                continue
            for member in special:
                yield from self.solved(member, f)

    def _generic(self, chain: Chain, f: Function, equation: Equation) -> Iterator[Solution]:
        """Yield the solutions of an equation, for general values of the earlier constants."""
        work, unknowns, y = self.work, self.stated.unknowns, equation.y
        earlier = [u for u in unknowns if u != y and order_in(equation.f, u) >= 0]
        work.reserved = constants_in(equation.x, *(s.difference() for s in chain))
        if not earlier:
            outcome = scalar(work, equation, work.start if len(unknowns) == 1 else None)
            self.outcome.add(outcome, [])
            if equation.order > 0 and constants_in(equation.f) and not _is_uniform(equation):
                self.outcome.leave(Cause.LATER_UNKNOWN)
            yield from outcome.solutions
        elif equation.order <= 0:
            yield from (s for g in equation.factors() for s in branches(y, g.f))
        else:
            self.outcome.leave(Cause.NO_FORMULA, work.text(f), ", ".join(map(work.text, earlier)))

    def solved(self, chain: Chain, f: Function) -> Iterator[Chain]:
        """Yield the ways to go on with one more equation."""
        x, unknowns = self.stated.x, self.stated.unknowns
        if (leader := _leader(f, unknowns)) < 0:
            yield from [] if f else [chain]
            return
        y = unknowns[leader]
        equation = Equation(self._trial(chain).value(f, y).numerator(), x, y)
        if not equation.f:
            yield chain
            return
        if equation.order >= 0:
            for s in [*self._generic(chain, f, equation)]:
                yield *chain, _apart(s, chain, equation.f)
        if len(unknowns) > 1:
            yield from self._degenerate(chain, f, equation)

    def _halves_an_angle(self, chain: Chain) -> bool:
        """Tell whether the system has a sine that its integers change by more than a sign."""
        stated = self.stated
        with suppress(ZeroDivisionError):
            values = map(self._trial(chain).value, (*stated.equations, *stated.inequations))
            angles = [g.arguments[0] for f in values for g in f.reach if g.kind == "sin"]
            return bool(integers_in(stated.x, *angles))
        return False

    def _allowed(self, chain: Chain, splits: int) -> list[Chain]:
        """Return what the inequations leave of a family, split by parity where that matters."""
        inequations = [*self.inequations, *self.stated.inequations]
        integers = integers_in(self.stated.x, *(s.difference() for s in chain))
        if not self.avoids(chain, inequations):
            return []
        if not integers or not splits:
            return [chain]
        n = integers[0]
        cases = [tuple(s.with_values({n: 2 * n + parity}) for s in chain) for parity in (0, 1)]
        if not self._halves_an_angle(chain) and all(self.avoids(c, inequations) for c in cases):
            return [chain]
        return [allowed for case in cases for allowed in self._allowed(case, splits - 1)]

    def chains(self, equations: Sequence[Function]) -> list[Chain]:
        """Return the solutions of some equations, the lowest of which comes first."""
        chains: list[Chain] = [()]
        for f in equations:
            longer = list[Chain]()
            for chain in (c for c in chains if self.avoids(c, self.inequations)):
                try:
                    longer += self.solved(chain, f)
                except ZeroDivisionError:
                    self.outcome.leave(Cause.DEGENERATE)
            chains = longer
        return [allowed for chain in chains for allowed in self._allowed(chain, _SPLITS)]


def _is_uniform(equation: Equation) -> bool:
    """Tell whether an equation is linear with coefficients that have no constant of integration."""
    form = linear_form(equation.f, [equation.y])
    return form is not None and not constants_in(*(c / form[0][0][-1] for c in form[0][0]))


def _fails_at_an_integer(solution: Solution) -> bool:
    """Tell whether a relation may have no value for some of the integers in it."""
    if not integers_in(solution.difference()):
        return False
    sides = solution.left, solution.right
    parts = [*sides, *(u for f in sides for g in f.reach for u in g.arguments)]
    poles = (g for f in parts for g, _ in f.denominator().factors)
    return any(integers_in(g) and not g.variables and not constants_in(g) for g in poles)


def families(work: Work) -> tuple[list[Chain], Outcome]:
    r"""
    Return families of solutions, and the outcome that says whether they are all.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y*z' = y*sin(x), y' = y").solve()
        2 solutions, and no others (unknowns y < z of x)
        1. y = c1*exp(x), z = c2 - cos(x)
           for all c1, c2
        2. y = 0, z is arbitrary
    """
    outcome, found = Outcome(reason=Reason.CASES), list[Chain]()
    for equations, inequations in _parts(work.stated):
        found += _System(work, inequations, outcome).chains(equations)
    if any(_fails_at_an_integer(s) for chain in found for s in chain):
        outcome.leave(Cause.INTEGER)
    return found, outcome
