r"""
One verified formula for each solution through a point.

A candidate is a variation of some formulas that passes the numerical tests beside the point.
Candidates with the same values there are the same germ. Of these, the best is kept whose exact
check on the principal branches succeeds.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

from sage.rings.rational_field import QQ

from sage_aode.engines.conditions import Start
from sage_aode.engines.posed import Posed, Sample, jet_of, samples
from sage_aode.errors import UndecidedError
from sage_aode.formulas.balls import Ball, Point, largest
from sage_aode.formulas.display import Display
from sage_aode.formulas.principal import NotAnalytic, rational_in
from sage_aode.formulas.towers import Full
from sage_aode.solutions.closed import ClosedForm
from sage_aode.solutions.numerical.jets import STEP, Jets
from sage_aode.solutions.proofs import first_samples, is_solution, starts, stated_at
from sage_aode.solutions.relations import LEFT, RIGHT, Formulas
from sage_aode.solvers.closed.variations import HALF_TURN, PI, periods, sheets, shifted

_SLOTS = 40  # of the tower in which a level is evaluated
_SOON = QQ((1, 4))  # a distance from the point, within which a formula should not jump
_FAR = QQ((1, 128))  # where germs differ visibly that have high contact at a singular point
_DRIFT = 2.0**-10  # of a derivative between the point and beside it
_ROUNDING = 2.0**-36  # of a value beside the point, as the value at the point


@dataclass(eq=False)
class Candidate:
    """Formulas with their ``points`` on each side where they hold, one for each conjugate."""

    formulas: Formulas
    kind: str
    jets: Jets
    points: dict[int, list[Point]]
    is_regular: bool = False  # so that the highest derivatives tell its germ from the others

    @cached_property
    def failures(self) -> list[Sample]:
        """The samples of the parameters and constants at which the formulas fail."""
        posed, formulas = self.jets.posed, self.formulas
        rows = samples([*posed.parameters, *formulas.constants]) if self.points else []
        if len(rows) < 2 or not _has_branches(posed, formulas):
            return []

        def holds(sample: Sample) -> bool:
            conjugates = starts(posed, formulas, sample)
            return all(self.jets.solving(start, formulas.sides[0]) for start in conjugates)

        return [sample for sample in rows if not holds(sample)]

    @cached_property
    def jumps_soon(self) -> bool:
        """Whether explicit formulas leave the solution close to the point, by crossing a cut."""
        posed, formulas = self.jets.posed, self.formulas
        parts = (part for _, right in formulas.relations for part in right.walk())
        if self.jets.coordinates or not any(
            p.is_branched() and posed.x in p.names() for p in parts
        ):
            return False
        from sage_aode.solutions.numerical.following import Follower  # which loads NumPy

        points = next(iter(self.points.values()))
        followers = (Follower(posed, formulas, point) for point in points)
        offsets = [side * _SOON for side in formulas.sides]
        return not all(f.is_principal_at(offset) for f in followers for offset in offsets)

    @cached_property
    def is_verified(self) -> bool:
        """Whether the exact check succeeds."""
        return is_solution(self.jets.posed.problem, self.formulas)

    def is_ideal(self) -> bool:
        """Tell whether the formulas hold some way on both sides, and at all positive samples."""
        return len(self.formulas.sides) == 2 and self.holds_if_positive() and not self.jumps_soon

    def holds_if_positive(self) -> bool:
        """Tell whether the formulas hold at all samples that are positive."""
        return all(min(sample.values()) < 0 for sample in self.failures)

    def rank(self) -> tuple[int, ...]:
        """Return the key by which the best of the candidates for one germ is chosen."""
        formulas = self.formulas
        sides = [side for pair in formulas.relations for side in pair]
        is_complex = any(part.head == "I" for side in sides for part in side.walk())
        size = sum(side.size for side in (*sides, *formulas.roots.values()))
        shape = -len(formulas.constants), -len(formulas.sides), not self.is_ideal()
        return *shape, len(self.jets.coordinates), len(self.failures), is_complex, size

    def _tops(self) -> Iterator[list[Ball]]:
        """Yield the highest derivatives of each conjugate, as they are at the point."""
        tops = [self.jets[jet_of(*pair)] for pair in self.jets.posed.orders.items()]
        for point in next(iter(self.points.values())):
            yield [point(top).add_error(_DRIFT * (1 + largest(point(top)))) for top in tops]

    def meets(self, other: Candidate) -> bool:
        """Tell whether two candidates may have a solution in common."""
        if self.is_regular and self.points.keys().isdisjoint(other.points):
            pairs = product(self._tops(), other._tops())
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
        x = self.jets.posed.x
        point, theirs = (p.with_values({x: p.values[x] + side * _FAR}) for p in (point, theirs))
        return self.jets.coincide(point, other.jets, theirs)

    def germs(self) -> int:
        """Return the number of conjugates that are shown to differ."""
        points = next(iter(self.points.values()), [])
        pairs = ((point, points[:k]) for k, point in enumerate(points))
        return sum(not any(self.jets.coincide(p, self.jets, q) for q in row) for p, row in pairs)


def _has_branches(posed: Posed, formulas: Formulas) -> bool:
    sides = (side for pair in formulas.relations for side in pair)
    return bool(posed.branched()) or any(p.is_branched() for side in sides for p in side.walk())


class Selection:
    """The candidates for one problem; ``is_regular`` if no constant can stay free in it."""

    def __init__(self, posed: Posed, *, is_regular: bool) -> None:
        self.posed, self.is_regular, self.candidates = posed, is_regular, list[Candidate]()
        self._tested: dict[str, Candidate | None] = {}

    def _points(self, jets: Jets, formulas: Formulas, sample: Sample) -> dict[int, list[Point]]:
        conjugates, found = starts(self.posed, formulas, sample), dict[int, list[Point]]()
        for side in (RIGHT, LEFT):
            rows = [jets.solving(start, side) for start in conjugates]
            found |= {side: [row[0] for row in rows]} if rows and all(rows) else {}
        return found

    def _candidate(self, formulas: Formulas, kind: str) -> Candidate | None:
        """Return the formulas with the sides on which they pass, if there are any."""
        if (key := str(formulas)) not in self._tested:
            jets, self._tested[key] = Jets(self.posed, formulas), None
            found = (
                self._points(jets, formulas, sample)
                for sample in first_samples(self.posed, formulas)
            )
            conjugates = starts(self.posed, formulas, next(first_samples(self.posed, formulas)))
            if conjugates and jets.is_exact_alone(conjugates[0]):
                self._tested[key] = Candidate(formulas, kind, jets, {})
            elif points := next(filter(None, found), None):
                formulas = replace(formulas, sides=tuple(points))
                self._tested[key] = Candidate(formulas, kind, jets, points, self.is_regular)
        return self._tested[key]

    def _with_periods(self, formulas: Formulas) -> Formulas:
        """Add the multiples of `\\pi` or `\\pi i` by which explicit formulas miss their values."""
        posed = self.posed
        for start in starts(posed, formulas, next(first_samples(posed, formulas)))[:1]:
            point = start.with_values({posed.x: start.values[posed.x] + STEP**4})
            for k, (left, _) in enumerate(formulas.relations):
                jets, u = Jets(posed, formulas), str(left)
                if u in posed.values and not jets.coordinates:
                    gap = (start.values[u] - point(jets[u])).add_error(_ROUNDING)
                    for unit in (PI, HALF_TURN):
                        if q := rational_in(gap / point(unit)):
                            formulas = shifted(formulas, k, q, unit)
        return formulas

    def _levelled(self, formulas: Formulas) -> Iterator[Formulas]:
        """Yield one implicit relation with the principal value of its left side at the point."""
        posed, (left, right) = self.posed, formulas.relations[0]
        known = {posed.x, "pi", *posed.values, *posed.parameters}
        is_level = posed.x not in right.names() and left.head != "name" and left.names() <= known
        if len(formulas.relations) > 1 or not is_level or formulas.curves:
            return
        start = posed.start(posed.constants(samples(posed.parameters)[0]))
        with suppress(NotAnalytic, UndecidedError, ZeroDivisionError, Full):
            stated = stated_at(posed, start, _SLOTS)
            at = Start.of(stated)
            assert at is not None
            scope = stated.scope | {v.generator.name: value for v, value in at.values.items()}
            scope[posed.x] = at.point
            level = Display(stated.tower)(stated.tower.read(left, scope))
            yield replace(formulas, relations=[(left, level)], roots={})

    def _repairs(self, formulas: Formulas, constants: Sequence[str]) -> Iterator[Formulas]:
        """Yield the formulas, and then those that differ from them by periods."""
        yield formulas
        yield self._with_periods(formulas)
        yield from self._levelled(formulas)
        yield from map(self._with_periods, periods(formulas, constants))

    def offer(self, form: ClosedForm) -> list[Candidate]:
        """Take in the variations of a closed form that pass, and return them."""
        formulas, found = form._formulas, []
        if self.is_regular and (formulas.constants or formulas.integers):
            return []
        constants = [*self.posed.problem.signature.parameters, "pi", *formulas.roots]
        for sheet in sheets(formulas, [*constants, *formulas.constants]):
            for repaired in self._repairs(sheet, constants):
                if candidate := self._candidate(repaired, form.kind()):
                    found.append(candidate)
                    if len(candidate.formulas.sides) == 2:
                        break
            if found and (formulas.constants or self.is_regular) and found[-1].is_ideal():
                break
        self.candidates += (c for c in dict.fromkeys(found) if c not in self.candidates)
        return found

    def is_extraneous(self, form: ClosedForm) -> bool:
        """Tell whether formulas without a candidate solve only another branch of the equations."""
        posed, formulas = self.posed, form._formulas
        radicals = posed.branched()
        is_fixed = not posed.parameters and not formulas.constants
        if not radicals or not (is_fixed or all(w.names() <= {posed.x} for w in radicals)):
            return False
        jets = Jets(posed, formulas)
        conjugates = starts(posed, formulas, next(first_samples(posed, formulas)))
        beside = [
            (p, s) for s in conjugates for k in (RIGHT, LEFT) for p in jets.beside(s, k * STEP)
        ]
        return bool(beside) and not any(jets.solves(point, start) for point, start in beside)

    def chosen(self) -> list[Candidate]:
        """Return the best verified candidate for each germ, in the order in which they came."""
        found: list[Candidate] = []
        for candidate in sorted(self.candidates, key=Candidate.rank):
            if not any(map(candidate.meets, found)) and candidate.is_verified:
                found.append(candidate)
        return sorted(found, key=self.candidates.index)
