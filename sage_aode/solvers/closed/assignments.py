r"""
Equations for the constants of integration, and for the integers of a family.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sage_aode.formulas.calculus import defined, substituted
from sage_aode.formulas.division import norm
from sage_aode.formulas.elements import Function
from sage_aode.formulas.principal import rational_in
from sage_aode.solvers.closed.isolation import every_constant, solved
from sage_aode.solvers.closed.work import (
    Work,
    constants_in,
    integers_in,
)

Values = dict[Function, Function]


class Unsettled(Exception):
    """It is not known which members meet the conditions."""


class Assignments:
    """Solves equations for constants and integers; it is ``settled`` while no value is lost."""

    def __init__(self, work: Work) -> None:
        self.work, self.settled = work, True

    def _integer(self, f: Function) -> Iterator[Values]:
        """Yield the values of the one integer in an element at which that vanishes."""
        n, *others = integers_in(f)
        if others or (values := solved(f, n)) is None:
            raise Unsettled
        for value in values:
            if (q := value.number()) is None:
                if (z := self.work.ball(value, sampled=False)) is None:
                    raise Unsettled
                q = rational_in(z)
            if q is not None and q.is_integer():
                yield {n: n.tower(q)}

    def _for_one(self, f: Function, constants: Sequence[Function]) -> Iterator[Values]:
        """Yield the values of one constant that make an irreducible element vanish."""
        present, integers = [c for c in constants if f.over(c)], integers_in(f)
        if integers and not present:
            yield from self._integer(f)
            return
        given: Values = {}
        if integers and not any(map(f.is_rational_in, present)):
            given, self.settled = {n: 0 * n for n in integers}, False
            f = substituted(f, given).numerator()
        for c in sorted(present, key=lambda c: (not f.is_rational_in(c), f.degree(c))):
            if (values := every_constant(f, c)) is not None:
                yield from ({**given, c: value} for value in values)
                return
        if present or self._may_vanish(f):
            raise Unsettled

    def _may_vanish(self, f: Function) -> bool:
        """Tell whether a constant could be zero, by a relation that the tower does not know."""
        f = norm(f, [g for g in f.algebraic() if g.kind == "alpha"])
        z = self.work.ball(f)
        return not f or (z is not None and z.contains_zero())

    def __call__(
        self, equations: Sequence[Function], constants: Sequence[Function]
    ) -> Iterator[Values]:
        """Yield values of some constants, among them all at which the elements vanish."""
        if not (equations := [f.numerator() for f in equations if f]):
            yield {}
            return
        first, *others = sorted(equations, key=lambda f: (len(constants_in(f)), f.weight()))
        for values in (found for f, _ in first.factors for found in self._for_one(f, constants)):
            if None in (rest := [defined(g, values) for g in others]):
                continue
            for more in self([*filter(None, rest)], [c for c in constants if c not in values]):
                try:
                    known = {c: substituted(value, more) for c, value in values.items()}
                except ZeroDivisionError:
                    continue
                yield known | more
