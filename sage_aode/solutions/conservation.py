r"""
The conservation laws of a system.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from sage.rings.integer_ring import ZZ

from sage_aode.algebra.printing import Plain
from sage_aode.control import in_main_thread, interruptible
from sage_aode.differential.statement import Json, Statement
from sage_aode.engines.conservation.stated import are_laws
from sage_aode.errors import InputError
from sage_aode.formulas.parsing import read_formula
from sage_aode.formulas.trees import Tree
from sage_aode.solutions.base import Result, names_line, note_lines, system_notes
from sage_aode.solutions.closed.expressions import in_sage, in_sympy
from sage_aode.solutions.stored import Stored, answer_json

SpecialCase = tuple[Mapping[str, Tree], Sequence[Tree]]  # values of parameters, and the laws there


def _texts(laws: Sequence[Tree]) -> list[str]:
    return [law.written() for law in laws]


def _numbered(laws: Sequence[Tree], style: Plain, indent: str = "") -> list[str]:
    return [indent + style.words(f"{i}. ") + law.written(style) for i, law in enumerate(laws, 1)]


class ConservationLaws(Result):
    r"""
    Functionally independent quantities that are constant along each solution of a system.

    The items are symbolic expressions; those without the independent variable come first. The
    :meth:`notes` say in which classes there is proved to be no further law. An empty result proves
    no more than they say.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: laws = DifferentialSystem("y'' = -g").conservation_laws(); laws
        2 conservation laws (unknown y of x; parameter g)
        1. y'^2 + 2*g*y
        2. y' + g*x
        Note: every law is a function of these.
        sage: len(laws), laws[1]
        (2, g*x + diff(y(x), x))
    """

    _task = "conservation-laws"

    def __init__(
        self,
        problem: Statement,
        laws: Sequence[Tree],
        degree: int,
        notes: Sequence[str],
        cases: Sequence[SpecialCase] = (),
    ) -> None:
        self._problem, self._laws, self._degree = problem, tuple(laws), int(degree)
        self._notes, self._cases = tuple(notes), tuple(cases)

    def __bool__(self) -> bool:
        return bool(self._laws or self._cases)

    def __len__(self) -> int:
        return len(self._laws)

    def __iter__(self) -> Iterator[Any]:
        return iter(self.to_symbolic())

    def __getitem__(self, index: Any) -> Any:
        return self.to_symbolic()[index]

    def _lines(self, style: Plain) -> list[str]:
        n = len(self)
        title = f"{n} conservation law{'s' * (n > 1)}" if n else "No conservation law found"
        title += " in general" if self._problem.special else ""
        first = style.words(f"{title} (") + names_line(self._problem, style) + style.words(")")
        lines = [first, *_numbered(self._laws, style)]
        for values, laws in self._cases:
            conditions = (f"{style.name(p)} = {tree.written(style)}" for p, tree in values.items())
            lines.append(style.words("If ") + style.words(", ").join(conditions) + style.words(":"))
            lines += _numbered(laws, style, "   ")
        return [*lines, *note_lines(style, self.notes())]

    def _json(self) -> Json:
        found: Json = {"laws": self.formulas(), "field": None, "degree": self._degree}
        if self._problem.special:
            found["cases"] = [{"values": v, "laws": laws} for v, laws in self.special_cases()]
        return found | {"scope": list(self._notes)}

    @classmethod
    def _from_json(cls, stored: Stored, data: Json) -> ConservationLaws:
        problem = stored.problem
        names = [*problem.signature.names(), problem.signature.numbers.variable_name()]
        read = partial(read_formula, names=names, given=problem.definitions.given_functions())
        cases = []
        for case in data.get("cases", ()):
            if not {*case["values"]} <= {*problem.special}:
                raise InputError("a stored case has a value for a name that is not special")
            values = {name: read(text) for name, text in case["values"].items()}
            cases.append((values, [*map(read, case["laws"])]))
        laws = [*map(read, data["laws"])]
        return cls(problem, laws, data["degree"], [*map(str, data["scope"])], cases)

    def formulas(self) -> list[str]:
        r"""
        Return the laws as text.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y'' = y^2").conservation_laws().formulas()
            ["3*y'^2 - 2*y^3"]
        """
        return _texts(self._laws)

    def special_cases(self) -> list[tuple[dict[str, str], list[str]]]:
        r"""
        Return the values of the special parameters that have more laws, with all laws there.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: S = DifferentialSystem("y'' = y^2 + a*x")
            sage: S.conservation_laws(special="a").special_cases()
            [({'a': '0'}, ["3*y'^2 - 2*y^3"])]
        """
        return [
            ({name: tree.written() for name, tree in values.items()}, _texts(laws))
            for values, laws in self._cases
        ]

    def degree(self) -> int:
        r"""
        Return the degree up to which polynomial laws were sought.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y'' = y^2 + x").conservation_laws(5).degree()
            5
        """
        return ZZ(self._degree)

    def notes(self) -> tuple[str, ...]:
        r"""
        Return the remarks that are printed below the laws.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y' = y").conservation_laws().notes()
            ('every law is a function of these',)
        """
        return (*self._notes, *system_notes(self._problem))

    @in_main_thread
    def to_symbolic(self) -> list[Any]:
        r"""
        Return the laws as symbolic expressions.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y' = y").conservation_laws().to_symbolic()
            [e^(-x)*y(x)]
        """
        return [in_sage(self._problem, law) for law in self._laws]

    @in_main_thread
    def to_sympy(self) -> list[Any]:
        r"""
        Return the laws as SymPy expressions.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y' = y").conservation_laws().to_sympy()
            [y(x)*exp(-x)]
        """
        return [in_sympy(self._problem, law) for law in self._laws]

    @interruptible
    def verify(self, *, timeout: float | None = None) -> bool:
        r"""
        Tell whether the laws are independent, and the derivative of each is exactly zero.

        That is checked in the special cases too. The search for other laws is not repeated.

        INPUT:

        - ``timeout`` -- a limit in seconds

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y'' = exp(y)").conservation_laws().verify()
            True
        """
        cases = [({}, self._laws), *self._cases]
        return all(are_laws(self._problem, laws, values) for values, laws in cases if laws)

    def to_json(self) -> Json:
        r"""
        Return the JSON answer as a dictionary; :func:`~sage_aode.load_answer` reads it back.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y' = y").conservation_laws().to_json()["result"]["laws"]
            ['y*exp(-x)']
        """
        return answer_json(self._task, self._problem, self._json())
