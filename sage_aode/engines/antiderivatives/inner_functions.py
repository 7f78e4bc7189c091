r"""
Guesses for a rational function `z(u, v)` of which a given function is a function.

If `H = e^w \prod p_i^{q_i}` is a function of `z` up to a rational factor, then `w` is one, and the
curves `p_i = 0` lie in levels of `z`. So `z` is sought in `w` and among the products of the `p_i`.
A candidate is a product of powers of irreducible polynomials, and is expanded only if it is small.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import permutations, product
from math import gcd, lcm

from sage_aode.formulas.calculus import derivative
from sage_aode.formulas.elements import Function
from sage_aode.formulas.monomials import as_power

Powers = dict[Function, int]
_DEGREE = 12  # of both sides of a candidate together; substituting it multiplies all degrees
_BASES = 5  # up to which their products are tried, of which there are 2^5


def varying_factors(f: Function) -> Powers:
    """Return the irreducible factors that are not constant, with their exponents."""
    return {g: e for g, e in f.factors if g.variables}


def inner_functions(powers: Powers, variables: Sequence[Function]) -> Iterator[Function]:
    """Yield a root of a product, and the `z` for which that may be `z^{k+1}` plus a constant.

    The numerator of such a `z` is a curve on which both derivatives vanish to the order `k`.
    """
    tower, common = variables[0].tower, gcd(*powers.values())
    if not common:
        return
    powers = {f: e // common for f, e in powers.items()}
    if sum(abs(e) * f.top.degree() for f, e in powers.items()) <= _DEGREE:
        yield tower.product(powers.items())
    a, b = (tower.total(derivative(f, v) * e / f for f, e in powers.items()) for v in variables)
    if not (a and b):
        return
    critical = tower.of(a.top.gcd(b.top))
    if critical.variables != {v.generator for v in variables}:
        return
    for (curve, k), sign in product(critical.factors, (1, -1)):
        poles = {f: sign * e for f, e in powers.items() if sign * e < 0}
        if curve.variables and not any(e % (k + 1) for e in poles.values()):
            yield curve * tower.product((f, e // (k + 1)) for f, e in poles.items())


def _exponents(h: Function) -> tuple[Function, dict[Function, Function]]:
    """Return `w`, and `q_i` for each `p_i`, from a product of exponentials and radicals."""
    w, exponents = h.tower.zero(), dict[Function, Function]()
    for f, e in h.factors:
        base, exponent = as_power(h.tower, f.generator)
        if base is None:
            w += exponent * e
        else:
            for p, k in varying_factors(base).items():
                exponents[p] = exponent * e * k + exponents.get(p, 0)
    return w, exponents


def of_hyperexponential(h: Function, variables: Sequence[Function]) -> Iterator[Function]:
    r"""
    Yield functions on which a product of exponentials and radicals may depend.

    EXAMPLES::

        sage: from sage_aode.engines.antiderivatives.inner_functions import of_hyperexponential
        sage: from sage_aode.formulas.display import Display
        sage: from sage_aode.formulas.elementary import Elementary
        sage: T = Elementary(QQ); x, y = map(T.variable, "xy")
        sage: Display(T)(next(of_hyperexponential(T.exp(x^2*y^2), [x, y])))
        x*y
    """
    w, exponents = _exponents(h)
    candidates = [varying_factors(w), *({p: 1} for p in exponents)]
    candidates += [{p: 1, q: e} for e in (-1, 1, -2) for p, q in permutations(exponents, 2)]
    numbers = [q for exponent in exponents.values() if (q := exponent.number())]
    if 0 < len(numbers) == len(exponents) <= _BASES:
        # H^n is known up to n-th powers, so each base may stand above or below the line.
        n = lcm(*(int(q.denominator()) for q in numbers))
        choices = [(int(n * q) % n, int(n * q) % n - n) for q in numbers]
        candidates += [dict(zip(exponents, row)) for row in product(*choices)]
    for powers in candidates:
        yield from inner_functions(powers, variables)
