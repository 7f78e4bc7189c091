r"""
Rational general solutions, and the reasons why there may be none.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage_aode.algebra.fields import Field
from sage_aode.algebra.polynomials import Polynomial, convert, leading_coefficient
from sage_aode.algebra.printing import PLAIN, Plain
from sage_aode.control import in_main_thread, interruptible
from sage_aode.differential.export import symbolic_values, sympy_of, to_sage
from sage_aode.differential.jets import jet_name, jets_in
from sage_aode.differential.statement import Json, Statement
from sage_aode.solutions.base import (
    Result,
    conditions_line,
    exporting,
    names_line,
    note_lines,
    system_notes,
)
from sage_aode.solutions.families import Families, Family, family_variables
from sage_aode.solutions.radicals import generator_values
from sage_aode.solutions.stored import CONTINUATIONS, Stored, answer_json, field_json


class GeneralSolution(Result):
    r"""
    A solution that is a rational function of the variable and of an arbitrary constant.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: solution = DifferentialSystem("x*y' + x*y^2 = y").general_solution(); solution
        y = 2*x/(x^2 + c)
        for all c (unknown y of x)
        sage: SR(solution)
        2*x/(x^2 + c)
    """

    _task = "general"

    def __init__(
        self,
        problem: Statement,
        field: Field,
        top: Polynomial,
        bottom: Polynomial,
        *,
        listed: Families | None = None,
        lists_singular: bool = True,
    ) -> None:
        ring = field.ring(*family_variables(problem.signature))
        self._problem = problem
        self._field = field
        self._top, self._bottom = convert(top, ring), convert(bottom, ring)
        self._listed = listed  # the singular solutions, if they came with a stored answer
        self._lists_singular = lists_singular  # an answer stored without them stays as it is

    def _family(self) -> Family:
        (y,) = self.unknowns()
        equation = self._bottom * self._bottom.parent()(jet_name(y)) - self._top
        return Family(self._problem, self._field, [equation], (), {y: equation})

    def _limit(self) -> Polynomial | None:
        """Return an equation for the member with an infinite constant, and for its conjugates."""
        (equation,) = self._family()._equations
        limit = self._field.norm(leading_coefficient(equation, equation.parent()(self.constant())))
        return limit if jets_in(limit) else None

    def _lines(self, style: Plain) -> list[str]:
        (where,) = conditions_line(style, self._field, [self.constant()])
        return [
            f"{style.name(self.unknowns()[0])} = {style.fraction(self._top, self._bottom)}",
            where + style.words(" (") + names_line(self._problem, style) + style.words(")"),
            *note_lines(style, system_notes(self._problem)),
        ]

    def _full_lines(self, style: Plain) -> list[str]:
        singular = self.singular_solutions()._listing(style)
        title = style.words("Singular solutions:" if singular else "No singular solution")
        return [*self._lines(style), title, *singular]

    def _json(self) -> Json:
        solution = PLAIN.fraction(self._top, self._bottom)
        return {"solution": solution, "constants": [self.constant()], **field_json(self._field)}

    def _stored(self) -> Json:
        listed = None if self._listed is None else [family._json() for family in self._listed]
        return self._json() | ({"singular_solutions": listed} if self._lists_singular else {})

    @classmethod
    def _from_json(cls, stored: Stored, data: Json) -> GeneralSolution:
        field, names = stored.field(data)
        (fraction,), listed = stored.fractions([data["solution"]], names), None
        if (families := data.get("singular_solutions")) is not None:
            listed = Families._from_json(
                Stored("algebraic", stored.problem), {"families": families}
            )
        lists = "singular_solutions" in data
        return cls(stored.problem, field, *fraction, listed=listed, lists_singular=lists)

    def _symbolic_(self, ring: Any) -> Any:
        return self.explicit()

    def _sympy_(self) -> Any:
        return self.to_sympy()

    def constant(self) -> str:
        r"""
        Return the name of the arbitrary constant.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y' = y^2").general_solution().constant()
            'c'
        """
        return self._field.names[-1]

    def field(self) -> Any:
        r"""
        Return the minimal polynomial of the algebraic constant, or ``None`` if none is needed.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("(y - x*y')^2 + y'^2 + 1").general_solution().field()
            alpha^2 + 1
        """
        return self._family().field()

    @in_main_thread
    def function(self) -> Any:
        r"""
        Return the solution as an element of a rational function field.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y' = y^2").general_solution().function()^2
            1/(x^2 + 2*x*c + c^2)
        """
        functions = self._field.with_names([self._problem.signature.variable, *self._field.names])
        return functions.element(self._top) / functions.element(self._bottom)

    @in_main_thread
    @exporting
    def explicit(self) -> Any:
        r"""
        Return the solution as a symbolic expression; an algebraic constant takes its first value.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y = x*y' + y'^2").general_solution().explicit()
            c^2 + c*x
        """
        x = self._problem.signature.variable
        named = symbolic_values(self._problem, self._problem.definitions)
        values = generator_values(self._field, x, named)[0]
        return to_sage(self._top, x, values) / to_sage(self._bottom, x, values)

    to_symbolic = explicit

    @exporting
    def to_sympy(self) -> Any:
        r"""
        Return the solution as a SymPy expression.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y = x*y' + y'^2").general_solution().to_sympy()
            c**2 + c*x
        """
        return sympy_of(self.explicit())

    @interruptible
    def singular_solutions(self, *, timeout: float | None = None) -> Families:
        r"""
        Return the solutions that no finite value of the constant need give.

        They are those on which the separant vanishes, and the limit for an infinite constant.
        Together with the general solution, they are all solutions.

        INPUT:

        - ``timeout`` -- a limit in seconds

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y = x*y' + y'^2").general_solution().singular_solutions()[0]
            y = -x^2/4
            sage: DifferentialSystem("x*y' = y + x*y^2").general_solution().singular_solutions()[0]
            y = 0
        """
        if self._listed is not None:
            return self._listed
        return CONTINUATIONS[self._task](self._problem, self._limit())

    @interruptible
    def verify(self, *, timeout: float | None = None) -> bool:
        r"""
        Tell whether the function solves the equation and depends on its constant.

        INPUT:

        - ``timeout`` -- a limit in seconds

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("x^2*(y' + y^2) = 2").general_solution().verify()
            True
        """
        top, bottom, c = self._top, self._bottom, self._top.parent()(self.constant())
        slope = top.derivative(c) * bottom - top * bottom.derivative(c)
        return (
            bool(self._field.terms(slope, [self._problem.signature.variable]))
            and self._family().verify()
            and all(family.verify() for family in self._listed or ())
        )

    @interruptible
    def plot(self, *arguments: Any, timeout: float | None = None, **options: Any) -> Any:
        r"""
        Return a picture for several values of the constant.

        INPUT:

        - ``arguments``, ``options`` -- as for :meth:`Family.plot`
        - ``timeout`` -- a limit in seconds

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y = x*y' + y'^2").general_solution().plot([0, 1])
            Graphics object consisting of 2 graphics primitives
        """
        return self._family().plot(*arguments, **options)

    def to_json(self) -> Json:
        r"""
        Return the JSON answer as a dictionary; :func:`~sage_aode.load_answer` reads it back.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y' = 1").general_solution().to_json()["result"]["solution"]
            'x + c'
        """
        result = self._json()
        if self._lists_singular:
            result["singular_solutions"] = [f._json() for f in self.singular_solutions()]
        return answer_json(self._task, self._problem, result)


class Obstruction(Result):
    r"""
    The reason why an equation has no rational general solution.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y'^2 = y^3 + 1").general_solution_obstruction()
        No rational general solution (unknown y of x): the curve has genus 1
    """

    _task = "general"

    def __init__(
        self, problem: Statement, kind: str, reason: str, factors: Sequence[Polynomial] = ()
    ) -> None:
        self._problem = problem
        self._kind = kind
        self._reason = reason
        self._factors = tuple(factors)

    def _lines(self, style: Plain) -> list[str]:
        names = names_line(self._problem, style)
        first = (
            style.words("No rational general solution (")
            + names
            + style.words(f"): {self._reason}")
        )
        factors = (f"   {style.polynomial(f)} = 0" for f in self._factors)
        return [first, *factors, *note_lines(style, system_notes(self._problem))]

    def _json(self) -> Json:
        result = {"solution": None, "reason": self._reason, "obstruction": self._kind}
        return (
            {**result, "factors": [*map(PLAIN.polynomial, self._factors)]}
            if self._factors
            else result
        )

    @classmethod
    def _from_json(cls, stored: Stored, data: Json) -> Obstruction:
        factors = stored.polynomials(data.get("factors", ()))
        return cls(stored.problem, data["obstruction"], data["reason"], factors)

    def kind(self) -> str:
        r"""
        Return the condition that fails.

        It is ``"reducible"``, ``"not absolutely irreducible"``, ``"degree"``, ``"genus"``,
        ``"not Riccati"``, ``"no rational Riccati solution"`` or ``"inequation"``.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y' = y^3 + x").general_solution_obstruction().kind()
            'degree'
        """
        return self._kind

    def to_json(self) -> Json:
        r"""
        Return the JSON answer as a dictionary; :func:`~sage_aode.load_answer` reads it back.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: S = DifferentialSystem("y'^2 = y^3 + 1")
            sage: S.general_solution_obstruction().to_json()["result"]["reason"]
            'the curve has genus 1'
        """
        return answer_json(self._task, self._problem, self._json())


def general_from_json(stored: Stored, data: Json) -> GeneralSolution | Obstruction:
    """Return whichever of the two a stored answer holds."""
    return (Obstruction if data["solution"] is None else GeneralSolution)._from_json(stored, data)
