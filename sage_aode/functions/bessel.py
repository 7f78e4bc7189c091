r"""
The functions of Airy and Bessel, and the gamma function, in which their constants are written.

The cut of a Bessel function is the negative axis, where it is continuous from above.
"""

from __future__ import annotations

from functools import partial
from math import factorial
from operator import methodcaller

from sage.rings.rational_field import QQ

from sage_aode.algebra.balls import Ball, undefined
from sage_aode.algebra.polynomials import Element
from sage_aode.functions.record import (
    Case,
    Contiguity,
    FunctionRecord,
    Reflection,
    Wronskian,
    is_integer,
    is_nonpositive_integer,
    is_positive,
    is_zero,
)
from sage_aode.functions.sheets import half_turns, sine_quotient

_GAMMA = FunctionRecord(
    "gamma",
    derivatives=(None,),
    ball=methodcaller("gamma"),
    spellings=("gamma", "Gamma", "GAMMA"),
    latex=r"\Gamma",
    sage="sage.functions.gamma.gamma",
    sympy="gamma",
    cases=(Case({"z": is_nonpositive_integer}, None),),
    contiguity=Contiguity(
        step=(1,),
        recurrence=("z", "-1"),
        closed_forms={
            ("1",): ("1",),
            ("1/2",): ("sqrt(pi)",),
        },
        reflection=Reflection(("1 - z",), "pi/(sin(pi*z)*gamma(1 - z))"),
    ),
    has_zeros=False,
)


_WRONSKIANS = {
    "airy_ai": (
        Wronskian(
            "airy_bi(z)", "airy_ai(z)*airy_bi_prime(z) - airy_ai_prime(z)*airy_bi(z)", "1/pi"
        ),
    ),
    "bessel_Y": (
        Wronskian(
            "bessel_J(n, z)",
            "bessel_J(n + 1, z)*bessel_Y(n, z) - bessel_J(n, z)*bessel_Y(n + 1, z)",
            "2/(pi*z)",
        ),
    ),
    "bessel_J": (
        Wronskian(
            "bessel_J(-n, z)",
            "bessel_J(n + 1, z)*bessel_J(-n, z) + bessel_J(n, z)*bessel_J(-n - 1, z)",
            "-2*sin(pi*n)/(pi*z)",
        ),
    ),
    "bessel_K": (
        Wronskian(
            "bessel_I(n, z)",
            "bessel_I(n + 1, z)*bessel_K(n, z) + bessel_I(n, z)*bessel_K(n + 1, z)",
            "1/z",
        ),
    ),
    "bessel_I": (
        Wronskian(
            "bessel_I(-n, z)",
            "bessel_I(n + 1, z)*bessel_I(-n, z) - bessel_I(n, z)*bessel_I(-n - 1, z)",
            "2*sin(pi*n)/(pi*z)",
        ),
        Wronskian(
            "bessel_K(-n, z)",
            "bessel_I(n + 1, z)*bessel_K(-n, z) + bessel_I(n, z)*bessel_K(-n - 1, z)",
            "1/z",
        ),
    ),
}


def _airy(letter: str, value: str, slope: str) -> list[FunctionRecord]:
    """Return the solution of `w'' = z w` with this value and slope at zero, and its derivative."""
    name = f"airy_{letter}i"
    command = rf"\operatorname{{{letter.upper()}i}}"
    return [
        FunctionRecord(
            name,
            derivatives=(f"{name}_prime(z)",),
            ball=methodcaller(name),
            spellings=(name, f"airy{letter}i"),
            latex=command,
            sage=f"sage.functions.airy.{name}",
            sympy=f"airy{letter}i",
            kind="special",
            companions=(f"{name}_prime",),
            values={"0": value},
            wronskians=_WRONSKIANS.get(name, ()),
        ),
        FunctionRecord(
            f"{name}_prime",
            derivatives=(f"z*{name}(z)",),
            ball=methodcaller(f"{name}_prime"),
            spellings=(
                f"{name}_prime",
                f"airy{letter}iprime",
                f"Airy{letter.upper()}iPrime",
                f"airy_d{letter}i",
            ),
            latex=command + "'",
            sage=f"sage.functions.airy.{name}_prime",
            sympy=f"airy{letter}iprime",
            kind="special",
            companions=(name,),
            values={"0": slope},
        ),
    ]


