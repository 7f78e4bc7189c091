r"""
Numbers and products of generators as trees.

In a tower `x`, `\sqrt x` and `x^a = \exp(a \log x)` are three generators. They are powers of one
base, so their product is written `x^{a + 3/2}`. Likewise a product has one exponential at most.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from enum import IntEnum
from typing import Any, NamedTuple

from sage.rings.rational_field import QQ

from sage_aode.algebra.numbers import in_square_roots
from sage_aode.algebra.polynomials import Element
from sage_aode.formulas import trees
from sage_aode.formulas.elements import Function, Generator
from sage_aode.formulas.trees import Tree
from sage_aode.functions.record import Parity

Show = Callable[[Function], Tree]  # writes the parts of a formula
_HALF = QQ((1, 2))


class Power(NamedTuple):
    """A power; that of an exponential has no base."""

    base: Function | None
    exponent: Function


class _Place(IntEnum):
    """The kinds of factors, in the order in which a product has them."""

    NUMBER, PARAMETER, CONSTANT, VARIABLE, SUM, FUNCTION, EXPONENTIAL, INTEGRAL = range(8)


def is_monomial(f: Function) -> bool:
    """Tell whether an element is a number times a product of powers of generators."""
    return f.weight() == 2


def _is_odd(g: Generator) -> bool:
    """Tell whether a function changes its sign with its first argument."""
    if g.record is None:
        return g.kind == "integral"
    return g.record.parity is Parity.ODD and g.record.main == 0


def _square_root(tower: Any, radicand: int) -> Tree:
    if radicand == 1:
        return trees.ONE
    if radicand == -1 and "I" not in tower.symbols:
        return trees.IMAGINARY
    return trees.power(trees.number(radicand), trees.number(_HALF))


def number_tree(tower: Any, number: Element) -> Tree:
    """Write an element of the tower's number field, by square roots if that is possible."""
    if number in QQ:
        return trees.number(number)
    if (radicals := in_square_roots(number)) is not None:
        terms = [(c, _square_root(tower, d)) for d, c in radicals]
    else:
        generator = trees.name(tower.numbers.variable_name())
        terms = [(c, trees.power(generator, trees.number(k))) for k, c in enumerate(number.list())]
    return trees.total(trees.product([trees.number(c), tree]) for c, tree in terms)


def as_power(tower: Any, g: Generator) -> Power:
    r"""Return a generator as a power: `\sqrt{x^3}` and `\exp(a \log x)` have the base `x`."""
    if g.kind == "root":
        (radicand,) = g.arguments
        if len(radicand.factors) == 1 and radicand.unit() == 1:
            ((f, e),) = radicand.factors
            if f.is_generator():
                base, exponent = as_power(tower, f.generator)
                return Power(base, exponent * e / g.degree)
        return Power(radicand, tower(1) / g.degree)
    if g.kind == "exp":
        (u,) = g.arguments
        for log in (h for h in u.generators if h.kind == "log"):
            exponent = u / tower.of(log)
            if not exponent.variables and log not in exponent.generators:
                return Power(log.arguments[0], exponent)
        return Power(None, u)
    return Power(tower.of(g), tower(1))


def applied_tree(g: Generator, show: Show) -> Tree:
    """Write a generator that is no power. The minus of an odd function's argument goes in front."""
    if g.kind in ("symbol", "alpha"):
        return trees.name(g.name or f"r__{g.slot}")
    first, *others = map(show, g.arguments)
    if g.kind == "rootsum":
        others.append(defining_tree(g.arguments[1], show))
    if _is_odd(g) and all(term.is_negative() for term in first.terms()):
        opposite = trees.total(map(trees.negative, first.terms()))
        return trees.negative(trees.call(g.kind, opposite, *others))
    return trees.call(g.kind, first, *others)


def by_powers(row: Sequence[Function], root: Function, show: Show) -> Tree:
    """Write the polynomial in ``root`` with the coefficients ``row``, the highest power first."""
    t = show(root)
    terms = [trees.product([show(c), trees.power(t, trees.number(k))]) for k, c in enumerate(row)]
    return trees.total(reversed(terms))


def defining_tree(root: Function, show: Show) -> Tree:
    """Write the minimal polynomial of an algebraic generator."""
    relation = root.tower.of(root.generator.relation)
    return by_powers([c / relation.unit() for c in relation.coefficients(root)], root, show)


def _place(base: Function | None) -> tuple[Any, ...]:
    """Return the key that orders the factors of a product, by their bases."""
    if base is None:
        return (_Place.EXPONENTIAL,)
    if not base.generators:
        return (_Place.NUMBER,)
    if not base.is_generator():
        return (_Place.SUM if base.variables else _Place.CONSTANT,)
    g = base.generator
    if g.kind in ("integral", "rootsum"):
        return (_Place.INTEGRAL,)
    if g.kind != "symbol":
        return (_Place.FUNCTION if g.variables else _Place.CONSTANT,)
    if g.variables:
        return _Place.VARIABLE, not g.is_arbitrary(), len(g.name), g.name
    return _Place.PARAMETER, not g.is_arbitrary(), g.name


def _power_factors(tower: Any, base: Function | None, exponent: Function, show: Show) -> list[Tree]:
    """Write a power, after the sign that it gives to a product, if any."""
    if base is None:
        return [trees.call("exp", show(exponent))]
    if base == -1 and exponent == _HALF:
        return [_square_root(tower, -1)]
    tree, signs = show(base), []
    if base.is_generator() and tree.is_negative():
        k = exponent.number()
        if k is not None and k.is_integer():
            tree, signs = trees.negative(tree), [trees.number((-1) ** k)]
    if tree.head == "^" and (inner := tree.parts[1].value()) and not inner.is_integer():
        tree, exponent = tree.parts[0], exponent * inner
    return [*signs, trees.power(tree, show(exponent))]


def powers_tree(tower: Any, powers: Iterable[tuple[Function, Any]], show: Show) -> list[Tree]:
    r"""
    Write the factors of a product of powers of generators and polynomials, one for each base.

    EXAMPLES::

        sage: from sage_aode.formulas.display import Display
        sage: from sage_aode.formulas.elementary import Elementary
        sage: from sage_aode.formulas.monomials import powers_tree
        sage: T = Elementary(QQ); x = T.variable("x")
        sage: powers_tree(T, [(T.exp(x), 2), (x, 1), (T.sqrt(x), 1)], Display(T))
        [x^(3/2), exp(2*x)]
    """
    exponents: dict[Function | None, Function] = {}
    for f, e in powers:
        base, exponent = as_power(tower, f.generator) if f.is_generator() else Power(f, tower(1))
        exponents[base] = exponent * e + exponents.get(base, 0)
    factors: list[Tree] = []
    for base in sorted(exponents, key=_place):
        if exponents[base]:
            *signs, power = _power_factors(tower, base, exponents[base], show)
            factors = [*signs, *factors, power]
    return factors
