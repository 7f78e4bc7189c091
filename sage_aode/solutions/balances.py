r"""
One way in which solutions become singular at a movable point.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from sage_aode.algebra.polynomials import (
    Element,
    Polynomial,
    Univariate,
    convert,
    factorization,
    names_in,
)
from sage_aode.algebra.printing import PLAIN, Plain
from sage_aode.control import in_main_thread, interruptible
from sage_aode.differential.statement import Json, texts
from sage_aode.errors import InputError, UndecidedError
from sage_aode.options import positive_integer
from sage_aode.solutions.base import Result, conditions_line
from sage_aode.solutions.branches import Branch, Branches
from sage_aode.solutions.stored import CONTINUATIONS, Stored
from sage_aode.solutions.truncations import term_text


class Resonances(NamedTuple):
    """The monic polynomial, its rational roots, the conditions at them, and their constants."""

    polynomial: Univariate
    rational: Sequence[Element]
    conditions: Sequence[tuple[Element, Polynomial]]
    free: Mapping[str, Element]


class Balance(Result):
    r"""
    The first terms of solutions at a movable point, with their resonances.

    Each conjugate of the ``field`` is one balance.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y'' + k*y' + y*(1 - y) = 0").painleve_test()[0]
        y = 6*(x - x0)^(-2) + ...
        resonances -1, 6
        at 6: needs k*(6*k^2 + 25)*(6*k^2 - 25) = 0
        fails: a logarithm enters at the resonance 6
    """

    _task = "painleve"

    def __init__(
        self,
        start: Branch,
        anchors: Mapping[str, Element],
        resonances: Resonances,
        faults: Sequence[str],
    ) -> None:
        self._problem, self._start, self._anchors = start._problem, start, dict(anchors)
        self._resonances, self._faults = resonances, tuple(faults)
        rest, field = resonances.polynomial, start._field
        for root in resonances.rational:
            rest //= field.line([-root, 1])
        # Printing must not factor, since it may happen in another thread.
        self._others = [g for g, e in field.factors(rest) for _ in range(e)]
        self._needs = [factorization(f) for _, f in resonances.conditions]

    def _conditions(self) -> list[Polynomial]:
        constants = set(self._start._constants())
        own = (f for f in self._start._domain.conditions if not names_in(f) & constants)
        return [*(f for _, f in self._resonances.conditions), *own]

    def _variable(self) -> str:
        field = self._start._field
        return self._problem.signature.fresh("r", [*field.names, field.generator])

    def _polynomial(self, f: Univariate, style: Plain) -> str:
        r = self._variable()
        return style.polynomial(self._start._field.flat_univariate(f, r), {r: style.name(r)})

    def _lines(self, style: Plain) -> list[str]:
        start, own, writer, lines = self._start, self._resonances, self._start._writer(), []
        for u, b in self._anchors.items():
            small = "o" + style.group(writer.power(style, b) if b else "1")
            terms = start._terms[u]
            lines.append(f"{style.name(u)} = {writer.beginning(style, terms) if terms else small}")
        values = start._domain
        lines += conditions_line(
            style, values.field, self.constants(), values.conditions, values.inequations
        )
        listed = [*map(style.rational, own.rational)]
        for g in self._others:
            roots = style.words("the roots of ") + self._polynomial(g, style)
            listed.append(roots if g.degree() > 1 else term_text(style, values.field, -g[0]))
        lines.append(style.words("resonances " if listed else "no resonance") + ", ".join(listed))
        for (r, f), factors in zip(own.conditions, self._needs):
            free = [f"{c} is free at {k}" for c, k in own.free.items() if c in names_in(f)]
            needs = style.words("needs ") + f"{style.factored(factors)} = 0"
            lines.append(
                style.words(f"at {r}: ")
                + (style.words("never compatible") if f.is_constant() else needs)
                + style.words(f" ({', '.join(free)})") * bool(free)
            )
        return lines + [style.words(f"fails: {fault}") for fault in self._faults[:1]]

    def _json(self) -> Json:
        data, own, field = self._start._json(), self._resonances, self._start._field
        kept = ("field", "generator", "constants", "inequations", "series")
        return {
            "exponents": {u: str(e) for u, e in self.exponents().items()},
            "leading": {u: term_text(PLAIN, field, c) for u, c in self.leading().items()},
            **{key: data[key] for key in kept if key in data},
            "relations": data["conditions"],
            "anchors": {u: str(b) for u, b in self._anchors.items()},
            "resonances": [*map(str, own.rational)],
            "resonance_polynomial": self._polynomial(own.polynomial, PLAIN),
            "conditions": texts(self._conditions()),
            "conditions_at": [str(r) for r, _ in own.conditions],
            "free_at": {name: str(r) for name, r in own.free.items()},
            "faults": list(self._faults),
        }

    @classmethod
    def _from_json(cls, stored: Stored, data: Json) -> Balance:
        request = request_at(stored.problem.signature.parameters[-1], 1)
        own = {"conditions": data["relations"], "order": 1, "chosen": (), "request": request}
        start = Branch._from_json(stored, {**data, **own})
        field = start._field
        names = [*start._constants(), field.generator]
        r = stored.problem.signature.fresh("r", names)
        (polynomial,) = stored.polynomials([data["resonance_polynomial"]], [*names, r])
        conditions = (
            convert(f, field.ring()) for f in stored.polynomials(data["conditions"], names)
        )
        resonances = Resonances(
            field.univariate(polynomial, r).monic(),
            [QQ(str(root)) for root in data["resonances"]],
            [(QQ(str(root)), f) for root, f in zip(data["conditions_at"], conditions)],
            {str(name): QQ(str(root)) for name, root in data["free_at"].items()},
        )
        anchors = {u: QQ(str(data["anchors"][u])) for u in start.unknowns()}
        return cls(start, anchors, resonances, [*map(str, data["faults"])])

    def exponents(self) -> dict[str, Element]:
        r"""
        Return the exponent of each unknown's first term.

        Where that is a finite value at which the equation is singular, the next term is meant.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("u' = v, v' = u^2").painleve_test()[0].exponents()
            {'u': -2, 'v': -3}
            sage: DifferentialSystem("y'' = y'^3").painleve_test()[0].exponents()
            {'y': 1/2}
        """
        terms = self._start._terms
        odd = {u: [e for e in terms[u] if e < 0 or e.denominator() > 1] for u in self._anchors}
        return {u: min(odd[u], default=b) for u, b in self._anchors.items()}

    def leading(self) -> dict[str, Element]:
        r"""
        Return the coefficients at the :meth:`exponents`.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("u' = v, v' = u^2").painleve_test()[0].leading()
            {'u': 6, 'v': -12}
        """
        terms, zero = self._start._terms, self._start._field.parent.zero()
        return {u: terms[u].get(e, zero) for u, e in self.exponents().items()}

    def constants(self) -> tuple[str, ...]:
        r"""
        Return the names of the free constants in the first terms.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y''' = 2*y*y'' - 3*y'^2").painleve_test()[0].constants()
            ('c',)
        """
        return tuple(c for c in self._start._constants() if c not in self._resonances.free)

    def field(self) -> Any:
        r"""
        Return the minimal polynomial of the algebraic constant, or ``None`` if there is none.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y'' = y^3").painleve_test()[0].field()
            alpha^2 - 2
        """
        return self._start.field()

    def resonances(self) -> list[Element]:
        r"""
        Return the rational resonances, with multiplicity.

        They count from the last term that is printed. The movable point accounts for a -1.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y''' + 6*y*y' = k*y'").painleve_test()[0].resonances()
            [-1, 4, 6]
        """
        return list(self._resonances.rational)

    @in_main_thread
    def resonance_polynomial(self) -> Univariate:
        r"""
        Return the monic polynomial whose roots are all resonances.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: (balance,) = DifferentialSystem("y''' + y*y''").painleve_test()
            sage: balance.resonance_polynomial().factor()
            (r + 1) * (r^2 - 4*r + 6)
        """
        f = self._resonances.polynomial
        return PolynomialRing(f.base_ring(), self._variable())(f.list())

    def conditions(self) -> list[Any]:
        r"""
        Return the compatibility conditions that do not hold identically, as polynomials.

        If they all vanish, no logarithm is forced. Each is meant together with the earlier ones.
        Then come the equations of the special parameters for which there is this balance.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y'' = 6*y^2 + a*x^2 + b*x").painleve_test()[0].conditions()
            [a]
        """
        return self._start._wrapped(self._conditions())

    def passes(self) -> bool:
        r"""
        Tell whether this balance shows no branching.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y'' = y^5").painleve_test()[0].passes()
            False
        """
        return not self._faults

    @interruptible
    def series(self, order: int = 6, *, timeout: float | None = None) -> Branches:
        r"""
        Return the Laurent or Puiseux series of the balance, where its conditions hold.

        INPUT:

        - ``order`` -- the terms with smaller exponents are listed, and at least all resonances
        - ``timeout`` -- a limit in seconds

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y'' = 6*y^2 + x").painleve_test()[0].series(5)[0]
            y = (x - x0)^(-2) - x0*(x - x0)^2/10 - (x - x0)^3/6 + c*(x - x0)^4 + O((x - x0)^5)
            for all c
        """
        request = request_at(
            self._problem.signature.parameters[-1], positive_integer(order, "order")
        )
        return CONTINUATIONS[self._task](Stored(self._task, self._problem), request, self)

    def to_symbolic(self) -> list[dict[str, Any]]:
        r"""
        Return the first terms of each conjugate as symbolic expressions.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y' = -y^2").painleve_test()[0].to_symbolic()
            [{'y': 1/(x - x0)}]
        """
        return self._start.to_symbolic()

    def to_sympy(self) -> list[dict[str, Any]]:
        r"""
        Return the first terms of each conjugate as SymPy expressions.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y' = -y^2").painleve_test()[0].to_sympy()
            [{'y': 1/(x - x0)}]
        """
        return self._start.to_sympy()

    @interruptible
    def verify(self, *, timeout: float | None = None) -> bool:
        r"""
        Tell whether a new test finds this balance, and substitution confirms its series.

        INPUT:

        - ``timeout`` -- a limit in seconds

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y'' = 2*y^3 + x*y + a").painleve_test()[0].verify()
            True
        """
        try:
            return confirmed(self.series(1))
        except InputError:
            return False
        except UndecidedError:  # it was found, but its series are not all known
            return True


def confirmed(series: Branches) -> bool:
    """Tell whether substitution confirms some series; mostly their listed terms are enough."""
    return all(branch._is_proved() or branch.verify() for branch in series)


def request_at(point: str, order: int) -> Json:
    """Return the entry ``request`` for the series at the movable point."""
    return {"at": point, "order": order, "initial": {}, "functions": {}, "max_vanishing_order": 0}
