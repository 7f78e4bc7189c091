r"""
The algebraic solutions of one absolutely irreducible equation `F(y, y') = 0`.

Write `p` for `y'`. On the curve `F = 0` we have `dx = dy/p`, and there is a non-constant algebraic
solution exactly if this differential is exact. Its minimal polynomial `Q(x, y)` then has `\deg_x Q
= \deg_p F` and `\deg_y Q \le \deg_y F + \deg_p F`, and all others are `Q(x + c, y)` (J. M. Aroca,
J. Cano, R. Feng and X.-S. Gao, *Algebraic general solutions of algebraic ordinary differential
equations*).

That degree in `y` is the number of poles of `x` on the curve, which mostly gives a far lower bound.
Over a finite `y` they need a multiple root of `F(y, 0)`, and are fewer than its multiplicity. At
infinity the Newton polygon counts them: the total degree of `F`, less that of `F(y, 0)`.

At a regular point with `p \ne 0` we expand `p(y)`, integrate `1/p` to get `x(y)`, and look for `Q`
by Hermite-Pade approximation, first modulo a prime.

- *No* is proved there. The point lifts to characteristic zero, and the prime exceeds the
  precision, so a relation within the bounds would reduce to one modulo the prime.
- *Yes* is proved by an exact check of the candidate. The shift of `x` is fixed so that
  its trace has no constant term at `y = \infty`. That makes `Q` independent of the point, so it
  lies over the field of `F`, and it is lifted from several primes and parameter values.
"""

from __future__ import annotations

import logging
from collections.abc import Sequence
from itertools import islice
from math import prod

from sage.rings.rational_field import QQ

from sage_aode.algebra.factoring.bivariate import (
    degrees,
    fibre,
    regular_fibres,
    rows_of,
)
from sage_aode.algebra.fields import Field
from sage_aode.algebra.modular import reductions
from sage_aode.algebra.modular.interpolation import Lifter
from sage_aode.algebra.modular.lifting import lifted_answer
from sage_aode.algebra.polynomials import (
    Element,
    Ring,
    Terms,
    Univariate,
)
from sage_aode.algebra.series import truncated
from sage_aode.algebra.series.guessing import algebraic_relation, rectangle
from sage_aode.control import report
from sage_aode.solvers.algebraic.certificates import is_solution
from sage_aode.solvers.algebraic.shifts import canonical, shifted, short_shift

logger = logging.getLogger(__name__)

_MARGIN = 8  # equations beyond the number of unknown coefficients
_SHIFTED = 20  # terms from which the length of the numbers matters


def _relation(
    rows: list[Univariate], y0: Element, p0: Element, bound: int, margin: int
) -> Terms | None:
    """Return a candidate `Q`, or ``None`` if there is none with `\\deg_y Q` within the bound."""
    t, precision = rows[0].parent().gen(), len(rows) * (bound + 1) + margin
    p = truncated.simple_root([row(t + y0) for row in rows], p0, precision)
    x = truncated.inverse(p, precision).integral()
    found = algebraic_relation(x, t + y0, precision, rectangle(len(rows) - 1, bound))
    if found is None:
        return None
    has_full_degree = degrees(found)[0] == len(rows) - 1
    return canonical(rows_of(found, t.parent())) if has_full_degree else {}


def _modular_relation(
    reduction: reductions.Reduction, image: Terms, first: int, bound: int, margin: int
) -> Terms | None:
    """Do as :func:`_relation` at some regular point, doubling the degree from ``first``."""
    rows = rows_of(image, reduction.line)
    for _ in range(100):
        y0 = reduction.random_residue()
        if roots := [p for p in reductions.simple_roots(fibre(rows, y0)) if p]:
            break
    else:
        return {}
    degree = first if 2 * first <= bound else bound
    while True:
        report(logger, "algebraic solution: trying degree %d of at most %d", degree, bound)
        found = _relation(rows, y0, roots[0], degree, margin)
        if found is not None or degree == bound:
            return found
        degree = 2 * degree if 4 * degree <= bound else bound


