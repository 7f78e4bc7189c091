r"""
Power series solutions of a simple system at regular initial values.

Where no initial and no separant vanishes, the values of the derivatives up to the leaders
determine one solution (Proposition 2.5 of Falkensteiner, Zhang and Vo, for triangular systems).
"""

from __future__ import annotations

import random
from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import factorial
from typing import Any

from sage_aode.algebra.polynomials import Polynomial
from sage_aode.differential.ranking import sort_key
from sage_aode.solvers.request import Request
from sage_aode.solvers.series.expansion import Recurrence
from sage_aode.solvers.series.strata import Stratum
from sage_aode.thomas.parts import Part


def _open_lengths(request: Request, part: Part) -> dict[str, int]:
    """Return how many coefficients of each unknown without an equation the other values can feel.

    They become constants, so that no initial value is rejected because of a choice of ours.
    """
    leaders, orders = dict(part.leaders()), part.orders()
    further = max([0, *(len(request.initial.get(u, ())) - n - 1 for u, n in leaders.items())])
    given = [
        u for u, values in request.initial.items() if values and not isinstance(values[0], str)
    ]
    open_unknowns = {*part.parametric_unknowns(), *(given if request.at else ())} - leaders.keys()
    return {
        u: orders[u] + further + 1 if u in orders else 0
        for u in open_unknowns
        if u not in request.functions
    }


def regular_strata(
    request: Request, part: Part, nonzero: Sequence[Polynomial] = ()
) -> tuple[list[Stratum], Recurrence, bool]:
    """Return the regular initial values of a part, and whether there are singular ones too.

    The polynomials in ``nonzero`` must not vanish at the point either. An unknown without an
    equation or a chosen function is its initial terms plus the next power of the variable.
    """
    leaders, open_lengths = dict(part.leaders()), _open_lengths(request, part)
    lengths = open_lengths | {u: n + 1 for u, n in leaders.items()}
    recurrence = Recurrence(
        part.equations, part.leaders(), 0, max(part.orders().values(), default=0)
    )
    unknowns = [u for u in part.signature.unknowns if u in lengths or u in part.orders()]
    first = {u: values for u, values in heads(request, leaders).items() if u in lengths}
    jets = [(u, k) for u, length in lengths.items() for k in range(length)]
    jets.sort(key=sort_key(part.signature.ranking, part.signature.unknowns))
    pivots = [g(f) for f in part.equations for g in (part.space.initial, part.space.separant)]
    regular, singular = [], False
    for stratum in Stratum.of(replace(request, initial=first), unknowns):
        for u, k in jets:
            stratum = stratum.filled(u, k + 1)
        for u in open_lengths:
            stratum = stratum.with_values(u, [stratum.field.parent.one()])
        stratum = recurrence.lengthened(replace(stratum, request=request), 0)
        germ = stratum.germ()
        zero, units = (
            [germ.value(f, 1)[0] for f in group] for group in (part.equations, [*pivots, *nonzero])
        )
        regular += stratum.split(zero, units)
        singular = singular or any(stratum.split([*zero, c]) for c in units[: len(pivots)])
    return with_further_values(request, regular, recurrence), recurrence, singular


def heads(request: Request, leaders: Mapping[str, int]) -> dict[str, Sequence[Any]]:
    """Return the initial values without those beyond a leader."""
    return {u: v[: leaders[u] + 1] if u in leaders else v for u, v in request.initial.items()}


def with_further_values(
    request: Request, regular: list[Stratum], recurrence: Recurrence
) -> list[Stratum]:
    """Return the parts of regular strata that have the initial values beyond the leaders too."""
    for u, n in recurrence.leaders:
        for k, value in enumerate(request.initial.get(u, ())):
            if k > n and value is not None:
                longer = [recurrence.lengthened(stratum, k + 1) for stratum in regular]
                gaps = [s.values[u][k] * factorial(k) - s.field.quotient(value) for s in longer]
                regular = [
                    piece for stratum, gap in zip(longer, gaps) for piece in stratum.split([gap])
                ]
    return regular


def chosen_anew(
    strata: Sequence[Stratum], part: Part, recurrence: Recurrence, attempt: int
) -> list[Stratum]:
    """Return regular strata with other last terms for the unknowns that we chose; or nothing.

    The first attempt takes multiples of the same power. Later ones take ever longer polynomials,
    since no differential polynomial vanishes on almost all of those.
    """
    draw, found = random.Random(attempt), []
    for stratum in strata:
        request, field = stratum.request, stratum.field.parent
        values = {u: stratum.values[u][: n + 1] for u, n in part.leaders()}
        lengths = sorted(item for item in _open_lengths(request, part).items() if item[1])
        for i, (u, length) in enumerate(lengths):
            tail = (
                [draw.randint(1, 3 * attempt) for _ in range(attempt)] if attempt > 1 else [i + 2]
            )
            head = stratum.values[u][: max(length, len(request.initial.get(u, ())))]
            values[u] = (*head, *map(field, tail))
        if lengths:
            found.append(replace(stratum, values={**stratum.values, **values}))
    return [recurrence.lengthened(stratum, 0) for stratum in found]
