r"""
The numbers in a formula, as they are usually written.

A tower keeps `\sqrt 3 \sqrt{15}` and `\arctan \sqrt 3`, which are `3 \sqrt 5` and `\pi/3`.
The number in an integrand stands in front of the integral.
"""

from __future__ import annotations

from collections.abc import Sequence

from sage.rings.complex_arb import ComplexBallField
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from sage_aode.algebra.balls import PRECISION
from sage_aode.formulas import trees
from sage_aode.formulas.balls import Point
from sage_aode.formulas.principal import rational_in
from sage_aode.formulas.signs import sum_plus_first
from sage_aode.formulas.trees import Tree
from sage_aode.functions import CATALOGUE

_HALF = trees.number(QQ((1, 2)))
_PI = trees.name("pi")
_TURNS = 12  # the largest denominator of an angle that is written as a multiple of pi


def _is_root_of_number(tree: Tree) -> bool:
    r"""Tell whether this is a root of a positive integer, or of `\pi`."""
    if not tree.is_radical() or (exponent := tree.parts[1].value()) is None or exponent < 0:
        return False
    n = tree.parts[0].value()
    return tree.parts[0] == _PI or (n is not None and n.is_integer() and n > 0)


def _one_root(roots: list[Tree]) -> Tree:
    """Return a product of such roots with one exponent."""
    exponent = roots[0].parts[1]
    outside, inside = ZZ.one(), ZZ.one()
    for n in (ZZ(root.parts[0].value() or 1) for root in roots):
        common = inside.gcd(n) if exponent == _HALF else 1
        outside, inside = outside * common, inside * n // common**2
    pis = [_PI for root in roots if root.parts[0] == _PI]
    base = trees.product([trees.number(inside), *pis])
    root = base if base == trees.ONE else trees.power(base, exponent)
    return trees.product([trees.number(outside), root])


def _with_roots_joined(factors: Sequence[Tree]) -> Tree:
    """Return a product in which those roots stand at the first that has their exponent."""
    groups: dict[Tree | int, list[Tree]] = {}
    for k, factor in enumerate(factors):
        groups.setdefault(factor.parts[1] if _is_root_of_number(factor) else k, []).append(factor)
    joined = (_one_root(group) if len(group) > 1 else group[0] for group in groups.values())
    return trees.product(joined)


def _as_multiple_of_pi(angle: Tree) -> Tree:
    """Return an inverse circular function of a number as the multiple that its ball suggests."""
    field = ComplexBallField(PRECISION)
    q = rational_in(Point(field, {})(angle) / field.pi())
    if q is None or q.denominator() > _TURNS:
        return angle
    return trees.product([trees.number(q), _PI])


def with_simple_numbers(tree: Tree) -> Tree:
    r"""
    Return a formula with such numbers rewritten. That of an angle is a guess, and needs a check.

    EXAMPLES::

        sage: from sage_aode.formulas.customary.numerals import with_simple_numbers
        sage: from sage_aode.formulas.parsing import read_formula
        sage: with_simple_numbers(read_formula("sqrt(3)*sqrt(15)*x + 2*atan(sqrt(3))", "x"))
        3*sqrt(5)*x + 2*pi/3
    """
    branches = tuple(map(with_simple_numbers, tree.branches()))
    is_changed = branches != tree.branches()
    if tree.head == "*" and (is_changed or sum(map(_is_root_of_number, branches)) > 1):
        return _with_roots_joined(branches)
    if tree.head == "+" and is_changed:
        return sum_plus_first(branches)
    tree = tree.with_branches(branches)
    if tree.head == "integral" and branches[0].head == "*" and branches[0].parts[0].value():
        number, *factors = branches[0].parts
        return trees.product([number, tree.with_branches([trees.product(factors), *branches[1:]])])
    record = CATALOGUE.get(tree.head)
    if record and record.circle and not tree.names() and not branches[0].has_function:
        return _as_multiple_of_pi(tree)
    return tree
