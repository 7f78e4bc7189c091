r"""
The assignment problem, by augmenting paths. Sage's graphs are not part of every installation.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import TypeVar

Column = TypeVar("Column", bound=Hashable)


def heaviest_assignment(weights: Sequence[Mapping[Column, int]]) -> dict[Column, int] | None:
    r"""
    Give each row a column of its own, with the greatest total weight; return the rows by columns.

    EXAMPLES::

        sage: from sage_aode.algebra.flint.assignment import heaviest_assignment
        sage: sorted(heaviest_assignment([{"a": 3, "b": 2}, {"a": 3, "b": 1}]).items())
        [('a', 1), ('b', 0)]
        sage: heaviest_assignment([{"a": 1}, {"a": 2}]) is None
        True
    """
    owner: dict[Column, int] = {}
    for start, first in enumerate(weights):
        gain, queue = dict(first), list(first)  # of the best alternating path to each column
        source: dict[Column, Column] = {}
        for column in queue:
            if (row := owner.get(column)) is not None:
                for other, weight in weights[row].items():
                    total = gain[column] - weights[row][column] + weight
                    if total > gain.get(other, total - 1):
                        gain[other], source[other] = total, column
                        queue.append(other)
        if not (free := [column for column in gain if column not in owner]):
            return None
        column = max(free, key=gain.__getitem__)
        while column in source:
            owner[column], column = owner[source[column]], source[column]
        owner[column] = start
    return owner
