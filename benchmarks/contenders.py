"""How each solver is run and timed. A time includes reading the input, but not start-up."""

import shutil
import subprocess
import time
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from importlib.util import find_spec

from benchmarks.generators import text
from benchmarks.isolation import Failed, isolated
from sage_aode import DifferentialSystem

REPEATS_BELOW = 0.5  # seconds; a faster call is timed three times, and the best time counts


@dataclass
class Outcome:
    """A time, or why there is none: ``timeout``, ``fails`` or ``absent``."""

    seconds: float = 0.0
    problem: str = ""
    value: object = None
    memory: float = 0.0


def timed(function, timeout):
    def best():
        times = []
        while len(times) < 3 and sum(times[:1]) < REPEATS_BELOW:
            start = time.perf_counter()
            value = function()
            times.append(time.perf_counter() - start)
        return min(times), value

    try:
        found = isolated(best, timeout)
    except Failed:
        return Outcome(problem="fails")
    if found is None:
        return Outcome(timeout, "timeout")
    return Outcome(found[0][0], "", found[0][1], found[1])


def ours(equations, solve, timeout, **options):
    """Time ``solve`` on the system; it must return something small."""
    texts = [f if isinstance(f, str) else text(f) for f in equations]
    return timed(lambda: solve(DifferentialSystem(texts, **options)), timeout)


def blad(equations, unknowns, timeout):
    if not find_spec("DifferentialAlgebra"):
        return Outcome(problem="absent")
    peer = import_module("benchmarks.blad")
    expressions = [peer.expression(f) for f in equations]
    return timed(lambda: len(peer.ring(unknowns).RosenfeldGroebner(expressions)), timeout)


def blad_elimination(equations, unknowns, keep, timeout):
    if not find_spec("DifferentialAlgebra"):
        return Outcome(problem="absent")
    system = DifferentialSystem(equations, unknowns=unknowns, variable="t")
    return timed(import_module("benchmarks.blad").elimination(system, keep), timeout)


def dsolve(equation, timeout):
    if not find_spec("DifferentialAlgebra"):
        return Outcome(problem="absent")
    peer, sympy = import_module("benchmarks.blad"), import_module("sympy")
    expression = peer.expression(equation)

    def solve():
        sympy.core.cache.clear_cache()
        found = sympy.dsolve(expression)
        assert found != [] and not any(s in str(found) for s in ("Integral", "O("))

    return timed(solve, timeout)


@cache
def _desolve():
    """Return Sage's desolve with Maxima started, or ``None``."""
    try:
        (y,) = DifferentialSystem("y").to_symbolic()
        import_module("sage.interfaces.maxima_lib")
        function = import_module("sage.calculus.desolvers").desolve
    except ImportError:
        return None
    return lambda equation: function(
        equation, y.lhs(), ivar=y.lhs().operands()[0], contrib_ode=True
    )


def maxima(equation, timeout):
    if _desolve() is None:
        return Outcome(problem="absent")
    (relation,) = DifferentialSystem(text(equation)).to_symbolic()

    def solve():
        assert "integrate" not in str(_desolve()(relation))

    return timed(solve, timeout)


def closed_forms(equation, timeout):
    """Time us, SymPy and Maxima on a text. An answer may have integrals, but is no series."""
    sympy, system = import_module("sympy"), DifferentialSystem(equation, unknowns="y")
    relation, expression = system.to_symbolic()[0], system.to_sympy()[0]
    order = 2 if "y''" in equation else 1

    def own():
        assert len(DifferentialSystem(equation, unknowns="y").solve()[0].constants()) >= order

    def by_sympy():
        sympy.core.cache.clear_cache()
        assert "C1" in (found := str(sympy.dsolve(expression))) and "O(" not in found

    def by_maxima():
        assert "_" in str(_desolve()(relation))  # in the name of a constant

    peer = Outcome(problem="absent") if _desolve() is None else timed(by_maxima, timeout)
    return timed(own, timeout), timed(by_sympy, timeout), peer


def _fricas_session(commands, timeout):
    def session():
        script = f')set output algebra off\n{commands}\noutput(concat("FINI", "SHED"))\n)quit\n'
        done = subprocess.run(["fricas", "-nosman"], input=script, capture_output=True, text=True)
        assert "FINISHED" in done.stdout and "rror" not in done.stdout

    return timed(session, timeout)


@cache
def _fricas_start():
    return _fricas_session("", 60).seconds


def fricas(commands, timeout):
    """Time a FriCAS session, less the time of an empty one."""
    if not shutil.which("fricas"):
        return Outcome(problem="absent")
    found = _fricas_session(commands, timeout + _fricas_start())
    found.seconds = max(found.seconds - _fricas_start(), 0.0)
    return found
