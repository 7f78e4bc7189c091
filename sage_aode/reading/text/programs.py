r"""
Several statements of another system's language: assignments, declarations and one solver call.

Nothing is run. An assigned name is replaced by its tokens, and of a call only the arguments are
kept. What comes out is the plain text of a system, as tokens.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field

from sage_aode.reading import limits
from sage_aode.reading.naming import looks_unknown
from sage_aode.reading.text.calls import (
    CONDITIONS,
    SOLVERS,
    Arguments,
    Call,
    arguments_of,
    find_calls,
    has_relation,
    items,
    split,
)
from sage_aode.reading.text.idioms import like
from sage_aode.reading.text.labels import is_function, is_label
from sage_aode.reading.text.tokens import Token

_DECLARERS = {"Symbol", "symbols", "Function", "function", "var", "operator"}
_IDLE = {
    *"restart with load kill using from import init_printing Clear ClearAll".split(),
    *"depends print pprint show display".split(),
}
_MARKS = {*_DECLARERS, "Eq", "=="}  # without one of these or a colon, a text has no statements
_OPERATORS = {"+", "-", "*", "/", "^", "**", "=", "!="}


@dataclass
class Program:
    """The members that each text states, and what a call or a declaration says of the names."""

    texts: list[list[Token]] = field(default_factory=list)
    roles: Arguments = field(default_factory=Arguments)
    words: set[str] = field(default_factory=set)  # names that are no products of letters
    assigned: set[str] = field(default_factory=set)


def _is_assignment(tokens: Sequence[Token], i: int) -> bool:
    """Tell whether ``name :=``, or Maxima's ``name:``, stands at a position."""
    kinds = [token.kind for token in tokens[i : i + 3]]
    maxima = kinds[:2] == ["name", ":"] and kinds[2:] not in ([], ["\n"])
    return kinds[:2] == ["name", ":="] or (maxima and tokens[i].text not in _IDLE)


def _continues(statement: Sequence[Token], rest: Sequence[Token]) -> bool:
    """Tell whether a statement goes on after the end of its line."""
    if statement[0].text in _IDLE:
        return False
    if statement[-1].kind in {*_OPERATORS, ":="}:
        return True
    following = [token for token in rest if token.kind != "\n"]
    if statement[-1].text == ",":
        return not _is_assignment(following, 0)
    closed = any(token.text in (";", ":") for token in following)  # as Maple's statements are
    return _is_assignment(statement, 0) and closed and following[0].kind in _OPERATORS


def _statements(tokens: list[Token]) -> Iterator[list[Token]]:
    statement, depth = list[Token](), 0
    for i, token in enumerate(tokens):
        depth += token.nesting()
        if token.kind == "\n":
            ends = not depth and bool(statement) and not _continues(statement, tokens[i : i + 500])
        else:
            assigns = len(statement) == 1 and _is_assignment(tokens, i - 1)
            ends = not depth and (
                (token.text in (";", "$", ":") and not assigns)
                or (token.text == "," and _is_assignment(tokens, i + 1))
            )
        if ends and statement:
            yield statement
            statement = []
        elif token.kind != "\n" and not ends:
            statement.append(token)
    if statement:
        yield statement


def _is_declaration(statement: Sequence[Token]) -> bool:
    """Tell whether a statement only introduces names, as ``y = Function('y')`` does."""
    kinds = [token.kind for token in statement]
    start = next((i + 1 for i, kind in enumerate(kinds) if kind in ("=", ":=")), 0)
    quoted = (["(", "'"], ["'", "name"])
    return [token.text for token in statement[1:-1]] == [":=", "operator"] or any(
        statement[i].text in _DECLARERS and kinds[i + 1 : i + 3] in quoted
        for i in {0, min(start, len(kinds) - 1)}
    )


def _is_named_relation(statement: Sequence[Token]) -> bool:
    """Tell whether a statement is ``name = Eq(...)`` or ``name = a == b``, with no label."""
    words = [token.text for token in statement]
    return (
        words[1:2] == ["="]
        and not is_label(words[0])
        and (words[2:4] == ["Eq", "("] or "==" in words)
    )


