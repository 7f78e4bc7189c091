r"""
The options of ``sage-aode``, and the request that they stand for.
"""

from __future__ import annotations

import argparse
import os
import re
import sys
from collections.abc import Sequence
from typing import Any

from sage_aode.errors import InputError
from sage_aode.reading import limits
from sage_aode.reading.files import read_text
from sage_aode.reading.tree import printable
from sage_aode.solutions.base import Json
from sage_aode.version import __version__

_HELP = {
    "algebraic": "all algebraic solutions of an autonomous system of dimension one",
    "rational": "all rational solutions; linear and Riccati equations too",
    "thomas": "the Thomas decomposition into simple systems",
    "dimension": "the algebraic dimension",
    "exists": "whether there is a solution, and a non-constant one",
    "reduce": "the reduced first-order equation of a system in one unknown",
    "puiseux": "all Puiseux series solutions",
    "series": "all power series solutions, at singular initial values too",
    "vanishing-order": "the local or global vanishing order",
    "general": "a rational general solution of a first-order equation",
}
_FILE_NAME = re.compile(r"[^=']*\.[A-Za-z]{2,5}")


def _add_task(commands: Any, task: str) -> None:
    parser = commands.add_parser(
        task, help=_HELP[task], description=f"Compute {_HELP[task]}.", allow_abbrev=False
    )
    add = parser.add_argument
    add(
        "input",
        nargs="+",
        metavar="INPUT",
        help="an equation, a file with one a line, or - for standard input",
    )
    add(
        "--inequations",
        "--inequation",
        action="append",
        metavar="EXPR",
        help="must not vanish; may be repeated",
    )
    add("--unknowns", metavar="NAMES", help="separated by commas, the lowest ranked first")
    add("--parameters", metavar="NAMES", help="transcendental constants, separated by commas")
    add("--variable", metavar="NAME", help="the independent variable")
    if task == "thomas":
        add("--ranking", choices=["elimination", "orderly"])
        add(
            "--differential",
            action=argparse.BooleanOptionalAction,
            help="whether derivatives are related (default: yes)",
        )
        add("--tree", action="store_true", help="also print the case distinctions")
    if task in ("puiseux", "series", "vanishing-order"):
        values = (
            "the first unknown's value, or infinity"
            if task == "puiseux"
            else "y,y',... at the point, or z=1,0 for one unknown of several"
        )
        add("--initial", action="append", metavar="VALUES", help=values)
        add("--at", metavar="POINT", help="the point (default: 0)")
    if task in ("puiseux", "series"):
        add("--order", type=int, help="list the terms with smaller exponents (default: 6)")
        add(
            "--functions",
            "--function",
            action="append",
            metavar="NAME=EXPR",
            help="the choice for a free unknown",
        )
    if task in ("series", "vanishing-order"):
        add(
            "--max-vanishing-order",
            type=int,
            metavar="M",
            help="how far to search before giving up",
        )
    if task == "general":
        add("--derivation", metavar="R", help="the prime stands for R(x) d/dx")
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print the JSON answer")
    form.add_argument("--latex", action="store_true", help="print LaTeX for math mode")
    add("--timeout", type=float, metavar="SECONDS")
    add("--verbose", action="store_true", help="log each step to standard error")


def _add_batch(commands: Any) -> None:
    parser = commands.add_parser("batch", help="answer a file of JSON requests", allow_abbrev=False)
    add = parser.add_argument
    add("requests", help="a file with one JSON request a line, or - for standard input")
    add("--output", metavar="FILE", help="where to write the answers (default: standard output)")
    add("--timeout", type=float, metavar="SECONDS", help="for each request")
    add("--memory", type=int, metavar="MB", help="for each request, on Linux")
    where, existing = parser.add_mutually_exclusive_group(), parser.add_mutually_exclusive_group()
    where.add_argument(
        "--jobs", type=int, default=1, metavar="N", help="the number of processes (default: 1)"
    )
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on a Dask cluster")
    existing.add_argument(
        "--resume", action="store_true", help="add the answers that the output lacks"
    )
    existing.add_argument("--overwrite", action="store_true", help="replace the output")
    add("--verbose", action="store_true", help="log each step to standard error")


def parse_arguments(words: Sequence[str]) -> argparse.Namespace:
    """Return the options; a formula with a leading minus sign is not taken for one."""
    parser = argparse.ArgumentParser(
        prog="sage-aode",
        description="Solve algebraic ordinary differential equations exactly.",
        epilog="Exit status: 0 answered, 2 bad input, 3 unsupported, 4 limit or timeout.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="task", required=True, metavar="TASK")
    for task in _HELP:
        _add_task(commands, task)
    _add_batch(commands)
    words = [" " + word if re.match(r"-(?!-|h$|$)", word) else word for word in words]
    options, rest = parser.parse_known_args(words)
    if any(word.startswith("--") for word in rest) or (rest and options.task == "batch"):
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    if rest:  # equations that follow an option
        options.input += rest
    return options


def _input_text(word: str) -> str:
    if word == "-":
        return read_text(sys.stdin.buffer, "standard input", limits.LENGTH)
    if os.path.exists(word):
        with open(word, "rb") as stream:
            return read_text(stream, word, limits.LENGTH)
    if _FILE_NAME.fullmatch(word):
        raise InputError(f"there is no file {printable(word)}")
    return word.strip()


def _named(words: Sequence[str], option: str) -> dict[str, str]:
    pairs = [word.partition("=") for word in words]
    if not all(sign for _, sign, _ in pairs):
        raise InputError(f"write {option} NAME=VALUE")
    named = {name.strip(): value for name, _, value in pairs}
    if len(named) < len(pairs):
        raise InputError(f"{option} names one unknown twice")
    return named


def _values(text: str) -> list[str | None]:
    text = text.strip()
    text = text[1:-1] if text[:1] == "[" and text[-1:] == "]" else text
    return (
        [None if value.strip() in ("", "_") else value for value in text.split(",")] if text else []
    )


def request_of(options: argparse.Namespace) -> Json:
    """Return the JSON request for a command line."""
    request = {**vars(options), "system": [_input_text(word) for word in options.input]}
    if request.get("differential") is None:
        request.pop("differential", None)
    if request.get("functions"):
        request["functions"] = _named(request["functions"], "--functions")
    if words := request.get("initial"):
        if len(words) == 1 and "=" not in words[0]:
            request["initial"] = _values(words[0])
        else:
            request["initial"] = {
                u: _values(text) for u, text in _named(words, "--initial").items()
            }
    return request
