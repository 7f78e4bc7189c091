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
from sage_aode.reading import limits
from sage_aode.reading.tree import Node, not_polynomial


def _order(node: Node) -> int:
    if node.kind == "flat":
        return max(node.value[2].space(0).containing(node.value[0]).order, 0)
    inner = max(map(_order, node.children), default=0)
    if node.kind == "derivative" and inner + node.value[0] > limits.ORDER:
        raise node.error(f"the order of a derivative is above the limit of {limits.ORDER}")
    return int(inner + (node.value[0] if node.kind == "derivative" else 0))


def _is_function(node: Node) -> bool:
    if node.kind != "power":
        return node.kind == "call"
    exponent = node.children[1]
    return not (exponent.kind == "number" and exponent.value in ZZ)


def has_functions(signature: Signature, trees: Sequence[Node]) -> bool:
    """Tell whether there is an elementary function, or a power that is no polynomial or number."""
    constants = _Constants(signature, takes_functions=True)
    for node in filter(_is_function, (node for tree in trees for node in tree.walk())):
        if node.kind == "call" or constants.is_function(node):
            return True
    return False


def _bits(number: Element) -> int:
    coordinates = (
        [number] if number.parent() is QQ else [*number.list(), *number.parent().polynomial()]
    )
    return int(max(c.height().nbits() for c in coordinates))


class _Constants:
    """The first pass: the values of exponents and of the irrational numbers."""

    def __init__(self, signature: Signature, takes_functions: bool) -> None:
        self.imaginary = "I" not in (*signature.unknowns, *signature.parameters, signature.variable)
        self.takes_functions = takes_functions
        self.exponents: dict[int, Element] = {}
        self.irrational: dict[int, Element] = {}
        self._radicals: dict[tuple[Any, Any], Element] = {}
        self._powers: dict[tuple[Any, Any], Element] = {}

    def _is_algebraic(self, node: Node) -> bool:
        """Tell whether a tree denotes a number in radicals."""
        if node.kind in ("sum", "product"):
            return all(map(self._is_algebraic, node.children))
        if node.kind == "power":
            return self._is_algebraic(node.children[0]) and self._is_radical(node.children[1])
        return node.kind == "number" or (node.is_typed_i() and self.imaginary)

    def _is_radical(self, exponent: Node) -> bool:
        """Tell whether an exponent is a rational number, and not that of a general power."""
        if not self._is_algebraic(exponent):
            return False
        value = self._value(exponent, exponent)
        return value in QQ and not is_fitted(value)

    def is_function(self, node: Node) -> bool:
        """Tell whether a power is neither one with an integer exponent nor a number."""
        base, exponent = node.children
        if not self._is_radical(exponent):
            return True
        return self._exponent(node) not in ZZ and not self._is_algebraic(base)

    def collect(self, node: Node) -> None:
        if node.kind == "power" and not (self.takes_functions and self.is_function(node)):
            exponent = self.exponents[id(node)] = self._exponent(node)
            if exponent not in ZZ:
                self.irrational[id(node)] = self._value(node, node)
            else:
                self.collect(node.children[0])
        elif node.is_typed_i() and self.imaginary:
            self.irrational[id(node)] = algebraic_field().gen()
        elif node.kind == "number" and node.value.parent() is not QQ:
            self.irrational[id(node)] = node.value
        elif node.kind == "flat":
            self.irrational[id(node)] = node.value[2].numbers.gen()
        else:
            for child in node.children:
                self.collect(child)

    def _exponent(self, node: Node) -> Element:
        exponent = self._value(node.children[1], node)
        if exponent not in QQ:
            raise node.error(not_polynomial(node.span))
        if QQ(exponent).height() > limits.EXPONENT:
            raise node.error(f"the exponent is above the limit of {limits.EXPONENT}")
        return QQ(exponent)

    def _value(self, node: Node, term: Node) -> Element:
        """Return the number that ``node`` denotes; if it is none, ``term`` is at fault."""
        if node.kind == "number":
            return node.value
        if node.is_typed_i() and self.imaginary:
            return algebraic_field().gen()
        if node.kind == "sum":
            return sum(s * self._value(child, term) for s, child in zip(node.value, node.children))
        if node.kind == "product":
            pairs = [(self._value(child, term), e) for e, child in zip(node.value, node.children)]
        elif node.kind == "power":
            pairs = [(self._value(node.children[0], term), self._exponent(node))]
        else:
            raise term.error(not_polynomial(term.span))
        return math.prod(self._raised(node, base, QQ(exponent)) for base, exponent in pairs)

    def _raised(self, node: Node, base: Element, exponent: Element) -> Element:
        if exponent < 0 and not base:
            raise node.error("division by zero")
        rational = base.parent() is QQ
        size = abs(exponent) * (_bits(base) if rational else 8)
        if size > (
            limits.RADICAND_BITS if exponent not in ZZ or not rational else limits.NUMBER_BITS
        ):
            raise node.error("this number is above the limit on size")
        if exponent in ZZ:
            return base ** ZZ(exponent)
        key = base, exponent.denominator()
        if key not in self._radicals:
            if (
                key[1] * math.prod(index for _, index in self._radicals)
                > limits.NUMBER_FIELD_DEGREE
            ):
                raise node.error(limits.FIELD_TOO_LARGE)
            if base in QQ and QQ(base) < 0 and key[1] % 2:
                raise node.error(
                    f"{node.span} could be the real root or the principal one; take the sign out"
                )
            self._radicals[key] = algebraic_field()(base).nth_root(key[1])
        if (base, exponent) not in self._powers:  # one object, however often the power occurs
            self._powers[base, exponent] = self._radicals[key] ** exponent.numerator()
        return self._powers[base, exponent]


