r"""
The arguments of other systems' solver calls: equations, unknowns, the variable and conditions.

Options that choose a method or a form of output say nothing about the problem, and are skipped.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field

from sage_aode.differential.jets import in_order
from sage_aode.reading import limits
from sage_aode.reading.text.tokens import FUNCTIONS, Token, Tokens, closing_index, like

_MATHEMATICA = {"DSolve", "DSolveValue", "NDSolve", "NDSolveValue", "AsymptoticDSolveValue"}
_SAGE = {"desolve", "desolve_laplace", "desolve_system"}
_POSITIONAL = {*_MATHEMATICA, "ode2", "contrib_ode", "solve", "seriesSolve"}
SOLVERS = {"dsolve", "ODESteps", "dsolve_system", "@ODEmodel", *_SAGE, *_POSITIONAL}
CONDITIONS = {"ic1", "ic2", "bc2"}  # Maxima's, which take the result of a solver
_COLLECTORS = {"op", "Flatten", "Join"}
_ROLES_IN_ORDER = ("equations", "unknowns", "conditions", "variable")  # of Sage's arguments
_ROLES_BY_KEYWORD = {
    **dict.fromkeys(("func", "funcs", "dvar", "vars"), "unknowns"),
    **dict.fromkeys(("ivar", "t"), "variable"),
    "ics": "conditions",
}


def split(tokens: Sequence[Token], at: Collection[str] = (",", "decimal comma")) -> list[Tokens]:
    """Return the pieces between the separators that are in no bracket."""
    pieces: list[Tokens] = [[]]
    depth = 0
    for token in tokens:
        depth += token.nesting()
        if not depth and (token.kind in at or token.text == "union"):
            pieces.append([])
        elif token.kind != "\n":
            pieces[-1].append(token)
    return pieces


def items(tokens: Tokens, depth: int = 0) -> list[Tokens]:
    """Return the items of nested lists, sets and tuples."""
    if depth > limits.NESTING:
        raise tokens[0].span.error(limits.TOO_DEEP)
    found: list[Tokens] = []
    for piece in filter(None, split(tokens)):
        is_collected = len(piece) > 1 and piece[0].text in _COLLECTORS
        opening = 1 if is_collected else 0
        if piece[opening].nesting() <= 0 or closing_index(piece, opening) != len(piece) - 1:
            found.append(piece)
        elif inner := piece[opening + 1 : -1]:
            found += items(inner, depth + 1)
    return found


def has_relation(tokens: Sequence[Token]) -> bool:
    """Tell whether there is a sign of a relation."""
    return any(token.kind in ("=", "!=") or token.text in ("Eq", "Ne") for token in tokens)


def listed_jets(unknowns: Sequence[str], count: int) -> list[tuple[str, int]]:
    """Return what a list of values gives: derivatives of one unknown, or each of several."""
    if len(unknowns) == 1:
        return [(unknowns[0], k) for k in range(count)]
    return [(u, 0) for u in unknowns] if count == len(unknowns) else []


@dataclass
class Call:
    """The name of a call, and the tokens of each argument."""

    name: Token
    arguments: list[Tokens]

    def names_after_equations(self) -> set[str]:
        """Return the names in the further arguments, among which are the declared unknowns."""
        further = self.arguments[1:] if self.name.text != "@ODEmodel" else []
        return {tokens[0].text for argument in further for tokens in items(argument)}

    def keyword(self, position: int) -> str | None:
        """Return the name in an argument ``name = value`` that follows the equations."""
        argument = self.arguments[position]
        named = position and len(argument) > 2 and argument[1].text in ("=", "->")
        return argument[0].text if named and self.name.text != "@ODEmodel" else None

    def mapped(self, change: Callable[[Tokens], Tokens]) -> Call:
        """Return the call with each argument changed, but for its keyword."""
        starts = (2 if self.keyword(i) else 0 for i in range(len(self.arguments)))
        return Call(self.name, [a[:k] + change(a[k:]) for a, k in zip(self.arguments, starts)])

    def error(self, wanted: str) -> Exception:
        """Return the error for arguments of another form."""
        return self.name.span.error(f"{self.name.text} needs {wanted}")


def find_calls(tokens: Tokens, names: Collection[str]) -> list[Call]:
    """Return the calls by some names, wherever they stand."""
    found = []
    for i, (token, bracket) in enumerate(zip(tokens, tokens[1:])):
        if token.text in names and bracket.kind in ("(", "["):
            if (end := closing_index(tokens, i + 1)) is None:
                raise bracket.span.error(f"syntax error: this call of {token.text} is not closed")
            found.append(Call(token, [*filter(None, split(tokens[i + 2 : end]))]))
            if len(found) > limits.NESTING:
                break
    return found


@dataclass
class Arguments:
    """What a call states: members and conditions, and the roles of some names."""

    members: list[Tokens] = field(default_factory=list)
    unknowns: list[str] = field(default_factory=list)
    parameters: list[str] | None = None
    variable: str | None = None

    def set_variable(self, call: Call, tokens: Tokens) -> None:
        """Take the variable from ``x``, or from a range such as ``{x, 0, 1}``."""
        first, *bounds = items(tokens) or [[]]
        if len(first) != 1 or first[0].kind != "name" or len(bounds) == 1:
            raise call.error("one independent variable; partial derivatives are not supported")
        if self.variable not in (None, first[0].text):
            raise first[0].span.error(
                f"both {self.variable} and {first[0].text} are used as the independent variable"
            )
        self.variable = first[0].text

    def add_unknowns(self, call: Call, tokens: Tokens) -> None:
        """Take unknowns such as ``y``, ``y(x)`` or ``{y[x], z[x]}``."""
        for name, *rest in items(tokens):
            if name.kind != "name" or (rest and closing_index(rest, 0) != len(rest) - 1):
                raise call.error("the unknown functions after the equations, as in y(x)")
            if rest:
                self.set_variable(call, rest)
            if name.text not in self.unknowns:
                self.unknowns.append(name.text)

    def add_value(self, unknown: str, order: int, point: Tokens, value: Tokens) -> None:
        """State an initial condition."""
        mark = point[0]
        left = [mark._replace(kind="name", text=unknown), *like(mark, "'") * order]
        at = [mark._replace(kind="at", text=""), *like(mark, "("), *point, *like(mark, ")")]
        self.members.append([*left, *at, *like(mark, "=("), *value, *like(mark, ")")])

    def add_list(self, call: Call, point: Tokens, values: Sequence[Tokens]) -> None:
        """State the conditions in a list of values."""
        if not (jets := listed_jets(self.unknowns, len(values))):
            raise call.error("its unknowns, and conditions that list the point and then the values")
        for jet, value in zip(jets, values):
            self.add_value(*jet, point, value)

    def add_ics(self, call: Call, tokens: Tokens) -> None:
        """Take a dictionary of values, equations, or Sage's list that starts with the point."""
        listed = [item for item in items(tokens) if [t.text for t in item] != ["None"]]
        pairs = [split(item, [":"]) for item in listed]
        if all(len(pair) == 2 for pair in pairs):
            self.members += [[*key, *like(tokens[0], "="), *value] for key, value in pairs]
        elif all(map(has_relation, listed)):
            self.members += listed
        elif call.name.text == "desolve" and len(listed) == 4 and len(self.unknowns) == 1:
            self.add_list(call, listed[0], listed[1:2])  # this form gives two points
            self.add_list(call, listed[2], listed[3:])
        else:
            self.add_list(call, listed[0], listed[1:])

    def add_maximas(self, call: Call) -> None:
        """Take the conditions of ``ic1(solution, x = 0, y = 1)`` and its kin."""
        point: Tokens = []
        for sides in (split(argument, ["="]) for argument in call.arguments[1:]):
            words = [token.text for token in sides[0]]
            is_slope = words[:2] == ["diff", "("] and words[3:] == [",", self.variable, ")"]
            order, position = (1, 2) if is_slope else (0, 0)  # of the name in diff(y, x) or y
            named = (is_slope or len(words) == 1) and sides[0][position].kind == "name"
            if len(sides) != 2 or not sides[1] or not named:
                raise call.error("values, as in x = 0, y = 1")
            if words == [self.variable]:
                point = sides[1]
            elif point:
                self.add_value(words[position], order, point, sides[1])
            else:
                raise call.error("the point before the values")


