r"""
Rankings: total orders on the derivatives of the unknowns.

The unknowns, lowest first, are cut into blocks. Every derivative in a block ranks above all of the
earlier blocks, and within a block the order of the derivative decides first. The ranking
``"elimination"`` has a block for each unknown, and ``"orderly"`` one for all. Any other is written
out, as ``"y < v, w"``; an unknown that it does not name, such as an auxiliary one, stands alone.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from itertools import groupby

from sage_aode.errors import InputError

_NAMED = ("elimination", "orderly")


def blocks_of(ranking: str) -> list[tuple[str, ...]]:
    """Return the blocks that a ranking writes out; one that has a name writes none."""
    if ranking in _NAMED:
        return []
    blocks = [tuple(block.replace(",", " ").split()) for block in str(ranking).split("<")]
    names = [name for block in blocks for name in block]
    if len(names) < 2 or not all(blocks):
        raise InputError(
            f"the ranking must be one of {', '.join(_NAMED)}, or blocks such as 'y < v, w'"
        )
    for name in (name for name in names if names.count(name) > 1):
        raise InputError(f"the ranking has {name!r} twice")
    return blocks


def written(blocks: Sequence[Sequence[str]]) -> str:
    """Return the ranking with some blocks."""
    return " < ".join(map(", ".join, blocks))


def restricted(ranking: str, unknowns: Collection[str]) -> str:
    """Return a ranking without the names that are no unknowns."""
    blocks = [[name for name in block if name in unknowns] for block in blocks_of(ranking)]
    if sum(map(len, blocks)) < 2:
        return "elimination" if blocks else ranking
    return written([*filter(None, blocks)])


def described(ranking: str) -> str:
    """Return the words for a ranking."""
    return f"{ranking} ranking" if ranking in _NAMED else f"ranking {ranking}"


def sort_key(
    ranking: str, unknowns: Sequence[str]
) -> Callable[[tuple[str, int]], tuple[int, int, int]]:
    """Return the key that sorts pairs of an unknown and an order, the lowest ranked first."""
    blocks = [tuple(unknowns)] if ranking == "orderly" else blocks_of(ranking)
    first = {name: block[0] for block in blocks for name in block}
    runs = groupby(enumerate(unknowns), key=lambda pair: first.get(pair[1], pair[1]))
    places = {u: (level, i) for level, (_, run) in enumerate(runs) for i, u in run}
    return lambda jet: (places[jet[0]][0], jet[1], places[jet[0]][1])
