r"""
The waves of an autonomous system.

In a system, the unknowns below the first that moves are constants, and are treated like special
parameters. That one has an equation of its own in each simple system, and the later ones must be
rational in it and its derivatives.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import prod

from sage_aode.algebra.bases import zeros_and_poles
from sage_aode.algebra.polynomials import (
    Element,
    Polynomial,
    coefficients,
    factorization,
    irreducible_factors,
    names_in,
)
from sage_aode.differential.jets import jet_name, jets_in
from sage_aode.differential.problem import Problem
from sage_aode.differential.special import Promotion
from sage_aode.differential.statement import Statement
from sage_aode.engines.wave_forms import variants
from sage_aode.engines.waves import Wave
from sage_aode.errors import UndecidedError, UnsupportedError
from sage_aode.solutions.closed import ClosedForm, ClosedForms
from sage_aode.solvers.local.cases import Case
from sage_aode.solvers.local.covers import Generic, cover
from sage_aode.solvers.waves.answers import Answer, closed_form
from sage_aode.solvers.waves.numbers import written
from sage_aode.solvers.waves.pole_sets import Search
from sage_aode.thomas.decomposition import decompose

Found = tuple[list[Answer], list[Polynomial]]
_SIDE_TERMS = 22  # of an equation from elimination; the series of a longer one take seconds


@dataclass(frozen=True)
class _Setting:
    """One unknown that moves, if any; the ``case`` has the lower ones among its parameters."""

    problem: Statement
    case: Case
    unknown: str | None
    equations: Sequence[Polynomial] = ()
    inequations: Sequence[Polynomial] = ()
    later: Sequence[Polynomial] = ()

    def _value(self, generic: Generic, wave: Wave, f: Polynomial) -> Wave:
        order = max((k for _, k in jets_in(f)), default=0)
        names = [jet_name(self.unknown or "y", k) for k in range(order, -1, -1)]
        return wave.put_into(generic.terms(f, names), order).cancelled()

    def _answer(self, generic: Generic, wave: Wave) -> Found:
        """Return the answer in the shape of a wave, unless an inequation fails."""
        field, embed, problem = wave.field, wave.extension.embed, self.problem

        def parameter(name: str) -> Element:
            return embed(generic.value(generic.case.field.gen(name)))

        lower = [u for u in problem.signature.unknowns if u in generic.case.field.names]
        waves = {u: wave.like(parameter(u)) for u in lower} | (
            {self.unknown: wave} if self.unknown else {}
        )
        witnesses = [self._value(generic, wave, f) for f in self.inequations]
        if not all(witnesses):
            return [], []
        for f in self.later:
            u = jets_in(f)[0][0]
            low, high = (
                self._value(generic, wave, g) for g in coefficients(f, f.parent()(jet_name(u)))
            )
            waves[u] = (low * ~high * wave.like(-1)).cancelled()
        if self.unknown:
            witnesses.append(wave.derivative())
        nonzero = [
            min(filter(None, [*w.even, *w.odd]), key=lambda c: len(str(c))) for w in witnesses
        ]
        nonzero += (
            [wave.rates[0] ** 3 - 27 * wave.rates[1] ** 2] if wave.shape == "wp" else wave.rates
        )
        bound = {name: parameter(name) for name in problem.special if name not in field.names}
        values = [
            c for w in waves.values() for f in (w.even, w.odd, w.bottom) for c in f.coefficients()
        ]
        constants = [name for name in field.names if name not in problem.signature.parameters]
        level = [wave.even.leading_coefficient()] if wave.levelled else []
        numbers = written(field, bound, [*level, *wave.rates], values, constants)
        critical = [zeros_and_poles(field, c) for c in nonzero]
        ordered = {u: waves[u] for u in problem.signature.unknowns if u in waves}
        return [Answer(ordered, numbers)], [*numbers.critical, *critical]

    def present(self, generic: Generic, wave: Wave) -> Found:
        """Return the answer in the shape that is the shortest to write."""
        options = [self._answer(generic, variant) for variant in variants(wave)]
        if len(options) == 1 or not options[0][0]:
            return options[0]

        def length(found: Found) -> float:
            """With both signs of its rate, an exponential would name its solutions twice."""
            (answer,), _ = found
            twice = wave.symmetric and answer.first is not None and answer.first.shape == "exp"
            return len(str(closed_form(self.problem, answer, []))) * (2 if twice else 1)

        return min(options, key=length)

    def constants(self, case: Case) -> Iterator[ClosedForm]:
        """Yield the answers in which nothing moves."""

        def work(generic: Generic) -> Found:
            line = generic.field.line
            return self._answer(
                generic,
                Wave(generic.field.trivial_extension(), "line", [], line(0), line(0), line(1)),
            )

        return (closed_form(self.problem, *found) for found in cover(case, work))


def _start(problem: Statement, lower: Sequence[str], members: Problem) -> list[Case]:
    """Return the cases of a system in the special parameters and some constant unknowns."""
    signature = problem.signature
    unknowns = tuple(u for u in signature.unknowns if u not in lower) or (signature.fresh("y"),)
    parameters = (
        *(n for n in signature.parameters if n not in problem.special),
        *problem.special,
        *lower,
    )
    space = signature.changed(unknowns=unknowns, parameters=parameters).space(members.space.order)
    scalar = replace(problem, space=space, special=(*problem.special, *lower)).with_members([])
    case = Case.empty(scalar, (space.ring.zero(), space.ring.one()))
    zero, nonzero = (
        [Promotion(space.signature, lower).down(f, space) for f in g]
        for g in (members.equations, members.inequations)
    )
    return [piece for start in case.where_not(nonzero) for piece in start.where(zero)]


def _settings(problem: Statement, gaps: list[str]) -> Iterator[_Setting]:
    """Yield the ways in which some unknown is not constant."""
    unknowns, space = problem.signature.unknowns, problem.space
    if len(unknowns) == 1 and len(equations := [*filter(None, problem.equations)]) == 1:
        factors = irreducible_factors(equations[0])
        for case in _start(problem, (), Problem(space)):
            yield _Setting(problem, case, unknowns[0], factors, problem.inequations)
        return
    promotion = Promotion(problem.signature, problem.special)
    for i, y in enumerate(unknowns):
        lower, moving = (
            unknowns[:i],
            problem.plus([space.jet(u, 1) for u in unknowns[:i]], [space.jet(y, 1)]),
        )
        for part in decompose(promotion.problem(moving)):
            conditions, members = promotion.split(part)
            groups = [
                [f for f in g if jets_in(f)[0][0] in lower]
                for g in (members.equations, members.inequations)
            ]
            own, *later = [f for f in members.equations if f not in groups[0]] or [None]
            if own is None or jets_in(own)[0][0] != y or len(later) < len(unknowns) - i - 1:
                raise UnsupportedError("this task needs a system that leaves no unknown arbitrary")
            open_ = [
                (u, k)
                for f in later
                for u, k in jets_in(f)[:1]
                if k or f.degree(f.parent()(jet_name(u))) > 1
            ]
            for case in _start(problem, lower, conditions.plus(*groups)):
                scalar = case.problem.signature.space(members.space.order)
                down = partial(Promotion(scalar.signature, lower).down, space=scalar)
                equation, *rest = map(down, (own, *later))
                nonzero = [down(f) for f in members.inequations if f not in groups[1]]
                setting = _Setting(problem, case, y, [equation], nonzero, rest)
                if not open_:
                    yield setting
                    continue
                probe = Search(y, None, lambda generic, wave: ([wave], []))
                if any(True for _ in probe.waves(case, equation)) or probe.searched or probe.doubts:
                    gaps.append(
                        f"solutions on which {y} moves are left out, since {open_[0][0]} is not "
                        "rational in it and its derivatives"
                    )


def _ordered(problem: Statement, firsts: Sequence[str]) -> tuple[list[_Setting], list[str]]:
    """Return the settings and the gaps, with that unknown first which leaves none."""
    signature, attempts = problem.signature, []
    for first in firsts:
        unknowns = (first, *(u for u in signature.unknowns if u != first))
        ranked = problem.within(signature.changed(unknowns=unknowns).space(problem.space.order))
        gaps: list[str] = []
        settings = [replace(setting, problem=problem) for setting in _settings(ranked, gaps)]
        if not gaps:
            return settings, gaps
        attempts.append((settings, gaps))
    return attempts[0]


def _essential(problem: Statement, f: Polynomial) -> Polynomial:
    """Return a member without its factors in the variable alone."""
    if f.degree(problem.space.x) <= 0:
        return f
    idle = (
        g**e
        for g, e in factorization(f)
        if g.degree(problem.space.x) and not jets_in(g) and not names_in(g) & {*problem.special}
    )
    return f // prod(idle, start=f.parent().one())


def _is_large(problem: Statement, equation: Polynomial) -> bool:
    """Tell whether a side search leaves out an equation; each parameter counts as two terms."""
    parameters = names_in(equation) & {*problem.signature.parameters}
    return bool(equation.number_of_terms() + 2 * len(parameters) > _SIDE_TERMS)


def elliptic_solutions(
    problem: Statement, degree: int | None = None, ceiling: int | None = None
) -> ClosedForms:
    """Return the waves, up to a degree; a side search has a ``ceiling``, and only one ranking."""
    problem = problem.ranked_by("elimination")
    problem = problem.with_members(
        *([_essential(problem, f) for f in g] for g in (problem.equations, problem.inequations))
    )
    if any(f.degree(problem.space.x) > 0 for f in (*problem.equations, *problem.inequations)):
        raise UnsupportedError("this task needs an autonomous system")
    settings, gaps = _ordered(problem, problem.signature.unknowns[: 1 if ceiling else None])
    forms, searched = list[ClosedForm](), list[int]()
    for setting in settings:
        search = Search(setting.unknown or "", degree, setting.present, ceiling=ceiling)
        for equation in setting.equations:
            if ceiling and setting.later and _is_large(problem, equation):
                gaps.append(f"solutions on which {setting.unknown} moves are left out")
                continue
            forms += (
                closed_form(problem, *found) for found in search.waves(setting.case, equation)
            )
        for case in search.arbitrary:
            forms += _Setting(problem, case, None).constants(case)
        gaps += (doubt.removeprefix("undecided: ") for doubt in search.doubts)
        searched += filter(None, [search.searched])
    for case in _start(problem, problem.signature.unknowns, problem):
        forms += _Setting(problem, case, None).constants(case)
    kinds = ["elliptic", "exponential", "rational", "constant"]
    forms = sorted(dict.fromkeys(forms), key=lambda form: kinds.index(form.kind()))
    reached = min(searched, default=None)
    notes = [*dict.fromkeys(gaps)]
    if reached is not None:
        notes.append(
            f"the search went up to {reached} pole{'s' * (reached > 1)} in a period, counted with "
            "order; degree= raises that"
        )
    if not forms and notes and (gaps or degree is None):
        raise UndecidedError("; ".join(["undecided: no such solution was found", *notes]))
    return ClosedForms(
        problem, "elliptic", forms, notes, complete=not notes, degree=None if gaps else reached
    )
