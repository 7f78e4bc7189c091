r"""
Reading the options of the solvers: the point, initial values, chosen functions, a derivation.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import Any

from sage.rings.rational_field import QQ

from sage_aode.algebra.polynomials import names_in
from sage_aode.differential.statement import Statement
from sage_aode.errors import InputError, UnsupportedError
from sage_aode.options import is_integer, natural_number, positive_integer
from sage_aode.reading import limits
from sage_aode.reading.systems import is_infinity, read_values
from sage_aode.reading.tree import printable
from sage_aode.solutions.origins import INFINITY
from sage_aode.solvers.general.decision import with_derivation
from sage_aode.solvers.request import MAX_VANISHING_ORDER, Request

# An unknown, perhaps with one argument, as text or as Sage and SymPy print it.
_KEY = re.compile(r"(?P<name>\w+) *(?:\((?P<point>(?:[^()]|\((?:[^()]|\([^()]*\))*\))+)\))?")


def _is_list(value: Any) -> bool:
    return isinstance(value, (list, tuple)) or type(value).__module__.startswith("sage.modules")


def _by_unknown(problem: Statement, given: Any, option: str) -> tuple[dict[str, Any], list[str]]:
    """Return a dictionary by the names of unknowns, and the points in keys such as ``y(1)``."""
    if not isinstance(given, Mapping):
        raise InputError(f"{option} must be a dictionary with unknowns as keys")
    named, points = {}, []
    for key, value in given.items():
        match = _KEY.fullmatch(str(key).strip())
        if match is None or match["name"] not in problem.signature.unknowns:
            raise InputError(
                f"{option} names {printable(str(key))}, which is not an unknown"
                + "; give its derivatives as a list, as in {y: [1, 0]}" * (option == "initial")
            )
        if match["name"] in named:
            raise InputError(f"{option} names {match['name']} twice")
        named[match["name"]] = value
        if match["point"] is not None and match["point"].strip() != problem.signature.variable:
            points.append(match["point"])
    return named, points


def _tuples(problem: Statement, initial: Any) -> tuple[dict[str, list[Any]], list[str]]:
    """Return a list of values for some unknowns, and the points that their keys name.

    A plain list is that of the first unknown.
    """
    unknowns, points = problem.signature.unknowns, list[str]()
    if initial is None:
        named: dict[str, Any] = {}
    elif isinstance(initial, Mapping):
        named, points = _by_unknown(problem, initial, "initial")
    elif _is_list(initial) and any(map(_is_list, initial)):
        if len(initial) != len(unknowns) or not all(map(_is_list, initial)):
            raise InputError(f"give one list of initial values for each of {', '.join(unknowns)}")
        named = dict(zip(unknowns, initial))
    else:
        named = {unknowns[0]: initial}
    return {u: list(v) if _is_list(v) else [v] for u, v in named.items()}, points


def _common_point(problem: Statement, at: Any, in_keys: list[str]) -> Any:
    """Return the one point that the option and the keys name; by default it is 0."""
    first, *others = [*([] if at is None else [at]), *in_keys] or [0]
    for other in others:
        if is_infinity(first) or is_infinity(other):
            same = is_infinity(first) and is_infinity(other)
        else:
            (a, b), (c, d) = read_values(problem, [first, other])[1]
            same = a * d == b * c
        if not same:
            raise InputError(
                f"the initial values must be at one point, not at {printable(str(first))} and at "
                f"{printable(other)}"
            )
    return first


def _summands(function: Any) -> list[tuple[Any, Any]]:
    """Return a chosen function as pairs (exponent of the local variable, coefficient)."""
    if hasattr(function, "prec") and hasattr(function, "exponents"):
        return [(QQ(e), c) for e, c in zip(function.exponents(), function.coefficients())]
    if not _is_list(function):
        return [(QQ(0), function)]
    try:
        summands = [(QQ(e if is_integer(e) else str(e)), c) for e, c in function]
    except (TypeError, ValueError, ZeroDivisionError):
        raise InputError(
            "the terms of a function are pairs of a rational exponent and a coefficient"
        ) from None
    if any(e.height() > limits.EXPONENT for e, _ in summands):
        raise InputError(f"an exponent is above the limit of {limits.EXPONENT}")
    return summands


def _check_puiseux(problem: Statement, tuples: Mapping[str, list[Any]]) -> None:
    if any(u != problem.signature.unknowns[0] or len(values) > 1 for u, values in tuples.items()):
        raise InputError(
            "the initial value of a Puiseux series is one value of "
            f"{problem.signature.unknowns[0]}; to prescribe derivatives, ask for power series"
        )


def _check_series(at: Any, tuples: Mapping[str, list[Any]], functions: Iterable[str]) -> None:
    if is_infinity(at) or any(is_infinity(value) for values in tuples.values() for value in values):
        raise UnsupportedError(
            "a power series needs a finite point and finite values; ask for Puiseux series"
        )
    for u in functions:
        if tuples.get(u):
            raise InputError(f"{u} has both initial values and a chosen function")


def read_request(
    problem: Statement,
    *,
    task: str,
    initial: Any = None,
    at: Any = None,
    order: Any = 6,
    functions: Any = None,
    max_vanishing_order: Any = MAX_VANISHING_ORDER,
) -> Request:
    """Return the request for ``"puiseux"``, or for a task about power series.

    New names in the initial values of a power series are arbitrary constants; all other new names
    are parameters.
    """
    order, (tuples, in_keys) = positive_integer(order, "order"), _tuples(problem, initial)
    at = _common_point(problem, at, in_keys)
    max_vanishing_order = natural_number(max_vanishing_order, "max_vanishing_order")
    functions, in_keys = _by_unknown(problem, functions or {}, "functions")
    if in_keys:
        raise InputError(f"functions takes whole functions, not values at {printable(in_keys[0])}")
    chosen = {u: _summands(f) for u, f in functions.items()}
    if task == "puiseux":
        _check_puiseux(problem, tuples)
    else:
        _check_series(at, tuples, chosen)
    points = [] if is_infinity(at) else [at]
    summands = [c for terms in chosen.values() for _, c in terms]
    values = [
        v for entries in tuples.values() for v in entries if v is not None and not is_infinity(v)
    ]
    with_variable = [False] * len(points) + [True] * len(summands)
    problem, fractions, new = read_values(
        problem.ranked_by("elimination"), points + summands + values, with_variable=with_variable
    )
    fixed = {name for pair in fractions[: len(with_variable)] for f in pair for name in names_in(f)}
    symbols = tuple(name for name in new if task != "puiseux" and name not in fixed)
    parameters = (*problem.signature.parameters, *(name for name in new if name not in symbols))
    problem = problem.within(
        problem.signature.changed(parameters=parameters).space(problem.space.order)
    )
    read = iter(fractions)
    point = next(read) if points else None
    choices = {u: [(e, next(read)) for e, _ in terms] for u, terms in chosen.items()}
    starts = {
        u: [None if v is None else INFINITY if is_infinity(v) else next(read) for v in entries]
        for u, entries in tuples.items()
    }
    return Request(
        task=task,
        problem=problem,
        at=point,
        order=order,
        initial=starts,
        symbols=symbols,
        functions=choices,
        max_vanishing_order=max_vanishing_order,
    )


def with_read_derivation(problem: Statement, derivation: Any) -> Statement:
    """Return the system of which a general solution is asked, with `d/dx` for its prime."""
    problem = problem.ranked_by("elimination")
    if derivation is None:
        return problem
    problem, (factor,), new = read_values(problem, [derivation], with_variable=[True])
    if new:
        raise InputError(f"{new[0]} in the derivation is neither the variable nor a parameter")
    return with_derivation(problem, *factor)
