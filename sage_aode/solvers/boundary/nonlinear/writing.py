r"""
The formula of one translate of a profile, by the shortest of `\tanh`, `\cosh` and `\exp`.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import partial

from sage.rings.rational_field import QQ

from sage_aode.formulas import trees
from sage_aode.formulas.calculus import replaced
from sage_aode.formulas.display import Display
from sage_aode.formulas.division import content, leading
from sage_aode.formulas.elements import Function, Generator
from sage_aode.formulas.radicals import is_negative
from sage_aode.formulas.signs import absorb_minus, shortest, sum_plus_first
from sage_aode.formulas.trees import Tree
from sage_aode.solvers.boundary.nonlinear.profiles import Profile
from sage_aode.solvers.boundary.nonlinear.reals import Reals, lowest, stride

Row = list[Function]


def plainest(forms: Iterable[Tree], names: Collection[str]) -> Tree:
    """Return the shortest of the formulas in which some names occur least often."""

    def cost(tree: Tree) -> tuple[int, int, bool]:
        count = sum(part.head == "name" and part.parts[0] in names for part in tree.walk())
        return count, tree.size, tree.is_negative()

    return min(forms, key=cost)


def _homogeneous(row: Row, a: Function, b: Function) -> Function:
    """Return a polynomial at `a/b`, times a power of `b`."""
    return a.tower.total(c * a**k * b ** (len(row) - 1 - k) for k, c in enumerate(row))


def _with_powers(tree: Tree, name: str, power: Callable[[Tree], Tree]) -> Tree:
    """Return a formula in which each power of a name is written by a function of its exponent."""
    base, exponent = tree.parts if tree.head == "^" else (tree, trees.ONE)
    if base == trees.name(name):
        return power(exponent)
    branches = [_with_powers(part, name, power) for part in tree.branches()]
    return trees.product(branches) if tree.head == "*" else tree.with_branches(branches)


def _with_constants_first(tree: Tree) -> Tree:
    """Return a formula in which `e^x + 1` is `1 + e^x`."""
    branches = [*map(_with_constants_first, tree.branches())]
    if tree.head != "+":
        return tree.with_branches(branches)
    return sum_plus_first(sorted(branches, key=lambda term: term.value() is None))


@dataclass
class Writer:
    """Writes the translate of a ``profile`` whose coordinate is ``start`` where ``z`` vanishes.

    It is told whether a polynomial ``has_zero`` on the interval.
    """

    profile: Profile
    side: int  # of the infinity at which it tends to the equilibrium
    start: Function
    z: Function
    reals: Reals
    has_zero: Callable[[Function], bool]
    hyperbolic: bool = True  # else it keeps to exponentials, which are the easier to enclose

    def __post_init__(self) -> None:
        self.tower = self.start.tower
        self.show = Display(self.tower)
        self.s, self.r = map(self.tower.variable, ("s__", "r__"))  # they stand for functions

    def _call(self, function: str, rate: Function) -> Tree:
        return trees.call(function, self.show(rate * self.z))

    def _quotient(self, top: Function, bottom: Function) -> Tree:
        """Write a quotient of polynomials; a rational denominator could have further zeros."""
        generators = [g for g in reversed((top * bottom).generators) if g.variables]
        coefficients = [*bottom.terms(generators).values()]
        forms = [] if (bottom / coefficients[0]).algebraic() else [self.show(top / bottom)]
        for unit in (content(bottom), *coefficients):
            sides = (self._polynomial(f / unit, generators) for f in (top, bottom))
            forms.append(absorb_minus(trees.quotient(*sides)))
        return plainest(forms, [g.name for g in generators])

    def _polynomial(self, f: Function, generators: list[Generator]) -> Tree:
        forms = self.show(f), self.show.collected(f, generators)
        return plainest(forms, [g.name for g in generators])

    def _as_tanh_polynomial(self, rows: list[Row], rate: Function) -> Tree | None:
        """Return a polynomial in the tangent, or if that is even, in the secant."""
        s, one = self.s, self.tower(1)
        top, bottom = (_homogeneous(row, 1 + s, 1 - s) for row in rows)
        if bottom.degree(s):
            return None
        row = (top / bottom).coefficients(s)
        if not any(row[1::2]):
            secant = self.show(_homogeneous(row[::2], 1 - s**2, one))
            cosh = self._call("cosh", rate / 2)
            return _with_powers(secant, "s__", lambda k: trees.power(cosh, trees.negative(k)))
        tree = self.show(top / bottom)
        if len(row) == 2 and not all(c.weight() == 2 for c in row if c):
            tree = sum_plus_first(
                [self.show(row[0]), trees.product([self.show(row[1]), trees.name("s__")])]
            )
        return tree.with_parts({"s__": self._call("tanh", rate / 2)})

    def _by_tangent(self, rows: list[Row], rate: Function) -> Iterator[Tree]:
        top, bottom = (_homogeneous(row, 1 + self.s, 1 - self.s) for row in rows)
        yield self._quotient(top, bottom).with_parts({"s__": self._call("tanh", rate / 2)})

    def _by_cosine(self, rows: list[Row], rate: Function) -> Iterator[Tree]:
        """Yield a quotient of degree one or two, divided by the middle power."""
        if len(rows[0]) > 3:
            return
        s, r = self.s, self.r
        if len(rows[0]) == 2:
            rows, rate = [[low, self.tower.zero(), high] for low, high in rows], rate / 2
        top, bottom = (low * (s - r) + middle + high * (s + r) for low, middle, high in rows)
        calls = {"s__": self._call("cosh", rate), "r__": self._call("sinh", rate)}
        yield self._quotient(top, bottom).with_parts(calls)

    def _by_exponential(self, rows: list[Row], rate: Function) -> Iterator[Tree]:
        def exponential(k: Function, exponent: Tree) -> Tree:
            return self._call("exp", k * exponent.value())

        for sign in (-1, 1):
            top, bottom = (_homogeneous(row[::sign], self.s, self.tower(1)) for row in rows)
            tree = _with_constants_first(self._quotient(top, bottom))
            yield _with_powers(tree, "s__", partial(exponential, sign * rate))

    def _rational(self, top: Function, bottom: Function) -> Tree:
        """Write a quotient of polynomials in the coordinate."""
        t, rate = self.profile.t, self.profile.rate
        if not (degree := max(top.degree(t), bottom.degree(t))):
            return self.show(top / bottom)
        if rate is None:
            tree = self._quotient(*(replaced(f, {t: self.s}) for f in (top, bottom)))
            centred = tree.with_parts({"s__": self.show(self.z + self.start)})
            moved = (replaced(f, {t: self.z + self.start}) for f in (top, bottom))
            return shortest([centred, self._quotient(*moved)])
        rows = [replaced(f, {t: self.start * t}).coefficients(t) for f in (top, bottom)]
        rows = [row + [self.tower.zero()] * (degree + 1 - len(row)) for row in rows]
        step, sign = stride(*rows), self.reals.sign(rate)
        rows, rate = [row[:: step * sign] for row in rows], rate * step * sign
        if not self.hyperbolic:
            return shortest(self._by_exponential(rows, rate))
        is_front_to_zero = not any(rows[0][1:]) or not any(rows[0][:-1])
        if not is_front_to_zero and (polynomial := self._as_tanh_polynomial(rows, rate)):
            return polynomial
        forms = self._by_tangent, self._by_cosine, self._by_exponential
        candidates = (tree for form in forms for tree in form(rows, rate))
        return plainest(candidates, [g.name for g in self.z.variables])

    def _sign_beside_limit(self, f: Function) -> int:
        """Return the sign of a polynomial beside the equilibrium."""
        if self.profile.rate is None:
            t = self.profile.t
            return self.reals.sign(leading(f, t)) * self.side ** f.degree(t)
        exponent, c = lowest(f, self.profile.t)
        return self.reals.sign(c) * (self.reals.sign(self.start) if exponent % 2 else 1)

    def _radical(self, radicand: Tree, n: int) -> Tree:
        """Write a root of what is positive, with those of the factors that always are apart."""
        apart, others = list[Tree](), list[Tree]()
        for factor in radicand.factors():
            base, exponent = factor.parts if factor.head == "^" else (factor, trees.ONE)
            if base.head == "cosh":
                apart.append(trees.power(base, trees.number(exponent.value() / n)))
            else:
                others.append(factor)
        rest, exponent = trees.product(others), trees.number(QQ((1, n)))
        if not rest.names() & {g.name for g in self.z.variables}:
            constant = self.tower.read(rest, self.tower.symbols | self._numbers())
            return trees.product([self.show(self.reals.radical(constant, n)), *apart])
        inverse = trees.power(trees.reciprocal(rest), trees.negative(exponent))
        return trees.product([shortest([trees.power(rest, exponent), inverse]), *apart])

    def _numbers(self) -> dict[str, Function]:
        numbers = self.tower.numbers
        return {} if numbers is QQ else {numbers.variable_name(): self.tower(numbers.gen())}

    def _root(self) -> Tree:
        profile, n = self.profile, self.profile.chart.exponent
        outer, inner = profile.perfect_power()
        sign = profile.sign or self.reals.sign(self.start)
        sign *= self._sign_beside_limit(outer)
        degree, scale = outer.degree(profile.t), self.tower(1)
        if degree and profile.rate is not None:  # so that both factors have a limit
            scale += (profile.t / self.start) ** degree
            unit = leading(outer, profile.t) * self.start**degree
            unit *= self.reals.sign(unit)
            outer, inner = outer / unit, inner * unit**n
        radical = self._radical(self._rational((sign * scale) ** n * inner, profile.bottom), n)
        return trees.product([self._rational(sign * outer, scale), radical])

    def _half_tangent(self) -> Tree:
        r"""Write `(w - 1)/(w + 1)`; if `w` starts at `e^u`, as a multiple of `\tanh(u/2)`."""
        top, bottom, at_start = self.profile.top, self.profile.bottom, {self.profile.t: self.start}
        above, below = (replaced(f, at_start) for f in (top, bottom))
        if above * below and self.reals.ball(above / below).real() > 0:
            u = self.tower.log(above / below)
            if u and all(g.kind != "log" for g in u.reach):
                rest = self._rational(
                    (top - bottom) * (above + below), (top + bottom) * (above - below)
                )
                sign = -1 if is_negative(u) else 1
                return trees.product(
                    [trees.number(sign), trees.call("tanh", self.show(sign * u / 2)), rest]
                )
        return self._rational(top - bottom, top + bottom)

    def _logarithm(self) -> Tree:
        top, bottom, k = self.profile.top, self.profile.bottom, self.profile.chart.k

        def multiple(factor: Function, function: str, argument: Tree) -> Tree:
            return trees.product([self.show(factor / k), trees.call(function, argument)])

        one = self.tower(1)
        forms = [
            multiple(one, "log", self._rational(top, bottom)),
            multiple(-one, "log", self._rational(bottom, top)),
        ]
        if max(f.degree(self.profile.t) for f in (top, bottom)) == 1:
            forms.append(multiple(2 * one, "atanh", self._half_tangent()))
        return shortest(forms)

    def _angle(self) -> tuple[Function, Tree]:
        r"""Return a constant and an inverse tangent; that of `1/w` goes past a pole of `w`."""
        top, bottom, k = self.profile.top, self.profile.bottom, self.profile.chart.k
        constant = self.tower.zero()
        if self.has_zero(bottom) or not replaced(bottom, {self.profile.t: self.start}):
            constant = self._sign_beside_limit(top) * self.reals.pi() / (2 * k)
            top, bottom = -bottom, top
        arguments = {sign: self._rational(sign * top, bottom) for sign in (1, -1)}
        sign = min(arguments, key=lambda sign: len(arguments[sign].written()))
        return constant, trees.product([self.show(sign / k), trees.call("atan", arguments[sign])])

    def formula(self) -> Tree:
        r"""
        Return the unknown; beside the equilibrium its principal branch is the translate.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: S = DifferentialSystem("y'' = sin(y), y(-infinity) = 0, y(infinity) = 2*pi")
            sage: S.solve()[0]
            y = 4*atan(exp(x + c))
            for all c
        """
        profile, (kind, base, _) = self.profile, self.profile.chart
        if kind == "power" and profile.chart.exponent == 1:
            return self._rational(profile.top + base * profile.bottom, profile.bottom)
        if kind == "tan":
            constant, tree = self._angle()
            base += constant
        else:
            tree = self._root() if kind == "power" else self._logarithm()
        return sum_plus_first([self.show(base), tree])
