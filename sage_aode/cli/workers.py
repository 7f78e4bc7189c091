r"""
Answering requests in child processes, so that a crash or a hang costs one answer and no more.
"""

from __future__ import annotations

import os
import signal
import sys
import threading
import time
from collections.abc import Generator, Iterable
from multiprocessing import Pipe
from multiprocessing.connection import wait
from typing import Any, NoReturn

from sage_aode.cli import tasks
from sage_aode.solutions.base import Json

_PR_SET_PDEATHSIG = 1
_forking = threading.Lock()


def _serve(connection: Any, parent: int) -> NoReturn:
    """Answer requests until the parent has no more, or is gone."""
    try:
        for number in (
            signal.SIGTERM,
            signal.SIGHUP,
            signal.SIGSEGV,
            signal.SIGABRT,
            signal.SIGBUS,
        ):
            signal.signal(
                number, signal.SIG_DFL
            )  # Sage's handlers would print, or start a debugger
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        silence = os.open(os.devnull, os.O_WRONLY)
        os.dup2(silence, 1)
        os.dup2(silence, 2)
        if sys.platform == "linux":
            import ctypes

            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        keep = connection.fileno()
        os.closerange(3, keep)
        os.closerange(keep + 1, 4096)
        while os.getppid() == parent:
            connection.send(tasks.answer(connection.recv()))
    finally:
        os._exit(0)


class Worker:
    """A forked process that answers one request at a time."""

    def __init__(self, timeout: float | None, memory: int | None) -> None:
        self.timeout, self.memory = timeout, memory
        self.request: Any = None
        self.started = 0.0
        parent = os.getpid()
        with _forking:
            self.connection, other = Pipe()
            self.pid: int | None = os.fork()
            if self.pid == 0:
                _serve(other, parent)
            other.close()

    def send(self, request: Any) -> None:
        """Start on a request."""
        self.request, self.started = request, time.monotonic()
        try:
            self.connection.send(request)
        except OSError:
            pass  # the process is dead, which the next look at it finds

    def stop(self) -> int:
        """End the process, and return its wait status."""
        if self.pid is None:
            return 0
        pid, self.pid = self.pid, None
        os.kill(pid, signal.SIGKILL)
        self.connection.close()
        return os.waitpid(pid, 0)[1]

    def _resident_bytes(self) -> int:
        try:
            with open(f"/proc/{self.pid}/statm") as status:
                return int(status.read().split()[1]) * os.sysconf("SC_PAGE_SIZE")
        except OSError:
            return 0

    def outcome(self) -> Json | None:
        """Return the answer if there is one by now; a worker that fails is stopped."""
        seconds = time.monotonic() - self.started
        if self.connection.poll():
            try:
                return self.connection.recv()  # type: ignore[no-any-return]
            except (EOFError, OSError):
                code = os.waitstatus_to_exitcode(self.stop())
            if code == -signal.SIGKILL:
                body = tasks.failure("limit", "the worker was killed, probably for lack of memory")
            else:
                body = tasks.failure("internal", f"the worker crashed with exit code {code}")
        elif self.timeout is not None and seconds >= self.timeout:
            body = tasks.failure("limit", f"no answer within {self.timeout:g} s", timed_out=True)
        elif self.memory is not None and self._resident_bytes() > self.memory << 20:
            body = tasks.failure("limit", f"out of memory: more than {self.memory} MB")
        else:
            return None
        self.stop()
        return tasks.envelope(self.request, body, seconds)


def run_in_workers(
    requests: Iterable[tuple[int, Any]], jobs: int, timeout: float | None, memory: int | None
) -> Generator[tuple[int, Json], None, None]:
    """Yield the numbered answers as they come, from at most ``jobs`` processes."""
    queue = iter(requests)
    idle: list[Worker] = []
    busy: dict[Worker, int] = {}
    try:
        while True:
            while len(busy) < jobs and (item := next(queue, None)) is not None:
                worker = idle.pop() if idle else Worker(timeout, memory)
                busy[worker] = item[0]
                worker.send(item[1])
            if not busy:
                return
            wait([worker.connection for worker in busy], 0.05)
            for worker in list(busy):
                if (found := worker.outcome()) is not None:
                    idle += [worker] if worker.pid else []
                    yield busy.pop(worker), found
    finally:
        for worker in (*idle, *busy):
            worker.stop()


def isolated_answer(request: Any, timeout: float | None, memory: int | None) -> Json:
    """Answer one request in a process of its own. This is the task that executors are given."""
    ((_, found),) = run_in_workers([(0, request)], 1, timeout, memory)
    return found
