r"""
Sums of products of fractions, modulo a triangular set.

A recurrence for a series spends its time in sums of products. In a field of fractions each of
these operations takes a gcd. Here a numerator has whole coefficients and a denominator stays
factored, so that a sum is reduced and cancelled once. Zero is ``None``.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

from sage.arith.functions import lcm
from sage.rings.rational_field import QQ

from sage_aode.algebra.fields import Field
from sage_aode.algebra.polynomials import Element, Polynomial, factorization, scale
from sage_aode.algebra.resultants.ranked import RankedRing
from sage_aode.control import checkpoint

Value = Any  # what one kind of arithmetic makes of a nonzero element


class Arithmetic:
    """The arithmetic of a number field, whose own elements are fast enough."""

    def __init__(self, field: Field) -> None:
        self.field = field

    def of(self, element: Element) -> Value | None:
        """Return an element of the field."""
        return element or None

    def of_polynomial(self, f: Polynomial) -> Value | None:
        """Return a flat polynomial."""
        return self.of(self.field.element(f))

    def element(self, value: Value | None) -> Element:
        """Invert :meth:`of`."""
        return self.field.parent(value or 0)

    def times(self, value: Value, number: Element) -> Value:
        """Return a multiple by a rational number that is not zero."""
        return value * number

    def dot(self, pairs: Sequence[tuple[Value, Value]]) -> Value | None:
        """Return the sum of some products."""
        checkpoint()
        return sum(a * b for a, b in pairs) or None


class _Quotient(NamedTuple):
    number: Element
    top: Polynomial
    powers: tuple[int, ...]  # of the factors in the denominator


def _combined(operation: Any, *rows: Sequence[int]) -> tuple[int, ...]:
    return tuple(map(operation, zip_longest(*rows, fillvalue=0)))


class Quotients(Arithmetic):
    r"""
    The arithmetic of a field with transcendentals; the chain has the relation of its generator.

    EXAMPLES::

        sage: from sage_aode.algebra.fields import Field
        sage: from sage_aode.algebra.resultants.quotients import Quotients
        sage: from sage_aode.algebra.resultants.ranked import RankedRing
        sage: k = Field(QQ, ("a",))
        sage: A, a = Quotients(k, RankedRing(k.ring(), 1), []), k.gen("a")
        sage: A.element(A.dot([(A.of(a/2), A.of(1/(a + 1))), (A.of(1/(2*a + 2)), A.of(a^0))]))
        1/2
    """

    def __init__(self, field: Field, ranked: RankedRing, chain: Sequence[Polynomial]) -> None:
        super().__init__(field)
        self.ranked, self.chain = ranked, chain
        self.factors: list[Polynomial] = []
        self._denominators: dict[Polynomial, tuple[Element, tuple[int, ...]]] = {}

    def _product(self, powers: Sequence[int]) -> Polynomial:
        result = self.ranked.ring.one()
        for f, e in zip(self.factors, powers):
            result = result * f**e if e else result
        return result

    def _factored(self, bottom: Polynomial) -> tuple[Element, tuple[int, ...]]:
        """Return the number in a denominator, and the powers of the known factors."""
        if bottom not in self._denominators:
            found = dict(factorization(bottom))
            self.factors += [f for f in found if f not in self.factors]
            powers = tuple(found.get(f, 0) for f in self.factors) if found else ()
            self._denominators[bottom] = bottom.lc() / self._product(powers).lc(), powers
        return self._denominators[bottom]

    def _normal(self, top: Polynomial, bottom: Polynomial, powers: Sequence[int]) -> Value | None:
        top, multiplier = self.ranked.remainder(top, self.chain)
        if not top:
            return None
        divisor, more = self._factored(multiplier)
        divisor *= bottom
        left = [*_combined(sum, powers, more)]
        for i, f in enumerate(self.factors[: len(left)]):
            while left[i] and not (division := top.quo_rem(f))[1]:
                top, left[i] = division[0], left[i] - 1
        if self.field.numbers is not QQ:
            return _Quotient(QQ.one(), top * ~divisor, tuple(left))
        content = scale(top)
        return _Quotient(content / divisor, top * ~content, tuple(left))

    def of(self, element: Element) -> Value | None:
        top, bottom = map(self.ranked.lift, self.field.split(element))
        return self._normal(top, *self._factored(bottom))

    def of_polynomial(self, f: Polynomial) -> Value | None:
        return self._normal(self.ranked.lift(f), QQ.one(), ())

    def element(self, value: Value | None) -> Element:
        if value is None:
            return self.field.parent.zero()
        return self.field.quotient((value.top * value.number, self._product(value.powers)))

    def times(self, value: Value, number: Element) -> Value:
        return value._replace(number=value.number * number)

    def dot(self, pairs: Sequence[tuple[Value, Value]]) -> Value | None:
        if not pairs:
            return None
        numbers = [a.number * b.number for a, b in pairs]
        bottom, sums = lcm([q.denominator() for q in numbers]), dict[tuple[int, ...], Polynomial]()
        for (a, b), q in zip(pairs, numbers):
            checkpoint()
            powers = _combined(sum, a.powers, b.powers) if a.powers or b.powers else ()
            short, long = sorted((a.top, b.top), key=lambda f: f.number_of_terms())
            term = short * (q * bottom) * long
            sums[powers] = sums[powers] + term if powers in sums else term
        most = _combined(max, *sums)
        top = sum(
            f * self._product(_combined(lambda pair: pair[0] - pair[1], most, powers))
            for powers, f in sums.items()
        )
        return self._normal(top, QQ(bottom), most)


def arithmetic(field: Field, ranked: RankedRing, chain: Sequence[Polynomial]) -> Arithmetic:
    """Return the kind of arithmetic that suits a field."""
    return Quotients(field, ranked, chain) if field.names else Arithmetic(field)
