r"""
The request that a branch answers, in the form in which it is stored.
"""

from __future__ import annotations

import re
from typing import NamedTuple

from sage.rings.rational_field import QQ

from sage_aode.algebra.numbers import square_root_in
from sage_aode.algebra.polynomials import Fraction
from sage_aode.differential.conditions import INFINITY
from sage_aode.differential.jets import Signature, in_order
from sage_aode.differential.statement import Json, Statement
from sage_aode.solutions.stored import Stored

_NAME = re.compile(r"\b[A-Za-z]\w*\b(?!\()")


class Origin(NamedTuple):
    """The task, the system, the entry ``request`` of the answer, and its point unless infinite."""

    task: str
    problem: Statement
    request: Json
    at: Fraction | None

    @staticmethod
    def of(stored: Stored, request: Json) -> Origin:
        """Return the origin of a stored branch."""
        at = None if request["at"] == INFINITY else stored.fractions([request["at"]])[0]
        return Origin(stored.task, stored.problem, request, at)


def initial_symbols(signature: Signature, request: Json) -> list[str]:
    """Return the arbitrary constants that the user has named in the initial values."""
    texts = (str(text) for values in request["initial"].values() for text in values if text)
    names = {name for text in texts for name in _NAME.findall(text)}
    imaginary = signature.numbers is not QQ and square_root_in(signature.numbers, -1)
    return in_order(names - {INFINITY, *signature.names(), *(["I"] if imaginary else [])})
