r"""
Two coordinates on the surface of a first-order equation, in which `x`, `y` and `y'` are formulas.

An equation that is linear in one of the three has the others as coordinates. One that is quadratic
or a binomial in it needs a radical. A polynomial one whose curves over one of the three have genus
zero has a parameter. For any other, `y'` stays a root.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from sage_aode.algebra.polynomials import Univariate, without_content
from sage_aode.algebra.subresultants import regular_subresultants
from sage_aode.curves.genus import genus, is_absolutely_irreducible
from sage_aode.curves.parametrization import parametrize
from sage_aode.engines.equations import Equation, jet
from sage_aode.engines.surfaces import COORDINATES, Surface
from sage_aode.formulas.bridge import Bridge
from sage_aode.formulas.calculus import derivative, substituted
from sage_aode.formulas.division import in_lowest_terms
from sage_aode.formulas.elements import Function
from sage_aode.solvers.closed.isolation import every_value, solved
from sage_aode.solvers.closed.work import integers_in

_PARAMETRIZED = 30  # terms of an equation, up to which a parameter is sought


@dataclass(frozen=True)
class Sheet:
    """The coordinates ``u`` and ``v``, and the ``values`` in them of what else the equation has.

    ``back`` has some generators in terms of `x`, `y` and `y'`.
    """

    equation: Equation
    u: Function
    v: Function
    values: dict[Function, Function]
    back: dict[Function, Function] = field(default_factory=dict)

    def at(self, f: Function) -> Function:
        """Return a function of `x`, `y` and `y'` in the coordinates."""
        return substituted(f, self.values)

    def point(self) -> list[Function]:
        """Return `x`, `y` and `y'`."""
        return [self.values.get(w, w) for w in (self.equation.x, *self.equation.jets())]

    def form(self, a: Function | int = 1, b: Function | int = 0) -> dict[Function, Function]:
        """Return `a (dy - y' dx) + b dx`."""
        x, y, p = self.point()
        return {w: a * derivative(y, w) + (b - a * p) * derivative(x, w) for w in (self.u, self.v)}

    def is_plane(self) -> bool:
        """Tell whether the coordinates are `x` and `y`."""
        return (self.u, self.v) == (self.equation.x, self.equation.y)

    def has_root(self) -> bool:
        """Tell whether the derivative is a root that has no formula."""
        return any(g.kind == "alpha" and g.variables for g in self.point()[2].generators)


def is_polynomial(f: Function) -> bool:
    """Tell whether the variables occur in no function."""
    return all(g.kind == "symbol" for g in f.generators if g.variables)


def surface_of(equation: Equation) -> tuple[Bridge, Surface]:
    """Return a polynomial equation as a surface."""
    names = dict(zip((jet(equation.y), equation.y, equation.x), COORDINATES))
    bridge = Bridge([equation.f], names)
    f = bridge.flat(equation.f)
    return bridge, Surface(bridge.field, without_content(f, f.parent().gen()))


def components(equation: Equation) -> list[Equation]:
    """Return the factors of an irreducible equation once its constants are closed.

    Above two conjugate ones, one stands for all. An equation that is periodic in `y'` has one for
    each integer.
    """
    f, p = equation.f, jet(equation.y)
    if f.degree(p) == 2 and f.is_rational_in(p):
        roots = f.tower.roots(f.coefficients(p))
        if all(g in f.reach for g in roots[0].reach if g.variables):
            sides = (in_lowest_terms(root, equation.y) for root in roots)
            return [equation.with_left((p * b - a).numerator()) for a, b in sides]
    elif f.degree(p) > 2 and is_polynomial(f):
        bridge, surface = surface_of(equation)
        piece = surface.component()
        found = [bridge.back(piece.f, alpha) for alpha in bridge.generators_of(piece.field)]
        return [*map(equation.with_left, found)] or [equation]
    elif not any(f.over(v) and f.is_rational_in(v) for v in (p, equation.x, equation.y)):
        slopes = every_value(f, p) or []
        if integers_in(f) != integers_in(f, *slopes):
            return [equation.with_left((p - slope).numerator()) for slope in slopes]
    return [equation]


def _solved_for(equation: Equation, w: Function, u: Function, v: Function) -> Iterator[Sheet]:
    f = equation.f
    if f.is_rational_in(w) and (values := solved(f, w)):
        value = values[0]
        new = [g for g in value.generators if g not in f.reach and g.variables and g.degree]
        if any(g.kind == "alpha" for g in value.reach - f.reach):
            return
        back = {}
        if len(new) == 1 and (w != jet(equation.y)):
            t = f.tower.of(new[0])
            for side in (value - w, ~value - ~w):
                if len(row := side.numerator().coefficients(t)) == 2:
                    back = {t: -row[0] / row[1]}
        yield Sheet(equation, u, v, {w: value}, back)


def _parametrized(equation: Equation, u: Function, pair: list[Function]) -> Iterator[Sheet]:
    """Yield the sheet with a parameter of the curve of two variables over the third."""
    tower, f = u.tower, equation.f
    bridge = Bridge([f], {pair[0]: "A__", pair[1]: "B__", u: "U__"})
    over = bridge.field.with_names([*bridge.field.names, *["U__"] * equation.has(u)])
    if not all(map(equation.has, pair)):
        return
    curve = over.terms(bridge.flat(f), ["A__", "B__"])
    if not is_absolutely_irreducible(over, curve) or genus(over, curve):
        return
    found, t = parametrize(over, curve, "U__" if equation.has(u) else None), tower.spare("t", [f])
    larger = found.extension.field
    for alpha in [{}] if larger is over else bridge.generators_of(larger)[:1]:

        def lifted(g: Univariate, alpha: dict[str, Function] = alpha) -> Function:
            return tower.total(bridge.element(c, larger, alpha) * t**k for k, c in enumerate(g))

        values = {
            w: lifted(r.numerator()) / lifted(r.denominator())
            for w, r in zip(pair, (found.p, found.y))
        }
        a, b = sorted(
            ((value - w).top for w, value in values.items()), key=lambda g: g.degree(t.top)
        )
        chain = [a] if a.degree(t.top) == 1 else regular_subresultants(b, a, t.top)
        for g in [g for g in chain if g.degree(t.top) == 1][:1]:
            low, high = tower.fraction(g, tower.ring.one()).coefficients(t)
            yield Sheet(equation, u, t, values, {t: -low / high})


def sheets(equation: Equation) -> Iterator[Sheet]:
    """Yield sheets that each cover an absolutely irreducible equation, the simplest first."""
    f, x, (y, p) = equation.f, equation.x, equation.jets()
    choices = [(p, x, y), (y, x, p), (x, y, p)]
    degrees = {w: f.degree(w) if f.is_rational_in(w) else 0 for w, _, _ in choices}
    if degrees[p] == 2 and not (equation.has(x) and equation.has(y)):
        degrees[p] = 1
    usable = sorted((c for c in choices if degrees[c[0]]), key=lambda c: degrees[c[0]])
    for choice in usable:
        yield from _solved_for(equation, *choice)
        if f.degree(p) == 1 == degrees[p]:
            return
    if not degrees[p] and len(values := solved(f, p) or []) == 1:
        yield Sheet(equation, x, y, {p: values[0]})
    if is_polynomial(f) and f.weight() <= _PARAMETRIZED:
        for u, pair in [(x, [p, y]), (y, [p, x]), (p, [y, x])][: 3 if equation.has(x) else 1]:
            yield from _parametrized(equation, u, pair)
    if degrees[p] > 2:
        row = [c / f.coefficients(p)[-1] for c in f.coefficients(p)]
        root = f.tower.root_of(row)
        root.generator.name = p.generator.name
        yield Sheet(equation, x, y, {p: root}, {root: p})
