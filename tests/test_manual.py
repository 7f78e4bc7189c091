"""The notebook and the manual's command lines all run.

The manual's Sage sessions are doctests, which doctest_runner.py runs.
"""

import doctest
import inspect
import json
import re
import shlex
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

import sage_aode
from sage_aode.cli.main import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_notebook(monkeypatch, tmp_path):
    """It runs on SageMath's own kernel where there is one, and on Python's otherwise."""
    nbformat, nbclient = pytest.importorskip("nbformat"), pytest.importorskip("nbclient")
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    notebook = nbformat.read(ROOT / "examples" / "tutorial.ipynb", as_version=4)
    module = "sage.repl.ipython_kernel" if find_spec("sage.all") else "ipykernel_launcher"
    kernel = {
        "argv": [sys.executable, "-m", module, "-f", "{connection_file}"],
        "language": "python",
    }
    (tmp_path / "kernels" / "tested").mkdir(parents=True)
    (tmp_path / "kernels" / "tested" / "kernel.json").write_text(json.dumps(kernel))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    nbclient.NotebookClient(notebook, timeout=600, kernel_name="tested").execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("text/latex" in output.get("data", {}) for output in outputs) == 13
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 5
    assert not [output for output in outputs if output.output_type == "stream"]


def console_steps(page):
    blocks = re.findall(r"^```console\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)
    return [
        step.split("\n", 1)
        for block in blocks
        for step in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]
    ]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if console_steps(page)], ids=lambda p: p.stem
)
def test_command_lines(page, capfd, monkeypatch, tmp_path):
    """A ``cat`` of a file that is not there yet creates it with the text shown."""
    monkeypatch.chdir(tmp_path)
    for command, expected in console_steps(page):
        program, *words = shlex.split(command)
        if program == "cat":
            if not Path(words[0]).exists():
                Path(words[0]).write_text(expected)
            printed = Path(words[0]).read_text()
        else:
            main(words)
            printed = "".join(capfd.readouterr())
        assert doctest.OutputChecker().check_output(expected, printed, doctest.ELLIPSIS), printed


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.stem)
def test_links(page):
    prose = re.sub(r"`[^`\n]+`", "", page.read_text())
    targets = re.findall(r"\]\((?!https://)([^)#]+)[^)]*\)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def public_callables():
    """Return what the package exports, with the methods of those classes, by name."""
    exported = {name: getattr(sage_aode, name) for name in sage_aode.__all__ if name[0] != "_"}
    methods = {
        f"{cls.__name__}.{name}": method
        for value in filter(inspect.isclass, exported.values())
        for cls in value.__mro__
        if cls.__module__.startswith("sage_aode")
        for name, method in vars(cls).items()
        if inspect.isfunction(method) and name[0] != "_"
    }
    return exported | methods


def test_every_public_name_has_examples():
    docstrings = {name: value.__doc__ or "" for name, value in public_callables().items()}
    assert [name for name, text in docstrings.items() if "EXAMPLES::" not in text] == []


def documented_arguments(docstring):
    """Return the names that head an entry of the INPUT block."""
    block = docstring.partition("INPUT:")[2].partition("EXAMPLES::")[0]
    heads = re.findall(r"^ *- (.*?) --", block, re.MULTILINE)
    return set(re.findall(r"``\**(\w+)``", " ".join(heads)))


def test_every_public_argument_is_documented():
    """Users construct only systems and rings; the package makes the other classes' instances."""
    missing = []
    for name, value in public_callables().items():
        if inspect.isclass(value) and name not in ("DifferentialSystem", "DifferentialRing"):
            continue
        function = value.__init__ if inspect.isclass(value) else value
        arguments = set(inspect.signature(function).parameters) - {"self"}
        missing += [f"{name}({a})" for a in sorted(arguments - documented_arguments(value.__doc__))]
    assert missing == []


def test_the_citation_file_has_the_version_and_the_papers():
    citation = (ROOT / "CITATION.cff").read_text()
    titles = re.findall(
        r"^\| [A-Z]\. .*?\*(.*?)\*", (ROOT / "docs" / "papers.md").read_text(), re.M
    )
    assert titles and re.findall(r"^    title: (.*)", citation, re.M) == titles
    assert f"\nversion: {sage_aode.__version__}\n" in citation
