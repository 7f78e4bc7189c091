r"""
Polynomials in exponentials, written by hyperbolic functions.

Each is `e^m` times a sum of terms `a \cosh v + b \sinh v`, where `m` is the centre of its
exponents. In the solution of a boundary value problem the centres tend to cancel, as they do in
`\sinh x/\sinh 1`.
"""

from __future__ import annotations

from math import lcm
from typing import NamedTuple

from sage.rings.rational_field import QQ

from sage_aode.engines.boundary.frames import Frame
from sage_aode.formulas import trees
from sage_aode.formulas.customary.exponential_sums import ExponentialSum
from sage_aode.formulas.display import Display
from sage_aode.formulas.elements import Function
from sage_aode.formulas.monomials import as_power, is_monomial
from sage_aode.formulas.signs import absorb_minus, sum_plus_first
from sage_aode.formulas.trees import Tree


class Hyperbolic(NamedTuple):
    """The exponential of a centre, times a sum of ``terms``: each a coefficient and a function.

    The centre is the sum of a part that is ``constant`` and one that is ``varying``.
    """

    terms: list[tuple[Function, Tree]]
    constant: Function
    varying: Function

    def written(self, show: Display, divisor: Function) -> Tree:
        """Write the sum over an element, with the common denominator of its numbers outside."""
        units = [(c / divisor).unit() for c, _ in self.terms]
        common = lcm(*(int(QQ(q).denominator()) for q in units if q in QQ))
        terms = (trees.product([show(common * c / divisor), f]) for c, f in self.terms)
        return trees.quotient(sum_plus_first([*terms]), trees.number(common))


def hyperbolic(frame: Frame, show: Display, f: Function, *, constants: bool = True) -> Hyperbolic:
    r"""
    Return a nonzero element in that form; exponentials in sums below the line stay as they are.

    So do those that are constant, unless ``constants`` is true.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y'' = y, y(0) = 1, y(1) = 0").solve()[0]
        y = sinh(1 - x)/sinh(1)
    """
    tower = frame.tower
    powers = {g: as_power(tower, g) for g in f.generators if constants or g.variables}
    exponents = {g: u for g, (base, u) in powers.items() if base is None}
    exponents = {g: u for g, u in exponents.items() if frame.ball(u).is_real()}
    if (terms := ExponentialSum.of(f, exponents)) is None:
        return Hyperbolic([(f, trees.ONE)], tower.zero(), tower.zero())
    even, odd = dict[Function, Function](), dict[Function, Function]()
    for v, c in terms.around(terms.centre()).items():
        sign = -1 if frame.ball(v).real() < 0 else 1
        even[sign * v] = c + even.get(sign * v, 0)
        odd[sign * v] = sign * c + odd.get(sign * v, 0)
    found = [(c, trees.call("cosh", show(v)) if v else trees.ONE) for v, c in even.items() if c]
    found += [(c, trees.call("sinh", show(v))) for v, c in odd.items() if c and v]
    varying = tower.total(u for u in terms.centres() if u.variables)
    return Hyperbolic(found, terms.centre() - varying, varying)


def exponential(show: Display, u: Function) -> Tree:
    """Write the exponential of an element."""
    return trees.call("exp", show(u)) if u else trees.ONE


def hyperbolic_quotient(frame: Frame, show: Display, top: Function, bottom: Function) -> Tree:
    """Write the quotient of two nonzero elements."""
    above, below = hyperbolic(frame, show, top), hyperbolic(frame, show, bottom)
    unit = frame.tower(below.terms[0][0].unit())
    centre = above.constant + above.varying - below.constant - below.varying
    numerator = trees.product([above.written(show, unit), exponential(show, centre)])
    return absorb_minus(trees.quotient(numerator, below.written(show, unit)))


def _grouped(show: Display, form: Hyperbolic) -> dict[Function, list[Tree]]:
    """Return the functions of the variable under their constant factors, up to monomials."""
    groups: dict[Function, list[Tree]] = {}
    for c, function in form.terms:
        tower, varying = c.tower, [g for g in c.numerator().generators if g.variables]
        for powers, top in c.numerator().terms(varying).items():
            factor = next((f for f in groups if _is_simple(top / f)), top)
            rest = top / factor * tower.product(zip(varying, powers)) / c.denominator()
            groups.setdefault(factor, []).append(trees.product([show(rest), function]))
    return groups


def _is_simple(f: Function) -> bool:
    return is_monomial(f) and all(g.kind in ("symbol", "root") for g in f.generators)


def collected(frame: Frame, show: Display, f: Function) -> Tree:
    r"""
    Write a constant multiple of an element, with the terms of each constant factor together.

    That is the form `A (\cosh kx - \cos kx) + B (\sinh kx - \sin kx)` of the modes of a beam.
    """
    centre = hyperbolic(frame, show, f).constant
    form, terms = hyperbolic(frame, show, f, constants=False), []
    groups = _grouped(show, form)
    factors = [hyperbolic(frame, show, factor) for factor in groups]
    unit = frame.tower(factors[0].terms[0][0].unit())
    for own, functions in zip(factors, groups.values()):
        parts = own.written(show, unit), exponential(show, own.constant - centre)
        terms.append(absorb_minus(trees.product([*parts, sum_plus_first(functions)])))
    return trees.product([sum_plus_first(terms), exponential(show, form.varying)])
