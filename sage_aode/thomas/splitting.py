r"""
The splitting algorithm.

It follows T. Baechler, V. Gerdt, M. Lange-Hegermann and D. Robertz, *Algorithmic Thomas
decomposition of algebraic and differential systems*, for ordinary equations. A case is treated
in three stages, and goes back to the first whenever it learns a new equation:

1. Equations, the smallest first, are reduced, factored and merged into a triangular set.
2. The triangular set is made square-free. This happens earlier for an equation whose
   derivatives are needed, and never for one that is replaced before that.
3. Inequations, the highest first, are turned into conditions on lower variables.

Most cases are contradictory and end in the first stage, before any discriminant is computed.

All case distinctions but the choice of a factor come from one question, "does this coefficient
vanish?". The running case always takes the answer "no", and leaves behind a copy of itself with
the coefficient as a new equation. That equation is reduced and nonzero, so it lowers the rank
of the triangular set, which can happen only finitely often.
"""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator, Sequence

from sage_aode.algebra.polynomials import (
    Polynomial,
    irreducible_factors,
    leading_coefficient,
    primitive,
)
from sage_aode.algebra.resultants.ranked import RankedRing
from sage_aode.algebra.resultants.subresultants import (
    pseudo_division,
    pseudo_remainder,
    regular_subresultants,
    resultant,
)
from sage_aode.control import report
from sage_aode.differential.jets import JetSpace
from sage_aode.differential.reduction import prolongation
from sage_aode.thomas.case import Case, Member, Path, Pending

logger = logging.getLogger(__name__)


class _Contradiction(Exception):
    """The running case has no solution."""


