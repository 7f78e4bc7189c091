r"""
A field of functions, built from symbols by adjoining one generator at a time.

Each generator is a variable of one flat ring. An algebraic one has a relation, by which numerators
are reduced, and it never stays in a denominator. So each element has one form, and what is zero
here is zero as a function, on every branch. Should two generators be dependent unnoticed, some
zero may be missed, and dividing by it raises ``Undefined``.

A new function is written by earlier generators where it depends on them, but only by those that
are *reusable*. A tower outlives the attempts that fail in it, and what they left behind would
otherwise get into later formulas. :meth:`Tower.reusing_only` and :meth:`Tower.without_reuse` say
which are.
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
from sage_aode.algebra.resultants.subresultants import pseudo_remainder
from sage_aode.errors import UndecidedError, Undefined
from sage_aode.formulas.elements import Function, Generator, gcd

T = TypeVar("T")
# Variables of the ring, at first and at most. All arithmetic slows down with their number.
_SLOTS = 80, 150, 300


class Full(Exception):
    """A tower has no variable left."""


def with_room(work: Callable[[int], T]) -> T:
    """Repeat a computation with ever larger towers, until its generators fit."""
    for slots in _SLOTS:
        with suppress(Full):
            return work(slots)
    raise UndecidedError(f"undecided: the formulas need more than {_SLOTS[-1]} functions")


class Tower:
    r"""
    The generators over a number field, and the arithmetic of their functions.

    The generators become the ``variables`` of a flat ring, in that order. By default it is a new
    ring with so many ``slots``, in which a later generator is larger.

    EXAMPLES::

        sage: from sage_aode.formulas.towers import Tower
        sage: T = Tower(QQ); x = T.variable("x"); w = T.adjoin("root", x, row=[-x, T(0), T(1)])
        sage: w^2 == x, (1/w).denominator() == x
        (True, True)
    """

    def __init__(
        self, numbers: Ring, slots: int = _SLOTS[0], variables: Sequence[Polynomial] = ()
    ) -> None:
        if not variables:
            names = tuple(f"G{k}__" for k in reversed(range(slots)))
            variables = flat_ring(numbers, names).gens()[::-1]
        self.numbers, self.ring, self._variables = numbers, variables[0].parent(), variables
        self.generators: list[Generator] = []
        self._in_ring: list[Any] = [None] * self.ring.ngens()  # the generator at each position
        self.algebraic: list[Generator] = []
        self.symbols: dict[str, Function] = {}
        self._elements: list[Function] = []
        self._integers: dict[int, Function] = {}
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
        return [] if f.is_constant() else [*compress(self._in_ring, f.degrees())][::-1]

    def at_position(self, position: int) -> Generator:
        """Return the generator that a variable of the ring is."""
        return self._in_ring[position]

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
        while reducible := [g for g in self.within(top) if 0 < g.degree <= top.degree(g.variable)]:
            last = reducible[-1]
            top, multiplier = pseudo_remainder(top, last.relation, last.variable)
            bottom = bottom * multiplier
        return self.cancelled(top, bottom)

    def separant(self, g: Generator) -> Function:
        """Return the derivative of the relation of an algebraic generator by that."""
        return self.fraction(g.relation.derivative(g.variable), self.ring.one())

    def cofactor(self, f: Polynomial, g: Generator) -> Function:
        """Return an element whose product with ``f`` is free of the algebraic generator."""
        w, row, one = self.of(g), coefficients(f, g.variable), self.ring.one()
        if g.kind == "root" and not any(row[:-1]):
            return w ** (g.degree + 1 - len(row))
        if g.degree == 2:  # the conjugate
            _, b, a = coefficients(g.relation, g.variable)
            return self.fraction(a * row[0] - b * row[1] - a * row[1] * g.variable, one)
        # The powers of w in f*(c_0 + c_1 w + ...) must vanish, which is linear in the c_k.
        columns = [(self.of(f) * w**k).coefficients(w) for k in range(g.degree)]
        rows = [[c[k] if k < len(c) else 0 for c in columns] for k in range(1, g.degree)]
        first, *others = kernel(self, rows, g.degree)
        if others:
            raise Undefined("division by a zero divisor")
        return self.total(c * w**k for k, c in enumerate(first)).numerator()

    def adjoin(self, kind: str, *arguments: Function, row: Sequence[Function] = ()) -> Function:
        """Return a new generator; an algebraic one is a root of the monic polynomial ``row``."""
        slot = len(self.generators)
        if slot == len(self._variables):
            raise Full
        g = Generator(kind, slot, self._variables[slot], arguments)
        (position,) = g.variable.exponents()[0].nonzero_positions()
        self._in_ring[position] = g
        g.reach = frozenset([g]).union(*(f.reach for f in (*arguments, *row)))
        g.variables = frozenset().union(*(f.variables for f in arguments))
        self.generators.append(g)
        w = self.of(g.variable)
        self._elements.append(w)
        if row:
            g.relation = self.total(c * w**k for k, c in enumerate(row)).top
            g.degree = len(row) - 1
            self.algebraic.append(g)
        return w

    def applied(self, kind: str, *arguments: Function, row: Sequence[Function] = ()) -> Function:
        """Return the generator with these arguments, a new one if there is none."""
        for g in self.generators:
            if (g.kind, g.arguments) == (kind, arguments) and (not row or g.degree == len(row) - 1):
                self.reveal(g)
                return self.of(g)
        return self.adjoin(kind, *arguments, row=row)

    def known(self, *kinds: str) -> list[Generator]:
        """Return the reusable generators of some kinds."""
        return [g for g in self.generators if g.kind in kinds and g.is_reusable]

    @contextmanager
    def reusing_only(self, *functions: Function) -> Iterator[None]:
        """Reuse meanwhile only the generators of some elements, and those to come."""
        before = [g for g in self.generators if g.is_reusable]
        wanted = frozenset().union(*(f.reach for f in functions))
        for g in self.generators:
            g.is_reusable = g in wanted
        try:
            yield
        finally:
            for g in before:
                g.is_reusable = True

    def reveal(self, f: Function | Generator) -> None:
        """Reuse the generators of an element again, since work goes on with it."""
        for g in f.reach:
            g.is_reusable = True

    @contextmanager
    def without_reuse(self) -> Iterator[None]:
        """Never reuse the generators that are made meanwhile."""
        before = {g for g in self.generators if g.is_reusable}
        try:
            yield
        finally:
            for g in self.generators:
                g.is_reusable = g in before

    @contextmanager
    def without_functions_of(self, g: Generator) -> Iterator[None]:
        """Reuse meanwhile no generator that depends on this one."""
        hidden = [h for h in self.generators if h.is_reusable and h is not g and g in h.reach]
        for h in hidden:
            h.is_reusable = False
        try:
            yield
        finally:
            for h in hidden:
                h.is_reusable = True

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
        names = (f"{stem}__{k}" for k in count())
        name = next(name for name in names if name not in taken)
        return self.variable(name) if moving else self.constant(name)
