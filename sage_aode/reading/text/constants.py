r"""
The numbers of a dialect: the names that it has for them, and numerals that could be misread.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence

from sage_aode.reading.text.dialects import MATHEMATICA, Dialect
from sage_aode.reading.text.tokens import Token, like

_MEANINGS = {"%e": "Euler's number", "%i": "the imaginary unit"}
_POWERS = ("^", "**")
_SCIENTIFIC = re.compile(r"[0-9.]+e[-+]?[0-9]+")
_OTHERS_NUMERAL = re.compile(r"[0-9.]+j\b|[0-9]*\.[0-9]*[bdf][-+]?[0-9]+\b|[0-9]+b[-+]?[0-9]+\b")
_OTHER_BASE = re.compile(r"0(?:x[0-9a-fA-F]|o[0-7]|b[01])")


def with_named_numbers(
    tokens: list[Token], taken: Collection[str], dialect: Dialect, warnings: list[str]
) -> list[Token]:
    """Return the tokens with the dialect's constants for their names, unless these are taken."""
    names = dialect.constants.keys() - {*taken}
    if not any(token.text in names for token in tokens):
        return tokens
    found = []
    for i, token in enumerate(tokens):
        if token.kind != "name" or token.text not in names:
            found.append(token)
            continue
        constant = dialect.constants[token.text]
        is_base = i + 1 < len(tokens) and tokens[i + 1].kind in _POWERS
        if token.text in dialect.doubtful and not (is_base and constant == "%e"):
            warnings.append(
                f"{token.text} is read as {_MEANINGS[constant]}, as in {dialect.name}; if it is a "
                "parameter, declare it"
            )
        found += like(token, constant)
    return found


def numeral_warnings(tokens: Sequence[Token], dialect: Dialect) -> Iterator[str]:
    """Yield a warning for each numeral that another language would read otherwise."""
    for number, name in zip(tokens, [*tokens[1:], *tokens[-1:]]):
        if number.kind != "number":
            continue
        text, start = number.span.text, number.span.start
        if dialect == MATHEMATICA and (match := _SCIENTIFIC.match(text, start)):
            yield (
                f"{match[0]} is read as one number, though e is a name in Mathematica; write "
                f"{match[0].replace('e', '*^')} to say so, or else {match[0].replace('e', '*e')}"
            )
        elif name.kind != "name" or name.span.start != number.span.end:
            continue
        elif dialect.has_indices() and _OTHER_BASE.match(text, start):
            raise number.span.error("numerals in other bases than ten are not read")
        elif not dialect.call_bracket and (match := _OTHERS_NUMERAL.match(text, start)):
            other = match[0][:-1] + "*I" if name.text == "j" else re.sub("[bdf]", "e", match[0])
            yield (
                f"{number.text}{name.text} is read as the product {number.text}*{name.text}; "
                f"for the number write {other}"
            )
