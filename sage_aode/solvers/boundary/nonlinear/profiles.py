r"""
Solutions of which a power, an exponential or a tangent is a rational function `w(t)`.

That function of the unknown is the *chart*. It has one value at each point, so each condition on
the solution is a polynomial equation for `t`, whatever branch the solution is on. The coordinate is
`t = C e^{\lambda x}`, or at a degenerate equilibrium `t = x + c`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, reduce
from math import gcd
from typing import Literal, NamedTuple

from sage.rings.rational_field import QQ

from sage_aode.engines.equations import Equation
from sage_aode.errors import Undefined
from sage_aode.formulas.calculus import Derivation, derivative, substituted
from sage_aode.formulas.division import common_divisor, in_lowest_terms, quo_rem
from sage_aode.formulas.elements import Function
from sage_aode.solvers.boundary.nonlinear import series
from sage_aode.solvers.boundary.nonlinear.reals import Reals, squarefree, without_zero
from sage_aode.solvers.boundary.nonlinear.series import Scalar, Series, Taylor

_DEGREE = 4  # of the rational functions that are sought; it is that of sech^4
_NEAR = QQ((1, 2**40))  # a value of `t` at which the inverse of a chart has its branch at zero


class Chart(NamedTuple):
    r"""The function `u^k`, `e^{k u}` or `\tan k u` of `u = y - base`."""

    kind: Literal["power", "exp", "tan"]
    base: Function
    k: Function

    @property
    def exponent(self) -> int:
        """The exponent of a power."""
        return int(self.k.number() or 0)

    def value(self, y: Function) -> tuple[Function, Function]:
        """Return the numerator and the denominator at a constant."""
        tower, u = y.tower, y - self.base
        if self.kind == "tan":
            return tower.circle(self.k * u)
        return u**self.exponent if self.kind == "power" else tower.exp(self.k * u), tower(1)

    def branch_signs(self, y: Function, reals: Reals) -> list[Function]:
        """Return the constants whose signs tell on which branch of the inverse a real value is."""
        u = y - self.base
        if self.kind == "tan":
            quarters = 2 * self.k * u / reals.pi()
            n = reals.ball(quarters).real().mid().floor()
            return [quarters - n, quarters - n - 1]
        return [u] if self.kind == "power" and self.exponent % 2 == 0 else []

    def inverse(self, w: Function) -> Function:
        """Return the unknown, on the principal branch."""
        tower = w.tower
        if self.kind == "power":
            return self.base + tower.root(w, QQ((1, self.exponent)))
        return self.base + tower.function("log" if self.kind == "exp" else "atan", w) / self.k

    def series(self, level: Function, u: Series, scalar: Callable[[Function], Scalar]) -> Series:
        """Return its series, from that of the deviation from a level."""
        if self.kind != "power":
            return (series.exponential if self.kind == "exp" else series.tangent)(u, scalar(self.k))
        start = scalar(level - self.base)
        return reduce(series.product, [lambda k: u(k) if k else start] * self.exponent)


@dataclass(frozen=True)
class Profile:
    r"""
    The translates of a solution whose ``chart`` is ``top/bottom``, in lowest terms in ``t``.

    Without a ``rate`` `\lambda` the coordinate is `x + c`. The ``sign`` of `y - base` beside the
    equilibrium chooses a real root; it is ``None`` if it is that of `t`.
    """

    chart: Chart
    top: Function
    bottom: Function
    t: Function
    rate: Function | None
    sign: int | None = None

    @cached_property
    def slope(self) -> Derivation:
        """The derivative by `x`."""
        return Derivation({self.t: 1 if self.rate is None else self.rate * self.t})

    def solves(self, equation: Equation) -> bool:
        """Tell whether this is a solution, exactly."""
        w = self.top / self.bottom
        sign = self.sign if self.chart.kind == "power" and self.sign else 1
        with suppress(Undefined):
            u = self.chart.inverse(w * sign**self.chart.exponent) - self.chart.base
            values = [self.chart.base + sign * u]
            for _ in range(equation.order):
                values.append(self.slope(values[-1]))
            return not substituted(equation.f, dict(zip(equation.jets(), values)))
        return False

    def perfect_power(self) -> tuple[Function, Function]:
        """Return `r` and `s` with ``top`` equal to `r^k s`, where `s^{1/k}` branches at each zero.

        The zero of an exponential coordinate is left in `s`.
        """
        t, n, outer, inner = self.t, self.chart.exponent, self.t.tower(1), self.top
        while True:
            common = f = inner if self.rate is None else without_zero(inner, t)
            for _ in range(n - 1):
                f = derivative(f, t)
                common = common_divisor(common, f, t)
            if common.degree(t) <= 0:
                return outer, inner
            factor = squarefree(common, t)
            outer, inner = outer * factor, quo_rem(inner, factor**n, t)[0]

    def singularities(self) -> list[Function]:
        """Return polynomials at whose real roots the solution is not analytic."""
        if self.chart.kind == "tan":
            return []
        return [self.bottom, self.top if self.chart.kind == "exp" else self.perfect_power()[1]]

    def reaches(self, y: Function, reals: Reals) -> bool:
        """Tell whether the chart has the value for a limit where `t` is infinite."""
        degree = max(f.degree(self.t) for f in (self.top, self.bottom))
        top, bottom = (
            f.coefficients(self.t)[-1] if f.degree(self.t) == degree else 0
            for f in (self.top, self.bottom)
        )
        above, below = self.chart.value(y)
        return reals.vanishes(top * below - bottom * above)

    def condition(self, row: dict[int, Function], value: Function) -> Function | None:
        """Return a polynomial that vanishes where a combination of derivatives has a value."""
        chart, w, tower = self.chart, self.top / self.bottom, self.t.tower
        if chart.kind == "power":  # each derivative is a rational multiple of y - base
            ratios, growth = [tower(1)], self.slope(w) / (chart.k * w)
            for _ in range(max(row)):
                ratios.append(self.slope(ratios[-1]) + growth * ratios[-1])
            ratio = tower.total(c * ratios[order] for order, c in row.items())
            f = w * ratio**chart.exponent - (value - row.get(0, 0) * chart.base) ** chart.exponent
        elif 0 not in row:
            slopes = [self.slope(w) / (chart.k * (w if chart.kind == "exp" else 1 + w**2))]
            for _ in range(max(row) - 1):
                slopes.append(self.slope(slopes[-1]))
            f = tower.total(c * slopes[order - 1] for order, c in row.items()) - value
        elif len(row) == 1:
            above, below = chart.value(value / row[0])
            f = self.top * below - self.bottom * above
        else:
            return None
        return in_lowest_terms(f, self.t)[0] or None


def _charts(taylor: Taylor) -> Iterator[tuple[Chart, int]]:
    """Yield the charts that suit an equation, each with the gcd of the exponents in its series."""
    y, level = taylor.equation.y, taylor.level
    tower = y.tower
    functions = [g for g in taylor.equation.f.over(y) if g.kind in ("exp", "sin", "cos")]
    for kind, argument in dict.fromkeys((g.kind == "exp", g.arguments[0]) for g in functions):
        k = derivative(argument, y)
        if kind:
            yield from ((Chart("exp", level, k / n), 1) for n in (2, 1))
        else:
            yield from ((Chart("tan", level, k / n), 1) for n in (4, 2, 1))
    if not functions:
        yield Chart("power", tower.zero(), tower(1)), 1
        for n in range(2, max(taylor.degree(), 2) + 1):
            yield Chart("power", level, tower(n)), gcd(n, taylor.stride())
            if level:
                yield Chart("power", tower.zero(), tower(n)), 1


def _every(step: int, w: Series) -> Series:
    return lambda k: w(step * k)


def exponential_profile(taylor: Taylor, rate: Function, reals: Reals) -> Profile | None:
    r"""
    Return the solutions that leave an equilibrium at a rate, if they are rational in some chart.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y' = y - y^3, y(-infinity) = 0, y(infinity) = 1").solve()[0]
        y = 1/sqrt(1 + exp(-2*(x + c)))
        for all c
    """
    tower, level = rate.tower, taylor.level
    t = tower.variable("t__")
    tower.place(t, reals.field(_NEAR))
    balls, exact = (series.deviation(taylor, rate, scalar) for scalar in (reals.ball, tower))
    for chart, step in _charts(taylor):
        enclosure = _every(step, chart.series(level, balls, reals.ball))
        w = _every(step, chart.series(level, exact, tower))
        for degree in range(1, _DEGREE + 1):
            if not series.may_be_rational(enclosure, degree):
                continue
            if (fraction := series.pade_approximant(w, degree, t**step)) is not None:
                is_root = chart.kind == "power" and chart.exponent > 1
                sign = reals.sign(level) if is_root and chart.base != level else None
                profile = Profile(chart, *fraction, t, rate, sign)
                if profile.solves(taylor.equation):
                    return profile
    return None
