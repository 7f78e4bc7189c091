r"""
Families of algebraic and of rational solutions.
"""

from __future__ import annotations

import copy
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from sage_aode.algebra.fields import Extension, Field
from sage_aode.algebra.polynomials import (
    Polynomial,
    coefficients,
    convert,
    names_in,
    substitute_fraction,
)
from sage_aode.algebra.printing import JET, PLAIN, Plain
from sage_aode.control import interruptible, limits_named
from sage_aode.differential.export import symbol, symbolic_jet, symbolic_values
from sage_aode.differential.jets import Signature, jet_name
from sage_aode.differential.polynomial import DifferentialPolynomial
from sage_aode.differential.problem import Problem
from sage_aode.differential.reduction import vanishes_on
from sage_aode.differential.special import Promotion
from sage_aode.differential.statement import Json, Statement, texts
from sage_aode.solutions.base import Results, conditions_line, exporting, with_line
from sage_aode.solutions.radicals import generator_values, radical_roots
from sage_aode.solutions.roots import NamedBranch
from sage_aode.solutions.stored import CONTINUATIONS, Stored, field_json
from sage_aode.solutions.systems import Relations
from sage_aode.thomas.decomposition import has_solution


def family_variables(signature: Signature) -> list[str]:
    """Return the variables of a family's equations, the highest ranked first."""
    return [*(jet_name(u) for u in reversed(signature.unknowns)), signature.variable]


def leader(f: Polynomial) -> str:
    """Return the name of the highest ranked variable."""
    return next(name for name, d in zip(f.parent().variable_names(), f.degrees()) if d)


