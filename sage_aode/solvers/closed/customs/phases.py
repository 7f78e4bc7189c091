r"""
A constant that multiplies an exponential, as the phase of hyperbolic functions.

A formula in `c e^u` with a sum `a + \dots + b e^{k u}` is balanced when `a/b` is `\pm e^{-k C}`.
If `a/b` is a multiple of a power of `c`, that makes `c` a multiple of an exponential of the phase
`C`, and `c e^x/4 + e^{-x}/c` becomes `\cosh(x + C)`. Phases are complex, so they reach each `c`
but 0.
"""

from __future__ import annotations

from contextlib import suppress

from sage.rings.rational_field import QQ

from sage_aode.engines.generators import moving
from sage_aode.errors import Undefined
from sage_aode.formulas.calculus import replaced, substituted
from sage_aode.formulas.customary.exponential_sums import OneExponential
from sage_aode.formulas.elements import Function
from sage_aode.formulas.radicals import is_negative
from sage_aode.solvers.closed.constants import occurrences


def _awkwardness(form: Function) -> tuple[int, int, bool, bool]:
    """Return the key by which a hyperbolic form is chosen: short, positive, and without poles."""
    has_poles = bool(form.denominator().variables)
    return form.weight(), len(moving(form.generators)), is_negative(form), has_poles


def _change(f: Function, c: Function, *, is_argument: bool) -> Function | None:
    """Return the multiple of an exponential of a constant that balances a formula best.

    The argument of a root or a logarithm may give a power of the exponential to what is outside.
    """
    tower, one = f.tower, OneExponential.of(f)
    if one is not None and is_argument:
        one = one.over_middle_power()
    if one is None or (balance := one.balance()) is None:
        return None
    ratio, k = balance
    m = dict(ratio.factors).get(c, 0)
    if not m or (factor := ratio / c**m).variables or factor.over(c):
        return None
    size = tower.root(-factor if is_negative(factor) else factor, QQ((-1, m)))
    values: dict[Function, Function] = {}  # of the constant at the phase 0, under the forms there
    with tower.without_reuse():
        for value in (size, -size):
            balanced = one._replace(form=replaced(one.form, {c: value}))
            values = dict.fromkeys(balanced.hyperbolic_forms(), value) | values
    best = min(values, key=_awkwardness, default=None)
    if best is None or best.weight() > f.weight():
        return None
    halves = 2 if any(g.arguments == (one.u / 2,) for g in best.generators) else 1
    return values[best] * tower.exp(c * QQ((-halves * k, m)))


def with_phase(f: Function, c: Function) -> Function | None:
    r"""
    Return the family of the members of another at which its constant is not zero.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y'^2 = y^2 - 1").solve()[0]
        y = cosh(x + c)
        for all c
    """
    parts = occurrences([f], c)
    if len(parts) != 1 or f.is_polynomial_in(c):
        return None
    with suppress(Undefined):
        if (change := _change(parts[0], c, is_argument=parts[0] != f)) is not None:
            return substituted(f, {c: change})
    return None
