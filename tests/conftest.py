"""Starts Sage, and decides which tests are quick and which must share a process."""

from collections import defaultdict

import pytest

import sage_aode  # noqa: F401  # before any test module imports from Sage

# The quick tier takes so many test functions of a file, so that it grows only with their number.
QUICK_FUNCTIONS = 8
# Files and functions that start new sessions of Sage, or wait for a time limit, again and again.
NEVER_QUICK = {
    "test_cluster",
    "test_threads",
    "test_notebook",
    "test_any_executor",
    "test_resume_after_a_kill",
    "test_output_does_not_depend_on_hashing",
}
# In a parallel run, the files of a group run in one worker, one after the other.
GROUPS = {
    # These run several processes at once or race a clock, so no two of them may meet.
    "processes": {"test_batch", "test_cli", "test_cluster", "test_control", "test_threads"},
    # These compute the same samples.
    "samples": {"test_results", "test_storing"},
}


def quick_tests(items):
    """Return the first case of the first test functions of each file."""
    files = defaultdict(dict)
    for item in items:
        if NEVER_QUICK.isdisjoint([item.path.stem, item.originalname]):
            files[item.path].setdefault(item.originalname, item)
    return [item for cases in files.values() for item in [*cases.values()][:QUICK_FUNCTIONS]]


def group_of(file):
    """Return the group of a file; any other file is a group of its own, and keeps its order."""
    return next((group for group, files in GROUPS.items() if file in files), file)


@pytest.hookimpl(tryfirst=True)  # before pytest and xdist read the marks
def pytest_collection_modifyitems(items):
    # The cross-checks mark their own quick seeds, and fill the time of any idle worker.
    ordinary = [item for item in items if not item.get_closest_marker("crosscheck")]
    for item in quick_tests(ordinary):
        item.add_marker("quick")
    for item in ordinary:
        item.add_marker(pytest.mark.xdist_group(group_of(item.path.stem)))
