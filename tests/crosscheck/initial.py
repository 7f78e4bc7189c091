"""Initial value problems: planted solutions, and two solvers against each other."""

import random

import sympy
from sage.rings.rational_field import QQ

from benchmarks.generators import (
    derivative,
    equation_of,
    from_text,
    nonzero,
    singular_curve,
    sparse,
    text,
    x,
    y,
)
from sage_aode import DifferentialSystem


def size(family):
    """Return how many series at the point a family without constants stands for."""
    conjugates = 1 if family.field() is None else family.field().polynomial().degree()
    return conjugates * (1 if "branch" in family._json() else family.equations()[0].degree())


def solutions_through_a_point_are_the_branches(seed):
    """All solutions of the equation are algebraic, so each Puiseux series is one."""
    draw = random.Random(seed)
    start = f"y({draw.randint(-1, 1)}) = {draw.choice([0, 0, 1, -1, 2])}"
    system = DifferentialSystem([text(equation_of(singular_curve(seed))), start])
    families, branches = system.algebraic_solutions(), system.puiseux_solutions(order=1)
    assert sum(map(size, families)) == sum(branch.degree() for branch in branches)
    assert families.verify()


def planted_curve_is_found_from_its_values(seed):
    """The curve goes through the point, perhaps vertically; the equation has order 1 or 2."""
    draw = random.Random(seed)
    x0, y0, order = draw.randint(-1, 1), draw.randint(-1, 1), draw.choice([1, 2])
    slope = nonzero(draw, 2) * y if order == 2 or draw.random() < 0.5 else y**2
    curve = slope + nonzero(draw, 3) * x + sparse(draw, [x, y], 2, 2) * draw.choice([x * y, x**2])
    curve = curve.subs({x: x - x0, y: y - y0})
    (curve,) = (f for f, _ in curve.factor() if not f.subs({x: x0, y: y0}))
    equation = derivative(curve) + sparse(draw, [x, y], 2, 1) * curve
    conditions = [f"y({x0}) = {y0}"]
    if order == 2:
        equation = derivative(equation) + nonzero(draw) * y * curve
        a, b = (QQ(curve.derivative(v).subs({x: x0, y: y0})) for v in (x, y))
        conditions.append(f"y'({x0}) = {-a / b}")
    system, degree = DifferentialSystem([text(equation), *conditions]), curve.degree()
    found = system.algebraic_solutions(degree=degree)
    assert found.verify() and found
    assert all(curve.divides(from_text(str(f.minimal_polynomials()["y"]))) for f in found)
    assert degree == 1 or not system.algebraic_solutions(degree=degree - 1)


def elementary(draw, u):
    """Return a function of ``u`` that is analytic for all real values."""
    q = sympy.Rational(nonzero(draw, 3), draw.randint(1, 2))
    kinds = [sympy.exp, sympy.sin, sympy.cos, sympy.tanh, sympy.cosh]
    positive = [sympy.log, sympy.sqrt, lambda v: v ** sympy.Rational(-3, 2), lambda v: v**sympy.pi]
    return draw.choice([*(f(q * u) for f in kinds), *(f(u**2 + abs(q)) for f in positive)])


def series_is_that_of_the_planted_function(seed):
    """The equation is F(y) = F(f), and SymPy differentiates f."""
    draw, t = random.Random(seed), sympy.Symbol("x")
    unknown, order, at = sympy.Function("y")(t), draw.choice([1, 2]), draw.randint(0, 1)
    f = elementary(draw, t) + draw.randint(-1, 1) * t
    inner = draw.choice([unknown, t * unknown, unknown.diff(t, order - 1) + t])
    left = unknown.diff(t, order) + elementary(draw, inner)
    values = [f.diff(t, k).subs(t, at) for k in range(order + 3)]
    equation = sympy.Eq(left, left.subs(unknown, f).doit(), evaluate=False)
    system = DifferentialSystem(equation, ics=[at, *values[:order]])
    (branch,) = system.power_series_solutions(order=order + 3)
    (series,) = branch.to_sympy()
    for k, value in enumerate(values):
        found = series["y"].diff(t, k).subs(t, at).subs(sympy.Symbol("pi"), sympy.pi)
        assert abs((found - value).evalf(40, maxn=60)) < 1e-25
    assert branch.verify()
