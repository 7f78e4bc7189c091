"""Puiseux series by the Newton polygon, and the Painleve test."""

import random
from collections import Counter

from sage.matrix.constructor import matrix
from sage.rings.laurent_series_ring import LaurentSeriesRing
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from benchmarks.generators import (
    RING,
    derivative,
    equation_of,
    jet,
    nonzero,
    p,
    singular_curve,
    sparse,
    text,
    w,
    x,
    y,
    z,
)
from sage_aode import DifferentialSystem, UndecidedError
from sage_aode.reading.requests import read_request
from sage_aode.solvers.puiseux.autonomous import by_places
from sage_aode.solvers.puiseux.scalar import by_polygon

ROOTS = QQ["t"].fraction_field()
t = ROOTS.gen()


def characteristic(branch, order):
    """Return the polynomial whose roots are the conjugates' values at a point."""
    value = sum(c * 3 ** int(720720 * e % 101) for e, c in branch.terms() if e < order)
    return QQ["T"](branch.terms()[0][1].parent()(value).charpoly().list()) if value else None


def polygon_agrees_with_places(seed):
    draw = random.Random(seed)
    f = sparse(draw, [y, p], 4, 4) + p ** draw.randint(1, 3) * y ** draw.randint(0, 2)
    f = equation_of(singular_curve(seed)) if seed % 3 == 0 or not f.degree(p) > 0 else f
    problem = DifferentialSystem([text(f), *["y' != 0"] * (seed % 2)])._problem
    for at in (0, "infinity"):
        for value in (0, 1, "infinity"):
            request = read_request(problem, task="puiseux", initial=value, at=at, order=3)
            old, new = by_places(request), by_polygon(request)
            assert new.is_complete() and new.verify()
            order = max([0, *(b.order() for b in (*old, *new))])
            summaries = []
            for answer in (old.extend(order or 1), new.extend(order or 1)):
                counts, product = Counter(), QQ["T"](1)
                for b in answer:
                    moved = [e for e, _ in b.terms() if e]
                    counts[tuple(moved[:1]), len(b.constants())] += b.degree()
                    product *= (at == 0 and characteristic(b, order)) or 1
                summaries.append((counts, product))
            if at == 0:
                assert summaries[0] == summaries[1], (at, value)
            else:  # a constant solution may be a member of a family with a free coefficient
                moving = [{k: n for k, n in counts.items() if k[0]} for counts, _ in summaries]
                assert moving[0] == moving[1], (at, value)


def planted_equation(draw, order, n, function):
    """Return an equation of some order that a rational function of `t` solves, with `x = t^n`."""
    jets, values = [jet("y", k) for k in range(order + 1)], [function]
    for _ in range(order):
        values.append(values[-1].derivative() / (n * t ** (n - 1)))
    parts = [jets[-1] * draw.choice([1, y, p, jets[-1]])]
    parts += [
        sparse(draw, jets, 1, 2) + sparse(draw, jets, 1, 1) * draw.randint(0, 1) for _ in range(n)
    ]
    images = dict(zip(jets, values))
    found = [ROOTS(g(*(images.get(v, ROOTS(0)) for v in RING.gens()))) for g in parts]
    bottom = t.numerator() ** (12 * n) * (1 - t.numerator() ** n) ** 8
    rows = [(g * bottom).numerator().list() for g in found]
    line = QQ["x"]
    kernel = matrix(
        line.fraction_field(), [[line(row[k::n]) for k in range(n)] for row in rows]
    ).kernel()
    relation = kernel.basis()[0]
    return sum(RING(line(c * relation.denominator())) * g for c, g in zip(relation, parts))


def members(branch, series, n, sign):
    """Tell whether some constants and some conjugate give a branch the terms of a series."""
    ring = PolynomialRing(QQ, ["w_", "alpha", *branch.constants()])
    data = branch._json()
    found = {
        int(sign * n * QQ(e)) if n * QQ(e) in range(-99, 999) else e: c
        for e, c in data["series"]["y"]["terms"]
    }
    zero = [ring(f) for f in (*data["conditions"], data["field"] or "alpha")]
    for k in {*found, *(k for k in series.exponents() if k < n * branch.order())}:
        wanted = 0 if isinstance(k, str) else series[k]
        zero.append((ring.fraction_field()(found.get(k, "0")) - wanted).numerator())
    unit = ring("w_")
    for f in data["inequations"]:
        unit *= ring(f)
    return ring.ideal([*zero, unit - 1]).dimension() >= 0


def planted_series_is_found(seed):
    """Plant a Puiseux series, finite or not, in an equation of order 1, 2 or 3."""
    draw = random.Random(f"polygon {seed}")
    order, n, at = 1 + seed % 3, draw.choice([1, 2, 2, 3]), draw.choice([0, 0, "infinity"])
    f = RING(0)
    while not f.degree(jet("y", order)) > 0:
        function = sum(
            nonzero(draw, 3) * t**k for k in draw.sample(range(-3, 6), draw.randint(1, 3))
        )
        function /= draw.choice([1, 1 - t**n])
        f = planted_equation(draw, order, n, function)
    sign, local = (1, function) if at == 0 else (-1, function(1 / t))
    ring = LaurentSeriesRing(QQ, "t", default_prec=200)
    series = ring(local.numerator()) / ring(local.denominator())
    value = draw.choice([None, "infinity" if series.valuation() < 0 else series[0]])
    branches = DifferentialSystem(text(f)).puiseux_solutions(value, at, 2)
    assert branches.verify()
    longer = branches.extend(max([4, *(b.order() + 1 for b in branches)]))
    hits = sum(members(b, series, n, sign) for b in longer)
    if not hits and not branches.is_complete():
        raise UndecidedError("it has a free exponent")
    assert hits == 1


