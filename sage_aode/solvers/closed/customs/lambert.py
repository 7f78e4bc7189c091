r"""
Relations that Lambert's function solves.

If `\log u = a u^n + b`, then `-n a u^n = W(-n a e^{n b})`. Here `u` is a function of the unknown,
and `a` and `b` are free of it. A relation `e^v = u` is one of these, as `\log u = v`.
"""

from __future__ import annotations

from collections.abc import Iterator

from sage_aode.formulas.calculus import derivative, substituted
from sage_aode.formulas.division import content, exact_root
from sage_aode.formulas.elements import Function
from sage_aode.formulas.rewriting import log_groups
from sage_aode.solvers.closed.isolation import solve_for
from sage_aode.solvers.closed.shapes import without_constant_term
from sage_aode.solvers.closed.work import constants_in

_EXPONENTS = 1, -1, 2, -2  # the `n` that are tried
_TERMS = 30  # of a relation; in a longer one the formula would repeat too much


def _logarithmic_forms(h: Function, y: Function) -> Iterator[tuple[Function, Function]]:
    r"""Yield `(u, v)`, both rational in the unknown, if the zeros are those of `\log u - v`."""
    tower, h = h.tower, h.numerator()
    functions = [g for g in h.over(y) if g is not y.generator]
    if functions and all(g.kind == "log" for g in functions):
        for group in log_groups(h, functions):
            if group.argument != 1:
                yield group.argument, (group.total() - h) / group.coefficient
    elif len(functions) == 1 and functions[0].kind == "exp":
        row = h.coefficients(tower.of(functions[0]))
        if row[0] and not any(row[1:-1]):
            yield -row[0] / row[-1], (len(row) - 1) * functions[0].arguments[0]


def _exponential(b: Function, *others: Function) -> Function:
    """Return `e^b`. A constant of integration that is only a term of `b` becomes its factor."""
    for c in constants_in(b):
        if c not in constants_in(*others) and b.is_polynomial_in(c) and b.degree(c) == 1:
            rest, multiple = b.coefficients(c)
            if not multiple.variables:
                return c * b.tower.exp(without_constant_term(rest))
    return b.tower.exp(b)


def _solved(u: Function, v: Function, y: Function) -> list[Function]:
    r"""Return the zeros of `\log u - v`, if `v` is `a u^n + b`."""
    for n in _EXPONENTS:
        a = derivative(v, y) / derivative(u**n, y)
        if a.over(y):
            continue
        b = v - a * u**n
        w = y.tower.function("lambert_w", -n * a * _exponential(n * b, u, a))
        if not w.variables:  # its branches would be other solutions, which no note names
            return []
        gap = (n * a * u**n + w).numerator()
        return solve_for(gap / content(gap), y) or []
    return []


def by_lambert(h: Function, y: Function) -> list[Function]:
    r"""
    Return the zeros of an element, up to the branches of `W`; none if they are not found.

    EXAMPLES::

        sage: from sage_aode.formulas.display import Display
        sage: from sage_aode.formulas.elementary import Elementary
        sage: from sage_aode.solvers.closed.customs.lambert import by_lambert
        sage: T = Elementary(QQ); x, y = map(T.variable, "xy")
        sage: [*map(Display(T), by_lambert(y + T.log(y) - x, y))]
        [lambert_w(exp(x))]
    """
    tower = h.tower
    if h.total_weight() > _TERMS:
        return []
    for g in (g for g in h.algebraic() if g.kind == "root" and g.arguments == (y,)):
        t = tower.spare("t", [h])
        return [root**g.degree for root in by_lambert(substituted(h, {y: t**g.degree}), t)]
    for u, v in _logarithmic_forms(h, y):
        if not (u.is_rational_in(y) and v.is_rational_in(y) and u.over(y) and v.over(y)):
            continue
        if u.unit() != 1 or (root := exact_root(u, 2)) is None:
            return _solved(u, v, y)
        signs = (1,) if constants_in(h) else (1, -1)  # a constant has the other one too
        values = [_solved(sign * root, v / 2, y) for sign in signs]
        return [value for row in values for value in row] if all(values) else []
    return []
