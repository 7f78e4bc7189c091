r"""
What a script assigns to its names: values and functions, both as tokens.

Nothing is run. A name is replaced by its tokens, and a function by its body with the arguments in
their slots.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from sage_aode.reading import limits
from sage_aode.reading.naming import looks_unknown
from sage_aode.reading.text.calls import has_relation, split
from sage_aode.reading.text.labels import is_function
from sage_aode.reading.text.lines import listed_names
from sage_aode.reading.text.tokens import KEYWORDS, READABLE, Token, Tokens, closing_index, like

_ENDLESS = "the assignments refer to each other without end"


class Binding(NamedTuple):
    """A value, or the body of a function with its ``parameters`` as tokens of the kind ``slot``."""

    tokens: Tokens
    parameters: tuple[str, ...] = ()
    delayed: bool = False  # whether its names take the values that they have where it is used


def _function(parameters: Sequence[Token], body: Sequence[Token], *, delayed: bool) -> Binding:
    names = tuple(token.text for token in parameters)
    slots = [t._replace(kind="slot") if t.kind == "name" and t.text in names else t for t in body]
    return Binding(slots, names, delayed)


def anonymous_function(value: Tokens) -> Binding | None:
    """Return the function ``t -> body``, ``lambda t: body``, ``unapply(body, t)`` or the like."""
    first, *rest = value
    if first.text in ("unapply", "Lambda", "Function") and rest[1:]:
        pieces = split(rest[1:-1])
        if closing_index(rest, 0) != len(rest) - 1 or len(pieces) != 2:
            return None
        head, body = pieces[::-1] if first.text == "unapply" else pieces
    else:
        pieces = split(rest, [":"]) if first.text == "lambda" else split(value, ["->"])
        if len(pieces) != 2:
            return None
        head, body = pieces
    parameters = listed_names(head)
    delayed = first.text not in ("unapply", "Lambda")
    return _function(parameters, body, delayed=delayed) if parameters and body else None


def function_by_its_values(statement: Tokens, *, delayed: bool) -> tuple[Binding, str] | None:
    """Return the function that ``m(t) = body`` or ``m[t_] := body`` defines, and that sign."""
    if len(statement) < 6 or statement[0].kind != "name" or statement[1].kind not in ("(", "["):
        return None
    if statement[0].text in (*KEYWORDS, *READABLE, "D"):
        return None
    end = closing_index(statement, 1) or len(statement)
    if end + 2 >= len(statement) or statement[end + 1].text not in ("=", ":="):
        return None
    head, sign = statement[2:end], statement[end + 1].text
    if statement[1].kind == "[":  # each parameter must be a pattern
        patterns = ["".join(token.text for token in pattern[1:]) for pattern in split(head)]
        if not set(patterns) <= {"_", "_?NumericQ", "_?NumberQ"}:
            return None
        head = [token for token in head if token.text not in ("_", "?", "NumericQ", "NumberQ")]
    if not (parameters := listed_names(head)):
        return None
    return _function(parameters, statement[end + 2 :], delayed=delayed or sign == ":="), sign


def _in_parentheses(tokens: Tokens, model: Token) -> Tokens:
    return tokens if len(tokens) == 1 else [*like(model, "("), *tokens, *like(model, ")")]


class Bindings:
    """The names that are assigned so far."""

    def __init__(self) -> None:
        self.current: dict[str, Binding] = {}
        self.late: dict[str, Binding] = {}  # those that count in earlier statements too
        self.used: set[int] = set()  # the identities of the tokens that were substituted
        self._size = 0

    def bind(self, name: str, binding: Binding) -> Tokens:
        """Record an assignment, and return its tokens."""
        if not binding.delayed:
            binding = binding._replace(tokens=self.substituted(binding.tokens))
        self.current[name] = binding
        return binding.tokens

    def date_back(self, name: str, *, late: bool) -> None:
        """Say whether the latest value of a name counts in the statements before it."""
        binding = self.current[name]
        circular = any(token.text == name for token in binding.tokens)
        if late and not circular:
            self.late[name] = binding
        else:
            self.late.pop(name, None)

    def unbind(self, name: str, *, late: bool) -> None:
        """Forget the value of a name; if ``late``, for the statements before too."""
        if name in self.current:
            self.used.add(id(self.current.pop(name).tokens))
        if late:
            self.late.pop(name, None)

    def substituted(self, tokens: Tokens) -> Tokens:
        """Return the tokens with the values that their names have now."""
        return self._with_values(tokens, self.current, 0)

    def finished(self, tokens: Tokens) -> Tokens:
        """Return the tokens with what was assigned after them, as Maple and Mathematica do."""
        for _ in range(limits.NESTING):
            if (more := self._with_values(tokens, self.late, 0)) == tokens:
                return tokens
            tokens = more
        raise tokens[0].span.error(_ENDLESS)

    def _with_values(self, tokens: Tokens, names: Mapping[str, Binding], depth: int) -> Tokens:
        if not names:
            return tokens
        found, i = list[Token](), 0
        while i < len(tokens):
            token, end = tokens[i], i + 1
            if token.kind != "name" or token.text not in names or (i and tokens[i - 1].kind == "."):
                found.append(token)
                i += 1
                continue
            if depth > limits.NESTING:
                raise token.span.error(_ENDLESS)
            binding = names[token.text]
            if binding.delayed:
                binding = binding._replace(
                    tokens=self._with_values(binding.tokens, names, depth + 1)
                )
            if binding.parameters:
                arguments, order, end = _call_at(tokens, i, binding)
                arguments = [self._with_values(a, names, depth + 1) for a in arguments]
                value = _body_at(token, binding, arguments, order)
            else:
                value = _value_at(tokens, i, binding.tokens)
            if value != [token]:
                self.used.add(id(names[token.text].tokens))
            self._size += len(value)
            if self._size > limits.TERMS:
                raise token.span.error("the assignments expand beyond the limit on size")
            found += value
            i = end
        return found


def _value_at(tokens: Tokens, i: int, value: Tokens) -> Tokens:
    """Return what stands for the name at a position."""
    token = tokens[i]
    before = tokens[i - 1].text if i else ","
    after = tokens[i + 1].text if i + 1 < len(tokens) else ","
    several = has_relation(value) or len(split(value)) > 1 or value[0].kind in ("{", "[")
    alone = before in (*",([{", "union") and after in (*",)]}", "union")
    if several and not alone and (looks_unknown(token.text) or is_function(tokens, i)):
        return [token]  # an equation is labelled by the name of an unknown
    is_name = [t.kind for t in value] == ["name"]
    applied = after in ("(", "[") and token.touches(tokens[i + 1])
    if (several and not alone) or (applied and not is_name and (after == "[" or len(value) > 1)):
        what = "an equation or a list" if several else "an expression, not a function"
        raise token.span.error(f"{token.text} stands for {what}, so it cannot stand here")
    return value if several else _in_parentheses(value, token)


def _call_at(tokens: Tokens, i: int, function: Binding) -> tuple[list[Tokens], int, int]:
    """Return the arguments of ``m(t)`` or ``m'(t)``, the number of primes, and where it ends."""
    name, start = tokens[i], i + 1
    while start < len(tokens) and tokens[start].kind == "'":
        start += 1
    is_applied = start < len(tokens) and tokens[start].kind in ("(", "[")
    end = closing_index(tokens, start) if is_applied else None
    if end is None and not function.delayed:  # Sage's m stands for m(t)
        return [[name._replace(text=p)] for p in function.parameters], start - i - 1, start
    arguments = split(tokens[start + 1 : end]) if end else []
    if end is None or len(arguments) != len(function.parameters) or not all(arguments):
        raise name.span.error(
            f"{name.text} is a function, so write {name.text}({', '.join(function.parameters)})"
        )
    return arguments, start - i - 1, end + 1


def _body_at(name: Token, function: Binding, arguments: Sequence[Tokens], order: int) -> Tokens:
    """Return the body of a function or of its derivative, with the arguments in their slots."""
    slots = dict(zip(function.parameters, arguments))
    body: Tokens = []
    for token in function.tokens:
        body += _in_parentheses(slots[token.text], name) if token.kind == "slot" else [token]
    if has_relation(body):
        return body
    if not order:
        return [*like(name, "("), *body, *like(name, ")")]
    variable = [token.text for argument in arguments for token in argument]
    occurs = any(t.kind == "name" and [t.text] == variable for t in function.tokens)
    if occurs or len(variable) > 1 or not variable[0].isidentifier():
        raise name.span.error(f"a derivative of {name.text} is read at the variable only")
    return [*like(name, "(diff("), *body, *like(name, f", {variable[0]}, {order}))")]
