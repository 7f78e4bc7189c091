r"""
Linear equations over a case, for the values of its constants at which they have one solution.

Elimination prefers a pivot that is known to vanish nowhere, and imposes the rows without an unknown
before it splits the case on any other.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from math import prod

from sage_aode.algebra.polynomials import (
    Element,
    Polynomial,
    coefficients,
    convert,
    factorization,
    gcd_all,
    names_in,
    primitive,
)
from sage_aode.control import checkpoint
from sage_aode.solvers.local.cases import Case, on_pieces


class _Elimination:
    """Rows are flat polynomials, linear in the unknowns, in the ring that a case has for those."""

    def __init__(self, case: Case, unknowns: Sequence[str]) -> None:
        self.case, self.unknowns = case, unknowns
        self.pivots: dict[str, Polynomial] = {}
        self.conditions: list[Polynomial] = []

    def _entries(self, row: Polynomial) -> dict[str, Polynomial]:
        names, lift = names_in(row), self.case.domain.space.lift
        return {a: lift(row.derivative(row.parent()(a))) for a in self.unknowns if a in names}

    def _tidy(self, row: Polynomial) -> Polynomial:
        """Return a row modulo all that vanishes, without the factors that vanish nowhere."""
        case, row = self.case, self.case.reduced(row)
        if not row:
            return row
        common = convert(gcd_all([*self._entries(row).values()] or [row]), row.parent()).gcd(row)
        units = (g**e for g, e in factorization(common) if case.is_unit(g))
        return primitive(row // prod(units, start=row.parent().one()))

    def _without(self, row: Polynomial, pivots: dict[str, Polynomial]) -> Polynomial:
        checkpoint()
        for name, pivot in pivots.items():
            if entry := row.derivative(a := row.parent()(name)):
                row = pivot.derivative(a) * row - entry * pivot
        return self._tidy(row)

    def take(self, row: Polynomial, is_pivot: Callable[[Polynomial], bool]) -> Polynomial | None:
        """Use a row; what is left of one that has unknowns but no pivot is returned."""
        entries = self._entries(row := self._without(row, self.pivots))
        if not entries:
            self.conditions += filter(None, [row])
            return None
        simplest = sorted(entries, key=lambda a: entries[a].number_of_terms())
        if (name := next((a for a in simplest if is_pivot(entries[a])), None)) is None:
            return row
        self.pivots = {a: self._without(f, {name: row}) for a, f in self.pivots.items()}
        self.pivots[name] = row
        return None

    def run(self, rows: Sequence[Polynomial]) -> None:
        """Go on until there are conditions to impose, or no pivot; this may split the case."""
        size, enough = -1, len(self.case.constants) + 1
        while rows and size < len(self.pivots):
            size, wanted = len(self.pivots), (row for row in rows if len(self.conditions) < enough)
            rows = [*filter(None, (self.take(row, self.case.is_unit) for row in wanted))]
        for row in rows:
            if self.conditions:
                return
            if rest := self.take(row, lambda f: not self.case.vanishes(f)):
                zeros = dict.fromkeys(map(rest.parent(), self.unknowns), 0)
                self.take(rest.coefficient(zeros), self.case.is_unit)

    def solution(self) -> dict[str, Element]:
        """Return the value of each unknown, once all have a pivot."""
        case, rows = self.case, (coefficients(f, f.parent()(a)) for a, f in self.pivots.items())
        pairs = ([*map(case.field.element, row)] for row in rows)
        return {name: -b * case.inverse(a) for name, (b, a) in zip(self.pivots, pairs)}


def candidates(
    case: Case,
    unknowns: Sequence[str],
    equations: Callable[[Case], Sequence[Polynomial]],
    row: str,
    doubts: list[str],
) -> Iterator[Case]:
    """Yield pieces with the only candidate for a solution in a row of their terms, by the names.

    They cover all values with just one. The ``equations`` of a piece lie in its
    ``ring(*unknowns)``; the later ones may go unused, so the caller must check the candidate.
    """

    def work(piece: Case) -> tuple[list[Case], bool]:
        state = _Elimination(piece, unknowns)
        state.run(equations(piece))
        if len(state.pivots) == len(unknowns):
            return piece.with_terms({row: state.solution()}).where(state.conditions), True
        return piece.where(state.conditions) if state.conditions else [], False

    for pieces, solved in on_pieces(case, work, doubts):
        for piece in pieces:
            yield from ([piece] if solved else candidates(piece, unknowns, equations, row, doubts))
