r"""
The name of some leading terms in a sentence; their exponents need not be numbers.
"""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

from sage_aode.algebra.printing import PLAIN
from sage_aode.solutions.base import conditions_line
from sage_aode.solutions.truncations import Writer, local_variable, term_text
from sage_aode.solvers.local.cases import Case
from sage_aode.solvers.local.constants import renumber_constants
from sage_aode.solvers.painleve.leading import Leading


class Fault(NamedTuple):
    """A way of branching that is no balance, and where it occurs.

    It is not ``certain`` if it fails at infinitely many values of a special parameter.
    """

    text: str
    case: Case
    certain: bool = True


def described(leading: Leading, logarithms: Collection[int] = ()) -> str:
    """Return each unknown with its terms up to the new one, and what holds for their constants."""
    case = renumber_constants(leading.solved)
    leading = leading.on(case)
    style, variable = case.problem.definitions.spelled(PLAIN), case.problem.signature.variable
    writer, base = Writer(case.field, variable, case.at), local_variable(style, variable, case.at)
    pieces = []
    for i, (u, p, c) in enumerate(zip(leading.unknowns, leading.exponents, leading.coefficients)):
        terms = writer.terms(style, case.truncation().get(u, {}))
        if c and i not in leading.face.absent:
            exponent = style.fraction(*case.field.split(p))
            factors = [] if exponent == "0" else [base if p == 1 else style.power(base, exponent)]
            if i in logarithms:
                factors.append("log" + base)
            terms.append(term_text(style, case.field, c, style.product(factors), factored=True))
        pieces.append(f"{u} ~ {style.sum(terms)}")
    where = conditions_line(style, case.field, (), case.coefficients.conditions)
    return ", ".join(pieces) + "".join(f" ({text})" for text in where)
