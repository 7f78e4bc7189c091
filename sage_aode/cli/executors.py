r"""
Answering requests on a ``concurrent.futures`` executor.

An executor runs its tasks in threads, and perhaps on other machines. So a task only passes bytes
to a helper process and back, and needs neither Sage nor this package where it is scheduled.
"""

from __future__ import annotations

from collections.abc import Generator, Iterable
from concurrent.futures import Executor, Future, as_completed

from sage_aode.cli.answers import describe, envelope
from sage_aode.cli.workers import isolated_answer
from sage_aode.control import helpers
from sage_aode.control.failures import cause_of_death
from sage_aode.control.threads import packed_call, unpacked_outcome
from sage_aode.differential.statement import Json
from sage_aode.errors import InputError


def _answer(future: Future[bytes]) -> Json:
    """A failure of the executor itself is raised, so the request stays open for a resume."""
    try:
        return unpacked_outcome(future.result())
    except ChildProcessError as death:
        error = cause_of_death(*death.args)
        if death.args[0] >= 0:  # it could not start
            raise error from None
        return envelope(describe(error), 0)
    except ModuleNotFoundError as error:
        raise InputError(f"sage_aode must be installed on every worker: {error}") from None


def run_on_executor(
    requests: Iterable[tuple[int, bytes]],
    executor: Executor,
    timeout: float | None,
    memory: int | None,
) -> Generator[tuple[int, Json], None, None]:
    """Yield the numbered answers to packed requests, as they come."""
    futures: dict[Future[bytes], int] = {}
    try:
        for i, request in requests:
            message = packed_call(isolated_answer, request, timeout, memory)
            futures[executor.submit(*helpers.task(message))] = i
        for future in as_completed(futures):
            yield futures[future], _answer(future)
    finally:
        for future in futures:
            future.cancel()
