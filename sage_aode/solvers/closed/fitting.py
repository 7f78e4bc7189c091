r"""
The members of a closed form that meet initial conditions.

The conditions are equations for the constants. Where a formula is `0/0` at the point they are
imposed by l'Hopital's rule, so a constant may stay free there. A formula that has no value at the
point, or an equation for a constant that is not solved, leaves a gap.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice, product
from math import prod

from sage.rings.rational_field import QQ

from sage_aode.engines.conditions import Start, expansion
from sage_aode.engines.equations import Equation, jet
from sage_aode.engines.residuals import Trial
from sage_aode.engines.weierstrass import is_elliptic
from sage_aode.errors import UndecidedError
from sage_aode.formulas.calculus import defined, replaced, substituted
from sage_aode.formulas.elements import Function
from sage_aode.formulas.radicals import level
from sage_aode.solvers.closed.assignments import Assignments, Unsettled, Values
from sage_aode.solvers.closed.certificates import Cause, Reason
from sage_aode.solvers.closed.continuity import finite_arctangents, real_logarithms
from sage_aode.solvers.closed.elliptic import curve_of, elliptic_solutions
from sage_aode.solvers.closed.isolation import every_constant
from sage_aode.solvers.closed.linear import linear_form
from sage_aode.solvers.closed.lost import lost_solutions
from sage_aode.solvers.closed.periods import by_parity
from sage_aode.solvers.closed.sheets import components, is_polynomial
from sage_aode.solvers.closed.work import (
    Chain,
    Outcome,
    Solution,
    Work,
    constants_in,
    formula,
    integers_in,
    is_periodic_in_logarithm,
)

_RADICALS = 4  # in a formula and the value of its constant, up to which that is put below a line
_ANGLES = 28  # terms of a formula, up to which a constant in its angles gets a value
_SHEETS = 12  # of the roots in a family, up to which each is fitted


def fixed(
    work: Work, equation: Equation, constants: list[Function], start: Start
) -> list[Function] | None:
    """Return an equation for each value of its constants at the start, if that determines them."""
    real = substituted(equation.f, real_logarithms(work, equation.f) if constants else {})
    if (f := start.anchored(real)) is None:
        return None
    if not (value := start.at(f)) or value.variables or len(constants) > 1:
        return None
    try:
        found = (defined(f, values) for values in Assignments(work)([value], constants))
        return [g.numerator() for g in found if g and not start.at(g)]
    except Unsettled:
        return None


def elliptic_through(work: Work, equation: Equation, start: Start) -> Outcome | None:
    """Return the solutions with the initial value, if the equation has elliptic ones."""
    x, y, f = equation.x, equation.y, equation.f
    if equation.has(x) or not is_polynomial(f) or f.degree(jet(y)) < 2 or y not in start.values:
        return None
    bridge, curve = curve_of(equation)
    if components(equation) != [equation] or not is_elliptic(bridge.field, curve):
        return None
    if not (values := elliptic_solutions(equation, x - start.point, start.values[y])):
        return None
    outcome = Outcome(reason=Reason.INTEGRAL)
    if f.degree(jet(y)) == 2:  # the other one runs backwards
        slopes = {work.tower.of(g) for g in values[0].generators if g.kind == "wp_prime"}
        values = [values[0], replaced(values[0], {w: -w for w in slopes})]
    else:
        outcome.leave(Cause.CONJUGATES)
    outcome.extend(formula(y, value) for value in values)
    outcome.add(lost_solutions(work, equation, [], [], work.constant(f)))
    return outcome


def other_sheets(work: Work, family: Chain) -> tuple[list[Chain], bool]:
    """Return a family on the other branches of its roots and inverse sines, and if that is all.

    A linear equation needs none, since its families have all its solutions.
    """
    stated, tower = work.stated, work.tower
    constants = constants_in(stated.x, *(s.difference() for s in family))
    is_linear = all(
        s.is_explicit() and s.right.is_polynomial_in(c) for s in family for c in constants
    )
    if is_linear and all(linear_form(f, stated.unknowns) for f in stated.equations):
        return [], True
    given = {g for f in stated.equations for g in f.reach if g.variables <= stated.x.variables}
    own = sorted({g for s in family for g in s.difference().reach if g.variables} - given)
    has_periods = bool(integers_in(stated.x, *(s.difference() for s in family)))
    kinds = ("root",) if has_periods else ("root", "asin", "acos")
    orders = {tower.of(g): g.degree or 2 for g in own if g.kind in kinds}
    found = []
    for turns in islice(product(*map(range, orders.values())), 1, _SHEETS):
        units = (tower.root_of_unity(QQ((2 * k, n))) for k, n in zip(turns, orders.values()))
        values = {t: unit * t for t, unit in zip(orders, units)}
        with suppress(ZeroDivisionError):
            sheet = tuple(replace(s.with_values(values), curve=s.curve) for s in family)
            if all(map(Trial(stated.x, stated.unknowns, sheet).satisfies, stated.equations)):
                found.append(sheet)
    return found, prod(orders.values()) <= _SHEETS and all(g.kind != "alpha" for g in own)


def _prepared(work: Work, solution: Solution, start: Start) -> Solution:
    """Return a relation whose integrals begin at the start, and whose functions are real there."""
    if values := real_logarithms(work, solution.difference()):
        solution = solution.with_values(values)
    if solution.is_explicit() and is_periodic_in_logarithm(solution, work.stated.equations):
        tower, f = work.tower, solution.right
        turn = 2 * tower.constant("pi") * tower.sqrt(-1) * tower.spare("n", [f], moving=False)
        log = tower.of(max(g for g in f.reach if g.kind == "log" and g.variables))
        solution = solution.with_values({log: log + turn})
    left, right = start.anchored(solution.left), start.anchored(solution.right)
    if left is None or right is None:
        raise Unsettled
    if right in solution.constants() and (angles := finite_arctangents(work, left)):
        left = substituted(
            left, {t: angle - work.tower.constant("pi") / 2 for t, angle in angles.items()}
        )
    return replace(solution, left=left, right=right)


def _equations(
    chain: Chain, unknowns: Sequence[Function], v: Function, start: Start
) -> list[Function]:
    """Return the equations for the constants that one condition gives."""
    x, own = start.x, next((s for s in chain if s.y == v), None)
    if own is not None and not own.is_explicit():
        f = Trial(x, unknowns, chain[: chain.index(own)]).value(own.difference(), v)
    else:
        f = Trial(x, unknowns, chain).value(v) - start.values[v]
    if f.variables <= x.variables:
        tops = [top for top, _ in expansion(f, x, start.point)]
    else:
        tops = [top for top in [start.at(f.numerator())] if top is not None and not top.variables]
    if not tops:
        raise Unsettled
    return tops


def _is_heavy(chain: Chain, values: Values) -> bool:
    """Tell whether putting in values would clear a denominator of many radicals or sines."""
    sines = {g for s in chain for g in s.difference().reach if g.kind == "sin"}
    bulk = max((s.difference().bulk() for s in chain), default=0)
    for c, value in values.items():
        if any(c.generator in g.reach for g in sines) and value.generators and bulk > _ANGLES:
            return True
    parts = (*values.values(), *(s.difference() for s in chain))
    radicals = {g for f in parts for g in f.reach if g.kind == "root"}
    plain = all(s.difference().is_polynomial_in(c) for s in chain for c in values)
    return len(radicals) > _RADICALS and not plain


def _with_named_phases(work: Work, chain: Chain, values: Values) -> Values:
    """Replace each value that would be spread over the sines of a formula by a symbol.

    That is an arctangent in an angle. The symbol is printed as the value, and the tower knows no
    more of it, so it serves only where the printed formula is all that counts.
    """
    sines = [g for s in chain for g in s.difference().reach if g.kind == "sin"]
    found = dict(values)
    for c, value in values.items():
        has_phase = any(g.kind == "atan" and level(g.arguments[0]) for g in value.generators)
        is_plain = not constants_in(value) and all(g.kind != "alpha" for g in value.reach)
        if has_phase and is_plain and any(c.generator in g.reach for g in sines):
            found[c] = work.tower.constant(f"k__{len(work.tower.generators)}")
            phase = substituted(value, dict.fromkeys(integers_in(value), 0))
            work.show.prescribe(found[c], work.show(phase))
    return found


def _members(
    assignments: Assignments, chain: Chain, jets: Sequence[Function], start: Start
) -> Iterator[Chain]:
    if not jets:
        yield chain
        return
    constants = constants_in(start.x, *(s.difference() for s in chain))
    equations = _equations(chain, assignments.work.stated.unknowns, jets[0], start)
    for values in assignments(equations, constants):
        if len(jets) == 1 and assignments.work.germs == 1:
            values = _with_named_phases(assignments.work, chain, values)
        if _is_heavy(chain, values):
            raise Unsettled
        try:
            special = tuple(s.with_values(values) for s in chain) if values else chain
        except ZeroDivisionError:
            continue
        for member in by_parity(special):
            yield from _members(assignments, member, jets[1:], start)


def _with_slopes(chain: Chain, start: Start) -> list[Start]:
    """Return the start with each value of a derivative that occurs in a relation."""
    for s in chain:
        if s.curve is not None and (p := jet(s.y)) not in start.values:
            fibre = start.at(s.curve)
            if (
                not fibre
                or fibre.variables - p.variables
                or (roots := every_constant(fibre, p)) is None
            ):
                raise Unsettled
            return [replace(start, values={**start.values, p: root}) for root in roots]
    return [start]


def _loses_slopes(chain: Chain, start: Start) -> bool:
    """Tell whether the curve of a derivative has fewer roots at the start than elsewhere."""
    count = len(_with_slopes(chain, start))
    return any(count < s.curve.degree(jet(s.y)) for s in chain if s.curve is not None)


def members(work: Work, chain: Chain, start: Start) -> tuple[list[Chain], bool]:
    r"""
    Return the members that may meet the conditions, and whether no other on these branches does.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y'^2 = 4*y, y(0) = 0").solve()
        2 solutions, and no others (unknown y of x; y(0) = 0)
        1. y = x^2
        2. y = 0
    """
    assignments, found = Assignments(work), list[Chain]()
    jets = sorted(start.values, key=lambda v: (v.generator.name.count("'"), v.generator.slot))
    try:
        for at in _with_slopes(chain, start):
            ready = tuple(_prepared(work, work.reread(s), at) for s in chain)
            for member in _members(assignments, ready, jets, at):
                found.append(member)
    except (Unsettled, UndecidedError, ZeroDivisionError):
        return found, False
    return found, assignments.settled and not _loses_slopes(chain, start)
