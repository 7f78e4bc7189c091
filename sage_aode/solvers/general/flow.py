r"""
A rational general solution from the flow of the equation.

If `y = A(x, c)/B(x, c)` is a general solution, then `c` parametrizes the curve over every good
value `x_0`. So we parametrize that one curve over the constants, follow the solution through each
of a few of its points as a power series, recover it as a rational function, and interpolate in
`c`. This needs the degree in `x` to be known or guessed, so it can only prove "yes". But it never
computes over `L(x)`, and its field of constants is the smallest possible.
"""

from __future__ import annotations

from itertools import islice

from sage_aode.algebra.factoring.bivariate import (
    degrees,
    from_rows,
    rows_of,
    swapped,
    through_fibres,
)
from sage_aode.algebra.fields import Field
from sage_aode.algebra.function_fields import small_integers
from sage_aode.algebra.polynomials import Element, Terms, Univariate, evaluate, partial
from sage_aode.algebra.series.guessing import algebraic_relation, rectangle
from sage_aode.curves.genus import faithful_specializations
from sage_aode.curves.parametrization import Parametrization, parametrize
from sage_aode.differential.problem import Problem
from sage_aode.engines.germs import Germ
from sage_aode.engines.pencils import Pencil

_SPARE = 2  # trajectories beyond those needed, since a special one may have a lower degree


def _trajectories(
    problem: Problem, x0: int, special: Terms, found: Parametrization, degree: int
) -> list[tuple[Element, Univariate, Univariate]] | None:
    """Return values of the parameter with the rational solutions through them, in `x - x_0`."""
    field, (y,) = found.extension.field, problem.signature.unknowns
    separant, precision = partial(found.extension.terms(special), 0), 2 * degree + 4
    wanted, trajectories = degrees(special)[0] + 1 + _SPARE, []
    for c in map(field.parent, small_integers()):
        if not (weight := found.y.denominator()(c)) or not found.p.denominator()(c):
            continue
        start = [found.y(c), found.p(c)]
        if not evaluate(separant, start[::-1], field.parent.zero()):
            continue
        germ = Germ(problem.signature.variable, field, field.parent(x0), {y: field.line(start)})
        series = germ.extended(problem.equations, [(y, 1)], 0, 1, precision).series[y]
        relation = algebraic_relation(series, field.line.gen(), precision, rectangle(1, degree))
        if relation is None or (1, 0) not in relation:
            return None
        low, high = rows_of(relation, field.line)
        scale = weight / high[0]
        trajectories.append((c, -scale * low, scale * high))
        if len(trajectories) == wanted:
            break
    trajectories.sort(key=lambda t: -max(t[1].degree(), t[2].degree()))
    return trajectories[:-_SPARE]


def _interpolated(field: Field, x0: int, points: list[tuple[Element, Univariate]]) -> Terms:
    moved = [(c, f(field.line([-x0, 1]))) for c, f in points]
    return swapped(from_rows(through_fibres(field.line, moved)))


def from_flow(
    problem: Problem, functions: Field, curve: Terms, degree: int, constant: str
) -> Pencil | None:
    """Return a verified general solution of at most this degree in `x`, if one turns up.

    The problem has one equation, which is the ``curve`` of genus zero over ``functions``.
    """
    x = problem.signature.variable
    for values, field, special in islice(faithful_specializations(functions, curve, [x]), 2):
        found = parametrize(field, special)
        trajectories = _trajectories(problem, values[x], special, found, degree)
        if trajectories is None:
            return None
        field = found.extension.field
        top, bottom = (
            _interpolated(field, values[x], [(t[0], t[k]) for t in trajectories]) for k in (1, 2)
        )
        pencil = Pencil(field, x, (constant,), top, bottom)
        if not pencil.residual(problem.equations[0], problem.space, *problem.signature.unknowns):
            return pencil
    return None
