r"""
The Puiseux series solutions of a first-order equation over one value of `x`.

With `x - a = t^e`, or `x = t^{-e}`, and `\theta = t\,d/dt`, the equation is a polynomial in `t`,
`u` and `v = \theta u`. If `u` begins with `c\,t^\mu`, the terms of least order must cancel. That
is a polynomial in `c`, which is zero if `c` is free; it has a nonzero root only if `\mu` is a slope
of the Newton polygon, or a root of the indicial polynomial of a vertex (H. B. Fine, *On the
functions defined by differential equations, with an extension of the Puiseux polygon construction
to these equations*). The term is subtracted, until the equation begins with `a u + b v`. From
then on each coefficient follows from the earlier ones, except at `\mu = -a/b`.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count, product
from math import comb
from operator import mul

from sage.rings.rational_field import QQ

from sage_aode.algebra.convex.newton_polygon import NewtonPolygon
from sage_aode.algebra.fields import Extension, Field
from sage_aode.algebra.polynomials import Element, Terms, Univariate
from sage_aode.control import checkpoint
from sage_aode.engines.surfaces import Surface

# An equation is keyed by the exponents of v, u and t.
LINEAR = _U, _V = (0, 1, 0), (1, 0, 0)


def _collected(terms: Iterator[tuple[tuple[int, int, int], Element]]) -> Terms:
    """Add up terms, and divide by the greatest power of `t`."""
    checkpoint()
    total: Terms = {}
    for e, c in terms:
        total[e] = total[e] + c if e in total else c
    least = min(i for (_, _, i), c in total.items() if c)
    return {(k, j, i - least): c for (k, j, i), c in total.items() if c}


@dataclass(frozen=True)
class Start:
    r"""
    The solutions ``known`` `+\, t^{shift} u`, where `u` solves the equation and vanishes at 0.

    While nothing is known, `u` may have any order. The point ``at`` is ``None`` for infinity.

    EXAMPLES::

        sage: from sage_aode.algebra.fields import Field
        sage: from sage_aode.engines.separatrices.starts import Start
        sage: from sage_aode.engines.surfaces import COORDINATES, Surface
        sage: p, y, x, _ = Field(QQ).ring(*COORDINATES).gens()
        sage: Start.over(Surface(Field(QQ), p - y^2 + x), None).exponents()
        [-1/2]
    """

    extension: Extension
    at: Element
    equation: Terms
    known: Terms
    ramification: int = 1
    shift: int = 0

    @staticmethod
    def over(surface: Surface, fibre: Univariate | None) -> Start:
        """Return all solutions over a root of an irreducible polynomial, or over infinity."""
        if fibre is None:
            terms = (((k, j, k - i), (-1) ** k * c) for (k, j, i), c in surface.terms.items())
            return Start(surface.field.trivial_extension(), None, _collected(terms), {})
        extension = surface.field.adjoin(fibre)
        terms = (
            ((k, j, n - k), c * comb(i, n) * extension.root ** (i - n))
            for (k, j, i), c in extension.terms(surface.terms).items()
            for n in range(i + 1)
        )
        return Start(extension, extension.root, _collected(terms), {})

    @property
    def field(self) -> Field:
        """The field of the coefficients."""
        return self.extension.field

    def extended(self, extension: Extension) -> Start:
        """Return the same solutions over a larger field."""
        return replace(
            self,
            extension=self.extension.then(extension),
            at=None if self.at is None else extension.embed(self.at),
            equation=extension.terms(self.equation),
            known=extension.terms(self.known),
        )

    def characteristic(self, exponent: Element) -> Univariate:
        """Return the polynomial for the coefficient of a first term with this exponent."""
        orders = {e: e[2] + exponent * (e[0] + e[1]) for e in self.equation}
        least, line = min(orders.values()), self.field.line
        lowest = (e for e in self.equation if orders[e] == least)
        return sum(
            (line({e[0] + e[1]: self.equation[e] * exponent ** e[0]}) for e in lowest), line(0)
        )

    def exponents(self) -> list[Element]:
        """Return the rational exponents with which `u` can begin."""
        polygon = NewtonPolygon((k + j, i) for k, j, i in self.equation)
        found = {-side.slope for side in polygon.sides}
        for h, i in polygon.vertices:
            indicial = self.field.line([self.equation.get((k, h - k, i), 0) for k in range(h + 1)])
            found.update(self.field.rational_roots(indicial))
        allowed = (mu for mu in sorted(found) if mu > 0 or not self.known)
        return [mu for mu in allowed if self.characteristic(mu).number_of_terms() != 1]

    def scaled(self, exponent: Element) -> Start:
        """Return the equation for `u` over this power of `t`, which is then finite and nonzero."""
        m, q = int(exponent.numerator()), int(exponent.denominator())
        terms = (
            ((n, j + k - n, q * i + m * (j + k)), c * QQ((comb(k, n) * m ** (k - n), q**k)))
            for (k, j, i), c in self.equation.items()
            for n in range(k + 1)
        )
        return replace(
            self,
            equation=_collected(terms),
            known={q * i: c for i, c in self.known.items()},
            ramification=q * self.ramification,
            shift=q * self.shift + m,
        )

    def beginning(self, extension: Extension) -> Start:
        """Return the solutions of a :meth:`scaled` start whose `u` begins with an adjoined root."""
        start, root = self.extended(extension), extension.root
        powers = [root**n for n in range(max(j for _, j, _ in self.equation) + 1)]
        terms = (
            ((k, n, i), c * powers[j - n] * comb(j, n))
            for (k, j, i), c in start.equation.items()
            for n in range(j + 1)
        )
        return replace(start, equation=_collected(terms), known={**start.known, self.shift: root})

    def is_linear(self) -> bool:
        """Tell whether the equation begins with `a u + b v`."""
        return bool(self.known) and (_U in self.equation or _V in self.equation)

    def resonance(self) -> Element | None:
        """Return `-a/b`, if it is a positive rational number."""
        line = self.field.line([self.equation.get(e, 0) for e in LINEAR])
        return next((mu for mu in self.field.rational_roots(line) if mu > 0), None)

    def is_solved(self) -> bool:
        """Tell whether the known terms are a solution."""
        return all(k or j for k, j, _ in self.equation)

    def truncated(self) -> Start:
        """Return the known terms alone, as if they were a solution."""
        return replace(self, equation={_U: self.field.parent.one()})


def further_terms(equation: Terms, zero: Element) -> Iterator[Element]:
    """Yield the coefficients of `u` from `t` on, for an equation that begins with `a u + b v`."""
    a: Element = equation.get(_U, 0)
    b: Element = equation.get(_V, 0)
    rest = [(e[:2], e[2], c) for e, c in equation.items() if e not in LINEAR]
    needed = {e for (k, j), _, _ in rest for e in product(range(k + 1), range(j + 1))}
    higher = sorted(e for e in needed if sum(e) > 1)
    u, v, one = [zero], [zero], [zero + 1]
    powers = {(0, 0): one, (0, 1): u, (1, 0): v} | {e: [zero] for e in higher}
    for n in count(1):
        checkpoint()
        one.append(zero)
        for k, j in higher:  # these terms do not need the new coefficient
            lower, factor = (powers[k, j - 1], u) if j else (powers[k - 1, j], v)
            powers[k, j].append(sum(map(mul, lower[1:n], factor[:0:-1]), zero))
        value = -sum((c * powers[e][n - i] for e, i, c in rest if i <= n), zero) * ~(a + n * b)
        u.append(value)
        v.append(n * value)
        yield value
