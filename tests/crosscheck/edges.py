"""Input at the edges of the algorithms: high degrees, open unknowns, conjugate constants."""

import random
from collections import Counter
from itertools import product

from benchmarks.generators import sparse, text, x, y, z
from sage_aode import DifferentialSystem, LimitError


def high_degrees_are_right_or_refused(seed):
    """Compose powers whose product lies near 2^16, and compare with the product of integers."""
    draw = random.Random(seed)
    m = draw.choice([8, 16, 64, 255, 256, 257, 1024, 4096, 8192])
    n = draw.choice([2**14, 2**15, 2**16, 2**16, 2**17]) // m + draw.choice([-1, 0, 0, 1])
    n = min(max(n, 2), 10_000)
    binomial = f"z^{min(m, n)} - a*y^{max(m, n)}"
    members, expected = [
        ([f"y = a^{m}", f"z = y^{n}"], [[f"y - a^{m}", f"z - a^{m * n}"]]),
        ([f"y = u^{m}", f"z = y^{n}"], [[f"y - u^{m}", f"z - u^{m * n}"]]),
        ([f"y' = y^{m}", f"z = y'^{n}"], [[f"y' - y^{m}", f"z - y^{m * n}"]]),
        ([binomial], [[binomial], ["y", "z"]]),
    ][seed % 4]
    try:
        parts = DifferentialSystem(members).thomas_decomposition()
    except LimitError:
        assert m * n >= 2**15
    else:
        assert [[*map(str, part.equations())] for part in parts] == expected


def open_unknowns_avoid_inequations(seed):
    """Exclude the functions that the solver has chosen; any other one still gives a solution."""
    draw = random.Random(seed)
    right = text(draw.choice([z, x * z, z**2]) + sparse(draw, [x, y, z], 2, 2))
    members, initial = [f"y' = {right}"], {"y": [draw.randint(0, 1)], "z": [draw.randint(-1, 1)]}
    for _ in range(3):
        system = DifferentialSystem(members, unknowns="y z")
        (branch,) = system.power_series_solutions(initial)
        assert branch.verify()
        assert all(dict(branch.terms(u)).get(0, 0) == value for u, (value,) in initial.items())
        members.append("z != " + " + ".join(f"({c})*x^{e}" for e, c in branch.terms("z")))
    homogeneous = DifferentialSystem([f"y' = y*({right})", "y != 0"], unknowns="y z")
    assert bool(homogeneous.power_series_solutions(initial)) == (initial["y"] != [0])


def _census(system):
    """Count what does not depend on how the solutions are split into parts."""
    counts = Counter()
    for branch in system.puiseux_solutions(at="infinity", order=1):
        if branch.constants():
            kind = "shifted" if "c" in branch.constants() else "line of constants"
            counts[kind] += branch.degree()
    for branch in system.puiseux_solutions(order=1):
        counts["poles"] += branch.degree() * any(e < 0 for e, _ in branch.terms("y"))
    for family in system.algebraic_solutions():
        field = family.field()
        counts["families"] += bool(family.constants()) * (
            field.polynomial().degree() if field else 1
        )
    return counts


def conjugate_constants_are_kept_apart(seed):
    """Solve over each value of two constant unknowns, and over all of them at once."""
    draw = random.Random(seed)

    def coefficient():
        return draw.choice(["({u} - {v})", "({u} + {v})", "({u} - {v})", "({u}*{v} + 2)", "1", "0"])

    left = draw.choice(["y'", "y'", "y*y'", f"y'^2 + {coefficient()}*y^2*y'"])
    right = " + ".join(f"{coefficient()}*y^{k}" for k in draw.sample(range(4), draw.randint(1, 2)))
    members = [f"{left} = {right}", *draw.choice([[], ["y != 0"]])]
    apart = Counter()
    for u, v in product(["sqrt(2)", "(-sqrt(2))"], repeat=2):
        apart += _census(DifferentialSystem([m.format(u=u, v=v) for m in members], unknowns="y"))
    members = ["u^2 = 2", "v^2 = 2", *(m.format(u="u", v="v") for m in members)]
    assert +_census(DifferentialSystem(members)) == apart
