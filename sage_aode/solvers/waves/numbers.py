r"""
The coefficients of a wave, written with names that a reader knows.

The field is written by the special parameters first, so that their conditions have no other name in
them, and then by as few further numbers as the formulas need. A rate, an invariant or a root takes
the place of a free constant in which its equation is linear.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sage_aode.algebra.bases import Basis
from sage_aode.algebra.fields import Field
from sage_aode.algebra.polynomials import (
    Element,
    Fraction,
    Polynomial,
    coefficients,
    convert,
    leading_coefficient,
    names_in,
)


@dataclass(frozen=True)
class Numbers:
    """Some elements as flat fractions, in names of which some are bound by ``relations``.

    All is defined off the zeros of ``critical``, which are in the transcendentals of the field.
    ``replaced`` has the values of those that gave way.
    """

    fractions: Mapping[Element, Fraction]
    relations: Mapping[str, Polynomial]
    replaced: Mapping[str, Fraction]
    critical: Sequence[Polynomial]


def _tidy(basis: Basis, value: Element) -> Element:
    """Return a generator of the same extension, which if it is quadratic has a plain square."""
    relation, field = basis.relation(value), basis.field
    if max(relation)[0] != 2:
        return value
    value += sum(basis.monomial(e[1:]) * c / 2 for e, c in relation.items() if e[0] == 1)
    square, *others = field.coordinates(value * value)
    return value if any(others) else value / field.split_square(square)[0]


def written(
    field: Field,
    special: Mapping[str, Element],
    rates: Sequence[Element],
    values: Sequence[Element],
    constants: Sequence[str],
) -> Numbers:
    """Write the rates and the values; ``constants`` are the transcendentals that may give way."""
    basis, relations, critical = Basis(field), dict[str, Polynomial](), list[Polynomial]()
    for name, value in special.items():
        relations[name] = basis.adjoin(name, value)
    exchanged, named = dict[str, Polynomial](), dict[Element, str]()

    def exchange(name: str, value: Element) -> bool:
        """Let a value take the place of a free constant, if it can."""
        flat = basis.flat(basis.relation(value), name)
        taken = [*exchanged.values(), *relations.values()]
        linear = [c for c in constants if flat.degree(flat.parent()(c)) == 1]
        free = [c for c in linear if not any(c in names_in(f) for f in taken)]
        if free:
            exchanged[free[-1]], named[value] = basis.adjoin(name, value), name
            critical.append(basis.norm(flat.derivative(flat.parent()(free[-1]))))
        return bool(free)

    for i, rate in enumerate(rates):
        exchange(f"k{i}__", rate)
    for value in (*rates, *sorted(values, key=lambda c: len(str(c)))):
        if basis.written(value) is None and not exchange(f"v{len(named)}__", value):
            name = f"r{len(relations)}__"
            relations[name] = basis.adjoin(name, _tidy(basis, value))
    ring = basis.plain.ring(*basis.names)
    fractions = {c: basis.written(c) or (ring(0), ring(1)) for c in (*rates, *values)}
    fractions |= {rate: (ring(name), ring(1)) for rate, name in named.items()}
    for f in (*relations.values(), *exchanged.values()):
        critical.append(leading_coefficient(f, f.parent().gen()))
    critical += [bottom for _, bottom in fractions.values()]
    replaced = {}
    for name, f in reversed(exchanged.items()):
        low, high = coefficients(convert(f, ring), ring(name))
        replaced[name] = -low, high
    return Numbers(fractions, relations, replaced, critical)
