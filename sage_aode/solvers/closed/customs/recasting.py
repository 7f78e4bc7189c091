r"""
The order in which the rules are applied to a solution, and the check that decides.

Each rule makes a proposal. If no formula for that passes the exact check, the solution stays as it
was found.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from sage_aode.engines.generators import generators_in, moving
from sage_aode.errors import UndecidedError, Undefined
from sage_aode.formulas.calculus import substituted, value_or_none
from sage_aode.formulas.display import linear_constants
from sage_aode.formulas.division import content
from sage_aode.formulas.elements import Function
from sage_aode.formulas.exponential_sums import real_exponents
from sage_aode.formulas.radicals import is_negative
from sage_aode.solutions.closed import ClosedForm
from sage_aode.solvers.closed.answers import verified_form
from sage_aode.solvers.closed.constants import characters, simplify_constant, written_cost
from sage_aode.solvers.closed.customs.bases import with_plain_basis
from sage_aode.solvers.closed.customs.conjugate_curves import by_constant_root
from sage_aode.solvers.closed.customs.coordinates import absorptions, by_coefficients
from sage_aode.solvers.closed.customs.lambert import by_lambert
from sage_aode.solvers.closed.customs.phases import with_phase
from sage_aode.solvers.closed.customs.rates import with_rates
from sage_aode.solvers.closed.membership import is_covered
from sage_aode.solvers.closed.work import Chain, Solution, Work, constants_in, formula

_TERMS = 40  # of a family whose constants are changed; each trial writes it anew
_TRIALS = 2  # of the changes of one constant: those that look best are written
_HYPERBOLIC = {"sinh", "cosh", "tanh"}


class Recast(NamedTuple):
    """The ``chains`` that stand for a solution, and whether a constant has become a phase."""

    chains: list[Chain]
    has_phase: bool = False


def _shortest(work: Work, f: Function, others: Iterable[Function]) -> Function:
    """Return the family that is written most briefly; ``f`` wins a tie."""
    candidates = [*dict.fromkeys([f, *others])]
    if len(candidates) == 1:
        return f
    return min(candidates, key=lambda g: written_cost(work.customary(g), g, constants_in(g)))


def _with_coordinates(work: Work, f: Function) -> Function:
    """Return a family after the changes of several constants that shorten it."""
    for c in constants_in(f):
        rough = sorted(absorptions(f, c), key=characters)[:_TRIALS]
        f = _shortest(work, f, (g for g in rough if characters(g) <= characters(f)))
    return _shortest(work, f, by_coefficients(f))


def _with_factor_under_root(work: Work, f: Function) -> Function:
    """Return a family with the constant factor of a root that the equations lack taken under it."""
    given = generators_in(work.stated.equations, "root")
    roots = [g for g in moving(f.algebraic()) if g.kind == "root" and g not in given]
    if len(roots) != 1 or roots[0].degree != 2 or roots[0] in real_exponents(f):
        return f
    w, tower = work.tower.of(roots[0]), work.tower
    k = content(f.coefficients(w)[1])
    k = -k if is_negative(k) else k
    root = tower.whole_root(k * k * w * w, 2)
    return _shortest(work, f, [substituted(f, {w: root / k})])


def _is_hyperbolic(work: Work, f: Function) -> bool:
    heads = {part.head for part in work.customary(f).walk()}
    return not heads.isdisjoint(_HYPERBOLIC)


def _family(work: Work, solution: Solution) -> Recast:
    """Recast a formula with constants; the member that a phase does not reach is listed."""
    y, f = solution.y, solution.right
    constants = constants_in(f)
    if f.total_weight() > _TERMS or len(linear_constants(f)) == len(constants):
        return Recast([(solution,)])
    if len(constants) > 1:
        f = _with_coordinates(work, f)
    for c in constants:
        phased = _shortest(work, f, (g for g in with_phase(f, c) if _is_hyperbolic(work, g)))
        if phased != f:
            if len(constants) > 1:
                phased = _with_coordinates(work, phased)
            values = [_with_factor_under_root(work, phased), value_or_none(f, {c: 0})]
            return Recast([(formula(y, g),) for g in values if g is not None], has_phase=True)
    return Recast([(formula(y, _with_factor_under_root(work, f), solution.level),)])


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


def _recast(work: Work, chain: Chain) -> Recast:
    chain = with_plain_basis(work, with_rates(work, chain))
    if len(chain) != 1 or (s := chain[0]).curve is not None:
        return Recast([chain])
    if s.is_explicit():
        return _family(work, s)
    if not s.constants() and (value := by_constant_root(s.difference(), s.y)) is not None:
        return Recast([(formula(s.y, value),)])
    return Recast(solved_by_lambert(work, chain) or [chain])


def _proposals(work: Work, chain: Chain) -> Iterator[Recast]:
    """Yield what may stand for a solution, and at last that itself."""
    found = Recast([chain])
    functions = [f for s in chain for f in (s.left, s.right)]
    with work.reusing_only(*functions), suppress(UndecidedError, Undefined):
        found = _recast(work, chain)
    if found.chains != [chain]:
        yield found
    yield Recast([chain])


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
        self._changed: list[Solution] = []  # families that may have gained members
        for chain in dict.fromkeys(chains):
            if not self._is_new_member(chain):
                self._add(chain)

    def _is_new_member(self, chain: Chain) -> bool:
        if len(chain) != 1 or not chain[0].is_explicit():
            return False
        larger = [s for s in self._changed if len(s.constants()) > len(chain[0].constants())]
        return bool(larger) and is_covered(self.work, chain[0], larger, [])

    def _add(self, chain: Chain) -> None:
        for proposal in _proposals(self.work, chain):
            checked = ((new, verified_form(self.work, new)) for new in proposal.chains)
            forms = {new: form for new, form in checked if form is not None}
            if len(forms) == len(proposal.chains):
                self.forms |= forms
                self.has_phase |= proposal.has_phase
                if proposal.chains != [chain] and len(chain) == 1 and not proposal.has_phase:
                    self._changed += (s for (s,) in forms if s.is_explicit())
                return
        self.unchecked.append(chain)
