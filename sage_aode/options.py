r"""
Checks of the numbers that methods and requests take as options.
"""

from __future__ import annotations

import math
from decimal import Decimal
from typing import Any

from sage.rings.integer_ring import ZZ

from sage_aode.errors import InputError


def is_integer(value: Any) -> bool:
    """Tell whether a value is an integer; a float must be one to its last written digit."""
    if isinstance(value, float):
        return math.isfinite(value) and Decimal(str(value)) == int(value)
    return not isinstance(value, (bool, str)) and value in ZZ


def positive_integer(value: Any, name: str) -> int:
    """Return an option that must be 1, 2, 3, ..."""
    if not is_integer(value) or value < 1:
        raise InputError(f"{name} must be a positive integer, not {value!r}")
    return int(value)


def natural_number(value: Any, name: str) -> int:
    """Return an option that may be 0 too."""
    if not is_integer(value) or value < 0:
        raise InputError(f"{name} must be a natural number, not {value!r}")
    return int(value)
