r"""
Derivatives of formulas as they are written. Each function stays on its branch.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from math import prod

from sage.rings.rational_field import QQ

from sage_aode.algebra.polynomials import Element
from sage_aode.formulas.trees import (
    ONE,
    ZERO,
    Tree,
    call,
    name,
    negative,
    number,
    power,
    product,
    total,
)


def _slope(tree: Tree) -> Tree:
    """Return the derivative of a function by its first argument."""
    head, (u, *invariants) = tree.head, tree.parts
    square, minus_half = power(u, number(2)), number(QQ((-1, 2)))
    if head == "wp_prime":
        wp = power(call("wp", *tree.parts), number(2))
        return total([product([number(6), wp]), product([minus_half, invariants[0]])])
    arcsine = power(total([ONE, negative(square)]), minus_half)
    return {
        "exp": tree,
        "log": power(u, number(-1)),
        "sin": call("cos", u),
        "cos": negative(call("sin", u)),
        "tan": power(call("cos", u), number(-2)),
        "sinh": call("cosh", u),
        "cosh": call("sinh", u),
        "tanh": power(call("cosh", u), number(-2)),
        "sech": negative(product([tree, call("tanh", u)])),
        "asin": arcsine,
        "acos": negative(arcsine),
        "atan": power(total([ONE, square]), number(-1)),
        "erf": product([number(2), power(name("pi"), minus_half), call("exp", negative(square))]),
        "wp": call("wp_prime", *tree.parts),
    }[head]


def _collected(summands: Iterable[Tree]) -> Tree:
    """Return a sum with its like terms joined, lest each derivative double in length."""
    like: dict[frozenset[tuple[Tree, int]], tuple[Element, list[Tree]]] = {}
    for term in total(summands).terms():
        factors = term.parts if term.head == "*" else (term,)
        others = [f for f in factors if f.value() is None]
        share = prod(f.value() for f in factors if f.value() is not None)
        key = frozenset(Counter(others).items())
        earlier, others = like.get(key, (0, others))
        like[key] = earlier + share, others
    return total(product([number(share), *others]) for share, others in like.values())


class Differentiation:
    r"""
    The derivation that has these ``rates`` on some names, and zero on the others.

    EXAMPLES::

        sage: from sage_aode.formulas.differentiation import partial
        sage: from sage_aode.formulas.parsing import read_formula
        sage: partial(read_formula("sqrt(x^2) + integral(exp(s)/s, s, 1, x)", "x"), "x")
        x/sqrt(x^2) + exp(x)/x
    """

    def __init__(self, rates: Mapping[str, Tree]) -> None:
        self.rates = rates
        self._known: dict[Tree, Tree] = {}

    def __call__(self, tree: Tree) -> Tree:
        if tree.names().isdisjoint(self.rates):
            return ZERO
        if tree not in self._known:
            self._known[tree] = self._derivative(tree)
        return self._known[tree]

    def _derivative(self, tree: Tree) -> Tree:
        head, parts = tree.head, tree.parts
        if head == "name":
            return self.rates[parts[0]]
        if head == "+":
            return _collected(map(self, parts))
        if head == "*":
            rows = ([*parts[:k], self(f), *parts[k + 1 :]] for k, f in enumerate(parts))
            return _collected(map(product, rows))
        if head == "^":
            return self._of_power(*parts)
        if head == "integral":
            return self._of_integral(*parts)
        if head == "rootsum":
            return call(head, self(parts[0]), *parts[1:])
        return product([_slope(tree), self(parts[0])])

    def _of_power(self, base: Tree, exponent: Tree) -> Tree:
        q = exponent.value()
        lower = total([exponent, number(-1)]) if q is None else number(q - 1)
        by_base = product([exponent, power(base, lower), self(base)])
        by_exponent = product([power(base, exponent), call("log", base), self(exponent)])
        return total([by_base, by_exponent])

    def _of_integral(self, body: Tree, dummy: Tree, *limits: Tree) -> Tree:
        if not limits:
            return product([body, self(dummy)])
        lower, upper = (
            product([body.with_parts({dummy.parts[0]: end}), self(end)]) for end in limits
        )
        inside = self(body)
        under = ZERO if inside == ZERO else call("integral", inside, dummy, *limits)
        return total([upper, negative(lower), under])


def partial(tree: Tree, variable: str) -> Tree:
    """Return the derivative by one name."""
    return Differentiation({variable: ONE})(tree)
