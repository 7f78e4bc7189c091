r"""
What keeps old pickles opening.

Results were first pickled as they lay in memory, so those pickles name private classes and
functions. ``_NAMED`` has each such name with what it means now: when one of them moves, mend its
import here. The attributes that have changed since are converted as a pickle opens.
"""

from __future__ import annotations

import sys
from importlib import import_module
from types import ModuleType
from typing import Any

from sage_aode.algebra.fields import Field
from sage_aode.algebra.function_fields import _Residue, finite_extension, rational_functions
from sage_aode.differential.jets import Signature, _space
from sage_aode.differential.polynomial import DifferentialPolynomial
from sage_aode.differential.problem import Problem
from sage_aode.differential.ring import DifferentialRing
from sage_aode.differential.statement import Statement
from sage_aode.solutions.base import Result
from sage_aode.solutions.branches import Branch, Branches
from sage_aode.solutions.domains import Coefficients
from sage_aode.solutions.families import Families, Family
from sage_aode.solutions.general import GeneralSolution, Obstruction
from sage_aode.solutions.systems import CaseTree, SimpleSystem, ThomasDecomposition
from sage_aode.solvers.general.decision import singular_solutions
from sage_aode.solvers.puiseux.solver import puiseux_solutions
from sage_aode.solvers.request import Request, solved_again
from sage_aode.solvers.series.solver import power_series_solutions
from sage_aode.system import DifferentialSystem
from sage_aode.thomas.parts import Part

_NAMED = {
    "algebra.fields.Field": Field,
    "algebra.function_fields._Residue": _Residue,
    "algebra.function_fields.finite_extension": finite_extension,
    "algebra.function_fields.rational_functions": rational_functions,
    "differential.jets.Signature": Signature,
    "differential.jets._space": _space,
    "differential.polynomial.DifferentialPolynomial": DifferentialPolynomial,
    "differential.problem.Problem": Problem,
    "differential.ring.DifferentialRing": DifferentialRing,
    "solutions.branches.Branch": Branch,
    "solutions.branches.Branches": Branches,
    "solutions.families.Families": Families,
    "solutions.families.Family": Family,
    "solutions.general.GeneralSolution": GeneralSolution,
    "solutions.general.Obstruction": Obstruction,
    "solutions.systems.CaseTree": CaseTree,
    "solutions.systems.SimpleSystem": SimpleSystem,
    "solutions.systems.ThomasDecomposition": ThomasDecomposition,
    "solutions.truncations.Coefficients": Coefficients,
    "solvers.general.decision.singular_solutions": singular_solutions,
    "solvers.puiseux.solver.puiseux_solutions": puiseux_solutions,
    "solvers.request.Request": Request,
    "solvers.request.decided_branches": solved_again,
    "solvers.series.solver.power_series_solutions": power_series_solutions,
    "system.DifferentialSystem": DifferentialSystem,
    "thomas.parts.Part": Part,
}


def _set_state(result: Any, state: dict[str, Any]) -> None:
    result.__dict__.update(state)
    if type(result._problem) is Problem:
        result._problem = Statement(**vars(result._problem))
    if isinstance(result, Branch):
        solver, request = result.__dict__.pop("_recompute").args
        result._task = "puiseux" if solver is puiseux_solutions else "series"
        result._request = request.to_json()
        result._terms = {
            u: {e: result._field.quotient(c) for e, c in series.items()}
            for u, series in result._terms.items()
        }
    elif isinstance(result, GeneralSolution):
        del result.__dict__["_singular"]
        result._listed, result._lists_singular = None, False


def _module(name: str) -> ModuleType:
    try:
        return import_module(name)
    except ModuleNotFoundError:  # it is gone, and an empty one stands in
        return sys.modules.setdefault(name, ModuleType(name))


def install() -> None:
    """Put every old name in its old place."""
    for path, value in _NAMED.items():
        module, _, name = f"sage_aode.{path}".rpartition(".")
        vars(_module(module)).setdefault(name, value)
    Result.__setstate__ = _set_state
