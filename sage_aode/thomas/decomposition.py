r"""
Thomas decompositions, and the questions that they answer at once.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from sage.misc.misc_c import prod

from sage_aode.algebra.polynomials import Polynomial, sort_key, without_content
from sage_aode.algebra.resultants.ranked import RankedRing
from sage_aode.differential.jets import JetSpace, with_enough_order
from sage_aode.differential.problem import Problem
from sage_aode.differential.special import Promotion
from sage_aode.differential.statement import Statement
from sage_aode.errors import UnsupportedError
from sage_aode.thomas.case import Case, Member, Path
from sage_aode.thomas.parts import Part
from sage_aode.thomas.splitting import Splitter

_SMALL = 12  # terms; a larger inequation is kept without asking whether it is needed


@dataclass(frozen=True)
class Cell:
    """A simple algebraic system in a ranked ring, lowest leader first."""

    equations: tuple[Polynomial, ...] = ()
    inequations: tuple[Polynomial, ...] = ()


def _cell(ranked: RankedRing, case: Case) -> Cell:
    """Return a finished case with one completely reduced member for each leader."""
    equations = tuple(case.equations[i].polynomial for i in sorted(case.equations, reverse=True))
    inequations = []
    for leader, members in sorted(case.inequations.items(), reverse=True):
        if len(members) == 1:
            inequations.append(members[0].polynomial)
        elif members:
            product = ranked.remainder(prod(m.polynomial for m in members), equations)[0]
            inequations.append(without_content(product, ranked.gens[leader]))
    return Cell(equations, tuple(inequations))


def _without_spurious_inequations(splitter: Splitter, case: Case) -> Case:
    """Drop the inequations that exclude no solution and that simplicity does not need.

    They are left over from equations that did not survive: in `y y' = 1`, no solution has
    `y = 1` identically, so an inequation `y \\ne 1` says nothing.
    """
    given = case.placed()
    if not given or not case.equations or splitter.jets is None:
        return case
    equations = [member.polynomial for member in case.equations.values()]

    def generic(inequations: list[Member]) -> Case | None:
        found = splitter.sibling().simple_cases(
            equations,
            [member.polynomial for member in inequations],
            lambda other: not any(zero for _, zero in other.path),
        )
        other = next(found, None)
        same = other and other.equations == case.equations and set(other.placed()) <= set(given)
        return other if same else None

    def excludes_solutions(member: Member) -> bool:
        if member.polynomial.number_of_terms() > _SMALL:
            return True
        found = splitter.sibling().simple_cases([*equations, member.polynomial], needed)
        return next(found, None) is not None

    bare = generic([])
    if bare is None:
        return case
    needed = [member.polynomial for member in bare.placed()]
    kept = [m for m in given if m not in bare.placed() and excludes_solutions(m)]
    tidy = generic(kept) if len(kept) + len(needed) < len(given) else None
    return case if tidy is None else replace(tidy, path=case.path)


def _generic_first(system: Cell | Part) -> tuple[object, ...]:
    ranks = [tuple(f.lm().degrees()) for f in system.equations]
    negated = [tuple(-d for d in rank) for rank in ranks]
    return len(ranks), negated, [sort_key(f) for f in system.equations + system.inequations]


def cells(
    ranked: RankedRing, equations: Sequence[Polynomial], inequations: Sequence[Polynomial] = ()
) -> list[Cell]:
    r"""
    Return an algebraic Thomas decomposition in any ranked ring.

    EXAMPLES::

        sage: from sage_aode.algebra.resultants.ranked import RankedRing
        sage: from sage_aode.thomas.decomposition import cells
        sage: R.<t,a> = PolynomialRing(QQ, order="lex")
        sage: cells(RankedRing(R, 2), [t^2 - a])
        [Cell(equations=(t^2 - a,), inequations=(a,)), Cell(equations=(a, t), inequations=())]
    """
    found = Splitter(ranked).simple_cases(equations, inequations)
    return sorted((_cell(ranked, case) for case in found), key=_generic_first)


def _parts(problem: Problem, splitter: Splitter, tidy: bool = False) -> Iterator[Part]:
    for case in splitter.simple_cases(problem.equations, problem.inequations):
        case = _without_spurious_inequations(splitter, case) if tidy else case
        cell, differential = _cell(splitter.ranked, case), splitter.jets is not None
        yield Part(space=problem.space, **vars(cell), differential=differential, path=case.path)


def decompose_with_dead_ends(
    problem: Problem, differential: bool = True, tidy: bool = True
) -> tuple[list[Part], list[Path]]:
    """Return the simple systems, and the cases that turned out to have no solution."""

    def work(space: JetSpace) -> tuple[list[Part], list[Path]]:
        splitter = Splitter(space, space if differential else None)
        parts = sorted(_parts(problem.within(space), splitter, tidy), key=_generic_first)
        return parts, splitter.dead_ends

    return with_enough_order(problem.space, work)


def decompose_special(problem: Statement, differential: bool) -> tuple[list[Part], list[Path]]:
    """Do the same with the special parameters as constant unknowns; the paths have their names."""
    promotion = Promotion(problem.signature, problem.special)
    if not problem.special:
        return decompose_with_dead_ends(problem, differential)
    if not differential and not all(
        f.degree(problem.space.x) <= 0 for f in problem.equations + problem.inequations
    ):
        raise UnsupportedError(
            "special parameters in an algebraic decomposition need a system without the variable"
        )
    promoted = promotion.problem(problem, differential=differential)
    parts, dead_ends = decompose_with_dead_ends(promoted, differential)

    def lowered(path: Path) -> Path:
        return tuple((promotion.down(f, problem.space.containing(f)), zero) for f, zero in path)

    return [replace(part, path=lowered(part.path)) for part in parts], [*map(lowered, dead_ends)]


def decompose(problem: Problem, tidy: bool = True) -> list[Part]:
    """Return a differential Thomas decomposition.

    Without ``tidy``, inequations that exclude no solution stay. The parts are then disjoint even
    as sets of initial values.
    """
    return decompose_with_dead_ends(problem, tidy=tidy)[0]


def decompose_moving(problem: Problem) -> list[Part]:
    """Decompose the solutions of an autonomous system whose first unknown is not constant.

    That unknown is then transcendental, so it joins the coefficient field. No inequation in it
    alone is listed, and no discriminant of a first-order equation is ever computed.
    """

    def work(space: JetSpace) -> list[Part]:
        moving = problem.within(space).plus([], [space.jet(space.signature.unknowns[0], 1)])
        splitter = Splitter(RankedRing(space.ring, space.size - 1), space)
        return sorted(_parts(moving, splitter), key=_generic_first)

    return with_enough_order(problem.space, work)


def has_solution(problem: Problem, nonconstant: bool = False, differential: bool = True) -> bool:
    """Tell whether there is a solution; every simple system has analytic ones."""

    def work(space: JetSpace) -> bool:
        parts = _parts(problem.within(space), Splitter(space, space if differential else None))
        return any(not nonconstant or part.has_nonconstant_solution() for part in parts)

    return with_enough_order(problem.space, work)


def dimension(problem: Problem) -> int:
    """Return the dimension of the algebraic set, or -1 if it is empty."""
    ambient, best = sum(k + 1 for k in problem.orders().values()), -1
    found = Splitter(problem.space).simple_cases(
        problem.equations, problem.inequations, lambda case: ambient - len(case.equations) > best
    )
    for case in found:
        best = ambient - len(case.equations)
    return best
