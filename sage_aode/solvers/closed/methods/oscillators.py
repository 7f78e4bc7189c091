r"""
Oscillators, pendulums and rigid bodies, by Jacobi's functions.

At a regular point their formulas are written down at once. They are listed only if each germ has
one that is verified, and otherwise the problem goes its usual way. Without initial values, the
solution from a turning point is the general one, with its amplitudes and a phase as the constants.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import product

from sage_aode.engines.conditions import Start
from sage_aode.engines.equations import Equation, jet
from sage_aode.engines.legendre import legendre_forms
from sage_aode.engines.residuals import Trial
from sage_aode.errors import UndecidedError, Undefined
from sage_aode.formulas import trees
from sage_aode.formulas.differentiation import partial
from sage_aode.formulas.elements import Function
from sage_aode.formulas.trees import Tree
from sage_aode.solutions.closed import ClosedForm
from sage_aode.solutions.numerical.jets import Jets
from sage_aode.solutions.relations import RIGHT, Formulas
from sage_aode.solvers.closed.answers import Answer
from sage_aode.solvers.closed.certificates import Cause, Findings, Gap, Reason
from sage_aode.solvers.closed.conservative import (
    Particle,
    couplings_of,
    force_at,
    force_of,
    particle_of,
    speed_by,
    speed_of,
)
from sage_aode.solvers.closed.driver import Problem
from sage_aode.solvers.closed.higher_order import HigherOrder
from sage_aode.solvers.closed.jacobi import Motion, Orbit, Sampler, as_written, best_motion, orbits
from sage_aode.solvers.closed.methods.symmetries import translation_of_x
from sage_aode.solvers.closed.selection import Selection
from sage_aode.solvers.closed.systems import System
from sage_aode.solvers.closed.through import notes_on_samples
from sage_aode.solvers.closed.work import Chain, Outcome, Work, constants_in, formula

Row = Sequence[Tree]  # a formula for each unknown


@dataclass
class RegularPoint(Problem[Answer]):
    """A whole statement, whose ``start`` has a known number of germs."""

    work: Work
    start: Start

    def equation(self) -> Equation | None:
        """Return the equation, if there is just one."""
        stated = self.work.stated
        is_scalar = len(stated.equations) == len(stated.unknowns) == 1
        return Equation(stated.equations[0], stated.x, stated.unknowns[0]) if is_scalar else None


def is_conservative(problem: RegularPoint) -> bool:
    """Tell whether the statement comes down to `y'^2 = F(y)`, and has no inequation."""
    stated = problem.work.stated
    if stated.inequations:
        return False
    if (equation := problem.equation()) is not None:
        return bool(speed_of(equation) or force_at(equation, problem.start))
    return bool(particle_of(stated) or couplings_of(stated))


def _rigid_body(
    sampler: Sampler, couplings: Sequence[Function], values: Sequence[Function]
) -> tuple[Motion | None, list[Function]]:
    """Return the motion from some values, and the squares of the unknowns in `Y = u^2`."""
    tower, a, Y0 = sampler.work.tower, couplings[0], values[0] ** 2
    Y = tower.spare("Y", values)
    squares = [value**2 + (Y - Y0) * b / a for value, b in zip(values, couplings)]
    forms = legendre_forms(4 * a**2 * tower.product((f, 1) for f in squares), Y)
    return best_motion(sampler, forms, Y0, None), squares


def _rows_of_roots(motion: Motion, squares: Sequence[Function], z: Tree) -> Iterator[Row]:
    return product(*(motion.square_roots(f, z) for f in squares))


def _rows_of_particle(work: Work, particle: Particle, orbit: Orbit, time: Tree) -> Iterator[Row]:
    """Yield the velocity as a monomial, and then as the derivative, which needs no new radical."""
    motion, pairs = orbit.motion, list[tuple[Tree, Tree]]()
    for z in motion.arguments(time):
        velocities = motion.square_roots(orbit.speed / particle.a**2, z)
        pairs += product(motion.formulas(orbit.chart, z), velocities)
    for y in orbit.formulas(time):
        pairs.append((y, trees.product([work.show(~particle.a), partial(y, work.posed.x)])))
    return (pair if particle.y == work.stated.unknowns[0] else pair[::-1] for pair in pairs)


def _verified(work: Work, motion: Motion, rows: Iterable[Row]) -> Answer | None:
    """Return the formulas that meet the conditions, if each germ has one on both its sides."""
    posed, problem = work.posed, work.stated.problem
    selection, start = Selection(posed, is_regular=True), posed.sample_start()
    kind = "elementary" if motion.form.m == 1 else "elliptic"
    for row in rows:
        formulas = Formulas([*zip(map(trees.name, posed.unknowns), row)], [], {}, [])
        if not Jets(posed, formulas).solving(start, RIGHT):
            continue
        selection.offer(ClosedForm(problem, formulas, kind))
        chosen = [c for c in selection.chosen() if len(c.formulas.sides) == 2 and not c.jumps_soon]
        if len(chosen) == work.germs:
            forms = [ClosedForm(problem, c.formulas, c.kind) for c in chosen]
            return Answer(forms, Reason.GERMS, [], notes_on_samples(work, chosen))
    return None


def _orbits_through(problem: RegularPoint) -> list[Orbit]:
    """Return those of the one unknown, or of the position of a particle."""
    sampler, values, equation = Sampler(problem.work), problem.start.values, problem.equation()
    if particle := particle_of(problem.work.stated):
        y, z, a, f = particle
        return orbits(sampler, speed_by(f, y), y, values[y], a * values[z])
    if equation and (force := force_at(equation, problem.start)):
        y = equation.y
        return orbits(sampler, speed_by(force, y), y, values[y], values[jet(y)])
    if equation and (speed := speed_of(equation)):
        return orbits(sampler, speed, equation.y, values[equation.y])
    return []


def _oscillator_through(problem: RegularPoint, time: Tree) -> Answer | None:
    work, particle = problem.work, particle_of(problem.work.stated)
    for orbit in _orbits_through(problem):
        if particle:
            answer = _verified(work, orbit.motion, _rows_of_particle(work, particle, orbit, time))
        else:
            answer = _verified(work, orbit.motion, zip(orbit.formulas(time)))
        if answer and orbit.passes_top():
            answer.notes.append("the inverse function must be continued past its singular points")
        if answer:
            return answer
    return None


def _rigid_body_through(problem: RegularPoint, time: Tree) -> Answer | None:
    work = problem.work
    values = [problem.start.values[v] for v in work.stated.unknowns]
    motion, squares = _rigid_body(Sampler(work), couplings_of(work.stated), values)
    if motion is None:
        return None
    rows = (row for z in motion.arguments(time) for row in _rows_of_roots(motion, squares, z))
    return _verified(work, motion, rows)


def through_point(problem: RegularPoint) -> Answer | None:
    r"""
    Return all solutions through the point, if they are real and the turning points are known.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y'' + sin(y) = 0, y(0) = 0, y'(0) = 1").solve()[0]
        y = 2*asin(jacobi_sn(x, 1/4)/2)
    """
    work = problem.work
    time = work.show(work.stated.x - problem.start.point)
    with work.tower.without_reuse(), suppress(UndecidedError, Undefined):
        if couplings_of(work.stated):
            return _rigid_body_through(problem, time)
        return _oscillator_through(problem, time)
    return None


def _argument(motion: Motion, work: Work, phase: Function) -> Tree:
    return trees.total([motion.advance(work.show(work.stated.x)), work.show(phase)])


def is_duffing(problem: HigherOrder) -> bool:
    """Tell whether it is Newton's equation with an odd cubic force, and there are no conditions."""
    equation, force = problem.equation, force_of(problem.equation)
    if force is None or problem.work.start or constants_in(force) or problem.work.reserved:
        return False
    is_cubic = force.is_polynomial_in(equation.y) and force.degree(equation.y) == 3
    return is_cubic and not any(force.coefficients(equation.y)[::2])


