r"""
Solving an equation in a tower for one symbol.

The equation is factored. An irreducible factor is solved for `y`, or brought to equations that
have `y` less deeply, in the first of these ways that applies:

1. a polynomial in `y` that is linear, quadratic or a shifted binomial has its roots;
2. one in the sine and cosine of one angle is solved for a tangent, or for one of the two;
3. one with radicals gives way to its norm, or else is solved for a root of `y`;
4. `a m_1 + b m_2`, with monomials `m_i` in exponentials or powers, gives `\log(m_1/m_2)`;
5. one in a single function is solved for that, which is then inverted;
6. logarithms that fold into one give the argument of that.

A root of index above two stands for each of its branches, and so does a logarithm that varies. The
other branches of an inverse function are either left out, or reached by an integer.
"""

from __future__ import annotations

from typing import NamedTuple

from sage.rings.rational_field import QQ

from sage_aode.engines.generators import common_angle, generators_in, moving
from sage_aode.errors import Undefined
from sage_aode.formulas.calculus import replaced
from sage_aode.formulas.division import in_lowest_terms, norm
from sage_aode.formulas.elements import Function, Generator, Role
from sage_aode.formulas.monomials import as_power
from sage_aode.formulas.rewriting import by_tangent, log_groups
from sage_aode.solvers.closed.periods import merge_progressions
from sage_aode.solvers.closed.work import Solution, constants_in, formula

Values = list[Function]

_CYCLES = 3, 4, 6  # the orders of the roots of unity that are written with one square root
# The periodic functions whose branches are worked out here, with their inverses.
_PERIODIC = {"exp": "log", "tan": "atan", "sin": "asin", "cos": "acos"}


class _Limit:
    """Of the way to a value. Beyond it an equation stays implicit, and no solution is lost."""

    depth = 6  # steps in a row; each undoes about one function, and the bound ends any cycle
    terms = 120  # of an equation whose norm is taken; one square root can square their number


class _Binomial(NamedTuple):
    """The polynomial `(t - a)^n - r^n`, with the centre `a` and the radius `r`."""

    centre: Function
    radius: Function


def _as_binomial(h: Function, t: Function) -> _Binomial | None:
    n, row = h.degree(t), h.coefficients(t)
    centre = -row[-2] / (n * row[-1])
    constant, *middle, lead = replaced(h, {t: t + centre}).coefficients(t)
    return None if any(middle) else _Binomial(centre, t.tower.root(-constant / lead, QQ((1, n))))


def _is_difference_of_squares(row: list[Function]) -> bool:
    """Tell whether a quadratic is `a + c t^2`, where the root of `a/c` needs no moving radical."""
    a, b, c = row
    if b or not a:
        return False
    return all(e % 2 == 0 or f.is_exponential() for f, e in (a / c).factors if f.variables)


def _inverse(g: Generator, value: Function) -> list[Function] | None:
    """Return the arguments at which a function has a value, up to its periods."""
    tower, record = value.tower, g.record
    try:
        if g.kind in _PERIODIC:
            return [tower.function(_PERIODIC[g.kind], value)]
        if record and record.inverse:
            return [tower.by_rule(record, record.inverse, (value,))]
    except Undefined:  # the function does not take this value
        return []
    return None


