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
from sage_aode.formulas.signs import signed, summed
from sage_aode.formulas.trees import IMAGINARY, Tree
from sage_aode.solutions.relations import Formulas

_CHOICES = 36  # of the branches of all roots and inverse sines in some formulas
PI = trees.name("pi")
HALF_TURN = trees.product([PI, IMAGINARY])

Change = Callable[[Tree], Tree]  # of one part of a formula, whose own parts are changed already


def _root_of_unity(q: Element) -> Tree:
    """Return `e^{\\pi i q}`."""
    q -= 2 * ((q + 1) / 2).ceil() - 2
    if q.denominator() <= 2:
        return trees.number(1 - 2 * q) if q.is_integer() else _multiple(2 * q, IMAGINARY)
    if q.denominator() != 3:
        return trees.power(trees.number(-1), trees.number(q))
    root = trees.power(trees.number(3), trees.number(QQ((1, 2))))
    sine = trees.product([trees.number(q.sign()), root, IMAGINARY])
    return _multiple(QQ((1, 2)), summed([trees.number(1 if abs(q) < 1 / 2 else -1), sine]))


def _multiple(q: Element, tree: Tree) -> Tree:
    return trees.product([trees.number(q), tree])


def _tidy(tree: Tree) -> Tree:
    """Return a sum or a product with the signs that a change has left in it resolved."""
    if tree.head == "+":
        return summed(tree.parts)
    return signed(trees.product(tree.parts)) if tree.head == "*" else tree


def _changed(tree: Tree, changes: dict[Tree, Change]) -> Tree:
    parts = tuple(_changed(part, changes) for part in tree.branches())
    new = tree if parts == tree.branches() else _tidy(Tree(tree.head, parts))
    return changes[tree](new) if tree in changes else new


def _with(formulas: Formulas, changes: dict[Tree, Change]) -> Formulas:
    relations = [(_changed(a, changes), _changed(b, changes)) for a, b in formulas.relations]
    return replace(formulas, relations=relations)


def _moving_parts(formulas: Formulas, constants: Collection[str]) -> list[Tree]:
    parts = (part for pair in formulas.relations for side in pair for part in side.walk())
    return [part for part in dict.fromkeys(parts) if not part.names() <= {*constants}]


def _turned(turns: int) -> Change:
    return lambda w: trees.product([_root_of_unity(2 * turns * w.parts[1].value()), w])


def _moved(step: Tree) -> Change:
    return lambda f: trees.total([f, step])


def _options(parts: list[Tree]) -> Iterator[list[dict[Tree, Change]]]:
    """Yield the branches of each radicand and of each inverse sine or cosine."""
    radicals = [w for w in parts if w.is_radical() and w.parts[1].value() is not None]
    radicals = [w for w in radicals if not is_fitted(w.parts[1].value())]
    for radicand in dict.fromkeys(w.parts[0] for w in radicals):
        powers = [w for w in radicals if w.parts[0] == radicand]
        index = lcm(*(int(w.parts[1].value().denominator()) for w in powers))
        yield [{}, *(dict.fromkeys(powers, _turned(k)) for k in range(1, index))]
    for angle in (part for part in parts if part.head in ("asin", "acos")):
        yield [{}, {angle: trees.negative}, {angle: lambda a: trees.difference(PI, a)}]


def sheets(formulas: Formulas, constants: Collection[str]) -> Iterator[Formulas]:
    r"""
    Yield the formulas, and then those on the other branches of their roots and inverse sines.

    EXAMPLES::

        sage: from sage_aode.formulas.parsing import read_formula
        sage: from sage_aode.solutions.relations import Formulas
        sage: from sage_aode.solvers.closed.variations import sheets
        sage: relation = [read_formula(text, "xy") for text in ("y", "1 - sqrt(2*x)")]
        sage: [f.relations[0][1] for f in sheets(Formulas([relation], [], {}, []), [])]
        [1 - sqrt(2*x), 1 + sqrt(2*x)]
    """
    for choice in islice(product(*_options(_moving_parts(formulas, constants))), _CHOICES):
        yield _with(formulas, {part: change for row in choice for part, change in row.items()})


def periods(formulas: Formulas, constants: Collection[str]) -> Iterator[Formulas]:
    """Yield the formulas with one logarithm or inverse function on a neighbouring branch."""
    steps = {"log": _multiple(2, HALF_TURN), "atan": PI, "asin": _multiple(2, PI)}
    steps["acos"] = steps["asin"]
    for part, sign in product(_moving_parts(formulas, constants), (1, -1)):
        if part.head in steps:
            yield _with(formulas, {part: _moved(_multiple(sign, steps[part.head]))})


def shifted(formulas: Formulas, position: int, q: Element, unit: Tree) -> Formulas:
    """Return the formulas with a rational multiple of a unit added to one right side."""
    relations = [*formulas.relations]
    left, right = relations[position]
    terms = []
    for term in right.terms():
        share = term.parts[0].value() if term.head == "*" else None
        if term == _multiple(share or 1, unit):
            q += share or 1
        else:
            terms.append(term)
    relations[position] = left, summed([*terms, _multiple(q, unit)])
    return replace(formulas, relations=relations)
