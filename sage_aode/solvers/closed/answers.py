r"""
From relations in a tower to the formulas of an answer, with names for constants and dummies.
"""

from __future__ import annotations

from sage_aode.engines.residuals import Trial
from sage_aode.formulas.calculus import derivative
from sage_aode.formulas.elements import Function, Generator
from sage_aode.formulas.monomials import defining_tree
from sage_aode.formulas.trees import Tree
from sage_aode.solutions.closed import ClosedForm
from sage_aode.solutions.proofs import Formulas
from sage_aode.solvers.closed.fitting import Chain
from sage_aode.solvers.closed.work import Work, constants_in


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
    stated, found = work.stated, []
    if stated.inequations and all(s.is_explicit() for s in chain):
        values = map(Trial(stated.x, stated.unknowns, chain).value, stated.inequations)
        found = [f for value in values for f, e in value.factors if e > 0 and not f.variables]
    return [
        f for f in dict.fromkeys(found) if constants_in(f) and f.is_rational_in(constants_in(f)[0])
    ]


def _starts_with_minus(tree: Tree) -> bool:
    return (tree.parts[0] if tree.head == "+" else tree).is_negative()


def closed_form(work: Work, chain: Chain) -> ClosedForm:
    """Return the answer for some relations."""
    problem, show = work.stated.problem, work.show
    sides = ((show(s.left), s) for s in chain)
    relations = [
        (show(-s.left) if not s.right and _starts_with_minus(left) else left, show(s.right))
        for left, s in sides
    ]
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
    names = problem.signature.for_formulas(constants, dict.fromkeys(conditions, "alpha") | dummies)
    named = Formulas(
        [(left.renamed(names), right.renamed(names)) for left, right in relations],
        [names[name] for name in constants],
        {names[name]: tree.renamed(names) for name, tree in conditions.items()},
        [tree.renamed(names) for tree in curves],
        [show(f).renamed(names) for f in _excluded(work, chain)],
    )
    return ClosedForm(problem, named, _kind(chain, work.stated.x))
