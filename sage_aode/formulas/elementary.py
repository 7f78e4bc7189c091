r"""
Transcendental functions in a tower, with a new generator only for one that is not there yet.

By the structure theorems (R. H. Risch, *Algebraic properties of the elementary functions of
analysis*), an exponential, a logarithm or a sine is algebraic over earlier ones only if its
argument is a rational combination of theirs, or a product of powers for a logarithm. A logarithm
and an inverse function stand for some branch, so that `\log \exp u = u`.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from math import inf
from typing import Any

from sage.rings.rational_field import QQ

from sage_aode.algebra.exponents import by_earlier, is_fitted
from sage_aode.algebra.polynomials import Element, terms_of
from sage_aode.errors import Undefined
from sage_aode.formulas.calculus import Derivation, defined, substituted
from sage_aode.formulas.division import trace
from sage_aode.formulas.elements import Function, Generator
from sage_aode.formulas.radicals import (
    Exponents,
    Radicals,
    apart,
    at_level,
    combination,
    exponents,
    is_negative,
    level,
)
from sage_aode.formulas.trees import Tree

Pair = tuple[Function, Function]  # a sine and a cosine
_MULTIPLE = 64  # of an earlier argument, up to which a function is written by the earlier one
_STARTS = 0, 1, 2, 3, 5, 7  # lower limits of an integral


def rotated(a: Pair, b: Pair) -> Pair:
    """Return the sine and the cosine of a sum of two angles."""
    return a[0] * b[1] + a[1] * b[0], a[1] * b[1] - a[0] * b[0]


def _upright(f: Function) -> Function:
    """Return a polynomial with the sign that makes its leading term in the variables positive.

    In two variables the constant term comes first, so that the logarithm is real near the origin.
    """
    moving = [g for g in f.generators[::-1] if g.variables]
    terms = f.terms(moving)
    origin = terms.get((0,) * len(moving)) if len(f.variables) > 1 else None
    return (
        -f if is_negative(origin if origin and not origin.algebraic() else terms[max(terms)]) else f
    )


def _ratio(f: Function, g: Function, t: Function) -> Function | None:
    """Return a quotient if it is free of a generator, without dividing by that."""
    inner = f.over(t)
    if inner != g.over(t) or any(h.bottom.degree(k.variable) for h in (f, g) for k in inner):
        return None
    (e, a), (k, b) = (max(h.terms(inner).items(), key=lambda term: term[0]) for h in (f, g))
    return a / b if e == k and f * b == g * a else None


def _without_other_constants(generators: Iterable[Generator], u: Function) -> list[Generator]:
    """Return the generators that have no constant of integration which ``u`` lacks."""
    return [g for g in generators if all(h in u.reach for h in g.reach if h.is_arbitrary())]


class Elementary(Radicals):
    r"""
    A tower with all the functions that a closed form may have.

    EXAMPLES::

        sage: from sage_aode.formulas.elementary import Elementary
        sage: T = Elementary(QQ); x = T.variable("x")
        sage: T.exp(x)^2*x^3 == T.exp(2*x + 3*T.log(x)), T.circle(T.atan(x))[1]^-2 == 1 + x^2
        (True, True)
    """

    halves_constants = False  # whether half a constant angle is written by the whole, with a root
    largest_index = inf  # of a radical; a power with a larger one is a general power

    def is_general(self, exponent: Element | None) -> bool:
        """Tell whether a power with a rational exponent is held as an exponential."""
        if exponent is None or exponent not in QQ:
            return False
        return is_fitted(exponent) or QQ(exponent).denominator() > self.largest_index

    @cached_property
    def _erf_slopes(self) -> dict[Function, Function]:
        return {}

    def _vectors(self, functions: Sequence[Function]) -> list[dict[Any, Element]]:
        """Return coordinates over the rational numbers."""
        common = self(1)
        for f in functions:
            common *= (f * common).denominator()
        tops = (terms_of((f * common).top) for f in functions)
        return [{(e, i): q for e, c in t.items() for i, q in enumerate(c.list())} for t in tops]

    def _dependence(self, u: Function, basis: Sequence[Function]) -> list[Element] | None:
        """Return small rational multiples of the basis whose sum is ``u``, up to a constant."""
        columns = [*basis, u]
        vectors = [dict[Any, Element]() for _ in columns] if u.variables else self._vectors(columns)
        for v in sorted(frozenset().union(*(f.variables for f in columns))):
            slopes = map(Derivation({self.of(v): 1}), columns)
            for vector, more in zip(vectors, self._vectors([*slopes])):
                vector.update({(v, key): q for key, q in more.items()})
        found = combination(QQ, vectors[-1], vectors[:-1])
        return None if found is None or any(q.height() > _MULTIPLE for q in found) else found

    def _alike(self, kind: str, u: Function) -> list[Generator]:
        """Return the functions that vary if ``u`` does, and have no constant that it lacks."""
        found = (g for g in self.known(kind) if bool(g.variables) == bool(u.variables))
        return _without_other_constants(found, u)

    def _shares(self, u: Function, *kinds: str) -> list[tuple[Generator, Function]]:
        """Return the generators of some kinds that are terms of ``u``, with their constants."""
        found = []
        for g in u.generators:
            t = self.of(g)
            if g.kind in kinds and u.degree(t) == 1 and not u.denominator().degree(t):
                share = u.coefficients(t)[1]
                found += (
                    [(g, share)]
                    if not share.variables and g.variables == g.variables & u.variables
                    else []
                )
        return found

    def _exp_without_logs(self, u: Function) -> Function:
        if not u:
            return self(1)
        if len(u.variables) > 1 and not u.denominator().variables:
            moving = [g for g in u.generators if g.variables]
            terms = (c * self.product(zip(moving, e)) for e, c in u.terms(moving).items())
            if len(groups := apart(terms)) > 1:
                return self.product((self.exp(self.total(group)), 1) for group in groups)
        members = self._alike("exp", u)
        if members and (found := self._dependence(u, [g.arguments[0] for g in members])):
            pairs = [(g, q) for g, q in zip(members, found) if q]
            rest = u - self.total(g.arguments[0] * q for g, q in pairs)
            if not rest.variables and rest != u:
                powers = self.product((self.root(self.of(g), q), 1) for g, q in pairs)
                return powers * self.exp(rest)
        return ~self.applied("exp", -u) if is_negative(u) else self.applied("exp", u)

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

    def _half_turns(self, u: Function, *, imaginary: bool) -> tuple[Function, Function]:
        """Split off the multiples of `\\pi n`, or of `\\pi i n`, for symbols `n` that are integers.

        The first result is the sign that they give.
        """
        sign, pi = self(1), self.symbols.get("pi")
        for n in (self.of(g) for g in u.generators if g.is_integer()):
            if pi is None or not u.is_polynomial_in(n) or u.degree(n) != 1:
                continue
            share = u.coefficients(n)[1]
            q = (share / pi / (self.sqrt(-1) if imaginary else 1)).number()
            if q is not None and q.is_integer():
                u -= share * n
                if q % 2:
                    sign *= self.applied("cos", pi * n, row=[self(-1), self(0), self(1)])
        return sign, u

    def exp(self, u: Function) -> Function:
        """Return the exponential; a constant multiple of a logarithm in it gives a power."""
        (found, u), radicands = self._half_turns(u, imaginary=True), dict[int, Function]()
        for g, share in self._shares(u, "symbol"):
            if g.name == "pi" and (square := (share * share).number()) and square < 0:
                q = (share / self.sqrt(-1)).number()
                if q is not None and q.denominator() <= _MULTIPLE:
                    found, u = found * self.root_of_unity(q), u - share * self.of(g)
        for g, share in reversed(self._shares(u, "log")):
            if g.variables or not u.variables or share.number() is not None:
                t, u = self.of(g), u - share * self.of(g)
                if self.is_general(share.number()):
                    found *= self._general_power(g, share.number())
                    continue
                whole = (share.top // share.bottom).constant_coefficient()
                whole = QQ(whole) if whole in QQ else QQ.zero()
                is_simple = share.bottom == 1 and not self.is_general(whole)
                whole = whole if is_simple else QQ(whole.floor())
                n = int(whole.denominator())
                radicands[n] = g.arguments[0] ** whole.numerator() * radicands.get(n, 1)
                found *= self._exp_without_logs((share - whole) * t)
        roots = ((self.root(g, QQ((1, n))), 1) for n, g in radicands.items())
        return found * self.product(roots) * self._exp_without_logs(u)

    def _general_power(self, log: Generator, q: Element) -> Function:
        """Return `\\exp(q \\log g)`, by earlier powers of `g` where that is possible."""
        t, (base,) = self.of(log), log.arguments
        shares = {self.of(g): (g.arguments[0] / t).number() for g in self.known("exp")}
        earlier = {power: share for power, share in shares.items() if self.is_general(share)}
        if found := by_earlier(q, list(earlier.values())):
            multiples, rest = found
            return self.product(zip(earlier, multiples)) * self.root(base, rest)
        return self.applied("exp", abs(q) * t) ** q.sign()

    def root(self, g: Function, exponent: Any) -> Function:
        """Return a power with a rational exponent; perhaps as a general power."""
        if g and self.is_general(exponent):
            return self.exp(self.log(g) * QQ(exponent))
        return super().root(g, exponent)

    def _logarithms(self, wanted: int, u: Function) -> list[tuple[Function, Exponents]]:
        """Return the known logarithms of one level, each with the factors of its argument."""
        found = []
        for g in _without_other_constants(self.known("exp", "log"), u):
            log, f = (g.arguments[0], self.of(g))[:: 1 if g.kind == "exp" else -1]
            vector = exponents(f)
            found += [(log, vector)] if max(map(level, vector)) == wanted else []
        return found + [(self.zero(), vector) for vector in self._relations(wanted)]

    def log(self, g: Function, *, exact: bool = True) -> Function:
        """Return a logarithm; if it need not be ``exact``, up to a constant."""
        if not g:
            raise Undefined("the logarithm of zero")
        vector = exponents(g)
        wanted = max(map(level, vector), default=None)
        if wanted is None or (wanted < 2 and not exact):
            return self.zero()
        known = self._logarithms(wanted, g)
        found = combination(QQ, at_level(vector, wanted), [at_level(v, wanted) for _, v in known])
        if found is not None:
            rest: Counter[Function] = Counter(vector)
            for q, (_, other) in zip(found, known):
                rest.subtract({f: q * e for f, e in other.items()})
            if QQ(rest[self(-1)]).is_integer():  # a whole turn leads only to another branch
                rest[self(-1)] = int(rest[self(-1)]) % 2
            constants = (self.log(f) * e for f, e in rest.items() if e and exact)
            return self.total(log * q for q, (log, _) in zip(found, known)) + self.total(constants)
        for f, e in vector.items():
            kinds = ("exp", "root") if level(f) == wanted else ("exp",) * exact
            if f.is_generator() and f.generator.kind in kinds:
                (u,), n = f.generator.arguments, f.generator.degree
                share = self.log(u, exact=exact) / n if n else u
                return share * e + self.log(g / f**e, exact=exact)
        if not exact:
            g = self.product((_upright(f), e) for f, e in at_level(vector, 2).items())
        if all(e < 0 for e in at_level(vector, wanted).values()):
            return -self.applied("log", ~g)
        return self.applied("log", g)

    def power(self, g: Function, exponent: Function) -> Function:
        """Return any power."""
        q = exponent.number()
        return self.exp(exponent * self.log(g)) if q is None else self.root(g, q)

    def _multiple(self, pair: Pair, q: Element) -> Pair:
        """Return the sine and cosine of a multiple of an angle, whose denominator is 2^k."""
        for _ in range(q.denominator().valuation(2)):
            cosine = self.sqrt((1 + pair[1]) / 2)
            pair = pair[0] / (2 * cosine) if cosine else self(1), cosine
        found, step = (self.zero(), self(1)), (pair[0] * q.sign(), pair[1])
        for _ in range(abs(q.numerator())):
            found = rotated(found, step)
        return found

    def _at_inverse(self, g: Generator) -> Pair:
        if g.kind == "symbol":
            return self.zero(), self(-1)
        (u,) = g.arguments
        other = self.sqrt(1 + u * u if g.kind == "atan" else 1 - u * u)
        if g.kind == "atan":
            return u / other, ~other
        return (u, other) if g.kind == "asin" else (other, u)

    def circle(self, u: Function) -> Pair:
        """Return the sine and the cosine."""
        if not u:
            return self.zero(), self(1)
        parity, rest = self._half_turns(u, imaginary=False)
        if rest != u:
            sine, cosine = self.circle(rest)
            return parity * sine, parity * cosine
        for g, share in self._shares(u, "atan", "asin", "acos", "symbol"):
            q = share.number()
            if (
                q is not None
                and g.name in ("", "pi")
                and q.denominator() in (1, 2, 4)
                and q.height() <= _MULTIPLE
            ):
                pair = self.circle(u - share * self.of(g))
                return rotated(self._multiple(self._at_inverse(g), q), pair)
        alike = self._alike("sin", u)  # these may depend on each other, as 1 and 1/6 do
        for members in (alike[k:] for k in range(len(alike))):
            found = self._dependence(u, [g.arguments[0] for g in members])
            parts = (1, 2, 4) if u.variables or self.halves_constants else (1,)
            if not found or any(q.denominator() not in parts for q in found):
                continue
            rest = u - self.total(g.arguments[0] * q for g, q in zip(members, found))
            if not rest.variables and rest != u:
                pair = self.circle(rest)
                for g, q in zip(members, found):
                    known = self.of(g), self.applied("cos", *g.arguments)
                    pair = rotated(pair, self._multiple(known, q))
                return pair
        sign = -1 if is_negative(u) else 1
        sine = self.applied("sin", u * sign)
        return sine * sign, self.applied("cos", u * sign, row=[sine * sine - 1, self(0), self(1)])

    def tan(self, u: Function) -> Function:
        """Return the tangent."""
        sine, cosine = self.circle(u)
        return sine / cosine

    def _odd(self, kind: str, u: Function) -> Function:
        return u and (-self.applied(kind, -u) if is_negative(u) else self.applied(kind, u))

    def _inverse(self, kind: str, u: Function) -> Function:
        """Return the arctangent, arcsine or arccosine."""
        circular = [g for g in u.generators if g.kind in ("sin", "cos")]
        for g in circular if len({g.arguments for g in circular}) == 1 else ():
            (angle,) = g.arguments
            sine, cosine = self.applied("sin", angle), self.applied("cos", angle)
            values = {"asin": [(sine, 1)], "acos": [(cosine, 1)]}
            for value, n in values.get(kind) or [(sine / cosine, 1), (sine / (1 + cosine), 2)]:
                if u == value or (kind != "acos" and u == -value):
                    return angle / n * (u / value)
                if kind == "atan" and u * value in (1, -1):
                    return (self.constant("pi") / 2 - angle / n) * (u * value)
        if kind == "atan" and not u.variables and not 1 + u * u:
            raise Undefined("the arctangent of a square root of -1")
        if u.number() in (-1, 0, 1):
            turn = u / (4 if kind == "atan" else 2)
            return self.constant("pi") * (QQ((1, 2)) - turn.number() if kind == "acos" else turn)
        return self.applied(kind, u) if kind == "acos" else self._odd(kind, u)

    def atan(self, u: Function) -> Function:
        """Return an arctangent."""
        return self._inverse("atan", u)

    def _erf(self, u: Function) -> Function:
        """Return the error function.

        Its derivative is fixed before it is adjoined, since a later exponential is compared with
        those that have this function in them, by differentiation.
        """
        u, sign = (-u, -1) if is_negative(u) else (u, 1)
        if u and u not in self._erf_slopes:
            self._erf_slopes[u] = 2 * self.exp(-u * u) / self.sqrt(self.constant("pi"))
        return u and sign * self.applied("erf", u)

    def slope_of_erf(self, g: Generator) -> Function:
        """Return the derivative of an error function by its argument."""
        return self._erf_slopes[g.arguments[0]]

    def weierstrass(self, z: Function, g2: Function, g3: Function) -> Pair:
        """Return Weierstrass's function and its derivative, for constant invariants."""
        if not z or g2.variables or g3.variables:
            raise Undefined("Weierstrass's function is not defined there")
        w = self.applied("wp", z, g2, g3)
        row = [g3 + g2 * w - 4 * w**3, self(0), self(1)]
        return w, self.applied("wp_prime", z, g2, g3, row=row)

    def integral(self, f: Function, v: Function, *limits: Function) -> Function:
        """Return an integral that is left as it is, with the constant factors in front."""
        if not f or len(set(limits)) == 1:
            return self.zero()
        body = self.product((g, e) for g, e in f.factors if v.generator in g.variables)
        for g in (g for g in self.known("integral") if g.arguments[1:] == (v, *limits)):
            if v.generator not in (ratio := f / g.arguments[0]).variables:
                return ratio * self.of(g)
        found = self.applied("integral", body, v, *limits)
        if limits:
            ends = frozenset().union(*(end.variables for end in limits))
            found.generator.variables = body.variables - v.variables | ends
        return f / body * found

    def definite(self, f: Function, v: Function, start: Function | None = None) -> Function:
        """Return the integral up to the variable, by default from where ``f`` is defined."""
        dummy = self.spare("s", [f, v])
        plain = not any(g.kind == "integral" and len(g.arguments) == 2 for g in f.reach)
        if start is None:
            points = (k for k in _STARTS if not plain or defined(f, {v: k}) is not None)
            start = self(next(points, 1))
        return self.integral(substituted(f, {v: dummy}), dummy, start, v)

    def rootsum(self, f: Function, root: Function) -> Function:
        """Return the sum over all values of a root.

        One with logarithms is a generator. Any other is split, so that sums of them can cancel.
        """
        inner = [g for g in f.over(root) if g is not root.generator and g.kind != "rootsum"]
        if not inner:
            return trace(f, root)
        below = [g for g in inner if f.bottom.degree(g.variable)]
        if below or any(g.kind == "log" for g in inner):
            return self._odd_sum(f, root)
        terms = f.terms(generators := [root.generator, *inner])
        monomials = ((c, self.product(zip(generators, e)), any(e[1:])) for e, c in terms.items())
        return self.total(
            c * (self.applied("rootsum", m, root) if kept else trace(m, root))
            for c, m, kept in monomials
        )

    def _odd_sum(self, f: Function, root: Function) -> Function:
        for g in (g for g in self.known("rootsum") if g.arguments[1] == root):
            if (ratio := _ratio(f, g.arguments[0], root)) is not None:
                return ratio * self.of(g)
        short = min(f, f * self.separant(root.generator), key=Function.weight)
        front = self.product((g, e) for g, e in short.factors if not g.over(root)) * short.unit()
        return front * self.applied("rootsum", f / front, root)

    def function(self, kind: str, *arguments: Function) -> Function:
        """Return the value of a function that a tree can name."""
        if kind in ("sin", "cos"):
            return self.circle(*arguments)[kind == "cos"]
        if kind in ("sinh", "cosh", "tanh", "sech"):
            t = self.exp(*arguments)
            sine, cosine = (t - ~t) / 2, (t + ~t) / 2
            return {"sinh": sine, "cosh": cosine, "tanh": sine / cosine, "sech": ~cosine}[kind]
        if kind in ("wp", "wp_prime"):
            return self.weierstrass(*arguments)[kind == "wp_prime"]
        if kind in ("atan", "asin", "acos"):
            return self._inverse(kind, *arguments)
        if kind == "erf":
            return self._erf(*arguments)
        found: Function = getattr(self, kind)(*arguments)
        return found

    def rebuilt(self, g: Generator, arguments: Sequence[Function]) -> Function:
        """Return the function of a generator, at other arguments."""
        if g.kind == "root":
            return self.root(arguments[0], QQ((1, g.degree)))
        return self.root_of(arguments) if g.kind == "alpha" else self.function(g.kind, *arguments)

    def _dummy(self, tree: Tree, scope: Mapping[str, Function]) -> Function:
        """Return a variable for the name that a formula binds."""
        return self.spare("s", [scope[n] for n in tree.names() if n in scope])

    def read(self, tree: Tree, scope: Mapping[str, Function]) -> Function:
        """Return the value of a formula; names outside the ``scope`` are constant symbols."""
        head, parts = tree.head, tree.parts
        if head in ("number", "I"):
            return self(parts[0]) if parts else self.sqrt(-1)
        if head == "name":
            return scope[parts[0]] if parts[0] in scope else self.constant(parts[0])
        if (bound := tree.bound()) is not None:
            dummy = self._dummy(tree, scope)
            if head == "rootsum":
                dummy = self.root_of(
                    self.read(parts[2], {**scope, bound: dummy}).coefficients(dummy)
                )
            ends = [self.read(part, scope) for part in parts[2:] if head == "integral"]
            return self.function(head, self.read(parts[0], {**scope, bound: dummy}), dummy, *ends)
        if head == "^" and parts[0].head == "^":
            (base, inner), k = parts[0].parts, parts[1].value()
            if self.is_general(inner.value()) and k and k.is_integer():  # lest the degree be k
                return self.root(self.read(base, scope), inner.value() * k)
        values = [self.read(part, scope) for part in parts]
        if head in ("+", "*"):
            return self.total(values) if head == "+" else self.product((f, 1) for f in values)
        return self.power(*values) if head == "^" else self.function(head, *values)
