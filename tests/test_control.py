"""Ctrl-C, time limits, and long calls that move to a child process."""

import cProfile
import ctypes
import logging
import os
import signal
import sys
import time
from contextlib import suppress

import pytest
from cysignals.pysignals import changesignal
from cysignals.signals import SignalError

from sage_aode import (
    AODEError,
    DifferentialSystem,
    InfiniteVanishingOrderError,
    LimitError,
    TimeLimitError,
)
from sage_aode.control import calls, checkpoint, run
from tests import papers
from tests.exhaustion import EXHAUSTING, exhaust
from tests.samples import SAMPLES

PAINLEVE = DifferentialSystem("y'' = 6*y^2 + x")


@pytest.fixture
def impatient(monkeypatch):
    """Make every call move at its first checkpoint."""
    monkeypatch.setattr(calls, "PATIENCE", 0)


def process_id():
    checkpoint()
    return os.getpid()


def is_gone(pid):
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return True
    return False


def assert_sage_is_usable():
    assert str(PAINLEVE.power_series_solutions([1, 0], order=3)[0]) == "y = 1 + 3*x^2 + O(x^3)"


def test_a_short_call_stays_in_the_session(monkeypatch):
    monkeypatch.setattr(calls, "PATIENCE", 600)
    assert run(None, process_id) == os.getpid()


def test_a_long_call_goes_on_in_one_child(impatient):
    def work():
        return os.getpid(), run(None, process_id), run(None, process_id)

    before, first, second = run(None, work)
    assert before == os.getpid() != first == second and is_gone(first)


def test_a_call_stays_under_a_profiler(impatient):
    profiler = cProfile.Profile()
    assert profiler.runcall(run, None, process_id) == os.getpid()


def test_a_call_stays_if_no_process_can_be_started(impatient, monkeypatch):
    def refuse():
        raise BlockingIOError

    monkeypatch.setattr(os, "fork", refuse)
    assert run(None, process_id) == os.getpid()


def test_a_host_program_may_ignore_its_children(impatient):
    with changesignal(signal.SIGCHLD, signal.SIG_IGN):
        assert run(None, process_id) != os.getpid()


@pytest.mark.parametrize("name", SAMPLES)
def test_moving_changes_no_answer(name, monkeypatch):
    monkeypatch.setattr(calls, "PATIENCE", 600)
    expected = SAMPLES[name]()
    monkeypatch.setattr(calls, "PATIENCE", 0)
    assert SAMPLES[name]().to_json() == expected.to_json()


def test_errors_come_back_from_the_child(impatient):
    with pytest.raises(InfiniteVanishingOrderError) as caught:
        DifferentialSystem(papers.FZV_5_6).power_series_solutions()
    assert len(caught.value.branches) > 0 and caught.value.__context__ is None
    with pytest.raises(LimitError, match="killed"):
        run(None, lambda: os.kill(process_id(), signal.SIGKILL))
    with pytest.raises(AODEError, match="ZeroDivisionError"):
        run(None, lambda: process_id() // 0)


@pytest.mark.parametrize("timeout", [None, 600])
def test_steps_reach_the_handlers_of_the_session(impatient, caplog, timeout):
    with caplog.at_level(logging.INFO, "sage_aode"):
        PAINLEVE.power_series_solutions([1, 0], order=50, timeout=timeout)
    assert caplog.messages.count("power series: 24 of 48 terms") == 1


def test_timeout_leaves_sage_usable():
    with pytest.raises(TimeLimitError):
        PAINLEVE.power_series_solutions([1, 0], order=200_000, timeout=0.2)
    assert_sage_is_usable()


@pytest.mark.parametrize("timeout", [None, 600])
def test_ctrl_c_stops_a_step_that_hears_no_signal(impatient, tmp_path, timeout):
    session = os.getpid()

    def deaf():
        (tmp_path / "pid").write_text(str(process_id()))
        signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
        os.kill(session, signal.SIGINT)
        time.sleep(120)

    with pytest.raises(KeyboardInterrupt):
        run(timeout, deaf)
    assert is_gone(int((tmp_path / "pid").read_text()))


def test_ctrl_c_during_the_fork_is_not_lost(impatient, monkeypatch):
    fork, children = os.fork, []

    def interrupted_fork():
        with suppress(KeyboardInterrupt):  # as Python does in the hooks of a fork
            signal.raise_signal(signal.SIGINT)
        children.append(fork())
        return children[0]

    monkeypatch.setattr(os, "fork", interrupted_fork)
    with pytest.raises(KeyboardInterrupt):
        run(None, process_id)
    assert is_gone(children[0])


@pytest.mark.parametrize("timeout", [None, 600])
def test_ctrl_c_leaves_sage_usable(caplog, timeout):
    def interrupt(record):
        if record.args[0] > 500:
            os.kill(os.getpid(), signal.SIGINT)

    caplog.handler.addFilter(interrupt)
    try:
        with caplog.at_level(logging.INFO, "sage_aode"), pytest.raises(KeyboardInterrupt):
            PAINLEVE.power_series_solutions([1, 0], order=200_000, timeout=timeout)
    finally:
        caplog.handler.removeFilter(interrupt)
    assert_sage_is_usable()


@pytest.mark.parametrize("library", EXHAUSTING)
def test_a_library_out_of_memory_is_a_limit(library, capfd):
    with pytest.raises(LimitError, match="out of memory"):
        run(600, lambda: exhaust(library))
    assert capfd.readouterr() == ("", "")


def segmentation_fault_under_sages_handler():
    raise SignalError("Segmentation fault")


@pytest.mark.parametrize(
    ("crash", "cause"),
    [
        (lambda: ctypes.string_at(0), "signal 11"),
        (os.abort, "signal 6"),
        (segmentation_fault_under_sages_handler, "SignalError: Segmentation fault"),
        (lambda: sys.exit(3), "SystemExit: 3"),
        (lambda: os.write(2, b"last words") and os._exit(14), "status 14; it printed: last words"),
        (lambda: os._exit(0), "ended before it had an answer"),
        (lambda: lambda: 0, "pickle"),
    ],
)
def test_a_crash_names_its_cause(crash, cause):
    with pytest.raises(AODEError, match=cause):
        run(600, crash)


def test_checks_pictures_and_singular_solutions_take_a_timeout():
    system = DifferentialSystem("y'^2 = 4*y")
    general, families = system.general_solution(), system.algebraic_solutions()
    branches, parts = system.puiseux_solutions(1), system.thomas_decomposition()
    methods = [r.plot for r in (system, general, families, families[0], branches, branches[0])]
    methods += [r.verify for r in (general, families[0], branches, branches[0], parts, parts[0])]
    for method in (*methods, general.singular_solutions, system.factors, parts[0].is_simple):
        assert str(method(timeout=600)) == str(method())
        with pytest.raises(TimeLimitError):
            method(timeout=1e-9)
    with pytest.raises(TimeLimitError):
        branches.extend(8, 1e-9)
