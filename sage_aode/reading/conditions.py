r"""
Telling initial conditions from the other relations, and putting them together.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from sage.rings.rational_field import QQ

from sage_aode.algebra.polynomials import Fraction
from sage_aode.algebra.printing import PLAIN
from sage_aode.differential.conditions import Conditions, Jet, written
from sage_aode.differential.jets import Signature
from sage_aode.differential.statement import Statement
from sage_aode.errors import InputError
from sage_aode.reading import limits
from sage_aode.reading.naming import VARIABLES, Usage
from sage_aode.reading.tree import Node, Relation

_INFINITE = ("infinity", "inf", "oo", "zoo", "\u221e", r"\infty")
_FORM = "an initial condition gives one value, as in y'(0) = 2"


class Condition(NamedTuple):
    """The trees of what is evaluated, of the point and of the value; ``None`` is infinity."""

    function: Node
    point: Node | None
    value: Node | None

    @staticmethod
    def of(function: Node, point: Node, value: Node) -> Condition:
        """Return the condition for some trees, of which the last two may be infinity."""
        return Condition(function, _finite(point), _finite(value))

    def as_function(self) -> Node:
        """Return a tree that shows what is evaluated to be a function."""
        return Node("derivative", (0, None), (self.function,), self.function.span)

    def jet(self) -> Jet:
        """Return the unknown and the order of its derivative."""
        node, order = self.function, 0
        while node.kind == "derivative":
            node, order = node.children[0], order + node.value[0]
        if node.kind not in ("name", "function"):
            raise node.error(f"{_FORM}, of an unknown or a derivative")
        if order > limits.ORDER:
            raise node.error(f"the order of a derivative is above the limit of {limits.ORDER}")
        return node.value if node.kind == "name" else node.value[0], order

    def trees(self) -> list[Node]:
        """Return the point and the value, if finite."""
        return [tree for tree in (self.point, self.value) if tree]


def is_infinity(value: Any) -> bool:
    """Tell whether a point or an initial value is the point at infinity, which has no sign."""
    return str(value).strip().lstrip("+-\u2212").lower() in _INFINITE


def _finite(tree: Node) -> Node | None:
    inner = tree.children[0] if tree.kind == "sum" and len(tree.children) == 1 else tree
    infinite = inner.kind == "infinity" or (inner.kind == "name" and is_infinity(inner.value))
    return None if infinite else tree


def _values(tree: Node) -> list[Node]:
    return [node for node in tree.walk() if node.kind == "value"]


def _solved(tree: Node, value: Node) -> Node:
    """Return what the one value in a tree must be for the tree to vanish."""
    if tree.kind == "sum" and tree.value == (1, -1) and any(c is value for c in tree.children):
        return tree.children[tree.children[0] is value]
    rest = Node("number", QQ.zero())
    while tree is not value:
        (i,) = (i for i, child in enumerate(tree.children) if _values(child))
        if tree.kind != "sum" and (tree.kind != "product" or tree.value[i] < 0):
            raise value.error(_FORM)
        signs = [1 if j == i else -sign for j, sign in enumerate(tree.value)]
        children = (*tree.children[:i], rest, *tree.children[i + 1 :])
        rest = Node(tree.kind, tuple(tree.value[i] * s for s in signs), children, tree.span)
        tree = tree.children[i]
    return rest


def condition_of(relation: Relation) -> Condition | None:
    """Return the initial condition that a relation is, if it has a value at a point."""
    values = _values(relation.left)
    if not values:
        return None
    if len(values) > 1:
        raise values[1].error(f"{_FORM}; conditions that relate values or points are not solved")
    if not relation.equal:
        raise values[0].error(f"{_FORM}, and cannot be an inequation")
    (function, point), variable = values[0].children, values[0].value
    if variable:
        function = Node("derivative", (0, variable), (function,), values[0].span)
    return Condition.of(function, point, _solved(relation.left, values[0]))


def _applied_alone(relation: Relation) -> tuple[Node, Node] | None:
    """Return ``y'(a)`` and its innermost node, if a relation sets it equal to a constant."""
    if not (relation.explicit and relation.equal and relation.left.kind == "sum"):
        return None
    for side, other in zip(relation.left.children, relation.left.children[::-1]):
        inner = side
        while inner.kind == "derivative":
            inner = inner.children[0]
        if inner.kind == "function" and not Usage([other]).functions:
            return side, inner
    return None


