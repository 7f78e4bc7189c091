r"""
The input record: a system as the user has stated it, and its JSON.

Whatever a user can state beside the members, such as initial conditions, is a field of
:class:`Statement`. Only the reader and :meth:`Statement.from_json` construct one. All others are
derived from those by :meth:`~.Problem.with_members`, which keeps every further field, so it
reaches each result. A new field needs a default, its entry in the JSON, and, if it holds
polynomials, its place in :meth:`~.Problem.within`.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sage.rings.number_field.number_field import NumberField
from sage.rings.rational_field import QQ

from sage_aode.algebra.fields import Field
from sage_aode.algebra.numbers import conjugates, embedded_field, generator_polynomial, root_index
from sage_aode.algebra.polynomials import Polynomial, Ring
from sage_aode.algebra.printing import PLAIN
from sage_aode.differential.jets import Signature, jet_name
from sage_aode.differential.problem import Problem
from sage_aode.differential.texts import read_fraction

Json = dict[str, Any]


def texts(polynomials: Sequence[Polynomial]) -> list[str]:
    """Return flat polynomials as they stand in JSON."""
    return [PLAIN.polynomial(f) for f in polynomials]


def members_json(problem: Problem) -> Json:
    """Return the equations and inequations."""
    return {"equations": texts(problem.equations), "inequations": texts(problem.inequations)}


def read_members(signature: Signature, data: Json, order: int = 0) -> Problem:
    """Invert :func:`members_json`, in a space of at least this order."""
    zero, nonzero = (
        [read_fraction(signature, text)[0] for text in data[key]]
        for key in ("equations", "inequations")
    )
    space = signature.space(order)
    for f in (*zero, *nonzero):
        space = space.containing(f)
    return Problem(space=space).plus(zero, nonzero).within(space)


def _numbers_json(numbers: Ring) -> Json | None:
    if numbers is QQ:
        return None
    return {
        "generator": numbers.variable_name(),
        "polynomial": PLAIN.polynomial(generator_polynomial(numbers)),
        "root": None if numbers.coerce_embedding() is None else root_index(numbers),
    }


def _read_numbers(data: Json | None) -> Ring:
    if data is None:
        return QQ
    name = data["generator"]
    flat, _ = read_fraction(Signature(QQ, (name,), (), name + "x").checked(), data["polynomial"])
    f = Field(QQ, (), "A__").univariate(flat, jet_name(name))
    if data["root"] is None:
        return NumberField(f, name)
    return embedded_field(conjugates(f)[data["root"]], name, f)


@dataclass(frozen=True)
class Statement(Problem):
    """What a system and each of its results hold. A bare :class:`Problem` is a solver's own."""

    def to_json(self) -> Json:
        """Return the entry ``system`` of an answer."""
        signature = self.signature
        return {
            **members_json(self),
            "unknowns": list(signature.unknowns),
            "parameters": list(signature.parameters),
            "variable": signature.variable,
            "ranking": signature.ranking,
            "numbers": _numbers_json(signature.numbers),
        }

    @staticmethod
    def from_json(data: Json, numbers: Ring | None = None) -> Statement:
        """Invert :meth:`to_json`; a pickle brings the very parent of its ``numbers``."""
        signature = Signature(
            numbers=_read_numbers(data["numbers"]) if numbers is None else numbers,
            unknowns=tuple(data["unknowns"]),
            parameters=tuple(data["parameters"]),
            variable=data["variable"],
            ranking=data["ranking"],
        )
        return Statement(**vars(read_members(signature.checked(), data)))
