r"""
The formulas in the record of a function, as trees.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache, lru_cache

from sage_aode.formulas.parsing import read_formula
from sage_aode.formulas.trees import Tree, call, name, product
from sage_aode.functions import CATALOGUE
from sage_aode.functions.record import FunctionRecord


@cache
def rule(record: FunctionRecord, text: str) -> Tree:
    """Return a formula of a record, in the names of its arguments."""
    given = {record.given.name: len(record.arguments)} if record.given else None
    return read_formula(text, [*record.arguments, "s", "c", "t"], given)


def rule_at(record: FunctionRecord, text: str, arguments: Sequence[Tree]) -> Tree:
    r"""
    Return a formula of a record, at some arguments.

    EXAMPLES::

        sage: from sage_aode.formulas.rules import rule_at
        sage: from sage_aode.formulas.trees import name
        sage: from sage_aode.functions import CATALOGUE
        sage: rule_at(CATALOGUE["Ei"], CATALOGUE["Ei"].derivatives[0], [name("y")])
        exp(y)/y
    """
    return _rule_at(record, text, tuple(arguments))


@lru_cache(maxsize=256)  # a continuation asks for the same few at each step
def _rule_at(record: FunctionRecord, text: str, arguments: tuple[Tree, ...]) -> Tree:
    return rule(record, text).with_parts(dict(zip(record.arguments, arguments)))


def branched_parts(formulas: Iterable[Tree]) -> list[Tree]:
    r"""
    Return the parts with several branches; for one defined by logarithms, the parts of that.

    EXAMPLES::

        sage: from sage_aode.formulas.parsing import read_formula
        sage: from sage_aode.formulas.rules import branched_parts, radicand
        sage: parts = branched_parts([read_formula("atan(y) + lambert_w(y)", ["y"])])
        sage: [*map(radicand, parts)]
        [1 - I*y, 1 + I*y, 1 + exp(1)*y]
    """
    found = []
    for part in (part for f in formulas for part in f.walk() if part.is_branched()):
        record = CATALOGUE.get(part.head)
        if record and record.logarithms:
            found += branched_parts([rule_at(record, record.logarithms, part.parts)])
        else:
            found.append(part)
    return [*dict.fromkeys(found)]


def radicand(part: Tree) -> Tree:
    """Return what vanishes at the branch points of one of the :func:`branched_parts`."""
    if (record := CATALOGUE.get(part.head)) is None:
        return part.parts[0]
    return product(rule_at(record, f, part.parts) for f in record.branch_points)


def branch_carrier(part: Tree) -> Tree:
    """Return the formula whose value fixes the branch of such a part; for a root, a logarithm."""
    return call("log", radicand(part)) if part.is_radical() else part


@cache
def own_calls(record: FunctionRecord) -> tuple[Tree, ...]:
    """Return the function, and then its companions, at the names of the arguments."""
    heads = [record.name, *record.companions]
    return tuple(call(head, *map(name, record.arguments)) for head in heads)


@cache
def other_functions(record: FunctionRecord, text: str) -> tuple[Tree, ...]:
    """Return the radicals, the functions and `\\pi` in a formula, but for the :func:`own_calls`."""
    parts = (part for part in rule(record, text).walk() if part not in own_calls(record))
    return tuple(
        part for part in parts if part.is_call() or part.is_radical() or part == name("pi")
    )


@cache
def is_primitive(record: FunctionRecord) -> bool:
    r"""
    Tell whether a function is an integral: its derivatives are free of it and its companions.

    EXAMPLES::

        sage: from sage_aode.formulas.rules import is_primitive
        sage: from sage_aode.functions import CATALOGUE
        sage: [is_primitive(CATALOGUE[f]) for f in ("log", "erf", "sin", "lambert_w")]
        [True, True, False, False]
    """
    parts = {
        part for text in filter(None, record.derivatives) for part in rule(record, text).walk()
    }
    is_generator = record.definition is None and record.contiguity is None and not record.given
    return is_generator and parts.isdisjoint(own_calls(record))
