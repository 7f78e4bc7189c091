r"""
The formulas of conservation laws, and the remarks on the classes that have no further one.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sage_aode.algebra.printing import PLAIN
from sage_aode.engines.conservation.flows import Flow, Monomial, expansion, total_degree
from sage_aode.engines.conservation.search import Exhausted, Search
from sage_aode.engines.equations import Stated
from sage_aode.formulas import trees
from sage_aode.formulas.customary.writer import Customary
from sage_aode.formulas.display import Display
from sage_aode.formulas.elements import Function
from sage_aode.formulas.literal import Literal
from sage_aode.formulas.products import LARGE
from sage_aode.formulas.radicals import is_negative
from sage_aode.formulas.signs import shortest, sum_plus_first
from sage_aode.formulas.trees import Tree

_SLACK = 1.25  # by which a plain sum of terms may be longer than a nested formula
_LISTED = 80  # characters of the logarithms that a remark names
_NAMED = 8  # states up to which a remark lists them


def _minus_signs(tree: Tree) -> tuple[bool, int]:
    """Return whether a formula starts with a minus, and how many more it has than plus signs."""
    terms = [term for factor in tree.factors() for term in factor.terms()]
    return tree.terms()[0].is_negative(), sum(2 * term.is_negative() - 1 for term in terms)


class Writer:
    """Writes the laws of a search."""

    def __init__(self, search: Search) -> None:
        flow, self._partial_fractions = search.flow, search.partial_fractions
        self.flow, self.show = flow, Customary(Display(flow.tower))

    def _rank(self, monomial: Monomial) -> tuple[object, ...]:
        """Return the key that puts the highest derivatives first, and functions last."""
        order = sum(g.name.count("'") * e for g, e in monomial)
        is_plain = all(g.kind == "symbol" for g, _ in monomial)
        return order, is_plain, sum(e for _, e in monomial), monomial

    def _term_by_term(self, f: Function) -> Tree:
        """Write a polynomial as a sum."""
        terms, below = expansion(f), f.denominator()
        ordered = sorted(terms, key=self._rank, reverse=True)
        return trees.total(self._term(terms[m] / below, m) for m in ordered)

    def _term(self, c: Function, monomial: Monomial) -> Tree:
        """Write a term; a multiple of a state needs no search."""
        number = c.number()
        if number and [(g.kind, e) for g, e in monomial] == [("symbol", 1)]:
            return trees.product([trees.number(number), trees.name(monomial[0][0].name)])
        return self.show(c * c.tower.product(monomial))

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
        forms = []
        if terms := self._partial_fractions.get(f):
            sums = (trees.total(self.show(sign * term) for term in terms) for sign in (1, -1))
            forms.append(min(sums, key=_minus_signs))
        if not terms or f.weight() <= LARGE:
            coefficients = expansion(f)
            first = coefficients[max(coefficients, key=self._rank)]
            signed = (-f, f) if is_negative(first) else (f, -f)
            forms.append(min(map(self._forms, signed), key=_minus_signs))
        tree = shortest(forms)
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


def chosen_branches(stated: Stated, writer: Writer) -> Iterator[str]:
    """Yield a remark for each function that the tower rewrites, as it may on one branch only."""
    spelled = stated.problem.definitions.spelled(PLAIN)
    for d in stated.problem.written_functions():
        arguments = tuple(map(stated.fraction, d.arguments))
        is_branched = d.index() or d.record.branch_points_at(d.numbers())
        if is_branched and any(f.generators for f in arguments):
            value = stated.tower.function(d.function, *arguments)
            if not value.is_generator() or value.generator.arguments != arguments[:1]:
                text, name = writer.show(value).written(), spelled.name(d.name)
                yield from [f"{name} is taken as {text}"] if text != name else []


def _contains(large: Exhausted, small: Exhausted, x: Function) -> bool:
    atoms = {*large.atoms, x} if large.has_any_coefficients else {*large.atoms}
    return (
        large.degree >= small.degree
        and large.has_any_coefficients >= small.has_any_coefficients
        and large.is_rational >= small.is_rational
        and atoms >= {*small.atoms}
        and {*large.others} >= {*small.others}
    )


def _described(kind: Exhausted, writer: Writer) -> str:
    noun = "a rational function" if kind.is_rational else "a polynomial"
    text = f"{noun} of degree at most {kind.degree} in {writer.listed(kind.atoms)}"
    if kind.has_any_coefficients:
        text += f", even with functions of {writer.flow.x.generator.name} as coefficients"
    if kind.others:
        text += f", even with multiples of {writer.listed(kind.others)} added"
    return text


def _exhausted_classes(search: Search, writer: Writer) -> list[str]:
    """Return the largest classes that are proved to have no further law."""
    flow, kinds = search.flow, [*dict.fromkeys(search.exhausted)]
    if search.is_done(steady=True):
        kinds = [kind for kind in kinds if kind.has_any_coefficients or flow.x in kind.atoms]
    if not (kinds and has_known_relations(flow) and search.spans_exhausted()):
        return []
    short = (k if len(writer.listed(k.others)) <= _LISTED else replace(k, others=()) for k in kinds)
    kinds = [*dict.fromkeys(short)]
    largest = (k for k in kinds if not any(h is not k and _contains(h, k, flow.x) for h in kinds))
    return [_described(kind, writer) for kind in largest]


def completeness(search: Search, writer: Writer) -> list[str]:
    """Return what is proved about the laws that are not listed."""
    if len(search.laws) == len(search.flow.states):
        return ["every law is a function of these"]
    subject = "no further law" if search.laws else "no law"
    notes = [f"{subject} is {text}" for text in _exhausted_classes(search, writer)]
    if search.laws and search.is_done(steady=True):
        x = search.flow.x.generator.name
        return [f"every law without {x} is a function of these", *notes]
    return notes or [
        f"the search went to degree {search.degree_reached}, and there may be other laws"
    ]
