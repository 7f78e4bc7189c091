r"""
The solutions through a point, from the families that solve the equations.

Each family is fitted to the conditions, and its members are offered to a
:class:`~.selection.Selection`, which finds their branches and verifies them. Then the same is done
for the conjugates of the family, and for the level sets `H(x, y) = c` from which it was solved.

At a regular point the number of germs is known. The search stops when each germ has an ideal
formula, and the list is complete if each has any. At another point it is complete if the families
are all solutions, and each member is *accounted for*: listed, or shown to be no solution.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from sage_aode.algebra.balls import is_unit
from sage_aode.engines.asymptotics.limits import says_positive
from sage_aode.engines.conditions import Start
from sage_aode.engines.posed import Sample
from sage_aode.engines.residuals import Trial, differences
from sage_aode.errors import UndecidedError, Undefined
from sage_aode.formulas.calculus import derivative, value_or_none
from sage_aode.formulas.division import content
from sage_aode.formulas.elements import Function
from sage_aode.formulas.rules import branched_parts, radicand
from sage_aode.formulas.trees import ZERO, Tree
from sage_aode.solutions.closed import ClosedForm
from sage_aode.solvers.closed.algebraic import algebraic_chains
from sage_aode.solvers.closed.answers import Answer, closed_form, written_forms
from sage_aode.solvers.closed.bases import with_entire_functions, with_positive_arguments
from sage_aode.solvers.closed.certificates import Cause, Gap, Reason
from sage_aode.solvers.closed.conjugates import conjugate_families
from sage_aode.solvers.closed.continuity import (
    finite_arctangents,
    inverted_arctangents,
    real_roots,
    split_roots,
    without_jumps,
)
from sage_aode.solvers.closed.customs.rates import with_rates
from sage_aode.solvers.closed.customs.recasting import solved_by_lambert
from sage_aode.solvers.closed.fitting import Fit, Fitting, members
from sage_aode.solvers.closed.isolation import branches, solve_for
from sage_aode.solvers.closed.membership import without_members
from sage_aode.solvers.closed.placeholders import has_special_functions
from sage_aode.solvers.closed.selection import Candidate, Selection
from sage_aode.solvers.closed.variations import parts_of
from sage_aode.solvers.closed.work import Chain, Outcome, Solution, Work, formula, integers_in

# Terms of a formula for which further explicit forms are tried. Each needs an exact check of its
# own, and beyond a line or two of print it would read no better than an implicit one.
_TERMS = 24

Rewriting = Callable[[Work, Function], dict[Function, Function]]  # new values for some generators


def _without_repeats(chains: Iterable[Chain]) -> Iterator[Chain]:
    """Yield each once, without asking for the next before it is needed."""
    seen = set[Chain]()
    for chain in chains:
        if chain not in seen:
            seen.add(chain)
            yield chain


def _rewrite(work: Work, member: Chain, rewriting: Rewriting) -> Chain:
    with suppress(Undefined):
        values = {t: new for f in differences(member) for t, new in rewriting(work, f).items()}
        return tuple(s.with_values(values) for s in member) if values else member
    return member


def _forms(work: Work, member: Chain) -> Iterator[Chain]:
    """Yield ways to write a member, first those that may be real and continuous."""
    member = tuple(s if s.right else replace(s, left=s.left / content(s.left)) for s in member)
    member = with_rates(work, member)
    real = _rewrite(work, member, real_roots)
    finite = _rewrite(work, real, finite_arctangents)
    yield tuple(replace(s, right=without_jumps(work, s.right, anchored=True)) for s in finite)
    yield from (finite, real, member)
    if all(s.is_explicit() and s.right.total_weight() <= _TERMS for s in member):
        yield _rewrite(work, real, inverted_arctangents)
        yield _rewrite(work, member, split_roots)


def _plane_curve(member: Chain) -> Solution | None:
    """Return the relation of a member, if that is a single implicit one without derivatives."""
    if len(member) == 1 and not member[0].is_explicit() and member[0].curve is None:
        return member[0]
    return None


def _separated(member: Chain, start: Start) -> Chain | None:
    """Return a relation as `B(y) = A(x)`, where both sides vanish at the point.

    From rest, `B` changes its sign with the direction of time, and `B^2 = A^2` holds for both.
    """
    if (s := _plane_curve(member)) is None:
        return None
    h = s.difference()
    if derivative(derivative(h, start.x), s.y):
        return None
    if not (in_x := value_or_none(h, {s.y: start.values.get(s.y, s.y)})):
        return None
    unit = content(in_x)
    return (Solution(s.y, (h - in_x) / unit, in_x / unit),)


def _level_sets(work: Work, family: Chain) -> Chain | None:
    """Return an explicit family as `H(x, y) = c` again, which needs no inverse function."""
    if len(family) != 1 or not (s := family[0]).is_explicit() or s.level is None:
        return None
    if not s.level.variables <= s.y.variables | work.stated.x.variables:
        return None
    return (Solution(s.y, s.level, work.constant(s.level)),)


class _Search:
    """The search at one point; ``count`` is the number of its germs, if it is regular."""

    def __init__(self, work: Work, start: Start, count: int | None) -> None:
        self.work, self.start, self.count = work, start, count
        self.is_regular = count is not None
        self.selection = Selection(work.posed, is_regular=self.is_regular)
        self._fits: dict[Chain, Fit] = {}
        self._sides: dict[Chain, set[int]] = {}  # on which a member is known to be a solution
        self.assumptions: dict[str, None] = {}  # those of the fits, on the parameters

    def _is_done(self) -> bool:
        """Tell whether each germ of a regular point has a formula that cannot be bettered."""
        chosen = self.selection.chosen() if self.count else []
        return sum(c.germs() for c in chosen if c.is_ideal()) == self.count

    def fit(self, family: Chain) -> Fit:
        """Return the members of a family, which are kept."""
        if family not in self._fits:
            fitting = Fitting(self.work)
            with self.work.reusing_only(*differences(family)):
                self._fits[family] = fitting.members(family, self.start)
            self.assumptions |= dict.fromkeys(fitting.assumptions)
            self._sides |= fitting.sides
        return self._fits[family]

    def _components(self, member: Chain) -> list[Chain]:
        """Return the components of a member that may pass through a singular point."""
        s = _plane_curve(member)
        if self.is_regular or s is None or s.y not in self.start.values:
            return [member]
        factors = [f for f, _ in s.difference().numerator().factors]
        if len(factors) < 2:
            return [member]
        passing = (f for f in factors if f.over(s.y) and not self.start.at(f))
        return [(component,) for f in passing for component in branches(s.y, f)]

    def _offer(self, member: Chain) -> list[Candidate]:
        """Return the candidates from the forms of a member, up to the first that is ideal."""
        if self.is_regular:  # the selection finds the right periods
            zeros = {n: 0 * n for f in differences(member) for n in integers_in(f)}
            member = tuple(s.with_values(zeros) for s in member) if zeros else member
        found: list[Candidate] = []
        solved = solved_by_lambert(self.work, member) if self.is_regular else []
        forms = (form for chain in (*solved, member) for form in _forms(self.work, chain))
        for form in _without_repeats(forms):
            found += self.selection.offer_forms(written_forms(self.work, form))
            if any(c.is_ideal() and c.is_verified for c in found):
                return found
        are_one_sided = all(len(c.formulas.sides) == 1 for c in found)
        if are_one_sided and (separated := _separated(member, self.start)):
            found += self.selection.offer_forms(written_forms(self.work, separated, squared=True))
        return found

    def _offer_member(self, member: Chain) -> bool:
        """Offer a member, and tell whether it is accounted for."""
        stated = self.work.stated
        trial = Trial(stated.x, stated.unknowns, member)
        if not all(map(trial.avoids, stated.inequations)):
            return True
        candidates = self._offer(member)
        if self.is_regular:  # then only the number of germs completes the list
            return False
        if candidates:
            listed = [c for c in candidates if any(map(c.meets, self.selection.chosen()))]
            sides = {side for c in listed for side in c.formulas.sides}
            return bool(listed) and sides >= self._sides.get(member, set())
        if self.start.meets(stated.unknowns, member) is False:
            return True
        return self.selection.is_extraneous(closed_form(self.work, member, self.work.show))

    def _offer_families(self, families: Sequence[Chain]) -> bool:
        """Offer the members of some families, and tell whether all are accounted for."""
        settled, found = True, list[Chain]()
        for family in families:
            fit = self.fit(family)
            found += (part for member in fit.chains for part in self._components(member))
            settled &= fit.is_settled
        has_constants = any(s.constants() for member in found for s in member)
        if len(families) > 1 and has_constants and all(len(member) == 1 for member in found):
            found = [(s,) for s in without_members(self.work, [s for (s,) in found], [])]
        for member in found:
            if self._is_done():
                break
            try:
                with self.work.reusing_only(*differences(member)):
                    settled &= self._offer_member(member)
            except (UndecidedError, Undefined):
                settled = False
        return settled

    def _offer_conjugates(self, family: Chain) -> bool:
        """Do the same for one family on each of its branches, unless that is of no use."""
        self._offer_families([family])
        fit = self.fit(family)
        is_hopeless = not fit.chains and not fit.is_settled
        if is_hopeless or self._is_done():
            return False
        conjugates = conjugate_families(self.work, family)
        return self._offer_families([family, *conjugates.families]) and conjugates.are_all

    def _offer_solved_level(self, level_sets: Chain) -> None:
        """Offer the formulas that result if `H = c` is solved after `c` has got its value."""
        for (s,) in members(self.work, level_sets, self.start).chains:
            with self.work.reusing_only(s.difference()), suppress(UndecidedError, Undefined):
                for value in solve_for(s.difference().numerator(), s.y) or ():
                    self._offer((formula(s.y, value),))

    def _offer_level_sets(self, family: Chain) -> bool:
        """Offer the members of a family as level sets, and tell whether all are accounted for."""
        if (level_sets := _level_sets(self.work, family)) is None:
            return False
        is_small = all(f.total_weight() <= _TERMS for f in differences(family))
        if is_small and self.is_regular and not self.selection.chosen():
            self._offer_solved_level(level_sets)
        return not self._is_done() and self._offer_conjugates(level_sets)

    def flaws(self, *, settled: bool) -> tuple[bool, bool, int]:
        """Tell whether solutions may be missing, or all are; count the one-sided formulas."""
        chosen = self.selection.chosen()
        is_open = not settled if self.count is None else len(chosen) < self.count
        return is_open, is_open and not chosen, sum(len(c.formulas.sides) == 1 for c in chosen)

    def take(self, families: Sequence[Chain]) -> bool:
        """Offer what some families give, and tell whether all their members are accounted for."""
        if self.is_regular:  # the first branches of all families often have every germ
            self._offer_families(families)
        settled = True
        for family in families:
            if self._is_done():
                break
            if not self._offer_conjugates(family) and not self._is_done():
                settled &= self._offer_level_sets(family)
        return settled


def notes_on_samples(
    work: Work, chosen: Sequence[Candidate], assumed: Sequence[str] = ()
) -> list[str]:
    """Return the remark on the values for which the formulas are on the right branches, if any.

    A sample does not count if a parameter is negative in it that is ``assumed`` to be positive.
    """

    def is_allowed(sample: Sample) -> bool:
        return not any(q < 0 and f"{name} > 0" in assumed for name, q in sample.items())

    limited = [c for c in chosen if any(map(is_allowed, c.failures))]
    if not limited:
        return []
    constants = [name for c in limited for name in c.formulas.constants]
    names = ", ".join(dict.fromkeys([*work.posed.parameters, *constants]))
    values = "positive" if all(c.holds_if_positive() for c in limited) else "small positive"
    return [f"the branches are those for {values} values of {names}"]


def _notes_on_given_functions(work: Work, chosen: Sequence[Candidate]) -> list[str]:
    """Return the remark that the branches were chosen at samples of given functions, if they were.

    They were if a radicand vanishes at the point, or its value there has such a function.
    """
    posed, names = work.posed, work.stated.problem.definitions.given_functions()
    if not names or posed.point is None:
        return []
    written = [side for c in chosen for pair in c.formulas.relations for side in pair]
    start, at_point = posed.sample_start(), {posed.x: posed.point, **posed.values}

    def depends_on_sample(f: Tree) -> bool:
        from_point = (p for p in f.walk() if p.head == "integral" and p.parts[-1].names())
        f = f.with_subtrees(dict.fromkeys(from_point, ZERO)).with_parts(at_point)
        if f.given_parts():
            return True
        return f.names() <= {*start.values, "pi"} and not is_unit(start(f))

    parts = branched_parts([*posed.equations, *written])
    if not any(depends_on_sample(radicand(part)) for part in parts):
        return []
    return [f"the branches are those for some positive and increasing {', '.join(names)}"]


def _notes_on_lambert(work: Work, chosen: Sequence[Candidate]) -> list[str]:
    """Return the remark that parameters may call for another branch of Lambert's function."""
    given = {part for f in work.posed.equations for part in f.walk()}
    parts = (part for c in chosen for part in parts_of(c.formulas) if part not in given)
    if any(p.head == "lambert_w" and p.names() & {*work.posed.parameters} for p in parts):
        return ["for parameters that would need lambert_w below -1, another branch of it is meant"]
    return []


