r"""
From text to tokens: Unicode and LaTeX spellings become their ASCII equivalents.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Sequence
from typing import NamedTuple

from sage_aode.errors import InputError
from sage_aode.reading import limits
from sage_aode.reading.tree import Span

GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "sigma tau upsilon phi chi psi omega"
).split()
GREEK += [name.capitalize() for name in GREEK]
DERIVATIVES = {"diff", "Diff", "derivative", "Derivative"}
KEYWORDS = {*DERIVATIVES, "sqrt", "Sqrt", "Eq", "Ne", "Rational"}
ELEMENTARY = {
    *"exp log ln log10 sin cos tan cot sec csc sinh cosh tanh coth sech csch".split(),
}
# These are refused by name, so that none of them is taken for an unknown function.
FUNCTIONS = {
    *ELEMENTARY,
    *(a + f + h for a in ("a", "arc") for f in ("sin", "cos", "tan", "cot") for h in ("", "h")),
    *"abs erf erfc erfi floor ceil ceiling signum heaviside unitstep dirac diracdelta".split(),
    *"lambertw productlog airyai airybi cbrt log2".split(),
}
CLOSING = {"(": ")", "[": "]", "{": "}"}

_SPELLINGS = {
    **dict.fromkeys("\u2032\u2019\u2018\u02b9\u02bc\u00b4", "'"),
    **dict.fromkeys('\u2033\u201d\u02ba"', "''"),
    **dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-"),
    **dict.fromkeys("\u00b7\u00d7\u22c5\u2217\u2219\u2062", "*"),
    **dict.fromkeys("\u2044\u2215\u00f7", "/"),
    **dict.fromkeys("\ufeff\u200b\u2060\u2061\u00ad", ""),
    **dict.fromkeys("\u2028\u2029\x85", "\n"),
    "\u2034": "'''",
    "\u2057": "''''",
    "\u2260": "!=",
    "\u221a": r"\sqrt ",
    "\u221e": r"\infty ",
    "\u0338": r"\slashed ",
    "\u0307": r"\dotted ",
    "\u0308": r"\dotted \dotted ",
}
_RAISED = "\u2070\u00b9\u00b2\u00b3\u2074\u2075\u2076\u2077\u2078\u2079\u207b\u207d\u207e"
_PIECES = re.compile(f"(?P<raised>[{_RAISED}]+)|(?P<lowered>[\u2080-\u2089]+)|.", re.DOTALL)
_COMMANDS = {
    **dict.fromkeys(["cdot", "times", "ast"], "*"),
    **dict.fromkeys(["ne", "neq"], "!="),
    **dict.fromkeys(["frac", "dfrac", "tfrac"], r"\frac"),
    **{name: "\\" + name for name in ("sqrt", "dot", "ddot", "dotted", "slashed", "infty")},
    "prime": "'",
}
_OPERATORS = {
    "==": "=",
    "<>": "!=",
    "=!=": "!=",
    "&&": ",",
    "//": "/",
    ";": ",",
    "\\\\": ",",
    "\\{": "{",
    "\\}": "}",
}

_INDEX = r"(?:_\{[A-Za-z0-9]+\}|_[A-Za-z0-9]+)"
_LETTER = rf"(?:\\?(?:{'|'.join(GREEK)})|[A-Za-z])"
_D = r"(?:d|\\mathrm\{d\}|\\mathrm d)"
_ORDER = r"(?:\s*\^\s*(?:\{(?P<%s>\d{1,9})\}|(?P<%s>\d{1,9})))?"
_TOP = rf"{_D}{_ORDER % ('n1', 'n2')} ?(?P<of>{_LETTER}\d*{_INDEX}?)?(?:\s*\({_LETTER}\))?"
_BOTTOM = rf"{_D} ?(?P<by>{_LETTER})(?![A-Za-z0-9_]){_ORDER % ('m1', 'm2')}"
_LEIBNIZ = re.compile(rf"{_TOP}\s*/\s*{_BOTTOM}")
_PROMPT = r"(?:sage:|julia>|>>>|>|\.\.\.\.?:?(?= )|In ?\[\d+\]:=?|\(%i\d+\)|\(\d+\) ->)"
_TOKEN = re.compile(
    rf"\\\[(?P<capital>Capital)?(?P<letter>{'|'.join(filter(str.istitle, GREEK))})\]"
    rf"|(?P<skip>(?<![^\n])[^\S\n]*{_PROMPT}|\(\*[^*]{{0,2000}}\*\)|/\*[^*]{{0,2000}}\*/"
    r"|[^\S\n]+|\#[^\n]*|\\(?:left|right)(?![a-zA-Z])\.?|\\(?:[bB]igg?[lr]?|q?quad|mathrm"
    r"|displaystyle|operatorname)(?![a-zA-Z])|\\(?:rm|text|textrm)(?=[\s{]+d(?![a-zA-Z]))"
    r"|\\[,;:! ()\[\]]|\\(?:begin|end)\{[a-z*]+\}|&(?!&))"
    r"|(?P<number>(?:[0-9]+(?:\.(?![A-Za-z]{2})[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    rf"|(?P<name>[A-Za-z][A-Za-z0-9]*{_INDEX}*|%(?:pi|e|i)\b|@ODEmodel\b)"
    rf"|\\(?P<command>[A-Za-z]+)(?P<index>{_INDEX})?"
    r"|(?P<operator>=!=|\*\*|==|!=|<>|&&|@@|:=|->|//|\\[\\{}]|[-+*/^'()\[\]{}=,;$.:%\n])"
)


class Token(NamedTuple):
    """A ``number``, a ``name``, a ``leibniz`` derivative, or an operator, which is its own kind."""

    kind: str
    text: str
    span: Span
    detail: tuple[int, str] = (0, "")  # the order and the variable of a Leibniz derivative

    def nesting(self) -> int:
        """Return 1 for an opening bracket, -1 for a closing one, and otherwise 0."""
        return (self.kind in CLOSING) - (self.kind in CLOSING.values())


def closing_index(tokens: list[Token], start: int) -> int | None:
    """Return the position of the bracket that closes the one at ``start``, if there is one."""
    depth = 0
    for i in range(start, len(tokens)):
        depth += tokens[i].nesting()
        if depth == 0:
            return i
    return None


def _spelled(character: str) -> str:
    if character in _SPELLINGS or character.isascii():
        return _SPELLINGS.get(character, character)
    plain = unicodedata.normalize("NFKD", character)
    if "FRACTION" in unicodedata.name(character, ""):
        return f"({plain.replace(chr(0x2044), '/')})"
    if plain != character:
        return "".join(map(_spelled, plain))
    words = unicodedata.name(character, "").replace("LAMDA", "LAMBDA").split()
    if words[:1] == ["GREEK"] and words[-1].lower() in GREEK:
        return "\\" + (words[-1].lower() if "SMALL" in words else words[-1].capitalize()) + "\0"
    return character


def _ascii(text: str) -> tuple[str, Sequence[int]]:
    """Return the text in ASCII, and for each of its characters the original position."""
    if text.isascii() and '"' not in text:
        return text, range(len(text) + 1)
    pieces, origins = [], []
    matches = list(_PIECES.finditer(text))
    for match, following in zip(matches, [*matches[1:], None]):
        if match.lastgroup:
            digits = unicodedata.normalize("NFKC", match[0]).replace("\u2212", "-")
            piece = f"{'^' if match.lastgroup == 'raised' else '_'}{{{digits}}}"
        else:
            # A Greek letter ends its name, unless an index follows.
            indexed = following and (following[0] == "_" or following.lastgroup == "lowered")
            piece = _spelled(match[0])
            if len(piece) > 1:
                piece = piece.replace("\0", "" if indexed else " ")
        pieces.append(piece)
        origins += [match.start()] * len(piece)
    return "".join(pieces), [*origins, len(text)]


def _name(text: str) -> str:
    return re.sub(r"[\\{}]", "", text)


def leibniz_token(name: str, variable: str, order: int, below: int, span: Span) -> Token:
    """Return the token for a derivative of ``name``, or for the operator if that is empty."""
    if order != below:
        raise span.error(f"the orders above and below the line differ in {span}")
    return Token("leibniz", name, span, (order, variable))


def _leibniz(match: re.Match[str], span: Span) -> Token:
    order, below = (int(match[a] or match[b] or 1) for a, b in (("n1", "n2"), ("m1", "m2")))
    return leibniz_token(_name(match["of"] or ""), _name(match["by"]), order, below, span)


def _command(match: re.Match[str], span: Span) -> Token:
    command = match["command"]
    letter = command[3:] if command.startswith("var") else command
    if letter in GREEK or command in FUNCTIONS:
        return Token("name", letter + _name(match["index"] or ""), span)
    if command not in _COMMANDS or match["index"]:
        raise span.error(f"the LaTeX command {span} is not understood")
    return Token(_COMMANDS[command], "", span)


def tokenize(text: str, declared: Collection[str] = ()) -> list[Token]:
    """Return the tokens of a text; ``declared`` names are never read as anything else."""
    if len(text) > limits.LENGTH:
        raise InputError(f"the input is longer than the limit of {limits.LENGTH} characters")
    source, origins = _ascii(text)
    tokens: list[Token] = []
    position = 0
    while position < len(source):
        match = _TOKEN.match(source, position)
        if match is None:
            span = Span(text, origins[position], origins[position] + 1)
            if source[position] in "<>\u2264\u2265":
                raise span.error("inequalities are not supported, only = and !=")
            raise span.error(f"unexpected character {text[span.start]!r}")
        leibniz = None
        if source[position] in "d\\" and (match[0] == "d" or match[0] not in declared):
            leibniz = _LEIBNIZ.match(source, position)
        end = (leibniz or match).end()
        span = Span(text, origins[position], max(origins[end], origins[position] + 1))
        position = end
        if leibniz:
            tokens.append(_leibniz(leibniz, span))
        elif letter := match["letter"]:  # Mathematica's \[Theta]
            tokens.append(Token("name", letter if match["capital"] else letter.lower(), span))
        elif match["command"]:
            token = _command(match, span)
            if token.kind == r"\slashed" and tokens and tokens[-1].kind == "=":
                token = tokens.pop()._replace(kind="!=")
            tokens.append(token)
        elif match["operator"]:
            if match[0] == "," and re.fullmatch(r"\d,\d", source[max(end - 2, 0) : end + 1]):
                tokens.append(Token("decimal comma", ",", span))
            else:
                tokens.append(Token(_OPERATORS.get(match[0], match[0]), match[0], span))
        elif match["name"]:
            joins = match[0] == "with" and source[end : end + 1] == " " and "with" not in declared
            tokens.append(
                Token("," if joins or match[0] == "and" else "name", _name(match[0]), span)
            )
        elif match["number"]:
            tokens.append(Token("number", match[0], span))
    return tokens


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
