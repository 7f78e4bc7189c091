r"""
An equation for what follows the first terms of its unknowns, and its Newton polytope.

Let `t` be the local variable, `w` the rest of an unknown, and `W_k` its `k`-th derivative times
`(x - a)^k`, or times `x^k` at infinity. Then `W_k` multiplies a power of `t` by a falling factorial
of the exponent. So if each rest begins with `c_u t^{p_u}`, a monomial `t^a \prod W_{u,k}^{e_{u,k}}`
begins at the *weight* `a + \sum_u d_u p_u`, where `d_u` is its degree in `u`. The points `(a, d)`
span the polytope, and the *lightest* ones must cancel.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import prod
from typing import Any, NamedTuple

from sage.rings.rational_field import QQ

from sage_aode.algebra.polynomials import (
    Element,
    Polynomial,
    Ring,
    by_monomials,
    convert,
    evaluate,
)
from sage_aode.differential.conditions import Jet
from sage_aode.differential.jets import jet_name, jets_in
from sage_aode.solutions.truncations import Truncation, common_ramification
from sage_aode.solvers.local.cases import Case

Monomial = tuple[int, ...]  # the exponents of the W_{u,k}
_T = "T__"  # the n-th root of the local variable, of which all known terms are powers


class NewtonPoint(NamedTuple):
    """The ``power`` `a` of the local variable, and the ``degrees`` `d_u`."""

    power: Element
    degrees: tuple[int, ...]

    def weight(self, exponents: Sequence[Element]) -> Element:
        """Return where the monomials at the point begin."""
        return self.power + sum(d * p for d, p in zip(self.degrees, exponents) if d)


def falling(exponent: Any, k: int) -> Any:
    """Return a falling factorial, in the ring of its argument; Sage's may leave that ring."""
    return prod((exponent - i for i in range(k)), start=exponent**0)


def falling_slope(exponent: Element, k: int) -> Element:
    """Return its derivative, which is what `W_k` makes of a logarithm if the factorial is zero."""
    return falling(QQ["T"].gen(), k).derivative()(exponent)


@dataclass(frozen=True)
class LocalEquation:
    """The monomials in the ``jets`` at each point, with coefficients that are reduced on a case."""

    case: Case
    unknowns: Sequence[str]
    jets: Sequence[Jet]
    points: dict[NewtonPoint, dict[Monomial, Polynomial]]

    @staticmethod
    def of(
        f: Polynomial, case: Case, unknowns: Sequence[str], terms: Truncation | None = None
    ) -> LocalEquation:
        r"""
        Return an equation, up to a unit, after the terms of a case or some of them.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: from sage_aode.solvers.local.cases import Case
            sage: from sage_aode.solvers.local.equations import LocalEquation
            sage: problem = DifferentialSystem("y' = y^2 + x")._problem
            sage: local = LocalEquation.of(problem.equations[0], Case.empty(problem, None), ["y"])
            sage: sorted(map(tuple, local.points))
            [(-1, (0,)), (0, (2,)), (1, (1,))]
        """
        terms = case.truncation() if terms is None else terms
        jets = sorted(jets_in(f), key=lambda jet: (unknowns.index(jet[0]), jet[1]))
        n = common_ramification(*(row for u, row in terms.items() if u in unknowns))
        shifted, valuation = _after_terms(f, case, jets, terms, n)
        rows = by_monomials(case.reduced(shifted), case.domain.space.ring)
        points: dict[NewtonPoint, dict[Monomial, Polynomial]] = {}
        for (*monomial, power), c in sorted(rows.items()):
            degrees = tuple(sum(e for e, (v, _) in zip(monomial, jets) if v == u) for u in unknowns)
            point = NewtonPoint(QQ((valuation + power, n)), degrees)
            points.setdefault(point, {})[tuple(monomial)] = c
        return LocalEquation(case, unknowns, jets, points)

    @cached_property
    def lowest(self) -> list[NewtonPoint]:
        """The point with the least power for each vector of degrees; no other can be lightest."""
        found: dict[tuple[int, ...], NewtonPoint] = {}
        for point in sorted(self.points):
            found.setdefault(point.degrees, point)
        return list(found.values())

    def lightest(self, exponents: Sequence[Element]) -> list[NewtonPoint]:
        """Return the points of least weight."""
        return _lightest(self.lowest, exponents)

    def dominant(self, exponents: Sequence[Element]) -> list[NewtonPoint]:
        """Return the lightest of the points that have an unknown in them."""
        return _lightest([point for point in self.lowest if any(point.degrees)], exponents)

    def value(
        self, points: Iterable[NewtonPoint], jets: Mapping[Jet, Polynomial], ring: Ring
    ) -> Polynomial:
        """Return the sum of the monomials at some points, at polynomials for the `W_{u,k}`."""
        terms = {m: convert(c, ring) for point in points for m, c in self.points[point].items()}
        return evaluate(terms, [jets[jet] for jet in self.jets], ring.zero())


def _lightest(points: Sequence[NewtonPoint], exponents: Sequence[Element]) -> list[NewtonPoint]:
    least = min(point.weight(exponents) for point in points)
    return [point for point in points if point.weight(exponents) == least]


class _Value(NamedTuple):
    """What is put in for a variable: `T^{power}` times a fraction whose ``bottom`` is a unit."""

    power: int
    top: Polynomial
    bottom: Polynomial


def _derivative(case: Case, jet: Jet, terms: Truncation, n: int, ring: Ring) -> _Value:
    """Return a derivative of the known terms, plus that of the rest."""
    (u, k), sign = jet, case.sign
    factors = {e: falling(sign * e, k) for e in terms.get(u, {})}
    known = {int(n * e): terms[u][e] * factor for e, factor in factors.items() if factor}
    low = min([0, *known])
    fraction = case.field.fraction({(e - low,): c for e, c in known.items()}, [_T])
    top, bottom = (convert(g, ring) for g in fraction)
    rest = ring(_T) ** -low * ring(jet_name(u, k))
    return _Value(low - sign * n * k, top + bottom * rest, bottom)


def _variable(case: Case, n: int, ring: Ring) -> _Value:
    """Return `x`, which is `a + T^n` or `T^{-n}`."""
    if case.at is None:
        return _Value(-n, ring.one(), ring.one())
    top, bottom = (convert(g, ring) for g in case.at)
    return _Value(0, top + bottom * ring(_T) ** n, bottom)


def _after_terms(
    f: Polynomial, case: Case, jets: Sequence[Jet], terms: Truncation, n: int
) -> tuple[Polynomial, int]:
    """Return ``f`` as a polynomial in the `W_{u,k}` and `T = t^{1/n}`, times a power of `T`."""
    names = [jet_name(*jet) for jet in jets]
    ring = case.ring(*names, _T)
    values = [*(_derivative(case, jet, terms, n, ring) for jet in jets), _variable(case, n, ring)]
    flat = convert(f, case.ring(*names, case.problem.signature.variable))
    rows = by_monomials(flat, case.domain.space.ring)
    powers = {e: sum(d * value.power for d, value in zip(e, values)) for e in rows}
    least, degrees = min(powers.values()), [max(column) for column in zip(*rows)]
    t, cleared = ring(_T), {}
    for e, c in rows.items():
        bottoms = (value.bottom ** (most - d) for value, most, d in zip(values, degrees, e))
        cleared[e] = prod(bottoms, start=convert(c, ring) * t ** (powers[e] - least))
    return evaluate(cleared, [value.top for value in values], ring.zero()), least
