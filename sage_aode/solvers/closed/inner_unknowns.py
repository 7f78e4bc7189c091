r"""
Formulas for the unknown of a reduced equation, where an answer would be left implicit.

The next step of a reduction needs one. So Lambert's function is allowed, and so is a detour: the
relation is solved for the square of the unknown, for a radical of it, or for the base of a power.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from sage_aode.errors import UndecidedError, Undefined
from sage_aode.formulas.calculus import replaced, substituted
from sage_aode.formulas.division import stride
from sage_aode.formulas.elements import Function
from sage_aode.solvers.closed.customs.lambert import by_lambert
from sage_aode.solvers.closed.isolation import solve_for
from sage_aode.solvers.closed.limits import LIMITS


def _inner_functions(h: Function, z: Function) -> Iterator[Function]:
    yield z
    if h.is_rational_in(z) and stride([h], z) == 2:
        yield z**2
    for g in sorted(g for g in h.reach if g.kind in ("root", "log")):
        argument = g.arguments[0]
        if argument.over(z) and argument.is_rational_in(z):
            yield z.tower.of(g) if g.kind == "root" else argument


def with_split_logarithms(h: Function) -> Function:
    """Return a relation with sums for its logarithms of products; its constant makes up for it."""
    tower, sums = h.tower, {}
    with tower.reusing_only():
        for g in (g for g in h.generators if g.kind == "log" and g.variables):
            factors = (pair for pair in g.arguments[0].factors if pair[0].variables)
            sums[tower.of(g)] = tower.total(e * tower.log(f) for f, e in factors)
    return replaced(h, sums)


def _roots(h: Function, w: Function) -> list[Function]:
    """Solve a relation as it stands, by Lambert's function, or after its logarithms are undone."""
    if values := solve_for(h, w) or by_lambert(h, w):
        return values
    logarithms = [h.tower.of(g) for g in h.generators if g.kind == "log" and w.generator in g.reach]
    if not logarithms or not h.is_polynomial_in(logarithms[-1]):
        return []
    _, weight, *higher = h.coefficients(logarithms[-1])
    if weight.variables or higher:
        return []
    return solve_for(h.tower.exp(h / weight) - 1, w) or []


def formulas_for(h: Function, z: Function) -> list[Function]:
    r"""
    Return values of ``z`` at which an element vanishes, or none.

    EXAMPLES::

        sage: from sage_aode.formulas.display import Display
        sage: from sage_aode.formulas.elementary import Elementary
        sage: from sage_aode.solvers.closed.inner_unknowns import formulas_for
        sage: T = Elementary(QQ); x, z = map(T.variable, "xz")
        sage: Display(T)(formulas_for(z^4 - 2*z^2 - x, z)[0])
        sqrt(1 + sqrt(x + 1))
    """
    if h.total_weight() > LIMITS.searched_size:
        return []
    w = z.tower.spare("w", [h])
    for inner in dict.fromkeys(_inner_functions(h, z)):
        with suppress(UndecidedError, Undefined), z.tower.reusing_only(h):
            for inverse in (solve_for(inner - w, z) or [])[:1]:
                in_w = substituted(h, {z: inverse})
                values = _roots(in_w, w)
                new = values[0].reach - h.reach if values else ()
                if values and not any(g.kind == "alpha" or g is w.generator for g in new):
                    if all({*value.algebraic()} - h.reach for value in values):
                        values = values[:1]  # a radical stands for each of its branches
                    return [substituted(inverse, {w: value}) for value in values]
    return []
