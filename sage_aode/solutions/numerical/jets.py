r"""
The derivatives that a closed form gives to its unknowns, and their values beside the initial point.

Beside the point a formula has a value even where it branches or is `0/0` at the point itself, and
each side shows its own branch. The tests here are by balls: one that fails is a proof, and one that
passes is none.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from math import factorial

from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.rings.complex_mpfr import ComplexField
from sage.rings.rational_field import QQ

from sage_aode.algebra.balls import Ball, is_finite, is_unit, largest, least, roots, widened
from sage_aode.algebra.polynomials import Element
from sage_aode.control import checkpoint
from sage_aode.engines.posed import Posed, jet_of, orders_in
from sage_aode.formulas import trees
from sage_aode.formulas.balls import Point
from sage_aode.formulas.differentiation import Differentiation, partial
from sage_aode.formulas.trees import ONE, Tree
from sage_aode.solutions.numerical.primitives import Tabulated, is_nested
from sage_aode.solutions.relations import Formulas

STEP = QQ((1, 2**24))  # from the initial point to where a formula is tested
_CLOSER = QQ((1, 2**80))  # and to where an explicit one must have reached its initial values
_GAP, _IMPLICIT_GAP = 2.0**-8, 2.0**-3  # to these, relative to their size
_NEWTON_STEPS, _PATIENCE = 40, 4  # in all, and before they must be shorter than the first
_SPURIOUS = 2.0**-30  # an imaginary part, relative to the first step, that would only cross a cut
_SETTLED = 2.0**-100  # a step of Newton's method, relative to the first, that ends it


class Jets:
    r"""
    The derivatives as formulas in the variable and the ``coordinates``.

    These are the unknowns that are given implicitly, and the derivatives that have a curve. They
    are tied by as many ``constraints``. An arbitrary unknown is some polynomial with its values.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: from sage_aode.engines.posed import Posed
        sage: from sage_aode.solutions.numerical.jets import Jets
        sage: form = DifferentialSystem("(1 + 5*y^4)*y' = 1, y(0) = 0").solve()[0]
        sage: jets = Jets(Posed(form._problem), form._formulas)
        sage: jets.coordinates, jets.constraints, jets["y'"]
        (['y'], [y^5 + y - x], 1/(5*y^4 + 1))
    """

    def __init__(self, posed: Posed, formulas: Formulas) -> None:
        self.posed, self.coordinates, self.constraints = posed, list[str](), list[Tree]()
        self._rates = {posed.x: ONE}
        self._total = Differentiation(self._rates)
        self._known: dict[str, Tree] = {}
        self._conserved: list[Tree] = []  # relations that the curves must keep constant
        led = formulas.by_unknown(posed.unknowns)
        self._known |= {u: self._arbitrary(u) for u in posed.unknowns if u not in led}
        for u in filter(None, led):
            if formulas.is_explicit(u, led[u]):
                self._known[u] = self.composed(led[u][1])
            else:
                self._add_implicit(u, trees.difference(*led[u]), formulas.curve(u))

    def _arbitrary(self, u: str) -> Tree:
        posed, terms = self.posed, []
        offset = trees.difference(trees.name(posed.x), posed.point or trees.ZERO)
        given = orders_in(map(trees.name, posed.values), [u]).get(u, 0)
        for k in range(max(posed.orders.get(u, 0), given) + 2):
            value = posed.values.get(jet_of(u, k), trees.number(QQ((3 + k, 7))))
            monomial = trees.power(offset, trees.number(k))
            terms.append(trees.product([trees.number(QQ((1, factorial(k)))), value, monomial]))
        return trees.total(terms)

    def _add_implicit(self, u: str, relation: Tree, curve: Tree | None) -> None:
        own = [u] if curve is None else [u, jet_of(u, 1)]
        self._known |= {v: trees.name(v) for v in own}
        constraints = [self.composed(f) for f in (relation, curve) if f is not None]
        if curve is not None:
            self._rates[u] = trees.name(own[-1])
            self._conserved.append(constraints[0])
        along = Differentiation(dict(self._rates))(constraints[-1])
        across = partial(constraints[-1], own[-1])
        self._rates[own[-1]] = trees.negative(trees.quotient(along, across))
        self.coordinates += own
        self.constraints += constraints

    def __getitem__(self, jet: str) -> Tree:
        if jet not in self._known:
            self._known[jet] = self._total(self[jet[:-1]])
        return self._known[jet]

    def names_in(self, formulas: Sequence[Tree]) -> list[str]:
        """Return the unknowns and their derivatives in some formulas."""
        names = sorted({name for tree in formulas for name in tree.names()})
        return [name for name in names if name.rstrip("'") in self.posed.unknowns]

    def composed(self, tree: Tree) -> Tree:
        """Return a formula with those of the derivatives put in."""
        return tree.with_parts({jet: self[jet] for jet in self.names_in([tree])})

    def _newton(self, point: Point) -> Point | None:
        """Return the point nearby at which the constraints hold, if Newton's method finds it."""
        names, floats = self.coordinates, ComplexField(point.field.precision())
        jacobian = [[partial(f, v) for v in names] for f in self.constraints]
        origin, first = [point.values[v] for v in names], None
        for count in range(_NEWTON_STEPS):
            checkpoint()
            gaps, rows = [*map(point, self.constraints)], [[*map(point, row)] for row in jacobian]
            if not all(is_finite(z) for row in (gaps, *rows) for z in row):
                return None
            slopes = matrix(floats, [[z.mid() for z in row] for row in rows])
            if not slopes.determinant():
                return None
            inverse = ~slopes
            steps = inverse * vector(floats, [z.mid() for z in gaps])
            noise = max(map(abs, inverse.list())) * sum(z.rad() for z in gaps)
            size = max(map(abs, steps))
            first = size if first is None else first
            spurious = max(_SPURIOUS * first, 4 * noise)
            are_real = (point.values[v].is_real() for v in names)
            steps = [
                z.real() if is_real and abs(z.imag()) <= spurious else z
                for z, is_real in zip(steps, are_real)
            ]
            moved = [point.field(point.values[v].mid() - step) for v, step in zip(names, steps)]
            if size <= max(_SETTLED * first, 4 * noise):
                error = 4 * (size + noise)
                return point.with_values({v: widened(z, error) for v, z in zip(names, moved)})
            if count > _PATIENCE and size > first:
                return None
            if not all(_is_near(z, wanted, 1.0) for z, wanted in zip(moved, origin)):
                return None
            fixed = {f: z for f, z in point.known.items() if f.names().isdisjoint(names)}
            point = point.with_values(dict(zip(names, moved)))
            point.known |= fixed
        return None

    def _guesses(self, start: Point, step: Element, offset: Ball) -> Iterator[Point]:
        """Yield points to start Newton's method from, with the unknowns moved by an offset."""
        x, given = self.posed.x, self.posed.values
        heights = {v: start.values[v] + offset for v in self.coordinates if "'" not in v}
        point = start.with_values({x: start.values[x] + step, **heights})
        slopes: dict[str, list[Ball]] = {}
        for v, curve in zip(self.coordinates, self.constraints):
            if v in given and v not in heights:
                slopes[v] = [start.values[v]]
            elif v not in heights:
                is_polynomial = curve.is_polynomial_in([v])
                slopes[v] = roots(point.polynomial(curve, v)) if is_polynomial else [point.field(1)]
        return (point.with_values(dict(zip(slopes, row))) for row in product(*slopes.values()))

    def _is_smooth_at(self, start: Point) -> bool:
        """Tell whether each relation without a curve has one branch, by its derivative."""
        plain = [v for v in self.coordinates if jet_of(v, 1) not in self.coordinates]
        pairs = zip(self.coordinates, self.constraints)
        return all(is_unit(start(partial(f, v))) for v, f in pairs if v in plain and "'" not in v)

    def is_anchored(self) -> bool:
        """Tell whether each unknown that is given implicitly has an initial value."""
        return all(v in self.posed.values for v in self.coordinates if "'" not in v)

    def is_exact_alone(self, start: Point) -> bool:
        """Tell whether implicit relations must be checked without a point of theirs, and can be.

        That is so if they have no initial values, or are singular there and have no branches.
        """
        if not self.is_anchored():
            return True
        parts = (part for f in self.constraints for part in f.walk() if part.names())
        has_branches = any(part.is_branched() or part.head == "integral" for part in parts)
        has_curve = any("'" in v for v in self.coordinates)
        return not (has_branches or has_curve or self.posed.branched() or self._is_smooth_at(start))

    def beside(self, start: Point, step: Element) -> list[Point]:
        """Return the points a step from the start where the formulas are near the initial values.

        There is at most one, unless an implicit relation is singular at the start.
        """
        x, field = self.posed.x, start.field
        if not self.coordinates:
            if any(is_nested(self[u]) for u in self.posed.unknowns):
                start = Tabulated(start)
            closer = start.with_values({x: start.values[x] + step.sign() * _CLOSER})
            point = start.with_values({x: start.values[x] + step})
            return [point] if self._tends_to_values(point, closer, start) else []
        if not self.is_anchored():
            return []
        offsets = [field.zero()]
        if not self._is_smooth_at(start):
            turn, size = field(3, 4) / 5, field(abs(step))
            offsets = [size**2, -(size**2), *(size.sqrt() * turn**k for k in (1, 4))]
        found: list[Point] = []
        for guess in (g for offset in offsets for g in self._guesses(start, step, offset)):
            root = self._newton(guess)
            is_new = root and not any(self.coincide(root, self, known) for known in found)
            if root and is_new and self._has_values(root, start, _IMPLICIT_GAP):
                found.append(root)
        return found

    def _has_values(self, point: Point, start: Point, gap: float) -> bool:
        values = ((point(self[jet]), start.values[jet]) for jet in self.posed.values)
        return all(is_finite(z) and _is_near(z, wanted, gap) for z, wanted in values)

    def _tends_to_values(self, point: Point, closer: Point, start: Point) -> bool:
        """Tell whether each value is reached at the closer point, or its gap at least halved.

        The latter is for a small exponent, as in `x^{1/20}`.
        """

        def tends(jet: str) -> bool:
            z, wanted = closer(self[jet]), start.values[jet]
            if not is_finite(z):
                return False
            if _is_near(z, wanted, _GAP):
                return True
            return 2 * largest(z - wanted) < least(point(self[jet]) - wanted)

        return all(map(tends, self.posed.values))

    def coincide(self, point: Point, other: Jets, other_point: Point) -> bool:
        """Tell whether the unknowns may have the same values as under other formulas."""
        unknowns = self.posed.unknowns
        return all(point(self[u]).overlaps(other_point(other[u])) for u in unknowns)

    def solves(self, point: Point, start: Point) -> bool:
        """Tell whether the equations may hold at a point.

        Their roots and logarithms are continued from the start, where they are principal.
        """
        equations = self.posed.equations
        values = {jet: point(self[jet]) for jet in self.names_in(equations)}
        onward = Point(point.field, {**point.values, **values}, start)
        residuals = [*map(onward, equations), *(point(self._total(f)) for f in self._conserved)]
        return all(is_finite(z) and z.contains_zero() for z in residuals)

    def solving(self, start: Point, side: int) -> list[Point]:
        """Return the points on one side of the start at which the formulas may be the solution."""
        return [point for point in self.beside(start, side * STEP) if self.solves(point, start)]


def _is_near(z: Ball, wanted: Ball, gap: float) -> bool:
    return least(z - wanted) <= gap * (1 + largest(wanted))