class Family(Relations):
    r"""
    Solutions given by a triangular system without derivatives.

    The constants are arbitrary but for the inequations. If there is a ``field``, the family
    stands for all its conjugates. An unknown that leads no equation is an arbitrary function.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y'^2 = 2*y^4").algebraic_solutions()[0]
        y = -alpha/(2*(x + c))
        for all c where alpha^2 - 2 = 0
    """

    _branch: NamedBranch | None = None  # the one branch that is meant, if not all are
    _conditions: tuple[Polynomial, ...] = ()  # on the special parameters

    def __init__(
        self,
        problem: Statement,
        field: Field,
        equations: Sequence[Polynomial],
        inequations: Sequence[Polynomial] = (),
        minimal: Mapping[str, Polynomial] | None = None,
        shift: str | None = None,
        functions: Sequence[str] = (),
    ) -> None:
        # With a shift constant, the polynomials are stored at shift 0 and x stands for x + c.
        ring = field.ring(*family_variables(problem.signature))
        own = problem.own_unknowns()
        self._problem = problem
        self._field = field
        self._equations = tuple(convert(f, ring) for f in equations)
        self._inequations = tuple(convert(f, ring) for f in inequations)
        self._minimal = {u: convert(f, ring) for u, f in (minimal or {}).items() if u in own}
        self._shift = shift
        self._functions = tuple(functions)

    def _changed(self, **attributes: Any) -> Family:
        other = copy.copy(self)
        for name, value in attributes.items():
            setattr(other, f"_{name}", value)
        return other

    def _over(self, extension: Extension) -> Family:
        """Return a family without its inequations, over a larger field."""
        variables = family_variables(self._problem.signature)
        equations = [extension.flat(f, variables) for f in self._equations]
        minimal = {u: extension.flat(f, variables) for u, f in self._minimal.items()}
        return Family(self._problem, extension.field, equations, (), minimal)

    def _own_equations(self) -> list[Polynomial]:
        own = [*map(jet_name, self.unknowns())]
        return [f for f in self._equations if not self._problem.definitions or leader(f) in own]

    @limits_named()
    def _shifted(self, f: Polynomial) -> Polynomial:
        if self._shift is None:
            return f
        x, c = map(f.parent(), (self._problem.signature.variable, self._shift))
        return substitute_fraction(f, x, x + c, f.parent().one())

    def _members(self) -> Problem:
        signature, relation = self._problem.signature, self._field.relation()
        names = (*self._field.names, *([self._field.generator] if relation else []))
        space = signature.changed(parameters=names, ranking="elimination").space(0)
        groups = (self._own_equations(), self._inequations)
        return Problem(space=space).plus(*([*map(self._shifted, g)] for g in groups)).within(space)

    def _aliases(self, style: Plain) -> dict[str, str]:
        x = self._problem.signature.variable
        return (
            {x: style.group(f"{style.name(x)} + {style.name(self._shift)}")} if self._shift else {}
        )

    def _solved(self, f: Polynomial, style: Plain) -> str:
        """Write an equation with the terms that involve its leader on the left."""
        v, aliases = f.parent()(leader(f)), self._aliases(style)
        row = coefficients(f, v)
        if len(row) == 2:
            left, right = style.polynomial(v), style.fraction(-row[0], row[1], aliases)
        else:
            left, right = style.polynomial(f - row[0], aliases), style.polynomial(-row[0], aliases)
        if right in aliases.values():  # a lone x + c needs no parentheses
            right = style.sum(style.name(name) for name in (*aliases, self._shift or ""))
        return f"{left} = {right}"

    def _radicals(self, style: Plain) -> list[str]:
        """Write what each radical is, unless it is any of its branches."""
        found, branch = [], self._branch
        for d, f in zip(self._problem.radicals(), self._equations[len(self._own_equations()) :]):
            degree = f.degree(f.parent()(d.variable))
            if branch and degree > 1:
                start = branch.writer.start(style, branch.terms[d.name], branch.order)
                found.append(f"{style.name(d.name)} = {start}")
            elif degree < d.index():
                found.append(self._solved(f, style))
        return with_line(style, found)

    def _branch_lines(self, style: Plain, branch: NamedBranch) -> list[str]:
        formulas, lines = [], []
        for u, f in self._minimal.items():
            name, solved = style.name(u), self._solved(f, style)
            if f.degree(f.parent()(jet_name(u))) > 1:
                series = branch.writer.text(style, branch.terms[u], branch.order)
                which = style.words("the branch ") + f"{name} = {series}"
                if root := branch.formula(u, f):
                    which, solved = (
                        which + style.words(" of ") + solved,
                        f"{name} = {root.text(style, branch.functions)}",
                    )
                lines.append(which)
            formulas.append(solved)
        where = conditions_line(style, self._field, self.constants(), (), self._inequations)
        return [style.words(", ").join(formulas), *lines, *self._radicals(style), *where]

    def _lines(self, style: Plain) -> list[str]:
        if self._branch:
            return self._branch_lines(style, self._branch)
        comma = style.words(", ")
        pieces = [self._solved(f, style) for f in self._own_equations()]
        pieces += [style.name(u) + style.words(" arbitrary") for u in self.free_unknowns()]
        lines = [comma.join(pieces), *self._radicals(style)]
        lines += conditions_line(
            style, self._field, self.constants(), self._conditions, self._inequations
        )
        if self._functions:
            names = ", ".join(map(style.name, self._functions))
            lines[-1] += style.words("; ") + names + style.words(" may be any rational function")
        if any(f not in self._equations for f in self._minimal.values()):
            listed = comma.join(
                style.polynomial(f, self._aliases(style)) for f in self._minimal.values()
            )
            lines.append(style.words("minimal polynomials: ") + listed)
            lines.append(style.words("(not every combination of their roots is a solution)"))
        return lines

    def _json(self) -> Json:
        aliases, own = self._aliases(PLAIN), len(self._own_equations())
        equations = [PLAIN.polynomial(f, aliases) for f in self._equations]
        result = {
            "equations": equations[:own],
            "inequations": texts(self._inequations),
            "constants": list(self.constants()),
            **field_json(self._field),
            "minimal_polynomials": {
                u: PLAIN.polynomial(f, aliases) for u, f in self._minimal.items()
            },
        }
        extra = {
            "shift": self._shift,
            "functions": list(self._functions),
            "auxiliary": equations[own:],
            "branch": self._branch and self._branch.to_json(),
        }
        result |= {"conditions": texts(self._conditions)} if self._problem.special else {}
        return {**result, **{key: value for key, value in extra.items() if value}}

    @classmethod
    def _from_json(cls, stored: Stored, data: Json) -> Family:
        (field, names), shift = stored.field(data), data.get("shift")
        minimal = data["minimal_polynomials"]
        equations, inequations, polynomials = (
            stored.polynomials(group, names, shift)
            for group in (
                [*data["equations"], *data.get("auxiliary", ())],
                data["inequations"],
                list(minimal.values()),
            )
        )
        minimal, functions = dict(zip(minimal, polynomials)), data.get("functions", ())
        family = cls(stored.problem, field, equations, inequations, minimal, shift, functions)
        if conditions := stored.polynomials(data.get("conditions", ())):
            family._conditions = tuple(convert(f, field.ring()) for f in conditions)
        if "branch" not in data:
            return family
        return family._changed(branch=NamedBranch.from_json(stored, field, names, data["branch"]))

    def constants(self) -> tuple[str, ...]:
        r"""
        Return the names of the arbitrary constants.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y' = c").algebraic_solutions()[0].constants()
            ('c_1',)
        """
        return tuple(n for n in self._field.names if n not in self._problem.signature.parameters)

    def conditions(self) -> list[DifferentialPolynomial]:
        r"""
        Return the polynomials in the special parameters that must vanish.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: S = DifferentialSystem("y'^2 = y^3 + a*y^2")
            sage: S.algebraic_solutions(special="a")[0].conditions()
            [a]
        """
        return [*map(self.ring()._wrap, self._conditions)]

    def functions(self) -> tuple[str, ...]:
        r"""
        Return the constants for which any rational function may be put as well.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("z^2 = y^3").rational_solutions()[0].functions()
            ('t',)
        """
        return self._functions

    def free_unknowns(self) -> tuple[str, ...]:
        r"""
        Return the unknowns that lead no equation; only the inequations restrict them.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("z^2 = y^3").algebraic_solutions()[0].free_unknowns()
            ('y',)
        """
        led = {leader(f) for f in self._equations}
        return tuple(u for u in self.unknowns() if jet_name(u) not in led)

    def field(self) -> DifferentialPolynomial | None:
        r"""
        Return the minimal polynomial of the algebraic constant, or ``None`` if there is none.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y'^2 = 2").rational_solutions()[0].field()
            alpha^2 - 2
        """
        relation = self._field.relation()
        return None if relation is None else self.ring()._wrap(relation)

    def minimal_polynomials(self) -> dict[str, DifferentialPolynomial]:
        r"""
        Return the minimal polynomial of each unknown that is algebraic over the variable.

        .. WARNING::

            Not every combination of their roots is a solution; :meth:`equations` says which are.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: S = DifferentialSystem(["y*y' = 1", "z^2 = y"])
            sage: S.algebraic_solutions()[0].minimal_polynomials()
            {'y': y^2 - 2*x - 2*c, 'z': z^4 - 2*x - 2*c}
        """
        ring = self.ring()
        return {u: ring._wrap(self._shifted(f)) for u, f in self._minimal.items()}

    @interruptible
    @exporting
    def explicit(self, *, timeout: float | None = None) -> list[dict[str, Any]]:
        r"""
        Return each solution, conjugates included, as symbolic expressions in radicals.

        If initial conditions single out one branch, only that one is returned.

        An equation must be linear or quadratic in a power of its leader, perhaps after a
        translation, or have numbers as coefficients; otherwise ``UnsupportedError`` is raised.

        INPUT:

        - ``timeout`` -- a limit in seconds

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("2*y*y' = 1").algebraic_solutions()[0].explicit()
            [{'y': sqrt(c + x)}, {'y': -sqrt(c + x)}]
        """
        x = self._problem.signature.variable
        start = {x: symbol(x) + symbol(self._shift)} if self._shift else {}
        start |= {jet_name(u): symbolic_jet(u, 0, x) for u in self.free_unknowns()}
        start |= {name: symbolic_jet(name, 0, x) for name in self._functions}
        named = symbolic_values(self._problem, self._problem.definitions.constants())
        found = [start | values for values in generator_values(self._field, x, named)]
        if branch := self._branch:
            return [{u: branch.symbolic(u, f, v) for u, f in self._minimal.items()} for v in found]
        for f in self._own_equations():
            name = leader(f)
            found = [v | {name: root} for v in found for root in radical_roots(f, name, x, v)]
        return [{u: values[jet_name(u)] for u in self.unknowns()} for values in found]

    @interruptible
    def verify(self, *, timeout: float | None = None) -> bool:
        r"""
        Tell whether the family solves the system, by exact substitution, and meets its conditions.

        INPUT:

        - ``timeout`` -- a limit in seconds

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem(["y'^2 = 4*y", "y != 0"]).rational_solutions()[0].verify()
            True
        """
        field, signature, relation = self._field, self._problem.signature, self._field.relation()
        special = self._problem.special
        below = [*special, *self._functions, *([field.generator] if relation else [])]
        space = signature.changed(
            unknowns=(*below, *signature.unknowns),
            parameters=tuple(name for name in field.names if name not in below),
            ranking="elimination",
        ).space(self._problem.space.order)
        autonomous = self._problem.is_autonomous()

        def moved(f: Polynomial) -> Polynomial:
            return convert(
                f if autonomous else self._shifted(f), space.ring, {n: jet_name(n) for n in below}
            )

        chain = [moved(f) for f in self._equations]
        if not all(JET in leader(f) for f in self._equations if names_in(f)) or not all(
            map(names_in, chain)
        ):
            return False
        if relation is not None:
            chain.insert(0, convert(relation, space.ring, {name: jet_name(name) for name in below}))
        chain[:0] = map(moved, self._conditions)
        promotion = Promotion(signature, special)
        groups = (self._problem.equations, self._problem.inequations)
        problem = Problem(space).plus(*([promotion.up(f, space) for f in g] for g in groups))
        led = {leader(f) for f in chain}
        chain += (space.jet(name, 1) for name in special if jet_name(name) not in led)
        chain.sort(key=lambda f: space.support(f)[0], reverse=True)
        if not all(
            vanishes_on(space, f, chain)
            for f in (*problem.equations, *map(moved, self._minimal.values()))
        ):
            return False
        family = Problem(space=space).plus(chain, [*map(moved, self._inequations)])
        if any(has_solution(family.plus([f])) for f in problem.inequations):
            return False
        return not self._problem.conditions or bool(CONTINUATIONS["algebraic"](self))

    @interruptible
    def plot(
        self,
        constants: Any = None,
        unknown: str | None = None,
        *,
        timeout: float | None = None,
        **options: Any,
    ) -> Any:
        r"""
        Return a picture of the real members of the family.

        INPUT:

        - ``constants`` -- the values to take for the arbitrary constant; by default -1, 0 and 1
        - ``unknown`` -- the unknown to draw; by default the first
        - ``options`` -- ``xrange`` and ``yrange`` for the window, and
          ``values``, a dictionary with a number for each parameter
        - ``timeout`` -- a limit in seconds

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y'^2 = 4*y").algebraic_solutions()[0].plot([0, 1])
            Graphics object consisting of 2 graphics primitives
        """
        from sage_aode.solutions.plots import plot_branch, plot_relation, with_named

        unknown = unknown or self.unknowns()[0]
        f = self._minimal.get(unknown)
        relation = None if f is None else self._shifted(f)
        options["values"] = with_named(self._problem, options.get("values"))
        if self._branch and f is not None:
            return plot_branch(self._branch, f, unknown, **options)
        return plot_relation(self._problem, self._field, relation, unknown, constants, **options)


