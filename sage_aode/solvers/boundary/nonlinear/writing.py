r"""
The formula of one translate of a profile, by the shortest of `\tanh`, `\cosh` and `\exp`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from sage.rings.rational_field import QQ

from sage_aode.formulas import trees
from sage_aode.formulas.calculus import replaced
from sage_aode.formulas.display import Display
from sage_aode.formulas.division import leading
from sage_aode.formulas.elements import Function
from sage_aode.formulas.signs import absorb_minus, shortest, sum_plus_first
from sage_aode.formulas.trees import Tree
from sage_aode.solvers.boundary.nonlinear.profiles import Profile
from sage_aode.solvers.boundary.nonlinear.reals import Reals, lowest, stride

Row = list[Function]


def _homogeneous(row: Row, a: Function, b: Function) -> Function:
    """Return a polynomial at `a/b`, times a power of `b`."""
    return a.tower.total(c * a**k * b ** (len(row) - 1 - k) for k, c in enumerate(row))


def _reciprocal_powers(tree: Tree, name: str, base: Tree) -> Tree:
    """Return a formula in which a name is the reciprocal of a ``base``."""
    inner, exponent = tree.parts if tree.head == "^" else (tree, trees.ONE)
    if inner == trees.name(name):
        return trees.power(base, trees.negative(exponent))
    branches = [_reciprocal_powers(part, name, base) for part in tree.branches()]
    return trees.product(branches) if tree.head == "*" else tree.with_branches(branches)


@dataclass
class Writer:
    """Writes the translate of a ``profile`` whose coordinate is ``start`` where ``z`` vanishes.

    It is told whether a polynomial ``has_zero`` on the interval.
    """

    profile: Profile
    side: int  # of the infinity at which it tends to the equilibrium
    start: Function
    z: Function
    shifted: Mapping[str, Tree]  # the formula for a symbol in ``z``
    reals: Reals
    has_zero: Callable[[Function], bool]

    def __post_init__(self) -> None:
        self.tower = self.start.tower
        self.show = Display(self.tower)
        self.s, self.r = map(self.tower.variable, ("s__", "r__"))  # they stand for functions

    def _call(self, function: str, rate: Function) -> Tree:
        return trees.call(function, self.show(rate * self.z))

    def _quotient(self, top: Function, bottom: Function) -> Tree:
        """Write a quotient of polynomials in ``s`` and ``r``, with no zero added below the line."""
        units = [*bottom.terms([self.s.generator, self.r.generator]).values()]
        if not (bottom / units[0]).algebraic():
            return self.show(top / bottom)
        quotients = (trees.quotient(self.show(top / c), self.show(bottom / c)) for c in units)
        return shortest(map(absorb_minus, quotients))

    def _by_tangent(self, rows: list[Row], rate: Function) -> Iterator[Tree]:
        s = self.s
        top, bottom = (_homogeneous(row, 1 + s, 1 - s) for row in rows)
        tree = self._quotient(top, bottom)
        row = top.coefficients(s)
        if not bottom.degree(s) and not any(row[1::2]):
            secant = self.show(_homogeneous(row[::2], 1 - s**2, self.tower(1)) / bottom)
            yield _reciprocal_powers(secant, "s__", self._call("cosh", rate / 2))
        yield tree.with_parts({"s__": self._call("tanh", rate / 2)})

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
        for sign in (-1, 1):
            top, bottom = (_homogeneous(row[::sign], self.s, self.tower(1)) for row in rows)
            yield self._quotient(top, bottom).with_parts({"s__": self._call("exp", sign * rate)})

    def _rational(self, top: Function, bottom: Function) -> Tree:
        """Write a quotient of polynomials in the coordinate."""
        t, rate = self.profile.t, self.profile.rate
        if not (degree := max(top.degree(t), bottom.degree(t))):
            return self.show(top / bottom)
        if rate is None:
            tree = self._quotient(*(replaced(f, {t: self.s}) for f in (top, bottom)))
            return tree.with_parts({"s__": self.show(self.z + self.start)})
        rows = [replaced(f, {t: self.start * t}).coefficients(t) for f in (top, bottom)]
        rows = [row + [self.tower.zero()] * (degree + 1 - len(row)) for row in rows]
        step, sign = stride(*rows), self.reals.sign(rate)
        rows, rate = [row[:: step * sign] for row in rows], rate * step * sign
        forms = self._by_tangent, self._by_cosine, self._by_exponential
        return min((tree for form in forms for tree in form(rows, rate)), key=lambda f: f.size)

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
            return trees.product([self.show(self.tower.root(constant, exponent.value())), *apart])
        inverse = trees.power(trees.reciprocal(rest), trees.negative(exponent))
        return trees.product([shortest([trees.power(rest, exponent), inverse]), *apart])

    def _numbers(self) -> dict[str, Function]:
        numbers = self.tower.numbers
        return {} if numbers is QQ else {numbers.variable_name(): self.tower(numbers.gen())}

    def _root(self) -> Tree:
        profile, n, one = self.profile, self.profile.chart.index, self.tower(1)
        outer, inner = profile.perfect_power()
        sign = profile.sign or self.reals.sign(self.start)
        sign *= self._sign_beside_limit(outer)
        radical = self._radical(self._rational(sign**n * inner, profile.bottom), n)
        return trees.product([self._rational(sign * outer, one), radical])

    def _logarithm(self) -> Tree:
        top, bottom, k = self.profile.top, self.profile.bottom, self.profile.chart.k

        def multiple(factor: Function, function: str, argument: Tree) -> Tree:
            return trees.product([self.show(factor / k), trees.call(function, argument)])

        one = self.tower(1)
        return shortest(
            [
                multiple(one, "log", self._rational(top, bottom)),
                multiple(-one, "log", self._rational(bottom, top)),
                multiple(2 * one, "atanh", self._rational(top - bottom, top + bottom)),
            ]
        )

    def _angle(self) -> tuple[Function, Tree]:
        r"""Return a constant and an inverse tangent; that of `1/w` goes past a pole of `w`."""
        top, bottom, k = self.profile.top, self.profile.bottom, self.profile.chart.k
        sign = self._sign_beside_limit(top)
        if self.has_zero(bottom):
            constant = sign * self.reals.pi() / (2 * k)
            sign, top, bottom = -sign, -bottom, top
        else:
            constant = self.tower.zero()
        forms = (
            trees.product([self.show(s / k), trees.call("atan", self._rational(s * top, bottom))])
            for s in (self.tower(sign), self.tower(-sign))
        )
        return constant, min(forms, key=lambda tree: len(tree.written()))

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
        if kind == "power" and profile.chart.index == 1:
            tree = self._rational(profile.top + base * profile.bottom, profile.bottom)
            return tree.with_parts(self.shifted)
        if kind == "tan":
            constant, tree = self._angle()
            base += constant
        else:
            tree = self._root() if kind == "power" else self._logarithm()
        return sum_plus_first([self.show(base), tree]).with_parts(self.shifted)
