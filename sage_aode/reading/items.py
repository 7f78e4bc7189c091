r"""
From the items that a user gives, texts and objects, to relations.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from sage_aode.errors import InputError
from sage_aode.reading.naming import Usage, with_constants
from sage_aode.reading.objects import relation_of
from sage_aode.reading.text.calls import Arguments
from sage_aode.reading.text.differentials import with_derivatives
from sage_aode.reading.text.expanded import expanded_relation
from sage_aode.reading.text.idioms import without_idioms
from sage_aode.reading.text.labels import without_labels
from sage_aode.reading.text.parser import Doubt, Parser
from sage_aode.reading.text.programs import read_program
from sage_aode.reading.text.tokens import split_products, tokenize
from sage_aode.reading.tree import Node, Relation, difference, printable


@dataclass(frozen=True)
class Entry:
    """An entry of a dictionary of initial conditions."""

    key: Any
    value: Any


def items_of(given: Any) -> list[Any]:
    """Return one item or several as a list; a dictionary gives its entries."""
    if isinstance(given, (set, frozenset)):
        return sorted(given, key=str)
    several = isinstance(given, Iterable) and not isinstance(given, (str, bytes, Mapping))
    listed = list(given) if several and not hasattr(given, "parent") else [given]
    groups = ([Entry(*p) for p in i.items()] if isinstance(i, Mapping) else [i] for i in listed)
    return [item for group in groups for item in group]


def are_relations(items: Sequence[Any]) -> bool:
    """Tell whether items are initial conditions, as opposed to bare values."""
    signs = ({"=", ":"} & set(str(item)) or str(item).startswith("Eq(") for item in items)
    return all(isinstance(item, Entry) or sign for item, sign in zip(items, signs))


@dataclass
class Parsed:
    """The relations of each item, the parsers of those that are text, and what a call declares."""

    relations: list[list[Relation]]
    parsers: list[Parser] = field(default_factory=list)
    roles: Arguments = field(default_factory=Arguments)

    def trees(self) -> list[Node]:
        """Return the left-hand sides."""
        return [relation.left for group in self.relations for relation in group]

    def only(self, position: int, item: Any) -> Node:
        """Return the tree of an item that must be one expression."""
        group = self.relations[position]
        if len(group) != 1 or group[0].explicit:
            raise InputError(f"expected one expression, not {printable(str(item))!r}")
        return group[0].left

    def refuse_ambiguity(self, unknowns: Collection[str]) -> None:
        """Raise the errors that depend on which names are unknowns."""
        for parser in self.parsers:
            for name, error in parser.foreign:
                if name not in unknowns:
                    raise error
            for doubt in parser.doubts:
                if doubt.name in unknowns and not any(name in unknowns for name in doubt.inside):
                    raise doubt.span.error(doubt.message)


def _values(parser: Parser, usage: Usage, unknowns: Collection[str]) -> list[Doubt]:
    """Return the places where ``y(...)`` is the value of an unknown at a point."""
    variables = {*usage.variables, "x", "t"} - usage.functions.keys()

    def is_value(doubt: Doubt) -> bool:
        if any(name in unknowns or name in variables for name in doubt.inside):
            return False
        relation = parser.found[doubt.relation]
        alone = Usage([relation.left])
        opens = relation.left.span and relation.left.span.start == doubt.span.start
        constant = not any(name in unknowns for name in (*alone.names, *alone.functions))
        return doubt.name in unknowns or bool(opens and constant and not doubt.inside)

    return [doubt for doubt in parser.doubts if doubt.applied and is_value(doubt)]


def _parsed(items: Sequence[Any], declared: Collection[str], unknowns: Collection[str]) -> Parsed:
    texts = dict.fromkeys(item for item in items if isinstance(item, str))
    objects = {i: [relation_of(item)] for i, item in enumerate(items) if not isinstance(item, str)}
    read = {text: [relation] for text in texts if (relation := expanded_relation(text))}
    tokens = {t: without_idioms(tokenize(t, declared), declared) for t in texts if t not in read}
    program = read_program([*tokens.values()], declared)
    if program.assigned & {
        str(n.span).rstrip("'") for (r,) in read.values() for n in r.left.children
    }:
        read, tokens = {}, {t: without_idioms(tokenize(t, declared), declared) for t in texts}
        program = read_program([*tokens.values()], declared)
    roles, parsers = program.roles, []
    declared = {*declared, *roles.unknowns, *(roles.parameters or ())}
    if tokens:
        atoms = " ".join(str(n.span) for (r,) in read.values() for n in r.left.children)
        parts = [with_derivatives(t, declared) for t in (*program.texts, tokenize(atoms, declared))]
        parts = split_products(without_labels(parts, declared), {*declared, *program.words})
        parsers = [Parser(text, part, declared) for text, part in zip(tokens, parts)]
        read |= {text: parser.relations() for text, parser in zip(tokens, parsers)}
        if any(doubt.applied for parser in parsers for doubt in parser.doubts):
            usage = Usage([r.left for group in (*read.values(), *objects.values()) for r in group])
            known = {*unknowns, *roles.unknowns} or usage.likely_unknowns() - set(declared)
            for i, (text, part) in enumerate(zip(tokens, parts)):
                if values := _values(parsers[i], usage, known):
                    parsers[i] = Parser(text, part, declared, values)
                    read[text] = parsers[i].relations()
    groups = [objects.get(i) or [*map(replace, read[item])] for i, item in enumerate(items)]
    found = Parsed(groups, parsers, roles)
    trees = iter(with_constants(found.trees(), declared))
    for relation in (relation for group in groups for relation in group):
        relation.left = next(trees)
    return found


def parsed(
    items: Sequence[Any], declared: Collection[str], unknowns: Collection[str] = ()
) -> Parsed:
    """Return the relations of some items; ``declared`` has the ``unknowns`` too."""
    pieces = [(item.key, item.value) if isinstance(item, Entry) else (item,) for item in items]
    found = _parsed([piece for group in pieces for piece in group], declared, unknowns)
    groups, position = [], 0
    for group in pieces:
        sides = [found.only(position + i, piece) for i, piece in enumerate(group) if len(group) > 1]
        groups.append(
            [Relation(difference(*sides), explicit=True, entry=True)]
            if sides
            else found.relations[position]
        )
        position += len(group)
    return replace(found, relations=groups)
