r"""
One solution in closed form, or one family of them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from sage.rings.complex_double import CDF

from sage_aode.algebra.printing import Plain
from sage_aode.control import in_main_thread, interruptible
from sage_aode.differential.statement import Json, Statement
from sage_aode.engines.posed import Posed
from sage_aode.errors import UnsupportedError
from sage_aode.formulas.trees import Tree
from sage_aode.solutions.base import Result
from sage_aode.solutions.closed import writing
from sage_aode.solutions.closed.boundary import solves_boundary_problem
from sage_aode.solutions.closed.expressions import in_sage, in_sympy
from sage_aode.solutions.closed.period import least_period
from sage_aode.solutions.closed.replacement import (
    Replacement,
    for_numbers,
    read_replacement,
    refuse_given,
    separated,
)
from sage_aode.solutions.proofs import is_solution
from sage_aode.solutions.relations import Formulas
from sage_aode.solutions.stored import Stored

if TYPE_CHECKING:  # it loads NumPy
    from sage_aode.solutions.numerical.graphs import Graph
    from sage_aode.solutions.pictures.figures import Drawn


class ClosedForm(Result):
    r"""
    A solution, or a family of them, with one relation for each unknown that is not arbitrary.

    A relation is ``y = f`` where that is cheap. Else it is implicit, and if it has `y'`, that is a
    root of the equation below it. The constants take all values for which the formulas are defined.
    With initial values, the formulas hold near the point on their principal branches.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("x*y' = y + x*y^2").solve()[0]
        y = 2*x/(c - x^2)
        for all c
    """

    def __init__(self, problem: Statement, formulas: Formulas, kind: str) -> None:
        self._problem, self._formulas, self._kind = problem, formulas, kind

    def _lines(self, style: Plain) -> list[str]:
        return writing.lines(self._problem, self._formulas, style)

    def _json(self) -> Json:
        return writing.to_json(self._problem, self._formulas, self._kind)

    @classmethod
    def _from_json(cls, stored: Stored, data: Json) -> ClosedForm:
        return cls(stored.problem, writing.from_json(stored.problem, data), data["kind"])

    def relations(self) -> list[str]:
        r"""
        Return the relations as text.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y' = z, z' = -y").solve()[0].relations()
            ['y = c1*cos(x) + c2*sin(x)', 'z = c2*cos(x) - c1*sin(x)']
        """
        return writing.relation_texts(self._formulas)

    def constants(self) -> tuple[str, ...]:
        r"""
        Return the names of the arbitrary constants.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y'' = 0").solve()[0].constants()
            ('c1', 'c2')
        """
        return tuple(self._formulas.constants)

    def integers(self) -> tuple[str, ...]:
        r"""
        Return the names that stand for any integer, or for any `n \ge 0` where that is printed.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: solution = DifferentialSystem("sin(y') = 0").solve()[0]; solution
            y = n*pi*x + c
            for all c and integers n
            sage: solution.integers()
            ('n',)
        """
        return tuple(self._formulas.integers)

    def conditions(self) -> list[str]:
        r"""
        Return the formulas in the special parameters that must vanish, as text.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: S = DifferentialSystem("y'^2 = y^3 + a*y^2")
            sage: waves = S.elliptic_solutions(special="a")
            sage: [s.conditions() for s in waves if s.kind() == "rational"]
            [['a']]
        """
        roots = self._formulas.roots.items()
        return [tree.written() for name, tree in roots if name in self._problem.special]

    def kind(self) -> str:
        r"""
        Return the first of these that describes the formulas.

        They are ``"constant"``, ``"rational"``, ``"algebraic"``, ``"exponential"`` (rational in
        exponentials, sines and cosines of linear functions), ``"elliptic"``, ``"elementary"``,
        ``"special"`` (with another function, such as ``lambert_w``), and ``"quadrature"`` (with an
        integral, or one that has a name, such as ``erf`` or ``Ei``).

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: [s.kind() for s in DifferentialSystem("y' = y*(1 - y)").solve()]
            ['exponential', 'constant']
        """
        return self._kind

    def _exported(self, convert: Callable[[Statement, Tree], Any]) -> list[tuple[Any, Any]]:
        problem, formulas = self._problem, self._formulas
        pairs = [*formulas.relations, *writing.conditions_of(problem, formulas)]
        return [(convert(problem, left), convert(problem, right)) for left, right in pairs]

    @in_main_thread
    def to_symbolic(self) -> list[Any]:
        r"""
        Return the relations in Sage's symbolic ring, then the equations of ``alpha`` and of `y'`.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y' = 1 + y^2").solve()[0].to_symbolic()
            [y(x) == tan(c + x)]
        """
        return [left == right for left, right in self._exported(in_sage)]

    @in_main_thread
    def to_sympy(self) -> list[Any]:
        r"""
        Return the same as :meth:`to_symbolic`, in SymPy.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("x*y' = exp(x)").solve()[0].to_sympy()
            [Eq(y(x), c + Ei(x))]
        """
        from sympy import Eq

        return [Eq(left, right, evaluate=False) for left, right in self._exported(in_sympy)]

    def _substituted(self, replacement: Replacement) -> ClosedForm:
        found = replacement.substituted(self._formulas, split=False)
        if not found.forms:
            raise found.error(self)
        return found.forms[0]

    @interruptible
    def substitute(self, values: Mapping[Any, Any], *, timeout: float | None = None) -> ClosedForm:
        r"""
        Return the solution with formulas for some given functions, simplified and verified.

        Its integrals are evaluated where that is possible. An implicit relation is solved if that
        gives one formula. If the solution fails for these functions, an error says so.

        INPUT:

        - ``values`` -- a dictionary of formulas, as for :meth:`DifferentialSystem.substitute`
        - ``timeout`` -- a limit in seconds

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: general = DifferentialSystem("y' + f(x)*y = g(x)", unknowns="y").solve()[0]
            sage: general.substitute({"f": "1/x", "g": "3*x"})
            y = c/x + x^2
            for all c
        """
        return self._substituted(read_replacement(self._problem, values))

    def _concrete(self, values: Mapping[Any, Any] | None) -> tuple[ClosedForm, dict[str, Any]]:
        """Return the solution with the formulas among some values, and the numbers among them.

        One through a point takes them literally, since it is tested where it is followed.
        """
        form, (functions, numbers) = self, separated(self._problem, values)
        if functions:
            replacement = for_numbers(self._problem, [self._formulas], functions, numbers)
            if self._problem.conditions is None or self._problem.is_boundary_problem():
                form = self._substituted(replacement)
            else:
                literal = replacement.formulas(self._formulas)
                form = ClosedForm(replacement.problem, literal, self._kind)
        refuse_given(form._problem, form._formulas)
        return form, numbers

    def _graph(self, unknown: str | None) -> Graph:
        from sage_aode.solutions.numerical.graphs import Graph

        return Graph(Posed(self._problem), self._formulas, str(unknown or self.unknowns()[0]))

    @in_main_thread
    def explicit(self) -> dict[str, Any]:
        r"""
        Return the formula of each unknown as a symbolic expression; an implicit one is refused.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y' = y, y(0) = 2").solve()[0].explicit()
            {'y': 2*e^x}
        """
        relations = self._formulas.by_unknown(self.unknowns())
        for u, relation in relations.items():
            if not self._formulas.is_explicit(u, relation):
                raise UnsupportedError(f"{u} is given implicitly; try to_symbolic()")
        return {u: in_sage(self._problem, right) for u, (_, right) in relations.items()}

    @interruptible
    def value(
        self,
        at: Any,
        values: Mapping[Any, Any] | None = None,
        unknown: str | None = None,
        *,
        timeout: float | None = None,
    ) -> Any:
        r"""
        Return a numerical value that is right to `10^{-9}`, or a list of them.

        A solution through a point is followed from there, also where its formula leaves the
        principal branch. It goes on beyond a pole of its formula; at any other end of its
        :meth:`interval`, an error names that end. Without initial values the formula must be
        explicit, and is taken on the principal branches.

        INPUT:

        - ``at`` -- a number for the variable, or a list of them
        - ``values`` -- a dictionary with a number for each parameter and constant; ``alpha`` is by
          default the least real root, and an integer 0, or in an eigenvalue 1. Each given function
          needs a formula, and the constants are then those of :meth:`substitute`
        - ``unknown`` -- the one whose value is wanted; by default the first
        - ``timeout`` -- a limit in seconds

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y'^2 = 4*y^3 - 4*y").solve()[0].value(1/2, {"c": 0})
            4.05020...
            sage: tank = DifferentialSystem("y' = -sqrt(y), y(0) = 1").solve()[0]
            sage: tank.value([-2, 1])
            [4.0, 0.25]
            sage: tank.value(4)
            Traceback (most recent call last):
            ...
            sage_aode.errors.InputError: the solution has no value at 4: it ends at x = 2, where
            sqrt(y) leaves its branch
            sage: growth = DifferentialSystem("y' = f(x)*y, y(0) = 1", unknowns="y").solve()[0]
            sage: growth.value(1, {"f": "a*x", "a": 2})
            2.71828...
        """
        is_list = isinstance(at, Iterable) and not isinstance(at, str) and not _is_number(at)
        form, given = self._concrete(values)
        found = form._graph(unknown).values([*at] if is_list else [at], given)
        numbers = [CDF(z) if z.imag else CDF(z).real() for z in found]
        return numbers if is_list else numbers[0]

    @interruptible
    def interval(
        self, values: Mapping[Any, Any] | None = None, *, timeout: float | None = None
    ) -> tuple[float, float]:
        r"""
        Return the ends of the real interval on which a solution through a point exists.

        It ends at a pole, at a branch point, and where a radical of the equations would change its
        sign. An end is infinite if a numerical search meets none.

        INPUT:

        - ``values`` -- as for :meth:`value`
        - ``timeout`` -- a limit in seconds

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y' = a*y^2, y(0) = 1").solve()[0].interval({"a": 4})
            (-inf, 0.25)
        """
        form, given = self._concrete(values)
        determined = form._formulas.by_unknown(self.unknowns())
        return form._graph(next(iter(determined), None)).interval(given)

    @interruptible
    def period(
        self, values: Mapping[Any, Any] | None = None, *, timeout: float | None = None
    ) -> Any:
        r"""
        Return the least positive period that all unknowns share, as a symbolic expression.

        A solution goes on beyond its poles, so that of the tangent is `\pi`. Parameters and
        constants without a number are generic, and the period is that near some small positive
        values. ``InputError`` is raised if the solution is shown to be constant or not periodic,
        and ``UndecidedError`` if neither that nor a period is proved.

        INPUT:

        - ``values`` -- a dictionary with numbers for some parameters and constants, and a formula
          for each given function
        - ``timeout`` -- a limit in seconds

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y'' + k^2*y = 0").solve()[0].period()
            2*pi/k
            sage: pendulum = DifferentialSystem("y'' + sin(y) = 0, y(0) = 0, y'(0) = v").solve()[0]
            sage: pendulum.period({"v": 1})
            4*elliptic_kc(1/4)
            sage: DifferentialSystem("y'' + y = cos(x)").solve()[0].period()
            Traceback (most recent call last):
            ...
            sage_aode.errors.InputError: the solution is not periodic
        """
        form, given = self._concrete(values)
        return in_sage(form._problem, least_period(Posed(form._problem), form._formulas, given))

    @interruptible
    def verify(self, *, timeout: float | None = None) -> bool:
        r"""
        Tell whether the formulas solve the system and meet its conditions, exactly.

        With conditions they must do so on their principal branches, and between boundary points
        be analytic.

        INPUT:

        - ``timeout`` -- a limit in seconds

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y' = 1 + x*y - y^2").solve()[0].verify()
            True
        """
        if self._problem.is_boundary_problem():
            return solves_boundary_problem(self._problem, self._formulas)
        return is_solution(self._problem, self._formulas)

    def _drawn(self, values: Mapping[Any, Any] | None) -> Drawn:
        from sage_aode.solutions.pictures.figures import Drawn

        form, given = self._concrete(values)
        return Drawn(form._problem, form._formulas, given)

    @interruptible
    def plot(
        self,
        constants: Any = None,
        unknown: Any = None,
        *,
        timeout: float | None = None,
        **options: Any,
    ) -> Any:
        r"""
        Return a picture of the real members, with the points of their conditions marked.

        The window shows what they do: a few periods, the approach to a limit, or the way to an end.

        INPUT:

        - ``constants`` -- the values to take for the arbitrary constant, by default -1, 0 and 1;
          for several, a list of tuples, by default each constant 1 with the others 0
        - ``unknown`` -- the unknown to draw, or a list of them; by default all
        - ``timeout`` -- a limit in seconds
        - ``**options`` -- ``kind``, which is ``"graph"``, ``"field"`` for the graph over the
          direction field, or ``"phase"`` for one unknown against another, or `y'` against `y`;
          ``xrange`` and ``yrange`` for the two axes, and in a phase portrait ``trange`` for the
          variable; and ``values``, a dictionary with a number for each parameter, or constant to
          be fixed, and a formula for each given function

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y' = y*(1 - y)").solve()[0].plot([1, 4])
            Graphics object consisting of 2 graphics primitives
            sage: decay = DifferentialSystem("y' = -y/500, y(0) = 80").solve()[0]
            sage: 2000 < decay.plot().xmax() < 3000
            True
            sage: spring = DifferentialSystem("y'' + y = 0, y(0) = 1, y'(0) = 0").solve()[0]
            sage: spring.plot(kind="phase")
            Graphics object consisting of 5 graphics primitives
        """
        from sage_aode.solutions.pictures.figures import plot_forms

        drawn = self._drawn(options.pop("values", None))
        return plot_forms(self._problem, [drawn], constants, unknown, **options)


def _is_number(value: Any) -> bool:
    """Tell whether a value is one number, though it may iterate over its parts."""
    return hasattr(value, "parent") and not hasattr(value, "dot_product")
