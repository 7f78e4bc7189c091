r"""
The Wronskians of pairs of special functions.

Two solutions `f`, `g` of one equation of order two bring four generators to a tower, which takes
them for independent. But `f g' - f' g` is known, by Abel's formula. The records have it as an
identity `B = w`, where `B` is bilinear in the generators. One polynomial is a Groebner basis, so
replacing the leading monomial of `B`, as long as it occurs, reduces a multiple of `B - w` to zero.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

from sage_aode.control import checkpoint
from sage_aode.errors import Undefined
from sage_aode.formulas.contiguous import Arguments
from sage_aode.formulas.elements import Function, Generator
from sage_aode.formulas.radicals import is_negative
from sage_aode.formulas.rules import rule
from sage_aode.functions import CATALOGUE
from sage_aode.functions.record import FunctionRecord, Wronskian

_GENERATORS = 4  # in an identity
# Steps from a generator within which the member is sought that has a partner. A gauge
# transformation of order one leaves at least the next member of a solution.
_STEPS = 0, -1, 1, -2, 2


def _special_generators(f: Function) -> list[Generator]:
    return [g for g in f.generators if g.record and g.record.solves_linear_equation]


def _neighbours(g: Generator, record: FunctionRecord) -> Iterator[Arguments]:
    """Yield the arguments of a generator, and those of the functions contiguous to it."""
    if record.contiguity is None:
        yield g.arguments
        return
    for k in _STEPS:
        yield tuple(u + k * step for u, step in zip(g.arguments, record.contiguity.step))


def _has_partner(record: FunctionRecord, pair: Wronskian, arguments: Arguments) -> bool:
    """Tell whether the tower can write the other function of a pair by what it has."""
    tower, partner = arguments[0].tower, rule(record, pair.partner)
    scope = dict(zip(record.arguments, arguments))
    wanted = tuple(tower.read(part, scope) for part in partner.parts)
    other = CATALOGUE[partner.head]
    if other.contiguity is None:
        return any((g.kind, g.arguments) == (other.name, wanted) for g in tower.generators)
    *indices, z = wanted
    if other.parity_at([u.number() for u in wanted]) and is_negative(z):
        z = -z
    return bool(tower.families.has(other, (*indices, z)))


def _identity(g: Generator, pair: Wronskian, present: Sequence[Generator]) -> Function | None:
    """Return `B - w` for a pair that has a generator's family, if ``present`` has all of `B`."""
    record, tower = CATALOGUE[g.kind], g.arguments[0].tower
    for arguments in _neighbours(g, record):
        with suppress(Undefined):
            if _has_partner(record, pair, arguments):
                form = tower.by_rule(record, pair.form, arguments)
                generators = _special_generators(form)
                if len(generators) >= _GENERATORS and {*generators} <= {*present}:
                    return (form - tower.by_rule(record, pair.value, arguments)).numerator()
    return None


def _identities(present: Sequence[Generator]) -> list[Function]:
    """Return the polynomials in some generators that vanish by the Wronskians, one for a pair."""
    found: dict[frozenset[Generator], Function] = {}
    for g in present:
        for pair in CATALOGUE[g.kind].wronskians:
            if identity := _identity(g, pair, present):
                found.setdefault(frozenset(_special_generators(identity)), identity)
    return [*found.values()]


def _remainder(f: Function, identity: Function) -> Function:
    """Return the normal form of a polynomial in the special functions modulo one identity."""
    tower, generators = f.tower, _special_generators(identity)[::-1]
    leading, coefficient = max(identity.terms(generators).items())
    monic = identity / coefficient
    while True:
        checkpoint()
        quotient = tower.zero()
        for exponents, c in f.terms(generators).items():
            rest = [e - k for e, k in zip(exponents, leading)]
            if min(rest) >= 0:
                quotient += c * tower.product(zip(generators, rest))
        if not quotient:
            return f
        f -= quotient * monic


def _monomials(f: Function) -> int:
    """Return the number of those in the special functions, above and below the line."""
    generators = _special_generators(f)
    return sum(len(side.terms(generators)) for side in (f.numerator(), f.denominator()))


def by_wronskians(f: Function) -> Function:
    r"""
    Return an element reduced by the Wronskians of its special functions, if that is shorter.

    Functions inside others, or under an integral sign, stay as they are.

    EXAMPLES::

        sage: from sage_aode.formulas.calculus import derivative
        sage: from sage_aode.formulas.display import Display
        sage: from sage_aode.formulas.elementary import Elementary
        sage: from sage_aode.formulas.wronskians import by_wronskians
        sage: T = Elementary(QQ); x, n = T.variable("x"), T.constant("n")
        sage: f, g = (T.function(name, n, x^2) for name in ("bessel_J", "bessel_Y"))
        sage: Display(T)(by_wronskians(f*derivative(g, x) - derivative(f, x)*g))
        4/(pi*x)
    """
    present = _special_generators(f)
    if len(present) < _GENERATORS:
        return f
    top, bottom = f.numerator(), f.denominator()
    for identity in _identities(present):
        top, bottom = _remainder(top, identity), _remainder(bottom, identity)
    return min(f, top / bottom, key=_monomials)


def modulo_wronskians(functions: Sequence[Function]) -> list[Function]:
    """Return elements with their numerators in one normal form, so that linear relations show."""
    found = [*functions]
    for identity in _identities(sorted({g for f in found for g in _special_generators(f)})):
        found = [_remainder(f.numerator(), identity) / f.denominator() for f in found]
    return found


def vanishes_by_wronskians(f: Function) -> bool:
    r"""
    Tell whether an element is zero, or is shown to be by the Wronskians.

    EXAMPLES::

        sage: from sage_aode.formulas.elementary import Elementary
        sage: from sage_aode.formulas.parsing import read_formula
        sage: from sage_aode.formulas.wronskians import vanishes_by_wronskians
        sage: text = "bessel_I(0, 2)*bessel_K(1, 2) + bessel_I(1, 2)*bessel_K(0, 2) - 1/2"
        sage: vanishes_by_wronskians(Elementary(QQ).read(read_formula(text, []), {}))
        True
    """
    if len(_special_generators(f)) < _GENERATORS:
        return not f
    return not by_wronskians(f.numerator())
