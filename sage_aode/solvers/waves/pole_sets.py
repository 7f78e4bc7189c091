r"""
All waves of one autonomous equation, on a case of its special parameters.

At first order each component of the curve is decided. Above that, each set of poles up to a degree
is tried. Two poles in one period have different Laurent series. So if the equation has finitely
many of those, and lets no solution grow exponentially, or like a power above some bound, then
finitely many sets hold all waves. This is the argument of A. Eremenko, *Meromorphic traveling wave
solutions of the Kuramoto-Sivashinsky equation*.
"""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Generic as GenericType
from typing import TypeVar

from sage_aode.algebra.factoring.absolute import absolute_factors
from sage_aode.algebra.factoring.bivariate import degrees, factors
from sage_aode.algebra.polynomials import Polynomial, Terms, by_monomials, convert
from sage_aode.control import report
from sage_aode.curves.degenerations import degenerations
from sage_aode.differential.jets import jet_name, jets_in
from sage_aode.engines.waves import Wave, wave_of
from sage_aode.solvers.local.cases import Case, Undetermined, on_pieces
from sage_aode.solvers.local.covers import Generic, cover
from sage_aode.solvers.waves.entire import entire_cases, entire_wave
from sage_aode.solvers.waves.poles import Expansion, Orders, may_grow_exponentially, pole_orders
from sage_aode.solvers.waves.subequations import CURVE, Subequations

logger = logging.getLogger(__name__)

_DEGREE, _FINITE_DEGREE = 4, 8  # up to which a search goes unasked, unless one pole is higher
_FREEDOM = 6  # the free coefficients at all poles together, in such a search

T = TypeVar("T")
# From a wave at a generic point to answers, and the polynomials off whose zeros they hold.
Present = Callable[[Generic, Wave], tuple[list[T], list[Polynomial]]]


@dataclass(frozen=True)
class _Plan:
    """The equation on a piece, with what is known of its poles."""

    case: Case
    equation: Polynomial
    poles: Orders
    growth: Orders
    exponential: bool


def _tuples(orders: Sequence[int], most: int) -> Iterator[tuple[int, ...]]:
    """Yield the decreasing tuples of some orders whose sum is at most a bound."""
    for i, p in enumerate(orders):
        if p <= most:
            yield (p,)
            yield from ((p, *rest) for rest in _tuples(orders[i:], most - p))


def _on(case: Case, equation: Polynomial) -> Polynomial:
    """Return an equation without the terms that vanish on a case; this may split it."""
    names = [jet_name(*jet) for jet in jets_in(equation)]
    f = case.reduced(convert(equation, case.ring(*names)))
    for v in f.parent().gens()[: len(names)]:  # the order must be the same on the whole case
        rows = by_monomials(f - f.coefficient({v: 0}), case.domain.space.ring)
        if not case.all_vanish(rows.values()):
            break
    else:
        case.vanishes(f)
    return case.problem.space.lift(f)


