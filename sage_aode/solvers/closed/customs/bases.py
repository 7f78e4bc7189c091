r"""
The basis and the particular solution in a formula that is linear in its constants.

A tower writes all multiples of an angle by one sine and cosine. So a basis may have `-\cos 2x` or
`\sin(2x)/2`, and the particular solution a multiple of `\cos 2x`, or a number as in
`\tanh x - 1`. The constants take these up.
"""

from __future__ import annotations

from sage_aode.engines.generators import generators_in, moving
from sage_aode.formulas.display import linear_parts
from sage_aode.formulas.elements import Function
from sage_aode.formulas.rewriting import harmonics
from sage_aode.solvers.closed.work import Chain, Work

_TERMS = 60  # of a formula whose parts are written for this


def _harmonic_in(f: Function, y: Function, angle: Function) -> Function | None:
    """Return the constant with which a single harmonic ``y`` occurs in an element, if it does."""
    if len(own := harmonics(y, angle)) != 1:
        return None
    ((key, amplitude),) = own.items()
    if (coefficient := harmonics(f, angle).get(key)) is None:
        return None
    ratio = coefficient / amplitude
    generators = moving(ratio.generators)
    if ratio.denominator().variables:
        return None
    return ratio.terms(generators).get((0,) * len(generators))


def _multiple_in(work: Work, f: Function, y: Function) -> Function:
    """Return the multiple of a constant or a harmonic that is written as a term of an element."""
    if not y.variables:
        number = sum(term.value() or 0 for term in work.customary(f).terms())
        return work.tower(number) / y
    sines = moving(generators_in([y], "sin"))
    multiples = (_harmonic_in(f, y, g.arguments[0]) for g in sines)
    return next((k for k in multiples if k is not None), work.tower.zero())


def with_plain_basis(work: Work, chain: Chain) -> Chain:
    r"""
    Return formulas in which the first has no such factors and terms.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y'' + 4*y = 8*cos(x)^2").solve()[0]
        y = c1*cos(2*x) + c2*sin(2*x) + 1 + x*sin(2*x)
        for all c1, c2
    """
    first, tower = chain[0], work.tower
    if not first.is_explicit() or first.right.weight() > _TERMS:
        return chain
    basis, particular = linear_parts(first.right)
    changes = dict[Function, Function]()
    for generator, y in basis.items():
        c = tower.of(generator)
        number = work.customary(y).factors()[0].value() if y.variables else None
        change = c / (number or 1) - _multiple_in(work, particular, y)
        if change != c:
            changes[c] = change
    return tuple(s.with_values(changes) for s in chain) if changes else chain
