r"""
From tokens to trees, by recursive descent.

One grammar covers plain text, Maple, Mathematica, SymPy and simple LaTeX::

    system    = relation {separator relation}, perhaps in braces or brackets
    relation  = sum [("=" | "!=") sum]
    sum       = product {("+" | "-") product}
    product   = factor {["*" | "/"] factor}
    factor    = {"+" | "-"} atom {"'" | "^" exponent | ".diff(...)" | ".subs(...)"}
"""

from __future__ import annotations

from collections.abc import Collection
from typing import Any, NamedTuple

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from sage_aode.reading import limits
from sage_aode.reading.text.cursor import SEPARATORS, Cursor
from sage_aode.reading.text.tokens import (
    CLOSING,
    DERIVATIVES,
    ELEMENTARY,
    FUNCTIONS,
    GREEK,
    KEYWORDS,
    Token,
    closing_index,
)
from sage_aode.reading.tree import Node, Relation, Span, difference, unknown_function

_STARTS_ATOM = {"name", "leibniz", "(", "{", "[", r"\frac", r"\sqrt", r"\dot", r"\ddot", r"\infty"}
_STARTS_PRIMES = {"'", "^", r"\dotted"}
_STARTS_POSTFIX = {*_STARTS_PRIMES, "**", ".", "at"}
_HALF = Node("number", QQ((1, 2)))


def exact_decimal(text: str, span: Span) -> Any:
    """Return the rational number that a decimal such as ``1.5e-3`` denotes."""
    mantissa, _, exponent = text.lower().partition("e")
    if len(exponent) > 9 or abs(int(exponent or 0)) > limits.EXPONENT:
        raise span.error(f"the exponent is above the limit of {limits.EXPONENT}")
    whole, _, fraction = mantissa.partition(".")
    return QQ(ZZ(whole + fraction, 10) * ZZ(10) ** (int(exponent or 0) - len(fraction)))


class Doubt(NamedTuple):
    """A reading that is wrong if ``name`` is an unknown, and none of the names ``inside`` is."""

    name: str
    inside: tuple[str, ...]
    span: Span
    message: str
    applied: bool = False  # whether the other reading is the value at a point
    relation: int = 0  # the position of the relation that it is in


