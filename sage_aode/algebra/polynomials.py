r"""
Small operations on libsingular polynomials.

A *flat* polynomial has number coefficients: parameters, the independent variable and the
generator of an algebraic extension are all variables of its ring, and are told apart by name.
Auxiliary variables have a double underscore in their names, which users' names never have.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import lru_cache, total_ordering
from itertools import count
from typing import Any

from sage.arith.functions import LCM_list
from sage.rings.fraction_field import FractionField_generic
from sage.rings.integer import GCD_list
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.multi_polynomial_libsingular import MPolynomial_libsingular
from sage.rings.polynomial.multi_polynomial_ring_base import MPolynomialRing_base
from sage.rings.polynomial.polynomial_ring import PolynomialRing_commutative
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from sage_aode.algebra import guarded
from sage_aode.control import checkpoint
from sage_aode.control.transport import reduction

# Sage ships no type information; these aliases say what is meant.
Polynomial = Any  # a flat one
Univariate = Any  # a polynomial in one variable over a field
Element = Any
Ring = Any
Fraction = tuple[Polynomial, Polynomial]  # numerator and denominator
Terms = dict[Any, Element]  # coefficients by tuple of exponents


@lru_cache(maxsize=256)
def flat_ring(numbers: Ring, names: tuple[str, ...]) -> Ring:
    """Return the lexicographic polynomial ring in ``names``, the first being the largest."""
    return PolynomialRing(numbers, len(names), names, order="lex")


def is_polynomial_like(ring: Any) -> bool:
    """Tell whether ``ring`` is a polynomial ring or the fraction field of one."""
    ring = ring.ring() if isinstance(ring, FractionField_generic) else ring
    return isinstance(ring, (MPolynomialRing_base, PolynomialRing_commutative))


def named_variable(ring: Ring, name: str) -> Polynomial:
    """Return a variable by a name that may be a Python keyword, which ``ring(name)`` refuses."""
    return ring.gen(ring.variable_names().index(name))


def names_in(f: Polynomial) -> set[str]:
    """Return the names of the variables that occur in ``f``."""
    return {name for name, d in zip(f.parent().variable_names(), f.degrees()) if d > 0}


def fresh_name(wanted: str, taken: Collection[str]) -> str:
    """Return ``wanted``, or the first of ``wanted_1``, ``wanted_2``, ... that is not taken."""
    if wanted not in taken:
        return wanted
    stem = wanted.rstrip("_")
    return next(name for k in count(1) if (name := f"{stem}_{k}") not in taken)


def convert(f: Polynomial, ring: Ring, rename: Mapping[str, str] | None = None) -> Polynomial:
    """Move ``f`` to ``ring`` by variable names; Sage's own conversion may go by position."""
    if f.parent() is ring and not rename:
        return f
    checkpoint()
    position = {name: i for i, name in enumerate(ring.variable_names())}
    target = [position.get((rename or {}).get(n, n)) for n in f.parent().variable_names()]
    terms = {}
    for exponents, number in f.dict().items():
        moved = [0] * len(position)
        for i, e in exponents.sparse_iter():
            j = target[i]
            if j is None:
                raise ValueError(f"{f.parent().gen(i)} is not a variable of {ring}")
            moved[j] = e
        terms[tuple(moved)] = number
    return ring(terms)


def with_numbers(f: Polynomial, numbers: Ring, embed: Callable[[Element], Element]) -> Polynomial:
    """Return ``f`` with its numbers mapped into another field."""
    ring = flat_ring(numbers, f.parent().variable_names())
    return ring({e: embed(c) for e, c in f.dict().items()})


def scale(f: Polynomial) -> Element:
    """Return the number by which :func:`primitive` divides the nonzero ``f``."""
    lead = f.lc()
    if f.base_ring() is QQ:
        row = f.coefficients()
        content = GCD_list([c.numerator() for c in row]) / LCM_list([c.denominator() for c in row])
        return content if lead > 0 else -content
    if not hasattr(lead, "denominator"):
        return lead
    unit = ~lead
    return lead / LCM_list([(c * unit).denominator() for c in f.coefficients()])


def primitive(f: Polynomial) -> Polynomial:
    """Return the canonical multiple of ``f``: integral, with least positive leading number."""
    if not f:
        return f
    divisor = scale(f)
    return f if divisor == 1 else f * ~divisor


@total_ordering
class _Text:
    """The text of a polynomial, which is written only if it has to break a tie."""

    def __init__(self, f: Polynomial) -> None:
        self.f = f

    def __eq__(self, other: Any) -> bool:
        return str(self.f) == str(other.f)

    def __lt__(self, other: _Text) -> bool:
        return str(self.f) < str(other.f)


def sort_key(f: Polynomial) -> tuple[Any, ...]:
    """Return a key that orders polynomials deterministically, the simplest first."""
    return tuple(f.degrees()), f.number_of_terms(), _Text(f)


def factorization(f: Polynomial) -> list[tuple[Polynomial, int]]:
    """Return the primitive irreducible factors of the nonzero ``f`` with multiplicities."""
    if f.is_constant():
        return []
    for v, d in zip(f.parent().gens(), f.degrees()):
        if d == 1 and f.derivative(v).is_constant():
            return [(primitive(f), 1)]
    checkpoint()
    factors = [(primitive(g), int(e)) for g, e in f.factor(proof=False) if not g.is_constant()]
    return sorted(factors, key=lambda pair: sort_key(pair[0])) if len(factors) > 1 else factors


def irreducible_factors(f: Polynomial) -> list[Polynomial]:
    """Return the distinct primitive irreducible factors of the nonzero ``f``."""
    return [g for g, _ in factorization(f)]


