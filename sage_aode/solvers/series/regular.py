r"""
Power series solutions of a simple system at regular initial values.

Where no initial and no separant vanishes, the values of the derivatives up to the leaders
determine one solution (Proposition 2.5 of Falkensteiner, Zhang and Vo, for triangular systems).
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from math import factorial

from sage_aode.algebra.polynomials import Polynomial
from sage_aode.solutions.truncations import value_in
from sage_aode.solvers.request import Request
from sage_aode.solvers.series.expansion import Recurrence
from sage_aode.solvers.series.strata import Stratum
from sage_aode.thomas.parts import Part


def regular_strata(
    request: Request, part: Part, nonzero: Sequence[Polynomial] = ()
) -> tuple[list[Stratum], Recurrence, bool]:
    """Return the regular initial values of a part, and whether there are singular ones too.

    The polynomials in ``nonzero`` must not vanish at the point either.
    """
    leaders = dict(part.leaders())
    recurrence = Recurrence(
        part.equations, part.leaders(), 0, max(part.orders().values(), default=0)
    )
    occurring = [u for u in part.signature.unknowns if u in part.orders()]
    heads = {u: values[: leaders[u] + 1] for u, values in request.initial.items() if u in leaders}
    pivots = [g(f) for f in part.equations for g in (part.space.initial, part.space.separant)]
    regular, singular = [], False
    for stratum in Stratum.of(replace(request, initial=heads), occurring):
        for u, k in reversed(part.space.jets):
            stratum = stratum.filled(u, k + 1) if k <= leaders.get(u, -1) else stratum
        stratum = recurrence.lengthened(replace(stratum, request=request), 0)
        germ = stratum.germ()
        zero, units = (
            [germ.value(f, 1)[0] for f in group] for group in (part.equations, [*pivots, *nonzero])
        )
        regular += stratum.split(zero, units)
        singular = singular or any(stratum.split([*zero, c]) for c in units[: len(pivots)])
    for u, n in leaders.items():
        for k, value in enumerate(request.initial.get(u, ())):
            if k > n and value is not None:
                longer = [recurrence.lengthened(stratum, k + 1) for stratum in regular]
                gaps = [s.values[u][k] * factorial(k) - value_in(s.field, value) for s in longer]
                regular = [
                    piece for stratum, gap in zip(longer, gaps) for piece in stratum.split([gap])
                ]
    return regular, recurrence, singular
