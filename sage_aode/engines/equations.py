r"""
A statement in a tower, where its radicals and functions are generators.

A statement has an auxiliary unknown or parameter for each function, and polynomial members. Here
each of those names gets its function back. The derivatives `y', y'', \ldots` are further variables.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from sage.rings.rational_field import QQ

from sage_aode.algebra.polynomials import Fraction, Polynomial, coefficients, names_in
from sage_aode.algebra.printing import split_jet
from sage_aode.differential.definitions import Definition
from sage_aode.differential.statement import Statement
from sage_aode.formulas.calculus import Derivation, evaluated
from sage_aode.formulas.elementary import Elementary
from sage_aode.formulas.elements import Function

# Of a radical in a system with a hard power. It is the degree of the relation, and a power with a
# larger index is an exponential instead. The size keeps out exponents in hundredths and fiftieths.
_LARGEST_INDEX = 49


def jet(y: Function, order: int = 1) -> Function:
    """Return the variable for a derivative of another."""
    return y.tower.variable(y.generator.name + "'" * order)


def order_in(f: Function, y: Function) -> int:
    """Return the order of an element in an unknown, or -1 if it does not depend on that."""
    name = y.generator.name
    return max((g.name.count("'") for g in f.variables if g.name.rstrip("'") == name), default=-1)


@dataclass(frozen=True)
class Equation:
    r"""The equation ``f = 0`` for the unknown ``y`` of ``x``.

    The ``characteristics`` `\eta - \xi y'` are those of likely symmetries. Their users test them.
    """

    f: Function
    x: Function
    y: Function
    characteristics: tuple[Function, ...] = field(default=(), compare=False)

    @property
    def order(self) -> int:
        """The order, or -1 if the unknown does not occur."""
        return order_in(self.f, self.y)

    def jets(self) -> list[Function]:
        """Return the unknown and its derivatives up to the order."""
        return [jet(self.y, k) for k in range(self.order + 1)]

    def has(self, v: Function) -> bool:
        """Tell whether a variable occurs."""
        return v.generator in self.f.variables

    def total(self) -> Derivation:
        """Return the total derivative, for elements up to the order."""
        return Derivation({self.x: 1, **{v: jet(v) for v in self.jets()}})

    def with_left(self, f: Function) -> Equation:
        """Return another equation in the same names."""
        return replace(self, f=f)

    def factors(self) -> list[Equation]:
        """Return the equations of the factors that have the unknown, and can vanish."""
        found = (f for f, e in self.f.factors if e > 0 and order_in(f, self.y) >= 0)
        return [self.with_left(f) for f in found if not f.is_exponential()]


def _is_hard_power(problem: Statement, d: Definition) -> bool:
    """Tell whether a power is one like ``y^0.37``, which is out of reach as a radical."""
    if d.has_fitted_exponent():
        return True
    return d.index() > _LARGEST_INDEX and bool(problem.own_orders(*d.argument))


class Stated:
    r"""
    The members and the conditions of a statement, as elements of a tower, by default a new one.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: from sage_aode.engines.equations import Stated
        sage: from sage_aode.formulas.display import Display
        sage: stated = Stated(DifferentialSystem("y' = exp(x)*sin(y)")._problem, 10)
        sage: Display(stated.tower)(stated.equations[0])
        y' - sin(y)*exp(x)
    """

    def __init__(self, problem: Statement, slots: int, tower: Elementary | None = None) -> None:
        signature, self.problem = problem.signature, problem
        self.tower = tower = tower or Elementary(signature.numbers, slots)
        self.scope = {name: tower.constant(name) for name in reversed(problem.own_parameters())}
        self.x = self.scope[signature.variable] = tower.variable(signature.variable)
        self.unknowns = [*map(tower.variable, problem.own_unknowns())]
        self.scope |= {y.generator.name: y for y in self.unknowns}
        if signature.numbers.degree() > 1:
            self.scope[signature.numbers.variable_name()] = tower(signature.numbers.gen())
        if any(_is_hard_power(problem, d) for d in problem.definitions):
            tower.largest_index = _LARGEST_INDEX
        self._defined: dict[str, Function] = {}
        self._radicands: dict[str, tuple[Function, int]] = {}  # with an index too high for a root
        for d in problem.definitions:
            self._define(d)
        self.equations = [*map(self.element, problem.own_equations())]
        self.inequations = [*map(self.element, problem.inequations)]

    def _define(self, d: Definition) -> None:
        tower, arguments = self.tower, [*map(self.fraction, d.arguments)]
        if d.index() and tower.is_general(QQ((1, d.index()))):
            self._radicands[d.variable] = arguments[0], d.index()
        else:
            self._defined[d.variable] = tower.function(d.function, *arguments)

    def _value(self, name: str) -> Function:
        stem, order = split_jet(name)
        if name in self._defined:
            return self._defined[name]
        return self.scope[name] if order is None else jet(self.scope[stem], order)

    def element(self, f: Polynomial, given: Mapping[str, Function] | None = None) -> Function:
        """Return a flat polynomial in the names of the statement, and those that are ``given``."""
        given = given or {}
        high_roots = (names_in(f) & self._radicands.keys()) - given.keys()
        if high_roots:  # each power of one is taken from its radicand at once
            name = min(high_roots)
            u, index = self._radicands[name]
            row = coefficients(f, f.parent()(name))
            terms = ((c, self.tower.root(u, QQ((k, index)))) for k, c in enumerate(row) if c)
            return self.tower.total(self.element(c, given) * power for c, power in terms)
        values = {n: given[n] if n in given else self._value(n) for n in sorted(names_in(f))}
        return evaluated(self.tower, f, values)

    def fraction(self, pair: Fraction) -> Function:
        """Return a flat fraction."""
        return self.element(pair[0]) / self.element(pair[1])
