r"""
The entries of a batch: reading them, and making each safe to send, to name and to echo.
"""

from __future__ import annotations

import hashlib
import json
import logging
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from sage_aode.reading import limits
from sage_aode.reading.files import read_text
from sage_aode.reading.json_text import is_too_deep, numerals, parsed
from sage_aode.tasks.requests import known_keys

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Unreadable:
    """A line that is not JSON. Its ``repr`` is part of its fingerprint."""

    message: str


def _fingerprint(request: Any, exact: list[Any]) -> str:
    try:
        text = json.dumps(request, sort_keys=True, default=str)
    except TypeError:  # keys that are not text
        text = str(request)
    return hashlib.sha256((text + "".join(map(repr, exact))).encode()).hexdigest()[:16]


@dataclass(frozen=True)
class Entry:
    """A request without the keys that no task knows, or the ``fault`` for which it is not run.

    The ``fingerprint`` ties an answer to its request, whatever the position. It goes by floats,
    and by every digit of a number that a task reads and a float would round.
    """

    id: Any
    fingerprint: str
    request: Any
    fault: str | None = None

    @staticmethod
    def of(given: Any) -> Entry:
        """Return the entry for anything at all."""
        if isinstance(given, _Unreadable):
            return Entry(None, _fingerprint(given, []), None, given.message)
        if not isinstance(given, Mapping):
            key = _fingerprint(None if is_too_deep(given) else given, [])
            return Entry(None, key, None, "a request must be a JSON object")
        keys = known_keys()
        deep = [key for key, value in given.items() if is_too_deep(value)]
        shallow = {key: value for key, value in given.items() if key not in deep}
        request = {key: value for key, value in shallow.items() if key in keys}
        faults = (
            f"{key} is nested deeper than the limit of {limits.NESTING}"
            for key in deep
            if key in ("id", *keys)
        )
        key = _fingerprint(shallow if deep else given, numerals(request))
        return Entry(shallow.get("id"), key, request, next(faults, None))


def parse_requests(text: str) -> list[Any]:
    """Return the entries of a JSON array, or a request for each line but blanks and comments."""
    if text.lstrip().startswith("["):
        with suppress(ValueError):
            return list(parsed(text))
    requests: list[Any] = []
    for number, line in enumerate(text.split("\n"), 1):
        line = line.strip().lstrip("\ufeff")
        if line and not line.startswith(("#", "//", "```")):
            try:
                requests.append(parsed(line.rstrip(",;")))
            except ValueError as error:
                requests.append(
                    _Unreadable(f"line {number} is not JSON: {getattr(error, 'msg', error)}")
                )
    return requests


def read_entries(source: Iterable[Any] | str | os.PathLike[str]) -> list[Entry]:
    """Return the entries for the requests in a file, or for those given."""
    if not isinstance(source, (str, os.PathLike)):
        return [*map(Entry.of, source)]
    with open(source, "rb") as stream:
        requests = parse_requests(read_text(stream, str(source)))
    if not requests:
        logger.warning("%s has no requests", source)
    return [*map(Entry.of, requests)]
