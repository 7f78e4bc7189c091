r"""
From relations in a tower to the formulas of an answer, with names for constants and dummies.
"""

from __future__ import annotations

from dataclasses import dataclass

from sage_aode.engines.residuals import Trial
from sage_aode.formulas import trees
from sage_aode.formulas.calculus import derivative, replaced
from sage_aode.formulas.elements import Function, Generator
from sage_aode.formulas.monomials import defining_tree
from sage_aode.formulas.signs import opposite
from sage_aode.formulas.trees import Tree
from sage_aode.solutions.closed import ClosedForm
from sage_aode.solutions.relations import Formulas
from sage_aode.solvers.closed.certificates import Gap, Reason
from sage_aode.solvers.closed.work import Chain, Work, constants_in, integers_in


@dataclass
class Answer:
    """Verified closed forms. They are all if there is a ``reason``, and there are no ``gaps``."""

    forms: list[ClosedForm]
    reason: Reason | None
    gaps: list[Gap]
    notes: list[str]


def _is_periodic(g: Generator, x: Function) -> bool:
    """Tell whether it is a sine, a cosine or `e^{kx}`, which may be the root of another."""
    if g.kind not in ("exp", "sin", "cos", "root"):
        return False
    rate = derivative(g.arguments[0], x)
    return not (rate / g.arguments[0] if g.kind == "root" else rate).variables


def _kind(chain: Chain, x: Function) -> str:
    """Return the first class that has all functions of the solution."""
    inner = {g for s in chain for g in s.difference().reach if g.variables}
    kinds = {g.kind for g in inner} - {"symbol"}
    explicit = all(s.is_explicit() and s.right.variables <= x.variables for s in chain)
    if kinds & {"integral", "erf", "wp"}:
        return "quadrature" if kinds & {"integral", "erf"} else "elliptic"
    if explicit and not kinds:
        return "rational" if any(s.right.variables for s in chain) else "constant"
    if kinds <= {"root", "alpha"}:
        return "algebraic"
    outer = (g for s in chain for g in s.right.generators if g.variables)
    return "exponential" if explicit and all(_is_periodic(g, x) for g in outer) else "elementary"


def _excluded(work: Work, chain: Chain) -> list[Function]:
    """Return the factors in the constants alone by which an inequation fails on formulas."""
    stated = work.stated
    if not stated.inequations:
        return []
    constants = constants_in(stated.x, *(s.difference() for s in chain))
    return Trial(stated.x, stated.unknowns, chain).exclusions(stated.inequations, constants)


def _starts_with_minus(tree: Tree) -> bool:
    return (tree.parts[0] if tree.head == "+" else tree).is_negative()


def _square(tree: Tree) -> Tree:
    if _starts_with_minus(tree):
        tree = opposite(tree) if tree.head == "+" else trees.negative(tree)
    return trees.power(tree, trees.number(2))


def _right_side(work: Work, f: Function) -> Tree:
    """Return a formula with the multiples of its period last."""
    integers = integers_in(f)
    if not integers or not all(map(f.is_polynomial_in, integers)):
        return work.show(f)
    rest = replaced(f, dict.fromkeys(integers, 0))
    if constants_in(f - rest) or not rest or rest in constants_in(rest):
        return work.show(f)
    return trees.total([work.show(rest), work.show(f - rest)])


def closed_form(work: Work, chain: Chain, *, squared: bool = False) -> ClosedForm:
    """Return the answer for some relations, or for those between the squares of their sides."""
    problem, show = work.stated.problem, work.show
    sides = ((show(s.left), s) for s in chain)
    relations = [
        (
            show(-s.left) if not s.right and _starts_with_minus(left) else left,
            _right_side(work, s.right),
        )
        for left, s in sides
    ]
    if squared:
        relations = [(_square(left), _square(right)) for left, right in relations]
    curves = [show(s.curve) for s in chain if s.curve is not None]
    formulas = [*(side for pair in relations for side in pair), *curves]
    roots = {f"r__{g.slot}": work.tower.of(g) for g in work.tower.algebraic if g.kind == "alpha"}
    free, conditions = {n for tree in formulas for n in tree.names()}, dict[str, Tree]()
    for name, root in reversed(roots.items()):
        if name in free:
            conditions = {name: defining_tree(root, show), **conditions}
            free |= conditions[name].names()
    everything = constants_in(work.stated.x, *(f for s in chain for f in (s.left, s.right)))
    constants = [c.generator.name for c in everything if c.generator.name in free]
    dummies = {n: n[0] for tree in formulas for part in tree.walk() if (n := part.bound())}
    every_integer = integers_in(work.stated.x, *(s.difference() for s in chain))
    integers = [n.generator.name for n in every_integer if n.generator.name in free]
    others = dict.fromkeys(conditions, "alpha") | dummies | dict.fromkeys(integers, "n")
    names = problem.signature.for_formulas(constants, others)
    named = Formulas(
        [(left.renamed(names), right.renamed(names)) for left, right in relations],
        [names[name] for name in constants],
        {names[name]: tree.renamed(names) for name, tree in conditions.items()},
        [tree.renamed(names) for tree in curves],
        [show(f).renamed(names) for f in _excluded(work, chain)],
        [names[name] for name in integers],
    )
    return ClosedForm(problem, named, _kind(chain, work.stated.x))
