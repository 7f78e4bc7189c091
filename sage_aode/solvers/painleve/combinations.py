r"""
Equations whose dominant terms cancel each other.

If the dominant parts are linearly dependent, up to monomial factors, they say less than the system
does. One equation is then replaced by the combination in which they cancel.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import prod

from sage_aode.algebra.linear import kernel
from sage_aode.algebra.polynomials import Element, Polynomial
from sage_aode.solvers.local.equations import LocalEquation
from sage_aode.solvers.painleve.faces import Face


def combined(
    equations: Sequence[Polynomial], near: Sequence[LocalEquation], face: Face
) -> list[Polynomial] | None:
    """Return an equivalent system in which that has been done once; nothing may be known yet."""
    case, unknowns = near[0].case, near[0].unknowns
    space, field = case.problem.space, case.field
    assert case.at is not None
    sure = [(u, 0) for i, u in enumerate(unknowns) if i not in face.capped | face.absent]
    contents, columns = [], []
    for local, points in zip(near, face.dominant):
        terms = [
            (point.power, dict(zip(local.jets, m)), c)
            for point in points
            for m, c in local.points[point].items()
        ]
        content = {jet: min((m.get(jet, 0) for _, m, _ in terms), default=0) for jet in sure}
        least = min((a for a, _, _ in terms), default=0)
        contents.append([least, *content.values()])
        column: dict[object, Element] = {}
        for a, m, c in terms:
            rest = tuple((jet, left) for jet, e in m.items() if (left := e - content.get(jet, 0)))
            column[a - least, rest] = field.element(c)
        columns.append(column)
    keys = dict.fromkeys(key for column in columns for key in column)
    rows = [[column.get(key, field.parent.zero()) for column in columns] for key in keys]
    if not all(columns) or not (relations := kernel(field.parent, rows, len(columns))):
        return None
    used = {i: c for i, c in enumerate(relations[0]) if c}
    if any(case.varies(f) for c in used.values() for f in field.split(c)):
        return None  # it may not be equivalent at all values of a special parameter
    most = [max(powers) for powers in zip(*(contents[i] for i in used))]
    bases = [space.x - space.lift(case.at[0]), *(space.jet(*jet) for jet in sure)]
    flat = field.fraction({(i,): c for i, c in used.items()}, ["J__"])[0]
    total = sum(
        space.lift(flat.coefficient({flat.parent()("J__"): i}))
        * prod(b ** int(m - e) for b, m, e in zip(bases, most, contents[i]))
        * equations[i]
        for i in used
    )
    return [total if i == max(used) else f for i, f in enumerate(equations)]
