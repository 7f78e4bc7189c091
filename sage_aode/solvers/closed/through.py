r"""
The solutions through a point, from the families that solve the equations.

At a regular point the number of germs is known. Ever less handsome formulas are then tried until
each germ has one, which completes the list. At any other point it is complete if the families are
all solutions, and each of their members that could pass through the point is accounted for.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from sage_aode.engines.conditions import Start
from sage_aode.engines.residuals import Trial
from sage_aode.errors import UndecidedError
from sage_aode.formulas.calculus import defined, derivative
from sage_aode.formulas.division import content
from sage_aode.formulas.elements import Function
from sage_aode.solutions.closed import ClosedForm
from sage_aode.solvers.closed.algebraic import algebraic_chains
from sage_aode.solvers.closed.answers import Answer, closed_form
from sage_aode.solvers.closed.certificates import Cause, Gap, Reason
from sage_aode.solvers.closed.constants import without_members
from sage_aode.solvers.closed.continuity import (
    finite_arctangents,
    inverted_arctangents,
    real_roots,
    without_jumps,
)
from sage_aode.solvers.closed.fitting import members, other_sheets
from sage_aode.solvers.closed.isolation import branches, solved
from sage_aode.solvers.closed.selection import Candidate, Selection
from sage_aode.solvers.closed.work import Chain, Outcome, Solution, Work, formula, integers_in

_SMALL = 24  # terms of a formula, up to which other explicit forms are tried
_SAMPLED = "the branches are those for {}positive values of {}"

Changes = Callable[[Work, Function], dict[Function, Function]]


def _distinct(chains: Iterable[Chain]) -> Iterator[Chain]:
    """Yield each once, without asking for the next before it is needed."""
    seen = set[Chain]()
    for chain in chains:
        if chain not in seen:
            seen.add(chain)
            yield chain


def _by_level(work: Work, chain: Chain) -> Chain | None:
    """Return a solved family as its first integral again, which needs no inverse function."""
    if len(chain) != 1 or not (s := chain[0]).is_explicit() or s.level is None:
        return None
    if not s.level.variables <= s.y.variables | work.stated.x.variables:
        return None
    return (Solution(s.y, s.level, work.constant(s.level)),)


class _Search:
    def __init__(self, work: Work, start: Start, count: int | None) -> None:
        self.work, self.start, self.count = work, start, count
        self.selection = Selection(work.posed, is_regular=count is not None)
        self._members: dict[Chain, tuple[list[Chain], bool]] = {}

    def _is_done(self) -> bool:
        """Tell whether each germ of a regular point has a formula that cannot be bettered."""
        chosen = self.selection.chosen() if self.count else []
        return sum(c.germs() for c in chosen if c.is_ideal()) == self.count

    def _changed(self, member: Chain, changes: Changes) -> Chain:
        with suppress(ZeroDivisionError):
            values = {t: v for s in member for t, v in changes(self.work, s.difference()).items()}
            return tuple(s.with_values(values) for s in member) if values else member
        return member

    def _shapes(self, member: Chain) -> Iterator[Chain]:
        """Yield forms of a member, first those that may be real and continuous."""
        member = tuple(s if s.right else replace(s, left=s.left / content(s.left)) for s in member)
        real = self._changed(member, real_roots)
        finite = self._changed(real, finite_arctangents)
        yield tuple(
            replace(s, right=without_jumps(self.work, s.right, anchored=True)) for s in finite
        )
        yield from (finite, real, member)
        if all(s.is_explicit() and s.right.bulk() <= _SMALL for s in member):
            yield self._changed(real, inverted_arctangents)

    def _squared(self, member: Chain) -> ClosedForm | None:
        """Return a relation `B(y) = A(x)` that vanishes at the point as `B^2 = A^2`.

        From rest, `B` changes its sign with the direction of time, and the square holds for both.
        """
        s, x = member[0], self.start.x
        if len(member) > 1 or s.is_explicit() or s.curve is not None:
            return None
        if derivative(derivative(h := s.difference(), x), s.y):
            return None
        if (rest := defined(h, {s.y: self.start.values.get(s.y, s.y)})) is None or not rest:
            return None
        unit = content(rest)
        relation = Solution(s.y, (h - rest) / unit, rest / unit)
        return closed_form(self.work, (relation,), squared=True)

    def _offer(self, member: Chain) -> list[Candidate]:
        """Return the candidates that a member gives, in the first of its shapes to have any."""
        if self.count is not None:
            zeros = {n: 0 * n for s in member for n in integers_in(s.difference())}
            member = tuple(s.with_values(zeros) for s in member) if zeros else member
        found: list[Candidate] = []
        for shape in _distinct(self._shapes(member)):
            found += self.selection.offer(closed_form(self.work, shape))
            if any(c.is_ideal() and c.is_verified for c in found):
                return found
        if all(len(c.formulas.sides) == 1 for c in found) and (squared := self._squared(member)):
            found += self.selection.offer(squared)
        return found

    def _is_accounted_for(self, member: Chain) -> bool:
        """Offer a member, and tell whether it is now listed, or is shown to be no solution."""
        stated = self.work.stated
        trial = Trial(stated.x, stated.unknowns, member)
        if stated.inequations and not all(map(trial.avoids, stated.inequations)):
            return True
        candidates, chosen = self._offer(member), self.selection.chosen
        if self.count is not None:  # then only the number of germs completes the list
            return False
        if candidates:
            return any(c.meets(other) for c in candidates for other in chosen())
        misses = self.start.meets(stated.unknowns, member) is False
        return misses or self.selection.is_extraneous(closed_form(self.work, member))

    def _pieces(self, member: Chain) -> list[Chain]:
        """Return the factors of a level that may pass through a singular point."""
        s = member[0] if len(member) == 1 else None
        if s is None or s.is_explicit() or s.curve is not None or self.count is not None:
            return [member]
        if s.y not in self.start.values or len(factors := s.difference().numerator().factors) < 2:
            return [member]
        passing = (f for f, _ in factors if f.over(s.y) and not self.start.at(f))
        return [(piece,) for f in passing for piece in branches(s.y, f)]

    def _fit(self, families: Sequence[Chain]) -> bool:
        """Offer the members of some families, and tell whether all are accounted for."""
        settled, found = True, list[Chain]()
        for family in families:
            if family not in self._members:
                with self.work.focus(*(s.difference() for s in family)):
                    self._members[family] = members(self.work, family, self.start)
            fitting, decided = self._members[family]
            found += (piece for member in fitting for piece in self._pieces(member))
            settled &= decided
        has_constants = any(s.constants() for member in found for s in member)
        if len(families) > 1 and has_constants and all(len(member) == 1 for member in found):
            found = [(s,) for s in without_members(self.work, [s for (s,) in found], [])]
        for member in found:
            if self._is_done():
                break
            try:
                with self.work.focus(*(s.difference() for s in member)):
                    settled &= self._is_accounted_for(member)
            except (UndecidedError, ZeroDivisionError):
                settled = False
        return settled

    def _fit_sheets(self, family: Chain) -> bool:
        """Do the same on each branch of the family's roots, unless that is of no use."""
        self._fit([family])
        fitting, decided = self._members[family]
        is_hopeless = not fitting and not decided
        if is_hopeless or self._is_done():
            return False
        sheets, are_all = other_sheets(self.work, family)
        return self._fit([family, *sheets]) and are_all

    def _solve_level(self, level: Chain) -> None:
        """Offer the formulas that result if the level is evaluated before it is solved."""
        for (s,) in members(self.work, level, self.start)[0]:
            with self.work.focus(s.difference()), suppress(UndecidedError, ZeroDivisionError):
                for value in solved(s.difference().numerator(), s.y) or ():
                    self._offer((formula(s.y, value),))

    def take(self, families: Sequence[Chain]) -> bool:
        """Offer what some families give, and tell whether all their members are accounted for."""
        if self.count is not None:
            self._fit(families)
        settled = True
        for family in families:
            if self._is_done() or self._fit_sheets(family) or self._is_done():
                continue
            level = _by_level(self.work, family)
            is_small = all(s.difference().bulk() <= _SMALL for s in family)
            if level and is_small and self.count is not None and not self.selection.chosen():
                self._solve_level(level)
            settled &= level is not None and not self._is_done() and self._fit_sheets(level)
        return settled


