r"""
The poles of an integrand that is rational in a generator `t`, which may be the variable itself.

Hermite's reduction lowers each to a simple one. The residues there are the roots of a polynomial,
and each root has the logarithm of a gcd (M. Bronstein, *Symbolic Integration I*, chapters 2 and 5).
Two conjugate residues that are not real give an arctangent, and more than two a sum over roots.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from sage_aode.errors import Undefined
from sage_aode.formulas.calculus import derivative, replaced, substituted
from sage_aode.formulas.division import common_divisor, in_lowest_terms, minimal_polynomial, modulo
from sage_aode.formulas.elements import Function

_LONG = 30  # terms of a residue, above which its minimal polynomial is not computed

Split = tuple[Function, Function]  # an antiderivative of part of an integrand, and the rest


def looks_negative(f: Function) -> bool:
    """Tell whether an element is negative for all positive values, by its signs alone."""
    odd = [g for g, e in f.factors if e % 2]
    numbers = [f.tower(c).number() for g in odd for c in g.top.coefficients()]
    return bool((f.tower(f.unit()).number() or 0) < 0 and all(c and c > 0 for c in numbers))


def _logarithm(f: Function) -> Function:
    return f.tower.log(f.numerator(), exact=False)


def _poles_with(gap: Function, prime: Function, t: Function) -> Function:
    """Return the factor of a denominator at whose roots the residue has one of its values."""
    if not (factor := common_divisor(prime, gap, t)).degree(t):
        raise Undefined("the generators are dependent")
    return factor


def _of_two(residue: Function, prime: Function, t: Function, row: list[Function]) -> Function:
    """Return the terms of the two residues that are the roots of a quadratic polynomial."""
    tower, mean = t.tower, -row[1] / (2 * row[2])
    square = mean * mean - row[0] / row[2]
    c, b, a, *higher = prime.coefficients(t)
    negative = looks_negative(square) or (not higher and looks_negative(b * b - 4 * a * c))
    i = tower.sqrt(-1) if negative else tower(1)
    if i.is_generator() and i.generator not in residue.reach | prime.reach:
        part = tower.sqrt(-square)
        a, *imaginary = _poles_with(residue - mean - i * part, prime, t).coefficients(i)
        for b in imaginary:  # there is none if other radicals stand for the root of -1
            return mean * _logarithm(a * a + b * b) + 2 * part * tower.atan(a / b)
    roots = (mean + sign * tower.sqrt(square) for sign in (1, -1))
    return tower.total(z * _logarithm(_poles_with(residue - z, prime, t)) for z in roots)


def _sections(
    residue: Function, prime: Function, t: Function
) -> Iterator[tuple[Function, Function]]:
    """Yield a constant root of the denominator at a point, with the residue there."""
    tower, n = t.tower, prime.degree(t)
    moving = [g for g in {*prime.generators, *residue.generators} - {t.generator} if g.variables]
    deep = any(g.degree for g in moving)
    moving = [v for g in moving for v in g.variables] if deep else moving
    for point in ({tower.of(g): k for g in moving} for k in (0, 1, 2)):
        with suppress(ZeroDivisionError):
            section, value = (
                (substituted if deep else replaced)(f, point) for f in (prime, residue)
            )
            if section.degree(t) == n and any(f.degree(t) == n for f, _ in section.factors):
                root = tower.root_of(section.coefficients(t))
                yield root, replaced(value, {t: root})


def _of_many(residue: Function, prime: Function, t: Function, row: list[Function]) -> Function:
    """Return a sum over roots, those of the denominator at a point if they serve."""
    tower = t.tower
    for root, value in _sections(residue, prime, t) if len(row) - 1 == prime.degree(t) else ():
        if not root.variables and not tower.total(c * value**k for k, c in enumerate(row)):
            break
    else:
        root = value = tower.root_of(row)
    plain = not replaced(prime, {t: root})
    argument = t - root if plain else common_divisor(prime, residue - value, t)
    return tower.rootsum(value * _logarithm(argument), root)


def _logarithms(residue: Function, prime: Function, t: Function, v: Function) -> Function | None:
    """Return the terms for the residues at the roots of ``prime``, if they are constant."""
    tower = t.tower
    if residue.degree(t) == 0:
        return None if v.generator in residue.variables else residue * _logarithm(prime)
    if (
        t == v
        and prime.degree(t) > 2
        and prime.variables == v.variables
        and residue.weight() > _LONG
    ):
        root = tower.root_of(prime.coefficients(t))
        return tower.rootsum(replaced(residue, {t: root}) * _logarithm(t - root), root)
    z = tower.spare("z", [residue, prime], moving=False)
    minimal = tower.total(c * z**k for k, c in enumerate(minimal_polynomial(residue, prime, t)))
    if v.generator in minimal.variables:
        return None
    found = tower.zero()
    for row in (f.coefficients(z) for f, _ in minimal.factors if f.degree(z) > 0):
        if len(row) == 2:
            value = -row[0] / row[1]
            found += value and value * _logarithm(common_divisor(prime, residue - value, t))
        elif len(row) > 3 and minimal.variables:
            return None
        else:
            found += (_of_two if len(row) == 3 else _of_many)(residue, prime, t, row)
    return found


def without_poles(f: Function, t: Function, v: Function) -> tuple[Function, Function, Function]:
    """Return an antiderivative by ``v``, the poles that have none, and a polynomial in ``t``.

    An exponential may stay below the line.
    """
    found = left = t.tower.zero()
    for prime, e in f.denominator().factors:
        if not prime.degree(t) or (prime == t and t.generator.kind == "exp"):
            continue
        slope = derivative(prime, v)
        for m in range(e, 1, -1):
            term = modulo(f * prime**m / ((1 - m) * slope), prime, t) / prime ** (m - 1)
            found, f = found + term, f - derivative(term, v)
        if top := modulo(f * prime, prime, t):
            if top.algebraic():  # the prime may split, and have poles on one factor only
                top, prime = in_lowest_terms(top / prime, t)
                slope = derivative(prime, v)
            logs = _logarithms(modulo(top / slope, prime, t), prime, t, v)
            if logs is None:
                left, f = left + top / prime, f - top / prime
            else:
                found, f = found + logs, f - (top / prime if t == v else derivative(logs, v))
    return found, left, f


def of_rational(f: Function, v: Function) -> Split:
    r"""
    Integrate a rational function of the variable.

    EXAMPLES::

        sage: from sage_aode.engines.antiderivatives.poles import of_rational
        sage: from sage_aode.formulas.display import Display
        sage: from sage_aode.formulas.elementary import Elementary
        sage: T = Elementary(QQ); x = T.variable("x")
        sage: Display(T)(of_rational(2/(x^2 + 1)^2, x)[0])
        x/(x^2 + 1) + atan(x)
    """
    found, left, f = without_poles(f, v, v)
    terms = (c * v ** (k + 1) / (k + 1) for k, c in enumerate(f.coefficients(v)))
    return found + v.tower.total(terms), left
