r"""
Pickles of results. They hold the versioned JSON, and name one function: :func:`restored`.
"""

from __future__ import annotations

import pickle
from typing import Any

from sage_aode.control import in_main_thread
from sage_aode.differential.statement import Json
from sage_aode.errors import InputError
from sage_aode.solutions.stored import Stored, answer_json

# The classes of results by name. Pickles hold these names, so they are kept like public ones.
CLASSES: dict[str, Any] = {}


def reduced(result: Any) -> tuple[Any, ...]:
    """Return what ``__reduce__`` must. The number field goes along, so that it stays one parent."""
    answer = answer_json(result._task, result._problem, result._stored())
    numbers = pickle.dumps(result._problem.signature.numbers, 2)
    attributes = {key: value for key, value in vars(result).items() if not key.startswith("_")}
    return restored, (type(result).__name__, answer, numbers, attributes)


@in_main_thread
def _read(name: str, answer: Json, numbers: bytes) -> Any:
    stored = Stored.of(answer, pickle.loads(numbers))
    if name not in CLASSES:
        raise InputError(f"the pickle holds a {name}, which needs a later release")
    return CLASSES[name]._from_json(stored, answer["result"])


def restored(name: str, answer: Json, numbers: bytes, attributes: Json) -> Any:
    """Return a result from its pickle, with any attributes that its user had given it."""
    result = _read(name, answer, numbers)
    vars(result).update(attributes)
    return result