class Families(Results[Family]):
    r"""
    All algebraic, or all rational, solutions of a system.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y'^2 = 4*y").rational_solutions()
        2 families of rational solutions (unknown y of x)
        1. y = (x + c)^2
           for all c
        2. y = 0
    """

    _key = "families"
    _nouns = ("family", "families")
    _degree: int | None = None

    def _up_to(self, degree: int | None, notes: Sequence[str] = ()) -> Families:
        other = copy.copy(self)
        other._degree, other._notes = degree, (*self._notes, *notes)
        return other

    def _json(self) -> Json:
        return super()._json() | ({} if self._degree is None else {"degree": self._degree})

    @classmethod
    def _from_json(cls, stored: Stored, data: Json) -> Families:
        items = [Family._from_json(stored, item) for item in data["families"]]
        return cls(stored.problem, stored.task, items, data.get("notes", ()))._up_to(
            data.get("degree")
        )

    def _title(self) -> str:
        bound = "" if self._degree is None else f" up to degree {self._degree}"
        if not self:
            return f"No {self._task} solution{bound}"
        return f"{super()._title()} of {self._task} solutions" + (bound and f", complete{bound}")

    def degree(self) -> int | None:
        r"""
        Return the degree up to which the list is complete, or ``None`` if no bound was given.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y' = x*y, y(0) = 1").algebraic_solutions(degree=5).degree()
            5
        """
        return self._degree

    @interruptible
    def plot(self, *arguments: Any, timeout: float | None = None, **options: Any) -> Any:
        r"""
        Return one picture of all families.

        INPUT:

        - ``arguments``, ``options`` -- as for :meth:`Family.plot`
        - ``timeout`` -- a limit in seconds

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y'^2 = 4*y").algebraic_solutions().plot()
            Graphics object consisting of ... graphics primitives
        """
        from sage_aode.solutions.plots import in_one_window

        return in_one_window([partial(family.plot, *arguments) for family in self], options)