class _Reader:
    def __init__(self, declared: Collection[str]) -> None:
        self.solvers, self.idle = SOLVERS.difference(declared), _IDLE.difference(declared)
        self.bound: dict[str, list[Token]] = {}
        self.late: set[str] = set()  # names that count in earlier statements too
        self.used: set[int] = set()  # the identities of the values that were substituted
        self.size = 0
        self.words: set[str] = set()
        self.calls: list[Call] = []
        self.conditions: list[Call] = []

    def substituted(self, tokens: list[Token], late: bool = False) -> list[Token]:
        """Return the tokens with the values of the assigned names, or of the late ones."""
        names, found = self.late if late else self.bound, list[Token]()
        if not names:
            return tokens
        for i, token in enumerate(tokens):
            before = tokens[i - 1].text if i else ","
            after = tokens[i + 1].text if i + 1 < len(tokens) else ","
            if token.kind != "name" or token.text not in names or before == ".":
                found.append(token)
                continue
            value = self.bound[token.text]
            several = has_relation(value) or len(split(value)) > 1 or value[0].kind in "{["
            alone = before in (*",([{", "union") and after in (*",)]}", "union")
            if several and not alone and (looks_unknown(token.text) or is_function(tokens, i)):
                found.append(token)  # an equation is labelled by the name of an unknown
                continue
            if (several and not alone) or (after in ("(", "[") and len(value) > 1):
                what = "an equation or a list" if several else "an expression, not a function"
                raise token.span.error(f"{token.text} stands for {what}, so it cannot stand here")
            self.used.add(id(value))
            self.size += len(value)
            if self.size > limits.TERMS:
                raise token.span.error("the assignments expand beyond the limit on size")
            bare = several or len(value) == 1
            found += value if bare else [*like(token, "("), *value, *like(token, ")")]
        return found

    def assign(self, statement: list[Token], late: bool) -> list[Token]:
        """Record an assignment, and return its value."""
        name, sign, *value = statement
        if not value or any(token.kind == "->" for token in value):
            raise sign.span.error(
                f"{name.text} must be assigned an expression or equations; definitions of "
                "functions are not read"
            )
        value = self.bound[name.text] = self.substituted(value)
        circular = any(token.text == name.text for token in value)
        (self.late.add if late and not circular else self.late.discard)(name.text)
        return value

    def finished(self, tokens: list[Token]) -> list[Token]:
        """Return the tokens with what was assigned after them, as Maple and Mathematica do."""
        for _ in range(limits.NESTING):
            if (more := self.substituted(tokens, late=True)) == tokens:
                return tokens
            tokens = more
        raise tokens[0].span.error("the assignments refer to each other without end")

    def read(self, tokens: list[Token]) -> list[tuple[list[Token], bool]] | None:
        """Return the pieces of a text outside its calls, and whether each is an assigned value."""
        calls = find_calls(tokens, self.solvers)
        if not calls and not any(t.kind in (":=", ":") or t.text in _MARKS for t in tokens):
            return None
        statements, pieces = [*_statements(tokens)], list[tuple[list[Token], bool]]()
        script = calls or any(_is_declaration(s) or _is_named_relation(s) for s in statements)
        if not script and not any(_is_assignment(s, 0) for s in statements):
            return None
        self.words |= {token.text for token in tokens if calls and token.kind == "name"}
        results = {"%"}  # the names for what the solver returns
        for i, statement in enumerate(statements):
            words = [token.text for token in statement]
            found = [find_calls(statement, names) for names in (self.solvers, CONDITIONS)]
            equals = script and words[1:2] == ["="] and (calls or _assigns(statements, i))
            if calls and (any(found) or results.intersection(words)):
                for call in found[0]:  # Maxima's % is the previous statement
                    if pieces and [[t.text for t in a] for a in call.arguments[:1]] == [["%"]]:
                        call.arguments[0] = pieces.pop()[0]
                self.calls += [call.mapped(self.substituted) for call in found[0]]
                self.conditions += [call.mapped(self.substituted) for call in found[1]]
                results |= {words[0]} if equals or _is_assignment(statement, 0) else set()
            elif _is_declaration(statement):
                self.words |= set(words)
            elif equals or _is_assignment(statement, 0):
                late = words[1] == ":=" or any(map(Call.is_mathematica, calls))
                pieces.append((self.assign(statement, late), True))
            elif words[0] in self.idle or (len(words) == 1 and words[0] in self.bound):
                continue
            elif calls and len(split(statement, ["=", "!="])) == 1:
                span = statement[0].span.to(statement[-1].span)
                raise span.error(f"the statement {span} is not understood; leave it out")
            else:
                pieces.append((self.substituted(statement), False))
        return pieces


def _assigns(statements: Sequence[list[Token]], i: int) -> bool:
    """Tell whether ``name = value`` is an assignment, in a script without a call."""
    name, _, *value = statements[i]
    used = any(token.text == name.text for later in statements[i + 1 :] for token in later)
    plain = not looks_unknown(name.text) and (used or _is_idle(value))
    return plain or has_relation(value) or is_label(name.text)


def _is_idle(value: list[Token]) -> bool:
    """Tell whether the value of a name that is never used is a constant, and so no member."""
    return not has_relation(value) and not any(
        token.kind == "leibniz"
        or (token.kind == "name" and (looks_unknown(token.text) or is_function(value, i)))
        for i, token in enumerate(value)
    )


def read_program(texts: Sequence[list[Token]], declared: Collection[str]) -> Program:
    r"""
    Return what some texts state together. One without statements is left as it is.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("k := 4; ode := diff(u(t), t) = -k*u(t); dsolve({ode, u(0) = 1})")
        {u' + 4*u = 0, u(0) = 1} (unknown u of t)
    """
    reader = _Reader(declared)
    read = [*map(reader.read, texts)]
    program, owner = Program(words=reader.words, assigned=set(reader.bound)), None
    if len(reader.calls) > 1:
        raise reader.calls[1].name.span.error("give one call of a solver, not several")
    if reader.calls:
        program.roles = arguments_of(reader.calls[0].mapped(reader.finished), reader.conditions)
        owner = next(tokens for tokens in texts if reader.calls[0].name in tokens)
    finished = [
        [(reader.substituted(tokens), False)] if pieces is None else pieces
        for tokens, pieces in zip(texts, read)
    ]
    values = {id(piece): reader.finished(piece) for pieces in finished for piece, _ in pieces}
    for tokens, pieces, parts in zip(texts, read, finished):
        # An assigned value is a member itself only if nothing else has used it.
        kept = [
            values[id(piece)]
            for piece, assigned in parts
            if not assigned or not (reader.calls or id(piece) in reader.used or _is_idle(piece))
        ]
        if pieces is not None:
            members = [*(program.roles.members if tokens is owner else ())]
            members += [member for piece in kept for member in items(piece)]
            kept = [[*member, member[-1]._replace(kind="\n", text="")] for member in members]
        program.texts.append([token for piece in kept for token in piece])
    return program
