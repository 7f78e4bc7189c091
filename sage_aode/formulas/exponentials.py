r"""
Exponentials, logarithms and powers in a tower, up to branches.

A new one is written by earlier ones where the structure theorems allow it, with radicals if need
be. A logarithm stands for some branch, so that `\log \exp u = u`.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import product
from math import inf
from typing import Any

from sage.rings.rational_field import QQ

from sage_aode.algebra.exponents import by_earlier, is_fitted
from sage_aode.algebra.polynomials import Element
from sage_aode.errors import Undefined
from sage_aode.formulas.calculus import Derivation
from sage_aode.formulas.dependence import Vector, coordinates
from sage_aode.formulas.elements import Function, Generator
from sage_aode.formulas.radicals import (
    VARYING,
    Exponents,
    Radicals,
    at_level,
    combination,
    exponents,
    group_by_variables,
    is_negative,
    level,
)
from sage_aode.formulas.transcendental import Transcendental

# The height of a rational multiple of an argument up to which a function is written by an earlier
# one. It becomes a degree, so beyond it a generator of its own is the cheaper.
LARGEST_MULTIPLE = 64
_RATES = 4  # earlier exponentials, the latest ones, among which a small relation is sought


def _with_positive_sign(f: Function) -> Function:
    """Return a polynomial with the sign that makes its leading term in the variables positive.

    In two variables the constant term comes first, so that the logarithm is real near the origin.
    """
    moving = [g for g in reversed(f.generators) if g.variables]
    terms = f.terms(moving)
    deciding, at_origin = terms[max(terms)], terms.get((0,) * len(moving))
    if len(f.variables) > 1 and at_origin and not at_origin.algebraic():
        deciding = at_origin
    return -f if is_negative(deciding) else f


def _without_other_constants(generators: Iterable[Generator], u: Function) -> list[Generator]:
    """Return the generators that have no constant of integration which ``u`` lacks."""
    return [g for g in generators if all(h in u.reach for h in g.reach if h.is_arbitrary())]


def linear_terms(u: Function, generators: Iterable[Generator]) -> list[tuple[Generator, Function]]:
    """Return those of some generators that are terms of ``u``, each with its constant factor."""
    found = []
    for g in generators:
        t = u.tower.of(g)
        if u.degree(t) == 1 and not u.denominator().degree(t):
            factor = u.coefficients(t)[1]
            if not factor.variables and g.variables <= u.variables:
                found.append((g, factor))
    return found


def _separable_factor(g: Function) -> Function | None:
    """Return the factor in one variable of a product such as `f(x) h(y)`, with given functions."""
    if len(g.variables) < 2 or not any(h.given for h in g.reach):
        return None
    varying = [(f, e) for f, e in g.factors if f.variables]
    if any(len(f.variables) > 1 for f, _ in varying):
        return None
    first = min(g.variables)
    return g.tower.product((f, e) for f, e in varying if first in f.variables)


class Exponentials(Radicals, Transcendental):
    r"""
    A tower with exponentials and logarithms.

    EXAMPLES::

        sage: from sage_aode.formulas.exponentials import Exponentials
        sage: T = Exponentials(QQ); x = T.variable("x")
        sage: T.exp(x)^2*x^3 == T.exp(2*x + 3*T.log(x)), T.log(x^2) == 2*T.log(x)
        (True, True)
    """

    largest_index = inf  # of a radical; a power with a larger one is a general power

    def is_general(self, exponent: Element | None) -> bool:
        """Tell whether a power with a rational exponent is held as an exponential."""
        if exponent is None or exponent not in QQ:
            return False
        return is_fitted(exponent) or QQ(exponent).denominator() > self.largest_index

    def comparable(self, kind: str, u: Function) -> list[Generator]:
        """Return the functions that vary if ``u`` does, and have no constant that it lacks."""
        found = (g for g in self.known(kind) if bool(g.variables) == bool(u.variables))
        return _without_other_constants(found, u)

    def by_arguments(
        self, u: Function, functions: Sequence[Generator]
    ) -> tuple[list[Element], Function] | None:
        """Write ``u`` as small rational multiples of the arguments of some functions, and a rest.

        The rest is constant, and is not ``u`` itself.
        """
        columns = [*(g.arguments[0] for g in functions), u]
        vectors: list[Vector] = [{} for _ in columns] if u.variables else coordinates(columns)
        for v in sorted(frozenset().union(*(f.variables for f in columns))):
            derivatives = [*map(Derivation({self.of(v): 1}), columns)]
            for vector, more in zip(vectors, coordinates(derivatives)):
                vector.update({(v, key): q for key, q in more.items()})
        multiples = combination(QQ, vectors[-1], vectors[:-1])
        if multiples is None or any(q.height() > LARGEST_MULTIPLE for q in multiples):
            return None
        rest = u - self.total(f * q for f, q in zip(columns, multiples) if q)
        return None if rest.variables or rest == u else (multiples, rest)

    def root_of_unity(self, q: Element) -> Function:
        """Return `e^{\\pi i q}` for a rational `q`."""
        n = int(q.denominator())
        if self.is_general(q):
            return self.exp(self.constant("pi") * self.sqrt(-1) * q)
        if n <= 2:
            root = self(-1) if n == 1 else self.sqrt(-1)
        elif n == 3:
            root = (1 + self.sqrt(3) * self.sqrt(-1)) / 2
        elif n == 4:
            root = (1 + self.sqrt(-1)) / self.sqrt(2)
        elif n == 6:
            root = (self.sqrt(3) + self.sqrt(-1)) / 2
        else:
            root = self.whole_root(self(-1), n)
        return root ** (q.numerator() % (2 * n))

    def without_half_turns(self, u: Function, *, imaginary: bool) -> tuple[Function, Function]:
        """Split off the multiples of `\\pi n`, or of `\\pi i n`, for symbols `n` that are integers.

        Return the sign that they give, in which `\\cos \\pi n` stands for `(-1)^n`, and the rest.
        """
        sign, pi = self(1), self.symbols.get("pi")
        for n in (self.of(g) for g in u.generators if g.is_integer()):
            if pi is None or not u.is_polynomial_in(n) or u.degree(n) != 1:
                continue
            factor = u.coefficients(n)[1]
            half_turn = pi * self.sqrt(-1) if imaginary else pi
            q = (factor / half_turn).number()
            if q is not None and q.is_integer():
                u -= factor * n
                if q % 2:
                    sign *= self.applied("cos", pi * n, row=[self(-1), self(0), self(1)])
        return sign, u

    def exp(self, u: Function) -> Function:
        """Return the exponential. Terms of ``u`` whose exponential is algebraic are split off."""
        sign, u = self.without_half_turns(u, imaginary=True)
        root_of_unity, u = self._exp_of_turn(u)
        algebraic, u = self._exp_by_records(u)
        powers, rest = self._exp_of_logarithms(u)
        has_become_constant = u.variables and not rest.variables  # so its logarithms count now
        others = self.exp(rest) if has_become_constant else self._exp_by_earlier(rest)
        return sign * root_of_unity * algebraic * powers * others

    def _exp_of_turn(self, u: Function) -> tuple[Function, Function]:
        """Return the exponential of a term `\\pi i q` with a rational `q`, and the rest."""
        for pi, factor in linear_terms(u, (g for g in u.generators if g.name == "pi")):
            square = (factor * factor).number()
            q = (factor / self.sqrt(-1)).number() if square and square < 0 else None
            if q is not None and q.denominator() <= LARGEST_MULTIPLE:
                return self.root_of_unity(q), u - factor * self.of(pi)
        return self(1), u

    def _exp_by_records(self, u: Function) -> tuple[Function, Function]:
        """Return the exponential of the terms whose records have a formula for it, and the rest."""
        found = self(1)
        for g, factor in linear_terms(u, [g for g in u.generators if g.record]):
            record, q = g.record, factor.number()
            if record and record.exponential and q is not None:
                value = self.by_rule(record, record.exponential, g.arguments, own=self.of(g))
                found *= self.root(value, q)
                u -= factor * self.of(g)
        return found, u

    def _exp_of_logarithms(self, u: Function) -> tuple[Function, Function]:
        """Return the powers that the terms `a \\log g` with a constant `a` give, and the rest.

        The rational part of each `a` gives a radical, and those of one index are joined.
        """
        found, radicands = self(1), dict[int, Function]()
        logarithms = [g for g in u.generators if g.kind == "log"]
        for log, a in reversed(linear_terms(u, logarithms)):
            if u.variables and not log.variables and a.number() is None:
                continue
            u -= a * self.of(log)
            if self.is_general(a.number()):
                found *= self._general_power(log, a.number())
                continue
            q = self._rational_part(a, log)
            n = int(q.denominator())
            radicands[n] = log.arguments[0] ** q.numerator() * radicands.get(n, 1)
            found *= self._exp_by_earlier((a - q) * self.of(log))
        roots = ((self.root(g, QQ((1, n))), 1) for n, g in radicands.items())
        return found * self.product(roots), u

    def _rational_part(self, a: Function, log: Generator) -> Element:
        """Return the constant term of an exponent; of a fraction or a long one, an integer.

        But a fraction that is a combination of earlier exponents of the base has what they leave.
        """
        if a.bottom != 1:
            quotients = (g.arguments[0] / self.of(log) for g in self.known("exp"))
            *earlier, own = coordinates([self(1), *(e for e in quotients if not e.variables), a])
            if (multiples := combination(QQ, own, earlier)) and not self.is_general(multiples[0]):
                return multiples[0]
        q = (a.top // a.bottom).constant_coefficient()
        q = QQ(q) if q in QQ else QQ.zero()
        return q if a.bottom == 1 and not self.is_general(q) else QQ(q.floor())

    def _exp_by_earlier(self, u: Function) -> Function:
        """Return an exponential as a product of powers of earlier ones, or else as a new one."""
        if not u:
            return self(1)
        if len(u.variables) > 1 and not u.denominator().variables:
            moving = [g for g in u.generators if g.variables]
            terms = (c * self.product(zip(moving, e)) for e, c in u.terms(moving).items())
            if len(groups := group_by_variables(terms)) > 1:
                return self.product((self.exp(self.total(group)), 1) for group in groups)
        earlier = self.comparable("exp", u)
        if earlier and (found := self.by_arguments(u, earlier)):
            multiples, rest = found
            powers = ((self.root(self.of(g), q), 1) for g, q in zip(earlier, multiples) if q)
            return self.product(powers) * self.exp(rest)
        if (found_product := self._exp_by_rates(u, earlier)) is not None:
            return found_product
        return ~self.applied("exp", -u) if is_negative(u) else self.applied("exp", u)

    def _exp_by_rates(self, u: Function, earlier: Sequence[Generator]) -> Function | None:
        """Return an exponential as a small product of those whose arguments are its multiples.

        Decimal rates, as in `e^{0.69 x} = e^{0.13 x} e^{0.56 x}`, are too high multiples of each.
        """
        quotients = ((self.of(g), (g.arguments[0] / u).number()) for g in earlier)
        ratios = {f: q for f, q in quotients if q}
        for g in (g for g in self.known("root") if g.arguments[0] in ratios):
            ratios[self.of(g)] = q = ratios[g.arguments[0]] / g.degree
            if (~q).is_integer() and abs(~q) <= LARGEST_MULTIPLE * g.degree:
                return self.of(g) ** ~q
        latest = [*ratios.items()][-_RATES:]
        for multiples in product((0, 1, -1, 2, -2), repeat=len(latest)):
            if sum(k * q for k, (_, q) in zip(multiples, latest)) == 1:
                return self.product((f, k) for k, (f, _) in zip(multiples, latest))
        return None

    def _general_power(self, log: Generator, q: Element) -> Function:
        """Return `\\exp(q \\log g)`, by earlier powers of `g` where that is possible."""
        t, (base,) = self.of(log), log.arguments
        quotients = {self.of(g): (g.arguments[0] / t).number() for g in self.known("exp")}
        earlier = {power: p for power, p in quotients.items() if self.is_general(p)}
        if found := by_earlier(q, list(earlier.values())):
            multiples, rest = found
            return self.product(zip(earlier, multiples)) * self.root(base, rest)
        return self.applied("exp", abs(q) * t) ** q.sign()

    def root(self, g: Function, exponent: Any) -> Function:
        """Return a power with a rational exponent; perhaps as a general power."""
        if g and self.is_general(exponent):
            return self.exp(self.log(g) * QQ(exponent))
        return super().root(g, exponent)

    def power(self, g: Function, exponent: Function) -> Function:
        """Return any power."""
        q = exponent.number()
        if q is not None:
            return g**q if q.is_integer() else self.root(g, q)
        log, constant = self.log(g), self(exponent.top.constant_coefficient()).number()
        if constant is None or exponent.bottom != 1 or not (whole := constant.trunc()):
            return self.exp(exponent * log)
        # Through the parts of the logarithm, a whole power could lose its sign.
        return g**whole * self.exp((exponent - whole) * log)

    def log(self, g: Function, *, exact: bool = True) -> Function:
        """Return a logarithm; if it need not be ``exact``, up to a constant.

        The factors of the highest level in ``g`` decide whether it is new.
        """
        if not g:
            raise Undefined("the logarithm of zero")
        vector = exponents(g)
        highest = max(map(level, vector), default=None)
        if highest is None or (highest < VARYING and not exact):
            return self.zero()
        if (found := self._log_by_earlier(g, vector, highest, exact=exact)) is not None:
            return found
        for f, e in vector.items():
            is_highest = level(f) == highest
            if f.is_exponential() and (is_highest or exact):
                log_f = f.generator.arguments[0]
            elif f.is_generator() and f.generator.kind == "root" and is_highest:
                log_f = self.log(f.generator.arguments[0], exact=exact) / f.generator.degree
            else:
                continue
            return log_f * e + self.log(g / f**e, exact=exact)
        if (factor := _separable_factor(g)) is not None:
            return self.log(factor, exact=exact) + self.log(g / factor, exact=exact)
        if not exact:
            varying = at_level(vector, VARYING)
            g = self.product((_with_positive_sign(f), e) for f, e in varying.items())
        if all(e < 0 for e in at_level(vector, highest).values()):
            return -self.applied("log", ~g)
        return self.applied("log", g)

    def _known_logarithms(self, g: Function, wanted: int) -> list[tuple[Function, Exponents]]:
        """Return the logarithms of one level that may serve for ``g``, with their arguments."""
        found = []
        for h in _without_other_constants(self.known("exp", "log"), g):
            inner, outer = h.arguments[0], self.of(h)
            log, argument = (inner, outer) if h.kind == "exp" else (outer, inner)
            vector = exponents(argument)
            if max(map(level, vector)) == wanted:
                found.append((log, vector))
        for h in sorted(g.reach):
            if h.record and h.record.exponential:
                inverse = self.by_rule(h.record, h.record.exponential, h.arguments, own=self.of(h))
                if max(map(level, vector := exponents(inverse))) == wanted:
                    found.append((self.of(h), vector))
        return found + [(self.zero(), vector) for vector in self._relations(wanted)]

    def _log_by_earlier(
        self, g: Function, vector: Exponents, highest: int, *, exact: bool
    ) -> Function | None:
        """Return a logarithm as a combination of known ones, plus those of lower factors."""
        known = self._known_logarithms(g, highest)
        basis = [at_level(other, highest) for _, other in known]
        if (multiples := combination(QQ, at_level(vector, highest), basis)) is None:
            return None
        found = self.total(log * q for q, (log, _) in zip(multiples, known))
        if not exact:
            return found
        rest, minus = Counter(vector), self(-1)
        for q, (_, other) in zip(multiples, known):
            rest.subtract({f: q * e for f, e in other.items()})
        if QQ(rest[minus]).is_integer():  # a whole turn leads only to another branch
            rest[minus] = int(rest[minus]) % 2
        return found + self.total(self.log(f) * e for f, e in rest.items() if e)
