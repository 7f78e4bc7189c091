r"""
Spellings of numbers and derivatives that belong to one computer algebra system.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

from sage_aode.reading.naming import without_index
from sage_aode.reading.text.dialects import MATHEMATICA, Dialect
from sage_aode.reading.text.tokens import OPERAND_ENDS, Token, closing_index, like
from sage_aode.reading.tree import PARTIAL

_MODULES = ("sympy", "sp", "sym", "smp")
_SINGLETONS = {
    "Zero": "0",
    "One": "1",
    "NegativeOne": "(-1)",
    "Half": "(1/2)",
    "Pi": "%pi",
    "Exp1": "%e",
    "ImaginaryUnit": "%i",
}
_QUALIFIED = {"E": "%e", "I": "%i", "pi": "%pi"}  # after the name of SymPy's module
_WRAPPERS = {"Integer": "(", "Float": "(", "Hold": "[", "HoldForm": "["}
_MARKS = {*_MODULES, *_WRAPPERS, "S", "diff", "D", "Student"}
_WINDOW = 24  # tokens, which hold any of the patterns below

# These are matched with the words of some tokens, each followed by a space.
_SYMPIFIED = re.compile(r"S \( (?:[-+] )?[0-9.][^ ]* (?:/ [0-9]+ )?\) (?P<after>\S*)")
_APPLIED = r"(?=(?:\) )?\( (?![xt] \) [^(])[A-Za-z]\w* \) )"
_SLOTS = re.compile(rf"D \[ (?P<slots>\d(?: , \d)*)(?: \$ (?P<count>\d{{1,9}}))? \] {_APPLIED}")
_ITERATE = re.compile(
    r"D (?:\^|\*\*|@@) (?:\( \d{1,9} \)|\d{1,9}) (?=(?:\) )?\( [A-Za-z]\w* \) (?:\) )?\( )"
)
_PACKAGED = re.compile(r"Student \[ ODEs \] \[ ODESteps \] ")

_IDENTITIES = {  # Mathematica's functions that leave the value of an expression as it is
    *"Simplify FullSimplify Expand ExpandAll Factor Together Apart Cancel Evaluate".split(),
    *"TrigExpand TrigReduce TrigToExp ExpToTrig TraditionalForm InputForm Flatten".split(),
}


def _window(words: Sequence[str], start: int) -> str:
    return " ".join(words[start : start + _WINDOW]) + " "


def _is_sympify(words: Sequence[str], dialect: Dialect) -> bool:
    """Tell whether each ``S`` is SymPy's, as in ``S(-3)/2``, and so none a name of the problem."""
    for i, word in enumerate(words):
        if word == "S" and words[i + 1] != ".":
            match = _SYMPIFIED.match(_window(words, i))
            if match is None or match["after"] in ("=", "==", ":"):
                return False
            if match["after"] != "/" and dialect.double_slash != "floor":
                return False
    return True


def _operator(tokens: Sequence[Token], words: Sequence[str], i: int) -> tuple[list[Token], int]:
    """Return ``D[1, 1]`` or ``D^(2)`` as ``(D@@2)``, and the number of tokens that it replaces."""
    window = _window(words, i)
    if match := _SLOTS.match(window):
        slots = match["slots"].split(" , ")
        if set(slots) not in ({"0"}, {"1"}):  # Sage counts from 0, and Maple from 1
            raise tokens[i].span.error(PARTIAL)
        order = len(slots) - 1 + int(match["count"] or 1)
    elif match := _ITERATE.match(window):
        order = int(re.sub(r"\D", "", match[0]))
    else:
        return [tokens[i]], 1
    return like(tokens[i], f"(D@@{order})"), match[0].count(" ")


def without_idioms(tokens: list[Token], taken: Collection[str], dialect: Dialect) -> list[Token]:
    """Rewrite SymPy's ``sp.`` and ``S(1)/2``, Maxima's ``'diff`` and the forms of Maple's ``D``.

    The ``taken`` names belong to the problem.
    """
    words = [token.text for token in tokens] + [""] * 5
    if _MARKS.isdisjoint(words):
        return tokens
    sympify = _is_sympify(words, dialect)
    kept, i = list[Token](), 0
    while i < len(tokens):
        token, word, following = tokens[i], words[i], words[i + 1]
        new, replaced = [token], 1
        if word in taken or (word not in _MARKS and word != "'"):
            pass
        elif word in _MODULES and following == "." and words[i + 2] in _QUALIFIED:
            new, replaced = like(token, _QUALIFIED[words[i + 2]]), 3
        elif word in _MODULES and following == "." and words[i + 2].isidentifier():
            new, replaced = [], 2
        elif word == "S" and following == "." and words[i + 2] in _SINGLETONS:
            new, replaced = like(token, _SINGLETONS[words[i + 2]]), 3
        elif _WRAPPERS.get(word) == following or (word == "S" and sympify and following == "("):
            new = like(token, "*") if kept and kept[-1].kind == "name" else []
        elif word == "'" and words[i + 1 : i + 3] == ["diff", "("]:
            new = [token] if kept and kept[-1].kind in OPERAND_ENDS else []
        elif word == "D" and dialect != MATHEMATICA:
            new, replaced = _operator(tokens, words, i)
            if replaced > 1 and words[i - 1] == "(" and words[i + replaced] == ")":
                kept.pop()  # the parentheses were there already
                replaced += 1
        elif word == "Student" and (match := _PACKAGED.match(_window(words, i))):
            new, replaced = like(token, "ODESteps"), match[0].count(" ")
        kept += new
        i += replaced
    return kept


def with_double_slashes(tokens: list[Token], dialect: Dialect) -> list[Token]:
    """Return the tokens without Mathematica's ``// Simplify``; each ``//`` that stays divides."""
    dropped = set()
    for i in (i for i, token in enumerate(tokens[:-1]) if token.kind == "//"):
        slash, following = tokens[i : i + 2]
        applied = i + 2 < len(tokens) and closing_index(tokens, i + 2) not in (None, i + 2)
        is_word = following.kind == "name" and len(without_index(following.text)) > 1
        if following.text in _IDENTITIES and not applied:
            dropped |= {i, i + 1}
        elif dialect.double_slash == "postfix":
            raise slash.span.error(f"the postfix call // {following.text} is not understood")
        elif dialect.double_slash == "floor":
            raise slash.span.error(f"in {dialect.name}, // rounds down; write / for a quotient")
        elif is_word and not applied and not dialect.coefficients_bind:
            raise slash.span.error("// could be a quotient or a comment; write / or #")
    return [token for i, token in enumerate(tokens) if i not in dropped] if dropped else tokens
