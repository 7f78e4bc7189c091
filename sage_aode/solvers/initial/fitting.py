r"""
The polynomial of least degree that a truncated series annihilates.

That is a kernel of the matrix of the series `x^i y^j`. Full rank modulo a prime proves that there
is none, for the truncation and so for the whole series. A kernel is only a guess about the latter.
"""

from __future__ import annotations

from collections.abc import Sequence

from sage_aode.algebra.fields import Field
from sage_aode.algebra.linear import kernel
from sage_aode.algebra.modular.interpolation import Lifter
from sage_aode.algebra.modular.lifting import lifted_answer
from sage_aode.algebra.modular.reductions import Reduction
from sage_aode.algebra.polynomials import Ring, Terms, evaluate
from sage_aode.algebra.series.truncated import product

Monomials = Sequence[tuple[int, int]]  # the exponents of x and y


def monomials(degree: int, *, rational: bool) -> Monomials:
    """Return the monomials up to a total degree, or those of a rational function."""
    if rational:
        return [(i, j) for i in range(degree + 1) for j in (0, 1)]
    return [(d - j, j) for d in range(degree + 1) for j in range(d + 1)]


class _Fit:
    """The search, as a problem for the modular driver."""

    variables: Sequence[str] = ("X__", "Y__")

    def __init__(
        self, field: Field, series: Terms, precision: int, step: int, columns: Monomials
    ) -> None:
        self.field, self.precision, self.step, self.columns = field, precision, step, columns
        self.data = {**series, None: field.parent.one()}  # the driver wants it not to be empty

    def _series(self, line: Ring, data: Terms) -> Ring:
        return line({int(e): c for e, c in data.items() if e is not None})

    def _first(self, line: Ring, data: Terms, columns: Monomials) -> Terms | None:
        y, powers = self._series(line, data), [line.one()]
        while len(powers) <= max(j for _, j in columns):
            powers.append(product(powers[-1], y, self.precision))
        shifted = ((powers[j] << i * self.step).padded_list(self.precision) for i, j in columns)
        found = kernel(line.base_ring(), list(zip(*shifted)), len(columns))
        if not found:
            return None
        terms = {e: c for e, c in zip(columns, found[0]) if c}
        return {e: c / terms[max(terms)] for e, c in terms.items()}

    def solve(
        self, reduction: Reduction, image: Terms, attempt: int, like: Terms | None
    ) -> Terms | None:
        columns = [e for e in self.columns if like is None or e in like]
        return self._first(reduction.line, image, columns)

    def is_small(self, found: Terms) -> bool:
        return len(found) <= 4 * len(self.field.names) or not Lifter.serves(self.field)

    def solve_exactly(self, found: Terms, attempt: int) -> Terms:
        return self._first(self.field.line, self.data, list(found)) or {}

    def is_answer(self, candidate: Terms) -> bool:
        line = self.field.line
        values = [line.gen() ** self.step, self._series(line, self.data)]
        value = evaluate(candidate, values, line.zero(), lambda a, b: product(a, b, self.precision))
        return not value.truncate(self.precision)


def annihilator(
    field: Field, series: Terms, precision: int, step: int, columns: Monomials
) -> Terms | None:
    r"""
    Return the first combination of monomials that vanishes at `x = t^{step}` and a series in `t`.

    EXAMPLES::

        sage: from sage_aode.algebra.fields import Field
        sage: from sage_aode.solvers.initial.fitting import annihilator, monomials
        sage: geometric = {k: QQ(1) for k in range(20)}
        sage: sorted(annihilator(Field(QQ), geometric, 20, 1, monomials(2, rational=False)).items())
        [((0, 0), 1), ((0, 1), -1), ((1, 1), 1)]
    """
    return lifted_answer(_Fit(field, series, precision, step, columns))
