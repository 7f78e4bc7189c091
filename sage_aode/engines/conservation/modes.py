r"""
Laws `\sum_i g_i(x) f_i`, with the `f_i` in an ansatz and any functions `g_i`.

If the system is autonomous and the `g_i` are linearly independent, the derivation `D` maps the span
of the `f_i` to itself. So all such laws come from the largest invariant subspace of the ansatz. An
element `f` of it has a minimal polynomial `m`, with `m(D) f = 0`. For each solution `z` of the
adjoint equation `m(-D) z = 0`, Lagrange's bilinear concomitant

.. MATH:: \sum_k m_k \sum_{i + j = k - 1} (-1)^i z^{(i)} D^j f

is a law. If `D f = k f`, that is `e^{-k x} f`.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from sage.matrix.constructor import matrix

from sage_aode.control import checkpoint
from sage_aode.engines.conservation.ansatz import SPARE_POINTS, Ansatz
from sage_aode.engines.conservation.flows import Flow, combination, relations
from sage_aode.formulas.calculus import derivative
from sage_aode.formulas.elements import Function
from sage_aode.formulas.radicals import is_negative


def _invariant_rows(ansatz: Ansatz, block: Sequence[int]) -> tuple[Any, Any]:
    """Return a basis of the largest invariant subspace with the constants, and `D` on it.

    The rows of the basis have the coefficients of the block backwards, and then that of 1.
    """
    residues, count = ansatz.points.residues, 2 * (len(block) + 1) + SPARE_POINTS
    values, rates = zip(*(ansatz.columns(j, count) for j in reversed(block)))
    values, rates = (
        matrix(residues, [*values, [1] * count]),
        matrix(residues, [*rates, [0] * count]),
    )
    basis = matrix.identity(residues, len(block) + 1)
    while True:
        checkpoint()
        # The relations between the derivatives and the functions show which derivatives stay.
        pairs = (basis * rates).stack(basis * values).transpose().right_kernel_matrix()
        staying = pairs[:, : basis.nrows()].echelon_form()
        if staying.rank() == basis.nrows():
            return basis, (basis * values).solve_left(basis * rates)
        basis = (staying[: staying.rank()] * basis).echelon_form()


def invariant_supports(ansatz: Ansatz, block: Sequence[int]) -> dict[int, list[int]]:
    """Return the last positions of a basis of the largest invariant subspace, modulo the prime.

    Each comes with the positions that occur in its element or in a derivative of that.
    """
    basis, action = _invariant_rows(ansatz, block)
    supports = [[block[-1 - k] for k in row.nonzero_positions() if k < len(block)] for row in basis]
    found = {}
    for first, support in enumerate(supports):
        reached = [first]
        for i in reached:
            reached += [k for k in action[i].nonzero_positions() if k not in reached]
        if support:
            found[max(support)] = sorted({j for i in reached for j in supports[i]})
    return found


def invariant_basis(flow: Flow, functions: Sequence[Function]) -> list[Function]:
    """Return a basis of the largest invariant subspace in the span of 1 and some functions."""
    basis = [flow.tower(1), *functions]
    while True:
        size, pairs = len(basis), relations([*basis, *map(flow.along, basis)])
        staying = [combination(pair[size:], basis) for pair in pairs if any(pair[size:])]
        if len(staying) == size:
            return basis
        basis = staying


def _adjoint_solutions(x: Function, row: Sequence[Function]) -> list[Function]:
    """Return the real forms of `e^{-k x}` for the roots of a polynomial of degree one or two."""
    tower = x.tower
    if len(row) == 2:
        return [tower.exp(row[0] / row[1] * x)]
    c, b, a = row
    mean, square = b / (2 * a), (b * b - 4 * a * c) / (4 * a * a)
    if all(is_negative(tower(number)) for number in square.top.coefficients()):
        return [tower.exp(mean * x) * wave for wave in tower.circle(tower.sqrt(-square) * x)]
    return [tower.exp((mean + sign * tower.sqrt(square)) * x) for sign in (1, -1)]


class Mode:
    r"""
    An element of an invariant subspace, with the ``factors`` of its minimal polynomial.

    EXAMPLES::

        sage: from sage_aode.engines.conservation.flows import Flow
        sage: from sage_aode.engines.conservation.modes import Mode
        sage: from sage_aode.formulas.elementary import Elementary
        sage: T = Elementary(QQ); x, y = map(T.variable, "xy")
        sage: next(Mode(Flow(x, {y: 2*y}), y).laws()) == y/T.exp(2*x)
        True
    """

    def __init__(self, flow: Flow, f: Function) -> None:
        self.flow, self._derivatives = flow, [f]
        while not (found := relations(self._derivatives)):
            self._derivatives.append(flow.along(self._derivatives[-1]))
        self._row, self._k = found[0], flow.tower.spare("k", [], moving=False)
        self._polynomial = flow.tower.total(c * self._k**i for i, c in enumerate(self._row))
        self.factors = [(g, e) for g, e in self._polynomial.factors if g.degree(self._k)]

    def is_solved(self) -> bool:
        """Tell whether the :meth:`laws` are all, since no factor has a degree above two."""
        return all(g.degree(self._k) <= 2 for g, _ in self.factors)

    def eigenfunctions(self) -> Iterator[Function]:
        """Yield one for each factor of degree one, and the norm of one for that of degree two."""
        for g, _ in self.factors:
            f = combination((self._polynomial / g).coefficients(self._k), self._derivatives)
            if g.degree(self._k) == 1:
                yield f
            elif g.degree(self._k) == 2:
                rate = self.flow.along(f)
                yield combination(g.coefficients(self._k), [f * f, f * rate, rate * rate])

    def _concomitant(self, z: Function) -> Function:
        flow, found, weight = self.flow, self.flow.tower.zero(), self.flow.tower.zero()
        for j in reversed(range(len(self._row) - 1)):
            weight = self._row[j + 1] * z - derivative(weight, flow.x)
            found += weight * self._derivatives[j]
        return found

    def laws(self) -> Iterator[Function]:
        """Yield those that belong to the factors of degree one and two."""
        x = self.flow.x
        for f in self.eigenfunctions():
            yield f * x.tower.exp(-self.flow.cofactor(f) * x)
        for g, multiplicity in self.factors:
            if g.degree(self._k) <= 2:
                for z in _adjoint_solutions(x, g.coefficients(self._k)):
                    yield from (self._concomitant(x**i * z) for i in range(multiplicity))
