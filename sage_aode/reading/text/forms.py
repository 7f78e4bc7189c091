r"""
Equations in differentials, such as ``M dx + N dy = 0``.

An equation that is homogeneous in the differentials may be divided by a power of one of them. So
each differential is replaced by the derivative by that variable.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

from sage_aode.formulas.trees import Tree
from sage_aode.reading.text.differentials import LETTER
from sage_aode.reading.text.tokens import DERIVATIVES, Token, Tokens
from sage_aode.reading.tree import Relation, is_integer

_LETTER = re.compile(rf"{LETTER}\d*(?:_\d+)?")
_WORD = re.compile(rf"(?P<factors>[xyzt]*)d(?P<of>[xyzt])|d(?P<alone>{_LETTER.pattern})")
_MARKS = {"'", "leibniz", r"\dot", r"\ddot", r"\dotted"}  # of derivatives
_OPERATORS = {*DERIVATIVES, "D"}
_VARIABLES = ("t", "x", "s", "theta")  # in the order of preference


def _with_differentials(tokens: Tokens, declared: Collection[str]) -> Tokens:
    """Return the tokens with each ``dx``, ``d x`` or ``{d}x`` as one ``differential``."""
    found: Tokens = []
    for token in tokens:
        is_name = token.kind == "name"
        match = _WORD.fullmatch(token.text) if is_name and token.text not in declared else None
        words = [previous.text for previous in found[-3:]]
        if match:
            found += [token._replace(text=letter) for letter in match["factors"] or ""]
            found.append(Token("differential", match["of"] or match["alone"], token.span))
        elif is_name and _LETTER.fullmatch(token.text) and words[-1:] == ["d"]:
            found[-1:] = [token._replace(kind="differential")]
        elif is_name and _LETTER.fullmatch(token.text) and words == ["{", "d", "}"]:
            found[-3:] = [token._replace(kind="differential")]
        else:
            found.append(token)
    return found


def _variable(
    differentials: dict[str, Token], unknowns: Collection[str], given: Collection[str]
) -> str:
    candidates = [name for name in differentials if name not in unknowns]
    for name in (*given, *_VARIABLES, *(candidates if len(candidates) == 1 else ())):
        if name in candidates:
            return name
    raise next(iter(differentials.values())).span.error(
        f"any of {', '.join(differentials)} could be the independent variable; name it with "
        "variable="
    )


def with_forms(
    texts: Sequence[Tokens],
    declared: Collection[str],
    unknowns: Collection[str],
    variables: Collection[str],
) -> tuple[list[Tokens], str | None]:
    r"""
    Return the texts with derivatives for their differentials, and the variable, if they have such.

    That is so only where nothing else is differentiated, and ``d`` is no name of its own.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("(x + y) dx + x dy = 0")
        {x*y' + y + x = 0} (unknown y of x)
    """
    everything = [token for tokens in texts for token in tokens]
    if "d" in declared or any(t.kind in _MARKS or t.text in _OPERATORS for t in everything):
        return list(texts), None
    marked = [_with_differentials(tokens, declared) for tokens in texts]
    differentials = {t.text: t for tokens in marked for t in tokens if t.kind == "differential"}
    if len(differentials) < 2 or any(t.text == "d" for tokens in marked for t in tokens):
        return list(texts), None
    names = {*declared, *(token.text for token in everything), *"xyt"}
    if names.isdisjoint(differentials):
        return list(texts), None  # da and db are just names
    valued = {
        name.text
        for name, bracket, point, end in zip(*(everything[k:] for k in range(4)))
        if (bracket.kind, point.kind, end.kind) == ("(", "number", ")")
    }
    variable = _variable(differentials, {*unknowns, *valued}, variables)

    def derivative(token: Token) -> Token:
        is_differential = token.kind == "differential"
        return token._replace(kind="leibniz", detail=(1, variable)) if is_differential else token

    return [[*map(derivative, tokens)] for tokens in marked], variable


def _degree(node: Tree) -> int | None:
    """Return the degree of a tree in the differentials, or ``None`` for zero."""
    if node.head == "derivative":
        return 1
    if node.head == "number":
        return 0 if node.value() else None
    degrees = [*map(_degree, node.branches())]
    of_nonzero = [degree for degree in degrees if degree is not None]
    if node.head == "*":
        return None if None in degrees else sum(of_nonzero)
    if node.head == "+" and len(set(of_nonzero)) <= 1:
        return of_nonzero[0] if of_nonzero else None
    if node.head == "^" and is_integer(node.parts[1]):
        return None if degrees[0] is None else degrees[0] * int(node.parts[1].value())
    if any(degrees):
        raise node.error(
            "the terms differ in their degree in the differentials; write derivatives, or declare "
            "names such as dx as parameters"
        )
    return 0


def check_homogeneous(relations: Sequence[Relation]) -> None:
    """Refuse an equation that is not homogeneous in the differentials."""
    for relation in relations:
        _degree(relation.left)
