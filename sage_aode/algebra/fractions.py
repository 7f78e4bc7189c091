r"""
Rational numbers with many thousands of digits, where a gcd costs far more than a product.

The denominators of a series grow by small factors from one term to the next. So a common factor of
a numerator and a denominator can be found from those small factors alone.
"""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from sage.rings.integer_ring import ZZ
from sage.rings.rational import Rational
from sage.rings.rational_field import QQ

from sage_aode.algebra.polynomials import Element, Univariate
from sage_aode.control import checkpoint
from sage_aode.control.transport import reduction

LONG = 4000  # bits


class _Coprime(Fraction):
    """A pair that Sage takes as being in lowest terms."""

    pair: tuple[Element, Element]
    numerator = property(lambda self: self.pair[0])
    denominator = property(lambda self: self.pair[1])


def _in_lowest_terms(top: Any, bottom: Any) -> Element:
    fraction = _Coprime()
    fraction.pair = top, bottom
    return Rational(fraction)


@reduction.register(Rational)
def _departing(q: Element) -> Any:
    """Send a long number in binary, and spare it the gcd on arrival."""
    if q.denominator().nbits() < LONG:
        return NotImplemented
    return _in_lowest_terms, (int(q.numerator()), int(q.denominator()))


def is_long(f: Univariate) -> bool:
    """Tell whether a polynomial is over the rationals, with a long denominator."""
    return f.base_ring() is QQ and bool(f.denominator().nbits() >= LONG)


def nonzero_terms(f: Univariate, order: int) -> dict[int, Element]:
    r"""
    Return the coefficients of a series that are not zero, below an order.

    EXAMPLES::

        sage: from sage_aode.algebra.fractions import nonzero_terms
        sage: f = QQ["t"]([(k % 7)*3^k/factorial(k) for k in range(900)])
        sage: nonzero_terms(f, 900) == f.dict()
        True
    """
    if not is_long(f):
        return dict(f.truncate(order).dict())
    whole, unused, found = f.numerator(), f.denominator(), {}
    bottom = primes = ZZ.one()  # the least common denominator so far, and a multiple of its radical
    for k in range(min(order, f.degree() + 1)):
        checkpoint()
        if top := whole[k]:
            top, rest = top.quo_rem(unused)
            if rest:
                common = unused.gcd(rest)
                step, unused = unused // common, common
                top, bottom, primes = top * step + rest // common, bottom * step, primes.lcm(step)
            own, common = bottom, primes
            while (common := top.gcd(common).gcd(own)) > 1:
                top, own, common = top // common, own // common, common**2
            found[k] = _in_lowest_terms(top, own)
    return found
