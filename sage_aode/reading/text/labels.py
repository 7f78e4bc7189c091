r"""
Names that only label an equation, as in ``ode := ...`` and ``eq1 = ...``.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

from sage_aode.reading.text.tokens import Token

_LABEL = re.compile(
    r"(eqn?s?|equations?|odes?|de|deqn?|diffeq|ivp|sys|system|expr)(_?[0-9]+)?", re.IGNORECASE
)


def is_label(name: str) -> bool:
    """Tell whether a name is one that people give to equations."""
    return bool(_LABEL.fullmatch(name))


def _label_positions(tokens: Sequence[Token], declared: Collection[str]) -> list[int]:
    """Return where a name opens a statement and is assigned to."""
    return [
        i
        for i, (token, sign) in enumerate(zip(tokens, tokens[1:]))
        if token.kind == "name"
        and (i == 0 or tokens[i - 1].kind in (",", "\n", "$", ":", "[", "{"))
        and (
            sign.kind == ":="
            or (sign.text == "=" and is_label(token.text) and token.text not in declared)
        )
    ]


def is_function(tokens: Sequence[Token], i: int) -> bool:
    """Tell whether the name at a position is visibly an unknown."""
    after = tokens[i + 1].kind if i + 1 < len(tokens) else ""
    before = [token.text for token in tokens[max(i - 2, 0) : i]]
    return after in ("'", "(", "[") or before in (["diff", "("], ["D", "("])


def function_names(tokens: Sequence[Token]) -> set[str]:
    """Return the names that are differentiated, or applied to a name."""
    found = set()
    for i, token in enumerate(tokens):
        if token.kind == "leibniz":
            found.add(token.text)
        elif token.kind in ("'", r"\dotted") and i and tokens[i - 1].kind == "name":
            found.add(tokens[i - 1].text)
        elif token.kind in (r"\dot", r"\ddot") or token.text == "Derivative":
            found.update([t.text for t in tokens[i + 1 : i + 6] if t.kind == "name"][:1])
        elif token.kind in ("(", "[") and i:
            head, inside = tokens[i - 1].text, [t.kind for t in tokens[i + 1 : i + 3]]
            if head in ("D", "diff") and inside in (["name", ","], ["name", ")"]):
                found.add(tokens[i + 1].text)
            elif inside in (["name", ")"], ["name", "]"]) and tokens[i - 1].touches(token):
                found.add(head)
    return found


def without_labels(texts: Sequence[list[Token]], declared: Collection[str]) -> list[list[Token]]:
    """Drop each label with its sign. One that is used elsewhere is an unknown, or is refused."""
    positions = [set(_label_positions(tokens, declared)) for tokens in texts]
    doubtful = {
        tokens[i].text
        for tokens, found in zip(texts, positions)
        for i in found
        if tokens[i + 1].kind == "="
    }
    uses = [
        (token, is_function(tokens, i))
        for tokens, found in zip(texts, positions)
        for i, token in enumerate(tokens)
        if token.kind == "name" and token.text in doubtful and i not in found
    ]
    unknowns = {token.text for token, applied in uses if applied}
    for token in (token for token, _ in uses if token.text not in unknowns):
        raise token.span.error(
            f"{token.text} labels an equation, so it cannot stand in one; write the equation out, "
            "or declare the name as an unknown or a parameter"
        )
    kept = []
    for tokens, found in zip(texts, positions):
        dropped = {j for i in found if tokens[i].text not in unknowns for j in (i, i + 1)}
        kept.append([token for i, token in enumerate(tokens) if i not in dropped])
    return kept
