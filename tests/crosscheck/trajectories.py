"""Solutions through a point, against SciPy's integrator and the number of power series."""

import random
from dataclasses import dataclass

import mpmath
import numpy
import sympy
from scipy.integrate import solve_ivp
from sympy import Rational, cos, exp, log, sin, sqrt, tan

from sage_aode import DifferentialSystem, InputError, UndecidedError

x, y, p = sympy.symbols("x y p")
UNKNOWN = sympy.Function("y")(x)
OFFSETS = Rational(1, 1024), Rational(1, 8), Rational(3, 4), Rational(5, 2), 6
POINTS = 0, 0, 1, -2
VALUES = [Rational(k, 2) for k in (-7, -4, -1, 0, 1, 2, 3, 4, 9)]


@dataclass
class Problem:
    """An equation, and for each of its solutions a state whose derivative is ``rates``."""

    equation: str
    point: int
    values: list
    rates: list
    states: list
    factors: tuple = ()  # in the variable, at whose zeros the solution branches

    def text(self):
        primes = ("'" * k for k in range(2))
        conditions = (f"y{k}({self.point}) = {v}" for k, v in zip(primes, self.values))
        return ", ".join([self.equation, *conditions])


def written(f):
    return str(f).replace("**", "^").replace("p", "y'").replace("exy'", "exp")


def factor_in_x(draw):
    k = draw.randint(1, 3)
    return draw.choice(
        [1, -1, k, x, -x, x - 2, sin(x), cos(k * x), 1 / (k + x**2), exp(-x), exp(-(x**2))]
        + [1 / (k + 1 + cos(x)), 1 / (x - 3), x / (x**2 - 9), 1 / sqrt(x + 4), sqrt(5 - x)]
    )


def first_order(draw, slope):
    x0, y0 = draw.choice(POINTS), draw.choice(VALUES)
    return Problem(f"y' = {written(slope)}", x0, [y0], [slope], [[y0]])


def with_radical(draw):
    k, third = draw.randint(1, 3), Rational(1, 3)
    roots = [sqrt(y), sqrt(k + y**2), sqrt(k + 3 - y**2), sqrt(k - y), y**third, y ** (2 * third)]
    roots += [y * sqrt(k + y), 1 / sqrt(y + k), y ** Rational(3, 2), sqrt(y**2 - 1), y + sqrt(y)]
    return first_order(draw, factor_in_x(draw) * draw.choice(roots))


def with_angle(draw):
    k = draw.randint(1, 3)
    functions = [sin(y), cos(y), k + sin(y), k - cos(y), cos(y) ** 2, sin(y) ** 2, tan(y)]
    functions += [1 / cos(y), sin(2 * y), 1 / (k + 1 + sin(y)), 1 / tan(y)]
    return first_order(draw, factor_in_x(draw) * draw.choice(functions))


def with_logarithm(draw):
    """The first integrals of these have logarithms and arctangents."""
    k = draw.randint(1, 3)
    functions = [y * (k - y), y**2 * (1 - y), k + y**2, k - y**2, 1 + y**3, y * (1 - y**2), 1 / y]
    functions += [exp(-y), exp(y) - k, y * log(y), 1 / (k + y**2), y**3, y / (k + y), 1 / y**2]
    others = [(x + k * y) / (x - y), y / (x - 3) + x, y * tan(x) + 1, x * y + y**3, (y + x) ** 2]
    others += [y / (x + 3) + sqrt(y), (y**2 - x**2) / (2 * (x + 3) * y), sin(x + y)]
    separable = factor_in_x(draw) * draw.choice(functions)
    return first_order(draw, separable if draw.random() < 0.75 else draw.choice(others))


def with_several_slopes(draw):
    k, n = draw.randint(1, 3), draw.choice([2, 2, 2, 3])
    powers = [y, y**2, k + x, k * y + 1]
    squares = [k**2 - y**2, y**2 + k, y**2 * (k + y), y**3 + k, k / y - 1, k + cos(y), exp(y) + k]
    squares += [1 / (k + 4 - x**2), y * (x + 3), (1 + y**2) * (x + 3) ** 2, y * (k - y), 1 - y**4]
    f = draw.choice(powers + squares * (n == 2))
    x0, y0 = draw.choice(POINTS), draw.choice(VALUES)
    second = sympy.cancel((f.diff(x) + p * f.diff(y)) / (n * p ** (n - 1)))
    height = f.subs({x: x0, y: y0})
    slopes = numpy.roots([1, *[0] * (n - 1), -complex(height)]) if height.is_nonzero else []
    states, factors = [[y0, s] for s in slopes], sympy.Mul.make_args(f)
    return Problem(f"y'^{n} = {written(f)}", x0, [y0], [p, second], states, factors)


def of_second_order(draw):
    """Most of these start from rest."""
    k = draw.randint(1, 3)
    forces = [-k * sin(y), -k / y**2, k - exp(y), -(y**3), k * y - y**3, 1 / y**3 - y, k - p**2]
    forces += [-(p**2) - k * y, k * y**2, exp(y), 1 / y, sqrt(1 + p**2), -k / sqrt(y), 1 + p**2]
    forces += [y * p, p**2 / y, cos(y), (1 + p**2) ** Rational(3, 2), k / y**3, p / (x - 3) + x]
    f, x0, y0 = draw.choice(forces), draw.choice(POINTS), draw.choice(VALUES)
    slope = draw.choice([0, 0, 0, 1, Rational(-1, 2)])
    return Problem(f"y'' = {written(f)}", x0, [y0, slope], [p, f], [[y0, slope]])


KINDS = with_radical, with_angle, with_logarithm, with_several_slopes, of_second_order


