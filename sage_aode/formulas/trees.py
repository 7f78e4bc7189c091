r"""
Formulas as they are written. A tree knows no algebra, so it keeps the shape that it was given.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from sage.rings.rational_field import QQ

from sage_aode.algebra.polynomials import Element
from sage_aode.algebra.printing import PLAIN, Plain

# The functions, with the numbers of arguments that each takes.
FUNCTIONS = {
    **dict.fromkeys("exp log sin cos tan asin acos atan erf sinh cosh tanh sech".split(), (1,)),
    **dict.fromkeys(("wp", "wp_prime", "rootsum"), (3,)),
    "integral": (2, 4),
}


@dataclass(frozen=True)
class Tree:
    r"""
    A ``head``, which is ``number``, ``name``, ``I``, an operator or a function, and its ``parts``.

    EXAMPLES::

        sage: from sage_aode.formulas.trees import *
        sage: x = name("x")
        sage: product([number(-3/2), call("log", x), power(total([x, number(1)]), number(-1/2))])
        -3*log(x)/(2*sqrt(x + 1))
    """

    head: str
    parts: tuple[Any, ...] = ()

    def __repr__(self) -> str:
        return self.written()

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.head, self.parts))

    def __reduce__(self) -> tuple[Any, ...]:
        """Leave out the hash, which differs from one process to the next."""
        return Tree, (self.head, self.parts)

    def branches(self) -> tuple[Tree, ...]:
        """Return the parts that are trees."""
        return () if self.head in ("number", "name") else self.parts

    def value(self) -> Element | None:
        """Return the rational number that this is, if any."""
        return self.parts[0] if self.head == "number" else None

    @cached_property
    def size(self) -> int:
        """About the number of characters, with one for a name and two for a function."""
        if self.head == "number":
            return len(str(abs(self.parts[0])))
        sizes = [part.size for part in self.branches()]
        if self.head not in ("+", "*", "^"):
            return sum(sizes) + (3 if sizes else 1)
        groups = [part for part in self.parts if part.head == "+" and self.head != "+"]
        stacked = sum(any(map(Tree.is_fraction, group.parts)) for group in groups)
        units = sum(part.value() == -1 for part in self.parts) * {"+": 0, "*": 2, "^": 1}[self.head]
        return sum(sizes) + len(sizes) - 1 + 2 * len(groups) + 3 * stacked - units

    def is_fraction(self) -> bool:
        """Tell whether the formula is written with a line, below which is more than a number."""
        factors = self.parts if self.head == "*" else (self,)
        return any(part.head == "^" and part.parts[1].is_negative() for part in factors)

    def walk(self) -> Iterator[Tree]:
        """Yield all subtrees, the inner ones first."""
        for part in self.branches():
            yield from part.walk()
        yield self

    @cached_property
    def has_function(self) -> bool:
        """Whether a function occurs, other than a power."""
        return self.head in FUNCTIONS or any(part.has_function for part in self.branches())

    def bound(self) -> str | None:
        """Return the dummy of a definite integral or of a sum over roots."""
        binds = self.head == "rootsum" or (self.head == "integral" and len(self.parts) == 4)
        return self.parts[1].parts[0] if binds else None

    @cached_property
    def _names(self) -> frozenset[str]:
        if self.head == "name":
            return frozenset(self.parts)
        return frozenset(n for part in self.branches() for n in part.names() if n != self.bound())

    def names(self) -> frozenset[str]:
        """Return the names that occur free."""
        return self._names

    def is_polynomial_in(self, names: Collection[str]) -> bool:
        """Tell whether some names occur only in sums, products and natural powers."""
        if self.head == "name" or self.names().isdisjoint(names):
            return True
        if self.head == "^":
            exponent = self.parts[1].value()
            is_natural = exponent is not None and exponent.is_integer() and exponent > 0
            return is_natural and self.parts[0].is_polynomial_in(names)
        return self.head in ("+", "*") and all(part.is_polynomial_in(names) for part in self.parts)

    def is_radical(self) -> bool:
        """Tell whether this is a power whose exponent is not an integer."""
        if self.head != "^":
            return False
        exponent = self.parts[1].value()
        return exponent is None or not exponent.is_integer()

    def is_branched(self) -> bool:
        """Tell whether the outer function has several branches."""
        return self.is_radical() or self.head in ("log", "atan", "asin", "acos")

    def degree_in(self, name: str) -> int:
        """Return a bound on the degree of a formula that is a polynomial in a name."""
        if self.head == "name" or name not in self.names():
            return int(name in self.names())
        if self.head == "^":
            return self.parts[0].degree_in(name) * int(self.parts[1].value())
        degrees = [part.degree_in(name) for part in self.parts]
        return max(degrees) if self.head == "+" else sum(degrees)

    def terms(self) -> tuple[Tree, ...]:
        """Return those of a sum; any other formula is one term."""
        return self.parts if self.head == "+" else (self,)

    def with_parts(self, values: Mapping[str, Tree]) -> Tree:
        """Return the tree with formulas for some names."""
        if self.head == "name":
            return values.get(self.parts[0], self)
        parts = tuple(part.with_parts(values) for part in self.branches())
        return total(parts) if self.head == "+" else Tree(self.head, parts) if parts else self

    def with_subtrees(self, values: Mapping[Tree, Tree]) -> Tree:
        """Return the tree with others for some of its parts, the outermost ones."""
        if self in values or not self.branches():
            return values.get(self, self)
        return Tree(self.head, tuple(part.with_subtrees(values) for part in self.parts))

    def renamed(self, names: Mapping[str, str]) -> Tree:
        """Return the tree with other names."""
        return self.with_parts({old: name(new) for old, new in names.items()})

    def is_negative(self) -> bool:
        """Tell whether the formula is a product that is written with a minus."""
        first = self.parts[0] if self.head == "*" else self
        return bool((first.value() or 0) < 0)

    def written(self, style: Plain = PLAIN) -> str:
        """Return the formula as text or LaTeX."""
        if self.head == "number":
            return style.rational(self.parts[0])
        if self.head == "name":
            stem = self.parts[0].rstrip("'")
            return style.derivative(stem, len(self.parts[0]) - len(stem))
        if self.head == "I":
            return style.root(-1)
        if self.head in ("*", "^"):
            return _quotient(self.parts if self.head == "*" else (self,), style)
        texts = [part.written(style) for part in self.parts]
        return style.sum(texts) if self.head == "+" else style.function(self.head, *texts)


def _raised(base: Tree, exponent: Tree, style: Plain) -> str:
    text, value = base.written(style), exponent.value()
    if value == 1:
        return text
    if (
        base.head in FUNCTIONS
        and style.times == PLAIN.times
        and value is not None
        and value.denominator() == 1
    ):
        return style.power(text, value)
    return style.raised(text, exponent.written(style))


def _quotient(factors: Iterable[Tree], style: Plain) -> str:
    above, below = list[str](), list[str]()
    for factor in factors:
        base, exponent = factor.parts if factor.head == "^" else (factor, ONE)
        if (value := factor.value()) is not None:
            above.append(str(value.numerator()))
            below.append(str(value.denominator()))
        elif exponent.is_negative():
            below.append(_raised(base, negative(exponent), style))
        else:
            above.append(_raised(base, exponent, style))
    top, bottom = style.product(above), style.product(below)
    return top if bottom == "1" else style.quotient(top, bottom)


def number(value: Any) -> Tree:
    """Return a rational number."""
    return Tree("number", (QQ(value),))


def name(text: str) -> Tree:
    """Return a name, which has primes if it is a derivative."""
    return Tree("name", (text,))


ZERO, ONE, IMAGINARY = number(0), number(1), Tree("I")


def call(function: str, *arguments: Tree) -> Tree:
    """Return the value of a function."""
    return Tree(function, arguments)


def _flat(head: str, parts: Iterable[Tree]) -> list[Tree]:
    return [inner for part in parts for inner in (part.parts if part.head == head else (part,))]


def total(terms: Iterable[Tree]) -> Tree:
    """Return a sum."""
    found = [term for term in _flat("+", terms) if term != ZERO]
    return Tree("+", tuple(found)) if len(found) > 1 else next(iter(found), ZERO)


def product(factors: Iterable[Tree]) -> Tree:
    """Return a product, with its numbers multiplied in front."""
    front, found = QQ.one(), []
    for factor in _flat("*", factors):
        if factor.head == "number":
            front *= factor.parts[0]
        else:
            found.append(factor)
    if not front or not found:
        return number(front)
    found = found if front == 1 else [number(front), *found]
    return Tree("*", tuple(found)) if len(found) > 1 else found[0]


def negative(tree: Tree) -> Tree:
    """Return the opposite."""
    return product([number(-1), tree])


def power(base: Tree, exponent: Tree) -> Tree:
    """Return a power; a reciprocal is taken factor by factor."""
    if exponent in (ZERO, ONE):
        return base if exponent == ONE else ONE
    if exponent.value() == -1:
        if base.value():
            return number(~base.parts[0])
        if base.head == "*":
            return product(power(factor, exponent) for factor in base.parts)
        if base.head == "^" and base.parts[1].head != "+":
            return power(base.parts[0], negative(base.parts[1]))
    return Tree("^", (base, exponent))


def quotient(top: Tree, bottom: Tree) -> Tree:
    """Return a fraction."""
    return product([top, power(bottom, number(-1))])


def difference(left: Tree, right: Tree) -> Tree:
    """Return a difference, term by term."""
    return total([left, *map(negative, right.terms())])
