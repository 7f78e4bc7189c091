r"""
Time limits and progress reports for long computations.
"""

from __future__ import annotations

import logging
import math
import shutil
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sage_aode.errors import InputError, LimitError, TimeLimitError

_QUIET_SECONDS = 2.0
_REDRAW_SECONDS = 0.2


class _StatusLine(threading.local):
    """The line on the terminal that tells what the running call is doing."""

    started: float | None = None
    drawn: float | None = None

    def draw(self, message: str, arguments: tuple[Any, ...]) -> None:
        now = time.monotonic()
        if self.started is None or now - self.started < _QUIET_SECONDS:
            return
        if self.drawn is None or now - self.drawn >= _REDRAW_SECONDS:
            text = f"[{now - self.started:.0f} s] {message % arguments}"
            sys.stderr.write(f"\r\033[K{text[: shutil.get_terminal_size().columns - 1]}")
            sys.stderr.flush()
            self.drawn = now

    def erase(self) -> None:
        if self.drawn is not None:
            sys.stderr.write("\r\033[K")
            sys.stderr.flush()
        self.started = self.drawn = None


_status = _StatusLine()


def report(logger: logging.Logger, message: str, *arguments: Any) -> None:
    """Log a step, and show it on the terminal once the call has run for a while."""
    logger.info(message, *arguments)
    _status.draw(message, arguments)


def checked_timeout(timeout: Any) -> float:
    """Return ``timeout`` as a positive number of seconds."""
    try:
        seconds = float(timeout)
    except (TypeError, ValueError):
        seconds = math.nan
    if not 0 < seconds < 1e8:
        raise InputError(f"timeout must be a positive number of seconds, not {timeout!r}")
    return seconds


@contextmanager
def _alarm(seconds: float) -> Iterator[None]:
    """Interrupt the block, C libraries included; an earlier alarm of the caller is kept."""
    from cysignals.signals import AlarmInterrupt

    if threading.current_thread() is not threading.main_thread():
        raise InputError("timeout= needs the main thread, since it works by a signal")
    outer = signal.getitimer(signal.ITIMER_REAL)[0]
    if 0 < outer <= seconds:
        yield
        return
    started = time.monotonic()
    try:
        try:
            # The timer repeats, because an interrupt that lands in a finalizer is swallowed.
            signal.setitimer(signal.ITIMER_REAL, seconds, 0.5)
            yield
        finally:
            left = max(outer - (time.monotonic() - started), 1e-3) if outer else 0
            signal.setitimer(signal.ITIMER_REAL, left)
    except AlarmInterrupt:
        raise TimeLimitError(f"no answer within {seconds:g} s") from None


@contextmanager
def running(timeout: Any = None) -> Iterator[None]:
    """Run one call of the public interface: with progress, a time limit and clear limits."""
    outermost = _status.started is None
    if outermost and sys.stderr is not None and sys.stderr.isatty():
        _status.started = time.monotonic()
    try:
        if timeout is None:
            yield
        else:
            with _alarm(checked_timeout(timeout)):
                yield
    except OverflowError as error:
        raise LimitError(f"a degree grew beyond what Singular can store ({error})") from error
    finally:
        if outermost:
            _status.erase()
