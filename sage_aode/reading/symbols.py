r"""
The symbols and functions in objects of Sage and SymPy: our names for them, and their records.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from sage_aode.differential.export import symbol_name
from sage_aode.differential.source import PI_SYMBOL, Original, Source
from sage_aode.errors import InputError


def library_of(value: Any) -> str:
    """Tell Sage symbolic and SymPy objects from others, without importing either library."""
    modules = [cls.__module__ for cls in type(value).__mro__]
    if "sage.symbolic.expression" in modules:
        return "sage"
    return "sympy" if "sympy.core.basic" in modules else ""


def name_of(symbol: Any) -> str:
    """Return our name for a symbol; Sage's ``lambda_`` is ``lambda``."""
    name = str(symbol).rstrip("_")
    return PI_SYMBOL if name == "pi" else name


def _sages(expression: Any) -> Iterator[Original | None]:
    """Yield the record of each symbol and function, and ``None`` for the number pi."""
    from sage.symbolic.function_factory import SymbolicFunction
    from sage.symbolic.operators import FDerivativeOperator

    stack = [expression]
    while stack:
        e = stack.pop()
        stack += e.operands()
        head = e.operator()
        head = head.function() if isinstance(head, FDerivativeOperator) else head
        if e.is_symbol():
            yield Original(name_of(e), "sage", str(e))
        elif head is None and str(e) == "pi":
            yield None
        elif isinstance(head, SymbolicFunction):
            _, name, arity, latex_name, *_ = head.__getstate__()
            options = {"latex_name": latex_name, "nargs": arity}
            given = tuple((key, value) for key, value in options.items() if value)
            yield Original(name, "sage", name, is_function=True, options=given)


def _sympys(expression: Any) -> Iterator[Original | None]:
    """Do the same for SymPy."""
    from sympy import pi
    from sympy.core.function import AppliedUndef

    for symbol in sorted(expression.free_symbols, key=str):
        plain = symbol.assumptions0 == {"commutative": True}
        assumptions = () if plain else tuple(sorted(symbol.assumptions0.items()))
        yield Original(name_of(symbol), "sympy", str(symbol), options=assumptions)
    for applied in sorted(expression.atoms(AppliedUndef), key=str):
        name, keywords = applied.func.__name__, applied.func._kwargs.items()
        given = tuple(sorted(pair for pair in keywords if isinstance(pair[1], (bool, int, str))))
        yield Original(name, "sympy", name, is_function=True, options=given)
    if expression.has(pi):
        yield None


def source_of(objects: Iterable[Any]) -> Source:
    """Return what must be kept of the symbols in some objects."""
    found: dict[tuple[str, str, bool], Original] = {}
    exact_pi = False
    for value in filter(library_of, objects):
        for original in (_sages if library_of(value) == "sage" else _sympys)(value):
            if original is None:
                exact_pi = True
                continue
            key = original.name, original.library, original.is_function
            if found.setdefault(key, original) != original:
                raise InputError(
                    f"two different symbols are called {original.name}, perhaps with different "
                    "assumptions; use one of them, or rename the other"
                )

    def is_needed(original: Original) -> bool:
        default = original.name if original.is_function else symbol_name(original.name)
        return bool(original.options) or original.spelling != default

    originals = sorted(filter(is_needed, found.values()))
    return Source(originals=tuple(originals), exact_pi=exact_pi)
