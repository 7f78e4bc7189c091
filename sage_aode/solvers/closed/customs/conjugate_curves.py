r"""
A curve whose branches differ by an algebraic constant only.

The curve `P(x, y) = 0` may be `p((y - a)/b) = 0`, for functions `a` and `b` of `x` and a polynomial
`p` with constant coefficients. Then `y = a + b \alpha` for the roots `\alpha` of `p`. The mean of
the roots `y` gives `a`, and the quotient of two neighbouring coefficients about it gives `b`. The
same is tried for `1/y`.
"""

from __future__ import annotations

from sage_aode.engines.generators import moving
from sage_aode.formulas.calculus import replaced
from sage_aode.formulas.division import content, monic
from sage_aode.formulas.elements import Function

_DEGREES = range(3, 7)  # a lower one is solved by radicals


def _constant_term(f: Function) -> Function:
    """Return that of a polynomial; of a fraction, the ratio of the leading terms if they match."""
    generators = moving(f.generators)
    above, below = f.numerator().terms(generators), f.denominator().terms(generators)
    return above.get(max(below), f.tower.zero()) / below[max(below)]


def _affine_root(h: Function, y: Function) -> Function | None:
    r"""Return `a + b \alpha`, if the roots of a monic polynomial are such."""
    n = h.degree(y)
    mean = -h.coefficients(y)[-2] / n
    row = replaced(h, {y: y + mean}).coefficients(y)
    ratios = [low / high for low, high in zip(row, row[1:]) if low and high]
    if not ratios:
        return None
    b = ratios[0] / content(ratios[0])
    a = mean - b * _constant_term(mean / b)
    row = monic(replaced(h, {y: a + b * y}), y).coefficients(y)
    if len(row) != n + 1 or any(c.variables for c in row):
        return None
    return a + b * h.tower.root_of(row)


def by_constant_root(h: Function, y: Function) -> Function | None:
    r"""
    Return a formula with a constant root for the zeros of an irreducible element, if there is one.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y' = (y + x^2)^3 + y + x^2 - 2*x + 1").solve()[1]
        y = alpha - x^2
        where alpha^3 + alpha + 1 = 0
    """
    h = h.numerator()
    if not h.is_rational_in(y) or h.degree(y) not in _DEGREES or h.variables == y.variables:
        return None
    if (value := _affine_root(monic(h, y), y)) is not None:
        return value
    inverse = _affine_root(monic(replaced(h, {y: ~y}).numerator(), y), y)
    return None if inverse is None else ~inverse
