r"""
All solutions of an autonomous equation that tend to a given level at one end of the real line.

If the equation is linear in the derivatives, these tend to zero too (Esclangon, Landau). A term in
`y'^2` at order two does no harm, since a change of the unknown removes it. So the level is an
equilibrium, and it fixes the value of each first integral, by which an exact equation is reduced.

If no root of the characteristic polynomial is imaginary, the solutions form the stable manifold,
whose dimension is the number of roots that decay. With none there is only the constant, and with
one root there are the translates of one series. For `y'' = f(y)` the energy integral shows that
imaginary roots add no solution, and it leads to first order if the roots are zero.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

from sage_aode.engines.asymptotics.constants import Unknown
from sage_aode.engines.equations import Equation, Stated, jet
from sage_aode.formulas.calculus import derivative, value_or_none
from sage_aode.formulas.display import Display
from sage_aode.formulas.elements import Function
from sage_aode.solvers.boundary.nonlinear.degenerate import algebraic_profiles
from sage_aode.solvers.boundary.nonlinear.profiles import Profile, exponential_profile
from sage_aode.solvers.boundary.nonlinear.reals import Reals, prime_rows
from sage_aode.solvers.boundary.nonlinear.series import Taylor
from sage_aode.solvers.closed.certificates import Cause, Findings, Reason
from sage_aode.solvers.closed.methods.exact import total_antiderivative


class End(NamedTuple):
    """The limit at ``side`` times infinity, and the orders of the derivatives known to vanish."""

    side: int
    level: Function
    resting: Collection[int]


def has_entire_coefficients(f: Function, y: Function) -> bool:
    """Tell whether the only functions of an unknown are exponentials and sines of its multiples."""
    return all(
        g.kind in ("exp", "sin", "cos")
        and g.variables == y.variables
        and _is_linear(g.arguments[0], y)
        for g in f.reach
        if g.variables and g.kind != "symbol"
    )


def _is_linear(f: Function, v: Function) -> bool:
    return f.is_polynomial_in(v) and f.degree(v) == 1


def _separant(equation: Equation) -> Function:
    return derivative(equation.f, equation.jets()[-1])


def _at_rest(f: Function, equation: Equation, level: Function) -> Function | None:
    """Return the value of an element on a constant."""
    return value_or_none(f, dict.fromkeys(equation.jets(), 0) | {equation.y: level})


def _is_conservative(equation: Equation) -> bool:
    """Tell whether the equation is `y'' = f(y)`."""
    return equation.order == 2 and not equation.has(jet(equation.y))


def _first_integral(equation: Equation) -> Function | None:
    """Return the energy, or the integral of an exact equation, if it has one value at a point."""
    monic = equation.f / _separant(equation)
    for f in [monic * jet(equation.y)] if _is_conservative(equation) else [monic, equation.f]:
        integral = total_antiderivative(equation, f)
        if integral and has_entire_coefficients(integral, equation.y):
            return integral
    return None


@dataclass
class Equilibrium:
    r"""
    The search for the solutions of a ``stated`` problem that tend to one ``end``, but not constant.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y'' = y^3 - y, y(infinity) = 0").solve()
        1 solution, and no others (unknown y of x; y(infinity) = 0)
        1. y = 0
    """

    stated: Stated
    end: End
    reals: Reals

    def _none(self) -> Findings[Profile]:
        return Findings(reason=Reason.MANIFOLD)

    def _leave(self, found: Findings[Profile], cause: str) -> Findings[Profile]:
        found.leave(Cause.APPROACH, str(Display(self.stated.tower)(self.end.level)), cause)
        return found

    def _vanishes(self, f: Function, equation: Equation) -> bool:
        if (value := _at_rest(f, equation, self.end.level)) is None:
            raise Unknown
        return self.reals.vanishes(value)

    def _is_regular(self, equation: Equation) -> bool:
        """Tell whether the highest derivative is analytic in the others at the equilibrium."""
        is_quasilinear = _is_linear(equation.f, equation.jets()[-1])
        return is_quasilinear and not self._vanishes(_separant(equation), equation)

    def _comes_to_rest(self, equation: Equation) -> bool:
        """Tell whether the derivatives of a solution with a limit are shown to tend to zero."""
        if all(k in self.end.resting for k in range(1, equation.order)):
            return True
        slopes = [v.generator for v in equation.jets()[1:]]
        return all(sum(e) <= 1 or e == (2, 0) for e in equation.f.terms(slopes))

    def is_solution(self, equation: Equation) -> bool:
        """Tell whether the level itself solves an equation."""
        return self._vanishes(equation.f, equation)

    def level_of(self, equation: Equation) -> Function | None:
        """Return the value of a first integral on all solutions that tend to this end."""
        if equation.order < 2 or not self._is_regular(equation):
            return None
        if not self._comes_to_rest(equation) or (integral := _first_integral(equation)) is None:
            return None
        return _at_rest(integral, equation, self.end.level)

    def _degenerate(self, equation: Equation) -> Findings[Profile]:
        end, found = self.end, self._none()
        powers = algebraic_profiles(self.stated, equation, end.level, end.side, self.reals)
        if powers is None:
            return self._leave(found, "no explicit formula was found for them")
        found.solutions, has_others = powers
        found.methods.append("degenerate equilibrium")
        if has_others:
            found.leave(Cause.NOT_REAL)
        return found

    def _decaying_rates(self, characteristic: Function, t: Function) -> tuple[list[Function], int]:
        """Return the real roots that decay, and a bound on the number of all that do not grow."""
        rates, count, side = list[Function](), 0, self.end.side
        for row, multiplicity in prime_rows(characteristic, t):
            degree = len(row) - 1
            if degree == 2 and self.reals.sign(row[0] / row[2]) < 0:  # one root of each sign
                mean = -row[1] / (2 * row[2])
                rates.append(mean - side * self.reals.radical(mean**2 - row[0] / row[2], 2))
                count += multiplicity
            elif degree > 2 or side * self.reals.sign(-row[-2] / row[-1]) <= 0:
                roots = self._real_roots(row)
                rates += (root for root in roots if side * self.reals.sign(root) < 0)
                growing = sum(side * self.reals.sign(root) > 0 for root in roots)
                count += (degree - growing) * multiplicity
        return rates, count

    def _real_roots(self, row: list[Function]) -> list[Function]:
        try:
            return self.reals.row_roots(row).real
        except Unknown:
            return []

    def _by_series(self, equation: Equation) -> Findings[Profile]:
        taylor, found = Taylor(equation, self.end.level), self._none()
        t = self.stated.tower.variable("t__")
        characteristic = taylor.characteristic(t)
        rates, count = self._decaying_rates(characteristic, t)
        if _is_conservative(equation) and not rates and characteristic.coefficients(t)[0]:
            return found
        profiles = [exponential_profile(taylor, rate, self.reals) for rate in rates]
        found.solutions = [*filter(None, profiles)]
        found.methods.append("exponential series")
        if count > 1 or count > len(rates):
            return self._leave(found, "they are not shown to depend on a shift alone")
        if None in profiles:
            return self._leave(found, "no explicit formula was found for them")
        return found

    def _regular(self, equation: Equation) -> Findings[Profile]:
        if not self.is_solution(equation):
            return self._none()
        if not self._vanishes(derivative(equation.f, equation.y), equation):
            return self._by_series(equation)
        if equation.order == 1:
            return self._degenerate(equation)
        integral = _first_integral(equation)
        if integral is None or (level := _at_rest(integral, equation, self.end.level)) is None:
            return self._by_series(equation)
        lower = equation.with_left((integral - level).numerator())
        return self._degenerate(lower) if _is_conservative(equation) else self._regular(lower)

    def _by_square(self, equation: Equation, square: Function) -> Findings[Profile]:
        """Examine `y'^2 = G(y)`. A simple zero of `G` is reached in finite time."""
        y = equation.y
        force = derivative(square, y) / 2
        if not self._vanishes(square, equation) or not self._vanishes(force, equation):
            return self._none()
        return self._regular(equation.with_left((jet(y, 2) - force).numerator()))

    def profiles(self, equation: Equation) -> Findings[Profile]:
        """Return those of an irreducible equation."""
        if equation.order == 0:
            return self._none()
        slope = jet(equation.y)
        if equation.order == 1 and equation.f.degree(slope) == 2:
            c, b, a = equation.f.coefficients(slope)
            if not b and not self._vanishes(a, equation):
                return self._by_square(equation, -c / a)
        if not self._is_regular(equation):
            return self._leave(self._none(), "the equation is singular there")
        found = self._regular(equation)
        if not self._comes_to_rest(equation):
            self._leave(found, "their derivatives are not shown to tend to 0")
        return found
