r"""
Elimination by the Thomas decomposition, for a system that is not triangular.

Under a ranking with the kept unknowns in a lower block, the lower equations of a simple system
describe its projection. The general solution is taken to be the parts with the most arbitrary
functions, and among them with the most constants. The one of the highest rank gives the equations,
which must hold on the others.
"""

from __future__ import annotations

from collections.abc import Sequence
from textwrap import shorten

from sage_aode.algebra.flint.sparse import Sparse
from sage_aode.algebra.polynomials import Polynomial, irreducible_factors
from sage_aode.algebra.printing import PLAIN
from sage_aode.differential.jets import jet_name, jets_in
from sage_aode.differential.ranking import written
from sage_aode.differential.statement import Statement
from sage_aode.engines.elimination.outcome import Outcome, sorted_out
from sage_aode.errors import UnsupportedError
from sage_aode.thomas.decomposition import decompose
from sage_aode.thomas.parts import Part

_SHOWN = 200  # characters of an equation in an error


def general_parts(problem: Statement, keep: Sequence[str]) -> list[Part]:
    """Return the simple systems of the highest rank; every function is an unknown in them."""
    others = [u for u in problem.signature.unknowns if u not in keep]
    ranking = written([keep, others]) if others else "orderly"
    space = problem.signature.changed(unknowns=(*keep, *others), ranking=ranking)
    circles = filter(None, map(problem.definitions.relation, problem.transcendentals()))
    parts = decompose(problem.bare().plus([*circles]).within(space.space(problem.space.order)))
    parts = [part for part in parts if len(part.equations) == len(parts[0].equations)]
    orders = [sum(k for _, k in part.leaders()) for part in parts]
    # Beside arbitrary functions, a degenerate part can seem to have more constants.
    closed = parts and len(parts[0].equations) == len(space.unknowns)
    return [part for part, k in zip(parts, orders) if k >= (max(orders) if closed else orders[0])]


def _shortened(f: Polynomial) -> str:
    return shorten(PLAIN.polynomial(f), _SHOWN, placeholder=" ...")


def by_decomposition(problem: Statement, keep: Sequence[str]) -> Outcome:
    """Return the lower equations of the general solution, which must hold on all of it."""
    if not (parts := general_parts(problem, keep)):
        return Outcome({"": Sparse.constant(1)})
    (first, *others), equations = parts, {}
    for f, leader in zip(first.equations, first.leaders()):
        if leader[0] in keep:
            f, *rest = (g for g in irreducible_factors(f) if leader in jets_in(g))
            if rest or any(part.reduce(f) for part in others):
                raise UnsupportedError(
                    f"the general solution has several components, and {_shortened(f)} = 0 holds "
                    "on some only; an inequation can exclude those or the others"
                )
            equations[jet_name(*leader)] = Sparse.of_flat(f)[0]
    return Outcome(equations, *sorted_out(first.inequations, keep)).normalized(problem.signature)
