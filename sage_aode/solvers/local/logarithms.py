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

from sage_aode.algebra.newton_polygon import NewtonPolygon
from sage_aode.algebra.polynomials import Element, Polynomial, coefficients, substitute
from sage_aode.solvers.local.cases import Case
from sage_aode.solvers.local.equations import Local, falling


def _is_present(f: Polynomial, case: Case) -> bool:
    """Tell whether a polynomial is not zero; only special parameters are split for that."""
    if not f or not case.problem.special:
        return bool(f)
    return not case.all_vanish(coefficients(f, f.parent()("K__")))


def logarithmic_powers(local: Local, exponent: Element) -> Sequence[Element]:
    r"""
    Return the powers of the logarithm that solve the dominant terms at an exponent.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: from sage_aode.solvers.local.cases import Case
        sage: from sage_aode.solvers.local.equations import Local
        sage: from sage_aode.solvers.local.logarithms import logarithmic_powers
        sage: problem = DifferentialSystem("y*y'' = 1, y(0) = 0")._problem
        sage: case = Case.empty(problem, problem.conditions.at)
        sage: logarithmic_powers(Local.of(problem.equations[0], case, ["y"]), 1)
        [1/2]
    """
    if len(points := local.line(exponent)) < 2:
        return []
    case, ring = local.case, local.case.ring("S__", "K__")
    (s, k), step = ring.gens()[:2], QQ["T"].gen() + case.sign * exponent
    jets = {
        jet: sum(c * falling(k, i) * s**i for i, c in enumerate(falling(step, jet[1]).list()))
        for jet in local.jets
    }
    starts: dict[tuple[int, int], Polynomial] = {}
    for point in points:
        row = coefficients(case.reduced(local.value([point], jets, ring)), s)
        if (m := next((m for m, f in enumerate(row) if _is_present(f, case)), None)) is not None:
            starts[point[1][0], m] = row[m]
    found = []
    for side in NewtonPolygon(starts).sides:
        if side.slope:
            on_side = [f for (d, m), f in starts.items() if side.at(d) == m]
            terms = [substitute(f, {"K__": side.slope}) for f in on_side]
            if any(
                _is_present(f, case) and _is_present(g, case) for f, g in combinations(terms, 2)
            ):
                found.append(side.slope)
    return found
