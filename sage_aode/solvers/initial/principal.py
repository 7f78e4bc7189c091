r"""
Keeping the solutions whose radicals are principal at the point.

A radical that starts with `a t^e` is the principal root to the right of the point if `a` is the
principal root of `a^n`, and to the left if that holds for `a (-1)^e`. A solution is kept if on one
side this is so for all radicals; for `e = 0` the side does not matter. A coefficient with a
parameter or a constant in it decides nothing. If only some conjugates of a solution are kept, the
problem is solved again over a number field that tells them apart; if that would be large, a note
names them.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import count
from math import perm
from typing import Any, TypeVar

from sage.rings.complex_arb import ComplexBallField
from sage.rings.rational_field import QQ

from sage_aode.algebra.fields import Field
from sage_aode.algebra.numbers import (
    algebraic_roots,
    conjugates,
    extend_numbers,
    rational_norm,
    to_algebraic,
)
from sage_aode.algebra.polynomials import (
    Element,
    Polynomial,
    evaluate,
    names_in,
    squarefree_part,
)
from sage_aode.algebra.printing import PLAIN, approximation
from sage_aode.differential.statement import Statement
from sage_aode.solutions.truncations import Truncation

T = TypeVar("T")
_ORDERS = (1, 4, 16, 64)  # how far the first term of a radical is looked for
_PRECISION = 128  # bits at first; they are doubled until a comparison is decided
_NEAR = 2.0**-64  # the radius from which a tie is suspected, and the slow exact test is made
_DEGREE = 12  # of the number field; beyond it, conjugates stay together


class _Coefficient:
    """The first coefficient `a` of an `n`-th root, as a function of the field's generator."""

    def __init__(self, field: Field, a: Element, exponent: Element, n: int) -> None:
        self.field, self.a, self.exponent, self.n = field, a, exponent, n

    def _ball(self, c: Element, root: Element, precision: int) -> Element:
        balls, (top, bottom) = ComplexBallField(precision), self.field.split(c)
        terms = {(sum(e),): balls(to_algebraic(b / bottom.lc())) for e, b in top.dict().items()}
        return evaluate(terms, [balls(root)], balls.zero())

    def _norm(self, c: Element) -> Polynomial:
        """Return the square-free polynomial over the numbers whose roots are the conjugates."""
        field = self.field
        f = field.norm(field.flat({(1,): field.parent.one(), (0,): -c}, ["T__"]))
        return squarefree_part(f, f.parent().gen())

    def _among(self, values: Sequence[Element], c: Element, root: Element) -> int:
        """Return which of some distinct numbers an element is; ``QQbar`` would be slow to tell."""
        balls = (self._ball(c, root, _PRECISION << k) for k in count())
        near = ([i for i, v in enumerate(values) if z.overlaps(z.parent()(v))] for z in balls)
        return next(found[0] for found in near if len(found) == 1)

    def _is_real(self, c: Element, root: Element) -> bool:
        values = conjugates(rational_norm(self._norm(c)))
        return bool(values[self._among(values, c, root)].imag().is_zero())

    def values(self, roots: Sequence[Element]) -> tuple[list[Element], int]:
        """Return the coefficient at some values of the generator, and how many values it has."""
        values = algebraic_roots(self._norm(self.a))
        return [values[i] for i in sorted({self._among(values, self.a, r) for r in roots})], len(
            values
        )

    def is_principal(self, root: Element, side: int) -> bool:
        """Tell whether the root is principal to the right of the point, for side 0, or the left."""
        turn = side * self.exponent  # in units of pi
        for precision in (_PRECISION << k for k in count()):
            a = self._ball(self.a, root, precision)
            a *= a.parent()(turn).exppii()
            margin = a.real() / abs(a) - (a.parent().pi().real() / self.n).cos()
            if not margin.contains_zero():
                return bool(margin > 0)
            # Near the cut, a power is real only if the root is exactly on it.
            power = self.n * turn.denominator()
            if margin.rad() < _NEAR and self._is_real(self.a**power, root):
                return bool(a.imag() > 0)
        raise AssertionError("the precision grows without end")


class Principal:
    """The test of solutions; ``needed`` collects the numbers that would split them."""

    def __init__(self, problem: Statement) -> None:
        numbers = problem.signature.numbers
        embedded = numbers is QQ or numbers.coerce_embedding() is not None
        self.radicals = [*problem.radicals()] if embedded else []
        self.needed: list[Element] = []
        self.degree = int(numbers.degree())  # a bound for the field with those
        self.notes: list[str] = []  # what holds instead, if they are not split

    def admits(self, field: Field, expand: Callable[[int], Truncation]) -> bool:
        """Tell whether some conjugate of a solution may have principal radicals."""
        relation, leading = field.relation(), []
        numeric = relation is not None and names_in(relation) == {field.generator}
        for d in self.radicals:
            series = next((s for n in _ORDERS if (s := expand(n).get(d.name, {0: None}))), {})
            if series and (a := series[min(series)]):
                top, bottom = field.split(a)
                if names_in(top * bottom) <= ({field.generator} if numeric else set()):
                    leading.append(_Coefficient(field, a, QQ(min(series)), d.index()))
        if not leading:
            return True
        roots = algebraic_roots(relation) if numeric else [0]
        kept = [
            r
            for r in roots
            if any(all(a.is_principal(r, side) for a in leading) for side in (0, 1))
        ]
        if 0 < len(kept) < len(roots):
            for taken, number in (a.values(kept) for a in leading):
                self.needed += taken if len(taken) < number else []
                self.degree *= perm(number, len(taken)) if len(taken) < number else 1
            values = " and ".join(map(approximation, kept))
            self.notes.append(
                f"where {PLAIN.polynomial(relation)} = 0, the radicals are principal only for "
                f"{field.generator} near {values}"
            )
        return bool(kept)


def with_principal_radicals(
    problem: Statement, solve: Callable[[Statement, Any, Principal], T]
) -> T:
    """Return what ``solve`` finds for a system, the map of the numbers into its own, and a test."""
    found = solve(problem, None, test := Principal(problem))
    if not test.needed or test.degree > _DEGREE:
        return found
    signature = problem.signature
    numbers, embed, _ = extend_numbers(signature.numbers, test.needed, signature.names())
    larger = problem.within(signature.changed(numbers=numbers).space(problem.space.order), embed)
    return solve(larger, embed, Principal(larger))
