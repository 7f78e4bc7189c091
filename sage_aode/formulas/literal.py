r"""
Polynomials and the elements of a tower as formulas, term by term.

These are long, but quick to write, and each function in them keeps its argument and so its branch.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sage.rings.rational_field import QQ

from sage_aode.algebra.polynomials import Element, Polynomial
from sage_aode.formulas import trees
from sage_aode.formulas.elements import Function, Generator
from sage_aode.formulas.monomials import defining_tree
from sage_aode.formulas.trees import Tree


def _number(c: Element) -> Tree:
    if c in QQ:
        return trees.number(c)
    generator = trees.name(c.parent().variable_name())
    powers = (trees.power(generator, trees.number(k)) for k in range(len(c.list())))
    return trees.total(trees.product([trees.number(q), t]) for q, t in zip(c.list(), powers))


def expanded(f: Polynomial, atom: Callable[[int], Tree], *, algebraic: bool = False) -> Tree:
    """Return a flat polynomial, given the formula for the variable in each position.

    A coefficient is written by the generator of its field, unless it may stay ``algebraic``.
    """

    def term(exponents: Any, c: Element) -> Tree:
        powers = (trees.power(atom(k), trees.number(e)) for k, e in exponents.sparse_iter())
        if algebraic:
            return Tree("*", (Tree("number", (c,)), *powers))
        return trees.product([_number(c), *powers])

    return trees.total(term(*item) for item in f.dict().items())


class Literal:
    r"""
    Writes the elements of one tower.

    EXAMPLES::

        sage: from sage_aode.formulas.elementary import Elementary
        sage: from sage_aode.formulas.literal import Literal
        sage: T = Elementary(QQ); x = T.variable("x")
        sage: Literal(T)(1/T.sqrt(x + 1))
        sqrt(x + 1)/(x + 1)
    """

    def __init__(self, tower: Any) -> None:
        self.tower, self._known = tower, dict[Generator, Tree]()

    def __call__(self, f: Function) -> Tree:
        return trees.quotient(expanded(f.top, self._atom), expanded(f.bottom, self._atom))

    def _atom(self, position: int) -> Tree:
        g = self.tower.at_position(position)
        if g not in self._known:
            self._known[g] = self._written(g)
        return self._known[g]

    def _written(self, g: Generator) -> Tree:
        if g.kind in ("symbol", "alpha"):
            return trees.name(g.name or f"r__{g.slot}")
        arguments = [*map(self, g.arguments)]
        if g.kind == "root":
            return trees.power(arguments[0], trees.number(QQ((1, g.degree))))
        if g.kind == "rootsum":
            arguments.append(defining_tree(g.arguments[1], self))
        return trees.call(g.kind, *arguments)
