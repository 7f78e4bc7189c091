r"""
The constants of a case: new ones, those that are free, and changes that make an answer read better.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from sage_aode.algebra.fields import Field
from sage_aode.algebra.polynomials import (
    Element,
    Polynomial,
    coefficients,
    convert,
    names_in,
    substitute_fraction,
)
from sage_aode.solutions.domains import Coefficients
from sage_aode.solvers.local.cases import Case

_NUMBERED = re.compile(r"c(_\d+)?")
_ELEMENTS = "V__"  # the row of the elements that are to become constants


def free_constants(case: Case, f: Polynomial) -> set[str]:
    """Return the free constants on which a polynomial depends, also through the conditions."""
    space, names = case.domain.space, names_in(f)
    for g in sorted(map(space.lift, case.coefficients.conditions), key=space.support):
        if (leader := str(space.leading_variable(g))) in names:
            names = (names | names_in(g)) - {leader}
    return names & case.domain.constants


def is_tunable(case: Case, f: Polynomial) -> bool:
    """Tell whether a polynomial varies, and only with the special parameters."""
    names = free_constants(case, f)
    return bool(names) and names <= set(case.problem.special)


def _in_field(own: Coefficients, field: Field, rename: dict[str, str]) -> Coefficients:
    """Return the same conditions and inequations over a field with other names."""
    conditions = tuple(convert(f, field.ring(), rename) for f in own.conditions)
    inequations = tuple(convert(f, field.ring(), rename) for f in own.inequations)
    return Coefficients(field, conditions, inequations)


def with_constants(case: Case, wanted: Sequence[str]) -> tuple[Case, list[Element]]:
    """Return the case with new constants, which rank highest, and those constants."""
    old, new = case.field, list[str]()
    for name in wanted:
        new.append(case.problem.signature.fresh(name, [*old.names, old.generator, *new]))
    field = old.with_names([*old.names, *new])
    larger = case.over(_in_field(case.coefficients, field, {}), lambda c: field.take(c, old))
    return larger, [field.gen(name) for name in new]


def renumber_constants(case: Case) -> Case:
    """Return the case without the gaps that solving has left among ``c``, ``c_1``, ..."""
    old, special = case.field, case.problem.special
    numbered = [n for n in case.constants if n not in special and _NUMBERED.fullmatch(n)]
    taken = [name for name in old.names if name not in numbered]
    rename: dict[str, str] = {}
    for name in numbered:
        rename[name] = case.problem.signature.fresh("c", [*taken, *rename.values()])
    if numbered == [*rename.values()]:
        return case
    field = old.with_names([rename.get(name, name) for name in old.names])

    def move(c: Element) -> Element:
        top, bottom = (convert(f, field.ring(), rename) for f in old.split(c))
        return field.quotient((top, bottom))

    return case.over(_in_field(case.coefficients, field, rename), move)


def _substitute(case: Case, name: str, value: Element) -> Case:
    """Return the case with a function of a constant in its place, which has no condition."""
    field, ring = case.field, case.field.ring()
    top, bottom = field.split(value)

    def at_value(f: Polynomial) -> Element:
        f, v = convert(f, ring), ring(name)
        cleared = substitute_fraction(f, v, top, bottom)
        return field.quotient((cleared, bottom ** max(f.degree(v), 0)))

    def move(c: Element) -> Element:
        above, below = field.split(c)
        return at_value(above) / at_value(below)

    nonzero = [field.split(at_value(f))[0] for f in case.coefficients.inequations]
    return case.over(replace(case.coefficients, inequations=()), move).with_inequations(nonzero)


def _without_unused_generator(case: Case) -> Case:
    own, field = case.coefficients, case.field
    tops = [field.split(c)[0] for c in case.all_coefficients()]
    if any(field.generator in names_in(f) for f in (*own.conditions, *own.inequations, *tops)):
        return case
    base = Field(field.numbers, field.names, field.generator)
    return case.over(replace(own, field=base), lambda c: base.take(c, field))


def parametrize_by(case: Case, elements: Sequence[Element]) -> Case:
    """Return the case in which some elements are constants, where they are linear in one.

    An element `a c + b` becomes `c`. If that leaves no use for the generator, it is dropped.
    """
    used = set(case.problem.special).union(*map(names_in, case.coefficients.conditions))
    case = case.with_terms({_ELEMENTS: dict(enumerate(elements))})
    field = case.field
    for i in range(len(elements)):
        top, bottom = field.split(case.terms[_ELEMENTS][i])
        for name in [n for n in reversed(case.constants) if n not in used]:
            row = coefficients(top, top.parent()(name))
            if len(row) == 2 and not case.varies(row[1] * bottom):
                b, a = (field.quotient((f, bottom)) for f in row)
                case = _substitute(case, name, (field.gen(name) - b) / a)
                used.add(name)
                break
    terms = {u: row for u, row in case.terms.items() if u != _ELEMENTS}
    return _without_unused_generator(replace(case, terms=terms))
