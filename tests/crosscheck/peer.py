"""Our Thomas decomposition against RosenfeldGroebner; every decision here is BLAD's."""

import signal
from functools import partial
from itertools import combinations

from benchmarks import blad
from benchmarks.generators import from_text, random_system, text
from benchmarks.isolation import isolated
from sage_aode import DifferentialSystem
from tests.crosscheck.covering import is_covered

SECONDS = 6  # for the full comparison


def agrees_with_blad(seed):
    """Compare in full; where BLAD is too slow for that, by reductions, and say so."""
    unknowns, *groups = random_system(seed)
    system = tuple([blad.expression(f) for f in group] for group in groups)
    parts = DifferentialSystem(
        *([*map(text, g)] for g in groups), unknowns=unknowns
    ).thomas_decomposition()
    ours = [
        tuple(
            [blad.expression(from_text(f)) for f in group]
            for group in (part.equations(), part.inequations())
        )
        for part in parts
    ]

    if isolated(partial(in_full, blad.ring(unknowns), system, ours), SECONDS):
        return "agree"
    by_reductions(unknowns, system, ours)
    return "agree by reductions"


def by_reductions(unknowns, system, ours):
    """Each part solves the system, and each component meets a part. Overlaps go unseen."""
    ring = blad.ring(unknowns)

    def holds(equations, part):
        return all(ring.differential_prem(f, part[0])[1] == 0 for f in equations)

    assert all(holds(system[0], part) for part in ours), "a part has a false solution"
    assert not any(holds([f], part) for f in system[1] for part in ours), "an inequation vanishes"
    for chain in blad.ring(unknowns, orderly=True).RosenfeldGroebner(blad.members(*system)):
        if all(chain.normal_form(f) != 0 for f in system[1]):
            inside = (all(chain.normal_form(f) == 0 for f in part[0]) for part in ours)
            around = (holds(chain.equations(), part) for part in ours)
            assert any(inside) or any(around), "a component is lost"


def in_full(ring, system, ours):
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.alarm(2 * SECONDS)  # in case the process that waits for this one is killed

    def components(equations, inequations):
        # BLAD can keep a chain on which an inequation vanishes, such as 2*y^2 - 3*y - 3 = 0 with
        # 3*y''^2 + 2*y'' != 0, so its own normal form has the last word.
        chains = ring.RosenfeldGroebner(blad.members(equations, inequations))
        return [c for c in chains if all(c.normal_form(f) != 0 for f in inequations)]

    def consistent(equations, inequations):
        return bool(components(equations, inequations))

    chains = components(*system)
    assert bool(chains) == bool(ours), "consistency"
    for chain in chains:
        units = [f for f in (*chain.initial(), *chain.separant()) if not f.is_number]
        assert is_covered((chain.equations(), [*units, *system[1]]), ours, consistent), (
            "a component is lost"
        )
    assert is_covered(system, ours, consistent), "a solution is lost"
    for part in ours:
        assert consistent(*part), "a part is empty"
        assert is_covered(part, [system], consistent), "a part has a false solution"
        assert is_covered(part, [(chain.equations(), []) for chain in chains], consistent), (
            "a part is new"
        )
    for (a, b), (c, d) in combinations(ours, 2):
        assert not consistent(a + c, b + d), "two parts overlap"
