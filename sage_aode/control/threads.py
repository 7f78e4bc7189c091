r"""
Work that is asked for outside the main thread.

PARI's stack belongs to the thread that started Sage. Any other thread crashes when Sage calls
PARI, and so does a process forked from it. Such a thread hands its work to a helper, a fresh
Python process that is kept for later calls. This module is both ends of that exchange; the
processes themselves are managed by :mod:`.helpers`.
"""

from __future__ import annotations

import os
import pickle
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from multiprocessing.connection import Connection
from pkgutil import resolve_name
from typing import Any, TypeVar, cast

from sage_aode.control import helpers
from sage_aode.control.failures import cause_of_death, limits_named
from sage_aode.control.reports import progress, relay_reports, repeat
from sage_aode.control.transport import packed
from sage_aode.errors import AODEError, InputError

Function = TypeVar("Function", bound=Callable[..., Any])
_SAGES_THREAD = threading.main_thread().ident  # a fork would rename its own thread "main"
_unpacking = threading.RLock()  # two threads must not each make a parent that is to be unique


def is_sages_thread() -> bool:
    """Tell whether this thread may call PARI."""
    return threading.get_ident() == _SAGES_THREAD


def packed_argument(value: Any) -> bytes:
    """Return what a user has given, ready to be sent to another process."""
    try:
        return packed(value)
    except (AttributeError, TypeError, RecursionError, pickle.PicklingError) as error:
        raise InputError(f"an argument cannot be sent to another process: {error}") from None


def packed_call(function: Callable[..., Any], *arguments: Any, **options: Any) -> bytes:
    """Return a call in the form that a helper takes."""
    return packed_argument((function, arguments, options))


def unpacked_outcome(reply: bytes) -> Any:
    """Return the value in the reply of a helper, or raise its error."""
    with _unpacking:
        returned, value = pickle.loads(reply)
    if not returned:
        raise value
    return value


def in_main_thread(function: Function) -> Function:
    """Let a helper run the function whenever another thread calls it.

    The function must change nothing, and its arguments and its result must pickle.
    """

    @wraps(function)
    def call(*arguments: Any, **options: Any) -> Any:
        if is_sages_thread():
            with limits_named():
                return function(*arguments, **options)
        try:
            with progress():
                message = packed_call(
                    _named, call.__module__, call.__qualname__, arguments, options
                )
                reply = helpers.call(message, lambda step: repeat(pickle.loads(step)))
        except ChildProcessError as death:
            raise cause_of_death(*death.args) from None
        return unpacked_outcome(reply)

    return cast(Function, call)


def _named(module: str, name: str, arguments: Any, options: Any) -> Any:
    """Call a function by name; it would not pickle under a further decorator."""
    return resolve_name(f"{module}:{name}")(*arguments, **options)


def _reply(message: bytes) -> bytes:
    try:
        function, arguments, options = pickle.loads(message)
        return packed((True, function(*arguments, **options)))
    except Exception as error:
        plain = isinstance(error, AODEError) or type(error).__module__ == "builtins"
        return packed((False, error if plain else AODEError(traceback.format_exc())))


def serve(descriptor: int) -> None:
    """Answer calls in a helper, until its owner hangs up."""
    connection = Connection(descriptor)
    os.environ["CYSIGNALS_CRASH_NDEBUG"] = "1"
    relay_reports(lambda step: connection.send((False, packed(step))))
    with suppress(EOFError):
        while True:
            connection.send((True, _reply(connection.recv())))
