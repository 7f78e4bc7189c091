r"""
The order in which the rules are applied to a solution, and the check that decides.

Each rule makes a proposal. If no formula for that passes the exact check, the solution stays as it
was found.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from sage_aode.errors import UndecidedError, Undefined
from sage_aode.solutions.closed import ClosedForm
from sage_aode.solvers.closed.answers import verified_form
from sage_aode.solvers.closed.constants import simplify_constant
from sage_aode.solvers.closed.customs.bases import with_plain_basis
from sage_aode.solvers.closed.customs.conjugate_curves import by_constant_root
from sage_aode.solvers.closed.customs.families import conjugate, customary_family
from sage_aode.solvers.closed.customs.lambert import by_lambert
from sage_aode.solvers.closed.customs.rates import with_rates
from sage_aode.solvers.closed.membership import is_covered
from sage_aode.solvers.closed.work import Chain, Solution, Work, constants_in, formula


class _Proposal(NamedTuple):
    """The ``chains`` that stand for a solution, and how their constants differ from its own."""

    chains: list[Chain]
    has_new_constants: bool = False  # then they stand for its conjugate too
    has_phase: bool = False


def _only_formula(chain: Chain) -> Solution | None:
    return chain[0] if len(chain) == 1 and chain[0].is_explicit() else None


def solved_by_lambert(work: Work, chain: Chain) -> list[Chain]:
    """Return the formulas for one implicit relation, if Lambert's function gives them."""
    if len(chain) != 1 or (s := chain[0]).is_explicit() or s.curve is not None:
        return []
    with suppress(UndecidedError, Undefined):
        values = by_lambert(s.difference(), s.y)
        for c in constants_in(*values):
            values, _ = simplify_constant(work, values, c)
        return [(formula(s.y, value),) for value in values]
    return []


def _recast(work: Work, chain: Chain) -> _Proposal:
    chain = with_plain_basis(work, with_rates(work, chain))
    if len(chain) != 1 or (s := chain[0]).curve is not None:
        return _Proposal([chain])
    if s.constants() and s.difference().variables == s.y.variables:  # any constant
        return _Proposal([(formula(s.y, s.constants()[0]),)])
    if s.is_explicit():
        if (found := customary_family(work, s.right)) is None:
            return _Proposal([chain])
        chains: list[Chain] = [(formula(s.y, value),) for value in found.values]
        return _Proposal(chains, has_new_constants=True, has_phase=found.has_phase)
    if not s.constants() and (value := by_constant_root(s.difference(), s.y)) is not None:
        return _Proposal([(formula(s.y, value),)])
    return _Proposal(solved_by_lambert(work, chain) or [chain])


def _proposals(work: Work, chain: Chain) -> Iterator[_Proposal]:
    """Yield what may stand for a solution, and at last that itself."""
    found = _Proposal([chain])
    functions = [f for s in chain for f in (s.left, s.right)]
    with work.reusing_only(*functions), suppress(UndecidedError, Undefined):
        found = _recast(work, chain)
    if found.chains != [chain]:
        yield found
    yield _Proposal([chain])


class Listing:
    r"""
    The verified ``forms`` of some solutions without initial values, each under its chain.

    A solution that no check confirms is ``unchecked``.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: DifferentialSystem("y' = -m*y/(k + y)").solve()[0]
        y = k*lambert_w(c*exp(-m*x/k))
        for all c
    """

    def __init__(self, work: Work, chains: Sequence[Chain]) -> None:
        self.work, self.forms, self.unchecked = work, dict[Chain, ClosedForm](), list[Chain]()
        self.has_phase = False
        self._replaced: list[Solution] = []  # the formulas whose constants were changed
        self._enlarged: list[Solution] = []  # the polynomials in several new constants
        for chain in dict.fromkeys(chains):
            if (s := _only_formula(chain)) is None or not self._is_listed(s):
                self._add(chain)

    def _is_listed(self, solution: Solution) -> bool:
        """Tell whether a formula has come with the new constants of an earlier one."""
        if any(conjugate(self.work, s.right) == solution.right for s in self._replaced):
            return True
        larger = [s for s in self._enlarged if len(s.constants()) > len(solution.constants())]
        return is_covered(self.work, solution, larger, [])

    def _add(self, chain: Chain) -> None:
        for proposal in _proposals(self.work, chain):
            checked = ((new, verified_form(self.work, new)) for new in proposal.chains)
            forms = {new: form for new, form in checked if form is not None}
            if len(forms) == len(proposal.chains):
                self.forms |= forms
                self.has_phase |= proposal.has_phase
                if proposal.has_new_constants:
                    self._remember(chain[0], proposal.chains[0][0])
                return
        self.unchecked.append(chain)

    def _remember(self, old: Solution, new: Solution) -> None:
        self._replaced.append(old)
        constants = new.constants()
        if len(constants) > 1 and all(map(new.right.is_polynomial_in, constants)):
            self._enlarged.append(new)
