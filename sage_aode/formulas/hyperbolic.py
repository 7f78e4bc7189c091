r"""
The hyperbolic secant, which is printed, and is stored as a reciprocal cosine that any system reads.
"""

from __future__ import annotations

from sage_aode.formulas import trees
from sage_aode.formulas.trees import Tree


def _by_reciprocal(tree: Tree, old: str, new: str, sign: int) -> Tree:
    """Write ``old(u)^n`` as ``new(u)^-n``, for the numbers `n` of one sign."""
    base, exponent = tree.parts if tree.head == "^" else (tree, trees.ONE)
    if base.head == old and (n := exponent.value()) is not None and n.sign() == sign:
        return trees.power(trees.call(new, *base.parts), trees.negative(exponent))
    parts = tuple(_by_reciprocal(part, old, new, sign) for part in tree.branches())
    return Tree(tree.head, parts) if parts else tree


def without_secants(tree: Tree) -> Tree:
    """Return a formula as it is stored."""
    return _by_reciprocal(tree, "sech", "cosh", 1)


def with_secants(tree: Tree) -> Tree:
    r"""
    Return a formula as it is printed.

    EXAMPLES::

        sage: from sage_aode.formulas.hyperbolic import with_secants
        sage: from sage_aode.formulas.parsing import read_formula
        sage: with_secants(read_formula("3/cosh(x)^2 + 1/(1 + cosh(x))", "x"))
        3*sech(x)^2 + 1/(1 + cosh(x))
    """
    return _by_reciprocal(tree, "cosh", "sech", -1)
