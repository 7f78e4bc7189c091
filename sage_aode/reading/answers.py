r"""
Loading JSON answers back into result objects.
"""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from sage.rings.infinity import Infinity
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field import NumberField
from sage.rings.rational_field import QQ

from sage_aode.algebra.fields import Field
from sage_aode.algebra.numbers import conjugates, embedded_field
from sage_aode.algebra.polynomials import Fraction, Polynomial, convert, substitute
from sage_aode.control import in_main_thread
from sage_aode.differential.jets import Signature, jet_name
from sage_aode.differential.problem import Problem
from sage_aode.differential.ring import ring_of
from sage_aode.errors import AODEError, InputError
from sage_aode.reading.requests import read_request
from sage_aode.reading.systems import read_expressions
from sage_aode.reading.tree import printable
from sage_aode.solutions.base import FORMAT, Json
from sage_aode.solutions.branches import Branch, Branches
from sage_aode.solutions.domains import Coefficients
from sage_aode.solutions.families import Families, Family
from sage_aode.solutions.general import GeneralSolution, Obstruction
from sage_aode.solutions.systems import ThomasDecomposition
from sage_aode.solvers.general.decision import singular_solutions
from sage_aode.solvers.puiseux.solver import puiseux_solutions
from sage_aode.solvers.series.solver import power_series_solutions
from sage_aode.thomas.parts import Part


def _fractions(
    signature: Signature, texts: Sequence[str], names: Sequence[str] = ()
) -> list[Fraction]:
    larger = signature.changed(parameters=(*signature.parameters, *names)).checked()
    evaluator, fractions = read_expressions(larger, [str(text) for text in texts])
    if evaluator.space.signature.numbers is not signature.numbers:
        raise InputError("the answer has numbers outside its own number field")
    return fractions


def _polynomials(
    signature: Signature, texts: Sequence[str], names: Sequence[str] = ()
) -> list[Polynomial]:
    return [top for top, _ in _fractions(signature, texts, names)]


def _numbers(data: Json | None) -> Any:
    if data is None:
        return QQ
    name = data["generator"]
    signature = Signature(QQ, (name,), (), name + "x").checked()
    f = Field(QQ, (), "A__").univariate(
        _polynomials(signature, [data["polynomial"]])[0], jet_name(name)
    )
    if data["root"] is None:
        return NumberField(f, name)
    return embedded_field(conjugates(f)[data["root"]], name, f)


def _members(signature: Signature, data: Json) -> Problem:
    members = _polynomials(signature, [*data["equations"], *data["inequations"]])
    space = signature.space(0)
    for f in members:
        space = space.containing(f)
    lifted, cut = tuple(map(space.lift, members)), len(data["equations"])
    return Problem(space, lifted[:cut], lifted[cut:])


def _problem(data: Json) -> Problem:
    names = tuple(data["unknowns"]), tuple(data["parameters"]), data["variable"], data["ranking"]
    return _members(Signature(_numbers(data["numbers"]), *names).checked(), data)


def _field(signature: Signature, data: Json) -> tuple[Field, list[str]]:
    """Return the field of an item, and the names that its expressions may use."""
    constants = list(data["constants"])
    generator = data.get("generator") or signature.fresh("alpha", constants)
    names = [*constants, generator]
    (relation,) = _polynomials(signature, [data["field"]], names) if data["field"] else [None]
    return Field.defined_by(
        signature.numbers, (*signature.parameters, *constants), generator, relation
    ), names


def _thomas(problem: Problem, result: Json) -> ThomasDecomposition:
    signature, differential = problem.signature, bool(result["differential"])

    def path(steps: Sequence[Sequence[Any]]) -> Any:
        return tuple(
            zip(_polynomials(signature, [f for f, _ in steps]), (bool(zero) for _, zero in steps))
        )

    parts = []
    for data, steps in zip(result["systems"], result["cases"]["systems"]):
        members = _members(signature, data)
        members = members.within(signature.space(max(members.space.order, problem.space.order)))
        parts.append(
            Part(members.space, members.equations, members.inequations, differential, path(steps))
        )
    return ThomasDecomposition(problem, parts, [*map(path, result["cases"]["empty"])], differential)


