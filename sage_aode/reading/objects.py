r"""
From Python, Sage and SymPy objects to trees.
"""

from __future__ import annotations

import numbers
import operator
from typing import Any

from sage.categories.number_fields import NumberFields
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.structure.element import parent

from sage_aode.algebra.numbers import algebraic_field
from sage_aode.algebra.polynomials import is_polynomial_like
from sage_aode.differential.polynomial import DifferentialPolynomial
from sage_aode.errors import InputError
from sage_aode.reading import limits
from sage_aode.reading.json_text import Numeral
from sage_aode.reading.symbols import library_of, name_of
from sage_aode.reading.text.operands import exact_decimal
from sage_aode.reading.text.tokens import ELEMENTARY
from sage_aode.reading.tree import (
    Node,
    Relation,
    Span,
    difference,
    operation,
    printable,
    unknown_function,
)


def relation_of(value: Any) -> Relation:
    """Return the relation that an object other than text stands for."""
    if isinstance(value, bool) or type(value).__name__ in ("BooleanTrue", "BooleanFalse"):
        raise InputError(
            f"got {value} for an equation, since == compares ring elements and SymPy "
            "expressions; pass the difference of the two sides"
        )
    sign = None
    if library_of(value) == "sage" and value.is_relational():
        sign = {operator.eq: "==", operator.ne: "!="}.get(value.operator(), "<")
        sides = value.lhs(), value.rhs()
    elif library_of(value) == "sympy" and value.is_Relational:
        sign, sides = value.rel_op, value.args
    if sign is None:
        return Relation(tree_of(value))
    if sign not in ("==", "!="):
        raise InputError(f"inequalities are not supported, only = and !=: {printable(str(value))}")
    return Relation(difference(*map(tree_of, sides)), equal=sign == "==", explicit=True)


def tree_of(value: Any, depth: int = 0) -> Node:
    """Return the tree of a number, a polynomial or an expression."""
    if depth > limits.NESTING:
        raise InputError(f"the nesting is deeper than the limit of {limits.NESTING}")
    if isinstance(value, Node):
        return value
    if "Infinity" in type(value).__name__:
        return Node("infinity", None)
    if isinstance(value, DifferentialPolynomial):
        return Node("flat", (value._top, value._bottom, value._space.signature))
    if library_of(value):
        return (_symbolic if library_of(value) == "sage" else _sympy)(value, depth + 1)
    ring = parent(value)
    if is_polynomial_like(ring):
        return _polynomial(value, depth + 1)
    if ring is ZZ or ring is QQ or isinstance(value, numbers.Rational):
        return Node("number", QQ(value))
    if isinstance(value, numbers.Real) and not hasattr(value, "minpoly"):
        rounded = isinstance(value, float) and not isinstance(value, Numeral)
        return _decimal(repr(float(value)) if rounded else str(value))
    if ring in NumberFields() and ring.is_absolute():
        return Node("number", value)
    if hasattr(value, "radical_expression"):
        return Node("number", algebraic_field()(value))
    raise InputError(f"cannot read {printable(repr(value))}, of type {type(value).__name__}")


def _decimal(text: str) -> Node:
    if not any(map(str.isdigit, text)):
        raise InputError(f"{text} is not a finite number")
    return Node("number", exact_decimal(text, Span(text, 0, len(text), typed=False)))


def _polynomial(f: Any, depth: int) -> Node:
    if hasattr(f.parent(), "ring"):
        return Node(
            "product", (1, -1), (tree_of(f.numerator(), depth), tree_of(f.denominator(), depth))
        )
    names, terms = f.parent().variable_names(), []
    for exponents, coefficient in f.dict().items():
        powers = zip(names, [exponents] if isinstance(exponents, numbers.Integral) else exponents)
        factors = [
            Node("power", None, (Node("name", n), Node("number", QQ(e)))) for n, e in powers if e
        ]
        terms.append(operation("product", [tree_of(coefficient, depth), *factors]))
    return operation("sum", terms) if terms else Node("number", QQ(0))


def _power(value: Any, base: Node, exponent: Node) -> Node:
    text = str(value) if exponent.kind != "number" or exponent.value not in ZZ else ""
    return Node(
        "power", None, (base, exponent), Span(text, 0, len(text), typed=False) if text else None
    )


