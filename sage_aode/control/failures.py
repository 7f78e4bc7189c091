r"""
Naming the true cause when a library gives up or a process dies.

FLINT and Singular do not raise when memory runs out: they print a line, and abort or exit. So a
child's output is kept, and read when something has gone wrong.
"""

from __future__ import annotations

import os
import re
import signal
from collections.abc import Iterator
from contextlib import contextmanager

from sage_aode.errors import AODEError, LimitError

_NO_MEMORY = re.compile(
    r"(unable|failed) to allocate|no more memory|(out of|not enough) memory|bad_alloc"
    r"|cannot (re)?allocate|PARI stack overflows",
    re.IGNORECASE,
)
_NOISE = re.compile(r"-+$|.*\[0x[0-9a-f]+\]$")  # rules, and the frames of a C stack
_KEPT_BYTES = 1 << 16  # of a dead process's output: its last words and a stack trace
_SHOWN = 200  # characters of those in an error: about two lines


def printed_to(descriptor: int) -> str:
    """Return the last of what a file holds."""
    start = max(0, os.fstat(descriptor).st_size - _KEPT_BYTES)
    return os.pread(descriptor, _KEPT_BYTES, start).decode(errors="replace")


def limit_behind(error: BaseException, output: str = "") -> LimitError | None:
    """Return the limit that an exception of a library stands for, if it stands for one."""
    if isinstance(error, AODEError):
        return None
    if isinstance(error, OverflowError):
        degree = re.search("exponent|degree", str(error), re.IGNORECASE)
        what = "a degree grew beyond what Singular" if degree else "a number grew beyond what Sage"
        return LimitError(f"{what} can store ({error})")
    if isinstance(error, MemoryError) or _NO_MEMORY.search(f"{error}\n{output}"):
        return LimitError("out of memory")
    return None


@contextmanager
def limits_named() -> Iterator[None]:
    """Raise the limits of the libraries as :class:`LimitError`; this serves as a decorator too."""
    try:
        yield
    except (OverflowError, MemoryError, RuntimeError) as error:
        if limit := limit_behind(error):
            raise limit from error
        raise


def cause_of_death(code: int | None, output: str) -> AODEError:
    """Return the error for a process that ended without an answer, and printed ``output``."""
    if _NO_MEMORY.search(output):
        return LimitError("out of memory")
    if code == -signal.SIGKILL:
        return LimitError("the process was killed, probably for lack of memory")
    if code is not None and code < 0:
        cause = f"the process crashed with signal {-code} ({signal.strsignal(-code)})"
    elif code:
        cause = f"the process exited with status {code}"
    else:
        cause = "the process ended before it had an answer"
    lines = [line.strip() for line in output.splitlines() if not _NOISE.match(line)]
    words = " ".join(filter(None, lines))
    return AODEError(f"{cause}; it printed: {words[-_SHOWN:]}" if words else cause)
