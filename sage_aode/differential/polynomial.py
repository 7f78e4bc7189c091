r"""
Differential polynomials, the elements of a :class:`~sage_aode.DifferentialRing`.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from sage.rings.integer_ring import ZZ
from sage.structure.element import CommutativeRingElement
from sage.structure.richcmp import op_EQ, op_NE

from sage_aode.algebra.numbers import composite
from sage_aode.algebra.polynomials import Fraction, Polynomial, Ring, convert, flat_ring, names_in
from sage_aode.algebra.printing import LATEX, PLAIN, Plain, split_jet
from sage_aode.control import limits_named
from sage_aode.differential.export import to_sage, to_sympy
from sage_aode.differential.jets import JetSpace, with_enough_order
from sage_aode.differential.reduction import differential_remainder
from sage_aode.differential.texts import read_fraction
from sage_aode.errors import InputError


def _together(elements: Sequence[DifferentialPolynomial]) -> tuple[JetSpace, list[Fraction]]:
    """Return a jet space that holds all the elements, and the elements in it."""
    space = elements[0]._space
    if all(f._space is space for f in elements):
        return space, [(f._top, f._bottom) for f in elements]
    signature = elements[0].parent()._signature
    numbers, embeddings = composite(
        [f._space.signature.numbers for f in elements], signature.names()
    )
    space = signature.changed(numbers=numbers).space(max(f._space.order for f in elements))
    return space, [
        (space.lift(f._top, embed), space.lift(f._bottom, embed))
        for f, embed in zip(elements, embeddings)
    ]


class DifferentialPolynomial(CommutativeRingElement):
    r"""
    A polynomial in the unknowns and their derivatives.

    Its coefficients are rational functions of the variable and the parameters.

    EXAMPLES::

        sage: from sage_aode import DifferentialRing
        sage: R.<y,z> = DifferentialRing(QQ)
        sage: x = R.variable()
        sage: f = y*z.diff()^2 - y.diff(2)/x; f
        (x*y*z'^2 - y'')/x
        sage: latex(y.diff(4)^2 - z)
        -z + {y^{(4)}}^{2}
        sage: loads(dumps(f)) == f
        True
    """

    def __init__(self, parent: Any, space: JetSpace, top: Polynomial, bottom: Any = None) -> None:
        CommutativeRingElement.__init__(self, parent)
        if bottom is None or not top:
            bottom = space.ring.one()
        elif bottom != 1:
            common = top.gcd(bottom)
            top, bottom = top // common, bottom // common
            top, bottom = top * ~bottom.lc(), bottom * ~bottom.lc()
        if space.jets_in(bottom):
            raise InputError("a differential polynomial cannot be divided by an unknown")
        self._space, self._top, self._bottom = space, top, bottom

    def __reduce__(self) -> tuple[Any, ...]:
        fraction = PLAIN.polynomial(self._top), PLAIN.polynomial(self._bottom)
        return restored, (self.parent(), self._space.signature.numbers, *fraction)

    def _like(self, space: JetSpace, top: Polynomial, bottom: Any = None) -> DifferentialPolynomial:
        return type(self)(self.parent(), space, top, bottom)

    def _write(self, style: Plain) -> str:
        if self._bottom == 1:
            return style.polynomial(self._top)
        return style.fraction(self._top, self._bottom)

    def _repr_(self) -> str:
        return self._write(PLAIN)

    def _latex_(self) -> str:
        return LATEX.fitted(self._write(LATEX))

    def _symbolic_(self, ring: Any) -> Any:
        variable = self._space.signature.variable
        return to_sage(self._top, variable) / to_sage(self._bottom, variable)

    def _sympy_(self) -> Any:
        variable = self._space.signature.variable
        return to_sympy(self._top, variable) / to_sympy(self._bottom, variable)

    def __bool__(self) -> bool:
        return bool(self._top)

    def __hash__(self) -> int:
        if self._top.is_constant() and self._bottom == 1:
            return hash(self._top.constant_coefficient())
        return hash((frozenset(names_in(self._top)), self._top.number_of_terms()))

    def _richcmp_(self, other: DifferentialPolynomial, op: int) -> Any:
        if op not in (op_EQ, op_NE):
            return NotImplemented
        _, (left, right) = _together([self, other])
        return (left == right) == (op == op_EQ)

    @limits_named()
    def _add_(self, other: DifferentialPolynomial) -> DifferentialPolynomial:
        space, ((a, b), (c, d)) = _together([self, other])
        return self._like(space, a * d + b * c, b * d)

    def _neg_(self) -> DifferentialPolynomial:
        return self._like(self._space, -self._top, self._bottom)

    def _sub_(self, other: DifferentialPolynomial) -> DifferentialPolynomial:
        return self._add_(other._neg_())

    @limits_named()
    def _mul_(self, other: DifferentialPolynomial) -> DifferentialPolynomial:
        space, ((a, b), (c, d)) = _together([self, other])
        return self._like(space, a * c, b * d)

    @limits_named()
    def _div_(self, other: DifferentialPolynomial) -> DifferentialPolynomial:
        if not other:
            raise ZeroDivisionError("division by the zero differential polynomial")
        space, ((a, b), (c, d)) = _together([self, other])
        return self._like(space, a * d, b * c)

    def __invert__(self) -> DifferentialPolynomial:
        return self._like(self._space, self._space.ring.one())._div_(self)

    @limits_named()
    def diff(self, times: int = 1) -> DifferentialPolynomial:
        r"""
        Return the derivative.

        INPUT:

        - ``times`` -- how often to differentiate; by default once

        EXAMPLES::

            sage: from sage_aode import DifferentialRing
            sage: R.<y> = DifferentialRing(QQ)
            sage: (y^2).diff(2)
            2*y*y'' + 2*y'^2
            sage: y.diff(40).order()
            40
        """
        if times not in ZZ or times < 0:
            raise InputError(f"the order of a derivative is a natural number, not {times!r}")

        def work(space: JetSpace) -> DifferentialPolynomial:
            f = self._like(space, space.lift(self._top), space.lift(self._bottom))
            for _ in range(times):
                top = space.derivative(f._top) * f._bottom - f._top * space.derivative(f._bottom)
                f = self._like(space, top, f._bottom**2)
            return f

        return with_enough_order(self._space, work)

    derivative = diff

    def order(self) -> int:
        r"""
        Return the highest order of a derivative that occurs, or -1 if no unknown does.

        EXAMPLES::

            sage: from sage_aode import DifferentialRing
            sage: R.<y,z> = DifferentialRing(QQ)
            sage: (y.diff(2) + z).order(), R(3).order()
            (2, -1)
        """
        return max(self._space.orders(self._top).values(), default=-1)

    def _with_leader(self) -> JetSpace:
        if not self._space.jets_in(self._top):
            raise InputError(f"{self} involves no unknown, so it has no leader")
        return self._space

    def leader(self) -> DifferentialPolynomial:
        r"""
        Return the highest ranked derivative that occurs.

        EXAMPLES::

            sage: from sage_aode import DifferentialRing
            sage: R.<y,z> = DifferentialRing(QQ)
            sage: (y.diff(2) + z).leader()
            z
            sage: R.<y,z> = DifferentialRing(QQ, ranking="orderly")
            sage: (y.diff(2) + z).leader()
            y''
        """
        return self._like(self._space, self._with_leader().leading_variable(self._top))

    def degree(self) -> int:
        r"""
        Return the degree in the leader.

        EXAMPLES::

            sage: from sage_aode import DifferentialRing
            sage: R.<y> = DifferentialRing(QQ)
            sage: (y.diff()^2 - y^3).degree()
            2
        """
        return int(self._top.degree(self._with_leader().leading_variable(self._top)))

    def initial(self) -> DifferentialPolynomial:
        r"""
        Return the coefficient of the highest power of the leader.

        EXAMPLES::

            sage: from sage_aode import DifferentialRing
            sage: R.<y> = DifferentialRing(QQ)
            sage: (y*y.diff()^2 - 1).initial()
            y
        """
        return self._like(self._space, self._with_leader().initial(self._top), self._bottom)

    def separant(self) -> DifferentialPolynomial:
        r"""
        Return the partial derivative by the leader.

        EXAMPLES::

            sage: from sage_aode import DifferentialRing
            sage: R.<y> = DifferentialRing(QQ)
            sage: (y*y.diff()^2 - 1).separant()
            2*y*y'
        """
        return self._like(self._space, self._with_leader().separant(self._top), self._bottom)

    @limits_named()
    def reduce(self, divisors: Any) -> DifferentialPolynomial:
        r"""
        Return the complete differential pseudo-remainder.

        It equals this polynomial, times a divisor of a product of initials and separants, modulo
        the divisors and their derivatives.

        INPUT:

        - ``divisors`` -- a differential polynomial, or several

        EXAMPLES::

            sage: from sage_aode import DifferentialRing
            sage: R.<y> = DifferentialRing(QQ)
            sage: y.diff(3).reduce(y.diff() - y^2)
            6*y^4
        """
        given = (
            divisors
            if isinstance(divisors, Iterable) and not isinstance(divisors, str)
            else [divisors]
        )
        elements = [g for g in map(self.parent(), given) if g]
        for g in elements:
            g._with_leader()
        space, ((top, bottom), *others) = _together([self, *elements])
        chain, previous = [g for g, _ in others], None
        while top != previous:  # one pass is enough unless two divisors lead with one unknown
            previous = top
            top = differential_remainder(space, top, chain)[0]
            space = space.containing(top)
            previous = space.lift(previous)
        return self._like(space, top, space.lift(bottom))

    def polynomial(self) -> Polynomial:
        r"""
        Return the numerator as an ordinary polynomial, in which ``y_2`` stands for `y''`.

        EXAMPLES::

            sage: from sage_aode import DifferentialRing
            sage: R.<y> = DifferentialRing(QQ)
            sage: (y.diff()^2 - y^2).polynomial().factor()
            (y_1 - y) * (y_1 + y)
        """
        signature, rename = self._space.signature, dict[str, str]()
        occurring = names_in(self._top)
        for name in self._space.ring.variable_names():
            if name in occurring:
                stem, order = split_jet(name)
                rename[name] = signature.fresh(f"{stem}_{order}") if order else stem
        names = tuple(rename.values()) or (signature.variable,)
        return convert(self._top, flat_ring(signature.numbers, names), rename)


def restored(parent: Any, numbers: Ring, top: str, bottom: str) -> DifferentialPolynomial:
    """Return an element from its pickle, which names this function."""
    signature = parent._signature.changed(numbers=numbers)
    return parent._wrap(read_fraction(signature, top)[0], read_fraction(signature, bottom)[0])
