r"""
A polynomial as the power of a sum, plus a constant.

Factoring misses such a power if the relation of a radical has reduced it, as in
`(x + \sqrt 2)^2 = x^2 + 2 \sqrt 2 x + 2`. Its highest coefficients give the sum.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from sage.rings.integer_ring import ZZ

from sage_aode.formulas.calculus import replaced
from sage_aode.formulas.customary.exponential_sums import OneExponential
from sage_aode.formulas.division import exact_root
from sage_aode.formulas.elements import Function, Generator
from sage_aode.formulas.monomials import is_monomial
from sage_aode.formulas.products import angles
from sage_aode.formulas.radicals import is_negative
from sage_aode.formulas.rewriting import harmonics

_DEGREE = 16  # of a polynomial that is tested


class CompletedPower(NamedTuple):
    """The element ``factor`` times ``base`` to the power ``n``, plus a constant ``rest``."""

    factor: Function
    base: Function
    n: int
    rest: Function

    def scaled(self, k: Function) -> CompletedPower:
        """Return the same with a multiple of the base."""
        return self._replace(factor=self.factor / k**self.n, base=self.base * k)


def _root_up_to_sign(f: Function, n: int) -> Function | None:
    """Return an `n`-th root of an element or of its opposite, if that needs no radical."""
    return exact_root(f, n) or exact_root(-f, n)


def _approximate_root(f: Function, t: Function, n: int) -> Function:
    """Return the monic polynomial whose `n`-th power has the most terms in common with ``f``."""
    m = f.degree(t) // n
    root = t**m
    for k in reversed(range(m)):
        row = (f - root**n).coefficients(t)
        if len(row) > (n - 1) * m + k:
            root += row[(n - 1) * m + k] * t**k / n
    return root


def _scalings(power: CompletedPower, t: Function) -> Iterator[CompletedPower]:
    """Yield a power with a monic base, and with its factor inside if that needs no radical."""
    low = power.base.coefficients(t)[0]
    if power.n % 2 == 0 and is_negative(low):
        power, low = power.scaled(t.tower(-1)), -low
    yield power
    if (root := _root_up_to_sign(power.factor, power.n)) is not None:
        yield power.scaled(root)
    elif low and not low.variables:
        root = _root_up_to_sign(power.factor * low**power.n, power.n)
        if root is not None:
            yield power.scaled(root / low)


def _in_generator(f: Function, t: Function) -> Iterator[CompletedPower]:
    if f.denominator().variables or not 2 <= (degree := f.degree(t)) <= _DEGREE:
        return
    constant, *_, lead = f.coefficients(t)
    exponents = reversed(ZZ(degree).divisors()[1:]) if f.algebraic() else [degree]
    for n in map(int, exponents if not lead.variables else ()):
        base = _approximate_root(f / lead, t, n)
        rest = f - lead * base**n
        if not is_monomial(base) and not rest.variables and rest.weight() <= constant.weight():
            yield from _scalings(CompletedPower(lead, base, n, rest), t)
            return


def _in_radical(f: Function, g: Generator) -> Iterator[CompletedPower]:
    """Take the root of a linear function as the variable."""
    tower, (radicand,) = f.tower, g.arguments
    x = tower.of(min(g.variables))
    if radicand.variables != x.variables or not radicand.is_polynomial_in(x):
        return
    if len(row := radicand.coefficients(x)) == 2:
        t = tower.spare("t", [f])
        in_t = replaced(f, {x: (t**g.degree - row[0]) / row[1], tower.of(g): t})
        for power in _in_generator(in_t, t):
            yield power._replace(base=replaced(power.base, {t: tower.of(g)}))


def _in_angle(f: Function, angle: Function) -> Iterator[CompletedPower]:
    r"""Yield `a + b \cos 2u + c \sin 2u` as `(a + b) (\cos u + k \sin u)^2`, if it is that."""
    tower, terms = f.tower, harmonics(f, angle)
    for n in (1, 2):
        keys = ("cos", 0), ("cos", n), ("sin", n)
        if terms.keys() != set(keys):
            continue
        a, b, c = (terms[key] for key in keys)
        if a * a == b * b + c * c and not (a + b).variables:
            sine, cosine = (tower.applied(name, angle * n / 2) for name in ("sin", "cos"))
            yield CompletedPower(a + b, cosine + c / (a + b) * sine, 2, tower.zero())


def completed_powers(f: Function) -> Iterator[CompletedPower]:
    r"""
    Yield a polynomial in an angle, an exponential, a radical or its last function as such a power.

    EXAMPLES::

        sage: from sage_aode.formulas.elementary import Elementary
        sage: from sage_aode.formulas.customary.powers import completed_powers
        sage: T = Elementary(QQ); x = T.variable("x"); base = x + T.sqrt(2)
        sage: next(completed_powers(5*base^3 + 1)) == (5, base, 3, 1)
        True
    """
    tower = f.tower
    for angle in angles(f):
        yield from _in_angle(f, angle)
    if (one := OneExponential.of(f)) is not None:
        for sign in (1, -1):
            for power in _in_generator(replaced(one.form, {one.t: one.t**sign}), one.t):
                exponential = tower.applied("exp", one.u) ** sign
                yield power._replace(base=replaced(power.base, {one.t: exponential}))
    elif roots := [g for g in f.algebraic() if g.kind == "root" and g.variables]:
        yield from _in_radical(f, roots[-1])
    elif moving := [g for g in f.generators if g.variables and not g.degree]:
        yield from _in_generator(f, tower.of(moving[-1]))
