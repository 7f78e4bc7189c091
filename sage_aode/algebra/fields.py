r"""
Finitely generated fields `K(t_1, \ldots, t_r)[\alpha]`, where `K` is a number field.

The transcendentals are parameters, free constants or the independent variable. One generator
`\alpha` describes every algebraic extension, so an object over such a field stands for all its
conjugates over `K(t_1, \ldots, t_r)`. No computation happens in ``QQbar``.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from sage.libs.pari import pari
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field import NumberField
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from sage_aode.algebra.function_fields import (
    common_denominator,
    finite_extension,
    rational_functions,
    squarefree_norm,
    transposed,
)
from sage_aode.algebra.linear import kernel
from sage_aode.algebra.polynomials import (
    Element,
    Fraction,
    Polynomial,
    Ring,
    Terms,
    Univariate,
    convert,
    factorization,
    flat_ring,
    names_in,
    primitive,
    scale,
)
from sage_aode.algebra.resultants.subresultants import resultant
from sage_aode.control import checkpoint

_POLRED_HEIGHT = 2**64  # above it, looking for a small defining polynomial costs more than it saves
_INTEGRAL_DEGREE = 32  # above it, an integral generator has a far longer polynomial


def _factor_over_number_field(f: Univariate) -> list[tuple[Univariate, int]]:
    """Factor with PARI from the defining polynomial; Sage first looks for a maximal order."""
    field = f.base_ring()
    line, d = field.polynomial().parent(), field.polynomial().denominator()

    def scaled(g: Univariate) -> Any:  # PARI needs an integral generator
        return pari(g(line.gen() / d).list()).Polrev("y")

    modulus = scaled(field.polynomial() * d ** field.degree())
    factors, exponents = modulus.nffactor(pari([scaled(line(c.list())) for c in f]).Polrev("x"))

    def element(c: Any) -> Element:
        return field([QQ(a) * d**k for k, a in enumerate(c.lift().Vecrev(field.degree()))])

    return [(f.parent()([*map(element, g.Vecrev())]), int(e)) for g, e in zip(factors, exponents)]


class Field:
    r"""
    The field ``numbers(names)[generator]/(modulus)``; its elements live in ``parent``.

    EXAMPLES::

        sage: from sage_aode.algebra.fields import Field
        sage: k = Field(QQ, ("a",))
        sage: T = k.line.gen()
        sage: [(e.field.modulus, e.root) for e in k.roots(T^3 - 4*k.gen("a")*T)]
        [(None, 0), (T__^2 - a, 2*alpha)]
    """

    def __init__(
        self,
        numbers: Ring,
        names: Sequence[str] = (),
        generator: str = "alpha",
        modulus: Univariate | None = None,
    ) -> None:
        self.numbers = numbers
        self.names = tuple(names)
        self.generator = generator
        self.modulus = modulus
        self.base = rational_functions(numbers, self.names)
        if modulus is None:
            self.parent = self.base
        elif self.base is QQ:
            self.parent = NumberField(modulus, generator, check=False)
        else:
            self.parent = finite_extension(modulus, generator)
        self.line = PolynomialRing(self.parent, "T__")
        self.degree = 1 if modulus is None else int(modulus.degree())

    def __reduce__(self) -> tuple[Any, ...]:
        return Field.defined_by, (self.numbers, self.names, self.generator, self.relation())

    def gen(self, name: str) -> Element:
        """Return the transcendental or the generator called ``name``."""
        if name == self.generator:
            return self.parent.gen()
        return self.parent(self.base(self.base.ring().gen(self.names.index(name))))

    def ring(self, *variables: str) -> Ring:
        """Return the flat ring for polynomials in ``variables`` over this field."""
        return flat_ring(self.numbers, (*variables, self.generator, *self.names))

    def coordinates(self, element: Element) -> list[Element]:
        """Return the coefficients of the powers of the generator."""
        element = self.parent(element)
        return [element] if self.modulus is None else element.list()

    def from_coordinates(self, coordinates: Sequence[Element]) -> Element:
        """Return the value at the generator of the polynomial with these coefficients."""
        if self.modulus is None:
            return self.base(coordinates[0])
        return self.parent(self.modulus.parent()(list(coordinates)) % self.modulus)

    def terms(self, f: Polynomial, variables: Sequence[str]) -> Terms:
        """Read the flat ``f`` as a polynomial in ``variables`` over this field."""
        n, f = len(variables), convert(f, self.ring(*variables))
        if not self.names and not f.degrees()[n]:
            return {tuple(e)[:n]: self.parent(c) for e, c in f.dict().items()}
        nested: dict[tuple[int, ...], dict[int, Terms]] = {}
        for exponents, number in f.dict().items():
            e = tuple(exponents)
            nested.setdefault(e[:n], {}).setdefault(e[n], {})[e[n + 1 :]] = number
        result = {}
        for key, rows in nested.items():
            if self.names:
                ring = self.base.ring()
                row = [self.base(ring(rows.get(i, {}))) for i in range(max(rows) + 1)]
            else:
                row = [rows[i][()] if i in rows else 0 for i in range(max(rows) + 1)]
            if value := self.from_coordinates(row):
                result[key] = value
        return result

    def element(self, f: Polynomial) -> Element:
        """Return the value of a flat polynomial in the names and the generator."""
        return self.terms(f, ()).get((), self.parent.zero())

    def quotient(self, fraction: Fraction) -> Element:
        """Return the value of a flat fraction; this inverts :meth:`split`."""
        if self.names and self.modulus is None and not any(map(self._has_generator, fraction)):
            return self.base(*(convert(f, self.base.ring()) for f in fraction))
        return self.element(fraction[0]) / self.element(fraction[1])

    def _has_generator(self, f: Polynomial) -> bool:
        return self.generator in names_in(f)

    def univariate(self, f: Polynomial, variable: str) -> Univariate:
        """Read the flat ``f`` as an element of ``line``."""
        return self.line({e: c for (e,), c in self.terms(f, [variable]).items()})

    def fraction(self, terms: Terms, variables: Sequence[str]) -> Fraction:
        """Return a flat numerator and denominator; the latter involves only ``names``."""
        ring = self.ring(*variables)
        if not self.names and self.modulus is None:
            return ring({(*key, 0): value for key, value in terms.items()}), ring.one()
        entries = {
            (*key, i): c
            for key, value in terms.items()
            for i, c in enumerate(self.coordinates(value))
            if c
        }
        if not self.names or not entries:
            return ring(entries), ring.one()
        denominator = common_denominator(list(entries.values()))
        flat = {}
        for key, c in entries.items():
            for exponents, number in (
                (c.numerator() * (denominator // c.denominator())).dict().items()
            ):
                flat[(*key, *exponents)] = number
        divisor = scale(denominator)
        return ring(flat) * ~divisor, convert(denominator, ring) * ~divisor

    def split(self, element: Element) -> Fraction:
        """Return the flat numerator and denominator of an element."""
        return self.fraction({(): element}, ())

    def flat(self, terms: Terms, variables: Sequence[str]) -> Polynomial:
        """Return the canonical flat polynomial that is a multiple of the nonzero ``terms``."""
        unit = ~self.parent(terms[max(terms)])
        return primitive(self.fraction({e: c * unit for e, c in terms.items()}, variables)[0])

    def flat_univariate(self, f: Univariate, variable: str) -> Polynomial:
        """Return the canonical flat polynomial that is a multiple of ``f`` in ``line``."""
        return self.flat({(int(e),): c for e, c in f.dict().items()}, [variable])

    def relation(self) -> Polynomial | None:
        """Return the minimal polynomial of the generator as a flat polynomial."""
        if self.modulus is None:
            return None
        flat = Field(self.numbers, self.names, "A__").flat_univariate(self.modulus, self.generator)
        return convert(flat, self.ring())

    def norm(self, f: Polynomial) -> Polynomial:
        """Return a flat polynomial with the zeros of all conjugates of ``f``, and no generator."""
        if (relation := self.relation()) is None:
            return f
        return resultant(convert(relation, f.parent()), f, f.parent()(self.generator))

    def with_names(self, names: Sequence[str]) -> Field:
        """Return the field with the same generator over other transcendentals."""
        return Field.defined_by(self.numbers, names, self.generator, self.relation())

    @staticmethod
    def defined_by(
        numbers: Ring, names: Sequence[str], generator: str, relation: Polynomial | None
    ) -> Field:
        """Return the field whose generator is a root of the flat irreducible ``relation``."""
        if relation is None:
            return Field(numbers, names, generator)
        modulus = Field(numbers, names, "A__").univariate(relation, generator).monic()
        return Field(numbers, names, generator, modulus)

    def take(self, element: Element, source: Field) -> Element:
        """Return an element of a field that has the same generator, or none, in this one."""
        if source.parent is self.parent:
            return self.parent(element)
        return self.quotient(source.split(element))

    def derivative(self, element: Element, name: str) -> Element:
        """Differentiate by a transcendental on which the generator does not depend."""
        v = self.base.ring().gen(self.names.index(name))
        row = []
        for c in self.coordinates(element):
            top, bottom = c.numerator(), c.denominator()
            row.append(
                self.base(top.derivative(v) * bottom - top * bottom.derivative(v), bottom**2)
            )
        return self.from_coordinates(row)

    def factors(self, f: Univariate) -> list[tuple[Univariate, int]]:
        """Return the monic irreducible factors of ``f`` in ``line``, in a fixed order."""
        if f.degree() <= 1:
            return [(f.monic(), 1)] if f.degree() == 1 else []
        checkpoint()
        if self.modulus is not None and self.base is QQ:
            found = _factor_over_number_field(f)
        elif self.modulus is not None or self.names:
            found = self.parent._factor_univariate_polynomial(f)
        else:
            found = f.factor()
        pairs = [(g.monic(), int(e)) for g, e in found]
        return sorted(pairs, key=lambda pair: (pair[0].degree(), len(text := str(pair[0])), text))

    def without_squares(self, f: Univariate) -> tuple[Univariate, Univariate]:
        """Return ``(g, s)`` in ``line`` with ``f = g*s^2`` and ``g`` square-free."""
        square = self.line.one()
        for g, e in self.factors(f):
            square *= g ** (e // 2)
        return f // square**2, square

    def roots(self, f: Univariate) -> Iterator[Extension]:
        """Yield an extension with a root for each irreducible factor of ``f``."""
        return (self.adjoin(g) for g, _ in self.factors(f))

    def as_rational(self, element: Element) -> Element | None:
        """Return an element as a rational number, if it is one."""
        top, bottom = self.split(element)
        if top.is_constant() and bottom.is_constant():
            value = top.constant_coefficient() / bottom.constant_coefficient()
            return QQ(value) if value in QQ else None
        return None

    def as_integer(self, element: Element) -> int | None:
        """Return an element as an integer, if it is one."""
        value = self.as_rational(element)
        return None if value is None or value.denominator() > 1 else int(value)

    def rational_roots(self, f: Univariate) -> list[Element]:
        """Return the roots of ``f`` in ``line`` that are rational numbers."""
        roots = (self.as_rational(-g[0]) for g, _ in self.factors(f) if g.degree() == 1)
        return [root for root in roots if root is not None]

    def integer_roots(self, f: Univariate) -> list[int]:
        """Return the roots of ``f`` in ``line`` that are integers."""
        return [int(root) for root in self.rational_roots(f) if root.denominator() == 1]

    def sqrt(self, element: Element) -> Element | None:
        """Return a square root that lies in this field, if there is one."""
        g = self.factors(self.line([-element, 0, 1]))[-1][0]
        return -g[0] if g.degree() == 1 else None

    def trivial_extension(self, root: Element = None) -> Extension:
        """Return this field as an extension of itself."""
        return Extension(self, self, self.parent, root)

    def adjoin(self, f: Univariate) -> Extension:
        """Return the extension by a root of the monic irreducible ``f``."""
        if f.degree() == 1:
            return self.trivial_extension(-f[0])
        if self.modulus is None:
            field, root = self._tidy_extension(f)
            return Extension(self, field, field.parent, root)
        shift, norm = squarefree_norm(f, self.modulus)
        field, theta = self._tidy_extension(norm)
        line = field.line
        # The old generator is the only common root of its modulus and of f(theta - shift*A).
        root_as_polynomial = line([theta, -shift])
        rows = [line(row.list())(root_as_polynomial) for row in transposed(f, self.modulus)]
        common = line(self.modulus.list()).gcd(sum(row.shift(i) for i, row in enumerate(rows)))
        image = -common[0] / common[1]
        powers = [field.parent.one()]
        while len(powers) < self.degree:
            powers.append(powers[-1] * image)

        def embed(element: Element) -> Element:
            pairs = zip(self.coordinates(element), powers)
            return sum((field.parent(c) * power for c, power in pairs if c), field.parent.zero())

        return Extension(self, field, embed, theta - shift * image)

    def _tidy_extension(self, f: Univariate) -> tuple[Field, Element]:
        """Return an extension of ``base`` with a small modulus, and a root of ``f`` in it."""
        line = f.parent()
        modulus, root = f, line.gen()
        if f.degree() == 2:
            square, rest = self.split_square(f[1] ** 2 / 4 - f[0])
            modulus, root = line([-rest, 0, 1]), line([-f[1] / 2, square])
        elif self.base is QQ and f.degree() <= _INTEGRAL_DEGREE:
            d = f.denominator()
            modulus, root = f(line.gen() / d).monic(), line.gen() / d
            plain = d == 1 and (self.modulus is None or f.number_of_terms() == 2)
            if not plain and max(abs(c) for c in modulus) < _POLRED_HEIGHT:
                small, old = modulus.change_variable_name("x").__pari__().polredbest(1)
                modulus, root = line(small.Vecrev().sage()), line(old.lift().Vecrev().sage()) / d
        field = Field(self.numbers, self.names, self.generator, modulus)
        return field, field.from_coordinates(root.list())

    def split_square(self, element: Element) -> tuple[Element, Element]:
        """Write an element of ``base`` as ``square^2 * rest``, with the visible squares out."""
        square, number = self.base.one(), element
        if self.names:
            square /= element.denominator()
            for g, e in factorization(element.numerator() * element.denominator()):
                square *= self.base(g) ** (e // 2)
            number = scale((element / square**2).numerator())
        if number in QQ:
            number = QQ(number)
            square /= number.denominator()
            whole = ZZ(number.numerator() * number.denominator())
            for p, e in whole.factor(limit=10**4):
                square *= p ** (e // 2) * (p.isqrt() if e % 2 and p.is_square() else 1)
        return square, element / square**2


@dataclass(frozen=True)
class Extension:
    """An embedding of ``source`` into ``field``, with the root that was adjoined."""

    source: Field
    field: Field
    embed: Callable[[Element], Element]
    root: Element = None

    def then(self, other: Extension) -> Extension:
        """Return the composite with a further extension."""
        return Extension(self.source, other.field, lambda c: other.embed(self.embed(c)), other.root)

    def terms(self, terms: Terms) -> Terms:
        """Map the coefficients of a polynomial."""
        return {e: self.embed(c) for e, c in terms.items()}

    def univariate(self, f: Univariate) -> Univariate:
        """Map an element of ``source.line``."""
        return self.field.line([self.embed(c) for c in f.list()])

    def rows(self, element: Element) -> list[list[Element]]:
        """Return the coordinates of ``element`` times each power of the source's generator."""
        source = self.source
        powers = [self.embed(source.parent.gen() ** i) for i in range(1, source.degree)]
        return [self.field.coordinates(element * power) for power in (1, *powers)]

    def forms(self, values: Sequence[Element]) -> list[list[Element]]:
        """Return the linear forms over the base field for which a combination of values is zero."""
        columns = [row for value in values for row in self.rows(self.field.parent(value))]
        return [list(form) for form in zip(*columns)]

    def express(self, element: Element, theta: Element, degree: int) -> Univariate | None:
        """Write ``element`` as a polynomial in ``theta`` over the source, below ``degree``.

        The result is ``None`` if there is no such polynomial, or more than one.
        """
        columns = [r for k in range(degree) for r in self.rows(theta**k)]
        columns.append(self.field.coordinates(-element))
        found = kernel(self.field.base, list(zip(*columns)), len(columns))
        if len(found) != 1 or not found[0][-1]:
            return None
        solution, size = found[0], self.source.degree
        blocks = [solution[k * size : (k + 1) * size] for k in range(degree)]
        return self.source.line([self.source.from_coordinates(block) for block in blocks])

    def flat(self, f: Polynomial, variables: Sequence[str]) -> Polynomial:
        """Map a nonzero flat polynomial in ``variables``, up to a constant factor."""
        return self.field.flat(self.terms(self.source.terms(f, variables)), variables)
