r"""
Jet spaces: the flat rings in which differential polynomials are stored.

A jet space holds the derivatives up to some order. A computation that runs out of them raises
:class:`OrderOverflow`, and :func:`with_enough_order` repeats it in a larger space, so no limit
on the order is fixed in advance.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, TypeVar

from sage.rings.rational_field import QQ

from sage_aode.algebra.fields import Field
from sage_aode.algebra.numbers import Embedding
from sage_aode.algebra.polynomials import (
    Polynomial,
    Ring,
    convert,
    flat_ring,
    fresh_name,
    with_numbers,
)
from sage_aode.algebra.printing import JET, split_jet
from sage_aode.algebra.resultants.ranked import RankedRing
from sage_aode.control import checkpoint
from sage_aode.differential.ranking import blocks_of, sort_key
from sage_aode.errors import InputError

T = TypeVar("T")
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9]*(_[A-Za-z0-9]+)*")


class OrderOverflow(Exception):
    """A derivative is needed that the jet space does not have."""


def in_order(names: Iterable[str]) -> list[str]:
    """Sort names alphabetically, with ``y2`` before ``y10``."""

    def key(name: str) -> list[Any]:
        return [(len(s), s) if i % 2 else s for i, s in enumerate(re.split(r"(\d+)", name))]

    return sorted(names, key=key)


def jet_name(unknown: str, order: int = 0) -> str:
    """Return the name of the flat variable for a derivative."""
    return f"{unknown}{JET}{order}"


def jets_among(names: Iterable[str]) -> list[tuple[str, int]]:
    """Return the unknown and the order of each name that is a derivative's."""
    return [(unknown, order) for unknown, order in map(split_jet, names) if order is not None]


def jets_in(f: Polynomial) -> list[tuple[str, int]]:
    """Return the derivatives in a flat polynomial of any jet space, the highest ranked first."""
    return jets_among(name for name, d in zip(f.parent().variable_names(), f.degrees()) if d > 0)


@dataclass(frozen=True)
class Signature:
    """The numbers, the names and the ranking of a differential polynomial ring."""

    numbers: Ring
    unknowns: tuple[str, ...]
    parameters: tuple[str, ...] = ()
    variable: str = "x"
    ranking: str = "elimination"

    def space(self, order: int) -> JetSpace:
        """Return a jet space with the derivatives up to at least ``order``."""
        return _space(self, max(2, 1 << (int(order) - 1).bit_length()))

    def changed(self, **changes: Any) -> Signature:
        """Return the signature with some entries replaced."""
        return replace(self, **changes)

    def names(self) -> list[str]:
        """Return all names in use, that of the number field's generator included."""
        generator = [] if self.numbers is QQ else [self.numbers.variable_name()]
        return [*self.unknowns, *self.parameters, self.variable, *generator]

    def checked(self) -> Signature:
        """Return the signature, after checking that its names are valid and distinct."""
        names = self.names()
        for name in names:
            if not isinstance(name, str) or not _NAME.fullmatch(name):
                raise InputError(
                    f"{name!r} is not a valid name: use a letter followed by letters, digits "
                    "and single underscores"
                )
            if names.count(name) > 1:
                raise InputError(f"the name {name} is used for two different things")
        if not self.unknowns:
            raise InputError("there is no unknown function; name one with unknowns=")
        blocks_of(self.ranking)
        return self

    def fresh(self, wanted: str, taken: Sequence[str] = ()) -> str:
        """Return a name like ``wanted`` that is not in use."""
        return fresh_name(wanted, {*self.names(), *taken})

    def for_formulas(self, constants: Sequence[str], others: Mapping[str, str]) -> dict[str, str]:
        """Return names like ``c1`` for some constants, and for others one like the wanted one."""
        marks, taken = range(1, len(constants) + 1) if len(constants) > 1 else [""], self.names()
        letter = next((c for c in "cCK" if all(f"{c}{k}" not in taken for k in marks)), "c")
        wanted = {name: f"{letter}{k}" for name, k in zip(constants, marks)}
        names: dict[str, str] = {}
        for name, stem in {**wanted, **others}.items():
            names[name] = self.fresh(stem, [*names.values()])
        return names

    def constants(self) -> Field:
        """Return the field of constants: the numbers with the parameters."""
        return Field(self.numbers, self.parameters, self.fresh("alpha"))


class JetSpace(RankedRing):
    """The derivatives up to ``order``, ranked, then the variable and the parameters."""

    def __init__(self, signature: Signature, order: int) -> None:
        self.signature = signature
        self.order = order
        jets = [(u, k) for u in signature.unknowns for k in range(order + 1)]
        self.jets = sorted(jets, key=sort_key(signature.ranking, signature.unknowns), reverse=True)
        self.position = {jet: i for i, jet in enumerate(self.jets)}
        names = (*(jet_name(*jet) for jet in self.jets), signature.variable, *signature.parameters)
        super().__init__(flat_ring(signature.numbers, names), len(self.jets))
        self.x = self.gens[len(self.jets)]

    def __reduce__(self) -> tuple[Any, ...]:
        return _space, (self.signature, self.order)

    def jet(self, unknown: str, order: int = 0) -> Polynomial:
        """Return a derivative of an unknown."""
        if order > self.order:
            raise OrderOverflow
        return self.gens[self.position[unknown, order]]

    def lift(self, f: Polynomial, embed: Embedding | None = None) -> Polynomial:
        """Move a flat polynomial into this space; ``embed`` maps its numbers."""
        if embed is not None and f.base_ring() is not self.signature.numbers:
            f = with_numbers(f, self.signature.numbers, embed)
        return convert(f, self.ring)

    def containing(self, f: Polynomial) -> JetSpace:
        """Return this space, or a larger one if ``f`` needs it."""
        order = max((k for _, k in jets_in(f)), default=0)
        return self if order <= self.order else self.signature.space(order)

    def jets_in(self, f: Polynomial) -> list[tuple[str, int]]:
        """Return the derivatives that occur in ``f``, the highest ranked first."""
        return [jet for jet, d in zip(self.jets, f.degrees()) if d > 0]

    def orders(self, *polynomials: Polynomial) -> dict[str, int]:
        """Return the highest order of each unknown that occurs in the polynomials."""
        orders: dict[str, int] = {}
        for f in polynomials:
            for unknown, k in self.jets_in(f):
                orders[unknown] = max(k, orders.get(unknown, 0))
        return orders

    def derivative(self, f: Polynomial) -> Polynomial:
        """Return the total derivative."""
        checkpoint()
        result = f.derivative(self.x)
        for unknown, k in self.jets_in(f):
            result += f.derivative(self.jet(unknown, k)) * self.jet(unknown, k + 1)
        return result


@lru_cache(maxsize=256)
def _space(signature: Signature, order: int) -> JetSpace:
    return JetSpace(signature, order)


def with_enough_order(space: JetSpace, work: Callable[[JetSpace], T]) -> T:
    """Run ``work`` in ``space``, and in ever larger ones while it runs out of derivatives."""
    while True:
        try:
            return work(space)
        except OrderOverflow:
            space = space.signature.space(2 * space.order)