def _call(e: Any, name: str, argument: Node) -> Node:
    text = str(e)
    return Node("call", name, (argument,), Span(text, 0, len(text), typed=False))


def _applied(name: str, order: int, argument: Node) -> Node:
    """Return a derivative of an unknown as a function of a name, or at any other point."""
    named = argument.kind == "name"
    node = Node("function", (name, argument.value)) if named else Node("name", name)
    node = Node("derivative", (order, None), (node,)) if order else node
    return node if named else Node("value", None, (node, argument))


def _symbolic(e: Any, depth: int) -> Node:
    from sage.symbolic.function_factory import SymbolicFunction
    from sage.symbolic.operators import FDerivativeOperator, add_vararg, mul_vararg

    head, operands = e.operator(), e.operands()
    if e.is_symbol():
        return Node("name", name_of(e))
    if e.is_infinity():
        return Node("infinity", None)
    if e.is_numeric():
        number = e.pyobject()
        if parent(number) in NumberFields() and number.parent().coerce_embedding() is not None:
            number = algebraic_field()(number)
        return tree_of(number, depth)
    if head is None and str(e) == "pi":
        return Node("name", "pi")
    if len(operands) == 1 and str(head) in ELEMENTARY and not isinstance(head, SymbolicFunction):
        return _call(e, str(head), tree_of(operands[0], depth))
    if head in (add_vararg, mul_vararg):
        return operation(
            "sum" if head is add_vararg else "product", [tree_of(a, depth) for a in operands]
        )
    if head is operator.pow:
        return _power(e, *(tree_of(a, depth) for a in operands))
    order = 0
    if isinstance(head, FDerivativeOperator):
        head, order = head.function(), len(head.parameter_set())
    if isinstance(head, SymbolicFunction) and len(operands) == 1:
        return _applied(head.name(), order, tree_of(operands[0], depth))
    raise InputError(unknown_function(e))


def _sympy(e: Any, depth: int) -> Node:
    from sympy import CRootOf, E, I, Subs, pi
    from sympy.core.function import AppliedUndef

    if e.is_Symbol:
        return Node("name", name_of(e))
    if e is pi:
        return Node("name", "pi")
    if e.is_Rational:
        return Node("number", QQ((int(e.p), int(e.q))))
    if e.is_Float:
        return _decimal(str(e))
    if e is I:
        return Node("number", algebraic_field().gen())
    if isinstance(e, CRootOf):
        roots = QQ["x"]([int(c) for c in e.poly.all_coeffs()[::-1]]).roots(
            algebraic_field(), multiplicities=False
        )
        return Node("number", min(roots, key=lambda r: abs(complex(r) - complex(e.evalf(30)))))
    if e.is_Add or e.is_Mul:
        return operation("sum" if e.is_Add else "product", [tree_of(a, depth) for a in e.args])
    if e.is_Pow:
        return _power(e, *(tree_of(a, depth) for a in e.args))
    if e.is_Derivative and len(e.variable_count) == 1 and e.variable_count[0][1].is_Integer:
        variable, order = e.variable_count[0]
        return Node("derivative", (int(order), name_of(variable)), (tree_of(e.expr, depth),))
    if isinstance(e, AppliedUndef) and len(e.args) == 1:
        return _applied(e.func.__name__, 0, tree_of(e.args[0], depth))
    if isinstance(e, Subs) and len(e.point) == 1:
        inner, order = (
            (e.expr.expr, e.expr.derivative_count) if e.expr.is_Derivative else (e.expr, 0)
        )
        if isinstance(inner, AppliedUndef) and inner.args == tuple(e.variables):
            node = Node("derivative", (int(order), None), (Node("name", inner.func.__name__),))
            return Node("value", None, (node, tree_of(e.point[0], depth)))
    if e is E:
        return _call(e, "exp", Node("number", QQ.one()))
    if len(e.args) == 1 and e.func.__name__ in ELEMENTARY:
        return _call(e, e.func.__name__, tree_of(e.args[0], depth))
    raise InputError(unknown_function(e))