class Search(GenericType[T]):
    """One run. ``searched`` is the least degree at which a search stopped short, if any did."""

    def __init__(
        self,
        unknown: str,
        degree: int | None,
        present: Present[T],
        *,
        ceiling: int | None = None,
        only_complete: bool = False,
    ) -> None:
        self.unknown, self.degree, self.present, self.ceiling = unknown, degree, present, ceiling
        self.only_complete = only_complete  # whether to give up a search that cannot be
        self.searched: int | None = None
        self.doubts: list[str] = []
        self.arbitrary: list[Case] = []  # where the equation vanishes

    def waves(self, case: Case, equation: Polynomial) -> Iterator[tuple[T, list[Polynomial]]]:
        """Yield the answers for the solutions that are not constant, with their inequations."""
        for piece, f in on_pieces(case, lambda piece: (piece, _on(piece, equation)), self.doubts):
            order = max((k for _, k in jets_in(f)), default=0)
            if not f:
                self.arbitrary.append(piece)
            if order == 1:
                yield from cover(piece, partial(self._on_curve, f))
            elif order:
                for plan in on_pieces(piece, partial(self._plan, f), self.doubts):
                    yield from self._higher(plan)

    def _components(
        self, generic: Generic, curve: Terms, *, whole: bool
    ) -> tuple[list[T], list[Polynomial]]:
        """Answer for each component of a curve, or only if the ``whole`` is one."""
        field, items, critical = generic.field, list[T](), list[Polynomial]()
        components = [(e, g) for e, g in absolute_factors(field, curve) if set(g) != {(1, 0)}]
        if whole and [degrees(g)[0] for _, g in components] != [degrees(curve)[0]]:
            return [], []  # it stays reducible, and its components have fewer poles
        waves = [
            (extension, g, wave_of(extension.field, g, likely=whole)) for extension, g in components
        ]
        for extension, _, wave in waves:
            if wave is not None:
                symmetric = wave.field.degree > extension.field.degree
                found = self.present(
                    generic,
                    replace(wave, extension=extension.then(wave.extension), symmetric=symmetric),
                )
                items, critical = items + found[0], critical + found[1]
        if any(map(generic.case.varies, map(field.ring(), field.names))) and not (
            whole and waves[0][2]
        ):
            critical += [
                field.fraction(curve, ["W__", "V__"])[1],
                field.norm(field.split(curve[max(curve)])[0]),
            ]
            critical += degenerations(field, [g for g, _ in factors(field, curve)])
        return items, critical

    def _on_curve(self, f: Polynomial, generic: Generic) -> tuple[list[T], list[Polynomial]]:
        curve = generic.terms(f, [jet_name(self.unknown, 1), jet_name(self.unknown)])
        return self._components(generic, curve, whole=False)

    def _on_subequation(self, generic: Generic) -> tuple[list[T], list[Polynomial]]:
        values = {e: generic.value(c) for e, c in generic.case.terms[CURVE].items()}
        return self._components(generic, {e: c for e, c in values.items() if c}, whole=True)

    def _on_entire(self, generic: Generic) -> tuple[Iterable[T], Iterable[Polynomial]]:
        wave = entire_wave(generic)
        return ([], []) if wave is None else self.present(generic, wave)

    def _plan(self, f: Polynomial, case: Case) -> _Plan:
        far = replace(case, at=None)
        try:
            growth = pole_orders(f, self.unknown, far)
        except Undetermined as split:
            raise Undetermined(case, [replace(p, at=case.at) for p in split.pieces]) from None
        poles = pole_orders(f, self.unknown, case)
        return _Plan(case, f, poles, growth, may_grow_exponentially(f, case))

    def _higher(self, plan: _Plan) -> Iterator[tuple[T, list[Polynomial]]]:
        case, f, y = plan.case, plan.equation, self.unknown
        expansion = Expansion(f, y, 1, self.doubts)
        series = {p: [*expansion.poles(case, p)] for p in plan.poles.counts}
        counts = {p: n for p, n in plan.poles.counts.items() if series[p]}
        tame = plan.growth.bounded and not plan.exponential
        finite = (
            tame and plan.poles.bounded and all(s.rigid for row in series.values() for s in row)
        )
        total = sum(p * n for p, n in counts.items()) + max(plan.growth.counts, default=0)
        wanted = total if tame and plan.poles.bounded else max(total, jets_in(f)[0][1])
        free = {
            p: max(len(s.case.constants) for s in series[p]) - len(case.constants) for p in counts
        }
        affordable = (p * (_FREEDOM // n + 1) - 1 for p, n in free.items() if n > 0)
        unasked = min(wanted, _FINITE_DEGREE if finite else _DEGREE, *affordable)
        degree = self.degree or max([unasked, *counts, 1])
        if self.ceiling:  # growth makes the series much longer
            degree = min(degree, self.ceiling if tame else self.ceiling // 2)
        if not finite or degree < total:
            self.searched = min(degree, self.searched or degree)
            if self.only_complete:
                return
        orders = sorted(counts if plan.poles.bounded else range(1, degree + 1), reverse=True)
        growths = [0, *plan.growth.counts] if tame else range(degree + 1)
        for poles in sorted(_tuples(orders, degree), key=sum):
            if not finite or all(poles.count(p) <= n for p, n in counts.items()):
                for growth in (n for n in growths if sum(poles) + n <= degree):
                    report(logger, "waves: poles of the orders %s", poles)
                    for piece in Subequations(f, y, poles, growth, self.doubts).cases(case):
                        yield from cover(piece, self._on_subequation)
        for high in range(1, degree + 1):
            may_be_polynomial = high in plan.growth.counts or not plan.growth.bounded
            shapes = [(0, False)] if may_be_polynomial else []
            if plan.exponential:
                shapes += [(-k, True) for k in range(min(high, degree - high) + 1)]
            for low, exponential in shapes:
                for piece in entire_cases(f, case, low, high, exponential=exponential):
                    yield from cover(piece, self._on_entire)
