r"""
Leibniz's notation in all the ways that LaTeX sets it.

Fonts, spacing and braces vary freely, so a fraction is judged by its tokens. What looks like a
differential but is not read as a derivative is refused, lest ``d`` become a parameter.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from itertools import accumulate

from sage_aode.reading.text.tokens import GREEK, Token, closing_index, leibniz_token
from sage_aode.reading.tree import Span

_LETTER = rf"(?:{'|'.join(GREEK)}|[A-Za-z])"
_DIFFERENTIAL = re.compile(rf"d({_LETTER}\d*(?:_\w+)?)?")
_DENOMINATOR = re.compile(rf"d(?P<early>\^\d+)?(?P<by>{_LETTER})(?:\^(?P<order>\d{{1,9}}))?")
_UPRIGHT = re.compile(r"\\(?:mathrm|rm|text|textrm|operatorname)[\s{]*$")
_UNCLEAR = "this d looks like a differential; write y' or dy/dx, or declare d as a parameter"


def _denominator(tokens: Sequence[Token]) -> re.Match[str] | None:
    return _DENOMINATOR.fullmatch("".join(t.text or "?" for t in tokens if not t.nesting()))


def _ungrouped(tokens: list[Token]) -> list[Token]:
    """Drop the braces that open a list of tokens."""
    while tokens and tokens[0].kind == "{" and (end := closing_index(tokens, 0)):
        tokens = tokens[1:end] + tokens[end + 1 :]
    return tokens


def _numerator(tokens: list[Token], declared: Collection[str]) -> tuple[int, list[Token]] | None:
    """Return the order, and what is differentiated, if the tokens start with a differential."""
    if not (tokens := _ungrouped(tokens)) or tokens[0].kind != "name":
        return None
    first, *rest = tokens
    match = _DIFFERENTIAL.fullmatch(first.text)
    if not match or (match[1] and first.text in declared):
        return None
    if match[1]:
        return 1, [first._replace(text=match[1]), *rest]
    if not rest or rest[0].kind != "^":
        return 1, rest
    order, *rest = _ungrouped(rest[1:]) or rest
    return (int(order.text), rest) if order.text.isdigit() and len(order.text) < 10 else None


def _derivative(
    top: list[Token], bottom: list[Token], span: Span, declared: Collection[str]
) -> list[Token] | None:
    """Return the tokens of the derivative that a fraction stands for, if it stands for one."""
    above, below = _numerator(top, declared), _denominator(bottom)
    if above is None or below is None:
        return None
    order, operand = above
    depths = accumulate(t.nesting() for t in operand)
    if any(t.kind in ("+", "-", "*") and not depth for t, depth in zip(operand, depths)):
        return None  # d is a factor of one term
    if below["early"]:
        raise span.error(f"in {span}, the order belongs after the variable")
    operator = leibniz_token("", below["by"], order, int(below["order"] or 1), span)
    opening, closing = Token("(", "(", span), Token(")", ")", span)
    if len(operand) == 1 and operand[0].kind == "name":
        return [operator._replace(text=operand[0].text)]
    return [opening, operator, opening, *operand, closing, closing] if operand else [operator]


def _is_quotient_of_differentials(tokens: list[Token], slash: int) -> bool:
    end = closing_index(tokens, slash + 1) if slash + 1 < len(tokens) else None
    if end is None or end == slash + 1 or not _denominator(tokens[slash + 1 : end]):
        return False
    depth = 0
    for token in reversed(tokens[:slash]):
        depth -= token.nesting()
        if depth < 0 or (not depth and token.kind in ("+", "-", "=", "!=", ",", "\n")):
            break
        if token.text == "d":
            return True
    return False


def with_derivatives(tokens: list[Token], declared: Collection[str]) -> list[Token]:
    """Return the tokens with each fraction of differentials as a derivative."""
    if not any(token.kind == "name" and token.text[0] == "d" for token in tokens):
        return tokens
    tokens = list(tokens)
    for i in reversed(range(len(tokens) - 1)):
        if tokens[i].kind == r"\frac" and tokens[i + 1].kind == "{":
            middle = closing_index(tokens, i + 1) or len(tokens)
            if (end := closing_index(tokens, middle + 1)) is not None:
                top, bottom = tokens[i + 2 : middle], tokens[middle + 2 : end]
                span = tokens[i].span.to(tokens[end].span)
                if found := _derivative(top, bottom, span, declared):
                    tokens[i : end + 1] = found
    for i in reversed(range(len(tokens) - 2)):  # Maple sets the operator alone in braces
        if [t.kind for t in tokens[i : i + 3]] == ["{", "leibniz", "}"] and not tokens[i + 1].text:
            tokens[i : i + 3] = [tokens[i + 1]]
    for i, token in enumerate(tokens if "d" not in declared else ()):
        text, start = token.span.text, token.span.start
        upright = token.text == "d" and _UPRIGHT.search(text[max(start - 20, 0) : start])
        if upright or (token.kind == "/" and _is_quotient_of_differentials(tokens, i)):
            raise token.span.error(_UNCLEAR)
    return tokens
