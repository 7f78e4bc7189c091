r"""
Which unknown each equation of a system determines.

This is an assignment problem, as in J. D. Pryce, *A simple structural analysis method for DAEs*.
The unknowns that are left over are the inputs. Any assignment that turns out triangular gives true
equations; the weights only pick the one that a modeller has in mind.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence

from sage.rings.rational_field import QQ

from sage_aode.algebra.flint.assignment import heaviest_assignment
from sage_aode.algebra.polynomials import Polynomial, leading_coefficient
from sage_aode.differential.jets import JetSpace


def leading_unknowns(
    space: JetSpace, equations: Sequence[Polynomial], unknowns: Sequence[str], keep: Collection[str]
) -> dict[str, Polynomial] | None:
    r"""
    Return an equation for as many of the ``unknowns``, or ``None`` if there are too many equations.

    An unknown that is not kept comes first, then a higher derivative, then the left-hand side,
    then one that no other equation has.

    EXAMPLES::

        sage: from sage_aode import DifferentialSystem
        sage: from sage_aode.engines.elimination.leaders import leading_unknowns
        sage: P = DifferentialSystem(["v' = w", "w' = z", "y = v"])._problem
        sage: sorted(leading_unknowns(P.space, P.equations, "vwyz", "yz"))
        ['v', 'w', 'y']
    """
    base = (len(unknowns) + space.order + 2) ** 2  # no sum of lesser weights reaches a greater one

    orders = [*map(space.orders, equations)]

    def weight(f: Polynomial, unknown: str, order: int) -> int:
        leader, hidden = space.jet(unknown, order), unknown not in keep
        number = leading_coefficient(f, leader).lc()
        left = number in QQ and QQ(number) > 0
        alone = sum(unknown in row for row in orders) == 1
        ranks = (hidden, order * (hidden or left), left, alone, order, f.degree(leader) == 1)
        return int(sum(r * base ** (6 - i) for i, r in enumerate(ranks))) + unknowns.index(unknown)

    rows = [
        {u: weight(f, u, k) for u, k in row.items() if u in unknowns}
        for f, row in zip(equations, orders)
    ]
    owner = heaviest_assignment(rows)
    return None if owner is None else {u: equations[i] for u, i in owner.items()}