def _exact_relation(field: Field, curve: Terms, degree: int, margin: int) -> Terms:
    """Return a candidate computed in characteristic zero; it is empty if there is none."""
    fibres = islice(
        ((y0, field.factors(f)[0][0]) for y0, f in regular_fibres(field, curve) if f[0]), 4
    )
    y0, residue = min(fibres, key=lambda pair: pair[1].degree())
    extension = field.adjoin(residue)
    rows = rows_of(extension.terms(curve), extension.field.line)
    found = _relation(rows, extension.embed(y0), extension.root, degree, margin) or {}
    lowered = {e: extension.express(c, extension.root, 1) for e, c in found.items()}
    return {e: f[0] for e, f in lowered.items() if f} if all(lowered.values()) else {}


def degree_bound(image: Terms, line: Ring) -> int:
    """Bound `\\deg_y Q`, the number of poles of `x`, from `F` modulo a prime."""
    rows = rows_of(image, line)
    infinite = max(i + j for i, j in image) - rows[0].degree()
    return int(rows[0].gcd(rows[0].derivative()).degree() + infinite)


class _Relation:
    """The search for `Q`, as a problem for the modular driver."""

    variables: Sequence[str] = ("X__", "Y__")

    def __init__(self, field: Field, curve: Terms, rational: bool) -> None:
        n, m = degrees(curve)
        self.field, self.data, self.bound = field, curve, 1 if rational else n + m
        self.degree = max(1, m // (2 * n))  # a guess, and then what the last prime gave
        self.shift = QQ.zero()

    def solve(
        self, reduction: reductions.Reduction, image: Terms, attempt: int, like: Terms | None
    ) -> Terms | None:
        if not attempt and not like:
            self.bound = min(self.bound, degree_bound(image, reduction.line))
        if not (bound := self.degree if like else self.bound):
            return None
        found = _modular_relation(reduction, image, self.degree, bound, _MARGIN + attempt)
        if found and not like:
            self.degree = max(1, degrees(found)[1])
        if found and not attempt and self.field.parent is QQ and len(found) >= _SHIFTED:
            self.shift = short_shift(found, reduction.line)
        if found and self.shift:
            return shifted(found, reduction.line, reduction(self.shift))
        return found

    def is_small(self, found: Terms) -> bool:
        names = len(self.field.names)  # beside such a generator, interpolation is dense in them
        return prod(degrees(found)) <= names or (names > 2 and not Lifter.serves(self.field))

    def solve_exactly(self, found: Terms, attempt: int) -> Terms:
        return _exact_relation(self.field, self.data, self.degree, 2 << attempt)

    def is_answer(self, candidate: Terms) -> bool:
        return is_solution(self.field, self.data, candidate)


def minimal_polynomial(field: Field, curve: Terms, rational: bool = False) -> Terms | None:
    r"""
    Return `Q`, keyed by the degrees in `x` and `y`, or ``None`` if no solution is algebraic.

    INPUT:

    - ``curve`` -- an absolutely irreducible `F` other than `p`, keyed by the degrees in `p`, `y`
    - ``rational`` -- whether to look for `\deg_y Q = 1` only

    EXAMPLES::

        sage: from sage_aode.algebra.fields import Field
        sage: from sage_aode.solvers.algebraic.first_order import minimal_polynomial
        sage: sorted(minimal_polynomial(Field(QQ), {(3, 0): QQ(8), (0, 1): QQ(-27)}).items())
        [((0, 2), -1), ((3, 0), 1)]
        sage: minimal_polynomial(Field(QQ), {(1, 0): QQ(1), (0, 1): QQ(-1)}) is None
        True
    """
    found = lifted_answer(problem := _Relation(field, curve, rational))
    return canonical(rows_of(found, field.line)) if found and problem.shift else found
