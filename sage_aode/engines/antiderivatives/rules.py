r"""
The order in which the rules are tried on an integrand.

One that is a polynomial in its functions goes term by term: by parts in a primitive, such as a
logarithm; through complex exponentials for a sine; and by Hermite's reduction and the table for a
product of exponentials and radicals. For one with a function below the line, a change of the
variable is sought, or else its poles in the outermost such function are split off. A form
in the special functions of linear equations is first tried as a whole. The derivatives of given
functions are taken out before all that.
"""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress

from sage_aode.control import checkpoint
from sage_aode.engines.antiderivatives.changes import changes_of_variable, functions_of
from sage_aode.engines.antiderivatives.given import exact_part
from sage_aode.engines.antiderivatives.hermite import (
    Decomposition,
    integrate_rational,
    poles_of,
    split_off_poles,
)
from sage_aode.engines.antiderivatives.holonomic import integrate_form
from sage_aode.engines.antiderivatives.hyperexponential import hermite_reduce, kernel_of
from sage_aode.engines.antiderivatives.table import has_exponential, look_up
from sage_aode.errors import Undefined
from sage_aode.formulas.calculus import derivative, replaced, substituted
from sage_aode.formulas.division import polynomial_part, stride
from sage_aode.formulas.elements import Function, Generator
from sage_aode.formulas.radicals import is_negative
from sage_aode.formulas.rewriting import circular_logarithm, log_groups

# Each change of the variable starts the whole search again, on an integrand that is often larger.
_TERMS = 80  # of an integrand, up to which its variable is changed
_CHANGES = 3  # in a row: enough for a function, a radical and a power; they may go in a circle


def _outer_functions(f: Function, v: Function) -> list[Generator]:
    """Return the functions of a variable that occur outside the others, the earliest first."""
    return [g for g in f.over(v) if g is not v.generator]


def _angles(generators: Iterable[Generator]) -> list[Function]:
    return [g.arguments[0] for g in generators if g.kind in ("sin", "cos")]


def _is_hyperexponential(h: Function, v: Function) -> bool:
    return kernel_of(h, v).is_rational_in(v)


def _may_have_genus_zero(h: Function, v: Function) -> bool:
    """Tell whether a product of radicals has two branch points, in a power of the variable."""
    kernel = kernel_of(h, v)
    primes = [p for p, _ in poles_of(kernel, v)]
    away_from_zero = v.tower.product((p, 1) for p in primes if p != v)
    k = stride([away_from_zero], v)
    if k > 1 and away_from_zero.degree(v) <= 2 * k:
        return True
    branch_points = sum(p.degree(v) for p in primes)
    exponent_at_infinity = polynomial_part(kernel * v, v).number()
    if exponent_at_infinity is None or not exponent_at_infinity.is_integer():
        branch_points += 1
    return branch_points <= 2


def _special_arguments(f: Function, v: Function) -> list[Function]:
    """Return the arguments of the special functions of linear equations."""
    special = (g for g in functions_of(f, v) if g.record and g.record.solves_linear_equation)
    return [g.arguments[-1] for g in special]


def _change_may_help(rest: Function, v: Function) -> bool:
    """Tell whether a change of the variable could do more than the rules for single terms did."""
    if not all(_is_hyperexponential(v.tower.of(g), v) for g in _outer_functions(rest, v)):
        return True
    return len(rest.variables) == 1 and any(g.kind == "exp" for g in functions_of(rest, v))


def _in_old_variable(integral: Function, t: Function, new: Function) -> Function:
    """Put ``new`` for ``t``, so that the logarithms of circular functions are real."""
    logs = t.tower.zero()
    if angles := _angles(new.generators):
        for group in log_groups(integral):
            c, u = group.coefficient, group.argument
            if u.variables == t.variables and u.is_rational_in(t) and not c.variables:
                integral -= group.total()
                logs += c * circular_logarithm(replaced(u, {t: new}), angles[0])
    return substituted(integral, {t: new}) + logs


def _with_sine_integrals(integral: Function, integrand: Function, i: Function) -> Function:
    """Write each new `Ei(i u)` as `Ci(u) + i Si(u)`, from which it differs by a constant.

    If `u` is not real that gains nothing, so the term is left to the integral sign. The constants
    `e^{i a}` that come with a pole at `a` become `\\cos a + i \\sin a`.
    """
    tower, images = i.tower, {}
    new = [g for g in integral.generators if g not in integrand.reach]
    if not any(g.kind == "Ei" for g in new):
        return integral
    for g in (g for g in new if g.kind in ("Ei", "exp")):
        u = g.arguments[0] / i
        is_real = u.reach.isdisjoint(i.reach)
        if g.kind == "Ei" and is_real:
            cosine_integral = tower.function("cos_integral", -u if is_negative(u) else u)
            images[tower.of(g)] = cosine_integral + i * tower.function("sin_integral", u)
        elif g.kind == "Ei":
            images[tower.of(g)] = tower.zero()
        elif is_real and not g.variables:
            sine, cosine = tower.circle(u)
            images[tower.of(g)] = cosine + i * sine
    return replaced(integral, images)


