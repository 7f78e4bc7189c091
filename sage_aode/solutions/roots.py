r"""
One branch of an algebraic function: the truncation that names it, and its formula in radicals.

The principal root of a series `w^n t^{ne} (1 + \cdots)` is known only if `w` is a real number.
Otherwise the root is written as `w` times that of the normalized series. Either way the formula is
the branch to the right of the point, and on both sides if the branch is a power series. Only
leading terms are compared, which the truncation fixes, and nothing is evaluated numerically.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import gcd, prod
from typing import Any

from sage.rings.rational_field import QQ

from sage_aode.algebra.fields import Field
from sage_aode.algebra.numbers import algebraic_field, small_factors, to_algebraic
from sage_aode.algebra.polynomials import (
    Element,
    Fraction,
    Polynomial,
    evaluate,
    factorization,
    scale,
)
from sage_aode.algebra.printing import Plain
from sage_aode.algebra.symbolic import principal_power
from sage_aode.curves.places import Series, series_ring
from sage_aode.differential.export import symbolic_fraction
from sage_aode.differential.jets import jet_name
from sage_aode.differential.statement import Json
from sage_aode.errors import InputError, UnsupportedError
from sage_aode.solutions.stored import Stored
from sage_aode.solutions.truncations import Truncation, Writer, common_ramification, laurent


@dataclass(frozen=True)
class Root:
    """``shift + factor*radicand^(1/index)``, in a field of rational functions of the variable."""

    shift: Element
    factor: Element
    radicand: Any  # such a function, or a further root
    index: int

    def text(self, style: Plain, functions: Field) -> str:
        """Write the formula."""
        inner = self.radicand
        inner = (
            inner.text(style, functions)
            if isinstance(inner, Root)
            else style.fraction(*functions.split(inner))
        )
        root = style.raised(inner, style.rational(QQ((1, self.index))))
        shift = [style.fraction(*functions.split(self.shift))] if self.shift else []
        return style.sum([*shift, style.fraction(*functions.split(self.factor), factor=root)])

    def value(self, convert: Callable[[Element], Any]) -> Any:
        """Return the formula with its rational functions converted to symbolic expressions."""
        inner = self.radicand
        inner = inner.value(convert) if isinstance(inner, Root) else convert(inner)
        root = principal_power(inner, QQ((1, self.index)))
        return convert(self.shift) + convert(self.factor) * root


@dataclass(frozen=True)
class NamedBranch:
    """The terms of each unknown below ``order``, which tell a branch from the others."""

    field: Field
    variable: str
    at: Fraction
    terms: Truncation
    order: int

    @cached_property
    def functions(self) -> Field:
        """The rational functions of the variable."""
        return self.field.with_names([*self.field.names, self.variable])

    @property
    def writer(self) -> Writer:
        """What writes the terms."""
        return Writer(self.field, self.variable, self.at)

    def __reduce__(self) -> tuple[Any, ...]:
        return NamedBranch, (self.field, self.variable, self.at, self.terms, self.order)

    def to_json(self) -> Json:
        """Return the entry ``branch`` of a family."""
        return {"order": self.order, "series": self.writer.to_json(self.terms)}

    @staticmethod
    def from_json(stored: Stored, field: Field, names: Sequence[str], data: Json) -> NamedBranch:
        """Invert :meth:`to_json`."""
        conditions, x = stored.problem.conditions, stored.problem.signature.variable
        if conditions is None or conditions.at is None:
            raise InputError("the answer names a branch, but no point")
        terms = Writer(field, x, conditions.at).from_json(stored, names, data["series"])
        return NamedBranch(field, x, conditions.at, terms, int(data["order"]))

    @cached_property
    def _n(self) -> int:
        return common_ramification(*self.terms.values())

    def _value(self, f: Polynomial, *, exact: bool = True) -> Series:
        """Return ``f`` at the terms, in a root of the local variable."""
        ring = series_ring(self.field)
        values = {self.variable: self.field.quotient(self.at) + ring.one().shift(self._n)}
        for u, series in self.terms.items():
            known = laurent(ring, series, self._n, self.order)
            values[jet_name(u)] = known.truncate(known.prec()) if exact else known
        return evaluate(self.field.terms(f, list(values)), list(values.values()), ring.zero())

    def may_solve(self, f: Polynomial) -> bool:
        """Tell whether ``f`` vanishes as far as the terms show."""
        return not self._value(f, exact=False)

    def is_isolated(self, unknown: str, f: Polynomial) -> bool:
        """Tell whether exactly one root of ``f`` starts with the terms, by its Newton polygon."""
        v, heights = f.parent()(jet_name(unknown)), []
        for i in range(f.degree(v) + 1):
            heights.append(self._value(f).valuation() + i * self.order * self._n)
            f = f.derivative(v)
        return bool(heights[1] <= heights[0] and all(heights[1] < h for h in heights[2:]))

    def _leading(self, unknown: str, *terms: Element) -> tuple[Element, Element]:
        """Return the first exponent and coefficient of the polynomial with these coefficients."""
        pair = self.functions.fraction({(k,): c for k, c in enumerate(terms)}, [jet_name(unknown)])
        top, bottom = (self._value(f) for f in pair)
        e = QQ((top.valuation() - bottom.valuation(), self._n))
        return e, self.functions.take(top[top.valuation()] / bottom[bottom.valuation()], self.field)

    def _sign(self, w: Element) -> int:
        """Return the sign of a real number, and 0 for anything else."""
        (top, bottom), numbers = self.functions.split(w), self.field.numbers
        if not (top * bottom).is_constant() or not (numbers is QQ or numbers.coerce_embedding()):
            return 0
        number = top.lc() / bottom.lc()
        value = QQ(number) if number in QQ else algebraic_field()(to_algebraic(number))
        return 0 if value.imag() else 1 if value.real() > 0 else -1

    def _root(self, power: Any, n: int, e: Element, w: Element) -> Root:
        """Return the ``n``-th root of a function or a root that starts with ``w*t^e``."""
        functions = self.functions
        outside = (functions.gen(self.variable) - functions.quotient(self.at)) ** e.floor()
        if not isinstance(power, Root):  # then all visible powers come out
            for sign, f in zip((1, -1), functions.split(power / outside**n)):
                pairs = ((functions.element(g), k // n) for g, k in factorization(f))
                units = (g**k for g, k in pairs if not self._leading(next(iter(self.terms)), g)[0])
                outside *= prod(units, start=functions.parent.one()) ** sign
            top, bottom = map(scale, functions.split(power / outside**n))
            if top / bottom in QQ:
                outside *= prod(p ** int(k / n) for p, k in small_factors(QQ(top / bottom)))
        w /= self._leading(next(iter(self.terms)), outside)[1]
        factor = outside * (self._sign(w) or w)
        if isinstance(power, Root):
            power = replace(power, shift=power.shift / factor**n, factor=power.factor / factor**n)
        return Root(0 * w, factor, power if isinstance(power, Root) else power / factor**n, n)

    def formula(self, unknown: str, f: Polynomial) -> Root | None:
        """Return the branch in radicals, if ``f`` is at most quadratic in a shifted power."""
        line = self.functions.line
        g = self.functions.univariate(f, jet_name(unknown)).monic()
        centre = -g[g.degree() - 1] / g.degree()
        v = line([-centre, 1])
        h = g(line([centre, 1]))
        step = gcd(*map(int, h.exponents()))
        if h.degree() == step:
            power = -h[0]
        elif h.degree() == 2 * step:
            half = h[step] / 2
            root = self._root(half**2 - h[0], 2, *self._leading(unknown, *(v**step + half).list()))
            power = replace(root, shift=-half)
        else:
            return None
        return replace(self._root(power, step, *self._leading(unknown, *v.list())), shift=centre)

    def symbolic(self, unknown: str, f: Polynomial, values: Mapping[str, Any]) -> Any:
        """Return the branch as a symbolic expression, with ``values`` for the generator."""

        def convert(c: Element) -> Any:
            return symbolic_fraction(self.functions.split(c), self.variable, values)

        g = self.functions.univariate(f, jet_name(unknown))
        if g.degree() == 1:
            return convert(-g[0] / g[1])
        if root := self.formula(unknown, f):
            return root.value(convert)
        raise UnsupportedError(
            f"there is no cheap formula in radicals for {unknown}, which has degree {g.degree()}; "
            "try equations()"
        )
