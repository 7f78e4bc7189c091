r"""
Sage's symbolic ring, which loads on first use, with exact numbers and principal powers in it.

By itself it moves some powers to another branch.
It turns `(1/u)^{1/2}` into `u^{-1/2}`, `(e^u)^{1/2}` into `e^{u/2}` and `(-8)^{2/3}` into 4. A held
power would not last through a substitution. So such a base is written as a sum, which stays.
"""

from __future__ import annotations

import operator
from math import prod
from typing import Any

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from sage_aode.algebra import load_feature
from sage_aode.algebra.numbers import in_square_roots, to_algebraic
from sage_aode.algebra.polynomials import Element


def symbolic_ring() -> Any:
    """Return Sage's symbolic ring."""
    load_feature("symbolics")
    from sage.symbolic.ring import SR

    return SR


def symbolic_number(number: Element) -> Any:
    """Return a number as a symbolic expression, in radicals where they are at hand."""
    ring = symbolic_ring()
    if number in QQ:
        return ring(QQ(number))
    if number.parent().coerce_embedding() is None:
        return number.polynomial()(ring.symbol(number.parent().variable_name()))
    radicals = in_square_roots(number)
    if radicals is not None:
        return sum(c * ring(d).sqrt() for d, c in radicals)
    value = to_algebraic(number)
    f = value.minpoly()
    if f.number_of_terms() == 2 and value == value.parent()(-f[0]).nth_root(f.degree()):
        return ring(-f[0]) ** QQ((1, f.degree()))
    return ring(value)


def _without_exponential(factor: Any) -> Any:
    if str(factor.operator()) != "exp" or factor.operands()[0].is_real():
        return factor
    (u,) = factor.operands()
    return u.cosh() + u.sinh()


def _without_reciprocal(factor: Any) -> Any:
    if factor.operator() is not operator.pow or not (factor.operands()[1] + 1).is_trivial_zero():
        return factor
    u = factor.operands()[0]
    return factor if u.is_positive() else (u + 1) / u - 1


def principal_power(base: Any, exponent: Any) -> Any:
    r"""
    Return a power of a symbolic expression, on the principal branch.

    EXAMPLES::

        sage: from sage_aode.algebra.symbolic import principal_power
        sage: principal_power(1/x, 1/2)(x=-1), ((1/x)^(1/2))(x=-1)
        (I, -I)
    """
    from sage.symbolic.operators import mul_vararg

    ring = base.parent()
    exponent = ring(exponent)
    if not exponent.is_numeric() or exponent.pyobject() in ZZ:
        return base**exponent
    if base.is_numeric() and base.pyobject() in QQ and QQ(base.pyobject()) < 0:
        return ring(-1) ** exponent * (-base) ** exponent
    factors = base.operands() if base.operator() is mul_vararg else [base]
    factors = [*map(_without_exponential, factors)]
    if sum(not f.is_positive() for f in factors) == 1:  # the positive ones are taken out
        factors = [*map(_without_reciprocal, factors)]
    return prod(factors) ** exponent
