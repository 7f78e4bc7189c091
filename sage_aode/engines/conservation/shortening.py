r"""
Short forms of conservation laws. Any function of laws is one, so there is much to choose from.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement

from sage_aode.engines.conservation.flows import Flow, is_moving, monomials_of, total_degree
from sage_aode.formulas.dependence import coefficient_rows
from sage_aode.formulas.division import content
from sage_aode.formulas.elements import Function

_FEW_LAWS = 8  # up to which their products are subtracted too
_RATIOS = 3  # the most frequent multiples of a law that are subtracted


def primitive_law(f: Function) -> Function:
    """Return a law without its constant factor, and without a constant term."""
    if not f.denominator().variables:
        moving = [*filter(is_moving, f.generators)]
        f -= f.terms(moving).get((0,) * len(moving), 0)
    return f / content(f) if f else f


def length(f: Function) -> tuple[int, int, int]:
    """Return the number of terms, that of the rarer sign among them, and the sum of the degrees."""
    signs = Counter(str(c).startswith("-") for c in f.top.coefficients())
    degrees = sum(sum(term.values()) for term in monomials_of(f.tower, f.top))
    return f.weight(), min(signs[True], signs[False]), degrees


def _differences(f: Function, g: Function) -> Iterator[Function]:
    """Yield the differences of ``f`` and multiples of ``g`` in which most terms cancel."""
    if f.variables.isdisjoint(g.variables):
        return
    ratios = Counter(a / b for a, b in coefficient_rows([f, g], is_moving) if a and b)
    for ratio, _ in ratios.most_common(_RATIOS):
        yield primitive_law(f - ratio * g)


def shortened(flow: Flow, laws: Sequence[Function]) -> list[Function]:
    r"""
    Subtract from each independent law multiples of the others, while that makes it shorter.

    EXAMPLES::

        sage: from sage_aode.engines.conservation.flows import Flow
        sage: from sage_aode.engines.conservation.shortening import shortened
        sage: from sage_aode.formulas.elementary import Elementary
        sage: T = Elementary(QQ); x, u, v, w = map(T.variable, "xuvw")
        sage: shortened(Flow(x, {u: v, v: -v, w: 0}), [u + v + w, 2*w]) == [u + v, w]
        True
    """
    laws, is_changed = [*map(primitive_law, laws)], True
    while is_changed:
        is_changed = False
        for i, f in enumerate(laws):
            others = [g for g in laws if g is not f and flow.is_steady(g) >= flow.is_steady(f)]
            if len(laws) <= _FEW_LAWS:
                pairs = combinations_with_replacement(others, 2)
                degree = total_degree(f)
                others += [g * h for g, h in pairs if total_degree(g) + total_degree(h) <= degree]
            best = min([f, *(h for g in others for h in _differences(f, g))], key=length)
            laws[i], is_changed = best, is_changed or best is not f
    return laws


def as_product(flow: Flow, f: Function) -> Function:
    """Return the exponential of a sum of logarithms and a multiple of `x`; another law stays."""
    logarithms = [g for g in f.generators if g.kind == "log" and g.variables]
    generators = [*logarithms, flow.x.generator]
    if not logarithms or f.denominator().variables:
        return f
    terms = f.terms(generators)
    if any(sum(exponents) != 1 or c.variables for exponents, c in terms.items()):
        return f
    exponents = [c for exponents, c in terms.items() if not exponents[-1]]
    if len(exponents) == 1:
        f /= exponents[0]
    return primitive_law(flow.tower.exp(f))
