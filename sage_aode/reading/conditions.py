r"""
Telling initial conditions from the other relations, and putting them together.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from sage_aode.algebra.polynomials import Fraction
from sage_aode.algebra.printing import PLAIN
from sage_aode.differential.conditions import Conditions, Jet, written
from sage_aode.differential.jets import Signature
from sage_aode.differential.statement import Statement
from sage_aode.errors import InputError
from sage_aode.formulas.trees import ZERO, Tree
from sage_aode.reading import limits
from sage_aode.reading.naming import VARIABLES, Usage
from sage_aode.reading.tree import (
    Relation,
    bare_name,
    derivative,
    difference,
    operands,
    operation,
    sides,
    subtrees,
    under_derivatives,
    value_at,
)

_INFINITE = ("infinity", "inf", "oo", "zoo", "\u221e", r"\infty")
_FORM = "an initial condition gives one value, as in y'(0) = 2"


class Condition(NamedTuple):
    """The trees of what is evaluated, of the point and of the value; ``None`` is infinity."""

    function: Tree
    point: Tree | None
    value: Tree | None

    @staticmethod
    def of(function: Tree, point: Tree, value: Tree) -> Condition:
        """Return the condition for some trees, of which the last two may be infinity."""
        return Condition(function, _finite(point), _finite(value))

    def as_function(self) -> Tree:
        """Return a tree that shows what is evaluated to be a function."""
        return derivative(self.function, 0, span=self.function.span)

    def jet(self) -> Jet:
        """Return the unknown and the order of its derivative."""
        inner, order = under_derivatives(self.function)
        name = bare_name(inner)
        if name is None:
            raise inner.error(f"{_FORM}, of an unknown or a derivative")
        if order > limits.ORDER:
            raise inner.error(limits.ORDER_TOO_HIGH)
        return name, order

    def trees(self) -> list[Tree]:
        """Return the point and the value, if finite."""
        return [tree for tree in (self.point, self.value) if tree]


def is_infinity(value: Any) -> bool:
    """Tell whether a point or an initial value is the point at infinity, which has no sign."""
    if isinstance(value, Tree):  # in a condition that is read, infinity is None
        return False
    return str(value).strip().lstrip("+-\u2212").lower() in _INFINITE


def _finite(tree: Tree) -> Tree | None:
    """Return a tree, unless it is infinity, with or without a minus."""
    inner = operands(tree)[0][1] if tree.head == "+" and len(tree.parts) == 1 else tree
    infinite = inner.head == "infinity" or (inner.head == "name" and is_infinity(inner.parts[0]))
    return None if infinite else tree


def _values(tree: Tree) -> list[Tree]:
    return [node for node in subtrees(tree) if node.head == "value"]


def _solve_for(value: Tree, tree: Tree) -> Tree:
    """Return what the one value in a tree must be for the tree to vanish."""
    if tree.head == "+" and [sign for sign, _ in operands(tree)] == [1, -1]:
        left, right = sides(tree)
        if value is left or value is right:
            return right if value is left else left
    other_side = ZERO
    while tree is not value:  # from tree = other_side, move all but the operand with the value
        if tree.head not in ("+", "*"):
            raise value.error(_FORM)
        signed = operands(tree)
        (i,) = (i for i, (_, operand) in enumerate(signed) if _values(operand))
        sign, inner = signed[i]
        if tree.head == "*" and sign < 0:
            raise value.error(_FORM)
        moved = [(-sign * s, operand) for s, operand in signed]
        moved[i] = sign, other_side
        tree, other_side = inner, operation(tree.head, moved, tree.span)
    return other_side


def condition_of(relation: Relation) -> Condition | None:
    """Return the initial condition that a relation is, if it has a value at a point."""
    values = _values(relation.left)
    if not values:
        return None
    if len(values) > 1:
        raise values[1].error(f"{_FORM}; conditions that relate values or points are not solved")
    if not relation.equal:
        raise values[0].error(f"{_FORM}, and cannot be an inequation")
    (value,) = values
    variable, function, point = value.parts
    if variable:
        function = derivative(function, 0, variable, value.span)
    return Condition.of(function, point, _solve_for(value, relation.left))


def _applied_side(relation: Relation) -> Tree | None:
    """Return the side ``y'(a)`` of an equation whose other side is constant."""
    if not (relation.explicit and relation.equal and relation.left.head == "+"):
        return None
    left, right = sides(relation.left)
    for side, other in ((left, right), (right, left)):
        if under_derivatives(side)[0].head == "applied" and not Usage([other]).functions:
            return side
    return None


def _as_value(side: Tree) -> Tree:
    """Return ``y'(a)`` as a value at the point ``a``."""
    applied, _ = under_derivatives(side)
    name, point = applied.parts

    def without_point(node: Tree) -> Tree:
        if node is applied:
            return Tree("name", (name,), applied.span)
        order, variable, inner = node.parts
        by = None if variable == point else variable  # SymPy differentiates y(a) by a
        return derivative(without_point(inner), order, by, node.span)

    return value_at(without_point(side), Tree("name", (point,), applied.span), span=side.span)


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
    candidates = [_applied_side(relation) for relation in relations]
    others = [r.left for r, side in zip(relations, candidates) if side is None]
    usage = Usage(others if any(candidates) else [])
    named = {variable} if variable else set(usage.variables)

    def is_at_point(relation: Relation, side: Tree) -> bool:
        name, at = under_derivatives(side)[0].parts
        known, beside = name in usage.functions or name in unknowns, Usage([relation.left]).names
        if named:
            return at not in named and (known or name in usage.names)
        moving = beside.keys() & usage.functions.keys() or (at in beside and at in usage.names)
        return known and at not in VARIABLES and not moving

    members, conditions = [], []
    for relation, side in zip(relations, candidates):
        if side is not None and is_at_point(relation, side):
            left, right = (_as_value(s) if s is side else s for s in sides(relation.left))
            relation = Relation(difference(left, right), explicit=True)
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
    points, values = [], []
    for condition in conditions:
        points.append(None if condition.point is None else next(fractions))
        values.append((condition.jet(), None if condition.value is None else next(fractions)))
    return merged(problem, points, values)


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