def _notes(work: Work, chosen: Sequence[Candidate]) -> list[str]:
    """Return the remark on the values for which the formulas are on the right branches, if any."""
    limited = [c for c in chosen if c.failures]
    names = dict.fromkeys(
        [*work.posed.parameters, *(n for c in limited for n in c.formulas.constants)]
    )
    size = "" if all(c.holds_if_positive() for c in limited) else "small "
    return [_SAMPLED.format(size, ", ".join(names))] if limited else []


def through_point(
    work: Work, families: Sequence[Chain], general: Outcome, count: int | None
) -> Answer:
    r"""
    Return the solutions that meet the conditions; ``count`` is the number of germs, if it is known.

    ``general`` says whether the families are all solutions.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y'^2 = 1 - y^2, y(0) = 0").solve()
        2 solutions, and no others (unknown y of x; y(0) = 0)
        1. y = sin(x)
        2. y = -sin(x)
    """
    assert work.start is not None
    search, gaps, notes = _Search(work, work.start, count), general.open_gaps(), general.notes
    settled = search.take(families)
    found = sum(c.germs() for c in search.selection.chosen())
    if found < (count or 1) and (gaps or not settled):
        algebraic, searched = algebraic_chains(work)
        search.take(algebraic)
        notes = [*notes, *searched]
    chosen = search.selection.chosen()
    forms = [ClosedForm(work.stated.problem, c.formulas, c.kind) for c in chosen]
    found = sum(c.germs() for c in chosen)
    if found == count:
        return Answer(forms, Reason.GERMS, [], _notes(work, chosen))
    if count is not None and _may_exclude(work):
        work.germs = None
        return through_point(work, families, general, None)
    if count is not None:
        missing = [Gap(Cause.GERM, (str(count - found), str(count)))] if found or not gaps else []
        gaps = [*missing, *gaps]
    elif not settled:
        gaps = [*gaps, Gap(Cause.UNSETTLED)]
    return Answer(forms, Reason.MEMBERS, gaps, [*(notes if gaps else ()), *_notes(work, chosen)])


def _may_exclude(work: Work) -> bool:
    """Tell whether an inequation or a further value could exclude a germ of a regular point."""
    posed, start = work.posed, work.start
    assert start is not None
    is_further = any(v.count("'") > posed.orders[v.rstrip("'")] for v in posed.values)
    return is_further or not all(map(start.at, work.stated.inequations))
