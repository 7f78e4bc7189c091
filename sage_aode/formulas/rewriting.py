r"""
An element by other functions: one logarithm for several, or a tangent for a sine and a cosine.

Terms `c n_i \log u_i` with integers `n_i` are `c \log \prod u_i^{n_i}`. A rational function of
`\sin u` and `\cos u` is rational in `\tan(u/2)`, and in `\tan u` if it has the period `\pi`.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from math import gcd
from typing import NamedTuple

from sage.rings.rational_field import QQ

from sage_aode.algebra.polynomials import Element
from sage_aode.formulas.calculus import replaced
from sage_aode.formulas.elements import Function, Generator
from sage_aode.formulas.monomials import is_monomial
from sage_aode.formulas.radicals import is_negative

Harmonics = dict[tuple[str, int], Function]

# The largest exponents under a joined logarithm. A tower expands the power of a sum, whose terms
# grow with the exponent; that of a monomial only adds to the degree.
_POWER_OF_SUM, _POWER_OF_MONOMIAL = 24, 96


class LogGroup(NamedTuple):
    r"""
    The terms `c \sum n_i \log u_i`, with the coprime integers `n_i` as ``exponents``.

    The ``argument`` is `\prod u_i^{n_i}`, or 1 if the exponents are too large for that.
    """

    coefficient: Function
    argument: Function
    exponents: dict[Generator, int]

    def total(self) -> Function:
        """Return the sum of the terms."""
        tower = self.coefficient.tower
        return self.coefficient * tower.total(tower.of(g) * n for g, n in self.exponents.items())


def _log_group(coefficient: Function, ratios: dict[Generator, Element]) -> LogGroup:
    tower = coefficient.tower
    unit = reduce(lambda a, b: a.gcd(b), ratios.values())
    exponents = {g: int(q / unit) for g, q in ratios.items()}
    powers = [(g.arguments[0], n) for g, n in exponents.items()]
    fits = all(
        abs(n) <= (_POWER_OF_MONOMIAL if is_monomial(u) else _POWER_OF_SUM) for u, n in powers
    )
    return LogGroup(coefficient * unit, tower.product(powers) if fits else tower(1), exponents)


def log_groups(f: Function, logs: Sequence[Generator] = ()) -> list[LogGroup]:
    r"""
    Return the terms of ``f`` that are linear in ``logs``, by default in all logarithms that vary.

    The coefficients in one group have rational ratios.

    EXAMPLES::

        sage: from sage_aode.formulas.elementary import Elementary
        sage: from sage_aode.formulas.rewriting import log_groups
        sage: T = Elementary(QQ); x = T.variable("x")
        sage: (group,) = log_groups(x*T.log(x)/2 - x*T.log(x + 1))
        sage: group.coefficient == x/2, group.argument == x/(x + 1)^2
        (True, True)
    """
    if not logs:
        logs = [g for g in f.generators if g.kind == "log" and g.variables]
    logs = [g for g in logs if not f.bottom.degree(g.variable)]
    ratios: dict[Function, dict[Generator, Element]] = {}  # to the first coefficient of a group
    for exponents, c in sorted(f.terms(logs).items(), reverse=True):
        if sum(exponents) == 1:
            first = next((first for first in ratios if (c / first).number()), c)
            ratios.setdefault(first, {})[logs[exponents.index(1)]] = (c / first).number()
    return [_log_group(first, row) for first, row in ratios.items()]


def circle_by_tangent(t: Function) -> tuple[Function, Function]:
    """Return the sine and the cosine of an angle whose tangent is ``t``."""
    secant = t.tower.sqrt(1 + t * t)
    return t / secant, ~secant


def circle_by_half_tangent(t: Function) -> tuple[Function, Function]:
    """Return the sine and the cosine of an angle whose half has the tangent ``t``."""
    return 2 * t / (1 + t * t), (1 - t * t) / (1 + t * t)


def by_tangent(f: Function, angle: Function) -> Iterator[tuple[Function, Function]]:
    """Yield the tangent of an angle and of its half, each with ``f`` if that is rational in it."""
    tower = f.tower
    circle = sine, cosine = tower.applied("sin", angle), tower.applied("cos", angle)
    if replaced(f, {sine: -sine, cosine: -cosine}) == f:
        t = tower.applied("tan", angle)
        yield t, replaced(f, dict(zip(circle, circle_by_tangent(t))))
    t = tower.applied("tan", angle / 2)
    yield t, replaced(f, dict(zip(circle, circle_by_half_tangent(t))))


def _positive_after_zero(f: Function, t: Function) -> Function:
    """Return a polynomial or its opposite: the one whose lowest term in ``t`` is positive."""
    lowest = next(c for c in f.coefficients(t) if c)
    return -f if is_negative(lowest) else f


def circular_logarithm(f: Function, angle: Function) -> Function:
    """Return the logarithm of a rational function of a sine and a cosine, up to a constant.

    Its argument is no power of another such function, and is positive at small positive angles.
    """
    tower = f.tower
    sine, cosine = tower.applied("sin", angle), tower.applied("cos", angle)
    with tower.without_reuse():
        *_, (t, form) = by_tangent(f, angle)
    powers = [(_positive_after_zero(g, t), e) for g, e in form.factors if g.degree(t)]
    n = gcd(*(e for _, e in powers))
    root = tower.product((g, e // n) for g, e in powers)
    half_tangent = {t: sine / (1 + cosine)}
    argument, inverse = replaced(root, half_tangent), replaced(~root, half_tangent)
    has_pole_at_zero = not root.denominator().coefficients(t)[0]
    if argument.denominator().variables and (inverse.bottom == 1 or has_pole_at_zero):
        argument, n = inverse, -n
    if (unit := tower(argument.unit()).number()) is not None:
        argument /= abs(unit)
    return n * tower.log(argument)


def harmonics(f: Function, angle: Function) -> Harmonics:
    r"""
    Return the Fourier coefficients of a polynomial in the sine and the cosine of an angle.

    They stand under the function and the multiple of the angle. Any other element has none.

    EXAMPLES::

        sage: from sage_aode.formulas.elementary import Elementary
        sage: from sage_aode.formulas.rewriting import harmonics
        sage: T = Elementary(QQ); x = T.variable("x"); sine, _ = T.circle(x)
        sage: {key: c.number() for key, c in harmonics(4*sine^3, x).items()}
        {('sin', 1): 3, ('sin', 3): -1}
    """
    tower = f.tower
    circle = [tower.applied(name, angle).generator for name in ("sin", "cos")]
    if any(f.bottom.degree(g.variable) for g in circle):
        return {}
    found: Harmonics = {}
    z = QQ["z"].gen()
    for (j, k), c in f.terms(circle).items():
        # With z = exp(2 i u), the monomial is this polynomial over (2 i)^j 2^k exp(i (j + k) u).
        polynomial = (z - 1) ** j * (z + 1) ** k * QQ((-1) ** (j // 2)) / 2 ** (j + k)
        for m, a in enumerate(polynomial.list()):
            if (n := 2 * m - j - k) >= 0:
                key = "sin" if j % 2 else "cos", n
                found[key] = c * (2 * a if n else a) + found.get(key, 0)
    return {key: found[key] for key in sorted(found, key=lambda key: key[::-1]) if found[key]}
