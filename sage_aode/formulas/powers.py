r"""
A polynomial as the power of a sum, plus a constant.

Factoring misses such a power if the relation of a radical has reduced it, as in
`(x + \sqrt 2)^2 = x^2 + 2 \sqrt 2 x + 2`. Its two highest coefficients give the sum.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from sage_aode.formulas.calculus import replaced
from sage_aode.formulas.elements import Function
from sage_aode.formulas.exponential_sums import OneExponential
from sage_aode.formulas.radicals import is_negative


class CompletedPower(NamedTuple):
    """The element ``factor`` times ``base`` to the power ``n``, plus a constant ``rest``."""

    factor: Function
    base: Function
    n: int
    rest: Function

    def scaled(self, k: Function) -> CompletedPower:
        """Return the same with a multiple of the base."""
        return self._replace(factor=self.factor / k**self.n, base=self.base * k)


def _exact_root(f: Function, n: int) -> Function | None:
    """Return an `n`-th root of an element or of its opposite, if that needs no radical."""
    unit = f.tower(f.unit()).number()
    if unit is None or not abs(unit).is_nth_power(n) or any(e % n for _, e in f.factors):
        return None
    sign = unit.sign() if n % 2 else 1
    return f.tower.product((g, e // n) for g, e in f.factors) * (sign * abs(unit).nth_root(n))


def _in_generator(f: Function, t: Function) -> Iterator[CompletedPower]:
    if f.denominator().variables:
        return
    n, row = f.degree(t), f.coefficients(t)
    if n < 2 or row[-1].variables or not row[-2]:
        return
    shift = row[-2] / (n * row[-1])
    rest = f - row[-1] * (t + shift) ** n
    if rest.variables or rest.weight() > row[0].weight():
        return
    power = CompletedPower(row[-1], t + shift, n, rest)
    if n % 2 == 0 and is_negative(shift):
        power = power.scaled(f.tower(-1))
    yield power
    if (root := _exact_root(power.factor, n)) is not None:
        yield power.scaled(root)
    elif not shift.variables and (root := _exact_root(row[-1] * shift**n, n)) is not None:
        yield power.scaled(root / power.base.coefficients(t)[0])


def completed_powers(f: Function) -> Iterator[CompletedPower]:
    r"""
    Yield a polynomial in one exponential, or else in its last function, as such a power.

    EXAMPLES::

        sage: from sage_aode.formulas.elementary import Elementary
        sage: from sage_aode.formulas.powers import completed_powers
        sage: T = Elementary(QQ); x = T.variable("x"); base = x + T.sqrt(2)
        sage: next(completed_powers(5*base^3 + 1)) == (5, base, 3, 1)
        True
    """
    tower = f.tower
    if (one := OneExponential.of(f)) is not None:
        for sign in (1, -1):
            for power in _in_generator(replaced(one.form, {one.t: one.t**sign}), one.t):
                exponential = tower.applied("exp", one.u) ** sign
                yield power._replace(base=replaced(power.base, {one.t: exponential}))
    elif moving := [g for g in f.generators if g.variables and not g.degree]:
        yield from _in_generator(f, tower.of(moving[-1]))
