r"""
Formulas that are short, and that a person would still not write.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator

from sage_aode.formulas.trees import Tree

_SINES = "sin", "cos", "sinh", "cosh"


def _outermost(tree: Tree, heads: Collection[str]) -> Iterator[Tree]:
    """Yield the values of some functions that stand outside of all others."""
    if tree.head in heads:
        yield tree
    elif not tree.is_call():
        for part in tree.branches():
            yield from _outermost(part, heads)


def _nests_exponentials(tree: Tree) -> bool:
    """Tell whether an exponential multiplies a sum with others; `(1 - e) e^x` does not count."""
    if tree.head not in ("+", "*"):
        return False
    outer = [factor for factor in tree.factors() if factor.head == "exp"]
    sums = [factor for factor in tree.factors() if factor.head == "+"]
    inner = [part for factor in sums for part in _outermost(factor, ["exp"])]
    if any(v.names() or not u.names() for u in outer for v in inner):
        return True
    return any(map(_nests_exponentials, tree.parts))


def _mixes_angles(tree: Tree) -> bool:
    r"""Tell whether `\sin u \cos u` or `\sin^2 u` stands beside a function of another angle."""

    def is_nonlinear(part: Tree) -> bool:
        if part.head == "^":
            return part.parts[0].head in _SINES and not part.parts[1].is_negative()
        angles = [factor.parts for factor in part.factors() if factor.head in _SINES]
        return len(set(angles)) < len(angles)

    has_two_angles = len({part.parts for part in _outermost(tree, _SINES)}) > 1
    return has_two_angles and any(map(is_nonlinear, tree.walk()))


def is_awkward(tree: Tree) -> bool:
    r"""
    Tell whether a formula nests exponentials or mixes angles.

    EXAMPLES::

        sage: from sage_aode.formulas.customary.awkward import is_awkward
        sage: from sage_aode.formulas.parsing import read_formula
        sage: texts = "(1 + exp(x))*exp(-3*x)", "sin(x)*cos(x) + cos(2*x)", "(1 + x)*exp(x)"
        sage: [is_awkward(read_formula(text, "x")) for text in texts]
        [True, True, False]
    """
    return _nests_exponentials(tree) or _mixes_angles(tree)
