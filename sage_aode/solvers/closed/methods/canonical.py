r"""
Reduction of the order along any point symmetry, after Lie.

A symmetry `X = \xi \partial_x + \eta \partial_y` has *canonical coordinates*: an invariant `s`, and
a `t` with `X t = 1`. In them it is a translation of `t`, so the equation has one order less for
`z = ds/dt` as a function of `s`.

Another symmetry `Y` is one of the reduced equation if `[X, Y] = \lambda X`. So an `X` with such a
partner goes first, and at order two the partner gives the integrating factor of the reduced
equation. If `Y` is moreover a multiple of `X` by a function, then the equation for `t(s)` is
linear. Each equation of order two with eight symmetries has such a pair.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations
from typing import NamedTuple

from sage_aode.algebra.linear import kernel
from sage_aode.engines.antiderivatives.forms import potential
from sage_aode.engines.antiderivatives.rules import indefinite_integral
from sage_aode.engines.equations import Equation, jet, order_in
from sage_aode.engines.symmetries.search import VectorField, point_symmetries
from sage_aode.errors import UndecidedError, Undefined
from sage_aode.formulas.calculus import Derivation, derivative, substituted, value_or_none
from sage_aode.formulas.dependence import coefficient_rows
from sage_aode.formulas.elements import Function
from sage_aode.solvers.closed.certificates import Cause, Gap
from sage_aode.solvers.closed.higher_order import HigherOrder
from sage_aode.solvers.closed.isolation import solve_for
from sage_aode.solvers.closed.limits import LIMITS
from sage_aode.solvers.closed.methods.symmetries import Reduction, by_reduction
from sage_aode.solvers.closed.point_changes import Coordinates, new_unknown, with_slope
from sage_aode.solvers.closed.scalar import scalar
from sage_aode.solvers.closed.work import Outcome, Work, constants_in


class _Symmetry(NamedTuple):
    """A symmetry, the ``partners`` that its reduced equation inherits, and if one is parallel."""

    field: VectorField
    partners: list[VectorField]
    has_parallel: bool

    def cost(self) -> tuple[bool, bool, int]:
        size = self.field.xi.total_weight() + self.field.eta.total_weight()
        return not self.has_parallel, not self.partners, size


def _derivation(equation: Equation, field: VectorField) -> Derivation:
    """Return the first prolongation."""
    total, p = equation.total(), jet(equation.y)
    on_slope = total(field.eta) - p * total(field.xi)
    return Derivation({equation.x: field.xi, equation.y: field.eta, p: on_slope})


def _commutator(equation: Equation, a: VectorField, b: VectorField) -> VectorField:
    first, second = _derivation(equation, a), _derivation(equation, b)
    return VectorField(first(b.xi) - second(a.xi), first(b.eta) - second(a.eta))


def _relations(functions: list[Function]) -> list[list[Function]]:
    """Return a basis of the linear relations with constant coefficients."""
    rows = coefficient_rows(functions, lambda g: bool(g.variables))
    return kernel(functions[0].tower, rows, len(functions))


def _with_partners(equation: Equation, field: VectorField, basis: list[VectorField]) -> _Symmetry:
    tower, p = equation.f.tower, jet(equation.y)
    images = [*(_commutator(equation, field, other) for other in basis), field]
    partners = []
    for relation in _relations([image.eta - p * image.xi for image in images]):
        xi = tower.total(c * other.xi for c, other in zip(relation, basis))
        eta = tower.total(c * other.eta for c, other in zip(relation, basis))
        if ((eta - p * xi) / (field.eta - p * field.xi)).variables:
            partners.append(VectorField(xi, eta))
    parallel = _relations([field.xi * other.eta - field.eta * other.xi for other in basis])
    return _Symmetry(field, partners, len(parallel) > 1)


def _candidates(equation: Equation, basis: list[VectorField]) -> list[_Symmetry]:
    """Return the generators and their commutators, the most promising first."""
    p, fields = jet(equation.y), list[VectorField]()
    commutators = (_commutator(equation, a, b) for a, b in combinations(basis, 2))
    for field in (*basis, *commutators):
        q = field.eta - p * field.xi
        if q and all((q / (known.eta - p * known.xi)).variables for known in fields):
            fields.append(field)
    return sorted((_with_partners(equation, f, basis) for f in fields), key=_Symmetry.cost)


def _invariant(work: Work, equation: Equation, field: VectorField) -> Function | None:
    """Return a function that is constant on the orbits."""
    x, y = equation.x, equation.y
    if not field.xi or not field.eta:
        return y if field.xi else x
    orbits = Equation((jet(y) - field.eta / field.xi).numerator(), x, y)
    for orbit in scalar(work, orbits).solutions:
        for c in (c for c in orbit.constants() if c not in constants_in(orbits.f)):
            if orbit.curve is None and (values := solve_for(orbit.difference(), c)):
                return values[0]
    return None


def _section(equation: Equation, s: Function, level: Function) -> dict[Function, Function] | None:
    """Return `y`, or else `x`, where the invariant has a value."""
    for v in (equation.y, equation.x):
        if s.over(v) and (values := solve_for(s - level, v)):
            return {v: values[0]}
    return None


def _time(
    equation: Equation, field: VectorField, s: Function, level: Function
) -> Iterator[Function | None]:
    """Yield attempts at a function `t` with `X t = 1`."""
    x, y, (xi, eta) = equation.x, equation.y, (field.xi, field.eta)
    components = [(v, rate) for v, rate in ((x, xi), (y, eta)) if rate]
    for v, rate in components:
        if len(components) == 1 or rate.variables <= v.variables:
            yield indefinite_integral(~rate, v)
    square = xi**2 + eta**2
    if square and derivative(xi / square, y) == derivative(eta / square, x):  # as for a rotation
        yield potential({x: xi / square, y: eta / square})
    for v, rate in components:
        other = y if v == x else x
        if s.over(other) and (values := solve_for(s - level, other)):
            along_orbit = indefinite_integral(~substituted(rate, {other: values[0]}), v)
            yield substituted(along_orbit, {level: s})


def _is_canonical(equation: Equation, field: VectorField, t: Function) -> bool:
    if any(g.is_indefinite_integral() and len(g.variables) > 1 for g in t.reach):
        return False
    return _derivation(equation, field)(t) == 1


def _on_transversal(f: Function, along: Function, z: Function) -> Function:
    """Return an invariant of the symmetry at one value of the coordinate ``along`` its orbits."""
    if not f.over(along):
        return f
    for value in (1, 0, 2, 3):
        found = value_or_none(f, {along: value})
        if found and order_in(found, z) == order_in(f, z):
            return found
    raise Undefined("no line crosses the orbits")


def _reduction(work: Work, equation: Equation, symmetry: _Symmetry) -> Reduction | None:
    """Return the equation between the invariants, if the canonical coordinates have formulas."""
    x, y, field = equation.x, equation.y, symmetry.field
    level, time, z = (new_unknown(stem, equation) for stem in "utz")
    if (s := _invariant(work, equation, field)) is None:
        return None
    times = (t for t in _time(equation, field, s, level) if t and _is_canonical(equation, field, t))
    if (section := _section(equation, s, level)) is None or (t := next(times, None)) is None:
        return None
    if s == x or symmetry.has_parallel:
        coordinates = Coordinates(level, time, s, t)
    else:
        coordinates = Coordinates(time, level, t, s)
    slope, along = coordinates.slope(equation, z), x if y in section else y
    left = substituted(with_slope(equation, slope, z, s), section)
    factors = Equation(left, level, z).factors()
    left = work.tower.product((factor.f, 1) for factor in factors if factor.order > 0)
    if not left.variables:
        return None

    def characteristic(partner: VectorField) -> Function:
        total, moved = equation.total(), _derivation(equation, partner)
        q = moved(total(coordinates.u) / total(coordinates.t)) - moved(s) * jet(z)
        return _on_transversal(substituted(substituted(q, {jet(y): slope}), section), along, z)

    inherited = [*map(characteristic, symmetry.partners)] if equation.order == 2 else []
    reduced = Equation(_on_transversal(left, along, z).numerator(), level, z, (*inherited,))
    return Reduction(reduced, s, coordinates, jet(coordinates.unknown))


def _was_tried(equation: Equation, symmetry: _Symmetry) -> bool:
    """Tell whether this is a translation or a scaling, and its reduction would learn no more."""
    xi, eta = symmetry.field.xi, symmetry.field.eta
    is_translation = not (xi.variables or eta.variables or (xi and eta))
    rates = (xi / equation.x, eta / equation.y)
    is_scaling = not any(rate.variables for rate in rates)
    return (is_translation or is_scaling) and not symmetry.partners


def is_nonlinear(problem: HigherOrder) -> bool:
    """Tell whether the equation is not linear, nor too large for the search."""
    return not problem.is_linear and problem.is_worth_searching()


def by_point_symmetry(problem: HigherOrder) -> Outcome | None:
    r"""
    Reduce along one symmetry after another, until that gives a general solution.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y'' + y'/x + exp(y) = 0").solve().methods()[0]
        'canonical coordinates'
    """
    work, equation = problem.work, problem.equation
    with work.tower.without_reuse():
        candidates = _candidates(equation, point_symmetries(equation))
    untried = [symmetry for symmetry in candidates if not _was_tried(equation, symmetry)]
    outcome = Outcome(gaps=[Gap(Cause.REDUCED)])
    for symmetry in untried[: LIMITS.symmetries]:
        functions = equation.f, symmetry.field.xi, symmetry.field.eta
        with suppress(Undefined, UndecidedError), work.reusing_only(*functions):
            if (reduction := _reduction(work, equation, symmetry)) is not None:
                found = by_reduction(problem, reduction)
                if problem.is_solved_by(found):
                    return found
                outcome.add(found)
    return outcome if untried else None
