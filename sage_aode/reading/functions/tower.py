r"""
The tower of the input: a flat ring in which spare variables are defined, one by one, as functions.

It is the tower of :mod:`sage_aode.formulas`, under two further demands. Its generators become the
unknowns of a polynomial system, so their relations stay in the :class:`~.Definitions`, and no
radical leaves a denominator. And what has been evaluated cannot be changed. So if `\exp(x/2)` turns
up after `\exp x`, or a number outside the field, that is noted in the :class:`Hints`, and the whole
evaluation starts again.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from sage_aode.algebra.numbers import algebraic_field, located, to_algebraic
from sage_aode.algebra.polynomials import Element, Fraction, Polynomial, named_variable
from sage_aode.algebra.printing import JET, split_jet
from sage_aode.differential.definitions import Definition, Definitions
from sage_aode.differential.jets import JetSpace, jet_name
from sage_aode.errors import InputError, Undefined
from sage_aode.formulas.calculus import Derivation
from sage_aode.formulas.elements import Function, Generator
from sage_aode.formulas.radicals import is_negative
from sage_aode.formulas.transcendental import Transcendental
from sage_aode.formulas.trees import Tree
from sage_aode.reading import limits


class Again(Exception):
    """The hints have changed, so the evaluation must start again."""


class FieldTooLarge(InputError):
    """An algebraic number would make the number field too large."""


@dataclass
class Hints:
    """What earlier attempts have found to be needed."""

    spare: int = 8  # variables for definitions
    imaginary: bool = False  # whether an argument is not real, so that angles are exponents
    pi: bool = False  # whether a value or a derivative has pi, which the input lacks
    numbers: list[Element] = field(default_factory=list)
    divisors: dict[str, int] = field(default_factory=dict)  # of a variable's argument or exponent


class InputTower(Transcendental):
    """Defines the ``spare`` parameters of a space as functions; a radical is of the kind ``power``.

    ``raised`` takes a natural power of a flat polynomial, within the limits on size.
    """

    def __init__(
        self,
        space: JetSpace,
        spare: Sequence[str],
        hints: Hints,
        raised: Callable[[Polynomial, int], Polynomial],
    ) -> None:
        names = [name for name in space.ring.variable_names() if name not in spare]
        variables = [named_variable(space.ring, name) for name in (*names, *spare)]
        super().__init__(space.signature.numbers, variables=variables)
        self.space, self.hints, self.definitions = space, hints, Definitions()
        self.largest_field = limits.NUMBER_FIELD_DEGREE  # below the limit, the rest get names
        self._spare, self._raised = spare, raised
        for name in names:
            self.symbols[name] = super().adjoin("symbol")
            self.symbols[name].generator.name = name
            if JET in name or name == space.signature.variable:
                self.variable(name)

    def constant(self, name: str) -> Function:
        """Return a symbol of the space. The formulas of a record may ask for ``pi`` beside them."""
        if name in self.symbols:
            return self.symbols[name]
        self.hints.pi = True
        raise Again

    @cached_property
    def derivative(self) -> Derivation:
        """The total derivative."""
        rates = {self.symbols[self.space.signature.variable]: self(1)}
        for name, symbol in self.symbols.items():
            unknown, order = split_jet(name)
            if order is not None and order < self.space.order:
                rates[symbol] = self.symbols[jet_name(unknown, order + 1)]
        return Derivation(rates)

    def element(self, fraction: Fraction) -> Function:
        """Return a fraction as one element."""
        return self.cancelled(*fraction)

    def sides(self, u: Function) -> Fraction:
        """Invert :meth:`element`, in the normal form that the relations give."""
        top, bottom = self.definitions.tidy((u.top, u.bottom))
        if not bottom:
            raise Undefined("division by zero")
        return top * ~bottom.lc(), bottom * ~bottom.lc()

    def normal(self, u: Function) -> Function:
        """Return an element in that normal form."""
        return Function(self, *self.sides(u))

    def is_zero(self, f: Function) -> bool:
        """Tell whether an element vanishes by the relations."""
        return not self.normal(f)

    def is_constant(self, u: Function) -> bool:
        """Tell whether only parameters and functions of them occur."""
        return not self.normal(u).variables

    def _number_of(self, u: Function) -> Element | None:
        u = self.normal(u)
        return None if u.generators else u.top.constant_coefficient()

    def _is_positive_rational(self, u: Function) -> bool:
        number = self.normal(u).number()
        return number is not None and number > 0

    def algebraic_number(self, value: Element) -> Function:
        """Return an element of ``QQbar``, once the numbers hold it."""
        if (image := QQ(value) if value in QQ else located(value, self.numbers)) is not None:
            return self(image)
        if self.numbers.degree() * value.degree() > self.largest_field:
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
    def imaginary_unit(self) -> Function | None:
        """`i`, if it is among the numbers."""
        is_embedded = self.numbers is not QQ and self.numbers.coerce_embedding() is not None
        i = located(algebraic_field().gen(), self.numbers) if is_embedded else None
        return None if i is None else self(i)

    def _note_exponent(self, u: Function) -> None:
        """Start again, with exponents for angles, if an exponent or an angle is not real."""
        if self.hints.imaginary or not self.imaginary_unit:
            return
        irrational = (c for f in self.sides(u) for c in f.coefficients() if c not in QQ)
        if any(to_algebraic(c).imag() for c in irrational):
            self.hints.imaginary = True
            raise Again

    def function(self, name: str, *arguments: Function) -> Function:
        """Return the value of a function of the catalogue."""
        if name in ("exp", "sin", "cos", "power"):
            self._note_exponent(arguments[-1])
        return super().function(name, *map(self.normal, arguments))

    def _power(self, u: Function, n: int) -> Function:
        top, bottom = (self._raised(f, abs(n)) for f in self.sides(u))
        power = self.cancelled(top, bottom, self.ring.one())
        return power if n >= 0 else ~power

    def _next(self) -> str:
        """Return the variable of the next definition."""
        if len(self.definitions) >= limits.FUNCTIONS:
            raise InputError(f"there are more functions than the limit of {limits.FUNCTIONS}")
        if len(self.definitions) == len(self._spare):
            self.hints.spare *= 2
            raise Again
        return self._spare[len(self.definitions)]

    def _needs_early_slope(self, others: Sequence[Tree]) -> bool:
        """Tell whether a derivative has other functions, whose definitions must come first."""
        return bool(others)

    def applied(self, kind: str, *arguments: Function, row: Sequence[Function] = ()) -> Function:
        """Return the generator with these arguments. Its definition stands in for the ``row``."""
        return super().applied(kind, *map(self.normal, arguments))

    def adjoin(self, kind: str, *arguments: Function, row: Sequence[Function] = ()) -> Function:
        """Return a new generator, and define its variable."""
        name = self._next()
        early = [self._early_slopes.get((kind, arguments, k)) for k in range(len(arguments))]
        slopes = tuple(None if slope is None else self.sides(slope) for slope in early)
        d = Definition(
            name, kind, tuple(map(self.sides, arguments)), slopes=slopes if any(slopes) else ()
        )
        self.definitions = Definitions((*self.definitions, d))
        w = super().adjoin(kind, *arguments)
        w.generator.name = name
        self.symbols[name] = w
        return w

    def _multiple(self, u: Function) -> int:
        """Return by what a new generator's argument is multiplied to give ``u``."""
        sign = -1 if is_negative(self.normal(u)) else 1
        return sign * self.hints.divisors.get(self._next(), 1)

    def _whole(self, g: Generator, q: Element) -> int:
        """Return a multiple of a generator's argument, once it is an integer."""
        if q not in ZZ:
            divisors = self.hints.divisors
            divisors[g.name] = divisors.get(g.name, 1) * int(q.denominator())
            raise Again
        return int(q)
