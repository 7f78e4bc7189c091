r"""
The state of one case of a Thomas decomposition.
"""

from __future__ import annotations

from dataclasses import dataclass, field

from sage_aode.algebra.polynomials import Polynomial
from sage_aode.algebra.resultants.ranked import RankedRing

Path = tuple[tuple[Polynomial, bool], ...]  # the case distinctions made: (f, whether f = 0)


class Member:
    """An irreducible polynomial with a leader. Equal ones are the same object."""

    __slots__ = ("degree", "degrees", "derivatives", "key", "leader", "polynomial", "univariate")

    def __init__(self, ranked: RankedRing, polynomial: Polynomial, serial: int) -> None:
        support = ranked.support(polynomial)
        self.polynomial = polynomial
        self.degrees = polynomial.degrees()
        self.leader = support[0]
        self.degree = self.degrees[self.leader]
        self.univariate = len(support) == 1
        self.key = (-self.leader, self.degree, polynomial.number_of_terms(), serial)
        self.derivatives: list[Polynomial] = []


@dataclass(frozen=True)
class Pending:
    """An equation still to treat, with what is already known about it on the solutions."""

    polynomial: Polynomial
    key: tuple[int, ...]
    regular: bool = False  # its initial does not vanish
    separable: bool = False  # nor does its discriminant


@dataclass
class Case:
    """A triangular part, with queues of the members that are not yet in it.

    Everything in ``nonzero`` is implied by the inequations, treated or not, whose leaders are
    at most its own. The same holds for the initials of the equations, and for the discriminants
    of those whose leaders are in ``separable``.
    """

    equations: dict[int, Member] = field(default_factory=dict)
    separable: set[int] = field(default_factory=set)
    inequations: dict[int, tuple[Member, ...]] = field(default_factory=dict)
    pending: list[Pending] = field(default_factory=list)
    unreduced: list[Polynomial] = field(default_factory=list)  # inequations to reduce and factor
    unplaced: list[Member] = field(default_factory=list)  # inequations to make triangular
    nonzero: set[Member] = field(default_factory=set)
    path: Path = ()

    def copy(self) -> Case:
        """Return an independent case with the same members."""
        return Case(
            dict(self.equations),
            set(self.separable),
            dict(self.inequations),
            list(self.pending),
            list(self.unreduced),
            list(self.unplaced),
            set(self.nonzero),
            self.path,
        )

    def placed(self) -> list[Member]:
        """Return the inequations of the triangular part."""
        return [member for members in self.inequations.values() for member in members]

    def require_nonzero(self, member: Member) -> None:
        """Queue a reduced inequation, unless it is there already."""
        self.nonzero.add(member)
        if member not in self.unplaced and member not in self.inequations.get(member.leader, ()):
            self.unplaced.append(member)
