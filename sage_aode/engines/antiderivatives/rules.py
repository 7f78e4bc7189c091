r"""
The order in which the rules are tried on an integrand.

One that is a polynomial in its functions goes term by term: by parts in a logarithm or another
integral, through exponentials for a sine, and by Hermite's reduction for products of exponentials
and radicals. For any other, a change of the variable is sought, or else its poles are removed.
"""

from __future__ import annotations

from contextlib import suppress

from sage_aode.control import checkpoint
from sage_aode.engines.antiderivatives.changes import functions_of, simplifying, stride
from sage_aode.engines.antiderivatives.hyper import error_function, inverse_sine, reduced
from sage_aode.engines.antiderivatives.poles import Split, of_rational, without_poles
from sage_aode.formulas.calculus import derivative, replaced, substituted
from sage_aode.formulas.division import polynomial_part
from sage_aode.formulas.elements import Function, Generator
from sage_aode.formulas.rewriting import circular_logarithm, log_groups

_PRIMITIVE = ("log", "atan", "asin", "acos", "erf", "integral", "rootsum")
_TERMS = 80  # of an integrand, up to which its variable is changed
_DEPTH = 3  # of changes of the variable


def _may_be_rational(kernel: Function, v: Function) -> bool:
    """Tell whether a product of radicals has two branch points, in a power of the variable."""
    rate = derivative(kernel, v) / kernel
    primes = [f for f, _ in rate.denominator().factors if f.degree(v)]
    others = v.tower.product((f, 1) for f in primes if f != v)
    if (k := stride([others], v)) > 1 and others.degree(v) <= 2 * k:
        return True
    at_infinity = polynomial_part(rate * v, v).number()
    return (
        sum(f.degree(v) for f in primes) + (at_infinity is None or not at_infinity.is_integer())
        <= 2
    )


def _is_settled(f: Function, v: Function) -> bool:
    """Tell whether Hermite's reduction has done all that a change of the variable could do."""
    functions = functions_of(f, v)
    powers = [g for g in f.over(v) if g is not v.generator]
    if not all((derivative(t := v.tower.of(g), v) / t).is_rational_in(v) for g in powers):
        return False
    return not any(g.kind == "exp" for g in functions) or len(f.variables) > 1


def _at(found: Function, t: Function, new: Function) -> Function:
    """Return an antiderivative in the old variable, with real logarithms of circular functions."""
    tower, angles = t.tower, [g.arguments[0] for g in new.generators if g.kind in ("sin", "cos")]
    logs = tower.zero()
    for share, argument, row in log_groups(found) if angles else ():
        if argument.variables == t.variables and argument.is_rational_in(t) and not share.variables:
            found -= share * tower.total(tower.of(g) * n for g, n in row.items())
            logs += share * circular_logarithm(replaced(argument, {t: new}), angles[0])
    return substituted(found, {t: new}) + logs


