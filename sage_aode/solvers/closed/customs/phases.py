r"""
A constant that multiplies an exponential, as the phase of hyperbolic functions.

A formula in `c e^u` with a sum `a + \dots + b e^{k u}` is balanced when `a/b` is `\pm e^{-k C}`.
If `a/b` is a multiple of a power of `c`, that makes `c` a multiple of an exponential of the phase
`C`, and `c e^x/4 + e^{-x}/c` becomes `\cosh(x + C)`. Phases are complex, so they reach each `c`
but 0.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from sage.rings.rational_field import QQ

from sage_aode.errors import Undefined
from sage_aode.formulas.calculus import substituted
from sage_aode.formulas.customary.exponential_sums import OneExponential
from sage_aode.formulas.elements import Function
from sage_aode.formulas.radicals import is_negative
from sage_aode.solvers.closed.constants import occurrences


def _changes(f: Function, c: Function) -> Iterator[Function]:
    """Yield the multiples of exponentials of a constant that may balance a formula."""
    tower, (part, *_) = f.tower, occurrences([f], c)
    if (one := OneExponential.of(part)) is None or (balance := one.balance()) is None:
        return
    ratio, k = balance
    m = dict(ratio.factors).get(c, 0)
    if not m or (factor := ratio / c**m).variables or factor.over(c):
        return
    size = tower.root(-factor if is_negative(factor) else factor, QQ((-1, m)))
    for angles in (2, 1):  # the formula is in half of `u`, or in `u`
        exponential = tower.exp(c * QQ((-angles * k, m)))
        yield from (size * exponential, -size * exponential)


def with_phase(f: Function, c: Function) -> Iterator[Function]:
    r"""
    Yield the family of the members of another at which its constant is not zero.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y'^2 = y^2 - 1").solve()[0]
        y = cosh(x + c)
        for all c
    """
    if len(occurrences([f], c)) != 1 or f.is_polynomial_in(c):
        return
    with suppress(Undefined):
        for change in _changes(f, c):
            yield substituted(f, {c: change})
