r"""
Reading whole systems, single expressions and constants.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from sage_aode.algebra.polynomials import Fraction, names_in, scale
from sage_aode.control import in_main_thread
from sage_aode.differential.jets import Signature
from sage_aode.differential.ring import name_tuple
from sage_aode.differential.statement import Statement
from sage_aode.differential.texts import GENERAL_READER
from sage_aode.errors import InputError
from sage_aode.reading.differentials import with_derivatives
from sage_aode.reading.evaluation import Evaluator
from sage_aode.reading.expanded import expanded_relation
from sage_aode.reading.labels import without_labels
from sage_aode.reading.naming import infer_signature
from sage_aode.reading.objects import relation_of
from sage_aode.reading.parser import Parser
from sage_aode.reading.tokens import split_products, tokenize
from sage_aode.reading.tree import Node, Relation, printable


def _items(given: Any) -> list[Any]:
    if isinstance(given, (set, frozenset)):
        return sorted(given, key=str)
    several = isinstance(given, Iterable) and not isinstance(given, (str, bytes, dict))
    return list(given) if several and not hasattr(given, "parent") else [given]


@dataclass
class _Parsed:
    """The relations of each item, and the parsers of those that are text."""

    relations: list[list[Relation]]
    parsers: list[Parser]

    @staticmethod
    def of(items: Sequence[Any], declared: Collection[str]) -> _Parsed:
        texts = [item for item in items if isinstance(item, str)]
        read = {text: [relation] for text in texts if (relation := expanded_relation(text))}
        others = [text for text in texts if text not in read]
        parsers = []
        if others:
            atoms = " ".join(str(n.span) for (r,) in read.values() for n in r.left.children)
            tokens = [with_derivatives(tokenize(t, declared), declared) for t in (*others, atoms)]
            tokens = split_products(without_labels(tokens, declared), declared)
            parsers = [Parser(text, part, declared) for text, part in zip(others, tokens)]
            read |= {text: parser.relations() for text, parser in zip(others, parsers)}
        relations = [
            [*map(replace, read[item])] if isinstance(item, str) else [relation_of(item)]
            for item in items
        ]
        return _Parsed(relations, parsers)

    def trees(self) -> list[Node]:
        return [relation.left for group in self.relations for relation in group]

    def refuse_ambiguity(self, unknowns: Collection[str]) -> None:
        for name, tree, span, message in (d for parser in self.parsers for d in parser.doubts):
            inside = [node.value for node in tree.children] if tree else []
            if name in unknowns and not any(other in unknowns for other in inside):
                raise span.error(message)


def _names(given: Any, role: str) -> tuple[str, ...] | None:
    """Return declared names in the spelling that the parser gives them."""
    if given is None:
        return None
    names = []
    for name in name_tuple(given):
        try:
            tokens = tokenize(name, [name])
        except InputError:
            tokens = []
        if len(tokens) != 1 or tokens[0].kind != "name":
            raise InputError(f"{printable(name)!r} is not a valid name for {role}")
        names.append(tokens[0].text)
    return tuple(names)


def read_statement(
    equations: Any,
    inequations: Any = (),
    *,
    unknowns: Any = None,
    parameters: Any = None,
    variable: Any = None,
    ranking: str | None = None,
) -> Statement:
    """Return the system; denominators that involve an unknown become inequations."""
    unknowns, parameters = _names(unknowns, "an unknown"), _names(parameters, "a parameter")
    variables = _names(variable, "the variable")
    if variables is not None and len(variables) != 1:
        raise InputError("there is exactly one independent variable")
    return _statement(
        _items(equations), _items(inequations), unknowns, parameters, variables, ranking
    )


@in_main_thread
def _statement(
    first: list[Any],
    second: list[Any],
    unknowns: tuple[str, ...] | None,
    parameters: tuple[str, ...] | None,
    variables: tuple[str, ...] | None,
    ranking: str | None,
) -> Statement:
    parsed = _Parsed.of(
        first + second, {*(unknowns or ()), *(parameters or ()), *(variables or ())}
    )
    for relation in (r for group in parsed.relations[len(first) :] for r in group):
        if relation.explicit and relation.equal:
            raise relation.left.error("an equation was given among the inequations")
        relation.equal = False
    trees = parsed.trees()
    if not trees and not unknowns:
        raise InputError("the system is empty")
    signature = infer_signature(trees, unknowns, parameters, variables[0] if variables else None)
    parsed.refuse_ambiguity(signature.unknowns)
    evaluator = Evaluator(signature.changed(ranking=ranking or signature.ranking), trees)
    members: dict[bool, list[Any]] = {True: [], False: []}
    for relation in (r for group in parsed.relations for r in group):
        top, bottom = evaluator.fraction(relation.left)
        members[relation.equal].append(top if bottom == 1 else top * ~scale(bottom))
    members[False] += [f for f in evaluator.divisors if f not in members[False]]
    return Statement(space=evaluator.space).plus(members[True], members[False])


def read_expressions(
    signature: Signature, items: Sequence[Any], *, new_names: bool = False
) -> tuple[Evaluator, list[Fraction]]:
    """Read one expression for each item; with ``new_names``, others become further parameters."""
    declared = {*signature.unknowns, *signature.parameters, signature.variable}
    parsed = _Parsed.of(items, {*signature.names()})
    for item, group in zip(items, parsed.relations):
        if len(group) != 1 or group[0].explicit:
            raise InputError(f"expected one expression, not {printable(str(item))!r}")
    generator = {
        n: Node("number", signature.numbers.gen()) for n in signature.names() if n not in declared
    }

    def with_generator(node: Node) -> Node:
        if node.kind == "name" and node.value in generator:
            if node.value == "I" and not node.is_typed_i():
                raise InputError("I is the imaginary unit in this system; rename the symbol I")
            return generator[node.value]
        return node._replace(children=tuple(map(with_generator, node.children)))

    trees = [with_generator(tree) if generator else tree for tree in parsed.trees()]
    known = None if new_names else signature.parameters
    found = infer_signature(trees, signature.unknowns, known, signature.variable)
    parsed.refuse_ambiguity(signature.unknowns)
    extra = [name for name in found.parameters if name not in signature.parameters]
    evaluator = Evaluator(signature.changed(parameters=(*signature.parameters, *extra)), trees)
    return evaluator, [evaluator.fraction(tree) for tree in trees]


def is_infinity(value: Any) -> bool:
    """Tell whether a point or an initial value is the point at infinity, which has no sign."""
    words = ("infinity", "inf", "oo", "zoo", "\u221e", r"\infty")
    return str(value).strip().lstrip("+-\u2212").lower() in words


def read_values(
    problem: Statement, items: Sequence[Any], *, with_variable: Sequence[bool] = ()
) -> tuple[Statement, list[Fraction], tuple[str, ...]]:
    """Read values that are free of the unknowns, and of the variable unless it is allowed.

    Returns the problem over a number field that holds them, the values, and their new names.
    """
    if not items:
        return problem, [], ()
    signature = problem.signature
    evaluator, values = read_expressions(signature, items, new_names=True)
    space = evaluator.space
    for i, (item, (top, bottom)) in enumerate(zip(items, values)):
        if space.jets_in(top * bottom):
            raise InputError(f"{printable(str(item))} must not involve an unknown")
        if signature.variable in names_in(top) | names_in(bottom) and not any(
            with_variable[i : i + 1]
        ):
            raise InputError(f"{printable(str(item))} must not involve {signature.variable}")
    larger = signature.changed(numbers=space.signature.numbers).space(problem.space.order)
    new = space.signature.parameters[len(signature.parameters) :]
    return problem.within(larger, evaluator.embed), values, new


@in_main_thread
def _element(signature: Signature, value: Any) -> Fraction:
    return read_expressions(signature, [value])[1][0]


GENERAL_READER[:] = [_element]
