r"""
Batch runs: many requests, on several cores or on any executor.
"""

from __future__ import annotations

import logging
import os
import sys
from collections import Counter
from collections.abc import Generator, Iterable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from typing import Any

from sage_aode.cli.answers import describe, envelope
from sage_aode.cli.entries import Entry, read_entries
from sage_aode.cli.executors import run_on_executor
from sage_aode.cli.journal import Journal
from sage_aode.cli.workers import run_in_workers
from sage_aode.control import checked_timeout, is_sages_thread, progress, report
from sage_aode.control.threads import packed_argument
from sage_aode.differential.statement import Json
from sage_aode.errors import InputError
from sage_aode.options import positive_integer

logger = logging.getLogger(__name__)


def batch_limits(
    timeout: Any, jobs: Any, executor: Executor | None, memory: Any
) -> tuple[Any, ...]:
    """Return the checked arguments of :func:`stream_answers`."""
    if memory is not None and executor is None and sys.platform != "linux":
        raise InputError("a limit on memory needs Linux")
    seconds = None if timeout is None else checked_timeout(timeout)
    return (
        seconds,
        positive_integer(jobs, "jobs"),
        executor,
        None if memory is None else positive_integer(memory, "memory"),
    )


def _answers(
    entries: Sequence[Entry],
    timeout: float | None,
    jobs: int,
    executor: Executor | None,
    memory: int | None,
) -> Generator[tuple[int, Json], None, None]:
    requests = []
    for i, entry in enumerate(entries):
        try:
            if entry.fault is not None:
                raise InputError(entry.fault)
            requests.append((i, packed_argument(entry.request)))
        except InputError as error:
            yield i, envelope(describe(error), 0)
    if executor is not None:
        yield from run_on_executor(requests, executor, timeout, memory)
    elif is_sages_thread():
        yield from run_in_workers(requests, jobs, timeout, memory)
    else:
        with ThreadPoolExecutor(jobs) as threads:
            yield from run_on_executor(requests, threads, timeout, memory)


def stream_answers(
    entries: Sequence[Entry], *limits: Any
) -> Generator[tuple[int, Json], None, None]:
    """Yield each answer with the position of its request, as soon as it is there."""
    with progress(), closing(_answers(entries, *limits)) as answers:
        for count, (i, answer) in enumerate(answers, 1):
            report(logger, "batch: %d of %d answered", count, len(entries))
            yield i, {**answer, "id": entries[i].id, "request": entries[i].fingerprint}


def _open_entries(entries: Sequence[Entry], journal: Journal) -> list[Entry]:
    done, rest = Counter(journal.done), []
    for entry in entries:
        rest += [] if done[entry.fingerprint] > 0 else [entry]
        done[entry.fingerprint] -= 1
    if +done:
        raise InputError(f"{journal.path} has answers to other requests; write to another file")
    return rest


def run_batch(
    requests: Iterable[Any] | str | os.PathLike[str],
    output: str | os.PathLike[str] | None = None,
    *,
    timeout: float | None = None,
    jobs: int = 1,
    executor: Executor | None = None,
    memory: int | None = None,
    resume: bool = False,
    overwrite: bool = False,
) -> list[Json]:
    r"""
    Answer many requests, and return the new answers in the order of the requests.

    Each runs in a child process. An error, a crash or a timeout becomes that request's answer.

    INPUT:

    - ``requests`` -- dictionaries, or the path of a file with one JSON request a line
    - ``output`` -- a file to which each answer is appended as it comes
    - ``timeout``, ``memory`` -- limits for each request: its seconds, and (on Linux) the
      megabytes that it adds
    - ``jobs`` -- the number of processes
    - ``executor`` -- any ``concurrent.futures`` executor, to use instead of ``jobs``
    - ``resume``, ``overwrite`` -- one of them is needed if ``output`` is not empty

    EXAMPLES::

        sage: from sage_aode import run_batch
        sage: requests = [{"task": "dimension", "system": [f]} for f in ("y'' = y", "y' = (")]
        sage: [a.get("result") or a["error"]["kind"] for a in run_batch(requests, timeout=60)]
        [{'dimension': 2}, 'input']
    """
    limits = batch_limits(timeout, jobs, executor, memory)
    if resume and overwrite:
        raise InputError("resume and overwrite exclude each other")
    exists = output is not None and Path(output).exists()
    if (
        exists
        and isinstance(requests, (str, os.PathLike))
        and Path(requests).samefile(output or "")
    ):
        raise InputError("the answers would overwrite the requests")
    entries = read_entries(requests)
    if output is None:
        return [
            answer for _, answer in sorted(stream_answers(entries, *limits), key=lambda a: a[0])
        ]
    answers = {}
    with Journal(Path(output), resume, overwrite) as journal:
        rest = _open_entries(entries, journal)
        journal.start()
        for i, answer in stream_answers(rest, *limits):
            answers[i] = answer
            journal.write(answer)
    return [answers[i] for i in sorted(answers)]
