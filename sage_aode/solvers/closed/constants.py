r"""
The constant of integration in the form that makes a solution shortest.

A function of the constant alone becomes the constant. Then it is scaled, shifted, and perhaps
inverted. Only the last changes which solutions a family has: it exchanges those at 0 and infinity.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from sage_aode.engines.residuals import radical_norm
from sage_aode.formulas.calculus import Substitution, defined, substituted
from sage_aode.formulas.division import content
from sage_aode.formulas.elements import Function
from sage_aode.formulas.radicals import level
from sage_aode.solvers.closed.isolation import solved
from sage_aode.solvers.closed.work import Solution, Work, constants_in

_SMALL = 70  # terms of a formula, up to which forms of its constant are compared
_PRODUCTS = 70  # in the search for a formula's form, above which a rough size must do
_TRIALS = 13


def _places(values: Sequence[Function], c: Function) -> list[Function]:
    """Return the formulas and the arguments in which a constant occurs outside any function."""
    inner = (u for f in values for g in sorted(f.reach) for u in g.arguments)
    return [f for f in (*values, *inner) if c.generator in f.generators]


def _absorbed(values: list[Function], c: Function) -> list[Function]:
    """Put the constant for a function of it, if it occurs only through that or its inverse."""
    tower = c.tower
    for g in sorted({g for f in values for g in f.reach if c.generator in g.reach}, reverse=True):
        if (
            g.variables
            or g.kind not in ("root", "exp", "log", "atan")
            or constants_in(tower.of(g)) != [c]
        ):
            continue
        t = tower.spare("k", values, moving=False)
        with suppress(ZeroDivisionError):
            given = {tower.of(g): t}
            if g.kind == "root" and (back := solved(g.arguments[0] - t**g.degree, c)):
                given[c] = back[0] if len(back) == 1 else c
            found = [*map(Substitution(given), values)]
            if c not in constants_in(*found):
                return [*map(Substitution({t: c}), found)]
    return values


def _out_of_roots(values: list[Function], c: Function) -> list[Function]:
    """Write `(c u)^{1/n}` as `c u^{1/n}` for `n > 2`, if the constant occurs nowhere else."""
    tower = c.tower
    for g in sorted({g for f in values for g in f.reach if g.kind == "root" and g.degree > 2}):
        if (
            g.variables
            and c in dict(g.arguments[0].factors)
            and not (u := g.arguments[0] / c).over(c)
        ):
            t = tower.spare("k", values, moving=False)
            found = [*map(Substitution({tower.of(g): t * tower.whole_root(u, g.degree)}), values)]
            if c not in constants_in(*found):
                return [*map(Substitution({t: c}), found)]
    return values


def _scales(values: Sequence[Function], c: Function) -> Iterator[Function]:
    for place in _places(values, c):
        for f, e in place.factors:
            row = [k for k in f.coefficients(c) if k]
            if f == c and not (k := content(place / c**e)).over(c):
                yield k**e if abs(e) == 1 else c.tower(1)
            elif len(row) > 1:
                yield from (
                    k for k in (content(row[-1] / row[-2]), content(row[-1])) if not k.over(c)
                )
        if not place.denominator().degree(c) and place.degree(c) == 1:
            yield content(place.coefficients(c)[1])


def _shifts(values: Sequence[Function], c: Function) -> Iterator[Function]:
    for place in _places(values, c):
        for f in (f for f, _ in place.factors if f.degree(c) == 1):
            low, high = f.coefficients(c)
            moving = [g for g in f.generators if g.variables]
            monomial, lead = max(high.terms(moving).items())
            if (k := low.terms(moving).get(monomial)) is not None and not (k / lead).over(c):
                yield -k / lead


def _cost(work: Work, f: Function, c: Function) -> float:
    """Return the size, with more for each use of the constant, its poles and each minus."""
    tree, name = work.show(f), c.generator.name
    minus = sum(part.is_negative() for part in tree.walk() if part.head == "*")
    poles = sum(e < 0 and not g.variables and bool(g.over(c)) for g, e in f.factors)
    return (
        tree.size + 4 * poles + 2 * sum(part.parts == (name,) for part in tree.walk()) + minus / 8
    )


def _digits(f: Function) -> int:
    """Return a rough size of an element, which needs no search for its shortest form."""
    parts = (f, *(u for g in f.reach for u in g.arguments))
    return sum(len(str(side)) for u in parts for side in (u.top, u.bottom))


def _best(work: Work, value: Function, c: Function, changes: Iterable[Function]) -> Function:
    """Return the change of the constant that makes a formula shortest."""
    costs, rough = dict[Function, float](), work.show.labour(value) > _PRODUCTS
    for change in [*dict.fromkeys([c, *changes])][:_TRIALS]:
        with work.focus(*(u for g in value.reach for u in g.arguments if not u.over(c))):
            if (moved := value if change == c else defined(value, {c: change})) is not None:
                costs[change] = _digits(moved) if rough else _cost(work, moved, c)
    return min(costs, key=costs.__getitem__)


def without_quotient(value: Function, c: Function) -> Function:
    """Return a formula in which a constant that it is linear in is not divided by other ones."""
    if not value.is_polynomial_in(c) or value.degree(c) != 1:
        return value
    return substituted(value, {c: c * content(value.coefficients(c)[1].denominator())})


def tidied(
    work: Work, values: list[Function], c: Function, *, invert: bool = False
) -> tuple[list[Function], bool]:
    r"""
    Return formulas after a change of one constant, and whether that inverts it.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y' = r*y*(1 - y/k)").solve()[0]
        y = k/(1 + c*exp(-r*x))
        for all c
    """

    def changed(change: Function) -> list[Function]:
        with work.focus(*(u for g in first.reach for u in g.arguments if not u.over(c))):
            return values if change == c else [*map(Substitution({c: change}), values)]

    values = _out_of_roots(_absorbed(values, c), c)
    first = values[0]
    if first.is_rational_in(c) and (first.degree(c), first.denominator().degree(c)) == (1, 0):
        scale = content(first.coefficients(c)[1])
        scales = [c if constants_in(scale) else c / scale]
    elif first.bulk() > _SMALL:
        return values, False
    else:
        found = (k for k in dict.fromkeys([*_scales(values, c), c**0]) if not constants_in(k))
        powers = (1, -1) if invert else (1,)
        scales = [sign * c**e / k for k in found for e in powers for sign in (1, -1)]
    scale = _best(work, first, c, scales) if len(scales) > 1 else scales[0]
    values = changed(scale)
    shifts = [c + k for k in _shifts(values, c) if level(k) < 2 and first.bulk() <= _SMALL]
    return changed(_best(work, values[0], c, shifts) if shifts else c), not scale.degree(c)


def is_member(value: Function, family: Function, constants: Sequence[Function]) -> bool:
    """Tell whether a formula is shown to be another, at some values of the constants of that."""
    if not (constants := [c for c in constants if family.over(c)]):
        return family == value
    for c in constants:
        others = [k for k in constants if k != c]
        gap = radical_norm((family - value).numerator())
        terms = gap.terms([g for g in gap.generators if g.variables]).values()
        plain = min((f for f in terms if f.over(c)), key=Function.weight, default=None)
        roots = (solved(plain, c) or []) if plain is not None and plain.weight() < _SMALL else []
        for root in dict.fromkeys([*roots, c * 0]):
            special = None if root.variables else defined(family, {c: root})
            if special is not None and is_member(value, special, others):
                return True
    return False


def distinct(values: list[Function], c: Function) -> list[Function]:
    """Drop each formula that is an earlier one with the constant's opposite or reciprocal."""
    found: list[Function] = []
    for value in values:
        changes = [-c, ~c, -~c] if _places([value], c) == [value] else [-c]
        changes += [c + c.tower.constant("pi") for g in value.generators if g.kind == "sin"][:1]
        moved = []
        for change in changes if found else ():
            with c.tower.focus(value, *found):
                moved.append(defined(value, {c: change}))
        found += [] if any(other in found for other in moved) else [value]
    return found


def without_members(work: Work, solutions: list[Solution], fixed: list[Function]) -> list[Solution]:
    """Drop the solutions that are shown to be part of another; the ``fixed`` constants stay."""
    kept: list[Solution] = []
    every_constant = any(s.is_explicit() and s.right in s.constants() for s in solutions)
    for s in sorted(solutions, key=lambda s: -len(s.constants())):
        if not s.is_explicit():
            kept += [] if every_constant and s.difference().variables == s.y.variables else [s]
            continue
        own = [c for c in s.constants() if c not in fixed]
        families = [
            (t.right, [c for c in t.constants() if c not in fixed]) for t in kept if t.is_explicit()
        ]
        with work.tower.aside():
            apart = {c: work.tower.constant(f"k__{c.generator.name}") for c in own if families}
            value = substituted(s.right, apart)
            kept += [] if any(is_member(value, *family) for family in families) else [s]
    return kept
