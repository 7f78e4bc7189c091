r"""
An element of a tower as a product of powers, or as a sum of monomials in some generators.

The normal form of a tower has radicals above the line only, and no negative power of an
exponential: it holds `x \sqrt{1 - x^2}/(1 - x^2)` and `e^x/(e^x + c)`. So a product is also tried
with powers of a radicand traded for the radical, as in `x/\sqrt{1 - x^2}`, and with its factors
divided by their highest power of an exponential, as in `1/(1 + c e^{-x})`.

Each form has parts with several forms of their own, so the search is exponential in the depth of a
formula. The limits here bound it, and never make a formula wrong. Their sizes are conventions, on
which the printed answers depend.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from sage_aode.formulas import trees
from sage_aode.formulas.elementary import Elementary
from sage_aode.formulas.elements import Function, Generator
from sage_aode.formulas.monomials import (
    as_power,
    is_monomial,
    number_tree,
    powers_tree,
)
from sage_aode.formulas.signs import absorb_minus, opposite, shortest, sort_factors, sum_plus_first
from sage_aode.formulas.trees import Tree

LARGE = 400  # terms; a larger element fills pages in any form, and gets the plain ones only
_SMALL = 30  # terms, a few lines: an element up to this size has the rare forms tried too
_DEPTH = 5  # of the parts of a formula that have the rare forms tried
_SHALLOW = 2  # depth up to which a part is collected by its functions even with no effort left
LATEST = 3  # generators, the outermost functions, that are each tried as the main variable


class _Product(NamedTuple):
    """An element as ``rest`` times powers of some ``radicals``, and how that is written."""

    tree: Tree
    rest: Function
    radicals: Mapping[Generator, int]


def angles(f: Function) -> list[Function]:
    """Return the arguments of the sines in an element."""
    return [g.arguments[0] for g in f.generators if g.kind == "sin"]


def _rank(powers: Sequence[tuple[Generator, int]]) -> tuple[Any, ...]:
    """Return the key that orders monomials: by the variables, the functions, the constants."""
    symbols = sorted(((g.name, e) for g, e in powers if g.name and g.variables), reverse=True)
    degrees = [-e for _, e in symbols]
    present = [(g, e) for g, e in powers if e]
    functions = [(g.slot, -e) for g, e in present if g.kind != "symbol" and g.variables]
    constants = sorted((not g.is_arbitrary(), g.name, -e) for g, e in present if not g.variables)
    return sum(degrees), degrees, len(functions), functions, not constants, constants


def _minus_in_front(tree: Tree) -> Tree:
    """Write `-a - b` as `-(a + b)`."""
    if tree.head == "+" and tree.parts[0].is_negative():
        return trees.negative(opposite(tree))
    return tree


class Products:
    """The forms that every element has. A subclass says how their parts are written."""

    trades_parameters = False  # whether `m \sqrt{k/m}/k` may become `1/\sqrt{k/m}`

    def __init__(self, tower: Elementary) -> None:
        self.tower = tower
        self._primes: dict[Function, Tree] = {}
        self._products: dict[Function, Tree] = {}
        self._depth = 0  # of the part that is being written; the whole formula has 1
        self._effort = 0  # terms that are left for the rare forms of its parts

    def __call__(self, f: Function) -> Tree:
        raise NotImplementedError

    def _spend_effort(self, f: Function) -> bool:
        """Charge for the rare forms of an element, and tell whether they may be tried."""
        self._effort -= f.weight()
        is_affordable = self._effort > 0 or self._depth == 1
        return is_affordable and f.weight() <= _SMALL and self._depth <= _DEPTH

    def _as_factor(self, c: Function) -> list[Tree]:
        """Return the forms of an element that may suit a product; the first is its best."""
        tree = self(c)
        return [tree, self._as_product(c)] if tree.head == "+" and c.generators else [tree]

    def _times(self, c: Function, tree: Tree) -> Tree:
        """Write a multiple of a formula."""
        products = (trees.product([_minus_in_front(front), tree]) for front in self._as_factor(c))
        constants = [g.name for g in self.tower.generators if g.is_arbitrary()]
        return shortest(absorb_minus(sort_factors(product, constants)) for product in products)

    def _term(self, c: Function, powers: Sequence[tuple[Generator, int]]) -> Tree:
        """Write a multiple of a monomial."""
        if not any(e for _, e in powers):
            return self(c)
        tower = self.tower
        factors = [(tower.of(g), e) for g, e in powers]
        if is_monomial(c):
            front = number_tree(tower, c.unit())
            return trees.product([front, *powers_tree(tower, factors + c.factors, self)])
        return self._times(c, trees.product(powers_tree(tower, factors, self)))

    def collected(
        self, f: Function, generators: Sequence[Generator], lowered: Sequence[Generator] = ()
    ) -> Tree:
        """Write a sum of monomials in ``generators``, over the highest powers of ``lowered``."""
        shifts = [f.top.degree(g.variable) if g in lowered else 0 for g in generators]
        terms = []
        for exponents, c in f.terms(generators).items():
            powers = [(g, e - shift) for g, e, shift in zip(generators, exponents, shifts)]
            terms.append((_rank(powers), self._term(c, powers)))
        terms.sort(key=lambda term: term[0])
        return sum_plus_first([tree for _, tree in terms])

    def _main_generators(self, f: Function) -> Iterator[Sequence[Generator]]:
        """Yield the sets of generators by which an element may be collected, the largest first."""
        above = [g for g in f.generators if not f.bottom.degree(g.variable)]
        yield above
        yield [g for g in above if g.variables]
        if f.weight() > LARGE:
            return
        if self._effort <= 0 and self._depth > _SHALLOW:
            return
        yield [g for g in above if g.is_primitive()]
        yield [g for g in above if g.kind != "symbol"]
        yield [g for g in above if g.is_arbitrary()]
        for g in reversed(above[-LATEST:]):
            if g.variables and self._spend_effort(f):
                yield [g]

    def _completed_squares(self, f: Function) -> Iterator[Tree]:
        """Yield `a c^2 + b c + d`, for a constant of integration `c`, with the square completed."""
        for c in (self.tower.of(g) for g in f.generators if g.is_arbitrary()):
            if f.degree(c) != 2 or f.denominator().degree(c) or f.weight() > LARGE:
                continue
            _, b, a = f.coefficients(c)
            if b.variables and not a.variables:
                side = (c + b / (2 * a)).numerator()
                side /= side.unit()
                lead = a / side.coefficients(c)[1] ** 2
                square = self._times(lead, trees.power(self(side), trees.number(2)))
                yield sum_plus_first([square, self(f - lead * side**2)])

    def _as_sums(self, f: Function) -> Iterator[Tree]:
        for generators in dict.fromkeys(map(tuple, self._main_generators(f))):
            if generators and len(f.terms(generators)) > 1:
                yield self.collected(f, generators)
        yield from self._completed_squares(f)

    def _prime(self, f: Function, lowered: Sequence[Generator]) -> Tree:
        """Write an irreducible polynomial, over its highest powers of some exponentials."""
        if inside := tuple(g for g in lowered if g in f.generators):
            choices = dict.fromkeys([inside, f.generators])
            return shortest(self.collected(f, generators, inside) for generators in choices)
        if f not in self._primes:
            self._primes.setdefault(f, shortest(self._as_sums(f)))  # a part may have set it
        return self._primes[f]

    def _factorization(
        self, f: Function, radicals: Mapping[Generator, int], lowered: Sequence[Generator] = ()
    ) -> Tree:
        """Write ``f`` times powers of ``radicals``, with ``lowered`` taken out of each factor."""
        tower, unit = self.tower, f.unit()
        powers = [(tower.of(g), e) for g, e in radicals.items()]
        constant_sums, varying_sums = list[Tree](), list[Tree]()
        generators = (prime.generator for prime, _ in f.factors if prime.is_generator())
        general = [as_power(tower, g).base for g in generators if g.kind == "exp"]
        for prime, e in f.factors:
            if prime.is_generator() or prime in general:
                powers.append((prime, e))
                continue
            powers += [(tower.of(g), e * prime.top.degree(g.variable)) for g in lowered]
            tree = trees.power(self._prime(prime, lowered), trees.number(e))
            (varying_sums if prime.variables else constant_sums).append(tree)
        sums = constant_sums + varying_sums
        monomial = powers_tree(tower, [(g, e) for g, e in powers if e], self)
        if unit * unit == 1 and not monomial and len(sums) == 1 and sums[0].head == "+":
            return sums[0] if unit == 1 else opposite(sums[0])
        algebraic = [tree for tree in monomial if not tree.has_function]
        functions = [tree for tree in monomial if tree.has_function]
        return absorb_minus(
            trees.product([number_tree(tower, unit), *algebraic, *sums, *functions])
        )

    def _trades(self, start: _Product, g: Generator) -> Iterator[_Product]:
        """Yield a product with those powers of a radicand traded for ``g`` that cancel a factor."""
        radicand, f = self.tower.radicand(g), start.rest
        if not radicand:
            return
        is_kept = not (self.trades_parameters and radicand.generators)
        if is_kept and is_monomial(radicand) and not g.variables:
            return
        if g.record and g.record.kind:  # as in the tables, wp'^2 stays a polynomial in wp
            return
        present = dict(f.factors)
        quotients = {present[h] // e for h, e in radicand.factors if h in present}
        multiples = quotients | {k + 1 for k in quotients}
        if radicand.algebraic() and f.bottom != 1:  # the denominator may be its norm
            multiples.add(-1)
        for k in sorted(multiples - {0}):
            rest, radicals = f / radicand**k, {**start.radicals, g: k * g.degree}
            yield _Product(self._factorization(rest, radicals), rest, radicals)

    def _shortest_product(self, f: Function) -> Tree:
        """Choose greedily: for one radical after another, and then for each exponential."""
        best = _Product(self._factorization(f, {}), f, {})
        if f.weight() > LARGE:
            return best.tree
        cosines = [self.tower.applied("cos", angle).generator for angle in angles(f)]
        for g in sorted({*f.algebraic(), *cosines}, reverse=True):
            best = min([best, *self._trades(best, g)], key=lambda product: product.tree.size)
        tree, rest, radicals = best
        lowered: list[Generator] = []
        for g in rest.generators:
            if g.kind == "exp" and as_power(self.tower, g).base is None:
                other = self._factorization(rest, radicals, [*lowered, g])
                if other.size < tree.size:
                    tree, lowered = other, [*lowered, g]
        return tree

    def _as_product(self, f: Function) -> Tree:
        if f not in self._products:
            self._products[f] = self._shortest_product(f)
        return self._products[f]
