"""The quick slice of the cross-checks."""

import pytest

from benchmarks.generators import jet, y, z
from sage_aode import UndecidedError
from tests.crosscheck import CHECKS
from tests.crosscheck.prolongation import is_partition

# The waves have three poles, and one route is slow.
SLOW = {("sparse-waves", 2), ("sparse-waves", 5), ("routes", 9)}
# Their input may be beyond the theory.
OPEN = {"planted-series", "closed-forms", "planted-polygon", "polygon-series", "mixed-verdicts"}
CASES = [(name, seed) for name, (_, size, _) in CHECKS.items() for seed in range(size)]


@pytest.mark.parametrize(("name", "seed"), [case for case in CASES if case not in SLOW])
def test_crosscheck(name, seed):
    try:
        CHECKS[name][0](seed)
    except UndecidedError:
        assert name in OPEN


def test_singular_confirms_a_partition_and_no_spoiled_one():
    slope = jet("z", 1)
    f = slope**2 + z
    system = [f, y * slope], []
    parts = [([z], [y]), ([y, f], [z]), ([y, z], [])]
    assert is_partition(system, parts)
    assert not is_partition(system, parts[:2])  # the degenerate case is lost
    assert not is_partition(system, [([z], []), *parts[1:]])  # two parts overlap
    assert not is_partition((system[0], [y - 1]), parts)  # a part meets an inequation
