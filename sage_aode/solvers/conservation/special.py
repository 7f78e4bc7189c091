r"""
The values of special parameters at which a system has more conservation laws.

The values at which a matrix of the search loses rank are candidates. Each is searched like any
other system, and gives further candidates in the parameters that are left. It is listed unless it
lies within more general values that have as many laws.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from sage_aode.engines.conservation.flows import Flow
from sage_aode.engines.conservation.search import USUAL, Search
from sage_aode.engines.conservation.special import Splitting, Values, composed, special_values
from sage_aode.engines.conservation.stated import specialized
from sage_aode.errors import Undefined
from sage_aode.formulas.calculus import substituted
from sage_aode.formulas.elements import Function

_DEGREE = 4  # by default, as for Kowalevski's top
_HIGHER_DEGREE, _FEW_ATOMS = 6, 5  # for a small system, as for that of Henon and Heiles
_STEPS = 600_000  # of arithmetic for all matrices together; and again for those with exponentials
_CANDIDATES = 100


def default_degree(flow: Flow) -> int:
    """Return the degree of the polynomial laws for which values are sought."""
    return _HIGHER_DEGREE if len(flow.atoms) <= _FEW_ATOMS else _DEGREE


def _lies_within(values: Values, general: Values) -> bool:
    """Tell whether some values satisfy the conditions of others."""
    with suppress(Undefined):
        return not any(substituted(p - f, values) for p, f in general.items())
    return False


@dataclass
class Candidate:
    """Values of parameters, and the search there."""

    values: Values
    search: Search

    def covers(self, other: Candidate) -> bool:
        """Tell whether these values include the other's, and have as many laws of each kind."""
        counts = zip(self._counts(), other._counts())
        return all(a >= b for a, b in counts) and _lies_within(other.values, self.values)

    def _counts(self) -> tuple[int, int]:
        laws = self.search.laws
        return len(laws), sum(map(self.search.flow.is_steady, laws))


def special_cases(
    generic: Search, parameters: Sequence[Function], degree: int, demanded: int | None
) -> tuple[list[Candidate], bool]:
    r"""
    Return the values with more laws, and whether none is missed for polynomial laws.

    Those with an exponential are sought up to the degree that is ``demanded``, or else up to four.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: laws = DifferentialSystem("y'' + a*y' + y^2 = y").conservation_laws(special="a")
        sage: laws.special_cases()[0][0]
        {'a': '0'}
    """
    flow: Flow = generic.flow
    rate = flow.tower.spare("rate", [], moving=False)
    steady, growing = Splitting(parameters, _STEPS), Splitting([rate, *parameters], _STEPS)
    effort = replace(USUAL, degree=degree, entries=USUAL.entries // 8, is_demanded=True)
    found = [Candidate({}, generic)]
    for candidate in found:
        own = candidate.search.flow
        if len(candidate.values) == len(parameters):
            continue
        further = special_values(own, degree, steady)
        if len(candidate.search.laws) < len(own.states):
            further += special_values(own, demanded or _DEGREE, growing, rate)
        for more in sorted(further, key=len):
            with suppress(Undefined):
                values = composed(candidate.values, more)
                alike = (c.values for c in found if len(c.values) == len(values))
                if any(_lies_within(values, other) for other in alike):
                    continue
                if len(found) > _CANDIDATES:
                    steady.is_complete = False
                    break
                found.append(Candidate(values, Search(specialized(flow, values), effort).run()))
    listed = [found[0]]
    for candidate in sorted(found[1:], key=lambda c: len(c.values)):
        if not any(other.covers(candidate) for other in listed):
            listed.append(candidate)
    return listed[1:], steady.is_complete and all(c.search.has_all(degree) for c in found)
