r"""
The numbers in a formula, as they are usually written.

A tower keeps `\sqrt 3 \sqrt{15}` and `\arctan \sqrt 3`, which are `3 \sqrt 5` and `\pi/3`.
The number in an integrand stands in front of the integral.
"""

from __future__ import annotations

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
_TURNS = 12  # the largest denominator of an angle that is written as a multiple of pi


def _is_root_of_integer(tree: Tree) -> bool:
    n = tree.parts[0].value() if tree.head == "^" and tree.parts[1] == _HALF else None
    return n is not None and n.is_integer() and n > 0


def _with_one_root(factors: tuple[Tree, ...]) -> Tree:
    """Return a product whose square roots of positive integers are multiplied out."""
    roots = [factor for factor in factors if _is_root_of_integer(factor)]
    if len(roots) < 2:
        return trees.product(factors)
    outside, inside = ZZ.one(), ZZ.one()
    for n in (ZZ(root.parts[0].value()) for root in roots):
        common = inside.gcd(n)
        outside, inside = outside * common, inside * n // common**2
    root = trees.power(trees.number(inside), _HALF) if inside > 1 else trees.ONE
    position = factors.index(roots[0])
    later = [factor for factor in factors[position:] if factor not in roots]
    return trees.product([trees.number(outside), *factors[:position], root, *later])


def _as_multiple_of_pi(angle: Tree) -> Tree:
    """Return an inverse circular function of a number as the multiple that its ball suggests."""
    field = ComplexBallField(PRECISION)
    q = rational_in(Point(field, {})(angle) / field.pi())
    if q is None or q.denominator() > _TURNS:
        return angle
    return trees.product([trees.number(q), trees.name("pi")])


def with_simple_numbers(tree: Tree) -> Tree:
    r"""
    Return a formula with such numbers rewritten. That of an angle is a guess, and needs a check.

    EXAMPLES::

        sage: from sage_aode.formulas.numerals import with_simple_numbers
        sage: from sage_aode.formulas.parsing import read_formula
        sage: with_simple_numbers(read_formula("sqrt(3)*sqrt(15)*x + 2*atan(sqrt(3))", "x"))
        3*sqrt(5)*x + 2*pi/3
    """
    branches = tuple(map(with_simple_numbers, tree.branches()))
    is_changed = branches != tree.branches()
    if tree.head == "*" and (is_changed or sum(map(_is_root_of_integer, branches)) > 1):
        return _with_one_root(branches)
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
