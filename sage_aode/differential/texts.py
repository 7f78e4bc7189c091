r"""
Reading back a stored fraction of flat polynomials.

A stored result may be far beyond the limits on input, so it is read without them. That is safe,
since nothing in the form that we write grows when it is expanded: only a variable has high powers,
a product has one sum on each side of the line, and a fraction is never a term or a factor. Any
other text goes to the general reader, with its limits.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from sage.misc.misc_c import balanced_sum
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from sage_aode.algebra.grammar import Builder, parse
from sage_aode.algebra.numbers import square_root_in
from sage_aode.algebra.polynomials import (
    Element,
    Fraction,
    Polynomial,
    Ring,
    named_variable,
    substitute,
)
from sage_aode.algebra.printing import JET
from sage_aode.differential.jets import Signature, jet_name
from sage_aode.errors import InputError

# Reads any text or object. The layer that can do that registers itself here.
GENERAL_READER: list[Callable[[Signature, Any], Fraction]] = []

_VARIABLES = 30_000  # Singular takes no more
_EXPONENT = 10**10  # far above any degree that we compute


class _Foreign(InputError):
    """The text is not in the form that we write."""


class _Quotient(NamedTuple):
    """A fraction whose denominator is not a number. It can only be the whole text."""

    top: Polynomial
    bottom: Polynomial


class _FractionBuilder(Builder[Any]):
    """Builds a polynomial or a :class:`_Quotient`, and refuses whatever could grow."""

    nesting = 8  # we write four levels, and each level may copy all the terms once more

    def __init__(self, signature: Signature, ring: Ring, zero: str | None) -> None:
        self._signature, self._ring = signature, ring
        self._variables, self._one = ring.gens(), ring.one()
        # The values of the names, and by their radicands those of the square roots.
        self._atoms: dict[Any, Polynomial] = {zero: ring.zero()}

    def natural(self, n: Element) -> Polynomial:
        return self._ring(n)

    def name(self, name: str) -> Polynomial:
        if name not in self._atoms:
            self._atoms[name] = self._value_of(name)
        return self._atoms[name]

    def _value_of(self, name: str) -> Polynomial:
        signature, stem = self._signature, name.rstrip("'")
        flat = jet_name(stem, len(name) - len(stem)) if stem in signature.unknowns else name
        if flat in self._ring.variable_names() and JET not in name:
            return named_variable(self._ring, flat)
        if signature.numbers is not QQ and name in signature.names():
            return self._ring(signature.numbers.gen())
        if name == "I":
            return self._square_root(ZZ(-1))
        raise _Foreign

    def _square_root(self, radicand: Element) -> Polynomial:
        if radicand not in self._atoms:
            numbers = self._signature.numbers
            root = None if numbers is QQ else square_root_in(numbers, radicand)
            if not root:
                raise _Foreign
            self._atoms[radicand] = self._ring(root)
        return self._atoms[radicand]

    def call(self, function: str, arguments: list[Any]) -> Polynomial:
        radicand, *others = arguments
        if function != "sqrt" or others or isinstance(radicand, _Quotient):
            raise _Foreign
        if not radicand.is_constant() or radicand.lc() not in ZZ:
            raise _Foreign
        return self._square_root(ZZ(radicand.lc()))

    def power(self, base: Any, exponent: Any) -> Polynomial:
        raise _Foreign

    def natural_power(self, base: Any, n: Element) -> Polynomial:
        if isinstance(base, _Quotient):
            raise _Foreign
        if base in self._variables and n < _EXPONENT:
            return base**n
        if base in self._atoms.values() and n < self._signature.numbers.degree():
            return base**n  # as in the basis of the number field
        raise _Foreign

    def product(self, factors: list[tuple[Any, bool]]) -> Any:
        top = bottom = self._one
        for factor, is_divisor in factors:
            if isinstance(factor, _Quotient):
                raise _Foreign
            if is_divisor:
                bottom = self._times(bottom, factor)
            else:
                top = self._times(top, factor)
        if bottom is self._one:
            return top
        if not bottom:
            raise _Foreign
        return top * ~bottom.lc() if bottom.is_constant() else _Quotient(top, bottom)

    def _times(self, f: Polynomial, g: Polynomial) -> Polynomial:
        if f is self._one:
            return g
        if g.number_of_terms() > 1 and f.number_of_terms() > 1:
            raise _Foreign
        return f * g

    def negative(self, term: Any) -> Any:
        return _Quotient(-term.top, term.bottom) if isinstance(term, _Quotient) else -term

    def total(self, terms: list[Any]) -> Any:
        if len(terms) == 1:
            return terms[0]
        if any(isinstance(term, _Quotient) for term in terms):
            raise _Foreign
        return balanced_sum(terms)


def _own_fraction(signature: Signature, text: str, zero: str | None, ring: Ring) -> Fraction:
    """Read a text in the form that we write; any other raises ``InputError``."""
    order = max(map(len, re.findall("'+", text)), default=0)
    if 2 * order * len(signature.unknowns) > _VARIABLES or not text.isprintable():
        raise _Foreign
    if ring is None:
        ring = signature.space(order).ring
    value = parse(text, _FractionBuilder(signature, ring, zero))
    return (value.top, value.bottom) if isinstance(value, _Quotient) else (value, ring.one())


def read_fraction(
    signature: Signature, text: Any, zero: str | None = None, ring: Ring = None
) -> Fraction:
    r"""
    Return the numerator and denominator of a stored formula, with 0 for the name ``zero``.

    The fewer variables a ring has, the larger its exponents may be. So a formula that was not
    written from a jet space is best read in its own ``ring``.

    EXAMPLES::

        sage: from sage_aode.differential.jets import Signature
        sage: from sage_aode.differential.texts import read_fraction
        sage: read_fraction(Signature(QQ, ("y",), ("c",)), "(y' - (x + c)^20000)/(2*y)", "c")
        (y__1 - x^20000, 2*y__0)
    """
    try:
        return _own_fraction(signature, str(text), zero, ring)
    except InputError:
        top, bottom = GENERAL_READER[0](signature, str(text))
    if top.base_ring() is not signature.numbers:
        raise InputError("the answer has numbers outside its own number field")
    return (substitute(top, {zero: 0}), substitute(bottom, {zero: 0})) if zero else (top, bottom)
