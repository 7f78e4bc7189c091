r"""
Formulas in the form that is real and continuous around their initial point.

A logarithm or a root of what is negative there becomes one of its opposite. An arctangent jumps at
each pole of its argument, and the solution does not. If that argument is a Moebius function of
`\tan \varphi`, it is the phase of `A e^{i \varphi} + B e^{-i \varphi}`. For `|B| < |A|` this is
`\varphi` plus the phase of `1 + (B/A) e^{-2 i \varphi}`, up to a constant, and the latter never
jumps (D. J. Jeffrey and A. D. Rich, *The evaluation of trigonometric integrals avoiding spurious
discontinuities*).
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from sage_aode.formulas import trees
from sage_aode.formulas.calculus import substituted
from sage_aode.formulas.division import in_lowest_terms
from sage_aode.formulas.elements import Function, Generator
from sage_aode.formulas.radicals import level
from sage_aode.formulas.rewriting import by_tangent
from sage_aode.formulas.signs import summed
from sage_aode.solvers.closed.work import Work

_LARGE = 60  # terms in the argument of an arctangent, above which it stays as it is


def _is_negative(work: Work, f: Function) -> bool:
    z = work.ball(f)
    return z is not None and z.is_real() and bool(z.real() < 0)


def _own(work: Work, f: Function, *kinds: str) -> list[Generator]:
    """Return the functions of some kinds that vary, and that the equations do not have."""
    given = frozenset().union(*(g.reach for g in work.stated.equations))
    return sorted(g for g in f.reach - given if g.kind in kinds and g.variables)


def real_logarithms(work: Work, f: Function) -> dict[Function, Function]:
    """Return new logarithms for those of a family; its constant takes up the difference."""
    tower, start = work.tower, work.start
    assert start is not None
    values = ((g, start.at(g.arguments[0])) for g in _own(work, f, "log"))
    negative = (g for g, value in values if value and _is_negative(work, value))
    return {tower.of(g): tower.applied("log", -g.arguments[0]) for g in negative}


def real_roots(work: Work, f: Function) -> dict[Function, Function]:
    """Return the square roots and odd roots of what is negative by those of its opposite."""
    tower, found = work.tower, {}
    for g in _own(work, f, "root"):
        if _is_negative(work, g.arguments[0]):
            unit = tower.sqrt(-1) if g.degree == 2 else tower(-1)
            found[tower.of(g)] = unit * tower.whole_root(-g.arguments[0], g.degree)
    return found


def inverted_arctangents(work: Work, f: Function) -> dict[Function, Function]:
    """Return each arctangent by that of the reciprocal, which jumps at other places."""
    tower = work.tower
    angles = (g for g in sorted(f.reach) if g.kind == "atan" and g.variables)
    return {tower.of(g): tower.constant("pi") / 2 - tower.atan(~g.arguments[0]) for g in angles}


def finite_arctangents(work: Work, f: Function) -> dict[Function, Function]:
    """Return the same for those whose argument has a pole at the point, or has only poles."""
    assert work.start is not None
    found = {}
    for g in (g for g in sorted(f.reach) if g.kind == "atan" and g.variables):
        (u,) = g.arguments
        if work.start.at(u) is None or not u.numerator().variables:
            found[work.tower.of(g)] = inverted_arctangents(work, work.tower.of(g))[work.tower.of(g)]
    return found


def _moebius(u: Function) -> tuple[Function, list[Function]] | None:
    r"""Return `\varphi` and the constants in `u = (a \tan \varphi + b)/(c \tan \varphi + d)`."""
    moving = [g for g in u.generators if g.variables]
    if {g.kind for g in moving} - {"sin", "cos"} or len({g.arguments for g in moving}) != 1:
        return None
    with u.tower.aside():
        t, form = next(by_tangent(u, moving[0].arguments[0]))
    sides = in_lowest_terms(form, t)
    if max(side.degree(t) for side in sides) != 1:
        return None
    (b, a, *_), (d, c, *_) = ([*side.coefficients(t), 0 * t] for side in sides)
    return t.generator.arguments[0], [a, b, c, d]


def _phase(work: Work, angle: Function, row: Sequence[Function]) -> Function:
    """Return the continuous antiderivative of such an arctangent's derivative, for `ad > bc`."""
    (a, b, c, d), tower, show = row, work.tower, work.show
    norm = (d + a) ** 2 + (b - c) ** 2
    real, imaginary = d * d - a * a + b * b - c * c, 2 * (a * b + c * d)
    if not (unit := real or imaginary):
        return angle
    unit = -unit if _is_negative(work, unit) else unit
    norm, real, imaginary = norm / unit, real / unit, imaginary / unit
    sine, cosine = tower.circle(2 * angle)
    tangent = (imaginary * cosine - real * sine) / (norm + real * cosine + imaginary * sine)
    s, k = (trees.call(name, show(2 * angle)) for name in ("sin", "cos"))
    above = summed([trees.product([show(-real), s]), trees.product([show(imaginary), k])])
    below = [show(norm), trees.product([show(real), k]), trees.product([show(imaginary), s])]
    show.prescribe(tangent, trees.quotient(above, summed(below)))
    return angle + tower.applied("atan", tangent)


def _continuous(work: Work, g: Generator) -> Function | None:
    """Return a function without jumps that differs from an arctangent by a constant, if any."""
    (u,) = g.arguments
    if u.weight() > _LARGE or (found := _moebius(u)) is None:
        return None
    angle, (a, b, c, d) = found
    if any(map(level, (a, b, c, d))):  # the formula would be too long to read, or to check
        return None
    numbers = [work.ball(f, sampled=False) for f in (a, b, c, d)]
    if not all(z is not None and z.is_real() for z in numbers):
        return None
    sign = -1 if _is_negative(work, a * d - b * c) else 1
    return sign * _phase(work, angle, [sign * a, sign * b, c, d])


def without_jumps(work: Work, f: Function, *, anchored: bool = False) -> Function:
    r"""
    Return an element with each such arctangent of the variable alone made continuous.

    That adds a constant to it, unless it is ``anchored`` at the initial point.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y' = 3/(5 + 4*cos(x)), y(0) = 0").solve()[0]
        y = x - 2*atan(sin(x)/(2 + cos(x)))
    """
    start, x = work.start, work.stated.x
    for g in (g for g in _own(work, f, "atan") if g.variables == x.variables):
        with suppress(ZeroDivisionError):
            if (new := _continuous(work, g)) is not None:
                old = work.tower.of(g)
                offset = substituted(old - new, {x: start.point}) if start and anchored else 0
                f = substituted(f, {old: new + offset})
    return f
