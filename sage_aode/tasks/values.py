r"""
The tasks whose methods return a plain value: each one's answer, and how that is loaded.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sage.rings.infinity import Infinity
from sage.rings.integer_ring import ZZ

from sage_aode.algebra.printing import Plain
from sage_aode.differential.ring import ring_of
from sage_aode.differential.statement import Json, Statement
from sage_aode.solutions.base import Result, names_line, note_lines, system_notes
from sage_aode.solutions.stored import Stored, answer_json
from sage_aode.system import system_of


class Value(Result):
    """A result that is one number, truth value or polynomial, with the system it belongs to."""

    def __init__(
        self, task: str, problem: Statement, data: Json, text: Callable[[Plain], str]
    ) -> None:
        self._task, self._problem, self._data, self._line = task, problem, data, text

    def _lines(self, style: Plain) -> list[str]:
        names = names_line(self._problem, style)
        first = self._line(style) + style.words(" (") + names + style.words(")")
        return [first, *note_lines(style, system_notes(self._problem))]

    def to_json(self) -> Json:
        """Return the JSON answer."""
        return answer_json(self._task, self._problem, self._data)


def dimension(problem: Statement) -> Value:
    """Answer ``dimension``."""
    d = int(system_of(problem).dimension())
    return Value("dimension", problem, {"dimension": d}, lambda s: s.words(f"Dimension {d}"))


def load_dimension(stored: Stored, result: Json) -> Any:
    """Return the dimension."""
    return ZZ(int(result["dimension"]))


def exists(problem: Statement) -> Value:
    """Answer ``exists``."""
    moving = system_of(problem).has_solution(nonconstant=True)
    some = moving or system_of(problem).has_solution()
    rest = "All solutions are constant" if some else "There is no solution"
    text = "There is a non-constant solution" if moving else rest
    data = {"solution": some, "nonconstant": moving}
    return Value("exists", problem, data, lambda s: s.words(text))


def load_exists(stored: Stored, result: Json) -> Any:
    """Return both truth values."""
    return {key: bool(result[key]) for key in ("solution", "nonconstant")}


def reduced(problem: Statement) -> Value:
    """Answer ``reduce``."""
    h = system_of(problem).reduced_equation()
    return Value("reduce", problem, {"equation": str(h)}, lambda s: f"{h._write(s)} = 0")


def load_reduced(stored: Stored, result: Json) -> Any:
    """Return the equation as an element of the system's ring."""
    return ring_of(stored.problem.signature)._wrap(*stored.fractions([result["equation"]])[0])


def vanishing_order(problem: Statement, **options: Any) -> Value:
    """Answer ``vanishing-order``."""
    m = system_of(problem).vanishing_order(**options)
    order = "infinity" if m is Infinity else int(m)
    text = f"Vanishing order {order}"
    return Value("vanishing-order", problem, {"order": order}, lambda s: s.words(text))


def load_vanishing_order(stored: Stored, result: Json) -> Any:
    """Return the order, which may be infinite."""
    return Infinity if result["order"] == "infinity" else ZZ(int(result["order"]))
