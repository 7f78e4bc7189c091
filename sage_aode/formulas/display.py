r"""
The shortest of several ways to write an element of a tower.

A fraction may be factored, with radicals and exponentials on either side of the line; or it may be
a sum, collected by its functions or split into its polynomial part and the rest; or it may be
written by a tangent. The parts of each are written in the same way.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import product

from sage_aode.formulas import trees
from sage_aode.formulas.calculus import replaced
from sage_aode.formulas.division import in_lowest_terms, polynomial_part
from sage_aode.formulas.elementary import Elementary
from sage_aode.formulas.elements import Function
from sage_aode.formulas.literal import Literal
from sage_aode.formulas.monomials import applied_tree, number_tree
from sage_aode.formulas.products import LARGE, Products
from sage_aode.formulas.rewriting import by_tangent, log_groups
from sage_aode.formulas.signs import reciprocal, shortest, signed, summed
from sage_aode.formulas.trees import Tree

_EFFORT = 400  # terms in the parts of one formula that have all forms tried
_DEEPEST = 25  # part of a formula that has forms tried, since these may go round in a circle
_SLACK = 8  # by which a term for each constant may be longer


class Display(Products):
    r"""
    Writes the elements of one tower, and remembers them.

    EXAMPLES::

        sage: from sage_aode.formulas.display import Display
        sage: from sage_aode.formulas.elementary import Elementary
        sage: T = Elementary(QQ); x, c = T.variable("x"), T.constant("c"); show = Display(T)
        sage: show(T.exp(x)/(T.exp(x) + c)), show(x/T.sqrt(1 - x^2)), show(T.tan(x + c) + x)
        (1/(1 + c*exp(-x)), x/sqrt(1 - x^2), x + tan(x + c))
    """

    def __init__(self, tower: Elementary) -> None:
        super().__init__(tower)
        self._known: dict[Function, Tree] = {}
        self._labours: dict[Function, int] = {}

    def __call__(self, f: Function) -> Tree:
        if not f.generators:
            return number_tree(self.tower, f.top.constant_coefficient())
        if f not in self._known and f.is_generator() and f.generator.kind not in ("root", "exp"):
            self._known[f] = applied_tree(f.generator, self)
        if f not in self._known and self._depth > _DEEPEST:
            return Literal(self.tower)(f)
        if f not in self._known:
            self._effort = self._effort if self._depth else _EFFORT
            self._depth += 1
            try:
                with self.tower.aside():
                    self._known[f] = shortest([self._quotient(f), *self._inverted(f)])
                    if f.weight() > 2:
                        best = shortest([self._known[f], *self._other_forms(f)])
                        self._known[f] = self._by_constants(f, best)
            finally:
                self._depth -= 1
        return self._known[f]

    def prescribe(self, f: Function, tree: Tree) -> None:
        """Have an element written in a form that the caller knows."""
        self._known[f] = tree

    def _by_constants(self, f: Function, best: Tree) -> Tree:
        """Prefer a term for each constant of integration, if a formula is linear in them."""
        constants = [g for g in f.generators if g.is_arbitrary()]
        elements = [*map(self.tower.of, constants)]
        if not all(map(f.is_polynomial_in, elements)):
            return best
        if max(map(sum, terms := f.terms(constants))) != 1:
            return best
        if len(terms) == 1:
            return shortest([best, self.collected(f, constants)])
        alone = [*map(self, elements)]
        tree = summed(sorted(self.collected(f, constants).parts, key=alone.__contains__))
        (prime,) = (g for g, _ in f.factors if g.over(elements[0]))
        shared = any(g.variables and g.kind != "symbol" for g in (f / prime).generators)
        shifted = (
            shared and len(constants) == 1 and not prime.coefficients(elements[0])[1].variables
        )
        slack = 0 if shifted or any(g.kind == "integral" for g in f.generators) else _SLACK
        return tree if tree.size <= best.size + slack else best

    def labour(self, f: Function) -> int:
        """Return the number of products that were tried when an element was first written."""
        if f not in self._labours:
            before = len(self._products)
            self(f)
            self._labours[f] = len(self._products) - before
        return self._labours[f]

    def size(self, f: Function) -> int:
        """Return the size of the formula."""
        return self(f).size

    def _by_tangents(self, f: Function) -> Iterator[Tree]:
        """Yield an element by the tangent of an angle or of its half, or by twice the angle."""
        tower = self.tower
        for (angle,) in (g.arguments for g in f.generators if g.kind == "sin"):
            for t, form in by_tangent(f, angle):
                if form.weight() > f.weight() + 2:
                    continue
                yield from [self(form)] if f.bottom != 1 else ()
                if t.generator.arguments == (angle,) and f.bottom == 1:
                    sine = tower.applied("sin", 2 * angle)
                    cosine = tower.applied("cos", 2 * angle, row=[sine**2 - 1, 0 * t, t**0])
                    yield self._quotient(replaced(form, {t: sine / (1 + cosine)}))

    def _logarithm(self, share: Function, argument: Function) -> Tree:
        tree = self(argument)
        if tree.head == "^" and (exponent := tree.parts[1].value()):
            share, tree = share * exponent, tree.parts[0]
        return self._times(share, trees.call("log", tree))

    def _by_conjugates(self, f: Function) -> Iterator[Tree]:
        """Yield a fraction whose denominator has a square root again, where that is shorter."""
        for t in (self.tower.of(g) for g in self.tower.within(f.bottom) if g.kind == "symbol"):
            top, bottom = in_lowest_terms(f, t)
            if 0 < bottom.degree(t) < f.denominator().degree(t):
                sides = (self._quotient(side * bottom.denominator()) for side in (top, bottom))
                yield signed(trees.product([next(sides), reciprocal(next(sides))]))
        if (~f).weight() < f.weight():
            yield reciprocal(self._quotient(~f))
        for w in (self.tower.of(g) for g in f.algebraic() if g.kind == "root" and g.degree == 2):
            if f * replaced(f, {w: -w}) == 1:
                for sign in (1, -1):
                    z = self.tower.product(p for p in (1 + sign * f).factors if p[0].degree(w))
                    yield signed(trees.quotient(self._quotient(z), self._quotient(z / f)))
                    square = trees.power(self._quotient(z), trees.number(2))
                    yield trees.product([square, self._quotient(f / z**2)])

    def _folded(self, f: Function) -> Iterator[Tree]:
        """Yield an element with those logarithms joined whose coefficients have rational ratios."""
        groups = [group for group in log_groups(f) if len(group[2]) > 1 and group[1] != 1]
        if groups:
            logs = (self._logarithm(share, argument) for share, argument, _ in groups)
            parts = (s * n * self.tower.of(g) for s, _, row in groups for g, n in row.items())
            yield summed([*logs, self(f - self.tower.total(parts))])

    def _inverted(self, f: Function) -> Iterator[Tree]:
        """Yield the opposite of the logarithm of a fraction as that of its reciprocal."""
        if (-f).is_generator() and f.generator.kind == "log":
            yield trees.call("log", self(~f.generator.arguments[0]))

    def _one_sum(self, f: Function) -> Iterator[Tree]:
        """Yield an element with its sums over the same roots joined."""
        tower, sums = self.tower, [g for g in f.generators if g.kind == "rootsum"]
        sums = [g for g in sums if g.arguments[1] == sums[0].arguments[1]]
        if len(sums) > 1 and not any(f.bottom.degree(g.variable) for g in sums):
            shares = {sums[e.index(1)]: c for e, c in f.terms(sums).items() if sum(e) == 1}
            body = tower.total(c * g.arguments[0] for g, c in shares.items())
            rest = f - tower.total(c * tower.of(g) for g, c in shares.items())
            yield summed(
                [trees.call("rootsum", self(body), *self(tower.of(sums[0])).parts[1:]), self(rest)]
            )

    def _by_shift(self, f: Function) -> Iterator[Tree]:
        """Yield a function of the sum of a variable and a constant, written by that sum."""
        symbols = [self.tower.of(g) for g in f.generators if g.kind == "symbol"]
        for c, v in product(symbols, repeat=2):
            if not (c.generator.is_arbitrary() and v.variables and f.degree(c) == f.degree(v) > 1):
                continue
            plain = f.is_polynomial_in(c) and f.is_polynomial_in(v)
            if plain and f.top.derivative(c.top) == f.top.derivative(v.top):
                yield self(replaced(f, {c: 0})).with_parts({v.generator.name: self(v + c)})

    def _by_division(self, f: Function) -> Iterator[Tree]:
        below = [g for g in self.tower.within(f.bottom) if g.is_arbitrary() or g.variables]
        for t in (self.tower.of(g) for g in below[::-1][:3]):
            if f.bottom.number_of_terms() > 1 and (whole := polynomial_part(f, t)):
                if (f - whole).weight() < f.weight() > whole.weight():
                    yield summed([self(whole), self(f - whole)])
            elif f.bottom.number_of_terms() == 1 and f.top.number_of_terms() > 1:
                row = enumerate(f.numerator().coefficients(t))
                if len(terms := [c * t**k / f.denominator() for k, c in row if c]) > 1:
                    yield summed([*map(self, terms[::-1])])

    def _other_forms(self, f: Function) -> Iterator[Tree]:
        yield from self._by_shift(f)
        yield from self._folded(f)
        yield from self._one_sum(f)
        for slope in (self.tower.separant(g) for g in f.algebraic() if g.kind == "alpha"):
            if f.weight() <= LARGE and (f * slope).weight() < f.weight():
                yield trees.quotient(self._quotient(f * slope), self._quotient(slope))
        if f.bottom != 1 or len(f.factors) > 1 or f.unit() ** 2 != 1:
            yield from self._sums(f)
        if not self._has_time(f):
            return
        if f.bottom != 1 and 0 < len(f.algebraic()) < 3 and f.top.number_of_terms() > 1:
            with suppress(ZeroDivisionError):
                yield from self._by_conjugates(f)
        yield from self._by_tangents(f)
        yield from self._by_division(f)
