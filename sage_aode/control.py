r"""
Time limits and progress reports for long computations.

A call with a time limit runs in a forked process, which is killed when the time is up. A signal
would have to jump out of Singular or FLINT, which can leave their memory in disorder.
"""

from __future__ import annotations

import logging
import math
import os
import shutil
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from multiprocessing import Pipe
from typing import Any, TypeVar

from sage_aode.errors import AODEError, InputError, LimitError, TimeLimitError

T = TypeVar("T")
_QUIET_SECONDS = 2.0
_REDRAW_SECONDS = 0.2
_PR_SET_PDEATHSIG = 1
_forking = threading.Lock()


class _StatusLine(threading.local):
    """The line on the terminal that tells what the running call is doing."""

    started: float | None = None
    drawn = 0.0

    def _due(self) -> bool:
        return self.started is not None and time.monotonic() - self.started >= _QUIET_SECONDS

    def draw(self, message: str, arguments: tuple[Any, ...]) -> None:
        if self._due() and (now := time.monotonic()) - self.drawn >= _REDRAW_SECONDS:
            text = f"[{now - (self.started or now):.0f} s] {message % arguments}"
            sys.stderr.write(f"\r\033[K{text[: shutil.get_terminal_size().columns - 1]}")
            sys.stderr.flush()
            self.drawn = now

    def erase(self) -> None:
        if self._due():
            sys.stderr.write("\r\033[K")
            sys.stderr.flush()
        self.started = None


_status = _StatusLine()


def report(logger: logging.Logger, message: str, *arguments: Any) -> None:
    """Log a step, and show it on the terminal once the call has run for a while."""
    logger.info(message, *arguments)
    _status.draw(message, arguments)


@contextmanager
def progress() -> Iterator[None]:
    """Let the steps inside the block show on a terminal."""
    outermost = _status.started is None
    if outermost and sys.stderr is not None and sys.stderr.isatty():
        _status.started = time.monotonic()
    try:
        yield
    finally:
        if outermost:
            _status.erase()


def checked_timeout(timeout: Any) -> float:
    """Return ``timeout`` as a positive number of seconds."""
    try:
        seconds = float(timeout)
    except (TypeError, ValueError):
        seconds = math.nan
    if not 0 < seconds < 1e6:
        raise InputError(
            f"timeout must be a positive number of seconds, below 10^6, not {timeout!r}"
        )
    return seconds


class Child:
    """A forked process that runs ``serve(connection)``, and does not outlive its parent."""

    def __init__(self, serve: Callable[[Any], None]) -> None:
        parent = os.getpid()
        with _forking:
            self.connection, other = Pipe()
            self.pid: int | None = os.fork()
            if self.pid:
                other.close()
                return
        try:
            self.connection.close()
            signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
            for number in (signal.SIGTERM, signal.SIGHUP):
                signal.signal(number, signal.SIG_DFL)
            if sys.platform == "linux":
                import ctypes

                ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
            if os.getppid() == parent:
                serve(other)
        finally:
            os._exit(0)

    def stop(self) -> int:
        """End the process, and return its exit code."""
        if self.pid is None:
            return 0
        pid, self.pid = self.pid, None
        os.kill(pid, signal.SIGKILL)
        self.connection.close()
        return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])

    def receive(self) -> Any:
        """Return the next message; if the process has died instead, say why."""
        try:
            return self.connection.recv()
        except (EOFError, OSError):
            code = self.stop()
        if code == -signal.SIGKILL:
            raise LimitError("the process was killed, probably for lack of memory")
        raise AODEError(f"the process crashed with exit code {code}")


def _within(seconds: float, work: Callable[[], T]) -> T:
    def serve(connection: Any) -> None:
        try:
            connection.send((True, work()))
        except (AODEError, MemoryError, OverflowError) as error:
            connection.send((False, error))
        except Exception:
            connection.send((False, AODEError(traceback.format_exc())))

    child = Child(serve)
    try:
        if not child.connection.poll(seconds):
            raise TimeLimitError(f"no answer within {seconds:g} s")
        returned, value = child.receive()
    finally:
        child.stop()
    if not returned:
        raise value
    return value


def run(timeout: Any, work: Callable[[], T]) -> T:
    """Do the work of one public call, with progress and, if one is given, a time limit."""
    try:
        with progress():
            return work() if timeout is None else _within(checked_timeout(timeout), work)
    except OverflowError as error:
        raise LimitError(f"a degree grew beyond what Singular can store ({error})") from error
