r"""
Pickling for the way between two processes that run the same release.
"""

from __future__ import annotations

import io
import pickle
from functools import singledispatch
from typing import Any


@singledispatch
def reduction(value: Any) -> Any:
    """Return how a value travels if not as it pickles; higher layers register their types."""
    if type(value).__name__ == "UndefinedFunction":  # which older SymPy cannot pickle
        from sympy import Function

        return Function, (value.__name__,)
    return NotImplemented


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        return reduction(value)


def packed(value: Any) -> bytes:
    """Return the bytes from which ``pickle.loads`` makes the value again."""
    stream = io.BytesIO()
    _Pickler(stream, pickle.HIGHEST_PROTOCOL).dump(value)
    return stream.getvalue()
