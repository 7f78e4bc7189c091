r"""
Spellings of numbers and derivatives that belong to one computer algebra system.
"""

from __future__ import annotations

from collections.abc import Collection

from sage_aode.reading.text.tokens import Token, tokenize

_MODULES = ("sympy", "sp", "sym", "smp")
_NUMBERS = {
    "Zero": "0",
    "One": "1",
    "NegativeOne": "(-1)",
    "Half": "(1/2)",
    "Pi": "pi",
    "Exp1": "(exp(1))",
    "ImaginaryUnit": "I",
    "%e": "(exp(1))",
    "%pi": "pi",
    "%i": "I",
}
_MARKS = {*_MODULES, "S", "Integer", "diff", "%e", "%pi", "%i"}
_ENDS_OPERAND = ("name", "number", "leibniz", "'", ")", "]", "}")


def like(model: Token, text: str) -> list[Token]:
    """Return the tokens of a text of ours, placed where ``model`` stands."""
    return [token._replace(span=model.span) for token in tokenize(text)]


def without_idioms(tokens: list[Token], declared: Collection[str]) -> list[Token]:
    """Rewrite SymPy's ``sp.`` and ``S.Zero`` and ``S(1)/2``, and Maxima's ``%e`` and ``'diff``."""
    words = [token.text for token in tokens] + [""] * 5
    if _MARKS.isdisjoint(words):
        return tokens
    calls = [i for i, word in enumerate(words) if word == "S" and words[i + 1] != "."]
    sympify = all(words[i + 1 : i + 5 : 2] == ["(", ")"] and words[i + 4] == "/" for i in calls)
    kept, i = list[Token](), 0
    while i < len(tokens):
        token, word, skipped = tokens[i], words[i], 1
        operand = bool(kept) and kept[-1].kind in _ENDS_OPERAND
        if word in declared:
            kept.append(token)
        elif word in _MODULES and words[i + 1] == "." and words[i + 2].isidentifier():
            skipped = 2
        elif word == "S" and words[i + 1] == "." and words[i + 2] in _NUMBERS:
            kept, skipped = kept + like(token, _NUMBERS[words[i + 2]]), 3
        elif word[:1] == "%" and word in _NUMBERS:
            kept += like(token, _NUMBERS[word])
        elif not (
            (word == "'" and words[i + 1 : i + 3] == ["diff", "("] and not operand)
            or (word == "Integer" and words[i + 1] == "(")
            or (word == "S" and sympify and words[i + 1] == "(" and words[i + 2].isdigit())
        ):
            kept.append(token)
        i += skipped
    return kept
