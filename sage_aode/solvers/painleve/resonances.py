r"""
The resonances of a balance, their conditions, and whether it branches.

A balance passes if its exponents and resonances are integers, the linearization loses as much rank
at each resonance as its multiplicity says, and every compatibility condition holds identically.
This is the test of M. J. Ablowitz, A. Ramani and H. Segur. A condition that fails is recorded and
the series goes on as if it held, so each condition is meant together with the earlier ones.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sage.rings.integer_ring import ZZ

from sage_aode.algebra.polynomials import Element, Polynomial, primitive
from sage_aode.solvers.local.indicial import Indicial, determinant_of
from sage_aode.solvers.local.tails import Tail, eliminated


@dataclass(frozen=True)
class Judged:
    """A balance, with its series beyond the resonances unless these vary.

    ``free`` has the resonance at which each further constant enters.
    """

    tail: Tail
    indicial: Indicial
    conditions: Sequence[tuple[Element, Polynomial]]
    free: Mapping[str, Element]
    faults: Sequence[str]


def judged(tail: Tail, *, isolated: bool) -> Judged:
    """Examine a balance, which is ``isolated`` if no coefficient is free; this may split its case."""
    case, size = tail.case, len(tail.anchors)
    rows = [{(j, k): c for j, f in enumerate(row) for k, c in f.dict().items()} for row in tail.matrix]
    indicial = determinant_of(rows, case)
    assert indicial is not None
    exponents = ((e, u) for u, series in case.truncation().items() for e in sorted(series))
    faults = [f"the exponent {e} of {u} is not an integer" for e, u in exponents if e not in ZZ][:1]
    roots = sorted(set(indicial.rational))
    faults += [f"the resonance {r} is not an integer" for r in roots if r not in ZZ][:1]
    faults += ["a resonance is irrational"] * bool(indicial.irrational)
    faults += ["a resonance varies with a free constant"] * bool(indicial.varying)
    logarithms = {0} if isolated and 0 in roots else set()
    for r in (r for r in roots if indicial.rational.count(r) > 1):
        if size - len(eliminated(case, tail.at(r), size)[0]) < indicial.rational.count(r):
            logarithms.add(r)
    conditions, free = list[tuple[Element, Polynomial]](), dict[str, Element]()
    for r in (r for r in roots if r > 0 and not indicial.varying):
        before = tail.case.constants
        tail, found = tail.crossed(r)
        conditions += ((r, primitive(f)) for f in found)
        free |= {name: r for name in tail.case.constants if name not in before}
    logarithms |= {r for r, _ in conditions}
    faults += (f"a logarithm enters at the resonance {r}" for r in sorted(logarithms))
    return Judged(tail, indicial, conditions, free, faults)