def _model(call: Call) -> Arguments:
    """Read ``@ODEmodel``, in which each function is an unknown and each other name a parameter."""
    found, names = Arguments(members=list(call.arguments)), set()
    for tokens in call.arguments:
        for i, token in enumerate(tokens):
            rest = [t for t in tokens[i + 1 : i + 9] if t.kind != "'"][:3]
            if token.kind != "name" or (
                token.text in {*FUNCTIONS, "sqrt"} and rest[:1] and rest[0].kind == "("
            ):
                continue
            names.add(token.text)
            if [t.kind for t in rest] == ["(", "name", ")"]:
                found.add_unknowns(call, [token, *rest])
    found.parameters = in_order(names - {*found.unknowns, found.variable})
    return found


def _read_by_position(call: Call, found: Arguments) -> None:
    """Read ``(equations, y, x)``, and FriCAS's ``(equations, y, x = 0, [values])``."""
    if len(call.arguments) < 3:
        raise call.error("the equations, the unknowns and the variable")
    variable, *point = split(call.arguments[2], ["="])
    found.add_unknowns(call, call.arguments[1])
    found.set_variable(call, variable)
    if point and point[0]:
        found.add_list(call, point[0], [v for a in call.arguments[3:4] for v in items(a)])
    for member in found.members if call.name.text in ("solve", "seriesSolve") else ():
        for i in reversed(range(1, len(member))):  # FriCAS writes y x for y(x)
            if member[i - 1].text in found.unknowns and member[i].text == found.variable:
                member[i : i + 1] = like(member[i], f"({found.variable})")


