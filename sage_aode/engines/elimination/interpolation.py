r"""
Elimination by interpolation on a support bound.

Two or more hidden variables of a high degree make iterated resultants mostly extraneous factors.
As in Y. Mukhina and G. Pogudin, *Projecting dynamical systems via a support bound*, the equation is
then found from its values and from linear bounds on its exponents. Here the values come from the
fibre: the states at which the lower derivatives are given form a finite algebra, and the equation
is the minimal polynomial of the next derivative in it. So each point gives all powers of that
derivative at once, and no linear system is needed.

If the bound that the matrix proves is close to the true support, the result is proved as it stands.
Otherwise it is interpolated on the likely support, and proved in the algebra afterwards.
"""

from __future__ import annotations

import logging
from collections.abc import Sequence
from typing import NamedTuple

from sage_aode.algebra.flint.chains import factors_in
from sage_aode.algebra.flint.characteristic import Characteristic, Weights
from sage_aode.algebra.flint.fibres import Multiplication, TooLarge, multiplication
from sage_aode.algebra.flint.loading import library
from sage_aode.algebra.flint.ratios import Ratio
from sage_aode.algebra.flint.sparse import NUMBER, Sparse
from sage_aode.control import report
from sage_aode.engines.elimination.model import Model, shown
from sage_aode.engines.elimination.trajectories import Unlucky

logger = logging.getLogger(__name__)
# The support grows exponentially with the first two. Beyond any, another route is taken.
_STATES = 5  # that are eliminated
_VARIABLES = 7  # that stay
_POINTS = 400_000  # at which the equation is evaluated
_SLACK = 2  # how many times more points than needed are cheaper than a proof


class _Fibre(NamedTuple):
    states: Sequence[str]
    equations: Sequence[Sparse]
    nonzero: Sequence[Sparse]


def _fibre(model: Model, unknown: str) -> _Fibre:
    """Advance an unknown until its equations and the chain's are as many as their states."""
    equations, nonzero, chain = list[Sparse](), list[Sparse](), dict(model.chain)
    while True:
        pending = model.pending[unknown]
        nonzero.append(pending.value.bottom)
        names = pending.value.names().union(*(f.names() for f in equations))
        for a, f in reversed(model.chain):
            if a in names and a in chain:
                equations.insert(0, chain.pop(a))
                nonzero.append(f.coefficients(a)[-1])
                names |= f.names()
        states = sorted(names & model.hidden)
        if len(states) > _STATES or len(names) - len(states) > _VARIABLES:
            raise TooLarge
        if len(equations) >= len(states):
            return _Fibre(states, equations, nonzero)
        equations.append(pending.equation())
        model.advance(unknown)


def _is_finite(fibre: _Fibre, model: Model) -> bool:
    """Look for a proof, by the Jacobian, that the lower derivatives are independent."""
    point = model.point
    rows = [[f.derivative(x).value(point) for x in fibre.states] for f in fibre.equations]
    return len(rows) == len(fibre.states) and bool(library().nmod_mat(rows, point.prime).det())


def _matrix(fibre: _Fibre, value: Ratio) -> Multiplication:
    """Return the matrix of a rational function; each divisor gets a variable for its inverse."""
    factors = (g for f in fibre.nonzero for g in f.factors() if g.names() & {*fibre.states})
    divisors = {f"U__inverse{i}": g for i, g in enumerate(dict.fromkeys(factors))}
    ones = [Sparse.variable(name) * g for name, g in divisors.items()]
    for one, g in zip(ones, divisors.values()):
        value *= Ratio.of(one ** value.bottom.multiplicity(g))
    equations = [*(one - 1 for one in ones), *fibre.equations]
    return multiplication(equations, [*divisors, *fibre.states], value)


def _weights(polynomial: Characteristic) -> list[Weights]:
    """Return the axes, the diagonal, and roundings of the plane through the degrees."""
    names = polynomial.names
    axes: list[Weights] = [tuple(int(a == b) for b in names) for a in names]
    degrees = [most for _, most in polynomial.likely_support(axes, 0).bounds]
    planes = (
        tuple(d and (2 * k * max(degrees) + d) // (2 * d) for d in degrees) for k in (1, 2, 3)
    )
    return [*dict.fromkeys([*axes, (1,) * len(names), *planes])]


def by_interpolation(model: Model, *, proof: bool) -> tuple[dict[str, Sparse], bool] | None:
    """Return what :func:`~.by_projections` does, and whether it is proved.

    The result is ``None`` for a model of another shape: one with several unknowns that depend on
    the states, with only one state left, or with many parameters.
    """
    moving = [u for u, pending in model.pending.items() if pending.value.names() & model.hidden]
    if len(moving) != 1:
        return None
    model = model.copy()
    try:
        fibre = _fibre(model, *moving)
        if len({*fibre.states} - {NUMBER}) < 2 or not _is_finite(fibre, model):
            return None
        report(logger, "eliminating %s by interpolation", ", ".join(map(shown, fibre.states)))
        matrix = _matrix(fibre, (last := model.pending[moving[0]]).value)
    except TooLarge:
        return None
    names = matrix.bottom.names().union(*(c.names() for row in matrix.rows for c in row))
    if not names:
        return None
    polynomial = Characteristic(matrix, sorted(names))
    weights = _weights(polynomial)
    likely = polynomial.likely_support(weights, model.point.prime)
    if (size := likely.size(_POINTS)) == _POINTS:
        return None
    bound = polynomial.proved_support(weights)
    sure = bound.size(_SLACK * size + 1) <= _SLACK * size
    f, *others = factors_in(polynomial.polynomial(bound if sure else likely, last.name), last.name)
    found = {pending.name: model.equation(unknown) for unknown, pending in model.pending.items()}
    if others or not model.point.vanishes(f):
        raise Unlucky
    if proof and not sure:
        report(logger, "proving the equation for %s, of %d terms", shown(last.name), len(f))
        if not matrix.annihilates(f, last.name):
            raise Unlucky
    return found | {last.name: f}, sure or proof
