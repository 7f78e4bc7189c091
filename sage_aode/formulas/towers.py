r"""
A field of functions, built from symbols by adjoining one generator at a time.

Each generator is a variable of one flat ring. An algebraic one has a relation, by which numerators
are reduced, and it never stays in a denominator. So each element has one form, and what is zero
here is zero as a function, on every branch. Should two generators be dependent unnoticed, some
zero may be missed, and dividing by it raises ``Undefined``.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import compress, count
from typing import Any, TypeVar

from sage_aode.algebra.linear import kernel
from sage_aode.algebra.polynomials import (
    Polynomial,
    Ring,
    coefficients,
    factorization,
    flat_ring,
)
from sage_aode.algebra.subresultants import pseudo_remainder
from sage_aode.errors import UndecidedError, Undefined
from sage_aode.formulas.elements import Function, Generator, gcd

T = TypeVar("T")
_SLOTS = 80, 300  # variables of the ring, of which more make all arithmetic slower


class Full(Exception):
    """A tower has no variable left."""


def with_room(work: Callable[[int], T]) -> T:
    """Repeat a computation with ever larger towers, until its generators fit."""
    for slots in _SLOTS:
        with suppress(Full):
            return work(slots)
    raise UndecidedError(f"undecided: the formulas need more than {_SLOTS[-1]} functions")


class Tower:
    """The generators over a number field, and the arithmetic of their functions."""

    def __init__(self, numbers: Ring, slots: int = _SLOTS[0]) -> None:
        names = tuple(f"G{k}__" for k in reversed(range(slots)))  # a later generator is larger
        self.numbers, self.ring, self._slots = numbers, flat_ring(numbers, names), slots
        self.generators: list[Generator] = []
        self.algebraic: list[Generator] = []
        self.symbols: dict[str, Function] = {}
        self._elements: list[Function] = []
        self._integers: dict[int, Function] = {}
        self._hidden = frozenset[Generator]()
        self._factors: dict[Polynomial, list[tuple[Polynomial, int]]] = {}

    def __call__(self, value: Any) -> Function:
        if isinstance(value, Function):
            return value
        if type(value) is not int:
            return self.of(self.ring(value))
        if value not in self._integers:
            self._integers[value] = self.of(self.ring(value))
        return self._integers[value]

    def is_zero(self, f: Function) -> bool:
        """Tell whether a constant is shown to vanish."""
        return not f

    def stands_for_conjugates(self, f: Function, g: Generator) -> bool:
        """Tell whether an element may be taken to vanish if its norm over a root does."""
        return True

    def zero(self) -> Function:
        """Return zero."""
        return self(0)

    def of(self, f: Polynomial | Generator) -> Function:
        """Return a generator or a reduced polynomial as an element."""
        if isinstance(f, Generator):
            return self._elements[f.slot]
        return Function(self, f, self.ring.one())

    def total(self, terms: Iterable[Function]) -> Function:
        """Return a sum."""
        return sum(terms, self.zero())

    def product(self, powers: Iterable[tuple[Function | Generator, Any]]) -> Function:
        """Return a product of powers."""
        found = self(1)
        for f, e in powers:
            found *= (self.of(f) if isinstance(f, Generator) else f) ** e
        return found

    def within(self, f: Polynomial) -> list[Generator]:
        """Return the generators in a polynomial."""
        return [] if f.is_constant() else [*compress(self.generators, reversed(f.degrees()))]

    def factored(self, f: Polynomial) -> list[tuple[Polynomial, int]]:
        """Return the factorization of a polynomial, which is kept."""
        if f not in self._factors:
            self._factors[f] = factorization(f)
        return self._factors[f]

    def cancelled(self, top: Polynomial, bottom: Polynomial, shared: Polynomial = None) -> Function:
        """Return a fraction with a reduced numerator; all common factors divide ``shared``."""
        if not top:
            return self.zero()
        common = gcd(top, bottom if shared is None else shared)
        if not common.is_constant():
            top, bottom = top // common, bottom // common
        if (lead := bottom.lc()) != 1:
            top, bottom = top * ~lead, bottom * ~lead
        return Function(self, top, bottom)

    def fraction(self, top: Polynomial, bottom: Polynomial) -> Function:
        """Return a fraction with any numerator."""
        while high := [g for g in self.within(top) if 0 < g.degree <= top.degree(g.variable)]:
            top, multiplier = pseudo_remainder(top, high[-1].relation, high[-1].variable)
            bottom = bottom * multiplier
        return self.cancelled(top, bottom)

    def separant(self, g: Generator) -> Function:
        """Return the derivative of the relation of an algebraic generator by that."""
        return self.fraction(g.relation.derivative(g.variable), self.ring.one())

    def cofactor(self, f: Polynomial, g: Generator) -> Function:
        """Return an element whose product with ``f`` is free of the algebraic generator."""
        w, row, one = self.of(g), coefficients(f, g.variable), self.ring.one()
        if g.kind == "root" and sum(map(bool, row)) == 1:
            return w ** (g.degree + 1 - len(row))
        if g.degree == 2:
            _, b, a = coefficients(g.relation, g.variable)
            return self.fraction(a * row[0] - b * row[1] - a * row[1] * g.variable, one)
        columns = [(self.of(f) * w**k).coefficients(w) for k in range(g.degree)]
        rows = [[c[k] if k < len(c) else 0 for c in columns] for k in range(1, g.degree)]
        first, *others = kernel(self, rows, g.degree)
        if others:
            raise Undefined("division by a zero divisor")
        return self.total(c * w**k for k, c in enumerate(first)).numerator()

    def adjoin(self, kind: str, *arguments: Function, row: Sequence[Function] = ()) -> Function:
        """Return a new generator; an algebraic one is a root of the monic polynomial ``row``."""
        if (slot := len(self.generators)) == self._slots:
            raise Full
        g = Generator(kind, slot, self.ring.gen(self._slots - 1 - slot), arguments)
        g.reach = frozenset([g]).union(*(f.reach for f in (*arguments, *row)))
        g.variables = frozenset().union(*(f.variables for f in arguments))
        self.generators.append(g)
        self._elements.append(w := self.of(g.variable))
        if row:
            g.relation = self.total(c * w**k for k, c in enumerate(row)).top
            g.degree = len(row) - 1
            self.algebraic.append(g)
        return w

    def applied(self, kind: str, *arguments: Function, row: Sequence[Function] = ()) -> Function:
        """Return the generator with these arguments, a new one if there is none."""
        for g in self.generators:
            if (g.kind, g.arguments) == (kind, arguments) and (not row or g.degree == len(row) - 1):
                self._hidden -= g.reach
                return self.of(g)
        return self.adjoin(kind, *arguments, row=row)

    def known(self, *kinds: str) -> list[Generator]:
        """Return the generators of some kinds by which a new function may be written."""
        return [g for g in self.generators if g.kind in kinds and g not in self._hidden]

    @contextmanager
    def focus(self, *functions: Function) -> Iterator[None]:
        """Write new functions only by the generators of some elements, and by those to come.

        So what another part of a computation has left behind does not get into a formula.
        """
        before = self._hidden
        self._hidden = frozenset(self.generators).difference(*(f.reach for f in functions))
        try:
            yield
        finally:
            self._hidden &= before

    def reveal(self, f: Function) -> None:
        """Write new functions by the generators of an element too, which work is going on with."""
        self._hidden -= f.reach

    @contextmanager
    def aside(self) -> Iterator[None]:
        """Keep the generators that are made meanwhile out of later formulas."""
        before, known = self._hidden, len(self.generators)
        try:
            yield
        finally:
            self._hidden = before.union(self.generators[known:])

    def constant(self, name: str) -> Function:
        """Return the symbol with this name; a new one is constant."""
        if name not in self.symbols:
            self.symbols[name] = self.adjoin("symbol")
            self.symbols[name].generator.name = name
        return self.symbols[name]

    def variable(self, name: str) -> Function:
        """Return the variable with this name."""
        g = self.constant(name).generator
        g.variables = frozenset([g])
        return self.of(g)

    def spare(self, stem: str, used: Iterable[Function], *, moving: bool = True) -> Function:
        """Return a symbol of the solver's own that does not occur in some elements."""
        taken = {g.name for f in used for g in f.reach}
        name = next(name for k in count() if (name := f"{stem}__{k}") not in taken)
        return self.variable(name) if moving else self.constant(name)
