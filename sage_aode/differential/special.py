r"""
Special parameters as unknowns that are constant, so that a decomposition splits on them too.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from sage_aode.algebra.polynomials import Polynomial, convert, names_in, substitute
from sage_aode.differential.jets import JetSpace, Signature, jet_name, jets_in
from sage_aode.differential.problem import Problem


@dataclass(frozen=True)
class Promotion:
    """The passage between a signature and that in which some parameters are the lowest unknowns."""

    signature: Signature
    names: Sequence[str]

    def space(self, order: int) -> JetSpace:
        """Return a jet space with those unknowns."""
        own = self.signature
        parameters = tuple(name for name in own.parameters if name not in self.names)
        return own.changed(unknowns=(*self.names, *own.unknowns), parameters=parameters).space(
            order
        )

    def up(self, f: Polynomial, space: JetSpace) -> Polynomial:
        """Move a polynomial into such a space."""
        return convert(f, space.ring, {name: jet_name(name) for name in self.names})

    def down(self, f: Polynomial, space: JetSpace) -> Polynomial:
        """Move a polynomial back into a space of the signature."""
        slopes = {jet_name(u, k): 0 for u, k in jets_in(f) if k and u in self.names}
        rename = {jet_name(name): name for name in self.names}
        return convert(substitute(f, slopes) if slopes else f, space.ring, rename)

    def problem(self, problem: Problem, *, differential: bool = True) -> Problem:
        """Return the members, with the equations that make the parameters constant."""
        space = self.space(problem.space.order)
        groups = ([self.up(f, space) for f in g] for g in (problem.equations, problem.inequations))
        constant = [space.jet(name, 1) for name in self.names] * differential
        return Problem(space).plus(constant).plus(*groups)

    def simple(self, members: Problem, *, differential: bool) -> Problem:
        """Return the members of a simple system; a parameter with an equation is constant."""
        whole = self.problem(members, differential=False)
        space, led = whole.space, {jets_in(f)[0][0] for f in whole.equations}
        constant = [space.jet(name, 1) for name in self.names if name not in led] * differential
        groups = ((*whole.equations, *constant), whole.inequations)
        return whole.with_members(*(sorted(g, key=lambda f: -space.support(f)[0]) for g in groups))

    def is_condition(self, f: Polynomial) -> bool:
        """Tell whether a polynomial of such a space has none of the true unknowns."""
        return all(u in self.names for u, _ in jets_in(f))

    def split(self, members: Problem) -> tuple[Problem, Problem]:
        """Return the members on the parameters, and the others, in a space of the signature."""
        space = self.signature.space(members.space.order)

        def some(*, conditions: bool) -> Problem:
            groups = (
                [
                    g
                    for f in group
                    if self.is_condition(f) == conditions and names_in(g := self.down(f, space))
                ]
                for group in (members.equations, members.inequations)
            )
            return Problem(space).plus(*groups)

        return some(conditions=True), some(conditions=False)
