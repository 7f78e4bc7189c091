r"""
The curves on which formulas are not analytic, brought from a sheet to the plane of `x` and `y`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from sage_aode.engines.equations import Equation, jet
from sage_aode.formulas.calculus import defined, derivative, substituted
from sage_aode.formulas.division import divided, eliminated, norm
from sage_aode.formulas.elements import Function
from sage_aode.solvers.closed.isolation import every_value
from sage_aode.solvers.closed.sheets import Sheet, is_polynomial


def singular_factors(functions: Iterable[Function]) -> list[Function]:
    """Return polynomials outside whose zeros some elements are analytic."""
    found, pending, seen = list[Function](), list(functions), set()
    while pending:
        f = pending.pop()
        found += (g for g, _ in f.denominator().factors)
        for g in (g for g in f.generators if g.arguments and g.kind != "rootsum" and g not in seen):
            seen.add(g)
            u, definite = g.arguments[0], g.kind == "integral" and len(g.arguments) == 4
            branching = {"log": u, "root": u, "atan": 1 + u * u}.get(g.kind)
            branching = 1 - u * u if g.kind in ("asin", "acos") else branching
            found += (h for h, _ in branching.factors) if branching else ()
            pending += g.arguments[2:] if definite else g.arguments
    return [f for f in dict.fromkeys(found) if not f.is_exponential()]


def curves_of(sheet: Sheet, f: Function) -> Iterator[Function]:
    """Yield curves in `x` and `y` that hold the solutions on which a function vanishes."""
    equation = sheet.equation
    f = norm(f, [g for g in f.algebraic() if g.variables and g not in equation.f.reach])
    for g in (g for g, _ in f.factors if g.variables):
        if sheet.is_plane():
            yield g
        elif (
            sheet.u == equation.x
            and g.variables == sheet.v.variables
            and (places := every_value(g, sheet.v))
        ):
            heights = (defined(sheet.point()[1], {sheet.v: place}) for place in places)
            yield from (equation.y - height for height in heights if height is not None)
        elif _may_be_invariant(sheet, g):
            yield from without_slope(equation, substituted(g, sheet.back))


def _may_be_invariant(sheet: Sheet, g: Function) -> bool:
    a, b = sheet.form().values()
    slope = (derivative(g, sheet.u) * b - derivative(g, sheet.v) * a) * (a / b).denominator() / b
    t = sheet.v if g.over(sheet.v) else sheet.u
    plain = is_polynomial(slope) and is_polynomial(g) and not slope.denominator().variables
    poles = (f for value in sheet.point() for f, _ in value.denominator().factors)
    return not plain or g in poles or not divided(slope, g, t)[1]


def without_slope(equation: Equation, f: Function) -> Iterator[Function]:
    """Yield curves on which both the equation and a function of `x`, `y` and `y'` can vanish."""
    p = jet(equation.y)
    for g in (g for g, e in f.factors if e > 0):
        if not g.over(p):
            yield g
        elif g.is_rational_in(p) and equation.f.is_rational_in(p):
            yield from (h for h, _ in eliminated(equation.f, g, p).factors)
        elif (slopes := every_value(g, p)) is not None:
            yield from filter(None, (defined(equation.f, {p: slope}) for slope in slopes))
        else:
            yield g
