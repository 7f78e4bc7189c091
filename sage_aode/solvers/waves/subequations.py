r"""
The first-order equations of the waves with given poles.

A wave with `m` poles in a period, counted with order, solves `y'^m + \sum a_{jk} y^j y'^k = 0`. At a
pole of order `p` there are `p` branches with `y' \sim y^{1 + 1/p}`, and where `y` grows at an end of
the period, `y'` is at most of the size of `y`. That bounds `j` for each `k`. The equation must vanish
on the Laurent series at the poles, which is linear in the `a_{jk}` and determines them. This is the
method of R. Conte and M. Musette, *Elliptic general analytic solutions*.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import floor

from sage.rings.rational_field import QQ

from sage_aode.algebra.polynomials import Polynomial, Terms, convert, terms_of
from sage_aode.control import checkpoint
from sage_aode.differential.jets import jet_name, jets_in
from sage_aode.differential.reduction import differential_remainder
from sage_aode.solvers.local.cases import Case
from sage_aode.solvers.waves.poles import Expansion

CURVE = "G__"  # the row of a case with the coefficients, by the degrees in y' and y
_SPARE = 3  # further coefficients, whose conditions are simpler than those of a remainder

Row = list[Polynomial]


def _monomials(orders: Sequence[int], growth: int) -> list[tuple[int, int]]:
    slopes = sorted([1 + QQ((1, p)) for p in orders for _ in range(p)] + [1] * growth, reverse=True)
    m = len(slopes)
    return [(k, j) for k in range(m) for j in range(floor(sum(slopes[: m - k])) + 1)] + [(m, 0)]


def _product(f: Row, g: Row) -> Row:
    checkpoint()
    return [sum(f[i] * g[k - i] for i in range(k + 1)) for k in range(len(f))]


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
        self.last = _SPARE + 2 * (sum(orders) + growth) * growth // len(orders)  # exponent

    def _weight(self, p: int) -> int:
        return max(k * (p + 1) + j * p for k, j in self.monomials)

    def _series(self, case: Case, i: int) -> Iterator[Case]:
        """Yield the cases with the series at the poles from one on, each in a row of its own."""
        if i == len(self.orders):
            yield case
            return
        p, y = self.orders[i], self.unknown
        expansion = Expansion(self.equation, y, self._weight(p) + self.last + 1 - p, self.doubts)
        for pole in expansion.poles(case, p):
            terms = {(f"S{i}__" if u == y else u): s for u, s in pole.case.terms.items()}
            if i == 0 or self._is_in_order(pole.case, [terms[f"S{k}__"] for k in range(i + 1)], p):
                yield from self._series(replace(pole.case, terms=terms), i + 1)

    @staticmethod
    def _is_in_order(case: Case, series: Sequence[Terms], p: int) -> bool:
        """Tell whether the last series is new, and its set is not met in another order too."""
        *earlier, last = ({e: c for e, c in s.items() if c} for s in series)
        leading = [s.get(-p) for s in (earlier[-1], last)]
        numbers = [case.field.as_rational(c) if c else None for c in leading]
        return last not in earlier and (None in numbers or numbers[0] <= numbers[1])

    def _rows(self, case: Case, i: int) -> Iterator[Polynomial]:
        """Yield the coefficients of the equation at a pole."""
        p, ring, weight = self.orders[i], case.domain.space.ring, self._weight(self.orders[i])
        length, names = weight + self.last + 1, case.ring("T__")
        terms = {(int(e + p),): c for e, c in case.terms[f"S{i}__"].items() if c and e + p < length}
        top, bottom = (convert(f, names) for f in case.field.fraction(terms, ["T__"]))
        y = [convert(top.coefficient({names.gen(): k}), ring) for k in range(length)]
        factors, bottom = ([(k - p) * c for k, c in enumerate(y)], y), convert(bottom, ring)
        powers = {(0, 0): [ring.one(), *[ring.zero()] * (length - 1)]}
        rows, degree = [ring.zero()] * length, max(map(sum, self.monomials))
        for k, j in self.monomials:
            if (k, j) not in powers:
                powers[k, j] = _product(powers[(k, j - 1) if j else (k - 1, 0)], factors[j > 0])
            a = case.numerator(case.terms[CURVE][k, j]) * bottom ** (degree - k - j)
            for place, c in enumerate(powers[k, j], weight - k * (p + 1) - j * p):
                if place < length:
                    rows[place] += a * c
        return filter(None, rows)

    def _remainder(self, case: Case) -> list[Polynomial]:
        """Return what must vanish for the solutions of the subequation to solve the equation."""
        field, y, order = case.field, self.unknown, max(k for _, k in jets_in(self.equation))
        signature = case.problem.signature.changed(parameters=(field.generator, *field.names))
        space, names = signature.space(order), [jet_name(y, 1), jet_name(y)]
        curve = case.reduced(
            convert(field.fraction(case.terms[CURVE], names)[0], case.ring(*names))
        )
        rest = differential_remainder(space, space.lift(self.equation), [space.lift(curve)])[0]
        rows: dict[tuple[int, ...], dict[tuple[int, ...], object]] = {}
        for e, number in terms_of(convert(rest, case.ring(*names))).items():
            rows.setdefault(e[:2], {})[e[2:]] = number
        return [*map(case.domain.space.ring, rows.values())]

    def cases(self, start: Case) -> Iterator[Case]:
        """Yield the values of the constants with such an equation, which is in the row ``CURVE``."""
        for case in self._series(start, 0):
            wanted = [f"a{k}_{j}" for k, j in self.monomials[:-1]]
            case, values = case.with_constants(wanted)
            unknown = set(case.constants[-len(wanted) :])
            case = case.with_terms(
                {CURVE: dict(zip(self.monomials, [*values, case.field.parent(1)]))}
            )
            rows = [row for i in range(len(self.orders)) for row in self._rows(case, i)]
            for piece in replace(case, terms={CURVE: case.terms[CURVE]}).where(rows):
                if not unknown & set(piece.constants):  # a wave has only one equation
                    for found in piece.where(self._remainder(piece)):
                        yield found.parametrized_by([*found.terms[CURVE].values()][::-1])
