r"""
A boundary value problem in the principal tower at a point inside its interval.

The parameters are generic, and have balls at a sample. A constant is nonzero if its ball is, and
zero only by an identity.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from sage.rings.rational_field import QQ

from sage_aode.algebra.balls import Ball, is_finite, is_unit, largest
from sage_aode.engines.asymptotics.limits import Limit, limit_conditions
from sage_aode.engines.boundary.analytic import Analysis, Flaw, critical_formulas
from sage_aode.engines.boundary.intervals import Interval
from sage_aode.engines.boundary.problem import BoundaryProblem, Condition, Place
from sage_aode.engines.boundary.scales import limit_by_logarithm
from sage_aode.engines.posed import jet_of
from sage_aode.errors import UndecidedError, Undefined
from sage_aode.formulas import trees
from sage_aode.formulas.calculus import derivative
from sage_aode.formulas.differentiation import Differentiation, partial
from sage_aode.formulas.elements import Function, Role
from sage_aode.formulas.literal import Literal
from sage_aode.formulas.principal import NotAnalytic, Principal
from sage_aode.formulas.trees import Tree
from sage_aode.formulas.wronskians import by_wronskians

Vector = Mapping[str, Tree]  # a formula for each unknown
_MARGIN = 1000  # times its estimated error, by which a quadrature must miss zero
_LONG_DIVISOR = 100  # characters; a shorter one has too few terms to be costly
_PERIODIC = "sin", "cos", "tan", "exp", "sinh", "cosh"


def _determinant(rows: Sequence[Sequence[Tree]]) -> Tree:
    """Expand the determinant of a sparse matrix of formulas along its first row."""
    if not rows:
        return trees.ONE
    first, *others = rows
    terms = []
    for j, entry in enumerate(first):
        if entry != trees.ZERO:
            minor = _determinant([[*row[:j], *row[j + 1 :]] for row in others])
            terms.append(trees.product([trees.number((-1) ** j), entry, minor]))
    return trees.total(terms)


class Requirement(NamedTuple):
    """What a condition asks of a formula: the ``residual`` and all ``obstructions`` must vanish.

    The obstructions are to the existence of limits, which may rest on ``assumptions``.
    """

    residual: Function
    obstructions: list[Function]
    assumptions: list[str]


class Frame:
    r"""
    The tower of a problem on an interval.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: from sage_aode.engines.boundary.choice import frame_of
        sage: from sage_aode.engines.boundary.problem import BoundaryProblem
        sage: from sage_aode.formulas.parsing import read_formula
        sage: S = DifferentialSystem("y'' + y = 0, y(0) = 0, y(pi) = 0")
        sage: problem = BoundaryProblem.of(S._problem); frame = frame_of(problem, 80)
        sage: sine = {"y": read_formula("sin(x)", "x")}
        sage: frame.solves(sine), frame.requirements(sine)[1].residual == 0
        (True, True)
    """

    def __init__(
        self, problem: BoundaryProblem, interval: Interval, slots: int, kind: type[Principal]
    ) -> None:
        self.problem, self.interval, self.x = problem, interval, problem.posed.x
        numbers = problem.posed.problem.signature.numbers
        self.tower = tower = kind(numbers, slots, interval.inner)
        self.scope = {name: tower.constant(name) for name in reversed(problem.posed.parameters)}
        self.scope[self.x] = tower.variable(self.x)
        if numbers is not QQ:
            self.scope[numbers.variable_name()] = tower(numbers.gen())
        for name in problem.integers:
            if problem.nonnegative:  # it counts as a positive parameter
                self.scope[name] = tower.constant(name)
            else:
                self.symbol(name, Role.INTEGER)
        self.literal, self.analysis = Literal(tower), Analysis(interval, self.read)
        self._divisors: dict[Function, Function] = {}  # by the symbols for their reciprocals
        self.witness: Mapping[str, Ball] | None = None  # for the signs in limits
        self._slope = Differentiation({self.x: trees.ONE})

    def symbol(self, name: str, role: Role) -> Function:
        """Return a constant of integration, or a symbol for any integer."""
        self.scope[name] = self.tower.constant(name)
        self.scope[name].generator.role = role
        return self.scope[name]

    def read(self, tree: Tree) -> Function:
        """Return the element of a formula."""
        return self.tower.read(tree, self.scope)

    def prepare(self, formulas: Iterable[Tree]) -> None:
        """Read the least angles and exponents first, so that their multiples need no roots."""
        inner = self.interval.inner
        parts = dict.fromkeys(p for f in formulas for p in f.walk() if p.head in _PERIODIC)
        known = (p for p in parts if p.names() <= {*inner.values, "pi"})
        finite = (p for p in known if is_finite(inner(p)))
        for part in sorted(finite, key=lambda p: largest(inner(p.parts[0]))):
            with suppress(Undefined, NotAnalytic):
                self.read(part)

    def without_long_divisors(self, tree: Tree) -> Tree:
        """Return a formula with symbols for the reciprocals of long constants.

        A tower would make each denominator rational. :meth:`is_zero` multiplies by them instead.
        """
        if tree.head in ("+", "*"):
            return tree.with_branches(map(self.without_long_divisors, tree.parts))
        is_reciprocal = tree.head == "^" and tree.parts[1].value() == -1
        if not is_reciprocal or self.x in tree.names() or tree.size < _LONG_DIVISOR:
            return tree
        name = f"reciprocal__{len(self._divisors)}"
        self._divisors[self.tower.constant(name)] = self.read(tree.parts[0])
        return trees.name(name)

    def ball(self, f: Function) -> Ball:
        """Return the value of an element at the inner point."""
        return self.interval.inner(self.literal(f))

    def is_zero(self, f: Function) -> bool:
        """Tell whether an element is shown to vanish."""
        for reciprocal, divisor in self._divisors.items():
            if f and f.is_polynomial_in(reciprocal):
                row = reversed(f.coefficients(reciprocal))
                f = self.tower.total(c * divisor**k for k, c in enumerate(row))
        return not f or self.tower.is_zero(by_wronskians(f))

    def vanishes(self, f: Function) -> bool:
        """Decide whether an element is zero, for generic parameters."""
        z, has_integral = self.ball(f), any(g.kind == "integral" for g in f.reach)
        if is_unit(z.add_error(_MARGIN * z.rad()) if has_integral else z):
            return False
        if self.is_zero(f):
            return True
        raise UndecidedError(f"undecided: whether {self.literal(f)} is zero")

    def _partial(self, equation: Tree, unknown: str, order: int) -> Tree:
        """Return the coefficient of a derivative; it may vanish at a special value."""
        c = partial(equation, jet_of(unknown, order))
        return trees.ZERO if self.interval.inner(c).contains_zero() else c

    @cached_property
    def initial(self) -> Tree | None:
        """The determinant of the highest derivatives, if the equations can be solved for them."""
        equations, orders = self.problem.equations, self.problem.posed.orders
        if not len(equations) == len(orders) == len(self.problem.posed.unknowns):
            return None
        columns = []
        for u, order in orders.items():
            lower = (
                [self._partial(f, u, k) for f in equations] for k in reversed(range(order + 1))
            )
            columns.append(
                next((c for c in lower if {*c} != {trees.ZERO}), [trees.ZERO] * len(orders))
            )
        determinant = _determinant(columns)
        return determinant if is_unit(self.interval.inner(determinant)) else None

    def coefficients(self) -> list[Tree]:
        """Return formulas that are analytic wherever the linear equations are regular."""
        return [*self.problem.equations, trees.reciprocal(self.initial or trees.ONE)]

    def singularity(self) -> Flaw | None:
        """Return where the equations may be singular in the interval, if anywhere."""
        return next(filter(None, map(self.analysis.flaw, self.coefficients())), None)

    def derivative(self, tree: Tree, order: int) -> Tree:
        """Return a derivative of a formula."""
        for _ in range(order):
            tree = self._slope(tree)
        return tree

    def _residuals(self, vector: Mapping[str, Function]) -> list[Function]:
        scope = dict(self.scope)
        for u, order in self.problem.posed.orders.items():
            scope[u] = vector[u]
            for k in range(order):
                scope[jet_of(u, k + 1)] = derivative(scope[jet_of(u, k)], self.scope[self.x])
        return [self.tower.read(f, scope) for f in self.problem.equations]

    def solves(self, vector: Vector, *, homogeneous: bool = False) -> bool:
        """Tell whether formulas are shown to solve the equations on the whole interval."""
        if any(map(self.analysis.flaw, vector.values())):
            return False
        self.prepare([*vector.values(), *self.problem.equations])
        residuals = self._residuals({u: self.read(tree) for u, tree in vector.items()})
        if homogeneous:
            forcing = self._residuals(dict.fromkeys(vector, self.tower.zero()))
            residuals = [f - g for f, g in zip(residuals, forcing)]
        return all(map(self.is_zero, residuals))

    def has_values(self, vector: Vector) -> bool:
        """Tell whether formulas are finite: none divides by a zero that the tower misses."""
        return all(is_finite(self.interval.inner(tree)) for tree in vector.values())

    def rank(self, basis: Sequence[Vector], numbers: Mapping[str, Ball]) -> int:
        """Return a lower bound on the dimension that formulas span, at further numbers."""
        point, found = self.interval.inner.with_values(numbers), 0
        orders = range(len(basis))
        rows = [[point(self.derivative(v[u], k)) for k in orders for u in sorted(v)] for v in basis]
        while rows:
            row = rows.pop()
            if pivots := [j for j, z in enumerate(row) if is_unit(z)]:
                j, found = pivots[0], found + 1
                rows = [[a - other[j] / row[j] * b for a, b in zip(other, row)] for other in rows]
        return found

    def _regular_value(self, tree: Tree, order: int, place: Place) -> Tree | None:
        """Return the formula for a derivative at a place, if it is analytic there."""
        slope = self.derivative(tree, order)
        if place.point and self.analysis.is_analytic_at(slope, place.point):
            return slope.with_parts({self.x: place.point})
        return None

    def needs_limits(self, vector: Vector) -> bool:
        """Tell whether a condition stands where formulas are not analytic."""
        terms = (term for condition in self.problem.conditions for term in condition.terms)
        return None in (self._regular_value(vector[t.unknown], t.order, t.place) for t in terms)

    def limit(self, tree: Tree, order: int, place: Place) -> Limit:
        """Return the limit of a derivative from inside the interval."""
        x, f = self.scope[self.x], self.read(tree)
        for _ in range(order):
            f = derivative(f, x)
        point, side = self.read(place.point) if place.point else None, self.interval.side(place)
        keeps_branches = self._keeps_branches(f)
        limit = limit_conditions(f, x, point, side, self.witness) if keeps_branches else None
        if limit is None and point is None and keeps_branches:
            limit = limit_by_logarithm(f, x, side)
        if limit is None:
            raise UndecidedError(f"undecided: the limit of the solutions at {place} is not found")
        return limit

    def _keeps_branches(self, f: Function) -> bool:
        """Tell whether the generators of an element stay principal on the way to the ends."""
        return not any(self.analysis.flaw(self.literal(self.tower.of(g))) for g in f.generators)

    def _requirement(self, vector: Vector, condition: Condition) -> Requirement:
        residual, obstructions, assumptions = -self.read(condition.value), [], list[str]()
        for coefficient, u, order, place in condition.terms:
            if (regular := self._regular_value(vector[u], order, place)) is not None:
                value = self.read(regular)
            else:
                limit = self.limit(vector[u], order, place)
                value = limit.value
                obstructions += limit.obstructions
                assumptions += limit.assumptions
            residual += self.read(coefficient) * value
        return Requirement(residual, obstructions, assumptions)

    def requirements(self, vector: Vector) -> list[Requirement]:
        """Return what each condition asks of formulas that are affine in their constants."""
        terms = (term for condition in self.problem.conditions for term in condition.terms)
        values = (self._regular_value(vector[t.unknown], t.order, t.place) for t in terms)
        self.prepare(filter(None, values))
        return [self._requirement(vector, condition) for condition in self.problem.conditions]

    def critical_factors(
        self, formulas: Iterable[Tree], *, infinite: bool = False
    ) -> list[Function]:
        """Return the factors of the :func:`~.critical_formulas` that can vanish."""
        critical = (f for t in formulas for f in critical_formulas(t, self.x, infinite=infinite))
        known = (f for f in critical if f.names() <= {*self.scope, "pi"})
        factors = (g for f in known for g, e in self.read(f).factors if e > 0)
        return [g for g in dict.fromkeys(factors) if not g.is_exponential()]
