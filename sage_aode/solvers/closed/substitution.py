r"""
Closed forms with formulas in place of their given functions.

The formulas are put in *literally*, and read into the tower of the new problem. There the integrals
are evaluated, and an implicit relation is solved if that is cheap. What holds for generic functions
need not hold for these, so each result is verified anew. If none passes, the next attempt does
less: it keeps the relation, then the integrals, and at last the literal formulas.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from sage_aode.differential.statement import Statement
from sage_aode.engines.equations import Equation, Stated, jet
from sage_aode.errors import UndecidedError, Undefined
from sage_aode.formulas.calculus import derivative
from sage_aode.formulas.towers import with_room
from sage_aode.formulas.trees import Tree
from sage_aode.solutions.closed import ClosedForm
from sage_aode.solutions.closed.replacement import Substituted
from sage_aode.solutions.proofs import relations_in
from sage_aode.solutions.relations import Formulas
from sage_aode.solvers.closed.answers import is_verified, kind_of, notes_on_branches, verified_form
from sage_aode.solvers.closed.evaluation import Divergent, with_integrals
from sage_aode.solvers.closed.independence import refuse_hidden_relations
from sage_aode.solvers.closed.isolation import branches, solve_for
from sage_aode.solvers.closed.methods.levels import levels_with_slope
from sage_aode.solvers.closed.selection import Candidate, Selection
from sage_aode.solvers.closed.through import through_point
from sage_aode.solvers.closed.work import Chain, Outcome, Solution, Work, constants_in, formula


def _is_implicit(chain: Chain) -> bool:
    return len(chain) == 1 and not chain[0].is_explicit()


def _unsquared(left: Tree, right: Tree) -> tuple[Tree, Tree]:
    """Return `B = A` for `B^2 = A^2`; the search through a point squares it again if need be."""
    if all(side.head == "^" and side.parts[1].value() == 2 for side in (left, right)):
        return left.parts[0], right.parts[0]
    return left, right


def _solved(work: Work, s: Solution) -> list[Chain]:
    """Return the solutions of an implicit relation, as formulas where that is cheap."""
    x, y, h, c = work.stated.x, s.y, s.left, s.right
    if c in constants_in(c) and not h.over(c) and y.generator in h.variables:
        slope = derivative(h, x) + jet(y) * derivative(h, y)
        equation = Equation(slope.numerator() if s.curve is None else s.curve, x, y)
        return [(level,) for level in levels_with_slope(work, equation, h, c).solutions]
    if s.curve is not None:
        return [(s,)]
    if not s.difference():
        raise Undefined("the relation says nothing")
    factors = Equation(s.difference().numerator(), x, y).factors()
    return [(branch,) for factor in factors for branch in branches(y, factor.f)]


class _Substitution:
    """The work on the ``literal`` formulas of one closed form; it may ``split`` into several."""

    def __init__(self, work: Work, literal: Formulas, *, split: bool) -> None:
        self.work, self.problem, self.split = work, work.stated.problem, split
        plain = replace(literal, relations=[_unsquared(*pair) for pair in literal.relations])
        chain = tuple(Solution(**vars(r)) for r in relations_in(work.stated, plain))
        self.chain = with_integrals(work, chain, evaluate=False)
        self.literal = ClosedForm(self.problem, literal, kind_of(self.chain, work.stated.x))

    def _attempts(self) -> Iterator[list[Chain]]:
        """Yield ways to write the solutions, the best first."""
        with suppress(UndecidedError):
            evaluated = with_integrals(self.work, self.chain, evaluate=True)
            if _is_implicit(evaluated) and self.problem.conditions is None:
                with suppress(UndecidedError, Undefined):
                    yield _solved(self.work, evaluated[0])
            yield [evaluated]
        yield [self.chain]

    def _may_return(self, forms: Sequence[ClosedForm]) -> bool:
        return bool(forms) and (self.split or len(forms) == 1)

    def _in_general(self) -> Substituted:
        """Return the result without initial values; one that has no constant may be nothing."""
        work = self.work
        for chains in self._attempts():
            if not chains:
                return Substituted([], [], "no function satisfies it")
            forms = [form for chain in chains if (form := verified_form(work, chain))]
            if self._may_return(forms):
                return Substituted(forms, notes_on_branches(work, chains))
        return Substituted([], [])

    def _on_boundary(self) -> Substituted:
        """Return the result with boundary conditions, whose check is on the principal branches."""
        if not self.problem.special and (found := self._in_general()).forms:
            return Substituted(found.forms, [])
        return Substituted([self.literal] if is_verified(self.literal) else [], [])

    def _members(self, chain: Chain) -> list[Chain]:
        """Return a relation through the point, after the formulas that solve it."""
        values = None
        if _is_implicit(chain) and (s := chain[0]).curve is None:
            with suppress(UndecidedError, Undefined):
                values = solve_for(s.difference().numerator(), s.y)
        return [*((formula(chain[0].y, value),) for value in values or ()), chain]

    def _through_point(self) -> Substituted:
        """Return the germs of the literal formulas, or else the only one that there is."""
        work = self.work
        selection = Selection(work.posed, is_regular=work.germs is not None)
        own = [] if work.germs == 1 else self._own_candidates(selection)

        def is_meant(form: ClosedForm) -> bool:
            return work.germs == 1 or any(c.meets(o) for c in selection.offer(form) for o in own)

        for (chain,) in self._attempts():
            with suppress(UndecidedError, Undefined):
                answer = through_point(work, self._members(chain), Outcome(), work.germs)
                if self._may_return(forms := [*filter(is_meant, answer.solutions)]):
                    return Substituted(forms, answer.notes)
        candidates = selection.offer(self.literal) if work.germs == 1 else own
        forms = [ClosedForm(self.problem, c.formulas, c.kind) for c in candidates if c.is_verified]
        return Substituted(forms[:1], [])

    def _own_candidates(self, selection: Selection) -> list[Candidate]:
        """Return the literal formulas with the sides on which they pass, if there are any."""
        relations = self.literal._formulas.relations
        return [c for c in selection.offer(self.literal) if c.formulas.relations == relations]

    def result(self) -> Substituted:
        """Return the verified forms."""
        if self.problem.is_boundary_problem():
            return self._on_boundary()
        return self._in_general() if self.work.start is None else self._through_point()


def substituted_forms(problem: Statement, literal: Formulas, *, split: bool) -> Substituted:
    r"""
    Return what some ``literal`` formulas give for a problem; several forms only if they may split.

    If that is nothing, the result says why.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: general = DifferentialSystem("y' = h(y)", unknowns="y").solve()
        sage: [s.relations() for s in general.substitute({"h": "u -> u^2"})]
        [['y = 1/(c - x)'], ['y = 0']]
    """
    refuse_hidden_relations(problem)
    led = literal.by_unknown(problem.own_unknowns())
    if "" in led or len(led) < len(literal.relations):
        return Substituted([], [], "it no longer determines its unknown")

    def result(slots: int) -> Substituted:
        return _Substitution(Work(Stated(problem, slots)), literal, split=split).result()

    try:
        return with_room(result)
    except Undefined:
        return Substituted([], [], "it divides by zero, or has another part without a value")
    except Divergent:
        return Substituted([], [], "an integral in it is not shown to converge")
