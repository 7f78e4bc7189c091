r"""
From a JSON request to the result of its task.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from sage_aode.differential.ring import ranking_text
from sage_aode.differential.statement import Json
from sage_aode.errors import InputError
from sage_aode.reading.systems import read_statement
from sage_aode.reading.tree import printable
from sage_aode.tasks.options import RANKING, SYSTEM, Option, initial_from_text
from sage_aode.tasks.table import TASKS, Task


def known_keys() -> set[str]:
    """Return the keys of a request that some task reads; all others are ignored."""
    options = [*SYSTEM, RANKING, *(option for task in TASKS.values() for option in task.options)]
    return {"task", "system", *(option.name for option in options)}


def _given(request: Mapping[str, Any], options: Iterable[Option]) -> Json:
    return {o.name: request[o.name] for o in options if request.get(o.name) is not None}


def _refuse_other_options(task: Task, request: Mapping[str, Any]) -> None:
    own = _given(request, task.options)
    for option in (option for other in TASKS.values() for option in other.options):
        name, value = option.name, request.get(option.name)
        if value is not None and name not in own and not option.is_idle(value):
            takers = ", ".join(t.name for t in TASKS.values() if name in _given(request, t.options))
            raise InputError(f"the task {task.name} cannot honour {name}, which is for: {takers}")


def _texts(request: Mapping[str, Any], key: str) -> Any:
    value = request.get(key)
    if not all(isinstance(item, str) for item in (value if isinstance(value, list) else [value])):
        raise InputError(f"{key} must be a string or a list of strings")
    return value


def solve(request: Mapping[str, Any]) -> Any:
    """Return the result object for a request."""
    name = request.get("task")
    if not isinstance(name, str) or name not in TASKS:
        raise InputError(f"the task must be one of {', '.join(TASKS)}, not {printable(repr(name))}")
    task, given = TASKS[name], _given(request, (*SYSTEM, RANKING))
    _refuse_other_options(task, request)
    if (ranking := given.pop("ranking", "")) != "":
        ranking = ranking_text(ranking)
    problem = read_statement(
        _texts(request, "system"), ranking=ranking, **{key: _texts(given, key) for key in given}
    )
    options = _given(request, task.options)
    if isinstance(options.get("initial"), str):
        options["initial"] = initial_from_text(options["initial"])
    return task.run(problem, **options)
