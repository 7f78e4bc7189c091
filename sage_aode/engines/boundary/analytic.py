r"""
The proof that a formula is analytic on an open real interval, on its principal branches.

It is if no *critical* formula vanishes there, which is a denominator or the equation of a branch
point, and if no argument crosses a cut. Zeros are excluded by bisection with enclosures. Beside an
end at which the formula vanishes, Rolle's theorem passes the question to its derivative.

Cuts lie on the axes. A real argument never crosses one: if it runs along a cut, the principal value
is that from one side all the way. Nor does an argument that stays on a ray from the origin.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

from sage_aode.algebra.balls import is_unit
from sage_aode.control import checkpoint
from sage_aode.engines.boundary.intervals import REALS, Interval, Piece, halves
from sage_aode.errors import UndecidedError, Undefined
from sage_aode.formulas import trees
from sage_aode.formulas.differentiation import partial
from sage_aode.formulas.elements import Function
from sage_aode.formulas.literal import Literal
from sage_aode.formulas.principal import NotAnalytic
from sage_aode.formulas.rules import rule_at
from sage_aode.formulas.trees import Tree
from sage_aode.functions import CATALOGUE

_DEPTH = 40  # of the bisection; it tells a zero from a near miss down to 12 digits
_PIECES = 2000  # of one bisection, which takes about a tenth of a second
_MULTIPLICITY = 4  # of a zero at an end, up to which derivatives are taken
_QUICK = 6  # bisections, after which a piece at an end is taken to have a zero there


class Flaw(NamedTuple):
    """A formula that may be singular in the interval, and a ``piece`` in which it seems to be."""

    formula: Tree
    piece: Piece | None = None


def _own_critical(part: Tree) -> list[Tree]:
    """Return what vanishes where the outer function of a formula is not analytic."""
    if part.head == "^":
        return [part.parts[0]] if part.is_radical() or part.parts[1].is_negative() else []
    if (record := CATALOGUE.get(part.head)) is None:
        return []
    branch_points = record.branch_points_at([u.value() for u in part.parts])
    return [rule_at(record, f, part.parts) for f in (*branch_points, *record.poles)]


def parts_in(tree: Tree, x: str) -> list[Tree]:
    """Return the subtrees, the inner ones first, with integrands as functions of the variable."""
    dummies = {part.parts[1].parts[0]: x for part in tree.walk() if part.head == "integral"}
    return [*dict.fromkeys((tree.renamed(dummies) if dummies else tree).walk())]


def critical_formulas(tree: Tree, x: str, *, infinite: bool = False) -> list[Tree]:
    """Return what vanishes where a formula is not analytic, or only where it is ``infinite``."""
    parts = parts_in(tree, x)
    if infinite:
        parts = [p for p in parts if not (p.head == "^" and (p.parts[1].value() or 0) > 0)]
    return [*dict.fromkeys(f for part in parts for f in _own_critical(part))]


def _factors(tree: Tree) -> Iterator[Tree]:
    """Yield formulas of which one vanishes wherever a formula does."""
    if tree.head == "*":
        for factor in tree.parts:
            yield from _factors(factor)
    elif tree.head == "^":
        if not tree.parts[1].is_negative():  # else its base is critical in its own right
            yield from _factors(tree.parts[0])
    elif tree.head != "exp":
        yield tree


class Analysis:
    r"""
    Examines formulas on an interval; ``read`` gives their elements in a principal tower there.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: from sage_aode.engines.boundary.choice import frame_of
        sage: from sage_aode.engines.boundary.problem import BoundaryProblem
        sage: from sage_aode.formulas.parsing import read_formula
        sage: problem = BoundaryProblem.of(DifferentialSystem("y' = y, y(0) = y(pi)")._problem)
        sage: analysis = frame_of(problem, 80).analysis
        sage: analysis.flaw(read_formula("log(sin(x))", "x")) is None
        True
        sage: analysis.flaw(read_formula("tan(x)", "x")).formula
        cos(x)
    """

    def __init__(self, interval: Interval, read: Callable[[Tree], Function]) -> None:
        self.interval, self.x, self._read = interval, interval.x, read
        self._zeros: dict[Tree, Flaw | None] = {}

    def _unsettled(self, holds: Callable[[Piece, int], bool]) -> Piece | None:
        """Return a piece on which a test fails, at any depth of the bisection."""
        pending = [(self.interval.whole, 0)]
        for _ in range(_PIECES):
            checkpoint()
            piece, depth = pending.pop()
            if not holds(piece, depth):
                if depth == _DEPTH:
                    return piece
                pending += ((half, depth + 1) for half in halves(piece))
            if not pending:
                return None
        return self.interval.whole

    def _vanishes_at(self, f: Tree, point: Tree) -> bool:
        if not self.interval.at(point)(f).contains_zero():
            return False
        with suppress(Undefined, NotAnalytic, UndecidedError):
            value = self._read(f.with_parts({self.x: point}))
            return bool(value.tower.is_zero(value))
        return False

    def _vanishes_only_at_end(self, f: Tree, piece: Piece) -> bool:
        """Tell whether an end of the interval is shown to be the only zero on a piece."""
        ends = (end for end in (self.interval.lower, self.interval.upper) if end.point)
        point = next((e.point for e in ends if self.interval.position(e).overlaps(piece)), None)
        for _ in range(_MULTIPLICITY):
            if point is None or not self._vanishes_at(f, point):
                return False
            f = partial(f, self.x)
            if self.interval.excludes_zero(f, piece):
                return True
        return False

    def _exponential_primes(self, f: Tree) -> list[Tree]:
        """Return the factors that can vanish, if a formula is rational in exponentials alone."""
        calls = [part for part in f.walk() if part.is_call() or part.is_branched()]
        if not calls or any(part.head != "exp" for part in calls):
            return [f]
        element = self._read(f)
        if not element or any(g.kind not in ("symbol", "exp") for g in element.reach):
            return [f]
        literal = Literal(element.tower)
        return [literal(g) for g, e in element.factors if e > 0 and not g.is_exponential()]

    def _primes(self, f: Tree) -> list[Tree]:
        """Return the factors of a polynomial by Horner's rule, which encloses them far out too."""
        if not f.is_polynomial_in([self.x]):
            return self._exponential_primes(f)
        element, x, found = self._read(f), trees.name(self.x), []
        literal, variable = Literal(element.tower), self._read(x)
        for prime, _ in element.factors:
            horner = trees.ZERO
            for c in reversed(prime.coefficients(variable)):
                horner = trees.total([trees.product([horner, x]), literal(c)])
            found.append(horner)
        return found

    def _zero_of_prime(self, f: Tree) -> Flaw | None:
        if any(part.head == "integral" for part in f.walk()):  # no quadrature encloses it
            return Flaw(f)

        def has_no_zero(piece: Piece, depth: int) -> bool:
            if self.interval.excludes_zero(f, piece):
                return True
            return depth >= _QUICK and self._vanishes_only_at_end(f, piece)

        piece = self._unsettled(has_no_zero)
        if piece is None:
            return None
        is_inside = not any(end in piece for end in self.interval.whole.endpoints())
        return Flaw(f, piece if is_inside else None)

    def _has_one_sign(self, f: Tree) -> bool:
        """Tell whether a formula is a sum of real exponentials whose coefficients have one sign."""
        calls = (part for part in f.walk() if part.is_call() and self.x in part.names())
        if any(part.head not in ("exp", "cosh", "sinh", "tanh") for part in calls):
            return False
        top = self._read(f).numerator()
        literal, moving = Literal(top.tower), [g for g in top.generators if g.variables]
        if not all(
            g.kind == "exp" and self.interval.is_real(literal(g.arguments[0])) for g in moving
        ):
            return False
        balls = [self.interval.constants(literal(c)) for c in top.terms(moving).values()]
        return bool(balls) and all(
            (z / balls[0]).is_real() and (z / balls[0]).real() > 0 for z in balls
        )

    def zero(self, f: Tree) -> Flaw | None:
        """Return a factor of a formula, unless none vanishes in the open interval."""
        if f not in self._zeros:
            factors = (g for g in _factors(f) if self.x in g.names())
            primes = (p for g in factors for p in self._primes(g) if self.x in p.names())
            flaws = filter(None, map(self._zero_of_prime, primes))
            self._zeros[f] = next((g for g in flaws if not self._has_one_sign(g.formula)), None)
        return self._zeros[f]

    def _stays_on_ray(self, u: Tree) -> bool:
        """Tell whether a formula without zeros is shown to have a constant complex argument."""
        if self.x not in u.names() or self.interval.is_real(u):
            return True
        if u.head == "^" and u.parts[1].value() is not None:
            return self._stays_on_ray(u.parts[0])
        return u.head == "*" and all(map(self._stays_on_ray, u.parts))

    def _crossing(self, part: Tree) -> Flaw | None:
        """Return a function with branches, unless its argument crosses no cut."""
        record = CATALOGUE.get(part.head)
        u = part.parts[record.main if record else 0]
        if self.x not in u.names() or self.interval.is_real(u):
            return None
        if record and record.logarithms:
            return self.flaw(rule_at(record, record.logarithms, part.parts))
        if self._stays_on_ray(u) and self.zero(u) is None:
            return None

        def avoids_cut(piece: Piece, depth: int) -> bool:
            z = self.interval.on(piece)(u)
            return not z.imag().contains_zero() or (part.head in ("^", "log") and z.real() > 0)

        return None if self._unsettled(avoids_cut) is None else Flaw(part)

    def _has_proper_limits(self, integral: Tree) -> bool:
        """Tell whether each limit is the variable, or a point at which the integrand is regular."""
        integrand, _, *limits = integral.parts
        constant = [limit for limit in limits if limit != trees.name(self.x)]
        if not limits or any(self.x in limit.names() for limit in constant):
            return False
        positions = (self.interval.constants(limit) for limit in constant)
        if not all(
            z.is_real() and self.interval.whole.overlaps(REALS(z.real())) for z in positions
        ):
            return False
        return all(self.is_analytic_at(integrand, limit) for limit in constant)

    def _own_flaw(self, part: Tree) -> Flaw | None:
        if part.head == "integral":
            return None if self._has_proper_limits(part) else Flaw(part)
        if self.x not in part.names():
            return None
        critical = _own_critical(part)
        if any(not f.names() <= {*self.interval.inner.values, "pi"} for f in critical):
            return Flaw(part)  # it is under a sum over roots
        if flaw := next(filter(None, map(self.zero, critical)), None):
            return flaw
        return self._crossing(part) if critical and part.is_branched() else None

    def flaw(self, tree: Tree) -> Flaw | None:
        """Return a part of a formula, unless all are shown to be analytic in the open interval."""
        return next(filter(None, map(self._own_flaw, parts_in(tree, self.x))), None)

    def is_analytic_at(self, tree: Tree, point: Tree) -> bool:
        """Tell whether a formula without a :meth:`flaw` is shown to be analytic at an end too."""
        numbers = self.interval.at(point)
        critical = (f for f in critical_formulas(tree, self.x) if self.x in f.names())
        return all(is_unit(numbers(f)) for f in critical)
