r"""
The values of the parameters at which a plane curve changes its shape.

View the curve as a cover of the line of its second variable. While the branch points, the zeros and
the poles of the first variable stay distinct and finite, the covers are topologically the same. So
are then the components, their genera, and the orders of both variables at corresponding places.
"""

from __future__ import annotations

from sage_aode.algebra.factoring.bivariate import VARIABLES, degrees, rows_of
from sage_aode.algebra.fields import Field
from sage_aode.algebra.linear import kernel
from sage_aode.algebra.polynomials import (
    Element,
    Polynomial,
    Terms,
    convert,
    gcd_all,
    irreducible_factors,
    leading_coefficient,
)
from sage_aode.algebra.resultants.subresultants import resultant


def degenerations(field: Field, curves: list[Terms]) -> list[Polynomial]:
    r"""
    Return polynomials in the transcendentals, off whose zeros square-free covers keep their shape.

    EXAMPLES::

        sage: from sage_aode.algebra.fields import Field
        sage: from sage_aode.curves.degenerations import degenerations
        sage: k = Field(QQ, ("a",))
        sage: degenerations(k, [{(2, 0): k.parent(1), (0, 3): k.parent(-1), (0, 2): k.gen("a")}])
        [a]
    """
    ring = field.ring(*VARIABLES)
    (w, t), special, found = ring.gens()[:2], list[Polynomial](), list[Polynomial]()
    for curve in curves:
        f, bottom = field.fraction(curve, VARIABLES)
        rows = [g for k in range(f.degree(w) + 1) if (g := f.coefficient({w: k}))]
        special += [rows[0], rows[-1]]
        if f.degree(w) > 1:
            special.append(resultant(f, f.derivative(w), w))
        found += [bottom]
    factors = [*dict.fromkeys(g for f in special for g in irreducible_factors(field.norm(f)))]
    found += [leading_coefficient(g, t) for g in factors]
    moving = [g for g in factors if g.degree(t)]
    for i, g in enumerate(moving):
        found += (resultant(g, h, t) for h in moving[:i])
        if g.degree(t) > 1:
            found.append(resultant(g, g.derivative(t), t))
    return [*dict.fromkeys(convert(g, field.ring()) for f in found for g in irreducible_factors(f))]


def exactness(field: Field, curve: Terms) -> Polynomial | None:
    r"""
    Return a polynomial that vanishes wherever `dt/w` becomes exact on a curve; ``None`` if it is.

    The curve must keep its shape. An integral has its poles over infinity and the roots of
    `F(0, t)`, so it is `A(w, t)/(F(0, t) F_w)` with bounded degrees. The equations for `A` are
    linear, and each combination of them in which `A` cancels leaves a condition.
    """
    (n, m), ring = degrees(curve), field.ring(*VARIABLES)
    (w, t), f = ring.gens()[:2], field.flat(curve, VARIABLES)
    slope, lead, rest = f.derivative(w), f.coefficient({w: n}), f.coefficient({w: 0})

    def derivative(g: Polynomial) -> Polynomial:
        return w * (slope * g.derivative(t) - f.derivative(t) * g.derivative(w))

    bottom = rest * slope
    rows = [(k, row) for k, row in enumerate(rows_of(curve, field.line)) if k and row]
    least = min((rest.degree(t) - row.degree()) // k for k, row in rows)  # power of w at infinity
    size = rest.degree(t) + m + max(0, 1 - least) + 1
    monomials = [w**i * t**j for i in range(n) for j in range(size)]
    columns = [derivative(g) * bottom - g * derivative(bottom) for g in monomials]
    columns.append(bottom**2 * slope)
    for k in range(max(g.degree(w) for g in columns), n - 1, -1):
        columns = [lead * g - g.coefficient({w: k}) * w ** (k - n) * f for g in columns]
    *images, right = (field.terms(g, VARIABLES) for g in columns)
    keys, zero = sorted({e for terms in (*images, right) for e in terms}), field.parent.zero()
    conditions: list[Element] = []
    for vector in kernel(field.parent, [[g.get(e, zero) for e in keys] for g in images], len(keys)):
        bottom = field.fraction({(i,): c for i, c in enumerate(vector) if c}, ["J__"])[1]
        value = sum(a * right.get(e, zero) for a, e in zip(vector, keys)) * field.element(bottom)
        conditions += [field.norm(field.split(value)[0])] if value else []
    return (
        None if not conditions else conditions[0] if len(field.names) > 1 else gcd_all(conditions)
    )
