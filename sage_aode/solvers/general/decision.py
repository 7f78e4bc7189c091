r"""
Rational general solutions of first-order equations.

This is Algorithm 1 of J. J. Mitteramskogler and F. Winkler, *General solutions of
first-order algebraic ODEs in simple constant extensions*. A solution of `A(y, y') = 0` in `F(c)`,
where `F = L(x)`, parametrizes the curve `A = 0` over `F`. So `A` must be absolutely irreducible,
of genus zero, and have `\deg_y A \le 2 \deg_{y'} A`. With a proper parametrization `(P_0, P_1)`,
the equation for its parameter must be a Riccati equation, all of whose solutions are rational.
"""

from __future__ import annotations

import logging
from math import prod

from sage_aode.algebra.factoring.bivariate import VARIABLES, degrees
from sage_aode.algebra.fields import Field
from sage_aode.algebra.polynomials import (
    Polynomial,
    Terms,
    convert,
    factorization,
    substitute_fraction,
)
from sage_aode.algebra.rational import RationalLine
from sage_aode.control import report
from sage_aode.curves.genus import discriminant, genus, is_absolutely_irreducible, over_numbers
from sage_aode.curves.parametrization import Parametrization, parametrize, shortcut
from sage_aode.differential.jets import JetSpace, jet_name
from sage_aode.differential.problem import Problem
from sage_aode.differential.reduction import vanishes_on
from sage_aode.differential.statement import Statement
from sage_aode.engines.associated import composed, riccati_coefficients, speed
from sage_aode.engines.charts import allowed_factors, equation_factors
from sage_aode.engines.normal_form import tidy
from sage_aode.engines.pencils import Pencil
from sage_aode.engines.riccati import general_family
from sage_aode.errors import InputError, UnsupportedError
from sage_aode.solutions.families import Families
from sage_aode.solutions.general import GeneralSolution, Obstruction
from sage_aode.solvers.algebraic.solver import algebraic_solutions
from sage_aode.solvers.general.flow import from_flow

logger = logging.getLogger(__name__)

_NOT_RICCATI = "not Riccati", "the equation for the parameter of the curve is not of Riccati form"
_EXCLUDED = "inequation", "the general solution of the equation violates an inequation"


class _NoSolution(Exception):
    """A necessary condition fails; the arguments are those of an obstruction."""


def first_order_equation(problem: Problem) -> Polynomial:
    """Return the one equation of a system for which general solutions are decided."""
    equations = [f for f in problem.equations if f]
    if len(problem.signature.unknowns) != 1 or len(equations) != 1:
        raise UnsupportedError("a general solution is decided for one equation in one unknown")
    if list(problem.space.orders(*equations).values()) != [1]:
        raise UnsupportedError("a general solution is decided for equations of first order")
    return equations[0]


def with_derivation(problem: Statement, top: Polynomial, bottom: Polynomial) -> Statement:
    """Return the problem in `d/dx`, if its prime stands for the derivation ``top/bottom d/dx``."""
    first_order_equation(problem)
    if not top:
        raise InputError("the derivation must not be zero")
    if max(problem.orders().values()) > 1:
        raise UnsupportedError("with another derivation, inequations must be of first order too")
    space = problem.space
    p = space.jet(problem.signature.unknowns[0], 1)
    groups = (problem.equations, problem.inequations)
    slope = space.lift(top) * p, space.lift(bottom)
    return problem.with_members(*([substitute_fraction(f, p, *slope) for f in g] for g in groups))


def _from_parametrization(found: Parametrization, x: str, constant: str) -> Pencil:
    line = RationalLine.within(found.extension.field, x)
    if (coefficients := riccati_coefficients(speed(found, x), line)) is None:
        raise _NoSolution(*_NOT_RICCATI)
    if (family := general_family(line.constants, coefficients)) is None:
        raise _NoSolution(
            "no rational Riccati solution",
            "the linear or Riccati equation for the parameter of the curve has no "
            "rational general solution",
        )
    return composed(found.y, family, line, constant)


