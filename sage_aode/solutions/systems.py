r"""
Simple systems and Thomas decompositions.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from sage_aode.algebra.polynomials import Polynomial
from sage_aode.algebra.printing import PLAIN, Plain
from sage_aode.control import in_main_thread, interruptible
from sage_aode.differential.export import symbolic_values, sympy_of, to_sage
from sage_aode.differential.polynomial import DifferentialPolynomial
from sage_aode.differential.problem import Problem
from sage_aode.differential.ring import DifferentialRing, ring_of
from sage_aode.differential.special import Promotion
from sage_aode.differential.statement import Json, Statement, members_json, read_members, texts
from sage_aode.solutions.base import Result, Results, exporting
from sage_aode.solutions.stored import Stored
from sage_aode.thomas.case import Path
from sage_aode.thomas.certificates import empty_by_groebner, is_partition, is_simple, solves
from sage_aode.thomas.parts import Part


class Relations(Result):
    """Equations and inequations between the unknowns."""

    def _members(self) -> Problem:
        raise NotImplementedError

    def _stated_equations(self) -> Sequence[Polynomial]:
        return self._members().equations

    def _symbolic_values(self) -> dict[str, Any]:
        return symbolic_values(self._problem, self._problem.definitions.constants())

    def ring(self) -> DifferentialRing:
        r"""
        Return the ring of the equations and inequations.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y' = t*y").ring()
            Differential polynomial ring in y over Rational Field with variable t
        """
        return ring_of(self._members().signature)

    def equations(self) -> list[DifferentialPolynomial]:
        r"""
        Return the left-hand sides of the equations.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y' = 1/y").equations()
            [y*y' - 1]
        """
        return [self.ring()._wrap(f) for f in self._members().equations]

    def inequations(self) -> list[DifferentialPolynomial]:
        r"""
        Return the polynomials that must not be the zero function.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y' = 1/y").inequations()
            [y]
        """
        return [self.ring()._wrap(f) for f in self._members().inequations]

    @exporting
    def to_symbolic(self) -> list[Any]:
        r"""
        Return the members as relations in Sage's symbolic ring.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y' = 1/y").to_symbolic()
            [y(x)*diff(y(x), x) - 1 == 0, y(x) != 0]
        """
        members = self._members()
        x, values = members.signature.variable, self._symbolic_values()
        return [to_sage(f, x, values) == 0 for f in self._stated_equations()] + [
            to_sage(f, x, values) != 0 for f in members.inequations
        ]

    @exporting
    def to_sympy(self) -> list[Any]:
        r"""
        Return the members as SymPy relations.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y' = 1/y").to_sympy()
            [Eq(y(x)*Derivative(y(x), x) - 1, 0), Ne(y(x), 0)]
        """
        return [sympy_of(relation) for relation in self.to_symbolic()]


def braced(members: Problem, style: Plain) -> str:
    """Return the members of a system between braces."""
    return style.braces(style.words(", ").join(members.relations(style)))


def _promotion(problem: Statement) -> Promotion:
    return Promotion(problem.signature, problem.special)


def _promoted(problem: Statement, *, differential: bool) -> Problem:
    return _promotion(problem).problem(problem, differential=differential)


def _path_json(path: Path) -> list[list[Any]]:
    return [[PLAIN.polynomial(f), zero] for f, zero in path]


def _read_path(stored: Stored, steps: Sequence[Sequence[Any]]) -> Path:
    return tuple(zip(stored.polynomials([f for f, _ in steps]), (bool(zero) for _, zero in steps)))


class SimpleSystem(Relations):
    r"""
    One part of a Thomas decomposition.

    Its members have distinct leaders, their initials and discriminants vanish on no solution,
    and each is completely reduced modulo the equations.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y'^2 = 4*y").thomas_decomposition()[0]
        {y'^2 - 4*y = 0, y != 0}, type I
    """

    def __init__(self, problem: Statement, part: Part) -> None:
        self._problem = problem
        self._part = part  # in which the special parameters are unknowns

    def _sides(self) -> tuple[Problem, Part]:
        """Return the members on the special parameters, and the others."""
        if not self._problem.special:
            return Problem(self._part.space), self._part
        conditions, members = _promotion(self._problem).split(self._part)
        return conditions, replace(self._part, **vars(members))

    def _members(self) -> Problem:
        conditions, part = self._sides()
        return part.plus([], conditions.inequations)

    def _lines(self, style: Plain) -> list[str]:
        kind = f"type {self.type()}" if self.type() else f"dimension {self.dimension()}"
        conditions, part = self._sides()
        line = braced(part, style) + style.words(f", {kind}")
        for role, names in (
            ("parametric", self.parametric_unknowns()),
            ("free", self.free_unknowns()),
        ):
            if names:
                line += style.words(f", {role} ") + ", ".join(map(style.name, names))
        if relations := conditions.relations(style):
            line += style.words(", where ") + style.words(", ").join(relations)
        return [line]

    def _json(self) -> Json:
        conditions = texts(self._sides()[0].equations)
        return {
            **members_json(self._members()),
            **({"conditions": conditions} if self._problem.special else {}),
            "type": self.type(),
            "dimension": self.dimension(),
            "free_unknowns": list(self.free_unknowns()),
            "parametric_unknowns": list(self.parametric_unknowns()),
        }

    def _stored(self) -> Json:
        part = self._part
        return {**self._json(), "differential": part.differential, "path": _path_json(part.path)}

    @classmethod
    def _from_json(cls, stored: Stored, data: Json) -> SimpleSystem:
        problem, path = stored.problem, _read_path(stored, data["path"])
        equations = {"equations": [*data["equations"], *data.get("conditions", ())]}
        members = read_members(problem.signature, {**data, **equations}, problem.space.order)
        if problem.special:
            members = _promotion(problem).simple(members, differential=bool(data["differential"]))
        return cls(
            problem, Part(**vars(members), differential=bool(data["differential"]), path=path)
        )

    def conditions(self) -> list[DifferentialPolynomial]:
        r"""
        Return the polynomials in the special parameters that must vanish.

        Those that must not are among the :meth:`inequations`.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: parts = DifferentialSystem("a*y' = y").thomas_decomposition(special="a")
            sage: [(S.conditions(), S.inequations()) for S in parts]
            [([], [a]), ([a], [])]
        """
        return [*map(self.ring()._wrap, self._sides()[0].equations)]

    def type(self) -> str | None:
        r"""
        Return ``"I"``, ``"II"``, ``"III"`` or ``"IV"``, or ``None`` above dimension one.

        Type I has one equation of first order, II is a curve, III is a finite set of constants,
        and IV is a finite set of algebraic functions of the variable.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: parts = DifferentialSystem(["z'^2 + z", "y*z'"]).thomas_decomposition()
            sage: [S.type() for S in parts]
            ['II', 'I', 'III']
        """
        return self._sides()[1].type()

    def dimension(self) -> int:
        r"""
        Return the algebraic dimension, in the space of the unknowns that occur.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y'' = y").thomas_decomposition()[0].dimension()
            2
        """
        return self._sides()[1].dimension()

    def free_unknowns(self) -> tuple[str, ...]:
        r"""
        Return the unknowns that occur in no member; they are arbitrary.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: [S.free_unknowns() for S in DifferentialSystem("y*z").thomas_decomposition()]
            [(), ('z',)]
        """
        return tuple(self._sides()[1].free_unknowns())

    def parametric_unknowns(self) -> tuple[str, ...]:
        r"""
        Return the unknowns that occur but lead no equation; only inequations restrict them.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("z^2 = y").thomas_decomposition()[0].parametric_unknowns()
            ('y',)
        """
        return tuple(self._sides()[1].parametric_unknowns())

    @in_main_thread
    def reduce(self, f: Any) -> DifferentialPolynomial:
        r"""
        Return a pseudo-remainder of ``f`` that is zero exactly if ``f`` vanishes on all solutions.

        INPUT:

        - ``f`` -- an element of the :meth:`ring`, or its text

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: S = DifferentialSystem("y'^2 = 4*y").thomas_decomposition()[0]
            sage: S.reduce("y'' - 2")
            0
        """
        g = self.ring()(f)
        promotion, space = _promotion(self._problem), self._members().space.containing(g._top)
        rest = self._part.reduce(promotion.up(g._top, promotion.space(space.order)))
        return self.ring()._wrap(promotion.down(rest, space.containing(rest)), g._bottom)

    @interruptible
    def is_simple(self, *, timeout: float | None = None) -> bool:
        r"""
        Check, with Groebner bases, that this system meets the definition of a simple system.

        INPUT:

        - ``timeout`` -- a limit in seconds

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: parts = DifferentialSystem("y = x*y' + y'^2").thomas_decomposition()
            sage: all(S.is_simple() for S in parts)
            True
        """
        return is_simple(self._part, empty_by_groebner)

    @interruptible
    def verify(self, *, timeout: float | None = None) -> bool:
        r"""
        Tell whether this part is simple, and all its solutions solve the original system.

        INPUT:

        - ``timeout`` -- a limit in seconds

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem(["y' = y^2", "y'' = 2*y^3"]).thomas_decomposition()[0].verify()
            True
        """
        return solves(self._part, _promoted(self._problem, differential=self._part.differential))


Leaf = tuple[Path, str]


def _tree_lines(leaves: Sequence[Leaf], depth: int, style: Plain) -> Iterator[str]:
    """Yield the distinctions from ``depth`` on; a side without a solution is not shown further."""
    if len(leaves[0][0]) == depth:
        return
    for zero in (False, True):
        side = [leaf for leaf in leaves if leaf[0][depth][1] == zero]
        if side:
            line = f"{style.polynomial(side[0][0][depth][0])} {'=' if zero else style.unequal} 0"
            ended = len(side[0][0]) == depth + 1 or not any(label for _, label in side)
            yield (
                "   " * depth
                + line
                + (style.words(f": {side[0][1] or 'no solution'}") if ended else "")
            )
            if not ended:
                yield from _tree_lines(side, depth + 1, style)


class CaseTree(Result):
    r"""
    The case distinctions that led to a decomposition.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y*y' = 1").thomas_decomposition().tree()
        y != 0: system 1
        y = 0: no solution
    """

    def __init__(self, problem: Statement, leaves: Sequence[Leaf]) -> None:
        self._problem = problem
        self._leaves = leaves

    def _lines(self, style: Plain) -> list[str]:
        lines = list(_tree_lines(self._leaves, 0, style))
        return lines or [style.words(f"no distinction: {self._leaves[0][1] or 'no solution'}")]

    def _json(self) -> Json:
        return {"lines": self._lines(PLAIN)}

    def _stored(self) -> Json:
        return {"leaves": [[_path_json(path), label] for path, label in self._leaves]}

    @classmethod
    def _from_json(cls, stored: Stored, data: Json) -> CaseTree:
        leaves = [(_read_path(stored, steps), label) for steps, label in data["leaves"]]
        return cls(stored.problem, leaves)


class ThomasDecomposition(Results[SimpleSystem]):
    r"""
    Simple systems whose solutions partition those of a system.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y = x*y' + y'^2").thomas_decomposition()
        2 simple systems (unknown y of x)
        1. {y'^2 + x*y' - y = 0, 4*y + x^2 != 0}, type I
        2. {4*y + x^2 = 0}, type IV
    """

    _key = "systems"
    _nouns = ("simple system", "simple systems")

    def __init__(
        self,
        problem: Statement,
        parts: Sequence[Part],
        dead_ends: Sequence[Path],
        differential: bool,
    ) -> None:
        super().__init__(problem, "thomas", [SimpleSystem(problem, part) for part in parts])
        self._dead_ends = tuple(dead_ends)
        self._differential = differential

    def _json(self) -> Json:
        cases = {
            "systems": [_path_json(s._part.path) for s in self],
            "empty": [*map(_path_json, self._dead_ends)],
        }
        return {**super()._json(), "differential": self._differential, "cases": cases}

    @classmethod
    def _from_json(cls, stored: Stored, data: Json) -> ThomasDecomposition:
        cases, differential = data["cases"], bool(data["differential"])
        parts = [
            SimpleSystem._from_json(
                stored, {**item, "differential": differential, "path": path}
            )._part
            for item, path in zip(data["systems"], cases["systems"])
        ]
        dead_ends = [_read_path(stored, steps) for steps in cases["empty"]]
        return cls(stored.problem, parts, dead_ends, differential)

    def tree(self) -> CaseTree:
        r"""
        Return the tree of case distinctions.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("u*y + v").thomas_decomposition().tree()
            u != 0: system 1
            u = 0: system 2
        """
        leaves = [(s._part.path, f"system {i}") for i, s in enumerate(self, 1)]
        return CaseTree(self._problem, leaves + [(path, "") for path in self._dead_ends])

    @interruptible
    def verify(self, *, timeout: float | None = None) -> bool:
        r"""
        Tell whether the parts solve the system, are disjoint, and leave no solution out.

        INPUT:

        - ``timeout`` -- a limit in seconds

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem(["z'^2 + z", "y*z'"]).thomas_decomposition().verify()
            True
        """
        parts = [system._part for system in self]
        return super().verify() and is_partition(
            parts, _promoted(self._problem, differential=self._differential), self._differential
        )
