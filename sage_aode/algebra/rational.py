r"""
Rational functions of one variable over a field of constants.
"""

from __future__ import annotations

from sage_aode.algebra.fields import Extension, Field
from sage_aode.algebra.polynomials import Element, Polynomial, Terms


class RationalLine:
    """The field ``constants(variable)``, in two representations.

    ``functions`` is a :class:`Field` with the variable among its transcendentals, which suits
    curves over it. ``fractions`` holds quotients of univariate polynomials over ``constants``,
    which suits poles, degrees and derivatives.
    """

    def __init__(self, constants: Field, variable: str, functions: Field | None = None) -> None:
        self.constants = constants
        self.variable = variable
        self.functions = functions or constants.with_names([*constants.names, variable])
        self.fractions = constants.line.fraction_field()

    @staticmethod
    def within(functions: Field, variable: str) -> RationalLine:
        """Single out a transcendental on which the generator does not depend."""
        constants = functions.with_names([name for name in functions.names if name != variable])
        return RationalLine(constants, variable, functions)

    def quotient(self, top: Polynomial, bottom: Polynomial) -> Element:
        """Return the fraction of two flat polynomials."""
        top, bottom = (self.constants.univariate(f, self.variable) for f in (top, bottom))
        return self.fractions(top, bottom)

    def fraction(self, element: Element) -> Element:
        """Return an element of ``functions`` as a fraction."""
        return self.quotient(*self.functions.split(element))

    def element(self, fraction: Element) -> Element:
        """Return a fraction as an element of ``functions``."""
        values = []
        for f in (self.fractions(fraction).numerator(), self.fractions(fraction).denominator()):
            terms: Terms = {(int(e),): c for e, c in f.dict().items()}
            top, bottom = self.constants.fraction(terms, [self.variable])
            values.append(self.functions.element(top) / self.functions.element(bottom))
        return values[0] / values[1]

    def graph(self, name: str, fraction: Element) -> Polynomial:
        """Return the flat equation ``name = fraction``, with the denominator cleared."""
        terms = {(1, int(e)): c for e, c in fraction.denominator().dict().items()}
        terms |= {(0, int(e)): -c for e, c in fraction.numerator().dict().items()}
        return self.constants.flat(terms, [name, self.variable])

    def extended(self, extension: Extension) -> Extension:
        """Return the extension of ``functions`` that an extension of the constants induces."""
        larger = RationalLine(extension.field, self.variable)

        def embed(element: Element) -> Element:
            return larger.element(mapped(extension, self.fraction(element)))

        return Extension(self.functions, larger.functions, embed)


def mapped(extension: Extension, f: Element) -> Element:
    """Map a quotient of univariate polynomials to the larger field."""
    return extension.univariate(f.numerator()) / extension.univariate(f.denominator())


def derivative(f: Element) -> Element:
    """Return the derivative of a quotient of univariate polynomials."""
    top, bottom = f.numerator(), f.denominator()
    return (top.derivative() * bottom - top * bottom.derivative()) / bottom**2


def degree(f: Element) -> int:
    """Return the larger of the degrees of numerator and denominator."""
    return int(max(f.numerator().degree(), f.denominator().degree()))