def radicands(problem):
    powers = (f for rate in problem.rates for f in rate.atoms(sympy.Pow) if not f.exp.is_Integer)
    logs = (f.args[0] for rate in problem.rates for f in rate.atoms(log))
    return [*(f.base for f in powers), *logs]


def is_regular(problem):
    """Tell whether the rates are analytic at the start, and their radicands positive."""
    at = {x: problem.point, **dict(zip((y, p), problem.values))}
    positive = all(f.subs(at).is_positive for f in radicands(problem))
    below = sympy.together(problem.rates[-1]).as_numer_denom()[1].subs(at).subs(p, 1)
    return (
        problem.states
        and positive
        and below != 0
        and problem.rates[-1].subs(at).subs(p, 1).is_finite
    )


def drawn(seed):
    draw = random.Random(f"trajectory {seed}")
    while not is_regular(problem := KINDS[seed % len(KINDS)](draw)):
        pass
    return problem


def reference(problem, state, side):
    """Return the values at the places that the integrator reaches, and where it broke down."""
    names = x, [y, p][: len(state)]
    rates = sympy.lambdify(names, problem.rates, "numpy")
    below = sympy.Mul.make_args(sympy.together(problem.rates[-1]).as_numer_denom()[1])
    cosines = (cos(f.args[0]) for f in problem.rates[-1].atoms(tan))
    factors = (*below, *cosines, *problem.factors)
    poles = [f / f.subs(x, problem.point) / 100 for f in factors if f.free_symbols == {x}]
    margin = sympy.lambdify(names, sympy.Min(1, *radicands(problem), *poles), "math")

    def vanishing(t, state):
        return margin(t, state.real) - 1e-6

    def escaping(t, state):
        return 1e6 - abs(state).max()

    def folding(t, state):
        return 1e6 - abs(rates(t, state)[-1]) / (1 + abs(state).max()) ** 3

    vanishing.terminal = escaping.terminal = folding.terminal = True
    places = [float(problem.point + side * offset) for offset in OFFSETS]
    runs = []
    for tolerance in (1e-13, 1e-11):
        span, start = (float(problem.point), places[-1]), numpy.array([*map(complex, state)])
        options = {"rtol": tolerance, "atol": 1e-18, "events": [vanishing, escaping, folding]}
        with numpy.errstate(all="ignore"):
            runs.append(solve_ivp(rates, span, start, "DOP853", dense_output=True, **options))
    fine, rough = runs
    reached = [t for t in places if all(side * (run.t[-1] - t) >= 0 for run in runs)]
    values = {t: fine.sol(t)[0] for t in reached}
    sure = {t: v for t, v in values.items() if abs(v - rough.sol(t)[0]) < 1e-8 * (1 + abs(v))}
    has_end = len(fine.t_events[2]) and abs(fine.t[-1] - rough.t[-1]) < 1e-7
    return sure, fine.t[-1] if has_end else None


def is_close(found, wanted, tolerance=2e-9):
    return abs(complex(found) - wanted) <= tolerance * (1 + abs(wanted))


def quadrature(f, limits):
    """Integrate a function that may have a square root of the distance to the lower limit."""
    a, b = limits
    options = {"method": "gauss-legendre", "maxdegree": 3}
    return mpmath.quad(lambda t: 2 * t * (b - a) * f(a + (b - a) * t * t), [0, 1], **options)


JACOBI = {f"jacobi_{name}": mpmath.ellipfun(name) for name in ("sn", "cn", "dn")}


def holds_as_printed(form, place, value):
    """Tell whether SymPy finds the point on the relation; ``None`` if it lacks a function."""
    relation, *conditions = form.to_sympy()
    if conditions or "wp" in str(relation):
        return None
    both = [side.subs(UNKNOWN, y) for side in relation.args]
    sides = sympy.lambdify([x, y], both, [{"quad": quadrature, **JACOBI}, "mpmath"])
    with mpmath.workdps(25):
        height = mpmath.mpc(value) if abs(value.imag) > 1e-14 else mpmath.mpf(value.real)
        left, right = sides(mpmath.mpf(place), height)
    return is_close(left, complex(right), 1e-7)


def check_solution(problem, form, sides):
    ends = form.interval()
    for side, end, (values, breakdown) in zip((-1, 1), ends, sides):
        assert all(side * (end - place) > 0 for place in values), (end, values)
        places = [*values]
        try:
            found = form.value(places)
        except UndecidedError:
            found = form.value(places[:3])
        assert all(map(is_close, found, values.values())), (found, values)
        if ("for x > ", "for x < ")[side > 0] in str(form):
            continue
        # An implicit relation holds only up to where the solution turns.
        is_explicit = form.relations()[0].startswith("y = ")
        for place in [float(problem.point + side * h) for h in OFFSETS[: 2 if is_explicit else 1]]:
            assert place not in values or holds_as_printed(form, place, values[place]) is not False
        if breakdown is not None:
            assert abs(end - breakdown) < 1e-2, (end, breakdown)


def solution_follows_the_integrator(seed):
    problem = drawn(seed)
    system = DifferentialSystem(problem.text(), unknowns="y")
    forms = system.solve()
    assert not any(form.constants() for form in forms)
    matched = set()
    for k, state in enumerate(problem.states):
        sides = [reference(problem, state, side) for side in (-1, 1)]
        known = dict(pair for values, _ in sides for pair in [*values.items()][:1])
        try:
            own = [f for f in forms if all(map(is_close, f.value([*known]), known.values()))]
        except InputError as error:
            raise AssertionError(error) from None
        if known and own:
            check_solution(problem, own[0], sides)
        matched |= {k} if own else set()
    assert len(forms) <= len(matched)
    if not forms.is_complete():
        return "incomplete"
    series = system.power_series_solutions(order=3)
    germs = sum(branch.degree() for branch in series)
    assert len(matched) == len(problem.states) == germs
