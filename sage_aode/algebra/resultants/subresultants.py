r"""
Pseudo-division and subresultants of flat polynomials with respect to one variable.

If the leading coefficient of `f` does not vanish at a point, the gcd of `f` and `g` there is the
first subresultant `S_0, S_1, \ldots` whose principal coefficient does not vanish. Only the
regular subresultants, those with `\deg S_j = j`, have a nonzero principal coefficient. Sage's
``subresultants`` mixes them with the defective ones and leaves libsingular, so the chain is
computed here, as in L. Ducos, *Optimizations of the subresultant algorithm*.
"""

from __future__ import annotations

from sage.rings.rational_field import QQ

from sage_aode.algebra import guarded
from sage_aode.algebra.flint.loading import is_loaded
from sage_aode.algebra.flint.sparse import Sparse
from sage_aode.algebra.polynomials import Polynomial, coefficient, leading_coefficient
from sage_aode.control import checkpoint

_LONG = 100  # pairs of terms from which FLINT's resultant repays the conversion


def pseudo_remainder(f: Polynomial, g: Polynomial, v: Polynomial) -> tuple[Polynomial, Polynomial]:
    """Return ``(r, m)`` with ``m*f = r`` modulo ``g``; ``m`` divides a power of the initial.

    The variable ``v`` must be the largest one in ``g``.
    """
    d = g.degree(v)
    initial, multiplier = coefficient(g, v, d), f.parent().one()
    long = initial.is_constant() and f.degree(v) > d + 1
    if long and (rest := guarded.normal_form(f, [g])) is not None:
        return rest, multiplier
    while (e := f.degree(v)) >= d:
        checkpoint()
        lead = coefficient(f, v, e)
        common = initial if initial.is_constant() else initial.gcd(lead)
        cofactor = initial // common
        f = cofactor * f - (lead // common) * v ** (e - d) * g
        multiplier *= cofactor
    return f, multiplier


def pseudo_division(f: Polynomial, g: Polynomial, v: Polynomial) -> tuple[Polynomial, Polynomial]:
    """Return ``(q, r)`` with ``initial(g)^(deg f - deg g + 1) * f = q*g + r``."""
    d = g.degree(v)
    initial, quotient = coefficient(g, v, d), f.parent().zero()
    for e in range(f.degree(v), d - 1, -1):
        checkpoint()
        term = coefficient(f, v, e) * v ** (e - d)
        quotient, f = initial * quotient + term, initial * f - term * g
    return quotient, f


def regular_subresultants(f: Polynomial, g: Polynomial, v: Polynomial) -> list[Polynomial]:
    r"""
    Return the regular subresultants below the degree of ``g``, lowest first, up to sign.

    INPUT:

    - ``f``, ``g`` -- polynomials with `\deg f \ge \deg g > 0` in the variable ``v``

    EXAMPLES::

        sage: from sage_aode.algebra.resultants.subresultants import regular_subresultants
        sage: R.<t,p,q> = PolynomialRing(QQ, order="lex")
        sage: regular_subresultants(t^3 + p*t + q, 3*t^2 + p, t)
        [4*p^3 + 27*q^2, 6*t*p + 9*q]
    """
    chain = []
    principal = leading_coefficient(g, v) ** (f.degree(v) - g.degree(v))
    above, below = g, pseudo_division(f, -g, v)[1]
    while below:
        gap = above.degree(v) - below.degree(v)
        lead, regular = leading_coefficient(below, v), below
        for _ in range(gap - 1):
            regular = regular * lead // principal
        chain.append(regular)
        if below.degree(v) == 0:
            break
        divisor = principal**gap * leading_coefficient(above, v)
        above, below = regular, pseudo_division(above, -below, v)[1] // divisor
        principal = leading_coefficient(regular, v)
    return chain[::-1]


def _by_flint(f: Polynomial, g: Polynomial, v: Polynomial) -> Polynomial:
    (first, a), (second, b) = Sparse.of_flat(f), Sparse.of_flat(g)
    found = first.resultant(second, str(v)).flat(f.parent())
    return found * QQ((1, a ** int(g.degree(v)) * b ** int(f.degree(v))))


def resultant(f: Polynomial, g: Polynomial, v: Polynomial) -> Polynomial:
    """Return the resultant in ``v`` up to sign, or ``g`` itself if it is free of ``v``."""
    if g.degree(v) <= 0:
        return g
    long = f.number_of_terms() * g.number_of_terms() >= _LONG and f.degree(v) > 0
    if long and f.base_ring() is QQ and is_loaded():
        return _by_flint(f, g, v)
    if (found := guarded.resultant(f, g, v)) is not None:
        return found
    g, f = sorted([g, f], key=lambda h: h.degree(v))
    if g.degree(v) <= 0:
        return g ** f.degree(v)
    lowest = [*regular_subresultants(f, g, v), g][0]
    return f.parent().zero() if lowest.degree(v) else lowest
