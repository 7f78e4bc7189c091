r"""
Jacobi's elliptic functions, and Legendre's integrals of the first and second kind.

Their last argument is the parameter `m = k^2`, as in Sage and mpmath. Arb has the integrals.
Jacobi's functions are quotients of its theta functions (DLMF 22.2), after a transformation that
takes `m` away from the cuts of the quarter periods (DLMF 22.17).
"""

from __future__ import annotations

from operator import methodcaller

from sage_aode.algebra.balls import Ball
from sage_aode.functions.record import Case, FunctionRecord, Parity, is_zero

Triple = tuple[Ball, Ball, Ball]  # sn, cn and dn
NAMES = "jacobi_sn", "jacobi_cn", "jacobi_dn"


def _by_theta_functions(z: Ball, m: Ball) -> Triple:
    field = z.parent()
    tau = field(0, 1) * (1 - m).elliptic_k() / m.elliptic_k()
    _, a2, a3, a4 = field.zero().jacobi_theta(tau)
    t1, t2, t3, t4 = (z / (field.pi() * a3**2)).jacobi_theta(tau)
    return a3 * t1 / (a2 * t4), a4 * t2 / (a2 * t4), a4 * t3 / (a3 * t4)


def _complex_values(z: Ball, m: Ball) -> Triple:
    if m.is_zero():
        return z.sin(), z.cos(), z.parent().one()
    if (m - 1).is_zero():
        return z.tanh(), z.sech(), z.sech()
    if m.real() > 1:
        k = m.sqrt()
        sn, dn, cn = _values(k * z, ~m)
        return sn / k, cn, dn
    if m.real() < 0:
        k = (1 - m).sqrt()
        sn, cn, dn = _values(k * z, m / (m - 1))
        return sn / (k * dn), cn / dn, ~dn
    if z.is_real() and m.is_real():  # then no slope exceeds 1, which Arb does not know
        sn, cn, dn = (w.add_error(z.rad()) for w in _by_theta_functions(z.squash(), m))
        return sn, cn, dn
    return _by_theta_functions(z, m)


def _values(z: Ball, m: Ball) -> Triple:
    """Return the three functions, which are exactly real at real arguments."""
    found = _complex_values(z, m)
    sn, cn, dn = (z.parent()(w.real()) for w in found) if z.is_real() and m.is_real() else found
    return sn, cn, dn


def _jacobi(
    name: str,
    derivative: str,
    square: str | None,
    by_amplitude: str,
    at_one: str,
    values: dict[str, str],
) -> FunctionRecord:
    """Return a record, given the function of the amplitude `z`, and that of `z` for `m = 1`."""
    return FunctionRecord(
        name,
        arguments=("z", "m"),
        derivatives=(derivative, None),
        ball=lambda z, m: _values(z, m)[NAMES.index(name)],
        latex=rf"\operatorname{{{name.removeprefix('jacobi_')}}}",
        sage=f"sage.functions.jacobi.{name}",
        kind="elliptic",
        companions=tuple(other for other in NAMES if other != name),
        square=square,
        parity=Parity.EVEN if square else Parity.ODD,
        values=values,
        cases=(Case({"m": is_zero}, by_amplitude), Case({"m - 1": is_zero}, at_one)),
        undoes=("elliptic_f", by_amplitude),
        poles=("1/jacobi_sn(z, m)",),
    )


def _legendre(name: str, integrand: str, method: str) -> FunctionRecord:
    """Return the record of an integral from 0 to `z`, given the name of Arb's ``method``."""
    return FunctionRecord(
        name,
        arguments=("z", "m"),
        derivatives=(integrand, None),
        ball=lambda z, m: getattr(z, method)(m),
        latex=name[-1].upper(),
        sage=f"sage.functions.special.{name}",
        sympy=name,
        kind="quadrature",
        parity=Parity.ODD,
        values={"0": "0"},
        cases=(Case({"m": is_zero}, "z"),),
        branch_points=("1 - m*sin(z)^2",),
        is_finite_at_branch_points=True,
    )


RECORDS = [
    _jacobi(
        "jacobi_sn",
        derivative="jacobi_cn(z, m)*jacobi_dn(z, m)",
        square=None,
        by_amplitude="sin(z)",
        at_one="tanh(z)",
        values={"0": "0", "elliptic_kc(m)": "1"},
    ),
    _jacobi(
        "jacobi_cn",
        derivative="-jacobi_sn(z, m)*jacobi_dn(z, m)",
        square="1 - jacobi_sn(z, m)^2",
        by_amplitude="cos(z)",
        at_one="sech(z)",
        values={"0": "1", "elliptic_kc(m)": "0"},
    ),
    _jacobi(
        "jacobi_dn",
        derivative="-m*jacobi_sn(z, m)*jacobi_cn(z, m)",
        square="1 - m*jacobi_sn(z, m)^2",
        by_amplitude="sqrt(1 - m*sin(z)^2)",
        at_one="sech(z)",
        values={"0": "1", "elliptic_kc(m)": "sqrt(1 - m)"},
    ),
    _legendre("elliptic_f", "1/sqrt(1 - m*sin(z)^2)", "elliptic_f"),
    _legendre("elliptic_e", "sqrt(1 - m*sin(z)^2)", "elliptic_e_inc"),
    FunctionRecord(
        "elliptic_kc",
        derivatives=("(elliptic_e(pi/2, z)/(1 - z) - elliptic_kc(z))/(2*z)",),
        ball=methodcaller("elliptic_k"),
        latex="K",
        sage="sage.functions.special.elliptic_kc",
        sympy="elliptic_k",
        kind="quadrature",
        values={"0": "pi/2"},
        branch_points=("1 - z",),
    ),
]
