r"""
Initial values for equations with radicals and elementary functions.

Where such a function is analytic, its series follows from its value at the point and the series of
its argument. The equation is then analytic in the unknowns, and the theory of vanishing orders
holds for it as for a polynomial one. No polynomial system is decomposed on this way.

If the argument has no given value, the function's value is a further constant. For a radical it
has an equation. For any other function it is *tied* to the constants in the argument, and a case
that restricts either is left undecided. A radical whose argument vanishes at the point is not
analytic, and is eliminated by a norm.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sage.matrix.constructor import matrix

from sage_aode.algebra.polynomials import Element, Polynomial, names_in
from sage_aode.algebra.printing import PLAIN
from sage_aode.differential.definitions import Definition, Definitions
from sage_aode.differential.statement import Statement
from sage_aode.solvers.request import Request
from sage_aode.solvers.scope import has_generic_members
from sage_aode.solvers.series.expansion import Recurrence
from sage_aode.solvers.series.regular import heads, with_further_values
from sage_aode.solvers.series.strata import Stratum


class Starts:
    """Strata with the value of each function at the point. ``doubts`` says what was left out."""

    def __init__(self, request: Request, stem: str | None) -> None:
        self.problem, self.doubts = request.problem, list[str]()
        request = replace(request, composed=True)
        self.found = [
            (s, Definitions()) for s in Stratum.of(request, self.problem.own_unknowns(), stem)
        ]
        for d in self.problem.definitions.unknowns():
            self.found = [pair for s, zero in self.found for pair in self._started(s, zero, d)]

    def _doubt(self, d: Definition) -> None:
        text = self.problem.definitions.spelled(PLAIN).name(d.name)
        self.doubts.append(f"undecided: {text} is not analytic at some of the initial values")

    def _started(
        self, stratum: Stratum, zero: Definitions, d: Definition
    ) -> Iterator[tuple[Stratum, Definitions]]:
        """Yield the strata with one more function, each with its radicals that vanish."""
        if any(e.variable in d.names() for e in zero):
            return self._doubt(d)
        orders = self.problem.own_orders(*d.argument)
        for u, k in orders.items():
            stratum = stratum.filled(u, k + 1)
        top, bottom = _argument(stratum, d)
        units = [bottom, *([top] if d.function in ("log", "power") else [])]
        if d.index():
            vanishing = Definitions((*zero, d))
            yield from ((piece, vanishing) for piece in stratum.split([top], [bottom]))
        if any(stratum.split([c]) for c in units[: 1 if d.index() else 2]):
            self._doubt(d)
        for piece in stratum.split([], units):
            piece = replace(piece, values={**piece.values, d.name: ()})
            if given := piece.request.initial.get(d.name):
                yield piece.with_values(d.name, [piece.field.quotient(given[0])]), zero
                continue
            if (value := _evident_value(d, *_argument(piece, d))) is not None:
                yield piece.with_values(d.name, [piece.field.parent(value)]), zero
                continue
            piece = replace(replace(piece, stem=None).filled(d.name, 1), stem=piece.stem)
            name, (top, bottom) = piece.constants[-1], _argument(piece, d)
            piece = replace(
                piece, positions={**piece.positions, name: max(orders.values(), default=0)}
            )
            if d.index():
                relation = piece.values[d.name][0] ** d.index() * bottom - top
                yield from ((smaller, zero) for smaller in piece.split([relation]))
            else:
                inside = set().union(*map(names_in, piece.field.split(top / bottom)))
                tied = {*piece.tied, name, *inside.intersection(piece.constants)}
                yield replace(piece, tied=frozenset(tied)), zero


def _argument(stratum: Stratum, d: Definition) -> list[Element]:
    germ = stratum.germ()
    return [germ.value(f, 1)[0] for f in d.argument]


def _evident_value(d: Definition, top: Element, bottom: Element) -> int | None:
    """Return the value of a function if its argument is 0, or 1 for a logarithm or a power."""
    if d.function in ("log", "power"):
        return None if top != bottom or d.index() else int(d.function == "power")
    return None if top else int(d.function != "sin")


def is_composed(problem: Statement) -> bool:
    """Tell whether a system has functions, or constants that a decomposition cannot take."""
    return bool(problem.definitions.unknowns()) or not has_generic_members(problem)


def is_possible(stratum: Stratum) -> bool:
    """Tell whether the tied constants can be values of their functions at all."""
    functions, zero, nonzero = stratum.request.problem.definitions.unknowns(), [], []
    for d in functions if stratum.tied else ():
        value, partner = stratum.values[d.name][0], functions.partner(d)
        zero += [value**2 + stratum.values[partner.name][0] ** 2 - 1] if partner else []
        nonzero += [value] if d.function in ("exp", "power") else []
    return bool(stratum.split(zero, nonzero))


def square_leaders(problem: Statement) -> list[tuple[str, int]] | None:
    """Return the highest derivative of each unknown, if there are as many equations."""
    equations = [*filter(None, problem.own_equations())]
    orders = problem.own_orders(*equations)
    return (
        [*orders.items()] if len(equations) == len(orders) == len(problem.own_unknowns()) else None
    )


def square_strata(
    request: Request, equations: Sequence[Polynomial], leaders: Sequence[tuple[str, int]]
) -> tuple[list[Stratum], Recurrence, list[str]]:
    """Return the initial values at which the equations determine their highest derivatives.

    The reasons why there may be other solutions are returned too.
    """
    starts = Starts(replace(request, initial=heads(request, dict(leaders))), stem=None)
    recurrence, regular = Recurrence(equations, leaders), []
    singular = any(zero for _, zero in starts.found)
    for stratum in (stratum for stratum, zero in starts.found if not zero):
        for k in range(max(n for _, n in leaders) + 1):
            for u in (u for u, n in leaders if k <= n):
                stratum = stratum.filled(u, k + 1)
        stratum = replace(stratum, request=replace(request, composed=True))
        germ = stratum.germ()
        rows = [[germ.partial(f, jet, 1)[0] for jet in leaders] for f in equations]
        jacobian = matrix(stratum.field.parent, rows).determinant(algorithm="df")
        values = [germ.value(f, 1)[0] for f in equations]
        regular += stratum.split(values, [jacobian])
        singular = singular or any(map(is_possible, stratum.split([*values, jacobian])))
    if singular:
        starts.doubts.append(
            "undecided: the initial values may be singular, and in several unknowns only regular "
            "ones are solved"
        )
    return with_further_values(request, regular, recurrence), recurrence, starts.doubts
