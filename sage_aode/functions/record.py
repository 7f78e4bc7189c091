r"""
All that the package knows of one function.

A record is data. Its formulas are texts in the names of the function's arguments, written as
results are, and :mod:`~sage_aode.formulas.rules` reads them. Each holds for the principal branch.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple, TypeVar

from sage.rings.integer_ring import ZZ

from sage_aode.algebra.balls import Ball
from sage_aode.algebra.polynomials import Element, Univariate
from sage_aode.algebra.printing import Plain

T = TypeVar("T")
ValueAtPoint = Callable[[str], Element]  # of the function, or of its companion, by name
Series = Callable[[ValueAtPoint, Sequence[Univariate], int], Univariate]


class Parity(IntEnum):
    """The sign in `f(-z) = \\pm f(z)`, if there is one."""

    ODD = -1
    NONE = 0
    EVEN = 1


def is_zero(q: Element) -> bool:
    """Tell whether a rational number is zero."""
    return not q


def is_positive(q: Element) -> bool:
    """Tell whether a rational number is positive."""
    return bool(q > 0)


def is_negative(q: Element) -> bool:
    """Tell whether a rational number is negative."""
    return bool(q < 0)


def is_integer(q: Element) -> bool:
    """Tell whether a rational number is an integer."""
    return bool(q.is_integer())


def is_nonpositive_integer(q: Element) -> bool:
    """Tell whether a rational number is one of 0, -1, -2, ..."""
    return is_integer(q) and not is_positive(q)


class Case(NamedTuple):
    """The ``value`` of a function, or ``None``, where formulas are rational and pass ``tests``."""

    tests: Mapping[str, Callable[[Element], bool]]
    value: str | None


class Reflection(NamedTuple):
    """The ``value`` of a function in terms of the same function at other ``arguments``."""

    arguments: tuple[str, ...]
    value: str


class Wronskian(NamedTuple):
    """The ``value`` of a bilinear ``form`` in a function, a ``partner`` and their derivatives."""

    partner: str
    form: str
    value: str


class Given(NamedTuple):
    r"""
    The derivative of a given function, with one of the ``orders`` for each argument.

    EXAMPLES::

        sage: from sage_aode.functions.record import Given
        sage: Given("h", (0, 0)).derivative(1).head
        'h(0,1)'
    """

    name: str
    orders: tuple[int, ...]

    @property
    def head(self) -> str:
        """Its name in the catalogue, which no other function can have."""
        return f"{self.name}({','.join(map(str, self.orders))})"

    def derivative(self, position: int, order: int = 1) -> Given:
        """Return the derivative by one argument; a negative order undoes it."""
        orders = [*self.orders]
        orders[position] += order
        return Given(self.name, tuple(orders))


@dataclass(frozen=True)
class Contiguity:
    r"""
    The relations among the functions `f_k` whose arguments are raised by `k` times a ``step``.

    The ``recurrence`` has the coefficients `c_k` of `\sum c_k f_k = 0`. For some arguments, the
    ``closed_forms`` have formulas for as many of the first `f_k` as the recurrence needs.

    EXAMPLES::

        sage: from sage_aode.functions import CATALOGUE
        sage: legendre = CATALOGUE["legendre_P"].contiguity; legendre.recurrence, legendre.order
        (('n + 1', '-(2*n + 3)*z', 'n + 2'), 2)
    """

    step: tuple[int, ...]
    recurrence: tuple[str, ...]
    closed_forms: Mapping[tuple[str, ...], tuple[str, ...]] = field(default_factory=dict)
    reflection: Reflection | None = None

    @property
    def order(self) -> int:
        """That of the recurrence, and of the differential equation."""
        return len(self.recurrence) - 1


@dataclass(frozen=True, eq=False)
class FunctionRecord:
    r"""
    A function of `z`, and perhaps of further arguments.

    INPUT:

    - ``name`` -- as results print it
    - ``derivatives`` -- a formula for the partial derivative by each argument, or ``None`` if that
      argument must be constant
    - ``ball`` -- the principal value at balls; one that is not finite where there is none
    - ``arguments`` -- their names, of which one is ``z``
    - ``spellings`` -- its names in an equation; without any it is not read there
    - ``latex`` -- its command, by default the name as an operator
    - ``scripts`` -- the signs by which LaTeX attaches the first arguments to that command
    - ``has_lists`` -- whether it is written ``hypergeometric([...], [...], z)``
    - ``sage``, ``sympy`` -- the path of Sage's function and the name of SymPy's; where one is
      missing, an export has the formula ``as_hypergeometric``, or else a formal function
    - ``kind`` -- the ``kind()`` of a solution that has it, unless it is elementary
    - ``given`` -- which derivative of which given function it is, if it is one

    Its algebra:

    - ``definition`` -- an identity by which towers write it, in place of a generator
    - ``companions`` -- functions of the same arguments that come with it, as the cosine with the
      sine; they have their derivatives in one another
    - ``square`` -- its square as a polynomial in a companion, if it is algebraic over that
    - ``parity`` and ``values`` -- in `z`, and at some numbers for `z`, with ``None`` at a pole
    - ``cases`` -- its values at special indices; the first :class:`Case` that applies counts
    - ``contiguity`` -- its recurrence, if it has one
    - ``wronskians`` -- those with other solutions of its differential equation
    - ``shape`` -- the numbers of its upper and lower indices, if it is a hypergeometric series
    - ``exponential``, ``circle`` -- the exponential of its value, or the sine and the cosine, if
      they are algebraic over it
    - ``inverts`` -- its values, on some branch, at formulas in the sine ``s`` and the cosine ``c``
      of an angle ``t``
    - ``inverse`` -- the function of one value that undoes it, on each of its branches
    - ``undoes`` -- a function with the same further arguments, and the value at that of `z`
    - ``has_structure_theorem`` -- whether towers find its relations to the others that have one
    - ``series`` -- its composition with series, given the values at the point; by default the
      ``derivatives`` are integrated
    - ``maclaurin`` -- its coefficient of `z^k`, if its derivative is of the form 0/0 at zero
    - ``indexed_maclaurin`` -- the same from `k` and the indices, at which zero is no branch point

    Where it is not analytic:

    - ``branch_points``, ``poles`` -- formulas that vanish there
    - ``entire_at_integer`` -- the index `n` at whose integer values it has no branch point, and the
      parity of `n`
    - ``period`` -- the constant by which neighbouring branches differ, if there is one
    - ``is_locally_even`` -- whether `f(-z) - f(z)` is locally constant, as for the logarithm
    - ``is_finite_at_branch_points`` -- true if it may have a value there, as the square root has
    - ``has_zeros`` -- false if it is known never to vanish
    - ``logarithms`` -- the formula that defines its principal branch, and so continues it; or else
    - ``continuation`` -- its value at ``z``, from the value ``w0`` at ``z0`` nearby; or else
    - ``on_sheet`` -- its value at balls, of which a further one is the continued logarithm of `z`.
      Without any of the three, it has no value once `z` has crossed a cut

    EXAMPLES::

        sage: from sage_aode.functions import CATALOGUE
        sage: atan = CATALOGUE["atan"]
        sage: atan.derivatives, atan.branch_points, (4*atan.ball(CBF(1))).overlaps(CBF(pi))
        (('1/(1 + z^2)',), ('1 + z^2',), True)
    """

    name: str
    derivatives: tuple[str | None, ...]
    ball: Callable[..., Ball]
    arguments: tuple[str, ...] = ("z",)
    spellings: tuple[str, ...] = ()
    latex: str | None = None
    scripts: str = ""
    has_lists: bool = False
    sage: str | None = None
    sympy: str | None = None
    as_hypergeometric: str | None = None
    kind: str | None = None
    given: Given | None = None

    definition: str | None = None
    companions: tuple[str, ...] = ()
    square: str | None = None
    parity: Parity = Parity.NONE
    values: Mapping[str, str | None] = field(default_factory=dict)
    cases: tuple[Case, ...] = ()
    contiguity: Contiguity | None = None
    wronskians: tuple[Wronskian, ...] = ()
    shape: tuple[int, int] | None = None
    exponential: str | None = None
    circle: tuple[str, str] | None = None
    inverts: Mapping[str, str] = field(default_factory=dict)
    inverse: str | None = None
    undoes: tuple[str, str] | None = None
    has_structure_theorem: bool = False
    series: Series | None = None
    maclaurin: Callable[[int], Element] | None = None
    indexed_maclaurin: Callable[..., Element] | None = None

    branch_points: tuple[str, ...] = ()
    poles: tuple[str, ...] = ()
    entire_at_integer: str | None = None
    period: str | None = None
    is_locally_even: bool = False
    is_finite_at_branch_points: bool = False
    has_zeros: bool = True
    logarithms: str | None = None
    continuation: Callable[[Ball, Ball, Ball], Ball] | None = None
    on_sheet: Callable[..., Ball] | None = None

    @property
    def main(self) -> int:
        """The position of `z` among the arguments."""
        return self.arguments.index("z")

    def lists(self, arguments: Sequence[T]) -> tuple[list[T], list[T], T]:
        """Return the upper indices of a hypergeometric series, the lower ones, and `z`."""
        assert self.shape is not None
        p = self.shape[0]
        return [*arguments[:p]], [*arguments[p:-1]], arguments[-1]

    def written(self, arguments: Sequence[str], style: Plain) -> str:
        """Return the value at some arguments, as text or LaTeX."""
        if self.given:
            return style.given(*self.given, arguments)
        if self.has_lists:
            return style.hypergeometric(*self.lists(arguments), command=self.command)
        return style.indexed(self.name, arguments, self.command, self.scripts)

    def integer_order(self, numbers: Sequence[Element | None]) -> int | None:
        """Return the index that makes it entire, given those arguments that are numbers."""
        if self.entire_at_integer is None:
            return None
        n = numbers[self.arguments.index(self.entire_at_integer)]
        return int(n) if n is not None and n in ZZ else None

    def parity_at(self, numbers: Sequence[Element | None]) -> Parity:
        """Return the parity in `z`, given those arguments that are numbers."""
        if (n := self.integer_order(numbers)) is None:
            return self.parity
        return Parity.ODD if n % 2 else Parity.EVEN

    def branch_points_at(self, numbers: Sequence[Element | None]) -> tuple[str, ...]:
        """Return the formulas for the branch points, given those arguments that are numbers."""
        return self.branch_points if self.integer_order(numbers) is None else ()

    def infinite_at(self) -> tuple[str, ...]:
        """Return the formulas for those branch points at which it has no value."""
        return () if self.is_finite_at_branch_points else self.branch_points

    @property
    def solves_linear_equation(self) -> bool:
        """Whether it is a special function whose derivative is written by others of its kind."""
        return self.kind == "special" and bool(self.contiguity or self.companions)

    @property
    def is_inverse_sine(self) -> bool:
        """Whether it inverts a sine or a cosine, so that its derivative has two signs."""
        return self.circle is not None and "z" in self.circle

    @property
    def command(self) -> str:
        """The name in LaTeX."""
        return self.latex or r"\operatorname{" + self.name.replace("_", r"\_") + "}"
