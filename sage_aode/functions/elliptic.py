r"""
Weierstrass's function, with `\wp'^2 = 4 \wp^3 - g_2 \wp - g_3`.

Sage has it for a lattice only, as Arb's ``elliptic_p``. So PARI finds the periods from the
invariants, and the degenerate cases are written out.
"""

from __future__ import annotations

from functools import lru_cache
from typing import Any

from sage.libs.pari import pari
from sage.rings.complex_arb import ComplexBallField

from sage_aode.algebra.balls import Ball, from_pari
from sage_aode.functions.record import FunctionRecord


@lru_cache(maxsize=32)
def _lattice(precision: int, g2: Any, g3: Any) -> tuple[Ball, Ball]:
    """Return a period, and the ratio of another to it, which is in the upper half plane."""
    coefficients = [-(g if g.imag() else g.real()) / 4 for g in (g2, g3)]
    basis = pari.ellinit(coefficients, precision=precision).omega()
    first, second = (from_pari(ComplexBallField(precision), period) for period in basis)
    return (first, second / first) if (second / first).imag() > 0 else (second, first / second)


def _weierstrass(z: Ball, g2: Ball, g3: Ball) -> tuple[Ball, Ball]:
    """Return the function and its derivative."""
    field, discriminant = z.parent(), g2**3 - 27 * g3**2
    if not discriminant.contains_zero():
        period, ratio = _lattice(field.precision(), g2.mid(), g3.mid())
        wp, wp_prime = (z / period).elliptic_p(ratio, 2)
        wp, wp_prime = wp / period**2, wp_prime / period**3
    elif g2.contains_zero():
        wp, wp_prime = z**-2, -2 * z**-3
    else:
        double_root = -3 * g3 / (2 * g2)
        k = (3 * double_root).sqrt()
        sinh, cosh = (k * z).sinh(), (k * z).cosh()
        wp, wp_prime = double_root + (k / sinh) ** 2, -2 * k**3 * cosh / sinh**3
    if z.is_real() and g2.is_real() and g3.is_real():
        return field(wp.real()), field(wp_prime.real())
    return wp, wp_prime


RECORDS = [
    FunctionRecord(
        "wp",
        arguments=("z", "g2", "g3"),
        derivatives=("wp_prime(z, g2, g3)", None, None),
        ball=lambda z, g2, g3: _weierstrass(z, g2, g3)[0],
        latex=r"\wp",
        kind="elliptic",
        companions=("wp_prime",),
        values={"0": None},
        poles=("1/wp(z, g2, g3)",),
    ),
    FunctionRecord(
        "wp_prime",
        arguments=("z", "g2", "g3"),
        derivatives=("6*wp(z, g2, g3)^2 - g2/2", None, None),
        ball=lambda z, g2, g3: _weierstrass(z, g2, g3)[1],
        latex=r"\wp'",
        kind="elliptic",
        companions=("wp",),
        square="4*wp(z, g2, g3)^3 - g2*wp(z, g2, g3) - g3",
        values={"0": None},
        poles=("1/wp(z, g2, g3)",),
    ),
]
