r"""
Waves without a finite pole: polynomials in `x`, or in an exponential and its reciprocal.

Their coefficients, and the rate of the exponential, solve an algebraic system.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import gcd

from sage_aode.algebra.fields import Field
from sage_aode.algebra.polynomials import Element, Polynomial, Terms
from sage_aode.differential.jets import jet_name, jets_in
from sage_aode.engines.waves import Wave
from sage_aode.solvers.local.cases import Case
from sage_aode.solvers.local.constants import with_constants
from sage_aode.solvers.local.covers import Generic

_TERMS, _RATES = "P__", "K__"  # rows of a case


def _wave(field: Field, terms: Terms, rates: Sequence[Element]) -> Wave:
    low, t = min(0, *terms), field.line.gen()
    top = field.line({i - low: c for i, c in terms.items()})
    return Wave(field.trivial_extension(), "exp" if rates else "line", rates, top, 0 * t, t**-low)


def entire_cases(
    equation: Polynomial, start: Case, low: int, high: int, *, exponential: bool
) -> Iterator[Case]:
    """Yield the solutions whose powers go from ``low``, which is at most 0, up to ``high``.

    The constant of translation is used to make one coefficient 1, or in a polynomial 0.
    """
    powers = [i for i in range(low, high + 1) if i != high - (not exponential)]
    case, values = with_constants(start, ["k"] * exponential + ["c"] * len(powers))
    rates, field, one = values[:exponential], case.field, case.field.parent.one()
    terms = dict(zip(powers, values[exponential:])) | ({high: one} if exponential else {})
    (y, order), wave = jets_in(equation)[0], _wave(field, terms, rates)
    names = [jet_name(y, k) for k in range(order, -1, -1)]
    residual = wave.put_into(field.terms(equation, names), order).even
    case = case.with_terms({_TERMS: terms, _RATES: dict(enumerate(rates))})
    nonzero = [*rates, terms[high], *([terms[low]] if low < 0 else [])]
    zero = [*map(case.numerator, residual.coefficients())]
    for piece in case.where_not([*map(case.numerator, nonzero)]):
        if not any(map(piece.is_unit, zero)):
            yield from piece.where(zero, pruned=True)


def entire_wave(generic: Generic) -> Wave | None:
    """Return the function at a point of such a case, unless it is one of a multiple of its rate."""
    terms, rates = (
        {i: generic.value(c) for i, c in generic.case.terms[row].items()}
        for row in (_TERMS, _RATES)
    )
    if rates and gcd(*(i for i, c in terms.items() if c)) > 1:
        return None
    return _wave(generic.field, terms, [*rates.values()])
