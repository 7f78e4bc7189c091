r"""
Recognizing solutions of a second system from finitely many coefficients.

Whether a series annihilates a polynomial cannot be read off a truncation in general. It can if
the truncation is itself a solution, or if it is the start of a solution of a simple system at a
regular point. That serves twice: to prove a vanishing order infinite, and to apply inequations.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property

from sage_aode.algebra.polynomials import Element, Polynomial
from sage_aode.differential.problem import Problem
from sage_aode.solvers.series.expansion import Recurrence
from sage_aode.solvers.series.strata import Stratum
from sage_aode.thomas.decomposition import decompose
from sage_aode.thomas.parts import Part

Conditions = tuple[list[Element], list[Element]]  # elements that vanish, and that do not
_TERMS_SEARCHED = 12


class KnownSolutions:
    """The solutions of some equations that can be recognized from a stratum's coefficients."""

    def __init__(
        self, problem: Problem, equations: Sequence[Polynomial], fixed: Collection[str] = ()
    ) -> None:
        self.problem = Problem(problem.space, tuple(equations))
        # These unknowns are given functions, so they need not go on as a simple system wants.
        self.fixed = fixed

    @cached_property
    def parts(self) -> list[Part]:
        """The simple systems of the equations; if there is none, no series solves them."""
        return decompose(self.problem)

    def conditions(self, stratum: Stratum) -> Iterator[Conditions]:
        """Yield conditions, each of which makes the known coefficients those of a solution."""
        germ = stratum.germ()
        for part in () if self.fixed else self.parts:
            leaders = dict(part.leaders())
            if all(
                len(series) > leaders.get(u, len(series)) for u, series in stratum.values.items()
            ):
                precision = max(len(stratum.values[u]) - k for u, k in leaders.items())
                regular = [
                    g(f) for f in part.equations for g in (part.space.initial, part.space.separant)
                ]
                zero = [c for f in part.equations for c in germ.value(f, precision).list()]
                yield zero, [germ.value(f, 1)[0] for f in regular]
        if not any(u in stratum.request.functions for u in self.fixed):
            yield [c for f in self.problem.equations for c in germ.value(f).list()], []

    def meets(self, stratum: Stratum) -> bool:
        """Tell whether a solution is known to start with coefficients from the stratum."""
        return bool(self.parts) and any(stratum.split(*pair) for pair in self.conditions(stratum))

    def removed_from(self, stratum: Stratum) -> list[Stratum]:
        """Return the stratum without the coefficients that are known to be those of a solution."""
        for pair in self.conditions(stratum):
            if (pieces := stratum.without(*pair)) != [stratum]:
                return [smaller for piece in pieces for smaller in self.removed_from(piece)]
        return [stratum]


def apply_inequation(
    strata: Sequence[Stratum],
    equations: Problem,
    inequation: Polynomial,
    recurrence: Recurrence,
) -> tuple[list[Stratum], bool]:
    """Return the strata on which the inequation is not the zero series, and whether that is all.

    Each point of a stratum must determine one solution of the equations, by the recurrence.
    """
    fixed = {u for stratum in strata for u in stratum.values} - dict(recurrence.leaders).keys()
    vanishing = KnownSolutions(equations, [*equations.equations, inequation], fixed)
    if not strata or not vanishing.parts:
        return list(strata), True
    kept, order = [], max(equations.space.orders(inequation).values())
    for k in range(_TERMS_SEARCHED):
        rest = []
        for stratum in (recurrence.lengthened(s, k + order + 1) for s in strata):
            c = stratum.germ().value(inequation, k + 1)[k]
            kept += stratum.split([], [c])
            rest += [piece for zero in stratum.split([c]) for piece in vanishing.removed_from(zero)]
        strata = rest
    return kept, not strata
