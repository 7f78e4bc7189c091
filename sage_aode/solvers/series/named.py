r"""
Case distinctions in the presence of named constants such as `\sin 1`.

A named constant is not generic: `\sin^2 1 + \cos^2 1` is 1. So these constants are ranked, below
the arbitrary ones, and of the resulting cells only those are kept that hold their true values.
Zero is proved by the known relations, and nonzero by ball arithmetic.
"""

from __future__ import annotations

from collections.abc import Sequence

from sage_aode.algebra.polynomials import Polynomial, flat_ring, names_in
from sage_aode.algebra.printing import PLAIN
from sage_aode.algebra.resultants.ranked import RankedRing
from sage_aode.differential.definitions import Definitions
from sage_aode.errors import UndecidedError
from sage_aode.thomas.decomposition import Cell, cells


def _hold(
    constants: Definitions, zero: Sequence[Polynomial], nonzero: Sequence[Polynomial]
) -> bool:
    """Tell whether some constants vanish and others do not."""
    found = [(f, constants.vanishes(f), f in zero) for f in (*zero, *nonzero)]
    if any(vanishes is (not wanted) for _, vanishes, wanted in found) or set(zero) & set(nonzero):
        return False
    for f in (f for f, vanishes, _ in found if vanishes is None):
        text = constants.spelled(PLAIN).polynomial(f)
        raise UndecidedError(f"undecided: whether the constant {text} is zero")
    return True


def true_cells(
    constants: Definitions,
    ranked: RankedRing,
    equations: Sequence[Polynomial],
    inequations: Sequence[Polynomial],
) -> list[Cell]:
    """Return an algebraic Thomas decomposition at the true values of the named constants."""
    groups = [[*map(ranked.lift, group)] for group in (equations, inequations)]
    if not constants:
        return cells(ranked, *groups)
    groups = [[constants.reduced(f)[0] for f in group] for group in groups]

    def own(group: Sequence[Polynomial], *, wanted: bool = True) -> tuple[Polynomial, ...]:
        return tuple(f for f in map(ranked.lift, group) if bool(ranked.support(f)) == wanted)

    if not _hold(constants, *(own(group, wanted=False) for group in groups)):
        return []
    names, used = ranked.ring.variable_names(), set().union(*map(names_in, own(sum(groups, []))))
    first = (
        *names[: ranked.size],
        *(d.variable for d in constants.items[::-1] if d.variable in used),
    )
    ring = flat_ring(ranked.ring.base_ring(), (*first, *(n for n in names if n not in first)))
    finer = RankedRing(ring, len(first))
    return [
        Cell(own(cell.equations), own(cell.inequations))
        for cell in cells(finer, *([*map(finer.lift, own(group))] for group in groups))
        if _hold(constants, own(cell.equations, wanted=False), own(cell.inequations, wanted=False))
    ]
