r"""
Functions in terms of algebraically independent ones.

By the structure theorems (R. H. Risch, *Algebraic properties of the elementary functions of
analysis*), `\exp u` is algebraic over earlier exponentials `\exp u_j` and logarithms `L_i` exactly
if `u'` is a rational combination of the `u_j'` and `L_i'`. So is `\log g`, with `g'/g` for `u'`,
and likewise for angles. A function is rewritten where that holds on every branch. Otherwise it
keeps its own variable, and its definition records the relation.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from math import lcm, prod
from typing import Any

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from sage_aode.algebra.exponents import by_earlier, is_fitted
from sage_aode.algebra.linear import kernel
from sage_aode.algebra.numbers import algebraic_field, small_factors, to_algebraic
from sage_aode.algebra.polynomials import (
    Element,
    factorization,
    names_in,
    scale,
    terms_of,
)
from sage_aode.differential.definitions import Definition, Definitions
from sage_aode.errors import InputError
from sage_aode.reading import limits
from sage_aode.reading.functions.tower import FieldTooLarge, Quotient, Tower

Vector = dict[Any, Element]


def _combination(target: Vector, basis: Sequence[Vector]) -> list[Element] | None:
    """Return rational numbers that combine the basis to the target, if there are any."""
    columns = [*basis, target]
    rows = [[v.get(key, QQ.zero()) for v in columns] for key in {k: 0 for v in columns for k in v}]
    return next(([-q for q in v[:-1]] for v in kernel(QQ, rows, len(columns)) if v[-1]), None)


def _rotated(a: Sequence[Quotient], b: Sequence[Quotient]) -> tuple[Quotient, Quotient]:
    """Return the sine and cosine of a sum of angles."""
    return a[0] * b[1] + a[1] * b[0], a[1] * b[1] - a[0] * b[0]


class IndependentTower(Tower):
    """A tower that defines a new variable only for a function that needs one."""

    def _is_near(self, found: Sequence[tuple[Any, Element]], bound: int) -> bool:
        """Tell whether a combination needs only small multiples of the generators."""
        pairs = [(d, q) for d, q in found if d and d.function != "log"]
        return all(
            max(abs(q.numerator()), q.denominator() * self.hints.divisors.get(d.variable, 1))
            <= bound
            for d, q in pairs
        )

    def _alike(self, u: Quotient, *functions: str) -> list[Definition]:
        """Return the definitions by these functions that are constant, if ``u`` is, or else not."""
        constant = self._is_constant(u)
        return [
            d
            for d in self.definitions
            if d.function in functions and (d.variable in self._constants) == constant
        ]

    def _additive(self, d: Definition) -> Quotient:
        return self._gen(d.variable) if d.function == "log" else self.quotient(d.argument)

    def _multiplicative(self, d: Definition) -> Quotient:
        return self.quotient(d.argument) if d.function == "log" else self._gen(d.variable)

    def _linear(self, target: Quotient, basis: Sequence[Quotient]) -> list[Element] | None:
        common = self.space.ring.one()
        fractions = [*map(self.fraction, (target, *basis))]
        for _, bottom in fractions:
            common *= bottom // common.gcd(bottom)
        rows = [self.definitions.reduced(top * (common // bottom)) for top, bottom in fractions]
        factors = prod({bottom: None for _, bottom in rows})
        first, *others = (
            {
                (e, i): q
                for e, c in terms_of(top * (factors // bottom)).items()
                for i, q in enumerate(c.list())
            }
            for top, bottom in rows
        )
        return _combination(first, others)

    def _dependence(
        self, u: Quotient, functions: Sequence[str], period: Sequence[Quotient]
    ) -> tuple[list[tuple[Any, Element]], Quotient] | None:
        """Write ``u`` by earlier arguments and logarithms, plus a rest whose derivative is zero.

        A constant has no rest, but may have a multiple of the ``period``, which is listed as
        ``None``.
        """
        members: list[Any] = [d for d in self._alike(u, *functions) if d.equals is None]
        basis = [*map(self._additive, members)]
        if self._is_constant(u):
            members, basis = [*members, None], [*basis, *period]
            found = self._linear(u, basis)
        else:
            found = self._linear(self.derivative(u), [*map(self.derivative, basis)])
        if found is None:
            return None
        rest = u - sum(q * b for q, b in zip(found, basis))
        return [(d, q) for d, q in zip(members, found) if q], rest

    def _share(self, u: Quotient, v: Quotient) -> Element:
        """Return the rational coefficient with which the variable ``v`` is a term of ``u``."""
        top, bottom = self.fraction(u)
        c = top.monomial_coefficient(v.numerator()) if bottom == 1 else 0
        return QQ(c) if c in QQ else QQ.zero()

    def exp(self, u: Quotient) -> Quotient:
        """Return the exponential."""
        for d in self.definitions.where(lambda d: d.function == "log"):
            if q := self._share(u, self._additive(d)):
                return self.root(self._multiplicative(d), q) * self.exp(u - q * self._additive(d))
        if not self.fraction(u)[0]:
            return self.quotients.one()
        i = self.imaginary_unit
        found = self._dependence(u, ("exp", "log"), [2 * i * pi for pi in self._pi] if i else [])
        bound = limits.MULTIPLE if self._is_constant(u) else limits.EXPONENT
        value = None
        if found and self._is_near(found[0], bound):
            factors, rest = found
            equal = {d.variable: self.quotient(d.equals) for d in self.definitions if d.equals}
            top, bottom = self.substituted(self.fraction(rest), equal)
            if bottom and self._is_constant(top / bottom):
                value = prod(self._factor(d, q) for d, q in factors) * self.exp(top / bottom)
                if self._is_constant(rest):
                    return value
        if value is not None:
            return self._define("exp", u, equals=value)
        n = self._multiple(u)
        return self._power(self._define("exp", u / n), n)

    def _factor(self, d: Definition | None, q: Element) -> Quotient:
        if d is None:
            return self.number(self._root_of_unity(q))
        if d.function == "log":
            return self.root(self._multiplicative(d), q)
        return self._power(self._multiplicative(d), self._whole(d, q))

    def circle(self, u: Quotient) -> tuple[Quotient, Quotient]:
        """Return the sine and the cosine."""
        if not self.fraction(u)[0]:
            return self.quotients.zero(), self.quotients.one()
        for pi in self._pi:
            if (q := self._share(u, pi)) and 2 * q in ZZ:
                return _rotated(self._turned(None, q / 2), self.circle(u - q * pi))
        found = self._dependence(u, ["sin"], [2 * pi for pi in self._pi])
        if found and self._is_near(found[0], limits.MULTIPLE) and self._is_constant(found[1]):
            with self._unless_too_large():
                pair = self.circle(found[1])
                for d, q in found[0]:
                    pair = _rotated(pair, self._turned(d, q))
                    if pair[0].numerator().number_of_terms() > limits.ANGLE_TERMS:
                        raise InputError("expanded, this would be above the limit on size")
                return pair
        n, place = self._multiple(u), len(self.definitions)
        self._define("sin", u / n), self._define("cos", u / n)
        return self._turned(self.definitions.items[place], QQ(n))

    def _turned(self, d: Definition | None, q: Element) -> tuple[Quotient, Quotient]:
        """Return the sine and cosine of a multiple of an earlier angle, or of a full turn."""
        if d is None:
            z, closure = self._root_of_unity(q), algebraic_field()
            return self.number(closure(z.imag())), self.number(closure(z.real()))
        n, cosine = self._whole(d, q), self.definitions.partner(d)
        assert cosine is not None
        pair = step = self._gen(d.variable) * (1 if n > 0 else -1), self._gen(cosine.variable)
        for _ in range(abs(n) - 1):
            pair = _rotated(pair, step)
        return pair

    def _exponents(self, g: Quotient) -> Vector:
        """Return the exponents of the irreducible factors of a constant, but for its sign."""
        found: Vector = {}
        for sign, f in zip((1, -1), self.fraction(g)):
            factors, unit = factorization(f), scale(f)
            factors += small_factors(QQ(unit)) if unit in QQ else [(unit, 1)]
            for factor, e in factors:
                found[str(factor)] = found.get(str(factor), 0) + QQ(sign * e)
        return found

    def _constant_log(self, g: Quotient, members: Sequence[Definition]) -> Quotient:
        """Return the logarithm by earlier ones, if enclosures show that the branches agree."""
        vectors = [self._exponents(self._multiplicative(d)) for d in members]
        if (found := _combination(self._exponents(g), vectors)) is not None:
            value = sum((q * self._additive(d) for q, d in zip(found, members)), 0 * g)
            trial = Definitions(
                (*self.definitions, Definition(self._next(), "log", self.fraction(g)))
            )
            gap = (self._gen(self._next()) - value).numerator()
            numeric = trial.reach(names_in(gap)) <= {"pi", *self._spare}
            if numeric and trial.vanishes(gap) is None:
                return value
        return self._define("log", g)

    def log(self, g: Quotient) -> Quotient:
        """Return the logarithm."""
        if not self.fraction(g)[0]:
            raise InputError("the logarithm of zero is not defined")
        if self._number_of(g) == 1:
            return self.quotients.zero()
        for d in self._alike(g, "log"):
            ratio = g / self._multiplicative(d)
            if self._is_positive_rational(ratio) and (ratio == 1 or self._number_of(g) is None):
                return self._additive(d) + self.log(ratio)
        members = [d for d in self._alike(g, "exp", "log") if d.equals is None]
        if self._is_constant(g):
            return self._constant_log(g, members)
        rates = [self.derivative(self._additive(d)) for d in members]
        value = None
        if (found := self._linear(self.derivative(g) / g, rates)) is not None:
            n = lcm(*(int(q.denominator()) for q in found))
            powers = (
                self._power(self._multiplicative(d), int(-n * q)) for d, q in zip(members, found)
            )
            if self._is_constant(rest := self._power(g, n) * prod(powers)):
                value = (
                    sum(q * self._additive(d) for d, q in zip(members, found)) + self.log(rest) / n
                )
        return self._define("log", g, equals=value)

    def root(self, g: Quotient, q: Element) -> Quotient:
        """Return the power with a rational exponent; that of a number is the principal one."""
        n, number = int(q.denominator()), self._number_of(g)
        if is_fitted(q):
            return self._general_power(g, q)
        if n == 1 or number in (0, 1):
            return self._power(g, int(q.numerator()))
        if number is not None:
            with self._unless_too_large():
                if n > limits.NUMBER_FIELD_DEGREE:
                    raise FieldTooLarge(limits.FIELD_TOO_LARGE)
                root = self.number(to_algebraic(number).nth_root(n))
                return self._power(root, int(q.numerator()))
        for d in self.definitions.where(Definition.index):
            ratio = g / self.quotient(d.argument)
            if self._is_positive_rational(ratio) and (ratio == 1 or number is None):
                power = self._power(self._gen(d.variable), self._whole(d, q * d.index()))
                return self.root(ratio, q) * power
        n *= self.hints.divisors.get(self._next(), 1)
        if n > limits.EXPONENT:
            raise InputError(f"the index of a radical is above the limit of {limits.EXPONENT}")
        return self._power(self._define("power", g, exponent=self.quotients(1) / n), int(n * q))

    def _general_power(self, g: Quotient, q: Element) -> Quotient:
        """Return a power with a fitted exponent, by an earlier one if a small multiple will do."""
        if q > 0 and not self.fraction(g)[0]:
            return self.quotients.zero()
        log = self.log(g)
        if not self.fraction(log)[0]:
            return self.quotients.one()
        exponentials = self.definitions.where(lambda d: d.function == "exp")
        shares = {d.variable: self._number_of(self._additive(d) / log) for d in exponentials}
        earlier = {name: share for name, share in shares.items() if is_fitted(share)}
        if found := by_earlier(q, list(earlier.values())):
            multiples, rest = found
            powers = (self._power(self._gen(name), k) for name, k in zip(earlier, multiples))
            return prod(powers) * self.root(g, rest)
        return self._define("exp", q * log)

    def power(self, g: Quotient, exponent: Quotient) -> Quotient:
        """Return any power."""
        number = self._number_of(exponent)
        if number is None or number not in QQ:
            return self.exp(exponent * self.log(g))
        if abs(QQ(number)) > limits.EXPONENT:
            raise InputError(f"the exponent is above the limit of {limits.EXPONENT}")
        return self.root(g, QQ(number))

    def with_powers(self) -> Definitions:
        """Return the definitions, with `g^a` in place of `\\exp(a \\log g)` for a constant `a`."""

        def simplified(d: Definition) -> Definition:
            for log in self.definitions.where(lambda e: (d.function, e.function) == ("exp", "log")):
                exponent = self.fraction(self._additive(d) / self._additive(log))
                if self.is_constant(*exponent) and log.variable not in names_in(exponent[1]):
                    return replace(d, function="power", argument=log.argument, exponent=exponent)
            return d

        return Definitions(tuple(map(simplified, self.definitions)))
