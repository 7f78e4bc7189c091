r"""
What an elimination returns, on any route.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from sage_aode.algebra.flint.sparse import NUMBER, Sparse
from sage_aode.algebra.polynomials import Polynomial, irreducible_factors
from sage_aode.differential.jets import Signature, jet_name, jets_among, jets_in
from sage_aode.differential.problem import Problem
from sage_aode.differential.ranking import sort_key


def ranked_names(signature: Signature, f: Sparse, leader: str = "") -> list[str]:
    """Return the variables of a polynomial from the highest ranked down, but a leader first."""
    used, key = f.names() - {NUMBER}, sort_key(signature.ranking, signature.unknowns)
    jets = sorted(jets_among(used), key=key, reverse=True)
    others = (name for name in (signature.variable, *signature.parameters) if name in used)
    return sorted([*(jet_name(*jet) for jet in jets), *others], key=lambda name: name != leader)


@dataclass(frozen=True)
class Outcome:
    """The equations by their leaders, or 1 under no name if there is no solution.

    The ``inequations`` are in the kept unknowns, and the ``assumptions`` have eliminated ones. The
    equations are ``complete`` if they have no general solution but that of the system.
    """

    equations: Mapping[str, Sparse]
    inequations: Sequence[Sparse] = ()
    assumptions: Sequence[Polynomial] = ()
    proved: bool = True
    complete: bool = True

    def normalized(self, signature: Signature) -> Outcome:
        """Return the members with a positive first term, and each once."""

        def signed(f: Sparse, leader: str = "") -> Sparse:
            return f.normalized(ranked_names(signature, f, leader))

        equations = {name: signed(f, name) for name, f in self.equations.items()}
        inequations = [*dict.fromkeys(map(signed, self.inequations))]
        return replace(self, equations=equations, inequations=inequations)


def sorted_out(
    nonzero: Iterable[Polynomial], kept: Collection[str]
) -> tuple[list[Sparse], list[Polynomial]]:
    """Return the factors of flat polynomials that have only kept unknowns, and that have others."""
    own, others = [], []
    for g in dict.fromkeys(g for f in nonzero if f for g in irreducible_factors(f)):
        unknowns = {unknown for unknown, _ in jets_in(g)}
        if unknowns.difference(kept):
            others.append(g)
        elif unknowns:
            own.append(Sparse.of_flat(g)[0])
    return own, others


def flat_members(signature: Signature, outcome: Outcome) -> Problem:
    """Return the equations and inequations in a jet space."""
    groups = [*outcome.equations.values()], outcome.inequations
    orders = (k for group in groups for f in group for _, k in jets_among(f.names()))
    space = signature.space(max(orders, default=0))
    return Problem(space).plus(*([f.flat(space.ring) for f in group] for group in groups))
