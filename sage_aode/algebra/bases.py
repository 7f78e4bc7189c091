r"""
A field written by generators of one's own choice, each algebraic over the earlier ones.
"""

from __future__ import annotations

from itertools import count

from sage_aode.algebra.fields import Field
from sage_aode.algebra.linear import kernel
from sage_aode.algebra.points import Point
from sage_aode.algebra.polynomials import (
    Element,
    Fraction,
    Polynomial,
    Terms,
    coefficients,
    convert,
    primitive,
)


class Basis:
    r"""
    The subfield that some named elements generate over the transcendentals of a field.

    EXAMPLES::

        sage: from sage_aode.algebra.bases import Basis
        sage: from sage_aode.algebra.fields import Field
        sage: k = Field(QQ); k = k.adjoin(k.line.gen()^4 - 6).field
        sage: basis = Basis(k); basis.adjoin("v", 5/k.parent.gen()^2)
        6*v^2 - 25
        sage: basis.written(k.parent.gen()^2), basis.written(k.parent.gen())
        ((6/5*v, 1), None)
    """

    def __init__(self, field: Field) -> None:
        self.field, self.plain = field, Field(field.numbers, field.names, "B__")
        self.names: list[str] = []  # the last one first
        self._values: dict[str, Element] = {}
        self._monomials: Terms = {(): field.parent.one()}

    def _solved(self, value: Element, monomials: Terms) -> Terms | None:
        columns = [*map(self.field.coordinates, (*monomials.values(), -value))]
        found = kernel(self.field.base, [*zip(*columns)], len(columns))
        return {e: c for e, c in zip(monomials, found[0]) if c} if found else None

    def _flat(self, terms: Terms) -> Fraction:
        top, bottom = self.plain.fraction(terms, self.names)
        ring = self.plain.ring(*self.names)
        return convert(top, ring), convert(bottom, ring)

    def flat(self, relation: Terms, name: str) -> Polynomial:
        """Return a minimal polynomial as a flat one, with a name for its root."""
        return primitive(self.plain.fraction(relation, [name, *self.names])[0])

    def monomial(self, exponents: tuple[int, ...]) -> Element:
        """Return a product of the generators."""
        return self._monomials[exponents]

    def norm(self, f: Polynomial) -> Polynomial:
        """Return a polynomial in the transcendentals with the zeros of one in the generators."""
        return zeros_and_poles(self.field, Point(self.field, self._values).value(f))

    def written(self, value: Element) -> Fraction | None:
        """Return an element of the subfield as a flat fraction with no generator below."""
        terms = self._solved(value, self._monomials)
        return None if terms is None else self._flat(terms)

    def relation(self, value: Element) -> Terms:
        """Return the monic minimal polynomial of an element, whose exponent comes first."""
        monomials: Terms = {}
        for d in count():
            monomials |= {(d, *e): c * value**d for e, c in self._monomials.items()}
            if (lower := self._solved(value ** (d + 1), monomials)) is not None:
                top = (d + 1, *[0] * len(self.names))
                return {top: self.field.base.one(), **{e: -c for e, c in lower.items()}}
        raise AssertionError("every element is algebraic")

    def adjoin(self, name: str, value: Element) -> Polynomial:
        """Take an element as the next generator, and return its minimal polynomial."""
        relation, earlier = self.relation(value), self._monomials.items()
        self._monomials = {
            (d, *e): c * value**d for d in range(max(relation)[0]) for e, c in earlier
        }
        flat, self._values[name] = self.flat(relation, name), value
        self.names.insert(0, name)
        return flat


def zeros_and_poles(field: Field, value: Element) -> Polynomial:
    """Return a polynomial in the transcendentals, off whose zeros no conjugate is 0 or infinite.

    Unlike the norm of a numerator, it does not depend on the generator of the field.
    """
    if not field.names:
        return field.ring().one()
    basis = Basis(field)
    row = coefficients(f := basis.flat(basis.relation(value), "Z__"), f.parent().gen())
    return convert(row[0] * row[-1], field.ring())
