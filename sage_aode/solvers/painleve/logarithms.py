r"""
Singularities that have a logarithm in a leading term, and so are no balance of powers.

An unknown of which the dominant terms have only derivatives may be the integral of a simple pole.
In one unknown, any power of the logarithm is found too, as in `y y'' = 1`.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sage_aode.algebra.polynomials import Element
from sage_aode.solvers.local.cases import Case, on_pieces
from sage_aode.solvers.local.equations import Local, falling
from sage_aode.solvers.local.logarithms import logarithmic_powers
from sage_aode.solvers.local.remarks import Remarks
from sage_aode.solvers.painleve.faces import Face
from sage_aode.solvers.painleve.leading import Leading, leading_terms
from sage_aode.solvers.painleve.words import described


def _integrals(near: Sequence[Local], face: Face) -> Iterator[str]:
    seen: dict[int, list[bool]] = {}
    for local, points in zip(near, face.dominant):
        monomials = [m for point in points for m in local.points[point]]
        for monomial in monomials:
            for e, (u, k) in zip(monomial, local.jets):
                if e and (i := local.unknowns.index(u)) in face.capped:
                    alone = len(monomials) == 1 and sum(monomial) == e
                    seen.setdefault(i, []).append(alone or bool(falling(face.caps[i], k)))
    logarithms = [i for i, obstacles in seen.items() if not any(obstacles)]
    for leading in leading_terms(near, face, logarithms) if logarithms else ():

        def work(case: Case, leading: Leading = leading) -> list[str]:
            piece = leading.on(case)
            values = (case.numerator(piece.coefficients[i]) for i in logarithms)
            certain = not case.all_vanish(values) and piece.indicial() and piece.is_on_face()
            return [f"{described(piece, logarithms)} has a logarithm"] if certain else []

        yield from (text for found in on_pieces(leading.solved, work, []) for text in found)


def _powers(local: Local, exponent: Element, *, small: bool) -> list[str]:
    found = [k for k in logarithmic_powers(local, exponent) if k < 0 or not small]
    return [Remarks(local.case, local.unknowns[0]).logarithm(exponent)] * bool(found)


def leading_logarithms(near: Sequence[Local], face: Face) -> list[str]:
    """Return a sentence for each such singularity on a face."""
    found, (free, forms) = [*_integrals(near, face)], face.region.coordinates()
    if found or free or len(near) > 1:
        return found
    return _powers(near[0], forms[0][0], small=False)


def slow_approaches(near: Sequence[Local], exponents: Sequence[Element]) -> list[str]:
    """Do the same where the last term is approached like the reciprocal of a logarithm."""
    if len(near) > 1 or not exponents:
        return []
    return _powers(near[0], exponents[0], small=True)
