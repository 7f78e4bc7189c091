r"""
From waves at a generic point to closed forms with their conditions.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sage_aode.algebra.polynomials import Element, Polynomial, Univariate, names_in
from sage_aode.differential.statement import Statement
from sage_aode.engines.equations import Stated
from sage_aode.engines.waves import Wave
from sage_aode.formulas import trees
from sage_aode.formulas.calculus import substituted
from sage_aode.formulas.display import Display
from sage_aode.formulas.elements import Function, Role
from sage_aode.formulas.hyperbolic import without_secants
from sage_aode.formulas.monomials import by_powers
from sage_aode.formulas.radicals import is_negative
from sage_aode.formulas.towers import with_room
from sage_aode.formulas.trees import Tree
from sage_aode.solutions.closed import ClosedForm
from sage_aode.solutions.relations import Formulas
from sage_aode.solvers.waves.numbers import Numbers

_KINDS = {"line": "rational", "wp": "elliptic"}


@dataclass(frozen=True)
class Answer:
    """A function of one shape for each unknown that is not arbitrary, with their numbers."""

    waves: Mapping[str, Wave]
    numbers: Numbers

    @property
    def first(self) -> Wave | None:
        """The first function that is not constant."""
        moving = (
            w for w in self.waves.values() if w.odd or max(w.even.degree(), w.bottom.degree()) > 0
        )
        return next(moving, None)


class _Writer:
    """Writes one answer in a tower, where its algebraic numbers and its shape are symbols."""

    def __init__(self, stated: Stated, answer: Answer) -> None:
        self.stated, self.tower, self.answer = stated, stated.tower, answer
        self.show, self.given = Display(stated.tower), dict[str, Function]()
        self.constants: list[str] = []
        self.parts: dict[str, Tree] = {}
        first, numbers = answer.first, answer.numbers
        names = {n for pair in numbers.replaced.values() for f in pair for n in names_in(f)}
        for name in sorted(names - numbers.replaced.keys(), key=lambda n: ("__" in n, n)):
            self._symbol(name)
        if first is not None and first.squared:  # the root of a free constant is as free
            top, _ = numbers.fractions[first.rates[0]]
            if (
                str(top).startswith("k")
                and str(top).endswith("__")
                and str(top) not in numbers.relations
            ):
                self.given[str(top)] = self._symbol(str(top)) ** 2

    def _symbol(self, name: str) -> Function:
        if name in self.stated.problem.signature.parameters:
            return self.stated.element(self.stated.problem.space.ring(name))
        if name not in self.given:
            if name in self.answer.numbers.replaced:
                top, bottom = map(self.element, self.answer.numbers.replaced[name])
                self.given[name] = top / bottom
            elif name in self.answer.numbers.relations:
                self.given[name] = self.tower.constant(name)
            else:
                self.given[name] = self._constant()
        return self.given[name]

    def _constant(self) -> Function:
        c = self.tower.numbered(Role.ARBITRARY, len(self.constants))
        self.constants.append(c.generator.name)
        return c

    def element(self, f: Polynomial) -> Function:
        """Return a flat polynomial in the names of the answer."""
        return self.stated.element(f, {name: self._symbol(name) for name in sorted(names_in(f))})

    def number(self, c: Element) -> Function:
        """Return a coefficient."""
        top, bottom = map(self.element, self.answer.numbers.fractions[c])
        return top / bottom

    def _at(self, f: Univariate, t: Function) -> Function:
        return self.tower.total(self.number(c) * t**k for k, c in f.dict().items())

    def _called(self, function: str, argument: Function) -> Function:
        self.parts[f"{function}__"] = trees.call(function, self.show(argument))
        return self.tower.variable(f"{function}__")

    def shape(self, wave: Wave) -> tuple[Function, Function]:
        """Return the variable of a wave and its derivative."""
        tower, rates = self.tower, [*map(self.number, wave.rates)]
        c, x = self._constant(), self.stated.x
        if wave.shape == "line":
            self.parts["z__"] = self.show(x + c)
            return tower.variable("z__"), tower(1)
        if wave.shape == "wp":
            return tower.weierstrass(x + c, *rates)
        if wave.shape == "exp":
            return c * tower.exp(rates[0] * x), tower(0)
        circular = wave.squared and (rates[0].number() or 0) < 0
        sign, h = (-1, "") if circular else (1, "h")
        k = tower.sqrt(sign * rates[0]) if wave.squared else rates[0]
        k, flip = (-k, -1) if is_negative(k) else (k, 1)
        if wave.shape == "tanh":
            factor = sign * k if wave.squared else tower(flip)
            return factor * self._called(f"tan{h}", k * x + c), tower(0)
        return self._called(f"cos{h}", k * x + c), sign * k * self._called(f"sin{h}", k * x + c)

    def _by_secant(self, f: Function) -> list[Function]:
        """Return a polynomial in a squared tangent, or in a reciprocal cosine, by a secant."""
        if "tanh__" in self.parts:
            t, name = self.tower.variable("tanh__"), "tanh__"
            row = f.coefficients(t) if f.is_polynomial_in(t) else [f, f]
            if any(row[1::2]):
                return []
        elif "cosh__" in self.parts:
            t, name = self.tower.variable("cosh__"), "cosh__"
        else:
            return []
        self.parts["sech__"] = trees.call("sech", *self.parts[name].parts)
        secant = self.tower.variable("sech__")
        if name == "cosh__":
            return [g for g in [substituted(f, {t: ~secant})] if g.is_polynomial_in(secant)]
        return [self.tower.total(c * (1 - secant**2) ** k for k, c in enumerate(row[::2]))]

    def formula(self, wave: Wave, t: Function, slope: Function) -> Tree:
        """Return a function."""
        f = (self._at(wave.even, t) + self._at(wave.odd, t) * slope) / self._at(wave.bottom, t)
        options = [*map(self.show, (*self._by_secant(f), f))]
        if wave.levelled and wave is self.answer.first:
            level = self.number(wave.even.leading_coefficient())
            options.append(trees.total([self.show(level), self.show(f - level)]))
        found = min(options, key=lambda tree: tree.size)
        return without_secants(found.with_parts(self.parts))

    def _nonzero(self, polynomials: Sequence[Polynomial], known: set[str]) -> list[Tree]:
        """Return the factors of inequations that speak of the names in the formulas."""
        special = set(self.stated.problem.special)
        usable = (
            f
            for f in polynomials
            if names_in(f)
            <= {
                *self.given,
                *self.answer.numbers.replaced,
                *self.stated.problem.signature.parameters,
            }
        )
        factors = (g for f in usable for g, e in self.element(f).factors if e > 0)
        found = (self.show(g) for g in dict.fromkeys(factors))
        return [
            tree
            for tree in found
            if tree.names() & (special | set(self.constants)) and tree.names() <= known
        ]

    def closed_form(self, inequations: Sequence[Polynomial]) -> ClosedForm:
        """Return the answer, for the values at which some polynomials do not vanish."""
        problem, answer, first = self.stated.problem, self.answer, self.answer.first
        for pair in answer.numbers.fractions.values():  # the constant of translation comes last
            for f in pair:
                self.element(f)
        t, slope = self.shape(first) if first else (self.tower(0), self.tower(0))
        relations = [(trees.name(u), self.formula(w, t, slope)) for u, w in answer.waves.items()]
        roots = {name: self._condition(name, f) for name, f in answer.numbers.relations.items()}
        used = {
            n
            for tree in (*(right for _, right in relations), *roots.values())
            for n in tree.names()
        }
        constants = [c for c in self.constants if c in used]
        nonzero = self._nonzero(inequations, used | set(problem.signature.parameters))
        names = problem.signature.for_formulas(constants, {n: "alpha" for n in roots if "__" in n})
        formulas = Formulas(
            [(left, right.renamed(names)) for left, right in relations],
            [names[c] for c in constants],
            {names.get(name, name): tree.renamed(names) for name, tree in roots.items()},
            [],
            [tree.renamed(names) for tree in nonzero],
        )
        return ClosedForm(
            problem, formulas, _KINDS.get(first.shape, "exponential") if first else "constant"
        )

    def _condition(self, name: str, f: Polynomial) -> Tree:
        """Return the equation of a name, by its powers."""
        root = self._symbol(name)
        top = self.element(f).numerator()
        row = [c / top.unit() for c in top.coefficients(root)]
        return by_powers([-c for c in row] if is_negative(row[-1]) else row, root, self.show)


def closed_form(
    problem: Statement, answer: Answer, inequations: Sequence[Polynomial]
) -> ClosedForm:
    """Return an answer as formulas."""
    return with_room(lambda slots: _Writer(Stated(problem, slots), answer).closed_form(inequations))
