r"""
One more term of a series, whose coefficient is free or is a root of a polynomial.

A root of a linear factor lies in the field. Another one extends the field if the case has no
constants, and is otherwise a new constant with the polynomial as its condition.
"""

from __future__ import annotations

from math import factorial

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from sage_aode.algebra.polynomials import Element, Polynomial, Univariate, coefficients, convert
from sage_aode.solutions.domains import Coefficients, derivative_stem
from sage_aode.solvers.local.cases import Case
from sage_aode.solvers.local.constants import with_constants

ROOT = "C__"  # the variable of a polynomial for a coefficient
_TRIAL_DIVISION = 10**4  # on a denominator; a factor that is missed only makes a generator longer


def free_coefficient(case: Case, unknown: str, exponent: Element) -> tuple[Case, Element]:
    """Return the case with a new constant, and the coefficient that it gives at an exponent.

    That is ``c``, or in a Taylor series a derivative over its factorial, such as ``y2/2``.
    """
    exponents = [exponent, *(e for e, c in case.terms.get(unknown, {}).items() if c)]
    order = case.problem.orders().get(unknown, 0)
    name, divisor = "c", 1
    if case.at is not None and all(e in ZZ and 0 <= e <= order for e in exponents):
        name, divisor = f"{derivative_stem(unknown)}{exponent}", factorial(int(exponent))
    case, (constant,) = with_constants(case, [name])
    return case, constant / divisor


def with_free_term(case: Case, unknown: str, exponent: Element) -> Case:
    """Return the case with a further term, whose coefficient has a new constant."""
    case, c = free_coefficient(case, unknown, exponent)
    return case.with_terms({unknown: {exponent: c}})


def _with_root_as_constant(
    case: Case, unknown: str, exponent: Element, f: Polynomial
) -> list[Case]:
    case = with_free_term(case, unknown, exponent)
    lift = case.domain.space.lift
    top, number = case.field.split(case.terms[unknown][exponent])
    root = lift(top) * ~number.lc()
    row = coefficients(f, f.parent()(ROOT))
    return case.where([sum(lift(a) * root**k for k, a in enumerate(row))])


def _integral_scale(g: Univariate) -> int:
    """Return a small multiplier that makes the roots integral; they then generate their field."""
    d, n = 1, g.degree()
    for p, _ in g.denominator().factor(limit=_TRIAL_DIVISION):
        while any((g[k] * d ** (n - k)).denominator().gcd(p) > 1 for k in range(n)):
            d *= p
    return d


def with_roots(case: Case, unknown: str, exponent: Element, f: Polynomial) -> list[Case]:
    r"""
    Return pieces with a further term, whose coefficient is a root of ``f``, up to conjugacy.

    The polynomial lies in ``case.ring(ROOT)``, and is reduced. This may split the case.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: from sage_aode.solvers.local.cases import Case
        sage: from sage_aode.solvers.local.terms import ROOT, with_roots
        sage: case = Case.empty(DifferentialSystem("y' = y")._problem, None)
        sage: c = case.ring(ROOT).gen()
        sage: [piece.terms for piece in with_roots(case, "y", 1, (c - 3)*(4*c^2 - 5))]
        [{'y': {1: 3}}, {'y': {1: 1/2*alpha}}]
    """

    def with_term(piece: Case, c: Element) -> Case:
        return piece.with_terms({unknown: {exponent: c}})

    if not f:
        return [with_free_term(case, unknown, exponent)]
    field, row = case.field, coefficients(f, f.parent()(ROOT))
    if len(row) == 2 and case.is_unit(convert(row[1], case.domain.space.ring)):
        b, a = map(field.element, row)
        return [with_term(case, -b * case.inverse(a))]
    if case.varies(f):
        return _with_root_as_constant(case, unknown, exponent, f)
    pieces = []
    for g, _ in field.factors(field.univariate(f, ROOT)):
        if g.degree() == 1:
            pieces.append(with_term(case, -g[0]))
        elif case.constants:
            flat = field.flat_univariate(g, ROOT)
            pieces += _with_root_as_constant(case, unknown, exponent, flat)
        else:
            d = _integral_scale(g) if field.parent is QQ else 1
            extension = field.adjoin(g(g.parent().gen() / d).monic())
            larger = case.over(Coefficients(extension.field), extension.embed)
            pieces.append(with_term(larger, extension.root / d))
    return pieces
