r"""
Derivations of a tower, and substitutions in its elements.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from math import prod
from typing import Any

from sage.rings.rational_field import QQ

from sage_aode.algebra.polynomials import Polynomial, coefficients, convert
from sage_aode.errors import Undefined
from sage_aode.formulas.elements import Function, Generator


class Derivation:
    r"""
    The derivation that has these values on some variables, and zero on the other symbols.

    EXAMPLES::

        sage: from sage_aode.formulas.calculus import Derivation
        sage: from sage_aode.formulas.elementary import Elementary
        sage: tower = Elementary(QQ); x, y = map(tower.variable, "xy")
        sage: Derivation({x: 1, y: y})(tower.log(x*y)) == 1/x + 1
        True
    """

    def __init__(self, rates: Mapping[Function, Any]) -> None:
        self.tower = next(iter(rates)).tower
        self._rates = {v.generator: self.tower(rate) for v, rate in rates.items()}
        self._moved = frozenset(self._rates)

    def __call__(self, f: Function) -> Function:
        if f.variables.isdisjoint(self._moved):
            return self.tower.zero()
        return (self._of(f.top) - f * self._of(f.bottom)) / f.denominator()

    def _of(self, f: Polynomial, without: Generator | None = None) -> Function:
        tower = self.tower
        moving = [g for g in tower.within(f) if g is not without and g.variables & self._moved]
        one = tower.ring.one()
        return tower.total(
            tower.fraction(f.derivative(g.variable), one) * self.rate(g) for g in moving
        )

    def rate(self, g: Generator) -> Function:
        """Return the derivative of a generator."""
        if g not in self._rates:
            self._rates[g] = self._rate(g) if g.variables & self._moved else self.tower.zero()
        return self._rates[g]

    def under_integral(self, f: Function, dummy: Function, *limits: Function) -> Function:
        """Return the definite integral of the derivative of an integrand."""
        return self.tower.integral(f, dummy, *limits)

    def _integral(self, f: Function, dummy: Function, *limits: Function) -> Function:
        if not limits:
            return f * self(dummy)
        ends = (
            sign * substituted(f, {dummy: end}) * rate
            for sign, end in zip((-1, 1), limits)
            if (rate := self(end))
        )
        inside = self(f)
        return self.tower.total(ends) + (inside and self.under_integral(inside, dummy, *limits))

    def _rate(self, g: Generator) -> Function:
        tower, w, (u, *others) = self.tower, self.tower.of(g), g.arguments
        if g.kind == "integral":
            return self._integral(u, *others)
        if g.kind == "rootsum":
            return tower.rootsum(self(u), *others)
        if g.kind == "alpha":
            return -self._of(g.relation, g) / tower.separant(g)
        slopes: dict[str, Callable[[], Function]] = {
            "root": lambda: w / (g.degree * u),
            "exp": lambda: w,
            "log": lambda: ~u,
            "sin": lambda: tower.applied("cos", u),
            "cos": lambda: -tower.applied("sin", u),
            "tan": lambda: 1 + w * w,
            "atan": lambda: ~(1 + u * u),
            "asin": lambda: ~tower.sqrt(1 - u * u),
            "acos": lambda: -~tower.sqrt(1 - u * u),
            "erf": lambda: tower.slope_of_erf(g),
            "wp": lambda: tower.applied("wp_prime", *g.arguments),
            "wp_prime": lambda: 6 * tower.applied("wp", *g.arguments) ** 2 - others[0] / 2,
        }
        return slopes[g.kind]() * self(u)


def derivative(f: Function, v: Function) -> Function:
    """Return the partial derivative by a variable."""
    return Derivation({v: 1})(f)


class Substitution:
    """Puts values for generators; if it is ``deep``, inside the functions of them too.

    Where the result is not defined it raises ``Undefined``.
    """

    def __init__(self, values: Mapping[Function, Any], *, deep: bool = True) -> None:
        self.tower, self._deep = next(iter(values)).tower, deep
        self._values = {t.generator: self.tower(value) for t, value in values.items()}
        self._given = frozenset(self._values)

    def _changes(self, g: Generator) -> bool:
        return not g.reach.isdisjoint(self._given) if self._deep else g in self._given

    def __call__(self, f: Function) -> Function:
        changed = [g for g in f.generators if self._changes(g)]
        for g in (g for g in reversed(changed) if g.kind == "root"):
            self.value(g)
        return self._of(f.top, changed) / self._of(f.bottom, changed) if changed else f

    def _of(self, f: Polynomial, changed: list[Generator]) -> Function:
        if not changed or not f:
            return self.tower.of(f)
        *others, g = changed
        *row, found = (self._of(c, others) for c in coefficients(f, g.variable))
        for c in reversed(row):
            found = found * self.value(g) + c
        return found

    def value(self, g: Generator) -> Function:
        """Return what a generator becomes."""
        if g not in self._values:
            self._values[g] = self._rebuilt(g) if self._changes(g) else self.tower.of(g)
        return self._values[g]

    def _rebuilt(self, g: Generator) -> Function:
        tower = self.tower
        if g.kind == "integral" and len(g.arguments) == 2:
            f, v = g.arguments
            end = self(v)
            if not (end.is_generator() and end.generator.kind == "symbol" and end.variables):
                return self(tower.definite(f, v))
        if (
            g.kind == "integral"
            and len(g.arguments) == 4
            and len(set(ends := [*map(self, g.arguments[2:])])) == 1
        ):
            return ends[0] * 0
        if g.kind == "rootsum" and self(g.arguments[1]).generator.kind != "alpha":
            raise Undefined("the roots of a sum are no longer conjugate")
        chain = [g]
        while (
            chain[-1].kind == "root"
            and (u := chain[-1].arguments[0]).is_generator()
            and u.generator.kind == "root"
            and u.generator not in self._values
        ):
            chain.append(u.generator)
        if len(chain) == 1:
            return tower.rebuilt(g, [*map(self, g.arguments)])
        value = tower.root(self(chain[-1].arguments[0]), QQ((1, prod(h.degree for h in chain))))
        for outer, inner in zip(chain, chain[1:]):  # a root of a root is taken at once
            self._values[inner] = self._values.get(outer, value) ** outer.degree
        return value


def substituted(f: Function, values: Mapping[Function, Any]) -> Function:
    """Return an element with values for some generators, inside functions too."""
    return Substitution(values)(f) if values else f


def replaced(f: Function, values: Mapping[Function, Any]) -> Function:
    """Return an element with values for some generators, where they occur outside the others."""
    return Substitution(values, deep=False)(f) if values else f


def evaluated(tower: Any, f: Polynomial, values: Mapping[str, Function]) -> Function:
    """Return a polynomial of another flat ring, at values for the variables that occur in it."""
    holders: dict[str, Function] = {}
    for name, value in values.items():
        plain = value.is_generator() and value not in holders.values()
        holders[name] = (
            value
            if plain
            else tower.variable(f"h__{sum(holders[n] != values[n] for n in holders)}")
        )
    flat = convert(f, tower.ring, {name: str(holder.top) for name, holder in holders.items()})
    pairs = ((holder, values[name]) for name, holder in holders.items())
    return replaced(tower.fraction(flat, tower.ring.one()), {h: v for h, v in pairs if h != v})


def defined(f: Function, values: Mapping[Function, Any]) -> Function | None:
    """Return the same as :func:`substituted`, or ``None`` where that is not defined."""
    try:
        return substituted(f, values)
    except ZeroDivisionError:
        return None