class Parser(Cursor):
    """The parser for one text.

    Some readings depend on which names are unknowns, and are collected in ``doubts``. At the
    ``values`` among those of an earlier pass, ``y(...)`` is read as a value and not as a product.
    """

    def __init__(
        self,
        text: str,
        tokens: list[Token],
        declared: Collection[str],
        values: Collection[Doubt] = (),
    ) -> None:
        super().__init__(text, tokens)
        self.declared = declared
        self.doubts: list[Doubt] = []
        self.values = {(doubt.name, doubt.span.start) for doubt in values}
        self.found: list[Relation] = []
        self.foreign: list[tuple[str, Exception]] = []  # errors unless the name is an unknown

    def relations(self) -> list[Relation]:
        """Return the relations of the text."""
        found = self.found
        while self._peek() != "end":
            if found and self._peek() == "+":
                raise self._here().error("a line starts with +; to continue a line, end it with +")
            found.append(self._relation())
            if self._peek() not in {",", "\n", "end"} and self._peek(1) not in ("\n", "end"):
                raise self._unexpected("the end of the equation")
            if self._peek() not in {*SEPARATORS, "end"}:
                raise self._unexpected("the end of the equation")
            while self._peek() in SEPARATORS:
                self.index += 1
        return found

    def _natural(self) -> int:
        token = self._take("number")
        if not token.text.isdigit() or len(token.text) > 9:
            raise token.span.error(f"{token.span} is not a valid order of a derivative")
        return int(token.text)

    def _relation(self) -> Relation:
        word = self.tokens[self.index].text
        if word in ("Eq", "Ne") and self._peek(1) == "(":
            self.index += 2
            left, _, right, _ = self._sum(), self._take(","), self._sum(), self._take(")")
            return Relation(difference(left, right), equal=word == "Eq", explicit=True)
        left, sign = self._sum(), self._peek()
        if sign == ":" and self._peek(1) not in ("\n", "end"):  # as in {y(0): 1}
            self.index += 1
            return Relation(difference(left, self._sum()), explicit=True, entry=True)
        if sign not in ("=", "!="):
            return Relation(left)
        self.index += 1
        sides = [left, self._sum()]
        while sign == self._peek() == "=" and self._peek(-1) in (")", "]"):  # y(0) = y'(0) = 0
            self.index += 1
            sides.append(self._sum())
        chain = len(sides) > 2
        *first, last = (
            Relation(difference(side, sides[-1]), sign == "=", explicit=True, entry=chain)
            for side in sides[:-1]
        )
        self.found += first
        return last

    def _sum(self) -> Node:
        start, signs, terms = self._here(), [1], [self._product()]
        while self._peek() in ("+", "-"):
            signs.append(1 if self._take(self._peek()).kind == "+" else -1)
            terms.append(self._product())
        if len(terms) == 1:
            return terms[0]
        return Node("sum", tuple(signs), tuple(terms), self._since(start))

    def _product(self) -> Node:
        start, exponents, factors = self._here(), [1], [self._factor()]
        while self._peek() in ("*", "/") or self._peek() in _STARTS_ATOM:
            if self._peek() in _STARTS_ATOM and exponents[-1] == -1:
                raise self._here().error(
                    "it is not clear whether this factor belongs to the denominator; "
                    "add parentheses or *"
                )
            exponents.append(-1 if self._peek() == "/" else 1)
            self.index += self._peek() in ("*", "/")
            factors.append(self._factor())
        if len(factors) == 1:
            return factors[0]
        return Node("product", tuple(exponents), tuple(factors), self._since(start))

    def _factor(self) -> Node:
        start, sign = self._here(), 1
        while self._peek() in ("+", "-"):
            sign *= 1 if self._take(self._peek()).kind == "+" else -1
        outer = self.depth
        self._deepen()
        node = self._postfix(self._here(), self._atom())
        self.depth = outer
        return node if sign == 1 else Node("sum", (-1,), (node,), self._since(start))

    def _primes(self) -> int:
        """Take primes, also in the forms ``^\\prime``, ``^{\\prime\\prime}`` and ``^{(4)}``."""
        order = 0
        while self._peek() in _STARTS_PRIMES:
            if self._peek(1) == "number" and self._peek() == "^":
                break
            if self._accept("'") or self._accept(r"\dotted"):
                order += 1
            elif self._ahead("^", "'"):
                self.index += 1
            elif self._ahead("^", "{", "'"):
                self.index += 2
                while self._accept("'"):
                    order += 1
                if self._peek() == "number":  # y^{\prime 2}
                    self.index -= 1
                    self.tokens[self.index - 1 : self.index + 1] = [
                        self.tokens[self.index]._replace(kind=kind) for kind in "^{"
                    ]
                    self.index -= 1
                    return order
                self._take("}")
            elif self._ahead("^", "{", "(", "number", ")", "}"):
                self.index += 3
                order += self._natural()
                self.index += 2
            else:
                break
        return order

    def _postfix(self, start: Span, node: Node) -> Node:
        while self._peek() in _STARTS_POSTFIX:
            if order := self._primes():
                node = Node("derivative", (order, None), (node,), self._since(start))
                node = self._applied(node, start)
            elif self._peek() in ("^", "**"):
                if self._ahead("^", "(", self._peek(2), ")") and node.kind == "name":
                    k = self.tokens[self.index + 2].text
                    if k.isdigit() or k in ("n", "k", "m"):
                        message = (
                            f"{node.value}^({k}) could be a power or a derivative; write "
                            f"{node.value}^{k} for the power, "
                            f"diff({node.value}, x, {k}) for the derivative"
                        )
                        self.doubts.append(Doubt(node.value, (), start, message))
                self.index += 1
                exponent = self._exponent()
                node = self._applied_after_exponent(node, start)
                node = Node("power", None, (node, exponent), self._since(start))
                if self._peek() == "'":
                    raise self._here().error("a prime after an exponent: write y'^2 or (y^2)'")
            elif self._ahead(".", "name", "(") and self.tokens[self.index + 1].text in (
                "diff",
                "derivative",
            ):
                self.index += 3
                node = self._differentiated(node, start, ")")
            elif self._ahead(".", "name", "(") and self.tokens[self.index + 1].text == "subs":
                self.index += 3
                node = self._substituted(node, start, ")")
            elif self._accept("at"):
                node = Node("value", None, (node, self._group()), self._since(start))
            else:
                break
            self._deepen()
        return node

    def _exponent(self) -> Node:
        start, negative = self._here(), self._accept("-")
        outer = self.depth
        self._deepen()
        node = self._atom()
        if self._accept("^") or self._accept("**"):
            node = Node("power", None, (node, self._exponent()), self._since(start))
        self.depth = outer
        return Node("sum", (-1,), (node,), self._since(start)) if negative else node

    def _group(self) -> Node:
        closing = self._open()
        node = self._sum()
        self._take(closing)
        return node

    def _atom(self) -> Node:
        start, kind = self._here(), self._peek()
        if kind == "number":
            return Node("number", exact_decimal(self._take(kind).text, start), (), start)
        if kind == "name":
            return self._named(self._take(kind).text, start)
        if self._ahead("(", "name", "@@"):
            self.index += 3
            order, _ = self._natural(), self._take(")")
            return self._operator_applied(order, start)
        if kind in CLOSING:
            return self._group()
        if kind not in _STARTS_ATOM:
            raise self._unexpected("a number, a name or (")
        token = self._take(kind)
        if kind == "leibniz":
            inner = Node("name", token.text, (), start) if token.text else self._factor()
            applied = token.text and self._ahead("(", "name", ")")  # as in dy/dx (x)
            if applied and self.tokens[self.index + 1].text == token.detail[1]:
                self.index += 3
            node = Node("derivative", token.detail, (inner,), self._since(start))
            return self._applied(node, start) if token.text and self._peek(1) == "number" else node
        if kind == r"\infty":
            return Node("infinity", None, (), start)
        if kind == r"\frac":
            return Node(
                "product", (1, -1), (self._argument(), self._argument()), self._since(start)
            )
        if kind == r"\sqrt":
            power = _HALF
            if self._peek() == "[":
                power = Node("product", (-1,), (self._group(),), self._since(start))
            return Node("power", None, (self._argument(one_digit=False), power), self._since(start))
        node = Node("derivative", (len(kind) - 3, None), (self._argument(),), self._since(start))
        return self._applied(node, start)

    def _argument(self, one_digit: bool = True) -> Node:
        """Take the argument of a LaTeX command; ``\\frac12`` has two."""
        token = self.tokens[self.index]
        if one_digit and token.kind == "number" and len(token.text) > 1 and token.text.isdigit():
            self.tokens[self.index] = token._replace(text=token.text[1:])
            return Node("number", QQ(int(token.text[0])), (), token.span)
        self._deepen()
        node = self._atom()
        self.depth -= 1
        return node

    def _named(self, name: str, start: Span) -> Node:
        called = self._peek() in ("(", "[") and name not in self.declared
        if name == "Derivative" and self._ahead("[", "number", "]"):
            self.index += 1
            order, _ = self._natural(), self._take("]")
            return self._operator_applied(order, start)
        if called and name in (*DERIVATIVES, "D", "differentiate"):
            closing, inner = self._open(), self._sum()
            if name == "D" and self._accept(closing):
                return self._applied(
                    Node("derivative", (1, None), (inner,), self._since(start)), start
                )
            if self._peek() != closing:
                self._take(",")
            return self._differentiated(inner, start, closing)
        if self._peek() in ("(", "[") and name in ("sqrt", "Sqrt"):
            return Node("power", None, (self._group(), _HALF), self._since(start))
        if called and name == "Rational":
            closing, top, _, bottom = self._open(), self._sum(), self._take(","), self._sum()
            self._take(closing)
            return Node("product", (1, -1), (top, bottom), self._since(start))
        if called and name in ("Subs", "eval", "at"):
            closing, inner, _ = self._open(), self._sum(), self._take(",")
            return self._substituted(inner, start, closing)
        if name.lower() in ELEMENTARY and name not in self.declared:
            return self._elementary(name.lower(), start)
        if name in KEYWORDS and name not in self.declared:
            raise start.error(f"syntax error: {name} needs its arguments in parentheses here")
        node = Node("name", name, (), start)
        if name.lower() in FUNCTIONS and name not in self.declared:
            raise self._not_polynomial(start)
        word = len(name.rstrip("_0123456789")) > 1 and name.rstrip("_0123456789") not in GREEK
        if called and word and not (self._peek(1) == "name" and self._peek(2) in (")", "]")):
            # Such a word is no factor. It may be an unknown that has a value at a point.
            error, last = self._not_polynomial(start), closing_index(self.tokens, self.index)
            if any("," in token.text for token in self.tokens[self.index : last]):
                raise error
            self.foreign.append((name, error))
        return self._applied(node, start)

    def _elementary(self, name: str, start: Span) -> Node:
        """Take the rest of ``sin(x)``, ``\\sin^2 x``, ``log(x, 2)`` or ``Log[2, x]``."""
        exponent = self._exponent() if self._accept("^") else None
        if exponent and not (exponent.kind == "number" and exponent.value > 0):
            raise start.error(f"{self._since(start)} could be an inverse function or a reciprocal")
        if self._peek() in CLOSING:
            closing, arguments = self._open(), [self._sum()]
            if name == "log" and self._accept(","):
                arguments.insert(closing != "]", self._sum())  # Mathematica has the base first
            self._take(closing)
        else:
            arguments = [self._bare_argument(name)]
        arguments += [Node("number", QQ(10))] if name == "log10" else []
        span, name = self._since(start), "log" if name in ("ln", "log10") else name
        logs = tuple(Node("call", name, (argument,), span) for argument in arguments)
        node = logs[0] if len(logs) == 1 else Node("product", (1, -1), logs, span)
        return Node("power", None, (node, exponent), span) if exponent else node

    def _bare_argument(self, name: str) -> Node:
        """Take ``x`` or ``2x`` after a function, if nothing that follows could belong to it."""
        start = self._here()
        factors = [self._argument(one_digit=False)]
        if factors[0].kind == "number" and self._peek() == "name":
            factors.append(self._argument())
        word = self.tokens[self.index].text
        if (
            self._peek() in {*_STARTS_ATOM, *_STARTS_POSTFIX, "/"} - {"."}
            and word not in ELEMENTARY
        ):
            raise start.error(f"it is not clear where the argument of {name} ends; add parentheses")
        return Node("product", (1,) * len(factors), tuple(factors), self._since(start))

    def _substituted(self, node: Node, start: Span, closing: str) -> Node:
        """Take the rest of ``subs(x, 0)``, ``subs(x=0)`` or ``subs({x: 0})``."""
        braces, variable = self._accept("{"), self._take("name").text
        self._take(self._peek() if self._peek() in ("=", ":") else ",")
        point = self._sum()
        for kind in "}" * braces + closing:
            self._take(kind)
        return Node("value", variable, (node, point), self._since(start))

    def _not_polynomial(self, start: Span) -> Exception:
        last = closing_index(self.tokens, self.index) if self._peek() != "end" else None
        span = start if last is None else start.to(self.tokens[last].span)
        return span.error(unknown_function(span))

    def _operator_applied(self, order: int, start: Span) -> Node:
        inner = self._group()
        return self._applied(Node("derivative", (order, None), (inner,), self._since(start)), start)

    def _applied(self, node: Node, start: Span) -> Node:
        """Take the ``(x)`` after a name or its derivative; other parentheses start a factor."""
        orders, inner = [], node
        while inner.kind == "derivative":
            orders.append(inner.value[0])
            inner = inner.children[0]
        if inner.kind == "name" and self._ahead("{", "("):  # as in y{\left(x\right)}
            last = closing_index(self.tokens, self.index + 1)
            if last is not None and self.tokens[last + 1].kind == "}":
                del self.tokens[last + 1], self.tokens[self.index]
        if inner.kind != "name" or self._peek() not in ("(", "["):
            return node
        if self._peek(1) == "name" and self._peek(2) == CLOSING[self._peek()]:
            variable = self.tokens[self.index + 1].text
            self.index += 3
            node = Node("function", (inner.value, variable), (), self._since(start))
            return Node("derivative", (sum(orders), None), (node,), node.span) if orders else node
        if self._ahead("(", "name", "="):  # Sage's y(x=0)
            return self._substituted(node, start, self._open())
        if (inner.value, start.start) in self.values:
            return Node("value", None, (node, self._group()), self._since(start))
        last = closing_index(self.tokens, self.index)
        if last is not None:
            span = start.to(self.tokens[last].span)
            names = (
                t.text for t in self.tokens[self.index : last] if t.kind in ("name", "leibniz")
            )
            message = (
                f"{span} could be a product or a value of {inner.value}; write * for a product"
            )
            self.doubts.append(
                Doubt(
                    inner.value, tuple(names), span, message, applied=True, relation=len(self.found)
                )
            )
        return node

    def _applied_after_exponent(self, base: Node, start: Span) -> Node:
        """Take the argument in ``y^{2}{(x)}``; without the braces it could be a factor."""
        if self._ahead("{", "(", "name", ")", "}"):
            return self._applied(base, start)
        inner = base.children[0] if base.kind == "derivative" else base
        if inner.kind == "name" and self._ahead("(", "name", ")"):
            _, argument, last = self.tokens[self.index : self.index + 3]
            span = start.to(last.span)
            message = f"{span} could be a product or a power of a value; write * or y(x)^2"
            self.doubts.append(Doubt(inner.value, (argument.text,), span, message))
        return base

    def _differentiated(self, node: Node, start: Span, closing: str) -> Node:
        """Take the rest of ``diff(f, ...)``: ``x, x`` or ``x, 2`` or ``x$2`` or ``(x, 2)``."""
        order, variable = 0, None
        while not self._accept(closing):
            if self._peek() == "number":
                order += self._natural() - (variable is not None)
            else:
                inner = self._open() if self._peek() in CLOSING else None
                token = self._take("name")
                if variable not in (None, token.text):
                    raise token.span.error("partial derivatives are not supported")
                variable = token.text
                order += (
                    self._natural() if self._accept("$") or (inner and self._accept(",")) else 1
                )
                if inner:
                    self._take(inner)
            if self._peek() != closing:
                self._take(",")
        return Node(
            "derivative", (order if order or variable else 1, variable), (node,), self._since(start)
        )
