r"""
Answering requests in child processes, so that a crash or a hang costs one answer and no more.
"""

from __future__ import annotations

import os
import signal
import time
from collections.abc import Generator, Iterable
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any

from sage_aode.cli import tasks
from sage_aode.control import Child
from sage_aode.errors import AODEError, LimitError, TimeLimitError
from sage_aode.solutions.base import Json


def _serve(connection: Any) -> None:
    """Answer requests in silence, holding none of the parent's files, until it has no more."""
    for number in (signal.SIGSEGV, signal.SIGABRT, signal.SIGBUS):
        signal.signal(number, signal.SIG_DFL)  # Sage's handlers would start a debugger
    silence = os.open(os.devnull, os.O_WRONLY)
    os.dup2(silence, 1)
    os.dup2(silence, 2)
    os.closerange(3, connection.fileno())
    os.closerange(connection.fileno() + 1, 4096)
    while True:
        connection.send(tasks.answer(connection.recv()))


class Worker(Child):
    """A process that answers one request at a time."""

    def __init__(self, timeout: float | None, memory: int | None) -> None:
        super().__init__()
        if not self.pid:
            try:
                _serve(self.connection)
            finally:
                os._exit(0)
        self.timeout, self.memory = timeout, memory
        self.request: Any = None
        self.started = 0.0

    def send(self, request: Any) -> None:
        """Start on a request."""
        self.request, self.started = request, time.monotonic()
        with suppress(OSError):  # if the process is dead, the next look at it finds that
            self.connection.send(request)

    def _resident_bytes(self) -> int:
        try:
            with open(f"/proc/{self.pid}/statm") as status:
                return int(status.read().split()[1]) * os.sysconf("SC_PAGE_SIZE")
        except OSError:
            return 0

    def outcome(self) -> Json | None:
        """Return the answer if there is one by now; a worker that fails is stopped."""
        seconds = time.monotonic() - self.started
        try:
            if self.connection.poll():
                return self.receive()
            if self.timeout is not None and seconds >= self.timeout:
                raise TimeLimitError(f"no answer within {self.timeout:g} s")
            if self.memory is not None and self._resident_bytes() > self.memory << 20:
                raise LimitError(f"out of memory: more than {self.memory} MB")
        except AODEError as error:
            self.stop()
            return tasks.envelope(self.request, tasks.describe(error), seconds)
        return None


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
