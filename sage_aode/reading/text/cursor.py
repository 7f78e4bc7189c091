r"""
A position in the tokens of a system, for the parser to move along.
"""

from __future__ import annotations

from sage_aode.formulas.spans import Span
from sage_aode.reading import limits
from sage_aode.reading.text.tokens import CLOSING, Token, closing_index

SEPARATORS = {",", "\n", ".", ":"}
BINARY_OPERATORS = {"+", "-", "*", "/", "//", "^", "**", "=", "!="}
_LOOK_AHEAD = 8  # the parser peeks at no more tokens than these


def _statements(tokens: list[Token]) -> list[Token]:
    """Drop what surrounds a system, and the line breaks that do not end a relation."""
    tokens = [
        t for a, t in zip([None, *tokens], tokens) if t.kind != "$" or (a and a.kind == "name")
    ]
    start, end = 0, len(tokens)
    for _ in range(limits.NESTING):
        while start < end and tokens[start].kind in ("\n", ","):
            start += 1
        while start < end and tokens[end - 1].kind in {*SEPARATORS, "$"}:
            end -= 1
        if (
            start < end - 1
            and tokens[start].kind in "{["
            and closing_index(tokens, start) == end - 1
        ):
            start, end = start + 1, end - 1
        else:
            break
    kept: list[Token] = []
    depth = 0
    for token in tokens[start:end]:
        depth += token.nesting()
        if token.kind == "decimal comma" and depth:
            token = token._replace(kind=",")
        if token.kind == "$" and not depth:
            continue
        if token.kind != "\n" or not (depth or (kept and kept[-1].kind in BINARY_OPERATORS)):
            kept.append(token)
    return kept


class Cursor:
    """The tokens, the position of the next one, and the depth of nesting there."""

    def __init__(self, text: str, tokens: list[Token]) -> None:
        self.tokens = _statements(tokens)
        end = self.tokens[-1].span.end if self.tokens else len(text)
        self.tokens += [Token("end", "", Span(text, end, end))] * _LOOK_AHEAD
        self.index = 0
        self.depth = 0

    def _peek(self, ahead: int = 0) -> str:
        return self.tokens[self.index + ahead].kind

    def _ahead(self, *kinds: str) -> bool:
        return [t.kind for t in self.tokens[self.index : self.index + len(kinds)]] == list(kinds)

    def _here(self) -> Span:
        return self.tokens[self.index].span

    def _since(self, start: Span) -> Span:
        return start.to(self.tokens[self.index - 1].span)

    def _unexpected(self, wanted: str) -> Exception:
        if self._peek() == "decimal comma":
            return self._here().error("a comma between digits: write decimals with a point")
        found = {"end": "the end of the input", "\n": "the end of the line"}.get(self._peek())
        return self._here().error(f"syntax error: expected {wanted}, found {found or self._here()}")

    def _take(self, kind: str) -> Token:
        if self._peek() != kind:
            raise self._unexpected(f"a {kind}" if kind.isalpha() else kind)
        self.index += 1
        return self.tokens[self.index - 1]

    def _accept(self, kind: str) -> bool:
        if self._peek() != kind:
            return False
        self.index += 1
        return True

    def _open(self) -> str:
        """Take an opening bracket, and return the kind that closes it."""
        return CLOSING[self._take(self._peek() if self._peek() in CLOSING else "(").kind]

    def _deepen(self) -> None:
        self.depth += 1
        if self.depth > limits.NESTING:
            raise self._here().error(limits.TOO_DEEP)