class _Isolation:
    """The solution for ``y``, with one branch of each inverse function.

    A step returns ``None`` if it does not find all values. Its ``depth`` counts those before it.
    """

    def __init__(self, y: Function, kept: Function | None = None) -> None:
        self.y, self.tower, self.kept = y, y.tower, kept

    def _roots(self, h: Function, t: Function) -> Values | None:
        """Return the roots of an irreducible polynomial."""
        n, row = h.degree(t), h.coefficients(t)
        if n <= 2 or not any(c.variables for c in row):
            return self.tower.roots(row)
        if (binomial := _as_binomial(h, t)) is None:
            return None
        centre, radius = binomial
        return [centre + radius] if n % 2 else [centre + radius, centre - radius]

    def _branches(self, kind: str, argument: Function, h: Function) -> Values:
        """Return the arguments at which a function has the same value as at this one."""
        return [argument]

    def _poles(self, h: Function, tangent: Function) -> list[Function]:
        """Return equations for the zeros of an element that are poles of a tangent."""
        return []

    def _is_kept(self, f: Function) -> bool:
        return self.kept is None or bool(f.over(self.kept))

    def solve(self, h: Function) -> Values | None:
        """Return the values at which an element vanishes."""
        try:
            return self._solve_each([h], 0)
        except Undefined:
            return None

    def _solve_each(self, equations: list[Function], depth: int) -> Values | None:
        """Return the values at which any of some elements vanishes."""
        factors = [f for h in equations for f, e in h.factors if e > 0 and f.over(self.y)]
        found: Values = []
        for f in factors:
            if f.is_exponential() or not self._is_kept(f):
                continue
            if depth > _Limit.depth or (values := self._solve_factor(f, depth + 1)) is None:
                return None
            found += values
        return [*dict.fromkeys(found)]

    def _solve_factor(self, h: Function, depth: int) -> Values | None:
        over = h.over(self.y)
        if over == [self.y.generator]:
            return self._roots(h, self.y)
        if (angle := common_angle(over)) is not None:
            return self._by_angle(h, angle, depth)
        if radicals := [g for g in over if g.kind == "root"]:
            if h.weight() > _Limit.terms:
                return None
            values = self._solve_each([norm(h, radicals)], depth)
            return self._by_root_of_unknown(h, radicals[-1]) if values is None else values
        if equations := self._logarithms_of_two_terms(h, over):
            return self._solve_each(equations, depth)
        if len(over) == 1:
            return self._by_inverse(h, self.tower.of(over[0]), over[0], depth)
        if all(g.kind == "log" for g in over):
            return self._by_exponential(h, over, depth)
        return None

    def _by_root_of_unknown(self, h: Function, g: Generator) -> Values | None:
        """Solve a polynomial in a root of the unknown for that root."""
        tower = self.tower
        if g.arguments != (self.y,) or not {*h.over(self.y)} <= {g, self.y.generator}:
            return None
        t = tower.spare("t", [h])
        in_t = replaced(h, {self.y: t**g.degree, tower.of(g): t})
        roots = _Isolation(t, self.kept).solve(in_t)
        return None if roots is None else [root**g.degree for root in roots]

    def _by_inverse(self, h: Function, t: Function, g: Generator, depth: int) -> Values | None:
        """Solve for ``t``, which stands for the function ``g``, and then for its argument."""
        equations = []
        for f, e in h.factors:
            if e < 0 or not f.degree(t) or not self._is_kept(f):
                continue
            if (roots := self._roots(f, t)) is None:
                return None
            for root in roots:
                if (inverses := _inverse(g, root)) is None:
                    return None
                for u in inverses:
                    gaps = (g.arguments[0] - v for v in self._branches(g.kind, u, h))
                    equations += [in_lowest_terms(gap, self.y)[0] for gap in gaps]
        return self._solve_each(equations, depth)

    def _by_tangent(self, h: Function, form: Function, t: Function, depth: int) -> Values | None:
        """Solve an element that has this ``form`` in a tangent."""
        finite = self._by_inverse(form, t, t.generator, depth)
        infinite = self._solve_each(self._poles(h, t), depth)
        return None if finite is None or infinite is None else finite + infinite

    def _by_angle(self, h: Function, angle: Function, depth: int) -> Values | None:
        """Solve a polynomial in a sine and a cosine, by a function that needs no radical if any."""
        tower = self.tower
        sine, cosine = tower.applied("sin", angle), tower.applied("cos", angle)
        forms = [pair for f in (h, h / cosine) for pair in by_tangent(f, angle)]
        tangent, form = min(forms, key=lambda pair: pair[1].degree(pair[0]))
        quadratic = form.numerator().coefficients(tangent) if form.degree(tangent) == 2 else None
        if quadratic and _is_difference_of_squares(quadratic):
            return self._by_tangent(h, form, tangent, depth)
        t = tower.spare("t", [h])
        if quadratic and tangent.generator.arguments == (angle,):
            a, b, c = quadratic
            if a == c:  # it is linear in the sine of twice the angle
                doubles = self._branches("sin", tower.function("asin", -2 * a / b), h)
                return self._solve_each([2 * angle - double for double in doubles], depth)
        for one, other in ((sine, cosine), (cosine, sine)):
            if replaced(h, {other: -other}) == h:
                f = replaced(h, {one: t, other: tower.sqrt(1 - t * t)})
                if all(g.degree(t) < 2 for g, _ in f.factors if self._is_kept(g)):
                    return self._by_inverse(f, t, one.generator, depth)
        return self._by_tangent(h, form, tangent, depth)

    def _logarithms_of_two_terms(self, h: Function, over: list[Generator]) -> list[Function]:
        r"""Return the equations `\log(m_1/m_2) = \log(-b/a)` of `a m_1 + b m_2`, or none."""
        tower = self.tower
        are_powers = all(as_power(tower, g)[0] == self.y for g in over)
        if not are_powers and not all(g.kind == "exp" for g in over):
            return []
        if len(terms := h.terms(over)) != 2:
            return []
        (m1, a), (m2, b) = terms.items()
        if (b / a).denominator().weight() > (a / b).denominator().weight():
            (m1, a), (m2, b) = (m2, b), (m1, a)
        quotient = [i - j for i, j in zip(m1, m2)]
        left = tower.total(tower.log(tower.of(g)) * e for g, e in zip(over, quotient))
        if quotient in ([2], [-2]):  # a quadratic, whose two roots are listed
            return []
        logarithm = tower.log(-b / a)
        rights = [logarithm] if are_powers else self._branches("exp", logarithm, h)
        return [left - right for right in rights]

    def _by_exponential(self, h: Function, logs: list[Generator], depth: int) -> Values | None:
        r"""Solve `k \log u + r` as `u = e^{-r/k}`, if the logarithms fold into that of `u`."""
        tower = self.tower
        for k, u, exponents in log_groups(h, logs):
            r = h - k * tower.total(tower.of(g) * n for g, n in exponents.items())
            if u != 1 and not r.over(self.y):
                return self._solve_each([u - tower.exp(-r / k)], depth)
        return None


