r"""
The solutions of a first-order equation that its general solution lacks.

A first integral is constant along a solution wherever the equation and the formulas are analytic.
So any other solution lies on a curve where one of them is not: on the discriminant, at a zero of a
denominator, of a radicand or of the argument of a logarithm. Each such curve is tested.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from sage_aode.engines.equations import Equation, jet
from sage_aode.engines.residuals import Trial, radical_norm
from sage_aode.formulas import trees
from sage_aode.formulas.calculus import defined, derivative
from sage_aode.formulas.division import common_divisor, content, eliminated, norm
from sage_aode.formulas.elements import Function
from sage_aode.formulas.monomials import as_power
from sage_aode.solvers.closed.certificates import Cause, Reason
from sage_aode.solvers.closed.constants import is_member
from sage_aode.solvers.closed.isolation import every_value, solved
from sage_aode.solvers.closed.loci import singular_factors, without_slope
from sage_aode.solvers.closed.periods import merged
from sage_aode.solvers.closed.work import Outcome, Solution, Work, formula, integers_in

_DEPTH, _TERMS = 2, 200  # of an elimination of functions
_INVERSES = ("atan", "asin", "acos")
_SMALL_SLOPES = range(-3, 4)


def _holds(equation: Equation, solution: Solution) -> bool:
    return Trial(equation.x, [equation.y], [solution]).satisfies(equation.f, any_branch=False)


def _depends_on_branch(equation: Equation, value: Function) -> bool:
    """Tell whether a formula that fails may hold for some integers, or with another logarithm."""
    y, p = equation.jets()
    if not (residual := defined(equation.f, {y: value, p: derivative(value, equation.x)})):
        return False
    turns = [y.tower.of(g) for g in residual.reach if g.kind == "log" and g.arguments[0] == -1]
    if any(defined(residual, {turn: 0}) == 0 for turn in turns):
        return True
    top = residual.numerator()
    terms = top.terms([g for g in top.generators if g.variables]).values()
    return all(integers_in(term) for term in terms)


def _cases(equation: Equation, solution: Solution) -> list[Solution]:
    """Return a formula, or that for its even and its odd integers if only one of these holds."""
    if integers_in(solution.right) and not _holds(equation, solution):
        n = integers_in(solution.right)[0]
        return [solution.with_values({n: 2 * n + parity}) for parity in (0, 1)]
    return [solution]


def _among(equation: Equation, values: list[Function] | None) -> list[Solution] | None:
    """Return the formulas that solve the equation, unless that depends on their branches."""
    if values is None:
        return None
    found = [s for value in values for s in _cases(equation, formula(equation.y, value))]
    solutions = [s for s in found if _holds(equation, s)]
    is_doubtful = any(_depends_on_branch(equation, s.right) for s in found if s not in solutions)
    return None if is_doubtful else solutions


def _whole(y: Function, curve: Function) -> Solution:
    return Solution(y, curve / content(curve), 0 * y)


def _on_algebraic_curve(
    equation: Equation, curve: Function, residual: Function | None
) -> list[Solution] | None:
    y = equation.y
    decided = residual is not None and residual.is_rational_in(y)
    if residual is not None and decided:  # the curve may split over the algebraic generators
        curve = common_divisor(curve, residual.numerator(), y).numerator()
    if (values := solved(curve, y)) is None:
        return [_whole(y, curve)] if decided or _holds(equation, _whole(y, curve)) else None
    exponentials = (g for g in equation.f.reach if g.kind == "exp")
    powers = [y.tower.of(g) for g in exponentials if as_power(y.tower, g)[0] is not None]
    if any(defined(power, {y: value}) is None for power in powers for value in values):
        return None  # whether it vanishes there depends on the exponent
    return _among(equation, values)


def _is_periodic(functions: list[Function], y: Function) -> bool:
    """Tell whether some functions have the unknown only in the sine and cosine of one angle."""
    inner = [g for f in functions for g in f.over(y)]
    return all(g.kind in ("sin", "cos") and g.arguments == inner[0].arguments for g in inner)


def _by_elimination(equation: Equation, sides: list[Function], depth: int) -> list[Solution] | None:
    """Return the solutions on which two elements vanish, from their resultant in a function."""
    y = equation.y
    curve, residual = (norm(f, [g for g in f.over(y) if g.degree]) for f in sides)
    if not curve.over(y) or residual.weight() > _TERMS or depth == _DEPTH:
        return None
    t = y.tower.of(curve.over(y)[-1])
    if not residual.is_rational_in(t) or not (rest := eliminated(curve, residual, t)):
        return None
    found = [on_curve(equation, f, depth + 1) for f in _curves([rest], y)]
    return None if None in found else [s for row in found for s in row or ()]


def on_curve(equation: Equation, curve: Function, depth: int = 0) -> list[Solution] | None:
    """Return solutions, among them all on an irreducible curve; ``None`` if that is not decided."""
    x, (y, p), whole = equation.x, equation.jets(), _whole(equation.y, curve)
    if curve.over(p) or not (across := derivative(curve, y)):
        return None
    if curve.is_rational_in(y) and curve.degree(y) == 1:
        return _on_algebraic_curve(equation, curve, None)
    plain = radical_norm(equation.f, lambda g: y.generator in g.reach)
    residual = defined(plain, {p: -derivative(curve, x) / across})
    if curve.is_rational_in(y):
        return _on_algebraic_curve(equation, curve, residual)
    values = every_value(curve, y)
    if values is not None and {g.kind for g in curve.over(y)} <= {"symbol", "root", "log"}:
        return _among(equation, values)
    if _holds(equation, whole):
        found = _among(equation, values) or []
        has_inverse = any(g.kind in _INVERSES for s in found for g in s.right.reach)
        is_plain = curve.over(x) or not has_inverse
        return found if found and len(found) == len(values or ()) and is_plain else [whole]
    if not residual:
        return None
    if values is not None and _is_periodic([curve, residual], y):
        return _among(equation, values)
    return _by_elimination(equation, [curve, residual], depth)


def _curves(functions: Iterable[Function], y: Function) -> list[Function]:
    """Return the distinct factors that have the unknown and can vanish."""
    found = (g for f in dict.fromkeys(functions) for g, e in f.factors if e > 0 and g.over(y))
    return [g for g in dict.fromkeys(found) if not g.is_exponential()]


def _with_cosines(curves: list[Function]) -> list[Function]:
    """Join the curves on which a sine is 1 and -1."""
    for g in sorted({g for f in curves for g in f.generators if g.kind == "sin"}):
        tower = curves[0].tower
        if all(f in curves for f in (tower.of(g) - 1, tower.of(g) + 1)):
            others = (f for f in curves if f not in (tower.of(g) - 1, tower.of(g) + 1))
            curves = [*dict.fromkeys([*others, tower.applied("cos", *g.arguments)])]
    return curves


def _with_small_slopes(equation: Equation, locus: Function) -> Iterator[Function]:
    """Yield the curves of the equation at the small integers `y'` where an element vanishes."""
    p = jet(equation.y)
    slopes = (k for k in _SMALL_SLOPES if defined(locus, {p: k}) == 0)
    return filter(None, (defined(equation.f, {p: k}) for k in slopes))


def _with_own_logarithms(work: Work, equation: Equation, value: Function) -> None:
    """Have a formula printed with the logarithms that the equation has on it.

    On a cut, the opposite of a logarithm is not that of the reciprocal.
    """
    y, p = equation.jets()
    for g in (g for g in sorted(equation.f.reach) if g.kind == "log"):
        u = defined(g.arguments[0], {y: value, p: derivative(value, equation.x)})
        if u and (opposite := -work.tower.log(u)).is_generator() and u.variables:
            work.show.prescribe(opposite, trees.negative(trees.call("log", work.show(u))))


def lost_solutions(
    work: Work, equation: Equation, curves: Iterable[Function], general: list[Solution], c: Function
) -> Outcome:
    """Return the solutions on some curves or on the discriminant that no formula gives."""
    f, (y, p) = equation.f, equation.jets()
    curves, outcome = [*curves, *singular_factors([f])], Outcome(reason=Reason.CASES)
    if f.degree(p) > 1 or not f.is_rational_in(p):
        curves.append(derivative(f, p))
    curves = [h for g in curves for h in without_slope(equation, g)]
    if (resting := defined(f, {p: 0})) and len(f.variables) > 1:
        curves += (g for g, _ in resting.factors if g.variables == y.variables)
    for locus in _curves(curves, p):  # the derivative could not be eliminated from it
        outcome.leave(Cause.CURVE, work.text(locus))
        curves += _with_small_slopes(equation, locus)
    for curve in _with_cosines([g for g in _curves(curves, y) if not g.over(p)]):
        with work.focus(f, curve):
            if (found := on_curve(equation, curve)) is None:
                outcome.leave(Cause.CURVE, work.text(curve))
            outcome.extend(s for s in found or () if not any(_is_given(s, t, c) for t in general))
    wholes = [s.left for s in outcome.solutions if not s.is_explicit()]
    values = [s.right for s in outcome.solutions if s.is_explicit()]
    values = [v for v in values if all(defined(g, {y: v}) != 0 for g in wholes)]
    for value in values:
        _with_own_logarithms(work, equation, value)
    implicit = [s for s in outcome.solutions if not s.is_explicit()]
    outcome.solutions = [*(formula(y, value) for value in merged(values)), *implicit]
    outcome.solutions.sort(key=lambda s: (not s.is_explicit(), work.show.size(s.right)))
    return outcome


def _is_given(solution: Solution, family: Solution, c: Function) -> bool:
    """Tell whether a solution is shown to be a member of a family."""
    y = family.y
    if family.is_explicit():
        return solution.is_explicit() and is_member(solution.right, family.right, [c])
    if family.curve or any(
        g.kind == "integral" and y.generator in g.reach for g in family.left.reach
    ):
        return False  # an integral may diverge on the solution
    if not solution.is_explicit():
        return family.right == c and solution.left in dict(family.left.numerator().factors)
    h = defined(radical_norm(family.difference()), {y: solution.right})
    return h is not None and any(not g.variables and g.over(c) for g, _ in h.factors)
