r"""
The verdict for all values of the special parameters.

Each way of branching occurs on a case, whose projection to the parameters is a union of simple
systems. The parameters do not depend on the movable point, so a polynomial in both vanishes only if
all its coefficients do.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from sage_aode.algebra.polynomials import Polynomial, coefficients, flat_ring, names_in
from sage_aode.algebra.resultants.ranked import RankedRing
from sage_aode.solutions.painleve import Verdict
from sage_aode.solvers.local.cases import Case, on_pieces
from sage_aode.thomas.decomposition import cells


@dataclass(frozen=True)
class Locus:
    """The values at which some polynomials vanish, and of each of some groups not all do."""

    zero: Sequence[Polynomial]
    nonzero: Sequence[Sequence[Polynomial]]

    def has(self, case: Case) -> bool:
        """Tell whether a case lies within or without; this may split it."""
        return case.all_vanish(self.zero) and not any(map(case.all_vanish, self.nonzero))


def projection(case: Case, nonzero: Sequence[Polynomial] = ()) -> Iterator[Locus]:
    """Yield the values of the parameters over which a case has a point, off some further zeros."""
    field, special, own = case.field, case.problem.special, case.coefficients
    higher = [*(name for name in case.constants[::-1] if name not in special), field.generator]
    generic = [name for name in field.names if name not in case.constants]
    ring = flat_ring(field.numbers, (*higher, *special[::-1], *generic))
    ranked, point = RankedRing(ring, len(higher) + len(special)), ring(generic[-1])
    groups = ((*case.relation, *own.conditions), (*own.inequations, *nonzero))
    for cell in cells(ranked, *([*map(ranked.lift, group)] for group in groups)):
        zero, others = (
            [coefficients(f, point) for f in group if not names_in(f) & {*higher}]
            for group in (cell.equations, cell.inequations)
        )
        yield Locus([c for row in zero for c in row], others)


def is_attained(case: Case) -> bool:
    """Tell whether a case has values of the parameters that do not move with the point."""
    start = Case.empty(case.problem, case.at)
    return any(any(on_pieces(start, locus.has, [])) for locus in projection(case))


def _locus(verdict: Verdict) -> Locus:
    return Locus(verdict.conditions, [[f] for f in verdict.inequations])


def verdicts(start: Case, failing: Sequence[Locus], open_: Sequence[Locus] | None) -> list[Verdict]:
    """Return a partition of all values; if what is open has no place, it is ``None``."""
    found, lift = list[Verdict](), start.problem.space.lift

    def verdict(case: Case) -> Verdict | None:
        """Return it for a case, unless an earlier piece has that."""
        if any(_locus(earlier).has(case) for earlier in found):
            return None
        passes: bool | None = not any(locus.has(case) for locus in failing)
        if passes and (open_ is None or any(locus.has(case) for locus in open_)):
            passes = None
        own = case.coefficients
        return Verdict([*map(lift, own.conditions)], [*map(lift, own.inequations)], passes)

    def on(zero: Sequence[Polynomial], nonzero: Sequence[Polynomial]) -> list[Verdict | None]:
        cases = (case for allowed in start.where_not(nonzero) for case in allowed.where(zero))
        return [piece for case in cases for piece in on_pieces(case, verdict, [])]

    pending = [*filter(None, on([], []))]
    while pending:
        pending.sort(key=lambda piece: len(piece.conditions))
        zero, nonzero, passes = pending.pop(0)
        if None in (pieces := on(zero, nonzero)):
            pending += filter(None, pieces)
            continue
        for f in nonzero:  # an inequation is dropped if the verdict is the same where it fails
            others = [g for g in nonzero if g != f]
            if all(piece and piece.passes == passes for piece in on([*zero, f], others)):
                nonzero = others
        found.append(Verdict(zero, nonzero, passes))
    return found
