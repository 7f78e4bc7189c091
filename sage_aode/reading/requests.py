r"""
Reading the options of the series solvers: the point, initial values and chosen functions.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from sage_aode.algebra.polynomials import names_in
from sage_aode.differential.problem import Problem
from sage_aode.differential.ring import name_tuple
from sage_aode.errors import InputError, UnsupportedError
from sage_aode.reading import limits
from sage_aode.reading.systems import is_infinity, read_values
from sage_aode.solutions.truncations import checked_order
from sage_aode.solvers.request import INFINITY, MAX_VANISHING_ORDER, Request


def _is_list(value: Any) -> bool:
    return isinstance(value, (list, tuple)) or type(value).__module__.startswith("sage.modules")


def _by_unknown(problem: Problem, given: Any, option: str) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        raise InputError(f"{option} must be a dictionary with unknowns as keys")
    named = {"".join(name_tuple(key)): value for key, value in given.items()}
    for name in named.keys() - set(problem.signature.unknowns):
        raise InputError(f"{option} names {name}, which is not an unknown")
    return named


def _tuples(problem: Problem, initial: Any) -> dict[str, list[Any]]:
    """Return a list of values for some unknowns; a plain list is that of the first."""
    unknowns = problem.signature.unknowns
    if initial is None:
        return {}
    if isinstance(initial, Mapping):
        named = _by_unknown(problem, initial, "initial")
    elif _is_list(initial) and any(map(_is_list, initial)):
        if len(initial) != len(unknowns) or not all(map(_is_list, initial)):
            raise InputError(f"give one list of initial values for each of {', '.join(unknowns)}")
        named = dict(zip(unknowns, initial))
    else:
        named = {unknowns[0]: initial}
    return {u: list(values) if _is_list(values) else [values] for u, values in named.items()}


def _summands(function: Any) -> list[tuple[Any, Any]]:
    """Return a chosen function as pairs (exponent of the local variable, coefficient)."""
    if hasattr(function, "prec") and hasattr(function, "exponents"):
        return [(QQ(e), c) for e, c in zip(function.exponents(), function.coefficients())]
    if not _is_list(function):
        return [(QQ(0), function)]
    try:
        summands = [(QQ(e if e in ZZ else str(e)), c) for e, c in function]
    except (TypeError, ValueError, ZeroDivisionError):
        raise InputError(
            "the terms of a function are pairs of a rational exponent and a coefficient"
        ) from None
    if any(e.height() > limits.EXPONENT for e, _ in summands):
        raise InputError(f"an exponent is above the limit of {limits.EXPONENT}")
    return summands


def _check_puiseux(problem: Problem, tuples: Mapping[str, list[Any]]) -> None:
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
    problem: Problem,
    puiseux: bool,
    initial: Any = None,
    at: Any = 0,
    order: Any = 6,
    functions: Any = None,
    max_vanishing_order: Any = MAX_VANISHING_ORDER,
) -> Request:
    """Return the request.

    New names in the initial values of a power series are arbitrary constants; all other new names
    are parameters.
    """
    order, tuples = checked_order(order), _tuples(problem, initial)
    if (
        isinstance(max_vanishing_order, (bool, str))
        or max_vanishing_order not in ZZ
        or max_vanishing_order < 0
    ):
        raise InputError(
            f"max_vanishing_order must be a natural number, not {max_vanishing_order!r}"
        )
    chosen = {
        u: _summands(f) for u, f in _by_unknown(problem, functions or {}, "functions").items()
    }
    if puiseux:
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
        problem.ranked_by("elimination"), points + summands + values, with_variable
    )
    fixed = {name for pair in fractions[: len(with_variable)] for f in pair for name in names_in(f)}
    symbols = tuple(name for name in new if not puiseux and name not in fixed)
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
    return Request(problem, point, order, starts, symbols, choices, int(max_vanishing_order))
