r"""
A multiple of a root, with a positive factor moved under it or out of it.

The factor is an exponential, as in `e^{-x} \sqrt{1 + e^{2x}}`, or a rational number, as in
`(6x + 9)^{3/2}/27`. For a real variable neither changes the principal branch.
"""

from __future__ import annotations

from collections.abc import Iterator

from sage_aode.formulas.calculus import replaced
from sage_aode.formulas.customary.exponential_sums import balancing_exponents, real_exponents
from sage_aode.formulas.elements import Function, Generator
from sage_aode.formulas.monomials import is_monomial


def _with_divisor(f: Function, g: Generator, root_of_divisor: Function) -> Function:
    """Return an element with the power of another taken out of the radicand of a generator."""
    tower = f.tower
    root = tower.whole_root(g.arguments[0] / root_of_divisor**g.degree, g.degree)
    return replaced(f, {tower.of(g): root * root_of_divisor})


def _by_exponentials(f: Function, g: Generator) -> Iterator[Function]:
    for u in balancing_exponents(g.arguments[0]):
        with f.tower.reusing_only(f):
            form = _with_divisor(f, g, f.tower.exp(u / g.degree))
        if len(real_exponents(form)) < len(real_exponents(f)):
            yield form


def _by_number(f: Function, g: Generator) -> Iterator[Function]:
    """Yield `q w^k` as the power of one root of a sum, if `|q| < 1` is a `k`-th power."""
    tower, w = f.tower, f.tower.of(g)
    (radicand,) = g.arguments
    multiples = {dict(f.factors).get(p, 0) // e for p, e in radicand.factors}
    if len(multiples) != 1 or not (k := f.degree(w) + g.degree * multiples.pop()):
        return
    q = tower((f / w**k).unit()).number()
    if q and abs(q) < 1 and not is_monomial(radicand) and abs(q).is_nth_power(abs(k)):
        yield _with_divisor(f, g, tower(~abs(q).nth_root(k)))


def with_factors_under_roots(f: Function) -> Iterator[Function]:
    r"""
    Yield the same function by other radicands.

    EXAMPLES::

        sage: from sage_aode.formulas.display import Display
        sage: from sage_aode.formulas.elementary import Elementary
        sage: from sage_aode.formulas.customary.radicands import with_factors_under_roots
        sage: T = Elementary(QQ); x = T.variable("x")
        sage: [*map(Display(T), with_factors_under_roots(T.sqrt(6*x + 9)^3/27))]
        [(2*x/3 + 1)^(3/2)]
    """
    exponentials = real_exponents(f)
    for g in f.algebraic():
        if g.kind == "root" and g.variables and g not in exponentials and len(f.terms([g])) == 1:
            yield from _by_exponentials(f, g) if exponentials else _by_number(f, g)