def moebius(f, top, bottom):
    """Return an equation of order up to 3 after ``top/bottom`` has been put for the unknown."""
    field, images = RING.fraction_field(), {}
    for k in range(4):
        images[jet("y", k)] = field(top) / bottom ** (k + 1)
        top = derivative(top) * bottom - (k + 1) * top * derivative(bottom)
    return field(f(*(images.get(v, field(v)) for v in RING.gens()))).numerator()


def second_order(draw):
    """Return the right-hand side of an equation that is near one with the Painleve property."""
    base = draw.choice(
        [
            6 * y**2 + draw.choice([0, 1, x]),
            2 * y**3 + x * y + nonzero(draw),
            -3 * y * p - y**3 + x * (p + y**2),
            -y * p + y**3,
            -2 * y * p + x * p + y,
        ]
    )
    return base + draw.randint(0, 1) * sparse(draw, [x, y, p], 1, 2)


def verdict_is_invariant(seed):
    """The verdict is that of the equation's system, and survives a Moebius map of the unknown."""
    draw = random.Random(f"verdict {seed}")
    right = second_order(draw)
    verdict = DifferentialSystem(text(jet("y", 2) - right)).painleve_test()
    system = [text(p - z), text(jet("z", 1) - right.subs({p: z}))]
    assert DifferentialSystem(system).painleve_test().passes() == verdict.passes()
    shift = nonzero(draw, 2) * x ** draw.randint(0, 1)
    top = draw.choice([RING(1), x, y + nonzero(draw, 2) * x**2])
    moved = DifferentialSystem(text(moebius(jet("y", 2) - right, top, y + shift))).painleve_test()
    assert moved.passes() == verdict.passes()
    assert verdict.verify() and moved.verify()


def verdict_survives_mixing(seed):
    """The verdict on a quadratic system survives a linear change of its unknowns."""
    draw = random.Random(f"mixing {seed}")
    unknowns = [y, z, w][: 2 + (seed % 4 == 3)]
    field = [
        draw.choice(unknowns) * draw.choice(unknowns) * nonzero(draw, 2)
        + sparse(draw, unknowns, draw.randint(0, 2), 2, 2)
        for _ in unknowns
    ]
    u, v = draw.sample(unknowns, 2)
    verdicts = []
    for image in (u, u + nonzero(draw, 2) * v):
        rows = [
            derivative(g.subs({u: image})) - f.subs({u: image}) for g, f in zip(unknowns, field)
        ]
        rows[unknowns.index(u)] -= image.derivative(v) * rows[unknowns.index(v)]
        test = DifferentialSystem([*map(text, rows)]).painleve_test()
        assert test.verify()
        verdicts.append(test.passes())
    assert verdicts[0] == verdicts[1]


def power_series_are_branches(seed):
    """A member of each power series family lies in exactly one branch of the Newton polygon."""
    draw = random.Random(f"unramified {seed}")
    jets = [jet("y", k) for k in range(2 + seed % 3)]
    f = jets[-1] * draw.choice([x, y, p, x * jets[-1], x * y]) + sparse(draw, [*jets, x], 3, 3)
    system, value = DifferentialSystem(text(f), unknowns="y"), draw.randint(0, 1)
    branches = system.puiseux_solutions(value, order=1)
    assert branches.verify()
    order = max([4, *(b.order() for b in branches)])
    for family in system.power_series_solutions([value], order=order, max_vanishing_order=2):
        if family.field() is None and not family.conditions():
            values = {name: draw.randint(50, 99) for name in family.constants()}
            terms = {e: c(*values.values()) if values else c for e, c in family.terms()}
            series = LaurentSeriesRing(QQ, "t")(QQ["t"](terms))
            hits = sum(members(b, series, 1, 1) for b in branches.extend(order))
            assert hits == 1 or (not hits and not branches.is_complete())


def balances_are_the_poles(seed):
    """At a generic point, the series of the balances with a pole are the Puiseux solutions."""
    draw = random.Random(f"poles {seed}")
    order = 1 + seed % 3
    jets = [jet("y", k) for k in range(order)]
    f = jet("y", order) * draw.choice([1, 1, y]) + sparse(draw, [*jets, y, x], 4, 3) + y**2
    system = DifferentialSystem(text(f))
    poles = system.puiseux_solutions("infinity", "x0", 1)
    found = [
        b
        for balance in system.painleve_test()
        if balance.exponents()["y"] < 0
        for b in balance.series(1)
    ]

    def summary(branches):
        counts = Counter()
        for b in branches:
            counts[b.terms()[0][0], len(b.constants())] += b.degree()
        return counts

    assert summary(found) == summary(poles)
