r"""
Numerical values of formulas, on the principal branches. PARI supplies the special functions.

An indefinite integral starts at the first of 0, 1, 2, ... where its integrand is finite.
"""

from __future__ import annotations

import cmath
from collections.abc import Callable, Mapping
from functools import lru_cache
from math import prod

from cypari2.handle_error import PariError
from sage.libs.pari import pari

from sage_aode.control import checkpoint
from sage_aode.errors import InputError, UnsupportedError
from sage_aode.formulas.trees import Tree

Values = Mapping[str, complex]
FAILURES = (ArithmeticError, ValueError, PariError)
_STEP, _NODES = 1 / 16, 52  # of the tanh-sinh rule, on each side
_TOLERANCE, _HALVINGS = 1e-9, 6


def roots(coefficients: list[complex]) -> list[complex]:
    """Return the roots of a polynomial, given from its constant term on."""
    found = map(complex, pari(coefficients).Polrev().polroots())
    return sorted(found, key=lambda z: (abs(z.imag) > _TOLERANCE, z.real, z.imag))


def degree(tree: Tree, name: str) -> int:
    """Return a bound on the degree of a formula that is a polynomial in a name."""
    if name not in tree.names() or tree.head == "name":
        return int(name in tree.names())
    if tree.head == "^" and (e := tree.parts[1].value()) is not None and e.is_integer() and e > 0:
        return degree(tree.parts[0], name) * int(e)
    if tree.head not in ("+", "*"):
        raise UnsupportedError(f"the equation of {name} is not polynomial, so it gives no numbers")
    degrees = [degree(part, name) for part in tree.parts]
    return max(degrees) if tree.head == "+" else sum(degrees)


def coefficients(tree: Tree, name: str, values: Values) -> list[complex]:
    """Return those of such a polynomial, from its values at integers."""
    places = list(range(degree(tree, name) + 1))
    heights = [value(tree, {**values, name: k}) for k in places]
    return [*map(complex, pari.polinterpolate(places, heights).Vecrev())]


@lru_cache(maxsize=32)
def _curve(g2: complex, g3: complex) -> object:
    return (
        pari.ellinit([-g2 / 4, -g3 / 4])
        if abs(g2**3 - 27 * g3**2) > _TOLERANCE * abs(g2**3)
        else None
    )


def weierstrass(z: complex, g2: complex, g3: complex) -> tuple[complex, complex]:
    """Return Weierstrass's function and its derivative."""
    g2, g3 = (g.real if not g.imag else g for g in (g2, g3))
    if not z:
        raise ZeroDivisionError
    if (curve := _curve(g2, g3)) is not None:
        wp, slope = pari.ellwp(curve, z, 1)
        return complex(wp), complex(slope)
    if not g2:
        return z**-2, -2 * z**-3
    e = -3 * g3 / (2 * g2)  # the double root of the cubic
    k = cmath.sqrt(3 * e)
    return e + (k / cmath.sinh(k * z)) ** 2, -2 * k**3 * cmath.cosh(k * z) / cmath.sinh(k * z) ** 3


def _tanh_sinh(f: Callable[[complex], complex], a: complex, b: complex) -> tuple[complex, float]:
    """Return the integral along a segment, and its distance from that with half the nodes."""
    sums = [0j, 0j]
    for k in range(-_NODES, _NODES + 1):
        u = cmath.pi / 2 * cmath.sinh(k * _STEP).real
        offset = (b - a) / (1 + cmath.exp(2 * abs(u)))
        if (point := a + offset if k < 0 else b - offset) not in (a, b):
            sums[k % 2] += f(point) * cmath.cosh(k * _STEP) / cmath.cosh(u) ** 2
    even, odd = (s * (b - a) * cmath.pi * _STEP / 4 for s in sums)
    return even + odd, abs(even - odd)


def _quadrature(f: Callable[[complex], complex], a: complex, b: complex, depth: int = 0) -> complex:
    checkpoint()
    found, error = _tanh_sinh(f, a, b)
    if error <= 1e-6 * (1 + abs(found)):
        return found
    if depth == _HALVINGS:
        raise ArithmeticError("an integral does not converge")
    return _quadrature(f, a, (a + b) / 2, depth + 1) + _quadrature(f, (a + b) / 2, b, depth + 1)


@lru_cache(maxsize=1024)
def _integral(tree: Tree, given: tuple[tuple[str, complex], ...]) -> complex:
    (body, dummy, *ends), values = tree.parts, dict(given)

    def f(point: complex) -> complex:
        return value(body, {**values, dummy.parts[0]: point})

    if ends:
        return _quadrature(f, value(ends[0], values), value(ends[1], values))
    for start in range(8):
        try:
            f(complex(start))
        except InputError:
            raise
        except FAILURES:
            continue
        return _quadrature(f, complex(start), value(dummy, values))
    raise ArithmeticError("an integrand is nowhere finite")


def _real_if_so(z: complex) -> complex:
    """Keep a rounding error or a negative zero from crossing a branch cut."""
    return complex(z.real, 0) if abs(z.imag) <= 1e-15 * abs(z) else z


def value(tree: Tree, values: Values) -> complex:
    r"""
    Return the value of a formula; where it has none, one of ``FAILURES`` is raised.

    EXAMPLES::

        sage: from sage_aode.formulas.numerics import value
        sage: from sage_aode.formulas.parsing import read_formula
        sage: value(read_formula("integral(4/(1 + s^2), s, 0, x)", "x"), {"x": 1}).real
        3.14159265...
    """
    head, parts = tree.head, tree.parts
    if head in ("number", "I"):
        return complex(parts[0]) if parts else 1j
    if head == "name":
        if parts[0] not in values and parts[0] != "pi":
            raise InputError(
                f"a value needs a number for {parts[0]}; pass values={{'{parts[0]}': ...}}"
            )
        return complex(values.get(parts[0], cmath.pi))
    if head == "integral":
        return _integral(tree, tuple((n, values[n]) for n in sorted(tree.names()) if n in values))
    if head == "rootsum":
        name = parts[1].parts[0]
        found = roots(coefficients(parts[2], name, values))
        return sum((value(parts[0], {**values, name: root}) for root in found), 0j)
    numbers = [_real_if_so(value(part, values)) for part in parts]
    if head in ("+", "*"):
        return sum(numbers, 0j) if head == "+" else prod(numbers, start=1 + 0j)
    if head == "^":
        return cmath.sqrt(numbers[0]) if numbers[1] == 0.5 else numbers[0] ** numbers[1]
    if head == "sech":
        return 1 / cmath.cosh(*numbers)
    if head in ("wp", "wp_prime"):
        return weierstrass(*numbers)[head == "wp_prime"]
    return complex(1 - pari(numbers[0]).erfc()) if head == "erf" else getattr(cmath, head)(*numbers)
