r"""
The exact check that relations solve equations, by differentiation in a tower.

An explicit relation `y = f(x)` is substituted. An implicit one, `h(x, y) = 0`, gives the slope
`y' = -h_x/h_y`, and what is left of an equation must be divisible by `h`. A relation
`h(x, y, y') = c` comes with a curve `F(x, y, y') = 0`, which gives `y''`. Modulo `F`, the function
`h` must be constant along the solutions, and not across them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from sage_aode.engines.antiderivatives.rules import antiderivative
from sage_aode.engines.equations import jet, order_in
from sage_aode.engines.generators import moving
from sage_aode.errors import Undefined
from sage_aode.formulas.calculus import Derivation, derivative, substituted, value_or_none
from sage_aode.formulas.division import norm, quo_rem
from sage_aode.formulas.elements import Function, Generator
from sage_aode.formulas.wronskians import vanishes_by_wronskians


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


def differences(relations: Iterable[Relation]) -> list[Function]:
    """Return the elements that vanish by some relations."""
    return [relation.difference() for relation in relations]


class _Modulus(NamedTuple):
    """A polynomial that vanishes on the solutions, and the unknown that it determines."""

    polynomial: Function
    y: Function


class _EvaluatingDerivation(Derivation):
    """A derivation that evaluates the derivative of an integral by a parameter, if it can."""

    def under_integral(self, f: Function, dummy: Function, *limits: Function) -> Function:
        found, rest = antiderivative(f, dummy, changes=False)
        lower, upper = (value_or_none(found, {dummy: limit}) for limit in limits)
        if rest or lower is None or upper is None:
            return super().under_integral(f, dummy, *limits)
        return upper - lower


def radical_norm(f: Function, test: Callable[[Generator], Any] = bool) -> Function:
    """Return the norm over the outer radicals that vary and pass a test.

    In a principal tower it vanishes only if the element does.
    """
    while True:
        inner = {h for g in f.generators for h in g.reach if h is not g}
        outer = [g for g in moving(f.algebraic()) if g.kind == "root" and g not in inner]
        usable = (g for g in reversed(outer) if test(g) and f.tower.stands_for_conjugates(f, g))
        if (radical := next(usable, None)) is None:
            return f
        f = norm(f, [radical])


def constant_factors(functions: Iterable[Function]) -> list[Function]:
    """Return the constant factors above the line, with their norms in place of radicals."""
    constants = (g for f in functions for g, e in f.factors if e > 0 and not g.variables)
    norms = (norm(g, [h for h in g.algebraic() if h.kind == "root"]) for g in constants)
    return [*dict.fromkeys(h for g in norms if g for h, _ in g.factors)]


def _is_symbol(f: Function) -> bool:
    return f.is_generator() and f.generator.kind == "symbol"


def _evaluates_integral(f: Function) -> bool:
    r"""Tell whether `f = 0` says `\int_a^v g = G(v)` of its last integral, and that is true.

    It is if `G' = g` and `G(a) = 0`.
    """
    integrals = [g for g in f.generators if g.is_definite_integral()]
    if not integrals:
        return False
    integral = f.tower.of(integrals[-1])
    integrand, dummy, a, v = integrals[-1].arguments
    if f.degree(integral) != 1 or not (_is_symbol(v) and v.variables):
        return False
    low, high = f.numerator().coefficients(integral)
    value = -low / high
    if a.variables or integrand.over(v) or value.over(integral):
        return False
    has_slope = derivative(value, v) == substituted(integrand, {dummy: v})
    return has_slope and value_or_none(value, {v: a}) == 0


def _main_variable(h: Function, f: Function, y: Function) -> Function | None:
    """Return a generator in which a division by ``h`` tells whether ``f`` vanishes with it."""

    def cost(t: Function) -> tuple[bool, bool, int]:
        varies_without_y = bool(t.variables) and order_in(t, y) < 0
        return not f.is_rational_in(t), varies_without_y, h.degree(t)

    free = [g for g in h.generators if not g.degree and (g.variables or g.is_arbitrary())]
    return min(filter(h.is_rational_in, map(h.tower.of, free)), key=cost, default=None)


class Trial:
    r"""
    The derivatives of the unknowns under some relations; an unknown without one is arbitrary.

    It ``is_sound`` if the relations determine their unknowns as differentiable functions.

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
        self._moduli: list[_Modulus] = []
        self._free = [y for y in unknowns if all(r.y != y for r in relations)]
        self.is_sound = all(map(self._add, relations))

    def _total_derivative(self, f: Function) -> Function:
        free = {jet(y, k): jet(y, k + 1) for y in self._free for k in range(order_in(f, y) + 1)}
        return _EvaluatingDerivation({**self._rates, **free})(f)

    def _slope(self, h: Function, v: Function) -> Function | None:
        """Return the derivative of a variable that keeps ``h`` constant."""
        across = _EvaluatingDerivation({v: 1})(h)
        return -self._total_derivative(h) / across if across else None

    def _add(self, relation: Relation) -> bool:
        """Take in a relation, and tell whether it determines its unknown."""
        y, difference = relation.y, relation.difference()
        if any(g.is_indefinite_integral() and len(g.variables) > 1 for g in difference.reach):
            return False  # it is known only up to a function of its other variables
        if relation.is_explicit():
            self._values[y] = self.value(relation.right)
            return True
        h = self.value(difference, y)
        if relation.curve is None:
            return self._add_implicit(y, h)
        return self._add_with_curve(y, h, relation.curve)

    def _add_implicit(self, y: Function, h: Function) -> bool:
        if order_in(h, y) != 0 or (slope := self._slope(h, y)) is None:
            return False
        self._rates[y] = slope
        self._moduli.append(_Modulus(h.numerator(), y))
        return not self.vanishes(slope.denominator())

    def _add_with_curve(self, y: Function, h: Function, curve: Function) -> bool:
        p, curve = jet(y), self.value(curve, y)
        self._rates[y] = p
        if order_in(curve, y) != 1 or (second := self._slope(curve, p)) is None:
            return False
        self._rates[p] = second
        self._moduli.append(_Modulus(curve.numerator(), y))
        across = _EvaluatingDerivation({y: derivative(curve, p), p: -derivative(curve, y)})(h)
        along = self._total_derivative(h)
        is_constant = self.vanishes(along) or self.vanishes(radical_norm(along))
        return is_constant and not self.vanishes(across) and not self.vanishes(along.denominator())

    def _shorten_slope(self, y: Function) -> None:
        """Eliminate a constant in which an implicit relation is linear, if that is much shorter."""
        for h in (modulus.polynomial for modulus in self._moduli if modulus.y == y):
            symbols = (h.tower.of(g) for g in h.generators if g.kind == "symbol")
            constants = (c for c in symbols if not c.variables and h.is_rational_in(c))
            for c in (c for c in constants if h.degree(c) == 1):
                slope, (low, high) = self._rates[y], h.coefficients(c)
                short = value_or_none(slope, {c: -low / high})
                if short is None or 2 * short.total_weight() >= slope.total_weight():
                    continue
                if self.vanishes(slope - short) and not self.vanishes(short.denominator()):
                    self._rates[y] = self._values[jet(y)] = short
                    return

    def _jet(self, y: Function, order: int) -> Function:
        if (v := jet(y, order)) not in self._values:
            if order == 2:
                self._shorten_slope(y)
            self._values[v] = self._total_derivative(self._jet(y, order - 1))
        return self._values[v]

    def value(self, f: Function, but: Function | None = None) -> Function:
        """Return an element with the derivatives of the unknowns put in, ``but`` for one."""
        jets = ((y, k) for y in self.unknowns if y != but for k in range(order_in(f, y) + 1))
        values = {jet(y, k): self._jet(y, k) for y, k in jets}
        return substituted(f, {v: value for v, value in values.items() if v != value})

    def vanishes(self, f: Function) -> bool:
        """Tell whether an element is shown to vanish where the implicit relations hold."""
        return self._vanishes_modulo(f, self._moduli)

    def _vanishes_modulo(self, f: Function, moduli: Sequence[_Modulus]) -> bool:
        """Divide by each factor of the last modulus, and the remainders by the earlier ones."""
        if vanishes_by_wronskians(f) or _evaluates_integral(f):
            return True
        if not moduli:
            return False
        *earlier, (polynomial, y) = moduli

        def vanishes_with(h: Function) -> bool:
            if h.is_generator() and h.algebraic():  # a square root vanishes with its radicand
                h = h * h
            if (t := _main_variable(h, f, y)) is None:
                return self._vanishes_modulo(f, earlier)
            exponents = (1, 2) if any(g.degree for g in f.over(t)) else (1,)
            remainders = (quo_rem(f.numerator() ** k, h, t)[1] for k in exponents)
            return any(self._vanishes_modulo(rest, earlier) for rest in remainders)

        factors = [h for h, _ in polynomial.factors if order_in(h, y) >= 0]
        factors = [h for h in factors if not h.is_exponential()]
        return bool(factors) and all(map(vanishes_with, factors))

    def _is_zero_on_solutions(self, f: Function) -> bool:
        try:
            return self.vanishes(self.value(f))
        except Undefined:
            return False

    def satisfies(self, f: Function, *, any_branch: bool = True) -> bool:
        """Tell whether an equation holds.

        Its radicals may be on any branch, or else only those that depend on the unknowns.
        """
        if not self.is_sound:
            return False
        on_all_branches = radical_norm(f, lambda g: any_branch or g.variables != self.x.variables)
        return any(map(self._is_zero_on_solutions, dict.fromkeys([on_all_branches, f])))

    def exclusions(
        self, inequations: Sequence[Function], free: Sequence[Function]
    ) -> list[Function]:
        """Return the constant factors by which inequations fail on formulas.

        These are polynomials in some ``free`` symbols, which must not make them vanish.
        """
        if self._moduli:
            return []
        found = []
        for f in constant_factors(map(self.value, inequations)):
            symbols = [t for t in free if _is_symbol(t) and f.over(t)]
            if symbols and f.is_rational_in(symbols[0]):
                found.append(f)
        return found

    def avoids(self, f: Function) -> bool:
        """Tell whether the left side of an inequation is defined, and not shown to vanish."""
        try:
            return not self.vanishes(self.value(f))
        except Undefined:
            return False
