r"""
The constants of one explicit family, chosen for the shortest customary formula.

A change of the constants knows a square root only up to its sign. So a family with one is changed
together with its conjugate, and one with several is left as it is.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from sage_aode.engines.generators import generators_in
from sage_aode.formulas import trees
from sage_aode.formulas.calculus import substituted, value_or_none
from sage_aode.formulas.customary.exponential_sums import HYPERBOLIC, real_exponents
from sage_aode.formulas.display import linear_constants
from sage_aode.formulas.division import content
from sage_aode.formulas.elements import Function, Generator
from sage_aode.formulas.radicals import is_negative
from sage_aode.solvers.closed.constants import (
    characters,
    simplify_constant,
    without_conjugates,
    written_cost,
)
from sage_aode.solvers.closed.customs.coordinates import absorptions, by_coefficients
from sage_aode.solvers.closed.customs.phases import with_phase
from sage_aode.solvers.closed.work import Work, constants_in

_TERMS = 40  # of a family whose constants are changed; each trial writes it anew
_TRIALS = 2  # of the changes of one constant: those that look best are written


class Families(NamedTuple):
    """The ``values`` that have all members of a family, and whether a constant is now a phase."""

    values: list[Function]
    has_phase: bool


def _square_roots(work: Work, f: Function) -> list[Generator]:
    """Return those that have a constant of integration, or vary and are not in the equations."""
    tower, given = work.tower, generators_in(work.stated.equations, "root")
    roots = (g for g in generators_in([f], "root") if g.degree == 2 and g not in given)
    roots = (g for g in roots if not real_exponents(tower.of(g)))
    return [g for g in roots if g.variables or constants_in(tower.of(g))]


def conjugate(work: Work, f: Function) -> Function | None:
    """Return a formula with the other sign of its square root, if it has just one."""
    roots = [*map(work.tower.of, _square_roots(work, f))]
    return value_or_none(f, {roots[0]: -roots[0]}) if len(roots) == 1 else None


def _shortest(work: Work, f: Function, others: Iterable[Function]) -> Function:
    """Return the family that is written most briefly; ``f`` wins a tie."""
    candidates = [*dict.fromkeys([f, *others])]
    if len(candidates) == 1:
        return f
    return min(candidates, key=lambda g: written_cost(work.customary(g), g, constants_in(g)))


def _with_coordinates(work: Work, f: Function) -> Function:
    """Return a family after the changes of several constants that shorten it."""
    if len(constants_in(f)) < 2:
        return f
    for c in constants_in(f):
        rough = sorted(absorptions(work, f, c), key=characters)[:_TRIALS]
        f = _shortest(work, f, (g for g in rough if characters(g) <= characters(f)))
    return _shortest(work, f, by_coefficients(f))


def _with_factor_under_root(work: Work, f: Function) -> Function:
    """Return a family with the constant factor of its square root under that, if it is shorter."""
    roots = _square_roots(work, f)
    if len(roots) != 1 or roots[0] not in f.generators or not roots[0].variables:
        return f
    w = work.tower.of(roots[0])
    k = content(f.coefficients(w)[1])
    k = -k if is_negative(k) else k
    if not k.generators:
        return f
    root = work.tower.whole_root(k * k * w * w, 2)
    return _shortest(work, f, [substituted(f, {w: root / k})])


def _is_phase(work: Work, f: Function, c: Function) -> bool:
    """Tell whether a constant is written inside hyperbolic functions, and in no exponential."""
    name = c.generator.name
    heads = {part.head for part in work.customary(f).walk() if name in part.names()}
    return "exp" not in heads and not heads.isdisjoint(HYPERBOLIC)


def _with_bare_phase(work: Work, f: Function, c: Function) -> Function:
    """Return a family with `c` for a multiple of that, which the phase is written as."""
    name = trees.name(c.generator.name)
    for part in work.customary(f).walk():
        if part.head == "*" and part.parts[1:] == (name,) and (q := part.parts[0].value()):
            return _shortest(work, f, [substituted(f, {c: c / q})])
    return f


def _with_phase(work: Work, f: Function) -> Families:
    """Return a family with a phase if that is shorter, and then the member that it lacks."""
    for c in constants_in(f):
        phased = with_phase(f, c)
        if phased and _is_phase(work, phased, c) and _shortest(work, f, [phased]) == phased:
            phased = _with_bare_phase(work, phased, c)
            member = value_or_none(f, {c: 0})
            members = [] if member is None else [member]
            for other in constants_in(*members):
                members, _ = simplify_constant(work, members, other)
            return Families([_with_coordinates(work, phased), *members], has_phase=True)
    return Families([f], has_phase=False)


def _with_conjugate(work: Work, f: Function) -> list[Function]:
    """Return a formula with both signs of its square root, unless a constant changes that sign."""
    if (other := conjugate(work, f)) is None:
        return [f]
    values = sorted([f, other], key=lambda g: work.customary(g).written().count("-"))
    for c in constants_in(f):
        values = without_conjugates(values, c)
    return values


def customary_family(work: Work, f: Function) -> Families | None:
    r"""
    Return formulas for a family and its conjugate, if other constants make them shorter.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y*y'' = 1 + y'^2").solve()[0]
        y = cosh(c1*x + c2)/c1
        for all c1, c2
    """
    is_linear = len(linear_constants(f)) == len(constants_in(f))
    if is_linear or f.total_weight() > _TERMS or len(_square_roots(work, f)) > 1:
        return None
    (family, *members), has_phase = _with_phase(work, _with_coordinates(work, f))
    family = _with_factor_under_root(work, family)
    roots = [len(_square_roots(work, g)) for g in (f, family)]
    if family == f or roots[0] != roots[1]:
        return None
    values = (value for g in (family, *members) for value in _with_conjugate(work, g))
    return Families([*dict.fromkeys(values)], has_phase)
