r"""
The roots of an indicial polynomial: rational, irrational, or varying with the constants.

They are the exponents at which the dominant terms of an equation cancel for any coefficient.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from sage.arith.misc import gcd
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
_COLUMN = "J__"  # its exponent tells the entries of a row apart, which get one denominator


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
        r"""
        Return a polynomial of ``case.ring(EXPONENT)`` with its roots, unless it vanishes.

        This may split the case.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: from sage_aode.solvers.local.cases import Case
            sage: from sage_aode.solvers.local.indicial import EXPONENT, Indicial
            sage: case = Case.empty(DifferentialSystem("y' = y")._problem, None)
            sage: r = case.ring(EXPONENT).gen()
            sage: indicial = Indicial.of((2*r - 1)^2*(r^2 - 3), case)
            sage: indicial.rational, indicial.irrational
            ([1/2, 1/2], [R__^2 - 3])
        """
        r, field = f.parent()(EXPONENT), case.field
        row = coefficients(case.reduced(f), r)
        while row and case.vanishes(row[-1]):
            row.pop()
        if not row:
            return None
        monic = field.univariate(sum(c * r**k for k, c in enumerate(row)), EXPONENT)
        monic *= case.inverse(monic.leading_coefficient())
        flat = field.flat_univariate(monic, EXPONENT)
        roots, rest = _rational_roots(flat), monic
        for root in roots:
            rest //= field.line([-root, 1])
        others = [field.flat_univariate(g, EXPONENT) for g, _ in field.factors(rest)]
        varying = [g for g in others if case.varies(g)]
        return Indicial(flat, roots, [g for g in others if g not in varying], varying)

    def degree(self) -> int:
        """Return the number of all roots."""
        return int(self.polynomial.degree(self.polynomial.parent()(EXPONENT)))


def _rational_roots(f: Polynomial) -> list[Element]:
    """Return the rational roots that a reduced flat polynomial has in its first variable.

    They come from the gcd of its coordinates over ``QQ``, as factoring over a large field is slow.
    """
    rows: dict[tuple[int, ...], dict[int, Element]] = {}
    for exponents, number in f.dict().items():
        power, *others = exponents
        for i, c in enumerate(number.list()):
            rows.setdefault((i, *others), {})[power] = c
    common = gcd([QQ["T"](row) for row in rows.values()])
    return sorted(root for root, multiplicity in common.roots() for _ in range(multiplicity))


def real_parts(g: Polynomial, case: Case) -> list[Element] | None:
    """Return the real parts of the roots of a factor's norm; ``None`` if that has parameters."""
    norm, numbers = case.field.norm(g), case.field.numbers
    if names_in(norm) != {EXPONENT}:
        return None
    norm = convert(norm, case.field.ring(EXPONENT))
    norm = squarefree_part(norm, norm.parent()(EXPONENT))
    is_embedded = numbers is not QQ and numbers.coerce_embedding() is not None
    roots = algebraic_roots(norm) if is_embedded else conjugates(rational_norm(norm))
    return [root.real() for root in roots]


def indicial_determinant(rows: Sequence[Terms], case: Case) -> Indicial | None:
    """Return the determinant of a square matrix, whose rows are keyed by column and by power."""
    ring, matrix = case.ring(EXPONENT), []
    for row in rows:
        flat = case.field.fraction(row, [_COLUMN, EXPONENT])[0]
        entries = [convert(f, ring) for f in coefficients(flat, flat.parent()(_COLUMN))]
        matrix.append(entries + [ring.zero()] * (len(rows) - len(entries)))
    return Indicial.of(guarded.determinant(matrix), case)
