r"""
Formal solutions as text and LaTeX: one factor times one series.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from math import lcm, prod

from sage.rings.rational_field import QQ

from sage_aode.algebra.fields import Field
from sage_aode.algebra.polynomials import Element, Fraction, Polynomial, factorization, names_in
from sage_aode.algebra.printing import Latex, Plain
from sage_aode.control import in_main_thread
from sage_aode.differential.definitions import Definition
from sage_aode.solutions.formal.series import Expansion, Series
from sage_aode.solutions.formal.sites import Site
from sage_aode.solutions.truncations import local_variable

_FACTORED_TERMS = 400  # of a polynomial in a coefficient; a longer one is slow to factor


def square_root(field: Field) -> tuple[Fraction, bool] | None:
    """Return `d` if the generator is `\\sqrt d` or `i \\sqrt d`, and whether it has the `i`."""
    if field.modulus is None or field.degree != 2 or field.modulus[1]:
        return None
    top, bottom = field.split(-field.modulus[0])
    is_imaginary = all(c in QQ and QQ(c) < 0 for c in top.coefficients())
    return (-top if is_imaginary else top, bottom), is_imaginary


def _radical_power(style: Plain, d: Definition, power: int) -> str:
    radicand, exponent = style.fraction(*d.argument), QQ((power, d.index()))
    if exponent == 1:
        return radicand if d.argument[0].lc() == d.argument[1].lc() else style.group(radicand)
    return style.raised(radicand, style.rational(exponent))


def with_roots(style: Plain, site: Site, field: Field) -> Plain:
    """Return the style that writes out the functions, and a quadratic generator."""
    style = site.problem.definitions.spelled(style)
    for d in site.parameter_roots().values():
        style = style.spelling(d.name, partial(_radical_power, style, d))
    root = square_root(field)
    if root is None:
        return style
    (top, bottom), is_imaginary = root
    signature, half = site.problem.signature, style.rational(QQ((1, 2)))
    is_taken = "I" in (*signature.unknowns, *signature.parameters, signature.variable)
    factors = []
    if is_imaginary:
        factors.append(style.raised("-1", half) if is_taken else style.root(-1))
    if top != bottom:
        factors.append(style.raised(style.fraction(top, bottom), half))
    return style.spelling(field.generator, lambda _: style.product(factors))


def constant_text(style: Plain, field: Field, c: Element) -> str:
    """Write an exponent term by term, with a positive term first if there is one."""
    top, bottom = field.split(c)
    if not bottom.is_constant():
        return style.fraction(top, bottom)
    terms = [style.fraction(number * monomial, bottom) for number, monomial in top]
    first = next((i for i, term in enumerate(terms) if term[0] != "-"), 0)
    return style.sum([*terms[first : first + 1], *terms[:first], *terms[first + 1 :]])


def _whole(field: Field, c: Element) -> Fraction:
    """Return a numerator and a denominator that have no fractions in their numbers."""
    top, bottom = Plain.whole(*field.split(c))
    multiplier = lcm(*(int(number.denominator()) for number in top.coefficients()))
    return top * multiplier, bottom * multiplier


def _factored(f: Polynomial) -> list[tuple[Polynomial, int]]:
    """Return a number, and the irreducible factors by their names."""
    found = sorted(factorization(f), key=lambda pair: sorted(names_in(pair[0])))
    return [(f // prod(g**e for g, e in found), 1), *found]


_factored_over_numbers = in_main_thread(_factored)


def _factor_texts(style: Plain, f: Polynomial) -> list[str]:
    """Write the factors of a polynomial, the first of which has the sign."""
    if not 1 < f.number_of_terms() <= _FACTORED_TERMS:
        return [style.polynomial(f)]
    factors = (_factored if f.base_ring() is QQ else _factored_over_numbers)(f)
    texts = ((style.polynomial(g), e) for g, e in factors)
    return [text if e == 1 else style.raised(text, str(e)) for text, e in texts]


def _signed(terms: Sequence[str]) -> list[str]:
    """Return the terms of a sum, each but the first with its sign."""
    return [terms[0], *(f" - {t[1:]}" if t[0] == "-" else f" + {t}" for t in terms[1:])]


def _grouped(style: Plain, pieces: Sequence[str], before: str = "", after: str = "") -> list[str]:
    """Put a sum in parentheses that may span lines, between other factors."""
    left, right = (r"\left(", r"\right)") if isinstance(style, Latex) else "()"
    found = list(pieces)
    found[0] = (before + style.times if before else "") + left + found[0]
    found[-1] += right + (style.times + after if after else "")
    return found


@dataclass(frozen=True)
class FormalWriter:
    r"""
    Writes an expansion at a site.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: from sage_aode.algebra.printing import PLAIN
        sage: from sage_aode.solutions.formal.writing import FormalWriter
        sage: (y,) = DifferentialSystem("x^2*y' = (1 + x^2)*y").formal_solutions(order=2)
        sage: FormalWriter(y._site, y._expansion).pieces(PLAIN, "y")
        ['y = exp(-1/x)*(1', ' + x', ' + O(x^2))']
    """

    site: Site
    expansion: Expansion

    def _base(self, style: Plain) -> str:
        """Write `x - a` without parentheses."""
        x, at = style.name(self.site.problem.signature.variable), self.site.at
        return style.sum([x, style.fraction(-at[0], at[1])]) if at and at[0] else x

    def power(self, style: Plain, exponent: Element) -> str:
        """Write a rational power of the base."""
        if exponent == QQ((1, 2)):
            return style.raised(self._base(style), style.rational(exponent))
        base = local_variable(style, self.site.problem.signature.variable, self.site.at)
        return style.power(base, exponent) if exponent else "1"

    def _term(self, style: Plain, c: Element, exponent: Element, others: Sequence[str] = ()) -> str:
        """Write a coefficient times a power, which goes below the line if it is negative."""
        field = self.expansion.factor.field
        if field.parent is QQ:
            above, below = [str(c.numerator())], [str(c.denominator())]
        else:
            above, below = (_factor_texts(style, f) for f in _whole(field, c))
        (above if exponent > 0 else below).append(self.power(style, abs(exponent)))
        top, bottom = style.product([*above, *others]), style.product(below)
        return top if bottom == "1" else style.quotient(top, bottom)

    def _logarithm(self, style: Plain, j: int) -> str:
        return style.power(style.function("log", self._base(style)), j) if j else "1"

    def _error(self, style: Plain) -> str:
        exponent = self.site.sign * self.expansion.order
        return "O" + style.group(
            self._base(style) if exponent == 1 else self.power(style, exponent)
        )

    def _exponential(self, style: Plain) -> str:
        factor = self.expansion.factor
        terms = sorted(factor.exponential.items())
        texts = [self._term(style, p, factor.power_of_base(n)) for n, p in terms]
        return style.function("exp", style.sum(texts)) if texts else "1"

    def _leading_power(self, style: Plain) -> str:
        factor = self.expansion.factor
        if factor.exponent in (0, 1):
            return self.power(style, int(factor.exponent == 1))
        return style.raised(self._base(style), constant_text(style, factor.field, factor.exponent))

    def _series(self, style: Plain, series: Series, shift: int) -> list[str]:
        """Write a polynomial in the logarithm, with the highest power first."""
        summands: list[list[str]] = []
        error = [] if self.expansion.exact else [self._error(style)]
        for j in sorted({0, *(j for _, j in series)}, reverse=True):
            row = sorted((n, c) for (n, k), c in series.items() if k == j)
            terms = [(c, self.expansion.factor.power_of_base(n) + shift) for n, c in row]
            logarithm = self._logarithm(style, j)
            if j == 0 or (len(terms) == 1 and not error):
                summands += [[self._term(style, *term, [logarithm])] for term in terms]
            else:
                inner = _signed([*(self._term(style, *term) for term in terms), *error])
                summands.append(_grouped(style, inner, after=logarithm))
        summands += [error] if error else []
        firsts = _signed([first for first, *_ in summands])
        return [piece for first, (_, *rest) in zip(firsts, summands) for piece in (first, *rest)]

    def _formula(self, style: Plain, series: Series) -> list[str]:
        factor, exact = self.expansion.factor, self.expansion.exact
        if exact and not series:
            return ["0"]
        shift = factor.field.as_integer(factor.exponent) if exact else None
        power = self._leading_power(style) if shift is None else "1"  # a finite sum takes it in
        front = style.product([self._exponential(style), power])
        if exact and len(series) == 1:
            (((n, j), c),) = series.items()
            exponent = factor.power_of_base(n) + (shift or 0)
            return [self._term(style, c, exponent, [front, self._logarithm(style, j)])]
        pieces = self._series(style, series, shift or 0)
        if front == "1":
            return pieces
        return (
            _grouped(style, pieces, before=front) if series else [front + style.times + pieces[0]]
        )

    def pieces(self, style: Plain, unknown: str) -> list[str]:
        """Write an unknown with its formula, cut before each term."""
        style = with_roots(style, self.site, self.expansion.factor.field)
        first, *rest = self._formula(style, self.expansion.series[unknown])
        return [f"{style.name(unknown)} = {first}", *rest]
