r"""
Keeping the solutions whose radicals are principal at the point.

A radical that starts with `a t^e` is the principal root to the right of the point if `a` is the
principal root of `a^n`, and to the left if that holds for `a (-1)^e`. A solution is kept if on one
side this is so for all radicals; for `e = 0` the side does not matter. A coefficient with a
parameter or a constant in it decides nothing. If only some conjugates of a solution are kept, the
problem is solved again over a number field that tells them apart.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from sage.rings.rational_field import QQ

from sage_aode.algebra.fields import Field
from sage_aode.algebra.numbers import algebraic_field, algebraic_roots, extend_numbers, to_algebraic
from sage_aode.algebra.polynomials import Element, evaluate, names_in
from sage_aode.differential.statement import Statement
from sage_aode.solutions.truncations import Truncation

T = TypeVar("T")
_ORDERS = (1, 4, 16, 64)  # how far the first term of a radical is looked for
_DEGREE = 32  # of the number field; beyond it, conjugates stay together


def _is_principal(a: Element, turn: Element, n: int) -> bool:
    a *= algebraic_field().zeta(turn.denominator()) ** turn.numerator()
    return bool(a == (a**n).nth_root(n))


class Principal:
    """The test of solutions; ``needed`` collects the numbers that would split them."""

    def __init__(self, problem: Statement) -> None:
        numbers = problem.signature.numbers
        embedded = numbers is QQ or numbers.coerce_embedding() is not None
        self.radicals = [*problem.radicals()] if embedded else []
        self.needed: list[Element] = []

    def admits(self, field: Field, expand: Callable[[int], Truncation]) -> bool:
        """Tell whether some conjugate of a solution may have principal radicals."""
        relation, leading = field.relation(), []
        numeric = relation is not None and names_in(relation) == {field.generator}
        for d in self.radicals:
            series = next((s for n in _ORDERS if (s := expand(n).get(d.name, {0: None}))), {})
            if series and (a := series[min(series)]):
                top, bottom = field.split(a)
                if names_in(top * bottom) <= ({field.generator} if numeric else set()):
                    terms = {
                        (sum(e),): to_algebraic(c / bottom.lc()) for e, c in top.dict().items()
                    }
                    leading.append((terms, min(series), d.index()))
        if not leading:
            return True
        zero = algebraic_field().zero()
        roots = algebraic_roots(relation) if numeric else [zero]
        kept = [
            root
            for root in roots
            if any(
                all(
                    _is_principal(evaluate(a, [root], zero), side * e / 2, n) for a, e, n in leading
                )
                for side in (QQ(0), QQ(1))
            )
        ]
        self.needed += kept if len(kept) < len(roots) else []
        return bool(kept)


def with_principal_radicals(
    problem: Statement, solve: Callable[[Statement, Any, Principal], T]
) -> T:
    """Return what ``solve`` finds for a system, the map of the numbers into its own, and a test."""
    signature, larger, embed, needed = problem.signature, problem, None, list[Element]()
    while True:
        found = solve(larger, embed, test := Principal(larger))
        needed += test.needed[:1]
        if not test.needed or larger.signature.numbers.degree() * needed[-1].degree() > _DEGREE:
            return found
        numbers, embed, _ = extend_numbers(signature.numbers, needed, signature.names())
        larger = problem.within(
            signature.changed(numbers=numbers).space(problem.space.order), embed
        )
