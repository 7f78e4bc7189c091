r"""
Polynomials and fractions as text or LaTeX, the way a mathematician writes them.
"""

from __future__ import annotations

import copy
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from sage.rings.rational_field import QQ

from sage_aode.algebra.linebreaks import broken_row
from sage_aode.algebra.numbers import in_square_roots
from sage_aode.algebra.polynomials import Element, Fraction, Polynomial, scale

JET = "__"
_STRUCTURE = re.compile(r"[-+*/(){}]")
# The signs of a formula within words, which interrupt the text.
_IN_WORDS = {"^": r"}{}^{\wedge}\text{", "*": r"}{\cdot}\text{", "_": r"}\_\text{"}
_ATOM = re.compile(r"\\?\w+'*")
_LATEX_ATOM = re.compile(r"(\\?\w+'*|\\mathit\{\w+\})(_\{\w+\})?")


def split_jet(name: str) -> tuple[str, int | None]:
    """Return the unknown and the order in a name like ``y__2``; any other name has no order."""
    stem, _, order = name.partition(JET)
    return stem, int(order) if order.isdigit() else None


def stem_of(name: str) -> str:
    """Return the unknown, parameter or variable to which a flat variable belongs."""
    return split_jet(name)[0]


class Plain:
    """ASCII text with explicit ``*`` and ``^``, which the package reads back."""

    times = "*"
    unequal = "!="
    at_least = ">="
    infinity = "infinity"
    dots = "..."
    spelled: Mapping[str, str] = {}  # the formulas that some names stand for
    _powers: Mapping[str, Callable[[int], str]] = {}  # for such a formula, how its powers read

    def spelling(self, name: str, power: Callable[[int], str]) -> Plain:
        """Return the style that writes a formula for a name, and for each of its powers."""
        other = copy.copy(self)
        other.spelled = {**self.spelled, name: power(1)}
        other._powers = {**self._powers, power(1): power}
        return other

    def name(self, name: str) -> str:
        """Write a name."""
        return self.spelled.get(name, name)

    def words(self, text: str) -> str:
        """Write words between formulas."""
        return text

    def derivative(self, name: str, order: int) -> str:
        """Write a derivative of an unknown."""
        return self._differentiated(name, order) + "'" * order

    def _differentiated(self, name: str, order: int) -> str:
        return self.group(self.name(name)) if order and name in self.spelled else self.name(name)

    def differential(self, text: str, order: int = 1) -> str:
        """Write the differential of a formula."""
        return f"d{text}" if order == 1 else f"{self.power('d', order)} {text}"

    def braces(self, text: str) -> str:
        """Put the members of a system in braces."""
        return f"{{{text}}}"

    def function(self, name: str, *arguments: str, command: str | None = None) -> str:
        """Write the value of a function; in LaTeX its ``command`` is by default its name."""
        return name + self.group(", ".join(arguments))

    def indexed(self, name: str, arguments: Sequence[str], command: str, scripts: str) -> str:
        """Write a function whose first arguments LaTeX attaches by the signs in ``scripts``."""
        return self.function(name, *arguments)

    def given(self, name: str, orders: Sequence[int], arguments: Sequence[str]) -> str:
        """Write a derivative of a given function, as ``f''(x)`` or ``h^(0,1)(x, y)``."""
        is_partial = len(orders) > 1 and any(orders)
        marks = f"^({','.join(map(str, orders))})" if is_partial else "'" * orders[0]
        return self.function(name + marks, *arguments)

    def hypergeometric(self, upper: list[str], lower: list[str], z: str, command: str) -> str:
        """Write a hypergeometric function."""
        return self.function("hypergeometric", f"[{', '.join(upper)}]", f"[{', '.join(lower)}]", z)

    def raised(self, base: str, exponent: str) -> str:
        """Write a power of any formula; one half is a square root."""
        if exponent == "1/2":
            return self.function("sqrt", base)
        base, exponent = (t if _ATOM.fullmatch(t) else self.group(t) for t in (base, exponent))
        return f"{base}^{exponent}"

    def group(self, text: str) -> str:
        """Put a formula in parentheses."""
        return f"({text})"

    def power(self, base: str, exponent: Any) -> str:
        """Write a power of an atom."""
        if exponent == 1:
            return base
        if base in self._powers:
            return self._powers[base](exponent)
        return f"{base}^{exponent}" if str(exponent).isdigit() else f"{base}^({exponent})"

    def root(self, radicand: int) -> str:
        """Write the square root of an integer."""
        return "I" if radicand == -1 else f"sqrt({radicand})"

    def quotient(self, top: str, bottom: str) -> str:
        """Write a fraction."""
        top = self.group(top) if is_sum(top) else top
        return f"{top}/{self.group(bottom) if is_sum(bottom, '*/') else bottom}"

    def lines(self, lines: Iterable[str]) -> str:
        """Stack lines."""
        return "\n".join(lines)

    def variable(self, name: str) -> str:
        """Write a variable of a flat ring, where ``y__2`` is the second derivative of ``y``."""
        stem, order = split_jet(name)
        return self.name(name) if order is None else self.derivative(stem, order)

    def product(self, factors: Iterable[str]) -> str:
        """Multiply formulas, of which only the first may carry a sign."""
        factors = [f for f in factors if f != "1"]
        if len(factors) > 1 and factors[0] == "-1":
            return "-" + self.product([self.group(f) if is_sum(f) else f for f in factors[1:]])
        if len(factors) > 1:
            factors = [self.group(f) if is_sum(f) else f for f in factors]
        return self._joined(factors) or "1"

    def _joined(self, factors: Sequence[str]) -> str:
        return self.times.join(factors)

    def sum(self, terms: Iterable[str]) -> str:
        """Add formulas."""
        signed = [f" - {t[1:]}" if t[0] == "-" else f" + {t}" for t in terms]
        if not signed:
            return "0"
        return ("-" if signed[0][1] == "-" else "") + "".join(signed)[3:]

    def rational(self, number: Element) -> str:
        """Write a rational number."""
        return str(number)

    def number(self, number: Element) -> str:
        """Write an element of a number field."""
        field = number.parent()
        if field is QQ:
            return self.rational(number)
        radicals = in_square_roots(number)
        if radicals is not None:
            terms = [(c, self.root(d) if d != 1 else "1") for d, c in radicals]
        else:
            gen = self.name(field.variable_name())
            terms = [(c, self.power(gen, k) if k else "1") for k, c in enumerate(number.list())][
                ::-1
            ]
        return self.sum(self.product([self.rational(c), text]) for c, text in terms if c)

    def polynomial(self, f: Polynomial, aliases: Mapping[str, str] | None = None) -> str:
        """Write a flat polynomial, collected by the derivatives and the variables in ``aliases``.

        ``aliases`` gives the text for some of the variables.
        """
        names, aliases = f.parent().variable_names(), aliases or {}
        atoms = [aliases.get(name) or self.variable(name) for name in names]
        main = [JET in name or name in aliases for name in names]
        # Coefficients come first within a term, then the derivatives in increasing order.
        place = [
            (m, name in self.spelled, -i if m else name)
            for i, (m, name) in enumerate(zip(main, names))
        ]
        groups: dict[tuple[str, ...], list[tuple[Element, list[str]]]] = {}
        for exponents, number in sorted(f.dict().items(), key=lambda t: tuple(t[0]), reverse=True):
            powers = sorted(exponents.sparse_iter(), key=lambda pair: place[pair[0]])
            outer, inner = (
                [self.power(atoms[i], e) for i, e in powers if main[i] == m] for m in (True, False)
            )
            groups.setdefault(tuple(outer), []).append((number, inner))
        terms = []
        for monomial, group in groups.items():
            if len(group) == 1 or not monomial:
                terms += [self.product([self.number(c), *inner, *monomial]) for c, inner in group]
            else:
                sign = -1 if self.number(group[0][0]).startswith("-") else 1
                coefficient = self.sum(
                    self.product([self.number(sign * c), *inner]) for c, inner in group
                )
                terms.append(self.product([str(sign), coefficient, *monomial]))
        return self.sum(terms)

    @staticmethod
    def whole(top: Polynomial, bottom: Polynomial) -> Fraction:
        """Return a fraction with the numbers on its two sides that are written."""
        if not top:
            return top, bottom.parent().one()
        ratio = scale(top) / scale(bottom)
        multiplier = ratio.denominator() / scale(bottom) if ratio in QQ else ~scale(bottom)
        return top * multiplier, bottom * multiplier

    def fraction(
        self,
        top: Polynomial,
        bottom: Polynomial,
        aliases: Mapping[str, str] | None = None,
        factor: str = "1",
    ) -> str:
        """Write ``top*factor/bottom`` for flat polynomials, with whole numbers on both sides."""
        if not top:
            return "0"
        top, bottom = self.whole(top, bottom)
        text = self.product([self.polynomial(top, aliases), factor])
        return text if bottom == 1 else self.quotient(text, self.polynomial(bottom, aliases))

    def factored(self, factors: Iterable[tuple[Polynomial, int]]) -> str:
        """Write a product of powers of flat polynomials."""
        texts = ((self.polynomial(f), e) for f, e in factors)
        return self.product(t if e == 1 else self.raised(t, str(e)) for t, e in texts)


