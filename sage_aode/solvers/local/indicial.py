r"""
The roots of an indicial polynomial: rational, irrational, or varying with the constants.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from sage.rings.rational_field import QQ

from sage_aode.algebra import guarded
from sage_aode.algebra.numbers import algebraic_roots, conjugates, rational_norm
from sage_aode.algebra.polynomials import (
    Element,
    Polynomial,
    Terms,
    coefficients,
    convert,
    names_in,
    squarefree_part,
)
from sage_aode.solvers.local.cases import Case

EXPONENT = "R__"  # the variable of such a polynomial


@dataclass(frozen=True)
class Indicial:
    """A polynomial whose leading coefficient vanishes nowhere on its case.

    The rational roots come with their multiplicities, and the other factors are irreducible.
    """

    polynomial: Polynomial
    rational: Sequence[Element]
    irrational: Sequence[Polynomial]
    varying: Sequence[Polynomial]

    @staticmethod
    def of(f: Polynomial, case: Case) -> Indicial | None:
        """Return a polynomial of ``case.ring(EXPONENT)`` with its roots, unless it vanishes."""
        r, field = f.parent()(EXPONENT), case.field
        row = coefficients(case.reduced(f), r)
        while row and case.vanishes(row[-1]):
            row.pop()
        if not row:
            return None
        f = sum(c * r**k for k, c in enumerate(row))
        line = field.univariate(f, EXPONENT)
        line *= case.inverse(line.leading_coefficient())
        flat = field.flat_univariate(line, EXPONENT)
        # Rational roots come from a gcd, since factoring over a large field is slow.
        roots = _rational_roots(flat)
        for root in roots:
            line //= field.line([-root, 1])
        others = [field.flat_univariate(g, EXPONENT) for g, _ in field.factors(line)]
        varying = [g for g in others if case.varies(g)]
        return Indicial(flat, roots, [g for g in others if g not in varying], varying)

    def degree(self) -> int:
        """Return the number of all roots."""
        return int(self.polynomial.degree(self.polynomial.parent()(EXPONENT)))


def _rational_roots(f: Polynomial) -> list[Element]:
    """Return the rational roots that a reduced flat polynomial has in its first variable."""
    rows: dict[tuple[int, ...], dict[int, Element]] = {}
    for exponents, number in f.dict().items():
        power, *others = exponents
        for i, c in enumerate(number.list()):
            rows.setdefault((i, *others), {})[power] = c
    common = (line := QQ["T"]).zero()
    for row in rows.values():
        common = common.gcd(line(row))
    return sorted(root for root, multiplicity in common.roots() for _ in range(multiplicity))


def real_parts(g: Polynomial, case: Case) -> list[Element] | None:
    """Return those of the roots of a factor and its conjugates; ``None`` with parameters."""
    if names_in(g := case.field.norm(g)) != {EXPONENT}:
        return None
    g = convert(g, case.field.ring(EXPONENT))
    g, numbers = squarefree_part(g, g.parent()(EXPONENT)), case.field.numbers
    embedded = numbers is not QQ and numbers.coerce_embedding() is not None
    return [r.real() for r in (algebraic_roots(g) if embedded else conjugates(rational_norm(g)))]


def determinant_of(rows: Sequence[Terms], case: Case) -> Indicial | None:
    """Return that of a square matrix, whose rows have coefficients by column and by power."""
    ring, names, found = case.ring(EXPONENT), ["J__", EXPONENT], []
    for row in rows:
        flat = case.field.fraction(row, names)[0]
        entries = [convert(f, ring) for f in coefficients(flat, flat.parent()("J__"))]
        found.append(entries + [ring.zero()] * (len(rows) - len(entries)))
    return Indicial.of(guarded.determinant(found), case)
