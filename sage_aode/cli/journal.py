r"""
The file of answers of a batch run: appended to line by line, and read again to resume.
"""

from __future__ import annotations

import fcntl
import os
from collections import Counter
from pathlib import Path
from types import TracebackType

from sage_aode.differential.statement import Json
from sage_aode.errors import InputError
from sage_aode.reading.json_text import parsed, written


class Journal:
    """An output file that only one run at a time can write.

    ``done`` counts the answers that it already has, by the fingerprint of their requests.
    """

    def __init__(self, path: Path, resume: bool, overwrite: bool) -> None:
        self.path = path
        self.done: Counter[str] = Counter()
        self._unfinished = 0
        self._file = path.open("ab+", buffering=0)
        try:
            self._prepare(resume, overwrite)
        except BaseException:
            self._file.close()
            raise

    def _prepare(self, resume: bool, overwrite: bool) -> None:
        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"another run is writing to {self.path}") from None
        if overwrite:
            self._file.truncate(0)
        elif os.fstat(self._file.fileno()).st_size:
            if not resume:
                raise InputError(
                    f"{self.path} is not empty; use --resume to add the missing answers, or "
                    "--overwrite to replace the file"
                )
            self._read()

    def _read(self) -> None:
        self._file.seek(0)
        *lines, last = self._file.readall().split(b"\n")
        for number, line in enumerate(lines, 1):
            try:
                self.done.update([parsed(line.decode())["request"]] if line.strip() else [])
            except (ValueError, KeyError, TypeError):
                raise InputError(
                    f"{self.path}, line {number}: this is not an answer of a batch run"
                ) from None
        if not b'{"id": '.startswith(last[:7]):
            raise InputError(
                f"{self.path}, line {len(lines) + 1}: this is not an answer of a batch run"
            )
        self._unfinished = len(last)

    def start(self) -> None:
        """Drop the line that a killed run left unfinished."""
        if self._unfinished:
            self._file.truncate(os.fstat(self._file.fileno()).st_size - self._unfinished)

    def write(self, answer: Json) -> None:
        """Append an answer."""
        data = memoryview((written(answer) + "\n").encode())
        while data:
            data = data[self._file.write(data) :]

    def __enter__(self) -> Journal:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        trace: TracebackType | None,
    ) -> None:
        self._file.close()
