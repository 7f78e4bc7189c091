r"""
Linear equations over a case.

Gaussian elimination has to know whether an entry vanishes, which may split the case. So it prefers
a pivot that is a unit. A small matrix is reduced in the field, by :func:`echelon_on`. A long system
is reduced without fractions, by :func:`unique_solutions`; that first restricts the case to where
the rows without an unknown vanish, and only then splits it on another entry.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from math import prod
from typing import NamedTuple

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


class Echelon(NamedTuple):
    """The rows with a pivot 1, by its column, and the others, which vanish in all those columns."""

    pivots: dict[int, list[Element]]
    rest: list[list[Element]]


def _next_pivot(case: Case, form: Echelon, size: int) -> tuple[int, int] | None:
    """Return the row and column of an entry that vanishes nowhere; later columns come first."""
    columns = [j for j in reversed(range(size)) if j not in form.pivots]
    entries = {(i, j): case.numerator(row[j]) for j in columns for i, row in enumerate(form.rest)}
    for place, f in entries.items():
        if case.is_unit(case.reduced(f)):
            return place
    return next((place for place, f in entries.items() if not case.vanishes(f)), None)


def echelon_on(case: Case, rows: Sequence[Sequence[Element]], size: int) -> Echelon:
    """Return an echelon form of the first columns that holds on a case; this may split it."""
    form = Echelon({}, [list(row) for row in rows])
    while place := _next_pivot(case, form, size):
        i, j = place
        unit = case.inverse(form.rest[i][j])
        pivot = [c * unit for c in form.rest.pop(i)]
        for row in (*form.pivots.values(), *form.rest):
            row[:] = [c - row[j] * p for c, p in zip(row, pivot)]
        form.pivots[j] = pivot
    return form


class _Elimination:
    """Rows are flat polynomials, linear in the unknowns, in the ring that a case has for those."""

    def __init__(self, case: Case, unknowns: Sequence[str]) -> None:
        self.case, self.unknowns = case, unknowns
        self.pivots: dict[str, Polynomial] = {}  # a row for an unknown, which no other one has
        self.conditions: list[Polynomial] = []  # the rows without an unknown

    def _entries(self, row: Polynomial) -> dict[str, Polynomial]:
        names, lift = names_in(row), self.case.domain.space.lift
        return {a: lift(row.derivative(row.parent()(a))) for a in self.unknowns if a in names}

    def _without_units(self, row: Polynomial) -> Polynomial:
        """Return a row without the factors that vanish nowhere."""
        if not row:
            return row
        entries = self._entries(row)
        content = convert(gcd_all(entries.values()), row.parent()).gcd(row) if entries else row
        units = (g**e for g, e in factorization(content) if self.case.is_unit(g))
        return primitive(row // prod(units, start=row.parent().one()))

    def _remainder(self, row: Polynomial, pivots: dict[str, Polynomial]) -> Polynomial:
        """Return a row without the unknowns of some pivots, and modulo all that vanishes."""
        checkpoint()
        for name, pivot in pivots.items():
            a = row.parent()(name)
            if entry := row.derivative(a):
                row = pivot.derivative(a) * row - entry * pivot
        return self._without_units(self.case.reduced(row))

    def _use(self, row: Polynomial, is_pivot: Callable[[Polynomial], bool]) -> Polynomial | None:
        """Make a row a pivot or a condition, or else return what is left of it."""
        row = self._remainder(row, self.pivots)
        entries = self._entries(row)
        if not entries:
            if row:
                self.conditions.append(row)
            return None
        for name in sorted(entries, key=lambda a: entries[a].number_of_terms()):
            if is_pivot(entries[name]):
                self.pivots = {a: self._remainder(f, {name: row}) for a, f in self.pivots.items()}
                self.pivots[name] = row
                return None
        return row

    def _use_units(self, rows: Sequence[Polynomial]) -> list[Polynomial]:
        """Use the rows that have a unit, and return the others.

        More conditions than constants mostly leave nothing to solve, so the work ends there.
        """
        others = []
        for row in rows:
            if len(self.conditions) > len(self.case.constants):
                break
            if rest := self._use(row, self.case.is_unit):
                others.append(rest)
        return others

    def run(self, rows: Sequence[Polynomial]) -> None:
        """Go on until there are conditions to impose, or no pivot; this may split the case."""
        while rows:
            rank = len(self.pivots)
            rows = self._use_units(rows)
            if len(self.pivots) == rank:
                break
        for row in rows:
            if self.conditions:
                return
            if rest := self._use(row, lambda f: not self.case.vanishes(f)):  # all entries vanish
                zeros = dict.fromkeys(map(rest.parent(), self.unknowns), 0)
                self._use(rest.coefficient(zeros), self.case.is_unit)

    def solution(self) -> dict[str, Element]:
        """Return the value of each unknown, once all have a pivot."""
        values = {}
        for name, row in self.pivots.items():
            b, a = map(self.case.field.element, coefficients(row, row.parent()(name)))
            values[name] = -b * self.case.inverse(a)
        return values


def unique_solutions(
    case: Case,
    unknowns: Sequence[str],
    equations: Callable[[Case], Sequence[Polynomial]],
    row: str,
    doubts: list[str],
) -> Iterator[Case]:
    """Yield pieces that cover all values of the constants at which a system has one solution.

    INPUT:

    - ``equations`` -- gives the system on a piece, in its ``ring(*unknowns)``; the later equations
      may go unused, so the caller must check the solution
    - ``row`` -- the row of each piece's terms that gets the solution, keyed by the ``unknowns``
    """

    def work(piece: Case) -> tuple[list[Case], bool]:
        state = _Elimination(piece, unknowns)
        state.run(equations(piece))
        if len(state.pivots) == len(unknowns):
            return piece.with_terms({row: state.solution()}).where(state.conditions), True
        return piece.where(state.conditions) if state.conditions else [], False

    for pieces, is_solved in on_pieces(case, work, doubts):
        for piece in pieces:
            if is_solved:
                yield piece
            else:
                yield from unique_solutions(piece, unknowns, equations, row, doubts)