def _is_checked(work: Work, family: Chain) -> bool:
    """Tell whether a family solves the equations, if it is explicit and has special functions.

    A member is verified when it is listed, but that there is none rests on the family alone.
    """
    stated = work.stated
    if not all(s.is_explicit() for s in family) or not has_special_functions(family):
        return True
    return all(map(Trial(stated.x, stated.unknowns, family).satisfies, stated.equations))


def _may_exclude_germs(work: Work, start: Start) -> bool:
    """Tell whether an inequation or a further value could exclude a germ of a regular point."""
    posed = work.posed
    has_further_value = any(v.count("'") > posed.orders[v.rstrip("'")] for v in posed.values)
    return has_further_value or not all(map(start.at, work.stated.inequations))


def _better_search(
    work: Work, families: Sequence[Chain], count: int | None
) -> tuple[_Search, bool]:
    """Search some families or the same in entire functions, and tell whether that is settled.

    The second are searched only if the first leave a flaw. They come first if the sides differ.
    """
    assert work.start is not None
    plans = [(_Search(work, work.start, count), families)]
    entire = [with_entire_functions(work, family) for family in families]
    if entire != [*families]:
        plans.append((_Search(work, work.start, count), entire))
        if any(len(plans[0][0].fit(family).chains) > 1 for family in families):
            plans.reverse()
    results = []
    for search, chains in plans:
        settled = search.take(chains)
        results.append((search.flaws(settled=settled), search, settled))
        if not any(results[-1][0]):
            break
    _, search, settled = min(results, key=lambda result: result[0])
    return search, settled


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
    gaps, notes = general.open_gaps(), general.notes
    if count is not None:
        families = [with_positive_arguments(work, family) for family in families]
    search, settled = _better_search(work, families, count)
    germs = sum(c.germs() for c in search.selection.chosen())
    if germs < (count or 1) and (gaps or not settled):
        algebraic, bounds = algebraic_chains(work)
        search.take(algebraic)
        notes = [*notes, *bounds]
    chosen = search.selection.chosen()
    forms = [ClosedForm(work.stated.problem, c.formulas, c.kind) for c in chosen]
    germs = sum(c.germs() for c in chosen)
    remarks = [*_notes_on_given_functions(work, chosen), *_notes_on_lambert(work, chosen)]
    if germs == count:
        return Answer(forms, Reason.GERMS, [], [*notes_on_samples(work, chosen), *remarks])
    if count is None:
        settled = settled and all(_is_checked(work, family) for family in families)
        gaps = gaps if settled else [*gaps, Gap(Cause.UNSETTLED)]
    elif _may_exclude_germs(work, work.start):
        work.germs = None
        return through_point(work, families, general, None)
    elif germs or not gaps:
        gaps = [Gap(Cause.GERM, (str(count - germs), str(count))), *gaps]
    notes = notes if gaps else []
    assumed = [*search.assumptions] if count is None else []
    if not all(map(says_positive, assumed)):
        gaps = [*gaps, Gap(Cause.ASSUMED, (" and ".join(assumed),))]
    elif assumed:
        notes = [*notes, f"it is assumed that {' and '.join(assumed)}"]
    notes = [*notes, *notes_on_samples(work, chosen, assumed), *remarks]
    return Answer(forms, Reason.MEMBERS, gaps, notes)
