"""Run all tests: pytest, then every docstring and manual page with Sage's own doctester.

python doctest_runner.py               everything
python doctest_runner.py PATH...       only the doctests of these files or folders
"""

import os
import re
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).resolve().parent
DOCTESTED = ["sage_aode", "README.md", "docs"]
# Sage 9.5 has no `python -m sage.doctest`, so the controller is called directly.
DOCTESTER = """
import sys
from importlib import import_module
environment, stats, *files = sys.argv[1:]
import_module(environment)
from sage.doctest.control import DocTestController, DocTestDefaults
options = DocTestDefaults(environment=environment, stats_path=stats, nthreads=2, timeout=600,
                          force_lib=False, optional={"sage"}, random_seed=0, warn_long=0)
sys.exit(DocTestController(options, files).run())
"""


def sage_blocks(page):
    """Return the Sage sessions of a Markdown page as one reStructuredText file."""
    blocks = re.findall(r"^```sage\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)
    lines = [f"    {line}" for block in blocks for line in block.splitlines()]
    return "Examples::\n\n" + "\n".join(lines) + "\n" if blocks else None


def files_in(paths, scratch):
    for path in map(Path, paths):
        for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
            if file.suffix == ".py" and "sage:" in file.read_text():
                yield file.resolve()
            elif file.suffix == ".md" and (session := sage_blocks(file)):
                target = scratch / f"{file.stem}.rst"
                target.write_text(session)
                yield target


def run_doctests(paths):
    environment = (
        "sage.repl.ipython_kernel.all_jupyter" if find_spec("sage.all") else "tests.session"
    )
    search = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    with tempfile.TemporaryDirectory() as scratch:
        files = [str(file) for file in files_in(paths, Path(scratch))]
        command = [sys.executable, "-c", DOCTESTER, environment, f"{scratch}/stats.json", *files]
        return subprocess.call(command, cwd=scratch, env={**os.environ, "PYTHONPATH": search})


def main(paths):
    if paths:
        return run_doctests(paths)
    tests = subprocess.call([sys.executable, "-m", "pytest", "-q"], cwd=ROOT)
    return run_doctests([ROOT / name for name in DOCTESTED]) or tests


if __name__ == "__main__":
    sys.exit(1 if main(sys.argv[1:]) else 0)
