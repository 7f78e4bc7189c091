r"""
Formulas that are short, and that a person would still not write.
"""

from __future__ import annotations

from collections.abc import Iterator

from sage_aode.formulas.trees import Tree

_SINES = "sin", "cos", "sinh", "cosh"


def _has_exponential(tree: Tree) -> bool:
    """Tell whether an exponential occurs in a formula, outside of other functions."""
    if tree.is_call():
        return tree.head == "exp"
    return any(map(_has_exponential, tree.branches()))


def _nests_exponentials(tree: Tree) -> bool:
    """Tell whether an exponential multiplies a sum with exponentials."""
    if tree.head not in ("+", "*"):
        return False
    has_factor = tree.head == "*" and any(part.head == "exp" for part in tree.parts)
    if has_factor and any(part.head == "+" and _has_exponential(part) for part in tree.parts):
        return True
    return any(map(_nests_exponentials, tree.parts))


def _circular_parts(tree: Tree) -> Iterator[Tree]:
    """Yield the circular and hyperbolic sines and cosines outside of other functions."""
    if tree.head in _SINES:
        yield tree
    elif not tree.is_call():
        for part in tree.branches():
            yield from _circular_parts(part)


def _mixes_angles(tree: Tree) -> bool:
    r"""Tell whether `\sin u \cos u` or `\sin^2 u` stands beside a function of another angle."""

    def is_nonlinear(part: Tree) -> bool:
        if part.head == "^":
            return part.parts[0].head in _SINES and not part.parts[1].is_negative()
        angles = [factor.parts for factor in part.factors() if factor.head in _SINES]
        return len(set(angles)) < len(angles)

    has_two_angles = len({part.parts for part in _circular_parts(tree)}) > 1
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
