r"""
Long rows of our own LaTeX, broken into lines that fit a notebook.

A row is read into boxes, whose widths are estimated. It is broken between words and clauses, or
else between terms, or else between factors. A box that is too wide by itself is opened: brackets
get a fixed size, since ``\left`` and ``\right`` cannot span lines, a root becomes a power, and a
fraction a product or a quotient with a slash.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from itertools import groupby
from typing import NamedTuple

WIDTH = 43.0  # in ems; a notebook's cell has 45 or more
_SHORT = WIDTH / 4  # a line that is not worth ending, or a part that may stay in a fraction
_SCRIPT = 0.72  # the size of an index, and of a fraction's parts in an array
_TOKEN = re.compile(
    r"\\(?:text|operatorname|mathit|mathrm)\{[^{}]*\}| (?:[-+=<>]|\\neq|\\geq|\\cdot) |[,;] "
    r"|\\(?:left|right)(?:\\?.)|\\[a-zA-Z]+|\\.|.",
    re.DOTALL,
)
_WORD = re.compile(r"[^ ]+ *| +")
_OPERATORS = (r"\int", r"\sum")  # which are not parted from what follows
_NAMES = re.compile(r"\\(?:exp|log|arc[a-z]+|(?:sin|cos|tan|cot|sec|csc)h?)")


class _Kind(Enum):
    ATOM = auto()
    WORD = auto()  # its text lacks the command around it
    COMMA = auto()
    SIGN = auto()  # of a term, or a relation
    TIMES = auto()
    BRACKETS = auto()
    FRACTION = auto()
    ROOT = auto()


class _Box(NamedTuple):
    """Some LaTeX with its width, and the ``parts`` between its brackets or braces."""

    kind: _Kind
    text: str
    width: float
    parts: tuple[Sequence[_Box], ...] = ()


Boxes = Sequence[_Box]
_TIMES = _Box(_Kind.TIMES, " ", 0)


def _width(boxes: Boxes) -> float:
    return sum(box.width for box in boxes)


def _text(boxes: Boxes) -> str:
    runs = groupby(boxes, lambda box: box.kind is _Kind.WORD)
    texts = ((is_words, "".join(box.text for box in run)) for is_words, run in runs)
    return "".join(rf"\text{{{text}}}" if is_words else text for is_words, text in texts)


def _leaf(token: str, size: float) -> _Box:
    """Return the box of a token; in a smaller size, signs have no room around them."""
    if token == " ":
        return _TIMES
    if token == r" \cdot ":
        return _Box(_Kind.TIMES, token, 0.7 * size)
    if token in (", ", "; "):
        return _Box(_Kind.COMMA, token, 0.45 * size)
    if token[0] == " ":
        return _Box(_Kind.SIGN, token, 1.25 if size == 1 else 0.78 * size)
    if token[-1] == "}" or _NAMES.fullmatch(token):
        letters = len(token.rpartition("{")[2]) - 1
        return _Box(_Kind.ATOM, token, (0.5 * letters + 0.2) * size)
    widths = {"'": 0.3, r"\,": 0.2, "-": 0.78, r"\quad": 1, r"\cdots": 1.2, r"\sum": 1.2}
    return _Box(_Kind.ATOM, token, widths.get(token, 0.5 if token.isdigit() else 0.58) * size)


def _parsed(tokens: Iterator[str], size: float = 1) -> tuple[list[_Box], str]:
    """Return the boxes up to a closing brace or bracket, and that."""
    boxes: list[_Box] = []

    def argument(size: float) -> list[_Box]:
        token = next(tokens)
        return _parsed(tokens, size)[0] if token == "{" else [_leaf(token, size)]

    smaller = max(size * _SCRIPT, _SCRIPT**2)
    for token in tokens:
        if token == "}" or token.startswith(r"\right"):
            return boxes, token
        if token.startswith(r"\text{"):
            words = _WORD.findall(token[len(r"\text{") : -1]) or [""]
            boxes += (_Box(_Kind.WORD, word, 0.46 * len(word) * size) for word in words)
        elif token.startswith(r"\left"):
            inner, closing = _parsed(tokens, size)
            text = token + _text(inner) + closing
            boxes.append(_Box(_Kind.BRACKETS, text, _width(inner) + size, (inner,)))
        elif token == r"\frac":
            top, bottom = argument(smaller), argument(smaller)
            text = rf"\frac{{{_text(top)}}}{{{_text(bottom)}}}"
            width = max(_width(top), _width(bottom)) + 0.4
            boxes.append(_Box(_Kind.FRACTION, text, width, (top, bottom)))
        elif token == r"\sqrt":
            inner = argument(size)
            text = rf"\sqrt{{{_text(inner)}}}"
            boxes.append(_Box(_Kind.ROOT, text, _width(inner) + size, (inner,)))
        elif token in "^_":
            inner = argument(smaller)
            boxes.append(_Box(_Kind.ATOM, f"{token}{{{_text(inner)}}}", _width(inner)))
        elif token == "{":
            inner, _ = _parsed(tokens, size)
            boxes.append(_Box(_Kind.ATOM, f"{{{_text(inner)}}}", _width(inner)))
        else:
            boxes.append(_leaf(token, size))
    return boxes, ""


def _boxes(text: str) -> list[_Box]:
    return _parsed(iter(_TOKEN.findall(text)))[0]


def _clauses(boxes: Boxes) -> list[Boxes]:
    """Split after each comma, and after each word that ends with a space."""
    ends = [
        k
        for k, box in enumerate(boxes[:-1], 1)
        if box.kind is _Kind.COMMA or (box.kind is _Kind.WORD and box.text.endswith(" "))
    ]
    return _split(boxes, ends)


def _terms(boxes: Boxes) -> list[Boxes]:
    """Split before each sign."""
    return _split(boxes, [k for k, box in enumerate(boxes) if k and box.kind is _Kind.SIGN])


def _factors(boxes: Boxes) -> list[Boxes]:
    """Split before each factor but the first under an integral or a sum."""
    starts, is_bound = [], False
    for k, box in enumerate(boxes):
        if box.kind is _Kind.TIMES:
            if k and not is_bound:
                starts.append(k)
            is_bound = False
        is_bound = is_bound or box.text in _OPERATORS
    return _split(boxes, starts)


def _split(boxes: Boxes, starts: Sequence[int]) -> list[Boxes]:
    return [boxes[a:b] for a, b in zip([0, *starts], [*starts, len(boxes)])]


def _bracketed(boxes: Boxes) -> list[_Box]:
    return _boxes(rf"\left({_text(boxes)}\right)")


def _as_factors(boxes: Boxes) -> list[_Box]:
    """Return the part of a fraction in the full size, and in brackets if it has a sign."""
    has_sign = len(_terms(boxes)) > 1 or boxes[0].text == "-"
    return _bracketed(boxes) if has_sign else _boxes(_text(boxes))


def _without_line(fraction: _Box, *, is_alone: bool) -> list[_Box]:
    """Return a fraction as a product, or with a slash if it is alone in its term."""
    top, bottom = _as_factors(fraction.parts[0]), fraction.parts[1]
    if not is_alone:
        return [*top, _TIMES, *_bracketed(bottom), *_boxes("^{-1}")]
    if _width(bottom) > _SHORT:
        is_one_bracket = len(bottom) == 1 and bottom[0].kind is _Kind.BRACKETS
        below = _boxes(_text(bottom)) if is_one_bracket else _bracketed(bottom)
        return [*top, _Box(_Kind.SIGN, r" \big/ ", 0.6), *below]
    first, *others = _factors(top)
    if not others or _width(first) > _SHORT or any(box.text in _OPERATORS for box in first):
        first = []
    coefficient = _boxes(rf"\frac{{{_text(first) or 1}}}{{{_text(bottom)}}}")
    return [*coefficient, *([] if first else [_TIMES]), *top[len(first) :]]


def _opened(term: Boxes) -> list[_Box]:
    """Return a term without its widest root or fraction, if that is too wide for a line."""
    widest = max(term, key=lambda box: box.width)
    k = term.index(widest)
    if widest.kind is _Kind.ROOT:
        return [*term[:k], *_bracketed(widest.parts[0]), *_boxes("^{1/2}"), *term[k + 1 :]]
    others = (box for box in [*term[:k], *term[k + 1 :]] if box.text != "-")
    is_alone = all(box.kind in (_Kind.SIGN, _Kind.COMMA, _Kind.WORD) for box in others)
    return [*term[:k], *_without_line(widest, is_alone=is_alone), *term[k + 1 :]]


class _Page:
    """Lines that are being filled. A later one is indented by the ``depth`` of open brackets."""

    def __init__(self, indent: int) -> None:
        self.lines = [_boxes(r"\quad " * indent)]
        self.indent, self.depth, self.used = indent, 0, float(indent)

    def _margin(self) -> int:
        return self.indent + 2 + min(self.depth, 4)

    def _append(self, boxes: Boxes) -> None:
        self.lines[-1] += boxes
        self.used += _width(boxes)

    def _new_line(self, first: _Box) -> None:
        """Begin a line, with a sign of multiplication if a factor comes first."""
        joint = "{}" if first.kind in (_Kind.SIGN, _Kind.TIMES) else ""
        if first == _TIMES:
            joint += r"\times"
        start = _Box(_Kind.ATOM, r"\quad " * self._margin() + joint, self._margin() + bool(joint))
        self.lines.append([start])
        self.used = start.width

    def _make_room(self, boxes: Boxes) -> None:
        if self.used + _width(boxes) > WIDTH and self.used > self._margin() + _SHORT / 2:
            self._new_line(boxes[0])

    def put(self, boxes: Boxes) -> None:
        """Put boxes on this line or the next, or else break them at the highest level."""
        width = _width(boxes)
        fits_next_line = self._margin() + 1 + width <= WIDTH and self.used > self._margin() + _SHORT
        if self.used + width <= WIDTH or fits_next_line:
            self._make_room(boxes)
            return self._append(boxes)
        pieces = next((p for p in (_clauses(boxes), _terms(boxes)) if len(p) > 1), None)
        if pieces is None and boxes[0].kind is _Kind.SIGN and self.used > WIDTH / 2:
            self._new_line(boxes[0])
        widest = max(boxes, key=lambda box: box.width)
        is_too_wide = self._margin() + _SHORT / 2 + widest.width > WIDTH
        if pieces is None and is_too_wide and widest.kind in (_Kind.FRACTION, _Kind.ROOT):
            return self.put(_opened(boxes))
        pieces = pieces or _factors(boxes)
        if len(pieces) > 1:
            for piece in pieces:
                self.put(piece)
        elif widest.kind is _Kind.BRACKETS and widest.width > _SHORT:
            self._put_brackets(boxes, boxes.index(widest))
        else:
            self._make_room(boxes)
            self._append(boxes)

    def _put_brackets(self, factor: Boxes, k: int) -> None:
        """Put a factor whose box at some place is brackets that span lines."""
        (inner,) = factor[k].parts
        left, right = (r"\{", r"\}") if factor[k].text.startswith(r"\left\{") else "()"
        head = [*factor[:k], _Box(_Kind.ATOM, rf"\Bigl{left}", 0.6)]
        first = _terms(_clauses(inner)[0])[0]
        if self.used + _width(head) + min(_width(first), 2 * _SHORT) > WIDTH:
            self._new_line(head[0])
        self._append(head)
        self.depth += 1
        self.put(inner)
        self.depth -= 1
        self._append([_Box(_Kind.ATOM, rf"\Bigr{right}", 0.6), *factor[k + 1 :]])


def broken_row(row: str, indent: int = 0) -> list[str]:
    r"""
    Return the lines of a row that is indented by some quads; a short one stays as it is.

    EXAMPLES::

        sage: from sage_aode.algebra.linebreaks import broken_row
        sage: top = " + ".join(f"{k}00000000 x^{{{k}}}" for k in range(1, 13))
        sage: print("\n".join(broken_row(rf"y = \frac{{{top}}}{{7 a}}")))
        y = \frac{1}{7 a} \Bigl(100000000 x^{1} + 200000000 x^{2} + ... + 600000000 x^{6}
        \quad \quad \quad {} + 700000000 x^{7} + ... + 1100000000 x^{11}
        \quad \quad \quad {} + 1200000000 x^{12}\Bigr)
    """
    boxes = _boxes(row)
    if indent + _width(boxes) <= WIDTH:
        return [r"\quad " * indent + row]
    page = _Page(indent)
    page.put(boxes)
    return [*map(_text, page.lines)]
