r"""
The series `y = a + t + u_2 t^2 + \dots` in `t = C e^{\lambda x}`, of a solution that tends to `a`.

Here `\lambda` is a root of the characteristic polynomial `\chi` of the equilibrium. The equation
gives `\chi(k \lambda) u_k` by earlier coefficients (Poincare, Lyapunov). A coefficient is computed
when it is asked for: as a ball, to see whether a series may be rational, and only then exactly.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from math import factorial, gcd
from typing import Any

from sage.matrix.constructor import matrix

from sage_aode.algebra.balls import is_finite
from sage_aode.algebra.linear import kernel
from sage_aode.control import checkpoint
from sage_aode.engines.equations import Equation
from sage_aode.formulas.calculus import Substitution, derivative
from sage_aode.formulas.elements import Function

Scalar = Any  # a constant of a tower, or its ball
Series = Callable[[int], Scalar]  # the coefficient of each power
Monomial = tuple[int, ...]  # the order of the derivative of `y - a` in each of its factors

_TAYLOR_DEGREE = 6  # up to which the terms of a transcendental equation are seen to be sparse


class Taylor:
    """The expansion of an equation at an equilibrium ``level``; it is polynomial in derivatives."""

    def __init__(self, equation: Equation, level: Function) -> None:
        self.equation, self.level = equation, level
        self._at_level = Substitution({equation.y: level})
        slopes = [v.generator for v in equation.jets()[1:]]
        self._derivatives = {
            tuple(k for k, e in enumerate(exponents, 1) for _ in range(e)): [c]
            for exponents, c in equation.f.terms(slopes).items()
        }

    def terms(self, degree: int) -> dict[Monomial, Function]:
        """Return the terms of one total degree."""
        found = {}
        for monomial, row in self._derivatives.items():
            k = degree - len(monomial)
            while len(row) <= k:
                row.append(derivative(row[-1], self.equation.y))
            if k >= 0 and (c := self._at_level(row[k])):
                found[(0,) * k + monomial] = c / factorial(k)
        return found

    def characteristic(self, t: Function) -> Function:
        """Return the polynomial of the linear terms."""
        return t.tower.total(c * t**k for (k,), c in self.terms(1).items())

    def degree(self) -> int:
        """Return the total degree of a polynomial equation; of any other, a fixed one."""
        f, y = self.equation.f, self.equation.y
        if not f.is_polynomial_in(y):
            return _TAYLOR_DEGREE
        return max(len(m) + row[0].degree(y) for m, row in self._derivatives.items())

    def stride(self) -> int:
        """Return a number `g` such that the series is `a + t V(t^g)`."""
        return gcd(*(n - 1 for n in range(2, self.degree() + 1) if self.terms(n))) or 1


def deviation(taylor: Taylor, rate: Function, scalar: Callable[[Function], Scalar]) -> Series:
    """Return the series of `y - a`; it ends where a multiple of the ``rate`` is a root too."""
    tower = rate.tower
    zero, one, speed = (scalar(f) for f in (tower.zero(), tower(1), rate))

    @cache
    def terms(degree: int) -> dict[Monomial, Scalar]:
        return {monomial: scalar(c) for monomial, c in taylor.terms(degree).items()}

    @cache
    def of_monomial(monomial: Monomial, k: int) -> Scalar:
        first, others = monomial[:1], monomial[1:]
        if not others:
            return (k * speed) ** first[0] * u(k)
        splits = range(1, k - len(others) + 1)
        return sum((of_monomial(first, j) * of_monomial(others, k - j) for j in splits), zero)

    @cache
    def u(k: int) -> Scalar:
        checkpoint()
        if k < 2:
            return one if k else zero
        nonlinear = (term for degree in range(2, k + 1) for term in terms(degree).items())
        forcing = sum((c * of_monomial(monomial, k) for monomial, c in nonlinear), zero)
        return -forcing / sum((c * (k * speed) ** j for (j,), c in terms(1).items()), zero)

    return u


def product(f: Series, g: Series) -> Series:
    """Return the product of two series."""
    return cache(lambda k: sum(f(j) * g(k - j) for j in range(k + 1)))


def exponential(u: Series, factor: Scalar) -> Series:
    """Return `e^{factor u}`, for a series without a constant term."""

    @cache
    def w(k: int) -> Scalar:
        return factor * sum(j * u(j) * w(k - j) for j in range(1, k + 1)) / k if k else u(0) + 1

    return w


def tangent(u: Series, factor: Scalar) -> Series:
    r"""Return `\tan(factor u)`, for a series without a constant term."""

    @cache
    def w(k: int) -> Scalar:
        if not k:
            return u(0)
        return factor * (u(k) + sum(j * u(j) * square(k - j) for j in range(1, k + 1)) / k)

    square = product(w, w)
    return w


def _hankel_rows(w: Series, degree: int) -> list[list[Scalar]]:
    """Return the linear equations for a denominator, of which there is one too many."""
    return [[w(k - j) for j in range(degree + 1)] for k in range(degree + 1, 2 * degree + 2)]


def may_be_rational(balls: Series, degree: int) -> bool:
    """Tell whether balls allow that a series is a rational function up to a degree."""
    rows = _hankel_rows(balls, degree)
    is_defined = all(is_finite(z) for row in rows for z in row)
    return is_defined and bool(matrix(rows).determinant().contains_zero())


def pade_approximant(w: Series, degree: int, t: Function) -> tuple[Function, Function] | None:
    r"""
    Return two polynomials up to a degree, whose quotient has one term more of a series than needed.

    EXAMPLES::

        sage: from sage_aode.formulas.elementary import Elementary
        sage: from sage_aode.solvers.boundary.nonlinear.series import pade_approximant
        sage: T = Elementary(QQ); t = T.variable("t")
        sage: pade_approximant(T, 2, t) == (t, (1 - t)^2), pade_approximant(T, 1, t)
        (True, None)
    """
    tower = t.tower
    vectors = kernel(tower, _hankel_rows(w, degree), degree + 1)
    if len(vectors) != 1 or not vectors[0][0]:
        return None
    below = [tower(q) / vectors[0][0] for q in vectors[0]]
    above = [tower.total(below[j] * w(k - j) for j in range(k + 1)) for k in range(degree + 1)]
    top, bottom = (tower.total(c * t**k for k, c in enumerate(row)) for row in (above, below))
    return top, bottom
