r"""
Integrals of elementary functions that have names of their own, and Lambert's function.

The conventions are Sage's. In particular `\operatorname{Ei}` is real on the whole real line.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import factorial
from operator import methodcaller

from sage.rings.rational_field import QQ

from sage_aode.algebra.balls import Ball, undefined
from sage_aode.algebra.polynomials import Univariate
from sage_aode.algebra.series.truncated import doubling, exponential, inverse, product
from sage_aode.functions.elementary import continued_logarithm
from sage_aode.functions.record import FunctionRecord, Parity, ValueAtPoint


def _erfi(z: Ball) -> Ball:
    i = z.parent()(0, 1)
    return -i * (i * z).erf()


def _is_on_the_right(z: Ball) -> bool:
    return bool(z.real().mid() > 0)


def _entire_part_of_ei(z: Ball) -> Ball:
    """Return `\\operatorname{Ei} z - \\log z`, by functions whose cuts are on the other side."""
    if _is_on_the_right(z):
        return z.Ei() - z.log()
    return -(-z).exp_integral_e(1) - (-z).log()


def _entire_part_of_ci(z: Ball) -> Ball:
    """Return `\\operatorname{Ci} z - \\log z`, which is even."""
    z = z if _is_on_the_right(z) else -z
    return z.Ci() - z.log()


def _logarithm_plus(entire: Callable[[Ball], Ball]) -> Callable[[Ball, Ball, Ball], Ball]:
    """Return the continuation of the sum of the logarithm and an entire function."""
    return lambda z, z0, w0: continued_logarithm(z, z0, w0 + entire(z) - entire(z0))


def _continued_lambert(z: Ball, z0: Ball, w0: Ball) -> Ball:
    """Return the principal branch, and no value if the step crosses its cut."""
    field = z.parent()
    after, before = (1 + field(1).exp() * point for point in (z, z0))
    crossings = continued_logarithm(after, before, before.log()) - after.log()
    if crossings.contains_zero() and w0.overlaps(z0.lambert_w()):
        return z.lambert_w()
    return undefined(field)


def _lambert_series(start: ValueAtPoint, arguments: Sequence[Univariate], n: int) -> Univariate:
    """Solve `w e^w = u` by Newton's iteration, which also works where `u` vanishes."""
    (u,), w0 = arguments, start("lambert_w")
    exp_w0 = u[0] / w0 if w0 else 1
    w = u.parent()(w0)
    for precision in doubling(1, n):
        residual = w - product(u, exponential(-w, precision), precision) / exp_w0
        w -= product(residual, inverse(1 + w, precision), precision)
    return w


RECORDS = [
    FunctionRecord(
        "erf",
        derivatives=("2*exp(-z^2)/sqrt(pi)",),
        ball=methodcaller("erf"),
        spellings=("erf",),
        sage="sage.functions.error.erf",
        sympy="erf",
        kind="quadrature",
        parity=Parity.ODD,
        values={"0": "0"},
    ),
    FunctionRecord(
        "erfi",
        derivatives=("2*exp(z^2)/sqrt(pi)",),
        ball=_erfi,
        spellings=("erfi",),
        sage="sage.functions.error.erfi",
        sympy="erfi",
        kind="quadrature",
        parity=Parity.ODD,
        values={"0": "0"},
    ),
    FunctionRecord(
        "Ei",
        derivatives=("exp(z)/z",),
        ball=methodcaller("Ei"),
        spellings=("Ei", "ExpIntegralEi", "expintegral_ei"),
        sage="sage.functions.exp_integral.Ei",
        sympy="Ei",
        kind="quadrature",
        branch_points=("z",),
        period="2*pi*I",
        continuation=_logarithm_plus(_entire_part_of_ei),
    ),
    FunctionRecord(
        "sin_integral",
        derivatives=("sin(z)/z",),
        ball=methodcaller("Si"),
        spellings=("sin_integral", "Si", "SinIntegral", "expintegral_si", "sinint"),
        latex=r"\operatorname{Si}",
        sage="sage.functions.exp_integral.sin_integral",
        sympy="Si",
        kind="quadrature",
        parity=Parity.ODD,
        values={"0": "0"},
        maclaurin=lambda k: QQ(((-1) ** (k // 2), k * factorial(k))) if k % 2 else QQ.zero(),
    ),
    FunctionRecord(
        "cos_integral",
        derivatives=("cos(z)/z",),
        ball=methodcaller("Ci"),
        spellings=("cos_integral", "Ci", "CosIntegral", "expintegral_ci", "cosint"),
        latex=r"\operatorname{Ci}",
        sage="sage.functions.exp_integral.cos_integral",
        sympy="Ci",
        kind="quadrature",
        branch_points=("z",),
        period="2*pi*I",
        is_locally_even=True,
        continuation=_logarithm_plus(_entire_part_of_ci),
    ),
    FunctionRecord(
        "lambert_w",
        derivatives=("lambert_w(z)/(z*(1 + lambert_w(z)))",),
        ball=methodcaller("lambert_w"),
        spellings=("lambert_w", "lambertw", "productlog"),
        latex="W",
        sage="sage.functions.log.lambert_w",
        sympy="LambertW",
        kind="special",
        values={"0": "0", "exp(1)": "1", "-1/exp(1)": "-1"},
        exponential="z/lambert_w(z)",
        inverse="z*exp(z)",
        series=_lambert_series,
        maclaurin=lambda k: QQ(((-k) ** (k - 1), factorial(k))) if k else QQ.zero(),
        branch_points=("1 + exp(1)*z",),
        is_finite_at_branch_points=True,
        continuation=_continued_lambert,
    ),
]
