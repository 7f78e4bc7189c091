r"""
The check that a formula in `x`, `y` and `y'` is a first integral of `F(x, y, y') = 0`.

Along a solution `y'' = -(F_x + y' F_y)/F_{y'}`. The derivative of the formula must then be a
multiple of `F`, whatever branches its functions are on, and that across the solutions must not.
"""

from __future__ import annotations

from contextlib import suppress

from sage_aode.algebra.polynomials import Polynomial
from sage_aode.algebra.printing import PLAIN
from sage_aode.differential.statement import Statement
from sage_aode.engines.charts import Chart
from sage_aode.engines.equations import Equation, Stated, jet
from sage_aode.engines.surfaces import P, X, Y
from sage_aode.errors import UndecidedError, Undefined
from sage_aode.formulas.calculus import Derivation, derivative
from sage_aode.formulas.division import quo_rem
from sage_aode.formulas.elements import Function
from sage_aode.formulas.towers import with_room
from sage_aode.formulas.trees import Tree


class Orbits:
    """The ``equation`` of a chart in a new tower, in the user's names."""

    def __init__(self, problem: Statement, chart: Chart, slots: int) -> None:
        self._stated = Stated(problem, slots)
        self.tower, scope = self._stated.tower, self._stated.scope
        x, y = (scope[PLAIN.variable(chart.names[c])] for c in (X, Y))
        self._coordinates = {X: x, Y: y, P: jet(y)}
        self.equation = Equation(self.element(chart.surface.f), x, y)
        constants = {name: f for name, f in scope.items() if not f.variables}
        variables = (self._coordinates[c] for c in chart.names)
        self.scope = constants | {v.generator.name: v for v in variables}

    def element(self, f: Polynomial) -> Function:
        """Return a polynomial on the surface."""
        return self._stated.element(f, self._coordinates)

    def _vanishes(self, g: Function) -> bool:
        """Tell whether the numerator of an element is a multiple of the equation."""
        return not quo_rem(g.numerator(), self.equation.f, jet(self.equation.y))[1]

    def conserves(self, tree: Tree) -> bool:
        """Tell whether a formula is shown to be constant along the solutions, but not across."""
        if not tree.names() <= {*self.scope, "pi"}:
            return False
        h, f = self.tower.read(tree, self.scope), self.equation.f
        x, (y, p) = self.equation.x, self.equation.jets()
        f_x, f_y, f_p = (derivative(f, v) for v in (x, y, p))
        along = Derivation({x: 1, y: p, p: -(f_x + p * f_y) / f_p})(h)
        across = Derivation({y: 1, p: -f_y / f_p})(h)
        is_defined = not any(self._vanishes(g.denominator()) for g in (h, along, across))
        return is_defined and self._vanishes(along) and not self._vanishes(across)


def is_conserved(problem: Statement, tree: Tree) -> bool:
    r"""
    Tell whether a formula is shown to be a first integral of a system.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: from sage_aode.engines.integrals.formulas import is_conserved
        sage: from sage_aode.formulas.parsing import read_formula
        sage: problem = DifferentialSystem("y' = y")._problem
        sage: [is_conserved(problem, read_formula(h, "xy")) for h in ("log(y) - x", "log(y)", "1")]
        [True, False, False]
    """
    with suppress(UndecidedError, Undefined):
        return with_room(lambda slots: Orbits(problem, Chart.of(problem), slots).conserves(tree))
    return False