class _Periodic(_Isolation):
    """The solution for ``y`` on all branches, with a new integer for each period."""

    def _branches(self, kind: str, argument: Function, h: Function) -> Values:
        tower = self.tower
        if kind not in _PERIODIC:
            return [argument]
        if kind == "exp" and (moving(generators_in([argument], "log")) or constants_in(argument)):
            return [argument]  # which ranges over the periods already
        pi = tower.constant("pi")
        half_turns = pi * tower.unused(Role.INTEGER, [h])
        if kind == "exp":
            return [argument + 2 * tower.sqrt(-1) * half_turns]
        if kind == "tan":
            return [argument + half_turns]
        mirrored = pi - argument if kind == "sin" else -argument
        turns_apart = ((mirrored - argument) / (2 * pi)).number()
        if turns_apart is not None and turns_apart.is_integer():
            return [argument + 2 * half_turns]
        return [argument + 2 * half_turns, mirrored + 2 * half_turns]

    def _poles(self, h: Function, tangent: Function) -> list[Function]:
        tower = self.tower
        (argument,) = tangent.generator.arguments  # the angle, or half of it
        (angle,) = h.over(self.y)[0].arguments
        sine, cosine = tower.applied("sin", angle), tower.applied("cos", angle)
        at_pole = {sine: 1, cosine: 0} if argument == angle else {sine: 0, cosine: -1}
        if replaced(h, at_pole):
            return []
        return [argument - pole for pole in self._branches("tan", tower.constant("pi") / 2, h)]


class _Constant(_Periodic):
    """The solution for a constant, with each root of a binomial on its own."""

    def _roots(self, h: Function, t: Function) -> Values | None:
        n = h.degree(t)
        if n not in _CYCLES or (binomial := _as_binomial(h, t)) is None:
            return super()._roots(h, t)
        units = (self.tower.root_of_unity(QQ((2 * k, n))) for k in range(n))
        return [binomial.centre + binomial.radius * unit for unit in units]


def solve_for(h: Function, y: Function, kept: Function | None = None) -> Values | None:
    r"""
    Return the values of a symbol at which an element vanishes, or ``None`` if they are not found.

    They are all up to the branches of inverse functions, and some may belong to another branch of
    its radicals. Factors without the symbol ``kept`` are left out.

    EXAMPLES::

        sage: from sage_aode.formulas.display import Display
        sage: from sage_aode.formulas.elementary import Elementary
        sage: from sage_aode.solvers.closed.isolation import solve_for
        sage: T = Elementary(QQ); x, y = map(T.variable, "xy")
        sage: [*map(Display(T), solve_for(T.log(y) - T.log(y + 1) + x, y))]
        [1/(exp(x) - 1)]
    """
    return _Isolation(y, kept).solve(h)


def every_value(h: Function, y: Function, kept: Function | None = None) -> Values | None:
    """Return the same as :func:`solve_for`, with integers for all branches of inverse functions."""
    found = _Periodic(y, kept).solve(h)
    return None if found is None else merge_progressions(found)


def every_constant(h: Function, c: Function) -> Values | None:
    """Return the same as :func:`every_value`, but with no root that stands for a few others."""
    return _Constant(c).solve(h)


def branches(y: Function, h: Function, kept: Function | None = None) -> list[Solution]:
    """Return the solutions of an irreducible equation without derivatives."""
    if (values := every_value(h, y, kept)) is None:
        return [Solution(y, h, 0 * y)]
    return [formula(y, value) for value in values]
