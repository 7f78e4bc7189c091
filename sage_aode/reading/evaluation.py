r"""
From trees to quotients of flat polynomials, within the limits on size.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from sage.misc.misc_c import balanced_sum
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from sage_aode.algebra.exponents import is_fitted
from sage_aode.algebra.numbers import algebraic_field, extend_numbers
from sage_aode.algebra.polynomials import Element, Fraction, Polynomial
from sage_aode.differential.jets import Signature
from sage_aode.errors import InputError
from sage_aode.formulas.trees import Tree
from sage_aode.reading import limits
from sage_aode.reading.tree import (
    bare_name,
    is_integer,
    is_typed_i,
    not_polynomial,
    operands,
    subtrees,
)

_ALGEBRAIC_BITS = 8  # counted for an irrational base, whose height would be costly to find


def _order(node: Tree) -> int:
    """Return the highest order of a derivative that evaluating a tree can give."""
    if node.head == "flat":
        top, _, signature = node.parts
        return max(signature.space(0).containing(top).order, 0)
    order = 0
    for branch in node.branches():
        order = max(order, _order(branch))
    if node.head == "derivative":
        order += node.parts[0]
        if order > limits.ORDER:
            raise node.error(limits.ORDER_TOO_HIGH)
    return order


def has_functions(signature: Signature, trees: Sequence[Tree]) -> bool:
    """Tell whether there is an elementary function, or a power that is no polynomial or number."""
    constants = _Constants(signature, takes_functions=True)
    for node in subtrees(*trees):
        if node.is_call():
            return True
        if node.head == "^" and not is_integer(node.parts[1]) and constants.is_function(node):
            return True
    return False


def _bits(number: Element) -> int:
    """Return the size of the longest rational in a number and in its field's polynomial."""
    field = number.parent()
    rationals = [number] if field is QQ else [*number.list(), *field.polynomial()]
    return int(max(q.height().nbits() for q in rationals))


class _Constants:
    """The first pass: the values of exponents and of the irrational numbers."""

    def __init__(self, signature: Signature, takes_functions: bool) -> None:
        self._i_is_a_name = "I" in (*signature.unknowns, *signature.parameters, signature.variable)
        self.takes_functions = takes_functions
        self.exponents: dict[int, Element] = {}
        self.irrational: dict[int, Element] = {}
        self._radicals: dict[tuple[Any, Any], Element] = {}
        self._powers: dict[tuple[Any, Any], Element] = {}

    def _is_imaginary_unit(self, node: Tree) -> bool:
        return node.head == "I" or (is_typed_i(node) and not self._i_is_a_name)

    def _is_algebraic(self, node: Tree) -> bool:
        """Tell whether a tree denotes a number in radicals."""
        if node.head in ("+", "*"):
            return all(map(self._is_algebraic, [tree for _, tree in operands(node)]))
        if node.head == "^":
            base, exponent = node.parts
            return self._is_algebraic(base) and self._is_radical(exponent)
        return node.head == "number" or self._is_imaginary_unit(node)

    def _is_radical(self, exponent: Tree) -> bool:
        """Tell whether an exponent is a rational number, and not that of a general power."""
        if not self._is_algebraic(exponent):
            return False
        value = self._value(exponent, exponent)
        return value in QQ and not is_fitted(value)

    def is_function(self, node: Tree) -> bool:
        """Tell whether a power is neither one with an integer exponent nor a number."""
        base, exponent = node.parts
        if not self._is_radical(exponent):
            return True
        return self._exponent(node) not in ZZ and not self._is_algebraic(base)

    def collect(self, node: Tree) -> None:
        """Record the rational exponents and the irrational numbers of a tree, by their ``id``."""
        if node.head == "number":
            if node.parts[0].parent() is not QQ:
                self.irrational[id(node)] = node.parts[0]
        elif node.head == "^" and not (self.takes_functions and self.is_function(node)):
            exponent = self.exponents[id(node)] = self._exponent(node)
            if exponent in ZZ:
                self.collect(node.parts[0])
            else:
                self.irrational[id(node)] = self._value(node, node)
        elif self._is_imaginary_unit(node):
            self.irrational[id(node)] = algebraic_field().gen()
        elif node.head == "flat":
            self.irrational[id(node)] = node.parts[2].numbers.gen()
        else:
            for branch in node.branches():
                self.collect(branch)

    def _exponent(self, node: Tree) -> Element:
        exponent = self._value(node.parts[1], node)
        if exponent not in QQ:
            raise node.error(not_polynomial(node.span))
        if QQ(exponent).height() > limits.EXPONENT:
            raise node.error(f"the exponent is above the limit of {limits.EXPONENT}")
        return QQ(exponent)

    def _value(self, node: Tree, term: Tree) -> Element:
        """Return the number that ``node`` denotes; if it is none, ``term`` is at fault."""
        if node.head == "number":
            return node.parts[0]
        if self._is_imaginary_unit(node):
            return algebraic_field().gen()
        if node.head == "+":
            return sum([sign * self._value(tree, term) for sign, tree in operands(node)])
        if node.head == "*":
            pairs = [(self._value(tree, term), sign) for sign, tree in operands(node)]
        elif node.head == "^":
            pairs = [(self._value(node.parts[0], term), self._exponent(node))]
        else:
            raise term.error(not_polynomial(term.span))
        return math.prod(self._raised(node, base, QQ(exponent)) for base, exponent in pairs)

    def _raised(self, node: Tree, base: Element, exponent: Element) -> Element:
        if exponent < 0 and not base:
            raise node.error("division by zero")
        if base.parent() is QQ:
            bits = _bits(base)
            limit = limits.NUMBER_BITS if exponent in ZZ else limits.RADICAND_BITS
        else:
            bits, limit = _ALGEBRAIC_BITS, limits.RADICAND_BITS
        if abs(exponent) * bits > limit:
            raise node.error("this number is above the limit on size")
        if exponent in ZZ:
            return base ** ZZ(exponent)
        if (base, exponent) not in self._powers:  # one object, however often the power occurs
            root = self._root(node, base, exponent.denominator())
            self._powers[base, exponent] = root ** exponent.numerator()
        return self._powers[base, exponent]

    def _root(self, node: Tree, base: Element, index: Element) -> Element:
        if (base, index) not in self._radicals:
            if index * math.prod(n for _, n in self._radicals) > limits.NUMBER_FIELD_DEGREE:
                raise node.error(limits.FIELD_TOO_LARGE)
            if base in QQ and QQ(base) < 0 and index % 2:
                raise node.error(
                    f"{node.span} could be the real root or the principal one; take the sign out"
                )
            self._radicals[base, index] = algebraic_field()(base).nth_root(index)
        return self._radicals[base, index]


