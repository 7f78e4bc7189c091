r"""
The values of parameters at which there may be more polynomial laws.

On the polynomials up to a degree, the derivation `D` is a matrix whose entries depend on the
parameters. Gaussian elimination splits their values: either a pivot is not zero, or one of its
factors vanishes, and is solved for a parameter. Each piece ends with its rank, and there are more
laws where that is lower. For the laws `e^{-k x} f` the matrix is `D - k`, with one more parameter.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from sage_aode.control import checkpoint
from sage_aode.engines.conservation.ansatz import Ansatz, connected
from sage_aode.engines.conservation.flows import Flow, sparse_rows
from sage_aode.formulas.calculus import Substitution, substituted
from sage_aode.formulas.elements import Function

Values = dict[Function, Function]  # of some parameters, in terms of the others
Row = dict[int, Function]


def composed(first: Values, second: Values) -> Values:
    """Return the values that result if two sets of them are put in one after the other."""
    return {p: substituted(f, second) for p, f in first.items()} | second


class Splitting:
    r"""
    Finds the values of some ``parameters`` at which a matrix loses rank.

    It ``is_complete`` while each condition could be solved, within so many ``steps`` of arithmetic.

    EXAMPLES::

        sage: from sage_aode.engines.conservation.special import Splitting
        sage: from sage_aode.formulas.elementary import Elementary
        sage: T = Elementary(QQ); a = T.constant("a"); rows = [{0: a, 1: T(1)}, {0: T(4), 1: a}]
        sage: sorted(values[a].number() for values in Splitting([a], 100).drops(rows, []))
        [-2, 2]
    """

    def __init__(self, parameters: Sequence[Function], steps: int) -> None:
        self.parameters, self.steps, self.is_complete = list(parameters), steps, True
        self._generators = {p.generator for p in parameters}

    def _varies(self, f: Function) -> bool:
        return not self._generators.isdisjoint(f.generators)

    def factors(self, f: Function) -> list[Function]:
        """Return the factors of the numerator that have a parameter."""
        factors = f.numerator().factors if self._varies(f) else []
        return [g for g, _ in factors if self._varies(g)]

    def _roots(self, f: Function) -> Iterator[tuple[Values, list[Function]]]:
        """Yield values that cover the zeros of an irreducible polynomial, each with its units."""
        linear = [p for p in self.parameters if f.degree(p) == 1]
        own = [p for p in self.parameters if f.degree(p)]
        if linear:
            p = min(linear, key=lambda p: self._varies(f.coefficients(p)[1]))
            b, a = f.coefficients(p)
            yield {p: -b / a}, self.factors(a)
            yield from self._zeros([a, b])
        elif f.degree(own[0]) == 2 and len(own) == 1:
            yield from (({own[0]: root}, []) for root in f.tower.roots(f.coefficients(own[0])))
        else:
            self.is_complete = False

    def _zeros(self, equations: Sequence[Function]) -> Iterator[tuple[Values, list[Function]]]:
        """Do the same for the common zeros of some polynomials."""
        if not (equations := [f for f in equations if f]):
            yield {}, []
            return
        first, *others = sorted(equations, key=lambda f: (self._varies(f), f.weight()))
        for values, units in (root for f in self.factors(first) for root in self._roots(f)):
            for more, further in self._zeros([substituted(f, values) for f in others]):
                if (moved := self._moved_units(units, more)) is not None:
                    yield composed(values, more), [*moved, *further]

    def _moved_units(self, units: Sequence[Function], values: Values) -> list[Function] | None:
        """Return the factors of some polynomials at values, unless one vanishes there."""
        moved = [substituted(f, values) for f in units]
        return [g for f in moved for g in self.factors(f)] if all(moved) else None

    def _pivot(self, rows: Sequence[Row]) -> tuple[int, int]:
        """Return the place of an entry that is simple, and whose row and column are short."""
        heights = Counter(j for row in rows for j in row)

        def cost(i: int, j: int) -> tuple[int, ...]:
            f = rows[i][j]
            degree = f.top.total_degree() if self._varies(f) else 0
            return degree, f.top.number_of_terms(), (len(rows[i]) - 1) * (heights[j] - 1)

        self.steps -= sum(heights.values()) // 10
        return min(((i, j) for i, row in enumerate(rows) for j in row), key=lambda at: cost(*at))

    def _eliminated(self, rows: Sequence[Row], i: int, j: int) -> list[Row]:
        """Return the other rows, without the column of a pivot."""
        pivot, found = rows[i], []
        for row in (row for row in rows if row is not pivot):
            if j in row:
                factor = row[j] / pivot[j]
                changed = {k: row.get(k, 0) - factor * c for k, c in pivot.items() if k != j}
                row = {k: c for k, c in (row | changed).items() if c and k != j}
                self.steps -= sum(c.weight() for c in changed.values())
            found += [row] if row else []
        return found

    def _pieces(
        self, rows: Sequence[Row], units: Sequence[Function], enough: int
    ) -> Iterator[tuple[Values, int]]:
        """Yield values with the rank there, if that is less than ``enough``."""
        rank, units = 0, list(units)
        while rows and rank < enough:
            checkpoint()
            if self.steps < 0:
                self.is_complete = False
                return
            i, j = self._pivot(rows)
            for f in (f for f in self.factors(rows[i][j]) if f not in units):
                for values, own in self._roots(f):
                    if (moved := self._moved_units(units, values)) is not None:
                        pieces = self._pieces(self._at(rows, values), moved + own, enough - rank)
                        yield from ((composed(values, more), rank + r) for more, r in pieces)
                units.append(f)
            rows, rank = self._eliminated(rows, i, j), rank + 1
        if rank < enough:
            yield {}, rank

    def _at(self, rows: Sequence[Row], values: Values) -> list[Row]:
        at = Substitution(values)
        self.steps -= sum(c.weight() for row in rows for c in row.values())
        moved = ({j: at(c) for j, c in row.items()} for row in rows)
        return [*filter(None, ({j: c for j, c in row.items() if c} for row in moved))]

    def drops(self, rows: Sequence[Row], units: Sequence[Function]) -> list[Values]:
        """Return values that cover those with a lower rank, where no unit vanishes."""
        width = len({j for row in rows for j in row})
        pieces = [*self._pieces(rows, units, width)]
        generic = next((rank for values, rank in pieces if not values), width)
        return [values for values, rank in pieces if rank < generic]


def _blocks(functions: Sequence[Function]) -> Iterator[list[Row]]:
    """Yield the independent parts of the matrix whose columns are some elements."""
    rows = sparse_rows(functions)
    for group in connected(dict(enumerate(rows))):
        yield [rows[i] for i in group]


def special_values(
    flow: Flow, degree: int, splitting: Splitting, rate: Function | None = None
) -> list[Values]:
    """Return values with more polynomial laws; with a parameter ``rate``, times `e^{-k x}`."""
    is_autonomous = flow.is_autonomous()
    atoms = [a for a in flow.atoms if not is_autonomous or flow.is_steady(a[0][0])]
    ansatz = Ansatz(flow, atoms)
    for _ in range(degree):
        ansatz.grow()
    functions = [*map(ansatz.function, range(len(ansatz)))]
    images = [*map(flow.along, functions)]
    below = (f.denominator() for f in flow.field.values())
    units = [g for f in below for g in splitting.factors(f) if not g.variables]
    if rate is not None:
        images = [rate, *(image - rate * f for f, image in zip(functions, images))]
        units.append(rate)
    found = [values for rows in _blocks(images) for values in splitting.drops(rows, units)]
    if rate is None:
        return found
    found = [{p: f for p, f in values.items() if p != rate} for values in found]
    return [v for v in found if v and not any(rate.generator in f.reach for f in v.values())]
