"""A decomposition against Singular's Groebner bases of differentiated equations, modulo a prime.

If an ideal has 1, the system has no solution. Otherwise nothing follows, so this can confirm a
decomposition, but not refute it.
"""

from functools import cache, partial
from itertools import combinations

from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from benchmarks.generators import MAX_ORDER, NAMES, derivative, x
from tests.crosscheck.covering import uncovered

FIELD = GF(32003)
INVERSES = [f"t{i}" for i in range(40)]
ORDERLY = sorted(NAMES, key=lambda name: (name[1], NAMES.index(name)), reverse=True)
MODULAR = PolynomialRing(FIELD, [*INVERSES, *ORDERLY])
VALUES = [*map(MODULAR, (12345, 0, 0, *NAMES))]  # x is any number


@cache
def image(f):
    return MODULAR(f.change_ring(FIELD)(*VALUES))


@cache
def factors(f):
    return [g for g, _ in f.factor() if set(g.variables()) - {x}]


def order(f):
    return max(int(str(v)[1]) for v in f.variables() if v != x)


def has_unit(equations, inequations, depth):
    """Differentiate the equations up to so many times, and tell whether 1 follows."""
    basis = [MODULAR(t) * image(g) - 1 for t, g in zip(INVERSES, inequations)]
    for _ in range(depth + 1):
        basis = MODULAR.ideal([*basis, *map(image, equations)]).groebner_basis()
        if basis == [1]:
            return True
        equations = [derivative(f) for f in equations if order(f) < MAX_ORDER]
    return False


def may_be_consistent(equations, inequations, depth=MAX_ORDER):
    nonzero = sorted({g for f in inequations for g in factors(f)})

    def choose(chosen, rest):
        if not rest:
            return not has_unit(chosen, nonzero, depth)
        options = [g for g in factors(rest[0]) if g not in nonzero]
        if set(options) & set(chosen):
            return choose(chosen, rest[1:])
        return any(choose([*chosen, g], rest[1:]) for g in options)

    return choose([], [f for f in equations if f])


def are_disjoint(parts):
    return not any(may_be_consistent(a + c, b + d) for (a, b), (c, d) in combinations(parts, 2))


def is_partition(system, parts):
    """Look for a proof that parts which satisfy the system's equations partition its solutions."""
    if any(may_be_consistent([*a, f], b) for a, b in parts for f in system[1]):
        return False
    rest = uncovered(system, parts, partial(may_be_consistent, depth=1))
    return are_disjoint(parts) and not any(may_be_consistent(*piece) for piece in rest)