class Evaluator:
    """Evaluates some trees in one jet space, over a number field that holds their numbers.

    ``embed`` maps the signature's numbers into that field. ``divisors`` collects every
    denominator that involves an unknown, even one that cancels.
    """

    takes_functions = False

    def __init__(self, signature: Signature, trees: Sequence[Tree]) -> None:
        order = max(map(_order, trees), default=0)
        if len(signature.unknowns) * (order + 1) > limits.JETS:
            raise InputError(limits.TOO_MANY_JETS)
        if self.takes_functions:
            order += 1  # for the derivative of an argument
        constants = _Constants(signature, self.takes_functions)
        for tree in trees:
            constants.collect(tree)
        numbers, self.embed, images = extend_numbers(
            signature.numbers, list(constants.irrational.values()), signature.names()
        )
        self.space = signature.changed(numbers=numbers).checked().space(order)
        self.divisors: list[Polynomial] = []
        self._exponents = constants.exponents
        self._numbers = dict(zip(constants.irrational, images))
        self._one = self.space.ring.one()
        self._atoms = dict(zip(self.space.ring.variable_names(), self.space.gens))
        self._atoms.update({u: self.space.jet(u) for u in signature.unknowns})

    def fraction(self, node: Tree) -> Fraction:
        """Return numerator and denominator in lowest terms."""
        top, bottom = self._evaluate(node)
        return (top, bottom) if bottom is self._one else self._cancelled(top, bottom)

    def _cancelled(self, top: Polynomial, bottom: Polynomial) -> Fraction:
        if bottom.is_constant():
            return top * ~bottom.lc(), self._one
        common = top.gcd(bottom)
        return top // common, bottom // common

    def _evaluate(self, node: Tree) -> Fraction:
        head = node.head
        if head in ("name", "applied") and id(node) not in self._numbers:
            return self._atoms[node.parts[0]], self._one
        if head == "flat":
            return self._flat(node)
        if id(node) in self._numbers:
            return self.space.ring(self._numbers[id(node)]), self._one
        if head == "number":
            return self.space.ring(node.parts[0]), self._one
        if head == "+":
            return self._sum(node)
        if head == "*":
            top = bottom = self._one
            for sign, factor in operands(node):
                a, b = self._inverted(factor) if sign < 0 else self._evaluate(factor)
                top, bottom = self._times(node, top, a), self._times(node, bottom, b)
            return top, bottom
        if id(node) in self._exponents:
            base, n = node.parts[0], ZZ(self._exponents[id(node)])
            top, bottom = self._inverted(base) if n < 0 else self.fraction(base)
            return self._power(node, top, abs(n)), self._power(node, bottom, abs(n))
        if head == "derivative":
            return self._derivative(node)
        if head == "expanded":
            return self._expanded(node), self._one
        if head in ("value", "infinity"):
            raise node.error(f"{node.span or 'a value at a point'} has no place here")
        return self._call(node)

    def _flat(self, node: Tree) -> Fraction:
        top, bottom, signature = node.parts
        image, numbers = self._numbers[id(node)], self.space.ring.base_ring()
        embed = numbers if signature.numbers is QQ else lambda c: c.polynomial()(image)
        return self.space.lift(top, embed), self.space.lift(bottom, embed)

    def _is_call(self, node: Tree) -> bool:
        return node.is_call() or (node.head == "^" and id(node) not in self._exponents)

    def _call(self, node: Tree) -> Fraction:
        raise node.error(not_polynomial(node.span or node.head))

    def _has_unknown(self, f: Polynomial) -> bool:
        return bool(self.space.jets_in(f))

    def _divided_by(self, f: Polynomial) -> None:
        if self._has_unknown(f) and f not in self.divisors:
            self.divisors.append(f)

    def _expanded(self, node: Tree) -> Polynomial:
        terms, atoms = node.parts[0], [self._evaluate(branch)[0] for branch in node.branches()]
        used = {power for _, powers in terms for power in powers}
        values, one = {(i, e): atoms[i] ** e for i, e in used}, self._one
        return balanced_sum(
            [math.prod((values[k] for k in powers), start=one) * c for c, powers in terms]
        )

    def _inverted(self, node: Tree) -> Fraction:
        top, bottom = self.fraction(node)
        if not top:
            raise node.error("division by zero")
        self._divided_by(top)
        return (bottom * ~top.lc(), self._one) if top.is_constant() else (bottom, top)

    def _sum(self, node: Tree) -> Fraction:
        terms = []
        for sign, term in operands(node):
            top, bottom = self._evaluate(term)
            terms.append((top if sign > 0 else -top, bottom))
        while len(terms) > 1:  # adding in pairs keeps long sums quasi-linear
            pairs = zip(terms[::2], terms[1::2])
            unpaired = terms[-1:] if len(terms) % 2 else []
            terms = [self._add(node, f, g) for f, g in pairs] + unpaired
        return terms[0]

    def _add(self, node: Tree, f: Fraction, g: Fraction) -> Fraction:
        (a, b), (c, d) = f, g
        if b is d or b == d:
            return a + c, b
        return self._cancelled(
            self._times(node, a, d) + self._times(node, c, b), self._times(node, b, d)
        )

    def _derivative(self, node: Tree) -> Fraction:
        order, _, inner = node.parts
        name = bare_name(inner)
        if name and name in self.space.signature.unknowns:
            return self.space.jet(name, order), self._one
        top, bottom = self.fraction(inner)
        for _ in range(order):
            if top.number_of_terms() * (len(self.space.jets_in(top)) + 1) > limits.TERMS // order:
                raise self._too_large(node)
            top, bottom = self._differentiated(node, top, bottom)
        return top, bottom

    def _differentiated(self, node: Tree, top: Polynomial, bottom: Polynomial) -> Fraction:
        a, b = self.space.derivative(top), self.space.derivative(bottom)
        top = self._times(node, a, bottom) - self._times(node, top, b)
        return self._cancelled(top, self._times(node, bottom, bottom))

    def _too_large(self, node: Tree) -> Exception:
        return node.error(f"expanded, this would be above the limit on size ({limits.TERMS} terms)")

    def _check(self, node: Tree, degrees: Sequence[int], terms: int, bits: int) -> None:
        if max(degrees, default=0) > limits.EXPONENT:
            raise node.error(f"the degree is above the limit of {limits.EXPONENT}")
        terms = min(terms, math.prod(d + 1 for d in degrees))
        if terms > limits.TERMS or terms * bits > limits.BITS or bits > limits.NUMBER_BITS:
            raise self._too_large(node)

    def _times(self, node: Tree, f: Polynomial, g: Polynomial) -> Polynomial:
        if f is self._one or g is self._one:
            return g if f is self._one else f
        if f and g:
            terms = f.number_of_terms() * g.number_of_terms()
            bits = 0 if g.is_monomial() else sum(max(map(_bits, h.coefficients())) for h in (f, g))
            if terms > 1 or bits > limits.NUMBER_BITS or f.degree() + g.degree() > limits.EXPONENT:
                self._check(node, [a + b for a, b in zip(f.degrees(), g.degrees())], terms, bits)
        return f * g

    def _power(self, node: Tree, f: Polynomial, exponent: int) -> Polynomial:
        if f is self._one:
            return f
        if f and not (f.is_monomial() and f.total_degree() * exponent <= limits.EXPONENT):
            count, n = f.number_of_terms(), int(exponent)
            bits = n * (max(map(_bits, f.coefficients())) + (count - 1).bit_length())
            degrees = [n * d for d in f.degrees()]
            self._check(node, degrees, math.comb(count + n - 1, n), bits)
        return f**exponent
