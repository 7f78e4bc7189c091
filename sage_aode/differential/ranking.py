r"""
Rankings: total orders on the derivatives of the unknowns.

A ranking is a sort key for the pair (position of the unknown, order of the derivative). It must
put `u' > u`, and keep `u > v` under differentiation. To add one, add its key here.
"""

from __future__ import annotations

from collections.abc import Callable

RANKINGS: dict[str, Callable[[int, int], tuple[int, int]]] = {
    "elimination": lambda unknown, order: (unknown, order),  # y < y' < ... < z < z' < ...
    "orderly": lambda unknown, order: (order, unknown),  # y < z < y' < z' < ...
}
