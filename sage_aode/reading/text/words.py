r"""
Words that are no names: products such as ``xy``, prose, and the keywords of other programs.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

from sage_aode.reading.text.tokens import FUNCTIONS, GREEK, KEYWORDS, OPERAND_ENDS, Token

_XPP = {*"par param params init aux number global wiener table done".split()}
_PROSE = {
    *"where when while for if then else end let solve find given subject such that the".split(),
    *"is are or of to in at initial condition conditions parameter parameters mod".split(),
}
_ENDS_MEMBER = (",", "\n")


def refuse_prose(tokens: Sequence[Token], declared: Collection[str], letters: set[str]) -> None:
    """Refuse a word of English or of XPP that would be read as a factor, or as an equation.

    A word that is a product of the ``letters`` is left alone.
    """
    words = {word for word in _XPP | _PROSE if word not in declared and not set(word) <= letters}
    words |= {word.capitalize() for word in words if len(word) > 2}.difference(declared)
    for i, token in enumerate(tokens):
        if token.text not in words or token.kind != "name":
            continue
        before = tokens[i - 1].kind if i else "\n"
        after = tokens[i + 1].kind if i + 1 < len(tokens) else "\n"
        opens = before in _ENDS_MEMBER
        precedes_name = after in ("name", "leibniz")
        if token.text.lower() in _XPP and opens and (precedes_name or after in _ENDS_MEMBER):
            raise token.span.error(
                f"{token.text} is a keyword of XPP, whose files are not read; give the equations, "
                "values as a := 1, and initial conditions as x(0) = 1"
            )
        is_factor = precedes_name or before in OPERAND_ENDS
        if token.text.lower() in _PROSE and (is_factor or (opens and after in _ENDS_MEMBER)):
            raise token.span.error(
                f"the word {token.text} is not understood; leave it out, or write * if it is a "
                "factor"
            )


def split_products(texts: Sequence[list[Token]], declared: Collection[str]) -> list[list[Token]]:
    """Read words such as ``xy`` and ``yy`` as products, or refuse them if they could be names."""
    words = {
        token.text for tokens in texts for token in tokens if token.kind in ("name", "leibniz")
    }
    letter = re.compile(r"[A-Za-z]\d*(?:_\d+)?")
    known = {*declared, *filter(letter.fullmatch, words), "x", "y"}
    telling = {"x", "y", "z"} | (known & {"t", "u", "v", "w"})
    for tokens in texts:
        telling |= {a.text for a, b in zip(tokens, tokens[1:]) if b.kind == "'" and a.text in known}

    def pieces(token: Token) -> list[Token]:
        word = token.text
        if token.kind != "name" or word in known or word in KEYWORDS or word.lower() in FUNCTIONS:
            return [token]
        letters = letter.findall(word)
        if word.rstrip("_0123456789") in GREEK or "".join(letters) != word:
            return [token]
        if set(letters) <= known:
            return [token._replace(text=name) for name in letters]
        if telling & set(letters) and (len(letters) <= 3 or word.endswith("xy")):
            raise token.span.error(
                f"{word} could be one name or the product {'*'.join(letters)}; "
                "write the product with *, or declare the name as an unknown or a parameter"
            )
        return [token]

    return [[piece for token in tokens for piece in pieces(token)] for tokens in texts]
