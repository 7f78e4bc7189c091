r"""
A simple system without its radicals, and the way back.

The radicals rank highest, so each solution of the other members extends to them.
"""

from __future__ import annotations

from dataclasses import replace

from sage_aode.algebra.polynomials import without_content
from sage_aode.differential.reduction import differential_remainder
from sage_aode.differential.statement import Statement
from sage_aode.solutions.families import Family, family_variables
from sage_aode.solvers.components import unsupported
from sage_aode.thomas.parts import Part


class Projection:
    """The ``part`` in the user's unknowns, and a ``statement`` with their names."""

    def __init__(self, problem: Statement, part: Part) -> None:
        self._problem, self._whole = problem, part
        count = len(part.equations) - len(problem.radicals())
        self._radicals = part.equations[count:]
        space = part.signature.changed(unknowns=problem.own_unknowns()).space(part.space.order)
        self.part = part.with_members(part.equations[:count], part.inequations).within(space)
        named = replace(problem.with_members([]), definitions=problem.definitions.constants())
        self.statement = named.within(space)

    def lifted(self, family: Family) -> Family:
        """Return a family of rational solutions with the equations of its radicals."""
        field, variables = family._field, family_variables(self._problem.signature)
        signature = self._problem.signature.changed(parameters=(*field.names, field.generator))
        space = signature.space(self._whole.space.order)
        chain, equations = [*map(space.lift, family._equations)], list(family._equations)
        for f in self._radicals:
            rest = differential_remainder(space, f, chain)[0]
            if any(k for _, k in space.containing(rest).jets_in(rest)):
                raise unsupported(self._whole)
            leader = str(self._whole.space.leading_variable(f))
            g = field.flat(field.terms(rest, variables), variables)
            equations.append(without_content(g, g.parent()(leader)))
        return Family(
            self._problem,
            field,
            equations,
            family._inequations,
            family._minimal,
            family._shift,
            family._functions,
        )
