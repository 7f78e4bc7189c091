r"""
The expression tree that all forms of input share.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from sage_aode.errors import InputError

_CONTEXT = 40
PARTIAL = (
    "partial derivatives are not supported; for the travelling waves of a PDE, reduce it to an "
    "ordinary equation as in docs/waves.md"
)


def printable(text: str, length: int = 60) -> str:
    """Return text that is short and safe to show on a terminal."""
    text = text if len(text) <= length else text[: length - 3] + "..."
    return "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in text)


class Span(NamedTuple):
    """A stretch of the user's text."""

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
        first = self.text.rfind("\n", 0, self.start) + 1
        left = max(first, self.start - _CONTEXT)
        shown = self.text[left : self.start + _CONTEXT].split("\n")[0].rstrip()
        where = f"column {self.start - first + 1}"
        if "\n" in self.text.strip():
            where = f"line {self.text.count(chr(10), 0, self.start) + 1}, {where}"
        pointer = " " * (self.start - left) + "^"
        return InputError(f"{message} ({where})\n    {printable(shown, 100)}\n    {pointer}")


class Node(NamedTuple):
    """A node of the tree. By ``kind``, its ``value`` and ``children`` are:

    ============  =====================================  ======================
    number        a rational or algebraic number
    name          the name
    function      (name, variable), as in ``y(x)``
    derivative    (order, variable or ``None``)          what is differentiated
    sum           the signs, each 1 or -1                the terms
    product       the exponents, each 1 or -1            the factors
    power                                                base and exponent
    call          the name of an elementary function     its argument
    value         the variable, if it is named           a derivative, a point
    infinity
    expanded      (number, [(child, exponent)]) terms    names and derivatives
    flat          (numerator, denominator, signature)
    ============  =====================================  ======================
    """

    kind: str
    value: Any
    children: tuple[Node, ...] = ()
    span: Span | None = None

    def walk(self) -> Iterator[Node]:
        """Yield all nodes, parents first."""
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            stack.extend(reversed(node.children))

    def is_typed_i(self) -> bool:
        """Tell whether this is the ``I`` of a text; a symbol of that name is no number."""
        return self.kind == "name" and self.value == "I" and self.span is not None

    def error(self, message: str) -> InputError:
        """Return an error about this node."""
        return self.span.error(message) if self.span else InputError(message)


@dataclass
class Relation:
    """An equation or inequation, with everything moved to the left."""

    left: Node
    equal: bool = True
    explicit: bool = False  # whether the sign of the relation was written
    entry: bool = False  # whether it is a key with its value, and so an initial condition


def difference(left: Node, right: Node) -> Node:
    """Return the tree for ``left - right``."""
    return Node("sum", (1, -1), (left, right), left.span)


def operation(kind: str, children: Sequence[Node]) -> Node:
    """Return the plain sum or product of some trees."""
    return Node(kind, (1,) * len(children), tuple(children))


def unknown_function(term: Any) -> str:
    """Return the message for a function that is not read."""
    return (
        f"{not_polynomial(term)}; only radicals, powers, exp, log and the trigonometric and "
        "hyperbolic functions are read"
    )


def not_polynomial(term: Any) -> str:
    """Return the message for a term outside the class of algebraic equations."""
    return (
        f"{printable(str(term))} is not polynomial in the unknowns, the variable and the parameters"
    )
