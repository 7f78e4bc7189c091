"""Running a function in a child process, with a time limit."""

import os
import resource
import signal
import traceback
from multiprocessing import Pipe


class Failed(Exception):
    """The child raised an exception or died."""


def _peak_memory():
    """Return megabytes; a long call ends in a child, which shares this process's memory."""
    who = resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN
    return max(resource.getrusage(one).ru_maxrss for one in who) / 1024


def isolated(function, timeout):
    """Return the function's result and the child's peak memory in MB; ``None`` if time runs out."""
    reader, writer = Pipe(False)
    pid = os.fork()
    if pid == 0:
        try:
            os.setpgid(0, 0)
            writer.send((True, function(), _peak_memory()))
        except BaseException:
            writer.send((False, traceback.format_exc(limit=-4), 0))
        finally:
            os._exit(0)
    writer.close()
    try:
        if not reader.poll(timeout):
            return None
        ok, value, memory = reader.recv()
    except EOFError:
        raise Failed("the process died") from None
    finally:
        os.killpg(pid, signal.SIGKILL) if os.getpgid(pid) == pid else os.kill(pid, signal.SIGKILL)
        os.waitpid(pid, 0)
        reader.close()
    if not ok:
        raise Failed(value)
    return value, memory
