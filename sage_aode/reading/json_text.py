r"""
JSON in which a number is never rounded, and depth is never a crash.
"""

from __future__ import annotations

import json
import math
import re
from collections.abc import Mapping
from decimal import Decimal, InvalidOperation
from typing import Any

from sage_aode.reading import limits

_STRUCTURE = re.compile(r'"(?:[^"\\]|\\.)*"|[\[\]{}]')
_DIGITS = 4000  # Python refuses to convert integers that are much longer


class Numeral(float):
    """A JSON number that a float would round. It keeps its text, which is also its ``repr``."""

    def __init__(self, text: str) -> None:
        self.text = text

    def __repr__(self) -> str:
        return self.text

    def __reduce__(self) -> tuple[Any, ...]:
        return Numeral, (self.text,)


def _decimal(text: str) -> float:
    try:
        return float(text) if Decimal(repr(float(text))) == Decimal(text) else Numeral(text)
    except InvalidOperation:
        raise ValueError("a number has an absurd exponent") from None


def _integer(text: str) -> float:
    return int(text) if len(text) < _DIGITS else Numeral(text)


def _pruned(text: str) -> str:
    """Return the text without what lies well beyond the limit on nesting."""
    pieces, depth, start, cut = [], 0, 0, 2 * limits.NESTING
    for match in _STRUCTURE.finditer(text):
        if match[0] in "[{" and (depth := depth + 1) == cut:
            pieces.append(text[start : match.end()])
        elif match[0] in "]}" and (depth := depth - 1) == cut - 1:
            start = match.start()
    return "".join(pieces) + (text[start:] if depth < cut else "")


def parsed(text: str) -> Any:
    """Return the value of a text; what is nested too deeply may be cut, but stays too deep."""
    decoder = json.JSONDecoder(parse_float=_decimal, parse_int=_integer)
    try:
        return decoder.decode(text)
    except RecursionError:
        return decoder.decode(_pruned(text))


def _members(value: Any) -> Any:
    if isinstance(value, Mapping):
        return value.values()
    return value if isinstance(value, (list, tuple)) else ()


def is_too_deep(value: Any) -> bool:
    """Tell whether lists and dictionaries are nested beyond the limit, or without end."""
    level = [value]
    for _ in range(limits.NESTING + 1):
        if not (level := [*{id(m): m for item in level for m in _members(item)}.values()]):
            return False
    return True


def numerals(value: Any) -> list[Numeral]:
    """Return the numbers in a value that a float does not hold."""
    if isinstance(value, Numeral):
        return [value]
    return [numeral for member in _members(value) for numeral in numerals(member)]


def written(value: Any) -> str:
    """Return valid JSON, with numbers as they were read; what JSON lacks becomes a string."""
    if isinstance(value, Numeral):
        return value.text
    if isinstance(value, float) and not math.isfinite(value):
        return f'"{json.dumps(value)}"'
    if isinstance(value, Mapping):
        pairs = (f"{json.dumps(str(key))}: {written(member)}" for key, member in value.items())
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, (list, tuple)):
        return "[" + ", ".join(map(written, value)) + "]"
    return json.dumps(value, default=str)
