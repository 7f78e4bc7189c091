r"""
The exact check that relations solve equations, by differentiation in a tower.

An explicit relation is substituted. An implicit one gives the slope of its unknown, and the
residual is divided by it. A relation that has the derivative of its unknown comes with a curve, the
equation of that derivative. It must be constant along the solutions of that, and not across them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from sage_aode.engines.antiderivatives.rules import antiderivative
from sage_aode.engines.equations import jet, order_in
from sage_aode.formulas.calculus import Derivation, defined, derivative, substituted
from sage_aode.formulas.division import divided, norm
from sage_aode.formulas.elements import Function, Generator


@dataclass(frozen=True)
class Relation:
    """The equation ``left = right`` that determines the unknown ``y``."""

    y: Function
    left: Function
    right: Function
    curve: Function | None = None

    def is_explicit(self) -> bool:
        """Tell whether this is a formula for the unknown."""
        return self.left == self.y and order_in(self.right, self.y) < 0

    def difference(self) -> Function:
        """Return the element that vanishes."""
        return self.left - self.right


class _Evaluating(Derivation):
    """A derivation that evaluates the derivative of an integral by a parameter, if it can."""

    def under_integral(self, f: Function, dummy: Function, *limits: Function) -> Function:
        found, rest = antiderivative(f, dummy, changes=False)
        ends = [defined(found, {dummy: limit}) for limit in limits]
        if rest or ends[0] is None or ends[1] is None:
            return super().under_integral(f, dummy, *limits)
        return ends[1] - ends[0]


def radical_norm(f: Function, test: Callable[[Generator], Any] = bool) -> Function:
    """Return the norm over the outer radicals that vary and pass a test.

    In a principal tower it vanishes only if the element does.
    """
    while True:
        inner = {h for g in f.generators for h in g.reach if h is not g}
        radicals = [g for g in f.algebraic() if g.kind == "root" and g.variables and g not in inner]
        usable = (g for g in reversed(radicals) if test(g) and f.tower.stands_for_conjugates(f, g))
        if (radical := next(usable, None)) is None:
            return f
        f = norm(f, [radical])


def constant_factors(functions: Iterable[Function]) -> list[Function]:
    """Return the constant factors above the line, with their norms in place of radicals."""
    constants = (g for f in functions for g, e in f.factors if e > 0 and not g.variables)
    norms = (norm(g, [h for h in g.algebraic() if h.kind == "root"]) for g in constants)
    return [*dict.fromkeys(h for g in norms if g for h, _ in g.factors)]


def _is_identity(f: Function) -> bool:
    """Tell whether an element is zero because it says what its last definite integral is.

    That holds if the value has the integrand as its derivative, and vanishes at the lower limit.
    """
    for g in [g for g in f.generators if g.kind == "integral" and len(g.arguments) == 4][-1:]:
        body, dummy, start, end = g.arguments
        row = f.numerator().coefficients(f.tower.of(g))
        if (
            len(row) == 2
            and end.is_generator()
            and end.generator.kind == "symbol"
            and end.variables
        ):
            value = -row[0] / row[1]
            if not start.variables and not body.over(end) and not value.over(f.tower.of(g)):
                return (
                    derivative(value, end) == substituted(body, {dummy: end})
                    and defined(value, {end: start}) == 0
                )
    return False


def _divisor(h: Function, f: Function, y: Function) -> Function | None:
    """Return a generator in which a division by ``h`` tells whether ``f`` vanishes with it."""
    options = [h.tower.of(g) for g in h.generators if not g.degree]
    options = [
        t for t in options if h.is_rational_in(t) and (t.variables or t.generator.is_arbitrary())
    ]
    return min(
        options,
        key=lambda t: (
            not f.is_rational_in(t),
            order_in(t, y) < 0 and bool(t.variables),
            h.degree(t),
        ),
        default=None,
    )


class Trial:
    r"""
    The derivatives of the unknowns under some relations; an unknown without one is arbitrary.

    EXAMPLES::

        sage: from sage_aode.engines.residuals import Relation, Trial
        sage: from sage_aode.formulas.elementary import Elementary
        sage: T = Elementary(QQ); x, y, p = map(T.variable, ["x", "y", "y'"])
        sage: circle = Trial(x, [y], [Relation(y, x^2 + y^2, T(1))])
        sage: circle.satisfies(y^2*p^2 + y^2 - 1), circle.satisfies(p + y)
        (True, False)
    """

    def __init__(self, x: Function, unknowns: Sequence[Function], relations: Sequence[Relation]):
        self.tower, self.x, self.unknowns = x.tower, x, unknowns
        self._rates = {x: self.tower(1)}
        self._values = {y: y for y in unknowns}
        self._moduli: list[tuple[Function, Function]] = []
        self._free = [y for y in unknowns if all(r.y != y for r in relations)]
        self.is_sound = all(map(self._add, relations))

    def _derivation(self, f: Function, more: dict[Function, Function]) -> Derivation:
        free = {jet(y, k): jet(y, k + 1) for y in self._free for k in range(order_in(f, y) + 1)}
        return _Evaluating({**self._rates, **free, **more})

    def _slope(self, h: Function, v: Function) -> Function | None:
        """Return the derivative of a variable that keeps ``h`` constant."""
        across = _Evaluating({v: 1})(h)
        return -self._derivation(h, {})(h) / across if across else None

    def _add(self, relation: Relation) -> bool:
        y, curve = relation.y, relation.curve
        integrals = (g for g in relation.difference().reach if g.kind == "integral")
        if any(len(g.arguments) == 2 and len(g.variables) > 1 for g in integrals):
            return False
        if relation.is_explicit():
            self._values[y] = self.value(relation.right)
            return True
        h = self.value(relation.difference(), y)
        if curve is None:
            if order_in(h, y) or (slope := self._slope(h, y)) is None:
                return False
            self._rates[y] = slope
            self._moduli.append((h.numerator(), y))
            return not self.vanishes(slope.denominator())
        p, curve = jet(y), self.value(curve, y)
        self._rates[y] = p
        if order_in(curve, y) != 1 or (second := self._slope(curve, p)) is None:
            return False
        self._rates[p] = second
        self._moduli.append((curve.numerator(), y))
        across = _Evaluating({y: derivative(curve, p), p: -derivative(curve, y)})(h)
        along = self._derivation(h, {})(h)
        holds = self.vanishes(along) or self.vanishes(radical_norm(along))
        return holds and not any(map(self.vanishes, (across, along.denominator())))

    def _jet(self, y: Function, order: int) -> Function:
        if (v := jet(y, order)) not in self._values:
            lower = self._jet(y, order - 1)
            self._values[v] = self._derivation(lower, {})(lower)
        return self._values[v]

    def value(self, f: Function, but: Function | None = None) -> Function:
        """Return an element with the derivatives of the unknowns put in, ``but`` for one."""
        jets = ((y, k) for y in self.unknowns if y != but for k in range(order_in(f, y) + 1))
        values = {jet(y, k): self._jet(y, k) for y, k in jets}
        return substituted(f, {v: value for v, value in values.items() if v != value})

    def vanishes(self, f: Function, depth: int | None = None) -> bool:
        """Tell whether an element is shown to vanish where the implicit relations hold."""
        depth = len(self._moduli) if depth is None else depth
        if not f or _is_identity(f):
            return True
        if not depth:
            return False
        whole, y = self._moduli[depth - 1]

        def divides(h: Function) -> bool:
            h = h * h if h.is_generator() and h.algebraic() else h
            if (t := _divisor(h, f, y)) is None:
                return self.vanishes(f, depth - 1)
            powers = (f.numerator() ** k for k in (1, 2)[: 1 + any(g.degree for g in f.over(t))])
            return any(self.vanishes(divided(g, h, t)[1], depth - 1) for g in powers)

        factors = [h for h, _ in whole.factors if order_in(h, y) >= 0]
        factors = [h for h in factors if not h.is_exponential()]
        return all(map(divides, factors)) and bool(factors)

    def _vanishes_at(self, f: Function) -> bool:
        try:
            return self.vanishes(self.value(f))
        except ZeroDivisionError:
            return False

    def satisfies(self, f: Function, *, any_branch: bool = True) -> bool:
        """Tell whether an equation holds.

        Its radicals may be on any branch, or else only those that depend on the unknowns.
        """
        if not self.is_sound:
            return False
        every = radical_norm(f, lambda g: any_branch or g.variables != self.x.variables)
        return any(map(self._vanishes_at, dict.fromkeys([every, f])))

    def exclusions(
        self, inequations: Sequence[Function], free: Sequence[Function]
    ) -> list[Function]:
        """Return the constant factors by which inequations fail on formulas.

        These are polynomials in some ``free`` symbols, which must not make them vanish.
        """
        values = [] if self._moduli else map(self.value, inequations)
        symbols = [t for t in free if t.is_generator() and t.generator.kind == "symbol"]
        return [
            f
            for f in constant_factors(values)
            if (own := [t for t in symbols if f.over(t)]) and f.is_rational_in(own[0])
        ]

    def avoids(self, f: Function) -> bool:
        """Tell whether the left side of an inequation is defined, and not shown to vanish."""
        try:
            return not self.vanishes(self.value(f))
        except ZeroDivisionError:
            return False
