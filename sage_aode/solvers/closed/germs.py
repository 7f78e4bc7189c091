r"""
The number of solutions through a regular point.

Let the equations be analytic at the point, and let all derivatives below the highest have values.
By the theorem of Cauchy, each simple solution of the equations for the highest derivatives then
starts one germ. There is no other if all those solutions are simple, and none lies at infinity.
Balls decide this. Parameters are generic, so what does not vanish at a sample does not at all.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

from sage.matrix.constructor import matrix

from sage_aode.algebra.balls import is_finite, is_unit, roots
from sage_aode.engines.posed import Posed, jet_of
from sage_aode.formulas.balls import Point
from sage_aode.formulas.differentiation import partial
from sage_aode.formulas.rules import radicand
from sage_aode.formulas.trees import Tree


def _is_analytic(posed: Posed, point: Point) -> bool:
    """Tell whether the equations have values, and no function in them branches."""
    is_unramified = all(is_unit(point(radicand(w))) for w in posed.branched())
    return is_unramified and all(is_finite(point(f)) for f in posed.equations)


def _simple_roots(f: Tree, top: str, point: Point) -> int | None:
    """Return the degree of an equation in a derivative, if it keeps that and has simple roots."""
    fibre = point.polynomial(f, top)
    if fibre.degree() < f.degree_in(top) or not is_unit(fibre.leading_coefficient()):
        return None
    found = roots(fibre)
    return None if any(a.overlaps(b) for a, b in combinations(found, 2)) else len(found)


def _has_invertible_jacobian(equations: Sequence[Tree], tops: Sequence[str], point: Point) -> bool:
    jacobian = [[point(partial(f, v)) for v in tops] for f in equations]
    return is_unit(matrix(point.field, jacobian).determinant())


def germ_count(posed: Posed) -> int | None:
    r"""
    Return how many germs pass through the point, if that is regular.

    An inequation or a value of a further derivative may still exclude some of them.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: from sage_aode.engines.posed import Posed
        sage: from sage_aode.solvers.closed.germs import germ_count
        sage: problems = ["y'^3 = y, y(0) = 1", "y'^3 = y, y(0) = 0", "y' = y, y(0) = 1, y'(0) = 2"]
        sage: [germ_count(Posed(DifferentialSystem(text)._problem)) for text in problems]
        [3, None, 0]
    """
    equations, orders = posed.equations, posed.orders
    tops = [jet_of(u, n) for u, n in orders.items()]
    lower = [jet_of(u, k) for u, n in orders.items() for k in range(n)]
    is_square = len(equations) == len(tops) == len(posed.unknowns)
    if not is_square or not all(v in posed.values for v in lower):
        return None
    sought = [v for v in tops if v not in posed.values]
    if not all(f.is_polynomial_in(sought) for f in equations):
        return None
    start = posed.sample_start()
    point = start.with_values(dict.fromkeys(sought, start.field.zero()))
    if not _is_analytic(posed, point):
        return None
    is_violated = any(is_unit(point(f)) for f in equations if f.names().isdisjoint(sought))
    if is_violated:  # at another sample, a root may be on the branch where the equation holds
        return None if posed.parameters and posed.branched() else 0
    is_linear = all(partial(f, v).names().isdisjoint(sought) for f in equations for v in tops)
    if is_linear:
        return 1 if _has_invertible_jacobian(equations, tops, point) else None
    return _simple_roots(equations[0], tops[0], point) if len(tops) == 1 else None
