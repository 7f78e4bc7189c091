"""BLAD's RosenfeldGroebner, through the DifferentialAlgebra package."""

import DifferentialAlgebra
import sympy

from benchmarks.generators import MAX_ORDER, UNKNOWNS

X = sympy.Symbol("x")
FUNCTIONS = {u: sympy.Function(u) for u in UNKNOWNS}
ATOMS = [X, sympy.Symbol("c"), sympy.Symbol("a")]
ATOMS += [FUNCTIONS[u](X).diff(X, k) for u in UNKNOWNS for k in range(MAX_ORDER + 1)]


def expression(f):
    """Return a polynomial of the generators' ring in SymPy."""
    terms = [
        sympy.Mul(
            sympy.Rational(str(number)), *(ATOMS[i] ** int(e) for i, e in exponents.sparse_iter())
        )
        for exponents, number in f.dict().items()
    ]
    return sympy.Add(*terms)


def ring(unknowns):
    """Return BLAD's ring with our elimination ranking."""
    return DifferentialAlgebra.DifferentialRing(
        derivations=[X], blocks=[FUNCTIONS[u] for u in reversed(unknowns)]
    )


def members(equations, inequations=()):
    return [*equations, *(sympy.Ne(f, 0, evaluate=False) for f in inequations)]
