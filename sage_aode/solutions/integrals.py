r"""
A first integral, or the proof that there is none up to a degree.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any

from sage.rings.integer_ring import ZZ

from sage_aode.algebra.polynomials import Fraction, Polynomial, factorization, names_in
from sage_aode.algebra.printing import PLAIN, Plain
from sage_aode.control import in_main_thread, interruptible
from sage_aode.differential.export import symbolic_fraction, symbolic_values, sympy_of
from sage_aode.differential.polynomial import DifferentialPolynomial
from sage_aode.differential.ring import ring_of
from sage_aode.differential.statement import Json, Statement
from sage_aode.engines.charts import Chart
from sage_aode.engines.integrals.kinds import POWERS, Integral, Kind, is_integral, named_kind
from sage_aode.engines.integrals.search import simplest_integral
from sage_aode.engines.surfaces import P, X, Y
from sage_aode.errors import UnsupportedError
from sage_aode.formulas.trees import Tree
from sage_aode.solutions.base import Result, exporting, names_line, note_lines, system_notes
from sage_aode.solutions.stored import CONTINUATIONS, Stored, answer_json

Factors = list[tuple[Polynomial, int]]
_SEARCHED = (
    f"the kinds searched are rational, Darbouxian up to the power {POWERS}, Liouvillian and Riccati"
)


def _factors(f: Polynomial) -> Factors:
    """Return the factors of a polynomial with the number in front, if they make it shorter."""
    if f.is_constant():
        return [(f, 1)]
    found, number = factorization(f), f.lc()
    for g, e in found:
        number /= g.lc() ** e
    found = [(f.parent()(number), 1), *found]
    return found if len(PLAIN.factored(found)) <= len(PLAIN.polynomial(f)) else [(f, 1)]


class FirstIntegral(Result):
    r"""
    A function `H` that is constant along the solutions, described by a rational function `G`.

    With `R` an integrating factor, so that `dH = R\,(dy - y'\,dx)`, the :meth:`function` `G` is:

    - for the kind ``"rational"``, `H` itself;
    - for ``"darbouxian"``, the :meth:`power` of `R`;
    - for ``"liouvillian"``, `R_y/R`;
    - for ``"riccati"``, the Schwarzian derivative of `H` by `y`.

    Where the quadrature for `H` can be evaluated, the result prints that :meth:`formula`. If no
    kind occurs up to the :meth:`degree`, the result is false.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y' = y*(1 - x*y)").first_integral()
        Darbouxian first integral, the simplest kind up to degree 12 (unknown y of x)
        H = x - log(y) + log(y - x*y + 1)
        from the integrating factor R = 1/((x - 1)*y^2 - y)
        sage: bool(DifferentialSystem("y' = y^3 + x").first_integral(4))
        False
    """

    _task = "first-integral"
    _prints_formula = False  # in an answer that was stored before there were formulas

    def __init__(
        self,
        problem: Statement,
        degree: int,
        kind: Kind | None = None,
        function: Fraction | None = None,
        *,
        prints_formula: bool = False,
    ) -> None:
        self._prints_formula = prints_formula
        self._problem, self._degree, self._kind = problem, int(degree), kind
        self._names = Chart.of(problem).names
        self._sides = PLAIN.whole(*map(problem.space.lift, function)) if function else None
        self._factors = [_factors(f) for f in self._sides or ()]

    def __bool__(self) -> bool:
        return self._kind is not None

    def _fraction(self) -> Fraction:
        if self._sides is None:
            raise UnsupportedError(f"there is no first integral up to degree {self._degree}")
        return self._sides

    def _is_on_surface(self) -> bool:
        """Tell whether the function has no other names than the coordinates and the parameters."""
        known = {*self._names.values(), *self._problem.signature.parameters}
        return all(names_in(f) <= known for f in self._fraction())

    @interruptible
    def _evaluate(self, *, timeout: float | None = None) -> Tree | None:
        if not self._is_on_surface():
            return None
        return CONTINUATIONS[self._task](self._problem, self._kind, self._fraction())

    @cached_property
    def _quadrature(self) -> Tree | None:
        """The evaluated quadrature. It can take longer than the search, so it waits until asked."""
        return self._evaluate()

    def _description(self, style: Plain, kind: Kind) -> list[str]:
        """Write what the integral is, in terms of its function."""
        h, r, u, g = (style.name(self._problem.signature.fresh(name)) for name in "HRwG")
        top, bottom = map(style.factored, self._factors)
        function = top if bottom == "1" else style.quotient(top, bottom)
        if not kind.weight:
            return [f"{h} = {function}"]
        y, x = (style.variable(self._names[c]) for c in (Y, X))
        dy, dx, where = style.differential(y), style.differential(x), style.words(", where ")
        if kind.order == 3:
            second = style.quotient(style.differential(u, 2), style.power(dy, 2))
            equation = style.sum([style.product(["2", second]), style.product([g, u])])
            what = style.words(" is a quotient of solutions of ")
            return [f"{h}{what}{equation} = 0{where}{g} = {function}"]
        slopes = [style.derivative(self._names[c].partition("__")[0], 1) for c in (Y, X)]
        slope = slopes[0] if P in self._names else style.quotient(*slopes)
        form = style.product([r, f"{dy} - {style.product([slope, dx])}"])
        known = style.power(r, kind.weight)
        if kind.order:
            known = style.quotient(style.differential(style.function("log", r)), dy)
        if not self._prints_formula or self._quadrature is None:
            return [f"{h} = {style.words('integral of ')}{form}{where}{known} = {function}"]
        factor = f"{r}{where}{known}" if known != r else r
        origin = style.words("from the integrating factor ") + f"{factor} = {function}"
        return [f"{h} = {self._quadrature.written(style)}", origin]

    def _lines(self, style: Plain) -> list[str]:
        kind, notes, bound = (
            self._kind,
            system_notes(self._problem),
            f"up to degree {self._degree}",
        )
        if kind is None:
            title, formula, notes = f"No first integral {bound}", [], [_SEARCHED, *notes]
        else:
            title = f"{kind.name.capitalize()} first integral"
            title += f", the simplest kind {bound}" if kind.weight else ""
            formula = self._description(style, kind)
        first = style.words(f"{title} (") + names_line(self._problem, style) + style.words(")")
        return [first, *formula, *note_lines(style, notes)]

    def _json(self) -> Json:
        power = self.power()
        return {
            "kind": self.kind(),
            "power": power and int(power),
            "function": self._sides and PLAIN.fraction(*self._sides),
            "field": None,
            "degree": self._degree,
            "coordinates": [PLAIN.variable(self._names[c]) for c in (X, Y)],
        }

    def _stored(self) -> Json:
        """Add how the result is printed, which takes no part in a comparison."""
        return self._json() | ({"prints_formula": True} if self._prints_formula else {})

    @classmethod
    def _from_json(cls, stored: Stored, data: Json) -> FirstIntegral:
        if data["kind"] is None:
            return cls(stored.problem, data["degree"])
        (function,) = stored.fractions([data["function"]])
        kind, prints = named_kind(data["kind"], data["power"]), data.get("prints_formula") is True
        return cls(stored.problem, data["degree"], kind, function, prints_formula=prints)

    def _symbolic_(self, ring: Any) -> Any:
        return self.to_symbolic()

    def _sympy_(self) -> Any:
        return self.to_sympy()

    def kind(self) -> str | None:
        r"""
        Return ``"rational"``, ``"darbouxian"``, ``"liouvillian"``, ``"riccati"`` or ``None``.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y' = y^2 + x").first_integral().kind()
            'riccati'
        """
        return None if self._kind is None else self._kind.name

    def power(self) -> int | None:
        r"""
        Return the power of the integrating factor that is rational; 1 for the other kinds.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("2*x*(x + 1)*y' = (x + 1)*y + x").first_integral().power()
            2
        """
        if self._kind is None:
            return None
        return ZZ(self._kind.weight if self.kind() == "darbouxian" else 1)

    def degree(self) -> int:
        r"""
        Return the degree up to which no simpler kind occurs.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y'^2 = y^3 + 1").first_integral().degree()
            9
        """
        return ZZ(self._degree)

    def formula(self, *, timeout: float | None = None) -> str | None:
        r"""
        Return `H` as text, if it is rational or its quadrature is evaluated; else ``None``.

        The formula is proved to be constant along the solutions, and not across them.

        INPUT:

        - ``timeout`` -- a limit in seconds

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y' = y/(x + y)").first_integral().formula()
            'log(y) - x/y'
            sage: DifferentialSystem("y' = y^2 + x").first_integral().formula() is None
            True
        """
        if self._kind is None:
            return None
        if not self._kind.weight:
            return PLAIN.fraction(*self._fraction())
        tree = self._evaluate(timeout=timeout)
        return None if tree is None else tree.written()

    def numerator(self) -> DifferentialPolynomial:
        r"""
        Return the numerator of the :meth:`function`, as an element of a differential ring.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y' = -x/y").first_integral().numerator().diff()
            2*y*y' + 2*x
        """
        return ring_of(self._problem.signature)._wrap(self._fraction()[0])

    def denominator(self) -> DifferentialPolynomial:
        r"""
        Return the denominator of the :meth:`function`, as an element of a differential ring.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("x*y' = 2*y").first_integral().denominator()
            x^2
        """
        return ring_of(self._problem.signature)._wrap(self._fraction()[1])

    @in_main_thread
    @exporting
    def function(self) -> Any:
        r"""
        Return `G` as a symbolic expression.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y = x*y' + y'^2").first_integral().function()
            diff(y(x), x)
        """
        x = self._problem.signature.variable
        named = symbolic_values(self._problem, self._problem.definitions)
        return symbolic_fraction(self._fraction(), x, named)

    to_symbolic = function

    @exporting
    def to_sympy(self) -> Any:
        r"""
        Return `G` as a SymPy expression.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("x*y' = 2*y").first_integral().to_sympy()
            y(x)/x**2
        """
        return sympy_of(self.function())

    @interruptible
    def verify(self, *, timeout: float | None = None) -> bool:
        r"""
        Tell whether the function satisfies the exact identity of its kind.

        If the result is that there is none, the search is repeated.

        INPUT:

        - ``timeout`` -- a limit in seconds

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y' = x*y + 1").first_integral().verify()
            True
        """
        chart = Chart.of(self._problem)
        if self._kind is None:
            return simplest_integral(chart.surface.component(), self._degree) is None
        return self._is_on_surface() and is_integral(
            chart.surface, Integral(self._kind, *map(chart.inward, self._fraction()))
        )

    @interruptible
    def plot(self, *, timeout: float | None = None, **options: Any) -> Any:
        r"""
        Return a picture of the level curves over the direction field.

        INPUT:

        - ``options`` -- ``xrange`` and ``yrange`` for the window, and
          ``values``, a dictionary with a number for each parameter
        - ``timeout`` -- a limit in seconds

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: S = DifferentialSystem(["u' = u*(1 - v)", "v' = v*(u - a)"])
            sage: S.first_integral().plot(xrange=(0, 4), yrange=(0, 4), values={"a": 1})
            Graphics object consisting of ... graphics primitives
        """
        from sage_aode.solutions.pictures.figures import plot_system

        kind = "field" if len(self.unknowns()) == 1 else "phase"
        return plot_system(self._problem, kind, **options)

    def to_json(self) -> Json:
        r"""
        Return the JSON answer as a dictionary; :func:`~sage_aode.load_answer` reads it back.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y' = y").first_integral().to_json()["result"]["function"]
            '1/y'
        """
        return answer_json(self._task, self._problem, self._stored())
