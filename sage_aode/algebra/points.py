r"""
Points with coordinates in a field, which grows as equations are solved.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sage_aode.algebra.fields import Extension, Field
from sage_aode.algebra.polynomials import (
    Element,
    Polynomial,
    Terms,
    Univariate,
    coefficient,
    evaluate,
    named_variable,
    names_in,
)


@dataclass(frozen=True)
class Point:
    """Values in ``field`` for some variables of a flat ring."""

    field: Field
    values: Mapping[str, Element]

    def terms(self, f: Polynomial, variables: Sequence[str]) -> Terms:
        """Substitute the values into ``f``, which leaves a polynomial in ``variables``."""
        if not self.values:
            return self.field.terms(f, variables)
        n, groups = len(variables), dict[tuple[int, ...], Terms]()
        for name in names_in(f).intersection(v for v, value in self.values.items() if not value):
            f = coefficient(f, named_variable(f.parent(), name), 0)
        for e, c in self.field.terms(f, [*variables, *self.values]).items():
            groups.setdefault(e[:n], {})[e[n:]] = c
        values, zero = list(self.values.values()), self.field.parent.zero()
        return {e: c for e, group in groups.items() if (c := evaluate(group, values, zero))}

    def value(self, f: Polynomial) -> Element:
        """Return the value of ``f`` at this point."""
        return self.terms(f, ()).get((), self.field.parent.zero())

    def univariate(self, f: Polynomial, variable: str) -> Univariate:
        """Substitute the values into ``f``, which leaves an element of ``field.line``."""
        return self.field.line({e: c for (e,), c in self.terms(f, [variable]).items()})

    def over(self, extension: Extension) -> Point:
        """Return the same point over a larger field."""
        return Point(extension.field, {n: extension.embed(v) for n, v in self.values.items()})

    def with_value(self, name: str, value: Any) -> Point:
        """Return the point with one more coordinate."""
        return Point(self.field, {**self.values, name: self.field.parent(value)})

    def with_transcendental(self, name: str) -> Point:
        """Return the same point over the field with one more transcendental."""
        field = self.field.with_names([*self.field.names, name])
        return Point(field, {n: field.take(v, self.field) for n, v in self.values.items()})

    def with_roots(self, f: Univariate, name: str) -> list[Point]:
        """Return the extensions by a root of ``f`` in ``field.line``, up to conjugacy."""
        return [self.over(e).with_value(name, e.root) for e in self.field.roots(f)]

    def solving(self, chain: Sequence[tuple[str, Polynomial]]) -> list[Point]:
        """Return the extensions that solve each equation of a triangular set for its leader."""
        points = [self]
        for name, f in chain:
            points = [q for p in points for q in p.with_roots(p.univariate(f, name), name)]
        return points