class Latex(Plain):
    """LaTeX for math mode. Names are plain identifiers, so none of them is a command."""

    times = " "
    unequal = r"\neq"
    at_least = r"\geq"
    infinity = r"\infty"
    dots = r"\cdots"

    def name(self, name: str) -> str:
        from sage.misc.latex import latex_variable_name

        if name in self.spelled:
            return self.spelled[name]
        return str(latex_variable_name(name.rstrip("_"))) + r"\_" * name.endswith("_")

    def _joined(self, factors: Sequence[str]) -> str:
        """Keep a leading digit or index from joining the factor before it."""
        later = (rf"\cdot {f}" if f[0].isdigit() or f.startswith("{}_") else f for f in factors[1:])
        return self.times.join([*factors[:1], *later])

    def words(self, text: str) -> str:
        kept = "".join(" " if c in "\\{}$&#%~" else _IN_WORDS.get(c, c) for c in text)
        return rf"\text{{{kept}}}"

    def derivative(self, name: str, order: int) -> str:
        marks = "'" * order if order < 4 else f"^{{({order})}}"
        return f"{{{self._differentiated(name, order)}{marks}}}" if order else self.name(name)

    def braces(self, text: str) -> str:
        return rf"\left\{{{text}\right\}}"

    def function(self, name: str, *arguments: str, command: str | None = None) -> str:
        if name not in ("integral", "rootsum"):
            return (command or rf"\{name}") + self.group(", ".join(arguments))
        body, dummy, *others = arguments
        body = self.group(body) if is_sum(body) or body[0] == "-" else body
        if name == "rootsum":
            return self.group(rf"\sum_{{{others[0]} = 0}} {body}")
        limits = "_{{{}}}^{{{}}}".format(*others) if others else ""
        return rf"\int{limits} {body}\,d{dummy}"

    def indexed(self, name: str, arguments: Sequence[str], command: str, scripts: str) -> str:
        indices = "".join(f"{sign}{{{index}}}" for sign, index in zip(scripts, arguments))
        return self.function(name, *arguments[len(scripts) :], command=command + indices)

    def given(self, name: str, orders: Sequence[int], arguments: Sequence[str]) -> str:
        if len(orders) > 1 and any(orders):
            head = f"{{{LATEX.name(name)}}}^{{({','.join(map(str, orders))})}}"
        else:
            head = LATEX.derivative(name, orders[0])  # this style may spell the name as a formula
        return self.function(name, *arguments, command=head)

    def hypergeometric(self, upper: list[str], lower: list[str], z: str, command: str) -> str:
        return command + self.group("; ".join([", ".join(upper), ", ".join(lower), z]))

    def raised(self, base: str, exponent: str) -> str:
        if exponent == r"\frac{1}{2}":
            return rf"\sqrt{{{base}}}"
        return f"{base if _LATEX_ATOM.fullmatch(base) else self.group(base)}^{{{exponent}}}"

    def group(self, text: str) -> str:
        return rf"\left({text}\right)"

    def power(self, base: str, exponent: Any) -> str:
        if base in self._powers:
            return self._powers[base](exponent)
        return base if exponent == 1 else f"{base}^{{{exponent}}}"

    def root(self, radicand: int) -> str:
        return "i" if radicand == -1 else rf"\sqrt{{{radicand}}}"

    def quotient(self, top: str, bottom: str) -> str:
        if top[0] == "-" and not is_sum(top):
            return "-" + self.quotient(top[1:], bottom)
        return rf"\frac{{{top}}}{{{bottom}}}"

    def rational(self, number: Element) -> str:
        top, bottom = number.numerator(), number.denominator()
        return str(top) if bottom == 1 else self.quotient(str(top), str(bottom))

    def lines(self, lines: Iterable[str]) -> str:
        indents = ((line.lstrip(), len(line) - len(line.lstrip())) for line in lines)
        rows = (row for text, spaces in indents for row in broken_row(text, spaces // 3))
        return r"\begin{array}{l}" + r" \\ ".join(rows) + r"\end{array}"

    def fitted(self, formula: str) -> str:
        """Return a formula as it is, or on several lines if it is long."""
        return formula if len(broken_row(formula)) == 1 else self.lines([formula])


PLAIN, LATEX = Plain(), Latex()


def approximation(number: Element) -> str:
    """Write six digits of a complex number, which tell it from its conjugates."""
    value = complex(number)
    return f"{value.real:.6g}" + (f"{value.imag:+.6g}*I" if value.imag else "")


def is_sum(text: str, operators: str = "") -> bool:
    """Tell whether a formula has a binary plus or minus, or one of ``operators``, at top level."""
    depth = 0
    for match in _STRUCTURE.finditer(text):
        i, character = match.start(), match[0]
        if character in "({":
            depth += 1
        elif character in ")}":
            depth -= 1
        elif depth == 0 and (character in operators or (character in "+-" and i > 0)):
            return True
    return False
