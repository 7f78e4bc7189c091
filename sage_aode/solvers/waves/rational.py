r"""
A further equation for all rational solutions, where the search for waves is complete.
"""

from __future__ import annotations

from math import prod

from sage_aode.algebra.polynomials import Polynomial, irreducible_factors, primitive
from sage_aode.algebra.resultants.subresultants import resultant
from sage_aode.differential.jets import jet_name, jets_in
from sage_aode.differential.statement import Statement
from sage_aode.engines.waves import Wave
from sage_aode.solvers.local.cases import Case
from sage_aode.solvers.local.covers import Generic
from sage_aode.solvers.waves.pole_sets import Search


def rational_subequation(problem: Statement) -> Polynomial | None:
    """Return one for an autonomous equation in one unknown, if its poles are bounded."""
    equations, space = [*filter(None, problem.equations)], problem.space
    if len(equations) != 1 or len(problem.signature.unknowns) != 1 or not problem.is_autonomous():
        return None
    names = [jet_name(y := problem.signature.unknowns[0], k) for k in (0, 1)]

    def present(generic: Generic, wave: Wave) -> tuple[list[Polynomial], list[Polynomial]]:
        if wave.shape != "line":
            return [], []
        if generic.case.constants:  # a polynomial, since the series at the poles have none
            order = wave.even.degree() + 1
            return [problem.signature.space(order).jet(y, order)], []
        graphs = []
        for value, unknown in ((wave, (1, 0)), (wave.derivative(), (0, 1))):
            terms = {(k, *unknown): c for k, c in value.bottom.dict().items()}
            terms |= {(k, 0, 0): -c for k, c in value.even.dict().items()}
            graphs.append(wave.field.flat(terms, ["Z__", *names]))
        curve = resultant(graphs[0], graphs[1], graphs[0].parent().gen())
        return [space.lift(primitive(wave.field.norm(curve)))], []

    search = Search(y, None, present, only_complete=True)
    case = Case.empty(problem, (space.ring.zero(), space.ring.one()))
    found = [f for g in irreducible_factors(equations[0]) for f, _ in search.waves(case, g)]
    if search.searched or search.doubts:
        return None
    space = problem.signature.space(max([space.order, *(jets_in(f)[0][1] for f in found)]))
    factors = {g: None for f in found for g in irreducible_factors(space.lift(f))}
    return prod(factors, start=space.jet(y, 1))
