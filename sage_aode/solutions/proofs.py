r"""
The check of a closed form from its formulas alone, in a new tower.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sage_aode.differential.statement import Statement
from sage_aode.engines.conditions import Start
from sage_aode.engines.equations import Stated, jet
from sage_aode.engines.residuals import Relation, Trial
from sage_aode.formulas.calculus import substituted
from sage_aode.formulas.towers import with_room
from sage_aode.formulas.trees import Tree, name


@dataclass(frozen=True)
class Formulas:
    """Relations, with their constants, the polynomials of the algebraic ones, and the ``curves``.

    A curve is the equation of a derivative that occurs in a relation. The ``roots`` begin with the
    special parameters that have a condition.
    """

    relations: Sequence[tuple[Tree, Tree]]
    constants: Sequence[str]
    roots: Mapping[str, Tree]
    curves: Sequence[Tree]
    inequations: Sequence[Tree] = ()  # on the constants

    def by_unknown(self, unknowns: Sequence[str]) -> dict[str, tuple[Tree, Tree]]:
        """Return each relation under the last unknown in it."""
        found = {}
        for left, right in self.relations:
            names = {n.rstrip("'") for n in left.names() | right.names()}
            found[next((u for u in reversed(unknowns) if u in names), "")] = left, right
        return found

    @staticmethod
    def is_explicit(unknown: str, relation: tuple[Tree, Tree]) -> bool:
        """Tell whether a relation is a formula for an unknown."""
        return relation[0] == name(unknown) and unknown not in {
            n.rstrip("'") for n in relation[1].names()
        }

    def curve(self, unknown: str) -> Tree | None:
        """Return the equation of the derivative of an unknown, if there is one."""
        return next((tree for tree in self.curves if f"{unknown}'" in tree.names()), None)


def _is_on_curve(trees: Sequence[Tree], slope: str) -> bool:
    """Tell whether a derivative occurs in an integral over another variable."""
    integrals = (part for tree in trees for part in tree.walk() if part.head == "integral")
    return any(
        slope in f.parts[0].names() - f.parts[1].names() and not f.bound() for f in integrals
    )


def _relations(stated: Stated, formulas: Formulas) -> list[Relation]:
    tower, found = stated.tower, []
    scope = stated.scope | {c: tower.constant(f"c__{k}") for k, c in enumerate(formulas.constants)}
    for root, tree in formulas.roots.items():
        t = tower.spare("t", [])
        row = tower.read(tree, scope | {root: t}).coefficients(t)
        scope[root] = tower.root_of(row) if len(row) != 2 else -row[0] / row[1]
    special = {stated.scope[name]: scope[name] for name in formulas.roots if name in stated.scope}
    for members in (stated.equations, stated.inequations):
        members[:] = [substituted(f, special) for f in members]
    for u, sides in formulas.by_unknown(stated.problem.own_unknowns()).items():
        y, names = scope[u], {n for tree in (*sides, *formulas.curves) for n in tree.names()}
        scope |= {n: jet(scope[n.rstrip("'")], n.count("'")) for n in sorted(names) if "'" in n}
        equation, own = formulas.curve(u), scope
        curve = None if equation is None else tower.read(equation, scope)
        if curve is not None and _is_on_curve(sides, f"{u}'"):
            own = scope | {f"{u}'": tower.root_of(curve.coefficients(jet(y)))}
            curve = None
        found.append(Relation(y, tower.read(sides[0], own), tower.read(sides[1], own), curve))
    return found


def _is_solution(stated: Stated, formulas: Formulas) -> bool:
    led = formulas.by_unknown(stated.problem.own_unknowns())
    if "" in led or len(led) < len(formulas.relations):
        return False
    try:
        relations = _relations(stated, formulas)
        trial, start = Trial(stated.x, stated.unknowns, relations), Start.of(stated)
        solves = all(map(trial.satisfies, stated.equations)) and all(
            map(trial.avoids, stated.inequations)
        )
        return solves and (start is None or bool(start.meets(stated.unknowns, relations)))
    except ZeroDivisionError:
        return False


def is_solution(problem: Statement, formulas: Formulas) -> bool:
    """Tell whether formulas are shown to solve a system, and to meet its conditions."""
    return with_room(lambda slots: _is_solution(Stated(problem, slots), formulas))
