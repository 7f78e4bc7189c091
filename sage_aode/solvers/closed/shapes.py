r"""
The forms of a first integral `H`.

Any function of `H` is a first integral too, with the same level sets. To solve `H = c` for the
unknown, its logarithms are *folded*: `k \log u + r` becomes `u e^{r/k}`, and outer radicals are
raised away. To print `H = c`, the shortest of a few multiples and powers is taken.
"""

from __future__ import annotations

from collections.abc import Iterator
from math import lcm

from sage_aode.engines.equations import Equation
from sage_aode.engines.generators import generators_in, has_given_functions, moving
from sage_aode.formulas.calculus import derivative, replaced
from sage_aode.formulas.division import content
from sage_aode.formulas.elements import Function
from sage_aode.formulas.monomials import as_power
from sage_aode.formulas.radicals import level
from sage_aode.formulas.rewriting import log_groups
from sage_aode.solvers.closed.work import Work

# Terms of an integral whose forms are compared, which are several lines of print. Each form is
# written out for that, and the choice affects no solution.
_COMPARED_IF_REDUCED = 20  # terms of an integral that is only a step towards an answer
COMPARED = 70
_COEFFICIENTS = 4  # of an integral, each of which is tried as its unit: two more forms to write


def without_constant_term(h: Function) -> Function:
    """Return a polynomial in the moving generators without that; a fraction stays as it is."""
    if h.denominator().variables:
        return h
    generators = moving(h.generators)
    return h - h.terms(generators).get((0,) * len(generators), 0)


def _cancels(exponent: Function, f: Function, v: Function) -> bool:
    """Tell whether an exponential depends on ``v`` at most as a power of one in ``f`` does."""
    known = (g.arguments[0] for g in f.over(v) if g.kind == "exp")
    ratios = ((derivative(exponent, v) / derivative(u, v)).number() for u in known)
    return not exponent.over(v) or any(q and q.is_integer() for q in ratios)


def fold_logarithms(h: Function, v: Function) -> Function:
    r"""
    Return a function of an integral that has no logarithm or radical of ``v`` around it.

    EXAMPLES::

        sage: from sage_aode.formulas.elementary import Elementary
        sage: from sage_aode.solvers.closed.shapes import fold_logarithms
        sage: T = Elementary(QQ); x, y = map(T.variable, "xy")
        sage: fold_logarithms(2*T.log(y) + 2*x + 1, y) == y*T.exp(x)
        True
    """
    tower = h.tower
    for k, u, exponents in log_groups(h):
        r = h - k * tower.total(tower.of(g) * n for g, n in exponents.items())
        if u != 1 and not k.variables and _cancels(r / k, u, v):
            h = u * tower.exp(without_constant_term(r / k))
            break
    radicals = [g for g in moving(h.algebraic()) if g.kind == "root"]
    if any(v.generator in g.reach for g in radicals) and len(h.terms(radicals)) == 1:
        h = fold_logarithms(h ** lcm(*(g.degree for g in radicals)), v)
    return h / content(h)


def without_square(h: Function, y: Function) -> Function:
    """Return the root of an integral that is a square by the relation of a sine and a cosine."""
    tower = h.tower
    cosines = [tower.applied("cos", *g.arguments) for g in h.generators if g.kind == "sin"]
    if not cosines or h.weight() > COMPARED:
        return h
    for sign in (1, -1):
        with tower.reusing_only(h, *cosines), tower.without_reuse():
            root = tower.sqrt(sign * h / content(h))
        radicands = [g.arguments[0] for g in root.reach - h.reach if g.kind == "root"]
        if all(u.is_exponential() and not u.over(y) for u in radicands):
            return root / content(root)
    return h


