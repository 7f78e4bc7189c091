r"""
A field of rational functions in which spare variables are defined, one by one, as functions.

What has been evaluated cannot be changed. So if `\exp(x/2)` turns up after `\exp x`, or a number
outside the field, that is noted in the :class:`Hints`, and the whole evaluation starts again.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from sage_aode.algebra.numbers import algebraic_field, located, to_algebraic
from sage_aode.algebra.polynomials import (
    Element,
    Fraction,
    Polynomial,
    evaluate,
    named_variable,
    names_in,
    terms_of,
)
from sage_aode.differential.definitions import Definition, Definitions
from sage_aode.differential.jets import JetSpace
from sage_aode.errors import InputError
from sage_aode.reading import limits

Quotient = Any  # an element of the fraction field of a flat ring


class Again(Exception):
    """The hints have changed, so the evaluation must start again."""


class FieldTooLarge(InputError):
    """An algebraic number would make the number field too large."""


@dataclass
class Hints:
    """What earlier attempts have found to be needed."""

    spare: int = 8  # variables for definitions
    imaginary: bool = False  # whether an argument is not real, so that angles are exponents
    numbers: list[Element] = field(default_factory=list)
    divisors: dict[str, int] = field(default_factory=dict)  # of a variable's argument or exponent


class Tower:
    """Defines the ``spare`` parameters of a space as functions.

    ``raised`` takes a natural power of a flat polynomial, within the limits on size.
    """

    def __init__(
        self,
        space: JetSpace,
        spare: Sequence[str],
        hints: Hints,
        raised: Callable[[Polynomial, int], Polynomial],
    ) -> None:
        self.space, self.hints, self.definitions = space, hints, Definitions()
        self.quotients = space.ring.fraction_field()
        self._spare, self._raised = spare, raised
        self._constants = set(space.signature.parameters) - set(spare)
        self.largest_field = limits.NUMBER_FIELD_DEGREE  # below the limit, the rest get names
        self._rates: dict[str, Quotient] = {}
        self._pi = [self._gen("pi")] if "pi" in self._constants else []

    def _gen(self, name: str) -> Quotient:
        return self.quotients(named_variable(self.space.ring, name))

    def quotient(self, fraction: Fraction) -> Quotient:
        """Return a fraction as one element."""
        return self.quotients(fraction[0]) / fraction[1]

    def fraction(self, u: Quotient) -> Fraction:
        """Invert :meth:`quotient`, in the normal form that the relations give."""
        top, bottom = self.definitions.tidy((u.numerator(), u.denominator()))
        if not bottom:
            raise InputError("division by zero")
        return top * ~bottom.lc(), bottom * ~bottom.lc()

    def is_constant(self, *polynomials: Polynomial) -> bool:
        """Tell whether only parameters and functions of them occur."""
        return all(names_in(f) <= self._constants for f in polynomials)

    def _is_constant(self, u: Quotient) -> bool:
        return self.is_constant(*self.fraction(u))

    def _number_of(self, u: Quotient) -> Element | None:
        top, bottom = self.fraction(u)
        return top.constant_coefficient() if top.is_constant() and bottom == 1 else None

    def _is_positive_rational(self, u: Quotient) -> bool:
        number = self._number_of(u)
        return number is not None and number in QQ and QQ(number) > 0

    def substituted(self, fraction: Fraction, values: dict[str, Quotient]) -> list[Quotient]:
        """Return both sides of a fraction, with values for some variables."""
        images = [values.get(name, self._gen(name)) for name in self.space.ring.variable_names()]
        return [evaluate(terms_of(f), images, self.quotients.zero()) for f in fraction]

    def derivative(self, u: Quotient) -> Quotient:
        """Return the total derivative, by the chain rule."""

        def of(f: Polynomial) -> Quotient:
            result, names = self.quotients(self.space.derivative(f)), names_in(f) - self._constants
            for d in self.definitions.where(lambda d: d.variable in names):
                if d.variable not in self._rates:
                    slope = self.quotient(self.definitions.slope(d))
                    self._rates[d.variable] = slope * self.derivative(self.quotient(d.argument))
                result += f.derivative(self.space.ring(d.variable)) * self._rates[d.variable]
            return result

        top, bottom = u.numerator(), u.denominator()
        return (of(top) * bottom - top * of(bottom)) / bottom**2

    def number(self, value: Element) -> Quotient:
        """Return an element of ``QQbar``, once the numbers hold it."""
        numbers = self.space.signature.numbers
        if (image := QQ(value) if value in QQ else located(value, numbers)) is not None:
            return self.quotients(image)
        if numbers.degree() * value.degree() > self.largest_field:
            raise FieldTooLarge(limits.FIELD_TOO_LARGE)
        self.hints.numbers.append(value)
        raise Again

    def _root_of_unity(self, turn: Element) -> Element:
        if turn.denominator() > 2 * limits.NUMBER_FIELD_DEGREE:
            raise FieldTooLarge(limits.FIELD_TOO_LARGE)
        return algebraic_field().zeta(turn.denominator()) ** turn.numerator()

    @contextmanager
    def _unless_too_large(self) -> Iterator[None]:
        """Go on to a named constant if the numbers have no room, and that is allowed."""
        try:
            yield
        except FieldTooLarge:
            if self.largest_field == limits.NUMBER_FIELD_DEGREE:
                raise

    @cached_property
    def imaginary_unit(self) -> Quotient | None:
        """`i`, if it is among the numbers."""
        numbers = self.space.signature.numbers
        embedded = numbers is not QQ and numbers.coerce_embedding() is not None
        i = located(algebraic_field().gen(), numbers) if embedded else None
        return i and self.quotients(i)

    def note_argument(self, u: Quotient) -> None:
        """Start again, with exponents for angles, if an argument is not real."""
        irrational = (c for f in self.fraction(u) for c in f.coefficients() if c not in QQ)
        if (
            not self.hints.imaginary
            and self.imaginary_unit
            and any(to_algebraic(c).imag() for c in irrational)
        ):
            self.hints.imaginary = True
            raise Again

    def _power(self, u: Quotient, n: int) -> Quotient:
        top, bottom = (self._raised(f, abs(n)) for f in self.fraction(u))
        if n < 0 and not top:
            raise InputError("division by zero")
        return self.quotient((top, bottom) if n >= 0 else (bottom, top))

    def _next(self) -> str:
        """Return the variable of the next definition."""
        if len(self.definitions) >= limits.FUNCTIONS:
            raise InputError(f"there are more functions than the limit of {limits.FUNCTIONS}")
        if len(self.definitions) == len(self._spare):
            self.hints.spare *= 2
            raise Again
        return self._spare[len(self.definitions)]

    def _define(self, function: str, u: Quotient, **others: Quotient | None) -> Quotient:
        pairs = {key: self.fraction(value) for key, value in others.items() if value is not None}
        d = Definition(self._next(), function, self.fraction(u), **pairs)
        self.definitions = Definitions((*self.definitions, d))
        self._constants |= {d.variable} if self._is_constant(u) else set()
        return self._gen(d.variable)

    def _multiple(self, u: Quotient) -> int:
        """Return by what a new generator's argument is multiplied to give ``u``."""
        lead = self.fraction(u)[0].lc()
        sign = -1 if next(c for c in reversed(lead.list()) if c) < 0 else 1
        return sign * self.hints.divisors.get(self._next(), 1)

    def _whole(self, d: Definition, q: Element) -> int:
        """Return a multiple of a generator's argument, once it is an integer."""
        if q not in ZZ:
            divisors = self.hints.divisors
            divisors[d.variable] = divisors.get(d.variable, 1) * int(q.denominator())
            raise Again
        return int(q)
