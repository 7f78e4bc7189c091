r"""
The curves of bounded degree on which the algebraic solutions of an initial value problem lie.

A branch of a curve of degree `N` is a power series in `t`, where `x - x_0 = t^e` and `e \le N`. At
regular initial values `e` is 1. So all power series solutions in `t` are expanded, and a
polynomial is fitted to each unknown. If there is none, that solution is not algebraic of degree
at most `N`. Otherwise the polynomials join the system, and its Thomas decomposition proves by
reduction which of their roots are solutions. Hensel's lemma then shows that one of those is the
series; if it does not, the fit was an accident, and the precision doubles.
"""

from __future__ import annotations

import logging
from collections.abc import Iterator, Sequence
from math import factorial, prod

from sage_aode.algebra.points import Point
from sage_aode.algebra.polynomials import (
    Polynomial,
    Terms,
    evaluate,
    squarefree_part,
    terms_of,
)
from sage_aode.algebra.series.truncated import product
from sage_aode.control import report
from sage_aode.differential.jets import jet_name
from sage_aode.differential.statement import Statement
from sage_aode.errors import UndecidedError
from sage_aode.solutions.branches import Branch, Branches
from sage_aode.solvers.initial.fitting import annihilator, monomials
from sage_aode.solvers.request import MAX_VANISHING_ORDER, Request
from sage_aode.solvers.series.composed import square_leaders
from sage_aode.solvers.series.solver import power_series_solutions
from sage_aode.thomas.decomposition import decompose
from sage_aode.thomas.norms import without_radicals
from sage_aode.thomas.parts import Part

logger = logging.getLogger(__name__)

Curves = tuple[Polynomial, ...]  # one for each of the user's unknowns
_MARGIN = 8  # terms beyond the number of unknown coefficients
_UNRAMIFIED = "only the solutions that are power series at the point were searched"


