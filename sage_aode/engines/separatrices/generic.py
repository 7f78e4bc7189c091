r"""
A solution with a free coefficient `c`, in polynomial arithmetic.

Its equation begins with `b\,(v + r u)` for a number `r`, since the derivative by `c` solves the
linearized equation. Let `d` be the common denominator of the equation over `b`. With `t = d^2 s`
and `u = d \tilde u` all coefficients are polynomials. The generator of the field counts as one
more variable, so a polynomial may be zero without looking so.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import islice

from sage.rings.laurent_series_ring import LaurentSeriesRing
from sage.rings.rational_field import QQ

from sage_aode.algebra.polynomials import Element, Polynomial, Terms, evaluate, terms_of
from sage_aode.algebra.series.guessing import Expansions, Support
from sage_aode.control import checkpoint
from sage_aode.curves.places import Series
from sage_aode.engines.separatrices.starts import LINEAR, Start, further_terms


class Generic:
    """A linear start whose last transcendental is free; ``provisos`` are assumed not to vanish."""

    def __init__(self, start: Start) -> None:
        self.start, self.field = start, (field := start.field)
        self.plain = field.numbers is QQ and len(field.names) == 1 and field.modulus is None
        self.ring = QQ[field.names] if self.plain else field.ring()  # the first is FLINT's
        unit = ~start.equation.get(LINEAR[1], field.parent.one())
        equation = {e: c * unit for e, c in start.equation.items()}
        cleared, self.d = self._cleared({**equation, **{(i,): c for i, c in start.known.items()}})
        self.equation = {
            e: field.as_rational(c) if e in LINEAR else cleared[e] * self.d ** (sum(e) + e[2] - 2)
            for e, c in equation.items()
        }
        self.first = min(start.known)
        self.known = {i: cleared[i,] * self.d ** (2 * (i - self.first)) for i in start.known}
        self.provisos = [self.flat(self.d)]

    def _entry(self, terms: Terms) -> Element:
        return self.ring({e[-1]: c for e, c in terms.items()} if self.plain else terms)

    def _cleared(self, terms: Terms) -> tuple[Terms, Element]:
        """Return the numerators of some elements over their common denominator."""
        top, bottom = self.field.fraction({(n,): c for n, c in enumerate(terms.values())}, ["N__"])
        groups: list[Terms] = [{} for _ in terms]
        for (n, *e), c in terms_of(top).items():
            groups[n][tuple(e)] = c
        denominator = self._entry({e[1:]: c for e, c in terms_of(bottom).items()})
        return dict(zip(terms, map(self._entry, groups))), denominator

    def flat(self, f: Element) -> Polynomial:
        """Return an element of ``ring`` as a flat polynomial."""
        return self.field.ring()({(0, k): c for k, c in f.dict().items()}) if self.plain else f

    def _is_zero(self, f: Element) -> bool:
        return not f or (self.field.modulus is not None and not self.field.element(f))

    def _series(self, precision: int) -> Series:
        """Return `y` in `s`, times `d^{1 - 2m}` if it begins with `t^m`."""
        ring, shift, zero = LaurentSeriesRing(self.ring, "S__"), self.start.shift, self.ring.zero()
        further = islice(further_terms(self.equation, zero), max(precision - shift - 1, 0))
        scale = self.d ** (2 * (shift - self.first) + 2)
        y = ring([zero, *(scale * c for c in further)]).shift(shift)
        return (y + sum(ring(c).shift(i) for i, c in self.known.items())).add_bigoh(precision)

    def _primitive(self, entries: Sequence[Element]) -> list[Element]:
        """Divide some polynomials by their gcd, which becomes a proviso."""
        checkpoint()
        content = reduce(lambda f, g: f if f.is_unit() else f.gcd(g), entries, self.ring.zero())
        if content.is_constant() or self._is_zero(content):
            return list(entries)
        self.provisos.append(self.flat(content))
        return [f // content for f in entries]

    def minors(self, monomials: Support, precision: int) -> Iterator[Polynomial]:
        """Yield nonzero maximal minors of the monomials' series, by Bareiss's elimination."""
        y, e = self._series(precision), self.start.ramification
        x = y.parent().one().shift(-e if self.start.at is None else e)
        rows = Expansions.of_powers(y, x, precision, monomials).rows(monomials)
        pivots: list[tuple[int, dict[int, Element]]] = []
        for given in zip(*map(self._primitive, zip(*rows))):
            row, last = dict(enumerate(self._primitive(given))), self.ring.one()
            for column, above in pivots:
                checkpoint()
                factor = row.pop(column)
                row = {n: (above[column] * f - factor * above[n]) // last for n, f in row.items()}
                last = above[column]
            by_size = sorted(row, key=lambda n: (row[n].degree(), n))
            if (column := next((n for n in by_size if not self._is_zero(row[n])), -1)) < 0:
                continue
            if len(row) == 1:
                yield self.flat(row[column])
            else:
                pivots.append((column, row))

    def _at_infinity(self, f: Terms, y: Series) -> Series:
        """Return a multiple of a polynomial in `y` and `x`, without leading zeros."""
        cleared, _ = self._cleared(self.start.extension.terms(f))
        weights = {(j, i): (2 * self.first - 1) * j - 2 * i for j, i in cleared}
        least = min(weights.values())
        terms = {e: c * self.d ** (weights[e] - least) for e, c in cleared.items()}
        value = evaluate(terms, [y, y.parent().one().shift(-1)], y.parent().zero())
        value = value.add_bigoh(y.prec())
        while value and self._is_zero(value[n := value.valuation()]):
            value -= value.parent()(value[n]).shift(n)
        return value

    def remainders(self, top: Terms, bottom: Terms, precision: int) -> Iterator[Polynomial]:
        """Yield nonzero multiples of the coefficients of a quotient at negative powers of `x`."""
        y = self._series(precision)
        above, below = self._at_infinity(top, y), self._at_infinity(bottom, y)
        if not (above and below):
            return
        m, n = above.valuation(), below.valuation()
        self.provisos.append(self.flat(lead := below[n]))
        found, powers = list[Element](), [self.ring.one()]
        for k in range(min(above.prec() - m, below.prec() - n)):
            checkpoint()
            earlier = (below[n + i] * powers[i - 1] * found[k - i] for i in range(1, k + 1))
            found.append(above[m + k] * powers[k] - sum(earlier))
            powers.append(powers[k] * lead)
            if m - n + k > 0 and not self._is_zero(found[k]):
                yield self.flat(found[k])
