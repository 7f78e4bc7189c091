r"""
All Puiseux series solutions in one unknown, with initial conditions, inequations and radicals.

The finite conditions give the first terms, from which the Newton polygon goes on. An equation with
radicals is solved through its norm; then each branch of each radical is put into the equation.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import factorial

from sage.rings.rational_field import QQ

from sage_aode.algebra.polynomials import Polynomial
from sage_aode.differential.conditions import Conditions
from sage_aode.differential.definitions import Definition
from sage_aode.differential.statement import Statement
from sage_aode.errors import UndecidedError, UnsupportedError
from sage_aode.solutions.branches import PARTIAL, Branches
from sage_aode.solutions.polygons import NewtonPolygon
from sage_aode.solutions.truncations import defects
from sage_aode.solvers.local.cases import Case, on_pieces
from sage_aode.solvers.local.constants import renumber_constants
from sage_aode.solvers.local.equations import LocalEquation
from sage_aode.solvers.local.series import DeterminedSeries
from sage_aode.solvers.local.terms import with_free_term
from sage_aode.solvers.puiseux.polygon import Node
from sage_aode.solvers.puiseux.steps import Search
from sage_aode.solvers.request import Request, raised_note
from sage_aode.thomas.decomposition import decompose
from sage_aode.thomas.norms import without_radicals


def single_equation(problem: Statement) -> Polynomial:
    """Return the one equation of a system, without radicals and without repeated factors."""
    norm = without_radicals(problem.with_members(problem.equations))
    return problem.space.lift(norm.essential_part(next(filter(None, norm.equations))))


def start_of(request: Request) -> Node:
    """Return the terms that the finite initial conditions prescribe."""
    (y,), case = request.problem.own_unknowns(), Case.empty(request.problem, request.at)
    given = {k: v for k, v in enumerate(request.initial.get(y, ())) if isinstance(v, tuple)}
    if not given:
        return Node(case)
    for k in [min(given)] if request.at is None else range(max(given) + 1):
        if k in given:
            value = case.field.quotient(given[k]) / factorial(k)
            case = case.with_terms({y: {QQ(case.sign * k): value}})
        else:
            case = with_free_term(case, y, QQ(k))
    reach = max((k for k in range(max(given)) if k not in given), default=0)
    return Node(case, max(case.terms[y]), 0 if request.at is None else reach)


def _with_radical(
    series: DeterminedSeries, d: Definition, doubts: list[str]
) -> Iterator[DeterminedSeries]:
    for found in on_pieces(series.case, lambda case: series.on(case).with_radical(d), doubts):
        yield from found


def _meeting(series: DeterminedSeries, conditions: Conditions) -> list[DeterminedSeries]:
    """Return the pieces that meet some finite conditions."""
    case, order = series.case, max((k + 1 for (_, k), _ in conditions.values), default=0)
    found = defects(series.expand(order), case.field, conditions) if order else ()
    return [*map(series.on, case.where([*map(case.numerator, found)]))]


def _parts(problem: Statement) -> list[tuple[Polynomial, Sequence[Polynomial]]]:
    """Return equations, each with its inequations, whose solutions partition those of a system."""
    if not all(problem.inequations):
        return []
    if problem.radicals() or len([*filter(None, problem.equations)]) == 1:
        return [(single_equation(problem), problem.inequations)]
    return [(part.equations[0], part.inequations) for part in decompose(problem)]


def newton_polygon(request: Request) -> NewtonPolygon:
    """Return the polygon of the one equation, for what follows the finite initial values."""
    problem = request.problem
    if len(problem.own_unknowns()) > 1 or len([*filter(None, problem.own_equations())]) != 1:
        raise UnsupportedError("the Newton polygon is that of one equation in one unknown")
    local = LocalEquation.of(
        single_equation(problem), start_of(request).case, problem.own_unknowns()
    )
    return NewtonPolygon(problem, request.at, [(a, d) for a, (d,) in local.points])


def by_polygon(request: Request) -> Branches:
    r"""
    Return every Puiseux series solution; an error for an undecided rest carries the others.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: from sage_aode.reading.requests import read_request
        sage: from sage_aode.solvers.puiseux.scalar import by_polygon
        sage: problem = DifferentialSystem("y*y' = 1")._problem
        sage: by_polygon(read_request(problem, task="puiseux", initial=0, order=2))[0]
        y = alpha*x^(1/2) + O(x^2)
        where alpha^2 - 2 = 0
    """
    problem, (y,) = request.problem, request.problem.own_unknowns()
    request.check_functions([])
    values = Conditions.of_lists(request.at, {y: request.initial.get(y, ())}).values
    poles = [k for (_, k), value in values if value is None]
    finite = Conditions(
        request.at, tuple(pair for pair in values if pair[1] and request.at is None)
    )
    found, notes, unlisted, doubts = list[DeterminedSeries](), list[str](), list[str](), list[str]()
    for equation, inequations in _parts(problem):
        search = Search(equation, y, poles, request.order)
        kept = [p for series in search.series(start_of(request)) for p in _meeting(series, finite)]
        for d in problem.radicals():
            kept = [piece for series in kept for piece in _with_radical(series, d, doubts)]
        for f in filter(None, problem.own_equations() if problem.radicals() else ()):
            kept = [p for series in kept for p in series.pieces_where(f, doubts, zero=True)]
        for f in filter(problem.space.jets_in, inequations):
            kept = [p for series in kept for p in series.pieces_where(f, doubts, zero=False)]
        found += (series.on(renumber_constants(series.case)) for series in kept)
        notes += search.notes
        unlisted += search.unlisted
        doubts += search.doubts
    found.sort(key=lambda s: len(s.case.coefficients.conditions) - len(s.case.constants))
    order = max([request.order, *(int(QQ(series.reach).floor()) + 1 for series in found)])
    branches = [request.branch(s.case.coefficients, order, (), s.expand) for s in found]
    notes += [*unlisted, *raised_note(request.order, order)]
    if doubts or unlisted:
        notes.append(PARTIAL)
    answer = request.answer(branches, [*dict.fromkeys(notes)])
    if doubts or (unlisted and not branches):
        raise UndecidedError((doubts or [f"undecided: {unlisted[0]}"])[0], answer)
    return answer
