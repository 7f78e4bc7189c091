r"""
Equations of first order: the general solution, and then those that it lacks.

An autonomous equation is first tested for elliptic and for algebraic solutions. Otherwise a first
integral is computed on a sheet, and the best result among a few sheets is kept.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from sage_aode.engines.equations import Equation, jet
from sage_aode.engines.integrals.kinds import RATIONAL, RICCATI
from sage_aode.engines.residuals import radical_norm
from sage_aode.engines.weierstrass import is_elliptic
from sage_aode.errors import UndecidedError
from sage_aode.formulas.calculus import derivative
from sage_aode.formulas.division import content
from sage_aode.formulas.elements import Function
from sage_aode.solvers.algebraic.first_order import minimal_polynomial
from sage_aode.solvers.closed.certificates import Cause, Reason
from sage_aode.solvers.closed.continuity import without_jumps
from sage_aode.solvers.closed.elliptic import curve_of, elliptic_solutions
from sage_aode.solvers.closed.isolation import branches
from sage_aode.solvers.closed.levels import Family, family, with_slope
from sage_aode.solvers.closed.loci import curves_of, singular_factors
from sage_aode.solvers.closed.lost import lost_solutions
from sage_aode.solvers.closed.multipliers import Search, evident, of_form
from sage_aode.solvers.closed.sheets import Sheet, components, is_polynomial, sheets
from sage_aode.solvers.closed.work import Outcome, Solution, Work, formula

_ELLIPTIC = 60  # terms of an equation, above which it is left as an integral
_SHEETS = 3  # on which a form is integrated

Attempt = tuple[Family, Sheet, list[Function]]  # with the formulas that led to it
General = tuple[list[Solution], list[Function]]  # with the curves on which it may lack solutions


def _autonomous(equation: Equation, c: Function) -> General | None:
    """Return the elliptic or the algebraic solutions, if the equation is autonomous and has any."""
    x, (y, p), f = equation.x, equation.jets(), radical_norm(equation.f)
    if equation.has(x) or not is_polynomial(f) or f.degree(p) < 2:
        return None
    plain, *others = equation.with_left(f).factors()
    if others or (f != equation.f and components(plain) != [plain]):
        return None
    bridge, curve = curve_of(plain)
    if f.weight() <= _ELLIPTIC and is_elliptic(bridge.field, curve):
        values = elliptic_solutions(plain, x + c)
        return ([formula(y, value) for value in values], []) if values else None
    if (found := minimal_polynomial(bridge.field, curve)) is None:
        return None
    flat = bridge.field.flat(found, ["P__", "Y__"])
    return branches(y, bridge.back(flat, {"P__": x + c}), c), []


def _by_slope(work: Work, search: Search, c: Function) -> General | None:
    """Return the family of a rational integral, from which a root `y'` is eliminated."""
    equation = search.equation
    if equation.f.degree(jet(equation.y)) == 1 or search.on_surface is None:
        return None
    kind, h = search.on_surface
    if kind != RATIONAL:
        return None
    found = with_slope(work, equation, h, c)
    return found.solutions, [found.integral.denominator(), *found.missing]


def _curves(found: Family, sheet: Sheet, formulas: list[Function]) -> Iterator[Function]:
    """Yield functions of `x`, `y` and `y'`, one of which vanishes on each solution left out."""
    coordinates = sheet.u.variables | sheet.v.variables
    for f in (*singular_factors([*formulas, *sheet.point()]), *found.missing):
        yield from curves_of(sheet, f) if f.variables <= coordinates else [f]
    yield from singular_factors([*sheet.back.values(), found.integral])


def _general(work: Work, search: Search, c: Function) -> General | None:
    equation, attempts = search.equation, list[Attempt]()
    if found := _autonomous(equation, c):
        return found
    has_x = equation.has(equation.x)
    for sheet in islice(sheets(equation), _SHEETS):
        with suppress(ZeroDivisionError), work.focus(equation.f, *sheet.point()):
            form, rational = evident(sheet), all(map(is_polynomial, sheet.point()))
            quick = attempts or not has_x or (form and rational)
            if not quick and (found := _by_slope(work, search, c)):
                return found
            if formulas := of_form(form) if form else search.on_sheet(sheet):
                best = family(work, sheet, without_jumps(work, formulas[0]), c)
                attempts.append((best, sheet, formulas))
                if best.is_explicit() or (has_x and (rational or not best.cost()[0])):
                    break
            elif not search.polynomial and not form:
                break
    if not attempts:
        return _by_slope(work, search, c) if has_x else None
    attempt = min(attempts, key=lambda attempt: attempt[0].cost())
    return attempt[0].solutions, [*_curves(*attempt)]


def _riccati_note(work: Work, search: Search) -> str | None:
    """Return the linear equation of second order that the equation comes down to, if any."""
    x, f, (y, p), text = search.equation.x, search.equation.f, search.equation.jets(), work.text
    w = work.tower.spare("w", [f])
    if f.is_rational_in(p) and f.degree(p) == 1:
        slope = p - f / f.coefficients(p)[1]
        if slope.is_polynomial_in(y) and slope.degree(y) == 2:
            c, b, a = slope.coefficients(y)
            linear = (jet(w, 2) - (b + derivative(a, x) / a) * jet(w) + a * c * w).numerator()
            change = f"{text(y)} = {text(-jet(w) / (a * w))}"
            return f"{change} turns it into {text(linear / content(linear), w)} = 0"
    if search.on_surface is None or search.on_surface[0] != RICCATI:
        return None
    linear = 2 * jet(w, 2) + search.on_surface[1] * w
    return (
        f"a first integral is a quotient of two solutions of {text(linear, w)} = 0, "
        f"where {text(w)} is differentiated by {text(y)}"
    )


def _absolutely_irreducible(work: Work, equation: Equation) -> Outcome:
    search, c = Search(equation), work.constant(equation.f)
    try:
        found = _general(work, search, c)
        note = None if found else _riccati_note(work, search)
    except UndecidedError as doubt:
        found, note, search.gap = None, None, str(doubt).removeprefix("undecided: ")
    solutions, curves = found or ([], [])
    outcome = Outcome(solutions, Reason.INTEGRAL)
    if found is None:
        outcome.leave(Cause.RICCATI if note else Cause.NO_INTEGRAL, note or search.gap)
    if found or equation.f.is_rational_in(jet(equation.y)):
        outcome.add(lost_solutions(work, equation, curves, [*solutions], c))
    return outcome


def first_order(work: Work, equation: Equation) -> Outcome:
    r"""
    Solve an irreducible equation of first order.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y = x*y' + y'^2").solve()
        2 solutions, and no others (unknown y of x)
        1. y = c*(x + c)
           for all c
        2. y = -x^2/4
    """
    outcome = Outcome(reason=Reason.CASES)
    for piece in components(equation):
        outcome.add(_absolutely_irreducible(work, piece))
    return outcome
