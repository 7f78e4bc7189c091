r"""
Running a public call so that a time limit or Ctrl-C can stop it safely.

Sage interrupts Singular and FLINT by jumping out of them. Now and then that leaves their memory in
disorder, or ``malloc`` locked, and the session crashes or hangs. So long work is done in a forked
process, which is simply killed. A call with a time limit starts there. Any other starts in the
session, since most take less time than a fork, and moves at its first checkpoint after
``PATIENCE`` seconds: the child goes on with the work, and the session leaves it and waits.
"""

from __future__ import annotations

import logging
import math
import os
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import wraps
from typing import Any, TypeVar, cast

from sage_aode.control.children import Child
from sage_aode.control.reports import REDRAW_SECONDS, Step, progress, redraw, relay_reports, report
from sage_aode.errors import AODEError, InputError, LimitError, TimeLimitError

T = TypeVar("T")
Method = TypeVar("Method", bound=Callable[..., Any])
PATIENCE = 0.2


class _Moved(BaseException):
    """Takes the session out of the work that a child has taken over."""


class _Call:
    """One public call, and the child in which it goes on if it has moved."""

    def __init__(self, seconds: float = math.inf) -> None:
        self.seconds, self.started = seconds, time.monotonic()
        self.session = os.getpid()
        self.child: Child | None = None

    def move(self) -> None:
        """Fork. The child returns to the work, and the session to :meth:`result`."""
        self.child = Child()
        if self.child.pid:
            raise _Moved
        relay_reports(self.child.connection.send)

    def result(self, work: Callable[[], T]) -> T:
        """Return what ``work`` returns, in whichever process it ends."""
        try:
            with suppress(_Moved):
                value = work()
                self._hand_in(True, value)
                return value
            return self._awaited()
        except Exception as error:
            known = isinstance(error, (AODEError, MemoryError, OverflowError))
            self._hand_in(False, error if known else AODEError(traceback.format_exc()))
            raise
        finally:
            if os.getpid() != self.session:
                os._exit(0)
            if self.child is not None:
                self.child.stop()

    def _hand_in(self, returned: bool, value: Any) -> None:
        if self.child is not None and os.getpid() != self.session:
            self.child.connection.send((returned, value))

    def _awaited(self) -> Any:
        assert self.child is not None
        while (left := self.started + self.seconds - time.monotonic()) > 0:
            if not self.child.connection.poll(min(left, REDRAW_SECONDS)):
                redraw()
            elif isinstance(message := self.child.receive(), Step):
                report(logging.getLogger(message.logger), message.message, *message.arguments)
            elif message[0]:
                return message[1]
            else:
                raise message[1]
        raise TimeLimitError(f"no answer within {self.seconds:g} s")


class _Movable(threading.local):
    """The call that is running in the session and may still move."""

    call: _Call | None = None


_movable = _Movable()


def checkpoint() -> None:
    """Move a call that has become long to a child. Steps that can take long begin with this."""
    call = _movable.call
    if call is not None and time.monotonic() - call.started >= PATIENCE:
        _movable.call = None
        with suppress(OSError):  # if no process can be started, the work stays here
            call.move()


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


def _may_move() -> bool:
    """Ctrl-C reaches only the session's main thread; and a profiler should see the work."""
    return (
        _movable.call is None
        and not Child.is_this_process
        and threading.current_thread() is threading.main_thread()
        and sys.getprofile() is None
    )


@contextmanager
def _public_call() -> Iterator[None]:
    try:
        with progress():
            yield
    except OverflowError as error:
        raise LimitError(f"a degree grew beyond what Singular can store ({error})") from error


def run_apart(timeout: Any, work: Callable[[], T]) -> T:
    """Do the work in a child from the start, with a time limit if one is given."""
    call = _Call(math.inf if timeout is None else checked_timeout(timeout))

    def apart() -> T:
        call.move()
        _movable.call = None
        return work()

    with _public_call():
        return call.result(apart)


def run(timeout: Any, work: Callable[[], T]) -> T:
    """Do the work of one public call, with progress and, if one is given, a time limit."""
    if timeout is not None:
        return run_apart(timeout, work)
    with _public_call():
        if not _may_move():
            return work()
        try:
            _movable.call = call = _Call()
            return call.result(work)
        finally:
            _movable.call = None


def interruptible(method: Method) -> Method:
    """Let a method that has no time limit, and changes nothing, run as a public call."""

    @wraps(method)
    def call(*arguments: Any, **options: Any) -> Any:
        return run(None, lambda: method(*arguments, **options))

    return cast(Method, call)
