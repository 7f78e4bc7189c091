r"""
Hermite's reduction of an integrand that is rational in a generator `t`, perhaps the variable.

Let `p` be an irreducible polynomial in `t` that is *normal*: it does not divide its derivative.
Then `(a/p^{m-1})'` has the leading term `(1 - m) a p'/p^m`, so a suitable `a` lowers a pole of
order `m > 1`. The simple pole that is left goes to :mod:`.logarithmic_part`. If `t` is a
primitive every `p` is normal, and if it is an exponential all but `t` are (Bronstein, chapter 5).
"""

from __future__ import annotations

from typing import NamedTuple

from sage_aode.engines.antiderivatives.logarithmic_part import logarithmic_part
from sage_aode.formulas.calculus import derivative
from sage_aode.formulas.division import in_lowest_terms, modulo
from sage_aode.formulas.elements import Function


class Decomposition(NamedTuple):
    """An integrand as the derivative of ``integral``, plus ``rest``."""

    integral: Function
    rest: Function

    @staticmethod
    def trivial(f: Function) -> Decomposition:
        """Return the one in which nothing is integrated."""
        return Decomposition(f.tower.zero(), f)

    def plus(self, other: Decomposition) -> Decomposition:
        """Return that of the sum of the integrands."""
        return Decomposition(self.integral + other.integral, self.rest + other.rest)

    def completed_by(self, integral: Function | None) -> Decomposition:
        """Take in an integral of the rest, if one was found."""
        if integral is None:
            return self
        return Decomposition(self.integral + integral, integral.tower.zero())


def poles_of(f: Function, t: Function) -> list[tuple[Function, int]]:
    """Return the irreducible factors with ``t`` of the denominator, and their multiplicities."""
    return [(p, order) for p, order in f.denominator().factors if p.degree(t)]


def split_off_poles(f: Function, t: Function, v: Function) -> tuple[Decomposition, Function]:
    """Return a decomposition by ``v`` of the normal poles in ``t``, and what is left of ``f``.

    That is a polynomial in ``t``, and in its reciprocal for an exponential.
    """
    integral = rest = t.tower.zero()
    for p, order in poles_of(f, t):
        if p == t and t.is_exponential():
            continue
        slope = derivative(p, v)
        for m in range(order, 1, -1):
            term = modulo(f * p**m / ((1 - m) * slope), p, t) / p ** (m - 1)
            integral, f = integral + term, f - derivative(term, v)
        if not (a := modulo(f * p, p, t)):
            continue
        if a.algebraic():  # then p may split, and have poles on one factor only
            a, p = in_lowest_terms(a / p, t)
            slope = derivative(p, v)
        logs = logarithmic_part(modulo(a / slope, p, t), p, t, v)
        if logs is None:
            rest, f = rest + a / p, f - a / p
        else:
            integral += logs
            f -= a / p if t == v else derivative(logs, v)
    return Decomposition(integral, rest), f


def integrate_rational(f: Function, v: Function) -> Decomposition:
    r"""
    Integrate a rational function of the variable.

    EXAMPLES::

        sage: from sage_aode.engines.antiderivatives.hermite import integrate_rational
        sage: from sage_aode.formulas.display import Display
        sage: from sage_aode.formulas.elementary import Elementary
        sage: T = Elementary(QQ); x = T.variable("x")
        sage: Display(T)(integrate_rational(2/(x^2 + 1)^2, x).integral)
        x/(x^2 + 1) + atan(x)
    """
    (integral, rest), polynomial = split_off_poles(f, v, v)
    terms = (c * v ** (k + 1) / (k + 1) for k, c in enumerate(polynomial.coefficients(v)))
    return Decomposition(integral + v.tower.total(terms), rest)