def _family(problem: Problem, data: Json) -> Family:
    field, names = _field(problem.signature, data)
    shift = data.get("shift")

    def read(texts: Sequence[str]) -> list[Polynomial]:
        found = _polynomials(problem.signature, texts, names)
        return [substitute(f, {shift: 0}) if shift else f for f in found]

    minimal = dict(
        zip(data["minimal_polynomials"], read(list(data["minimal_polynomials"].values())))
    )
    return Family(
        problem,
        field,
        read(data["equations"]),
        read(data["inequations"]),
        minimal,
        shift,
        data.get("functions", ()),
    )


def _branches(problem: Problem, task: str, result: Json) -> Branches:
    request = read_request(problem, task == "puiseux", **result["request"])
    signature, sign, branches = problem.signature, -1 if request.at is None else 1, []
    for data in result["branches"]:
        field, names = _field(signature, data)
        groups = (
            _polynomials(signature, data[key], names) for key in ("conditions", "inequations")
        )
        domain = Coefficients(
            field, *(tuple(convert(f, field.ring()) for f in group) for group in groups)
        )
        terms = {}
        for u in signature.unknowns:
            pairs = data["series"][u]["terms"]
            values = _fractions(signature, [c for _, c in pairs], names)
            terms[u] = {sign * QQ(str(e)): field.quotient(c) for (e, _), c in zip(pairs, values)}
        branches.append(
            Branch(request.problem, request.at, domain, int(data["order"]), terms, data["chosen"])
        )
    solver = puiseux_solutions if task == "puiseux" else power_series_solutions
    return request.answer(task, solver, branches, result.get("notes", ()))


def _general(problem: Problem, result: Json) -> GeneralSolution | Obstruction:
    if result["solution"] is None:
        factors = _polynomials(problem.signature, result.get("factors", ()))
        return Obstruction(problem, result["obstruction"], result["reason"], factors)
    field, names = _field(problem.signature, result)
    ((top, bottom),) = _fractions(problem.signature, [result["solution"]], names)
    stored, singular = result.get("singular_solutions"), partial(singular_solutions, problem)
    listed = Families(problem, "algebraic", [_family(problem, data) for data in stored or ()])
    known = stored is not None
    return GeneralSolution(problem, field, top, bottom, singular, listed if known else None, known)


def _result(task: str, problem: Problem, result: Json) -> Any:
    if task == "dimension":
        return ZZ(int(result["dimension"]))
    if task == "exists":
        return {key: bool(result[key]) for key in ("solution", "nonconstant")}
    if task == "vanishing-order":
        return Infinity if result["order"] == "infinity" else ZZ(int(result["order"]))
    if task == "reduce":
        return ring_of(problem.signature)(str(result["equation"]))
    if task == "thomas":
        return _thomas(problem, result)
    if task in ("algebraic", "rational"):
        return Families(problem, task, [_family(problem, data) for data in result["families"]])
    if task in ("puiseux", "series"):
        return _branches(problem, task, result)
    if task == "general":
        return _general(problem, result)
    raise InputError(f"the answer is for an unknown task: {printable(str(task))}")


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
        data = answer if isinstance(answer, Mapping) else json.loads(answer)
        if data["format"] != FORMAT:
            raise InputError(
                f"the answer has format {data['format']!r}, and this release reads format {FORMAT}"
            )
        if data["status"] != "ok":
            raise InputError(f"the answer holds an error, not a result: {data['error']['message']}")
        return _result(data["task"], _problem(data["system"]), data["result"])
    except AODEError:
        raise
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        raise InputError(
            f"this is not an answer of sage_aode: {type(error).__name__}: {error}"
        ) from error
