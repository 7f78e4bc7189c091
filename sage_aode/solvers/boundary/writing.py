r"""
The formulas for the solutions of the linear equations that the conditions are.

A tower makes denominators rational, which gives them further zeros. So a quotient is also written
as that of two formulas, and only so if its denominator has the special parameter.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

from sage_aode.engines.boundary.factors import depends, primitive
from sage_aode.engines.boundary.frames import Frame, Vector
from sage_aode.errors import UndecidedError, Undefined
from sage_aode.formulas import trees
from sage_aode.formulas.customary.awkward import is_awkward
from sage_aode.formulas.customary.writer import Customary
from sage_aode.formulas.display import Display
from sage_aode.formulas.division import content
from sage_aode.formulas.elements import Function
from sage_aode.formulas.literal import expanded
from sage_aode.formulas.principal import NotAnalytic
from sage_aode.formulas.signs import absorb_minus, opposite, shortest, sum_plus_first
from sage_aode.formulas.trees import Tree
from sage_aode.solvers.boundary.general import Space
from sage_aode.solvers.boundary.hyperbolic import (
    collected,
    exponential,
    hyperbolic,
    hyperbolic_quotient,
)

_TERMS = 40  # of an element, up to which its forms are searched; a longer one gains little
_GROWTH = 1.5  # by which a formula may be longer than the shortest, if that is awkward
_DIVISOR_TERMS = 6  # of a denominator that is made rational, which multiplies their number


def _has_minus(tree: Tree) -> bool:
    return all(term.is_negative() for term in tree.terms())


def _negated(tree: Tree) -> Tree:
    return opposite(tree) if tree.head == "+" else trees.negative(tree)


class Writer:
    """Writes combinations of the formulas of a ``space``, term by term.

    That is long, but keeps each function on its branch.
    """

    def __init__(self, frame: Frame, space: Space) -> None:
        self.frame, self.space = frame, space

    def constant(self, f: Function) -> Tree:
        """Write a constant."""
        return self.frame.literal(f)

    def _sum(self, u: str, coefficients: Sequence[Function]) -> Tree:
        pairs = zip(coefficients, self.space.basis)
        return sum_plus_first([trees.product([self.constant(c), v[u]]) for c, v in pairs])

    def _member(self, u: str, numerators: Sequence[Function], denominator: Function) -> Tree:
        quotient = trees.quotient(self._sum(u, numerators), self.constant(denominator))
        return sum_plus_first([self.space.particular[u], absorb_minus(quotient)])

    def member(self, numerators: Sequence[Function], denominator: Function) -> Vector:
        """Write the solution whose constants are some quotients."""
        denominator, *numerators = primitive([denominator, *numerators])
        return {u: self._member(u, numerators, denominator) for u in self.space.particular}

    def direction(self, coefficients: Sequence[Function]) -> Vector:
        """Write a multiple of a combination of the basis."""
        coefficients = primitive(coefficients)
        unit = next(c for c in coefficients if c).unit()
        return {u: self._sum(u, [c / unit for c in coefficients]) for u in self.space.particular}


class ShortWriter(Writer):
    """Takes the shortest of several forms, which may have left a principal branch."""

    def __init__(self, frame: Frame, space: Space) -> None:
        super().__init__(frame, space)
        self.show = Customary(Display(frame.tower), keeps_branches=True)

    def constant(self, f: Function) -> Tree:
        """Write a constant; a long one term by term."""
        if f.weight() <= _TERMS:
            return self.show(f)

        def atom(position: int) -> Tree:
            return self.show(f.tower.of(f.tower.at_position(position)))

        return trees.quotient(expanded(f.top, atom), expanded(f.bottom, atom))

    def equation(self, g: Function) -> Tree:
        """Write an element up to a factor that never vanishes."""
        form = hyperbolic(self.frame, self.show, g)
        tree = shortest([self.show(g), form.written(self.show, g.tower(form.terms[0][0].unit()))])
        return _negated(tree) if _has_minus(tree) else tree

    def _element(self, u: str, coefficients: Sequence[Function]) -> Function:
        pairs = zip(coefficients, self.space.basis)
        return self.frame.tower.total(c * self.frame.read(v[u]) for c, v in pairs if c)

    def _may_divide(self, denominator: Function) -> bool:
        """Tell whether a division in the tower is cheap, and brings no special poles."""
        if denominator.weight() > (_DIVISOR_TERMS if denominator.algebraic() else _TERMS):
            return False
        varying = self.frame.problem.varying()
        sums = (g for g, _ in denominator.factors if not g.is_generator())
        return not any(g.algebraic() and depends(g, varying) for g in sums)

    def _other_forms(self, u: str, top: Function, bottom: Function) -> Iterator[Tree]:
        particular = self.space.particular[u]
        if self._may_divide(bottom):
            quotient = top / bottom
            if quotient.weight() <= _TERMS:
                yield self.show(quotient + self.frame.read(particular))
                yield sum_plus_first([particular, self.show(quotient)])
        if top and bottom.weight() <= _TERMS:
            quotient_tree = absorb_minus(trees.quotient(self.show(top), self.constant(bottom)))
            yield sum_plus_first([particular, quotient_tree])
            yield sum_plus_first(
                [particular, hyperbolic_quotient(self.frame, self.show, top, bottom)]
            )

    def _member(self, u: str, numerators: Sequence[Function], denominator: Function) -> Tree:
        forms, top = list[Tree](), self._element(u, numerators)
        with suppress(NotAnalytic, UndecidedError, Undefined):
            for form in self._other_forms(u, top, denominator) if top.weight() <= _TERMS else ():
                forms.append(form)
            if self._may_divide(denominator):
                constants = [f / denominator for f in numerators]
                forms.append(sum_plus_first([self.space.particular[u], self._sum(u, constants)]))
        forms.append(super()._member(u, numerators, denominator))
        best = shortest(forms)
        usual = [f for f in forms if not is_awkward(f) and f.size <= _GROWTH * best.size]
        return shortest(usual or [best])

    def _hyperbolic_powers(self, f: Function) -> Tree:
        """Write a multiple of a fraction by a hyperbolic form of each square-free part."""
        tower, parts = f.tower, dict[int, Function]()
        for g, e in f.factors:
            if g.variables:
                parts[e] = parts.get(e, tower(1)) * g
        forms = {e: hyperbolic(self.frame, self.show, g) for e, g in parts.items()}
        bases = {e: h.written(self.show, tower(h.terms[0][0].unit())) for e, h in forms.items()}
        powers = [trees.power(u, trees.number(e)) for e, u in bases.items() if u.value() is None]
        rest = tower.total(e * form.varying for e, form in forms.items())
        return trees.product([*powers, exponential(self.show, rest)])

    def _directions(self, coefficients: Sequence[Function]) -> Iterator[Vector]:
        yield super().direction(coefficients)
        elements = {u: self._element(u, primitive(coefficients)) for u in self.space.particular}
        if any(f.weight() > _TERMS for f in elements.values()):
            return
        first = next(f for f in elements.values() if f)
        is_generic = not self.frame.problem.varying() or len(elements) == 1
        unit = content(first) if is_generic else first.tower(first.unit())
        yield {u: self.show(f / unit) for u, f in elements.items()}
        if len(elements) == 1 and first.denominator().variables:
            yield dict.fromkeys(elements, self._hyperbolic_powers(first))
        if len(elements) == 1:
            yield dict.fromkeys(elements, collected(self.frame, self.show, first / unit))
            form = hyperbolic(self.frame, self.show, first / unit)
            total = form.written(self.show, first.tower(form.terms[0][0].unit()))
            yield dict.fromkeys(
                elements, trees.product([total, exponential(self.show, form.varying)])
            )

    def direction(self, coefficients: Sequence[Function]) -> Vector:
        """Write a multiple of a combination of the basis."""
        best = min(self._directions(coefficients), key=lambda v: sum(f.size for f in v.values()))
        first = next(tree for tree in best.values() if tree != trees.ZERO)
        return {u: _negated(tree) for u, tree in best.items()} if _has_minus(first) else best
