r"""
Truncated series as plain data: their exponents and their local variable.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from sage.rings.rational_field import QQ

from sage_aode.algebra.polynomials import (
    Element,
    Fraction,
)
from sage_aode.algebra.printing import Plain

# For each unknown, the nonzero coefficients by exponent of the local variable, x - at or 1/x.
Truncation = dict[str, dict[Element, Element]]


def local_variable(style: Plain, variable: str, at: Fraction | None) -> str:
    """Write the base of the powers in a series."""
    if at is None or not at[0]:
        return style.name(variable)
    return style.group(style.sum([style.name(variable), style.fraction(-at[0], at[1])]))


def common_ramification(*series: Mapping[Element, Element]) -> int:
    """Return the common denominator of all exponents."""
    return math.lcm(*(int(e.denominator()) for terms in series for e in terms))


def laurent(ring: Any, series: Mapping[Element, Element], n: int, order: int) -> Any:
    """Return a truncation as a Laurent series in the ``n``-th root of the local variable."""
    low = min([0, *(int(n * e) for e in series)])
    row = [series.get(QQ((k, n)), 0) for k in range(low, n * order)]
    return ring(row).shift(low).add_bigoh(n * order)
