r"""
The first-order equations of the waves with given poles.

A wave with `m` poles in a period, counted with order, solves `y'^m + \sum a_{jk} y^j y'^k = 0`. At
a pole of order `p` there are `p` branches with `y' \sim y^{1 + 1/p}`, and where `y` grows at an end
of the period, `y'` is at most of the size of `y`. That bounds `j` for each `k`. The equation must
vanish on the Laurent series at the poles, which is linear in the `a_{jk}` and determines them. This
is the method of R. Conte and M. Musette, *Elliptic general analytic solutions*.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import floor

from sage.rings.rational_field import QQ

from sage_aode.algebra.polynomials import Polynomial, Terms, by_monomials, convert
from sage_aode.differential.jets import jet_name, jets_in
from sage_aode.differential.reduction import differential_remainder
from sage_aode.solvers.local.cases import Case, on_pieces
from sage_aode.solvers.local.constants import parametrize_by
from sage_aode.solvers.local.linear import unique_solutions
from sage_aode.solvers.waves.division import Division
from sage_aode.solvers.waves.poles import Expansion

CURVE = "G__"  # the row of a case with the coefficients, by the degrees in y' and y
_SPARE = 3  # further coefficients, whose conditions are simpler than those of a remainder


def _monomials(orders: Sequence[int], growth: int) -> list[tuple[int, int]]:
    slopes = sorted([1 + QQ((1, p)) for p in orders for _ in range(p)] + [1] * growth, reverse=True)
    m = len(slopes)
    return [(k, j) for k in range(m) for j in range(floor(sum(slopes[: m - k])) + 1)] + [(m, 0)]


def _is_new(series: Sequence[Terms], case: Case, p: int) -> bool:
    """Tell whether the last series differs from the others, and is not met in another order too.

    This may split the case.
    """
    *earlier, last = series
    numbers = [case.field.as_rational(s[-p]) for s in series[-2:] if min(s) == -p]
    if (known := [c for c in numbers if c is not None]) != sorted(known):
        return False
    gaps = ([s.get(e, 0) - last.get(e, 0) for e in sorted({*s, *last})] for s in earlier)
    return not any(case.all_vanish(map(case.numerator, filter(None, row))) for row in gaps)


class Subequations:
    """The search for poles of some ``orders``, with further ones of total order ``growth``."""

    def __init__(
        self,
        equation: Polynomial,
        unknown: str,
        orders: Sequence[int],
        growth: int,
        doubts: list[str],
    ) -> None:
        self.equation, self.unknown, self.orders, self.doubts = equation, unknown, orders, doubts
        self.monomials = _monomials(orders, growth)
        self.names = [f"A{k}_{j}__" for k, j in self.monomials[:-1]]
        m = sum(orders) + growth
        self.division = Division(orders, m, _SPARE + 2 * m * growth // len(orders))

    def _series(self, case: Case, i: int) -> Iterator[Case]:
        """Yield the cases with the series at the poles from one on, each in a row of its own."""
        if i == len(self.orders):
            yield case
            return
        p, y = self.orders[i], self.unknown
        expansion = Expansion(self.equation, y, self.division.length(p) - p, self.doubts)

        def work(piece: Case) -> list[Case]:
            return [piece] * _is_new([piece.terms[f"S{k}__"] for k in range(i + 1)], piece, p)

        for pole in expansion.poles(case, p):
            terms = {(f"S{i}__" if u == y else u): s for u, s in pole.case.terms.items()}
            for pieces in on_pieces(replace(pole.case, terms=terms), work, self.doubts):
                for piece in pieces:
                    yield from self._series(piece, i + 1)

    def _equations(self, case: Case) -> list[Polynomial]:
        """Return the coefficients of the remainder by the factors of all poles."""
        m, division = self.monomials[-1][0], self.division
        series = [case.terms[f"S{i}__"] for i in range(len(self.orders))]
        powers = division.remainders(case, series, m)
        rows: dict[tuple[int, int], Terms] = {}
        for i, (k, j) in enumerate(self.monomials):
            unknown = tuple(int(i == place) for place in range(len(self.names)))
            for (row, shift), c in powers[k].items():
                if division.is_known(row, j + shift, m):
                    rows.setdefault((row, j + shift), {})[unknown] = c
        ordered = sorted(rows, key=lambda e: -e[0] * division.slope - e[1])
        tops = (case.field.fraction(rows[e], self.names)[0] for e in ordered)
        return [convert(f, case.ring(*self.names)) for f in tops]

    def _remainder(self, case: Case) -> list[Polynomial]:
        """Return what must vanish for the solutions of the subequation to solve the equation."""
        field, y, order = case.field, self.unknown, max(k for _, k in jets_in(self.equation))
        signature = case.problem.signature.changed(parameters=(field.generator, *field.names))
        space, names = signature.space(order), [jet_name(y, 1), jet_name(y)]
        curve = case.reduced(
            convert(field.fraction(case.terms[CURVE], names)[0], case.ring(*names))
        )
        rest = differential_remainder(space, space.lift(self.equation), [space.lift(curve)])[0]
        return [*by_monomials(convert(rest, case.ring(*names)), case.domain.space.ring).values()]

    def cases(self, start: Case) -> Iterator[Case]:
        """Yield the values of the constants with such an equation, in the row ``CURVE``."""
        for case in self._series(start, 0):
            for piece in unique_solutions(case, self.names, self._equations, CURVE, self.doubts):
                values = [*map(piece.terms[CURVE].get, self.names), piece.field.parent.one()]
                curve = replace(piece, terms={CURVE: dict(zip(self.monomials, values))})
                for found in curve.where(self._remainder(curve)):
                    yield parametrize_by(found, [*found.terms[CURVE].values()][::-1])
