r"""
A first-order equation as the surface `F(x, y, p) = 0`, where `p` stands for `y'`.

Functions on it have two derivations: `D = \partial_x + p\,\partial_y + p'\,\partial_p` along the
solutions, and `\delta = \partial_y + f_1 \partial_p` across them, at fixed `x`. Here
`f_m = \delta^m p`. Both have the separant `F_p` as their denominator.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import count

from sage_aode.algebra.factoring.absolute import absolute_factor
from sage_aode.algebra.factoring.bivariate import degrees, factors, primitive_part
from sage_aode.algebra.fields import Field
from sage_aode.algebra.modular.reductions import SMALL, reductions, simple_roots
from sage_aode.algebra.polynomials import (
    Polynomial,
    Terms,
    convert,
    flat_ring,
    substitute,
    substitute_fraction,
)
from sage_aode.algebra.resultants.subresultants import pseudo_remainder
from sage_aode.control import checkpoint

COORDINATES = P, Y, X = "P__", "Y__", "X__"
PLANE = Y, X
_POINTS = 8  # to try before going to the next prime


def space_factors(field: Field, f: Polynomial, variables: Sequence[str]) -> list[Polynomial]:
    """Return the factors of a flat polynomial in three variables that involve the first."""
    functions, found = field.with_names([*field.names, variables[2]]), []
    for g, _ in factors(functions, functions.terms(f, variables[:2])):
        terms = field.terms(functions.flat(g, variables[:2]), variables)
        keys = sorted({e[:2] for e in terms})
        rows = [field.line({e[2]: c for e, c in terms.items() if e[:2] == key}) for key in keys]
        terms = {(*keys[n], i): c for (n, i), c in primitive_part(rows).items()}
        found.append(field.flat(terms, variables))
    return found


class Surface:
    r"""
    An irreducible equation over ``field``, from a flat polynomial in ``COORDINATES``.

    EXAMPLES::

        sage: from sage_aode.algebra.fields import Field
        sage: from sage_aode.engines.surfaces import COORDINATES, Surface
        sage: p, y, x, _ = Field(QQ).ring(*COORDINATES).gens()
        sage: clairaut = Surface(Field(QQ), p^2 + x*p - y)
        sage: clairaut.along(p), clairaut.is_invariant(4*y + x^2), clairaut.is_invariant(y - x)
        (0, True, False)
    """

    def __init__(self, field: Field, f: Polynomial) -> None:
        self.field, self.ring = field, field.ring(*COORDINATES)
        self.f = convert(f, self.ring)
        self.p, self.y, self.x = self.ring.gens()[:3]
        self.separant = self.f.derivative(self.p)
        self.sheets = int(self.f.degree(self.p))

    @cached_property
    def terms(self) -> Terms:
        """The coefficients, by the exponents of `p`, `y` and `x`."""
        return self.field.terms(self.f, COORDINATES)

    def _total(self, g: Polynomial) -> Polynomial:
        return g.derivative(self.x) + self.p * g.derivative(self.y)

    def along(self, g: Polynomial) -> Polynomial:
        """Return `Dg`, times the separant."""
        checkpoint()
        return self.separant * self._total(g) - self._total(self.f) * g.derivative(self.p)

    def across(self, g: Polynomial) -> Polynomial:
        r"""Return `\delta g`, times the separant."""
        checkpoint()
        f, p, y = self.f, self.p, self.y
        return self.separant * g.derivative(y) - f.derivative(y) * g.derivative(p)

    def variation(self, m: int) -> Polynomial:
        """Return `f_m`, times the power `2m - 1` of the separant."""
        g, s = -self.f.derivative(self.y), self.separant
        for k in range(1, m):
            g = self.across(g) * s - (2 * k - 1) * g * self.across(s)
        return g

    def _divides(self, f: Polynomial, g: Polynomial, v: Polynomial) -> bool:
        """Tell whether ``f``, whose factors all involve its largest variable ``v``, divides g."""
        checkpoint()
        if self.field.modulus is None:
            return bool(g // f * f == g)
        return not self.field.terms(pseudo_remainder(g, f, v)[0], COORDINATES)

    def vanishes(self, g: Polynomial) -> bool:
        """Tell whether a polynomial is zero on the surface."""
        return self._divides(self.f, g, self.p)

    def is_invariant(self, curve: Polynomial) -> bool:
        """Tell whether the branches of a square-free curve without vertical lines are solutions."""
        g = convert(curve, self.ring)
        slope = -g.derivative(self.x), g.derivative(self.y)
        return self._divides(g, substitute_fraction(self.f, self.p, *slope), self.y)

    def _sheets_modulo_a_prime(self) -> int:
        """Return a lower bound, almost always exact, for the sheets of an absolute component."""
        for reduction, image in reductions(self.field, self.terms, SMALL):
            checkpoint()
            f = flat_ring(reduction.residues, COORDINATES)(image)
            for _ in range(_POINTS):
                y, x = reduction.random_residue(), reduction.random_residue()
                for p in simple_roots(reduction.line(f(reduction.line.gen(), y, x))):
                    through = next(g for g, _ in f.factor(proof=False) if not g(p, y, x))
                    return int(through.degree(f.parent().gen()))
        raise AssertionError("there are infinitely many primes")

    def component(self) -> Surface:
        """Return an absolutely irreducible factor over its own field; the others are conjugate.

        That field is the one of a general plane section.
        """
        if self.sheets == 1 or self._sheets_modulo_a_prime() == self.sheets:
            return self
        for k in count(1):
            section = self.field.terms(substitute(self.f, {Y: k * self.x + k * k}), (P, X))
            if section and degrees(section)[0] == self.sheets:
                (curve, e), *others = factors(self.field, section)
                if e == 1 and not others and (found := self._factor_over(curve)):
                    return found
        raise AssertionError("almost every section has the components of the surface")

    def _factor_over(self, section: Terms) -> Surface | None:
        extension, piece = absolute_factor(self.field, section)
        if extension.field is self.field:
            return self
        f = space_factors(extension.field, extension.flat(self.f, COORDINATES), COORDINATES)[0]
        found = Surface(extension.field, f)
        return found if found.sheets == degrees(piece)[0] else None
