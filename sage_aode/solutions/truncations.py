r"""
Truncated series as plain data: their exponents and their local variable.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sage.arith.misc import falling_factorial
from sage.rings.rational_field import QQ

from sage_aode.algebra.fields import Field
from sage_aode.algebra.polynomials import (
    Element,
    Fraction,
)
from sage_aode.algebra.printing import PLAIN, Plain
from sage_aode.differential.conditions import Conditions
from sage_aode.solutions.stored import Stored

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


def defects(terms: Truncation, field: Field, conditions: Conditions) -> Iterator[Element]:
    """Yield the nonzero elements that would have to vanish for a series to meet the conditions.

    The truncation must go beyond the order of each derivative that has a condition.
    """
    sign = -1 if conditions.at is None else 1
    for (u, k), value in conditions.values:
        derivative = {e - sign * k: c * falling_factorial(sign * e, k) for e, c in terms[u].items()}
        poles = [c for e, c in derivative.items() if e < 0 and c]
        if value is None:
            yield from [] if poles else [field.parent.one()]
        else:
            yield from filter(None, [*poles, derivative.get(0, 0) - field.quotient(value)])


def term_text(style: Plain, field: Field, c: Element, power: str = "1") -> str:
    """Write a coefficient times a power."""
    if field.parent is not QQ:
        return style.fraction(*field.split(c), factor=power)
    top = style.product([str(c.numerator()), power])
    return top if c.denominator() == 1 else style.quotient(top, str(c.denominator()))


@dataclass(frozen=True)
class Writer:
    """Writes and reads the truncations over a field at a point."""

    field: Field
    variable: str
    at: Fraction | None

    @property
    def sign(self) -> int:
        """The exponent of the variable in the local one."""
        return -1 if self.at is None else 1

    def _terms(self, style: Plain, series: Mapping[Element, Element]) -> list[str]:
        base = local_variable(style, self.variable, self.at)
        return [
            term_text(style, self.field, c, style.power(base, self.sign * e) if e else "1")
            for e, c in sorted(series.items())
        ]

    def text(self, style: Plain, series: Mapping[Element, Element], order: int) -> str:
        """Write a series with its error term."""
        base = local_variable(style, self.variable, self.at)
        error = style.power(base, self.sign * order)
        error = error if error == base and self.at and self.at[0] else style.group(error)
        return style.sum([*self._terms(style, series), "O" + error])

    def start(self, style: Plain, series: Mapping[Element, Element], order: int) -> str:
        """Write the first term of a series."""
        if not series:
            return self.text(style, series, order)
        return style.sum([*self._terms(style, dict([min(series.items())])), style.dots])

    def to_json(self, terms: Truncation) -> dict[str, Any]:
        """Return the entry ``series``."""
        return {
            u: {
                "terms": [
                    [str(self.sign * e), term_text(PLAIN, self.field, c)]
                    for e, c in sorted(s.items())
                ]
            }
            for u, s in terms.items()
        }

    def from_json(
        self, stored: Stored, names: Sequence[str], data: Mapping[str, Any]
    ) -> Truncation:
        """Invert :meth:`to_json`, in the order of the unknowns."""
        field, terms = self.field, {}
        for u in (
            u
            for u in stored.problem.signature.unknowns
            if u in data or u in stored.problem.own_unknowns()
        ):
            pairs = data[u]["terms"]
            values = stored.fractions([c for _, c in pairs], names, ring=field.ring())
            terms[u] = {
                self.sign * QQ(str(e)): field.quotient(c) for (e, _), c in zip(pairs, values)
            }
        return terms
