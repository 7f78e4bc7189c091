r"""
Solutions in closed form.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from sage.rings.complex_double import CDF

from sage_aode.algebra.printing import PLAIN, Plain
from sage_aode.control import in_main_thread, interruptible
from sage_aode.differential.conditions import written
from sage_aode.differential.export import (
    symbol,
    symbolic_jet,
    symbolic_number,
    symbolic_ring,
    sympy_of,
)
from sage_aode.differential.statement import Json, Statement
from sage_aode.engines.posed import Posed
from sage_aode.errors import InputError, UnsupportedError
from sage_aode.formulas import export
from sage_aode.formulas.hyperbolic import with_secants
from sage_aode.formulas.parsing import read_formula
from sage_aode.formulas.trees import ZERO, Tree
from sage_aode.solutions.base import Result, Results, exporting
from sage_aode.solutions.proofs import is_solution
from sage_aode.solutions.relations import LEFT, RIGHT, Formulas
from sage_aode.solutions.stored import Stored

if TYPE_CHECKING:  # it loads NumPy
    from sage_aode.solutions.numerical.graphs import Graph

KINDS = ("constant", "rational", "algebraic", "exponential", "elliptic", "elementary", "quadrature")
_SIDES = {None: (RIGHT, LEFT), "right": (RIGHT,), "left": (LEFT,)}  # by their names in JSON


def _equation(left: Tree, right: Tree = ZERO, style: Plain = PLAIN) -> str:
    return f"{left.written(style)} = {right.written(style)}"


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

    def _conditions(self) -> list[Tree]:
        return [*self._formulas.roots.values(), *self._formulas.curves]

    def _lines(self, style: Plain) -> list[str]:
        formulas, comma, pieces = self._formulas, style.words(", "), []
        led = formulas.by_unknown(self.unknowns())
        relations = [_equation(left, with_secants(f), style) for left, f in formulas.relations]
        relations += (
            style.name(u) + style.words(" is arbitrary") for u in self.unknowns() if u not in led
        )
        ranges = [", ".join(map(style.name, formulas.constants))] if formulas.constants else []
        if formulas.integers:
            ranges.append(style.words("integers ") + ", ".join(map(style.name, formulas.integers)))
        if ranges:
            pieces.append(style.words("for all ") + style.words(" and ").join(ranges))
        if len(formulas.sides) == 1 and (conditions_at := self._problem.conditions):
            x, point = (
                style.name(self._problem.signature.variable),
                written(conditions_at.at, style),
            )
            pieces.append(
                style.words("for ") + f"{x} {'>' if RIGHT in formulas.sides else '<'} {point}"
            )
        conditions = [_equation(tree, ZERO, style) for tree in self._conditions()]
        conditions += (f"{tree.written(style)} {style.unequal} 0" for tree in formulas.inequations)
        if conditions:
            pieces.append(style.words("where ") + comma.join(conditions))
        lines = relations if len(", ".join(self.relations())) > 80 else [comma.join(relations)]
        return lines + [style.words(" ").join(pieces)] * bool(pieces)

    def _json(self) -> Json:
        formulas = self._formulas
        roots = [(name, tree.written()) for name, tree in formulas.roots.items()]
        special = {name: text for name, text in roots if name in self._problem.special}
        roots = roots[len(special) :]
        result = {
            "relations": self.relations(),
            "constants": [*formulas.constants, *(name for name, _ in roots[1:])],
            "conditions": [*special.values(), *(text for _, text in roots[1:])],
            "field": roots[0][1] if roots else None,
            "kind": self._kind,
        }
        result |= {"generator": roots[0][0]} if roots else {}
        result |= {"bound": [*special]} if special else {}
        result |= {"integers": [*formulas.integers]} if formulas.integers else {}
        if len(formulas.sides) == 1:
            result["side"] = "right" if RIGHT in formulas.sides else "left"
        further = {"curves": formulas.curves, "inequations": formulas.inequations}
        return result | {key: [*map(Tree.written, row)] for key, row in further.items() if row}

    @classmethod
    def _from_json(cls, stored: Stored, data: Json) -> ClosedForm:
        signature, constants = stored.problem.signature, [*data["constants"]]
        own = [*constants, *([data["generator"]] if data["field"] else [])]
        integers = [*data.get("integers", ())]
        parameters = (*signature.parameters, *own, *integers)
        names = signature.changed(parameters=parameters).checked().names()
        roots = dict(zip(data.get("bound", ()), data["conditions"]))
        conditions = data["conditions"][len(roots) :]
        free = len(constants) - len(conditions)
        roots |= dict(zip(own[len(constants) :], [data["field"]]))
        roots |= dict(zip(constants[free:], conditions))
        if data["kind"] not in KINDS:
            raise InputError(f"a closed form cannot have the kind {data['kind']!r}")
        if data.get("side") not in _SIDES:
            raise InputError(f"a closed form cannot hold on the side {data['side']!r}")
        sides = (text.split(" = ") for text in data["relations"])
        formulas = Formulas(
            [(read_formula(left, names), read_formula(right, names)) for left, right in sides],
            constants[:free],
            {name: read_formula(text, names) for name, text in roots.items()},
            [read_formula(text, names) for text in data.get("curves", ())],
            [read_formula(text, names) for text in data.get("inequations", ())],
            integers,
            _SIDES[data.get("side")],
        )
        return cls(stored.problem, formulas, data["kind"])

    def relations(self) -> list[str]:
        r"""
        Return the relations as text.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y' = z, z' = -y").solve()[0].relations()
            ['y = c1*cos(x) + c2*sin(x)', 'z = c2*cos(x) - c1*sin(x)']
        """
        return [_equation(*pair) for pair in self._formulas.relations]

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
        Return the names that stand for any integer.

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
        Return the polynomials in the special parameters that must vanish, as text.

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
        exponentials, sines and cosines of linear functions), ``"elliptic"``, ``"elementary"``, and
        ``"quadrature"`` (with an integral or ``erf``).

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: [s.kind() for s in DifferentialSystem("y' = y*(1 - y)").solve()]
            ['exponential', 'constant']
        """
        return self._kind

    @exporting
    def _atom(self, name: str) -> Any:
        signature, stem = self._problem.signature, name.rstrip("'")
        if stem in signature.unknowns:
            return symbolic_jet(stem, name.count("'"), signature.variable)
        if signature.numbers.degree() > 1 and name == signature.numbers.variable_name():
            return symbolic_number(signature.numbers.gen())
        return symbolic_ring().pi() if name == "pi" else symbol(name)

    @exporting
    def _sympy_atom(self, name: str) -> Any:
        return sympy_of(self._atom(name))

    def _exported(self, convert: Callable[[Tree], Any]) -> list[tuple[Any, Any]]:
        pairs = [*self._formulas.relations, *((tree, ZERO) for tree in self._conditions())]
        return [(convert(left), convert(right)) for left, right in pairs]

    def _symbolic(self, tree: Tree) -> Any:
        """Convert a formula; an integral over an unknown or a derivative goes over the variable."""
        return export.to_symbolic(
            _over_variable(tree, self._problem.signature.variable), self._atom
        )

    @in_main_thread
    def to_symbolic(self) -> list[Any]:
        r"""
        Return the relations in Sage's symbolic ring, then the equations of ``alpha`` and of `y'`.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y' = 1 + y^2").solve()[0].to_symbolic()
            [y(x) == tan(c + x)]
        """
        return [left == right for left, right in self._exported(self._symbolic)]

    @in_main_thread
    def to_sympy(self) -> list[Any]:
        r"""
        Return the same as :meth:`to_symbolic`, in SymPy.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("x*y' = exp(x)").solve()[0].to_sympy()
            [Eq(y(x), c + Integral(exp(x)/x, x))]
        """
        from sympy import Eq

        pairs = self._exported(lambda tree: export.to_sympy(tree, self._sympy_atom))
        return [Eq(*pair, evaluate=False) for pair in pairs]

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
        led = self._formulas.by_unknown(self.unknowns())
        for u in (u for u in led if not self._formulas.is_explicit(u, led[u])):
            raise UnsupportedError(f"{u} is given implicitly; try to_symbolic()")
        return {u: self._symbolic(right) for u, (_, right) in led.items()}

    @interruptible
    def value(
        self,
        at: Any,
        values: Mapping[str, Any] | None = None,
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
          default the least real root, and an integer 0
        - ``unknown`` -- by default the first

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
        """
        is_list = isinstance(at, Iterable) and not isinstance(at, str) and not _is_number(at)
        found = self._graph(unknown).values([*at] if is_list else [at], _by_name(values))
        numbers = [CDF(z) if z.imag else CDF(z).real() for z in found]
        return numbers if is_list else numbers[0]

    @interruptible
    def interval(
        self, values: Mapping[str, Any] | None = None, *, timeout: float | None = None
    ) -> tuple[float, float]:
        r"""
        Return the ends of the real interval on which a solution through a point exists.

        It ends at a pole, at a branch point, and where a radical of the equations would change its
        sign. An end is infinite if a numerical search meets none.

        INPUT:

        - ``values`` -- as for :meth:`value`

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y' = a*y^2, y(0) = 1").solve()[0].interval({"a": 4})
            (-inf, 0.25)
        """
        led = self._formulas.by_unknown(self.unknowns())
        return self._graph(next(iter(led), None)).interval(_by_name(values))

    @interruptible
    def verify(self, *, timeout: float | None = None) -> bool:
        r"""
        Tell whether the formulas solve the system and meet its conditions, exactly.

        With initial values they must do so on their principal branches.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y' = 1 + x*y - y^2").solve()[0].verify()
            True
        """
        return is_solution(self._problem, self._formulas)

    @interruptible
    def plot(
        self,
        constants: Any = (-1, 0, 1),
        unknown: str | None = None,
        *,
        timeout: float | None = None,
        **options: Any,
    ) -> Any:
        r"""
        Return a picture of the real members; the arguments are those of :meth:`Family.plot`.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y' = y*(1 - y)").solve()[0].plot([1, 4])
            Graphics object consisting of 2 graphics primitives
        """
        from sage_aode.solutions.plots import plot_members

        graph, given = self._graph(unknown), _by_name(options.pop("values", None))
        free, x = [c for c in self.constants() if c not in given], self._problem.signature.variable
        return plot_members(graph.lines, x, graph.unknown, free, constants, given, **options)


def _by_name(values: Mapping[Any, Any] | None) -> dict[str, Any]:
    return {str(name): value for name, value in (values or {}).items()}


def _is_number(value: Any) -> bool:
    """Tell whether a value is one number, though it may iterate over its parts."""
    return hasattr(value, "parent") and not hasattr(value, "dot_product")


def _over_variable(tree: Tree, x: str) -> Tree:
    """Write each indefinite integral over a function `u` of the variable as that of `f u'`."""
    parts = tuple(_over_variable(part, x) for part in tree.branches())
    if tree.head == "integral" and len(parts) == 2 and parts[1].parts != (x,):
        slope = Tree("name", (parts[1].parts[0] + "'",))
        parts = Tree("*", (parts[0], slope)), Tree("name", (x,))
    return Tree(tree.head, parts) if parts else tree


class ClosedForms(Results[ClosedForm]):
    r"""
    The general solution and the solutions outside it, or those that meet the initial conditions.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y' = y*(1 - y)").solve()
        2 solutions, and no others (unknown y of x)
        1. y = 1/(1 + c*exp(-x))
           for all c
        2. y = 0
    """

    _key = "solutions"
    _nouns = ("solution", "solutions")

    def __init__(
        self,
        problem: Statement,
        task: str,
        items: Sequence[ClosedForm],
        notes: Sequence[str] = (),
        *,
        complete: bool,
        degree: int | None = None,
    ) -> None:
        super().__init__(problem, task, items, notes)
        self._complete, self._degree = complete, degree

    def _title(self) -> str:
        others = ", and no others" if self._complete else ", and perhaps others"
        if self._task != "elliptic":
            return super()._title() + others * bool(self)
        bound = f" up to degree {self._degree}" if self._degree else ""
        if not self:
            return f"No elliptic, exponential or rational solution{bound}"
        title = super()._title().replace(" ", " elliptic, exponential or rational ")
        return title + (f", complete{bound}" if bound else others)

    def _json(self) -> Json:
        degree = {"degree": self._degree} if self._degree else {}
        return super()._json() | {"complete": self._complete, **degree}

    @classmethod
    def _from_json(cls, stored: Stored, data: Json) -> ClosedForms:
        items = [ClosedForm._from_json(stored, item) for item in data["solutions"]]
        return cls(
            stored.problem,
            stored.task,
            items,
            data.get("notes", ()),
            complete=data["complete"] is True,
            degree=data.get("degree") and int(data["degree"]),
        )

    def is_complete(self) -> bool:
        r"""
        Tell whether it is proved that there is no other solution.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: [DifferentialSystem(f).solve().is_complete() for f in ("y'' = y", "y'' = y^2")]
            [True, False]
        """
        return self._complete

    def to_symbolic(self) -> list[list[Any]]:
        r"""
        Return the relations of each solution; see :meth:`ClosedForm.to_symbolic`.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y'^2 = 4*y").solve().to_symbolic()
            [[y(x) == (c + x)^2], [y(x) == 0]]
        """
        return [item.to_symbolic() for item in self]

    def to_sympy(self) -> list[list[Any]]:
        r"""
        Return the same as :meth:`to_symbolic`, in SymPy.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y' = y").solve().to_sympy()
            [[Eq(y(x), c*exp(x))]]
        """
        return [item.to_sympy() for item in self]

    @interruptible
    def plot(self, *arguments: Any, timeout: float | None = None, **options: Any) -> Any:
        r"""
        Return one picture of all solutions; see :meth:`ClosedForm.plot`.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y = x*y' + y'^2").solve().plot()
            Graphics object consisting of 4 graphics primitives
        """
        from sage_aode.solutions.plots import combined

        return combined([item.plot(*arguments, **options) for item in self])
