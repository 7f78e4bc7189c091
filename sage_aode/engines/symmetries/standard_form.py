r"""
The standard form of linear partial differential equations.

Each equation is solved for its highest derivative, its *leader*, and the equality of mixed
derivatives is added until it says nothing new (G. J. Reid, *Algorithms for reducing a system of
PDEs to standard form, determining the dimension of its solution space and calculating its Taylor
series solution*). The derivatives that no leader divides are *parametric*: their values at a
generic point are free and fix a solution, so their number is the dimension.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import combinations

from sage_aode.engines.symmetries.forms import Form, Partial, combination, derived, weight
from sage_aode.errors import UndecidedError
from sage_aode.formulas.calculus import Derivation
from sage_aode.formulas.elements import Function

Pair = tuple[Partial, Partial]


def _common_derivative(pair: Pair) -> Partial:
    first, second = pair
    return Partial.of(first.unknown, map(max, first.counts, second.counts))


class StandardForm:
    r"""
    That of equations for so many unknown functions of some variables.

    It raises :class:`~sage_aode.errors.UndecidedError` if one gets more terms than the ``limit``.

    EXAMPLES:

    The equations `u_x = y u` and `u_y = 0` have no solution but zero::

        sage: from sage_aode.engines.symmetries.forms import Partial
        sage: from sage_aode.engines.symmetries.standard_form import StandardForm
        sage: from sage_aode.formulas.elementary import Elementary
        sage: T = Elementary(QQ); x, y = map(T.variable, "xy")
        sage: u = Partial.of(0, [0, 0]); u_x, u_y = u.shifted(0), u.shifted(1)
        sage: StandardForm([{u_x: T(1), u: -y}, {u_y: T(1)}], [x, y], 1).parametric()
        []
    """

    def __init__(
        self,
        equations: Iterable[Form],
        variables: Sequence[Function],
        count: int,
        limit: int | None = None,
    ) -> None:
        self.variables, self.count, self.limit = variables, count, limit
        self._one = variables[0].tower(1)
        self._derivations = [Derivation({v: 1}) for v in variables]
        self._rules: dict[Partial, Form] = {}  # the value of each leader
        self._values: dict[Partial, Form] = {}  # those of any derivatives, until a rule is added
        self._complete([*equations])

    def value(self, key: Partial) -> Form:
        """Return a derivative in terms of the parametric ones."""
        if key not in self._values:
            leaders = [leader for leader in self._rules if leader.divides(key)]
            self._values[key] = self._by_rule(max(leaders), key) if leaders else {key: self._one}
        return self._values[key]

    def _by_rule(self, leader: Partial, key: Partial) -> Form:
        """Return the value that a derivative of a leader has by the equation of that."""
        if key == leader:
            return self.reduced(self._rules[leader])
        position = next(i for i, k in enumerate(key.counts) if k > leader.counts[i])
        return self.derivative(self.value(key.shifted(position, -1)), position)

    def reduced(self, form: Form) -> Form:
        """Return a form in terms of the parametric derivatives."""
        found = combination((c, self.value(key)) for key, c in form.items())
        if self.limit is not None and weight(found) > self.limit:
            raise UndecidedError("undecided: the determining equations have grown too large")
        return found

    def derivative(self, form: Form, position: int) -> Form:
        """Return the reduced derivative of a form by one of the variables."""
        return self.reduced(derived(form, self._derivations[position], {position: self._one}))

    def _integrability_condition(self, pair: Pair) -> Form:
        """Return the difference of the values that two equations give to a common derivative."""
        common, values = _common_derivative(pair), []
        for leader in pair:
            value = self.value(leader)
            for position, k in enumerate(common.counts):
                for _ in range(k - leader.counts[position]):
                    value = self.derivative(value, position)
            values.append(value)
        return combination(zip((1, -1), values))

    def _equation(self, leader: Partial) -> Form:
        return combination([(1, {leader: self._one}), (-1, self._rules[leader])])

    def _add(self, equation: Form) -> list[Form]:
        """Solve a reduced equation for its leader, and return those that it displaces."""
        leader = max(equation)
        displaced = {key: self._equation(key) for key in self._rules if leader.divides(key)}
        self._rules = {key: self.value(key) for key in self._rules if key not in displaced}
        rest = {key: c for key, c in equation.items() if key != leader}
        self._rules[leader] = combination([(-~equation[leader], rest)])
        self._values = {}
        return [*displaced.values()]

    def _complete(self, waiting: list[Form]) -> None:
        """Add the equations, the lowest first, and then the conditions of the lowest order."""
        done: set[Pair] = set()
        while True:
            while waiting := [*filter(None, map(self.reduced, waiting))]:
                waiting.sort(key=lambda form: (max(form).order, weight(form)))
                waiting = waiting[1:] + self._add(waiting[0])
            pairs = combinations(sorted(self._rules), 2)
            orders = {
                pair: _common_derivative(pair).order
                for pair in pairs
                if pair[0].unknown == pair[1].unknown and pair not in done
            }
            if not orders:
                return
            lowest = [pair for pair, order in orders.items() if order == min(orders.values())]
            done.update(lowest)
            waiting = [*map(self._integrability_condition, lowest)]

    def equations(self) -> list[Form]:
        """Return the equations."""
        self._rules = {key: self.value(key) for key in self._rules}
        return [*map(self._equation, self._rules)]

    def parametric(self) -> list[Partial] | None:
        """Return the parametric derivatives, or ``None`` if there are infinitely many."""
        size = len(self.variables)
        # Beyond this order, a parametric derivative is one of an infinite sequence.
        bound = size * max((leader.order for leader in self._rules), default=0)
        found, level = list[Partial](), {Partial.of(k, [0] * size) for k in range(self.count)}
        for _ in range(bound + 1):
            level = {key for key in level if not any(k.divides(key) for k in self._rules)}
            if not level:
                return found
            found += sorted(level)
            level = {key.shifted(position) for key in level for position in range(size)}
        return None
