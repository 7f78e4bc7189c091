r"""
The other branches of formulas, written as the principal branches of other formulas.

The tower in which a solution is found knows it only up to roots of unity and periods. So the one
that is wanted is among these variations of what is printed.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from itertools import islice, product
from math import lcm

from sage.rings.rational_field import QQ

from sage_aode.algebra.exponents import is_fitted
from sage_aode.algebra.polynomials import Element
from sage_aode.formulas import trees
from sage_aode.formulas.rules import rule
from sage_aode.formulas.signs import absorb_minus, sum_plus_first
from sage_aode.formulas.trees import IMAGINARY, Tree
from sage_aode.functions import CATALOGUE
from sage_aode.solutions.relations import Formulas

# Of the branches of all roots and inverse sines in some formulas, each of which is tested with
# balls. They are all for two square roots together with two cube roots or inverse sines.
_CHOICES = 36
PI = trees.name("pi")
HALF_TURN = trees.product([PI, IMAGINARY])

Change = Callable[[Tree], Tree]  # of one part of a formula, whose own parts are changed already


def _multiple(q: Element, tree: Tree) -> Tree:
    return trees.product([trees.number(q), tree])


def _root_of_unity(q: Element) -> Tree:
    r"""Return `e^{\pi i q}`, by square roots if its order divides 4 or 6."""
    q -= 2 * ((q - 1) / 2).ceil()  # now -1 < q <= 1
    if q.denominator() == 1:
        return trees.number(1 - 2 * q)
    if q.denominator() == 2:
        return _multiple(2 * q, IMAGINARY)
    if q.denominator() == 3:
        root = trees.power(trees.number(3), trees.number(QQ((1, 2))))
        real = trees.number(1 if 2 * abs(q) < 1 else -1)
        imaginary = trees.product([trees.number(q.sign()), root, IMAGINARY])
        return _multiple(QQ((1, 2)), sum_plus_first([real, imaginary]))
    return trees.power(trees.number(-1), trees.number(q))


def _resolve_signs(tree: Tree) -> Tree:
    """Return a sum or a product without the double signs that a change has left in it."""
    if tree.head == "+":
        return sum_plus_first(tree.parts)
    return absorb_minus(trees.product(tree.parts)) if tree.head == "*" else tree


def _change_tree(tree: Tree, changes: dict[Tree, Change]) -> Tree:
    parts = tuple(_change_tree(part, changes) for part in tree.branches())
    new = tree if parts == tree.branches() else _resolve_signs(Tree(tree.head, parts))
    return changes[tree](new) if tree in changes else new


def _change_formulas(formulas: Formulas, changes: dict[Tree, Change]) -> Formulas:
    pairs = [(_change_tree(a, changes), _change_tree(b, changes)) for a, b in formulas.relations]
    return replace(formulas, relations=pairs)


def parts_of(formulas: Formulas) -> Iterator[Tree]:
    """Yield the subexpressions of both sides of all relations."""
    return (part for pair in formulas.relations for side in pair for part in side.walk())


def _moving_parts(formulas: Formulas, constants: Collection[str]) -> list[Tree]:
    return [part for part in dict.fromkeys(parts_of(formulas)) if not part.names() <= {*constants}]


def _exponent(radical: Tree) -> Element:
    return radical.parts[1].value()


def _rotation(turns: int) -> Change:
    """Return the change of a power whose base goes around zero so many times."""
    return lambda w: trees.product([_root_of_unity(2 * turns * _exponent(w)), w])


def _translation(step: Tree) -> Change:
    return lambda f: trees.total([f, step])


def _branch_choices(parts: list[Tree]) -> Iterator[list[dict[Tree, Change]]]:
    """Yield the branches of each radicand and of each inverse sine or cosine."""
    radicals = [w for w in parts if w.is_radical() and _exponent(w) is not None]
    radicals = [w for w in radicals if not is_fitted(_exponent(w))]
    for radicand in dict.fromkeys(w.parts[0] for w in radicals):
        powers = [w for w in radicals if w.parts[0] == radicand]
        index = lcm(*(int(_exponent(w).denominator()) for w in powers))
        yield [{}, *(dict.fromkeys(powers, _rotation(k)) for k in range(1, index))]
    for angle in parts:
        if angle.head in CATALOGUE and CATALOGUE[angle.head].is_inverse_sine:
            yield [{}, {angle: trees.negative}, {angle: lambda a: trees.difference(PI, a)}]


def other_branches(formulas: Formulas, constants: Collection[str]) -> Iterator[Formulas]:
    r"""
    Yield the formulas, and then those on the other branches of their roots and inverse sines.

    EXAMPLES::

        sage: from sage_aode.formulas.parsing import read_formula
        sage: from sage_aode.solutions.relations import Formulas
        sage: from sage_aode.solvers.closed.variations import other_branches
        sage: relation = [read_formula(text, "xy") for text in ("y", "1 - sqrt(2*x)")]
        sage: [f.relations[0][1] for f in other_branches(Formulas([relation], [], {}, []), [])]
        [1 - sqrt(2*x), 1 + sqrt(2*x)]
    """
    choices = product(*_branch_choices(_moving_parts(formulas, constants)))
    for choice in islice(choices, _CHOICES):
        changes = {part: change for branch in choice for part, change in branch.items()}
        yield _change_formulas(formulas, changes)


def other_periods(formulas: Formulas, constants: Collection[str]) -> Iterator[Formulas]:
    """Yield the formulas with one logarithm or inverse function on a neighbouring branch."""
    for part, sign in product(_moving_parts(formulas, constants), (1, -1)):
        record = CATALOGUE.get(part.head)
        if record and record.period:
            step = _multiple(sign, rule(record, record.period))
            yield _change_formulas(formulas, {part: _translation(step)})


def add_multiple(formulas: Formulas, position: int, q: Element, unit: Tree) -> Formulas:
    """Return the formulas with a rational multiple of a unit added to one right side."""
    relations = [*formulas.relations]
    left, right = relations[position]
    others = []
    for term in right.terms():
        number = term.parts[0].value() if term.head == "*" else None
        coefficient = 1 if number is None else number
        if term == _multiple(coefficient, unit):
            q += coefficient
        else:
            others.append(term)
    relations[position] = left, sum_plus_first([*others, _multiple(q, unit)])
    return replace(formulas, relations=relations)
