r"""
The formulas of conservation laws, and the remarks on the classes that have no further one.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sage_aode.engines.conservation.flows import Flow, is_moving, total_degree
from sage_aode.engines.conservation.search import Exhausted, Search
from sage_aode.formulas import trees
from sage_aode.formulas.customary.writer import Customary
from sage_aode.formulas.display import Display
from sage_aode.formulas.elements import Function, Generator
from sage_aode.formulas.literal import Literal
from sage_aode.formulas.signs import sum_plus_first
from sage_aode.formulas.trees import Tree

_SLACK = 1.25  # by which a plain sum of terms may be longer than a nested formula
_NAMED = 8  # states up to which a remark lists them


def _minus_signs(tree: Tree) -> tuple[bool, int]:
    """Return whether a formula starts with a minus, and how many more it has than plus signs."""
    terms = [term for factor in tree.factors() for term in factor.terms()]
    return tree.terms()[0].is_negative(), sum(2 * term.is_negative() - 1 for term in terms)


class Writer:
    """Writes the laws of a flow."""

    def __init__(self, flow: Flow) -> None:
        self.flow, self.show = flow, Customary(Display(flow.tower))
        self._places = {u.generator: i for i, u in enumerate(flow.states)}

    def _place(self, g: Generator) -> tuple[int, int]:
        """Return the key that puts the highest derivatives first, and functions last."""
        return -g.name.count("'"), self._places.get(g, len(self._places) + g.slot)

    def _term_by_term(self, f: Function) -> Tree:
        """Write a polynomial as a sum, with the terms in the highest derivatives first."""
        tower, generators = f.tower, sorted(filter(is_moving, f.generators), key=self._place)
        primes = [g.name.count("'") for g in generators]

        def rank(exponents: tuple[int, ...]) -> tuple[object, ...]:
            is_plain = all(g.kind == "symbol" for g, e in zip(generators, exponents) if e)
            return (
                sum(k * e for k, e in zip(primes, exponents)),
                is_plain,
                sum(exponents),
                exponents,
            )

        terms = f.terms(generators)
        ordered = sorted(terms, key=rank, reverse=True)
        products = (
            terms[e] * tower.product(p for p in zip(generators, e) if p[1]) for e in ordered
        )
        return trees.total(map(self.show, products))

    def _forms(self, f: Function) -> Tree:
        if f.denominator().variables:
            return self.show.formula(f)
        plain = self._term_by_term(f)
        if total_degree(f) == 1 and all(g.kind == "symbol" for g in f.generators):
            return plain
        nested = self.show.formula(f)
        is_product = nested.head != "+" and nested.size <= plain.size
        return nested if is_product or nested.size * _SLACK < plain.size else plain

    def law(self, f: Function) -> Tree:
        """Write a law or its opposite, whichever has fewer minus signs."""
        if self._term_by_term(f.numerator()).terms()[0].is_negative():
            f = -f
        tree = min(map(self._forms, (f, -f)), key=_minus_signs)
        return sum_plus_first(tree.terms())

    def literal(self, f: Function) -> Tree:
        """Write a law as the tower holds it."""
        return Literal(f.tower)(f)

    def listed(self, functions: Sequence[Function]) -> str:
        """Name some functions; many states are not listed."""
        states = set(self.flow.states)
        is_long = len(states) > _NAMED and states <= set(functions)
        names = [self.show(f).written() for f in functions if not (is_long and f in states)]
        return ", ".join(["the states", *names] if is_long else names)


def has_known_relations(flow: Flow) -> bool:
    """Tell whether the tower knows all algebraic relations among the functions of a flow."""
    reach = frozenset().union(*(f.reach for f in flow.field.values()))
    numbers = [g for g in reach if all(h.kind != "symbol" or h.name == "pi" for h in g.reach)]
    return all(g.has_known_relations() for g in reach) and sum(not g.degree for g in numbers) <= 1


def _contains(large: Exhausted, small: Exhausted, x: Function) -> bool:
    atoms = {*large.atoms, x} if large.has_any_coefficients else {*large.atoms}
    return (
        large.degree >= small.degree
        and large.has_any_coefficients >= small.has_any_coefficients
        and atoms >= {*small.atoms}
        and {*large.others} >= {*small.others}
    )


def completeness(search: Search, writer: Writer) -> Iterator[str]:
    """Yield what is proved about the laws that are not listed."""
    flow, x = search.flow, search.flow.x.generator.name
    if len(search.laws) == len(flow.states):
        yield "every law is a function of these"
        return
    kinds = [*dict.fromkeys(search.exhausted)]
    if search.laws and search.is_done(steady=True):
        yield f"every law without {x} is a function of these"
        kinds = [k for k in kinds if k.has_any_coefficients or flow.x in k.atoms]
    elif not (kinds and has_known_relations(flow) and search.spans_exhausted()):
        yield f"the search went to degree {search.degree_reached}, and there may be other laws"
        return
    if not (has_known_relations(flow) and search.spans_exhausted()):
        return
    for kind in kinds:
        if not any(other is not kind and _contains(other, kind, flow.x) for other in kinds):
            text = f"a polynomial of degree at most {kind.degree} in {writer.listed(kind.atoms)}"
            if kind.has_any_coefficients:
                text += f", even with functions of {x} as coefficients"
            if kind.others:
                text += f", even with multiples of {writer.listed(kind.others)} added"
            yield f"no {'further ' if search.laws else ''}law is {text}"
