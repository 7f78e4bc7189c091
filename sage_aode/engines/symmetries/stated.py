r"""
The equations of a statement as a flow, the branches that this fixes, and fields from formulas.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import prod

from sage_aode.algebra.printing import PLAIN
from sage_aode.engines.equations import Stated, jet
from sage_aode.engines.symmetries.fields import Flow, VectorField
from sage_aode.formulas.display import Display
from sage_aode.formulas.elements import Generator
from sage_aode.formulas.trees import Tree


def flow_of(stated: Stated) -> Flow:
    """Return the equations, solved for their highest derivatives."""
    return Flow.of([f for f in stated.equations if f], stated.x, stated.unknowns)


def read_field(stated: Stated, components: Sequence[Tree]) -> VectorField:
    """Return the field that has these formulas."""
    return VectorField(tuple(stated.tower.read(tree, stated.scope) for tree in components))


def fixed_branches(stated: Stated, flow: Flow) -> Iterator[str]:
    r"""
    Yield an equation for each function that stands for only some of its branches in the tower.

    That is a radical or a logarithm which the others give, or a root of the equation itself.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y'' = sqrt(y^2)*y").symmetries().notes()
        ('this is for the branch with sqrt(y^2) = y',)
    """
    problem, show, seen = stated.problem, Display(stated.tower), set[Generator]()
    spelled = problem.definitions.spelled(PLAIN)
    for d in problem.definitions:
        if stated.tower.is_general(d.rational_exponent()):
            continue
        value = stated.element(problem.space.ring(d.variable))
        new = value.reach - seen
        seen |= new
        is_fixed_root = prod(g.degree for g in new if g.kind == "root") < (d.index() or 0)
        is_fixed_logarithm = d.function == "log" and not any(g.kind == "log" for g in new)
        if value.variables and (is_fixed_root or is_fixed_logarithm):
            yield f"{spelled.name(d.name)} = {show(value)}"
    highest, side = jet(flow.unknowns[0], flow.orders[0]), flow.sides[0]
    if any(f.degree(highest) > 1 for f in stated.equations):
        if not any(g.kind == "alpha" for g in side.reach):
            yield f"{show(highest)} = {show(side)}"
