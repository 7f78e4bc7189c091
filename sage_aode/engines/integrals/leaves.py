r"""
A *leaf*: the solution through a random regular point, as a power series modulo a prime.

The solutions of `F(x, y, p) = 0` foliate that surface, and a first integral is constant on each
leaf of the foliation. A leaf comes with its variations `y_1^w` and `s_m`, from :mod:`.kinds`.

The point lifts to characteristic zero, and the prime exceeds the precision. So a linear relation
among series on the general solution would reduce to one among these.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from math import comb

from sage_aode.algebra.modular.reductions import Reduction, simple_roots
from sage_aode.algebra.polynomials import Element, Terms, Univariate
from sage_aode.algebra.series.guessing import Expansions, Support
from sage_aode.algebra.series.truncated import exponential, inverse, product
from sage_aode.engines.integrals.kinds import Kind

Monomial = tuple[int, ...]  # the exponents of p, y and x
# Random points (x, y) without a simple root p, after which the prime is given up. Over a large
# prime at least about one in deg_p(F) has such a root.
_POINTS = 200


class Unlucky(Exception):
    """This prime, or these values of the parameters, cannot be used."""


class Expansion:
    """Functions on the surface as series in `x - x_0`, below a fixed precision."""

    def __init__(self, rows: Terms, y: Univariate, precision: int) -> None:
        self.rows, self.precision, self.line = rows, precision, y.parent()
        self._powers: Terms = {(0, 0): self.line.one(), (0, 1): y, (1, 0): y.derivative()}

    def times(self, f: Univariate, g: Univariate) -> Univariate:
        return product(f, g, self.precision)

    def power(self, *e: int) -> Univariate:
        """Return a monomial in the coordinates other than `x`, such as `p^k y^j`."""
        if e not in self._powers:
            n = next(i for i, k in enumerate(e) if k)
            first = (*e[:n], e[n] if any(e[n + 1 :]) else e[n] // 2, *(0 for _ in e[n + 1 :]))
            rest = (k - j for k, j in zip(e, first))
            self._powers[e] = self.times(self.power(*first), self.power(*rest))
        return self._powers[e]

    def taylor(self, a: int, b: int) -> Univariate:
        """Return the coefficient of `dp^a dy^b` in the expansion of the equation."""
        terms = (
            self.times(row, self.power(k - a, j - b)) * (comb(k, a) * comb(j, b))
            for (k, j), row in self.rows.items()
            if k >= a and j >= b
        )
        return sum(terms, self.line.zero())

    def slopes(self) -> Iterator[Univariate]:
        """Yield `f_1, f_2, f_3`, by solving the equation at `y + dy` for `p + dp`."""
        times, taylor = self.times, self.taylor
        unit = -inverse(taylor(1, 0), self.precision)
        yield (first := times(unit, taylor(0, 1)))

        def form(degree: int) -> Univariate:
            total = self.line.zero()
            for a in range(degree, -1, -1):
                total = times(total, first) + taylor(a, degree - a)
            return total

        yield 2 * (second := times(unit, form(2)))
        yield 6 * times(
            unit, form(3) + times(taylor(1, 1) + 2 * times(taylor(2, 0), first), second)
        )


class Leaf:
    r"""
    A leaf of the equation modulo a prime, whose series is extended on demand.

    EXAMPLES::

        sage: from sage_aode.algebra.fields import Field
        sage: from sage_aode.algebra.modular.reductions import Reduction
        sage: from sage_aode.engines.integrals.leaves import Leaf
        sage: reduction = Reduction(Field(QQ), int(101))
        sage: leaf = Leaf(reduction, reduction.image({(1, 0, 0): 1, (0, 1, 0): -1}))
        sage: y = leaf.value({(0, 1, 0): 1}, 20)
        sage: y.degree(), y.derivative() == y.truncate(19)
        (19, True)
    """

    def __init__(self, reduction: Reduction, image: Terms) -> None:
        self.line = line = reduction.line
        for _ in range(_POINTS):
            self._x, y0 = line([reduction.random_residue(), 1]), reduction.random_residue()
            self._rows, fibre = self._collected(image), dict[int, Element]()
            for (k, j), row in self._rows.items():
                fibre[k] = fibre.get(k, 0) + row[0] * y0**j
            if roots := simple_roots(line(fibre)):
                self._y, self._known = line([y0, roots[0]]), 2
                self._expansion = cache(self._expanded)
                return
        raise Unlucky

    def _collected(self, terms: Terms) -> Terms:
        """Return the coefficients of `p^k y^j`, as polynomials in `x - x_0`."""
        rows: dict[Monomial, Terms] = {}
        for e, c in terms.items():
            rows.setdefault(e[:-1], {})[e[-1]] = c
        return {key: self.line(row)(self._x) for key, row in rows.items()}

    def _at(self, y: Univariate, precision: int) -> Expansion:
        return Expansion(self._rows, y, precision)

    def _expanded(self, precision: int) -> Expansion:
        """Run Newton's iteration, which solves the linearized equation by one quadrature."""
        while self._known <= precision:
            n = min(2 * self._known - 2, precision)
            at = self._at(self._y, n)
            unit = -inverse(at.taylor(1, 0), n)
            y1 = exponential(at.times(unit, at.taylor(0, 1)).integral(), n)
            error = at.times(at.times(unit, at.taylor(0, 0)), inverse(y1, n))
            self._y, self._known = self._y + product(y1, error.integral(), n + 1), n + 1
        return self._at(self._y.truncate(precision + 1), precision)

    def value(self, terms: Terms, precision: int) -> Univariate:
        """Return a polynomial in `p`, `y` and `x` as a series."""
        at, rows = self._expansion(precision), self._collected(terms)
        return sum((at.times(row, at.power(*e)) for e, row in rows.items()), self.line.zero())

    def multipliers(self, kind: Kind, precision: int) -> list[Univariate]:
        """Return `y_1^w`, and then `s_m` if the kind has one."""
        if not kind.weight:
            return [self.line.one()]
        at = self._expansion(precision)
        slopes = at.slopes()
        power = exponential(kind.weight * next(slopes).integral(), precision)
        if not kind.order:
            return [power]
        *_, f = (next(slopes) for _ in range(kind.order - 1))
        return [power, at.times(f, power).integral().truncate(precision)]

    def expansions(
        self, multipliers: Sequence[Univariate], supports: Sequence[Support], precision: int
    ) -> Expansions:
        """Return each multiplier times its monomials; an index begins with its position."""
        at, series = self._expansion(precision), {}
        for position, (multiplier, support) in enumerate(zip(multipliers, supports)):
            for e in {monomial[:-1] for monomial in support}:
                series[(position, *e)] = at.times(multiplier, at.power(*e))
        return Expansions(series, self._x, precision)
