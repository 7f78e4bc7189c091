r"""
Recognizing solutions of a second system from finitely many coefficients.

Whether a series annihilates a polynomial cannot be read off a truncation in general. It can if
the truncation is itself a solution, or if it is the start of a solution of a simple system at a
regular point. That serves twice: to prove a vanishing order infinite, and to apply inequations.

Some unknowns may be open, so that the coefficients hold only one choice of them. If the second
simple system leads all the others, their initial values in it cannot depend on higher derivatives
of the open unknowns than the first system involves. So then the conclusion holds for every choice.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property

from sage_aode.algebra.polynomials import Element, Polynomial, coefficients, names_in
from sage_aode.differential.problem import Problem
from sage_aode.differential.statement import Statement
from sage_aode.solvers.series.expansion import Recurrence
from sage_aode.solvers.series.strata import Stratum
from sage_aode.thomas.decomposition import decompose
from sage_aode.thomas.parts import Part

Conditions = tuple[list[Element], list[Element]]  # elements that vanish, and that do not
_TERMS_SEARCHED = 12  # for one that does not vanish; the conditions swell with each


class KnownSolutions:
    """The solutions of some equations that can be recognized from a stratum's coefficients."""

    def __init__(
        self, problem: Problem, equations: Sequence[Polynomial], open_unknowns: Collection[str] = ()
    ) -> None:
        self.problem = problem.bare().with_members(equations)
        self.open_unknowns = set(open_unknowns)

    @cached_property
    def parts(self) -> list[Part]:
        """The simple systems of the equations; if there is none, no series solves them."""
        return decompose(self.problem)

    def as_polynomials(self, stratum: Stratum) -> Conditions:
        """Return the condition for the known coefficients, with zeros after them, to solve."""
        germ = stratum.germ()
        return [c for f in self.problem.equations for c in germ.value(f).list()], []

    def conditions(self, stratum: Stratum) -> Iterator[Conditions]:
        """Yield conditions that each give a solution, however the open unknowns go on."""
        germ, values = stratum.germ(), stratum.values
        for part in self.parts:
            leaders = dict(part.leaders())
            same = leaders.keys() == values.keys() - self.open_unknowns
            if same and all(len(values[u]) > k for u, k in leaders.items()):
                precision = max(len(values[u]) - k for u, k in leaders.items())
                regular = [
                    g(f) for f in part.equations for g in (part.space.initial, part.space.separant)
                ]
                zero = [c for f in part.equations for c in germ.value(f, precision).list()]
                yield zero, [germ.value(f, 1)[0] for f in regular]
        if not self.open_unknowns & self.problem.orders().keys():
            yield self.as_polynomials(stratum)

    def meets(self, stratum: Stratum) -> bool:
        """Tell whether a solution is known to start with coefficients from the stratum."""
        return bool(self.parts) and any(stratum.split(*pair) for pair in self.conditions(stratum))

    def removed_from(self, stratum: Stratum) -> list[Stratum]:
        """Return the stratum without the coefficients that are known to be those of a solution."""
        for pair in self.conditions(stratum):
            if (pieces := stratum.without(*pair)) != [stratum]:
                return [smaller for piece in pieces for smaller in self.removed_from(piece)]
        return [stratum]


class _ComposedSolutions(KnownSolutions):
    """The same for equations with functions, of which only polynomial solutions are known."""

    def __init__(self, problem: Statement, equations: Sequence[Polynomial]) -> None:
        super().__init__(problem, equations)
        self.functions = problem.definitions.unknowns()
        self.moving = self.functions.where(lambda d: problem.own_orders(*d.sides()))

    def conditions(self, stratum: Stratum) -> Iterator[Conditions]:
        """Yield that each function of an unknown is constant, and the others play no part."""
        germ, flat, zero = stratum.germ(), self.problem.equations, []
        names = self.functions.reach(name for f in flat for name in names_in(f))
        for d in self.moving.where(lambda d: d.variable in names):
            if any(e.variable in d.names() and e not in self.moving.items for e in self.functions):
                return
            for argument in d.arguments:
                top, bottom = map(germ.value, argument)
                zero.append(top * bottom[0] - bottom * top[0])
        for d in self.functions.where(lambda d: d not in self.moving.items):
            flat = tuple(c for f in flat for c in coefficients(f, f.parent()(d.variable)))
        yield [c for f in (*zero, *map(germ.value, flat)) for c in f.list()], []


def apply_inequation(
    strata: Sequence[Stratum],
    equations: Problem,
    inequation: Polynomial,
    recurrence: Recurrence,
) -> tuple[list[Stratum], list[Stratum]]:
    """Return the strata on which the inequation is not the zero series, and those in doubt.

    Each point of a stratum must determine one solution of the equations, by the recurrence. The
    doubt is whether the series is zero, or whether it is so for all choices of the open unknowns.
    """
    if not strata:
        return [], []
    request, members = strata[0].request, [*recurrence.equations, inequation]
    if request.composed:
        open_unknowns, orders = set[str](), request.problem.own_orders(inequation)
        vanishing: KnownSolutions = _ComposedSolutions(request.problem, members)
    else:
        open_unknowns = {u for s in strata for u in s.values} - dict(recurrence.leaders).keys()
        vanishing = KnownSolutions(equations, [*equations.equations, inequation], open_unknowns)
        if not vanishing.parts:
            return list(strata), []
        orders = equations.space.orders(inequation)
    kept, doubtful, order = [], [], max(orders.values(), default=0)
    for k in range(_TERMS_SEARCHED):
        rest = []
        for stratum in (recurrence.lengthened(s, k + order + 1) for s in strata):
            c = stratum.germ().value(inequation, k + 1)[k]
            kept += stratum.split([], [c])
            for zero in stratum.split([c]):
                if not open_unknowns:
                    rest += vanishing.removed_from(zero)
                elif open_unknowns & zero.request.functions.keys():
                    rest.append(zero)
                else:  # no later term will tell, where this choice is seen to fail
                    failing = vanishing.as_polynomials(zero)
                    doubtful += zero.split(*failing)
                    rest += zero.without(*failing)
        strata = rest
    return kept, [piece for s in (*doubtful, *strata) for piece in vanishing.removed_from(s)]
