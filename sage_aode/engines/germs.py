r"""
Newton's iteration for power series solutions.

Let the equation for `y` have order `n` and vanishing order `m`. Then the coefficient of
`x^{\tau + m}` in it determines that of `x^{\tau + n}` in `y`; we call `\tau` the time. If the
solution is known before time `\tau`, the equation linearized at that truncation is exact before
time `2\tau - m`. The linear equation is solved by divide and conquer, so the whole expansion
costs `O(\log N)` products of series of each length. The same holds with `m = 0` for a system
whose Jacobian by the highest derivatives is regular at the point.
"""

from __future__ import annotations

import logging
from collections.abc import Sequence
from dataclasses import replace
from math import perm

from sage.rings.rational_field import QQ

from sage_aode.algebra.linear import kernel
from sage_aode.algebra.polynomials import Element, Polynomial, Univariate
from sage_aode.algebra.series.truncated import product, shift
from sage_aode.control import report
from sage_aode.differential.conditions import Jet
from sage_aode.engines.blocks import solved_block
from sage_aode.engines.compositions import Composition

logger = logging.getLogger(__name__)

_BLOCK = 48  # times

Operator = dict[tuple[int, int], Univariate]


class Germ(Composition):
    """A truncated solution, which can be extended."""

    def extended(
        self, equations: Sequence[Polynomial], leaders: Sequence[Jet], m: int, start: int, stop: int
    ) -> Germ:
        """Return the germ with the coefficients for the times from ``start`` to before ``stop``.

        The earlier ones must be correct, the later ones zero, and no time may be a resonance.
        """
        germ = self
        stops = []
        while stop > start:
            stops.append(stop)
            stop = (stop + m + 1) // 2
        for stop in reversed(stops):
            report(logger, "power series: %d of %d terms", start, stops[0])
            germ, start = _Step(germ, equations, leaders, m, start, stop).result(), stop
        return germ


class _Step:
    """One step of the iteration."""

    def __init__(
        self,
        germ: Germ,
        equations: Sequence[Polynomial],
        leaders: Sequence[Jet],
        m: int,
        start: int,
        stop: int,
    ) -> None:
        self.germ, self.start, self.stop = germ, start, stop
        self.leaders = leaders
        self.residuals = [germ.value(f, stop + m) >> start + m for f in equations]
        index = {u: r for r, (u, _) in enumerate(self.leaders)}
        # operators[s][r, i] multiplies the i-th derivative of correction r, both counted in time.
        self.operators: list[Operator] = []
        self._short: dict[int, list[Operator]] = {}
        for f in equations:
            self.operators.append({})
            for u, i in germ.jets_in(f):
                if u in index:
                    delay = self.leaders[index[u]][1] - i - m
                    a = germ.partial(f, (u, i), max(stop - start - delay, 0))
                    self.operators[-1][index[u], i] = shift(a, delay)

    def result(self) -> Germ:
        series = dict(self.germ.series)
        for (u, n), delta in zip(self.leaders, self._solve(self.start, self.stop, self.residuals)):
            series[u] += delta << self.start + n
        return replace(self.germ, series=series)

    def _truncated(self, length: int) -> list[Operator]:
        """Return short operators, whose common denominators are much smaller."""
        if length not in self._short:
            self._short[length] = [
                {key: a.truncate(length) for key, a in operator.items()}
                for operator in self.operators
            ]
        return self._short[length]

    def _solve(
        self, start: int, stop: int, residuals: Sequence[Univariate]
    ) -> Sequence[Univariate]:
        if not any(residuals):
            return residuals
        if stop - start <= _BLOCK and self.germ.field.parent is QQ:
            powers = [start + n for _, n in self.leaders]
            return solved_block(self._truncated(stop - start), residuals, powers, stop - start)
        if stop - start == 1:
            return self._at_time(start, residuals)
        half, length = (stop - start) // 2, stop - start
        early = self._solve(start, start + half, [f.truncate(half) for f in residuals])
        later = []
        for residual, operator in zip(residuals, self._truncated(length)):
            residual >>= half
            for (r, i), a in operator.items():
                if a.degree() > 0:  # a constant acts at one time only
                    offset = start + self.leaders[r][1]
                    delta = (early[r] << offset).derivative(i) >> offset - i if i else early[r]
                    residual += product(a.truncate(half), delta, length) >> half
                    residual += product(a >> half, delta, length - half)  # two take less memory
            later.append(residual)
        return [a + (b << half) for a, b in zip(early, self._solve(start + half, stop, later))]

    def _at_time(self, time: int, residuals: Sequence[Univariate]) -> list[Univariate]:
        field, size = self.germ.field, len(residuals)
        rows = [[field.parent.zero()] * size + [residual[0]] for residual in residuals]
        for row, operator in zip(rows, self._truncated(1)):
            for (r, i), a in operator.items():
                row[r] += a[0] * perm(time + self.leaders[r][1], i)
        if any(any(row[s + 1 : size]) for s, row in enumerate(rows)):
            return [field.line([c]) for c in kernel(field.parent, rows, size + 1)[0][:size]]
        found: list[Element] = []
        for s, row in enumerate(rows):
            found.append(-sum((a * c for a, c in zip(row, found)), row[size]) / row[s])
        return [field.line([c]) for c in found]
