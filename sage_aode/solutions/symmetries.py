r"""
The Lie algebra of point symmetries: its dimension, generators and commutators.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, Optional

from sage.rings.infinity import infinity
from sage.rings.integer_ring import ZZ

from sage_aode.algebra.printing import PLAIN, Latex, Plain, is_sum
from sage_aode.control import in_main_thread, interruptible
from sage_aode.differential.given import given_unknowns
from sage_aode.differential.statement import Json, Statement
from sage_aode.engines.equations import Stated
from sage_aode.engines.symmetries.search import proved_dimension
from sage_aode.engines.symmetries.stated import flow_of, read_field
from sage_aode.engines.symmetries.structure import commutators, is_linearizable, relations
from sage_aode.formulas.parsing import read_formula
from sage_aode.formulas.towers import with_room
from sage_aode.formulas.trees import ZERO, Tree
from sage_aode.solutions.base import Result, names_line, note_lines, radical_notes
from sage_aode.solutions.closed.expressions import in_sage, in_sympy
from sage_aode.solutions.stored import Stored, answer_json

Components = tuple[Tree, ...]  # of a generator: along the variable, then along each unknown
# The commutators that are not zero, by numbers from 1. One that the generators lack has no formula.
Table = dict[tuple[int, int], Optional[Tree]]

_WIDTH = 80  # of a terminal
_PRINTED = 28  # commutators, which are all those of one equation of order two


def generator_names(problem: Statement, count: int) -> list[str]:
    """Return names like ``X1`` that the system does not have."""
    return [problem.signature.fresh(f"X{k}") for k in range(1, count + 1)]


def _coordinates(problem: Statement) -> list[str]:
    return [problem.signature.variable, *problem.own_unknowns()]


def _partial(name: str, style: Plain) -> str:
    return rf"\partial_{{{style.name(name)}}}" if isinstance(style, Latex) else f"d/d{name}"


class Symmetries(Result):
    r"""
    The Lie algebra of point symmetries, near a generic point and for generic parameters.

    The :meth:`dimension` is proved, and the :meth:`generators` are verified and independent. A note
    says if they are too few. The result is false if there is no symmetry.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y''' + y*y'' = 0").symmetries()
        Point symmetries of dimension 2 (unknown y of x)
        X1 = d/dx
        X2 = x*d/dx - y*d/dy
        [X1, X2] = X1
        sage: bool(DifferentialSystem("y'' = 6*y^2 + x").symmetries())
        False
    """

    _task = "symmetries"

    def __init__(
        self,
        problem: Statement,
        dimension: int | None,
        generators: Sequence[Components],
        table: Table,
        *,
        linearizable: bool | None,
        degree: int | None,
        branch: Sequence[str],
    ) -> None:
        self._branch = [*branch]
        self._problem, self._dimension, self._degree = problem, dimension, degree
        self._generators, self._table, self._linearizable = [*generators], table, linearizable

    def __bool__(self) -> bool:
        return self._dimension != 0

    def _names(self) -> list[str]:
        return generator_names(self._problem, len(self._generators))

    def _title(self) -> str:
        if self._dimension is None:
            return f"Point symmetries of infinite dimension, searched up to degree {self._degree}"
        return f"Point symmetries of dimension {self._dimension}" if self else "No point symmetry"

    def _generator_lines(self, style: Plain) -> Iterable[str]:
        for name, components in zip(self._names(), self._generators):
            pairs = zip(components, _coordinates(self._problem))
            terms = (_term(f, _partial(v, style), style) for f, v in pairs if f != ZERO)
            yield f"{style.name(name)} = {style.sum(terms)}"

    def _commutator_lines(self, style: Plain) -> list[str]:
        """Write those that are not zero, several on a line."""
        names, lines, width = self._names(), list[str](), _WIDTH

        def written(i: int, j: int, value: Tree, style: Plain) -> str:
            pair = ", ".join(style.name(names[k - 1]) for k in (i, j))
            return f"[{pair}] = {value.written(style)}"

        for (i, j), value in self._table.items():
            if value is not None:
                length = len(written(i, j, value, PLAIN)) + 2
                if width + length > _WIDTH:
                    lines.append(written(i, j, value, style))
                    width = length
                else:
                    lines[-1] += style.words(", ") + written(i, j, value, style)
                    width += length
        if len(names) > 1 and not self._table:
            return [style.words("The generators commute.")]
        return lines

    def _all_lines(self, style: Plain, table: Sequence[str]) -> list[str]:
        title = style.words(f"{self._title()} (") + names_line(self._problem, style)
        lines = [title + style.words(")"), *self._generator_lines(style), *table]
        if self._linearizable and self._dimension is not None:
            lines.append(style.words("Linearizable by a point transformation."))
        return [*lines, *note_lines(style, self.notes())]

    def _full_lines(self, style: Plain) -> list[str]:
        return self._all_lines(style, self._commutator_lines(style))

    def _lines(self, style: Plain) -> list[str]:
        if len(self._table) <= _PRINTED:
            return self._full_lines(style)
        hint = f"commutators() lists the {len(self._table)} that are not zero."
        return self._all_lines(style, [style.words(hint)])

    def _own_notes(self) -> list[str]:
        count, notes = len(self._generators), []
        if self._dimension is None:
            which = "these span the polynomial ones" if count else "there is no polynomial one"
            notes.append(f"{which} up to that degree, apart from fields along the solutions")
        elif count < self._dimension:
            notes.append(f"formulas were found for {count} of the {self._dimension} generators")
        if lost := sum(value is None for value in self._table.values()):
            notes.append(f"{lost} of the commutators could not be written by these generators")
        if given_unknowns(self._problem):
            notes.append("given functions are generic; special ones may have more symmetries")
        if self._branch:
            return [*notes, f"this is for the branch {', '.join(self._branch)}"]
        return [*notes, *radical_notes(self._problem)]

    def _json(self) -> Json:
        values = self.commutators().items()
        data = {
            "dimension": self._dimension,
            "generators": self.generators(),
            "commutators": [{"pair": [*pair], "value": value} for pair, value in values],
            "linearizable": self._linearizable,
            "degree": self._degree,
            "branch": self._branch,
            "field": None,
        }
        return data | ({"notes": notes} if (notes := self._own_notes()) else {})

    @classmethod
    def _from_json(cls, stored: Stored, data: Json) -> Symmetries:
        problem = stored.problem
        names = [*problem.signature.names(), *generator_names(problem, len(data["generators"]))]
        read = partial(read_formula, names=names, given=problem.definitions.given_functions())
        generators = [tuple(read(g[v]) for v in _coordinates(problem)) for g in data["generators"]]
        table = {tuple(c["pair"]): c["value"] and read(c["value"]) for c in data["commutators"]}
        known = {key: data[key] for key in ("linearizable", "degree", "branch")}
        return cls(problem, data["dimension"], generators, table, **known)

    def _sympy_(self) -> Any:
        return self.to_sympy()

    def dimension(self) -> Any:
        r"""
        Return the dimension of the algebra.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: [DifferentialSystem(f).symmetries().dimension() for f in ("y'' = y", "y' = y")]
            [8, +Infinity]
        """
        return infinity if self._dimension is None else ZZ(self._dimension)

    def _converted(self, convert: Callable[[Tree], Any]) -> list[dict[str, Any]]:
        coordinates = _coordinates(self._problem)
        return [dict(zip(coordinates, map(convert, row))) for row in self._generators]

    def generators(self) -> list[dict[str, str]]:
        r"""
        Return the generators, each as the text of its component along each coordinate.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y'' = exp(y)").symmetries().generators()
            [{'x': '1', 'y': '0'}, {'x': 'x', 'y': '-2'}]
        """
        return self._converted(Tree.written)

    def commutators(self) -> dict[tuple[int, int], str | None]:
        r"""
        Return the text of each `[X_i, X_j]` with `i < j` that is not zero, by `(i, j)`.

        It is ``None`` if no combination of the generators was found for it.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y'' = 1/y^3").symmetries().commutators()
            {(1, 2): '2*X1', (1, 3): 'X2', (2, 3): '2*X3'}
        """
        return {
            pair: None if tree is None else tree.written() for pair, tree in self._table.items()
        }

    def is_complete(self) -> bool:
        r"""
        Tell whether the generators are a basis of the algebra.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y'' = cos(x^3)*y").symmetries().is_complete()
            False
        """
        return len(self._generators) == self._dimension

    def is_linearizable(self) -> bool | None:
        r"""
        Tell whether a point transformation makes the equations linear.

        For one equation this is always decided. For a system it may be ``None``.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y'' + 3*y*y' + y^3 = 0").symmetries().is_linearizable()
            True
        """
        return self._linearizable

    def notes(self) -> tuple[str, ...]:
        r"""
        Return the remarks that are printed below the result.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y'' = cos(x^3)*y").symmetries().notes()
            ('formulas were found for 1 of the 8 generators',)
        """
        return (*self._own_notes(), *self._problem.source.remarks())

    @in_main_thread
    def to_symbolic(self) -> list[dict[str, Any]]:
        r"""
        Return the :meth:`generators` with symbolic expressions.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y'' = x*y^2").symmetries().to_symbolic()
            [{'x': x, 'y': -3*y(x)}]
        """
        return self._converted(partial(in_sage, self._problem))

    @in_main_thread
    def to_sympy(self) -> list[dict[str, Any]]:
        r"""
        Return the :meth:`generators` with SymPy's expressions.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y'' = x*y^2").symmetries().to_sympy()
            [{'x': x, 'y': -3*y(x)}]
        """
        return self._converted(partial(in_sympy, self._problem))

    def _holds(self, slots: int) -> bool:
        stated = Stated(self._problem, slots)
        tower, flow = stated.tower, flow_of(stated)
        fields = [read_field(stated, components) for components in self._generators]
        rank = len(relations([field.components for field in fields]))
        if rank < len(fields) or not all(map(flow.admits, fields)):
            return False
        symbols = [tower.constant(name) for name in self._names()]
        scope = stated.scope | dict(zip(self._names(), symbols))
        for (i, j), terms in commutators(flow, fields).items():
            if (value := self._table.get((i + 1, j + 1), ZERO)) is None:
                continue
            if terms is None or tower.read(value, scope) != tower.total(
                c * symbols[k] for k, c in terms.items()
            ):
                return False
        dimension = proved_dimension(flow, rank)
        linearizable = is_linearizable(flow, dimension)
        return (dimension, linearizable) == (self._dimension, self._linearizable)

    @interruptible
    def verify(self, *, timeout: float | None = None) -> bool:
        r"""
        Tell whether the generators are independent symmetries with these commutators.

        The dimension and the linearization are proved again.

        INPUT:

        - ``timeout`` -- a limit in seconds

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y'' + y = 0").symmetries().verify()
            True
        """
        return with_room(self._holds)

    def to_json(self) -> Json:
        r"""
        Return the JSON answer as a dictionary; :func:`~sage_aode.load_answer` reads it back.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y'' = y^2").symmetries().to_json()["result"]["commutators"]
            [{'pair': [1, 2], 'value': 'X1'}]
        """
        notes = {"notes": list(self.notes())} if self.notes() else {}
        return answer_json(self._task, self._problem, self._json() | notes)


def _term(component: Tree, direction: str, style: Plain) -> str:
    """Write a multiple of a direction; a fraction in text is put in parentheses."""
    text = component.written(style)
    if is_sum(text, "/") and not is_sum(text):
        sign = "-" if text[0] == "-" else ""
        text = sign + style.group(text.removeprefix(sign))
    return style.product([text, direction])
