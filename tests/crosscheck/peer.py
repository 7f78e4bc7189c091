"""Our Thomas decomposition against RosenfeldGroebner; no decision here is the package's."""

import signal
from itertools import combinations

from benchmarks import blad
from benchmarks.generators import from_text, random_system, text
from benchmarks.isolation import isolated
from sage_aode import DifferentialSystem
from tests.crosscheck.covering import is_covered
from tests.crosscheck.prolongation import is_partition

SECONDS = 4  # for each of the two full comparisons


def decomposed(seed):
    """Return the unknowns, a random system and its parts."""
    unknowns, *system = random_system(seed)
    parts = DifferentialSystem(
        *([*map(text, group)] for group in system), unknowns=unknowns
    ).thomas_decomposition()
    groups = ((part.equations(), part.inequations()) for part in parts)
    return unknowns, system, [([*map(from_text, a)], [*map(from_text, b)]) for a, b in groups]


def in_time(comparison, *arguments):
    """Tell whether a comparison succeeds within its time."""

    def work():
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(2 * SECONDS)  # in case the process that waits for this one is killed
        return comparison(*arguments)

    finished = isolated(work, SECONDS)
    return bool(finished and finished[0])


def agrees_with_blad(seed):
    """Compare in full. Where BLAD is too slow for that, ask Singular, and say who answered."""
    unknowns, given, parts = decomposed(seed)
    system, *ours = ([[*map(blad.expression, group)] for group in s] for s in (given, *parts))
    if in_time(in_full, ring := blad.ring(unknowns), system, ours):
        return "agree"
    assert all(holds(ring, system[0], part) for part in ours), "a part has a false solution"
    if in_time(is_partition, given, parts):
        return "agree with Singular"
    by_reductions(unknowns, system, ours)
    return "agree by reductions"


def holds(ring, equations, part):
    return all(ring.differential_prem(f, part[0])[1] == 0 for f in equations)


def by_reductions(unknowns, system, ours):
    """Each component meets a part. An overlap or a lost degenerate case would go unseen."""
    ring = blad.ring(unknowns)
    assert not any(holds(ring, [f], p) for f in system[1] for p in ours), "an inequation vanishes"
    for chain in blad.ring(unknowns, orderly=True).RosenfeldGroebner(blad.members(*system)):
        if all(chain.normal_form(f) != 0 for f in system[1]):
            inside = (all(chain.normal_form(f) == 0 for f in part[0]) for part in ours)
            around = (holds(ring, chain.equations(), part) for part in ours)
            assert any(inside) or any(around), "a component is lost"


def in_full(ring, system, ours):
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
    return True
