r"""
Forked processes that can be killed at any moment. Only Sage's own thread may start one.
"""

from __future__ import annotations

import gc
import os
import pickle
import signal
import sys
import tempfile
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from multiprocessing import Pipe
from typing import IO, Any, ClassVar

from sage_aode.control.failures import cause_of_death, limit_behind, printed_to
from sage_aode.control.transport import packed
from sage_aode.errors import AODEError

_PR_SET_PDEATHSIG = 1  # Linux's number for this option of prctl


@contextmanager
def _interrupt_deferred() -> Iterator[None]:
    """Keep Ctrl-C for the end of the block; Python would drop it inside the hooks of a fork."""
    from cysignals.pysignals import changesignal  # Sage may not be there when this module loads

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


def _scratch_file() -> IO[bytes]:
    if sys.platform == "linux":
        return open(os.memfd_create("output"), "r+b")
    return tempfile.TemporaryFile()


def explained(error: BaseException) -> AODEError:
    """Return the error that a child reports for an exception in it."""
    if isinstance(error, AODEError):
        return error
    trace = traceback.format_exception(type(error), error, error.__traceback__)
    return limit_behind(error, printed_to(1)) or AODEError(
        "".join([trace[-1], *trace[:-1]]).strip()
    )


class Child:
    """A forked process that does not outlive its parent, and the connection between the two.

    The constructor returns in both. In the child ``pid`` is 0, and it must leave by ``os._exit``.
    What it prints is kept from the terminal, and serves to explain a crash.
    """

    is_this_process: ClassVar[bool] = False

    def __init__(self) -> None:
        parent = os.getpid()
        self.pid: int | None = None
        self._output = _scratch_file()
        try:
            with _interrupt_deferred():
                self.connection, other = Pipe()
                self.pid = os.fork()
                if self.pid:
                    other.close()
                    del other  # Ctrl-C would be lost in its finalizer too
                    return
            self.connection.close()
            self.connection, Child.is_this_process = other, True
            gc.freeze()  # a collection would visit, and so copy, all of the parent's objects
            os.dup2(self._output.fileno(), 1)
            os.dup2(self._output.fileno(), 2)
            os.environ["CYSIGNALS_CRASH_NDEBUG"] = "1"  # or a crash would start a debugger
            _depend_on(parent)
        except BaseException:
            if os.getpid() != parent:
                os._exit(1)
            self.stop()
            raise

    def _ended(self) -> int | None:
        """End the process, and return its exit code if that can be had."""
        if not self.pid:
            return None
        pid, self.pid = self.pid, None
        try:
            os.kill(pid, signal.SIGKILL)
            return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
        except (ProcessLookupError, ChildProcessError):  # a host program may reap its children
            return None
        finally:
            self.connection.close()

    def stop(self) -> None:
        """End the process."""
        self._ended()
        self._output.close()

    def send(self, message: Any) -> None:
        """Send a message to the other side."""
        self.connection.send_bytes(packed(message))

    def receive(self) -> Any:
        """Return the next message; if the process has died instead, say why."""
        try:
            message = self.connection.recv_bytes()
        except (EOFError, OSError):
            with self._output:
                raise cause_of_death(self._ended(), printed_to(self._output.fileno())) from None
        return pickle.loads(message)
