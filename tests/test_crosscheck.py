"""The quick slice of the cross-checks."""

import pytest

from sage_aode import UndecidedError
from tests.crosscheck import CHECKS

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
