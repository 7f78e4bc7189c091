r"""
The least period of explicit formulas, along the real line.

A *phase* is a sine, an imaginary exponential or an elliptic function of a linear argument. Formulas
that have the variable only in phases with commensurable periods have a common period `T`, if no
radicand in them meets its cut. The least one is then `T/n`. Balls give an interval on which a
formula takes no value twice, and so a bound on `n`. Each prime below that is either excluded by
balls, or divides `n` by an identity in the tower.

That formulas are not periodic follows from the independence of their functions, or from the sign
of a derivative.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from itertools import product
from numbers import Real
from typing import Any, NamedTuple

from sage.arith.misc import gcd, primes
from sage.rings.rational_field import QQ
from sage.rings.real_mpfr import RealField

from sage_aode.algebra.balls import Ball, is_finite, is_unit
from sage_aode.algebra.linear import kernel
from sage_aode.control import checkpoint
from sage_aode.engines.posed import Posed, samples
from sage_aode.errors import InputError, UndecidedError, Undefined
from sage_aode.formulas import trees
from sage_aode.formulas.balls import Point
from sage_aode.formulas.calculus import derivative, substituted
from sage_aode.formulas.customary.writer import Customary
from sage_aode.formulas.display import Display
from sage_aode.formulas.elements import Function, Generator
from sage_aode.formulas.literal import Literal
from sage_aode.formulas.parsing import read_formula
from sage_aode.formulas.principal import NotAnalytic, Principal
from sage_aode.formulas.rules import branched_parts, radicand
from sage_aode.formulas.towers import with_room
from sage_aode.formulas.trees import Tree
from sage_aode.functions.jacobi import NAMES as JACOBI
from sage_aode.solutions.numerical.jets import STEP, Jets
from sage_aode.solutions.relations import RIGHT, Formulas

_CIRCULAR = "sin", "cos", "tan", "cot", "sec", "csc"
_PHASES = "sin", "cos", "exp", "wp", "wp_prime", *JACOBI
_HALVINGS = 24  # of a period, down to the pieces on which balls must show a sign
_FINEST = 14  # halvings for the bound on `n`, below which each prime takes two more balls
_NOT_LEAST = "undecided: which period of the solution is the least"
_PLACE = QQ((379, 1009))  # a part of a period that has no simple relation to it


class _Phase(NamedTuple):
    """A function with a ``period``; half of that multiplies it by the ``sign``, if there is one."""

    function: Function
    period: Function
    sign: int | None


def _undecided(reason: str) -> UndecidedError:
    return UndecidedError(f"undecided: whether the solution is periodic, since {reason}")


def _avoids_cut(z: Ball) -> bool:
    return is_finite(z) and (z.real() > 0 or not z.imag().contains_zero())


def _is_real_unit(z: Ball) -> bool:
    return is_unit(z) and z.imag().is_zero()


class _Line:
    """The real line of the variable ``x``, with functions that are principal at a ``point``."""

    def __init__(self, posed: Posed, point: Point, slots: int) -> None:
        numbers = posed.problem.signature.numbers
        self.point, self.tower = point, Principal(numbers, slots, point)
        self.x, self.literal = self.tower.variable(posed.x), Literal(self.tower)
        self.scope = {posed.x: self.x}
        if numbers.degree() > 1:
            self.scope[numbers.variable_name()] = self.tower(numbers.gen())

    def read(self, formulas: Sequence[Tree]) -> list[Function]:
        """Return elements in which commensurable angles are multiples of one."""
        angles = (p.parts[0] for f in formulas for p in f.walk() if p.head in _CIRCULAR)
        rates = [derivative(self.tower.read(angle, self.scope), self.x) for angle in angles]
        rates = [rate for rate in rates if rate and not rate.variables]
        for rate in rates:
            ratios = [q for other in rates if (q := (other / rate).number())]
            self.tower.circle(rate * gcd(ratios) * self.x)
        return [self.tower.read(f, self.scope) for f in formulas]

    def ball(self, f: Function, offset: Ball = 0) -> Ball:
        """Return the principal value at an offset from the point."""
        return self._at(self.literal(f), offset)

    def _at(self, tree: Tree, offset: Ball) -> Ball:
        name = self.x.generator.name
        return self.point.with_values({name: self.point.values[name] + offset})(tree)

    def _is_real(self, c: Function) -> bool:
        """Tell whether a constant is shown to be real, and not zero."""
        return _is_real_unit(self.ball(c))

    def _is_positive(self, c: Function) -> bool:
        return self._is_real(c) and self.ball(c).real() > 0

    def _absolute(self, c: Function) -> Function:
        return c if self._is_positive(c) else -c

    def _jacobi_phase(self, g: Generator, rate: Function) -> _Phase | None:
        """Return the phase, by the imaginary and the reciprocal transformation where needed."""
        tower, m, kept = self.tower, g.arguments[1], "jacobi_dn"
        if not self._is_real(rate):
            rate, m, kept = rate * tower.sqrt(-1), 1 - m, "jacobi_sn"
        if self._is_positive(m - 1):
            rate, m, kept = rate * tower.sqrt(m), ~m, "jacobi_cn"
        if not self._is_real(rate) or not self._is_positive(1 - m):
            return None
        period = 4 * tower.function("elliptic_kc", m) / self._absolute(rate)
        return _Phase(tower.of(g), period, 1 if g.kind == kept else -1)

    def _weierstrass_phase(self, g: Generator, rate: Function) -> _Phase | None:
        """Return the phase if the cubic has a real root `e` in the tower (DLMF 23.6)."""
        tower, (_, g2, g3) = self.tower, g.arguments
        cubic, discriminant = 4 * self.x**3 - g2 * self.x - g3, g2**3 - 27 * g3**2
        lines = (f.coefficients(self.x) for f, _ in cubic.factors if f.degree(self.x) == 1)
        real = [e for e in (-a / b for a, b in lines) if self.ball(e).is_real()]
        if not real or not all(self.ball(c).is_real() for c in (g2, g3)):
            return None
        if not self._is_real(rate) or not self._is_real(discriminant):
            return None
        e = real[0]
        if self._is_positive(discriminant):
            roots = [e, *tower.roots([e * e - g2 / 4, e, tower(1)])]
            e3, e2, e1 = sorted(roots, key=lambda root: self.ball(root).real().mid())
            square, m = e1 - e3, (e2 - e3) / (e1 - e3)
        else:
            square = tower.sqrt(3 * e * e - g2 / 4)
            m = (2 - 3 * e / square) / 4
        period = 2 * tower.function("elliptic_kc", m) / (tower.sqrt(square) * self._absolute(rate))
        return _Phase(tower.of(g), period, None)

    def _rate(self, g: Generator) -> Function | None:
        """Return the slope of the argument, if it is linear and the function may be a phase."""
        if g.kind not in _PHASES:
            return None
        rate = derivative(g.arguments[0], self.x)
        return None if rate.variables else rate

    def _phase(self, g: Generator, rate: Function) -> _Phase | None:
        if g.kind in JACOBI:
            return self._jacobi_phase(g, rate)
        if g.kind in ("wp", "wp_prime"):
            return self._weierstrass_phase(g, rate)
        frequency = rate * self.tower.sqrt(-1) if g.kind == "exp" else rate
        if not self._is_real(frequency):
            return None
        period = 2 * self.tower.constant("pi") / self._absolute(frequency)
        return _Phase(self.tower.of(g), period, -1)

    def _phases(self, functions: Sequence[Function]) -> list[_Phase] | None:
        """Return the phases, if the variable occurs in nothing else."""
        found = []
        for g in sorted({g for f in functions for g in f.generators if g.variables}):
            if g.record is None and g.kind != "root":
                return None
            if (rate := self._rate(g)) is None:
                inner = self._phases(g.arguments)
            else:
                phase = self._phase(g, rate)
                inner = None if phase is None else [phase]
            if inner is None:
                return None
            found += inner
        return found

    def _holds_on(self, tree: Tree, test: Callable[[Ball], bool], period: Function) -> bool:
        """Tell whether the balls of a formula pass a test, on pieces that cover a period."""

        def holds(a: Ball, b: Ball, halvings: int) -> bool:
            checkpoint()
            if test(self._at(tree, a.union(b))):
                return True
            halves = (a, (a + b) / 2), ((a + b) / 2, b)
            return halvings > 0 and all(holds(*half, halvings - 1) for half in halves)

        field = self.point.field
        return holds(field.zero(), field(self.ball(period).real()), _HALVINGS)

    def common_period(self, functions: Sequence[Function]) -> Function | None:
        """Return a period of some elements, if their phases give one."""
        if not (phases := self._phases(functions)):
            return None
        ratios = [(phases[0].period / phase.period).number() for phase in phases]
        if None in ratios:
            return None
        period = phases[0].period / gcd(ratios)
        radicands = map(radicand, branched_parts(map(self.literal, functions)))
        varying = (u for u in radicands if self.x.generator.name in u.names())
        return period if all(self._holds_on(u, _avoids_cut, period) for u in varying) else None

    def stays_off_cut(self, u: Function) -> bool:
        """Tell whether a radicand is constant, or periodic and nowhere zero or negative."""
        if not u.variables:
            return True
        period = self.common_period([u])
        return period is not None and self._holds_on(self.literal(u), _avoids_cut, period)

    def _has_period(self, functions: Sequence[Function], h: Function) -> bool:
        """Tell whether an identity shows that a part of their common period is a period."""
        phases, values = self._phases(functions) or [], {}
        for function, period, sign in phases:
            halves = (2 * h / period).number()
            if halves is None or not halves.is_integer() or (halves % 2 and sign is None):
                values = {self.x: self.x + h}
                break
            values[function] = function * sign if halves % 2 else function
        return all(substituted(f, values) == f for f in functions)

    def _simple_piece(self, f: Function, length: Ball) -> tuple[Ball, int]:
        """Return an offset and `n`, so that ``f`` takes no value twice on `1/n` of a length."""
        slope = derivative(f, self.x)
        for n, k in product((2**e for e in range(2, _FINEST)), range(1, 4)):
            start = length * _PLACE * k
            if is_unit(self.ball(slope, start.union(start + length / n))):
                return start, n
        raise UndecidedError(_NOT_LEAST)

    def least_period(self, functions: Sequence[Function], period: Function) -> Function:
        """Return the least period of elements that are not constant, given any."""
        length = self.ball(period)
        start, bound = self._simple_piece(functions[0], length)

        def is_excluded(h: Ball) -> bool:
            return any(is_unit(self.ball(f, start + h) - self.ball(f, start)) for f in functions)

        for p in primes(bound + 1):
            while not is_excluded(length / p):
                if not self._has_period(functions, period / p):
                    raise UndecidedError(_NOT_LEAST)
                period, length = period / p, length / p
        return period

    def _are_independent(self, rates: Sequence[Function]) -> bool:
        """Tell whether some constants are shown to be linearly independent over the rationals."""
        generators = sorted({g for rate in rates for g in rate.reach})
        if not all(g.kind in ("symbol", "root") for g in generators):
            return False
        if any(g.kind == "root" and g.arguments[0].algebraic() for g in generators):
            return False  # nested radicals may have hidden relations
        below = self.tower.product((rate.denominator(), 1) for rate in rates)
        columns = [
            {
                (e, k): q
                for e, c in (rate * below).top.dict().items()
                for k, q in enumerate(c.list())
            }
            for rate in rates
        ]
        keys = dict.fromkeys(key for column in columns for key in column)
        rows = [[column.get(key, 0) for column in columns] for key in keys]
        return not any(True for _ in kernel(QQ, rows, len(columns)))

    def _has_independent_parts(self, functions: Sequence[Function]) -> bool:
        """Tell whether no translation keeps some rational functions of `x`, exponentials and sines.

        That is so if they have `x`, a real exponential, or two independent angles.
        """
        varying = {g for f in functions for g in f.reach if g.variables} - {self.x.generator}
        rates: dict[str, list[Function]] = {"exp": [], "sin": [], "cos": []}
        for g in sorted(varying):
            rate = self._rate(g)
            if g.kind not in rates or rate is None or not self._is_real(rate):
                return False
            rates[g.kind].append(rate)
        exponents, angles = rates["exp"], [*dict.fromkeys([*rates["sin"], *rates["cos"]])]
        if not self._are_independent(exponents) or not self._are_independent(angles):
            return False
        has_x = any(self.x.generator in f.generators for f in functions)
        return has_x or bool(exponents) or len(angles) > 1

    def _is_monotonic(self, f: Function) -> bool:
        """Tell whether the derivative is periodic, real and never zero."""
        slope = derivative(f, self.x)
        if not slope.variables:
            return bool(slope)
        period = self.common_period([slope])
        return period is not None and self._holds_on(self.literal(slope), _is_real_unit, period)

    def is_aperiodic(self, functions: Sequence[Function]) -> bool:
        """Tell whether some elements that are not constant are shown to have no common period."""

        def is_algebraic(f: Function) -> bool:
            return all(g.kind in ("symbol", "root") for g in f.reach if g.variables)

        if any(map(is_algebraic, functions)) or self._has_independent_parts(functions):
            return True
        return any(map(self._is_monotonic, functions))


def _exact(name: str, value: Any) -> Tree:
    """Return a number as a formula; a float is the simplest fraction that it stands for."""
    with suppress(TypeError, ValueError):  # of which InputError is one
        if isinstance(value, Real):
            return trees.number(RealField()(value) if isinstance(value, float) else value)
        return read_formula(str(value), [])
    raise InputError(f"{name} needs an exact number or a real float, and cannot be {value}")


def _explicit_formulas(posed: Posed, formulas: Formulas) -> dict[str, Tree]:
    """Return the formula of each unknown, in the variable alone."""
    found, relations = dict[str, Tree](), formulas.by_unknown(posed.unknowns)
    if arbitrary := [u for u in posed.unknowns if u not in relations]:
        raise _undecided(f"{arbitrary[0]} is arbitrary")
    for u in relations:
        if not formulas.is_explicit(u, relations[u]):
            raise _undecided(f"{u} is given implicitly")
        found[u] = relations[u][1].with_parts(found)
    if len(formulas.sides) == 1:
        raise _undecided("its formula holds on one side only")
    return found


def _sample_point(posed: Posed, formulas: Formulas, numbers: Mapping[str, Tree]) -> Point:
    """Return a point at which the formulas hold, with a sample for each name without a number."""
    sample = samples([*posed.parameters, *formulas.constants])[0]
    point = posed.constants(sample | dict.fromkeys(formulas.integers, 1))
    point = point.with_values({name: point(tree) for name, tree in numbers.items()})
    if posed.point is None:
        return point.with_values({posed.x: point.field(_PLACE)})
    start = posed.start(formulas.conjugates(point)[0])
    if not Jets(posed, formulas).solving(start, RIGHT):
        raise InputError(
            "for these values the formula is undefined, or on another branch than the "
            "solution; put them into the problem, and solve that"
        )
    return point.with_values({posed.x: start.values[posed.x] + STEP})


def least_period(posed: Posed, formulas: Formulas, values: Mapping[str, Any]) -> Tree:
    r"""
    Return the least positive period of all unknowns, at some ``values`` of the constants.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y' = sin(x)*cos(x)*y, y(0) = 1").solve()[0].period()
        pi
        sage: DifferentialSystem("y' = cos(2*x) + cos(3*x)").solve()[0].period()
        2*pi
    """
    names = [*posed.parameters, *formulas.constants, *formulas.integers]
    if foreign := sorted(values.keys() - {*names}):
        raise InputError(f"{foreign[0]} is no parameter or constant of this solution")
    numbers = {name: _exact(name, value) for name, value in values.items()}
    written = [f.with_parts(numbers) for f in _explicit_formulas(posed, formulas).values()]
    if any(not f.names().isdisjoint(formulas.roots) for f in written):
        raise _undecided("its formula stands for several conjugates")
    point, jets = _sample_point(posed, formulas, numbers), Jets(posed, formulas)
    branching = () if posed.point is None else posed.branched()
    radicands = [jets.composed(radicand(w)).with_parts(numbers) for w in branching]

    def period_in(slots: int) -> Tree:
        line = _Line(posed, point, slots)
        functions = [f for f in line.read(written) if derivative(f, line.x)]
        if not functions:
            raise InputError("the solution is constant, so it has no least period")
        if (period := line.common_period(functions)) is None:
            if line.is_aperiodic(functions):
                raise InputError("the solution is not periodic")
            raise _undecided("its formula is not made of periodic functions on one branch")
        if not all(line.stays_off_cut(u) for u in line.read(radicands)):
            raise _undecided("it may end where a function of the equations branches")
        return Customary(Display(line.tower)).formula(line.least_period(functions, period))

    try:
        return with_room(period_in)
    except (NotAnalytic, Undefined):
        raise InputError("for these values the formula is undefined") from None
