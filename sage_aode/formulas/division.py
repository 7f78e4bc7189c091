r"""
Euclid's algorithm on elements of a tower that are polynomials in one generator `t`.

Their coefficients are the elements without `t`, which form a field if no other generator in them is
algebraic over `t`. Singular divides and takes gcds in the flat ring, where it knows nothing of the
relations of radicals; so with a radical among the coefficients the algorithm is spelled out.
"""

from __future__ import annotations

from math import gcd

from sage_aode.algebra.linear import kernel
from sage_aode.algebra.polynomials import leading_coefficient
from sage_aode.algebra.resultants import subresultants
from sage_aode.formulas.elements import Function, Generator


def content(f: Function) -> Function:
    """Return the constant factor of a nonzero element."""
    return f.tower.product((g, e) for g, e in f.factors if not g.variables) * f.unit()


def stride(functions: list[Function], v: Function) -> int:
    """Return the largest `k` for which `v` occurs, outside of functions, only as `v^k`."""
    sides = [side for f in functions for side in (f.numerator(), f.denominator())]
    return gcd(*(k for side in sides for k, c in enumerate(side.coefficients(v)) if c))


def exact_root(f: Function, n: int) -> Function | None:
    """Return an `n`-th root of a nonzero element, if its factors and a rational number give one."""
    unit = f.tower(f.unit()).number()
    if unit is None or not unit.is_nth_power(n) or any(e % n for _, e in f.factors):
        return None
    return f.tower.product((g, e // n) for g, e in f.factors) * unit.nth_root(n)


def leading(f: Function, t: Function) -> Function:
    """Return the coefficient of the highest power."""
    return f.tower.cancelled(leading_coefficient(f.top, t.top), f.bottom)


def monic(f: Function, t: Function) -> Function:
    """Return the multiple with leading coefficient one."""
    return f / leading(f, t)


def quo_rem(f: Function, g: Function, t: Function) -> tuple[Function, Function]:
    """Return the quotient and the remainder."""
    tower, steps = f.tower, f.degree(t) - g.degree(t) + 1
    if steps <= 0:
        return tower.zero(), f
    lead = leading(g, t)
    divisor = (g / lead).top  # its leading coefficient has no radical, so it may go below the line
    initial = leading_coefficient(divisor, t.top)
    quotient, rest = subresultants.pseudo_division(f.top, divisor, t.top)
    bottom = f.bottom * initial**steps
    return tower.fraction(quotient * initial, bottom) / lead, tower.fraction(rest, bottom)


def _remainder(f: Function, g: Function, t: Function) -> Function:
    return quo_rem(f, g, t)[1]


def polynomial_part(f: Function, t: Function) -> Function:
    """Return the quotient of the numerator by the denominator."""
    return quo_rem(f.numerator(), f.denominator(), t)[0]


def common_divisor(f: Function, g: Function, t: Function) -> Function:
    """Return the monic gcd."""
    if g and not (f.algebraic() or g.algebraic()):
        return monic(f.tower.of(f.top.gcd(g.top)), t)
    while g:
        f, g = g, _remainder(f, g, t)
    return monic(f, t)


def in_lowest_terms(f: Function, t: Function) -> tuple[Function, Function]:
    """Return numerator and denominator without a common factor that algebraic generators hid."""
    top, bottom = f.numerator(), f.denominator()
    if not (f.algebraic() and f.is_rational_in(t) and bottom.degree(t)):
        return top, bottom
    common = common_divisor(top, bottom, t)
    return quo_rem(top, common, t)[0], quo_rem(bottom, common, t)[0]


def modulo(f: Function, g: Function, t: Function) -> Function:
    r"""
    Return the polynomial of least degree that is congruent to a fraction ``f`` modulo ``g``.

    EXAMPLES::

        sage: from sage_aode.formulas.division import modulo
        sage: from sage_aode.formulas.towers import Tower
        sage: t = Tower(QQ).variable("t")
        sage: modulo(1/(t + 1), t^2 + 1, t) == (1 - t)/2
        True
    """
    top, bottom = f.numerator(), f.denominator()
    if g.algebraic():
        top, bottom = in_lowest_terms(f, t)
    a, b = g, _remainder(bottom, g, t)
    s, u = f.tower.zero(), f.tower(1)  # a = s*bottom and b = u*bottom, modulo g
    while b.degree(t) > 0:
        quotient, rest = quo_rem(a, b, t)
        a, b = b, rest
        s, u = u, s - quotient * u
    return _remainder(_remainder(top, g, t) * u / b, g, t)


def minimal_polynomial(f: Function, g: Function, t: Function) -> list[Function]:
    """Return the coefficients of the first relation among the powers of ``f`` modulo ``g``."""
    n, powers = g.degree(t), [f.tower(1)]
    while len(powers) <= n:
        powers.append(_remainder(powers[-1] * f, g, t))
    columns = [p.coefficients(t) for p in powers]
    rows = [[c[k] if k < len(c) else 0 for c in columns] for k in range(n)]
    relation = kernel(f.tower, rows, n + 1)[0]
    degree = max(k for k, c in enumerate(relation) if c)
    return relation[: degree + 1]


def resultant(f: Function, g: Function, t: Function) -> Function:
    """Return the resultant of the numerators."""
    return f.tower.fraction(subresultants.resultant(f.top, g.top, t.top), f.tower.ring.one())


def norm(f: Function, generators: list[Generator]) -> Function:
    """Return a polynomial that vanishes where ``f`` does on some branch of the generators."""
    tower, f = f.tower, f.numerator()
    for g in sorted(generators, reverse=True):
        f = resultant(tower.of(g.relation), f, tower.of(g)).numerator()
    return f


def trace(f: Function, root: Function) -> Function:
    """Return the sum over the conjugates of an algebraic generator that occurs only outside."""
    tower, n = f.tower, root.generator.degree
    a = monic(tower.of(root.generator.relation), root).coefficients(root)[::-1]
    power_sums = [tower(n)]
    for k in range(1, n):  # Newton's identities, for t^n + a_1 t^(n - 1) + ... + a_n
        power_sums.append(-k * a[k] - tower.total(a[i] * power_sums[k - i] for i in range(1, k)))
    return tower.total(c * s for c, s in zip(f.coefficients(root), power_sums))
