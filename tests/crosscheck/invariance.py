"""The solvers against each other, and under transformations of the input."""

import random
from collections import Counter
from itertools import count

from benchmarks.generators import (
    a,
    derivative,
    equation_of,
    from_text,
    nonzero,
    p,
    random_system,
    singular_curve,
    sparse,
    text,
    x,
    y,
    z,
)
from sage_aode import DifferentialSystem, InfiniteVanishingOrderError
from tests.crosscheck.covering import is_covered


def system_of(equations, inequations=(), unknowns="y", **options):
    return DifferentialSystem(
        [*map(text, equations)], [*map(text, inequations)], unknowns=unknowns, **options
    )


def rankings_agree(seed):
    unknowns, equations, inequations = random_system(seed, max_order=1)
    found = []
    for names, ranking in (
        (unknowns, "elimination"),
        (unknowns[::-1], "elimination"),
        (unknowns, "orderly"),
    ):
        parts = system_of(equations, inequations, names, ranking=ranking).thomas_decomposition()
        found.append([([*map(str, s.equations())], [*map(str, s.inequations())]) for s in parts])

    def consistent(zero, others):
        return DifferentialSystem(zero, others, unknowns=unknowns, ranking="orderly").has_solution()

    for ours, theirs in zip(found, found[1:] + found[:1]):
        assert all(is_covered(part, theirs, consistent) for part in ours)


def census(families, unknowns):
    """Count the verified solutions, up to shifts, by the degrees of their minimal polynomials."""
    assert families.verify()
    counts = Counter()
    for family in families:
        polynomials = {u: f.polynomial() for u, f in family.minimal_polynomials().items()}
        degrees = [
            dict(zip(polynomials[u].parent().variable_names(), polynomials[u].degrees()))
            for u in unknowns
        ]
        key = tuple((d.get("x", 0), d[u]) for u, d in zip(unknowns, degrees))
        field = family.field()
        counts[key] += field.polynomial().degree() if field else 1
    return counts


def tower(seed):
    """Return a small system; under the reversed ranking its equations grow large."""
    draw = random.Random(seed)
    curves = (equation_of(singular_curve(f"{seed} {k}")) for k in count())
    f = next(f for f in curves if f.degree(p) * f.degree(y) <= 6)
    return f, z**2 - sparse(draw, [y, y, p], 2, 2) * draw.choice([1, y, y**2])


def transformations_agree(seed):
    draw, (f, g) = random.Random(seed), tower(seed)
    expected = census(system_of([f, g], unknowns="y z").algebraic_solutions(), "yz")
    k = nonzero(draw, 3)
    for equations, unknowns in [
        ([f, g], "z y"),
        ([f.subs({p: k * p}), g.subs({p: k * p})], "y z"),
        ([f + y * (g + z * f), g + z * f], "y z"),
        ([f, g, derivative(f), derivative(g)], "y z"),
        ([h.subs({y: k * y + 1, p: k * p}) for h in (f, g)], "y z"),
    ]:
        assert (
            census(system_of(equations, unknowns=unknowns).algebraic_solutions(), "yz") == expected
        )
    moebius = f.subs({y: (k * y + 1) / y, p: -p / y**2}).numerator()
    before, after = (census(system_of([h], [p]).algebraic_solutions(), "y") for h in (f, moebius))
    assert before == after
    here, there = (system_of([f]).puiseux_solutions(0, at=point, order=3) for point in (0, k))
    assert [b.terms() for b in here] == [b.terms() for b in there]


def rational_is_degree_one(seed):
    system = system_of(tower(seed), unknowns="y z")
    algebraic = census(system.algebraic_solutions(), "yz")
    linear = {key: n for key, n in algebraic.items() if all(degree == 1 for _, degree in key)}
    assert census(system.rational_solutions(), "yz") == linear


def series_are_unramified_branches(seed):
    draw = random.Random(seed)
    f = p ** draw.randint(1, 3) * sparse(draw, [y], 2, 2) + sparse(draw, [y, p], 3, 3) + y
    if f.degree(p) < 1:
        return
    system, start = system_of([f]), draw.choice([0, 0, 1, -1])
    branches = system.puiseux_solutions(start, order=8)
    assert branches.verify()
    unramified = [b for b in branches if all(e.denominator() == 1 for e, _ in b.terms())]

    def shapes(found):
        return Counter(
            tuple((e, c.minpoly()) for e, c in b.terms() if e < 8)
            for b in found
            for _ in range(b.degree())
        )

    try:
        series = system.power_series_solutions([start], order=8)
    except InfiniteVanishingOrderError as error:
        assert not shapes(error.branches) - shapes(unramified)
    else:
        assert series.verify() and shapes(series) == shapes(unramified)


def parameters_specialize(seed):
    draw, curve = random.Random(seed), singular_curve(seed)
    curve += (a - 1) * draw.choice(curve.monomials())
    f, value = equation_of(curve), 101 + seed
    (generic,) = system_of([f], [p], parameters="a").algebraic_solutions()
    (special,) = system_of([f.subs({a: value})], [p]).algebraic_solutions()
    first, second = (
        from_text(generic.equations()[0]).subs({a: value}),
        from_text(special.equations()[0]),
    )
    assert first * second.lc() == second * first.lc() and first.degree(x) == curve.degree(x)
    counts = [
        Counter(
            b.terms()[0][0]
            for b in s.puiseux_solutions(0, order=3).extend(9)
            for _ in range(b.degree())
            if b.terms()
        )
        for s in (system_of([f], parameters="a"), system_of([f.subs({a: value})]))
    ]
    assert counts[0] == counts[1]
