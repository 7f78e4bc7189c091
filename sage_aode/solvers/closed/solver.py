r"""
Closed forms of a system: one unknown after the other, then the conditions, then the check.

A system is made triangular by Euclid's algorithm if it is linear with constant coefficients, and
else by the Thomas decomposition. Each equation is solved with the earlier formulas put in.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Optional

from sage_aode.algebra.polynomials import Polynomial
from sage_aode.differential.jets import jets_in
from sage_aode.differential.statement import Statement
from sage_aode.engines.conditions import Start
from sage_aode.engines.equations import Equation, Stated, order_in
from sage_aode.engines.residuals import Trial
from sage_aode.errors import UndecidedError, UnsupportedError
from sage_aode.formulas.elements import Function
from sage_aode.formulas.towers import with_room
from sage_aode.solutions.closed import ClosedForm, ClosedForms
from sage_aode.solvers.closed.algebraic import algebraic_chains
from sage_aode.solvers.closed.answers import closed_form
from sage_aode.solvers.closed.fitting import Chain, members
from sage_aode.solvers.closed.isolation import branches
from sage_aode.solvers.closed.linear import linear_form, triangular
from sage_aode.solvers.closed.scalar import scalar
from sage_aode.solvers.closed.uniqueness import (
    by_level,
    is_principal,
    is_regular,
    is_restricted,
    misses,
)
from sage_aode.solvers.closed.work import Outcome, Work, constants_in, has_other_branches
from sage_aode.solvers.scope import algebraic
from sage_aode.solvers.waves.solver import elliptic_solutions
from sage_aode.thomas.decomposition import decompose

_UNSETTLED = "it is not decided which solutions of a family meet the conditions"
_DEGENERATE = "a step was left out, since it divides by zero"
_SPECIAL = "for special values of the constants, a later unknown may have further solutions"
_UNCHECKED = "a formula was left out, since its exact check did not succeed"
_POLES = 4  # in a period, up to which waves are looked for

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


class _System:
    def __init__(self, stated: Stated) -> None:
        self.stated = stated
        self.work, self.start = Work(self.stated), Start.of(self.stated)
        self.remarks, self._checked = Outcome(), dict[Chain, Optional[ClosedForm]]()

    def _trial(self, chain: Chain) -> Trial:
        return Trial(self.stated.x, self.stated.unknowns, chain)

    def _avoids(self, chain: Chain, inequations: Sequence[Function]) -> bool:
        return not inequations or all(map(self._trial(chain).avoids, inequations))

    def _next(self, chain: Chain, f: Function) -> Iterator[Chain]:
        """Yield the ways to go on with one more equation."""
        work, x, unknowns = self.work, self.stated.x, self.stated.unknowns
        if (leader := _leader(f, unknowns)) < 0:
            yield from [chain] * (not f)
            return
        y, trial = unknowns[leader], self._trial(chain)
        equation = Equation(trial.value(f, y).numerator(), x, y)
        work.reserved = constants_in(x, *(s.difference() for s in chain))
        if not equation.f:
            yield chain
        elif all(order_in(equation.f, u) < 0 for u in unknowns if u != y):
            outcome = scalar(work, equation, self.start if len(unknowns) == 1 else None)
            self.remarks.add(outcome, [])
            special = equation.order > 0 and constants_in(equation.f) and not _is_uniform(equation)
            self.remarks.gaps += [_SPECIAL] * bool(special)
            yield from ((*chain, s) for s in outcome.solutions)
        elif equation.order <= 0:
            yield from ((*chain, s) for g in equation.factors() for s in branches(y, g.f))
        else:
            earlier = (work.text(u) for u in unknowns if u != y and order_in(equation.f, u) >= 0)
            reason = f"since there is no formula for {', '.join(earlier)}"
            self.remarks.gaps.append(f"{work.text(f)} = 0 is not solved, {reason}")

    def _chains(self, part: Part) -> list[Chain]:
        chains: list[Chain] = [()]
        for f in part[0]:
            longer = list[Chain]()
            for chain in chains:
                if self._avoids(chain, part[1]):
                    try:
                        longer += self._next(chain, f)
                    except ZeroDivisionError:
                        self.remarks.gaps.append(_DEGENERATE)
            chains = longer
        return [c for c in chains if self._avoids(c, [*part[1], *self.stated.inequations])]

    def _members(self, chain: Chain, start: Start) -> tuple[list[Chain], bool]:
        """Return the members of a family that meet all conditions, and whether that is all."""
        with self.work.focus(*(s.difference() for s in chain)):
            found, settled = members(self.work, chain, start)
        allowed = (c for c in found if self._avoids(c, self.stated.inequations))
        return [c for c in allowed if is_principal(self.stated, c, start)], settled

    def _through(self, chains: list[Chain], start: Start) -> list[Chain]:
        found = []
        for chain in chains:
            fitting, settled = self._members(chain, start)
            doubtful = any(misses(self.work, c, start) or not self._verified(c) for c in fitting)
            if (doubtful or not settled) and (other := by_level(self.work, chain, start)):
                levels, decided = self._members(other, start)
                fitting, settled = (levels, settled or decided) if levels else (fitting, settled)
            found += fitting
            self.remarks.gaps += [_UNSETTLED] * (not settled)
        return found

    def _verified(self, chain: Chain) -> ClosedForm | None:
        if chain not in self._checked:
            self._checked[chain] = None
            with suppress(UndecidedError):
                form = closed_form(self.work, chain)
                self._checked[chain] = form if form.verify() else None
        return self._checked[chain]

    def _found(self) -> list[Chain]:
        """Return the solutions from the equations, or else the algebraic ones."""
        start, gaps = self.start, self.remarks.gaps
        chains = [chain for part in _parts(self.stated) for chain in self._chains(part)]
        chains = self._through(chains, start) if start else chains
        if gaps and not (chains if start else any(s.constants() for c in chains for s in c)):
            more, searched = algebraic_chains(self.work)
            chains += self._through(more, start) if start else more
            gaps += searched
        return chains

    def _with_waves(self, forms: list[ClosedForm]) -> list[ClosedForm]:
        """Add the kinds of waves that are missing, unless there is a general solution."""
        problem = self.stated.problem
        order = sum(problem.own_orders(*problem.equations).values())
        if order < 2 or problem.definitions.unknowns() or not problem.is_autonomous():
            return forms
        if any(len(form.constants()) >= order for form in forms):
            return forms
        try:
            found = elliptic_solutions(algebraic(problem), ceiling=_POLES)
        except (UndecidedError, UnsupportedError):
            return forms
        known = {form.kind() for form in forms}
        if (found.is_complete() or found._degree) and not known & {"elliptic", "exponential"}:
            bound = f" up to degree {found._degree}" if found._degree else ""
            self.remarks.gaps.append(f"all elliptic and exponential solutions{bound} are listed")
        missing = [form for form in found if form.kind() not in known]
        return (
            sorted([*forms, *missing], key=lambda form: -len(form.constants()))
            if missing
            else forms
        )

    def solve(self) -> ClosedForms:
        """Return the answer."""
        stated, start, gaps = self.stated, self.start, self.remarks.gaps
        checked = [*map(self._verified, chains := self._found())]
        forms = [*dict.fromkeys(form for form in checked if form is not None)]
        gaps += [_UNCHECKED] * any(form is None for form in checked)
        if start and is_regular(stated, start):
            if forms:
                forms, gaps = [min(forms, key=lambda form: len(str(form)))], []
            elif not gaps and not is_restricted(stated, start):
                gaps = [_UNSETTLED]
        if gaps and not start:
            forms = self._with_waves(forms)
        remarks = [*dict.fromkeys([*gaps, *self.remarks.notes * bool(gaps)])]
        if gaps and not forms:
            series = "power_series_solutions() gives series"
            raise UndecidedError(
                "; ".join(["undecided: no closed form was found", *remarks, series])
            )
        if not start and any(has_other_branches(s, stated.equations) for c in chains for s in c):
            remarks.append("roots and inverse functions stand for each of their branches")
        return ClosedForms(stated.problem, "solve", forms, remarks, complete=not gaps)


def _is_uniform(equation: Equation) -> bool:
    """Tell whether an equation is linear with coefficients that have no constant of integration."""
    form = linear_form(equation.f, [equation.y])
    return form is not None and not constants_in(*(c / form[0][0][-1] for c in form[0][0]))


def solve(problem: Statement) -> ClosedForms:
    """Return closed forms that are verified, and say whether they are all solutions."""
    if problem.conditions and not problem.conditions.is_finite():
        raise UnsupportedError("this task needs a finite point and finite values")
    return with_room(lambda slots: _System(Stated(problem, slots)).solve())
