r"""
Signs and real roots in a principal tower, with a record of what they assume of the parameters.
"""

from __future__ import annotations

from math import gcd, prod
from typing import NamedTuple

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from sage_aode.engines.asymptotics.constants import Constants, Unknown
from sage_aode.formulas.calculus import derivative
from sage_aode.formulas.division import common_divisor, quo_rem
from sage_aode.formulas.elements import Function


class Roots(NamedTuple):
    """The ``real`` roots of a polynomial, and whether it ``has_others``."""

    real: list[Function]
    has_others: bool


def stride(*polynomials: list[Function]) -> int:
    """Return the gcd of the exponents in some rows of coefficients."""
    return gcd(*(k for row in polynomials for k, c in enumerate(row) if c))


def lowest(f: Function, t: Function) -> tuple[int, Function]:
    """Return the exponent and the coefficient of the lowest term."""
    return next((k, c) for k, c in enumerate(f.coefficients(t)) if c)


def without_zero(f: Function, t: Function) -> Function:
    """Return a polynomial without its root at zero."""
    return f / t ** lowest(f, t)[0]


def squarefree(f: Function, t: Function) -> Function:
    """Return a polynomial with the same roots, each once."""
    return quo_rem(f, common_divisor(f, derivative(f, t), t), t)[0]


def prime_rows(f: Function, t: Function) -> list[tuple[list[Function], int]]:
    """Return the coefficients of the factors that have a variable, with their exponents."""
    return [(g.coefficients(t), e) for g, e in f.factors if g.degree(t) > 0]


class Reals(Constants):
    r"""
    Real constants. What is not decided raises ``Unknown``.

    EXAMPLES::

        sage: from sage_aode.formulas.elementary import Elementary
        sage: from sage_aode.solvers.boundary.nonlinear.reals import Reals
        sage: T = Elementary(QQ); reals, t, a = Reals(T), T.variable("t"), T.constant("a")
        sage: roots = reals.roots(t^4 - a^2*t^2 + t^2 - a^2, t)
        sage: set(roots.real) == {a, -a}, roots.has_others
        (True, True)
    """

    def sign(self, f: Function) -> int:
        """Return the sign, by those of the factors."""
        if self.vanishes(f):
            return 0
        odd = [g for g, e in f.factors if e % 2]
        signs = [*map(self.real_sign, [self.tower(f.unit()), *odd])]
        if not self.are_real(f) or 0 in signs:  # a real product of factors that are not
            raise Unknown
        return prod(signs)

    def are_real(self, f: Function) -> bool:
        """Tell whether the numbers and the constant generators of an element are real."""
        numbers = (self.tower(c) for part in (f.top, f.bottom) for c in part.coefficients())
        generators = (self.tower.of(g) for g in f.reach if not g.variables)
        return all(self.ball(c).is_real() for c in (*numbers, *generators))

    def radical(self, f: Function, n: int) -> Function:
        """Return the `n`-th root of the absolute value, by real generators."""
        f *= self.sign(f)
        for p in ZZ(n).prime_divisors():
            for _ in range(ZZ(n).valuation(p)):
                f = self._prime_radical(f, int(p))
        return f

    def _prime_radical(self, f: Function, p: int) -> Function:
        """Return that of a positive constant; a tower may split it into imaginary factors."""
        with self.tower.without_reuse():
            root = self.tower.root(f, QQ((1, p)))
        if not self.are_real(root):
            below = f.denominator() * self.sign(f.denominator())
            root = self.tower.whole_root(f * below**p, p) / below
        self.tower.reveal(root)
        return root

    def _binomial_roots(self, value: Function, n: int) -> Roots:
        """Return those of `t^n = value`."""
        if n == 1 or not (sign := self.sign(value)):
            return Roots([value], has_others=False)
        if n % 2:
            return Roots([sign * self.radical(value, n)], has_others=True)
        if sign < 0:
            return Roots([], has_others=True)
        root = self.radical(value, n)
        return Roots([root, -root], has_others=n > 2)

    def row_roots(self, row: list[Function]) -> Roots:
        """Return the roots of a polynomial that is linear or quadratic in a power."""
        n = stride(row)
        row = row[::n]
        if len(row) == 2:
            powers = Roots([-row[0] / row[1]], has_others=False)
        elif len(row) == 3:
            mean = -row[1] / (2 * row[2])
            offsets = self._binomial_roots(mean**2 - row[0] / row[2], 2)
            powers = Roots([mean + offset for offset in offsets.real], offsets.has_others)
        else:
            raise Unknown
        found = _joined([self._binomial_roots(value, n) for value in powers.real])
        return Roots(found.real, found.has_others or powers.has_others)

    def roots(self, f: Function, t: Function) -> Roots:
        """Return those of a nonzero polynomial."""
        if f.degree(t) <= 0:
            return Roots([], has_others=False)
        return _joined([self.row_roots(row) for row, _ in prime_rows(squarefree(f, t), t)])


def _joined(parts: list[Roots]) -> Roots:
    real = [root for part in parts for root in part.real]
    return Roots(real, any(part.has_others for part in parts))
