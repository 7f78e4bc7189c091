r"""
Why a list of solutions is complete, or what keeps it from being so.

A list is complete only if the method that made it has handed over a :class:`Reason`, and none of
the cases into which that splits has left a :class:`Gap`.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum


class Reason(Enum):
    """An argument by which there is no further solution."""

    GERMS = "each germ through the regular point has its formula"
    MEMBERS = "all solutions are known, and so are all among them that meet the conditions"
    BASIS = "the solutions of a linear equation have a basis of this size"
    ROOTS = "each root and each period of an equation without derivatives is listed"
    INTEGRAL = "a solution lies on a level of the first integral, or on a curve that was examined"
    CASES = "each solution falls under one of some cases, which are all solved"


class Cause(Enum):
    """A kind of gap, with the words for it."""

    NO_REASON = "it is not shown that these are all solutions"
    NO_INTEGRAL = "{}"
    RICCATI = "the equation is of Riccati type: {}"
    CURVE = "solutions on the curve {} = 0 may be missing"
    NO_BASIS = "for the other solutions of a linear equation, see the package ore_algebra"
    NO_REDUCTION = "no reduction of the order leads to a general solution"
    REDUCED = (
        "for special values of the constants, the reduced equations may have further solutions"
    )
    CONJUGATES = "conjugate solutions through the point may be missing"
    LATER_UNKNOWN = (
        "for special values of the constants, a later unknown may have further solutions"
    )
    NO_FORMULA = "{} = 0 is not solved, since there is no formula for {}"
    VANISHING = "solutions on which {} vanishes may be missing"
    DEGENERATE = "a step was left out, since it divides by zero"
    INTEGER = "a formula has no value for some integers"
    UNSETTLED = "it is not decided which solutions of a family meet the conditions"
    UNCHECKED = "a formula was left out, since its exact check did not succeed"
    GERM = "no formula was found for {} of the {} solutions through the point"


@dataclass(frozen=True)
class Gap:
    """A place where solutions may be missing; the ``details`` fill the words of its cause."""

    cause: Cause
    details: tuple[str, ...] = ()

    def __str__(self) -> str:
        return self.cause.value.format(*self.details)
