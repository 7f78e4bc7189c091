r"""
First terms `c\,t^p (\log t)^k` in one unknown.

On the line of the exponent `p`, the terms of degree `d` begin with `(\log t)^{kd - m}` for some
`m \ge 0`, which is 0 unless a power alone makes them cancel. The points `(d, m)` form a second
polygon. Each of its sides that is not level gives a `k \ne 0`, and an equation for `c`.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

from sage.rings.rational_field import QQ

from sage_aode.algebra.convex.newton_polygon import NewtonPolygon
from sage_aode.algebra.polynomials import Element, Polynomial, coefficients, substitute
from sage_aode.solvers.local.cases import Case
from sage_aode.solvers.local.equations import LocalEquation, NewtonPoint, falling

_RECIPROCAL, _POWER = "S__", "K__"  # the variables for 1/log(t) and for k


def _is_present(f: Polynomial, case: Case) -> bool:
    """Tell whether a polynomial is not zero; only special parameters are split for that."""
    if not f or not case.problem.special:
        return bool(f)
    return not case.all_vanish(coefficients(f, f.parent()(_POWER)))


def _first_terms(
    local: LocalEquation, points: Sequence[NewtonPoint], p: Element
) -> dict[tuple[int, int], Polynomial]:
    r"""Return the points `(d, m)`, with their coefficients as polynomials in `k`.

    If `W_j` multiplies `t^p` by `P(p)`, it multiplies `t^p (\log t)^k` by the sum of the
    `P^{(i)}(p) \binom{k}{i} (\log t)^{-i}`.
    """
    case, ring = local.case, local.case.ring(_RECIPROCAL, _POWER)
    s, k = ring.gens()[:2]
    values, found = {}, {}
    for u, j in local.jets:
        taylor = falling(QQ["T"].gen() + case.sign * p, j).list()
        values[u, j] = sum(c * falling(k, i) * s**i for i, c in enumerate(taylor))
    for point in points:
        row = coefficients(case.reduced(local.value([point], values, ring)), s)
        m = next((m for m, f in enumerate(row) if _is_present(f, case)), None)
        if m is not None:
            found[point.degrees[0], m] = row[m]
    return found


def logarithmic_powers(local: LocalEquation, exponent: Element) -> Sequence[Element]:
    r"""
    Return the powers of the logarithm that solve the dominant terms at an exponent.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: from sage_aode.solvers.local.cases import Case
        sage: from sage_aode.solvers.local.equations import LocalEquation
        sage: from sage_aode.solvers.local.logarithms import logarithmic_powers
        sage: problem = DifferentialSystem("y*y'' = 1, y(0) = 0")._problem
        sage: case = Case.empty(problem, problem.conditions.at)
        sage: logarithmic_powers(LocalEquation.of(problem.equations[0], case, ["y"]), 1)
        [1/2]
    """
    points = local.lightest([exponent])
    if len(points) < 2:
        return []
    case, first_terms, powers = local.case, _first_terms(local, points, exponent), []
    for side in NewtonPolygon(first_terms).sides:
        if not (k := side.slope):
            continue
        terms = [substitute(f, {_POWER: k}) for (d, m), f in first_terms.items() if side.at(d) == m]
        if any(_is_present(f, case) and _is_present(g, case) for f, g in combinations(terms, 2)):
            powers.append(k)
    return powers
