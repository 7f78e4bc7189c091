r"""
Resultants without their content, where the content is most of the resultant.

The norm of `B w - A` from a curve `f(v, x) = 0` carries the norm of every common zero of `A` and
`B`. So its primitive part `N(w, x)` is guessed from a few values of `x`, at which the resultant
`R` is cheap. With `e` the degree of `N` in `w`, the polynomial `N_e R - R_e N` has a known degree
in `x`, and it is proved to vanish by that many values.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain, islice
from math import prod

from sage.arith.functions import lcm
from sage.libs.pari import pari
from sage.rings.rational_field import QQ

from sage_aode.algebra.factoring.bivariate import fibre, through_fibres
from sage_aode.algebra.function_fields import small_integers
from sage_aode.algebra.polynomials import (
    Polynomial,
    Univariate,
    convert,
    flat_ring,
    leading_coefficient,
    names_in,
    primitive,
    without_content,
)
from sage_aode.algebra.resultants.subresultants import resultant
from sage_aode.control import checkpoint

_WORTH_GUESSING = 64  # the degree in x from which Singular's resultant is slow
_MOST_POINTS = 128  # for a guess; exact interpolation through more is slow
_LINE = QQ["x"]

Value = tuple[int, Univariate]


def _values(f: Polynomial, g: Polynomial) -> Iterator[Value]:
    """Yield values of `x` with the resultant there, for polynomials in ``v``, ``w`` and ``x``."""
    v = f.parent().gen()
    initials = pari(leading_coefficient(f, v) * leading_coefficient(g, v))
    first, second = pari(f), pari(g)
    for k in small_integers():
        checkpoint()
        if initials.subst("x", k):
            found = first.subst("x", k).polresultant(second.subst("x", k), "v")
            yield k, _LINE(found.simplify().Vecrev().sage())


def _guess(values: Sequence[Value]) -> list[Univariate]:
    """Return polynomials in `x`, one for each power of `w`, that fit the values; or nothing."""
    degree = max(r.degree() for _, r in values)
    if degree < 0:
        return []
    fibres = [(k, r.monic()) for k, r in values if r.degree() == degree]
    modulus, fractions = pari(prod(_LINE([-k, 1]) for k, _ in fibres)), []
    for through in map(pari, through_fibres(_LINE, fibres)):
        found = through.Mod(modulus).bestapprPade() if through else through  # PARI refuses zero
        if found.type() == "t_VEC":
            return []
        top, bottom = (_LINE(h.Vecrev().sage()) for h in (found.numerator(), found.denominator()))
        if top.degree() + bottom.degree() + 2 >= len(fibres):
            return []
        fractions.append(top / bottom)
    denominator = lcm([h.denominator() for h in fractions])
    return [_LINE(h * denominator) for h in fractions]


def _from_values(f: Polynomial, g: Polynomial, bound: int) -> Polynomial | None:
    """Return the primitive part if its degree in `x` is far below ``bound``, the resultant's."""
    values = _values(f, g)
    known = list(islice(values, 16))
    while not (rows := _guess(known)):
        if 2 * len(known) > min(bound // 2, _MOST_POINTS):
            return None
        known += islice(values, len(known))
    for k, r in islice(chain(known, values), bound + max(row.degree() for row in rows) + 1):
        if rows[-1](k) * r != r[len(rows) - 1] * fibre(rows, k):
            return None
    terms = {(0, i, j): c for i, row in enumerate(rows) for j, c in row.dict().items()}
    return primitive(f.parent()(terms))


def primitive_norm(f: Polynomial, g: Polynomial, v: Polynomial, w: Polynomial) -> Polynomial:
    """Return the nonzero resultant in ``v``, without its factors that are free of ``w``."""
    ring, others = f.parent(), (names_in(f) | names_in(g)) - {str(v), str(w)}
    if ring.base_ring() is QQ and len(others) == 1 and g.degree(v) > 0:
        x = ring(others.pop())
        bound = f.degree(v) * g.degree(x) + g.degree(v) * f.degree(x)
        if bound >= _WORTH_GUESSING:
            names = dict(zip(map(str, (v, w, x)), "vwx"))
            plain = flat_ring(QQ, ("v", "w", "x"))
            found = _from_values(convert(f, plain, names), convert(g, plain, names), bound)
            if found is not None:
                return convert(found, ring, {new: old for old, new in names.items()})
    return without_content(resultant(f, g, v), w)
