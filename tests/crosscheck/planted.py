"""Solutions that are planted in an equation must come back."""

import random
from functools import reduce
from math import lcm

from sage.rings.laurent_series_ring import LaurentSeriesRing
from sage.rings.number_field.number_field import NumberField
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from benchmarks.generators import (
    RING,
    a,
    c,
    dense,
    equation_of,
    from_text,
    jet,
    p,
    planted_curve,
    planted_family,
    radical_curve,
    singular_curve,
    sparse,
    text,
    x,
    y,
    z,
)
from sage_aode import DifferentialSystem, UndecidedError
from sage_aode.algebra.fields import Field
from sage_aode.algebra.polynomials import evaluate
from sage_aode.algebra.rational import degree
from sage_aode.curves.parametrization import parametrize


def common_root(polynomials):
    return reduce(lambda f, g: f.gcd(g), polynomials).degree() != 0


def coefficients_in_x_and_y(f):
    return [
        f.coefficient({x: i, y: j}) for i in range(f.degree(x) + 1) for j in range(f.degree(y) + 1)
    ] or [f]


def algebraic_solution_is_recovered(seed):
    curve = (
        singular_curve(seed)
        if seed % 2
        else planted_curve(seed, 1 + seed % 3, 1 + seed // 6 % 3)[0]
    )
    families = DifferentialSystem(text(equation_of(curve))).algebraic_solutions()
    assert families.verify()
    (found,) = [from_text(f.equations()[0]) for f in families if f.constants()]
    scale = [f.coefficient({x: curve.degree(x)}) for f in (found, curve)]
    assert common_root(coefficients_in_x_and_y(found * scale[1] - curve * scale[0]))


def conjugate_solutions_are_recovered(seed):
    """Plant a curve over a radical field in the norm of its equation, which is over ``QQ``."""
    index = 2 + seed % 2
    curve, f = radical_curve(seed, 1 + seed // 2 % 2, 2 + seed // 4 % 2, index)
    members = [text(f.resultant(a**index - 2, a)), "y' != 0"]
    parameters = ["b"] if seed % 3 == 2 and seed % 8 < 6 else []  # factored by another method
    families = DifferentialSystem(members, parameters=parameters).algebraic_solutions()
    (family,) = families
    assert families.verify() and family.field().polynomial().degree() == index
    ring = PolynomialRing(NumberField(QQ["t"].gen() ** index - 2, "a"), ["x", "y", "c"])
    planted, (u, v, _) = ring(str(curve).replace("y0", "y")), ring.gens()
    relation = ring.base_ring()["alpha"](str(family.field()))
    top = {u: planted.degree(u)}

    def is_planted(root):
        found = ring(str(family.equations()[0]).replace("alpha", f"({root})"))
        gap = found * planted.coefficient(top) - planted * found.coefficient(top)
        return common_root([gap.coefficient({u: e[0], v: e[1]}) for e in gap.exponents()])

    assert any(is_planted(root) for root, _ in relation.roots())


def starts(curve, value, at):
    """Count the Puiseux roots ``y(x)`` of the curve with the given value, over all finite ``x``."""
    local = (
        curve.subs({y: y + value})
        if value != "infinity"
        else RING(curve.subs({y: 1 / y}) * y ** curve.degree(y))
    )
    rows = [local.coefficient({y: k}) for k in range(local.degree(y) + 1)]
    if at == "infinity":
        return next(k for k, row in enumerate(rows) if row.degree(x) == curve.degree(x))
    total = 0
    for factor, _ in rows[0].factor() if rows[0].degree() else ():
        total += factor.degree() * next(k for k, row in enumerate(rows) if not factor.divides(row))
    return total


def lies_on_a_shift(branch, curve, at):
    """Tell whether some shift of the curve vanishes on the truncation."""
    terms = branch.extend(12).terms()
    line = PolynomialRing(terms[0][1].parent(), "shift")
    n, sign = lcm(*(int(e.denominator()) for e, _ in terms)), -1 if at == "infinity" else 1
    ring = LaurentSeriesRing(line, "s")
    series = sum(ring(line(k)).shift(int(sign * n * e)) for e, k in terms).add_bigoh(n * 12)
    shifted, value = ring(line.gen()) + ring(1).shift(sign * n), ring(0)
    for j in range(curve.degree(y), -1, -1):
        row = curve.coefficient({y: j})
        value = value * series + sum(
            QQ(row.coefficient({x: i})) * shifted**i for i in range(row.degree(x) + 1)
        )
    return common_root([line(0), *value.list()])


def branches_are_those_of_the_curve(seed):
    curve = singular_curve(seed)
    system = DifferentialSystem([text(equation_of(curve)), "y' != 0"])
    for at in (0, "infinity"):
        for value in (0, 1, "infinity"):
            branches = system.puiseux_solutions(value, at=at, order=3)
            assert sum(b.degree() for b in branches) == starts(curve, value, at), (at, value)
            assert all(lies_on_a_shift(b, curve, at) for b in branches), (at, value)


def tower_branches_are_counted(seed):
    draw, curve = random.Random(seed), singular_curve(seed)
    k = draw.randint(2, 3)
    tail = y ** draw.randint(0, 2) * z**k + sparse(draw, [y, p], 2, 2) * z + y * p + y**3
    system = DifferentialSystem([text(equation_of(curve)), text(tail), "y' != 0"], unknowns="y z")
    degenerate = DifferentialSystem(
        [*system.equations(), text(tail.derivative(z)), "y' != 0"]
    ).has_solution()
    for value in (0, "infinity"):
        branches = system.puiseux_solutions(value, order=1)
        assert branches.verify()
        assert degenerate or sum(b.degree() for b in branches) == k * starts(curve, value, 0)


def series_solution_is_recovered(seed):
    draw, order = random.Random(seed), 6
    solution = sum(draw.choice([0, 0, 1, -1, 2]) * x**k for k in range(4))
    jets = [jet("y", k) for k in range(draw.randint(1, 2) + 1)]
    g = jets[-1] * draw.choice([x, x, x**2, y, jets[-1], x * y]) + sparse(
        draw, [x, *jets[:-1], *jets[:-1]], 3, 2
    )
    at_solution = {v: solution.derivative(x, k) if k else solution for k, v in enumerate(jets)}
    f = g - g.subs(at_solution)
    values = [QQ(at_solution[v].subs({x: 0})) for v in jets][: draw.randint(0, len(jets))]
    try:
        branches = DifferentialSystem(text(f), unknowns="y").power_series_solutions(
            values, order=order
        )
    except UndecidedError as error:
        assert error.branches.verify()
        raise
    assert branches.verify()
    assert sum(contains(branch, solution) for branch in branches) == 1


def contains(branch, solution):
    """Tell whether some admissible constants make the truncation that of a polynomial."""
    ring = PolynomialRing(QQ, ["unit", "alpha", *branch.constants()])
    terms, nonzero = {e: ring.fraction_field()(str(k)) for e, k in branch.terms()}, ring.gen()
    gaps = [
        ring.fraction_field()(terms.get(k, 0)) - QQ(solution.coefficient({x: k}))
        for k in range(branch.order())
    ]
    for f in branch.inequations():
        nonzero *= ring(str(f))
    conditions = [ring(str(f)) for f in (*branch.conditions(), branch.field() or 0)]
    return (
        ring.ideal([nonzero - 1, *conditions, *(gap.numerator() for gap in gaps)]).dimension() >= 0
    )


def riccati_solution_is_recovered(seed):
    draw = random.Random(seed)

    def polynomial():
        return dense(draw, x, draw.randint(0, 2), y, 0, 3) ** draw.choice([1, 1, 1, 2])

    solution, linear = (
        polynomial() / polynomial(),
        draw.choice([0, 1]) * polynomial() / polynomial(),
    )
    quadratic = draw.choice([0, 1, 1, 1]) * polynomial()
    f = p - solution.derivative(x) - linear * (y - solution) - quadratic * (y**2 - solution**2)
    families = DifferentialSystem(text(f.numerator()), unknowns="y").rational_solutions()
    assert families.verify()
    residuals = [from_text(g.equations()[0]).subs({y: solution}) for g in families if not g.field()]
    assert any(
        common_root(coefficients_in_x_and_y(RING.fraction_field()(r).numerator()))
        for r in residuals
    )


def general_solution_is_recovered(seed):
    in_c, in_x = 1 + seed % 4, 1 + seed // 4 % 2
    f = planted_family(seed, in_c, in_x)[2]
    found = DifferentialSystem(text(f)).general_solution()
    assert found.verify() and found.field() is None
    value = RING.fraction_field()(str(found.function()))
    for at in ({x: 101, c: 37}, {x: -53, c: 211}):
        assert f.subs({**at, y: value.subs(at), p: value.derivative(x).subs(at)}) == 0
    assert max(value.numerator().degree(c), value.denominator().degree(c)) == in_c


def curve_is_parametrized(seed):
    draw, field = random.Random(seed), Field(QQ, ["x"])
    while True:
        n = draw.randint(2, 4)
        first = c**n + sparse(draw, [c, c, x], 2, 2), draw.choice([1, c, c + x])
        second = c ** draw.randint(2, 3) + sparse(draw, [c, x], 2, 2), draw.choice([1, 1, c])
        f = (first[1] * y - first[0]).resultant(second[1] * p - second[0], c)
        factors = [(g, e) for g, e in f.factor() if g.degree(p) + g.degree(y) > 0] if f else []
        if len(factors) == 1 and factors[0][0].degree(p) * factors[0][0].degree(y) > 0:
            break
    curve = field.terms(factors[0][0], [str(p), str(y)])
    found = parametrize(field, curve, "x")
    assert found.extension.field.degree == 1
    assert evaluate(curve, [found.p, found.y], 0 * found.y) == 0
    assert degree(found.y) == factors[0][0].degree(p)
