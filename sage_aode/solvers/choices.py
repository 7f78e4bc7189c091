r"""
The series that stand in for free and parametric unknowns.

Any series will do for such an unknown. With a convergent choice, all other unknowns converge too
(Theorem 4.3 of Cano, Falkensteiner, Robertz and Sendra).
"""

from __future__ import annotations

from math import lcm

from sage.rings.rational_field import QQ

from sage_aode.algebra.fields import Field
from sage_aode.algebra.polynomials import Element
from sage_aode.curves.places import Series, quotient, series_ring, to_precision
from sage_aode.solvers.request import Request


class ChosenSeries:
    """The function for one unknown, as a quotient of polynomials in the ``ramification``-th root
    of the local variable.

    By default it is the initial value plus the local variable, or a simple pole.
    """

    def __init__(self, request: Request, unknown: str, field: Field) -> None:
        self.field = field
        given = request.functions.get(unknown)
        self.ramification = lcm(*(int(QQ(e).denominator()) for e, _ in given or ()))
        t = field.line.fraction_field().gen()
        if given is None:
            self.value = _default(request, unknown, field, t)
            return
        local, name = t**self.ramification, request.problem.signature.variable
        x = ~local if request.at is None else local + field.quotient(request.at)
        self.value = 0 * t
        for e, (top, bottom) in given:
            factor = field.univariate(top, name)(x) / field.univariate(bottom, name)(x)
            self.value += t ** int(e * self.ramification) * factor

    def series(self, precision: int) -> Series:
        """Return the expansion with this many terms."""
        top, bottom = self.value.numerator(), self.value.denominator()
        ring = series_ring(self.field)
        return quotient(top, bottom, ring, precision) if top else ring.zero().add_bigoh(precision)

    def terms(self, order: int) -> dict[Element, Element]:
        """Return the terms below ``order``, by exponent of the local variable."""
        limit = order * self.ramification
        f = to_precision(self.series, limit)
        pairs = zip(f.exponents(), f.coefficients())
        return {QQ((e, self.ramification)): c for e, c in pairs if e < limit}


def _default(request: Request, unknown: str, field: Field, t: Element) -> Element:
    value = next(iter(request.initial.get(unknown, ())), None)
    if value is None:
        return ~t if request.at is None else t
    return ~t if isinstance(value, str) else field.quotient(value) + t
