r"""
Other ways to write a logarithm and the terms beside it.

In `k \log A + r` a factor may move between `A` and `r`: a number, as in `\log(3 - x) - \log 3`, or
an exponential, as in `\log(1 + e^{2x}) - x`. And `\log A` may be an inverse hyperbolic function.
All this holds up to branches, so the form that is chosen needs its own check.
"""

from __future__ import annotations

from collections.abc import Iterator
from math import gcd
from typing import NamedTuple

from sage_aode.algebra.polynomials import Element
from sage_aode.formulas import trees
from sage_aode.formulas.customary.exponential_sums import balancing_exponents
from sage_aode.formulas.elements import Function
from sage_aode.formulas.rewriting import log_groups
from sage_aode.formulas.trees import Tree

_POWER = 12  # of a constant that moves into a logarithm


class Logarithm(NamedTuple):
    r"""
    The element `k \log A + r`, with the ``coefficient`` `k`, the ``argument`` and the ``rest``.

    EXAMPLES::

        sage: from sage_aode.formulas.elementary import Elementary
        sage: from sage_aode.formulas.customary.logarithms import Logarithm
        sage: T = Elementary(QQ); x = T.variable("x")
        sage: joined = Logarithm.of(T.log(3 - x) - T.log(T(3))).with_constants()
        sage: joined.argument == 1 - x/3, joined.rest == 0
        (True, True)
    """

    coefficient: Function
    argument: Function
    rest: Function

    @staticmethod
    def of(f: Function) -> Logarithm | None:
        """Return an element so, if the logarithms in it that vary fold into one."""
        groups = log_groups(f)
        if len(groups) != 1 or groups[0].argument == 1:
            return None
        (group,) = groups
        return Logarithm(group.coefficient, group.argument, f - group.total())

    def _over(self, divisor: Function, logarithm: Function) -> Logarithm:
        """Return the same with the argument divided by an element that has this logarithm."""
        rest = self.rest + self.coefficient * logarithm
        return Logarithm(self.coefficient, self.argument / divisor, rest)

    def with_constants(self) -> Logarithm:
        """Return the same with those constant logarithms inside whose multiple is an integer."""
        found, tower = self, self.rest.tower
        for g in (g for g in self.rest.generators if g.kind == "log" and not g.variables):
            log = tower.of(g)
            if not found.rest.is_polynomial_in(log) or found.rest.degree(log) != 1:
                continue
            n = (found.rest.coefficients(log)[1] / self.coefficient).number()
            if n is not None and n.is_integer() and abs(n) <= _POWER:
                found = found._over(g.arguments[0] ** -n, log * -n)
        return found

    def with_exponentials(self) -> Iterator[Logarithm]:
        """Yield the same with the argument over its centre, or over one of its exponentials."""
        for u in balancing_exponents(self.argument):
            yield self._over(u.tower.exp(u), u)

    def inverse_hyperbolic(self) -> Iterator[tuple[Function, str, Function]]:
        """Yield `(k, f, u)` such that the logarithmic term is `k f(u)`, with a polynomial `u`."""
        a, tower = self.argument, self.rest.tower
        if any(g.kind == "root" and g.degree == 2 and g.variables for g in a.generators):
            u = (a - ~a) / 2
            is_polynomial = not u.denominator().variables
            has_radical = any(g.variables for g in u.algebraic())
            if is_polynomial and not has_radical and u + tower.sqrt(u * u + 1) == a:
                yield self.coefficient, "asinh", u
        elif a.denominator().variables:
            u = (a - 1) / (a + 1)
            if not u.denominator().variables:
                yield 2 * self.coefficient, "atanh", u


def as_common_power(tree: Tree) -> tuple[Element, Tree]:
    """Return `(n, u)` for a formula that is written as a product of powers, and is `\\pm u^n`."""
    if tree.head == "^" and (exponent := tree.parts[1].value()):
        return exponent, tree.parts[0]
    factors = [factor for factor in tree.factors() if factor != trees.MINUS_ONE]
    exponents = [factor.parts[1].value() if factor.head == "^" else None for factor in factors]
    integers = [int(e) for e in exponents if e is not None and e.is_integer()]
    if len(integers) < len(factors) or (n := gcd(*integers)) < 2:
        return 1, tree
    roots = (trees.power(f.parts[0], trees.number(e // n)) for f, e in zip(factors, integers))
    return n, trees.product(roots)
