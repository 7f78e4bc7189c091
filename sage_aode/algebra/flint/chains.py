r"""
Irreducible factors and triangular sets of :class:`~.sparse.Sparse` polynomials.

A *chain* lists variables with polynomials, each of which has its own variable and no later one.
It is *prime* if it defines a field over the rational functions of all other variables.

A factorization survives when integers are put for those others and no degree drops. So one
irreducible specialization proves irreducibility, and by Hilbert's theorem most are such.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator, Sequence
from math import prod

from sage_aode.algebra.flint.determinants import eliminant
from sage_aode.algebra.flint.ratios import Ratio, substituted
from sage_aode.algebra.flint.sparse import Sparse, gcd_all

Chain = Sequence[tuple[str, Sparse]]
_TRIALS = 3  # points or shifts that are tried; nearly every one is lucky
_SUM = "W__"


def without_content(f: Sparse, name: str) -> Sparse:
    """Return the nonzero ``f`` without its factors that are free of a variable."""
    return (f / gcd_all(f.coefficients(name))).normalized()


def _specializations(chain: Chain) -> Iterator[tuple[Chain, random.Random]]:
    """Yield the chain at some integer values of the other variables, where its degrees stay."""
    others = sorted(frozenset().union(*(f.names() for _, f in chain)) - {a for a, _ in chain})
    for trial in range(_TRIALS):
        draws = random.Random(trial)
        values = {name: draws.randrange(2, 100 ** (trial + 1)) for name in others}
        special = [(a, f.at(values).compact()) for a, f in chain]
        if all(g.degree(a) == f.degree(a) for (a, f), (_, g) in zip(chain, special)):
            yield special, draws


def is_surely_prime(chain: Chain) -> bool:
    r"""
    Look for a proof that a chain is prime: an element with a minimal polynomial of full degree.

    EXAMPLES::

        sage: from sage_aode.algebra.flint.chains import is_surely_prime
        sage: from sage_aode.algebra.flint.sparse import Sparse
        sage: a, b, t = map(Sparse.variable, "abt")
        sage: [is_surely_prime([("a", a^2 - t), ("b", b^2 - f)]) for f in (a, t^3)]
        [True, False]
    """
    for special, draws in _specializations(chain):
        norm, degree = Sparse.variable(_SUM), 1
        for a, _ in special:
            norm += Sparse.variable(a) * draws.randrange(1, 100)
        for a, f in reversed(special):
            degree *= f.degree(a)
            norm = f.resultant(norm, a)
        if norm and any(g.degree(_SUM) == degree for g in norm.factors()):
            return True
    return False


def factors_in(f: Sparse, name: str) -> list[Sparse]:
    """Return the distinct irreducible factors that have a variable, which must occur."""
    f = without_content(f, name)
    return [f] if f.degree(name) == 1 or is_surely_prime([(name, f)]) else f.factors()


def remainder(f: Sparse, chain: Chain) -> Sparse:
    """Return the pseudo-remainder, which for a prime chain is 0 exactly if ``f`` is 0 there."""
    for name, g in reversed(chain):
        initial, v = g.coefficients(name)[-1], Sparse.variable(name)
        while (excess := f.degree(name) - g.degree(name)) >= 0:
            lead = f.coefficients(name)[-1]
            common = lead.gcd(initial)
            f = f * (initial / common) - g * (lead / common * v**excess)
    return f


def _normal(f: Sparse, name: str, chain: Chain) -> Sparse:
    """Return the multiple of ``f`` whose initial is free of the variables of a prime chain."""
    for i, (a, g) in reversed([*enumerate(chain)]):
        while (initial := f.coefficients(name)[-1]).degree(a):
            other = g * Sparse.variable(name) ** f.degree(name)  # to be divided by the initial
            while (top := other.coefficients(name)[-1]).degree(a) >= initial.degree(a):
                power = Sparse.variable(a) ** (top.degree(a) - initial.degree(a))
                other = other * initial.coefficients(a)[-1] - f * top.coefficients(a)[-1] * power
            f = without_content(remainder(other, chain[:i]), name)
    return without_content(remainder(f, chain), name)


def factor_over(
    chain: Chain, f: Sparse, name: str, vanishes: Callable[[Sparse], bool]
) -> Sparse | None:
    r"""
    Look for the irreducible factor, over the field of a prime chain, that vanishes at a point.

    This is Trager's method: it is the gcd with a factor of a shifted norm.

    EXAMPLES::

        sage: from sage_aode.algebra.flint.chains import factor_over
        sage: from sage_aode.algebra.flint.sparse import Sparse
        sage: a, b, t = map(Sparse.variable, "abt")
        sage: point = {"t": 9, "a": 3, "b": -27}
        sage: factor_over([("a", a^2 - t)], b^2 - t^3, "b", lambda g: not g.value(point))
        a*t + b
    """
    v = Sparse.variable(name)
    for step in range(1, _TRIALS + 1):
        shift = sum((Sparse.variable(a) * step ** (i + 1) for i, (a, _) in enumerate(chain)), v * 0)
        norm = substituted(f, name, Ratio.of(v - shift))
        for a, g in reversed(chain):
            norm = eliminant(g, norm, a, name) if norm.degree(a) else norm
        moved = (substituted(g, name, Ratio.of(v + shift)) for g in factors_in(norm, name))
        gcd, other = f, prod(filter(vanishes, moved), start=v**0)
        while other := remainder(other, [*chain, (name, gcd)]):
            gcd, other = without_content(other, name), gcd
        if is_surely_prime([*chain, (name, gcd)]):
            return min(_normal(gcd, name, chain), gcd, key=len)
    return None
