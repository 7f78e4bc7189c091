r"""
Radicals and elementary functions, as variables of a flat ring that have a definition.

Each is a function of one argument, which is a fraction in the unknowns, the variable, the
parameters and earlier such variables. If the argument is constant, the variable is a *named
constant*, a further parameter. Otherwise it is an *auxiliary unknown*, with an equation of its own:
`w^n = g` for a radical, and else `w' = f'(g) g'`, in which `f'(g)` is rational in these variables.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

from sage.rings.complex_arb import ComplexBallField
from sage.rings.rational_field import QQ

from sage_aode.algebra.exponents import is_fitted
from sage_aode.algebra.numbers import to_algebraic
from sage_aode.algebra.polynomials import (
    Element,
    Fraction,
    Polynomial,
    coefficients,
    convert,
    evaluate,
    names_in,
    primitive,
)
from sage_aode.algebra.printing import JET, PLAIN, Plain, stem_of
from sage_aode.differential.jets import JetSpace

FUNCTIONS = ("power", "exp", "log", "sin", "cos")
_PRECISIONS = (128, 4096)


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
    """A flat variable, and the function of an argument that it stands for.

    A power has a constant ``exponent``, which for a radical is `1/n`. A sine is followed by the
    cosine of the same argument. ``equals`` is the value in earlier variables, if on suitable
    branches there is one: `\\log x + \\log y` for `\\log xy`.
    """

    variable: str
    function: str
    argument: Fraction
    exponent: Fraction | None = None
    equals: Fraction | None = None

    @property
    def name(self) -> str:
        """The name of the unknown or the constant."""
        return stem_of(self.variable)

    def is_unknown(self) -> bool:
        """Tell whether this is an auxiliary unknown, and no named constant."""
        return JET in self.variable

    def rational_exponent(self) -> Element | None:
        """Return the exponent of a power, if it is a rational number."""
        if self.exponent is None or any(map(names_in, self.exponent)):
            return None
        exponent = self.exponent[0].lc() / self.exponent[1].lc()
        return QQ(exponent) if exponent in QQ else None

    def has_fitted_exponent(self) -> bool:
        """Tell whether this is a power whose rational exponent is too long for a radical."""
        return is_fitted(self.rational_exponent())

    def index(self) -> int:
        """Return `n` for an `n`-th root, and 0 for any other function."""
        exponent = self.rational_exponent()
        return 0 if exponent is None or is_fitted(exponent) else int(exponent.denominator())

    def names(self) -> set[str]:
        """Return the flat variables in the argument and the exponent."""
        return {name for f in (*self.argument, *(self.exponent or ())) for name in names_in(f)}

    def mapped(self, move: Callable[[Polynomial], Polynomial]) -> Definition:
        """Return the definition with each polynomial moved."""
        pairs = {key: getattr(self, key) for key in ("argument", "exponent", "equals")}
        moved: dict[str, Any] = {key: p and (move(p[0]), move(p[1])) for key, p in pairs.items()}
        return replace(self, **moved)

    def text(self, style: Plain, power: int = 1) -> str:
        """Write a power of the function of its argument."""
        top, bottom = self.argument
        if self.function == "exp":
            return style.function("exp", style.fraction(power * top, bottom))
        argument = style.fraction(top, bottom)
        if self.exponent is None:
            return style.power(style.function(self.function, argument), power)
        if self.index() and power % self.index() == 0:  # as in the radical's own equation
            root = self.text(style)
            return style.power(root if self.index() == 2 else style.group(root), power)
        exponent = self.exponent[0] * power, self.exponent[1]
        return style.raised(argument, style.fraction(*exponent))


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

    def mapped(self, move: Callable[[Polynomial], Polynomial]) -> Definitions:
        """Return the definitions with each polynomial moved."""
        return Definitions(tuple(d.mapped(move) for d in self))

    def partner(self, d: Definition) -> Definition | None:
        """Return the cosine that belongs to a sine, or the reverse."""
        other = {"sin": "cos", "cos": "sin"}.get(d.function)
        alike = (e for e in self if e.function == other and e.argument == d.argument)
        return next(alike, None) if other else None

    def reach(self, names: Iterable[str]) -> set[str]:
        """Return some flat variables together with all on which they depend."""
        found = set(names)
        for d in reversed(self.items):
            found |= d.names() if d.variable in found else set()
        return found

    def slope(self, d: Definition) -> Fraction:
        """Return the derivative of a function by its argument."""
        top, bottom = d.argument
        ring = top.parent()
        if d.exponent is not None:
            return d.exponent[0] * ring(d.variable) * bottom, d.exponent[1] * top
        if partner := self.partner(d):
            return ring(partner.variable) * (1 if d.function == "sin" else -1), ring.one()
        return (bottom, top) if d.function == "log" else (ring(d.variable), ring.one())

    def relation(self, d: Definition) -> Polynomial | None:
        """Return the polynomial by which a radical or a cosine is algebraic."""
        top, bottom = d.argument
        w = top.parent()(d.variable)
        if d.index():
            return bottom * w ** d.index() - top
        sine = self.partner(d) if d.function == "cos" else None
        return sine and w**2 + top.parent()(sine.variable) ** 2 - 1

    def equation(self, d: Definition, space: JetSpace) -> Polynomial:
        """Return the equation of an auxiliary unknown."""
        if d.index():
            return primitive(self.relation(d))
        if d.equals is not None:
            return primitive(d.equals[1] * space.jet(d.name) - d.equals[0])
        (a, b), (top, bottom) = self.slope(d), d.argument
        a *= space.derivative(top) * bottom - top * space.derivative(bottom)
        b *= bottom**2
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
            if (sine := self.partner(e)) and sine.variable in names:
                other = [_lowered(f, circle, sine.variable)[0] for f in sides]
                sides = min(sides, other, key=lambda fs: sum(f.number_of_terms() for f in fs))
        common = sides[0].gcd(sides[1]) if sides[1] else sides[1].parent().one()
        return sides[0] // common, sides[1] // common

    def spelled(self, style: Plain) -> Plain:
        """Return a style that writes the functions in place of their names."""
        for d in self:
            style = style.spelling(d.name, partial(d.text, style))
        return style

    def enclosure(self, f: Polynomial, precision: int) -> Element:
        """Return a complex ball around ``f``, with principal values for the defined variables.

        ``pi`` is the number, and each other variable gets a fixed positive value.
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
                known[name] = balls(
                    QQ((int.from_bytes(name.encode(), "big") ** 3 % 997 + 503, 1009))
                )
            elif name not in known:
                d = defined[name]
                z = value(d.argument[0]) / value(d.argument[1])
                power = d.exponent and z.pow(value(d.exponent[0]) / value(d.exponent[1]))
                known[name] = power if d.exponent else getattr(z, d.function)()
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

        def entry(d: Definition) -> dict[str, Any]:
            pairs = {"argument": d.argument, "exponent": d.exponent, "equals": d.equals}
            texts = {key: PLAIN.fraction(*pair) for key, pair in pairs.items() if pair}
            return {"name": d.name, "text": spelled.name(d.name), "function": d.function, **texts}

        return [*map(entry, self)]

    @staticmethod
    def from_json(
        data: Iterable[Mapping[str, Any]], read: Callable[[str], Fraction]
    ) -> Definitions:
        """Invert :meth:`to_json`."""

        def definition(entry: Mapping[str, Any]) -> Definition:
            (variable,) = names_in(read(entry["name"])[0])
            exponent, equals = (entry.get(key) for key in ("exponent", "equals"))
            return Definition(
                variable,
                FUNCTIONS[FUNCTIONS.index(entry["function"])],
                read(entry["argument"]),
                exponent and read(exponent),
                equals and read(equals),
            )

        return Definitions(tuple(map(definition, data)))