def duffing(problem: HigherOrder) -> Outcome | None:
    r"""
    Return the oscillations by their amplitude, with the other solutions of the autonomous equation.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y'' + y^3 = 0").solve()[0]
        y = c1*jacobi_cn(c1*x + c2, 1/2)
        for all c1, c2
    """
    work, y, force = problem.work, problem.equation.y, force_of(problem.equation)
    assert force is not None
    amplitude = work.constant()
    sampler = Sampler(work, [amplitude])
    found = orbits(sampler, speed_by(force, y), y, amplitude, work.tower.zero())
    if not found or not found[0].motion.form.is_polynomial():
        return None
    motion, chart, _ = found[0]
    z = _argument(motion, work, work.constant(amplitude))
    general = formula(y, as_written(work, motion.formulas(chart, z)[0]))
    outcome = translation_of_x(problem)
    others = [s for s in outcome.solutions if len(s.constants()) < 2]
    return Outcome([general, *others], gaps=outcome.gaps)


def is_rigid_body(problem: System) -> bool:
    """Tell whether these are Euler's equations, without conditions."""
    return problem.work.start is None and bool(couplings_of(problem.work.stated))


def rigid_body(problem: System) -> Findings[Chain] | None:
    """Return the general solution and the steady rotations. One unknown starts from zero."""
    work, unknowns, zero = problem.work, problem.unknowns, problem.work.tower.zero()
    c1 = work.constant()
    c2 = work.constant(c1)
    sampler, couplings = Sampler(work, [c1, c2]), couplings_of(work.stated)
    starts = [zero, c1, c2], [c1, zero, c2], [c1, c2, zero]
    bodies = (_rigid_body(sampler, couplings, values) for values in starts)
    real = [(motion, squares) for motion, squares in bodies if motion is not None]
    if not real:
        return None
    motion, squares = min(
        real, key=lambda body: (body[0].rank(None), work.show.size(body[0].form.rate_squared))
    )
    rows = _rows_of_roots(motion, squares, _argument(motion, work, work.constant(c1, c2)))
    for row in rows:
        chain = tuple(formula(v, as_written(work, tree)) for v, tree in zip(unknowns, row))
        if all(map(Trial(work.stated.x, unknowns, chain).satisfies, problem.equations)):
            axes = [tuple(formula(v, c1 if v == u else zero) for v in unknowns) for u in unknowns]
            return Findings([chain, *axes], gaps=[Gap(Cause.REDUCED)])
    return None
