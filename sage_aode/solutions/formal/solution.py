r"""
One formal solution of a linear system.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from sage.misc.misc_c import balanced_sum
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from sage_aode.algebra.fields import Field
from sage_aode.algebra.numbers import algebraic_roots
from sage_aode.algebra.polynomials import Element, Polynomial, names_in
from sage_aode.algebra.printing import PLAIN, Plain, approximation
from sage_aode.algebra.symbolic import principal_power, symbolic_ring
from sage_aode.control import in_main_thread, interruptible
from sage_aode.differential.export import symbol, symbolic_fraction, symbolic_values, sympy_of
from sage_aode.differential.ring import ring_of
from sage_aode.differential.statement import Json
from sage_aode.errors import InputError
from sage_aode.options import natural_number, positive_integer
from sage_aode.solutions.base import Result, exporting
from sage_aode.solutions.formal.coefficients import Coefficients
from sage_aode.solutions.formal.series import Expansion, Factor
from sage_aode.solutions.formal.sites import Site, linear_equations
from sage_aode.solutions.formal.substitution import solves
from sage_aode.solutions.formal.writing import FormalWriter, square_root
from sage_aode.solutions.radicals import generator_values
from sage_aode.solutions.stored import CONTINUATIONS, Stored, field_json
from sage_aode.solutions.truncations import broken_lines, laurent, term_text

TASK = "formal"
_ROOT = "root__"
_CHECKED_FURTHER = 8  # orders of a system, in which an equation may feel a listed term only later


@in_main_thread
def _numerical_roots(relation: Polynomial) -> list[complex] | None:
    """Return the roots in their fixed order, if they are numbers."""
    numbers = relation.base_ring()
    if len(names_in(relation)) > 1 or (numbers is not QQ and numbers.coerce_embedding() is None):
        return None
    return [*map(complex, algebraic_roots(relation))]


def _generator_value(field: Field, root: int, x: str, named: Mapping[str, Any]) -> Any:
    """Return the generator as it is printed, as a symbolic expression."""
    if (quadratic := square_root(field)) is not None:
        radicand, is_imaginary = quadratic
        value = principal_power(symbolic_fraction(radicand, x, named), QQ((1, 2)))
        return value * symbolic_ring()(-1).sqrt() if is_imaginary else value
    values = [conjugate[field.generator] for conjugate in generator_values(field, x, named)]
    numbers = _numerical_roots(field.relation())
    if numbers is None:
        return values[root]
    return min(values, key=lambda value: abs(complex(value) - numbers[root]))


class FormalSolution(Result):
    r"""
    An exponential times a power times a series with logarithms, which extends on demand.

    The powers are those of `x - a` at the point `a`, and of `x` at infinity.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y'' = x*y").formal_solutions("infinity", order=3)[0]
        y = exp(2*x^(3/2)/3)*x^(-1/4)*(1 + 5/(48*x^(3/2)) + O(x^(-3)))
    """

    _task = TASK

    def __init__(self, site: Site, expansion: Expansion) -> None:
        self._problem, self._site, self._expansion = site.problem, site, expansion

    @property
    def _factor(self) -> Factor:
        return self._expansion.factor

    def _formula_lines(self, style: Plain) -> list[str]:
        writer = FormalWriter(self._site, self._expansion)
        blocks = (broken_lines(style, writer.pieces(style, u)) for u in self.unknowns())
        return [line for block in blocks for line in block]

    def _has_named_root(self) -> bool:
        """Tell whether the formulas have the generator by its name."""
        return self._factor.field.degree > 1 and square_root(self._factor.field) is None

    def _root_line(self, style: Plain) -> str:
        field, root = self._factor.field, self._expansion.root
        name, equation = style.name(field.generator), f"{style.polynomial(field.relation())} = 0"
        numbers = _numerical_roots(field.relation())
        which = f"root {root + 1}" if numbers is None else "the root"
        near = "" if numbers is None else style.words(f" near {approximation(numbers[root])}")
        return style.words("where ") + name + style.words(f" is {which} of ") + equation + near

    def _lines(self, style: Plain) -> list[str]:
        lines = self._formula_lines(style)
        if self._has_named_root():
            lines.append(self._root_line(style))
        return [*lines, *self._role_lines(style)]

    def _role_lines(self, style: Plain) -> list[str]:
        if self._expansion.particular:
            return [style.words("(a particular solution)")]
        if any(equation.rest for equation in linear_equations(self._problem)):
            return [style.words("(without the inhomogeneous terms)")]
        return []

    def _factor_json(self) -> Json:
        field, text = self._factor.field, partial(term_text, PLAIN, self._factor.field)
        return {
            **field_json(field),
            **({"root": self._expansion.root} if self._has_named_root() else {}),
            "exponential": [[str(e), text(p)] for e, p in self.exponential()],
            "exponent": text(self._factor.exponent),
            "ramification": self._factor.ramification,
        }

    def _json(self) -> Json:
        factor, expansion = self._factor, self._expansion
        series = {
            u: [
                [str(factor.power_of_base(n)), j, term_text(PLAIN, factor.field, c)]
                for (n, j), c in sorted(terms.items())
            ]
            for u, terms in expansion.series.items()
        }
        return {
            **self._factor_json(),
            "order": expansion.order,
            "exact": expansion.exact,
            "particular": expansion.particular,
            "series": series,
        }

    def _stored(self) -> Json:
        return {**self._json(), "request": self._site.to_json()}

    def __eq__(self, other: Any) -> bool:
        return super().__eq__(other) and self._site.to_json() == other._site.to_json()

    __hash__ = Result.__hash__

    @classmethod
    def _from_json(cls, stored: Stored, data: Json) -> FormalSolution:
        site = Site.from_json(stored, data["request"])
        field, names = stored.field({**data, "constants": []})
        scale = site.sign * positive_integer(data["ramification"], "ramification")

        def constants(texts: list[str]) -> list[Element]:
            return [*map(field.quotient, stored.fractions(texts, names, ring=field.ring()))]

        def place(exponent: Any) -> int:
            return int(ZZ(QQ(str(exponent)) * scale))

        def series(rows: list[Any]) -> dict[Any, Element]:
            keys = [(place(e), natural_number(j, "a power of the logarithm")) for e, j, _ in rows]
            return {key: c for key, c in zip(keys, constants([c for _, _, c in rows])) if c}

        exponential = {place(e): constants([p])[0] for e, p in data["exponential"]}
        expansion = Expansion(
            Factor(field, scale, exponential, *constants([data["exponent"]])),
            {u: series(data["series"][u]) for u in stored.problem.own_unknowns()},
            positive_integer(data["order"], "order"),
            exact=bool(data["exact"]),
            particular=bool(data["particular"]),
            root=range(field.degree)[data.get("root", 0)],
        )
        return cls(site, expansion)

    def order(self) -> int:
        r"""
        Return the exponent below which the series has all its terms; at infinity, that of `1/x`.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y' = y").formal_solutions()[0].order()
            6
        """
        return self._expansion.order

    def is_exact(self) -> bool:
        r"""
        Tell whether the listed terms are known to be the whole solution.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: [y.is_exact() for y in DifferentialSystem("y'' = x*y' - y").formal_solutions()]
            [False, True]
        """
        return self._expansion.exact

    def is_particular(self) -> bool:
        r"""
        Tell whether this solves an inhomogeneous system, and is no element of the basis.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: [y.is_particular() for y in DifferentialSystem("y' = y + 1").formal_solutions()]
            [False, True]
        """
        return self._expansion.particular

    def exponential(self) -> list[tuple[Element, Element]]:
        r"""
        Return the pairs (exponent, coefficient) of the sum inside the exponential.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y'' = x*y").formal_solutions("infinity")[0].exponential()
            [(3/2, 2/3)]
        """
        terms = sorted(self._factor.exponential.items())
        return [(self._factor.power_of_base(n), p) for n, p in terms]

    def exponent(self) -> Element:
        r"""
        Return the exponent of the power in front of the series.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y'' = x*y").formal_solutions("infinity")[0].exponent()
            -1/4
        """
        return self._factor.exponent

    def field(self) -> Any:
        r"""
        Return the minimal polynomial of the algebraic constant, or ``None`` if there is none.

        A square root is printed as such, but has this name in the coefficients.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: y = DifferentialSystem("x^2*y'' + x*y' = 2*y").formal_solutions()[1]
            sage: y, y.exponent(), y.field()
            (y = x^(-sqrt(2)), -alpha, alpha^2 - 2)
        """
        field = self._factor.field
        if field.modulus is None:
            return None
        return ring_of(self._problem.signature, [field.generator])._wrap(field.relation())

    def terms(self, unknown: Any = None, logarithm: int = 0) -> list[tuple[Element, Element]]:
        r"""
        Return the pairs (exponent, coefficient) of the series, without the factor in front.

        INPUT:

        - ``unknown`` -- one of the unknowns; by default the first
        - ``logarithm`` -- the power of the logarithm whose coefficient is wanted

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: y = DifferentialSystem("x*y'' + y' + x*y = 0").formal_solutions(order=3)[1]
            sage: y.terms(), y.terms(logarithm=1)
            ([(2, 1/4)], [(0, 1), (2, -1/4)])
        """
        name = self.unknowns()[0] if unknown is None else str(unknown).partition("(")[0]
        if name not in self.unknowns():
            raise InputError(f"{name} is not among the unknowns {', '.join(self.unknowns())}")
        power, terms = natural_number(logarithm, "logarithm"), self._expansion.series[name]
        return [
            (self._factor.power_of_base(n), c) for (n, j), c in sorted(terms.items()) if j == power
        ]

    def series(self, unknown: Any = None, logarithm: int = 0) -> Any:
        r"""
        Return the same terms as a Sage Puiseux series.

        At a point other than zero its variable ``t`` stands for `x - a`, or for `1/x`.

        INPUT:

        - ``unknown``, ``logarithm`` -- as for :meth:`terms`

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y'' = x*y").formal_solutions("infinity", order=3)[0].series()
            1 + 5/48*t^(3/2) + O(t^3)
        """
        from sage.rings.puiseux_series_ring import PuiseuxSeriesRing

        signature, at, n = self._problem.signature, self._site.at, self._factor.ramification
        name = signature.variable if at and not at[0] else signature.fresh("t")
        ring = PuiseuxSeriesRing(self._factor.field.parent, name)
        terms = {self._site.sign * e: c for e, c in self.terms(unknown, logarithm)}
        return ring(laurent(ring.laurent_series_ring(), terms, n, self.order()), e=n)

    def _start(self, order: int) -> Json:
        """Return what is compared of the terms below an order."""
        expansion = replace(self._expansion.truncated(order), exact=False)
        return FormalSolution(self._site, expansion)._json()

    def _continued(self, order: int) -> FormalSolution | None:
        """Return the solution of the system that begins like this one, if there is any."""
        own = self._start(self.order())
        longer = CONTINUATIONS[TASK](self._site, order)
        return next((other for other in longer if other._start(self.order()) == own), None)

    @interruptible
    def extend(self, order: int, timeout: float | None = None) -> FormalSolution:
        r"""
        Return the same solution up to a higher order.

        INPUT:

        - ``order`` -- the terms of the series with smaller exponents are listed; none is dropped
        - ``timeout`` -- a limit in seconds

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("x*y' = (x + a)*y").formal_solutions(order=1)[0].extend(3)
            y = x^a*(1 + x + x^2/2 + O(x^3))
        """
        order = positive_integer(order, "order")
        if order <= self.order():
            return self
        longer = self._continued(order)
        if longer is None:
            raise InputError("solving the request again gives no solution with these terms")
        return longer

    @interruptible
    def verify(self, *, timeout: float | None = None) -> bool:
        r"""
        Tell whether the terms are the start of a formal solution, by exact substitution.

        For one equation that is a proof. The equations of a system may feel a term only at a
        higher order, so there the solver supplies eight more, which are substituted too.

        INPUT:

        - ``timeout`` -- a limit in seconds

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y'' = x*y").formal_solutions("infinity")[0].verify()
            True
        """
        local, equations = Coefficients(self._site), linear_equations(self._problem)
        if any(n >= 0 for n in self._factor.exponential):
            return False
        if not solves(local, equations, self._expansion):
            return False
        if len(equations) == 1 or self.is_exact():
            return True
        longer = self._continued(self.order() + _CHECKED_FURTHER)
        return longer is not None and solves(local, equations, longer._expansion)

    @in_main_thread
    def _symbolic_parts(self) -> tuple[Any, dict[str, Any], dict[Any, Any]]:
        """Return the factor, the series of each unknown, and the value of a symbol for the root.

        Without that symbol, SymPy would get a new algebraic number for each coefficient.
        """
        problem, field, at = self._problem, self._factor.field, self._site.at
        x, ring = problem.signature.variable, symbolic_ring()
        values = symbolic_values(problem, problem.definitions.constants())
        if field.modulus is not None:
            values[field.generator] = _generator_value(field, self._expansion.root, x, values)
        root = {}
        if self._has_named_root():
            root[symbol(_ROOT)], values[field.generator] = values[field.generator], symbol(_ROOT)
        base = symbol(x) - (symbolic_fraction(at, x, values) if at else 0)

        def constant(c: Element) -> Any:
            return ring(c) if field.parent is QQ else symbolic_fraction(field.split(c), x, values)

        def total(terms: list[tuple[Element, Element]]) -> Any:
            return balanced_sum([constant(c) * base**e for e, c in terms], ring.zero())

        def series(unknown: str) -> Any:
            powers = {j for _, j in self._expansion.series[unknown]}
            return sum(total(self.terms(unknown, j)) * base.log() ** j for j in powers)

        factor = total(self.exponential()).exp() * base ** constant(self.exponent())
        return factor, {u: series(u) for u in self.unknowns()}, root

    @in_main_thread
    @exporting
    def to_symbolic(self) -> list[dict[str, Any]]:
        r"""
        Return the truncation as symbolic expressions, in a list of one dictionary.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("x*y' = (x + a)*y").formal_solutions(order=2)[0].to_symbolic()
            [{'y': (x + 1)*x^a}]
        """
        factor, series, root = self._symbolic_parts()
        return [{u: (factor * e).subs(root) for u, e in series.items()}]

    @exporting
    def to_sympy(self) -> list[dict[str, Any]]:
        r"""
        Return the truncation as SymPy expressions, in a list of one dictionary.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("x*y' = (x + a)*y").formal_solutions(order=2)[0].to_sympy()
            [{'y': x**a*(x + 1)}]
        """
        factor, series, root = self._symbolic_parts()
        factor, root = sympy_of(factor), {sympy_of(s): sympy_of(v) for s, v in root.items()}
        return [{u: (factor * sympy_of(e)).xreplace(root) for u, e in series.items()}]
