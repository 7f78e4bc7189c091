r"""
Towers of algebraic functions of one variable: their components and minimal polynomials.

A square-free triangular set over `L(x)` describes finitely many tuples of algebraic functions. A
linear form `w` in the unknowns that takes distinct values on them has a square-free norm `N(w,
x)`, and the absolutely irreducible factors of `N` are the components of the curve.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import prod

from sage_aode.algebra.factoring import bivariate
from sage_aode.algebra.factoring.absolute import absolute_factor
from sage_aode.algebra.fields import Extension, Field
from sage_aode.algebra.function_fields import small_integers
from sage_aode.algebra.polynomials import Polynomial, Terms, flat_ring, substitute, without_content
from sage_aode.algebra.resultants.norms import primitive_norm
from sage_aode.algebra.resultants.ranked import RankedRing
from sage_aode.solvers.components import Chain
from sage_aode.thomas.decomposition import cells

_FORM = "W__"


class AlgebraicTower:
    """A square-free triangular set over ``field(variable)``, completely reduced."""

    def __init__(self, field: Field, variable: str, chain: Chain) -> None:
        self.field = field
        self.variable = variable
        self.names = [name for name, _ in chain]
        self.variables = [*reversed(self.names), variable]
        ranked = (_FORM, *reversed(self.names), field.generator)
        self.space = RankedRing(
            flat_ring(field.numbers, (*ranked, variable, *field.names)), len(ranked)
        )
        self.equations: list[Polynomial] = []
        for name, f in chain:
            f = self.space.remainder(self.space.lift(f), self.equations)[0]
            f = self.space.lift(field.flat(field.terms(f, self.variables), self.variables))
            self.equations.append(without_content(f, self.space.ring(name)))
        self._norm_factors: dict[Polynomial, list[Terms]] = {}

    def chain(self) -> Chain:
        """Return the equations with their leaders."""
        return list(zip(self.names, self.equations))

    def degrees(self) -> list[int]:
        """Return the degree of each equation in its leader."""
        return [int(f.degree(self.space.ring(name))) for name, f in self.chain()]

    def norm_factors(self, form: Polynomial) -> list[Terms]:
        """Return the irreducible relations between a value of ``form`` and the variable."""
        if form not in self._norm_factors:
            w = self.space.ring(_FORM)
            norm = w - form
            for name, f in reversed(self.chain()):
                norm = primitive_norm(f, norm, self.space.ring(name), w)
            terms = self.field.terms(norm, [_FORM, self.variable])
            self._norm_factors[form] = [g for g, _ in bivariate.factors(self.field, terms)]
        return self._norm_factors[form]

    def eliminant(self, name: str) -> Polynomial:
        """Return the square-free polynomial in one unknown and the variable that vanishes."""
        variables = [name, self.variable]
        factors = self.norm_factors(self.space.ring(name))
        product = prod(self.field.flat(g, variables) for g in factors)
        return self.field.flat(self.field.terms(product, variables), variables)

    def components(self) -> Iterator[CurveComponent]:
        """Yield the absolutely irreducible components, up to conjugacy."""
        unknowns = [self.space.ring(name) for name in reversed(self.names)]
        for weight in small_integers():
            weights = [weight**i for i in range(len(unknowns))]
            form = sum(c * v for c, v in zip(weights, unknowns))
            factors = self.norm_factors(form)
            if sum(bivariate.degrees(g)[0] for g in factors) == prod(self.degrees()):
                break
        for factor in factors:
            extension, curve = absolute_factor(self.field, factor)
            whole = len(factors) == 1 and extension.field is self.field
            tower = self if whole else self._restricted(extension, curve, form)
            yield CurveComponent(extension, tower, curve, weights[::-1])

    def _restricted(self, extension: Extension, curve: Terms, form: Polynomial) -> AlgebraicTower:
        field = extension.field
        chain = [(name, extension.flat(f, self.variables)) for name, f in self.chain()]
        larger = AlgebraicTower(field, self.variable, chain)
        space, relation = larger.space, field.relation()
        condition = space.lift(field.flat(curve, [_FORM, self.variable]))
        equations = [*larger.equations, substitute(condition, {_FORM: space.lift(form)})]
        (cell,) = cells(space, equations + ([space.lift(relation)] if relation else []))
        return AlgebraicTower(
            field, self.variable, list(zip(self.names, cell.equations[-len(self.names) :]))
        )


@dataclass(frozen=True)
class CurveComponent:
    """A component, and its plane model in the variable and the form with these ``weights``."""

    extension: Extension
    tower: AlgebraicTower
    curve: Terms
    weights: Sequence[int]
