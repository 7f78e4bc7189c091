r"""
Initial conditions: values of some derivatives of the unknowns, all at one point.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sage_aode.algebra.polynomials import Fraction, Polynomial
from sage_aode.algebra.printing import PLAIN, Plain

INFINITY = "infinity"

Jet = tuple[str, int]  # an unknown, and the order of its derivative


def written(value: Fraction | None, style: Plain = PLAIN) -> str:
    """Write a point or a value."""
    return style.infinity if value is None else style.fraction(*value)


def values_json(at: Fraction | None, lists: Mapping[str, Sequence[Any]]) -> dict[str, Any]:
    """Return the entries for a point and lists of values, each a fraction, open or infinite."""
    initial = {
        u: [v if v is None or isinstance(v, str) else written(v) for v in row]
        for u, row in lists.items()
    }
    return {"at": written(at), "initial": initial}


def read_values_json(
    data: Mapping[str, Any], read: Callable[[str], Fraction]
) -> tuple[Fraction | None, dict[str, list[Any]]]:
    """Invert :func:`values_json`."""
    lists = {
        u: [text if text in (None, INFINITY) else read(str(text)) for text in row]
        for u, row in data["initial"].items()
    }
    return None if data["at"] == INFINITY else read(str(data["at"])), lists


@dataclass(frozen=True)
class Conditions:
    """The point and the values, as flat fractions of constants; ``None`` is infinity."""

    at: Fraction | None
    values: tuple[tuple[Jet, Fraction | None], ...]

    def fractions(self) -> list[Fraction]:
        """Return the point and the values that are finite."""
        return [pair for pair in (self.at, *(value for _, value in self.values)) if pair]

    def is_finite(self) -> bool:
        """Tell whether the point and all values are."""
        return len(self.fractions()) > len(self.values)

    def mapped(self, move: Callable[[Polynomial], Polynomial]) -> Conditions:
        """Return the conditions with each polynomial moved."""

        def moved(pair: Fraction | None) -> Fraction | None:
            return pair and (move(pair[0]), move(pair[1]))

        return Conditions(moved(self.at), tuple((jet, moved(v)) for jet, v in self.values))

    def lists(self) -> dict[str, list[Any]]:
        """Return the values of each unknown as a series solver takes them; ``None`` is open."""
        found: dict[str, list[Any]] = {}
        for (u, k), value in self.values:
            row = found.setdefault(u, [])
            row += [None] * (k + 1 - len(row))
            row[k] = value or INFINITY
        return found

    @staticmethod
    def of_lists(at: Fraction | None, lists: Mapping[str, Sequence[Any]]) -> Conditions:
        """Invert :meth:`lists`."""
        values = (((u, k), v) for u, row in lists.items() for k, v in enumerate(row) if v)
        return Conditions(at, tuple((jet, None if isinstance(v, str) else v) for jet, v in values))

    def relations(self, style: Plain = PLAIN) -> list[str]:
        """Return the conditions as formulas."""
        point = style.group(written(self.at, style))
        return [f"{style.derivative(*jet)}{point} = {written(v, style)}" for jet, v in self.values]

    def to_json(self) -> dict[str, Any]:
        """Return the point and the lists, as in a request for series."""
        return values_json(self.at, self.lists())

    @staticmethod
    def from_json(data: Mapping[str, Any], read: Callable[[str], Fraction]) -> Conditions:
        """Invert :meth:`to_json`."""
        return Conditions.of_lists(*read_values_json(data, read))
