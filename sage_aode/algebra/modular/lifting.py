r"""
The modular driver: reduce, solve modulo a prime, interpolate in the parameters, lift, and check.

A problem has as its answer some polynomial terms over a field, normalized so that they do not
depend on the prime or on any point that was drawn. It proves "there is none" modulo one prime, by
something that cannot improve under reduction. What is lifted is a guess until its exact check has
passed. So an unlucky prime or value costs time, and nothing else.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import count
from typing import Protocol

from sage_aode.algebra.fields import Field
from sage_aode.algebra.modular import reductions
from sage_aode.algebra.modular.interpolation import (
    Lifter,
    Samples,
    interpolate,
    interpolate_in_stages,
)
from sage_aode.algebra.modular.reductions import Reduction
from sage_aode.algebra.polynomials import Terms


class ModularProblem(Protocol):
    """What the driver needs. ``attempt`` counts the primes, so that margins can grow with it."""

    field: Field
    data: Terms  # all its coefficients, under any keys; no reduction makes one zero or infinite
    variables: Sequence[str]  # names for the exponents in the keys of the answer

    def solve(
        self, reduction: Reduction, image: Terms, attempt: int, like: Terms | None
    ) -> Terms | None:
        """Return the answer modulo a prime, ``None`` if there is none, or ``{}`` if unlucky.

        With ``like``, the answer at other values of the parameters, only that shape is wanted.
        """

    def is_small(self, found: Terms) -> bool:
        """Tell whether an answer of this shape is found faster exactly than by interpolation."""

    def solve_exactly(self, found: Terms, attempt: int) -> Terms:
        """Return a candidate of this shape, computed over the field itself, or ``{}``."""

    def is_answer(self, candidate: Terms) -> bool:
        """Check a candidate exactly."""


def _samples(
    problem: ModularProblem, start: Reduction, found: Terms, attempt: int, varying: Sequence[int]
) -> Samples:
    """Yield values of some parameters with the answers there, while these keep their shape.

    If the generator depends on the parameters, its value comes first.
    """
    field, prime = problem.field, int(start.residues.order())
    generator = [] if Lifter.serves(field) else [field.parent.gen()]
    fixed = {i: value for i, value in enumerate(start.values) if i not in varying}
    for seed in count(1):
        try:
            reduction = Reduction(field, prime, seed, fixed)
        except ZeroDivisionError:  # the generator has no value here
            continue
        image = reduction.image(problem.data)
        other = image and problem.solve(reduction, image, attempt, found)
        if not other or other.keys() != found.keys():
            return
        yield [*map(reduction, generator), *(reduction.values[i] for i in varying)], other


def _candidate(
    problem: ModularProblem, reduction: Reduction, found: Terms, lifter: Lifter, attempt: int
) -> Terms:
    """Return a candidate in characteristic zero, given one more image; it may be empty."""
    field, residues, n = problem.field, reduction.residues, len(problem.field.names)
    if problem.is_small(found):
        return problem.solve_exactly(found, attempt)
    samples = partial(_samples, problem, reduction, found, attempt)
    if not Lifter.serves(field):
        found = interpolate(residues, n, samples(range(n)), field.degree)
    elif n:
        found = interpolate_in_stages(residues, n, samples)
    return lifter.candidate(found, reduction, problem.variables) if found else {}


def lifted_answer(problem: ModularProblem) -> Terms | None:
    r"""
    Return the checked answer, up to a factor, or ``None`` if a prime proves that there is none.

    EXAMPLES:

    The line through two points, with a parameter::

        sage: from sage_aode.algebra.factoring.bivariate import monic
        sage: from sage_aode.algebra.fields import Field
        sage: from sage_aode.algebra.modular.lifting import lifted_answer
        sage: class Line:
        ....:     field, variables = Field(QQ, ["a"]), ["X"]
        ....:     data = {1: field.gen("a"), 2: field.gen("a") + 10^30}
        ....:     def solve(self, reduction, image, attempt, like):
        ....:         return monic({(1,): image[2] - image[1], (0,): 2*image[1] - image[2]})
        ....:     def is_small(self, found):
        ....:         return False
        ....:     def is_answer(self, f):
        ....:         return (f[1,] + f[0,])*self.data[2] == (2*f[1,] + f[0,])*self.data[1]
        sage: line = lifted_answer(Line())
        sage: 10^30*line[0,]/line[1,]
        a - 1000000000000000000000000000000
    """
    lifter = Lifter(problem.field)
    places = reductions.reductions(problem.field, problem.data, reductions.LARGE)
    for attempt, (reduction, image) in enumerate(places):
        found = problem.solve(reduction, image, attempt, None)
        if found is None:
            return None
        candidate = found and _candidate(problem, reduction, found, lifter, attempt)
        if candidate and problem.is_answer(candidate):
            return candidate
    raise AssertionError("there are infinitely many primes")
