r"""
The outcome of the Painleve test: all balances, and the verdict with its reason.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from sage_aode.algebra.polynomials import Polynomial
from sage_aode.algebra.printing import PLAIN, Plain
from sage_aode.control import interruptible
from sage_aode.differential.ring import ring_of
from sage_aode.differential.statement import Json, Statement, texts
from sage_aode.errors import InputError, UnsupportedError
from sage_aode.solutions.balances import Balance, confirmed, request_at
from sage_aode.solutions.base import Results
from sage_aode.solutions.branches import Branches
from sage_aode.solutions.polygons import NewtonPolygon
from sage_aode.solutions.stored import CONTINUATIONS, Stored

_VERDICTS = {True: "Passes", False: "Fails", None: "Undecided in"}
_NO_PROOF = (
    "passing does not prove the Painleve property; the test sees no essential singularity and no "
    "natural boundary"
)
_NEGATIVE = (
    "with a negative resonance beside the one -1, a series lacks constants, and the solutions near "
    "it may still branch"
)


class Verdict(NamedTuple):
    """Whether the test is passed where some polynomials vanish and others do not."""

    conditions: Sequence[Polynomial]
    inequations: Sequence[Polynomial]
    passes: bool | None

    def where(self, style: Plain) -> str:
        """Write those values."""
        pieces = [f"{style.polynomial(f)} = 0" for f in self.conditions]
        pieces += (f"{style.polynomial(f)} {style.unequal} 0" for f in self.inequations)
        return (
            style.words("where ") + style.words(", ").join(pieces)
            if pieces
            else style.words("for all values")
        )


class PainleveTest(Results[Balance]):
    r"""
    The dominant balances at a generic point ``x0``; the result is true if the test is passed.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y'' = y^5").painleve_test()
        Fails the Painleve test at a movable point (unknown y of x; parameter x0)
        1. y = alpha*(x - x0)^(-1/2) + ...
           where 4*alpha^4 - 3 = 0
           resonances -1, 3
           fails: the exponent -1/2 of y is not an integer
        Reason: in balance 1, the exponent -1/2 of y is not an integer.
    """

    _key = "balances"

    def __init__(
        self,
        problem: Statement,
        balances: Sequence[Balance],
        faults: Sequence[str],
        doubts: Sequence[str],
        points: Sequence[Any] | None,
        cases: Sequence[Verdict] = (),
    ) -> None:
        super().__init__(problem, "painleve", balances)
        self._faults, self._doubts, self._cases = tuple(faults), tuple(doubts), tuple(cases)
        at = problem.space.ring(problem.signature.parameters[-1]), problem.space.ring.one()
        self._polygon = None if points is None else NewtonPolygon(problem, at, points)
        negative = any([r for r in b.resonances() if r < 0] not in ([], [-1]) for b in balances)
        notes = (
            [_NO_PROOF, *[_NEGATIVE] * negative]
            if self.passes() or any(case.passes for case in cases)
            else []
        )
        others = (text for text in (*faults, *doubts) if text != self.reason())
        self._notes = (*others, *notes)

    def __bool__(self) -> bool:
        return bool(self.passes())

    def _title(self) -> str:
        generic = ", for generic values" * any(c.passes != self.passes() for c in self._cases)
        return f"{_VERDICTS[self.passes()]} the Painleve test at a movable point{generic}"

    def _listing(self, style: Plain) -> list[str]:
        others = [case for case in self._cases if case.passes != self.passes()]
        cases = [style.words(f"{_VERDICTS[c.passes]} it ") + c.where(style) for c in others]
        if self._cases:
            rest = "other " if others else ""
            cases.append(style.words(f"{_VERDICTS[self.passes()]} it for all {rest}values"))
        return [*super()._listing(style), *(cases or [style.words(f"Reason: {self.reason()}.")])]

    def _json(self) -> Json:
        cases = [
            {
                "conditions": texts(c.conditions),
                "inequations": texts(c.inequations),
                "passes": c.passes,
            }
            for c in self._cases
        ]
        return {
            "passes": self.passes(),
            "reason": self.reason(),
            "point": self._problem.signature.parameters[-1],
            **super()._json(),
            "faults": list(self._faults),
            "doubts": list(self._doubts),
            "polygon": self._polygon and self._polygon._json()["points"],
            **({"cases": cases} if cases else {}),
        }

    @classmethod
    def _from_json(cls, stored: Stored, data: Json) -> PainleveTest:
        balances = [Balance._from_json(stored, item) for item in data["balances"]]
        faults, doubts = ([*map(str, data[key])] for key in ("faults", "doubts"))
        cases = [
            Verdict(
                stored.polynomials(c["conditions"]),
                stored.polynomials(c["inequations"]),
                c["passes"],
            )
            for c in data.get("cases", ())
        ]
        return cls(stored.problem, balances, faults, doubts, data["polygon"], cases)

    def cases(self) -> list[tuple[list[Any], list[Any], bool | None]]:
        r"""
        Return a partition of the values of the special parameters, with the verdict on each piece.

        A piece is given by the polynomials that vanish on it, and those that do not.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y'' = 6*y^2 + a*x^2").painleve_test(special="a").cases()
            [([], [a], False), ([a], [], True)]
        """
        wrap = ring_of(self._problem.signature)._wrap
        cases = self._cases or [Verdict([], [], self.passes())]
        return [([*map(wrap, c.conditions)], [*map(wrap, c.inequations)], c.passes) for c in cases]

    def passes(self) -> bool | None:
        r"""
        Tell whether no branching was found; inside an :class:`UndecidedError` this is ``None``.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: [DifferentialSystem(f"y' = y^{n}").painleve_test().passes() for n in (1, 2, 3)]
            [True, True, False]
        """
        if self._cases:  # the first is generic
            return self._cases[0].passes
        if self._faults or not all(balance.passes() for balance in self):
            return False
        return None if self._doubts else True

    def reason(self) -> str:
        r"""
        Return why the verdict is what it is.

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y'' = y'^2").painleve_test().reason()
            'y ~ -log(x - x0) has a logarithm'
        """
        if self._cases:
            verdicts = {True: "passes", False: "fails", None: "is undecided"}
            found = (f"it {verdicts[case.passes]} {case.where(PLAIN)}" for case in self._cases)
            return "; ".join([*found, *self._doubts[:1], *_open(self)])
        own = (f"in balance {i}, {text}" for i, b in enumerate(self, 1) for text in b._faults)
        fine = "all exponents and resonances are integers, and no logarithm enters"
        none = "no solution becomes singular like a power"
        return next(iter((*own, *self._faults, *self._doubts)), fine if len(self) else none)

    @interruptible
    def verify(self, *, timeout: float | None = None) -> bool:
        r"""
        Tell whether a new test has this outcome, and substitution confirms all series.

        INPUT:

        - ``timeout`` -- a limit in seconds

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("u' = v*w, v' = -u*w, w' = u*v").painleve_test().verify()
            True
        """
        request = request_at(self._problem.signature.parameters[-1], 1)
        try:
            return confirmed(
                CONTINUATIONS[self._task](Stored(self._task, self._problem), request, self)
            )
        except InputError:
            return False

    def plot(self, *, timeout: float | None = None) -> Any:
        r"""
        Return a picture of the Newton polygon at the movable point, for one unknown.

        INPUT:

        - ``timeout`` -- a limit in seconds

        EXAMPLES::

            sage: from sage_aode import DifferentialSystem
            sage: DifferentialSystem("y'' = 6*y^2 + x").painleve_test().plot()
            Graphics object consisting of 5 graphics primitives
        """
        if self._polygon is None:
            raise UnsupportedError("a system has a Newton polytope, which is not drawn")
        return self._polygon.plot(timeout=timeout)


def _open(test: PainleveTest) -> list[str]:
    """Say why infinitely many cases are not listed."""
    infinite = not test._doubts and any(case.passes is None for case in test._cases)
    return ["an exponent or a resonance is an integer at infinitely many values"] * infinite


def painleve_from_json(stored: Stored, data: Json) -> PainleveTest | Branches:
    """Read the answer of the test, or the series of one of its balances."""
    if "branches" in data:
        return Branches._from_json(stored, data)
    return PainleveTest._from_json(stored, data)
