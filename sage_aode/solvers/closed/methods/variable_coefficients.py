r"""
Linear equations with variable coefficients.

Rational solutions are found at any order. At order two, `y = e^{\int z}` is a solution exactly if
`z` solves the Riccati equation `z' + z^2 + a_1 z + a_0 = 0`, to which the methods for first order
apply.
"""

from __future__ import annotations

from sage_aode.engines.antiderivatives.rules import indefinite_integral
from sage_aode.engines.equations import Equation, jet
from sage_aode.formulas.calculus import replaced, value_or_none
from sage_aode.formulas.elements import Function, Generator
from sage_aode.solvers.closed.first_order import first_order
from sage_aode.solvers.closed.linear import Linear, Row, Space, superposition
from sage_aode.solvers.closed.work import Outcome


def rational_basis(problem: Linear) -> Outcome:
    """Return the family that the rational solutions give; of a homogeneous equation, 0 is one."""
    return superposition(problem, problem.rational_solutions)


def _is_imaginary_unit(g: Generator) -> bool:
    return g.kind == "root" and g.arguments[0] == -1


def _real_solutions(f: Function, row: Row) -> list[Function]:
    """Return the real and imaginary parts of an oscillating solution of a real equation."""
    tower = f.tower
    unit = next(filter(_is_imaginary_unit, f.reach), None)
    if unit is None or any(unit in c.reach for c in row):
        return [f]
    i, by_euler = tower.of(unit), {}
    for g in f.generators:
        if g.kind == "exp" and g.arguments[0].degree(i) > 0:
            real, imaginary = g.arguments[0].coefficients(i)
            sine, cosine = tower.circle(imaginary)
            by_euler[tower.of(g)] = tower.exp(real) * (cosine + i * sine)
    expanded = replaced(f, by_euler)
    if not by_euler or not expanded.is_rational_in(i):
        return [f]
    return [part for part in expanded.coefficients(i) if part]


def needs_riccati(problem: Linear) -> bool:
    """Tell whether the order is two, and no homogeneous solution is rational."""
    return problem.equation.order == 2 and not problem.rational_solutions.basis


def by_riccati(problem: Linear) -> Outcome | None:
    r"""
    Return all solutions, from the shortest formula that solves the Riccati equation.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("x*y'' + 2*y' + x*y = 0").solve().methods()[0]
        'associated Riccati equation'
    """
    work, x, row = problem.work, problem.equation.x, problem.row
    z = work.tower.spare("z", [*row, x])
    riccati = Equation((jet(z) + z * z + row[1] * z + row[0]).numerator(), x, z)
    found, rates = first_order(work, riccati), []
    for solution in found.solutions:
        if solution.is_explicit():
            zeros = {c: 0 for c in solution.constants() if not riccati.f.over(c)}
            if (rate := value_or_none(solution.right, zeros)) is not None:
                rates.append(rate)
    if not rates:
        return None
    rate = min(rates, key=work.show.size)
    with work.reusing_only(rate, *row):
        exponential = work.tower.exp(indefinite_integral(rate, x))
    space = Space(_real_solutions(exponential, row), problem.rational_solutions.particular)
    outcome = superposition(problem, space)
    outcome.methods += found.methods
    return outcome
