r"""
All dominant balances of a square system at a generic point.

Each unknown first has the cap 0. A solution of the equations of a face is a *balance* once the
determinant of its linearization is not zero, for then a recurrence gives all that follows. If it is
zero, the search goes on: without the caps of the unknowns whose coefficient vanishes, or else for
the next term of every unknown, with the next integers as caps. So a finite value at which the
equation is singular is followed up, and so is a finite value with an infinite derivative.

In a system the determinant can also vanish because the dominant terms say too little. Then they are
combined so as to cancel; or the solutions are covered by a balance at smaller exponents, where some
leading coefficients are zero; or a change of an unknown shows that there are none.
"""

from __future__ import annotations

import logging
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import combinations
from math import prod

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from sage_aode.algebra.convex.regions import Region
from sage_aode.algebra.polynomials import Element, Polynomial
from sage_aode.control import report
from sage_aode.errors import UnsupportedError
from sage_aode.solvers.local.cases import Case, on_pieces
from sage_aode.solvers.local.constants import is_tunable, renumber_constants
from sage_aode.solvers.local.equations import LocalEquation
from sage_aode.solvers.local.tails import Tail
from sage_aode.solvers.painleve.combinations import combined
from sage_aode.solvers.painleve.directions import straightened
from sage_aode.solvers.painleve.faces import Face, faces
from sage_aode.solvers.painleve.leading import Leading, leading_terms
from sage_aode.solvers.painleve.logarithms import leading_logarithms, slow_approaches
from sage_aode.solvers.painleve.resonances import Judged, judged
from sage_aode.solvers.painleve.words import Fault, described

logger = logging.getLogger(__name__)

_FURTHER_TERMS = 3  # beyond the order of the system
_FACES = 12  # of a system, for a later term
_COMBINATIONS = 2  # for each equation


@dataclass
class Findings:
    """Balances, the ways of branching that are no balance with rational exponents, and doubts."""

    balances: list[Judged] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    def add(self, others: Iterable[Findings]) -> Findings:
        """Take in further findings."""
        for other in others:
            self.balances += other.balances
            self.faults += other.faults
            self.doubts += other.doubts
        return self


def _degenerate(leading: Leading) -> str:
    return (
        f"undecided: the dominant terms do not tell whether {described(leading)} starts a solution"
    )


