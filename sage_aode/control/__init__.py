r"""
Interrupts, time limits and progress reports for long computations.
"""

from sage_aode.control.calls import checked_timeout, checkpoint, interruptible, run, run_apart
from sage_aode.control.children import Child
from sage_aode.control.reports import progress, report

__all__ = [
    "Child",
    "checked_timeout",
    "checkpoint",
    "interruptible",
    "progress",
    "report",
    "run",
    "run_apart",
]
