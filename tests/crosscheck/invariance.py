"""The solvers against each other, and under transformations of the input."""

import random
from collections import Counter
from itertools import count

from benchmarks.generators import (
    RING,
    a,
    derivative,
    equation_of,
    from_text,
    nonzero,
    p,
    planted_family,
    random_system,
    singular_curve,
    small_equation,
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


def assert_same_solutions(decompositions, unknowns):
    def consistent(zero, others):
        return DifferentialSystem(zero, others, unknowns=unknowns, ranking="orderly").has_solution()

    for ours, theirs in zip(decompositions, decompositions[1:] + decompositions[:1]):
        assert all(is_covered(part, theirs, consistent) for part in ours)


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
    assert_same_solutions(found, unknowns)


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


def moebius(f, k):
    """Return the equation for ``1/(y - k)``; ``k`` may depend on ``x``."""
    return RING.fraction_field()(
        f.subs({y: k + 1 / y, p: derivative(RING(k)) - p / y**2})
    ).numerator()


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
    mapped = [moebius(h, k) for h in (f, g)]
    before, after = (
        census(system_of(pair, [p], "y z").algebraic_solutions(), "yz") for pair in ([f, g], mapped)
    )
    assert before == after
    here, there = (system_of([f]).puiseux_solutions(0, at=point, order=3) for point in (0, k))
    assert [b.terms() for b in here] == [b.terms() for b in there]


def shifted_systems_agree(seed):
    """Decompose a system in which ``x`` occurs, before and after ``x -> x + k``."""
    draw, (unknowns, equations, inequations) = random.Random(seed), random_system(seed, max_order=1)
    equations[0] = equations[0].subs({y: x * y + draw.choice([0, x])})
    shift = {x: x + nonzero(draw, 3)}

    def parts(change_before, change_after):
        groups = (
            [RING(f.subs(change_before)) for f in group] for group in (equations, inequations)
        )
        return [
            tuple(
                [text(from_text(f).subs(change_after)) for f in group]
                for group in (s.equations(), s.inequations())
            )
            for s in system_of(*groups, unknowns).thomas_decomposition()
        ]

    assert_same_solutions([parts(shift, {x: x}), parts({x: x}, shift)], unknowns)


def shifted_series_agree(seed):
    """Expand at ``k``, and at 0 after ``x -> x + k``; the point is often singular."""
    draw = random.Random(seed)
    k, start = nonzero(draw, 3), draw.choice([0, 0, 1])
    f = draw.choice([1, x, x, x**2, y]) * p ** draw.randint(1, 2) + sparse(draw, [x, y], 3, 2) + y
    here, there = (
        system_of([f.subs({x: x - at})]).power_series_solutions([start], at=at, order=5)
        for at in (0, k)
    )
    assert there.verify() and [(str(b.terms()), str(b.field())) for b in here] == [
        (str(b.terms()), str(b.field())) for b in there
    ]


def general_solutions_agree(seed):
    """A general solution exists, or does not, after each change of variables alike."""
    draw = random.Random(seed)
    if seed % 3 == 0:
        f = planted_family(seed, 1 + seed % 2, 1)[2]
    elif seed % 3 == 1:  # Euler's Riccati equations, some of which have one
        f = x**2 * (p + y**2) - draw.randint(0, 7)
    else:
        f = next(g for g, _ in small_equation(seed).factor() if g.degree(p) > 0)
    k = nonzero(draw, 3)
    changed = [
        f,
        f.subs({x: x + k}),
        f.subs({x: k * x, p: p / k}),
        f.subs({x: 1 / x, p: -(x**2) * p}),
        moebius(f, k),
        moebius(f, k * x),
    ]
    found = [system_of([RING.fraction_field()(g).numerator()]).general_solution() for g in changed]
    assert all(s is None for s in found) or all(s is not None and s.verify() for s in found)
    assert seed % 3 or found[0] is not None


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
