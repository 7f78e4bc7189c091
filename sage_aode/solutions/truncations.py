r"""
Truncated series as plain data: their exponents and their local variable.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sage.arith.misc import falling_factorial
from sage.rings.rational_field import QQ

from sage_aode.algebra.fields import Field
from sage_aode.algebra.polynomials import (
    Element,
    Fraction,
    Polynomial,
    factorization,
)
from sage_aode.algebra.printing import PLAIN, Latex, Plain
from sage_aode.control import in_main_thread
from sage_aode.differential.conditions import Conditions
from sage_aode.solutions.stored import Stored

# For each unknown, the nonzero coefficients by exponent of the local variable, x - at or 1/x.
Truncation = dict[str, dict[Element, Element]]

_WIDTH = 96  # of a line, before it is numbered
_INDENT = "    "
_BEFORE_SIGN = re.compile(r"(?<=\S)(?= [-+] )")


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


def _factors(f: Polynomial) -> list[tuple[Polynomial, int]]:
    found = factorization(f)
    return [(f // math.prod(g**e for g, e in found), 1), *found]


_factors_over_numbers = in_main_thread(_factors)


def _filled(pieces: Sequence[str]) -> list[int]:
    """Return the positions of the pieces that begin a line."""
    starts, length = [0], 0
    for i, piece in enumerate(pieces):
        if length and length + len(piece) > _WIDTH:
            starts.append(i)
            length = len(_INDENT) - 1
        length += len(piece)
    return starts


def _broken(pieces: Sequence[str], starts: Sequence[int]) -> list[str]:
    """Return the lines that begin at some pieces; all but the first piece begin with a space."""
    first, *rest = ("".join(pieces[a:b]) for a, b in zip(starts, [*starts[1:], len(pieces)]))
    return [first, *(_INDENT + line[1:] for line in rest)]


def broken_lines(style: Plain, pieces: Sequence[str]) -> list[str]:
    """Return the lines of a formula that is written in pieces, broken before a piece."""
    if isinstance(style, Latex):  # which breaks its own lines
        return ["".join(pieces)]
    lines = _broken(pieces, _filled(pieces))
    summands = map(_BEFORE_SIGN.split, lines)  # one term may be too long by itself
    return [
        _INDENT * bool(i) + line
        for parts in summands
        for i, line in enumerate(_broken(parts, _filled(parts)))
    ]


def term_text(
    style: Plain, field: Field, c: Element, power: str = "1", *, factored: bool = False
) -> str:
    """Write a coefficient times a power, perhaps with its denominator ``factored``."""
    if field.parent is not QQ:
        numerator, bottom = style.whole(*field.split(c))
        if not factored or bottom.number_of_terms() == 1:
            return style.fraction(numerator, bottom, factor=power)
        factors = (_factors if field.numbers is QQ else _factors_over_numbers)(bottom)
        above = style.product([style.polynomial(numerator), power])
        return style.quotient(above, style.factored(factors))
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

    def terms(self, style: Plain, series: Mapping[Element, Element]) -> list[str]:
        """Write each term."""
        base = local_variable(style, self.variable, self.at)
        powers = {e: style.power(base, self.sign * e) if e else "1" for e in sorted(series)}
        return [
            term_text(style, self.field, series[e], p, factored=True) for e, p in powers.items()
        ]

    def _error(self, style: Plain, order: int) -> str:
        base = local_variable(style, self.variable, self.at)
        error = style.power(base, self.sign * order)
        return "O" + (error if error == base and self.at and self.at[0] else style.group(error))

    def text(self, style: Plain, series: Mapping[Element, Element], order: int) -> str:
        """Write a series with its error term."""
        return style.sum([*self.terms(style, series), self._error(style, order)])

    def _pieces(
        self, style: Plain, unknown: str, series: Mapping[Element, Element], order: int
    ) -> list[str]:
        first, *rest = *self.terms(style, series), self._error(style, order)
        return [f"{style.name(unknown)} = {first}", *(style.sum(["0", t])[1:] for t in rest)]

    def lines(
        self, style: Plain, unknown: str, series: Mapping[Element, Element], order: int
    ) -> list[str]:
        """Write an unknown with its series, in lines that are broken before a term."""
        return broken_lines(style, self._pieces(style, unknown, series, order))

    def start(self, style: Plain, series: Mapping[Element, Element], order: int) -> str:
        """Write the first term of a series."""
        if not series:
            return self.text(style, series, order)
        return self.beginning(style, dict([min(series.items())]))

    def beginning(self, style: Plain, series: Mapping[Element, Element]) -> str:
        """Write some terms, and that more follow."""
        return style.sum([*self.terms(style, series), style.dots])

    def power(self, style: Plain, exponent: Element) -> str:
        """Write a power of the local variable."""
        return style.power(local_variable(style, self.variable, self.at), self.sign * exponent)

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
