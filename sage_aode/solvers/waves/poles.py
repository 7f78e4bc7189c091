r"""
The Laurent series at the poles of an autonomous equation, and how its solutions can grow.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from sage_aode.algebra.polynomials import Element, Polynomial, by_monomials, coefficients, convert
from sage_aode.differential.jets import jet_name, jets_in
from sage_aode.solvers.local.cases import Case, on_pieces
from sage_aode.solvers.local.tails import Tail
from sage_aode.solvers.local.terms import ROOT, with_roots
from sage_aode.solvers.puiseux.polygon import Node, Polygon

_BEYOND = 24  # terms, within which a later resonance is still examined


@dataclass(frozen=True)
class Orders:
    """For each possible order of a pole, a bound on its leading coefficients.

    If the orders are not ``bounded``, any other may occur too.
    """

    counts: dict[int, int]
    bounded: bool


def pole_orders(equation: Polynomial, unknown: str, case: Case) -> Orders:
    """Return those at the point of a case, which may be infinity; this may split the case."""
    node, counts, bounded = Node(case), {}, True
    while (polygon := Polygon(equation, unknown, node)).height:
        bounded = polygon.is_fixed() and bounded
        exponent = min([*polygon.roots(), *filter(None, [polygon.side])], default=QQ(0))
        if exponent >= 0:
            break
        f = polygon.polynomial(exponent)
        powers = [k for k, c in enumerate(coefficients(f, f.parent()(ROOT))) if c] or [0, 1]
        if exponent in ZZ and len(powers) > 1:
            counts[-int(exponent)] = powers[-1] - powers[0]
        node = Node(case, exponent)
    else:
        polygon.ensure_pivot()
    return Orders(counts, bounded)


def may_grow_exponentially(equation: Polynomial, case: Case) -> bool:
    """Tell whether the terms of top degree can cancel at some `e^{kx}`; this may split the case."""
    jets = jets_in(equation)
    ring = case.ring(*(jet_name(*jet) for jet in jets))
    rows = by_monomials(convert(equation, ring), case.domain.space.ring)
    for degree in sorted({*map(sum, rows)}, reverse=True):
        top = {e: c for e, c in rows.items() if sum(e) == degree}
        if not case.all_vanish(top.values()):
            form: dict[int, Polynomial] = {}
            for e, c in top.items():
                weight = sum(d * k for d, (_, k) in zip(e, jets))
                form[weight] = form.get(weight, 0) + c
            return sum(not case.vanishes(c) for c in form.values()) != 1
    return True


@dataclass(frozen=True)
class Pole:
    """A case with the terms at a pole; they are ``rigid`` if they leave no coefficient free."""

    case: Case
    rigid: bool


class Expansion:
    """The series with integer exponents below a limit, at a pole of some order."""

    def __init__(self, equation: Polynomial, unknown: str, limit: int, doubts: list[str]) -> None:
        self.equation, self.unknown, self.limit, self.doubts = equation, unknown, limit, doubts

    def poles(self, case: Case, order: int) -> Iterator[Pole]:
        """Yield them all, on the pieces of a case that has no terms of the unknown."""
        y, exponent = self.unknown, QQ(-order)
        for found in on_pieces(case, partial(self._step, exponent), self.doubts):
            for piece in found:
                for start in piece.where_not([piece.numerator(piece.terms[y][exponent])]):
                    for pole in self._after(start, exponent):
                        free = set(pole.case.constants) - set(case.constants)
                        yield replace(pole, rigid=pole.rigid and not free)

    def _step(self, exponent: Element, case: Case) -> list[Case]:
        polygon = Polygon(self.equation, self.unknown, Node(case))
        return with_roots(case, self.unknown, exponent, polygon.polynomial(exponent))

    def _after(self, case: Case, bound: Element) -> Iterator[Pole]:
        def work(piece: Case) -> list[Pole]:
            polygon = Polygon(self.equation, self.unknown, Node(piece, bound))
            if not polygon.height:
                polygon.ensure_pivot()
                return []
            if polygon.height == 1:
                fixed, roots = polygon.is_fixed(), {r for r in polygon.roots() if r in ZZ}
                near = {r for r in roots if r < self.limit + _BEYOND}
                places = near if fixed else range(bound + 1, self.limit)
                tail = Tail(piece, [self.equation], {self.unknown: bound})
                offsets = sorted(QQ(r - bound) for r in places)
                return [Pole(c, fixed and near == roots) for c in self._crossed(tail, offsets)]
            if bound + 1 >= self.limit:
                return [Pole(piece, rigid=False)]
            return [p for c in self._step(bound + 1, piece) for p in self._after(c, bound + 1)]

        return (pole for found in on_pieces(case, work, self.doubts) for pole in found)

    def _crossed(self, tail: Tail, offsets: list[Element]) -> Iterator[Case]:
        if not offsets:
            yield tail.case.with_terms(tail.terms({self.unknown: self.limit}))
            return
        steps = on_pieces(tail.case, lambda case: tail.on(case).cross(offsets[0]), self.doubts)
        for beyond, conditions in steps:
            for piece in beyond.case.where(conditions):
                yield from self._crossed(beyond.on(piece), offsets[1:])
