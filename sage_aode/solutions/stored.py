r"""
What the readers of stored results share, and how a result goes on from its stored form.

Each result class has ``_json``, which writes it, and next to that ``_from_json``, which reads it.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from sage_aode.algebra.fields import Field
from sage_aode.algebra.polynomials import Fraction, Polynomial, Ring
from sage_aode.algebra.printing import PLAIN
from sage_aode.differential.statement import Json, Statement
from sage_aode.differential.texts import read_fraction
from sage_aode.errors import InputError

FORMAT = 1

# For the name of a task, what computes more of its results. The table of tasks fills this.
CONTINUATIONS: dict[str, Callable[..., Any]] = {}


def answer_json(task: str | None, problem: Statement, result: Json) -> Json:
    """Return the JSON answer, with all that is needed to load it again."""
    system = problem.to_json()
    return {"format": FORMAT, "status": "ok", "task": task, "system": system, "result": result}


def field_json(field: Field) -> Json:
    """Return the entries that describe an algebraic extension; see :meth:`Stored.field`."""
    relation = field.relation()
    if relation is None:
        return {"field": None}
    return {"field": PLAIN.polynomial(relation), "generator": field.generator}


@dataclass(frozen=True)
class Stored:
    """The task and the system of an answer, by which the formulas of its result are read."""

    task: Any
    problem: Statement

    @staticmethod
    def of(answer: Any, numbers: Any = None) -> Stored:
        """Open what :func:`answer_json` has written."""
        if answer["format"] != FORMAT:
            found = answer["format"]
            raise InputError(
                f"the answer has format {found!r}, and this release reads format {FORMAT}"
            )
        if answer["status"] != "ok":
            raise InputError(
                f"the answer holds an error, not a result: {answer['error']['message']}"
            )
        return Stored(answer["task"], Statement.from_json(answer["system"], numbers))

    def fractions(
        self,
        texts: Sequence[str],
        names: Sequence[str] = (),
        zero: str | None = None,
        ring: Ring = None,
    ) -> list[Fraction]:
        """Read formulas that may use further names; for the rest see :func:`~.read_fraction`."""
        signature = self.problem.signature
        larger = signature.changed(parameters=(*signature.parameters, *names)).checked()
        return [read_fraction(larger, text, zero, ring) for text in texts]

    def polynomials(
        self, texts: Sequence[str], names: Sequence[str] = (), zero: str | None = None
    ) -> list[Polynomial]:
        """Do the same for polynomials."""
        return [top for top, _ in self.fractions(texts, names, zero)]

    def field(self, data: Json) -> tuple[Field, list[str]]:
        """Return the field of an item, and the names that its formulas may use."""
        signature, constants = self.problem.signature, list(data["constants"])
        generator = data.get("generator") or signature.fresh("alpha", constants)
        names = [*constants, generator]
        (relation,) = self.polynomials([data["field"]], names) if data["field"] else [None]
        transcendentals = (*signature.parameters, *constants)
        return Field.defined_by(signature.numbers, transcendentals, generator, relation), names
