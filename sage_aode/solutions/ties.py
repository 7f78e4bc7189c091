r"""
The values that the functions of a system take at the point of a power series.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from math import factorial

from sage_aode.algebra.fields import Field
from sage_aode.algebra.points import Point
from sage_aode.algebra.polynomials import Element, Fraction, convert
from sage_aode.differential.definitions import Definition, Definitions
from sage_aode.differential.jets import jet_name, jets_in
from sage_aode.differential.statement import Statement
from sage_aode.solutions.domains import Domain, derivative_stem
from sage_aode.solutions.truncations import Truncation


def _at_point(
    problem: Statement, field: Field, at: Fraction | None, terms: Truncation, order: int
) -> Iterator[tuple[Definition, Element]]:
    """Yield each function with its arguments at the point, if the terms show it, and its value."""
    for d in problem.transcendentals():
        jets = {jet for f in d.sides() for jet in jets_in(f)}
        if at is not None and all(k < order for _, k in jets):
            values = {
                jet_name(u, k): field.parent(terms[u].get(k, 0)) * factorial(k) for u, k in jets
            }
            point = Point(field, {**values, problem.signature.variable: field.quotient(at)})
            arguments = tuple(field.split(point.value(a) / point.value(b)) for a, b in d.arguments)
            value = field.parent(terms[d.name].get(0, 0))
            yield Definition(d.variable, d.function, arguments), value


def tied_constants(
    problem: Statement, field: Field, at: Fraction | None, terms: Truncation, order: int
) -> Definitions:
    """Return the definitions of the constants that are values of functions at other constants."""
    free = {
        field.gen(name): name for name in field.names if name not in problem.signature.parameters
    }
    found = _at_point(problem, field, at, terms, order) if free else ()
    return Definitions(
        tuple(
            replace(d, variable=name)
            for d, value in found
            if (name := free.get(value)) and name.startswith(derivative_stem(d.name))
        )
    )


def has_function_values(
    problem: Statement, domain: Domain, at: Fraction | None, terms: Truncation, order: int
) -> bool:
    """Tell whether no enclosure refutes the constant term of a function.

    Its differential equation leaves that term open, so substitution cannot check it.
    """
    field = domain.coefficients.field
    ring = field.ring("F__")
    known = (*problem.definitions.constants(), *tied_constants(problem, field, at, terms, order))
    for d, value in _at_point(problem, field, at, terms, order):
        definitions = Definitions((*known, replace(d, variable="F__"))).mapped(
            lambda f: convert(f, ring)
        )
        top, bottom = (convert(f, ring) for f in field.split(value))
        if not definitions.enclosure(ring("F__") * bottom - top, 128).contains_zero():
            return False
    return True
