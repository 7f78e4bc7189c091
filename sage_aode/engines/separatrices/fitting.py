r"""
The curve on which one solution lies, if it has one of a given shape.

Full rank of the monomials modulo a prime proves that there is none. A relation is lifted. It is
the answer if it is an invariant curve with a branch that begins like the solution, or else if it is
a relation in characteristic zero too; in that case it may still fail to be invariant.
"""

from __future__ import annotations

from collections.abc import Sequence

from sage_aode.algebra.factoring.bivariate import degrees, fibre, monic, rows_of
from sage_aode.algebra.modular.lifting import lifted_answer
from sage_aode.algebra.modular.reductions import Reduction
from sage_aode.algebra.polynomials import Ring, Terms, evaluate
from sage_aode.algebra.series.guessing import Expansions, algebraic_relation, guess, rectangle
from sage_aode.curves.places import Series, taylor_shift
from sage_aode.engines.separatrices.ansatz import Shape, coordinates, data_of
from sage_aode.engines.separatrices.starts import Start
from sage_aode.engines.surfaces import COORDINATES, PLANE, Surface

_FIBRES = 4  # of a curve, among which a square-free one is sought


def _rational_relation(y: Series, x: Series, degree: int) -> Terms | None:
    """Return the earliest relation of degree one in `y`, from power series in the local variable.

    For those an order basis does the work, without a matrix of all monomials.
    """
    line, pole = y.base_ring()["T__"], -min(y.valuation(), 0)
    regular = line([y[n - pole] for n in range(y.prec())])
    series: Terms = {(0,): line.one().shift(pole), (1,): regular}
    at_infinity = x.valuation() < 0
    variable = line.gen() if at_infinity else line([x[0], 1])
    found = guess(rectangle(1, degree), Expansions(series, variable, y.prec()))
    if found and at_infinity:  # the variable is 1/x
        top = degrees(found)[1]
        return {(j, top - i): c for (j, i), c in found.items()}
    return found


class _Curve:
    """The search, as a problem for the modular driver."""

    variables: Sequence[str] = PLANE

    def __init__(self, surface: Surface, start: Start, shape: Shape) -> None:
        self.surface, self.start, self.shape = surface, start, shape
        self.field, self.data = start.field, data_of(start)

    def _first(self, numbers: Ring, data: Terms, like: Terms | None, attempt: int) -> Terms | None:
        """Return the earliest relation; if it is to be like another, fewer terms will do."""
        monomials = [e for e in self.shape.monomials() if like is None or e in like]
        precision = self.shape.precision
        if like is not None:
            precision = min(precision, self.shape.of(like).precision << attempt)
        y, x = coordinates(self.start, numbers, data, precision)
        if self.shape.rational and like is None:
            found = _rational_relation(y, x, self.shape.degree)
        else:
            found = algebraic_relation(y, x, precision, monomials)
        return found and monic(found)

    def solve(
        self, reduction: Reduction, image: Terms, attempt: int, like: Terms | None
    ) -> Terms | None:
        try:
            return self._first(reduction.residues, image, like, attempt)
        except ZeroDivisionError:  # a resonance that only this prime has
            return {}

    def is_small(self, found: Terms) -> bool:
        return len(found) <= 2 * len(self.field.names)

    def solve_exactly(self, found: Terms, attempt: int) -> Terms:
        return self._first(self.field.parent, self.data, found, attempt) or {}

    def _has_the_branch(self, curve: Terms) -> bool:
        """Tell whether a curve is square-free and invariant, and has a root within the start."""
        field, start, n = self.field, self.start, degrees(curve)[0]
        rows = rows_of(curve, field.line)
        fibres = (fibre(rows, field.parent(k)) for k in range(_FIBRES))
        if not any(f.degree() == n and f.gcd(f.derivative()) == 1 for f in fibres):
            return False
        y, x = coordinates(start, field.parent, self.data, start.shift + 1)
        moved = taylor_shift([x.parent()(row(x)) for row in rows], y.truncate(start.shift + 1))
        orders = [f.valuation() + j * start.shift for j, f in enumerate(moved)]
        surface = Surface(field, start.extension.flat(self.surface.f, COORDINATES))
        return orders[0] > min(orders) and surface.is_invariant(field.flat(curve, PLANE))

    def is_answer(self, candidate: Terms) -> bool:
        if not self.start.is_solved() and self._has_the_branch(candidate):
            return True
        y, x = coordinates(
            self.start, self.field.parent, self.data, precision := self.shape.precision
        )
        orders = [min(f.valuation(), precision) for f in (y, x)]
        first = min(j * orders[0] + i * orders[1] for j, i in self.shape.monomials())
        value = evaluate(candidate, [y, x], y.parent().zero())
        return bool(value.valuation() >= first + precision)


def fitted_curve(surface: Surface, start: Start, shape: Shape) -> Terms | None:
    """Return the only curve of the shape on which a linear start can lie, over its field."""
    return lifted_answer(_Curve(surface, start, shape))
