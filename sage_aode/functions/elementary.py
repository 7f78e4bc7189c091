r"""
The elementary functions.

Towers know the relations among exponentials, logarithms, sines and cosines from the structure
theorems. The other circular and hyperbolic functions, and the inverse hyperbolic ones, are defined
by these four.
"""

from __future__ import annotations

from collections.abc import Sequence
from operator import methodcaller

from sage_aode.algebra.balls import Ball
from sage_aode.algebra.polynomials import Univariate
from sage_aode.algebra.series.truncated import exponential, logarithm, sine_and_cosine
from sage_aode.functions.record import FunctionRecord, Parity, ValueAtPoint


def _exp_series(start: ValueAtPoint, arguments: Sequence[Univariate], n: int) -> Univariate:
    return start("exp") * exponential(arguments[0], n)


def _power_series(start: ValueAtPoint, arguments: Sequence[Univariate], n: int) -> Univariate:
    base, exponent = arguments
    return start("power") * exponential(exponent[0] * logarithm(base, n), n)


def _sin_series(start: ValueAtPoint, arguments: Sequence[Univariate], n: int) -> Univariate:
    sine, cosine = sine_and_cosine(arguments[0], n)
    return start("sin") * cosine + start("cos") * sine


def _cos_series(start: ValueAtPoint, arguments: Sequence[Univariate], n: int) -> Univariate:
    sine, cosine = sine_and_cosine(arguments[0], n)
    return start("cos") * cosine - start("sin") * sine


def continued_logarithm(z: Ball, z0: Ball, w0: Ball) -> Ball:
    """Return the logarithm that goes on from ``w0``, if ``z`` is less than a half turn away."""
    return w0 + (z / z0).log(analytic=True)


_EXPONENTIAL = [
    FunctionRecord(  # a formula has ^ for it; its exponent in a tower is constant
        "power",
        arguments=("z", "a"),
        derivatives=("a*power(z, a)/z", None),
        ball=lambda z, a: z.pow(a),
        definition="z^a",
        values={"1": "1"},
        series=_power_series,
        branch_points=("z",),
        is_finite_at_branch_points=True,
        has_zeros=False,
    ),
    FunctionRecord(
        "exp",
        derivatives=("exp(z)",),
        ball=methodcaller("exp"),
        spellings=("exp",),
        latex=r"\exp",
        sage="sage.functions.log.exp",
        sympy="exp",
        values={"0": "1"},
        has_structure_theorem=True,
        series=_exp_series,
        has_zeros=False,
    ),
    FunctionRecord(
        "log",
        derivatives=("1/z",),
        ball=methodcaller("log"),
        spellings=("log", "ln"),
        latex=r"\log",
        sage="sage.functions.log.log",
        sympy="log",
        values={"1": "0"},
        inverse="exp(z)",
        has_structure_theorem=True,
        branch_points=("z",),
        period="2*pi*I",
        is_locally_even=True,
        continuation=continued_logarithm,
    ),
]

_CIRCULAR = [
    FunctionRecord(
        "sin",
        derivatives=("cos(z)",),
        ball=methodcaller("sin"),
        spellings=("sin",),
        latex=r"\sin",
        sage="sage.functions.trig.sin",
        sympy="sin",
        companions=("cos",),
        parity=Parity.ODD,
        values={"0": "0"},
        has_structure_theorem=True,
        series=_sin_series,
    ),
    FunctionRecord(
        "cos",
        derivatives=("-sin(z)",),
        ball=methodcaller("cos"),
        spellings=("cos",),
        latex=r"\cos",
        sage="sage.functions.trig.cos",
        sympy="cos",
        companions=("sin",),
        square="1 - sin(z)^2",
        parity=Parity.EVEN,
        values={"0": "1"},
        has_structure_theorem=True,
        series=_cos_series,
    ),
]

# Name, definition, derivative, parity, and what vanishes at the poles.
_QUOTIENTS = [
    ("tan", "sin(z)/cos(z)", "1 + tan(z)^2", Parity.ODD, "cos(z)"),
    ("cot", "cos(z)/sin(z)", "-1 - cot(z)^2", Parity.ODD, "sin(z)"),
    ("sec", "1/cos(z)", "sec(z)*tan(z)", Parity.EVEN, "cos(z)"),
    ("csc", "1/sin(z)", "-csc(z)*cot(z)", Parity.ODD, "sin(z)"),
]
_HYPERBOLIC = [
    ("sinh", "(exp(z) - 1/exp(z))/2", "cosh(z)", Parity.ODD, None),
    ("cosh", "(exp(z) + 1/exp(z))/2", "sinh(z)", Parity.EVEN, None),
    ("tanh", "(exp(z) - 1/exp(z))/(exp(z) + 1/exp(z))", "1/cosh(z)^2", Parity.ODD, "cosh(z)"),
    ("coth", "(exp(z) + 1/exp(z))/(exp(z) - 1/exp(z))", "-1/sinh(z)^2", Parity.ODD, "sinh(z)"),
    ("sech", "2/(exp(z) + 1/exp(z))", "-sech(z)*tanh(z)", Parity.EVEN, "cosh(z)"),
    ("csch", "2/(exp(z) - 1/exp(z))", "-csch(z)*coth(z)", Parity.ODD, "sinh(z)"),
]
_WITHOUT_COMMAND = ("sech", "csch")  # in plain LaTeX

