r"""
Functions of a first integral that are easier to solve for the unknown, or shorter to print.
"""

from __future__ import annotations

from collections.abc import Iterator
from math import lcm

from sage_aode.engines.equations import Equation
from sage_aode.formulas.calculus import derivative, replaced
from sage_aode.formulas.division import content
from sage_aode.formulas.elements import Function
from sage_aode.formulas.monomials import as_power
from sage_aode.formulas.radicals import level
from sage_aode.formulas.rewriting import log_groups
from sage_aode.solvers.closed.work import Work

COMPARED = 70  # terms of an integral, up to which its forms are compared


def _without_constant(h: Function) -> Function:
    moving = [g for g in h.generators if g.variables]
    if h.denominator().variables:
        return h
    return h - h.terms(moving).get((0,) * len(moving), 0)


def _cancels(exponent: Function, f: Function, v: Function) -> bool:
    """Tell whether an exponential depends on ``v`` at most as a power of one in ``f`` does."""
    known = (g.arguments[0] for g in f.over(v) if g.kind == "exp")
    ratios = ((derivative(exponent, v) / derivative(u, v)).number() for u in known)
    return not exponent.over(v) or any(q and q.is_integer() for q in ratios)


def folded(h: Function, v: Function) -> Function:
    """Return a function of an integral that has no logarithm or radical of ``v`` around it."""
    tower = h.tower
    for share, argument, row in log_groups(h):
        rest = h - share * tower.total(tower.of(g) * n for g, n in row.items())
        if argument != 1 and not share.variables and _cancels(rest / share, argument, v):
            h = argument * tower.exp(_without_constant(rest / share))
            break
    radicals = [g for g in h.algebraic() if g.kind == "root" and g.variables]
    if any(v.generator in g.reach for g in radicals) and len(h.terms(radicals)) == 1:
        h = folded(h ** lcm(*(g.degree for g in radicals)), v)
    return h / content(h)


def without_square(h: Function, y: Function) -> Function:
    """Return the root of an integral that is a square by the relation of a sine and a cosine."""
    tower = h.tower
    cosines = [tower.applied("cos", *g.arguments) for g in h.generators if g.kind == "sin"]
    if cosines and h.weight() <= COMPARED:
        for sign in (1, -1):
            with tower.focus(h, *cosines), tower.aside():
                root = tower.sqrt(sign * h / content(h))
            new = (g for g in root.reach - h.reach if g.kind == "root")
            if all(g.arguments[0].is_exponential() and not g.arguments[0].over(y) for g in new):
                return root / content(root)
    return h


def _scaled(h: Function, y: Function) -> Iterator[Function]:
    """Yield multiples of an integral, its reciprocal, and a power without radicals.

    The largest coefficient of a logarithm of the unknown is made 1, if these have rational ratios
    or it is rational. Small values of the constant then give curves that lie well apart.
    """
    h = _without_constant(h)
    plain = h / content(h)
    logs = [g for g in h.over(y) if g.kind == "log" and h.is_polynomial_in(h.tower.of(g))]
    shares = [k for e, k in h.terms(logs).items() if sum(e) == 1 and not k.variables]
    if shares and all((k / shares[0]).number() for k in shares):
        yield h / max(shares, key=lambda k: abs((k / shares[0]).number() or 0))
        return
    if not any(level(k) for k in shares) and (numbers := [k for k in shares if k.number()]):
        yield h / max(numbers, key=lambda k: abs(k.number() or 0))
        return
    apart = [g for g in h.generators if g.variables and not h.bottom.degree(g.variable)]
    shares = [content(k) for k in h.terms([g for g in apart if g.kind != "symbol"]).values()]
    for f in (plain, *(h / k for k in dict.fromkeys(shares[:4]))):
        yield from (f, -f)
    if all(g.kind in ("symbol", "exp", "root") for g in h.generators if g.variables):
        yield ~plain
        if len(plain.terms(plain.algebraic())) == 1:
            yield plain ** lcm(*(g.degree for g in plain.algebraic()))


def _unfolded(h: Function, equation: Equation) -> Function:
    """Return the logarithm of a product that has an exponential of the unknown only by folding."""
    tower, inner = h.tower, h.over(equation.y)
    new = [g for g in inner if g.kind == "exp" and g not in equation.f.reach]
    rest = h / tower.product((f, e) for f, e in h.factors if f.is_exponential())
    algebraic = all(g.kind in ("symbol", "root") for g in rest.generators if g.variables)
    if algebraic and any(as_power(tower, g)[0] is None for g in new):
        return tower.log(h, exact=False)
    return h


def _into_logarithms(h: Function) -> Iterator[Function]:
    """Yield an integral in which a logarithm has taken in a multiple of an exponent."""
    tower = h.tower
    for share, argument, row in log_groups(h) if h.bulk() <= COMPARED else ():
        for g in (g for g in argument.generators if g.kind == "exp" and len(row) == 1):
            n, (old,) = argument.degree(tower.of(g)), row
            rest = h - share * (tower.of(old) * row[old] - n * g.arguments[0])
            if rest.weight() < h.weight() - 1:
                with tower.aside():
                    new = tower.applied("log", argument / tower.of(g) ** n)
                yield rest + share * new


def _as_curve(h: Function) -> Function:
    """Give limits to the integrals of a function that has nothing else, so that it has values."""
    tower, moving = h.tower, [g for g in h.generators if g.variables]
    if any(g.kind == "alpha" and g.variables for g in h.reach):
        return h
    if any(g.kind != "integral" or len(g.arguments) > 2 for g in moving):
        return h
    return replaced(h, {tower.of(g): tower.definite(*g.arguments) for g in moving})


def presented(work: Work, equation: Equation, h: Function) -> Function:
    """Return the form of an integral in which it is equated to a constant."""

    def cost(f: Function) -> float:
        tree, poles = work.show(f), sum(e < 0 and bool(g.over(equation.y)) for g, e in f.factors)
        return tree.size + 2 * poles + tree.is_negative() / 2 + tree.written().count("-") / 64

    with work.focus(h, *map(h.tower.of, h.tower.known("log"))):
        y, h = equation.y, _unfolded(h, equation)
    h = min(dict.fromkeys(_scaled(h, y)), key=cost) if h.bulk() <= COMPARED else next(_scaled(h, y))
    return _as_curve(min([h, *_into_logarithms(h)], key=cost))
