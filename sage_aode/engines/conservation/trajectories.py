r"""
Rational laws with any denominator, from the series of a trajectory modulo a prime.

If `P/Q` is a law, then `P - c\,Q` vanishes along each trajectory, for some constant `c`. Modulo the
relations that known laws give in this way, a polynomial has no multiple of their leading monomials.
So if the other monomials up to a degree are independent along one trajectory, every rational law of
that degree is constant where the known ones are, and is a function of them.

Otherwise there is a first relation. If those of three trajectories span a pencil, that is a law.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement, islice
from math import comb

from sage_aode.algebra.fields import Field
from sage_aode.algebra.linear import echelon, kernel
from sage_aode.algebra.modular.lifting import lifted_answer
from sage_aode.algebra.modular.reductions import LARGE, Reduction, reductions
from sage_aode.algebra.polynomials import Element, Polynomial, Terms, Univariate, convert
from sage_aode.algebra.series.truncated import inverse, product
from sage_aode.control import checkpoint
from sage_aode.engines.conservation.ansatz import SPARE_POINTS
from sage_aode.engines.conservation.flows import Flow
from sage_aode.formulas.elements import Function

Monomial = tuple[int, ...]
_SCANNED = 20  # monomials that are looked at, for each that may be an unknown


def is_rational(f: Function) -> bool:
    """Tell whether an element has only symbols."""
    return all(g.kind == "symbol" for g in f.generators)


def _order(e: Monomial) -> tuple[int, Monomial]:
    return sum(e), e


class _Powers:
    """The monomials in some series, below a precision."""

    def __init__(self, series: Sequence[Univariate], precision: int) -> None:
        self._series, self._precision = series, precision
        self._known = {(0,) * len(series): series[0].parent().one()}

    def __call__(self, e: Monomial) -> Univariate:
        if e not in self._known:
            i = e.index(max(e))
            lower = self((*e[:i], e[i] - 1, *e[i + 1 :]))
            self._known[e] = product(lower, self._series[i], self._precision)
        return self._known[e]


class Pencil:
    r"""
    The modular problem of the first rational law beyond some ``known`` ones, for a rational field.

    It has at most ``size`` unknowns. They reach a ``degree``, which may be less than was asked.

    EXAMPLES::

        sage: from sage_aode.engines.conservation.flows import Flow
        sage: from sage_aode.engines.conservation.trajectories import Pencil
        sage: from sage_aode.formulas.elementary import Elementary
        sage: T = Elementary(QQ); x, u, v = map(T.variable, "xuv")
        sage: law, degree = Pencil(Flow(x, {u: u, v: 2*v}), [], 4, 100).law()
        sage: law == v/u^2, degree
        (True, 1)
    """

    def __init__(self, flow: Flow, known: Sequence[Function], degree: int, size: int) -> None:
        self.flow, rates = flow, dict(flow.field)
        if not flow.is_autonomous():
            rates[flow.x] = flow.tower(1)
        self.coordinates = list(rates)
        self._names = [str(u.top) for u in rates]
        # The first exponent of a term tells the numerator from the denominator.
        self.variables: Sequence[str] = ["P__", *self._names]
        functions = [*rates.values(), *known]
        constants = sorted({g for f in functions for g in f.generators if not g.variables})
        self.field = Field(flow.tower.numbers, [str(g.variable) for g in constants])
        self.data = {
            (i, side, e): c
            for i, f in enumerate(rates.values())
            for side, polynomial in enumerate((f.top, f.bottom))
            for e, c in self._terms(polynomial).items()
        }
        leaders = [max([*self._terms(f.top), *self._terms(f.bottom)], key=_order) for f in known]
        self._support, self.degree = [(0,) * len(rates)], 0
        while self.degree < degree and comb(len(rates) + self.degree, len(rates)) < _SCANNED * size:
            layer = sorted(self._monomials(self.degree + 1, leaders))
            if len(self._support) + len(layer) > size:
                break
            self._support += layer
            self.degree += 1

    def _terms(self, f: Polynomial) -> Terms:
        return self.field.terms(f, self._names)

    def _monomials(self, degree: int, leaders: Sequence[Monomial]) -> Iterator[Monomial]:
        """Yield those of one degree that no leader divides."""
        positions = range(len(self.coordinates))
        for choice in combinations_with_replacement(positions, degree):
            e = tuple(map(choice.count, positions))
            if not any(all(a <= b for a, b in zip(leader, e)) for leader in leaders):
                yield e

    def _trajectory(self, reduction: Reduction, image: Terms, precision: int) -> _Powers:
        """Run Picard's iteration from a random point."""
        start = [reduction.line(reduction.random_residue()) for _ in self.coordinates]
        series = start
        for n in range(1, precision):
            checkpoint()
            powers, sides = _Powers(series, n), [[reduction.line.zero()] * 2 for _ in start]
            for (i, side, e), c in image.items():
                sides[i][side] += powers(e) * c
            rates = (product(top, inverse(bottom, n), n) for top, bottom in sides)
            series = [u + rate.integral() for u, rate in zip(start, rates)]
        return _Powers(series, precision)

    def _relation(self, reduction: Reduction, image: Terms) -> list[Element]:
        """Return the first relation along a new trajectory, or nothing."""
        precision = len(self._support) + SPARE_POINTS
        powers = self._trajectory(reduction, image, precision)
        columns = [powers(e).padded_list(precision) for e in self._support]
        return next(iter(kernel(reduction.residues, [*zip(*columns)], len(columns))), [])

    def solve(
        self, reduction: Reduction, image: Terms, attempt: int, like: Terms | None
    ) -> Terms | None:
        """Return the echelon basis of the pencil modulo a prime, if there is one."""
        relations = [self._relation(reduction, image) for _ in range(3)]
        basis = echelon(reduction.residues, relations, len(self._support)) if all(relations) else {}
        if len(basis) != 2 or attempt > len(self._support):
            return None
        rows = enumerate(basis.values())
        return {(side, *self._support[j]): c for side, row in rows for j, c in row.items()}

    def is_small(self, found: Terms) -> bool:
        """Tell whether the law is found faster exactly, which it never is."""
        return False

    def solve_exactly(self, found: Terms, attempt: int) -> Terms:
        """Return no candidate."""
        return {}

    def _quotient(self, terms: Terms) -> Function:
        tower = self.flow.tower
        sides = ({e[1:]: c for e, c in terms.items() if e[0] == side} for side in (0, 1))
        flat = (self.field.flat(side, self._names) for side in sides)
        top, bottom = (tower.of(convert(f, tower.ring)) for f in flat)
        return top / bottom if top.variables else bottom

    def is_answer(self, candidate: Terms) -> bool:
        """Check a law exactly."""
        return {e[0] for e in candidate} == {0, 1} and self.flow.conserves(
            self._quotient(candidate)
        )

    def law(self) -> tuple[Function | None, int]:
        """Return a law if one is found, and the degree up to which there is proved to be none."""
        ((reduction, image),) = islice(reductions(self.field, self.data, LARGE), 1)
        if not (relation := self._relation(reduction, image)):
            return None, self.degree
        self._support = self._support[: max(j for j, c in enumerate(relation) if c) + 1]
        found = lifted_answer(self)
        return self._quotient(found) if found else None, sum(self._support[-1]) - 1
