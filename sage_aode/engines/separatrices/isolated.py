r"""
The finitely many solutions on curves of a given shape.

The value of `x` is infinity, or one at which a slope is always infinite. We prefer one without a
free coefficient, since then ranks modulo a prime decide everything.
"""

from __future__ import annotations

import logging
from collections.abc import Iterator
from dataclasses import dataclass

from sage.arith.misc import gcd

from sage_aode.algebra.factoring.bivariate import rows_of
from sage_aode.algebra.fields import Extension
from sage_aode.algebra.polynomials import Element, Terms, irreducible_factors, names_in
from sage_aode.control import report
from sage_aode.engines.separatrices.ansatz import Shape
from sage_aode.engines.separatrices.constants import (
    FREE,
    Polynomials,
    irregular_values,
    special_values,
    with_free_coefficient,
)
from sage_aode.engines.separatrices.fitting import fitted_curve
from sage_aode.engines.separatrices.starts import Start
from sage_aode.engines.surfaces import Surface

logger = logging.getLogger(__name__)

Curve = tuple[Extension, Terms]  # keyed by the exponents of y and x


@dataclass(frozen=True)
class _Free:
    """A scaled start whose next coefficient may be anything."""

    start: Start


def _settled(start: Start, shape: Shape, *, cut: bool = True) -> Iterator[Start | _Free]:
    """Yield linear starts and free coefficients that cover all branches of the shape.

    If they are ``cut``, solutions that agree up to the shape's precision count as one.
    """

    def fits(exponent: Element) -> bool:
        ramified = start.ramification * exponent.denominator() > shape.ramification
        return not ramified and bool(start.known or abs(exponent) <= shape.degree)

    def is_far(exponent: Element) -> bool:
        return cut and start.shift + exponent >= shape.precision

    if start.is_linear() and ((mu := start.resonance()) is None or not fits(mu) or is_far(mu)):
        yield start
        return
    exponents = [*filter(fits, start.exponents())]
    for mu in (mu for mu in exponents if not is_far(mu)):
        f, scaled = start.characteristic(mu), start.scaled(mu)
        if not f:
            yield _Free(scaled)
            continue
        for extension in start.field.roots(f >> f.valuation()):
            yield from _settled(scaled.beginning(extension), shape, cut=cut)
    if start.is_solved() or any(map(is_far, exponents)):
        yield start.truncated()


def _candidates(start: Start, shape: Shape, functions: Polynomials | None) -> Iterator[Extension]:
    """Yield the nonzero values of a free coefficient that need a look, up to conjugacy."""
    field, found = start.field, [irregular_values(start)]
    for generic in _settled(with_free_coefficient(start), shape, cut=False):
        assert isinstance(generic, Start), "an equation of first order has one constant"
        factors = (
            g for f in special_values(generic, shape, functions) for g in irreducible_factors(f)
        )
        found += (field.univariate(f, FREE) for f in factors if FREE in names_in(f))
    primes = dict.fromkeys(g for f in found for g, _ in field.factors(f))
    yield from (field.adjoin(g) for g in primes if g[0])


def _curves(
    surface: Surface, starts: list[Start | _Free], shape: Shape, functions: Polynomials | None
) -> Iterator[Curve]:
    for start in starts:
        if isinstance(start, _Free):
            report(logger, "invariant curves: solving for a free coefficient")
            for extension in _candidates(start.start, shape, functions):
                special = list(_settled(start.start.beginning(extension), shape))
                yield from _curves(surface, special, shape, functions)
        elif curve := fitted_curve(surface, start, shape):
            yield start.extension, curve


def isolated_curves(
    surface: Surface, shape: Shape, functions: Polynomials | None = None
) -> Iterator[Curve]:
    r"""
    Yield curves that hold all solutions of a shape, which must be finitely many.

    A curve may come twice, and need not be invariant.

    EXAMPLES::

        sage: from sage_aode.algebra.fields import Field
        sage: from sage_aode.engines.separatrices.isolated import Shape, isolated_curves
        sage: from sage_aode.engines.surfaces import COORDINATES, PLANE, Surface
        sage: p, y, x, _ = Field(QQ).ring(*COORDINATES).gens()
        sage: found = isolated_curves(Surface(Field(QQ), p + y^2 - x*y - 1), Shape(3, False))
        sage: [e.field.flat(curve, PLANE) for e, curve in found]
        [Y__ - X__]
    """
    field, starts = surface.field, list(_settled(Start.over(surface, None), shape))
    if any(isinstance(start, _Free) for start in starts):
        initial = {e[1:]: c for e, c in surface.terms.items() if e[0] == surface.sheets}
        for fibre, _ in field.factors(gcd(rows_of(initial, field.line))):
            other = list(_settled(Start.over(surface, fibre), shape))
            if not any(isinstance(start, _Free) for start in other):
                return _curves(surface, other, shape, None)
    return _curves(surface, starts, shape, functions)
