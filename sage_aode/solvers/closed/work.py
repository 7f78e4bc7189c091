r"""
What the steps of a solution share, and what each of them returns.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace

from sage_aode.engines.conditions import Start
from sage_aode.engines.equations import Stated, jet, order_in
from sage_aode.engines.posed import Posed, samples
from sage_aode.engines.residuals import Relation
from sage_aode.formulas.balls import Ball, is_finite
from sage_aode.formulas.calculus import Substitution
from sage_aode.formulas.display import Display
from sage_aode.formulas.elements import Function, Generator
from sage_aode.formulas.literal import Literal
from sage_aode.formulas.monomials import as_power
from sage_aode.solvers.closed.certificates import Cause, Gap, Reason
from sage_aode.solvers.closed.germs import germ_count


def constants_in(*functions: Function) -> list[Function]:
    """Return the constants of integration in some elements."""
    found = {g for f in functions for g in f.reach if g.is_arbitrary()}
    return [functions[0].tower.of(g) for g in sorted(found, key=lambda g: int(g.name[3:]))]


def integers_in(*functions: Function) -> list[Function]:
    """Return the symbols in some elements that stand for any integer."""
    found = {g for f in functions for g in f.reach if g.is_integer()}
    return [functions[0].tower.of(g) for g in sorted(found)]


@dataclass(frozen=True)
class Solution(Relation):
    """A relation; if it was solved from a first integral, that is its ``level``."""

    level: Function | None = None

    def constants(self) -> list[Function]:
        """Return the constants of integration."""
        return constants_in(self.left, self.right)

    def with_values(self, values: dict[Function, Function]) -> Solution:
        """Return the relation with values for some symbols."""
        put = Substitution(values)
        return replace(
            self, left=put(self.left), right=put(self.right), curve=self.curve and put(self.curve)
        )


Chain = tuple[Solution, ...]  # a relation for each unknown that has one


def branching(solution: Solution, equations: Iterable[Function]) -> list[Generator]:
    """Return the roots and inverse sines of a relation that vary, and that the equations lack."""
    new = solution.difference().reach.difference(*(f.reach for f in equations))
    return sorted(g for g in new if g.variables and g.kind in ("root", "alpha", "asin", "acos"))


def is_periodic_in_logarithm(solution: Solution, equations: Sequence[Function]) -> bool:
    """Tell whether a formula has a logarithm that inverts an exponential of the unknown."""
    has_logarithm = any(g.kind == "log" and g.variables for g in solution.right.reach)
    y, tower = solution.y, solution.y.tower
    inner = (g for f in equations for g in f.generators if order_in(tower.of(g), y) >= 0)
    return has_logarithm and any(as_power(tower, g)[0] is None for g in inner)


def has_other_branches(solution: Solution, equations: Sequence[Function]) -> bool:
    """Tell whether a relation stands for solutions on other branches, which are not listed."""
    new = [g for g in branching(solution, equations) if g.kind != "alpha"]
    if not solution.is_explicit():
        return bool(new)
    if integers_in(solution.right):  # these stand for the branches of its inverse sines
        new = [g for g in new if g.kind == "root"]
    turns = is_periodic_in_logarithm(solution, equations)
    return turns or len(new) > 1 or any(g.degree != 2 for g in new)


def formula(y: Function, value: Function, level: Function | None = None) -> Solution:
    """Return an explicit solution."""
    return Solution(y, y, value, level=level)


@dataclass
class Outcome:
    """Solutions, with remarks. They are all if there is a ``reason``, and there are no ``gaps``."""

    solutions: list[Solution] = field(default_factory=list)
    reason: Reason | None = None
    gaps: list[Gap] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def open_gaps(self) -> list[Gap]:
        """Return why there may be other solutions; nothing if there are none."""
        return [*self.gaps] or ([Gap(Cause.NO_REASON)] if self.reason is None else [])

    def leave(self, cause: Cause, *details: str) -> None:
        """Record a gap."""
        self.gaps.append(Gap(cause, details))

    def extend(self, solutions: Iterable[Solution]) -> None:
        """Add the solutions that are new."""
        for solution in solutions:
            if all(solution.difference() != known.difference() for known in self.solutions):
                self.solutions.append(solution)

    def add(self, case: Outcome, solutions: Iterable[Solution] | None = None) -> None:
        """Take over the outcome of one case, with its own solutions or with these."""
        self.extend(case.solutions if solutions is None else solutions)
        self.gaps += case.open_gaps()
        self.notes += case.notes

    def freedom(self) -> int:
        """Return the largest number of constants in a solution."""
        return max((len(solution.constants()) for solution in self.solutions), default=-1)


class Work:
    """One call of the solver: the statement in its tower, and how elements of that are written."""

    def __init__(self, stated: Stated) -> None:
        self.stated, self.tower, self.show = stated, stated.tower, Display(stated.tower)
        self.reserved: list[Function] = []  # the constants of the earlier unknowns
        self.start, self.posed = Start.of(stated), Posed(stated.problem)
        self.germs = germ_count(self.posed) if self.start else None  # if the point is regular

    def ball(self, f: Function, *, sampled: bool = True) -> Ball | None:
        """Return the principal value of an element at the initial point, if it has one.

        The parameters are ``sampled``, or else they have no values.
        """
        posed, tree = self.posed, Literal(self.tower)(f)
        point = posed.constants(samples(posed.parameters)[0] if sampled else {})
        point = posed.start(point) if self.start and sampled else point
        if not tree.names() <= {*point.values, "pi"}:
            return None
        return found if is_finite(found := point(tree)) else None

    def constant(self, *used: Function) -> Function:
        """Return a constant of integration that is not in some elements."""
        return self.tower.spare("c", [*used, *self.reserved], moving=False)

    def focus(self, *functions: Function) -> AbstractContextManager[None]:
        """Write new functions only by those in the statement and in some elements."""
        return self.tower.focus(*self.stated.equations, *functions)

    def reread(self, solution: Solution) -> Solution:
        """Return a relation with its logarithms as written, which is how its check has them."""
        tower, reach = self.tower, solution.difference().reach
        if sum(g.kind == "log" for g in reach) < 2 or any(g.kind == "alpha" for g in reach):
            return solution
        scope = self.stated.scope | tower.symbols
        with self.focus():
            left, right = (tower.read(self.show(f), scope) for f in (solution.left, solution.right))
        return replace(solution, left=left, right=right)

    def text(self, f: Function, linear_in: Function | None = None) -> str:
        """Return an element for a remark; a linear one by the derivatives of its unknown."""
        jets = [jet(linear_in, k).generator for k in (2, 1, 0)] if linear_in else []
        tree = self.show.collected(f, jets) if jets else self.show(f)
        own = sorted(n for part in tree.walk() for n in part.names() if "__" in n)
        names, signature = dict[str, str](), self.stated.problem.signature
        for name in dict.fromkeys(own):
            stem = name.rstrip("'")
            names.setdefault(stem, signature.fresh(name[0], [*names.values()]))
            names[name] = names[stem] + name[len(stem) :]
        return tree.renamed(names).written()
