r"""
The simplest first integral of a first-order equation, or of a planar autonomous system.

Its quadrature is evaluated as for a closed form, on a sheet of the equation, unless that is large.
"""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from itertools import islice

from sage_aode.algebra.polynomials import Fraction, convert
from sage_aode.differential.statement import Statement
from sage_aode.engines.charts import Chart
from sage_aode.engines.integrals.formulas import Orbits, is_conserved
from sage_aode.engines.integrals.kinds import RATIONAL, RICCATI, Kind
from sage_aode.engines.integrals.search import default_degree, simplest_integral
from sage_aode.engines.integrals.shapes import descended, shortened
from sage_aode.errors import UndecidedError, Undefined
from sage_aode.formulas.calculus import substituted
from sage_aode.formulas.display import Display
from sage_aode.formulas.division import content
from sage_aode.formulas.elements import Function
from sage_aode.formulas.towers import with_room
from sage_aode.formulas.trees import Tree
from sage_aode.solutions.integrals import FirstIntegral
from sage_aode.solvers.closed.first_order import Integral
from sage_aode.solvers.closed.limits import LIMITS
from sage_aode.solvers.closed.methods.integrating_factors import integral_on_sheet
from sage_aode.solvers.closed.sheets import Sheet, radical_in_variables, sheets

_TERMS = 100  # of the equation and the function together, up to which a quadrature is tried
_SIZE = 300  # characters; a longer formula says less than the integrating factor does


def _in_variables(sheet: Sheet, h: Function) -> Function:
    """Return a function on a sheet by `x`, `y` and `y'`, which leaves no sign of `y'` open."""
    _, slope = sheet.equation.jets()
    back = sheet.back
    if sheet.is_plane() and not back:
        back = radical_in_variables(sheet.equation.f, slope, sheet.values[slope])
    return substituted(h, back)


def _awkwardness(tree: Tree) -> tuple[bool, int, int]:
    """Return the cost of a formula: a minus in front, its size, and further minus signs."""
    return tree.terms()[0].is_negative(), tree.size, sum(map(Tree.is_negative, tree.terms()))


def _quadrature(problem: Statement, kind: Kind, function: Fraction, slots: int) -> Tree | None:
    chart = Chart.of(problem)
    top, bottom = map(chart.inward, function)
    if sum(f.number_of_terms() for f in (chart.surface.f, top, bottom)) > _TERMS:
        return None
    orbits = Orbits(problem, chart, slots)
    integral = Integral(kind, orbits.element(top) / orbits.element(bottom))
    for sheet in islice(sheets(orbits.equation), LIMITS.sheets):
        found = integral_on_sheet(sheet, integral)
        if found is None or any(g.kind == "integral" for g in found.h.reach):
            continue
        h, show = _in_variables(sheet, found.h), Display(orbits.tower)
        tree = min((show(f / c) for f in (h, -h) for c in (1, content(h))), key=_awkwardness)
        dummies = filter(None, map(Tree.bound, tree.walk()))
        tree = tree.renamed(problem.signature.for_formulas([], dict.fromkeys(dummies, "alpha")))
        if tree.size <= _SIZE and is_conserved(problem, tree):
            return tree
    return None


def evaluated_quadrature(problem: Statement, kind: Kind, function: Fraction) -> Tree | None:
    r"""
    Return a proved formula without integrals for the first integral of a kind, if one is found.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y' = y*(1 - y)").first_integral().formula()
        'x - log(y) + log(y - 1)'
    """
    if kind not in (RATIONAL, RICCATI):
        with suppress(UndecidedError, Undefined):
            return with_room(partial(_quadrature, problem, kind, function))
    return None


def first_integral(problem: Statement, degree: int | None = None) -> FirstIntegral:
    """Return a proved first integral of a system without radicals, or that there is none."""
    chart = Chart.of(problem)
    component = chart.surface.component()
    degree = degree or default_degree(component)
    if (found := simplest_integral(component, degree)) is None:
        return FirstIntegral(problem, degree)
    found = descended(chart.surface, component, shortened(component, found))
    top, bottom = (convert(f, problem.space.ring, chart.names) for f in (found.top, found.bottom))
    is_quadrature = found.kind not in (RATIONAL, RICCATI)
    return FirstIntegral(problem, degree, found.kind, (top, bottom), prints_formula=is_quadrature)
