"""Waves, and answers for special values of a parameter against those for each value."""

import random
import re
from collections import Counter
from itertools import combinations_with_replacement
from math import factorial, prod

from sage.matrix.constructor import matrix
from sage.rings.laurent_series_ring import LaurentSeriesRing
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from benchmarks.generators import RING, a, c, jet, nonzero, p, primitive_in_p, sparse, text, x, y, z
from sage_aode import DifferentialSystem, UndecidedError
from sage_aode.thomas.certificates import is_partition
from sage_aode.thomas.parts import Part
from tests.crosscheck.singular import second_order

LINE = PolynomialRing(QQ, "a")


def planted_wave_is_found(seed):
    """Plant a wave in its equation of first order, or in a consequence of that."""
    draw, kind = random.Random(f"wave {seed}"), ["rational", "exponential", "elliptic"][seed % 3]
    cubic = 4 * x**3 - nonzero(draw, 3) * x - nonzero(draw, 3) * 5
    rate = {"rational": -(x**2), "exponential": nonzero(draw, 3) - x**2, "elliptic": c}[kind]

    def derivative(f):
        """The shape is x, and its derivative is c if it is Weierstrass's function."""
        g = f.derivative(x) * rate + f.derivative(c) * cubic.derivative(x) / 2
        return g.coefficient({c: 2}) * cubic + g - g.coefficient({c: 2}) * c**2

    top = (
        x ** draw.randint(1, 2)
        + nonzero(draw, 3) * (c if kind == "elliptic" and seed % 2 else x) * (seed % 4 > 0)
        + draw.randint(0, 2)
    )
    top = top if top.degree() > 0 else x
    bottom = x + nonzero(draw, 3) * 7 if seed % 2 == 0 and seed % 4 else RING(1)
    graphs = [bottom * y - top, bottom**2 * p - derivative(top) * bottom + top * derivative(bottom)]
    ideal = RING.ideal([*graphs, bottom * z - 1, *[c**2 - cubic] * (kind == "elliptic")])
    (f,) = ideal.elimination_ideal([x, c, z]).gens()
    if seed % 5 >= 3 and f.degree(p) <= 3:  # a consequence of second order
        g = (
            f.derivative(y) * p
            + f.derivative(p) * jet("y", 2)
            + nonzero(draw, 2) * f * (seed % 5 - 3)
        )
        found = DifferentialSystem(text(g)).elliptic_solutions(f.degree(p))
    else:
        found = DifferentialSystem(text(primitive_in_p(f))).elliptic_solutions()
        assert found.is_complete() and sum(s.kind() != "constant" for s in found) == 1
    assert kind in [s.kind() for s in found] and found.verify()


def wave_in_a_sparse_equation_is_found(seed):
    """The equation is a relation among random monomials; the shape is a series in t."""
    draw, kind = random.Random(f"sparse {seed}"), ["rational", "exponential", "elliptic"][seed % 3]
    t = LaurentSeriesRing(QQ, "t", default_prec=60).gen()
    if kind == "elliptic":
        row = [QQ(nonzero(draw, 3)), QQ(nonzero(draw, 3))]  # the recurrence of wp
        for k in range(2, 30):
            row.append(
                3 * sum(row[m] * row[k - 2 - m] for m in range(k - 1)) / ((2 * k + 5) * (k - 1))
            )
        s = t**-2 + sum(e * t ** (2 * k + 2) for k, e in enumerate(row)).add_bigoh(60)
        f, degree = draw.choice([(s, 2), (s + s.derivative(), 3), (s.derivative() / (s - 1), 3)])
    else:
        s = t if kind == "rational" else sum(t**k / factorial(k) for k in range(60)).add_bigoh(60)
        first, second = (nonzero(draw, 3) / (s + k) for k in draw.sample(range(1, 5), 2))
        f, degree = draw.choice([(first + first**2, 2), (first + second, 2), (first + s, 2)])
    order, f = draw.randint(3, 4), f + draw.randint(-1, 1)
    pairs = [(jet("y", 0), f)]
    for k in range(order):
        pairs.append((jet("y", k + 1), pairs[-1][1].derivative()))
    groups = [g for n in range(5) for g in combinations_with_replacement(pairs[:-1], n)]
    groups.sort(key=lambda g: draw.random() + sum(pairs.index(pair) + 1 for pair in g))
    for size in range(3, len(groups)):
        chosen = [pairs[-1:], *groups[:size]]
        series = [prod((g for _, g in group), start=t**0) for group in chosen]
        relations = matrix(QQ, [[g[k] for k in range(-30, 25)] for g in series]).kernel().basis()
        if relations and relations[0][0]:
            g = sum(e * prod(v for v, _ in group) for e, group in zip(relations[0], chosen))
            found = DifferentialSystem(text(g)).elliptic_solutions(degree)
            assert kind in [s.kind() for s in found] and found.verify()
            return
    raise UndecidedError("no relation of this order")


def values_in(items, draw):
    """Return the rational values that some conditions and inequations name, and an ordinary one."""
    texts = (f for item in items for f in (*item["conditions"], *item["inequations"]))
    own = (LINE(f) for f in texts if set(re.findall(r"[A-Za-z]\w*", f)) == {"a"})
    return sorted({r for f in own for r, _ in f.roots()})[:4] + [QQ(0), QQ(draw.randint(5, 9))]


