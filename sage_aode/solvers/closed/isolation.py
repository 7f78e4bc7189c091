r"""
Solving an equation in a tower for one symbol.

That works if the equation is linear, quadratic or a binomial in the symbol, or in one function of
it that has an inverse; if it has two terms in exponentials, or logarithms that fold into one; and
if it is such an equation once its radicals are eliminated. A root of index above two stands for
each of its branches, and so does a logarithm that varies. The other branches of an inverse function
are either left out, or reached by an integer.
"""

from __future__ import annotations

from collections.abc import Callable

from sage.rings.rational_field import QQ

from sage_aode.formulas.calculus import replaced
from sage_aode.formulas.division import in_lowest_terms, norm
from sage_aode.formulas.elements import Function, Generator
from sage_aode.formulas.monomials import as_power
from sage_aode.formulas.rewriting import by_tangent, log_groups
from sage_aode.solvers.closed.periods import merged
from sage_aode.solvers.closed.work import Solution, constants_in, formula

_DEPTH = 6
_CYCLES = 3, 4, 6  # the orders of the roots of unity that square roots give
_NORM = 120  # terms of an equation, up to which its radicals are eliminated

Values = list[Function]


def _binomial_root(h: Function, t: Function) -> tuple[Function, Function] | None:
    """Return the centre of the roots of a shifted binomial, and the way from there to one."""
    row = h.coefficients(t)
    n = len(row) - 1
    centre = -row[-2] / (n * row[-1])
    row = replaced(h, {t: t + centre}).coefficients(t)
    return None if any(row[1:-1]) else (centre, t.tower.root(-row[0] / row[-1], QQ((1, n))))


def _inverse(g: Generator, value: Function) -> list[Function] | None:
    """Return the arguments at which a function has a value."""
    tower = value.tower
    inverses: dict[str, Callable[[Function], Function]] = {
        "log": tower.exp,
        "exp": tower.log,
        "atan": tower.tan,
        "tan": tower.atan,
        "asin": lambda u: tower.circle(u)[0],
        "acos": lambda u: tower.circle(u)[1],
        "sin": lambda u: tower.function("asin", u),
        "cos": lambda u: tower.function("acos", u),
    }
    try:
        return [inverses[g.kind](value)] if g.kind in inverses else None
    except ZeroDivisionError:  # the function does not take this value
        return []


class _Isolation:
    """The solution for ``y``, with one branch of each inverse function."""

    def __init__(self, y: Function, kept: Function | None) -> None:
        self.y, self.tower, self.kept = y, y.tower, kept

    def _roots(self, h: Function, t: Function) -> Values | None:
        """Return the roots of an irreducible polynomial."""
        row = h.coefficients(t)
        if len(row) <= 3 or not any(c.variables for c in row):
            return self.tower.roots(row)
        if (found := _binomial_root(h, t)) is None:
            return None
        centre, root = found
        return [centre + root, centre - root][: 2 - h.degree(t) % 2]

    def _branches(self, kind: str, argument: Function, h: Function) -> Values:
        """Return the arguments at which a function has the same value as at this one."""
        return [argument]

    def _poles(self, h: Function, tangent: Function) -> list[Function]:
        """Return equations for the zeros of an element that are poles of a tangent."""
        return []

    def _is_wanted(self, f: Function) -> bool:
        if not f.over(self.y) or (f.is_exponential()):
            return False
        return self._is_kept(f)

    def _is_kept(self, f: Function) -> bool:
        return self.kept is None or bool(f.over(self.kept))

    def each(self, equations: list[Function], depth: int) -> Values | None:
        """Return the solutions of all equations, if each is solved."""
        factors = [f for h in equations for f, e in h.factors if e > 0 and self._is_wanted(f)]
        found: Values = []
        for f in factors:
            if depth > _DEPTH or (values := self._irreducible(f, depth + 1)) is None:
                return None
            found += values
        return [*dict.fromkeys(found)]

    def _through(
        self, h: Function, t: Function, depth: int, g: Generator | None = None
    ) -> Values | None:
        """Solve for a function, or for a symbol that stands for ``g``, then for its argument."""
        g, equations = g or t.generator, []
        for f, e in h.factors:
            if e > 0 and f.degree(t) and self._is_kept(f):
                if (roots := self._roots(f, t)) is None:
                    return None
                for root in roots:
                    if (arguments := _inverse(g, root)) is None:
                        return None
                    every = (v for u in arguments for v in self._branches(g.kind, u, h))
                    equations += [in_lowest_terms(g.arguments[0] - v, self.y)[0] for v in every]
        return self.each(equations, depth)

    def _by_tangent(self, h: Function, form: Function, t: Function, depth: int) -> Values | None:
        """Solve an element that has this ``form`` in a tangent."""
        parts = self._through(form, t, depth), self.each(self._poles(h, t), depth)
        return None if parts[0] is None or parts[1] is None else parts[0] + parts[1]

    def _trigonometric(self, h: Function, angle: Function, depth: int) -> Values | None:
        tower = self.tower
        sine, cosine = (tower.applied(kind, angle) for kind in ("sin", "cos"))
        forms = [pair for f in (h, h / cosine) for pair in by_tangent(f, angle)]
        tangent, form = min(forms, key=lambda pair: pair[1].degree(pair[0]))
        if (
            form.degree(tangent) == 2
            and not (row := form.numerator().coefficients(tangent))[1]
            and row[0]
        ):
            moving = [(f, e) for f, e in (row[0] / row[2]).factors if f.variables]
            if all(e % 2 == 0 or f.is_exponential() for f, e in moving):
                return self._by_tangent(h, form, tangent, depth)
        t = tower.spare("t", [h])
        if form.degree(tangent) == 2 and tangent.generator.arguments == (angle,):
            a, b, c = form.numerator().coefficients(tangent)
            if a == c:  # it is linear in the sine of twice the angle
                doubles = self._branches("sin", tower.function("asin", -2 * a / b), h)
                return self.each([2 * angle - double for double in doubles], depth)
        for one, other in ((sine, cosine), (cosine, sine)):
            if replaced(h, {other: -other}) == h:
                f = replaced(h, {one: t, other: tower.sqrt(1 - t * t)})
                if all(g.degree(t) < 2 for g, _ in f.factors if self._is_kept(g)):
                    return self._through(f, t, depth, one.generator)
        return self._by_tangent(h, form, tangent, depth)

    def _irreducible(self, h: Function, depth: int) -> Values | None:
        tower, over = self.tower, h.over(self.y)
        kinds = {g.kind for g in over}
        if over == [self.y.generator]:
            return self._roots(h, self.y)
        if kinds <= {"sin", "cos"} and len({g.arguments for g in over}) == 1:
            return self._trigonometric(h, over[0].arguments[0], depth)
        if radicals := [g for g in over if g.kind == "root"]:
            return self.each([norm(h, radicals)], depth) if h.weight() <= _NORM else None
        powers = all(as_power(tower, g)[0] == self.y for g in over)
        if (kinds == {"exp"} or powers) and len(terms := h.terms(over)) == 2:
            (e, a), (k, b) = terms.items()
            if (b / a).denominator().weight() > (a / b).denominator().weight():
                (e, a), (k, b) = (k, b), (e, a)
            exponent = tower.total(tower.log(tower.of(g)) * (i - j) for g, i, j in zip(over, e, k))
            if len(over) > 1 or abs(e[0] - k[0]) != 2:
                logarithm = tower.log(-b / a)
                every = [logarithm] if powers else self._branches("exp", logarithm, h)
                return self.each([exponent - value for value in every], depth)
        if len(over) == 1:
            return self._through(h, tower.of(over[0]), depth)
        for share, argument, row in log_groups(h, over) if kinds == {"log"} else ():
            rest = h - share * tower.total(tower.of(g) * n for g, n in row.items())
            if argument != 1 and not rest.over(self.y):
                return self.each([argument - tower.exp(-rest / share)], depth)
        return None


