r"""
Singularities that have a logarithm in a leading term, and so are no balance of powers.

Two kinds are found. An unknown of which the dominant terms have only derivatives may be the
integral of a simple pole. And in one unknown, a side of the polygon may have an end whose indicial
polynomial has a simple root at its slope. A coefficient has then gone to zero or to infinity, and
becomes a power of the logarithm, as in `y y'' = 1`.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sage_aode.algebra.polynomials import substitute
from sage_aode.solvers.local.cases import Case, on_pieces
from sage_aode.solvers.local.equations import Local, falling
from sage_aode.solvers.local.indicial import EXPONENT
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


def _at_an_end(local: Local, face: Face) -> Iterator[str]:
    points, (free, forms) = sorted(face.dominant[0], key=lambda p: p[1]), face.region.coordinates()
    if free or len(points) < 2:
        return
    slope, case = forms[0][0], local.case
    ring = case.ring(EXPONENT)
    jets = {jet: falling(ring(EXPONENT), jet[1]) for jet in local.jets}
    rows = [local.value([point], jets, ring) for point in points]
    values, slopes = (
        [case.reduced(substitute(f, {EXPONENT: slope})) for f in group]
        for group in (rows, [f.derivative(ring(EXPONENT)) for f in rows])
    )
    if any(values) and any(not values[end] and slopes[end] for end in (0, -1)):
        yield Remarks(case, local.unknowns[0]).logarithm(slope)


def leading_logarithms(near: Sequence[Local], face: Face) -> list[str]:
    """Return a sentence for each such singularity on a face."""
    return [*_integrals(near, face), *(_at_an_end(near[0], face) if len(near) == 1 else ())]