def holding(items, value):
    """Return the items that hold at a value."""

    def vanishes(f):
        ring = PolynomialRing(
            QQ, sorted({"a", "w_", *re.findall(r"[A-Za-z]\w*", f.replace("'", "_"))})
        )
        return not ring(f.replace("'", "_")).subs(a=value)

    full = ({"inequations": [], **item} for item in items)
    return [
        i
        for i in full
        if all(map(vanishes, i["conditions"])) and not any(map(vanishes, i["inequations"]))
    ]


def first_order(draw):
    roots = [y - draw.choice([0, 0, 1, -1, a, a + 1, -a]) for _ in range(4)]
    k, power = draw.randint(2, 4), draw.choice([1, 2, 2])
    right = roots[0] * roots[1] * (roots[2] if k > 2 else a) * (roots[3] if k > 3 else 1)
    left = draw.choice([1, 1, 1, a, y**2 + a, y + a]) * p**power
    return left - right + draw.choice([0, 0, 0, a * p, a, a * y**4])


def special_waves_specialize(seed):
    draw = random.Random(f"special waves {seed}")
    f = first_order(draw)
    if seed % 2:
        f = jet("y", 2) - draw.choice([6 * y**2, 2 * y**3]) + draw.choice([y, p]) * nonzero(draw, 2)
        f += a * draw.choice([y, p, RING(1)])
    f += a * p * (not f.degree(a))
    answer = DifferentialSystem(text(f)).elliptic_solutions(2, special="a")
    assert answer.verify()
    items = [{"inequations": [], **item} for item in answer.to_json()["result"]["solutions"]]
    for item in items:  # further roots have conditions too
        item["constants"] = item["constants"][
            : len(item["constants"]) + len(item.get("bound", ())) - len(item["conditions"])
        ]
        item["conditions"] = item["conditions"][: len(item.get("bound", ()))]
    for value in values_in(items, draw):
        if (g := f.subs({a: value})).degree(p) > 0 or g.degree(jet("y", 2)) > 0:
            direct = DifferentialSystem(text(g)).elliptic_solutions(2)
            kinds = {(item["kind"], len(item["constants"])) for item in holding(items, value)}
            assert kinds == {(s.kind(), len(s.constants())) for s in direct}, value


def summary(families, value):
    """Return the norm of the constant solutions, and the degrees of the others."""
    ring = PolynomialRing(QQ, "y, x, c, alpha, a")
    constants, degrees = ring(1), Counter()
    for family in families:
        f = ring(family["equations"][0]).subs(a=value)
        f = (
            f.resultant(ring(family["field"]).subs(a=value), ring("alpha"))
            if family["field"]
            else f
        )
        if family["constants"]:
            degrees.update(y=f.degree(ring("y")), x=f.degree(ring("x")))
        else:
            constants *= f
    return constants / constants.lc(), degrees


def special_families_specialize(seed):
    draw, task = random.Random(f"special families {seed}"), ["algebraic", "rational"][seed % 2]
    f = first_order(draw)
    f += a * p * (not f.degree(a))
    answer = getattr(DifferentialSystem(text(f)), f"{task}_solutions")(special="a")
    assert answer.verify()
    items = [item for item in answer.to_json()["result"]["families"] if item["equations"]]
    for value in {*values_in(items, draw), QQ(1), QQ(-1)}:
        if (g := f.subs({a: value})).subs({p: 0}):
            direct = getattr(DifferentialSystem(text(g), unknowns="y"), f"{task}_solutions")()
            wanted = summary(direct.to_json()["result"]["families"], value)
            assert summary(holding(items, value), value) == wanted, value


def special_parts_specialize(seed):
    draw = random.Random(f"special parts {seed}")
    names = [y, p, z, jet("z", 1)][: 2 + seed % 3] + [x] * (seed % 4 == 0)
    equations = [
        sparse(draw, [*names, a], 3, 2) + (a - draw.randint(0, 1)) * names[k]
        for k in range(1 + seed % 2)
    ]
    options = {"unknowns": "y z", "ranking": draw.choice(["elimination", "orderly"])}
    answer = DifferentialSystem(
        [*map(text, equations)], parameters="a", **options
    ).thomas_decomposition(special="a")
    assert answer.verify()
    items = answer.to_json()["result"]["systems"]
    for value in values_in(items, draw):

        def at(f, value=value):
            return re.sub(r"\ba\b", f"({value})", f)

        direct = DifferentialSystem([at(text(f)) for f in equations], **options)._problem.bare()
        direct, parts = direct.within(space := direct.signature.space(4)), []
        for item in holding(items, value):
            groups = ([*map(at, item[key])] for key in ("equations", "inequations"))
            part = DifferentialSystem(*groups, **options)._problem.bare().within(space)
            parts.append(Part(**vars(part)))
            assert not any(map(parts[-1].reduce, direct.equations))
        assert is_partition(parts, direct, True), value


def special_verdicts_specialize(seed):
    draw = random.Random(f"special verdicts {seed}")
    extra = (a - draw.randint(-1, 1)) * sparse(draw, [x, y, p], 1, 2) + a * sparse(
        draw, [x, y], 1, 1
    )
    f = jet("y", 2) - second_order(draw) - extra
    try:
        test = DifferentialSystem(text(f), parameters="a").painleve_test(special="a")
    except UndecidedError as error:
        test = error.branches
    cases = test.to_json()["result"]["cases"]
    for value in {*values_in(cases, draw), QQ(1), QQ(-1)}:
        (case,) = holding(cases, value)
        direct = DifferentialSystem(text(f.subs({a: value}))).painleve_test()
        assert case["passes"] in (None, direct.passes()), value
