r"""
Batch runs: many requests, on several cores or on any executor.
"""

from __future__ import annotations

import json
import logging
import os
from collections import Counter
from collections.abc import Generator, Iterable, Sequence
from concurrent.futures import Executor, as_completed
from contextlib import closing, suppress
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

from sage.rings.integer_ring import ZZ

from sage_aode.cli import tasks
from sage_aode.cli.journal import Journal, fingerprint
from sage_aode.cli.workers import isolated_answer, run_in_workers
from sage_aode.control import checked_timeout, progress, report
from sage_aode.errors import InputError
from sage_aode.reading.files import read_text
from sage_aode.solutions.base import Json

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Unreadable:
    """A line that is not JSON."""

    message: str


def parse_requests(text: str) -> list[Any]:
    """Return the entries of a JSON array, or a request for each line but blanks and comments."""
    if text.lstrip().startswith("["):
        with suppress(ValueError, RecursionError):
            return list(json.loads(text))
    requests: list[Any] = []
    for number, line in enumerate(text.split("\n"), 1):
        line = line.strip().lstrip("\ufeff")
        if line and not line.startswith(("#", "//", "```")):
            try:
                requests.append(json.loads(line.rstrip(",;")))
            except (ValueError, RecursionError) as error:
                requests.append(
                    _Unreadable(f"line {number} is not JSON: {getattr(error, 'msg', error)}")
                )
    return requests


def _on_executor(
    executor: Executor,
    requests: Sequence[tuple[int, Any]],
    timeout: float | None,
    memory: int | None,
) -> Generator[tuple[int, Json], None, None]:
    futures = {executor.submit(isolated_answer, r, timeout, memory): (i, r) for i, r in requests}
    try:
        for future in as_completed(futures):
            # A failure of the executor itself is raised, so the request stays open for a resume.
            yield futures[future][0], future.result()
    finally:
        for future in futures:
            future.cancel()


def _positive(value: Any, name: str) -> int:
    if value not in ZZ or value < 1:
        raise InputError(f"{name} must be a positive integer, not {value!r}")
    return int(value)


def batch_limits(
    timeout: Any, jobs: Any, executor: Executor | None, memory: Any
) -> tuple[Any, ...]:
    """Return the checked arguments of :func:`stream_answers`."""
    seconds = None if timeout is None else checked_timeout(timeout)
    return (
        seconds,
        _positive(jobs, "jobs"),
        executor,
        None if memory is None else _positive(memory, "memory"),
    )


def read_requests(source: Iterable[Any] | str | os.PathLike[str]) -> list[Any]:
    """Return the requests in a file, or those given."""
    if not isinstance(source, (str, os.PathLike)):
        return list(source)
    with open(source, "rb") as stream:
        requests = parse_requests(read_text(stream, str(source)))
    if not requests:
        logger.warning("%s has no requests", source)
    return requests


def stream_answers(
    requests: Sequence[Any],
    timeout: float | None = None,
    jobs: int = 1,
    executor: Executor | None = None,
    memory: int | None = None,
) -> Generator[tuple[int, Json], None, None]:
    """Yield each answer with the position of its request, as soon as it is there."""
    numbered = [(i, r) for i, r in enumerate(requests) if not isinstance(r, _Unreadable)]
    unreadable = (
        (i, tasks.envelope(None, tasks.failure("input", r.message), 0))
        for i, r in enumerate(requests)
        if isinstance(r, _Unreadable)
    )
    if executor is None:
        answers = run_in_workers(numbered, jobs, timeout, memory)
    else:
        answers = _on_executor(executor, numbered, timeout, memory)
    with progress(), closing(answers):
        for count, (i, answer) in enumerate(chain(unreadable, answers), 1):
            report(logger, "batch: %d of %d answered", count, len(requests))
            yield i, {**answer, "request": fingerprint(requests[i])}


def _open_requests(requests: Sequence[Any], journal: Journal) -> list[Any]:
    done, rest = Counter(journal.done), []
    for request in requests:
        key = fingerprint(request)
        rest += [] if done[key] > 0 else [request]
        done[key] -= 1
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
    - ``timeout``, ``memory`` -- limits for each request, in seconds and (on Linux) in megabytes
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
    requests = read_requests(requests)
    if output is None:
        return [
            answer for _, answer in sorted(stream_answers(requests, *limits), key=lambda a: a[0])
        ]
    answers = {}
    with Journal(Path(output), resume, overwrite) as journal:
        rest = _open_requests(requests, journal)
        journal.start()
        for i, answer in stream_answers(rest, *limits):
            answers[i] = answer
            journal.write(answer)
    return [answers[i] for i in sorted(answers)]
