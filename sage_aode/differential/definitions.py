r"""
Radicals and the functions of the catalogue, as variables of a flat ring that have a definition.

The arguments of each are fractions in the unknowns, the variable, the parameters and earlier such
variables. If they are constant, the variable is a *named constant*, a further parameter. Otherwise
it is an *auxiliary unknown*, with an equation of its own: `w^n = g` for a radical, and else the
chain rule `w' = f'(g) g'`, in which the *slope* `f'(g)` is rational in these variables.

A given function has that equation only if its derivative is defined too. So the highest one that
occurs is an arbitrary unknown.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial, reduce
from math import prod
from typing import Any

from sage.rings.complex_arb import ComplexBallField
from sage.rings.rational_field import QQ

from sage_aode.algebra.exponents import is_fitted
from sage_aode.algebra.numbers import to_algebraic
from sage_aode.algebra.polynomials import (
    Element,
    Fraction,
    Polynomial,
    Ring,
    coefficients,
    convert,
    evaluate,
    names_in,
    primitive,
)
from sage_aode.algebra.printing import JET, PLAIN, Plain, stem_of
from sage_aode.differential.jets import JetSpace
from sage_aode.errors import InputError
from sage_aode.formulas import trees
from sage_aode.formulas.rules import own_calls, rule
from sage_aode.formulas.trees import Tree
from sage_aode.functions import CATALOGUE
from sage_aode.functions.record import FunctionRecord, Given

# Bits of the balls that are to show a constant nonzero: enough for most, and then for cancellation.
_PRECISIONS = (128, 4096)


def _sum(f: Fraction, g: Fraction) -> Fraction:
    return f[0] * g[1] + g[0] * f[1], f[1] * g[1]


def _number(f: Fraction) -> Element | None:
    if any(map(names_in, f)):
        return None
    value = f[0].constant_coefficient() / f[1].constant_coefficient()
    return QQ(value) if value in QQ else None


def _rational(tree: Tree, values: Mapping[Tree, Fraction], ring: Ring) -> Fraction:
    """Return a formula that is rational in some of its parts, with nothing cancelled."""
    if tree in values:
        return values[tree]
    if tree.head == "number":
        return ring(tree.value()), ring.one()
    parts = [_rational(part, values, ring) for part in tree.parts]
    if tree.head == "+":
        return reduce(_sum, parts)
    if tree.head == "*":
        return prod(top for top, _ in parts), prod(bottom for _, bottom in parts)
    (top, bottom), n = parts[0], int(tree.parts[1].value())
    return (top**n, bottom**n) if n > 0 else (bottom**-n, top**-n)


def _lowered(f: Polynomial, binomial: Polynomial, name: str) -> Fraction:
    """Return ``f`` modulo `a w^n + b`, whatever the rank of `w` is in its ring."""
    ring = f.parent()
    w = ring(name)
    (b, *between, a), row = coefficients(convert(binomial, ring), w), coefficients(f, w)
    n = len(between) + 1
    most = max(len(row) - 1, 0) // n
    terms = (
        c * w ** (k % n) * (-b) ** (k // n) * a ** (most - k // n) for k, c in enumerate(row) if c
    )
    return sum(terms, ring.zero()), a**most


@dataclass(frozen=True)
class Definition:
    """A flat variable, and the function of some arguments that it stands for.

    A function is followed by its companion, as a sine by the cosine. ``equals`` is the value in
    earlier variables, if on suitable branches there is one: `\\log x + \\log y` for `\\log xy`.
    ``slopes`` has the partial derivatives that are written by other definitions, such as that of
    `\\operatorname{erf} x` by `\\exp(x^2)` and `\\sqrt\\pi`. Those of contiguous functions are
    written by each other.
    """

    variable: str
    function: str
    arguments: tuple[Fraction, ...]
    equals: Fraction | None = None
    slopes: tuple[Fraction | None, ...] = ()

    @property
    def record(self) -> FunctionRecord:
        """What is known of the function."""
        return CATALOGUE[self.function]

    @property
    def given(self) -> Given | None:
        """Which derivative of a given function this is, if it is one."""
        return self.record.given

    @property
    def head(self) -> str:
        """The function as the head of a tree."""
        return "^" if self.function == "power" else self.function

    @property
    def argument(self) -> Fraction:
        """The main argument; that of a power is its base."""
        return self.arguments[self.record.main]

    @property
    def exponent(self) -> Fraction | None:
        """The exponent, if this is a power. It is constant, and `1/n` for a radical."""
        return self.arguments[1] if self.function == "power" else None

    @property
    def name(self) -> str:
        """The name of the unknown or the constant."""
        return stem_of(self.variable)

    def is_unknown(self) -> bool:
        """Tell whether this is an auxiliary unknown, and no named constant."""
        return JET in self.variable

    def has_structure_theorem(self) -> bool:
        """Tell whether towers find the relations of this function to the others that have one."""
        return self.function == "power" or self.record.has_structure_theorem

    def rational_exponent(self) -> Element | None:
        """Return the exponent of a power, if it is a rational number."""
        return None if self.exponent is None else _number(self.exponent)

    def numbers(self) -> list[Element | None]:
        """Return the value of each argument that is a rational number."""
        return [*map(_number, self.arguments)]

    def has_maclaurin_series(self) -> bool:
        """Tell whether its record has its series at `z = 0`, with these indices."""
        record = self.record
        if record.indexed_maclaurin is None:
            return record.maclaurin is not None
        return "z" not in record.branch_points_at(self.numbers())

    def has_fitted_exponent(self) -> bool:
        """Tell whether this is a power whose rational exponent is too long for a radical."""
        return is_fitted(self.rational_exponent())

    def index(self) -> int:
        """Return `n` for an `n`-th root, and 0 for any other function."""
        exponent = self.rational_exponent()
        return 0 if exponent is None or is_fitted(exponent) else int(exponent.denominator())

    def sides(self) -> list[Polynomial]:
        """Return the numerators and denominators of the arguments."""
        return [f for pair in self.arguments for f in pair]

    def sides_of_slopes(self) -> list[Polynomial]:
        """Return those of the ``slopes``."""
        return [f for pair in self.slopes for f in pair or ()]

    def names(self) -> set[str]:
        """Return the flat variables in the arguments."""
        return set().union(*map(names_in, self.sides()))

    def needed_names(self) -> set[str]:
        """Return the flat variables anywhere in the definition."""
        return self.names().union(*map(names_in, (*self.sides_of_slopes(), *(self.equals or ()))))

    def mapped(self, move: Callable[[Polynomial], Polynomial]) -> Definition:
        """Return the definition with each polynomial moved."""

        def moved(pair: Fraction) -> Fraction:
            return move(pair[0]), move(pair[1])

        return replace(
            self,
            arguments=tuple(map(moved, self.arguments)),
            equals=self.equals and moved(self.equals),
            slopes=tuple(pair and moved(pair) for pair in self.slopes),
        )

    def text(self, style: Plain, power: int = 1) -> str:
        """Write a power of the function of its arguments."""
        command, (top, bottom) = self.record.command, self.argument
        if self.function == "exp":
            return style.function("exp", style.fraction(power * top, bottom), command=command)
        arguments = [style.fraction(*pair) for pair in self.arguments]
        if self.exponent is None:
            return style.power(self.record.written(arguments, style), power)
        if self.index() and power % self.index() == 0:  # as in the radical's own equation
            root = self.text(style)
            return style.power(root if self.index() == 2 else style.group(root), power)
        exponent = self.exponent[0] * power, self.exponent[1]
        return style.raised(arguments[0], style.fraction(*exponent))


@dataclass(frozen=True)
class Definitions:
    """Definitions in one flat ring, each after those that it uses."""

    items: tuple[Definition, ...] = ()

    def __iter__(self) -> Iterator[Definition]:
        return iter(self.items)

    def __len__(self) -> int:
        return len(self.items)

    def where(self, test: Callable[[Definition], Any]) -> Definitions:
        """Return some of the definitions."""
        return Definitions(tuple(filter(test, self)))

    def unknowns(self) -> Definitions:
        """Return those of the auxiliary unknowns."""
        return self.where(Definition.is_unknown)

    def constants(self) -> Definitions:
        """Return those of the named constants."""
        return self.where(lambda d: not d.is_unknown())

    def given_functions(self) -> dict[str, int]:
        """Return the names of the given functions, each with its number of arguments."""
        return dict(sorted({d.given.name: len(d.arguments) for d in self if d.given}.items()))

    def mapped(self, move: Callable[[Polynomial], Polynomial]) -> Definitions:
        """Return the definitions with each polynomial moved."""
        return Definitions(tuple(d.mapped(move) for d in self))

    def partner(self, d: Definition) -> Definition | None:
        """Return the definition of the companion, such as the cosine that belongs to a sine."""
        wanted = next(iter(d.record.companions), None), d.arguments
        return next((e for e in self if (e.function, e.arguments) == wanted), None)

    def reach(self, names: Iterable[str]) -> set[str]:
        """Return some flat variables together with all on which they depend."""
        found = set(names)
        for d in reversed(self.items):
            found |= d.names() if d.variable in found else set()
        return found

    def _by_rule(self, d: Definition, formula: str) -> Fraction:
        """Return a formula of a record that has no function but its own and the companion."""
        ring, record = d.argument[0].parent(), d.record
        values = dict(zip(map(trees.name, record.arguments), d.arguments))
        for call, e in zip(own_calls(record), filter(None, [d, self.partner(d)])):
            values[call] = ring(e.variable), ring.one()
        return _rational(rule(record, formula), values, ring)

    @cached_property
    def _by_call(self) -> dict[tuple[str, tuple[Fraction, ...]], Definition]:
        return {(d.function, d.arguments): d for d in self}

    def _given_slopes(self, d: Definition, given: Given) -> list[tuple[Fraction, Fraction]]:
        """Return the slopes of a given function, or none if one of them is not defined."""
        ring, slopes = d.argument[0].parent(), []
        for k, u in enumerate(d.arguments):
            following = self._by_call.get((given.derivative(k).head, d.arguments))
            if following is None:
                return []
            slopes.append((u, (ring(following.variable), ring.one())))
        return slopes

    def slopes(self, d: Definition) -> list[tuple[Fraction, Fraction]]:
        """Return each argument of an auxiliary unknown that may vary, and the derivative by it."""
        if d.given:
            return self._given_slopes(d, d.given)
        if d.slopes:
            return [(u, slope) for u, slope in zip(d.arguments, d.slopes) if slope]
        pairs = zip(d.arguments, d.record.derivatives)
        return [(u, self._by_rule(d, formula)) for u, formula in pairs if formula]

    def relation(self, d: Definition) -> Polynomial | None:
        """Return the polynomial by which a radical, or a cosine or the like, is algebraic."""
        if d.index():
            n, (top, bottom) = d.index(), d.argument
        elif d.record.square and self.partner(d):
            n, (top, bottom) = 2, self._by_rule(d, d.record.square)
        else:
            return None
        return bottom * top.parent()(d.variable) ** n - top

    def equations(self, space: JetSpace) -> list[Polynomial]:
        """Return the equations of the auxiliary unknowns, but for the arbitrary ones."""
        determined = self.unknowns().where(lambda d: not d.given or self.slopes(d))
        return [self.equation(d, space) for d in determined]

    def equation(self, d: Definition, space: JetSpace) -> Polynomial:
        """Return the equation of an auxiliary unknown."""
        if d.index():
            return primitive(self.relation(d))
        if d.equals is not None:
            return primitive(d.equals[1] * space.jet(d.name) - d.equals[0])
        terms = []
        for (top, bottom), (a, b) in self.slopes(d):
            inner = space.derivative(top) * bottom - top * space.derivative(bottom)
            terms.append((a * inner, b * bottom**2))
        a, b = reduce(_sum, terms)
        return primitive((b * space.jet(d.name, 1) - a) // a.gcd(b))

    @cached_property
    def _relations(self) -> list[tuple[Definition, Polynomial]]:
        pairs = ((d, self.relation(d)) for d in reversed(self.items))
        return [(d, g) for d, g in pairs if g is not None]

    def reduced(self, f: Polynomial) -> Fraction:
        """Return ``f`` modulo the relations; its ring needs only the variables that it reaches."""
        bottom, names = f.parent().one(), names_in(f) if self._relations else ()
        for d, g in self._relations:
            if d.variable in names:
                f, factor = _lowered(f, g, d.variable)
                bottom, names = bottom * factor, names_in(f)
        return f, bottom

    def tidy(self, fraction: Fraction) -> Fraction:
        """Return a fraction modulo the relations, with the squares that make it shortest."""
        (a, b), (c, d) = map(self.reduced, fraction)
        sides = [a * d, b * c]
        names = names_in(a) | names_in(c) if self._relations else ()
        for e, circle in self._relations:
            if e.function == "cos" and (sine := self.partner(e)) and sine.variable in names:
                other = [_lowered(f, circle, sine.variable)[0] for f in sides]
                sides = min(sides, other, key=lambda fs: sum(f.number_of_terms() for f in fs))
        common = sides[0].gcd(sides[1]) if sides[1] else sides[1].parent().one()
        return sides[0] // common, sides[1] // common

    def spelled(self, style: Plain) -> Plain:
        """Return a style that writes the functions in place of their names."""
        for d in self:
            style = style.spelling(d.name, partial(d.text, style))
        return style

    def enclosure(self, f: Polynomial, precision: int, scale: Element = 1) -> Element:
        """Return a complex ball around ``f``, with principal values for the defined variables.

        ``pi`` is the number, and each other variable gets a fixed positive value times ``scale``.
        """
        balls, defined = ComplexBallField(precision), {d.variable: d for d in self}
        known = {"pi": balls.pi()}

        def value(g: Polynomial) -> Element:
            names, used = g.parent().variable_names(), names_in(g)
            terms = {
                tuple(e): balls(c if c in QQ else to_algebraic(c)) for e, c in g.dict().items()
            }
            return evaluate(terms, [name in used and atom(name) for name in names], balls.zero())

        def atom(name: str) -> Element:
            if name not in known and name not in defined:
                sample = QQ((int.from_bytes(name.encode(), "big") ** 3 % 997 + 503, 1009))
                known[name] = balls(scale * sample)
            elif name not in known:
                d = defined[name]
                known[name] = d.record.ball(*(value(a) / value(b) for a, b in d.arguments))
            return known[name]

        return value(f)

    def vanishes(self, f: Polynomial) -> bool | None:
        """Tell whether a constant is zero, by the relations or by an enclosure; if either tells."""
        if not self.reduced(f)[0]:
            return True
        if not names_in(f) & {d.variable for d in self}:
            return False
        return None if all(self.enclosure(f, n).contains_zero() for n in _PRECISIONS) else False

    def to_json(self) -> list[dict[str, Any]]:
        """Return the entry ``definitions`` of a system."""
        spelled = self.spelled(PLAIN)

        def text(pair: Fraction | None) -> str | None:
            return None if pair is None else PLAIN.fraction(*pair)

        def entry(d: Definition) -> dict[str, Any]:
            has_others = len(d.arguments) > 1 and d.exponent is None
            found = {
                "name": d.name,
                "text": spelled.name(d.name),
                "function": d.function,
                "argument": text(d.argument),
                "exponent": text(d.exponent),
                "arguments": [*map(text, d.arguments)] if has_others else None,
                "equals": text(d.equals),
                "slopes": [*map(text, d.slopes)],
            }
            return {key: value for key, value in found.items() if value}

        return [*map(entry, self)]

    @staticmethod
    def from_json(
        data: Iterable[Mapping[str, Any]], read: Callable[[str], Fraction]
    ) -> Definitions:
        """Invert :meth:`to_json`."""

        def definition(entry: Mapping[str, Any]) -> Definition:
            (variable,) = names_in(read(entry["name"])[0])
            function, equals = entry["function"], entry.get("equals")
            texts = entry.get("arguments", [entry["argument"], entry.get("exponent")])
            arguments = tuple(read(text) for text in texts if text is not None)
            if function not in CATALOGUE or len(arguments) != len(CATALOGUE[function].arguments):
                raise InputError(f"a stored system cannot have {function} with these arguments")
            slopes = tuple(slope and read(slope) for slope in entry.get("slopes", ()))
            return Definition(variable, function, arguments, equals and read(equals), slopes)

        return Definitions(tuple(map(definition, data)))