class Search:
    """One search. It raises :class:`UndecidedError` unless the series are finitely many."""

    def __init__(self, problem: Statement, degree: int, *, rational: bool) -> None:
        assert problem.conditions and problem.conditions.at
        self.at, self.values = problem.conditions.at, problem.conditions.lists()
        self.degree, self.rational = degree, rational
        equations = [*filter(None, problem.own_equations())]
        self.single, self.problem = len(problem.own_unknowns()) == len(equations) == 1, problem
        if self.single:  # then a larger set of solutions is cheaper, and the caller sorts them out
            alone = problem.with_members([]).defined_by(problem.definitions, equations)
            self.problem = without_radicals(alone)
        self.unramified = self._series(Request("series", self.problem, self.at, 1, self.values))

    def _series(self, request: Request) -> Branches:
        found = power_series_solutions(request)
        if any(branch.constants() or branch._chosen for branch in found):
            raise UndecidedError(
                "undecided: infinitely many series meet the initial conditions, and a search up "
                "to a degree needs finitely many; give more conditions"
            )
        return found

    def is_regular(self) -> bool:
        """Tell whether all solutions that meet the conditions are known to be power series."""
        problem, leaders = self.problem, square_leaders(self.problem)
        if leaders is None or any(
            None in [*self.values.get(u, ()), *[None] * n][:n] for u, n in leaders
        ):
            return False
        count = sum(branch.degree() for branch in self.unramified)
        top = [problem.space.jet(*jet) for jet in leaders]
        if not self.single:
            inside = problem.definitions.reach(d.variable for d in problem.radicals())
            linear = not any(
                f.derivative(u).degree(v) > 0 for f in problem.equations for u in top for v in top
            )
            roots = prod(d.index() for d in problem.radicals())
            return linear and not inside.intersection(map(str, top)) and count == roots
        (f,), field, ((u, n),) = problem.equations, problem.signature.constants(), leaders
        given = {jet_name(u, k): field.quotient(v) for k, v in enumerate(self.values[u][:n])}
        point = Point(field, {**given, problem.signature.variable: field.quotient(self.at)})
        fibre = point.univariate(f, str(top[0]))
        return bool(fibre.degree() == f.degree(top[0]) and fibre.gcd(fibre.derivative()) == 1)

    def _ramified(self, e: int) -> Request:
        """Return the request for the one equation in `t`, which takes the name of the variable."""
        problem, space = self.problem, self.problem.space
        (f,), ((u, given),) = problem.equations, self.values.items()
        quotients = space.ring.fraction_field()
        t, n = space.x, space.orders(f).get(u, 0)
        images = {str(t): quotients(self.at[0]) / self.at[1] + t**e}
        top = space.jet(u)
        for k in range(n + 1):  # the k-th derivative by x is top/(e t^e)^k
            images[jet_name(u, k)] = top / (e * t**e) ** k
            top = t * space.derivative(top) - k * e * top if k < n else top
        values = [images.get(str(v), quotients(v)) for v in space.gens]
        equation = evaluate(terms_of(f), values, quotients.zero()).numerator()
        zero = space.ring.zero(), space.ring.one()
        initial = [
            zero
            if j % e
            else (v := given[j // e]) and (v[0] * factorial(j), v[1] * factorial(j // e))
            for j in range((len(given) - 1) * e + 1)
        ]
        bound = MAX_VANISHING_ORDER * e
        return Request(
            "series",
            problem.with_members([equation]),
            zero,
            1,
            {u: initial},
            max_vanishing_order=bound,
        )

    def _branches(self) -> Iterator[tuple[Branch, int]]:
        """Yield the series solutions, each with its `e`."""
        yield from ((branch, 1) for branch in self.unramified)
        if self.single and not self.rational and not self.is_regular():
            half = max(self.degree // 2, 1)  # each smaller e divides a larger one
            for e in range(half + 1, self.degree + 1):
                found = self._series(self._ramified(e))
                if sum(map(Branch.degree, found)) > sum(map(Branch.degree, self.unramified)):
                    yield from ((branch, e) for branch in found)

    def _over_constants(self, branch: Branch, u: str, terms: Terms) -> Polynomial:
        """Return the product of the conjugates of a polynomial in `x - x_0` and an unknown."""
        field, names = branch._field, [self.problem.signature.variable, jet_name(u)]
        local, moved = field.line([-field.quotient(self.at), 1]), dict[int, Polynomial]()
        for (i, j), c in terms.items():
            moved[j] = moved.get(j, 0) + c * local**i
        f = field.flat(
            {(i, j): c for j, row in moved.items() for i, c in row.dict().items()}, names
        )
        return squarefree_part(self.problem.space.lift(field.norm(f)), self.problem.space.jet(u))

    def _is_on(self, part: Part, branch: Branch, e: int, known: int) -> bool:
        """Tell whether a solution of a part without derivatives shares ``known`` terms with it."""
        field, order, x = branch._field, branch.order(), self.problem.signature.variable
        values = {
            jet_name(u): field.line({int(k): c for k, c in s.items()})
            for u, s in branch._terms.items()
        }
        values[x] = field.line({0: field.quotient(self.at), e: 1})

        def valuation(f: Polynomial) -> int:
            terms, series = field.terms(f, list(values)), list(values.values())
            value = evaluate(terms, series, field.line.zero(), lambda a, b: product(a, b, order))
            return int(min(value.valuation(), order))

        loss = sum(valuation(part.space.separant(f)) for f in part.equations)
        return min(map(valuation, part.equations)) > loss + max(loss, known)

    def _curves(self, branch: Branch, e: int) -> Curves | None:
        """Return the curves of a series solution, or ``None`` if it has none up to the degree."""
        degree, length = min(2, self.degree), 0
        known = max(branch.order(), e * max(map(len, self.values.values())))  # these fix the series
        while True:
            columns = monomials(degree, rational=self.rational)
            length = max(length, e * (len(columns) + _MARGIN) + known)
            report(logger, "algebraic solution: trying degree %d with %d terms", degree, length)
            longer, curves = branch._with_order(length), []
            for u in self.problem.own_unknowns():
                terms = annihilator(branch._field, longer._terms[u], length, e, columns)
                if terms is None:
                    break
                curves += (
                    [self._over_constants(branch, u, terms)] if any(j for _, j in terms) else [0]
                )
            if len(curves) < len(self.problem.own_unknowns()):
                if degree == self.degree:
                    return None
                degree = min(2 * degree, self.degree)
            elif all(curves) and any(
                self._is_on(part, longer, e, known) for part in decompose(self.problem.plus(curves))
            ):
                return tuple(curves)
            else:
                length *= 2

    def curves(self) -> Sequence[Curves]:
        """Return distinct curves, which hold every algebraic solution up to the degree."""
        found = (self._curves(branch, e) for branch, e in self._branches())
        return list(dict.fromkeys(filter(None, found)))

    def notes(self) -> list[str]:
        """Return what limits the search beyond its degree."""
        return [] if self.single or self.is_regular() else [_UNRAMIFIED]