class Evaluator:
    """Evaluates some trees in one jet space, over a number field that holds their numbers.

    ``embed`` maps the signature's numbers into that field. ``divisors`` collects every
    denominator that involves an unknown, even one that cancels.
    """

    takes_functions = False

    def __init__(self, signature: Signature, trees: Sequence[Node]) -> None:
        order = max(map(_order, trees), default=0)
        if len(signature.unknowns) * (order + 1) > limits.JETS:
            raise InputError(limits.TOO_MANY_JETS)
        order += self.takes_functions  # for the derivative of an argument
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

    def fraction(self, node: Node) -> Fraction:
        """Return numerator and denominator in lowest terms."""
        top, bottom = self._evaluate(node)
        return (top, bottom) if bottom is self._one else self._cancelled(top, bottom)

    def _cancelled(self, top: Polynomial, bottom: Polynomial) -> Fraction:
        if bottom.is_constant():
            return top * ~bottom.lc(), self._one
        common = top.gcd(bottom)
        return top // common, bottom // common

    def _evaluate(self, node: Node) -> Fraction:
        ring = self.space.ring
        if node.kind == "flat":
            image = self._numbers[id(node)]
            embed = (
                ring.base_ring() if node.value[2].numbers is QQ else lambda c: c.polynomial()(image)
            )
            return self.space.lift(node.value[0], embed), self.space.lift(node.value[1], embed)
        if id(node) in self._numbers or node.kind == "number":
            return ring(self._numbers.get(id(node), node.value)), self._one
        if node.kind in ("name", "function"):
            return self._atoms[node.value if node.kind == "name" else node.value[0]], self._one
        if node.kind == "sum":
            return self._sum(node)
        if node.kind == "derivative":
            return self._derivative(node)
        if node.kind == "expanded":
            return self._expanded(node), self._one
        if node.kind in ("value", "infinity"):
            raise node.error(f"{node.span or 'a value at a point'} has no place here")
        if self._is_call(node):
            return self._call(node)
        if node.kind == "power":
            exponent = ZZ(self._exponents[id(node)])
            top, bottom = (
                self._inverted(node.children[0])
                if exponent < 0
                else self.fraction(node.children[0])
            )
            return self._power(node, top, abs(exponent)), self._power(node, bottom, abs(exponent))
        top = bottom = self._one
        for exponent, child in zip(node.value, node.children):
            a, b = self._inverted(child) if exponent < 0 else self._evaluate(child)
            top, bottom = self._times(node, top, a), self._times(node, bottom, b)
        return top, bottom

    def _is_call(self, node: Node) -> bool:
        return node.kind == "call" or (node.kind == "power" and id(node) not in self._exponents)

    def _call(self, node: Node) -> Fraction:
        raise node.error(not_polynomial(node.span or node.value))

    def _has_unknown(self, f: Polynomial) -> bool:
        return bool(self.space.jets_in(f))

    def _divided_by(self, f: Polynomial) -> None:
        if self._has_unknown(f) and f not in self.divisors:
            self.divisors.append(f)

    def _expanded(self, node: Node) -> Polynomial:
        atoms = [self._evaluate(child)[0] for child in node.children]
        used = {power for _, powers in node.value for power in powers}
        values, one = {(i, e): atoms[i] ** e for i, e in used}, self._one
        return balanced_sum(
            [math.prod((values[k] for k in powers), start=one) * c for c, powers in node.value]
        )

    def _inverted(self, node: Node) -> Fraction:
        top, bottom = self.fraction(node)
        if not top:
            raise node.error("division by zero")
        self._divided_by(top)
        return (bottom * ~top.lc(), self._one) if top.is_constant() else (bottom, top)

    def _sum(self, node: Node) -> Fraction:
        terms = [self._evaluate(child) for child in node.children]
        terms = [(a if sign > 0 else -a, b) for sign, (a, b) in zip(node.value, terms)]
        while len(terms) > 1:  # adding in pairs keeps long sums quasi-linear
            pairs = zip(terms[::2], terms[1::2])
            terms = [self._add(node, f, g) for f, g in pairs] + terms[len(terms) // 2 * 2 :]
        return terms[0]

    def _add(self, node: Node, f: Fraction, g: Fraction) -> Fraction:
        (a, b), (c, d) = f, g
        if b is d or b == d:
            return a + c, b
        return self._cancelled(
            self._times(node, a, d) + self._times(node, c, b), self._times(node, b, d)
        )

    def _derivative(self, node: Node) -> Fraction:
        (inner,), order = node.children, node.value[0]
        if inner.kind in ("name", "function"):
            name = inner.value if inner.kind == "name" else inner.value[0]
            if name in self.space.signature.unknowns:
                return self.space.jet(name, order), self._one
        top, bottom = self.fraction(inner)
        for _ in range(order):
            if top.number_of_terms() * (len(self.space.jets_in(top)) + 1) > limits.TERMS // order:
                raise self._too_large(node)
            top, bottom = self._differentiated(node, top, bottom)
        return top, bottom

    def _differentiated(self, node: Node, top: Polynomial, bottom: Polynomial) -> Fraction:
        a, b = self.space.derivative(top), self.space.derivative(bottom)
        top = self._times(node, a, bottom) - self._times(node, top, b)
        return self._cancelled(top, self._times(node, bottom, bottom))

    def _too_large(self, node: Node) -> Exception:
        return node.error(f"expanded, this would be above the limit on size ({limits.TERMS} terms)")

    def _check(self, node: Node, degrees: Sequence[int], terms: int, bits: int) -> None:
        if max(degrees, default=0) > limits.EXPONENT:
            raise node.error(f"the degree is above the limit of {limits.EXPONENT}")
        terms = min(terms, math.prod(d + 1 for d in degrees))
        if terms > limits.TERMS or terms * bits > limits.BITS or bits > limits.NUMBER_BITS:
            raise self._too_large(node)

    def _times(self, node: Node, f: Polynomial, g: Polynomial) -> Polynomial:
        if f is self._one or g is self._one:
            return g if f is self._one else f
        if f and g:
            terms = f.number_of_terms() * g.number_of_terms()
            bits = 0 if g.is_monomial() else sum(max(map(_bits, h.coefficients())) for h in (f, g))
            if terms > 1 or bits > limits.NUMBER_BITS or f.degree() + g.degree() > limits.EXPONENT:
                self._check(node, [a + b for a, b in zip(f.degrees(), g.degrees())], terms, bits)
        return f * g

    def _power(self, node: Node, f: Polynomial, exponent: int) -> Polynomial:
        if f is self._one:
            return f
        if f and not (f.is_monomial() and f.total_degree() * exponent <= limits.EXPONENT):
            count, n = f.number_of_terms(), int(exponent)
            bits = n * (max(map(_bits, f.coefficients())) + (count - 1).bit_length())
            degrees = [n * d for d in f.degrees()]
            self._check(node, degrees, math.comb(count + n - 1, n), bits)
        return f**exponent
