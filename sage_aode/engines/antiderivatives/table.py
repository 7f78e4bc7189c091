r"""
The table of integrals that need a new function, for what Hermite's reduction leaves of `H r`.

A row takes the hyperexponential `H`, that rest and the variable. It returns a decomposition, which
may be of a part only, or ``None`` if it does not apply. So a new row is one function in ``TABLE``.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Optional

from sage_aode.engines.antiderivatives.hermite import Decomposition, poles_of
from sage_aode.engines.antiderivatives.hyperexponential import kernel_of
from sage_aode.engines.antiderivatives.logarithmic_part import looks_negative
from sage_aode.formulas.calculus import derivative
from sage_aode.formulas.division import leading, modulo, polynomial_part
from sage_aode.formulas.elements import Function

Row = Callable[[Function, Function, Function], Optional[Decomposition]]


def has_exponential(h: Function) -> bool:
    """Tell whether a hyperexponential function is more than a product of radicals."""
    return any(g.kind == "exp" for g in h.generators)


def _has_degree(f: Function, v: Function, degree: int) -> bool:
    return f.is_polynomial_in(v) and f.degree(v) == degree


def _error_function(h: Function, f: Function, v: Function) -> Decomposition | None:
    r"""Integrate `\exp(a v^2/2 + b v)` to a multiple of ``erf``, or of ``erfi`` if `a > 0`."""
    if not _has_degree(kernel := kernel_of(f, v), v, 1):
        return None
    tower, (b, a) = v.tower, kernel.coefficients(v)
    name, square = ("erfi", a / 2) if looks_negative(-a) else ("erf", -a / 2)
    erf = tower.function(name, tower.sqrt(square) * (v + b / a))
    return Decomposition(erf * f / derivative(erf, v), tower.zero())


def _exponential_integral(h: Function, f: Function, v: Function) -> Decomposition | None:
    r"""Integrate each term `\exp(a v)/(v - p)` to a multiple of `\operatorname{Ei}(a (v - p))`."""
    if (a := kernel_of(h, v)).over(v) or not a:
        return None
    integral = v.tower.zero()
    for p, order in poles_of(f / h, v):
        if order == 1 and p.degree(v) == 1:
            term = h * modulo(f / h * p, p, v) / p
            ei = v.tower.function("Ei", a * p / leading(p, v))
            if not (ratio := term / derivative(ei, v)).over(v):
                integral, f = integral + ratio * ei, f - term
    return Decomposition(integral, f)


def _inverse_sine(h: Function, f: Function, v: Function) -> Decomposition | None:
    r"""Integrate a term `1/\sqrt{a v^2 + b v + c}` to an arcsine, or else to a logarithm."""
    if has_exponential(h) or not (h**2).is_rational_in(v):
        return None
    tower, term = v.tower, polynomial_part(f * h, v) / h
    if not term or not _has_degree(term**-2, v, 2):
        return None
    w = ~term  # the radical, without a constant factor if it is a generator
    radicals = [tower.of(g) for g in term.over(v) if g.degree]
    if radicals and not (term * radicals[-1]).over(v):
        w = radicals[-1]
    c, b, a = (w * w).coefficients(v)
    centred = v + b / (2 * a)
    if looks_negative(a):
        angle = tower.function("asin", centred * tower.sqrt(-a) / tower.sqrt(c - b * b / (4 * a)))
    else:
        angle = tower.log(centred * tower.sqrt(a) + w, exact=False)
    ratio = term / derivative(angle, v)
    return None if ratio.over(v) else Decomposition(angle * ratio, f - term)


TABLE: tuple[Row, ...] = _error_function, _exponential_integral, _inverse_sine


def look_up(h: Function, f: Function, v: Function) -> Decomposition:
    r"""
    Apply the rows in turn to a rational multiple ``f`` of ``h``, each to the rest of the last.

    EXAMPLES::

        sage: from sage_aode.engines.antiderivatives.table import look_up
        sage: from sage_aode.formulas.display import Display
        sage: from sage_aode.formulas.elementary import Elementary
        sage: T = Elementary(QQ); x = T.variable("x"); h = T.exp(-x^2)
        sage: Display(T)(look_up(h, 2*h, x).integral)
        sqrt(pi)*erf(x)
    """
    integral = v.tower.zero()
    for row in TABLE:
        if f and (found := row(h, f, v)) is not None:
            integral, f = integral + found.integral, found.rest
    return Decomposition(integral, f)