def _at_name(relation: Relation, side: Node, inner: Node) -> Relation:
    def unapplied(node: Node) -> Node:
        if node is inner:
            return Node("name", inner.value[0], (), inner.span)
        # SymPy writes y'(a) as the derivative of y(a) by a.
        order, variable = node.value
        by = None if variable == inner.value[1] else variable
        return node._replace(value=(order, by), children=(unapplied(node.children[0]),))

    point = Node("name", inner.value[1], (), inner.span)
    value = Node("value", None, (unapplied(side), point), side.span)
    sides = tuple(value if child is side else child for child in relation.left.children)
    return Relation(relation.left._replace(children=sides), explicit=True)


def separated(
    groups: Sequence[Sequence[Relation]],
    variable: str | None,
    unknowns: Collection[str] = (),
) -> tuple[list[Relation], list[Condition]]:
    """Return the members and the initial conditions among the relations of some items.

    In ``y(a) = 1`` the name is a point only if ``y`` occurs in another member, or is among the
    ``unknowns``. The variable must be known to be another name, or ``a`` not look like one.
    """
    relations = [relation for group in groups for relation in group]
    candidates = [_applied_alone(relation) for relation in relations]
    others = [r.left for r, found in zip(relations, candidates) if not found]
    usage = Usage(others if any(candidates) else [])
    named = {variable} if variable else set(usage.variables)

    def is_point(relation: Relation, name: str, at: str) -> bool:
        known, beside = name in usage.functions or name in unknowns, Usage([relation.left]).names
        if named:
            return at not in named and (known or name in usage.names)
        moving = beside.keys() & usage.functions.keys() or (at in beside and at in usage.names)
        return known and at not in VARIABLES and not moving

    members, conditions = [], []
    for relation, found in zip(relations, candidates):
        if found and is_point(relation, *found[1].value):
            relation = _at_name(relation, *found)
        if condition := condition_of(relation):
            conditions.append(condition)
        elif relation.entry:
            raise relation.left.error(
                f"{_FORM}, and before a colon or in a chain of = only such values stand"
            )
        else:
            members.append(relation)
    return members, conditions


def check_conditions(conditions: Iterable[Condition], signature: Signature) -> None:
    """Refuse a condition that does not set a derivative of an unknown equal to a constant."""
    for condition in conditions:
        if (u := condition.jet()[0]) not in signature.unknowns:
            raise condition.function.error(f"{u} has a value at a point, but is not an unknown")
        usage = Usage(condition.trees())
        for name, node in (usage.names | usage.functions).items():
            if name in (*signature.unknowns, signature.variable):
                raise node.error(
                    f"a value of {PLAIN.derivative(*condition.jet())} at a point can only be set "
                    f"equal to a constant, and {name} is none; write * for a product"
                )


def joined(
    problem: Statement, conditions: Sequence[Condition], fractions: Iterator[Fraction]
) -> Conditions:
    """Return conditions as one, given the values of all their trees."""
    read = [[tree and next(fractions) for tree in (c.point, c.value)] for c in conditions]
    values = [(c.jet(), value) for c, (_, value) in zip(conditions, read)]
    return merged(problem, [point for point, _ in read], values)


def merged(
    problem: Statement,
    points: Sequence[Fraction | None],
    values: Iterable[tuple[Jet, Fraction | None]],
    cause: str = "boundary value problems are not solved",
) -> Conditions:
    """Return conditions from values at points that must all be the same, and must not conflict."""
    style = problem.definitions.spelled(PLAIN)

    def differ(a: Fraction | None, b: Fraction | None) -> bool:
        if a is None or b is None:
            return a is not b
        return not problem.definitions.vanishes(a[0] * b[1] - a[1] * b[0])

    for other in points[1:]:
        if differ(points[0], other):
            raise InputError(
                f"the initial values must be at one point, not at {written(points[0], style)} and "
                f"at {written(other, style)}; {cause}"
            )
    found: dict[Jet, Fraction | None] = {}
    for jet, value in values:
        if differ(found.setdefault(jet, value), value):
            both = Conditions(points[0], ((jet, found[jet]), (jet, value))).relations(style)
            raise InputError(f"the initial values conflict: {both[0]} and {both[1]}")
    rank = problem.signature.unknowns.index
    jets = sorted(found, key=lambda jet: (rank(jet[0]), jet[1]))
    return Conditions(points[0], tuple((jet, found[jet]) for jet in jets))
