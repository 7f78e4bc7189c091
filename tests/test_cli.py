"""The command line."""

import io
import json
import os
import pty
import select
import signal
import subprocess
import sys
import time

import pytest
from sage.rings.infinity import Infinity

from sage_aode import DifferentialSystem, load_answer
from sage_aode.cli.main import main
from tests import papers

ENDLESS = ["series", "y'' = 6*y^2 + x", "--initial", "1,0", "--order", "200000"]


@pytest.fixture
def run(capfd):
    def call(*words):
        return main([str(word) for word in words]), *capfd.readouterr()

    return call


def python(code, **options):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, **options)


def read_until(terminal, text):
    seen, deadline = b"", time.monotonic() + 120
    while text not in seen:
        assert select.select([terminal], [], [], max(deadline - time.monotonic(), 0))[0], seen
        seen += os.read(terminal, 1000)


def test_main_job(run):
    status, out, err = run("algebraic", *papers.CFRS_5_3)
    assert (status, err) == (0, "")
    for line in (
        "y^2 = (x + c)^3, z^5 = (x + c)^3*y",
        "z^10 - (x + c)^9",
        "y = 0, z = 0",
        "unknowns y < z",
    ):
        assert line in out


@pytest.mark.parametrize(
    ("words", "text"),
    [
        (["dimension", "-y'' + y"], "Dimension 2 (unknown y of x)"),
        (["exists", "y' = y", "--inequation", "y'"], "There is a non-constant solution"),
        (["thomas", "y*y' = 1", "--tree"], "y = 0: no solution"),
        (["thomas", "y", "--no-differential", "y' = 1"], "{y = 0, y' - 1 = 0}"),
        (["thomas", "z = y'", "--ranking", "orderly"], "{y' - z = 0}"),
        (["reduce", *papers.CFS_1], "y*y' - 1 = 0"),
        (
            ["rational", "f' = a*s", "--unknowns", "f", "--parameters", "a", "--variable", "s"],
            "f = (a*s^2 + 2*c)/2",
        ),
        (["algebraic", "y' = y", "y != 0"], "No algebraic solution"),
        (
            ["puiseux", "y*y' = 1", "--initial", "-1", "--at", "-1/2", "--order", "2"],
            "y = -1 - (x + 1/2)",
        ),
        (["puiseux", "z^2 = y", "--function", "y=x^4", "--order", "3"], "z = x^2 + O(x^3)"),
        (["series", "y'' = y", "--initial", "_,-1", "--order", "2"], "y = c0 - x + O(x^2)"),
        (
            ["series", "y' = z", "z' = y", "--initial", "y=0", "--initial", "z=1", "--order", "2"],
            "y = x + O(x^2)",
        ),
        (["vanishing-order", papers.FZV_5_6], "Vanishing order infinity"),
        (["general", "y' = y", "--derivation", "x", "--latex"], "y = c x"),
        (["general", "(x*y' - y)^2 = y' - 1"], "Singular solutions:\n1. y = (4*x^2 - 1)/(4*x)"),
        (["general", "y' = 1"], "No singular solution"),
        (["general", "y' = y^3"], "No rational general solution"),
    ],
)
def test_tasks(run, words, text):
    status, out, _ = run(*words)
    assert status == 0 and text in out


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (["dimension", "y' = y"], 1),
        (["exists", "y'"], {"solution": True, "nonconstant": False}),
        (["vanishing-order", papers.FZV_5_6], Infinity),
        (["reduce", *papers.CFS_1], DifferentialSystem("y*y' = 1").equations()[0]),
        (
            ["algebraic", *papers.CFRS_5_3],
            DifferentialSystem(papers.CFRS_5_3).algebraic_solutions(),
        ),
    ],
)
def test_json_loads_back(run, words, expected):
    _, out, _ = run(*words, "--json")
    assert load_answer(out) == expected and json.loads(out)["format"] == 1


@pytest.mark.parametrize(
    ("words", "status", "kind"),
    [
        (["thomas", "y' = ("], 2, "input"),
        (["thomas", "missing.txt"], 2, "input"),
        (["series", "y' = y", "--initial", "y=1", "--initial", "y=2"], 2, "input"),
        (["thomas", "."], 2, "input"),
        (["thomas", "y", "--timeout", "-1"], 2, "input"),
        (["algebraic", "y'' = 6*y^2"], 3, "unsupported"),
        (["series", papers.FZV_5_6], 4, "limit"),
        ([*ENDLESS, "--timeout", "0.2"], 4, "limit"),
    ],
)
def test_exit_status(run, words, status, kind):
    code, out, err = run(*words, "--json")
    assert (code, json.loads(out)["error"]["kind"]) == (status, kind)
    assert err.startswith("sage-aode: ") and "Traceback" not in err


def test_file_and_standard_input(run, tmp_path, monkeypatch):
    data = "# Example 5.3\r\n" + "\r\n".join(papers.CFRS_5_3)
    (tmp_path / "system.txt").write_bytes(data.encode("utf-16"))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data.encode("utf-8-sig"))))
    assert (
        run("algebraic", tmp_path / "system.txt")
        == run("algebraic", "-")
        == run("algebraic", *papers.CFRS_5_3)
    )


def test_progress_shows_on_a_terminal_and_ctrl_c_ends_the_command():
    terminal, side = pty.openpty()
    process = subprocess.Popen([sys.executable, "-m", "sage_aode", *ENDLESS], stderr=side)
    os.close(side)
    try:
        read_until(terminal, b"power series: ")
        process.send_signal(signal.SIGINT)
        read_until(terminal, b"\r\x1b[Ksage-aode: interrupted")
        assert process.wait(120) == 130
    finally:
        process.kill()
        os.close(terminal)


def test_solving_is_silent_and_loads_no_symbolics():
    done = python("""
import sys, sage_aode.algebra
before = set(sys.modules)
from sage_aode import DifferentialSystem as S
S("y'^2 = a*y^4").algebraic_solutions(), S("y'^2 = 2*y^3 + 1").puiseux_solutions(order=3)
S("y'^3 = y - x*y'").general_solution(), S("x*y'' = y").power_series_solutions()
heavy = {"sympy", "matplotlib", "sage.plot.plot", "sage.symbolic.ring"}
print(sorted(heavy & set(sys.modules) - before))
""")
    assert (done.stdout, done.stderr) == ("[]\n", "")


def test_without_sage_the_error_says_what_to_type():
    done = python("import sys; sys.modules['sage'] = None; import sage_aode")
    assert 'pip install ".[passagemath]"' in done.stderr and "sage -pip install ." in done.stderr


def test_output_does_not_depend_on_hashing():
    code = (
        "from tests.samples import SAMPLES\nfor make in SAMPLES.values(): print(make().to_json())"
    )
    first, second = (
        python(code, env={**os.environ, "PYTHONHASHSEED": seed}).stdout for seed in "12"
    )
    assert first == second != ""