class _Integrator:
    def __init__(self, v: Function, depth: int = 0) -> None:
        self.v, self.tower, self.depth = v, v.tower, depth

    def __call__(self, f: Function) -> Split:
        checkpoint()
        v, tower = self.v, self.tower
        if f.is_rational_in(v):
            return of_rational(f, v)
        poles = (g for prime, _ in f.denominator().factors for g in self._poles(prime))
        if (last := max(poles, default=None)) is None:
            found, rest = self._by_terms(f)
            hopeless = _is_settled(rest, v)
            more = self._changed(rest) if rest and not hopeless else None
            return (found, rest) if more is None else (found + more, tower.zero())
        if (whole := self._changed(f)) is not None:
            return whole, tower.zero()
        if not f.is_rational_in(t := tower.of(last)) or last.kind not in ("exp", *_PRIMITIVE):
            return tower.zero(), f
        found, left, f = without_poles(f, t, v)
        more, rest = self(f)
        return found + more, left + rest

    def _poles(self, prime: Function) -> list[Generator]:
        """Return the functions in a factor of the denominator, unless it is an exponential."""
        if prime.is_exponential():
            return []
        return [g for g in prime.over(self.v) if g is not self.v.generator]

    def _changed(self, f: Function) -> Function | None:
        """Return the whole integral, if a change of the variable gives it."""
        v, t = self.v, self.tower.spare("t", [f])
        if self.depth == _DEPTH or f.weight() > _TERMS:
            return None
        for new, g in simplifying(f, v, t, lambda new: f / derivative(new, v)):
            with suppress(ZeroDivisionError):
                found, rest = _Integrator(t, self.depth + 1)(g)
                if not rest and derivative(found := _at(found, t, new), v) == f:
                    return found
        return None

    def _by_terms(self, f: Function) -> Split:
        tower, v = self.tower, self.v
        inner = [g for g in f.over(v) if g is not v.generator]
        if primitives := [g for g in inner if g.kind in _PRIMITIVE]:
            return self._by_parts(f, tower.of(primitives[-1]))
        for g in (g for g in inner if g.kind in ("sin", "cos")):
            if derivative(g.arguments[0], v).is_rational_in(v):
                return self._by_exponentials(f, *g.arguments)
        below = tower.product((g, f.bottom.degree(g.variable)) for g in inner)
        found = rest = tower.zero()
        for exponents, r in (f * below).terms(inner).items():
            more, left = self._term(tower.product(zip(inner, exponents)) / below, r)
            found, rest = found + more, rest + left
        return found, rest

    def _term(self, kernel: Function, r: Function) -> Split:
        """Integrate a product of functions, times a rational function."""
        tower, v = self.tower, self.v
        if not kernel.over(v):
            return of_rational(kernel * r, v)
        if not (derivative(kernel, v) / kernel).is_rational_in(v):
            return tower.zero(), kernel * r
        found, rest = reduced(kernel, r, v)
        if not rest:
            return found, rest
        if any(g.kind == "exp" for g in kernel.generators):
            more = error_function(rest, v)
        else:
            plain = (
                polynomial_part(rest * kernel, v) / kernel
                if (kernel**2).is_rational_in(v)
                else None
            )
            if plain and (more := inverse_sine(plain, v)) is not None:
                found, rest = found + more, rest - plain
            more = (
                rest if not rest else self._changed(rest) if _may_be_rational(kernel, v) else None
            )
        return (found, rest) if more is None else (found + more, tower.zero())

    def _by_parts(self, f: Function, t: Function) -> Split:
        """Lower the degree in a function whose derivative is simpler."""
        tower, v = self.tower, self.v
        found = rest = tower.zero()
        while (n := f.degree(t)) > 0:
            lead = f.coefficients(t)[n]
            factor, _ = self(lead)
            new = [g for g in factor.over(v) if g.kind in _PRIMITIVE and g not in lead.generators]
            plain = replaced(factor, {tower.of(g): 0 for g in new})
            share = factor.terms(new).get(tuple(int(g is t.generator) for g in new), tower.zero())
            share = share if t.generator in new and not share.over(v) else tower.zero()
            term = plain * t**n + share * t ** (n + 1) / (n + 1)
            found, f = found + term, f - derivative(term, v)
            if f.degree(t) >= n:
                left = f - tower.total(c * t**k for k, c in enumerate(f.coefficients(t)[:n]))
                rest, f = rest + left, f - left
        more, left = self(f)
        return found + more, rest + left

    def _by_exponentials(self, f: Function, angle: Function) -> Split:
        """Write the sine and cosine by a complex exponential, and the result by them again."""
        tower, v = self.tower, self.v
        sine, cosine = tower.applied("sin", angle), tower.applied("cos", angle)
        i = tower.sqrt(-1)
        turn = tower.applied("exp", i * angle)
        g = replaced(f, {sine: (turn - ~turn) / (2 * i), cosine: (turn + ~turn) / 2})
        found = replaced(self(g)[0], {turn: cosine + i * sine})
        return found, f - derivative(found, v)


def _guessed(f: Function, v: Function) -> Function | None:
    """Return an integral that is an exponential times the quotient by its rate, or a part of it."""
    tower = v.tower
    factors = [(g, e) for g, e in f.factors if g.is_exponential()]
    if slope := derivative(kernel := tower.product(factors), v):
        ratio = f / slope
        parts = (polynomial_part(ratio, tower.of(g)) for g in ratio.over(v) if not g.degree)
        return next((kernel * q for q in (ratio, *parts) if derivative(kernel * q, v) == f), None)
    return None


def antiderivative(f: Function, v: Function, *, changes: bool = True) -> Split:
    r"""
    Return `G` and `r` with `f = G' + r`, where `r` is what no rule integrates.

    EXAMPLES::

        sage: from sage_aode.engines.antiderivatives.rules import antiderivative
        sage: from sage_aode.formulas.display import Display
        sage: from sage_aode.formulas.elementary import Elementary
        sage: T = Elementary(QQ); x = T.variable("x")
        sage: for f in x*T.log(x), 1/T.sqrt(1 - x^2), x^2*T.exp(-x^2), T.exp(x)/x:
        ....:     print([*map(Display(T), antiderivative(f, x))])
        [x^2*(2*log(x) - 1)/4, 0]
        [asin(x), 0]
        [(sqrt(pi)*erf(x) - 2*x*exp(-x^2))/4, 0]
        [0, exp(x)/x]
    """
    v.tower.reveal(f)
    try:
        found, rest = _Integrator(v, 0 if changes else _DEPTH)(f)
    except ZeroDivisionError:  # the generators are dependent
        return v.tower.zero(), f
    more = _guessed(rest, v) if rest else None
    return (found, rest) if more is None else (found + more, v.tower.zero())


def integrated(f: Function, v: Function) -> Function:
    """Return an antiderivative, with the rest as an integral."""
    found, rest = antiderivative(f, v)
    simpler = (rest.bottom.degree(v.top), rest.weight()) < (f.bottom.degree(v.top), f.weight())
    if rest and not simpler and rest.variables == f.variables:
        return v.tower.integral(f, v)
    return found + v.tower.integral(rest, v)
