r"""
Numbers and products of generators as trees, with the powers of one base joined.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from sage.rings.rational_field import QQ

from sage_aode.algebra.numbers import in_square_roots
from sage_aode.algebra.polynomials import Element
from sage_aode.formulas import trees
from sage_aode.formulas.elements import Function, Generator
from sage_aode.formulas.trees import Tree

Show = Callable[[Function], Tree]
_ODD = ("sin", "tan", "asin", "atan", "erf", "integral")
_HALF = trees.number(QQ((1, 2)))


def _square_root(tower: Any, radicand: int) -> Tree:
    if radicand == -1 and "I" not in tower.symbols:
        return trees.IMAGINARY
    return trees.power(trees.number(radicand), _HALF) if radicand != 1 else trees.ONE


def number_tree(tower: Any, number: Element) -> Tree:
    """Return an element of the tower's number field."""
    if number in QQ:
        return trees.number(number)
    if (radicals := in_square_roots(number)) is not None:
        terms = [(c, _square_root(tower, d)) for d, c in radicals]
    else:
        generator = trees.name(tower.numbers.variable_name())
        terms = [(c, trees.power(generator, trees.number(k))) for k, c in enumerate(number.list())]
    return trees.total(trees.product([trees.number(c), tree]) for c, tree in terms)


def as_power(tower: Any, g: Generator) -> tuple[Function | None, Function]:
    """Return a generator as a base and an exponent; the base of an exponential is ``None``."""
    if g.kind == "root":
        (u,) = g.arguments
        (f, e), *others = u.factors or [(u, 1)]
        if others or not f.is_generator() or u.unit() != 1:
            return u, tower(1) / g.degree
        base, exponent = as_power(tower, f.generator)
        return base, exponent * e / g.degree
    if g.kind != "exp":
        return tower.of(g), tower(1)
    (u,) = g.arguments
    for log in (h for h in u.generators if h.kind == "log"):
        if not (exponent := u / tower.of(log)).variables and log not in exponent.generators:
            return log.arguments[0], exponent
    return None, u


def applied_tree(g: Generator, show: Show) -> Tree:
    """Return a generator that is no power."""
    if g.kind in ("symbol", "alpha"):
        return trees.name(g.name or f"r__{g.slot}")
    if g.kind != "rootsum":
        first, *others = map(show, g.arguments)
        if g.kind in _ODD and first.is_negative():
            return trees.negative(trees.call(g.kind, trees.negative(first), *others))
        return trees.call(g.kind, first, *others)
    body, root = g.arguments
    return trees.call(g.kind, show(body), show(root), defining_tree(root, show))


def by_powers(row: Sequence[Function], root: Function, show: Show) -> Tree:
    """Return a polynomial from its coefficients, with the highest power first."""
    powers = (trees.power(show(root), trees.number(k)) for k in range(len(row)))
    return trees.total([trees.product([show(c), t]) for c, t in zip(row, powers)][::-1])


def defining_tree(root: Function, show: Show) -> Tree:
    """Return the polynomial of a root."""
    row = root.tower.of(root.generator.relation).coefficients(root)
    unit = root.tower(~root.tower.of(root.generator.relation).unit())
    return by_powers([c * unit for c in row], root, show)


def _place(base: Function | None, exponent: Function) -> tuple[Any, ...]:
    """Return the key that orders factors: constants, variables, sums, then functions."""
    if base is None:
        return (6, "")
    if not base.is_generator():
        return (4 if base.variables else 0 if not base.generators else 2, "")
    g = base.generator
    if g.kind != "symbol":
        return (5 if g.variables else 2, "") if g.kind not in ("integral", "rootsum") else (7, "")
    return (3 if g.variables else 1, not g.is_arbitrary(), len(g.name) * bool(g.variables), g.name)


def powers_tree(tower: Any, powers: Iterable[tuple[Function, Any]], show: Show) -> list[Tree]:
    """Return the factors of a product of powers of generators and polynomials."""
    joined: dict[Function | None, Function] = {}
    for f, e in powers:
        base, exponent = as_power(tower, f.generator) if f.is_generator() else (f, tower(1))
        joined[base] = exponent * e + joined.get(base, 0)
    found, order = [], sorted(joined.items(), key=lambda pair: _place(*pair))
    for base, exponent in (pair for pair in order if pair[1]):
        if base is None:
            found.append(trees.call("exp", show(exponent)))
        elif base == -1 and exponent == QQ((1, 2)):
            found.append(_square_root(tower, -1))
        else:
            tree = show(base)
            if (
                base.is_generator()
                and tree.is_negative()
                and (q := exponent.number())
                and q.is_integer()
            ):
                found, tree = [trees.number((-1) ** q), *found], trees.negative(tree)
            if tree.head == "^" and (q := tree.parts[1].value()) and not q.is_integer():
                tree, exponent = tree.parts[0], exponent * q
            found.append(trees.power(tree, show(exponent)))
    return found
