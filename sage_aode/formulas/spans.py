r"""
Places in the text that a user has typed, and errors that point at them.
"""

from __future__ import annotations

from typing import NamedTuple

from sage_aode.errors import InputError

_CONTEXT = 40  # characters shown on each side of an error, so that they fill a line of 80


def printable(text: str, length: int = 60) -> str:
    """Return text that is short and safe to show on a terminal."""
    text = text if len(text) <= length else text[: length - 3] + "..."
    return "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in text)


class Span(NamedTuple):
    r"""
    A stretch of the user's text.

    EXAMPLES::

        sage: from sage_aode.formulas.spans import Span
        sage: print(Span("y' = 1/0", 7, 8).error("division by zero"))
        division by zero (column 8)
            y' = 1/0
                   ^
    """

    text: str
    start: int
    end: int
    typed: bool = True  # false for the printed form of an object

    def __str__(self) -> str:
        return printable(self.text[self.start : self.end].strip())

    def to(self, other: Span) -> Span:
        """Return the stretch from here to the end of ``other``."""
        return Span(self.text, self.start, other.end)

    def error(self, message: str) -> InputError:
        """Return an error that shows the line and points at this stretch."""
        if not self.typed:
            return InputError(message)
        line_start = self.text.rfind("\n", 0, self.start) + 1
        left = max(line_start, self.start - _CONTEXT)
        shown = self.text[left : self.start + _CONTEXT].split("\n")[0].rstrip()
        where = f"column {self.start - line_start + 1}"
        if "\n" in self.text.strip():
            line = self.text.count("\n", 0, self.start) + 1
            where = f"line {line}, {where}"
        pointer = " " * (self.start - left) + "^"
        return InputError(f"{message} ({where})\n    {printable(shown, 100)}\n    {pointer}")
