r"""
Forked processes that can be killed at any moment.
"""

from __future__ import annotations

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from multiprocessing import Pipe
from typing import Any, ClassVar

from sage_aode.errors import AODEError, LimitError

_PR_SET_PDEATHSIG = 1
_forking = threading.Lock()


@contextmanager
def _interrupt_deferred() -> Iterator[None]:
    """Keep Ctrl-C for the end of the block; Python would drop it inside the hooks of a fork."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    from cysignals.pysignals import changesignal  # which only the main thread can import

    received = []
    with changesignal(signal.SIGINT, lambda number, _: received.append(number)):
        yield
    if received:
        signal.raise_signal(signal.SIGINT)


def _depend_on(parent: int) -> None:
    """Leave Ctrl-C to the parent process, and die when it does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if os.getppid() != parent:
        os._exit(1)


class Child:
    """A forked process that does not outlive its parent, and the connection between the two.

    The constructor returns in both. In the child ``pid`` is 0, and it must leave by ``os._exit``.
    """

    is_this_process: ClassVar[bool] = False

    def __init__(self) -> None:
        parent = os.getpid()
        self.pid: int | None = None
        try:
            with _interrupt_deferred(), _forking:
                self.connection, other = Pipe()
                self.pid = os.fork()
                if self.pid:
                    other.close()
                    return
            self.connection.close()
            self.connection, Child.is_this_process = other, True
            _depend_on(parent)
        except BaseException:
            if os.getpid() != parent:
                os._exit(1)
            self.stop()
            raise

    def stop(self) -> int:
        """End the process, and return its exit code."""
        if not self.pid:
            return 0
        pid, self.pid = self.pid, None
        try:
            os.kill(pid, signal.SIGKILL)
            return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
        except (ProcessLookupError, ChildProcessError):  # a host program may reap its children
            return 1
        finally:
            self.connection.close()

    def receive(self) -> Any:
        """Return the next message; if the process has died instead, say why."""
        try:
            return self.connection.recv()
        except (EOFError, OSError):
            code = self.stop()
        if code == -signal.SIGKILL:
            raise LimitError("the process was killed, probably for lack of memory")
        raise AODEError(f"the process crashed with exit code {code}")
