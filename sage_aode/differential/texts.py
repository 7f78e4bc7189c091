r"""
Reading back what :data:`~sage_aode.algebra.printing.PLAIN` has written.

A stored result may be far beyond the limits on input, and its names are known. So its formulas are
read here, directly and without those limits. That is safe, since nothing in this form grows when it
is expanded: only monomials have powers, and a product has one sum on each side of the line. Any
other text goes to the general reader.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

from sage.misc.misc_c import balanced_sum
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from sage_aode.algebra.numbers import square_root_in
from sage_aode.algebra.polynomials import Fraction, Polynomial, Ring, named_variable, substitute
from sage_aode.algebra.printing import JET
from sage_aode.differential.jets import Signature, jet_name
from sage_aode.errors import InputError

# Reads any text or object. The layer that can do that registers itself here.
GENERAL_READER: list[Callable[[Signature, Any], Fraction]] = []

_TOKEN = re.compile(r"sqrt\(-?[0-9]+\)|[A-Za-z][A-Za-z0-9_]*'*|[0-9]+|[^ ]")
_DEPTH = 8
_VARIABLES = 30_000  # Singular takes no more


class _Foreign(Exception):
    """The text is not in the form that we write."""


class _Reader:
    def __init__(self, signature: Signature, text: str, zero: str | None, ring: Ring) -> None:
        self.tokens = ["", *reversed(_TOKEN.findall(text))]
        order = max(token.count("'") for token in self.tokens)
        if 2 * order * len(signature.unknowns) > _VARIABLES:
            raise _Foreign
        self.signature, self.ring = signature, signature.space(order).ring if ring is None else ring
        self.atoms = {zero: self.ring.zero()}

    def _accept(self, token: str) -> bool:
        return self.tokens[-1] == token and bool(self.tokens.pop())

    def _next(self) -> str:
        if not self.tokens[-1]:
            raise _Foreign
        return self.tokens.pop()

    def _atom(self, token: str) -> Polynomial:
        signature, ring, name = self.signature, self.ring, token.rstrip("'")
        flat = jet_name(name, len(token) - len(name)) if name in signature.unknowns else token
        if flat in ring.variable_names() and JET not in token:
            return named_variable(ring, flat)
        if signature.numbers is not QQ:
            if token in signature.names():
                return ring(signature.numbers.gen())
            radicand = "-1" if token == "I" else token[5:-1] if token.startswith("sqrt(") else ""
            if radicand and (root := square_root_in(signature.numbers, ZZ(radicand))):
                return ring(root)
        raise _Foreign

    def _factor(self, depth: int) -> Polynomial:
        token = self._next()
        if token.isascii() and token.isdigit():
            return self.ring(ZZ(token, 10))
        if token == "(" and depth < _DEPTH:
            base, bottom = self._sum(depth + 1)
            if bottom != 1 or not self._accept(")"):
                raise _Foreign
        elif (base := self.atoms.get(token)) is None:
            base = self.atoms[token] = self._atom(token)
        if not self._accept("^"):
            return base
        if not re.fullmatch("[0-9]{1,10}", exponent := self._next()):
            raise _Foreign
        if base not in self.ring.gens() and not (
            base.is_constant() and token != "(" and int(exponent) < self.signature.numbers.degree()
        ):
            raise _Foreign
        return base ** int(exponent)

    def _product(self, depth: int) -> Fraction:
        sides = [self._factor(depth), self.ring.one()]
        while (below := self._accept("/")) or self._accept("*"):
            factor = self._factor(depth)
            if factor.number_of_terms() > 1 and sides[below].number_of_terms() > 1:
                raise _Foreign
            sides[below] *= factor
        top, bottom = sides
        if not bottom:
            raise _Foreign
        return (
            (top * ~bottom.lc(), bottom * ~bottom.lc()) if bottom.is_constant() else (top, bottom)
        )

    def _sum(self, depth: int) -> Fraction:
        terms, negative = [], self._accept("-")
        while True:
            top, bottom = self._product(depth)
            terms.append(-top if negative else top)
            more = (negative := self._accept("-")) or self._accept("+")
            if bottom != 1 and (more or len(terms) > 1):
                raise _Foreign
            if not more:
                return balanced_sum(terms), bottom

    def whole(self) -> Fraction:
        found = self._sum(0)
        if self.tokens[-1]:
            raise _Foreign
        return found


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
        return _Reader(signature, str(text), zero, ring).whole()
    except _Foreign:
        top, bottom = GENERAL_READER[0](signature, str(text))
    if top.base_ring() is not signature.numbers:
        raise InputError("the answer has numbers outside its own number field")
    return (substitute(top, {zero: 0}), substitute(bottom, {zero: 0})) if zero else (top, bottom)
