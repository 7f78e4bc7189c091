r"""
Formulas as Sage symbolic and SymPy expressions. Both libraries load on first use.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cache
from math import prod
from typing import Any

from sage_aode.algebra import load_feature
from sage_aode.algebra.symbolic import principal_power
from sage_aode.formulas.balls import PRECISION, ball, weierstrass
from sage_aode.formulas.trees import Tree

Atom = Callable[[str], Any]  # from a name


def _built(tree: Tree, atom: Atom, heads: Mapping[str, Callable[..., Any]]) -> Any:
    if tree.head == "name":
        return atom(tree.parts[0])
    parts = [_built(part, atom, heads) for part in tree.branches()] or tree.parts
    if tree.head in ("+", "*"):
        return sum(parts) if tree.head == "+" else prod(parts)
    return heads[tree.head](*parts)


@cache
def _sage_heads() -> dict[str, Callable[..., Any]]:
    load_feature("symbolics")
    from sage.functions import error, hyperbolic, log, trig
    from sage.rings.complex_arb import ComplexBallField
    from sage.rings.complex_double import CDF
    from sage.symbolic.function_factory import function
    from sage.symbolic.integration.integral import definite_integral, indefinite_integral
    from sage.symbolic.ring import SR

    def special(name: str, k: int, slope: Callable[..., Any]) -> Any:
        def derivative(self: Any, *arguments: Any, diff_param: int) -> Any:
            if diff_param:
                raise NotImplementedError(f"{name} is differentiated by its first argument only")
            return slope(*arguments)

        def number(self: Any, *arguments: Any, **options: Any) -> Any:
            field = ComplexBallField(PRECISION)
            return CDF(complex(weierstrass(*(ball(field, z) for z in arguments))[k]))

        return function(name, nargs=3, derivative_func=derivative, evalf_func=number)

    heads: dict[str, Callable[..., Any]] = {
        "number": SR,
        "^": principal_power,
        "I": lambda: SR(-1).sqrt(),
        **{name: getattr(log, name) for name in ("exp", "log")},
        **{name: getattr(trig, name) for name in ("sin", "cos", "tan", "asin", "acos", "atan")},
        **{name: getattr(hyperbolic, name) for name in ("sinh", "cosh", "tanh", "sech")},
        "erf": error.erf,
        "wp": special("wp", 0, lambda *z: heads["wp_prime"](*z)),
        "wp_prime": special("wp_prime", 1, lambda *z: 6 * heads["wp"](*z) ** 2 - z[1] / 2),
        "rootsum": function("rootsum", nargs=3),
        "integral": lambda *z: (definite_integral if z[2:] else indefinite_integral)(*z, hold=True),
    }
    return heads


def to_symbolic(tree: Tree, atom: Atom) -> Any:
    """Return a formula in Sage's symbolic ring, where ``rootsum`` is a formal function."""
    return _built(tree, atom, _sage_heads())


def to_sympy(tree: Tree, atom: Atom) -> Any:
    """Return a formula in SymPy, where ``wp`` and ``wp_prime`` are undefined functions."""
    import sympy

    def integral(f: Any, v: Any, *ends: Any) -> Any:
        if ends or v.is_Symbol:
            return sympy.Integral(f, (v, *ends))
        dummy = sympy.Dummy("s")
        return sympy.Integral(f.xreplace({v: dummy}), (dummy, v))

    heads = {
        "number": lambda q: sympy.Rational(int(q.numerator()), int(q.denominator())),
        "^": sympy.Pow,
        "I": lambda: sympy.I,
        **{name: getattr(sympy, name) for name in "exp log sin cos tan asin acos atan erf".split()},
        **{name: getattr(sympy, name) for name in ("sinh", "cosh", "tanh", "sech")},
        **{name: sympy.Function(name) for name in ("wp", "wp_prime")},
        "rootsum": lambda f, r, g: sympy.RootSum(g, sympy.Lambda(r, f), r, auto=False),
        "integral": integral,
    }
    return _built(tree, atom, heads)
