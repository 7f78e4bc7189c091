r"""
Initial conditions in a tower, and the values of closed forms at their point.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import prod
from typing import Optional

from sage_aode.engines.equations import Stated, jet
from sage_aode.engines.residuals import Relation, Trial
from sage_aode.formulas.calculus import defined, derivative, replaced, substituted
from sage_aode.formulas.division import in_lowest_terms
from sage_aode.formulas.elements import Function

_STEPS = 12  # of l'Hopital's rule


def _near_poles(f: Function, x: Function, point: Function) -> Function:
    """Put the first terms of its series for a Weierstrass function that has its pole there."""
    tower, values = f.tower, dict[Function, Function]()
    for g in (
        g for g in f.generators if g.kind == "wp" and defined(g.arguments[0], {x: point}) == 0
    ):
        z, g2, g3 = g.arguments
        row = [z**0, 0 * z, g2 / 20, g3 / 28]
        for k in range(4, _STEPS):
            square = tower.total(row[m] * row[k - m] for m in range(2, k - 1))
            row.append(3 * square / ((2 * k + 1) * (k - 3)))
        value = tower.total(c * z ** (2 * k - 2) for k, c in enumerate(row))
        slope = derivative(value, x) / derivative(z, x)
        values |= {tower.of(g): value, tower.applied("wp_prime", *g.arguments): slope}
    return replaced(f, values)


def expansion(f: Function, x: Function, point: Function) -> list[tuple[Function, Function]]:
    """Return the derivatives of numerator and denominator at a point, until the latter has one.

    They are taken by a root of the distance if a radical branches there. The list is empty if they
    are not defined.
    """
    tower, f, found = f.tower, _near_poles(f, x, point), list[tuple[Function, Function]]()
    for g in (
        g for g in f.generators if g.kind == "log" and defined(tower.of(g), {x: point}) is None
    ):
        if f.bottom.degree(g.variable) or not g.arguments[0].is_rational_in(x):
            return []
        first, *others = (expansion(c, x, point) for c in f.coefficients(tower.of(g)))
        tame = [(top, 0 * top) for row in others for top, _ in row]  # its factors must tend to zero
        return [*tame, *first] if first and all(others) else []
    radicals = (g for g in f.reach if g.kind == "root" and g.variables)
    index = prod(g.degree for g in radicals if defined(g.arguments[0], {x: point}) == 0)
    if index > 1 and defined(f, {x: point}) is None:
        t = tower.spare("t", [f])
        f, x, point = substituted(f, {x: point + t**index}), t, tower.zero()
    constants = [tower.of(g) for g in tower.within(f.bottom) if g.is_arbitrary()]
    sides = [*in_lowest_terms(f, constants[0])] if constants else [f.numerator(), f.denominator()]
    for _ in range(_STEPS):
        above, below = (defined(side, {x: point}) for side in sides)
        if above is None or below is None:
            return []
        found.append((above, below))
        if below:
            return found
        sides = [derivative(side, x) for side in sides]
    return []


@dataclass(frozen=True)
class Start:
    r"""
    The ``values`` of some derivatives where ``x`` is at a ``point``.

    EXAMPLES::

        sage: from sage_aode.engines.conditions import Start
        sage: from sage_aode.engines.residuals import Relation
        sage: from sage_aode.formulas.elementary import Elementary
        sage: T = Elementary(QQ); x, y = map(T.variable, "xy")
        sage: Start(x, T(0), {y: T(1)}).meets([y], [Relation(y, y, T.circle(x)[0]/x)])
        True
    """

    x: Function
    point: Function
    values: dict[Function, Function]

    @staticmethod
    def of(stated: Stated) -> Start | None:
        """Return the finite conditions of a statement, if it has any."""
        if not (conditions := stated.problem.conditions) or conditions.at is None:
            return None
        pairs = ((jet(stated.scope[u], k), value) for (u, k), value in conditions.values)
        values = {v: stated.fraction(value) for v, value in pairs if value}
        return Start(stated.x, stated.fraction(conditions.at), values)

    def at(self, f: Function, more: dict[Function, Function] | None = None) -> Function | None:
        """Return the value of an element, if it has one."""
        return defined(f, {self.x: self.point, **self.values, **(more or {})})

    def anchored(self, f: Function) -> Function | None:
        """Return an element whose integrals begin at the start, if they converge there."""
        ends, values = {self.x: self.point, **self.values}, dict[Function, Function]()
        for g in sorted(g for g in f.reach if g.kind == "integral" and len(g.arguments) == 2):
            body, v = substituted(g.arguments[0], values), g.arguments[1]
            if v not in ends or body.variables != v.variables:
                return None
            near = (body, body**2 * (v - ends[v]))
            if not any(
                (row := expansion(h, v, ends[v])) and not any(t for t, _ in row[:-1]) for h in near
            ):
                return None
            values[f.tower.of(g)] = f.tower.definite(body, v, ends[v])
        return substituted(f, values)

    def value(self, trial: Trial, v: Function) -> Function | None:
        """Return the value of a derivative, if that is decided; a pole gives the variable."""
        f = trial.value(v)
        if not f.variables <= self.x.variables:
            found = self.at(f)
            return None if found is None or found.variables else found
        for top, bottom in expansion(f, self.x, self.point):
            if top or bottom:
                return top / bottom if bottom else self.x
        return None

    def meets(self, unknowns: Sequence[Function], relations: Sequence[Relation]) -> bool | None:
        """Tell whether relations meet the conditions; ``None`` if that is not decided."""
        trial, verdicts = Trial(self.x, unknowns, relations), list[Optional[bool]]()
        for relation in (r for r in relations if not r.is_explicit()):
            verdicts.append(self._holds(trial, relation))
        for v, wanted in self.values.items():
            found = self.value(trial, v)
            verdicts.append(None if found is None else self.x.tower.is_zero(found - wanted))
        return False if False in verdicts else None if None in verdicts else True

    def _holds(self, trial: Trial, relation: Relation) -> bool | None:
        """Tell whether an implicit relation passes through the point."""
        y = relation.y
        whole = trial.value(relation.difference(), y).numerator()
        if relation.curve is None:  # the line through the point that has no slope is no solution
            whole = y.tower.product((f, 1) for f, _ in whole.factors if f.over(y))
            if y in self.values and defined(whole, {self.x: self.point}) == 0:
                return None
        h = self.at(whole)
        if h is None or y not in self.values:
            return None if y in self.values else True
        if relation.curve is None or not h.variables:
            return y.tower.is_zero(h)
        fibre, p = self.at(relation.curve), jet(y)
        slopes = (
            [] if not fibre else [f.coefficients(p) for f, _ in fibre.factors if f.degree(p) > 0]
        )
        roots = (root for row in slopes for root in y.tower.roots(row))
        return any(defined(h, {p: root}) == 0 for root in roots) or None
