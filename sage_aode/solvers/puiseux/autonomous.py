r"""
All Puiseux series solutions of an autonomous system of dimension one, by the places of the curve.

A non-constant solution of a part of type I parametrizes a place of its curve in `y`, `p = y'` and
the higher unknowns. On a place `dx = dy/p`; let `n - 1` be the order of that differential.

- If `n > 0`, the place gives `n` solutions at any finite point.
- If `n < 0` and there is no residue, it gives `-n` solutions at infinity, each with a free shift.
- Otherwise a logarithm appears, and there is no solution.

Off the roots of the part's inequation every place is regular, and these solutions form one family
with symbolic initial values. See J. Cano, S. Falkensteiner and J. R. Sendra, *Algebraic, rational
and Puiseux series solutions of systems of autonomous algebraic ODEs of dimension one*. In a part
without derivatives the unknowns are simply algebraic over the variable and the chosen series.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sage_aode.algebra.fields import Field
from sage_aode.algebra.points import Point
from sage_aode.algebra.polynomials import Element, Univariate, coefficients, names_in, substitute
from sage_aode.differential.conditions import Conditions
from sage_aode.differential.jets import jet_name
from sage_aode.errors import InputError, UnsupportedError
from sage_aode.solutions.branches import Branch, Branches
from sage_aode.solutions.domains import Coefficients
from sage_aode.solutions.truncations import Truncation, defects
from sage_aode.solvers.choices import ChosenSeries
from sage_aode.solvers.components import Component, components, is_solvable, unsupported
from sage_aode.solvers.puiseux.parts import curve_of, solutions_over, solutions_without_derivatives
from sage_aode.solvers.puiseux.reversion import Solution, shifted
from sage_aode.solvers.puiseux.separation import separating_order
from sage_aode.solvers.request import Request, raised_note
from sage_aode.solvers.series.expansion import Recurrence, branches_of
from sage_aode.solvers.series.regular import regular_strata
from sage_aode.solvers.series.strata import Stratum
from sage_aode.thomas.decomposition import decompose


class _Solver:
    """The solutions of one request, part by part."""

    def __init__(self, request: Request) -> None:
        self.request = request
        self.signature = request.problem.signature
        self.first = self.signature.unknowns[0]
        self.initial = next(iter(request.initial.get(self.first, ())), None)

    def starts_right(self, series: dict[Element, Element], field: Field) -> bool:
        """Tell whether a series of the first unknown has the initial value."""
        pole = any(e < 0 for e in series)
        if self.initial is None or isinstance(self.initial, str):
            return self.initial is None or pole
        return not pole and bool(series.get(0, 0) == field.quotient(self.initial))

    def is_picked(self, component: Component) -> bool:
        """Tell whether the initial value is that of the distinguished unknown."""
        return self.initial is not None and component.unknown == self.first

    def fibres(self, component: Component, point: Point) -> list[Univariate | None]:
        """Return the values of the distinguished unknown at which to look for places."""
        assert component.unknown is not None
        field = point.field
        if self.initial is not None and self.is_picked(component):
            return [
                None
                if isinstance(self.initial, str)
                else field.line([-field.quotient(self.initial), 1])
            ]
        special = point.univariate(component.inequation, jet_name(component.unknown))
        if self.request.at is None:
            special *= field.line(
                {j: c for (i, j), c in curve_of(component, point).items() if i == 0}
            )
        return [*(f for f, _ in field.factors(special)), None]

    def solutions(self, component: Component) -> list[Solution]:
        """Return the solutions of a part that are in no generic family."""
        found: list[Solution] = []
        if component.differential is None:
            found += solutions_without_derivatives(self.request, component)
        else:
            for point in component.prefix_points():
                constants = self.is_picked(component) or bool(component.rest_polynomial(point))
                for fibre in self.fibres(component, point):
                    found += solutions_over(self.request, component, point, fibre, constants)
        if self.initial is None or self.first in component.part.free_unknowns():
            return found
        return [s for s in found if self.starts_right(s.expand(1)[self.first], s.field)]

    def generic(self, component: Component) -> list[tuple[Stratum, Recurrence]]:
        """Return the family of regular solutions, unless the initial value picks from it."""
        part, y = component.part, component.unknown
        pole = isinstance(self.initial, str) and self.first not in part.free_unknowns()
        if component.differential is None or y is None or self.is_picked(component) or pole:
            return []
        strata, recurrence, _ = regular_strata(self.request, part, part.inequations)
        if self.request.at is None:  # only a whole line of constants is regular at infinity
            at_rest = substitute(component.differential, {jet_name(y, 1): 0})
            row = coefficients(at_rest, part.space.jet(y))  # it may vanish on some conjugates only
            strata = [
                piece
                for s in strata
                for piece in s.split([s.values[y][1], *(s.germ().value(c, 1)[0] for c in row)])
            ]
        return [(stratum, recurrence) for stratum in strata]

    def rivals(self, found: Sequence[Component]) -> Iterator[Solution]:
        """Yield the members of generic families that start where two parts may come close."""
        curves = [c for c in found if c.differential is not None and not self.is_picked(c)]
        if len(curves) < 2 or self.request.at is None:
            return
        strict = [Component(part) for part in decompose(self.request.problem, tidy=False)]
        for component in curves:
            same = [
                c
                for c in strict
                if (c.unknown, str(c.prefix)) == (component.unknown, str(component.prefix))
            ]
            for point in component.prefix_points():
                own = self.fibres(component, point)
                for fibre in {f: None for c in same for f in self.fibres(c, point) if f not in own}:
                    yield from solutions_over(self.request, component, point, fibre, constants=True)

    def branch(self, solution: Solution, component: Component, order: int) -> Branch:
        """Return a solution with its shift constant and its free unknowns."""
        request, field, free = self.request, solution.field, component.part.free_unknowns()
        c = self.signature.fresh("c", [field.generator])
        target = field.with_names([*field.names, c]) if solution.shifts else field

        def expand(order: int) -> Truncation:
            terms = solution.expand(order)
            if solution.shifts:
                moved = {
                    u: {e: target.take(a, field) for e, a in s.items()} for u, s in terms.items()
                }
                terms = {u: shifted(s, target.gen(c), order) for u, s in moved.items()}
            return {
                u: ChosenSeries(request, u, target).terms(order) if u in free else terms[u]
                for u in self.signature.unknowns
            }

        chosen = [*component.part.parametric_unknowns(), *free]
        return request.branch(Coefficients(target), order, chosen, expand)


def _meets(branch: Branch, conditions: Conditions) -> bool:
    """Tell whether all the solutions of a branch meet the conditions; else none may."""
    longer = branch._with_order(max(branch.order(), *(k + 1 for (_, k), _ in conditions.values)))
    field, constants = branch._field, set(branch.constants())
    found = [*defects(longer._terms, field, conditions)]
    fixed = [c for c in found if not names_in(field.split(c)[0]) & constants]
    if found and (branch._chosen or not fixed):
        raise UnsupportedError(
            "Puiseux series of a system take further initial conditions only where the value of "
            f"{branch.unknowns()[0]} leaves no constant and no function open"
        )
    return not found


def by_places(request: Request) -> Branches:
    """Return every Puiseux series solution; the ranking is the elimination ranking."""
    solver, problem = _Solver(request), request.problem
    base = problem.signature.constants()
    if solver.first in request.functions and not solver.starts_right(
        ChosenSeries(request, solver.first, base).terms(1), base
    ):
        raise InputError(f"the function chosen for {solver.first} does not have the initial value")
    found = [*map(Component, decompose(problem))] if solver.initial is None else components(problem)
    for part in (component.part for component in found):
        if not is_solvable(part) or (part.type() == "II" and not part.is_autonomous()):
            raise unsupported(part, "one unknown, and for autonomous systems of dimension one")
    request.check_functions([component.part for component in found])
    solutions = [
        (solution, component) for component in found for solution in solver.solutions(component)
    ]
    order = separating_order(
        base, [*(s for s, _ in solutions), *solver.rivals(found)], request.order
    )
    for solution in (
        s for s, _ in solutions if s.shifts
    ):  # the shift shows one term after the first
        while not any(
            e and e + 1 < order for series in solution.expand(order).values() for e in series
        ):
            order += 1
    branches, _ = branches_of(
        request, [pair for component in found for pair in solver.generic(component)], order
    )
    order = max([order, *(branch.order() for branch in branches)])
    branches += [solver.branch(solution, component, order) for solution, component in solutions]
    values = Conditions.of_lists(request.at, request.initial).values
    if further := tuple(pair for pair in values if pair[0] != (solver.first, 0)):
        branches = [b for b in branches if _meets(b, Conditions(request.at, further))]
    return request.answer(branches, raised_note(request.order, order))
