r"""
A fast path for the way programs write polynomials: expanded, with explicit ``*`` and ``^``.

It gives the same tree as the general parser would, or declines.
"""

from __future__ import annotations

import re

from sage.rings.integer_ring import ZZ

from sage_aode.reading import limits
from sage_aode.reading.tree import Node, Relation, Span

_FACTOR = r"[A-Za-z][0-9]{0,9}'{0,9}(?:\^[0-9]{1,3})?"
_TERM = re.compile(rf" *([-+=]?) *(?:([0-9]+)|({_FACTOR}))((?:\*{_FACTOR}){{0,9}}) *")
_PARTS = re.compile(r"([A-Za-z][0-9]*)('*)(?:\^([0-9]+))?")


def expanded_relation(text: str) -> Relation | None:
    """Return the relation for a sum of monomials, perhaps with ``=``; otherwise ``None``."""
    atoms: dict[tuple[str, str], int] = {}
    nodes: list[Node] = []
    terms: list[tuple[int, list[tuple[int, int]]]] = []
    position, side = 0, 1
    while position < len(text) <= limits.LENGTH:
        match = _TERM.match(text, position)
        if (
            match is None
            or (match[1] == "=" and (side < 0 or not terms))
            or (terms and not match[1])
        ):
            return None
        side = -1 if match[1] == "=" else side
        powers = []
        for part in _PARTS.finditer(text, match.start(3 if match[3] else 4), match.end()):
            key = part[1], part[2]
            if key not in atoms:
                atoms[key], span = len(nodes), Span(text, part.start(), part.end(2))
                name = Node("name", part[1], (), span)
                nodes.append(
                    Node("derivative", (len(part[2]), None), (name,), span) if part[2] else name
                )
            powers.append((atoms[key], int(part[3] or 1)))
        terms.append((ZZ(match[2] or "1", 10) * (-side if match[1] == "-" else side), powers))
        position = match.end()
    if not terms or any(name in ("I", "e", "E") for name, _ in atoms):
        return None
    return Relation(
        Node("expanded", terms, tuple(nodes), Span(text, 0, len(text))), explicit=side < 0
    )
