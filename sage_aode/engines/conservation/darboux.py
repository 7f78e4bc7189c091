r"""
Functions beside the polynomials that may occur in a law: Darboux polynomials, and quadratures.

A Darboux polynomial divides its own derivative, so its logarithm has a polynomial derivative. One
in a space with the basis `b_j` divides the *extactic* determinant of the `D^i b_j` (J. V. Pereira,
*Vector fields, invariant varieties and linear systems*). That is affordable for a few states only.
For more, the factors of the field and of its sums and differences are tried.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations, combinations_with_replacement
from math import comb

from sage_aode.algebra.guarded import determinant
from sage_aode.engines.antiderivatives.rules import indefinite_integral
from sage_aode.engines.conservation.flows import Flow, is_moving, total_degree
from sage_aode.formulas.elements import Function

FEW_STATES = 10  # up to which all pairs of them are tried
_EXTACTIC_TERMS = 6000  # that a determinant could have, by its degrees
_ENTRY_TERMS = 150  # of one of its entries
_INTEGRAND_TERMS = 12


def _extactic(flow: Flow, basis: Sequence[Function]) -> Function | None:
    """Return the determinant for 1 and a basis, unless it would be large."""
    rows = [list(basis)]
    for _ in basis:
        rows.append([*map(flow.along, rows[-1])])
        if any(f.weight() > _ENTRY_TERMS or f.denominator().variables for f in rows[-1]):
            return None
    degree = sum(max(map(total_degree, row)) for row in rows[1:])
    generators = {g for row in rows for f in row for g in f.generators}
    moving = sum(map(is_moving, generators))
    if comb(degree + moving, moving) * (1 + len(generators) - moving) ** 2 > _EXTACTIC_TERMS:
        return None
    tower, cleared = flow.tower, []
    for row in rows[1:]:
        common = tower.product((below, 1) for below in {f.denominator() for f in row})
        cleared.append([(f * common).top for f in row])
    return tower.fraction(determinant(cleared), tower.ring.one())


def _multiples(flow: Flow) -> Iterator[Function | None]:
    """Yield elements whose factors may be Darboux polynomials."""
    states, field = flow.states, flow.field
    yield from states
    if len(states) > FEW_STATES:
        return
    yield from field.values()
    for u, v in combinations(states, 2):
        yield from (u - v, u + v, field[u] * v - field[v] * u)
    variables = states if flow.is_autonomous() else [flow.x, *states]
    if len(variables) <= 4:
        yield _extactic(flow, variables)
    if len(variables) == 2:
        squares = [u * v for u, v in combinations_with_replacement(variables, 2)]
        yield _extactic(flow, [*variables, *squares])


def darboux_polynomials(flow: Flow, known: Sequence[Function]) -> list[Function]:
    r"""
    Return some irreducible Darboux polynomials, with the factors of those that are ``known``.

    EXAMPLES::

        sage: from sage_aode.engines.conservation.darboux import darboux_polynomials
        sage: from sage_aode.engines.conservation.flows import Flow
        sage: from sage_aode.formulas.elementary import Elementary
        sage: T = Elementary(QQ); x, y = map(T.variable, "xy")
        sage: darboux_polynomials(Flow(x, {y: y^2 - y}), []) == [y, y - 1]
        True
    """
    multiples = filter(None, [*known, *_multiples(flow)])
    factors = dict.fromkeys(p for f in multiples for p, e in f.factors if e > 0 and p.variables)
    rational = (p for p in factors if p.is_generator() or not p.algebraic())
    rates = ((p, flow.along(p)) for p in rational if not p.is_exponential())
    found = [p for p, rate in rates if rate and p.top.divides(rate.top)]
    return sorted(found, key=Function.weight)


def _part_in(f: Function, u: Function) -> Function:
    """Return the product of the factors that depend on one variable alone."""
    return f.tower.product((p, e) for p, e in f.factors if p.variables == u.variables)


def separated_laws(flow: Flow) -> Iterator[Function]:
    """Yield the laws of the pairs of variables for which `du/dv = f(u) g(v)`."""
    rates = {**flow.field, flow.x: flow.tower(1)}
    for u, v in combinations(rates, 2) if len(flow.states) <= FEW_STATES else ():
        if not (rates[u] and rates[v]):
            continue
        slope = rates[u] / rates[v]
        if slope.variables <= u.variables | v.variables and slope.weight() <= _INTEGRAND_TERMS:
            f = _part_in(slope, u)
            if (slope / f).variables <= v.variables:
                yield indefinite_integral(1 / f, u) - indefinite_integral(slope / f, v)


def potentials(flow: Flow) -> list[Function]:
    """Return the integrals by `q` of the terms of a force `q''` that depend on `q` alone."""
    found = []
    for q, rate in flow.field.items():
        if len(rate.variables) != 1 or rate.variables == q.variables:
            continue
        force = flow.along(rate)
        above, below = force.numerator(), force.denominator()
        generators = [*filter(is_moving, above.generators)]
        for exponents in above.terms(generators):
            term = flow.tower.product(zip(generators, exponents)) / below
            if term.variables == q.variables and not term.is_polynomial_in(q):
                found.append(indefinite_integral(term, q))
    return [*dict.fromkeys(found)]