@dataclass(frozen=True)
class Stage:
    """The search for the next terms after those of a case, with exponents in a face."""

    equations: Sequence[Polynomial]
    unknowns: Sequence[str]
    case: Case
    start: Face
    depth: int = 0
    combinations: int = 0
    changes: int = 0
    last: Sequence[Element] = ()  # the exponents of the terms before
    is_first: bool = False
    doubt: str = ""  # what is left open if this stage is not searched
    vertices: Sequence[
        tuple[Stage, Sequence[LocalEquation], Face]
    ] = ()  # the first stage's single points

    @staticmethod
    def first(equations: Sequence[Polynomial], case: Case) -> Stage:
        """Return the search for the first terms."""
        unknowns = case.problem.signature.unknowns
        caps = dict.fromkeys(range(len(unknowns)), QQ(0))
        return Stage(
            equations, unknowns, case, Face(Region.whole(len(unknowns)), caps), is_first=True
        )

    def findings(self) -> Findings:
        """Return all that is found there."""
        found = Findings()
        for stage, near, candidates, faults in on_pieces(self.case, self._faces, found.doubts):
            if self._is_too_large(candidates):
                found.doubts.append(self.doubt)
                continue
            found.faults += faults
            if self.is_first:
                single = [(stage, near, f) for f in candidates if not f.region.coordinates()[0]]
                stage = replace(stage, is_first=False, vertices=single)
            for i, face in enumerate(candidates, 1):
                report(logger, "Painleve test: face %d of %d", i, len(candidates))
                found.add([stage._on_face(near, face)])
        return found

    def _faces(self, case: Case) -> tuple[Stage, list[LocalEquation], list[Face], list[Fault]]:
        near = [LocalEquation.of(f, case, self.unknowns) for f in self.equations]
        found, faults = faces(near, self.start), slow_approaches(near, self.last)
        if not self.start.absent and not self._is_too_large(found):
            faults += (fault for face in found for fault in leading_logarithms(near, face))
        return replace(self, case=case), near, found, faults

    def _is_too_large(self, candidates: Sequence[Face]) -> bool:
        return bool(self.depth) and len(self.unknowns) > 1 and len(candidates) > _FACES

    def _on_face(self, near: Sequence[LocalEquation], face: Face) -> Findings:
        found, solutions = Findings(), leading_terms(near, face)
        if face.absent:
            doubtful = (s for s in solutions if not self._is_taylor(s))
            found.doubts += map(_degenerate, doubtful)
            return found
        if solutions and (better := self._combined(near, face)):
            return better.findings()
        isolated = not any(leading.has_free_coefficient() for leading in solutions)
        groups: dict[frozenset[int], list[Findings | None]] = {}
        for leading in solutions:
            work = partial(self._on_piece, leading, isolated=isolated)
            for vanishing, result in on_pieces(leading.solved, work, found.doubts):
                groups.setdefault(vanishing, []).append(result)
        for vanishing, results in groups.items():
            own = Findings().add(filter(None, results))
            found.add([self._uncapped(face, vanishing, own, None in results) if vanishing else own])
        return found

    def _combined(self, near: Sequence[LocalEquation], face: Face) -> Stage | None:
        if self.depth or self.combinations >= _COMBINATIONS * len(near) or len(near) == 1:
            return None
        if (equations := combined(self.equations, near, face)) is None:
            return None
        if not all(equations):
            raise UnsupportedError("the Painleve test needs independent equations")
        start = replace(face, dominant=())
        return replace(self, equations=equations, start=start, combinations=self.combinations + 1)

    def _is_taylor(self, leading: Leading) -> bool:
        """Tell whether all exponents so far are natural numbers."""
        own = (p for i, p in enumerate(leading.exponents) if i not in leading.face.absent)
        older = (e for s in self.case.truncation().values() for e in s)
        exponents = (*map(leading.solved.field.as_rational, own), *older)
        return all(e is not None and e in ZZ and e >= 0 for e in exponents)

    def _on_piece(
        self, leading: Leading, case: Case, *, isolated: bool
    ) -> tuple[frozenset[int], Findings | None]:
        """Return the unknowns that are to lose their caps, and what is found unless they must."""
        leading, none = leading.on(case), frozenset[int]()
        indicial, vanishing, exponents = leading.indicial(), leading.vanishing(), leading.rational
        if indicial is None and (covered := self._covered(leading)) is not None:
            return none, covered
        if indicial is None and vanishing:
            return vanishing, None
        if indicial is None and self._is_impossible(leading):
            return none, Findings()
        if exponents is None:
            if indicial is not None and leading.is_on_face():
                text = f"{described(leading)} has an exponent that is no fixed integer"
                tops = [prod(case.field.split(p)) for p in leading.exponents]
                certain = not any(is_tunable(case, f) for f in tops)
                return none, Findings(faults=[Fault(text, case, certain)])
            return none, Findings(doubts=[_degenerate(leading)])
        if indicial is None:
            return none, self._deeper(leading, exponents)
        found = self._judged(leading, isolated=isolated)
        levels = sum(points[0].weight(exponents) for points in leading.face.dominant)
        regular = levels + indicial.degree() == sum(exponents)
        if self._is_taylor(leading) and (regular or all(r <= 0 for r in indicial.rational)):
            # A power series with no condition to meet is not worth listing.
            return none, replace(found, balances=[b for b in found.balances if b.faults])
        return vanishing, found

    def _covered(self, leading: Leading) -> Findings | None:
        """Return balances at smaller exponents that hold all solutions with some first terms."""
        for stage, near, face in self.vertices if not self.depth and len(self.unknowns) > 1 else ():
            vertex = [form[0] for form in face.region.coordinates()[1]]
            if not (zeros := leading.above(vertex)) or vertex == leading.rational:
                continue
            open_ = zeros | leading.face.capped
            face = replace(face, caps={i: vertex[i] for i in open_}, capped=open_)
            found, pieces = Findings(), leading_terms(near, face)
            for piece in (piece for whole in pieces for piece in whole.with_zeros(zeros)):
                found.add(on_pieces(piece.solved, partial(stage._if_settled, piece), found.doubts))
            if not found.doubts:
                return found
        return None

    def _if_settled(self, leading: Leading, case: Case) -> Findings:
        if (leading := leading.on(case)).indicial() is None:
            return Findings(doubts=[_degenerate(leading)])
        return self._judged(leading, isolated=False)

    def _judged(self, leading: Leading, *, isolated: bool) -> Findings:
        anchors, found = dict(zip(self.unknowns, leading.rational or ())), Findings()
        tail = Tail(renumber_constants(leading.case()), self.equations, anchors)
        found.balances += judged(tail, found.doubts, isolated=isolated)
        return found

    def _is_impossible(self, leading: Leading) -> bool:
        """Tell whether a change of an unknown shows that no solution has some first terms."""
        if self.depth or self.changes >= len(self.unknowns):
            return False
        stages = [
            Stage(equations, self.unknowns, case, start, changes=self.changes + 1)
            for equations, case, start in straightened(self.equations, self.case, leading)
        ]
        return bool(stages) and all(stage.findings() == Findings() for stage in stages)

    def _deeper(self, leading: Leading, exponents: Sequence[Element]) -> Findings:
        order = max(self.case.problem.orders().values())
        if self.depth >= order + _FURTHER_TERMS:
            return Findings(doubts=[_degenerate(leading)])
        region = Region.whole(len(exponents))
        region = region.where(positive=[region.above(i, p) for i, p in enumerate(exponents)])
        start = Face(region, {i: QQ(p.floor() + 1) for i, p in enumerate(exponents)})
        later = replace(self, case=leading.case(), start=start, depth=self.depth + 1)
        later = replace(later, last=exponents)
        return replace(later, doubt=self.doubt or _degenerate(leading)).findings()

    def _uncapped(
        self, face: Face, vanishing: frozenset[int], capped: Findings, degenerate: bool
    ) -> Findings:
        """Return the balances with the true exponents of some unknowns, where there are any."""
        region = face.region.forgetting(vanishing)
        region = region.where(positive=[region.above(i, face.caps[i]) for i in vanishing])
        caps: Mapping[int, Element] = {i: p for i, p in face.caps.items() if i not in vanishing}
        start = Face(region, caps)
        found = replace(self, start=start).findings()
        for size in range(1, min(len(vanishing), len(self.unknowns) - 1) + 1 if degenerate else 0):
            for absent in map(frozenset, combinations(sorted(vanishing), size)):
                found.add([replace(self, start=replace(start, absent=absent)).findings()])
        if not degenerate:  # the capped ones cover all cases
            found.doubts.clear()
        fails = [any(b.faults for b in f.balances) for f in (capped, found)]
        if not found.balances or fails == [True, False]:
            return found.add([capped])
        return found.add([replace(capped, balances=[])])
