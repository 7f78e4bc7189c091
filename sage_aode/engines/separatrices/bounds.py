r"""
Bounds on the rational solutions of a first-order equation.

Both classes are those of T. N. Vo, G. Grasegger and F. Winkler, *Computation of all rational
solutions of first-order algebraic ODEs*.

*Fixed poles.* Let one term `a(x)\,y^j y'^k` outgrow all others at a pole of any given order. Then
a pole is a root of such an `a`, and its order is an exponent of the Newton polygon there.

*Degree one in* `y'`. Write `y = a/b` in lowest terms, and the equation as
`Q(a, b)\,(a'b - ab') = P(a, b)`, with coprime forms of degrees `q` and `q + 2`. Here `q > 0` unless
it is a Riccati equation. So `Q(a, b)` divides `P(a, b)`, and with it their resultant. Give `Q` and
`P` the degrees `\mu` and `\nu \ge \mu - 2` in `x`; then the same holds at infinity. For a
solution of degree `d` that means `qd + \mu \le (q + 2)\mu + q\nu`.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import prod

from sage_aode.algebra.polynomials import Terms, Univariate, coefficients, leading_coefficient
from sage_aode.algebra.resultants.subresultants import resultant
from sage_aode.engines.separatrices.constants import Polynomials
from sage_aode.engines.separatrices.starts import Start
from sage_aode.engines.surfaces import PLANE, Surface


@dataclass(frozen=True)
class Bound:
    """The degree of all rational solutions, and functions that are polynomials on them."""

    degree: int
    functions: Polynomials


def _pole_order(surface: Surface, fibre: Univariate | None) -> int:
    exponents = Start.over(surface, fibre).exponents()
    return max([0, *(int(-mu) for mu in exponents if mu.denominator() == 1)])


def fixed_poles(surface: Surface) -> Bound | None:
    r"""
    Return a bound, if the poles of solutions are confined by a dominant term.

    EXAMPLES::

        sage: from sage_aode.algebra.fields import Field
        sage: from sage_aode.engines.separatrices.bounds import fixed_poles
        sage: from sage_aode.engines.surfaces import COORDINATES, Surface
        sage: p, y, x, _ = Field(QQ).ring(*COORDINATES).gens()
        sage: fixed_poles(Surface(Field(QQ), p - x^3*y^3 - 1)).degree
        2
        sage: fixed_poles(Surface(Field(QQ), p - y^2)) is None
        True
    """
    field, product = surface.field, surface.field.line.one()
    for order in range(1, surface.sheets + 2):  # from the last one on, the term stays the same
        growth = {(k, j): order * (k + j) + k for k, j, _ in surface.terms}
        top, *others = (e for e in growth if growth[e] == max(growth.values()))
        if others:
            return None
        product = product.lcm(
            field.line({e[2]: c for e, c in surface.terms.items() if e[:2] == top})
        )
    poles = (f ** _pole_order(surface, f) for f, _ in field.factors(product))
    bottom = prod(poles, start=field.line.one())
    cleared: Terms = {(1, int(i)): c for i, c in bottom.dict().items()}
    functions = Polynomials([cleared], {(0, 0): field.parent.one()})
    return Bound(int(bottom.degree()) + _pole_order(surface, None), functions)


def degree_of_tangency(surface: Surface) -> int:
    """Return `q` for an equation of degree one in `y'`."""
    return max(0, *(j + 2 * k - 2 for k, j, _ in surface.terms))


def quasi_linear(surface: Surface) -> Bound:
    """Return a bound for an equation of degree one in `y'` that is no Riccati equation."""
    y, x, q = surface.y, surface.x, degree_of_tangency(surface)
    p, bottom = coefficients(surface.f, surface.p)
    mu = bottom.degree(x)
    common = resultant(p, bottom, y) if p.degree(y) > 0 else p ** bottom.degree(y)
    common *= bottom ** max(p.degree(y) - 1, 0) if bottom.degree(y) == 0 else 1
    common *= leading_coefficient(p, y) ** (q - bottom.degree(y))
    common *= leading_coefficient(bottom, y) ** (q + 2 - p.degree(y))
    *tops, below = (surface.field.terms(f, PLANE) for f in (common, common * y, bottom))
    return Bound(int(max(p.degree(x), mu - 2) + mu * (q + 1) // q), Polynomials(tops, below))
