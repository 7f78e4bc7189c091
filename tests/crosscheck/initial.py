"""Initial value problems: planted solutions, and two solvers against each other."""

import random

import sympy
from sage.rings.rational_field import QQ

from benchmarks.generators import (
    derivative,
    equation_of,
    from_text,
    jet,
    nonzero,
    p,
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


def radicals_agree_between_the_solvers(seed):
    """Power series compose the radical, and Puiseux series decompose its polynomial system."""
    draw = random.Random(seed)
    left, right, radicand = (sparse(draw, [y, p], 2, 2) for _ in range(3))
    radicand, n = radicand + nonzero(draw) * y**3, draw.choice([2, 2, 3])
    left += draw.randint(0, 1) * p**3 + p * y**3
    equation = f"{text(left)} = ({text(right)})*({text(radicand)})^(1/{n})"
    system = DifferentialSystem([equation, f"y(0) = {draw.choice([1, -1, 2])}"])
    series, branches = system.power_series_solutions(order=3), system.puiseux_solutions(order=3)
    assert series.verify() and branches.verify()

    def is_principal(row):
        a, b, g = (
            sum(complex(c) * row[0] ** m.degree(y) * row[1] ** m.degree(p) for c, m in f)
            for f in (left, right, radicand)
        )
        return abs(a - b * complex(g.real, g.imag if abs(g.imag) > 1e-9 else 0) ** (1 / n)) < 1e-6

    def starts(found):
        """Return the numbers in the power series whose radical does not vanish at the point."""
        regular = [
            b for b in found if b._terms.get("r", {}).get(0) and is_power_series(b.extend(6))
        ]
        rows = [[complex(c["y"][k]) for k in range(3)] for b in regular for c in b.conjugates()]
        assert all(map(is_principal, rows)) or "principal only for" in str(found.notes())
        rows = filter(is_principal, rows)
        return sorted([(round(z.real, 6), round(z.imag, 6)) for z in row] for row in rows)

    assert starts(series) == starts(branches)


def is_power_series(branch):
    return all(e >= 0 and e.denominator() == 1 for terms in branch._terms.values() for e in terms)


def singular_series_survive_a_change_of_the_unknown(seed):
    """With ``w = f(y)``, an equation that is polynomial in ``w`` has as many series as in ``y``."""
    draw = random.Random(seed)
    order = draw.choice([1, 2])
    jets = [jet("y", k) for k in range(order + 1)]
    equation = draw.choice([x, y, p]) * jets[-1] + sparse(draw, [x, *jets[:-1]], 3, 2)
    equation -= equation.constant_coefficient()
    f = draw.choice(["exp(y) - 1", "sin(y)", "tan(y)", "log(1 + y)", "sqrt(1 + 2*y) - 1"])
    plain, changed = (
        DifferentialSystem([text(equation).replace("y", f"({w})"), "y(0) = 0"], unknowns="y")
        for w in ("y", f)
    )
    shapes = []
    for found in (system.power_series_solutions(order=3) for system in (plain, changed)):
        assert found.verify()
        shapes.append(max((len(b.constants()) for b in found), default=-1))
        shapes.append(shapes[-1] == 0 and sum(b.degree() for b in found))
    assert shapes[:2] == shapes[2:]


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
