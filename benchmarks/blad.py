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


def ring(unknowns, orderly=False):
    """Return BLAD's ring with one of our rankings."""
    blocks = [FUNCTIONS[u] for u in reversed(unknowns)]
    return DifferentialAlgebra.DifferentialRing(
        derivations=[X], blocks=[blocks] if orderly else blocks
    )


def members(equations, inequations=()):
    return [*equations, *(sympy.Ne(f, 0, evaluate=False) for f in inequations)]


def elimination(system, keep):
    """Return the call for the general component, with the kept unknowns in a lower block."""
    groups = [u for u in system.unknowns() if u not in keep], keep
    parameters = [*map(sympy.Symbol, system.parameters())]
    blocks = [*([*map(sympy.Function, group)] for group in groups), parameters]
    given = [f.lhs if f.rel_op == "==" else f for f in system.to_sympy()]

    def call():
        model = DifferentialAlgebra.DifferentialRing(
            derivations=[sympy.Symbol("t")], blocks=[*filter(None, blocks)], parameters=parameters
        )
        generic = DifferentialAlgebra.BaseFieldExtension(generators=parameters, ring=model)
        (chain,) = model.RosenfeldGroebner(given, basefield=generic, singsol="none")
        return len(chain.equations())

    return call
