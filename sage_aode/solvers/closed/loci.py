r"""
The curves on which formulas are not analytic.

They are the zeros of denominators, and the places where a function is at a branch point. If the
formulas are in the coordinates `u, v` of a sheet, or have `y'`, their curves are projected to the
plane of `x` and `y`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from sage_aode.engines.equations import Equation, jet
from sage_aode.engines.generators import moving
from sage_aode.formulas.calculus import derivative, substituted, value_or_none
from sage_aode.formulas.division import norm, quo_rem, resultant
from sage_aode.formulas.elements import Function, Generator
from sage_aode.solvers.closed.isolation import every_value
from sage_aode.solvers.closed.sheets import Sheet, is_polynomial


def _singular_loci(g: Generator) -> list[Function]:
    """Return elements whose factors vanish at the branch points and the poles of a function."""
    record, u = g.record, g.arguments[0]
    if record is None:
        return [u] if g.kind == "root" else []
    branch_points, poles = (
        [u.tower.by_rule(record, text, g.arguments) for text in texts]
        for texts in (record.branch_points, record.poles)
    )
    return [*branch_points, *(f.numerator() for f in poles)]


def singular_factors(functions: Iterable[Function]) -> list[Function]:
    r"""
    Return polynomials outside whose zeros some elements are analytic.

    EXAMPLES::

        sage: from sage_aode.formulas.elementary import Elementary
        sage: from sage_aode.solvers.closed.loci import singular_factors
        sage: T = Elementary(QQ); x, y = map(T.variable, "xy")
        sage: singular_factors([T.log(x + y)/(y*T.exp(x))]) == [y, x + y]
        True
    """
    found, pending, seen = list[Function](), list(functions), set[Generator]()
    while pending:
        f = pending.pop()
        found += (h for h, _ in f.denominator().factors)
        for g in f.generators:
            if not g.arguments or g.kind == "rootsum" or g in seen:
                continue
            seen.add(g)
            found += (h for locus in _singular_loci(g) if locus for h, _ in locus.factors)
            pending += g.arguments[2:] if g.is_definite_integral() else g.arguments
    return [f for f in dict.fromkeys(found) if not f.is_exponential()]


def _may_be_invariant(sheet: Sheet, g: Function) -> bool:
    r"""Tell whether `g = 0` may solve the form `a\,du + b\,dv`: then `g` divides its own rate."""
    a, b = sheet.form().values()
    rate = (derivative(g, sheet.u) * b - derivative(g, sheet.v) * a) * (a / b).denominator() / b
    if not (is_polynomial(rate) and is_polynomial(g)) or rate.denominator().variables:
        return True
    if any(g in dict(value.denominator().factors) for value in sheet.point()):
        return True
    _, remainder = quo_rem(rate, g, sheet.v if g.over(sheet.v) else sheet.u)
    return not remainder


def curves_of(sheet: Sheet, f: Function) -> Iterator[Function]:
    """Yield curves in `x` and `y` that hold the solutions on which a function vanishes."""
    equation = sheet.equation
    f = norm(f, [g for g in moving(f.algebraic()) if g not in equation.f.reach])
    for g in (g for g, _ in f.factors if g.variables):
        fixes_v = sheet.u == equation.x and g.variables == sheet.v.variables
        if sheet.is_plane():
            yield g
        elif fixes_v and (places := every_value(g, sheet.v)):
            heights = (value_or_none(sheet.point()[1], {sheet.v: place}) for place in places)
            yield from (equation.y - height for height in heights if height is not None)
        elif _may_be_invariant(sheet, g):
            yield from without_slope(equation, substituted(g, sheet.back))


def without_slope(equation: Equation, f: Function) -> Iterator[Function]:
    """Yield curves on which both the equation and a function of `x`, `y` and `y'` can vanish."""
    p = jet(equation.y)
    for g in (g for g, e in f.factors if e > 0):
        if not g.over(p):
            yield g
        elif g.is_rational_in(p) and equation.f.is_rational_in(p):
            yield from (h for h, _ in resultant(equation.f, g, p).factors)
        elif (slopes := every_value(g, p)) is not None:
            yield from filter(None, (value_or_none(equation.f, {p: slope}) for slope in slopes))
        else:
            yield g
