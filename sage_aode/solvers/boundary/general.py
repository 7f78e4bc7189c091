r"""
The general solution of a linear system, as formulas that hold on the interval of a frame.

The methods for closed forms find it up to branches. It is adapted to the interval, and each formula
is then proved there: an integral starts at a point, a negative radicand changes its sign, and where
a shift or a scaling of the variable is a symmetry, it moves the first point to 0 or to 1.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from sage_aode.algebra.balls import is_finite
from sage_aode.engines.boundary.frames import Frame, Vector
from sage_aode.engines.boundary.problem import BoundaryProblem
from sage_aode.engines.equations import Stated
from sage_aode.engines.posed import jet_of
from sage_aode.errors import UndecidedError, Undefined, UnsupportedError
from sage_aode.formulas import trees
from sage_aode.formulas.calculus import substituted
from sage_aode.formulas.display import Display
from sage_aode.formulas.elements import Function
from sage_aode.formulas.principal import NotAnalytic
from sage_aode.formulas.signs import absorb_minus, opposite
from sage_aode.formulas.towers import with_room
from sage_aode.formulas.trees import Tree
from sage_aode.solvers.boundary.series import by_series
from sage_aode.solvers.closed.driver import Driver
from sage_aode.solvers.closed.linear.forms import linear_form
from sage_aode.solvers.closed.systems import families
from sage_aode.solvers.closed.work import Chain, Work, constants_in


class Space(NamedTuple):
    """An affine space of solutions: a ``particular`` one, and a ``basis`` of the differences."""

    particular: Vector
    basis: Sequence[Vector]

    def formulas(self) -> list[Tree]:
        """Return all that it has."""
        return [tree for vector in (self.particular, *self.basis) for tree in vector.values()]


def _stated(problem: BoundaryProblem, slots: int) -> Stated:
    """Return the equations in a new tower, with the value of the special parameter."""
    stated = Stated(problem.posed.problem, slots)
    if problem.special and problem.value is not None:
        value = {stated.scope[problem.special]: stated.tower.read(problem.value, stated.scope)}
        stated.equations = [substituted(f, value).numerator() for f in stated.equations]
    return stated


def refuse_nonlinear(problem: BoundaryProblem) -> None:
    """Raise an error unless the members are linear equations."""

    def is_linear(slots: int) -> bool:
        stated = _stated(problem, slots)
        return all(linear_form(f, stated.unknowns) for f in stated.equations)

    if not with_room(is_linear):
        raise UnsupportedError(
            "without one autonomous equation and its limit at infinity, conditions at several "
            "points or at infinity are solved for linear equations only"
        )
    if problem.posed.inequations:
        raise UnsupportedError("boundary conditions cannot be combined with inequations")


def _affine_parts(f: Function, constants: Sequence[Function]) -> list[Function]:
    """Return the term without constants, and then the coefficient of each."""
    is_polynomial = all(map(f.is_polynomial_in, constants))
    terms = f.terms([c.generator for c in constants]) if is_polynomial else {}
    if not is_polynomial or any(sum(exponents) > 1 for exponents in terms):
        raise UndecidedError("undecided: the general solution is not linear in its constants")
    size = range(len(constants))
    return [terms.get(tuple(int(j == k) for j in size), f.tower.zero()) for k in (None, *size)]


def _space(work: Work, chain: Chain) -> Space:
    unknowns = work.stated.unknowns
    if len(chain) < len(unknowns):
        raise UnsupportedError("boundary conditions need equations that leave no unknown arbitrary")
    if not all(s.is_explicit() and s.right.variables <= work.stated.x.variables for s in chain):
        raise UndecidedError("undecided: the general solution is not explicit")
    constants = constants_in(*(s.right for s in chain))
    parts = {s.y.generator.name: _affine_parts(s.right, constants) for s in chain}
    particular, *basis = (
        {u: work.show(row[k]) for u, row in parts.items()} for k in range(len(constants) + 1)
    )
    return Space(particular, basis)


def general_solution(problem: BoundaryProblem, driver: Driver) -> tuple[Space | None, list[str]]:
    """Return all solutions of the equations, if there are any, and the methods that found them."""

    def solve(slots: int) -> tuple[Space | None, list[str]]:
        work = Work(_stated(problem, slots), driver)
        found = families(work)
        if not found.is_complete():
            remarks = dict.fromkeys([*map(str, found.open_gaps()), *found.notes])
            words = "undecided: the conditions need the general solution, which is not found"
            raise UndecidedError("; ".join([words, *remarks]))
        spaces = [_space(work, chain) for chain in found.solutions]
        return max(spaces, key=lambda space: len(space.basis), default=None), work.methods

    return with_room(solve)


def _anchor(frame: Frame, integrand: Tree) -> Tree:
    """Return a point of the conditions at which an integrand is regular, or else an inner one."""
    for point in frame.problem.points():
        if frame.analysis.is_analytic_at(integrand, point):
            return point
    lower, upper = frame.interval.lower.point, frame.interval.upper.point
    if lower and upper:
        inner = (frame.read(lower) + frame.read(upper)) / 2
    elif end := lower or upper:
        inner = frame.read(end) + (1 if lower else -1)
    else:
        return trees.ZERO
    return frame.literal(inner)


def _with_integrals_up_to_variable(frame: Frame, tree: Tree) -> Tree:
    """Return a formula in which an integral up to `u(x)` is an indefinite one over the variable."""
    tree = tree.with_branches(_with_integrals_up_to_variable(frame, p) for p in tree.branches())
    if tree.head != "integral" or (upper := tree.parts[-1]).head == "name":
        return tree
    body, dummy, *_ = tree.parts
    if frame.x not in upper.names() or not body.names() <= {*frame.scope, *dummy.parts, "pi"}:
        return tree
    integrand = trees.product(
        [body.with_parts({dummy.parts[0]: upper}), frame.derivative(upper, 1)]
    )
    with frame.tower.without_reuse(), frame.tower.reusing_only():
        return trees.call(
            "integral", Display(frame.tower)(frame.read(integrand)), trees.name(frame.x)
        )


def _with_definite_integrals(frame: Frame, tree: Tree) -> Tree:
    """Return a formula in which each integral up to the variable starts in the interval."""
    x = trees.name(frame.x)
    if tree.head != "integral" or tree.parts[-1] != x:
        return tree.with_branches(_with_definite_integrals(frame, part) for part in tree.branches())
    body, dummy, *_ = tree.parts
    if dummy != x and frame.x in body.names():
        return tree
    integrand = _with_definite_integrals(frame, body.with_parts({dummy.parts[0]: x}))
    s = trees.name(f"s__{sum(part.head == 'integral' for part in integrand.walk())}")
    return trees.call(
        "integral", integrand.with_parts({frame.x: s}), s, _anchor(frame, integrand), x
    )


def _with_positive_radicands(frame: Frame, tree: Tree) -> Tree:
    """Return a formula in which no logarithm or root has an argument that is negative here."""
    tree = tree.with_branches(_with_positive_radicands(frame, part) for part in tree.branches())
    if tree.head != "log" and not tree.is_radical():
        return tree
    (u, *others), inner = tree.parts, frame.interval.inner
    if frame.x not in u.names() or not u.names() <= {*inner.values, "pi"}:
        return tree
    if u.names() & frame.problem.varying() or not (inner(u).is_real() and inner(u).real() < 0):
        return tree
    positive = opposite(u) if u.head == "+" else absorb_minus(trees.negative(u))
    return tree.with_branches([positive, *others])


def _forms(frame: Frame, vector: Vector) -> Iterator[Vector]:
    """Yield formulas that are a solution on the same or on other branches."""
    vector = {u: _with_integrals_up_to_variable(frame, tree) for u, tree in vector.items()}
    positive = {u: _with_positive_radicands(frame, tree) for u, tree in vector.items()}
    for form in [positive, vector] if positive != vector else [vector]:
        form = {u: _with_definite_integrals(frame, tree) for u, tree in form.items()}
        yield form
    with suppress(NotAnalytic, Undefined):
        yield by_series(frame, form)


def _on_interval(frame: Frame, vector: Vector, *, homogeneous: bool) -> Vector:
    """Return a form of a solution that is proved on the interval."""
    for form in _forms(frame, vector):
        if frame.solves(form, homogeneous=homogeneous):
            return form
    flaws = filter(None, map(frame.analysis.flaw, form.values()))
    causes = (f"it may be singular or leave its branch because of {f.formula}" for f in flaws)
    cause = next(causes, "it is not proved on the principal branches")
    raise UndecidedError(
        f"undecided: the general solution is known, but between the points {cause}"
    )


def _seems_homogeneous(frame: Frame, vector: Vector) -> bool:
    """Tell whether balls allow that formulas solve the homogeneous equations."""
    inner, orders = frame.interval.inner, frame.problem.posed.orders
    jets = {
        jet_of(u, k): inner(frame.derivative(vector[u], k))
        for u, order in orders.items()
        for k in range(order + 1)
    }
    moved, zero = inner.with_values(jets), inner.with_values(dict.fromkeys(jets, inner.field(0)))
    gaps = [moved(f) - zero(f) for f in frame.problem.equations]
    return all(is_finite(gap) and gap.contains_zero() for gap in gaps)


def _changes_of_variable(frame: Frame) -> Iterator[Tree]:
    """Yield the shift and the scaling of the first point, unless one is at 0 or 1 already."""
    points, x = frame.problem.points(), trees.name(frame.x)
    values = [*map(frame.read, points)]
    if not values or 0 in values:
        return
    if not any(-value in values for value in values):
        yield trees.difference(x, points[0])
    if 1 not in values:
        yield trees.quotient(x, points[0])


def _from_first_point(frame: Frame, basis: Sequence[Vector]) -> Sequence[Vector]:
    """Return the image of a basis under a symmetry, in which the conditions are simpler."""
    parts = [part for vector in basis for tree in vector.values() for part in tree.walk()]
    if any(part.head == "integral" for part in parts):
        return basis
    if not all(tree.names() <= {*frame.scope, "pi"} for v in basis for tree in v.values()):
        return basis
    for change in _changes_of_variable(frame):
        moved = [{u: f.with_parts({frame.x: change}) for u, f in v.items()} for v in basis]
        if all(_seems_homogeneous(frame, vector) for vector in moved):
            return moved
    return basis


def adapted(frame: Frame, space: Space) -> Space:
    r"""
    Return a space whose formulas are analytic solutions on the whole interval.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("(x - 2)*y'' + y' = 0, y(0) = 1, y(1) = 0").solve()[0]
        y = log(2 - x)/log(2)
    """
    for tree in space.formulas():
        if not tree.names() <= {*frame.scope, "pi"}:
            raise UndecidedError("undecided: the general solution has an unnamed algebraic number")
    basis = [
        _on_interval(frame, v, homogeneous=True) for v in _from_first_point(frame, space.basis)
    ]
    return Space(_on_interval(frame, space.particular, homogeneous=False), basis)