class _Integrator:
    """Decomposes integrands in the variable ``v``, which it may change ``changes`` times."""

    def __init__(self, v: Function, changes: int) -> None:
        self.v, self.tower, self.changes = v, v.tower, changes

    def __call__(self, f: Function) -> Decomposition:
        checkpoint()
        v = self.v
        if f.is_rational_in(v):
            return integrate_rational(f, v)
        if any(_angles(z.generators) for z in _special_arguments(f, v)):
            return Decomposition.trivial(f)  # the rules for sines would rebuild them at each step
        primes = [p for p, _ in f.denominator().factors if not p.is_exponential()]
        if below := [g for p in primes for g in _outer_functions(p, v)]:
            return self._fraction(f, self.tower.of(max(below)))
        if (integral := integrate_form(f, v)) is not None:
            return Decomposition(integral, self.tower.zero())
        found = self._polynomial(f)
        if found.rest and _change_may_help(found.rest, v):
            return found.completed_by(self._by_substitution(found.rest))
        return found

    def _by_substitution(self, f: Function) -> Function | None:
        """Return the whole integral, if a change of the variable gives it."""
        v, t = self.v, self.tower.spare("t", [f])
        if not self.changes or f.weight() > _TERMS:
            return None
        if any(z.is_rational_in(v) for z in _special_arguments(f, v)):  # no change removes these
            return None
        for new, integrand in changes_of_variable(f, v, t, lambda new: f / derivative(new, v)):
            with suppress(Undefined):
                integral, rest = _Integrator(t, self.changes - 1)(integrand)
                if not rest:
                    integral = _in_old_variable(integral, t, new)
                    if derivative(integral, v) == f:  # a radical may have changed its branch
                        return integral
        return None

    def _fraction(self, f: Function, t: Function) -> Decomposition:
        """Decompose an integrand whose outermost function below the line is ``t``."""
        if (integral := self._by_substitution(f)) is not None:
            return Decomposition(integral, self.tower.zero())
        if f.is_rational_in(t) and (t.is_exponential() or t.generator.is_primitive()):
            poles, polynomial = split_off_poles(f, t, self.v)
            return poles.plus(self(polynomial))
        return Decomposition.trivial(f)

    def _polynomial(self, f: Function) -> Decomposition:
        """Decompose an integrand that has no functions below the line but exponentials."""
        tower, v = self.tower, self.v
        functions = _outer_functions(f, v)
        if primitives := [g for g in functions if g.is_primitive()]:
            return self._by_parts(f, tower.of(primitives[-1]))
        for angle in _angles(functions):
            if derivative(angle, v).is_rational_in(v):
                return self._by_exponentials(f, angle)
        below = tower.product((g, f.bottom.degree(g.variable)) for g in functions)
        found = Decomposition.trivial(tower.zero())
        for exponents, r in (f * below).terms(functions).items():
            found = found.plus(self._term(tower.product(zip(functions, exponents)) / below, r))
        return found

    def _term(self, h: Function, r: Function) -> Decomposition:
        """Decompose a product ``h`` of functions, times a rational function."""
        v = self.v
        if not h.over(v):
            return integrate_rational(h * r, v)
        if not _is_hyperexponential(h, v):
            return Decomposition.trivial(h * r)
        exact, rest = hermite_reduce(h, r, v)
        special, rest = look_up(h, rest, v)
        found = Decomposition(exact + special, rest)
        if rest and not has_exponential(h) and _may_have_genus_zero(h, v):
            return found.completed_by(self._by_substitution(rest))
        return found

    def _limited_integral(self, a: Function, t: Function) -> tuple[Function, Function]:
        """Return `b` without new primitives and a constant `c` with `a = b' + c t'` if possible."""
        tower, integral = self.tower, self(a).integral
        new = [g for g in integral.over(self.v) if g.is_primitive() and g not in a.generators]
        b = replaced(integral, {tower.of(g): 0 for g in new})
        if t.generator not in new:
            return b, tower.zero()
        linear_in_t = tuple(int(g is t.generator) for g in new)
        c = integral.terms(new).get(linear_in_t, tower.zero())
        return b, tower.zero() if c.over(self.v) else c

    def _by_parts(self, f: Function, t: Function) -> Decomposition:
        """Lower the degree of a polynomial in a primitive ``t``."""
        integral = rest = self.tower.zero()
        while (n := f.degree(t)) > 0:
            b, c = self._limited_integral(f.coefficients(t)[n], t)
            term = b * t**n + c * t ** (n + 1) / (n + 1)
            integral, f = integral + term, f - derivative(term, self.v)
            if f.degree(t) >= n:
                lower = self.tower.total(a * t**k for k, a in enumerate(f.coefficients(t)[:n]))
                rest, f = rest + (f - lower), lower
        return Decomposition(integral, rest).plus(self(f))

    def _by_exponentials(self, f: Function, angle: Function) -> Decomposition:
        """Write the sine and cosine by a complex exponential, and the result by them again."""
        tower = self.tower
        sine, cosine = tower.applied("sin", angle), tower.applied("cos", angle)
        i = tower.sqrt(-1)
        e = tower.applied("exp", i * angle)
        integrand = replaced(f, {sine: (e - ~e) / (2 * i), cosine: (e + ~e) / 2})
        integral = _with_sine_integrals(self(integrand).integral, integrand, i)
        integral = replaced(integral, {e: cosine + i * sine})
        return Decomposition(integral, f - derivative(integral, self.v))


