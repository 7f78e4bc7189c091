r"""
The members of a closed form that meet initial conditions.

The conditions are equations for the constants. Where a formula is `0/0` at the point they are
imposed by l'Hopital's rule, so a constant may stay free there. A formula that has no value at the
point, or an equation for a constant that is not solved, leaves a gap.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sage_aode.engines.conditions import Start, expansion
from sage_aode.engines.equations import Equation, jet
from sage_aode.engines.residuals import Trial
from sage_aode.engines.weierstrass import is_elliptic
from sage_aode.errors import UndecidedError
from sage_aode.formulas.calculus import defined, replaced
from sage_aode.formulas.division import norm
from sage_aode.formulas.elements import Function
from sage_aode.solvers.closed.elliptic import curve_of, elliptic_solutions
from sage_aode.solvers.closed.isolation import solved
from sage_aode.solvers.closed.lost import lost_solutions
from sage_aode.solvers.closed.sheets import components, is_polynomial
from sage_aode.solvers.closed.work import (
    Outcome,
    Solution,
    Work,
    branching,
    constants_in,
    formula,
    has_other_branches,
)

_RADICALS = 4  # in a formula and the value of its constant, up to which that is put below a line

Chain = tuple[Solution, ...]  # a relation for each unknown that has one
Values = dict[Function, Function]


class Unsettled(Exception):
    """It is not known which members meet the conditions."""


def _solved_for_one(
    f: Function, constants: Sequence[Function]
) -> Iterator[tuple[Function, Function]]:
    """Yield a constant with each value that makes an irreducible element vanish."""
    present = [c for c in constants if f.over(c)]
    for c in sorted(present, key=lambda c: (not f.is_rational_in(c), f.degree(c))):
        if (values := solved(f, c)) is not None:
            yield from ((c, value) for value in values)
            return
    if present or not norm(f, [g for g in f.algebraic() if g.kind == "alpha"]):
        raise Unsettled


def _assignments(equations: Sequence[Function], constants: Sequence[Function]) -> Iterator[Values]:
    """Yield values of some constants, among them all at which the elements vanish."""
    if not (equations := [f.numerator() for f in equations if f]):
        yield {}
        return
    first, *others = sorted(equations, key=lambda f: (len(constants_in(f)), f.weight()))
    for c, value in (pair for f, _ in first.factors for pair in _solved_for_one(f, constants)):
        if None not in (rest := [defined(g, {c: value}) for g in others]):
            for more in _assignments([*filter(None, rest)], [k for k in constants if k != c]):
                if (known := defined(value, more)) is not None:
                    yield {c: known, **more}


def fixed(equation: Equation, constants: list[Function], start: Start) -> list[Function] | None:
    """Return an equation for each value of its constants at the start, if that determines them."""
    if (f := start.anchored(equation.f)) is None:
        return None
    if not (value := start.at(f)) or value.variables or len(constants) > 1:
        return None
    try:
        found = (defined(f, values) for values in _assignments([value], constants))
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
    outcome = Outcome()
    if f.degree(jet(y)) == 2:  # the other one runs backwards
        slopes = {work.tower.of(g) for g in values[0].generators if g.kind == "wp_prime"}
        values = [values[0], replaced(values[0], {w: -w for w in slopes})]
    else:
        outcome.gaps.append("conjugate solutions through the point may be missing")
    outcome.add(Outcome([formula(y, value) for value in values]))
    outcome.add(lost_solutions(work, equation, [], [], work.constant(f)))
    return outcome


def _sheets(solution: Solution, equations: Sequence[Function]) -> tuple[list[Solution], bool]:
    """Return an implicit relation with each sign of its square root, and whether that is all."""
    new = [] if solution.is_explicit() else branching(solution, equations)
    if len(new) == 1 and new[0].degree == 2 and solution.curve is None:
        w = solution.y.tower.of(new[0])
        return [solution, solution.with_values({w: -w})], True
    return [solution], not new


def _prepared(solution: Solution, start: Start) -> Solution:
    """Return a relation whose integrals begin at the start, and whose angles have a value there."""
    left, right = start.anchored(solution.left), start.anchored(solution.right)
    if left is None or right is None:
        raise Unsettled
    for t in (
        left.tower.of(g)
        for g in left.generators
        if g.kind == "atan" and right in solution.constants()
    ):
        if (
            start.at(t) is None
            and left.is_polynomial_in(t)
            and not left.coefficients(t)[-1].variables
        ):
            left = replaced(left, {t: -left.tower.atan(~t.generator.arguments[0])})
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
    """Tell whether putting in values would clear a denominator of many radicals."""
    parts = (*values.values(), *(s.difference() for s in chain))
    radicals = {g for f in parts for g in f.reach if g.kind == "root"}
    plain = all(s.difference().is_polynomial_in(c) for s in chain for c in values)
    return len(radicals) > _RADICALS and not plain


def _members(
    chain: Chain, unknowns: Sequence[Function], jets: Sequence[Function], start: Start
) -> Iterator[Chain]:
    if not jets:
        yield chain
        return
    constants = constants_in(start.x, *(s.difference() for s in chain))
    for values in _assignments(_equations(chain, unknowns, jets[0], start), constants):
        if _is_heavy(chain, values):
            raise Unsettled
        try:
            special = tuple(s.with_values(values) for s in chain) if values else chain
        except ZeroDivisionError:
            continue
        yield from _members(special, unknowns, jets[1:], start)


def _with_slopes(chain: Chain, start: Start) -> list[Start]:
    """Return the start with each value of a derivative that occurs in a relation."""
    for s in chain:
        if s.curve is not None and (p := jet(s.y)) not in start.values:
            fibre = start.at(s.curve)
            if not fibre or fibre.variables - p.variables or (roots := solved(fibre, p)) is None:
                raise Unsettled
            return [replace(start, values={**start.values, p: root}) for root in roots]
    return [start]


def members(work: Work, chain: Chain, start: Start) -> tuple[list[Chain], bool]:
    r"""
    Return the members that meet the conditions, and whether these are shown to be all.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y'^2 = 4*y, y(0) = 0").solve()
        2 solutions, and no others (unknown y of x; y(0) = 0)
        1. y = x^2
        2. y = 0
    """
    stated, found, settled = work.stated, list[Chain](), True
    jets = sorted(start.values, key=lambda v: (v.generator.name.count("'"), v.generator.slot))
    try:
        starts = _with_slopes(chain, start)
        settled = all(len(starts) >= s.curve.degree(jet(s.y)) for s in chain if s.curve)
        for at in starts:
            ready = [_prepared(work.reread(s), at) for s in chain]
            sheets, listed = _sheets(ready[0], stated.equations) if ready else ([], True)
            settled &= listed
            for side in [(s, *ready[1:]) for s in sheets] or [chain]:
                unlisted = any(has_other_branches(s, stated.equations) for s in side)
                for member in _members(side, stated.unknowns, jets, at):
                    verdict = start.meets(stated.unknowns, member)
                    found += [member] if verdict else []
                    settled &= bool(verdict) or not (verdict is None or unlisted)
    except (Unsettled, UndecidedError, ZeroDivisionError):
        settled = False
    return found, settled
