r"""
Building families from constant values and triangular sets.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from sage_aode.algebra.fields import Field
from sage_aode.algebra.points import Point
from sage_aode.algebra.polynomials import Polynomial, names_in
from sage_aode.differential.jets import jet_name
from sage_aode.differential.statement import Statement
from sage_aode.solutions.families import Family, family_variables
from sage_aode.solvers.components import Chain


def substituted(point: Point, f: Polynomial, variables: Sequence[str]) -> Polynomial:
    """Return a flat multiple of ``f`` with the values of the point put in."""
    rest = [name for name in variables if name not in point.values]
    return point.field.flat(point.terms(f, rest), rest)


def chain_over(point: Point, chain: Chain, variables: Sequence[str]) -> Chain:
    """Return a triangular set with the values of the point put in."""
    return [(name, substituted(point, f, variables)) for name, f in chain]


def assemble(
    problem: Statement,
    point: Point,
    chain: Chain = (),
    inequations: Sequence[Polynomial] = (),
    minimal: Mapping[str, Polynomial] | None = None,
    field: Field | None = None,
    **options: Any,
) -> Family:
    """Return the family in which some unknowns have the values of ``point``.

    The others solve ``chain``, and ``minimal`` holds their minimal polynomials. ``field`` is that
    of the point with further constants.
    """
    one = point.field.parent.one()
    fixed = {n: point.field.flat({(1,): one, (0,): -v}, [n]) for n, v in point.values.items()}
    equations, minimal = {**fixed, **dict(chain)}, {**fixed, **(minimal or {})}
    names = {u: jet_name(u) for u in problem.signature.unknowns}
    used = {*family_variables(problem.signature), *(field or point.field).names} - {
        *problem.signature.parameters,
        problem.signature.variable,
    }
    return Family(
        problem,
        field or point.field,
        [equations[name] for name in names.values() if name in equations],
        [f for f in inequations if names_in(f) & used],
        {u: minimal[name] for u, name in names.items() if name in minimal},
        **options,
    )


def with_constant(problem: Statement, field: Field, wanted: str) -> tuple[Field, str]:
    """Return the field with a new arbitrary constant, and its name."""
    name = problem.signature.fresh(wanted, [field.generator, *field.names])
    return field.with_names([*field.names, name]), name
