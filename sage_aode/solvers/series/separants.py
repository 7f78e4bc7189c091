r"""
Jet ideals, generalized separants and separant matrices.

These are Definitions 2.2 and 3.1 of S. Falkensteiner, Y. Zhang and T. N. Vo, *On existence and
uniqueness of formal power series solutions of algebraic ordinary differential equations*.
"""

from __future__ import annotations

from math import factorial
from typing import Any

from sage.arith.misc import falling_factorial
from sage.matrix.constructor import matrix
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from sage_aode.algebra.fields import Field
from sage_aode.algebra.polynomials import substitute
from sage_aode.control import in_main_thread
from sage_aode.differential.jets import jet_name
from sage_aode.differential.polynomial import DifferentialPolynomial
from sage_aode.errors import InputError


def _checked(f: Any, index: Any) -> tuple[str, int]:
    """Return the unknown and the order of ``f``."""
    if not isinstance(f, DifferentialPolynomial) or len(f._space.orders(f._top)) != 1:
        raise InputError(
            "expected an element of a DifferentialRing that involves exactly one unknown"
        )
    if index not in ZZ or index < 0:
        raise InputError(f"expected a natural number, not {index!r}")
    return f._space.jets_in(f._top)[0]


def _entry(f: DifferentialPolynomial, row: int, column: int) -> DifferentialPolynomial:
    unknown, n = _checked(f, column)
    if not 0 <= column - row <= n:
        return f.parent().zero()
    partial = f._top.derivative(f._space.jet(unknown, n - column + row))
    return f._like(f._space, partial, f._bottom).diff(row)


def separant_matrix(f: DifferentialPolynomial, m: int) -> Any:
    r"""
    Return the ``m``-th separant matrix of a differential polynomial of order `n`.

    Its entry `(j, i)` is the `j`-th derivative of `\partial f/\partial y^{(n-i+j)}`.

    INPUT:

    - ``f`` -- a differential polynomial in one unknown
    - ``m`` -- a natural number; the matrix has ``m + 1`` rows

    EXAMPLES::

        sage: from sage_aode import DifferentialRing, separant_matrix
        sage: R.<y> = DifferentialRing(QQ)
        sage: separant_matrix(R("x*y'' - 3*y' + x^2*y^2"), 1)
        [ x -3]
        [ 0  1]
    """
    _checked(f, m)
    return matrix(f.parent(), [[_entry(f, j, i) for i in range(m + 1)] for j in range(m + 1)])


def generalized_separant(f: DifferentialPolynomial, k: Any, i: int) -> DifferentialPolynomial:
    r"""
    Return the coefficient of `y^{(n+k-i)}` in the ``k``-th derivative of ``f``, for `k > 2i`.

    INPUT:

    - ``f`` -- a differential polynomial of order `n` in one unknown
    - ``k`` -- an integer, or a parameter of the ring
    - ``i`` -- a natural number

    EXAMPLES::

        sage: from sage_aode import DifferentialRing, generalized_separant
        sage: R.<y> = DifferentialRing(QQ, parameters="t")
        sage: generalized_separant(R("x*y'' - 3*y' + x^2*y^2"), R.parameter("t"), 1)
        t - 3
    """
    _checked(f, i)
    ring = f.parent()
    binomials = [falling_factorial(ring(k), j) * QQ((1, factorial(j))) for j in range(i + 1)]
    return ring(sum(binomial * _entry(f, j, i) for j, binomial in enumerate(binomials)))


@in_main_thread
def jet_ideal(f: DifferentialPolynomial, m: int) -> Any:
    r"""
    Return the ideal of ``f`` and its first ``m`` derivatives at zero, where `c_k = y^{(k)}(0)`.

    INPUT:

    - ``f`` -- a differential polynomial in one unknown
    - ``m`` -- a natural number

    EXAMPLES::

        sage: from sage_aode import DifferentialRing, jet_ideal
        sage: R.<y> = DifferentialRing(QQ)
        sage: jet_ideal(R("x*y'' - 3*y' + x^2*y^2"), 2).gens()
        [-3*c1, -2*c2, 2*c0^2 - c3]
    """
    unknown, n = _checked(f, m)
    signature = f._space.signature
    if not substitute(f._bottom, {signature.variable: 0}):
        raise InputError(f"{f} has a pole at zero")
    field = Field(signature.numbers, signature.parameters, "A__")
    names = [signature.fresh(f"c{k}") for k in range(n + m + 1)]
    ring, jets = (
        PolynomialRing(field.parent, len(names), names),
        [jet_name(unknown, k) for k in range(n + m + 1)],
    )
    generators = []
    for k in range(m + 1):
        g = f.diff(k)
        top, bottom = (substitute(h, {signature.variable: 0}) for h in (g._top, g._bottom))
        generators.append(ring(field.terms(top, jets)) / field.element(bottom))
    return ring.ideal(generators)
