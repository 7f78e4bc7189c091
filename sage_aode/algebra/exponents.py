r"""
Fitted exponents, such as 1.52254567553984.

A power with one is algebraic, but of a degree that no computation reaches. So it is treated as the
general power `\exp(q \log g)`, and only small relations between such exponents are looked for.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product

from sage.rings.rational_field import QQ

from sage_aode.algebra.polynomials import Element

_HEIGHT = 10_000  # of the exponent of a radical
_SMALL = 6  # a multiple of an earlier exponent, and the denominator of what is left
_EARLIER = 3  # how many of the latest exponents are combined


def is_fitted(exponent: Element | None) -> bool:
    """Tell whether a number is rational, but no integer, and too long for a radical."""
    if exponent is None or exponent not in QQ:
        return False
    return bool(QQ(exponent).denominator() > 1 and QQ(exponent).height() > _HEIGHT)


def by_earlier(exponent: Element, earlier: Sequence[Element]) -> tuple[list[int], Element] | None:
    r"""
    Write an exponent as small multiples of earlier ones and a simple rest, if that is possible.

    EXAMPLES::

        sage: from sage_aode.algebra.exponents import by_earlier
        sage: p = 152254567/10^8
        sage: by_earlier(1 - 2*p, [p]), by_earlier(p^2, [p])
        (([-2], 1), None)
    """
    latest = earlier[-_EARLIER:]
    sizes = sorted(range(-_SMALL, _SMALL + 1), key=abs)
    for multiples in product(sizes, repeat=len(latest)):
        rest = QQ(exponent) - sum(k * QQ(q) for k, q in zip(multiples, latest))
        if rest.denominator() <= _SMALL and not is_fitted(rest):
            return [0] * (len(earlier) - len(latest)) + list(multiples), rest
    return None