class Splitter:
    """One run of the algorithm; with ``jets``, the ranked variables are derivatives."""

    def __init__(self, ranked: RankedRing, jets: JetSpace | None = None) -> None:
        self.ranked = ranked
        self.jets = jets
        self.dead_ends: list[Path] = []
        self._stack: list[Case] = []
        self._members: dict[Polynomial, Member] = {}
        self._factors: dict[Polynomial, list[Member]] = {}
        self._resultants: dict[tuple[Member, Polynomial], Polynomial] = {}

    def simple_cases(
        self,
        equations: Sequence[Polynomial],
        inequations: Sequence[Polynomial],
        wanted: Callable[[Case], bool] = lambda case: True,
    ) -> Iterator[Case]:
        """Yield the finished cases; one is abandoned as soon as it is not ``wanted``."""
        start = Case(pending=[self._pending(f) for f in equations if f])
        start.unreduced = list(inequations)
        self._stack, found = [start], 0
        while self._stack:
            case = self._stack.pop()
            report(logger, "Thomas decomposition: %d found, %d open", found, len(self._stack) + 1)
            try:
                self._reduce_inequations(case)
                while wanted(case):
                    if not self._step(case):
                        found += 1
                        yield case
                        break
            except _Contradiction:
                self.dead_ends.append(case.path)

    def sibling(self) -> Splitter:
        """Return a splitter for a side question, which shares the factorizations found."""
        other = Splitter(self.ranked, self.jets)
        other._members, other._factors = self._members, self._factors
        other._resultants = self._resultants
        return other

    def _step(self, case: Case) -> bool:
        """Do the next piece of work, and tell whether there was any."""
        if case.pending:
            self._treat_equation(case, min(case.pending, key=lambda item: item.key))
        elif case.unreduced:
            self._reduce_inequations(case)
        elif inseparable := case.equations.keys() - case.separable:
            self._make_separable(case, case.equations[max(inseparable)])
        elif case.unplaced:
            self._place_inequation(case, min(case.unplaced, key=lambda m: (m.leader, m.key)))
        else:
            return False
        return True

    # Reduction and the basic question

    def _pending(self, f: Polynomial, regular: bool = False, separable: bool = False) -> Pending:
        leader = self.ranked.leader(f)
        if leader is None:
            return Pending(f, (-self.ranked.size, 0, 0))
        key = (-leader, f.degree(self.ranked.gens[leader]), f.number_of_terms())
        return Pending(f, key, regular, separable)

    def _factor(self, case: Case, f: Polynomial) -> list[Member]:
        """Return the irreducible factors of the nonzero reduced ``f``, unless it is a unit."""
        if self._is_unit(case, f):
            return []
        f = primitive(f)
        if (members := self._factors.get(f)) is None:
            members = []
            for g in irreducible_factors(f):
                if self.ranked.leader(g) is not None:
                    if g not in self._members:
                        self._members[g] = Member(self.ranked, g, len(self._members))
                        self._factors[g] = [self._members[g]]
                    members.append(self._members[g])
            self._factors[f] = members = sorted(members, key=lambda member: member.key)
        return members

    def _derivatives_of(self, leader: int) -> list[int]:
        """Return the positions of the proper derivatives of a variable, by increasing order."""
        if self.jets is None:
            return []
        unknown, k = self.jets.jets[leader]
        return [self.jets.position[unknown, j] for j in range(k + 1, self.jets.order + 1)]

    def _is_constant(self, case: Case, position: int) -> bool:
        """Tell whether a derivative is visibly constant; a root of a constant polynomial is."""
        assert self.jets is not None
        member, size = case.equations.get(position), self.jets.size
        if member is None:
            above = (case.equations.get(i) for i in self._derivatives_of(position)[:1])
            return any(m is not None and m.polynomial.is_monomial() for m in above)
        lower = (i for i in range(position + 1, size) if member.degrees[i])
        return not member.degrees[size] and all(self._is_constant(case, i) for i in lower)

    def _is_unit(self, case: Case, f: Polynomial) -> bool:
        """Tell whether a nonzero reduced polynomial lies in the field of a single equation."""
        support = self.ranked.support(f)
        member = case.equations.get(support[0]) if len(support) == 1 else None
        return not support or (member is not None and member.univariate)

    def _reduce(self, case: Case, f: Polynomial) -> tuple[Polynomial, Member | None]:
        """Reduce ``f``; stop early at an equation that must first be made separable."""
        steps = [(leader, 0, member) for leader, member in case.equations.items()]
        for leader, member in case.equations.items():
            steps += [(i, k, member) for k, i in enumerate(self._derivatives_of(leader), 1)]
        degrees = f.degrees()
        for i, times, member in sorted(steps, key=lambda step: step[0]):
            if degrees[i] < (1 if times else member.degree):
                continue
            divisor = member.polynomial
            if times and self.jets is not None:
                if self._is_constant(case, member.leader):
                    divisor = self.ranked.gens[i]
                elif member.leader in case.separable:
                    divisor = prolongation(self.jets, divisor, times, member.derivatives)
                else:
                    return f, member
            f = pseudo_remainder(f, divisor, self.ranked.gens[i])[0]
            degrees = f.degrees()
        return f, None

    def _vanishes(self, case: Case, f: Polynomial) -> bool:
        """Tell whether ``f`` reduces to zero; if not, split off the case in which it vanishes.

        The member under treatment must still be in its queue, so that the copy treats it again.
        """
        f = self._reduce(case, f)[0]
        if not f:
            return True
        for member in self._factor(case, f):
            if member not in case.nonzero:
                self._split_off(case, member)
        return False

    def _split_off(self, case: Case, member: Member) -> None:
        other = case.copy()
        other.pending.append(self._pending(member.polynomial))
        other.path += ((member.polynomial, True),)
        self._stack.append(other)
        case.path += ((member.polynomial, False),)
        case.require_nonzero(member)

    def _resultant(self, f: Member, g: Polynomial) -> Polynomial:
        if (f, g) not in self._resultants:
            self._resultants[f, g] = resultant(f.polynomial, g, self.ranked.gens[f.leader])
        return self._resultants[f, g]

    def _gcd(self, case: Case, f: Member, g: Polynomial) -> Polynomial | None:
        """Return the gcd of ``f`` and ``g``, or ``None`` if they have no common root.

        The degree of ``g`` is at most that of ``f``, whose initial does not vanish.
        """
        if f.univariate and set(self.ranked.support(g)) <= {f.leader}:
            return None  # f is irreducible, and g is not a multiple of it
        if not self._vanishes(case, self._resultant(f, g)):
            return None
        v = self.ranked.gens[f.leader]
        for candidate in [*regular_subresultants(f.polynomial, g, v), g]:
            if candidate.degree(v) > 0 and not self._vanishes(
                case, leading_coefficient(candidate, v)
            ):
                return candidate
        raise _Contradiction  # the initial of g is nonzero on the solutions, yet reduces to zero

    def _quotient(self, f: Member, divisor: Polynomial) -> Polynomial:
        return pseudo_division(f.polynomial, divisor, self.ranked.gens[f.leader])[0]

    # Stage 1

    def _treat_equation(self, case: Case, item: Pending) -> None:
        f, blocking = self._reduce(case, item.polynomial)
        if blocking is not None:
            self._make_separable(case, blocking)
            return
        if not f:
            self._drop(case, item)
            return
        if self._pending(f).key[:2] != item.key[:2]:
            self._drop(case, item)
            case.pending.append(self._pending(f))
            return
        factors = [m for m in self._factor(case, f) if m not in case.nonzero]
        if item.regular:
            factors = [m for m in factors if m.key[0] == item.key[0]]
        if not factors:
            raise _Contradiction
        if len(factors) > 1 or factors[0].key[:2] != item.key[:2]:
            self._choose_factor(case, item, factors)
        elif factors[0].leader in case.equations:
            self._intersect(case, item, factors[0])
        else:
            if not item.regular:
                self._vanishes(case, self.ranked.initial(factors[0].polynomial))
            self._drop(case, item)
            self._insert(case, factors[0], item.separable)

    @staticmethod
    def _drop(case: Case, item: Pending) -> None:
        case.pending = [other for other in case.pending if other is not item]

    def _choose_factor(self, case: Case, item: Pending, factors: list[Member]) -> None:
        """Split a product disjointly; the factors of a separable one have no common root."""
        self._drop(case, item)
        for member in factors[:-1]:
            other = case.copy()
            other.pending.append(self._pending(member.polynomial, item.regular, item.separable))
            other.path += ((member.polynomial, True),)
            self._stack.append(other)
            case.path += ((member.polynomial, False),)
            if not item.separable:
                case.require_nonzero(member)
        case.pending.append(self._pending(factors[-1].polynomial, item.regular, item.separable))

    def _intersect(self, case: Case, item: Pending, new: Member) -> None:
        """Replace two equations with the same leader by their resultant, or by their gcd."""
        old = case.equations[new.leader]
        if condition := self._reduce(case, self._resultant(old, new.polynomial))[0]:
            case.pending.append(self._pending(condition))
            return
        common = self._gcd(case, old, new.polynomial)
        self._drop(case, item)
        self._replace(case, old, common, old.leader in case.separable)

    def _replace(self, case: Case, old: Member, divisor: Polynomial, separable: bool) -> None:
        del case.equations[old.leader]
        case.separable.discard(old.leader)
        case.pending.append(self._pending(divisor, regular=True, separable=separable))

    def _insert(self, case: Case, new: Member, separable: bool) -> None:
        """Add an equation, and queue again all members that it reduces."""
        derivatives = self._derivatives_of(new.leader)

        def reducible(member: Member) -> bool:
            degrees = member.degrees
            return degrees[new.leader] >= new.degree or any(degrees[i] for i in derivatives)

        for member in [m for m in case.equations.values() if reducible(m)]:
            self._replace(case, member, member.polynomial, member.leader in case.separable)
        case.unplaced += case.inequations.pop(new.leader, ())
        for leader, members in list(case.inequations.items()):
            case.unplaced += filter(reducible, members)
            case.inequations[leader] = tuple(m for m in members if not reducible(m))
        case.unreduced += [m.polynomial for m in case.unplaced if reducible(m)]
        case.unplaced = [m for m in case.unplaced if not reducible(m)]
        case.equations[new.leader] = new
        if separable or new.degree == 1 or new.univariate:
            case.separable.add(new.leader)

    # Stage 2

    def _make_separable(self, case: Case, member: Member) -> None:
        common = self._gcd(case, member, self.ranked.separant(member.polynomial))
        if common is None:
            case.separable.add(member.leader)
        else:
            self._replace(case, member, self._quotient(member, common), separable=True)

    # Stage 3

    def _reduce_inequations(self, case: Case) -> None:
        while case.unreduced and not (case.pending and case.equations):
            f, blocking = self._reduce(case, case.unreduced[-1])
            if blocking is not None:
                self._make_separable(case, blocking)
                return
            if not f:
                raise _Contradiction
            case.unreduced.pop()
            for member in self._factor(case, f):
                case.require_nonzero(member)

    def _place_inequation(self, case: Case, new: Member) -> None:
        """Remove the roots of ``new`` from the equation with its leader, or else record them."""
        equation = case.equations.get(new.leader)
        if equation is not None:
            common = self._gcd(case, equation, new.polynomial)
            case.unplaced.remove(new)
            if common is not None:
                self._replace(case, equation, self._quotient(equation, common), separable=True)
            return
        self._vanishes(case, self.ranked.initial(new.polynomial))
        common = None
        if new.degree > 1:
            common = self._gcd(case, new, self.ranked.separant(new.polynomial))
        placed = case.inequations.get(new.leader, ())
        for old in placed:
            if common is None:
                larger, smaller = (old, new) if old.degree >= new.degree else (new, old)
                common = self._gcd(case, larger, smaller.polynomial)
        case.unplaced.remove(new)
        if common is None:
            case.inequations[new.leader] = (*placed, new)
        else:
            case.unreduced.append(self._quotient(new, common))
