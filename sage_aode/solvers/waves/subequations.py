r"""
The first-order equations of the waves with given poles.

A wave with `m` poles in a period, counted with order, solves `y'^m + \sum a_{jk} y^j y'^k = 0`. At
a pole of order `p` there are `p` branches with `y' \sim y^{1 + 1/p}`, and where `y` grows at an end
of the period, `y'` is at most of the size of `y`. That bounds `j` for each `k`. The equation must
vanish on the Laurent series at the poles, which is linear in the `a_{jk}` and determines them. This
is the method of R. Conte and M. Musette, *Elliptic general analytic solutions*.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate
from math import ceil, floor

from sage.rings.rational_field import QQ

from sage_aode.algebra.polynomials import Element, Polynomial, Terms, convert, terms_of
from sage_aode.algebra.series import inverse, product
from sage_aode.control import checkpoint
from sage_aode.differential.jets import jet_name, jets_in
from sage_aode.differential.reduction import differential_remainder
from sage_aode.solvers.local.cases import Case, on_pieces
from sage_aode.solvers.local.linear import unique_solutions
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
        m, self.slope = sum(orders) + growth, 1 + QQ((1, min(orders)))  # the weight of y'
        spare = _SPARE + 2 * m * growth // len(orders)
        self.depth = m * self.slope + QQ((spare + 1, min(orders)))  # in weight, of what is known

    def _length(self, p: int) -> int:
        """Return the number of terms that are needed at a pole."""
        return int(ceil(p * self.depth))

    def _series(self, case: Case, i: int) -> Iterator[Case]:
        """Yield the cases with the series at the poles from one on, each in a row of its own."""
        if i == len(self.orders):
            yield case
            return
        p, y = self.orders[i], self.unknown
        expansion = Expansion(self.equation, y, self._length(p) - p, self.doubts)

        def work(piece: Case) -> list[Case]:
            return [piece] * _is_new([piece.terms[f"S{k}__"] for k in range(i + 1)], piece, p)

        for pole in expansion.poles(case, p):
            terms = {(f"S{i}__" if u == y else u): s for u, s in pole.case.terms.items()}
            for pieces in on_pieces(replace(pole.case, terms=terms), work, self.doubts):
                for piece in pieces:
                    yield from self._series(piece, i + 1)

    def _factor(self, case: Case, i: int) -> Terms:
        """Return the monic polynomial in `y'` of the branches at a pole, by falling powers of `y`."""
        p, line, length = self.orders[i], case.field.line, self._length(self.orders[i])
        terms = {int(e + p): c for e, c in case.terms[f"S{i}__"].items() if e + p < length}
        scale = case.inverse(terms[0])
        y = line({k: c * scale for k, c in terms.items()})  # both are scaled to begin with 1
        slope, reciprocal = line([(p - k) * c / p for k, c in enumerate(y)]), inverse(y, length)
        slopes = [*accumulate([slope] * p, lambda f, g: product(f, g, length), initial=line(1))]
        found, rest, powers = {(p, 0): case.field.parent.one()}, slopes[p], {0: line(1)}
        for depth in range(length):
            if c := rest[depth]:
                k = -depth % p
                j = p + 1 - k - (depth + k) // p
                for n in range(0, j, 1 if j > 0 else -1):
                    if (m := n + (1 if j > 0 else -1)) not in powers:
                        powers[m] = product(powers[n], y if j > 0 else reciprocal, length - depth)
                rest -= c * product(powers[j], slopes[k], length - depth) << depth
                found[k, j] = -c * (-p) ** (p - k) * scale ** (j + k - p)
        return found

    def _cut(self, terms: Iterable[tuple[tuple[int, int], Element]], degree: int) -> Terms:
        """Return a sum without the terms that are not known, given its degree in `y'`."""
        found: Terms = {}
        for (k, j), c in terms:
            found[k, j] = found.get((k, j), 0) + c
        return {e: c for e, c in found.items() if c and self._is_known(*e, degree)}

    def _is_known(self, k: int, j: int, degree: int) -> bool:
        return bool((degree - k) * self.slope - j < self.depth)

    def _times(self, f: Terms, g: Terms, degree: int) -> Terms:
        checkpoint()
        pairs = (((k + m, j + n), a, b) for (k, j), a in f.items() for (m, n), b in g.items())
        return self._cut(((e, a * b) for e, a, b in pairs if self._is_known(*e, degree)), degree)

    def _equations(self, case: Case) -> list[Polynomial]:
        """Return the coefficients of the remainder by the factors of all poles."""
        one, n, m = case.field.parent.one(), 0, self.monomials[-1][0]
        divisor: Terms = {(0, 0): one}
        for i, p in enumerate(self.orders):
            divisor = self._times(divisor, self._factor(case, i), n := n + p)
        powers: list[Terms] = [{(0, 0): one}]
        for degree in range(1, m + 1):
            power = {(k + 1, j): c for (k, j), c in powers[-1].items()}
            top = {(0, j): -c for (k, j), c in power.items() if k == n}
            powers.append(self._cut([*power.items(), *self._times(top, divisor, degree).items()], degree))
        rows: dict[tuple[int, int], Terms] = {}
        for i, (k, j) in enumerate(self.monomials):
            unknown = tuple(int(i == place) for place in range(len(self.names)))
            for (row, shift), c in powers[k].items():
                if self._is_known(row, j + shift, m):
                    rows.setdefault((row, j + shift), {})[unknown] = c
        ordered = sorted(rows, key=lambda e: -e[0] * self.slope - e[1])
        return [convert(case.field.fraction(rows[e], self.names)[0], case.ring(*self.names)) for e in ordered]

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
        """Yield the values of the constants with such an equation, in the row ``CURVE``."""
        for case in self._series(start, 0):
            for piece in unique_solutions(case, self.names, self._equations, CURVE, self.doubts):
                values = [*map(piece.terms[CURVE].get, self.names), piece.field.parent.one()]
                curve = replace(piece, terms={CURVE: dict(zip(self.monomials, values))})
                for found in curve.where(self._remainder(curve)):
                    yield found.parametrized_by([*found.terms[CURVE].values()][::-1])
