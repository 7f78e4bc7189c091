"""The suite for start-up and memory."""

import os
import subprocess
import sys
import tempfile
import time
from importlib.util import find_spec
from statistics import median

from benchmarks.isolation import isolated
from benchmarks.tables import seconds
from sage_aode import DifferentialSystem

MAIN_JOB = ["8*y'^3 = 27*y", "z^5 = y^3", "5*z^4*z' = 3*y^2*y'"]


def resources(timeout):
    """Start-up, and memory over many calls"""
    yield "Measure", "Value"
    module = "sage.all" if find_spec("sage.all") else "sage.all__sagemath_singular"
    with tempfile.TemporaryDirectory() as cache:  # an installed package has its bytecode
        environment = {**os.environ, "PYTHONPYCACHEPREFIX": cache, "PYTHONDONTWRITEBYTECODE": ""}

        def wall(*arguments):
            start = time.perf_counter()
            subprocess.run(
                [sys.executable, *arguments], check=True, capture_output=True, env=environment
            )
            return time.perf_counter() - start

        runs = [
            (wall("-c", f"import {module}"), wall("-m", "sage_aode", "algebraic", *MAIN_JOB))
            for _ in range(12)
        ]
    bare, full = (median(side) for side in zip(*runs[1:]))
    yield "importing Sage alone", seconds(bare)
    yield "the README's first command, from start to end", seconds(full)

    def resident():
        with open("/proc/self/statm") as status:
            return int(status.read().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20

    def many_calls():
        sizes = []
        for k in range(2100):
            system = DifferentialSystem([f"y'^2 = {k + 2}*y^3 + y^2*{k % 2}", f"z^2 = y + {k}"])
            tasks = [
                system.algebraic_solutions,
                system.thomas_decomposition,
                lambda s=system: s.puiseux_solutions(1, order=3),
            ]
            tasks.append(DifferentialSystem(f"x^2*(y' + y^2) = {k}").general_solution)
            tasks[k // 2 % 4]()
            sizes.append(resident())
        return sizes[99], sizes[1099], sizes[-1]

    sizes, _ = isolated(many_calls, 60 * timeout)
    for calls, size in zip(("100", "1,100", "2,100"), sizes):
        yield f"memory after {calls} different calls", f"{size:.0f} MB"
