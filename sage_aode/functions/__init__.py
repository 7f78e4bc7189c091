r"""
The catalogue of functions: one record for each, which everything else asks.

To add a function, write its :class:`~.record.FunctionRecord` in one of the lists here.
"""

from __future__ import annotations

from typing import Any

from sage_aode.functions import (
    bessel,
    elementary,
    elliptic,
    hypergeometric,
    jacobi,
    legendre,
    special,
)
from sage_aode.functions.given import given_named
from sage_aode.functions.record import FunctionRecord, Given


class _Catalogue(dict[str, FunctionRecord]):
    """The records by name. Those of pFq and of given functions are made on demand."""

    def __missing__(self, name: str) -> FunctionRecord:
        if (record := self.get(name)) is None:
            raise KeyError(name)
        return record

    def __contains__(self, name: Any) -> bool:
        return self.get(name) is not None

    def get(self, name: str, default: None = None) -> FunctionRecord | None:  # type: ignore[override]
        listed = super().get(name)
        return listed or hypergeometric.generalized_named(name) or given_named(name) or default


_MODULES = elementary, special, elliptic, jacobi, bessel, hypergeometric, legendre
CATALOGUE = _Catalogue({record.name: record for module in _MODULES for record in module.RECORDS})


def given_of(head: str) -> Given | None:
    """Return the derivative of a given function that a tree or a generator is, if it is one."""
    record = given_named(head)
    return record.given if record else None


def record_for(spelling: str) -> FunctionRecord | None:
    r"""
    Return the function that an equation may have under this name.

    EXAMPLES::

        sage: from sage_aode.functions import record_for
        sage: record_for("arctan").name, record_for("SinIntegral").name, record_for("wp")
        ('atan', 'sin_integral', None)
    """
    return next((record for record in CATALOGUE.values() if spelling in record.spellings), None)
