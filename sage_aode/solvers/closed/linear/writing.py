r"""
A general solution written as the textbooks have it: `(c_1 y_1 + c_2 y_2) g + y_0`.

The search of :class:`~.Display` for the shortest form would mix the functions of a basis.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

from sage_aode.engines.generators import has_given_functions
from sage_aode.formulas import trees
from sage_aode.formulas.calculus import derivative
from sage_aode.formulas.display import Display
from sage_aode.formulas.division import content
from sage_aode.formulas.elements import Function, Generator
from sage_aode.formulas.signs import sum_plus_first
from sage_aode.formulas.trees import Tree

Term = tuple[Function, Function]  # a constant, and a solution


def normalized(show: Display, f: Function) -> Function:
    """Return the multiple of a solution that is written without a constant factor."""
    f /= content(f)
    number = show(f).factors()[0].value()
    return min([f / (number or 1), f], key=show.size)


def prescribe_hyperbolic(show: Display, f: Function) -> None:
    """Have a function of one exponential written by its name, if it is a hyperbolic one."""
    if [g.kind for g in f.generators if g.variables] != ["exp"]:
        return
    (u,) = next(g for g in f.generators if g.variables).arguments
    e = f.tower.exp(u)
    for square, angle in ((e, u / 2), (e * e, u)):
        tanh = (square - 1) / (square + 1)
        if f in (tanh, ~tanh):
            show.prescribe(f, trees.call("tanh" if f == tanh else "coth", show(angle)))
    if f == (e + ~e) / 2:
        show.prescribe(f, trees.call("cosh", show(u)))


def _is_power(g: Generator) -> bool:
    return g.kind in ("symbol", "root", "exp") or not g.variables


def _is_power_factor(f: Function) -> bool:
    return all(map(_is_power, f.generators))


def _own_rate(f: Function, x: Function) -> Function:
    """Return the coefficient of a multiple of one function in its derivative, over itself."""
    functions = [g for g in f.generators if not _is_power(g)]
    slope = derivative(f, x)
    if len(functions) != 1 or not slope.is_polynomial_in(own := x.tower.of(functions[0])):
        return x.tower.zero()
    return slope.coefficients(own)[1] * own / f if slope.degree(own) == 1 else x.tower.zero()


def _common_factor(functions: Sequence[Function]) -> Function:
    """Return what all share; only its exponentials if they differ in their powers."""
    tower, factors = functions[0].tower, [{*f.factors} for f in functions]
    shared = set.intersection(*factors) if len(functions) > 1 else set()
    if any(_is_power_factor(g) for own in factors for g, _ in own - shared):
        shared = {(g, e) for g, e in shared if g.is_exponential()}
    return tower.product(shared)


def _times(front: Tree, back: Tree) -> Tree:
    """Return a product, in which the functions of the second factor come last."""
    functions = [factor for factor in back.factors() if factor.has_function]
    others = [factor for factor in back.factors() if not factor.has_function]
    return trees.product([*others, front, *functions])


def _with_common_factor(show: Display, terms: Sequence[Term]) -> Tree:
    common = _common_factor([f for _, f in terms])
    if show(common).is_negative():
        common = -common
    products = [trees.product([show(c), show(f / common)]) for c, f in terms]
    return _times(sum_plus_first(products), show(common))


def _root_sum(f: Function) -> Generator | None:
    """Return the sum over roots of which an element is a multiple, if there is one."""
    sums = [g for g in f.generators if g.kind == "rootsum"]
    if len(sums) != 1:
        return None
    return None if sums[0] in (f / f.tower.of(sums[0])).generators else sums[0]


def _kind(f: Function) -> frozenset[object]:
    """Return what the solutions share that are written together: their roots or exponentials."""
    if (g := _root_sum(f)) is not None:
        return frozenset([g.arguments[1].generator.slot])
    return frozenset((g.generator.slot, e) for g, e in f.factors if g.is_exponential())


def _group(show: Display, terms: Sequence[Term]) -> Tree:
    """Write some terms of one kind."""
    sums = [g for _, f in terms if (g := _root_sum(f)) is not None]
    if not sums:
        return _with_common_factor(show, terms)
    tower = sums[0].arguments[0].tower
    summands = [(c, f / tower.of(g) * g.arguments[0]) for (c, f), g in zip(terms, sums)]
    _, *roots = show(tower.of(sums[0])).parts
    return trees.call("rootsum", _with_common_factor(show, summands), *roots)


def logarithmic_derivative(
    show: Display, terms: Sequence[Term], factor: Function, x: Function
) -> Function:
    """Return a multiple of `w'/w` for a combination `w`, and have it written as a quotient.

    What the derivatives have of the functions themselves is split off, if it is the same for all.
    """
    tower, common = x.tower, _common_factor([f for _, f in terms])
    if len(terms) == 1:
        common = tower.product((g, e) for g, e in terms[0][1].factors if _is_power_factor(g))
    below = [(c, f / common) for c, f in terms]
    rates = {_own_rate(f, x) for _, f in below}
    shared = rates.pop() if len(rates) == 1 else tower.zero()
    above = [(c, factor * (derivative(f, x) - shared * f)) for c, f in below]
    rest = factor * (shared + derivative(common, x) / common)
    top, bottom = (tower.total(c * f for c, f in side) for side in (above, below))
    value = rest + top / bottom
    if all(f for _, f in above):
        quotient = trees.quotient(*(_with_common_factor(show, side) for side in (above, below)))
        show.prescribe(value, sum_plus_first([quotient, show(rest)]))
    return value


def _particular(show: Display, f: Function) -> Tree:
    """Write a particular solution; each integral of given functions has a factor of its own."""
    tower = f.tower
    integrals = [
        g for g in f.generators if g.kind == "integral" and has_given_functions(tower.of(g))
    ]
    if not integrals or not all(f.is_polynomial_in(tower.of(g)) for g in integrals):
        return show(f)
    terms = sorted(f.terms(integrals).items(), reverse=True)
    products = ((show(c), show(tower.product(zip(integrals, e)))) for e, c in terms)
    return sum_plus_first([*map(trees.product, products)])


def combination(show: Display, terms: Sequence[Term], particular: Function) -> Tree:
    r"""
    Return the formula, with the factors taken out that neighbours in the basis share.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y'' = (x^2 + 1)*y").solve()[0]
        y = c1*exp(x^2/2) + c2*erf(x)*exp(x^2/2)
        for all c1, c2
    """
    groups = groupby(terms, key=lambda term: _kind(term[1]))
    homogeneous = [_group(show, [*group]) for _, group in groups]
    return sum_plus_first([*homogeneous, _particular(show, particular)])
