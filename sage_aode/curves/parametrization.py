r"""
Proper rational parametrizations of plane curves of genus zero, over any of our fields.

A curve that is linear in one coordinate is its own parametrization, one that is quadratic in a
coordinate is a conic after removing squares, and one with a point of multiplicity `d - 1` is cut
by the lines through that point. Any other goes to its anticanonical conic. The field grows only
if that conic has no point, in which case the curve has no parametrization over it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import comb
from typing import Any

from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ

from sage_aode.algebra.factoring.bivariate import (
    VARIABLES,
    degrees,
    fibre,
    regular_fibres,
    rows_of,
    swapped,
)
from sage_aode.algebra.fields import Extension, Field
from sage_aode.algebra.linear import kernel
from sage_aode.algebra.polynomials import Element, Polynomial, Terms
from sage_aode.algebra.resultants.subresultants import resultant
from sage_aode.curves.anticanonical import quadratic_relation, regular_vector_fields
from sage_aode.curves.conics import conic_point, rational_zero, zero_from_odd_degree
from sage_aode.curves.genus import critical_values
from sage_aode.curves.places import places_over, to_precision, valuation


@dataclass(frozen=True)
class Parametrization:
    """Rational functions over ``extension.field`` that trace the curve once."""

    extension: Extension
    p: Element
    y: Element

    def swapped(self) -> Parametrization:
        """Return the parametrization of the curve with its coordinates exchanged."""
        return Parametrization(self.extension, self.y, self.p)


def _linear(field: Field, curve: Terms) -> Parametrization:
    low, high = rows_of(curve, field.line)
    return Parametrization(
        field.trivial_extension(), -low / high, field.line.gen() / field.line.one()
    )


def _quadratic(field: Field, curve: Terms, variable: str | None) -> Parametrization:
    """Parametrize `A p^2 + B p + C` through `w^2 = D(y)`, where `B^2 - 4AC = D S^2`."""
    c, b, a = rows_of(curve, field.line)
    (d, square), extension = field.without_squares(b * b - 4 * a * c), field.trivial_extension()
    t = field.line.gen() / field.line.one()
    if d.degree() == 1:
        w = t * (field.sqrt(d[1]) or d[1])
        y = (w * w - d[0]) / d[1]
    else:
        centre = -d[1] / (2 * d[2])
        extension, (x0, y0, z0) = conic_point(field, d[2], d(centre), variable)
        lead, centre, line = extension.embed(d[2]), extension.embed(centre), extension.field.line
        t = line.gen() / line.one()
        if y0:  # lines of slope t through the point (u, w) = (x0, z0)/y0 of w^2 = lead*u^2 + ...
            step = 2 * (lead * x0 - t * z0) / (y0 * (t * t - lead))
            y, w = centre + x0 / y0 + step, z0 / y0 + t * step
        else:  # the point is at infinity, and w + u*z0/x0 = t
            rest = extension.embed(d(-d[1] / (2 * d[2]))) / t
            y, w = centre + (t - rest) * x0 / (2 * z0), (t + rest) / 2
    a, b, square = (extension.univariate(f)(y) for f in (a, b, square))
    return Parametrization(extension, (w * square - b) / (2 * a), y)


def _translated(field: Field, curve: Terms, p0: Element, y0: Element) -> Terms:
    result: Terms = {}
    for (i, j), c in curve.items():
        for k in range(i + 1):
            for m in range(j + 1):
                term = c * comb(i, k) * comb(j, m) * p0 ** (i - k) * y0 ** (j - m)
                result[k, m] = result.get((k, m), field.parent.zero()) + term
    return {e: c for e, c in result.items() if c}


def _through_singular_point(field: Field, curve: Terms) -> Parametrization | None:
    """Use the lines through an affine point of multiplicity `d - 1`, if there is one.

    All derivatives of order `d - 2` vanish there, and these are linear conditions on the
    monomials of degree up to two in its coordinates.
    """
    d = max(map(sum, curve))
    monomials = [(2, 0), (1, 1), (0, 2), (1, 0), (0, 1), (0, 0)]
    rows = [
        [
            curve.get((i + k, d - 2 - i + m), 0) * comb(i + k, k) * comb(d - 2 - i + m, m)
            for k, m in monomials
        ]
        for i in range(d - 1)
    ]
    solutions = kernel(field.parent, rows, 6)
    if len(solutions) == 1 and solutions[0][5]:
        candidates = [(solutions[0][3] / solutions[0][5], solutions[0][4] / solutions[0][5])]
    elif d == 3:  # too few conditions; a singular point lies over a multiple critical value
        fibres = [
            f for f, e in field.factors(critical_values(field, curve)) if e > 1 and f.degree() == 1
        ]
        lines = [
            (field.line([row(-f[0]) for row in rows_of(curve, field.line)]), -f[0]) for f in fibres
        ]
        candidates = [
            (-g[0], y0)
            for line, y0 in lines
            for g, e in field.factors(line)
            if e > 1 and g.degree() == 1
        ]
    else:
        candidates = []
    for p0, y0 in candidates:
        moved = _translated(field, curve, p0, y0)
        if min(map(sum, moved)) == d - 1:
            low, high = (
                field.line({i: c for (i, j), c in moved.items() if i + j == k}) for k in (d - 1, d)
            )
            step = -low / high
            return Parametrization(
                field.trivial_extension(), p0 + field.line.gen() * step, y0 + step
            )
    return None


def _isotropic_vector(
    field: Field, form: Any, variable: str | None
) -> tuple[Extension, list[Element]]:
    """Return a nonzero zero of a regular ternary quadratic form."""
    if field.parent is QQ and (zero := rational_zero(form)):
        return field.trivial_extension(), list(zero)
    basis = matrix.identity(field.parent, 3).rows()
    for i in range(3):
        v = basis[i]
        if not v * form * v:
            return field.trivial_extension(), list(v)
        for j in range(i + 1, 3):
            basis[j] = basis[j] - (basis[j] * form * v) / (v * form * v) * v
    a, b, c = (v * form * v for v in basis)
    extension, point = conic_point(field, -a / c, -b / c, variable)
    return extension, [
        sum(s * extension.embed(v[k]) for s, v in zip(point, basis)) for k in range(3)
    ]


def _coordinate(field: Field, curve: Terms, pencil: Sequence[Terms]) -> Element:
    """Return `y` as a function of the quotient of two forms, which is a parameter of the curve.

    If `y = A/B`, the values of the parameter over `y_0` are the roots of `A - y_0 B`. Two such
    polynomials give `y` up to a Moebius map, and a third one fixes that.
    """
    n, fibres = degrees(curve)[0], []
    rows = [rows_of(terms, field.line) for terms in pencil]
    for y0, f in regular_fibres(field, curve):
        top, bottom = (fibre(row, y0) for row in rows)
        member = {(i, 0): c for i, c in top.dict().items()}
        member |= {(i, 1): -c for i, c in bottom.dict().items()}
        flat = field.flat({(i, 0): c for i, c in f.dict().items()}, VARIABLES)
        other, w = field.fraction(member, VARIABLES)[0], flat.parent().gen()
        values = resultant(flat, other, w) if other.degree(w) > 0 else other**n
        if values := field.univariate(values, VARIABLES[1]):
            fibres.append((y0, values))
        if len(fibres) == 3:
            break
    (y0, f0), (y1, f1), (y2, f2) = fibres
    ((a, b, _),) = kernel(field.parent, [[f0[k], f1[k], f2[k]] for k in range(n + 1)], 3)
    a, b = a * (y2 - y0) * f0, b * (y2 - y1) * f1
    return (a * y1 + b * y0) / (a + b)


def _image_of_rational_place(
    field: Field, curve: Terms, forms: Sequence[Polynomial]
) -> list[Element] | None:
    """Return a point of the conic if a place of degree one lies where such places are common."""
    critical = [f for f, _ in field.factors(critical_values(field, curve)) if f.degree() == 1]
    for value in (None, field.line.gen(), *critical):
        for place in places_over(field, curve, value):
            if place.field.degree == field.degree:
                series = [place.evaluator(field.terms(g, VARIABLES), "py") for g in forms]
                least = min(map(valuation, series))
                return [to_precision(g, least + 1)[least] for g in series]
    return None


def _through_conic(field: Field, curve: Terms, variable: str | None) -> Parametrization:
    forms = [field.flat(g, VARIABLES) for g in regular_vector_fields(field, curve)]
    extension, point = field.trivial_extension(), _image_of_rational_place(field, curve, forms)
    if point is None:
        form = quadratic_relation(field, curve, forms)
        if degrees(curve)[0] % 2 and field.parent is not QQ:
            rows = [rows_of(field.terms(g, VARIABLES), field.line) for g in forms]
            y0, modulus = next(regular_fibres(field, curve))
            point = zero_from_odd_degree(form, [fibre(row, y0) for row in rows], modulus)
        else:
            extension, point = _isotropic_vector(field, form, variable)
    larger, curve = extension.field, extension.terms(curve)
    images = [extension.terms(field.terms(g, VARIABLES)) for g in forms]
    pencil = [
        {
            e: c
            for e in set().union(*images)
            if (c := sum(s * g.get(e, 0) for s, g in zip(line, images)))
        }
        for line in kernel(larger.parent, [point], 3)
    ]
    p = _coordinate(larger, swapped(curve), [*map(swapped, pencil)])
    return Parametrization(extension, p, _coordinate(larger, curve, pencil))


def shortcut(field: Field, curve: Terms, variable: str | None = None) -> Parametrization | None:
    """Return a parametrization if one is to be had without a Riemann-Roch space."""
    n, m = degrees(curve)
    if n == 1:
        return _linear(field, curve)
    if m == 1:
        return _linear(field, swapped(curve)).swapped()
    if n == 2:
        return _quadratic(field, curve, variable)
    if m == 2:
        return _quadratic(field, swapped(curve), variable).swapped()
    return _through_singular_point(field, curve)


def parametrize(field: Field, curve: Terms, variable: str | None = None) -> Parametrization:
    r"""
    Return a proper parametrization of an absolutely irreducible curve of genus zero.

    An extension of the field never depends on ``variable``.

    EXAMPLES::

        sage: from sage_aode.algebra.fields import Field
        sage: from sage_aode.curves.parametrization import parametrize
        sage: k = Field(QQ, ["x"]); x = k.gen("x")
        sage: found = parametrize(k, {(5, 0): k.parent(1), (0, 3): -x}, "x")
        sage: found.p^5 == x*found.y^3, found.extension.field.degree
        (True, 1)
    """
    found = shortcut(field, curve, variable)
    if found is not None:
        return found
    if degrees(curve)[0] > degrees(curve)[1]:
        return _through_conic(field, swapped(curve), variable).swapped()
    return _through_conic(field, curve, variable)
