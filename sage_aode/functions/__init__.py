r"""
The catalogue of functions: one record for each, which everything else asks.

To add a function, write its :class:`~.record.FunctionRecord` in one of the lists here.
"""

from __future__ import annotations

from sage_aode.functions import elementary, elliptic, special
from sage_aode.functions.record import FunctionRecord

CATALOGUE: dict[str, FunctionRecord] = {
    record.name: record for record in (*elementary.RECORDS, *special.RECORDS, *elliptic.RECORDS)
}


def record_for(spelling: str) -> FunctionRecord | None:
    r"""
    Return the function that an equation may have under this name.

    EXAMPLES::

        sage: from sage_aode.functions import record_for
        sage: record_for("arctan").name, record_for("SinIntegral").name, record_for("wp")
        ('atan', 'sin_integral', None)
    """
    return next((record for record in CATALOGUE.values() if spelling in record.spellings), None)
