r"""
A fast path for the way programs write polynomials: expanded, with explicit ``*`` and ``^``.

It takes roots of natural numbers too. It gives the same value as the general parser, or declines.
"""

from __future__ import annotations

import re

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from sage_aode.formulas.spans import Span
from sage_aode.formulas.trees import Tree
from sage_aode.reading import limits
from sage_aode.reading.tree import Relation, derivative

_POWER = r"[0-9]{1,9}\^\(1/[1-9][0-9]?\)"
_ROOT = rf"sqrt\([0-9]{{1,9}}\)|{_POWER}|\({_POWER}\)"
_FACTOR = rf"(?:{_ROOT}|[A-Za-z][0-9]{{0,9}}'{{0,9}}(?:\^[0-9]{{1,3}})?)"
_TERM = re.compile(rf" *([-+=]?) *(?:({_FACTOR})|([0-9]+))((?:\*{_FACTOR}){{0,9}}) *")
_PARTS = re.compile(rf"({_ROOT}|[A-Za-z][0-9]*)('*)(?:\^([0-9]+))?")


def _atom(text: str, part: re.Match[str]) -> Tree:
    """Return the tree for a derivative, a name, or a root of a natural number."""
    span = Span(text, part.start(), part.end(2))
    if "(" in part[1]:
        radicand, *rest = (ZZ(digits, 10) for digits in re.findall("[0-9]+", part[1]))
        numbers = QQ(radicand), 1 / (rest[-1] if rest else ZZ(2))
        return Tree("^", tuple(Tree("number", (q,), span) for q in numbers), span)
    name = Tree("name", (part[1],), span)
    return derivative(name, len(part[2]), span=span) if part[2] else name


def expanded_relation(text: str) -> Relation | None:
    """Return the relation for a sum of monomials, perhaps with ``=``; otherwise ``None``."""
    atoms: dict[tuple[str, str], int] = {}
    nodes: list[Tree] = []
    terms: list[tuple[int, tuple[tuple[int, int], ...]]] = []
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
        for part in _PARTS.finditer(text, match.start(2 if match[2] else 4), match.end()):
            key = part[1], part[2]
            if key not in atoms:
                atoms[key] = len(nodes)
                nodes.append(_atom(text, part))
            powers.append((atoms[key], int(part[3] or 1)))
        sign = -side if match[1] == "-" else side
        terms.append((sign * ZZ(match[3] or "1", 10), tuple(powers)))
        position = match.end()
    if not terms or any(name in ("I", "e", "E") for name, _ in atoms):
        return None
    tree = Tree("expanded", (tuple(terms), *nodes), Span(text, 0, len(text)))
    return Relation(tree, explicit=side < 0)
