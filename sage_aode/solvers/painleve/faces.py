r"""
The faces of the Newton polytopes that may carry a balance.

A vector of exponents picks the lightest points of each equation. The vectors that pick the same
ones form a relatively open polyhedron, and there are finitely many of those. They are found one
equation at a time; a choice is dropped once it is empty, or a single term that cannot vanish.

An exponent may have a *cap*. At its cap the coefficient may be zero, so that this one value stands
for all larger ones too: with the cap 0, for an unknown that stays finite.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from sage_aode.algebra.convex.regions import Region
from sage_aode.algebra.polynomials import Element
from sage_aode.control import checkpoint
from sage_aode.solvers.local.equations import LocalEquation, NewtonPoint


@dataclass(frozen=True)
class Face:
    """Exponents, by the position of the unknown, and the points that they make lightest.

    Of the ``caps``, those in ``capped`` are attained. An ``absent`` unknown has no further term.
    """

    region: Region
    caps: Mapping[int, Element]
    capped: frozenset[int] = frozenset()
    absent: frozenset[int] = frozenset()
    dominant: tuple[Sequence[NewtonPoint], ...] = ()


def _difference(point: NewtonPoint, other: NewtonPoint) -> list[Element]:
    """Return the form by which a point is heavier than another."""
    return [*(d - e for d, e in zip(point.degrees, other.degrees)), point.power - other.power]


def _lightest(
    points: Sequence[NewtonPoint], region: Region
) -> Iterator[tuple[list[NewtonPoint], Region]]:
    """Yield each set of points that are the lightest somewhere, with where that is."""
    for i, first in enumerate(points):
        start = region.where(positive=[_difference(point, first) for point in points[:i]])
        found = [([first], start)] if start else []
        for point in points[i + 1 :]:
            checkpoint()
            form = [_difference(point, first)]
            found = [
                pair
                for chosen, part in found
                for pair in (
                    ([*chosen, point], part.where(zero=form)),
                    (chosen, part.where(positive=form)),
                )
                if pair[1]
            ]
        yield from found


def _may_vanish(local: LocalEquation, points: Sequence[NewtonPoint], face: Face) -> bool:
    """Tell whether some points, whose coefficients do not all vanish, may add up to zero."""
    forms = [local.points[point] for point in points]
    if len(forms) > 1 or len(forms[0]) > 1:
        return True
    (monomial,) = forms[0]
    jets = [(local.unknowns.index(u), k) for e, (u, k) in zip(monomial, local.jets) if e]
    if any(
        i in face.caps and face.region.where([face.region.above(i, face.caps[i])]) for i, _ in jets
    ):
        return True
    return any(face.region.where([face.region.above(i, j)]) for i, k in jets for j in range(k))


def _with_caps(face: Face, pending: Sequence[int]) -> Iterator[Face]:
    if not pending:
        yield face
        return
    i, region = pending[0], face.region
    form = region.above(i, face.caps[i])
    if below := region.where(positive=[[-c for c in form]]):
        yield from _with_caps(replace(face, region=below), pending[1:])
    if at := region.where([form]):
        yield from _with_caps(replace(face, region=at, capped=face.capped | {i}), pending[1:])


def faces(equations: Sequence[LocalEquation], start: Face) -> list[Face]:
    r"""
    Return the faces within the region of one without points; this may split the case.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: from sage_aode.algebra.convex.regions import Region
        sage: from sage_aode.solvers.local.cases import Case
        sage: from sage_aode.solvers.local.equations import LocalEquation
        sage: from sage_aode.solvers.painleve.faces import Face, faces
        sage: problem = DifferentialSystem("y'' = y^3, y(0) = 0")._problem
        sage: case = Case.empty(problem, problem.conditions.at)
        sage: local = LocalEquation.of(problem.equations[0], case, ["y"])
        sage: found = faces([local], Face(Region.whole(1), {0: 0}))
        sage: [[tuple(point) for point in face.dominant[0]] for face in found]
        [[(-2, (1,)), (0, (3,))], [(-2, (1,))]]
    """
    found = [*_with_caps(start, [*start.caps])]
    for local in equations:
        points = [p for p in local.lowest if not any(p.degrees[i] for i in start.absent)]
        refined = []
        for face in found:
            for chosen, region in _lightest(points, face.region) if points else [([], face.region)]:
                part = replace(face, region=region, dominant=(*face.dominant, chosen))
                if chosen:
                    local.case.all_vanish(c for p in chosen for c in local.points[p].values())
                refined += [part] if not chosen or _may_vanish(local, chosen, part) else []
        found = refined
    return found
