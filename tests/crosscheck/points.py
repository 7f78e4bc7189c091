"""Algebraic decompositions and genera against brute force and against Singular."""

import random
from itertools import product
from math import prod

from sage.libs.singular.function import lib, singular_function
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from benchmarks.generators import from_text, jet, random_system, singular_curve, text, x, y
from sage_aode import DifferentialSystem
from sage_aode.algebra.fields import Field
from sage_aode.curves.genus import genus


def algebraic_case(seed):
    """Return a system without derivatives in its own ring, and its parts."""
    unknowns, *groups = random_system(seed, max_order=0)
    groups = [[f.subs({x: 2}) for f in group] for group in groups]
    system = DifferentialSystem(*([*map(text, g)] for g in groups), unknowns=unknowns)
    decomposition = system.thomas_decomposition(differential=False)
    ring = PolynomialRing(QQ, len(unknowns), [str(jet(u)) for u in unknowns])
    parts = [
        [
            [ring(str(from_text(f))) for f in group]
            for group in (part.equations(), part.inequations())
        ]
        for part in decomposition
    ]
    return system, decomposition, ring, [[ring(str(f)) for f in group] for group in groups], parts


def partitions_points(seed):
    _, decomposition, ring, members, parts = algebraic_case(seed)
    values = [QQ(k) for k in (0, 1, -1, 2, -2)] + random.Random(seed).sample(
        [QQ((k, d)) for k in (1, -1, 3, -3) for d in (2, 3)], 3
    )

    def holds(system, point):
        return all(f(*point) == 0 for f in system[0]) and all(f(*point) != 0 for f in system[1])

    for point in product(dict.fromkeys(values), repeat=ring.ngens()):
        assert sum(holds(part, point) for part in parts) == holds(members, point), point
    assert all(part.is_simple() for part in decomposition)


def agrees_with_singular(seed):
    system, _, ring, members, parts = algebraic_case(seed)

    def saturated(equations, inequations):
        return ring.ideal(equations or [0]).saturation(
            ring.ideal(prod(inequations, start=ring(1)))
        )[0]

    expected, closure = saturated(*members).radical(), ring.ideal(1)
    for part in parts:
        closure = closure.intersection(saturated(*part))
    assert closure == expected
    # The dimension counts only the unknowns that occur.
    absent = ring.ngens() - len({v for group in members for f in group for v in f.variables()})
    assert system.dimension() == (expected.dimension() - absent if parts else -1)


def genus_agrees_with_singular(seed):
    ring = PolynomialRing(QQ, ["u", "v"])
    curve = singular_curve(seed)
    terms = {(e[0], e[y.parent().gens().index(y)]): c for e, c in curve.dict().items()}
    lib("normal.lib")
    assert genus(Field(QQ), terms) == singular_function("genus")(ring.ideal(ring(terms)))
