r"""
The Painleve test of a system, and the Laurent series of its balances.
"""

from __future__ import annotations

from collections.abc import Iterator

from sage.rings.rational_field import QQ

from sage_aode.algebra.polynomials import Polynomial, irreducible_factors
from sage_aode.differential.statement import Json, Statement
from sage_aode.errors import InputError, UndecidedError, UnsupportedError
from sage_aode.solutions.balances import Balance, Resonances
from sage_aode.solutions.branches import Branch, Branches
from sage_aode.solutions.painleve import PainleveTest, Verdict
from sage_aode.solutions.stored import Stored
from sage_aode.solvers.local.cases import Case
from sage_aode.solvers.local.equations import LocalEquation
from sage_aode.solvers.local.indicial import EXPONENT
from sage_aode.solvers.local.remarks import Remarks
from sage_aode.solvers.local.series import DeterminedSeries
from sage_aode.solvers.painleve.balances import Findings, Stage
from sage_aode.solvers.painleve.resonances import TUNABLE, Judged
from sage_aode.solvers.painleve.verdicts import Locus, is_attained, projection, verdicts
from sage_aode.solvers.request import Request, raised_note


def _systems(problem: Statement) -> list[list[Polynomial]]:
    """Return the square systems to be tested; one equation is tested factor by factor."""
    space, unknowns = problem.space, problem.signature.unknowns
    equations = [problem.essential_part(f) for f in problem.equations if f]
    if len(equations) != len(unknowns) or set(space.orders(*equations)) != set(unknowns):
        raise UnsupportedError(
            f"the Painleve test needs one equation for each of the unknowns {', '.join(unknowns)}, "
            "all of which must occur; parameters= declares a name to be a parameter"
        )
    if not all(map(space.jets_in, equations)) or not all(problem.inequations):
        raise UnsupportedError("the Painleve test needs a consistent system")
    if len(equations) > 1:
        return [equations]
    excluded = [g for f in problem.inequations for g in irreducible_factors(f)]
    return [[f] for f in irreducible_factors(equations[0]) if f not in excluded]


def _balance(request: Request, found: Judged) -> Balance:
    tail, case = found.tail, found.tail.case
    start = Branch(request.origin, case.coefficients, 1, case.domain.reduced_terms(tail.head()))
    resonances = Resonances(
        case.field.univariate(found.indicial.polynomial, EXPONENT).monic(),
        found.indicial.rational,
        found.conditions,
        {name: r for name, r in found.free.items() if name in case.constants},
    )
    return Balance(start, tail.anchors, resonances, found.faults)


def _cases(start: Case, found: Findings) -> list[Verdict]:
    """Return the verdict for all values of the special parameters, if there are any."""
    if not start.problem.special:
        return []
    loci: dict[bool, list[Locus]] = {True: [], False: []}  # by whether the test certainly fails
    for fault in found.faults:
        loci[fault.certain] += projection(fault.case)
    for balance in found.balances:
        case = balance.tail.case
        if balance.structural:
            loci[balance.structural != [TUNABLE]] += projection(case)
        else:
            loci[True] += (locus for _, f in balance.conditions for locus in projection(case, [f]))
    return verdicts(start, loci[True], None if found.doubts else loci[False])


def _tested(request: Request) -> tuple[PainleveTest, dict[Balance, Judged]]:
    problem, found = request.problem, Findings()
    case, unknowns, points = Case.empty(problem, request.at), problem.signature.unknowns, None
    found.add(Stage.first(equations, case).findings() for equations in _systems(problem))
    if problem.special:
        found.balances = [b for b in found.balances if is_attained(b.tail.case)]
        found.faults = [fault for fault in found.faults if is_attained(fault.case)]
    balances = {_balance(request, judged): judged for judged in found.balances}
    if len(unknowns) == 1:
        equation = problem.essential_part(next(filter(None, problem.equations)))
        points = [(a, d) for a, (d,) in LocalEquation.of(equation, case, unknowns).points]
    ordered = sorted(balances, key=lambda b: sorted(b.exponents().values()))
    faults, doubts = [*dict.fromkeys(f.text for f in found.faults)], [*dict.fromkeys(found.doubts)]
    return PainleveTest(problem, ordered, faults, doubts, points, _cases(case, found)), balances


def painleve_test(problem: Statement) -> PainleveTest:
    """Return the test at a new parameter, which stands for the movable point."""
    name = problem.signature.fresh(f"{problem.signature.variable}0")
    signature = problem.signature.changed(parameters=(*problem.signature.parameters, name))
    problem = problem.within(signature.changed(ranking="elimination").space(problem.space.order))
    at = problem.space.ring(name), problem.space.ring.one()
    test = _tested(Request("painleve", problem, at, 1))[0]
    if test.passes() is None or any(case.passes is None for case in test._cases):
        raise UndecidedError(test.reason(), test)
    return test


def _series(found: Judged, notes: list[str], doubts: list[str]) -> Iterator[DeterminedSeries]:
    """Yield the series of a balance, on the values of its constants that meet the conditions."""
    tail, problem = found.tail, found.tail.case.problem
    if found.indicial.varying:
        raise UndecidedError("undecided: the resonances of this balance vary with a free constant")
    y = problem.signature.unknowns[0]
    for r in sorted({r for r, _ in found.conditions})[:1]:
        unless = [f for _, f in found.conditions]
        notes.append(Remarks(tail.case, y).logarithm(tail.anchors[y] + r, unless))
    bounds = {u: b + tail.known for u, b in tail.anchors.items()}
    for case in tail.case.where([f for _, f in found.conditions]):
        kept = [
            DeterminedSeries(
                tail.on(case), tuple(tail.equations), bounds, max(bounds.values()), len(bounds) == 1
            )
        ]
        for f in filter(problem.space.jets_in, problem.inequations):
            kept = [p for series in kept for p in series.pieces_where(f, doubts, zero=False)]
        yield from kept


def laurent_series(
    stored: Stored, data: Json, of: Balance | PainleveTest | None = None
) -> Branches:
    """Return the series of one balance, or of all that have them; the test is made again."""
    request, notes, doubts = Request.from_json(stored, data), list[str](), list[str]()
    test, balances = _tested(request)
    if of is not None and of not in (test, *balances):
        raise InputError("testing the system again gives another result")
    chosen = [b for b in balances.values() if not b.indicial.varying]
    chosen = [balances[of]] if isinstance(of, Balance) else chosen
    found = [series for judged in chosen for series in _series(judged, notes, doubts)]
    order = max([request.order, *(int(QQ(series.reach).floor()) + 1 for series in found)])
    branches = [request.branch(s.case.coefficients, order, (), s.expand) for s in found]
    answer = request.answer(branches, notes + raised_note(request.order, order))
    if doubts and isinstance(of, Balance):
        raise UndecidedError(doubts[0], answer)
    return answer
