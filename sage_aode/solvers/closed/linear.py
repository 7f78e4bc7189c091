r"""
Linear equations of higher order, and linear systems with constant coefficients.

With constant coefficients, each irreducible factor of the characteristic polynomial gives its
exponentials, and partial fractions give a particular solution. Euler's equations are the same in
`\log x`. For a system, Euclid's algorithm on the operators makes the matrix triangular. An equation
of second order is solved in full once one solution of the homogeneous equation is known.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from sage.rings.rational_field import QQ

from sage_aode.algebra.linear import kernel
from sage_aode.algebra.polynomials import Element, Univariate
from sage_aode.engines.antiderivatives.poles import looks_negative
from sage_aode.engines.antiderivatives.rules import integrated
from sage_aode.engines.equations import Equation, jet, order_in
from sage_aode.engines.linear_equations import rational_solution_space
from sage_aode.formulas.bridge import Bridge
from sage_aode.formulas.calculus import derivative, replaced, substituted
from sage_aode.formulas.division import content, divided, modulo, monic
from sage_aode.formulas.elements import Function
from sage_aode.solvers.closed.certificates import Cause, Gap, Reason
from sage_aode.solvers.closed.first_order import first_order
from sage_aode.solvers.closed.sheets import is_polynomial
from sage_aode.solvers.closed.work import Outcome, Solution, Work, formula

Row = list[Function]


def linear_form(f: Function, unknowns: Sequence[Function]) -> tuple[list[Row], Function] | None:
    """Return the coefficients of the derivatives of each unknown and the right side, if linear."""
    jets = [[jet(y, k) for k in range(order_in(f, y) + 1)] for y in unknowns]
    rows = [[derivative(f, v) for v in row] for row in jets]
    right = f.tower.total(c * v for row, vs in zip(rows, jets) for c, v in zip(row, vs)) - f
    parts = (right, *(c for row in rows for c in row))
    return None if any(order_in(g, y) >= 0 for g in parts for y in unknowns) else (rows, right)


def _applied(row: Row, f: Function, x: Function) -> Function:
    """Apply the operator with these coefficients."""
    found = 0 * x
    for c in row:
        found, f = found + c * f, derivative(f, x)
    return found


def _split(prime: Function, z: Function) -> Row:
    """Return factors of degree up to two of a cubic binomial or an even quartic; else itself."""
    tower, row = z.tower, monic(prime, z).coefficients(z)
    if len(row) == 4 and not any(row[1:3]):
        root = tower.root(-row[0], QQ((1, 3)))
        return [z - root, z * z + root * z + root * root]
    if len(row) != 5 or row[1] or row[3]:
        return [prime]
    if not looks_negative(row[2] ** 2 - 4 * row[0]):
        return [z * z - root for root in tower.roots(row[::2])]
    b = tower.sqrt(row[0])
    return [z * z + sign * tower.sqrt(2 * b - row[2]) * z + b for sign in (-1, 1)]


def _real_parts(f: Function, row: Row) -> Row:
    """Return the real and imaginary parts of an oscillating solution of a real equation."""
    tower, units = (
        f.tower,
        [g for g in f.reach if g.kind == "root" and g.arguments == (f.tower(-1),)],
    )
    if not units or any(units[0] in c.reach for c in row):
        return [f]
    i, values = tower.of(units[0]), {}
    for g in (g for g in f.generators if g.kind == "exp" and g.arguments[0].degree(i) > 0):
        a, b = g.arguments[0].coefficients(i)
        sine, cosine = tower.circle(b)
        values[tower.of(g)] = tower.exp(a) * (cosine + i * sine)
    found = replaced(f, values)
    return found.coefficients(i) if found.is_rational_in(i) and values else [f]


def _basis(row: Row, x: Function) -> Row:
    """Return the solutions for an irreducible characteristic polynomial."""
    tower = x.tower
    if len(row) == 3:
        mean = -row[1] / (2 * row[2])
        if looks_negative(square := mean * mean - row[0] / row[2]):
            return [tower.exp(mean * x) * f for f in tower.circle(tower.sqrt(-square) * x)[::-1]]
    if len(row) <= 3:
        return [tower.exp(root * x) for root in tower.roots(row)]
    root = tower.root_of(row)
    return [tower.rootsum(root**k * tower.exp(root * x), root) for k in range(len(row) - 1)]


def _varied(first: Function, second: Function, right: Function, x: Function) -> Function:
    """Return a particular solution of a monic equation of second order."""
    right /= first * derivative(second, x) - second * derivative(first, x)
    return second * integrated(first * right, x) - first * integrated(second * right, x)


def _inverted(row: Row, right: Function, x: Function) -> Function:
    """Return a particular solution for an irreducible characteristic polynomial."""
    tower = x.tower
    if len(row) == 3 and len(basis := _basis(row, x)) == 2:
        return _varied(basis[0], basis[1], right / row[2], x)
    if len(row) == 3:
        (root,) = tower.roots(row)
        return _varied(tower.exp(root * x), x * tower.exp(root * x), right / row[2], x)
    (root,) = tower.roots(row)
    slope = tower.total(k * c * root ** (k - 1) for k, c in enumerate(row) if k)
    term = tower.exp(root * x) * integrated(tower.exp(-root * x) * right, x) / slope
    return term if len(row) == 2 else tower.rootsum(term, root)


def _without_kernel(row: Row, f: Function, x: Function) -> Function:
    """Drop the terms of a particular solution that solve the homogeneous equation."""
    above = [g for g in f.generators if g.variables and f.bottom.degree(g.variable) == 0]
    terms = (c * x.tower.product(zip(above, e)) for e, c in f.terms(above).items())
    return x.tower.total(term for term in terms if _applied(row, term, x))


def with_constant_coefficients(row: Row, right: Function, x: Function) -> tuple[Row, Function]:
    """Return a basis of the homogeneous solutions, and a particular one."""
    tower, basis, particular = x.tower, list[Function](), 0 * x
    z = tower.spare("z", row, moving=False)
    whole = tower.total(c * z**k for k, c in enumerate(row))
    for prime, m in ((g, e) for f, e in whole.factors if f.degree(z) for g in _split(f, z)):
        factor = prime.coefficients(z)
        found = _basis(factor, x)
        m_all = m * (len(factor) - 1) // len(found)
        basis += (x**k * f for f in found for k in range(m_all))
        part = right
        for _ in range(m if right else 0):
            part = _inverted(factor, part, x)
        particular += _applied(modulo(prime**m / whole, prime**m, z).coefficients(z), part, x)
    return basis, _without_kernel(row, particular, x)


def _rational(row: Row, right: Function, x: Function) -> tuple[Row, Function | None]:
    """Return a basis of the rational homogeneous solutions, and a rational particular one."""
    tower = x.tower
    if not all(map(is_polynomial, row)):
        return [], None
    forced = is_polynomial(right)
    sides = [s for f in (*row, right * forced) for s in (f.numerator(), f.denominator())]
    bridge = Bridge(sides, {x: "X__"})
    field, lines = bridge.field, [bridge.field.univariate(bridge.flat(s), "X__") for s in sides]
    *operator, forcing = (a / b for a, b in zip(lines[::2], lines[1::2]))

    def polynomial(f: Univariate) -> Function:
        return tower.total(bridge.element(c, field, {}) * x**k for k, c in enumerate(f))

    def back(f: Element) -> Function:
        return polynomial(f.numerator()) / polynomial(f.denominator())

    basis, particular = rational_solution_space(field, operator, forcing)
    return [*map(back, basis)], back(particular) if forced and particular is not None else None


def _exponential(work: Work, row: Row, x: Function) -> Function | None:
    """Return a solution of second order whose logarithmic derivative has no integral in it."""
    z = work.tower.spare("z", [*row, x])
    riccati = Equation(((jet(z) + z * z) * row[2] + z * row[1] + row[0]).numerator(), x, z)
    rates = []
    for s in (s for s in first_order(work, riccati).solutions if s.is_explicit()):
        with suppress(ZeroDivisionError):
            rates.append(
                substituted(s.right, {c: 0 for c in s.constants() if not riccati.f.over(c)})
            )
    rate = min(rates, key=work.show.size, default=None)
    if rate is None:
        return None
    with work.focus(rate, *row):
        return work.tower.exp(integrated(rate, x))


def _solved(work: Work, row: Row, right: Function, x: Function) -> tuple[Row, Function | None]:
    tower, n = work.tower, len(row) - 1
    if not any(c.variables for c in row):
        return with_constant_coefficients(row, right, x)
    if not any((c * x ** (n - k)).variables for k, c in enumerate(row)):
        z, t = tower.spare("z", row, moving=False), tower.spare("t", [right, x])
        falling = (tower.product((z - j, 1) for j in range(k)) for k in range(n + 1))
        whole = tower.total(c * x ** (n - k) * f for (k, c), f in zip(enumerate(row), falling))
        forcing = substituted(right * x**n, {x: tower.exp(t)})
        basis, particular = with_constant_coefficients(whole.coefficients(z), forcing, t)
        particular, *basis = (substituted(f, {t: tower.log(x)}) for f in (particular, *basis))
        return basis, particular
    basis, found = _rational(row, right, x)
    if n == 2 and not basis and (first := _exponential(work, row, x)) is not None:
        basis = [f for f in _real_parts(first, row) if f]
    if n == 2 and len(basis) == 1:
        basis.append(basis[0] * integrated(tower.exp(integrated(-row[1], x)) / basis[0] ** 2, x))
    if n == 2 == len(basis) and found is None:
        found = _without_kernel(row, _varied(basis[0], basis[1], right, x), x)
    return basis, found


def linear_equation(work: Work, equation: Equation) -> Outcome | None:
    r"""
    Solve a linear equation as far as that goes; ``None`` if it is not linear.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y'' + y = sin(x)").solve()[0]
        y = c1*cos(x) + c2*sin(x) - x*cos(x)/2
        for all c1, c2
    """
    if (form := linear_form(equation.f, [equation.y])) is None:
        return None
    (row,), right = form
    basis, value = _solved(work, [c / row[-1] for c in row], right / row[-1], equation.x)
    is_full = value is not None and len(basis) == equation.order
    outcome = Outcome(reason=Reason.BASIS) if is_full else Outcome(gaps=[Gap(Cause.NO_BASIS)])
    if value is None and right:
        return outcome
    value = 0 * right if value is None else value
    for f in basis:
        value += work.constant(equation.f, value) * f / content(f)
    outcome.extend([formula(equation.y, value)])
    return outcome


def spans_all(equation: Equation, solution: Solution) -> bool:
    """Tell whether a formula, however it was found, has a full basis of a linear equation in it.

    Its constants must occur linearly, and their coefficients must have a Wronskian.
    """
    own = [c for c in solution.constants() if not equation.f.over(c)]
    if not solution.is_explicit() or len(own) != equation.order:
        return False
    f = solution.right
    if linear_form(equation.f, [equation.y]) is None or not all(map(f.is_polynomial_in, own)):
        return False
    terms = f.terms([c.generator for c in own])
    rows = [[term for exponents, term in terms.items() if sum(exponents) == 1]]
    while len(rows) < len(own):
        rows.append([derivative(g, equation.x) for g in rows[-1]])
    is_linear = max(map(sum, terms)) == 1
    return is_linear and not kernel(f.tower, rows, len(own))


def triangular(
    equations: Sequence[Function], unknowns: Sequence[Function], x: Function
) -> list[Function] | None:
    """Return an equivalent system in which each unknown leads at most one equation.

    That is done if the system is linear with constant coefficients.
    """
    tower, rows = x.tower, []
    z = tower.spare("z", equations, moving=False)
    for f in equations:
        if (form := linear_form(f, unknowns)) is None:
            return None
        unit = next((c for row in form[0] for c in row if c), x**0)
        operators = [tower.total(c / unit * z**k for k, c in enumerate(row)) for row in form[0]]
        if any(f.variables for f in operators):
            return None
        rows.append([*operators, form[1] / unit])
    done = []
    for j in reversed(range(len(unknowns))):
        while len(live := sorted((r for r in rows if r[j]), key=lambda r: r[j].degree(z))) > 1:
            pivot, other = live[:2]
            q = divided(other[j], pivot[j], z)[0]
            other[-1] -= _applied(q.coefficients(z), pivot[-1], x)
            other[:-1] = [a - q * b for a, b in zip(other[:-1], pivot)]
        done += live
        rows = [r for r in rows if not r[j]]
    terms = (
        [c * jet(y, k) for y, f in zip(unknowns, r) for k, c in enumerate(f.coefficients(z))]
        for r in done + rows
    )
    return [tower.total(t) - r[-1] for t, r in zip(terms, done + rows)][::-1]