def _logarithmic_unit(h: Function, y: Function) -> Function | None:
    """Return the largest coefficient of a logarithm of the unknown, if there is a largest.

    With that made 1, small values of the constant give curves that lie well apart.
    """
    logs = [g for g in h.over(y) if g.kind == "log" and h.is_polynomial_in(h.tower.of(g))]
    coefficients = [k for e, k in h.terms(logs).items() if sum(e) == 1 and not k.variables]
    ratios = {k: (k / coefficients[0]).number() for k in coefficients}
    sizes = {k: abs(q) for k, q in ratios.items() if q}
    if len(sizes) < len(ratios):  # among algebraic numbers, the rational ones are compared
        if any(map(level, coefficients)):
            return None
        sizes = {k: abs(q) for k in coefficients if (q := k.number())}
    return max(sizes, key=sizes.__getitem__, default=None)


def _equivalents(h: Function, y: Function) -> Iterator[Function]:
    """Yield multiples of an integral, its reciprocal, and a power without radicals."""
    h = without_constant_term(h)
    if (unit := _logarithmic_unit(h, y)) is not None:
        yield h / unit
        return
    primitive, generators = h / content(h), moving(h.generators)
    above = [g for g in generators if g.kind != "symbol" and not h.bottom.degree(g.variable)]
    units = [content(k) for k in h.terms(above).values()]
    for f in (primitive, *(h / k for k in dict.fromkeys(units[:_COEFFICIENTS]))):
        yield from (f, -f)
    if all(g.kind in ("symbol", "exp", "root") for g in generators):
        yield ~primitive
        radicals = primitive.algebraic()
        if len(primitive.terms(radicals)) == 1:
            yield primitive ** lcm(*(g.degree for g in radicals))


def _unfold(h: Function, equation: Equation) -> Function:
    """Return the logarithm of a product that has an exponential of the unknown only by folding."""
    tower = h.tower
    new = [g for g in h.over(equation.y) if g.kind == "exp" and g not in equation.f.reach]
    rest = h / tower.product((f, e) for f, e in h.factors if f.is_exponential())
    is_algebraic = all(g.kind in ("symbol", "root") for g in moving(rest.generators))
    if is_algebraic and any(as_power(tower, g)[0] is None for g in new):
        return tower.log(h, exact=False)
    return h


def _with_exponents_in_logarithms(h: Function) -> Iterator[Function]:
    r"""Yield an integral with `\log(u/e^{n w})` for `\log u - n w`, where that saves terms."""
    tower = h.tower
    for k, u, exponents in log_groups(h):
        if len(exponents) > 1:
            continue
        ((log, multiple),) = exponents.items()
        for g in (g for g in u.generators if g.kind == "exp"):
            n, (w,) = u.degree(tower.of(g)), g.arguments
            rest = h - k * (tower.of(log) * multiple - n * w)
            if rest.weight() < h.weight() - 1:
                with tower.without_reuse():
                    new = tower.applied("log", u / tower.of(g) ** n)
                yield rest + k * new


def _with_limits(h: Function) -> Function:
    """Give limits to the integrals of a function that has nothing else, so that it has values.

    With given functions it has none either way.
    """
    tower, generators = h.tower, moving(h.generators)
    are_integrals = all(g.is_indefinite_integral() for g in generators)
    if not are_integrals or moving(generators_in([h], "alpha")) or has_given_functions(h):
        return h
    return replaced(h, {tower.of(g): tower.definite(*g.arguments) for g in generators})


def shortest_form(work: Work, equation: Equation, h: Function) -> Function:
    """Return the form of an integral in which it is equated to a constant."""

    def cost(f: Function) -> float:
        """Return the size, with more for poles in the unknown; signs break ties."""
        tree = work.show(f)
        poles = sum(1 for g, e in f.factors if e < 0 and g.over(equation.y))
        signs = tree.is_negative() / 2 + tree.written().count("-") / 64
        return tree.size + 2 * poles + signs

    with work.reusing_only(h, *map(h.tower.of, h.tower.known("log"))):
        h = _unfold(h, equation)
    forms = _equivalents(h, equation.y)
    if equation.y not in work.stated.unknowns and h.total_weight() > _COMPARED_IF_REDUCED:
        return _with_limits(next(forms))
    h = min(dict.fromkeys(forms), key=cost) if h.total_weight() <= COMPARED else next(forms)
    others = _with_exponents_in_logarithms(h) if h.total_weight() <= COMPARED else ()
    return _with_limits(min([h, *others], key=cost))
