r"""
Loading JSON answers back into result objects.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from sage_aode.control import in_main_thread
from sage_aode.errors import AODEError, InputError
from sage_aode.reading.files import decode
from sage_aode.reading.json_text import parsed
from sage_aode.reading.tree import printable
from sage_aode.solutions.stored import Stored
from sage_aode.tasks.table import TASKS


@in_main_thread
def load_answer(answer: Mapping[str, Any] | str | bytes) -> Any:
    r"""
    Return the result object for a JSON answer of the command line, or of ``to_json()``.

    INPUT:

    - ``answer`` -- one line of JSON, or the dictionary that it denotes

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem, load_answer
        sage: stored = DifferentialSystem("y' = y^2").power_series_solutions([1], order=2).to_json()
        sage: load_answer(stored)[0].extend(4)
        y = 1 + x + x^2 + x^3 + O(x^4)
    """
    try:
        text = (
            decode(bytes(answer), "the answer")
            if isinstance(answer, (bytes, bytearray))
            else answer
        )
        data = text if isinstance(text, Mapping) else parsed(text)
        stored = Stored.of(data)
        if stored.task not in TASKS:
            raise InputError(f"the answer is for an unknown task: {printable(str(stored.task))}")
        return TASKS[stored.task].load(stored, data["result"])
    except AODEError:
        raise
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        raise InputError(
            f"this is not an answer of sage_aode: {type(error).__name__}: {error}"
        ) from error
