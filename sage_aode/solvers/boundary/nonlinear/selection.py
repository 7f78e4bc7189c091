r"""
The translates of a profile that meet the other conditions.

A condition at a finite point is a polynomial equation for the coordinate `t` there. Without one,
any shift is allowed, and the real solutions are two families: those with `t > 0` and with `t < 0`.
A translate is excluded if it is singular between the points, or is shown to miss a condition.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial, reduce

from sage_aode.engines.asymptotics.constants import Unknown, parameters_in
from sage_aode.engines.boundary.intervals import intervals
from sage_aode.engines.boundary.nonlinear import verdict
from sage_aode.engines.boundary.problem import BoundaryProblem, Condition, Place
from sage_aode.engines.equations import Stated
from sage_aode.formulas import trees
from sage_aode.formulas.balls import Point
from sage_aode.formulas.division import common_divisor
from sage_aode.formulas.elements import Function
from sage_aode.formulas.trees import Tree
from sage_aode.solutions.closed import ClosedForm
from sage_aode.solutions.relations import Formulas
from sage_aode.solvers.boundary.nonlinear.equilibria import End
from sage_aode.solvers.boundary.nonlinear.profiles import Profile
from sage_aode.solvers.boundary.nonlinear.reals import Reals, squarefree, without_zero
from sage_aode.solvers.boundary.nonlinear.writing import Writer
from sage_aode.solvers.closed.certificates import Cause, Findings, Reason


def _kind(profile: Profile) -> str:
    is_rational = profile.chart.kind == "power" and profile.chart.exponent == 1
    if profile.rate is None:
        return "rational" if is_rational else "algebraic"
    return "exponential" if is_rational else "elementary"


@dataclass
class Selection:
    """The choice among the solutions that tend to one ``end``; an ``opposite`` one may be set."""

    problem: BoundaryProblem
    stated: Stated
    witness: Point
    reals: Reals
    end: End
    opposite: End | None

    def _read(self, tree: Tree) -> Function:
        return self.stated.tower.read(tree, self.stated.scope)

    def _far_place(self) -> Place:
        """Return the other end of the interval."""
        if self.problem.places() == [place := Place(None, self.end.side)]:
            return place
        interval = next(intervals(self.problem, self.witness))
        return interval.lower if self.end.side > 0 else interval.upper

    def _has_zero(self, profile: Profile, origin: Function, start: Function, f: Function) -> bool:
        """Tell whether a polynomial vanishes between the points; `t` is ``start`` at ``origin``."""
        far, sign, t = self._far_place(), self.reals.sign, profile.t
        if far == Place(None, self.end.side):
            return False
        roots = self.reals.roots(f if profile.rate is None else without_zero(f, t), t).real
        if far.point is None:
            return any(profile.rate is None or sign(root * start) > 0 for root in roots)
        distance = self._read(far.point) - origin
        if profile.rate is None:
            return any(sign(root - start - distance) == self.end.side for root in roots)
        last = start * t.tower.exp(profile.rate * distance)
        return any(sign(last / root - 1) > 0 for root in roots)

    def add(
        self,
        found: Findings[ClosedForm],
        forms: Iterable[Tree],
        kind: str,
        *,
        is_family: bool = False,
    ) -> None:
        """Enter a solution that meets the conditions, in the first form that shows it."""
        posed = self.problem.posed
        (y,) = posed.unknowns
        verdicts = ((tree, verdict(self.problem, {y: tree}, self.witness)) for tree in forms)
        tree, holds = next((pair for pair in verdicts if pair[1] is not None), (trees.ZERO, None))
        if holds is None:
            found.leave(Cause.UNCHECKED)
        elif holds:
            shifts = (
                [*posed.problem.signature.for_formulas(["c"], {}).values()] if is_family else []
            )
            tree = tree.with_parts({posed.x: trees.total(map(trees.name, [posed.x, *shifts]))})
            formulas = Formulas([(trees.name(y), tree)], shifts, {}, [])
            found.solutions.append(ClosedForm(posed.problem, formulas, kind))

    def _centres(self, profile: Profile) -> list[Function]:
        """Return a coordinate in each real family, about which the poles lie evenly."""
        t = profile.t
        f = squarefree(profile.bottom, t) if profile.bottom.degree(t) else profile.top
        row, degree = f.coefficients(t), f.degree(t)
        if profile.rate is None:
            return [-row[-2] / (degree * row[-1])]
        centre = self.reals.radical((row[0] or 1) / row[-1], degree)
        return [centre, -centre]

    def _from_centre(self, writer: Writer) -> Iterator[Writer]:
        """Yield the writer of a translate as a function of `x + x_0`, with a number for `x_0`."""
        profile, start = writer.profile, writer.start
        if profile.rate is None or profile.chart.kind != "power":
            return
        for centre in self._centres(profile):
            if not parameters_in(start / centre) and self.reals.sign(start / centre) > 0:
                shift = start.tower.log(start / centre) / profile.rate
                if sum(g.kind == "log" for g in shift.generators) <= 1:
                    yield replace(writer, start=centre, z=writer.z + shift)

    def _forms(self, writer: Writer) -> Iterator[Tree]:
        """Yield formulas for one translate; the best first."""
        centred = [each.formula() for each in self._from_centre(writer)]
        yield from (f for f in centred if all(part.head != "exp" for part in f.walk()))
        yield writer.formula()
        yield replace(writer, hyperbolic=False).formula()

    def _add_translate(
        self, found: Findings[ClosedForm], profile: Profile, start: Function, point: Tree | None
    ) -> None:
        """Enter the translate whose coordinate is ``start`` at a point, or else its family."""
        origin = self._read(point or trees.ZERO)
        has_zero = partial(self._has_zero, profile, origin, start)
        if not any(map(has_zero, profile.singularities())):
            z = self.stated.x - origin
            forms = self._forms(Writer(profile, self.end.side, start, z, self.reals, has_zero))
            self.add(found, forms, _kind(profile), is_family=point is None)

    def _families(self, profile: Profile) -> Findings[ClosedForm]:
        found = Findings[ClosedForm](reason=Reason.MEMBERS)
        for start in self._centres(profile):
            self._add_translate(found, profile, start, None)
        if not found.solutions:  # else the complex translates are members of a family
            found.leave(Cause.NOT_REAL)
        return found

    def _polynomials(self, profile: Profile, point: Tree) -> Iterator[Function]:
        """Yield an equation for the coordinate, for each condition at a point that gives one."""

        def is_at_point(condition: Condition) -> bool:
            return all(term.place.point == point for term in condition.terms)

        for terms, value in filter(is_at_point, self.problem.conditions):
            row = {term.order: self._read(term.coefficient) for term in terms}
            if (f := profile.condition(row, self._read(value))) is not None:
                yield f

    def _members(self, profile: Profile) -> Findings[ClosedForm]:
        found, t = Findings[ClosedForm](reason=Reason.MEMBERS), profile.t
        for point in self.problem.points():
            if polynomials := [*self._polynomials(profile, point)]:
                f = reduce(partial(common_divisor, t=t), polynomials)
                roots = self.reals.roots(f if profile.rate is None else without_zero(f, t), t)
                for start in sorted(roots.real, key=lambda f: -self.reals.ball(f).real().mid()):
                    self._add_translate(found, profile, start, point)
                if roots.has_others:
                    found.leave(Cause.NOT_REAL)
                return found
        raise Unknown

    def _assume_branches(self, profile: Profile) -> None:
        """Record the signs on which it depends whether a branch meets the conditions."""
        for (first, *others), value in self.problem.conditions:
            y = self._read(value) / self._read(first.coefficient)
            is_value = not others and not first.order
            deciding = profile.chart.branch_signs(
                y if is_value else y + profile.chart.base, self.reals
            )
            if is_value or profile.chart.kind == "power":
                for f in filter(parameters_in, deciding):
                    self.reals.sign(f)

    def translates(self, profile: Profile) -> Findings[ClosedForm]:
        r"""
        Return those that meet all conditions.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y'' = 2*y^3 - 2*y, y(0) = 0, y(infinity) = 1").solve()[0]
            y = tanh(x)
        """
        try:
            if self.opposite and not profile.reaches(self.opposite.level, self.reals):
                return Findings(reason=Reason.MEMBERS)
            self._assume_branches(profile)
            return self._members(profile) if self.problem.points() else self._families(profile)
        except Unknown:
            found = Findings[ClosedForm]()
            found.leave(Cause.UNSETTLED)
            return found
