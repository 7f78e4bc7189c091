r"""
Why a list of solutions is complete, or what keeps it from being so.

A list is complete only if the method that made it has handed over a :class:`Reason`, and none of
the cases into which that splits has left a :class:`Gap`.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum
from typing import Any, Generic, TypeVar

Item = TypeVar("Item")


class Reason(Enum):
    """An argument by which there is no further solution."""

    GERMS = "each germ through the regular point has its formula"
    MEMBERS = "all solutions are known, and so are all among them that meet the conditions"
    BASIS = "the solutions of a linear equation have a basis of this size"
    ROOTS = "each root and each period of an equation without derivatives is listed"
    INTEGRAL = "a solution lies on a level of the first integral, or on a curve that was examined"
    MANIFOLD = "the solutions with this limit form a curve or a point, which was examined"
    CASES = "each solution falls under one of some cases, which are all solved"


class Cause(Enum):
    """A kind of gap, with the words for it."""

    NO_REASON = "it is not shown that these are all solutions"
    NO_INTEGRAL = "{}"
    RICCATI = "the equation is of Riccati type: {}"
    CURVE = "solutions on the curve {} = 0 may be missing"
    NO_BASIS = "no formula was found for the other solutions"
    ZEROS = "each curve on which {} vanishes is a solution too, if there are such curves"
    NO_REDUCTION = "no reduction of the order leads to a general solution"
    REDUCED = (
        "for special values of the constants, the reduced equations may have further solutions"
    )
    LEVELS = "on the levels {} the system becomes {}, for which no formula was found"
    TRANSFORMED = "solutions on which the change of variables is singular may be missing"
    SEPARANT = "singular solutions may be missing"
    LAWS = "the system conserves {}, but no formula was found for the motion on the levels"
    SINGULAR = "further solutions may lie on special levels, or where a formula is singular"
    CONJUGATES = "conjugate solutions through the point may be missing"
    LATER_UNKNOWN = (
        "for special values of the constants, a later unknown may have further solutions"
    )
    NO_FORMULA = "{} = 0 is not solved, since there is no formula for {}"
    VANISHING = "solutions on which {} vanishes may be missing"
    DEGENERATE = "a step was left out, since it divides by zero"
    INTEGER = "a formula has no value for some integers"
    UNSETTLED = "it is not decided which solutions of a family meet the conditions"
    ASSUMED = "unless {}, further solutions may meet the conditions"
    UNCHECKED = "a formula was left out, since its exact check did not succeed"
    SPECIAL = "solutions for the values of {} at which {} may be missing"
    APPROACH = "solutions that tend to {} may be missing, since {}"
    NOT_REAL = "no other solution is real"
    GERM = "no formula was found for {} of the {} solutions through the point"


@dataclass(frozen=True)
class Gap:
    """A place where solutions may be missing; the ``details`` fill the words of its cause."""

    cause: Cause
    details: tuple[str, ...] = ()

    def __str__(self) -> str:
        return self.cause.value.format(*self.details)


@dataclass
class Findings(Generic[Item]):
    """Solutions, with what is proved about them, remarks, and the names of the methods behind them.

    The driver enters the name of the method that returns them.
    """

    solutions: list[Item] = field(default_factory=list)
    reason: Reason | None = None
    gaps: list[Gap] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    methods: list[str] = field(default_factory=list)

    def is_complete(self) -> bool:
        """Tell whether it is proved that there are no other solutions."""
        return self.reason is not None and not self.gaps

    def open_gaps(self) -> list[Gap]:
        """Return why there may be other solutions; nothing if there are none."""
        if self.reason is None and not self.gaps:
            return [Gap(Cause.NO_REASON)]
        return list(self.gaps)

    def leave(self, cause: Cause, *details: str) -> None:
        """Record a gap."""
        self.gaps.append(Gap(cause, details))

    def rely_on(self, case: Findings[Any]) -> None:
        """Take over the gaps and notes of one case, and its methods if they have found anything."""
        self.gaps += case.open_gaps()
        self.notes += case.notes
        if case.solutions:
            self.methods += case.methods

    def summary(self) -> str:
        """Return the words for the log."""
        count = f"found {len(self.solutions)}"
        if self.is_complete():
            return f"{count}, and there are no others"
        return "; ".join([count, *dict.fromkeys(map(str, self.gaps))])