_DEFINED = [
    FunctionRecord(
        name,
        derivatives=(derivative,),
        ball=methodcaller(name),
        spellings=(name,),
        latex=None if name in _WITHOUT_COMMAND else "\\" + name,
        sage=f"sage.functions.{module}.{name}",
        sympy=name,
        definition=definition,
        parity=parity,
        poles=(pole,) if pole else (),
    )
    for module, rows in (("trig", _QUOTIENTS), ("hyperbolic", _HYPERBOLIC))
    for name, definition, derivative, parity, pole in rows
]

_INVERSE_CIRCULAR = [
    FunctionRecord(
        "asin",
        derivatives=("1/sqrt(1 - z^2)",),
        ball=methodcaller("arcsin"),
        spellings=("asin", "arcsin"),
        latex=r"\arcsin",
        sage="sage.functions.trig.asin",
        sympy="asin",
        parity=Parity.ODD,
        values={"0": "0", "1/2": "pi/6", "1": "pi/2"},
        circle=("z", "sqrt(1 - z^2)"),
        inverts={"s": "t"},
        inverse="sin(z)",
        branch_points=("1 - z^2",),
        period="2*pi",
        is_finite_at_branch_points=True,
        logarithms="-I*log(I*z + sqrt(1 - z^2))",
    ),
    FunctionRecord(
        "acos",
        derivatives=("-1/sqrt(1 - z^2)",),
        ball=methodcaller("arccos"),
        spellings=("acos", "arccos"),
        latex=r"\arccos",
        sage="sage.functions.trig.acos",
        sympy="acos",
        values={"-1": "pi", "-1/2": "2*pi/3", "0": "pi/2", "1/2": "pi/3", "1": "0"},
        circle=("sqrt(1 - z^2)", "z"),
        inverts={"c": "t"},
        inverse="cos(z)",
        branch_points=("1 - z^2",),
        period="2*pi",
        is_finite_at_branch_points=True,
        logarithms="pi/2 + I*log(I*z + sqrt(1 - z^2))",
    ),
    FunctionRecord(
        "atan",
        derivatives=("1/(1 + z^2)",),
        ball=methodcaller("arctan"),
        spellings=("atan", "arctan"),
        latex=r"\arctan",
        sage="sage.functions.trig.atan",
        sympy="atan",
        parity=Parity.ODD,
        values={"0": "0", "1": "pi/4"},
        circle=("z/sqrt(1 + z^2)", "1/sqrt(1 + z^2)"),
        inverts={"s/c": "t", "c/s": "pi/2 - t", "s/(1 + c)": "t/2", "(1 + c)/s": "pi/2 - t/2"},
        inverse="tan(z)",
        branch_points=("1 + z^2",),
        period="pi",
        logarithms="I*(log(1 - I*z) - log(1 + I*z))/2",
    ),
]

# Name, definition, derivative, and what vanishes at the branch points.
_AREAS = [
    ("sinh", "log(z + sqrt(z^2 + 1))", "1/sqrt(z^2 + 1)", "z^2 + 1"),
    ("cosh", "log(z + sqrt(z + 1)*sqrt(z - 1))", "1/(sqrt(z + 1)*sqrt(z - 1))", "z^2 - 1"),
    ("tanh", "(log(1 + z) - log(1 - z))/2", "1/(1 - z^2)", "1 - z^2"),
]

_INVERSE_HYPERBOLIC = [
    FunctionRecord(
        f"a{name}",
        derivatives=(derivative,),
        ball=methodcaller(f"arc{name}"),
        spellings=(f"a{name}", f"arc{name}"),
        latex=rf"\operatorname{{ar{name}}}",
        sage=f"sage.functions.hyperbolic.a{name}",
        sympy=f"a{name}",
        definition=definition,
        parity=Parity.NONE if name == "cosh" else Parity.ODD,
        branch_points=(branch_point,),
        is_finite_at_branch_points=name != "tanh",
        logarithms=definition,
    )
    for name, definition, derivative, branch_point in _AREAS
]

RECORDS = [*_EXPONENTIAL, *_CIRCULAR, *_DEFINED, *_INVERSE_CIRCULAR, *_INVERSE_HYPERBOLIC]
