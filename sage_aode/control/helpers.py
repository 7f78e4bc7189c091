r"""
Helper processes, each a fresh Python with Sage in its main thread.

Nothing here starts Sage, and all that is passed on is bytes. So a thread of any process can use it.
"""

from __future__ import annotations

import atexit
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from multiprocessing import Pipe
from typing import Any

from sage_aode.control.failures import printed_to

# When the owner ends, the lifeline closes, and the kernel ends the helper with SIGIO.
_START = """
import fcntl, os, sys
connection, lifeline, sys.path[:] = int(sys.argv[1]), int(sys.argv[2]), sys.argv[3:]
fcntl.fcntl(lifeline, fcntl.F_SETOWN, os.getpid())
fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
from sage_aode.control.threads import serve
serve(connection)
"""


class _Helper:
    """A process that answers one call at a time, and dies with the process that started it."""

    def __init__(self) -> None:
        self.connection, other = Pipe()
        watched, self.lifeline = Pipe(duplex=False)
        self.output = tempfile.TemporaryFile()  # noqa: SIM115  # closed by stop()
        with other, watched:
            descriptors = other.fileno(), watched.fileno()
            self.process = subprocess.Popen(
                [sys.executable, "-c", _START, *map(str, (*descriptors, *sys.path))],
                stdin=subprocess.DEVNULL,
                stdout=self.output,
                stderr=self.output,
                pass_fds=descriptors,
                start_new_session=True,  # Ctrl-C is for the owner's main thread
            )

    def call(self, message: bytes, listen: Callable[[bytes], None]) -> bytes:
        with suppress(OSError):  # if the process is dead, reading finds that
            self.connection.send(message)
        while True:
            try:
                final, reply = self.connection.recv()
            except (EOFError, OSError):
                code = self.process.wait()
                raise ChildProcessError(code, printed_to(self.output.fileno())) from None
            if final:
                return reply
            listen(reply)

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()
        self.forget()

    def forget(self) -> None:
        for stream in (self.connection, self.lifeline, self.output):
            stream.close()


_idle: list[_Helper] = []


def _acquired() -> _Helper:
    while True:
        try:
            helper = _idle.pop()
        except IndexError:
            return _Helper()
        if not helper.connection.poll():  # an idle helper says nothing, unless it has died
            return helper
        helper.stop()


def call(message: bytes, listen: Callable[[bytes], None] = lambda step: None) -> bytes:
    """Return a helper's reply, and pass its reports to ``listen``.

    If the helper dies, ``ChildProcessError`` is raised with its exit code and its output.
    """
    helper = _acquired()
    try:
        reply = helper.call(message, listen)
    except BaseException:
        helper.stop()
        raise
    _idle.append(helper)
    return reply


class _Deferred:
    def __init__(self, message: bytes) -> None:
        self.message = message

    def __reduce__(self) -> tuple[Any, ...]:
        return call, (self.message,)


def task(message: bytes) -> tuple[Callable[[bytes], bytes], bytes]:
    """Return a function and its argument that do as :func:`call`, for any executor.

    Both belong to the standard library, so a scheduler that opens them needs nothing installed.
    """
    return pickle.loads, pickle.dumps(_Deferred(message))


def _release(action: Callable[[_Helper], None]) -> None:
    while _idle:
        action(_idle.pop())


atexit.register(_release, _Helper.stop)
os.register_at_fork(after_in_child=lambda: _release(_Helper.forget))