def _check_curve(functions: Field, curve: Terms) -> None:
    """Test the necessary conditions on an irreducible curve, the cheapest first."""
    n, m = degrees(curve)
    if m > 2 * n:
        raise _NoSolution(
            "degree",
            f"the degree {m} in the unknown is more than twice the degree {n} in its derivative",
        )
    special = over_numbers(functions, curve)
    if not is_absolutely_irreducible(*special):
        raise _NoSolution(
            "not absolutely irreducible",
            "the equation factors over an algebraic extension, so it is not absolutely irreducible",
        )
    if g := genus(*special):
        raise _NoSolution("genus", f"the curve has genus {g}")


def _check_fuchs(space: JetSpace, f: Polynomial, functions: Field, curve: Terms) -> None:
    """Test two consequences of the Riccati form that need no parametrization.

    The derivative `P_1` has poles only where `P_0` has, of at most twice the order. And where
    `dP_0/dw` vanishes, `P_1 = \\partial P_0`, so every branch point `y` is a solution. A factor of
    odd multiplicity in the discriminant consists of branch points.
    """
    n, (unknown,) = degrees(curve)[0], space.signature.unknowns
    if any(j > 2 * (n - i) for i, j in curve):
        raise _NoSolution(*_NOT_RICCATI)
    critical = convert(
        discriminant(functions, curve), space.ring, {VARIABLES[1]: jet_name(unknown)}
    )
    for g, e in factorization(critical):
        if e % 2 and space.jets_in(g) and not vanishes_on(space, f, [g]):
            raise _NoSolution(*_NOT_RICCATI)


def _general_factor(problem: Statement) -> Polynomial:
    """Return the one distinct factor of the equation that the inequations leave."""
    factors = allowed_factors(problem)
    if not any(problem.space.orders(*factors).values()):
        raise _NoSolution(*_EXCLUDED)
    if len(factors) > 1:
        raise _NoSolution("reducible", "the equation is reducible, with factors", factors)
    return factors[0]


def _pencil(problem: Statement) -> Pencil:
    signature, space, f = problem.signature, problem.space, _general_factor(problem)
    x, (y,), constant = signature.variable, signature.unknowns, signature.fresh("c")
    irreducible = problem.bare().with_members([f])
    functions = RationalLine(signature.constants(), x).functions
    curve = functions.terms(f, [jet_name(y, 1), jet_name(y)])
    _check_curve(functions, curve)
    report(logger, "general solution: the curve has genus zero")
    _check_fuchs(space, f, functions, curve)
    # With parameters, the short cuts are cheaper than the flow; without them, only a linear one is.
    found = shortcut(functions, curve, x) if signature.parameters or 1 in degrees(curve) else None
    if found is None:
        guess = f.degree(space.x) + 1
        if pencil := from_flow(irreducible, functions, curve, guess, constant):
            return pencil
        report(logger, "general solution: parametrizing over the rational functions")
        found = parametrize(functions, curve, x)
    pencil = _from_parametrization(found, x, constant)
    if pencil.base.degree > 1:
        bound = max(degrees(pencil.top)[1], degrees(pencil.bottom)[1])
        return from_flow(irreducible, functions, curve, bound, constant) or pencil
    return pencil


def singular_solutions(problem: Statement, limit: Polynomial | None) -> Families:
    """Return the solutions of a first-order equation that its general solution may lack.

    Where the separant does not vanish, a solution has a parameter that solves the Riccati
    equation, so it belongs to a constant, which may be infinite. That member is a root of
    ``limit``.
    """
    space = problem.space
    separant = space.separant(prod(g for g, _ in equation_factors(problem)))
    found = [*algebraic_solutions(problem.plus([separant]))]
    if limit is not None:
        found += algebraic_solutions(problem.plus([space.lift(limit)], [separant]))
    return Families(problem, "algebraic", found)


def general_solution(problem: Statement) -> GeneralSolution | Obstruction:
    """Return a verified rational general solution, or the reason why there is none."""
    equation, (y,) = first_order_equation(problem), problem.signature.unknowns
    try:
        pencil = tidy(_pencil(problem))
    except _NoSolution as failure:
        return Obstruction(problem, *failure.args)
    if pencil.residual(equation, problem.space, y):
        raise AssertionError("the general solution does not solve the equation")
    if not all(pencil.residual(f, problem.space, y) for f in problem.inequations):
        return Obstruction(problem, *_EXCLUDED)
    return GeneralSolution(problem, pencil.field, *pencil.flat())
