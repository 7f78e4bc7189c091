r"""
The tasks by name: from a JSON request to a result, and from there to a JSON answer.
"""

from __future__ import annotations

import logging
from collections.abc import Callable, Mapping
from typing import Any

from sage.rings.infinity import Infinity

from sage_aode.algebra.printing import Plain
from sage_aode.control.failures import limit_behind
from sage_aode.differential.problem import Problem
from sage_aode.errors import AODEError, InputError, TimeLimitError, UndecidedError
from sage_aode.reading.tree import printable
from sage_aode.solutions.base import FORMAT, Json, Result, answer_json, names_line
from sage_aode.system import DifferentialSystem

logger = logging.getLogger(__name__)


class _Value(Result):
    """A result that is one number, truth value or polynomial, with the system it belongs to."""

    def __init__(
        self, task: str, problem: Problem, data: Json, text: Callable[[Plain], str]
    ) -> None:
        self._task, self._problem, self._data, self._text = task, problem, data, text

    def _lines(self, style: Plain) -> list[str]:
        return [
            self._text(style)
            + style.words(" (")
            + names_line(self._problem.signature, style)
            + style.words(")")
        ]

    def to_json(self) -> Json:
        return answer_json(self._task, self._problem, self._data)


def _options(request: Mapping[str, Any], *names: str) -> Json:
    return {name: request[name] for name in names if request.get(name) is not None}


def _dimension(system: DifferentialSystem, request: Mapping[str, Any]) -> Any:
    d = int(system.dimension())
    return _Value(
        "dimension", system._problem, {"dimension": d}, lambda s: s.words(f"Dimension {d}")
    )


def _exists(system: DifferentialSystem, request: Mapping[str, Any]) -> Any:
    moving = system.has_solution(nonconstant=True)
    some = moving or system.has_solution()
    text = (
        "There is a non-constant solution"
        if moving
        else "All solutions are constant"
        if some
        else "There is no solution"
    )
    return _Value(
        "exists",
        system._problem,
        {"solution": some, "nonconstant": moving},
        lambda s: s.words(text),
    )


def _thomas(system: DifferentialSystem, request: Mapping[str, Any]) -> Any:
    if not isinstance(request.get("differential", True), bool):
        raise InputError("differential must be true or false")
    return system.thomas_decomposition(**_options(request, "differential"))


def _reduce(system: DifferentialSystem, request: Mapping[str, Any]) -> Any:
    h = system.reduced_equation()
    return _Value("reduce", system._problem, {"equation": str(h)}, lambda s: f"{h._write(s)} = 0")


def _vanishing_order(system: DifferentialSystem, request: Mapping[str, Any]) -> Any:
    m = system.vanishing_order(**_options(request, "initial", "at", "max_vanishing_order"))
    order = "infinity" if m is Infinity else int(m)
    return _Value(
        "vanishing-order",
        system._problem,
        {"order": order},
        lambda s: s.words(f"Vanishing order {order}"),
    )


_SERIES = ("initial", "at", "order", "functions")
TASKS: dict[str, Callable[[DifferentialSystem, Mapping[str, Any]], Any]] = {
    "dimension": _dimension,
    "exists": _exists,
    "thomas": _thomas,
    "reduce": _reduce,
    "algebraic": lambda system, request: system.algebraic_solutions(),
    "rational": lambda system, request: system.rational_solutions(),
    "puiseux": lambda system, request: system.puiseux_solutions(**_options(request, *_SERIES)),
    "series": lambda system, request: system.power_series_solutions(
        **_options(request, *_SERIES, "max_vanishing_order")
    ),
    "vanishing-order": _vanishing_order,
    "general": lambda system, request: system._general(request.get("derivation")),
}
_OPTIONS = {
    "thomas": ("differential",),
    "puiseux": _SERIES,
    "series": (*_SERIES, "max_vanishing_order"),
    "vanishing-order": ("initial", "at", "max_vanishing_order"),
    "general": ("derivation",),
}
_SYSTEM = ("inequations", "unknowns", "parameters", "variable", "ranking")
_ALL_OPTIONS = sorted(set().union(*_OPTIONS.values()))
KEYS = ("task", "system", *_SYSTEM, *_ALL_OPTIONS)


def _refuse_other_options(task: str, request: Mapping[str, Any]) -> None:
    for name, value in _options(request, *_ALL_OPTIONS).items():
        idle = value is True if name == "differential" else value in ([], {})
        if name not in _OPTIONS.get(task, ()) and not idle:
            others = ", ".join(other for other, names in _OPTIONS.items() if name in names)
            raise InputError(f"the task {task} cannot honour {name}, which is for: {others}")


def _texts(request: Mapping[str, Any], key: str) -> Any:
    value = request.get(key)
    if not all(isinstance(item, str) for item in (value if isinstance(value, list) else [value])):
        raise InputError(f"{key} must be a string or a list of strings")
    return value


def solve(request: Mapping[str, Any]) -> Any:
    """Return the result object for a request."""
    task = request.get("task")
    if not isinstance(task, str) or task not in TASKS:
        raise InputError(f"the task must be one of {', '.join(TASKS)}, not {printable(repr(task))}")
    _refuse_other_options(task, request)
    given = _options(request, *_SYSTEM)
    if not isinstance(given.get("ranking", ""), str):
        raise InputError("ranking must be a string")
    options = {key: _texts(given, key) for key in given}
    return TASKS[task](DifferentialSystem(_texts(request, "system"), **options), request)


def failure(kind: str, message: str, timed_out: bool = False) -> Json:
    """Return the part of an answer that reports an error."""
    status = "timeout" if timed_out else "error"
    return {"format": FORMAT, "status": status, "error": {"kind": kind, "message": message}}


def describe(error: BaseException, output: str = "") -> Json:
    """Return the part of an answer that reports an exception, given what the libraries printed."""
    error = limit_behind(error, output) or error
    if not isinstance(error, AODEError):
        logger.debug("internal error", exc_info=error)
        return failure("internal", f"{type(error).__name__}: {error}")
    report = failure(error.kind, str(error), isinstance(error, TimeLimitError))
    if isinstance(error, UndecidedError) and hasattr(error.branches, "to_json"):
        report["error"]["decided"] = error.branches.to_json()
    return report


def envelope(body: Json, seconds: float) -> Json:
    """Return the whole answer to a request, but for its id."""
    return {"id": None, "status": body["status"], "seconds": round(seconds, 4), **body}
