r"""
Ways to make a system triangular.

A linear system is a matrix of differential operators. Euclid's algorithm on its columns makes that
triangular, by row operations that can be undone. Any other polynomial system is the disjoint union
of the simple systems in its Thomas decomposition. In one with functions, an equation such as
`z = y'` is put into the others.
"""

from __future__ import annotations

from collections.abc import Sequence

from sage_aode.algebra.polynomials import Polynomial
from sage_aode.differential.given import given_unknowns
from sage_aode.differential.jets import jets_in
from sage_aode.engines.equations import jet, order_in
from sage_aode.errors import Undefined, UnsupportedError
from sage_aode.formulas.calculus import Derivation, Substitution, derivative
from sage_aode.formulas.elements import Function
from sage_aode.solvers.closed.certificates import Findings
from sage_aode.solvers.closed.linear.forms import linear_form
from sage_aode.solvers.closed.systems import Part, System, back_substitution, leader
from sage_aode.solvers.closed.work import Chain
from sage_aode.solvers.scope import algebraic
from sage_aode.thomas.decomposition import decompose


def is_taken_as_given(system: System) -> bool:
    """Tell whether there is one equation, or a triangular system with transcendental functions."""
    leaders = {leader(f, system.unknowns) for f in system.equations}
    if len(system.equations) <= 1:
        return True
    return has_functions(system) and len(leaders) == len(system.equations)


def as_given(system: System) -> Findings[Chain]:
    """Solve a system that is triangular already."""
    return back_substitution(system.work, [Part(system.equations)])


def is_linear(system: System) -> bool:
    """Tell whether each equation is."""
    return all(linear_form(f, system.unknowns) for f in system.equations)


def _total_derivative(f: Function, system: System) -> Function:
    jets = (jet(y, k) for y in system.unknowns for k in range(order_in(f, y) + 1))
    return Derivation({system.work.stated.x: 1, **{v: jet(v) for v in jets}})(f)


def _reduced(f: Function, pivot: Function, y: Function, system: System) -> Function:
    """Subtract multiples of the derivatives of a pivot, until the order in an unknown is less."""
    multiples = [pivot]
    while (gap := order_in(f, y) - order_in(pivot, y)) >= 0:
        while len(multiples) <= gap:
            multiples.append(_total_derivative(multiples[-1], system))
        top = jet(y, order_in(f, y))
        f -= derivative(f, top) / derivative(multiples[gap], top) * multiples[gap]
    return f


def elimination(system: System) -> Findings[Chain]:
    r"""
    Solve a linear system.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y' = z, z' = -y").solve().methods()[0]
        'operator elimination'
    """
    rows, pivots = list(system.equations), list[Function]()
    for y in reversed(system.unknowns):
        while len(present := [k for k, f in enumerate(rows) if order_in(f, y) >= 0]) > 1:
            pivot, other, *_ = sorted(present, key=lambda k: order_in(rows[k], y))
            rows[other] = _reduced(rows[other], rows[pivot], y, system)
        pivots += (rows.pop(k) for k in present)
    return back_substitution(system.work, [Part([*pivots, *rows][::-1])])


def _explicit_equation(
    rows: Sequence[Function], system: System
) -> tuple[Function, Function] | None:
    """Return an equation that gives its leader by a formula, which another equation has too."""
    for f in rows:
        index = leader(f, system.unknowns)
        y = system.unknowns[index]
        if index < 0 or order_in(f, y) > 0 or not f.is_polynomial_in(y) or f.degree(y) != 1:
            continue
        is_needed = any(g is not f and order_in(g, y) >= 0 for g in rows)
        if is_needed and leader(f.coefficients(y)[1], system.unknowns) < 0:
            return f, y
    return None


def after_substitution(system: System) -> list[Function] | None:
    """Return the equations with each such formula put into the others, if that is triangular."""
    rows = list(system.equations)
    while (found := _explicit_equation(rows, system)) is not None:
        pivot, y = found
        low, high = pivot.coefficients(y)
        values = [-low / high]
        while len(values) <= max(order_in(f, y) for f in rows):
            values.append(_total_derivative(values[-1], system))
        put = Substitution({jet(y, k): value for k, value in enumerate(values)})
        rows = [f if f is pivot else put(f).numerator() for f in rows]
    rows = sorted(filter(None, rows), key=lambda f: leader(f, system.unknowns))
    return rows if len({leader(f, system.unknowns) for f in rows}) == len(rows) else None


def has_functions(system: System) -> bool:
    """Tell whether a transcendental function occurs."""
    return bool(system.work.stated.problem.transcendentals())


def by_substitution(system: System) -> Findings[Chain] | None:
    r"""
    Solve a system that becomes triangular once the unknowns with a formula are put in.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y' = z, z' = exp(y)").solve().methods()[0]
        'substitution'
    """
    try:
        rows = after_substitution(system)
    except Undefined:
        return None
    return None if rows is None else back_substitution(system.work, [Part(rows)])


def thomas_decomposition(system: System) -> Findings[Chain]:
    """Solve each simple system of a polynomial system; any other is refused."""
    stated = system.work.stated
    problem, own_unknowns = stated.problem, stated.problem.own_unknowns()
    if given := given_unknowns(problem):
        names = ", ".join(dict.fromkeys(d.given.name for d in given if d.given))
        raise UnsupportedError(
            f"with the given function {names}, solve() takes only a system that is linear, or that "
            "substitution makes triangular"
        )
    signature = algebraic(problem).signature.changed(ranking="elimination")
    simple_systems = decompose(problem.bare().within(signature.space(problem.space.order)))

    def in_tower(members: Sequence[Polynomial]) -> list[Function]:
        """Leave out the members that say what a radical is."""
        own = (f for f in members if all(u in own_unknowns for u, _ in jets_in(f)))
        return [stated.element(f) for f in own]

    parts = [Part(in_tower(s.equations), in_tower(s.inequations)) for s in simple_systems]
    return back_substitution(system.work, parts)
