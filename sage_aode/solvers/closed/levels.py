r"""
From a first integral `H` on a sheet to the family `H = c`, solved for the unknown if that is cheap.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import lcm

from sage_aode.engines.equations import Equation, jet
from sage_aode.formulas.calculus import defined, substituted
from sage_aode.formulas.division import content, eliminated, in_lowest_terms
from sage_aode.formulas.elements import Function
from sage_aode.solvers.closed.constants import distinct, tidied
from sage_aode.solvers.closed.isolation import every_value, solved
from sage_aode.solvers.closed.loci import singular_factors
from sage_aode.solvers.closed.periods import merged
from sage_aode.solvers.closed.shapes import COMPARED, folded, presented, without_square
from sage_aode.solvers.closed.sheets import Sheet
from sage_aode.solvers.closed.work import Solution, Work, formula, integers_in

_PLAIN = ("symbol", "root", "exp", "log", "sin", "cos")  # whose zeros can be examined
_ELIMINATED = 60  # terms of an integral, up to which the derivative is eliminated from it


@dataclass(frozen=True)
class Family:
    """The formulas of a general solution.

    They have each finite level of ``integral``, except where one of ``missing`` vanishes.
    """

    solutions: list[Solution]
    integral: Function
    missing: Sequence[Function] = ()

    def is_explicit(self) -> bool:
        """Tell whether it is solved for the unknown."""
        return self.solutions[0].is_explicit()

    def cost(self) -> tuple[int, bool, int]:
        """Return the key by which the best of several forms is chosen."""
        first = self.solutions[0]
        integrals = sum(len(g.arguments) for g in first.difference().reach if g.kind == "integral")
        return (
            integrals,
            not self.is_explicit(),
            first.difference().bulk() * (3 if first.curve else 1),
        )


def _pencil(h: Function, c: Function, v: Function) -> Function:
    """Return the numerator of `H - c`."""
    top, bottom = in_lowest_terms(h, v)
    return (top - c * bottom).numerator()


def _conjugates(values: list[Function], equation: Equation) -> list[Function]:
    """Add the other sign of a square root or an inverse sine that the equation does not have."""
    if len(values) > 1 or equation.f.degree(jet(equation.y)) == 1:
        return values
    new = [g for g in sorted(values[0].reach - equation.f.reach) if g.variables]
    roots = [g for g in new if g.kind == "root" and g.degree == 2][:1]
    angles = [] if integers_in(values[0]) else [g for g in new if g.kind in ("asin", "acos")]
    signs = {t: -t for t in map(equation.x.tower.of, (*roots, *angles))}
    return [*dict.fromkeys(filter(None, [*values, defined(values[0], signs)]))] or values


def joined(work: Work, values: list[Function]) -> list[Function]:
    """Return conjugate formulas with their factors under one radical, if that is shorter."""
    tower, first = work.tower, values[0]
    mean = tower.total(values) / 2 if len(values) == 2 else 0 * first
    radicals = [g for g in (first - mean).algebraic() if g.kind == "root"]
    n = lcm(*(g.degree for g in radicals))
    if len(values) != 2 - n % 2 or n == 1 or first.weight() > COMPARED:
        return values
    if len((first - mean).terms(radicals)) > 1 or not (radicand := (first - mean) ** n).variables:
        return values
    if work.show.size(radicand) + 4 >= work.show.size(first - mean):
        return values
    with tower.aside():
        w = tower.whole_root(radicand, n)
    return [mean + w, mean - w][: len(values)]


def _explicit(
    work: Work, equation: Equation, values: list[Function], c: Function, h: Function
) -> Family:
    """Return the family with these formulas for the levels of ``h``, and a tidy constant."""
    poles = (f for f in singular_factors(values) if not f.variables and f.over(c))
    levels = [k for f in poles for k in solved(f, c) or () if defined(values[0], {c: k}) is None]
    moving = (g for g in h.generators if g.variables - equation.x.variables)
    invert = all(g.kind in _PLAIN for g in moving)
    values, inverted = tidied(work, _conjugates(values, equation), c, invert=invert)
    values = joined(work, merged(distinct(values, c)))
    solutions = [formula(equation.y, value, h) for value in values]
    return Family(solutions, h, [(h - k).numerator() for k in (*levels, *[0 * c] * inverted)])


def implicit(work: Work, equation: Equation, h: Function, c: Function) -> Family:
    """Return the family `H = c`."""
    h = presented(work, equation, h)
    has_slope = any(g.name == jet(equation.y).generator.name for g in h.reach)
    return Family([Solution(equation.y, h, c, equation.f if has_slope else None, h)], h)


def _in_plane(work: Work, equation: Equation, h: Function, c: Function) -> Family:
    y = equation.y
    h = without_square(folded(h, y), y)
    if values := every_value(_pencil(h, c, y), y, c):
        return _explicit(work, equation, values, c, h)
    return implicit(work, equation, h, c)


def with_slope(work: Work, equation: Equation, h: Function, c: Function) -> Family:
    """Return the family of an integral in `x`, `y` and `y'`."""
    f, (y, p) = equation.f, equation.jets()
    if not h.over(p):
        return _in_plane(work, equation, h, c)
    h = folded(h, p)
    if h.is_rational_in(p) and f.is_rational_in(p) and h.weight() <= _ELIMINATED:
        factors = [g for g, _ in eliminated(f, _pencil(h, c, p), p).factors]
        if len(factors := [g for g in factors if g.over(c) and g.over(y)]) == 1:
            if values := every_value(factors[0], y, c):
                return _explicit(work, equation, values, c, h)
            if factors[0].degree(c) == 1:
                low, high = factors[0].coefficients(c)
                return implicit(work, equation, low / high, c)
            (curve,), _ = tidied(work, factors, c)
            return Family([Solution(y, curve / content(curve), 0 * c, level=h)], h)
    nested = any(g.kind in ("root", "integral") and p.generator in g.reach for g in h.reach)
    if f.degree(p) == 2 and f.is_rational_in(p) and h.bulk() <= _ELIMINATED and not nested:
        plain = defined(h, {p: h.tower.roots(f.coefficients(p))[0]})
        if plain is not None and plain.bulk() <= 3 * h.bulk():
            return _in_plane(work, equation, plain, c)
    return implicit(work, equation, h, c)


def family(work: Work, sheet: Sheet, h: Function, c: Function) -> Family:
    """Return the family of an integral in the coordinates of a sheet."""
    equation, h = sheet.equation, folded(h, sheet.v)
    if sheet.is_plane() and not sheet.has_root():
        return _in_plane(work, equation, h, c)
    rational = h.is_rational_in(sheet.v) and sheet.v == jet(equation.y) and not h.algebraic()
    if sheet.u == equation.x and not rational and not sheet.has_root():
        places = every_value(_pencil(h, c, sheet.v), sheet.v, c) or []
        values = [defined(sheet.point()[1], {sheet.v: place}) for place in places]
        if values and all(value is not None for value in values):
            return _explicit(work, equation, [*dict.fromkeys(filter(None, values))], c, h)
    if sheet.v in sheet.back or not any(g.kind == "integral" for g in h.reach):
        return with_slope(work, equation, substituted(h, sheet.back), c)
    return (implicit if sheet.has_root() else with_slope)(work, equation, h, c)