_AT_ZERO = (
    Case({"z": is_zero, "n": is_zero}, "1"),
    Case({"z": is_zero, "n": is_positive}, "0"),
    Case({"z": is_zero, "n": is_integer}, "0"),
)


def _maclaurin(sign: int, k: int, n: Element) -> Element:
    """Return a coefficient of `J_n`, which has the sign -1, or of `I_n`, for an integer order."""
    j, is_odd = divmod(k - int(n), 2)
    if is_odd or j < 0 or j + n < 0:
        return QQ.zero()
    return QQ((sign**j, 2**k * factorial(j) * factorial(k - j)))


def _on_sheet(name: str, n: Ball, z: Ball, log: Ball) -> Ball:
    """Return a Bessel function where the logarithm of `z` has this value (10.11 and 10.34)."""
    field, k = z.parent(), half_turns(log)
    if k is None:
        return undefined(field)
    z = -z if k % 2 else z
    value = getattr(z, name)(n)
    if not k:
        return value
    if name == "bessel_Y":
        added = field(0, 2) * (field.pi() * n).cos() * z.bessel_J(n)
    elif name == "bessel_K":
        added = field(0, -1) * field.pi() * z.bessel_I(n)
    else:
        return (k * n).exppii() * value
    return (-k * n).exppii() * value + sine_quotient(k, n) * added


def _bessel(letter: str, s: int, t: int, halves: tuple[str, str]) -> FunctionRecord:
    """Return a Bessel function.

    With the signs `s` and `t` it has `2 w_n' = s (w_{n+1} - t w_{n-1})` and
    `w_n + 2 s t (n + 1) w_{n+1}/z + t w_{n+2} = 0`. The ``halves`` are `\\sqrt z` times the
    functions of the orders -1/2 and 1/2.
    """
    name, is_first_kind = f"bessel_{letter}", letter in "JI"
    return FunctionRecord(
        name,
        arguments=("n", "z"),
        derivatives=(None, f"{s}*{name}(n + 1, z)/2 + ({-s * t})*{name}(n - 1, z)/2"),
        ball=lambda n, z: getattr(z, name)(n),
        spellings=(name, name.lower(), f"bessel{letter.lower()}", f"Bessel{letter}"),
        latex=letter,
        scripts="_",
        sage=f"sage.functions.bessel.{name}",
        sympy=f"bessel{letter.lower()}",
        kind="special",
        cases=_AT_ZERO if is_first_kind else (),
        contiguity=Contiguity(
            step=(1, 0),
            recurrence=("1", f"{2 * s * t}*(n + 1)/z", str(t)),
            closed_forms={("-1/2", "z"): tuple(f"{f}/sqrt(z)" for f in halves)},
            reflection=Reflection(("-n", "z"), "bessel_K(-n, z)") if letter == "K" else None,
        ),
        wronskians=_WRONSKIANS.get(name, ()),
        indexed_maclaurin=partial(_maclaurin, s) if is_first_kind else None,
        branch_points=("z",),
        is_finite_at_branch_points=is_first_kind,
        on_sheet=partial(_on_sheet, name),
        entire_at_integer="n" if is_first_kind else None,
    )


RECORDS = [
    _GAMMA,
    *_airy("a", "1/(3^(2/3)*gamma(2/3))", "-1/(3^(1/3)*gamma(1/3))"),
    *_airy("b", "1/(3^(1/6)*gamma(2/3))", "3^(1/6)/gamma(1/3)"),
    _bessel("J", -1, 1, ("sqrt(2)*cos(z)/sqrt(pi)", "sqrt(2)*sin(z)/sqrt(pi)")),
    _bessel("Y", -1, 1, ("sqrt(2)*sin(z)/sqrt(pi)", "-sqrt(2)*cos(z)/sqrt(pi)")),
    _bessel("I", 1, -1, ("sqrt(2)*cosh(z)/sqrt(pi)", "sqrt(2)*sinh(z)/sqrt(pi)")),
    _bessel("K", -1, -1, ("sqrt(pi)*exp(-z)/sqrt(2)", "sqrt(pi)*exp(-z)/sqrt(2)")),
]
