r"""
Leibniz's notation in all the ways that LaTeX sets it.

Fonts, spacing and braces vary freely, so a fraction is judged by its tokens. What looks like a
differential but is not read as a derivative is refused, lest ``d`` become a parameter.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from itertools import accumulate

from sage_aode.formulas.spans import Span
from sage_aode.reading.text.tokens import GREEK, Token, closing_index, leibniz_token

LETTER = rf"(?:{'|'.join(GREEK)}|[A-Za-z])"
_DIFFERENTIAL = re.compile(rf"d({LETTER}\d*(?:_\w+)?)?")
_DENOMINATOR = re.compile(rf"d(?P<early>\^\d+)?(?P<by>{LETTER})(?:\^(?P<order>\d{{1,9}}))?")
_UPRIGHT = re.compile(r"\\(?:mathrm|rm|text|textrm|operatorname)[\s{]*$")
_UNCLEAR = "this d looks like a differential; write y' or dy/dx, or declare d as a parameter"


def _denominator(tokens: Sequence[Token]) -> re.Match[str] | None:
    return _DENOMINATOR.fullmatch("".join(t.text or "?" for t in tokens if not t.nesting()))


def _without_first_braces(tokens: list[Token]) -> list[Token]:
    """Drop the braces that open a list of tokens."""
    while tokens and tokens[0].kind == "{" and (end := closing_index(tokens, 0)):
        tokens = tokens[1:end] + tokens[end + 1 :]
    return tokens


def _numerator(tokens: list[Token], declared: Collection[str]) -> tuple[int, list[Token]] | None:
    """Return the order, and what is differentiated, if the tokens start with a differential."""
    if not (tokens := _without_first_braces(tokens)) or tokens[0].kind != "name":
        return None
    first, *rest = tokens
    match = _DIFFERENTIAL.fullmatch(first.text)
    if not match or (match[1] and first.text in declared):
        return None
    if match[1]:
        return 1, [first._replace(text=match[1]), *rest]
    if not rest or rest[0].kind != "^":
        return 1, rest
    order, *rest = _without_first_braces(rest[1:]) or rest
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


def _end_of_numerator(tokens: list[Token], start: int) -> int | None:
    """Return the position of the slash in ``dmRNA/dt``, ``d(x*y)/dt`` or ``d^2 mRNA(t)/dt^2``."""
    kinds = [token.kind for token in tokens[start : start + 3]]
    end = start + 1
    if tokens[start].text == "d":
        if kinds[1:] == ["^", "number"]:
            end += 2
        elif kinds[1:] == ["^", "{"]:
            end += 4
        if end >= len(tokens) or tokens[end].kind not in ("name", "(", "["):
            return None
        end = (closing_index(tokens, end) or len(tokens)) + 1
    if [token.kind for token in tokens[end : end + 3]] == ["(", "name", ")"]:
        end += 3
    return end if end + 1 < len(tokens) and tokens[end].kind == "/" else None


def _end_of_denominator(tokens: list[Token], start: int) -> int:
    end = start + 1
    if tokens[start].text == "d" and end < len(tokens):  # d t is two tokens, and dt one
        end += 1
    kinds = [token.kind for token in tokens[end : end + 4]]
    if kinds[:2] == ["^", "number"]:
        return end + 2
    return end + 4 if kinds == ["^", "{", "number", "}"] else end


def _split_off_d(word: Token, names: Collection[str]) -> list[Token] | None:
    """Return ``d mRNA`` for ``dmRNA``; a word such as ``dose`` is not clear."""
    rest = word.text[1:]
    if not rest or (rest[0].isalpha() and (rest in names or not rest.islower())):
        return [word._replace(text=text) for text in ("d", rest) if text]
    return None


def _with_slashes(tokens: list[Token], names: Collection[str], declared: Collection[str]) -> None:
    """Replace the quotients of differentials that the tokenizer has not taken for one."""
    for i in reversed(range(len(tokens))):
        first = tokens[i]
        if first.kind != "name" or first.text[0] != "d" or first.text.startswith("delta"):
            continue
        if first.text in declared and first.text != "d":
            continue
        slash = _end_of_numerator(tokens, i)
        if slash is None or tokens[slash + 1].text in declared:
            continue
        end = _end_of_denominator(tokens, slash + 1)
        span, bottom = first.span.to(tokens[end - 1].span), tokens[slash + 1 : end]
        below, head = _denominator(bottom), _split_off_d(first, names)
        if below and head and not (i and tokens[i - 1].kind in ("/", "^", "**")):
            top = [*head, *tokens[i + 1 : slash]]
            tokens[i:end] = _derivative(top, bottom, span, declared) or tokens[i:end]
        elif (below and below["by"] in "xt") or (
            bottom[0].text[:1] == "d" and first.text[1:] in names
        ):
            raise span.error(
                f"{span} could be a derivative or a quotient of two names; write a prime for the "
                "derivative, or declare the names"
            )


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


def with_derivatives(
    tokens: list[Token], names: Collection[str], declared: Collection[str]
) -> list[Token]:
    """Return the tokens with each fraction of differentials as a derivative.

    ``names`` has all that occur in the problem.
    """
    if not any(token.kind == "name" and token.text[0] == "d" for token in tokens):
        return tokens
    tokens = list(tokens)
    for i in reversed(range(len(tokens) - 1)):
        if tokens[i].kind == r"\frac" and tokens[i + 1].kind == "{":
            middle = closing_index(tokens, i + 1) or len(tokens)
            if (end := closing_index(tokens, middle + 1)) is not None:
                top, bottom = tokens[i + 2 : middle], tokens[middle + 2 : end]
                span = tokens[i].span.to(tokens[end].span)
                if top and top[0].text[:1] == "d" and top[0].text not in declared:
                    top[:1] = _split_off_d(top[0], names) or top[:1]
                if found := _derivative(top, bottom, span, declared):
                    tokens[i : end + 1] = found
    for i in reversed(range(len(tokens) - 2)):  # Maple sets the operator alone in braces
        if [t.kind for t in tokens[i : i + 3]] == ["{", "leibniz", "}"] and not tokens[i + 1].text:
            tokens[i : i + 3] = [tokens[i + 1]]
    _with_slashes(tokens, names, declared)
    return tokens


def refuse_differentials(tokens: list[Token], declared: Collection[str]) -> None:
    """Refuse a ``d`` that is set like a differential, and is still there."""
    if "d" in declared or not any(token.text == "d" for token in tokens):
        return
    for i, token in enumerate(tokens):
        text, start = token.span.text, token.span.start
        upright = token.text == "d" and _UPRIGHT.search(text[max(start - 20, 0) : start])
        if upright or (token.kind == "/" and _is_quotient_of_differentials(tokens, i)):
            raise token.span.error(_UNCLEAR)
