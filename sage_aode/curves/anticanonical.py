r"""
The conic of a curve of genus zero.

The vector fields `f \, d/dy` without poles form the Riemann-Roch space of an anticanonical
divisor. In genus zero it has dimension three, and it maps the curve isomorphically onto a conic
over the same field. Such an `f` is integral over `k[y]`, so it is `G/F_p` with `\deg_p G <
\deg_p F`; its growth at infinity gives `\deg_y G \le \deg_y F + 2`. What remains are linear
conditions on `G` at the places over the critical values of `y`.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ

from sage_aode.algebra.convex.newton_polygon import NewtonPolygon
from sage_aode.algebra.factoring.bivariate import VARIABLES, degrees
from sage_aode.algebra.fields import Field
from sage_aode.algebra.linear import echelon, kernel
from sage_aode.algebra.polynomials import Element, Polynomial, Terms, Univariate, partial
from sage_aode.algebra.resultants.subresultants import pseudo_division
from sage_aode.curves.genus import critical_values, double_point, ramification_index
from sage_aode.curves.places import Place, places_over, precisions, valuation


def _conditions(
    place: Place, curve: Terms, monomials: Sequence[tuple[int, int]]
) -> list[list[Element]]:
    """Return linear forms over the base field that vanish if the vector field has no pole."""
    least = (
        ramification_index(place) - 1 + valuation(place.evaluator(partial(curve, 0), ["p", "y"]))
    )
    n, m = degrees(dict.fromkeys(monomials))
    for precision in precisions():
        p, y = (place.expansion(precision)[name] for name in "py")
        p_powers, y_powers = (
            [f**k if k else place.ring.one() for k in range(d + 1)] for f, d in ((p, n), (y, m))
        )
        values = [p_powers[i] * y_powers[j] for i, j in monomials]
        if all(f.prec() >= least for f in values):
            break
    forms = []
    for k in range(min(f.valuation() for f in values if f), least):
        forms += place.extension.forms([f[k] for f in values])
    return forms


def _conditions_over(
    field: Field,
    curve: Terms,
    monomials: Sequence[tuple[int, int]],
    critical: Univariate | None,
    multiplicity: int,
) -> list[list[Element]]:
    """Return the conditions over a critical value; a node or a plain tangent needs no expansion."""
    found = double_point(field, curve, critical) if multiplicity in (1, 2) else None
    if found is None:
        places = places_over(field, curve, critical)
        return [form for place in places for form in _conditions(place, curve, monomials)]
    (extension, p), y = found, found[0].root
    forms = extension.forms([p**i * y**j for i, j in monomials])
    if multiplicity == 1:
        forms += extension.forms([i * p ** max(i - 1, 0) * y**j for i, j in monomials])
    return forms


def _monomials_by_weight(field: Field, curve: Terms) -> list[tuple[int, int]] | None:
    """Return the monomials allowed at infinity, if that is all there is to say about it.

    It is if all roots grow as the same power of `y`, with distinct leading terms.
    """
    sides = NewtonPolygon((i, -j) for i, j in curve).sides
    if len(sides) > 1:
        return None
    slope, n, bottom = sides[0].slope, sides[0].right.degree, -sides[0].left.valuation
    edge = field.line({i: c for (i, j), c in curve.items() if i * slope + j == bottom})
    if edge.gcd(edge.derivative()).degree() > 0:
        return None
    weight = bottom - slope + 1 + ~QQ(slope.denominator())
    return [(i, j) for i in range(n) for j in range((weight - i * slope).floor() + 1)]


def regular_vector_fields(field: Field, curve: Terms) -> list[Terms]:
    """Return the numerators `G` of a basis of the vector fields without poles."""
    n, m = degrees(curve)
    monomials = _monomials_by_weight(field, curve)
    fibres: list[tuple[Univariate | None, int]] = [*field.factors(critical_values(field, curve))]
    if monomials is None:
        monomials = [(i, j) for i in range(n) for j in range(m + 3)]
        fibres.append((None, 0))
    forms = [form for pair in fibres for form in _conditions_over(field, curve, monomials, *pair)]
    size = field.degree
    vectors = [
        [field.from_coordinates(v[k * size : (k + 1) * size]) for k in range(len(monomials))]
        for v in kernel(field.base, forms, len(monomials) * size)
    ]
    if field.parent is QQ:  # a reduced basis keeps the conic's discriminant easy to factor
        saturated = matrix(QQ, vectors).transpose().__pari__().matrixqz(-2)
        columns = saturated * saturated.qflll()
        return [{e: QQ(c) for e, c in zip(monomials, column) if c} for column in columns]
    basis = echelon(field.parent, vectors, len(monomials)).values()
    return [{monomials[k]: c for k, c in row.items()} for row in basis]


def quadratic_relation(field: Field, curve: Terms, forms: Sequence[Polynomial]) -> Any:
    """Return the symmetric matrix of the relation between three flat polynomials on the curve."""
    flat = field.flat(curve, VARIABLES)
    p, pairs = flat.parent().gen(), [(i, j) for i in range(3) for j in range(i + 1)]
    top = p ** (2 * flat.degree(p))  # so that all products get the same power of the initial
    offset = pseudo_division(top, flat, p)[1]
    products = [
        field.terms(pseudo_division(top + forms[i] * forms[j], flat, p)[1] - offset, VARIABLES)
        for i, j in pairs
    ]
    rows = [[f.get(e, 0) for f in products] for e in sorted(set().union(*products))]
    (relation,) = kernel(field.parent, rows, len(pairs))
    result = matrix(field.parent, 3, 3)
    for (i, j), c in zip(pairs, relation):
        result[i, j] += c
        result[j, i] += c
    return result
