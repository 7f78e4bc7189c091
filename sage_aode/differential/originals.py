r"""
The user's own symbols in an export, in place of those that were made from their names.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.structure.element import Expression

from sage_aode.algebra.symbolic import symbolic_ring
from sage_aode.control import in_main_thread
from sage_aode.differential.export import symbol, symbol_name
from sage_aode.differential.source import Original, Source


@in_main_thread
def _in_sage(expression: Any, originals: Sequence[Original]) -> Any:
    from sage.symbolic.function_factory import function

    ring = symbolic_ring()
    for original in originals:
        if original.is_function:
            own = function(original.spelling, **dict(original.options))
            expression = expression.substitute_function(function(original.name), own)
        else:
            expression = expression.subs({symbol(original.name): ring.symbol(original.spelling)})
    return expression


def _in_sympy(expression: Any, originals: Sequence[Original]) -> Any:
    import sympy

    if expression.is_Relational:  # with assumptions, SymPy might decide it
        sides = (_in_sympy(side, originals) for side in expression.args)
        return expression.func(*sides, evaluate=False)
    symbols = {}
    for name, _, spelling, is_function, options in originals:
        if is_function:
            own = sympy.Function(spelling, **dict(options))
            expression = expression.replace(sympy.Function(name), own)
        else:
            symbols[sympy.Symbol(symbol_name(name))] = sympy.Symbol(spelling, **dict(options))
    return expression.xreplace(symbols)


def with_originals(exported: Any, source: Source) -> Any:
    """Return an expression of Sage or SymPy, or lists and dictionaries of such, as it came in."""
    if not source.originals:
        return exported
    if isinstance(exported, list):
        return [with_originals(item, source) for item in exported]
    if isinstance(exported, dict):
        return {key: with_originals(item, source) for key, item in exported.items()}
    library = "sage" if isinstance(exported, Expression) else "sympy"
    originals = [original for original in source.originals if original.library == library]
    restore = _in_sage if library == "sage" else _in_sympy
    return restore(exported, originals) if originals else exported
