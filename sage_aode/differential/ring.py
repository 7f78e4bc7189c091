r"""
Differential polynomial rings as Sage parents.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from sage.categories.commutative_rings import CommutativeRings
from sage.categories.number_fields import NumberFields
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.structure.element import parent
from sage.structure.parent import Parent
from sage.structure.unique_representation import UniqueRepresentation

from sage_aode.algebra.numbers import algebraic_field, extend_numbers
from sage_aode.algebra.polynomials import (
    Polynomial,
    Ring,
    is_polynomial_like,
    named_variable,
    names_in,
    with_numbers,
)
from sage_aode.algebra.printing import LATEX, PLAIN, split_jet
from sage_aode.differential.jets import Signature
from sage_aode.differential.polynomial import DifferentialPolynomial
from sage_aode.differential.ranking import blocks_of, described, restricted, written
from sage_aode.differential.texts import GENERAL_READER
from sage_aode.errors import InputError


def name_tuple(names: Any) -> tuple[str, ...]:
    """Return names given as ``"y, z"``, or as strings, symbols, functions or generators."""
    if isinstance(names, str):
        return tuple(names.replace(",", " ").split())
    several = isinstance(names, Iterable) and not hasattr(names, "parent")
    return tuple(str(name).partition("(")[0] for name in (names if several else [names]))


def ranking_text(ranking: Any) -> str:
    """Return the text for a ranking that is given as text or as a list of blocks."""
    if isinstance(ranking, str):
        return written(blocks_of(ranking)) or ranking
    if not isinstance(ranking, (list, tuple)):
        raise InputError("a ranking is a string or a list of blocks of unknowns")
    return ranking_text(written([*map(name_tuple, ranking)]))


class DifferentialRing(UniqueRepresentation, Parent):
    r"""
    The ring of polynomials in some unknown functions and all their derivatives.

    INPUT:

    - ``numbers`` -- ``QQ``, an absolute number field or ``QQbar``; or a polynomial ring or
      rational function field over one, whose variables are parameters or the ``variable``
    - ``names`` -- the unknowns, the lowest ranked first
    - ``parameters`` -- names of transcendental constants
    - ``variable`` -- the name of the independent variable
    - ``ranking`` -- ``"elimination"`` (`y < y' < \dots < z`), ``"orderly"`` (`y < z < y'`), or the
      ``names`` in blocks, as ``"y < v, w"`` or ``[["y"], ["v", "w"]]``

    EXAMPLES::

        sage: from sage_aode import DifferentialRing
        sage: R.<y,z> = DifferentialRing(QQ, parameters="a"); R
        Differential polynomial ring in y, z over Rational Field with variable x and parameter a
        sage: (R.parameter("a")*y*z).diff()
        a*y*z' + a*y'*z
        sage: R("y'^2 - a*x")
        y'^2 - a*x

    Over ``QQbar`` each element is stored over a number field that holds its coefficients::

        sage: R.<y> = DifferentialRing(QQbar)
        sage: (y.diff() - QQbar(2).sqrt()*y)^2
        y'^2 - 2*sqrt(2)*y*y' + 2*y^2
    """

    Element = DifferentialPolynomial

    @staticmethod
    def __classcall_private__(
        cls: Any,
        numbers: Ring,
        names: Any = "y",
        parameters: Any = (),
        variable: Any = "x",
        ranking: Any = "elimination",
    ) -> Any:
        parameters, variable = name_tuple(parameters), str(variable)
        while isinstance(numbers, Parent) and numbers not in NumberFields():
            if numbers.base_ring() in (numbers, None) or not is_polynomial_like(numbers):
                break
            new = [n for n in numbers.variable_names() if n != variable and n not in parameters]
            numbers, parameters = numbers.base_ring(), (*new, *parameters)
        numbers = QQ if numbers is ZZ else numbers
        if (
            not (numbers in NumberFields() and numbers.is_absolute())
            and numbers is not algebraic_field()
        ):
            raise InputError(
                f"the coefficients must lie in QQ, an absolute number field or QQbar, not {numbers}"
            )
        names, ranking = name_tuple(names), ranking_text(ranking)
        listed = [name for block in blocks_of(ranking) for name in block]
        if listed and [name for name in names if name in listed] != listed:
            raise InputError(f"the ranking {ranking} must follow the names {', '.join(names)}")
        return cls.__classcall__(cls, numbers, names, parameters, variable, ranking)

    def __init__(
        self,
        numbers: Ring,
        names: tuple[str, ...],
        parameters: tuple[str, ...],
        variable: str,
        ranking: str,
    ) -> None:
        self._numbers = numbers
        self._closed = numbers not in NumberFields()
        start = QQ if self._closed else numbers
        self._signature = Signature(start, names, parameters, variable, ranking).checked()
        Parent.__init__(self, base=numbers, names=names, category=CommutativeRings())

    def _repr_(self) -> str:
        s = self._signature
        text = f"Differential polynomial ring in {', '.join(s.unknowns)} over {self._numbers}"
        text += f" with variable {s.variable}"
        if s.parameters:
            text += f" and parameter{'s' * (len(s.parameters) > 1)} {', '.join(s.parameters)}"
        return text + (f" ({described(s.ranking)})" if s.ranking != "elimination" else "")

    def _latex_(self) -> str:
        s = self._signature
        symbols, unknowns = (
            ", ".join(map(LATEX.name, n)) for n in ((*s.parameters, s.variable), s.unknowns)
        )
        return rf"{self._numbers._latex_()}({symbols})\{{{unknowns}\}}"

    def _wrap(self, top: Polynomial, bottom: Polynomial | None = None) -> DifferentialPolynomial:
        """Return the element for flat polynomials over this ring's numbers."""
        space = self._signature.changed(numbers=top.base_ring()).space(0).containing(top)
        bottom = None if bottom is None else space.lift(bottom)
        return self.element_class(self, space, space.lift(top), bottom)

    def _knows(self, unknowns: Iterable[str], others: Iterable[str]) -> bool:
        s = self._signature
        return set(unknowns) <= set(s.unknowns) and set(others) <= {s.variable, *s.parameters}

    def _coerce_map_from_(self, other: Any) -> bool:
        if isinstance(other, DifferentialRing):
            s, mine = other._signature, self._signature
            fits = self._knows(s.unknowns, s.parameters) and self._numbers.has_coerce_map_from(
                other._numbers
            )
            return bool(fits and (s.variable, s.ranking) == (mine.variable, mine.ranking))
        if type(other).__name__ == "SymbolicRing":
            return True  # only partly defined, but it lets a Sage session's own x be used
        if is_polynomial_like(other):
            return self._knows((), other.variable_names()) and self.has_coerce_map_from(
                other.base_ring()
            )
        return bool(self._numbers.has_coerce_map_from(other))

    def _element_constructor_(self, value: Any) -> DifferentialPolynomial:
        if isinstance(value, DifferentialPolynomial):
            top, bottom = value._top, value._bottom
        elif parent(value) in (int, ZZ, QQ):
            return self._wrap(self._signature.space(0).ring(value))
        else:
            top, bottom = GENERAL_READER[0](self._signature, value)
        for name in names_in(top) | names_in(bottom):
            stem, order = split_jet(name)
            if not (self._knows([], [name]) if order is None else self._knows([stem], [])):
                raise InputError(f"{PLAIN.variable(name)} is not in the ring: {self}")
        if not self._closed and top.base_ring() is not self._numbers:
            numbers, _, (image,) = extend_numbers(self._numbers, [top.base_ring().gen()])
            if numbers is not self._numbers:
                raise InputError(f"the coefficients of {value} do not lie in {self._numbers}")
            embed = numbers if top.base_ring() is QQ else lambda c: c.polynomial()(image)
            top, bottom = (with_numbers(f, numbers, embed) for f in (top, bottom))
        return self._wrap(top, bottom)

    def _an_element_(self) -> DifferentialPolynomial:
        return self.gen().diff() + self.variable()

    def gens(self) -> tuple[DifferentialPolynomial, ...]:
        r"""
        Return the unknowns, the lowest ranked first.

        EXAMPLES::

            sage: from sage_aode import DifferentialRing
            sage: DifferentialRing(QQ, "y, z").gens()
            (y, z)
        """
        space = self._signature.space(0)
        return tuple(self._wrap(space.jet(u)) for u in self._signature.unknowns)

    def gen(self, i: int = 0) -> DifferentialPolynomial:
        r"""
        Return an unknown.

        INPUT:

        - ``i`` -- its position, from 0 for the lowest ranked

        EXAMPLES::

            sage: from sage_aode import DifferentialRing
            sage: DifferentialRing(QQ, "y, z").gen(1)
            z
        """
        return self.gens()[i]

    def ngens(self) -> int:
        r"""
        Return the number of unknowns.

        EXAMPLES::

            sage: from sage_aode import DifferentialRing
            sage: DifferentialRing(QQ, "y, z").ngens()
            2
        """
        return len(self._signature.unknowns)

    def variable(self) -> DifferentialPolynomial:
        r"""
        Return the independent variable.

        EXAMPLES::

            sage: from sage_aode import DifferentialRing
            sage: t = DifferentialRing(QQ, "y", variable="t").variable()
            sage: (t^2).diff()
            2*t
        """
        return self._wrap(self._signature.space(0).x)

    def parameter(self, name: str) -> DifferentialPolynomial:
        r"""
        Return a parameter as an element of the ring.

        INPUT:

        - ``name`` -- its name

        EXAMPLES::

            sage: from sage_aode import DifferentialRing
            sage: DifferentialRing(QQ["a"], "y").parameter("a").diff()
            0
        """
        if name not in self._signature.parameters:
            raise InputError(f"{name} is not a parameter of the ring: {self}")
        return self._wrap(named_variable(self._signature.space(0).ring, name))


def ring_of(signature: Signature, constants: Iterable[str] = ()) -> DifferentialRing:
    """Return the parent for a signature, with some constants as further parameters."""
    parameters = (*signature.parameters, *constants)
    ranking = restricted(signature.ranking, signature.unknowns)
    return DifferentialRing(
        signature.numbers, signature.unknowns, parameters, signature.variable, ranking
    )
