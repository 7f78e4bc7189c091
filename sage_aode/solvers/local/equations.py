r"""
An equation for what follows the first terms of its unknowns, and its Newton polytope.

Let `t` be the local variable, `w` the rest of an unknown, and `W_k` its `k`-th derivative times
`(x - a)^k`, or times `x^k` at infinity. Then `W_k` multiplies a power of `t` by a falling factorial
of the exponent. So if each rest begins with `c_u t^{p_u}`, a monomial `t^a \prod W_{u,k}^{e_{u,k}}`
begins at the *weight* `a + \sum_u d_u p_u`, where `d_u` is its degree in `u`. The points `(a, d)`
span the polytope.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import prod
from typing import Any

from sage.rings.rational_field import QQ

from sage_aode.algebra.polynomials import (
    Element,
    Polynomial,
    by_monomials,
    convert,
    evaluate,
    terms_of,
)
from sage_aode.differential.conditions import Jet
from sage_aode.differential.jets import jet_name, jets_in
from sage_aode.solutions.truncations import common_ramification
from sage_aode.solvers.local.cases import Case

Monomial = tuple[int, ...]  # the exponents of the W_{u,k}
Degrees = tuple[int, ...]  # their sums, by unknown
Vertex = tuple[Element, Degrees]
Form = dict[Monomial, Polynomial]  # the monomials at one point, with their coefficients


def falling(exponent: Any, k: int) -> Any:
    """Return a falling factorial, in the ring of its argument."""
    return prod((exponent - i for i in range(k)), start=exponent**0)


def falling_slope(exponent: Element, k: int) -> Element:
    """Return its derivative, which is what `W_k` makes of a logarithm if the factorial is zero."""
    return falling(QQ["T"].gen(), k).derivative()(exponent)


@dataclass(frozen=True)
class Local:
    """The points of an equation, whose coefficients are reduced on a case."""

    case: Case
    unknowns: Sequence[str]
    jets: Sequence[Jet]
    points: dict[Vertex, Form]

    @staticmethod
    def of(f: Polynomial, case: Case, unknowns: Sequence[str], terms: Any = None) -> Local:
        r"""
        Return an equation, up to a unit, after the terms of a case or some of them.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: from sage_aode.solvers.local.cases import Case
            sage: from sage_aode.solvers.local.equations import Local
            sage: problem = DifferentialSystem("y' = y^2 + x")._problem
            sage: sorted(Local.of(problem.equations[0], Case.empty(problem, None), ["y"]).points)
            [(-1, (0,)), (0, (2,)), (1, (1,))]
        """
        terms = {
            u: s
            for u, s in (case.truncation() if terms is None else terms).items()
            if u in unknowns
        }
        jets = sorted(jets_in(f), key=lambda jet: (unknowns.index(jet[0]), jet[1]))
        shifted, low, n = _shifted(f, case, jets, terms)
        rows = by_monomials(case.reduced(shifted), case.domain.space.ring)
        points: dict[Vertex, Form] = {}
        for (*monomial, power), row in sorted(rows.items()):
            degrees = tuple(sum(e for e, (v, _) in zip(monomial, jets) if v == u) for u in unknowns)
            points.setdefault((QQ((low + power, n)), degrees), {})[tuple(monomial)] = row
        return Local(case, unknowns, jets, points)

    def lowest(self) -> dict[Degrees, Element]:
        """Return the least power of the local variable for each degree."""
        found: dict[Degrees, Element] = {}
        for a, degrees in sorted(self.points):
            found.setdefault(degrees, a)
        return found

    def line(self, exponent: Element) -> list[Vertex]:
        """Return the lightest points of an equation in one unknown."""
        points = [(a, degrees) for degrees, a in self.lowest().items()]
        least = min(weight(point, [exponent]) for point in points)
        return [point for point in points if weight(point, [exponent]) == least]

    def dominant(self, exponents: Sequence[Element]) -> tuple[Element, list[Vertex]]:
        """Return the least weight of a point with an unknown in it, and the points that have it."""
        points = [(a, degrees) for degrees, a in self.lowest().items() if any(degrees)]
        level = min(weight(point, exponents) for point in points)
        return level, [point for point in points if weight(point, exponents) == level]

    def value(self, points: Iterable[Vertex], jets: Mapping[Jet, Any], ring: Any) -> Polynomial:
        """Return the sum of the monomials at some points, at polynomials for the `W_{u,k}`."""
        terms = {m: convert(c, ring) for point in points for m, c in self.points[point].items()}
        return evaluate(terms, [jets[jet] for jet in self.jets], ring.zero())


def weight(point: Vertex, exponents: Sequence[Element]) -> Element:
    """Return where the monomials at a point begin."""
    return point[0] + sum(d * p for d, p in zip(point[1], exponents) if d)


def _shifted(
    f: Polynomial, case: Case, jets: Sequence[Jet], terms: Any
) -> tuple[Polynomial, int, int]:
    """Return a polynomial in the `W_{u,k}` and `T = t^{1/n}`, a power of `T` before it, and `n`."""
    n, sign, names = common_ramification(*terms.values()), case.sign, [jet_name(*j) for j in jets]
    ring = case.ring(*names, "T__")
    t, one = ring("T__"), ring.one()
    # Each variable becomes T^power * top/bottom.
    values: list[tuple[int, Polynomial, Polynomial]] = []
    for (u, k), name in zip(jets, names):
        series = {
            e: c * factor for e, c in terms.get(u, {}).items() if (factor := falling(sign * e, k))
        }
        low = min([0, *(int(n * e) for e in series)])
        flat = case.field.fraction({(int(n * e) - low,): c for e, c in series.items()}, ["T__"])
        top, bottom = (convert(g, ring) for g in flat)
        values.append((low - sign * n * k, top + bottom * t**-low * ring(name), bottom))
    if case.at is None:
        values.append((-n, one, one))
    else:
        top, bottom = (convert(g, ring) for g in case.at)
        values.append((0, top + bottom * t**n, bottom))
    variables = (*names, case.problem.signature.variable)
    groups: dict[tuple[int, ...], dict[tuple[int, ...], Element]] = {}
    for e, number in terms_of(convert(f, case.ring(*variables))).items():
        groups.setdefault(e[: len(variables)], {})[(0,) * len(variables) + e[len(variables) :]] = (
            number
        )
    powers = {e: sum(d * value[0] for d, value in zip(e, values)) for e in groups}
    least, most = min(powers.values()), [max(column) for column in zip(*groups)]
    cleared = {
        e: prod(
            (value[2] ** (m - d) for m, d, value in zip(most, e, values)),
            start=ring(row) * t ** (powers[e] - least),
        )
        for e, row in groups.items()
    }
    return evaluate(cleared, [value[1] for value in values], ring.zero()), least, n