def _read_with_keywords(call: Call, found: Arguments) -> None:
    """Read ``dsolve`` and ``desolve``, whose further arguments may have keywords."""
    roles: dict[str, Tokens] = {}
    words = {token.text for member in found.members for token in member}
    for i, argument in enumerate(call.arguments[1:], 1):
        if (keyword := call.keyword(i)) is not None:
            if keyword in _ROLES_BY_KEYWORD:
                roles[_ROLES_BY_KEYWORD[keyword]] = argument[2:]
        elif call.name.text in _SAGE:
            if i < len(_ROLES_IN_ORDER):
                roles[_ROLES_IN_ORDER[i]] = argument
        elif has_relation(argument):
            found.members += items(argument)
        elif i == 1 and (len(argument) > 1 or argument[0].text in words):
            roles["unknowns"] = argument  # any other lone word is one of Maple's options
    listed = items(roles.get("unknowns", []))
    if call.name.text == "desolve" and [*map(len, listed)] == [1, 1]:  # [y, x]
        roles["unknowns"], roles["variable"] = listed
    found.add_unknowns(call, roles.get("unknowns", []))
    if "variable" in roles:
        found.set_variable(call, roles["variable"])
    if "conditions" in roles:
        found.add_ics(call, roles["conditions"])


def arguments_of(call: Call, conditions: Sequence[Call] = ()) -> Arguments:
    r"""
    Return what a solver call states, together with Maxima's calls for ``conditions``.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("desolve(diff(y, t, 2) == z*y, y, ics=[1, 2, 3], ivar=t)")
        {y'' - z*y = 0, y(1) = 2, y'(1) = 3} (unknown y of t; parameter z)
    """
    if not call.arguments:
        raise call.error("equations")
    if call.name.text == "@ODEmodel":
        return _model(call)
    found = Arguments(members=items(call.arguments[0]))
    if call.name.text in _POSITIONAL:
        _read_by_position(call, found)
    else:
        _read_with_keywords(call, found)
    for name, *rest in found.members:
        if not rest and name.kind == "name" and name.text not in found.unknowns:
            raise name.span.error(
                f"{name.text} is not assigned; give its equations in the same text"
            )
    for other in conditions:
        found.add_maximas(other)
    return found