def coefficient(f: Polynomial, v: Polynomial, k: int) -> Polynomial:
    """Return the coefficient of a power of ``v``; with a dictionary Sage is slow in large rings."""
    return f.coefficient([k if d else None for d in v.degrees()])


def coefficients(f: Polynomial, v: Polynomial) -> list[Polynomial]:
    """Return the coefficients of ``f`` as a polynomial in ``v``, lowest first."""
    return [coefficient(f, v, k) for k in range(f.degree(v) + 1)]


def leading_coefficient(f: Polynomial, v: Polynomial) -> Polynomial:
    """Return the coefficient of the highest power of ``v`` in the nonzero ``f``."""
    return coefficient(f, v, f.degree(v))


def gcd_all(polynomials: Iterable[Polynomial]) -> Polynomial:
    """Return a gcd of polynomials that are not all zero."""
    common, *others = sorted((f for f in polynomials if f), key=lambda f: f.number_of_terms())
    for f in others:
        if common.is_constant():
            break
        checkpoint()
        common = common.gcd(f)
    return common


def without_content(f: Polynomial, v: Polynomial) -> Polynomial:
    """Return the nonzero ``f`` without its factors that are free of ``v``."""
    return primitive(f // gcd_all(coefficients(f, v)))


def squarefree_part(f: Polynomial, v: Polynomial) -> Polynomial:
    """Return the product of the distinct factors of ``f`` that involve ``v``."""
    return primitive(f // f.gcd(f.derivative(v)))


def is_multiple_over_numbers(f: Polynomial, g: Polynomial, relation: Polynomial) -> bool:
    """Look for a quick proof that ``g`` divides ``f`` at the roots of a univariate ``relation``."""
    if len(last := names_in(relation)) != 1:
        return False
    names = sorted(f.parent().variable_names(), key=lambda name: name in last)
    ring = flat_ring(f.base_ring(), tuple(names))
    rest = guarded.normal_form(convert(f, ring), [convert(relation, ring), convert(g, ring)])
    return rest is not None and not rest


def substitute(f: Polynomial, values: Mapping[str, Any]) -> Polynomial:
    """Return ``f`` with values for some variables, of which no value involves another."""
    ring = f.parent()
    images = {named_variable(ring, name): ring(value) for name, value in values.items()}
    if (found := guarded.substitution(f, images)) is not None:
        return found
    return evaluate(terms_of(f), [images.get(v, v) for v in ring.gens()], ring.zero())


def substitute_fraction(
    f: Polynomial, v: Polynomial, numerator: Polynomial, denominator: Polynomial
) -> Polynomial:
    """Return ``f`` at ``v = numerator/denominator``, times ``denominator^deg_v(f)``."""
    result, power = f.parent().zero(), f.parent().one()
    for k, c in enumerate(reversed(coefficients(f, v))):
        checkpoint()
        if k:
            power *= denominator
        result = result * numerator + c * power
    return result


def evaluate(terms: Terms, values: Sequence[Element], zero: Element, multiply: Any = None) -> Any:
    """Evaluate a polynomial by Horner's rule; ``multiply`` may truncate products."""
    times = multiply or (lambda a, b: a * b)
    powers: list[dict[int, Element]] = [{1: value} for value in values]

    def power(i: int, e: int) -> Element:
        if e not in powers[i]:
            powers[i][e] = times(power(i, e // 2), power(i, e - e // 2))
        return powers[i][e]

    def horner(items: list[tuple[tuple[int, ...], Element]], i: int) -> Element:
        if i == len(values):
            return zero + items[0][1]
        groups: dict[int, list[tuple[tuple[int, ...], Element]]] = {}
        for item in items:
            groups.setdefault(item[0][i], []).append(item)
        exponents = sorted(groups, reverse=True)
        result = None
        for e, lower in zip(exponents, [*exponents[1:], 0]):
            inner = horner(groups[e], i + 1)
            result = inner if result is None else result + inner
            if e > lower:
                checkpoint()
                result = times(result, power(i, e - lower))
        return result

    return horner(list(terms.items()), 0) if terms else zero


def terms_of(f: Polynomial) -> Terms:
    """Return the terms of a multivariate polynomial, keyed by plain tuples."""
    return {tuple(exponents): number for exponents, number in f.dict().items()}


def by_monomials(f: Polynomial, ring: Ring) -> Terms:
    """Return the terms in the first variables, over a ring that has all the later ones."""
    size, rows = f.parent().ngens() - ring.ngens(), dict[tuple[int, ...], Terms]()
    for e, number in terms_of(f).items():
        rows.setdefault(e[:size], {})[e[size:]] = number
    return {e: ring(row) for e, row in rows.items()}


def partial(terms: Terms, i: int) -> Terms:
    """Return the derivative with respect to the variable at position ``i``."""
    return {(*e[:i], e[i] - 1, *e[i + 1 :]): e[i] * c for e, c in terms.items() if e[i]}


def _arrived(ring: Ring, exponents: list[Any], numbers: list[tuple[int, int]]) -> Polynomial:
    return ring({e: ZZ(a) if b == 1 else QQ((a, b)) for e, (a, b) in zip(exponents, numbers)})


@reduction.register(MPolynomial_libsingular)
def _departing(f: Polynomial) -> Any:
    """Send a polynomial over the rationals as plain integers, which pickle much faster."""
    if f.base_ring() is not QQ:
        return NotImplemented
    numbers = [(int(c.numerator()), int(c.denominator())) for c in f.coefficients()]
    return _arrived, (f.parent(), f.exponents(as_ETuples=False), numbers)
