r"""
One verified formula for each solution through a point.

A *candidate* is a variation of some formulas that passes the numerical tests beside the point, on
one side or on both. Candidates with the same values there are the same germ. Of these, the best is
kept whose exact check on the principal branches succeeds. It is *ideal* if no other could be much
better. So numbers only choose among formulas, and every listed one is proved.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import NamedTuple

from sage.rings.rational_field import QQ

from sage_aode.algebra.balls import Ball, largest
from sage_aode.engines.conditions import Start
from sage_aode.engines.posed import Posed, Sample, jet_of, samples
from sage_aode.errors import UndecidedError, Undefined
from sage_aode.formulas.balls import Point
from sage_aode.formulas.display import Display
from sage_aode.formulas.principal import NotAnalytic, rational_in
from sage_aode.formulas.towers import Full
from sage_aode.solutions.closed import ClosedForm
from sage_aode.solutions.numerical.jets import STEP, Jets
from sage_aode.solutions.proofs import first_samples, is_solution, starts, stated_at
from sage_aode.solutions.relations import LEFT, RIGHT, Formulas
from sage_aode.solvers.closed.variations import (
    HALF_TURN,
    PI,
    add_multiple,
    other_branches,
    other_periods,
    parts_of,
)

_SLOTS = 40  # of the tower in which one side of a relation is evaluated: half of a solver's first


class _Scale:
    """Of the tests beside the point, which are made at the distance ``STEP``."""

    jump = QQ((1, 4))  # a formula that jumps within this distance fails in a first plot or table
    contact = QQ((1, 128))  # at this distance germs differ visibly that agree to a high order
    drift = 2.0**-10  # the relative change allowed to a derivative over one ``STEP``
    rounding = 2.0**-36  # the change allowed to a value over ``STEP**4``


class _Rank(NamedTuple):
    """The order among the candidates for one germ; the least is the best."""

    minus_constants: int
    minus_sides: int
    is_not_ideal: bool
    implicit_coordinates: int
    failures: int
    is_complex: bool
    preference: int
    size: int


@dataclass(eq=False)
class Candidate:
    """Formulas with their ``points`` on each side where they hold, one for each conjugate."""

    formulas: Formulas
    kind: str
    jets: Jets
    points: dict[int, list[Point]]
    is_regular: bool = False  # so that the highest derivatives tell its germ from the others
    preference: int = 0  # the number of other ways to write the same formulas that are preferred

    def _conjugates(self) -> list[Point]:
        """Return the points on the first side."""
        return next(iter(self.points.values()), [])

    @cached_property
    def failures(self) -> list[Sample]:
        """The samples of the parameters and constants at which the formulas fail."""
        posed, formulas = self.jets.posed, self.formulas
        if not self.points:
            return []
        all_samples = samples([*posed.parameters, *formulas.constants])
        has_branches = posed.branched() or any(p.is_branched() for p in parts_of(formulas))
        if len(all_samples) == 1 or not has_branches:
            return []

        def holds(sample: Sample) -> bool:
            conjugates = starts(posed, formulas, sample)
            return all(self.jets.solving(start, formulas.sides[0]) for start in conjugates)

        return [sample for sample in all_samples if not holds(sample)]

    @cached_property
    def jumps_soon(self) -> bool:
        """Whether explicit formulas leave the solution close to the point, by crossing a cut."""
        posed, formulas = self.jets.posed, self.formulas
        parts = (part for _, right in formulas.relations for part in right.walk())
        has_cut = any(p.is_branched() and posed.x in p.names() for p in parts)
        if self.jets.coordinates or not has_cut:
            return False
        from sage_aode.solutions.numerical.following import Follower  # which loads NumPy

        followers = (Follower(posed, formulas, point) for point in self._conjugates())
        offsets = [side * _Scale.jump for side in formulas.sides]
        return not all(f.is_principal_at(offset) for f in followers for offset in offsets)

    @cached_property
    def is_verified(self) -> bool:
        """Whether the exact check succeeds."""
        return is_solution(self.jets.posed.problem, self.formulas)

    def is_ideal(self) -> bool:
        """Tell whether the formulas hold some way on both sides, and at all positive samples."""
        return len(self.formulas.sides) == 2 and self.holds_if_positive() and not self.jumps_soon

    def is_complex(self) -> bool:
        """Tell whether the imaginary unit is written."""
        return any(part.head == "I" for part in parts_of(self.formulas))

    def is_flawless(self) -> bool:
        """Tell whether the formulas are ideal, real, right at all samples, and verified."""
        return self.is_ideal() and not self.failures and not self.is_complex() and self.is_verified

    def holds_if_positive(self) -> bool:
        """Tell whether the formulas hold at all samples that are positive."""
        return all(min(sample.values()) < 0 for sample in self.failures)

    def rank(self) -> _Rank:
        """Return the key by which the best of the candidates for one germ is chosen."""
        formulas = self.formulas
        written = [
            *(side for pair in formulas.relations for side in pair),
            *formulas.roots.values(),
        ]
        return _Rank(
            minus_constants=-len(formulas.constants),
            minus_sides=-len(formulas.sides),
            is_not_ideal=not self.is_ideal(),
            implicit_coordinates=len(self.jets.coordinates),
            failures=len(self.failures),
            is_complex=self.is_complex(),
            preference=self.preference,
            size=sum(tree.size for tree in written),
        )

    def _highest_derivatives(self) -> Iterator[list[Ball]]:
        """Yield those of each conjugate, as they are at the point."""
        tops = [self.jets[jet_of(u, order)] for u, order in self.jets.posed.orders.items()]
        for point in self._conjugates():
            yield [z.add_error(_Scale.drift * (1 + largest(z))) for z in map(point, tops)]

    def meets(self, other: Candidate) -> bool:
        """Tell whether two candidates may have a solution in common."""
        if self.is_regular and self.points.keys().isdisjoint(other.points):
            pairs = product(self._highest_derivatives(), other._highest_derivatives())
            return any(all(a.overlaps(b) for a, b in zip(*pair)) for pair in pairs)
        if not self.points or not other.points:
            return self.formulas == other.formulas
        return any(
            self._coincides(point, other, theirs, side)
            for side, points in self.points.items()
            for point in points
            for theirs in other.points.get(side, ())
        )

    def _coincides(self, point: Point, other: Candidate, theirs: Point, side: int) -> bool:
        if not self.jets.coincide(point, other.jets, theirs):
            return False
        if self.is_regular or self.jets.coordinates or other.jets.coordinates:
            return True
        x, offset = self.jets.posed.x, side * _Scale.contact
        point, theirs = (p.with_values({x: p.values[x] + offset}) for p in (point, theirs))
        return self.jets.coincide(point, other.jets, theirs)

    def germs(self) -> int:
        """Return the number of conjugates that are shown to differ."""
        points, jets = self._conjugates(), self.jets
        return sum(
            not any(jets.coincide(point, jets, earlier) for earlier in points[:k])
            for k, point in enumerate(points)
        )


def _repeats_family(candidate: Candidate, earlier: Sequence[Candidate]) -> bool:
    """Tell whether a one-sided family is another branch of an earlier one, with other constants."""
    constants, sides = candidate.formulas.constants, candidate.formulas.sides
    return bool(constants) and len(sides) == 1 and any(c.formulas.sides == sides for c in earlier)


class Selection:
    r"""
    The candidates for one problem; ``is_regular`` if no constant can stay free in it.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("sin(y) = x, y(0) = pi").solve()[0]
        y = pi - asin(x)
    """

    def __init__(self, posed: Posed, *, is_regular: bool) -> None:
        self.posed, self.is_regular, self.candidates = posed, is_regular, list[Candidate]()
        self._tested: dict[str, Candidate | None] = {}

    def _first_starts(self, formulas: Formulas) -> list[Point]:
        """Return the initial point for each conjugate, at the first sample."""
        return starts(self.posed, formulas, next(first_samples(self.posed, formulas)))

    def _points(self, jets: Jets, formulas: Formulas, sample: Sample) -> dict[int, list[Point]]:
        """Return a point for each conjugate, on the sides where all of them pass."""
        conjugates, found = starts(self.posed, formulas, sample), dict[int, list[Point]]()
        for side in (RIGHT, LEFT):
            passing = [jets.solving(start, side) for start in conjugates]
            if passing and all(passing):
                found[side] = [points[0] for points in passing]
        return found

    def _test(self, formulas: Formulas, kind: str) -> Candidate | None:
        """Return the formulas with the sides on which they pass, if there are any."""
        jets, conjugates = Jets(self.posed, formulas), self._first_starts(formulas)
        if conjugates and jets.is_exact_alone(conjugates[0]):
            return Candidate(formulas, kind, jets, {})
        for sample in first_samples(self.posed, formulas):
            if points := self._points(jets, formulas, sample):
                formulas = replace(formulas, sides=tuple(points))
                return Candidate(formulas, kind, jets, points, self.is_regular)
        return None

    def _candidate(self, formulas: Formulas, kind: str) -> Candidate | None:
        if (key := str(formulas)) not in self._tested:
            self._tested[key] = None  # which stays if the test raises
            self._tested[key] = self._test(formulas, kind)
        return self._tested[key]

    def _with_periods(self, formulas: Formulas) -> Formulas:
        r"""Add the multiples of `\pi` or `\pi i` by which explicit formulas miss their values."""
        posed = self.posed
        if not (conjugates := self._first_starts(formulas)):
            return formulas
        start = conjugates[0]
        beside = start.with_values({posed.x: start.values[posed.x] + STEP**4})
        for k, (left, _) in enumerate(formulas.relations):
            jets, y = Jets(posed, formulas), str(left)
            if y not in posed.values or jets.coordinates:
                continue
            gap = (start.values[y] - beside(jets[y])).add_error(_Scale.rounding)
            for unit in (PI, HALF_TURN):
                if q := rational_in(gap / beside(unit)):
                    formulas = add_multiple(formulas, k, q, unit)
        return formulas

    def _with_principal_level(self, formulas: Formulas) -> Formulas | None:
        """Return one relation `H(x, y) = c` with the principal value of `H` at the point as `c`."""
        posed, (left, right) = self.posed, formulas.relations[0]
        known = {posed.x, "pi", *posed.values, *posed.parameters}
        is_level = posed.x not in right.names() and left.head != "name" and left.names() <= known
        if len(formulas.relations) > 1 or not is_level or formulas.curves:
            return None
        start = posed.sample_start()
        with suppress(NotAnalytic, UndecidedError, Undefined, Full):
            stated = stated_at(posed, start, _SLOTS)
            at = Start.of(stated)
            assert at is not None
            values = {v.generator.name: value for v, value in at.values.items()}
            level = stated.tower.read(left, stated.scope | values | {posed.x: at.point})
            return replace(formulas, relations=[(left, Display(stated.tower)(level))], roots={})
        return None

    def _up_to_periods(self, formulas: Formulas, constants: Sequence[str]) -> Iterator[Formulas]:
        """Yield the formulas, and then those that differ from them by periods."""
        yield formulas
        yield self._with_periods(formulas)
        if (principal := self._with_principal_level(formulas)) is not None:
            yield principal
        yield from map(self._with_periods, other_periods(formulas, constants))

    def offer(self, form: ClosedForm) -> list[Candidate]:
        """Take in the variations of a closed form that pass, and return them."""
        formulas, found = form._formulas, list[Candidate]()
        if self.is_regular and (formulas.constants or formulas.integers):
            return []
        constants = [*self.posed.problem.signature.parameters, "pi", *formulas.roots]
        one_is_enough = self.is_regular or bool(formulas.constants)
        for branch in other_branches(formulas, [*constants, *formulas.constants]):
            for variation in self._up_to_periods(branch, constants):
                candidate = self._candidate(variation, form.kind())
                if candidate and not _repeats_family(candidate, found):
                    found.append(candidate)
                    if len(candidate.formulas.sides) == 2:
                        break
            if found and one_is_enough and found[-1].is_ideal():
                break
        self.candidates += [c for c in dict.fromkeys(found) if c not in self.candidates]
        return found

    def offer_forms(self, forms: Iterable[ClosedForm]) -> list[Candidate]:
        """Do that for ways to write one solution, the preferred first, until one is flawless."""
        found: list[Candidate] = []
        for preference, form in enumerate(forms):
            earlier, own = set(self.candidates), self.offer(form)
            for candidate in set(own) - earlier:
                candidate.preference = preference
            found += own
            if any(map(Candidate.is_flawless, own)):
                break
        return found

    def is_extraneous(self, form: ClosedForm) -> bool:
        """Tell whether formulas without a candidate solve only another branch of the equations.

        One sample decides that if nothing is sampled, or if those branches depend on `x` alone.
        """
        posed, formulas = self.posed, form._formulas
        if not (branched := posed.branched()):
            return False
        is_sampled = posed.parameters or formulas.constants or formulas.integers
        if is_sampled and not all(w.names() <= {posed.x} for w in branched):
            return False
        jets = Jets(posed, formulas)
        tests = [
            (point, start)
            for start in self._first_starts(formulas)
            for side in (RIGHT, LEFT)
            for point in jets.beside(start, side * STEP)
        ]
        return bool(tests) and not any(jets.solves(point, start) for point, start in tests)

    def chosen(self) -> list[Candidate]:
        """Return the best verified candidate for each germ, in the order in which they came."""
        found: list[Candidate] = []
        for candidate in sorted(self.candidates, key=Candidate.rank):
            if not any(map(candidate.meets, found)) and candidate.is_verified:
                found.append(candidate)
        return sorted(found, key=self.candidates.index)