class _Periodic(_Isolation):
    """The solution for ``y`` on all branches, with a new integer for each period."""

    def _branches(self, kind: str, argument: Function, h: Function) -> Values:
        tower = self.tower
        has_branches = any(g.kind == "log" and g.variables for g in argument.reach)
        if kind == "exp" and (has_branches or constants_in(argument)):
            return [argument]
        if kind not in ("exp", "tan", "sin", "cos"):
            return [argument]
        pi = tower.constant("pi")
        half_turns = pi * tower.spare("n", [h], moving=False)
        if kind in ("exp", "tan"):
            return [argument + half_turns * (2 * tower.sqrt(-1) if kind == "exp" else 1)]
        mirrored = pi - argument if kind == "sin" else -argument
        is_same = (q := ((mirrored - argument) / (2 * pi)).number()) is not None and q.is_integer()
        return [u + 2 * half_turns for u in ([argument] if is_same else [argument, mirrored])]

    def _poles(self, h: Function, tangent: Function) -> list[Function]:
        (angle,), tower = tangent.generator.arguments, self.tower
        (whole,) = h.over(self.y)[0].arguments
        sine, cosine = (tower.applied(kind, whole) for kind in ("sin", "cos"))
        if replaced(h, {sine: 1, cosine: 0} if angle == whole else {sine: 0, cosine: -1}):
            return []
        return [angle - pole for pole in self._branches("tan", tower.constant("pi") / 2, h)]


class _Constant(_Periodic):
    """The solution for a constant, with each root of a binomial on its own."""

    def _roots(self, h: Function, t: Function) -> Values | None:
        if (n := h.degree(t)) not in _CYCLES or (found := _binomial_root(h, t)) is None:
            return super()._roots(h, t)
        centre, root = found
        return [centre + root * self.tower.root_of_unity(QQ((2 * k, n))) for k in range(n)]


def _values(isolation: _Isolation, h: Function) -> Values | None:
    try:
        return isolation.each([h], 0)
    except ZeroDivisionError:
        return None


def solved(h: Function, y: Function, kept: Function | None = None) -> Values | None:
    r"""
    Return the values of a symbol at which an element vanishes, or ``None`` if they are not found.

    They are all up to the branches of inverse functions.

    Some may belong to another branch of its radicals. Factors without the symbol ``kept`` are left
    out.

    EXAMPLES::

        sage: from sage_aode.formulas.display import Display
        sage: from sage_aode.formulas.elementary import Elementary
        sage: from sage_aode.solvers.closed.isolation import solved
        sage: T = Elementary(QQ); x, y = map(T.variable, "xy")
        sage: [*map(Display(T), solved(T.log(y) - T.log(y + 1) + x, y))]
        [1/(exp(x) - 1)]
    """
    return _values(_Isolation(y, kept), h)


def every_value(h: Function, y: Function, kept: Function | None = None) -> Values | None:
    """Return the same as :func:`solved`, with integers for all branches of inverse functions."""
    found = _values(_Periodic(y, kept), h)
    return found and merged(found)


def every_constant(h: Function, c: Function) -> Values | None:
    """Return the same as :func:`every_value`, but with no root that stands for a few others."""
    return _values(_Constant(c, None), h)


def branches(y: Function, h: Function, kept: Function | None = None) -> list[Solution]:
    """Return the solutions of an irreducible equation without derivatives."""
    if (values := every_value(h, y, kept)) is None:
        return [Solution(y, h, 0 * y)]
    return [formula(y, value) for value in values]
