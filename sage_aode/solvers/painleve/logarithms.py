r"""
Singularities that have a logarithm in a leading term, and so are no balance of powers.

An unknown of which the dominant terms have only derivatives may be the integral of a simple pole.
In one unknown, any power of the logarithm is found too, as in `y y'' = 1`. In a system, a
multiple solution of the leading equations has a logarithm, even if one of its coefficients is zero.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sage_aode.algebra.polynomials import Element
from sage_aode.solvers.local.cases import Case, on_pieces
from sage_aode.solvers.local.equations import LocalEquation, falling
from sage_aode.solvers.local.logarithms import logarithmic_powers
from sage_aode.solvers.local.remarks import Remarks
from sage_aode.solvers.painleve.faces import Face
from sage_aode.solvers.painleve.leading import Leading, leading_terms
from sage_aode.solvers.painleve.words import Fault, described


def _integrals(near: Sequence[LocalEquation], face: Face) -> Iterator[Fault]:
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

        def work(case: Case, leading: Leading = leading) -> list[Fault]:
            piece = leading.on(case)
            values = (case.numerator(piece.coefficients[i]) for i in logarithms)
            certain = not case.all_vanish(values) and piece.indicial() and piece.is_on_face()
            return (
                [Fault(f"{described(piece, logarithms)} has a logarithm", case)] if certain else []
            )

        yield from (fault for found in on_pieces(leading.solved, work, []) for fault in found)


def _merged(
    near: Sequence[LocalEquation], face: Face, exponents: Sequence[Element]
) -> Iterator[Fault]:
    """Yield the multiple solutions of the leading equations in which a coefficient is zero."""
    if face.capped:
        return
    every = replace(face, caps=dict(enumerate(exponents)), capped=frozenset(range(len(near))))
    solutions = leading_terms(near, every)
    if any(leading.has_free_coefficient() for leading in solutions):
        return
    for leading in (leading for leading in solutions if leading.vanishing()):

        def work(case: Case, leading: Leading = leading) -> list[Fault]:
            indicial = (piece := leading.on(case)).indicial()
            multiple = indicial is not None and 0 in indicial.rational
            fault = Fault(f"{described(piece)} is approached like a reciprocal logarithm", case)
            return [fault] if multiple else []

        yield from (fault for found in on_pieces(leading.solved, work, []) for fault in found)


def _powers(local: LocalEquation, exponent: Element, *, small: bool) -> list[Fault]:
    found = [k for k in logarithmic_powers(local, exponent) if k < 0 or not small]
    remark = Remarks(local.case, local.unknowns[0]).logarithm(exponent)
    return [Fault(remark, local.case)] if found else []


def leading_logarithms(near: Sequence[LocalEquation], face: Face) -> list[Fault]:
    """Return each such singularity on a face; this may split the case."""
    found, (free, forms) = [*_integrals(near, face)], face.region.coordinates()
    if found or free:
        return found
    if len(near) > 1:
        return [*_merged(near, face, [form[0] for form in forms])]
    return _powers(near[0], forms[0][0], small=False)


def slow_approaches(near: Sequence[LocalEquation], exponents: Sequence[Element]) -> list[Fault]:
    """Do the same where the last term is approached like the reciprocal of a logarithm."""
    if len(near) > 1 or not exponents:
        return []
    return _powers(near[0], exponents[0], small=True)