def _guess_exponential_multiple(f: Function, v: Function) -> Function | None:
    """Return an integral `g e^u`, where `e^u` is the exponential factor of ``f``.

    Risch's equation is `g' + u' g = f e^{-u}`. If its second term dominates, `g` is `f/(e^u)'` or
    the polynomial part of that in some generator.
    """
    tower = v.tower
    exponential = tower.product((g, e) for g, e in f.factors if g.is_exponential())
    if not (slope := derivative(exponential, v)):
        return None
    ratio = f / slope
    parts = [polynomial_part(ratio, tower.of(t)) for t in ratio.over(v) if not t.degree]
    guesses = (exponential * g for g in (ratio, *parts))
    return next((guess for guess in guesses if derivative(guess, v) == f), None)


def _guess_logarithm(f: Function, v: Function) -> Function | None:
    """Return an integral that is a multiple of the logarithm of a factor below the line."""
    for p, _ in poles_of(f, v):
        if (slope := derivative(p, v)) and not (ratio := f * p / slope).over(v):
            return ratio * v.tower.log(p, exact=False)
    return None


def _by_parity(f: Function, v: Function, changes: int) -> Function | None:
    """Return the integral of `a + b w` for a cosine `w`, where `a` is rational in the variable."""
    for g in (g for g in f.over(v) if g.kind == "cos"):
        a = f.coefficients(v.tower.of(g))[0]
        if a and a.is_rational_in(v):
            integral, rest = integrate_rational(a, v).plus(_Integrator(v, changes)(f - a))
            return None if rest else integral
    return None


def antiderivative(f: Function, v: Function, *, changes: bool = True) -> Decomposition:
    r"""
    Return `G` and `r` with `f = G' + r`, where `r` is what no rule integrates.

    INPUT:

    - ``f`` -- an element of a tower
    - ``v`` -- the variable of integration; any other is held constant
    - ``changes`` -- whether changes of the variable are tried

    EXAMPLES::

        sage: from sage_aode.engines.antiderivatives.rules import antiderivative
        sage: from sage_aode.formulas.display import Display
        sage: from sage_aode.formulas.elementary import Elementary
        sage: T = Elementary(QQ); x = T.variable("x")
        sage: for f in x*T.log(x), 1/T.sqrt(1 - x^2), T.exp(x)/x^2, T.exp(x)/(x^2 + 1):
        ....:     print([*map(Display(T), antiderivative(f, x))])
        [x^2*(2*log(x) - 1)/4, 0]
        [asin(x), 0]
        [Ei(x) - exp(x)/x, 0]
        [0, exp(x)/(x^2 + 1)]
    """
    v.tower.reveal(f)
    allowed = _CHANGES if changes else 0
    try:
        # This is done once only, since integration by parts in a primitive would undo it.
        exact = exact_part(f, v, lambda g, w: antiderivative(g, w, changes=changes).integral)
        integral, rest = _Integrator(v, allowed)(f - derivative(exact, v))
        found = Decomposition(exact + integral, rest)
        for guess in (_guess_exponential_multiple, _guess_logarithm):
            found = found.completed_by(guess(found.rest, v)) if found.rest else found
        return found.completed_by(_by_parity(found.rest, v, allowed)) if found.rest else found
    except Undefined:  # the generators are dependent
        return Decomposition.trivial(f)


def indefinite_integral(f: Function, v: Function, *, changes: bool = True) -> Function:
    """Return an antiderivative, with an integral sign on the rest, or on ``f`` if as simple."""

    def complexity(g: Function) -> tuple[int, int]:
        return g.bottom.degree(v.top), g.weight()

    integral, rest = antiderivative(f, v, changes=changes)
    if rest and complexity(rest) >= complexity(f) and rest.variables == f.variables:
        return v.tower.integral(f, v)
    return integral + v.tower.integral(rest, v)
