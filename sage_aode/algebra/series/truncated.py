r"""
Truncated power series, held as univariate polynomials so that FLINT multiplies them.

The searches modulo a prime take most of the exponentials and logarithms. There Sage's own, of a
``PowerSeries``, take 7 and 3 times as long at 3,000 terms. Its sine is 8 times slower than ours at
150 terms over a quadratic field.
"""

from __future__ import annotations

from collections.abc import Sequence

from sage_aode.algebra.polynomials import Element, Univariate
from sage_aode.control import checkpoint


def product(f: Univariate, g: Univariate, precision: int) -> Univariate:
    """Return ``f*g`` truncated at ``precision``."""
    if precision <= 0:
        return f.parent().zero()
    checkpoint()
    f, g = (h.truncate(precision) if h.degree() >= precision else h for h in (f, g))
    return f._mul_trunc_(g, precision)


def shift(f: Univariate, places: int) -> Univariate:
    """Return ``f`` times a power of the variable; over ``QQ``, ``f.shift`` would leave FLINT."""
    return f << places if places >= 0 else f >> -places


def inverse(f: Univariate, precision: int) -> Univariate:
    """Return ``1/f`` truncated at ``precision``; the constant term must not vanish."""
    return f.truncate(precision).inverse_series_trunc(precision)


def compose(coefficients: Sequence[Element], g: Univariate, precision: int) -> Univariate:
    """Return the sum of ``coefficients[i] * g^i`` truncated at ``precision``."""
    result = g.parent().zero()
    for coefficient in reversed(coefficients):
        result = product(result, g, precision) + coefficient
    return result.truncate(precision)


def doubling(known: int, precision: int) -> list[int]:
    """Return the precisions through which Newton's iteration goes, in increasing order."""
    steps = []
    while precision > known:
        steps.append(precision)
        precision = (precision + 1) // 2
    return steps[::-1]


def simple_root(rows: Sequence[Univariate], start: Element, precision: int) -> Univariate:
    r"""
    Return the series root of `\sum_i` ``rows[i]`` `Y^i` whose constant term is a simple root.

    EXAMPLES::

        sage: from sage_aode.algebra.series.truncated import simple_root
        sage: R.<t> = QQ[]
        sage: simple_root([-1 - t, R(0), R(1)], QQ(1), 3)
        -1/8*t^2 + 1/2*t + 1
    """
    root, known = rows[0].parent()(start), 1
    slopes = [i * row for i, row in enumerate(rows)][1:]
    for n in doubling(1, precision):
        residual = compose([row.truncate(n) for row in rows], root, n) >> known
        slope = compose([row.truncate(n - known) for row in slopes], root, n - known)
        root -= product(residual, inverse(slope, n - known), n - known) << known
        known = n
    return root


def unit_power(f: Univariate, exponent: Element, precision: int) -> Univariate:
    """Return ``f^exponent`` for a series with constant term one and a rational exponent."""
    given, result = f.list(), [f.base_ring().one()]
    for k in range(1, precision):
        steps = range(1, min(k, len(given) - 1) + 1)
        total = sum(((exponent + 1) * j - k) * given[j] * result[k - j] for j in steps if given[j])
        result.append(f.base_ring()(total) / k)
    return f.parent()(result)


def logarithm(f: Univariate, precision: int) -> Univariate:
    """Return the logarithm of ``f`` over its constant term, which must not vanish."""
    return product(f.derivative(), inverse(f, precision), precision - 1).integral()


def exponential(f: Univariate, precision: int) -> Univariate:
    """Return the exponential of ``f`` without its constant term."""
    result, f = f.parent().one(), f - f[0]
    for n in doubling(1, precision):
        result += product(result, f - logarithm(result, n), n)
    return result


def sine_and_cosine(f: Univariate, precision: int) -> tuple[Univariate, Univariate]:
    r"""
    Return both functions of ``f`` without its constant term, by the tangent of half of it.

    EXAMPLES::

        sage: from sage_aode.algebra.series.truncated import sine_and_cosine
        sage: sine_and_cosine(QQ["t"].gen(), 5)
        (-1/6*t^3 + t, 1/24*t^4 - 1/2*t^2 + 1)
    """
    tangent, half = f.parent().zero(), (f - f[0]) / 2
    for n in doubling(1, precision):
        secant = 1 + product(tangent, tangent, n)
        angle = product(tangent.derivative(), inverse(secant, n), n - 1).integral()
        tangent += product(secant, half - angle, n)
    double = 2 * inverse(1 + product(tangent, tangent, precision), precision)
    return product(tangent, double, precision), double - 1
