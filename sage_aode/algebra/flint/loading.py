r"""
Loading ``python-flint`` beside Sage.

Sage makes the symbols of its own FLINT global. A ``python-flint`` that is loaded after that would
call those in place of the ones that it brings, and crash if the versions differ. So it is told to
prefer its own, and is loaded at once, before SymPy can load it in the ordinary way.
"""

from __future__ import annotations

import ctypes
import os
import sys
from importlib import import_module
from typing import Any

from sage_aode.errors import UnsupportedError


def _foreign_version(flint: Any) -> str | None:
    """Return the version of Sage's FLINT, if that is another and the module calls it."""
    try:
        sages = ctypes.CDLL(None)
        version = ctypes.string_at(ctypes.addressof(ctypes.c_char.in_dll(sages, "flint_version")))
        set_workers, threads = sages._flint_set_num_workers, sages.flint_get_num_threads()
    except (AttributeError, OSError, ValueError):
        return None
    before = flint.ctx.threads
    set_workers(threads)  # a mere counter, which the module sees only if it shares the library
    shared = flint.ctx.threads != before
    set_workers(threads - 1)
    return version.decode() if shared and version.decode() != flint.__FLINT_VERSION__ else None


def _loaded() -> Any:
    """Return the module, or the reason why there is none."""
    flags = sys.getdlopenflags()
    sys.setdlopenflags(flags | getattr(os, "RTLD_DEEPBIND", 0))
    try:
        flint = import_module("flint")
    except ImportError:
        return "elimination needs the package python-flint, which needs Python 3.10 or later"
    finally:
        sys.setdlopenflags(flags)
    if version := _foreign_version(flint):
        return (
            f"python-flint was loaded on top of Sage's FLINT {version}, where it would crash; "
            "in a new session, import sage_aode before flint and before sympy"
        )
    return flint


_FLINT = _loaded()


def is_loaded() -> bool:
    """Tell whether the module can be used."""
    return not isinstance(_FLINT, str)


def library() -> Any:
    """Return the module ``flint``."""
    if not is_loaded():
        raise UnsupportedError(_FLINT)
    return _FLINT
