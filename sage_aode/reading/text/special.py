r"""
Names such as ``Ei`` and ``Ci``, which are special functions in one text and unknowns in another.

Such a name is the function if it is not declared, always has an argument, and is not differentiated
by itself.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

from sage_aode.formulas.trees import Tree
from sage_aode.functions import record_for
from sage_aode.reading.text.dialects import Dialect
from sage_aode.reading.text.tokens import FUNCTIONS, Tokens
from sage_aode.reading.tree import bare_name, subtrees, under_derivatives

_WARNING = "{} is read as a special function; if it is an unknown, declare it"


def always_called(parts: Sequence[Tokens], declared: Collection[str], dialect: Dialect) -> set[str]:
    """Return the undeclared names that have a record, and are never without an argument."""
    brackets = ("[",) if dialect.call_bracket == "[" else ("(", "{")
    called, others = set[str](), {*declared, *FUNCTIONS}
    for tokens in parts:
        for k, (token, following) in enumerate(pairwise(tokens)):
            is_value = [t.kind for t in tokens[k + 2 : k + 4]] == ["name", "="]  # Sage's y(x=0)
            is_mathematicas = following.kind == "[" and "Integral" in token.text  # not Ci[1]
            has_bracket = following.kind in brackets or is_mathematicas
            is_call = token.kind == "name" and has_bracket and not is_value
            (called if is_call else others).add(token.text)
    return {name for name in called - others if record_for(name)}


def _of_a_name(tree: Tree, calls: Collection[str]) -> Iterator[str]:
    """Yield the spelling of a function that has just a name for its argument, as ``Ci(t)`` has."""
    if tree.is_call() and tree.span and tree.parts[0].head == "name":
        for name in calls:
            record = record_for(name)
            if record and record.name == tree.head and name in str(tree.span):
                yield name


def differentiated(trees: Sequence[Tree], calls: Collection[str]) -> set[str]:
    """Return those of the ``calls`` that stand alone under a derivative, and so are unknowns."""
    found = set[str]()
    for node in subtrees(*trees):
        if node.head == "derivative":
            inner, _ = under_derivatives(node)
            found.update(_of_a_name(inner, calls), {bare_name(inner) or ""}.intersection(calls))
    return found


def warnings_on(trees: Sequence[Tree], calls: Collection[str]) -> list[str]:
    r"""
    Return the warnings for a short name with the argument `t`, which a model may have as an input.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: import warnings
        sage: with warnings.catch_warnings(record=True):
        ....:     S = DifferentialSystem("y' = Ci(t) - y")
        sage: S.notes()
        ('Ci(t) is read as a special function; if it is an unknown, declare it',)
    """
    short = [name for name in calls if len(name) == 2]
    nodes = (node for node in subtrees(*trees) if any(_of_a_name(node, short)))
    texts = dict.fromkeys(str(node.span) for node in nodes if node.names() == {"t"})
    return [_WARNING.format(text) for text in texts]
