"""The main job in this checkout and in the first release, each in a fresh Python."""

import json
import os
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

from benchmarks import contenders, generators
from benchmarks.contenders import Outcome
from benchmarks.tables import ratio, shown
from sage_aode import DifferentialSystem

COMMIT = "6df0c37"
REPEATS_BELOW = 15  # seconds; one timing can be off by half, which would decide a ratio
ROOT = Path(__file__).resolve().parent.parent


def _conjugates(m, n, index, radicand):
    """Return the norm of the equation of a curve in which a stands for a root."""
    f = generators.equation_of(generators.radical_curve(0, m, n, index)[0])
    return generators.text(f.resultant(generators.a**index - radicand, generators.a))


def _cases():
    """Yield a name, a request, and whether the release is worth waiting for."""
    text = generators.text
    for m in (12, 20):
        f = generators.planted_curve(0, m, m)[1]
        yield f"planted curve ({m}, {m}), yes", {"system": text(f), "moving": True}, m < 20
        spoiled = {"system": text(generators.spoiled(f)), "moving": False}
        yield f"planted curve ({m}, {m}), no", spoiled, m < 20
    rational = text(generators.planted_curve(0, 30, 1)[1])
    yield "planted rational solution of degree 30", {"system": rational}, True
    yield "(3, 3) over the rationals", {"system": text(generators.planted_curve(0, 3, 3)[1])}, True
    quadratic = text(generators.radical_curve(0, 3, 3, 2)[1]).replace("a", "sqrt(2)")
    yield "(3, 3) over a quadratic field", {"system": quadratic}, True
    for name, radicand in (("sqrt(2), beside a parameter", 2), ("sqrt(c)", generators.c)):
        request = {"system": _conjugates(2, 2, 2, radicand), "parameters": ["c"]}
        yield f"conjugate factors over {name}, of bidegree (4, 16)", request, True
    yield "10,000 series terms", {"system": "y'' = 6*y^2 + x", "order": 10_000}, True


@contextmanager
def _extracted():
    """Give a folder with the released package, or ``None`` outside a clone."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(
            ["git", "-C", ROOT, "archive", COMMIT, "sage_aode"], capture_output=True
        )
        if not archive.returncode:
            subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        yield None if archive.returncode else folder


def _once(folder, request, timeout):
    done = subprocess.run(
        [sys.executable, "-m", "benchmarks.released"],
        input=json.dumps({**request, "timeout": timeout}),
        cwd=folder,
        env={**os.environ, "PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
        check=True,
    )
    return Outcome(**json.loads(done.stdout))


def _timed(folder, request, timeout):
    """Time a request with the package in a folder; a short one gets the best of three Pythons."""
    first = _once(folder, request, timeout)
    if first.problem or first.seconds > REPEATS_BELOW:
        return first
    others = [_once(folder, request, timeout) for _ in range(2)]
    return min([first, *(o for o in others if not o.problem)], key=lambda o: o.seconds)


def release(timeout):
    """The main job against the first release"""
    yield "Work", "We", "Memory", "The release", "Memory", "The release / us"
    with _extracted() as folder:
        for name, request, compared in _cases():
            own, old = _timed(ROOT, request, 40 * timeout), Outcome(problem="not run")
            if compared and folder:
                old = _timed(folder, request, timeout * (40 if "order" in request else 4))
            own_memory, old_memory = (f"{o.memory:.0f} MB" if o.memory else "" for o in (own, old))
            yield name, shown(own), own_memory, shown(old), old_memory, ratio(old, own)


def _answer(system, timeout, parameters=None, order=None, moving=True):
    def solve(system):
        if order:
            assert system.power_series_solutions([1, 0], order=order)[0].terms()[-1][0] == order - 1
        else:
            assert any(family.constants() for family in system.algebraic_solutions()) == moving

    DifferentialSystem("8*y'^3 = 27*y").algebraic_solutions()  # lazy imports belong to start-up
    return contenders.ours([system], solve, timeout, parameters=parameters)


if __name__ == "__main__":
    print(json.dumps(vars(_answer(**json.load(sys.stdin)))))
