r"""
A short form of the function of a first integral, on the equation as it was given.

A rational integral is defined up to a Moebius map. The members of its pencil that have a repeated
factor, and the one of least degree, usually give the shortest quotient.
"""

from __future__ import annotations

from collections.abc import Iterator

from sage_aode.algebra.polynomials import (
    Polynomial,
    convert,
    factorization,
    gcd_all,
    irreducible_factors,
    names_in,
    primitive,
    substitute_fraction,
    terms_of,
)
from sage_aode.algebra.printing import PLAIN
from sage_aode.algebra.resultants.subresultants import pseudo_remainder, regular_subresultants
from sage_aode.engines.integrals.kinds import RATIONAL, Integral, is_integral
from sage_aode.engines.surfaces import COORDINATES, Surface


def _without_constants(f: Polynomial) -> Polynomial:
    """Divide by the factors that are free of the coordinates."""
    groups: dict[tuple[int, ...], dict[tuple[int, ...], Polynomial]] = {}
    for e, c in terms_of(f).items():
        groups.setdefault(e[:3], {})[(0, 0, 0, *e[3:])] = c
    return primitive(f // gcd_all(map(f.parent(), groups.values())))


def _repeated_members(surface: Surface, a: Polynomial, b: Polynomial) -> Iterator[Polynomial]:
    """Yield members of a pencil of plane curves that have a repeated factor."""
    critical = gcd_all(a.derivative(v) * b - a * b.derivative(v) for v in (surface.y, surface.x))
    for g in irreducible_factors(critical):
        for v in [v for v in (surface.y, surface.x) if g.degree(v) > 0][:1]:
            (r, m), (s, n) = pseudo_remainder(a, g, v), pseudo_remainder(b, g, v)
            common = (r * n).gcd(s * m)
            r, s = r * n // common, s * m // common
            if not (names_in(r) | names_in(s)).intersection(COORDINATES):
                yield s * a - r * b


def _length(f: Polynomial) -> tuple[int, str]:
    return min((len(t), t) for t in (PLAIN.polynomial(f), PLAIN.factored(factorization(f))))


def shortened(surface: Surface, found: Integral) -> Integral:
    r"""
    Return an integral of the same kind with a short function.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("2*(x + 1)*y' = 3*(y - 1)").first_integral()
        Rational first integral (unknown y of x)
        H = (y - 1)^2/(x + 1)^3
    """
    common = found.top.gcd(found.bottom)
    sides = [found.top // common, found.bottom // common]
    if found.kind.order:
        return Integral(found.kind, *sides)
    sides = [*map(_without_constants, sides)]
    if found.kind == RATIONAL:
        if surface.sheets == 1 and surface.field.modulus is None:
            sides += map(_without_constants, _repeated_members(surface, *sides))
            sides = sorted(set(sides), key=_length)[:2]
        sides.sort(key=lambda f: (f.degrees()[:3], _length(f)), reverse=True)
    return Integral(found.kind, *sides)


def descended(surface: Surface, component: Surface, found: Integral) -> Integral:
    """Return an integral of an absolute factor as one of the whole equation.

    On the surface, the generator of the factor's field is a rational function of `x`, `y` and `p`.
    """
    if (relation := component.field.relation()) is None:
        return found
    ring, f = surface.ring, convert(component.f, surface.ring)
    alpha = ring(component.field.generator)
    if f.degree(alpha) > 1:
        chain = regular_subresultants(convert(relation, ring), f, alpha)
        f = next(g for g in chain if g.degree(alpha) == 1)
    value = -f.coefficient({alpha: 0}), f.coefficient({alpha: 1})
    value = tuple(g // value[0].gcd(value[1]) for g in value)
    sides = [convert(g, ring) for g in (found.top, found.bottom)]
    degree = max(g.degree(alpha) for g in sides)
    moved = (
        substitute_fraction(g, alpha, *value) * value[1] ** (degree - g.degree(alpha))
        for g in sides
    )
    (top, m), (bottom, n) = (pseudo_remainder(g, surface.f, surface.p) for g in moved)
    whole = shortened(surface, Integral(found.kind, top * n, bottom * m))
    if not is_integral(surface, whole):
        raise AssertionError("the integral of a factor does not extend to its conjugates")
    return whole
