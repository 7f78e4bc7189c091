r"""
The limit of a formula that is linear in constants of integration, and the conditions for it.

Let `f = N/D`, where `D` is asymptotic to `d m` for a monomial `m`. Then `f` has a limit exactly if
`N/m` has. Distinct monomials of one size are linearly independent, so if the largest terms of `N/m`
neither decay nor are constant, their coefficients must vanish. That eliminates a constant, and what
is left is expanded again: the errors of an eliminated solution then hide nothing of the others.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations
from typing import TypeVar

from sage_aode.algebra.balls import Ball
from sage_aode.engines.asymptotics.constants import Constants, Unknown, has_unnamed, parameters_in
from sage_aode.engines.asymptotics.formulas import Expander
from sage_aode.engines.asymptotics.series import Expansion, Imprecise, Monomial, Scale
from sage_aode.errors import UndecidedError, Undefined
from sage_aode.formulas.calculus import replaced
from sage_aode.formulas.elements import Function
from sage_aode.formulas.principal import NotAnalytic
from sage_aode.formulas.trees import Tree

T = TypeVar("T")
# Terms of each series, tried in turn. Terms that cancel beyond the last leave a limit undecided.
_ORDERS = 2, 4, 8, 16


@dataclass(frozen=True)
class Limit:
    """The limit is finite exactly if all ``obstructions`` vanish, and then it is the ``value``.

    The obstructions are affine forms in the constants, and triangular: each eliminates a constant
    from the later ones and from the value, by a coefficient that is not zero for generic
    parameters. One without a constant is the last, and says that there is no limit. All this holds
    under the ``assumptions`` on the parameters.
    """

    obstructions: list[Function]
    value: Function
    assumptions: tuple[str, ...] = ()


def says_positive(assumption: str) -> bool:
    """Tell whether an assumption only says that a parameter is positive."""
    return assumption.removesuffix(" > 0").isidentifier()


def _with_enough_terms(constants: Constants, work: Callable[[Scale], T]) -> T | None:
    """Repeat a computation with ever longer series; ``None`` if it stays undecided."""
    with suppress(Unknown, Undefined, UndecidedError, NotAnalytic):
        for order in _ORDERS:
            with suppress(Imprecise):
                return work(Scale(constants, order))
    return None


def _are_distinct(constants: Constants, m: Monomial, n: Monomial) -> bool:
    """Tell whether two monomials are shown to be different functions."""
    ratio = m.over(n)
    rates = [*(rate for _, rate in ratio.growth.polar), ratio.exponent()]
    return not all(map(constants.vanishes, rates))


def _obstacle(f: Expansion) -> Function | None:
    """Return the coefficient of a largest term that prevents a limit; ``None`` if there is none."""
    scale = f.scale
    f -= f.constant()
    errors = [e for e in f.bare_errors() if scale.trend(e) >= 0]
    largest = f.largest([m for m in f.heads() if scale.size(m) >= 0])
    if not largest and not errors:
        return None
    if not largest or not scale.exceeds(largest[0], errors):
        raise Imprecise
    pairs = combinations([*largest, scale.one] if not scale.size(largest[0]) else largest, 2)
    if not all(_are_distinct(scale.constants, m, n) for m, n in pairs):
        raise Unknown
    return f.terms[largest[0]]


def _pivot(constants: Constants, form: Function) -> dict[Function, Function]:
    """Solve an affine form for its last constant; the result is empty if it has none."""
    for c in (form.tower.of(g) for g in reversed(form.generators) if g.is_arbitrary()):
        rest, factor = form.coefficients(c)
        if constants.vanishes(factor):
            raise Unknown
        return {c: -rest / factor}
    if constants.vanishes(form):
        raise Unknown
    return {}


def is_affine(f: Function) -> bool:
    """Tell whether an element is affine in the constants of integration."""
    arbitrary = [g for g in f.reach if g.is_arbitrary()]
    if not all(f.is_polynomial_in(f.tower.of(g)) for g in arbitrary):
        return False
    return all(sum(exponents) <= 1 for exponents in f.terms(arbitrary))


def _scaled_limit(expand: Expander, top: Function, monomial: Monomial) -> Limit:
    """Return the limit of an affine element over a monomial."""
    scale, obstructions = expand.scale, list[Function]()
    unit = scale.term(scale.one.over(monomial))
    while (form := _obstacle(quotient := expand.of(top) * unit)) is not None:
        obstructions.append(form)
        if not (values := _pivot(scale.constants, form)):
            return Limit(obstructions, scale.tower.zero())
        top = replaced(top, values)
    return Limit(obstructions, quotient.constant())


def _depends_on_branches(limit: Limit) -> bool:
    """Tell whether a result says more than that some constants vanish, and which are the value."""
    has_ratio = any(sum(g.is_arbitrary() for g in f.generators) > 1 for f in limit.obstructions)
    is_inhomogeneous = any(
        replaced(f, {f.tower.of(g): 0 for g in f.generators if g.is_arbitrary()})
        for f in limit.obstructions
    )
    return has_ratio or is_inhomogeneous or bool(parameters_in(limit.value))


def _limit(
    constants: Constants,
    f: Function,
    x: Function,
    point: Function | None,
    side: int,
    *,
    scaled: bool,
) -> Limit | None:
    """Return the limit of `N/D`, or if it is ``scaled`` that of `N/m`."""

    def work(scale: Scale) -> Limit:
        expand = Expander(scale, x.generator.name, point, side)
        monomial, lead = expand.of(f.denominator()).leading()
        found = _scaled_limit(expand, f.numerator(), monomial)
        return found if scaled else Limit(found.obstructions, found.value / lead)

    if not is_affine(f.numerator()) or (found := _with_enough_terms(constants, work)) is None:
        return None
    if any(map(has_unnamed, [*found.obstructions, found.value])):
        return None
    if _depends_on_branches(found):
        constants.positive |= constants.branching
    return Limit(found.obstructions, found.value, constants.assumptions())


def limit_conditions(
    f: Function,
    x: Function,
    point: Function | None,
    side: int,
    witness: Mapping[str, Ball] | None = None,
) -> Limit | None:
    r"""
    Return the limit of an element that is affine in the constants; ``None`` if it is not decided.

    INPUT:

    - ``f`` -- each of its generators is taken on its principal branch
    - ``point`` -- a constant, or ``None`` for infinity
    - ``side`` -- 1 from the right and at `+\infty`, -1 from the left and at `-\infty`
    - ``witness`` -- positive values of the parameters, at which signs are taken

    EXAMPLES::

        sage: from sage_aode.engines.asymptotics.limits import limit_conditions
        sage: from sage_aode.formulas.elementary import Elementary
        sage: from sage_aode.formulas.elements import Role
        sage: T = Elementary(QQ); x, k = T.variable("x"), T.constant("k")
        sage: a, b = (T.numbered(Role.ARBITRARY, j) for j in range(2))
        sage: limit = limit_conditions(a*T.exp(k*x) + b*T.function("erf", x), x, None, 1)
        sage: limit.obstructions == [a], limit.value == b, limit.assumptions
        (True, True, ('k > 0',))
    """
    if any(g.is_arbitrary() for g in f.denominator().reach):
        return None
    return _limit(Constants(f.tower, witness), f, x, point, side, scaled=False)


def limit_as_written(constants: Constants, tree: Tree, x: str, side: int) -> Function | None:
    """Return the finite limit of a formula at an infinity, if it is found.

    Its element would have rational denominators, whose further zeros may be branch points.
    """

    def work(scale: Scale) -> Function:
        f = Expander(scale, x, None, side)(tree)
        if _obstacle(f) is not None:
            raise Unknown
        return f.constant()

    value = _with_enough_terms(constants, work)
    return None if value is None or has_unnamed(value) else value


def conditions_for_zero(
    f: Function, x: Function, point: Function | None, side: int
) -> Limit | None:
    """Return obstructions and a value that all vanish if an element tends to zero.

    Its denominator may have constants too. Where these make that smaller, the conditions do not
    suffice.
    """
    return _limit(Constants(f.tower), f, x, point, side, scaled=True)


def is_integrable(f: Function, x: Function, point: Function, side: int) -> bool:
    """Tell whether the integral of an element is shown to converge on one side of a point."""
    constants = Constants(f.tower)

    def work(scale: Scale) -> bool:
        expand = Expander(scale, x.generator.name, point, side)
        monomial, _ = expand.of(f.denominator()).leading()
        return (expand.of(f.numerator()) * scale.t() / scale.term(monomial)).is_small()

    converges = _with_enough_terms(constants, work)
    return bool(converges) and all(map(says_positive, constants.assumptions()))
