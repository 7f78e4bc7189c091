r"""
The languages that a text may be in, and the evidence by which each is recognized.

The same characters mean different things in different languages: ``a(1 - y)`` is a product in a
paper and a function in Maple. A :class:`Dialect` records such differences, and the other modules
ask it. ``docs/input.md`` has the table for users.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

_MANTISSA = r"(?:[0-9]+(?:\.(?![A-Za-z]{2})[0-9]*)?|\.[0-9]+)"
_PI = {"Pi": "%pi", "pi": "%pi"}  # the Greek letter is spelled pi by then
_GOLDEN_RATIO = "((1 + sqrt(5))/2)"
_LOWER_CASE_FUNCTIONS = frozenset({"gamma", "zeta", "psi"})


def _numerals(exponent_mark: str, suffix: str = "") -> str:
    return rf"{_MANTISSA}(?:{exponent_mark}[-+]?[0-9]+)?{suffix}"


@dataclass(frozen=True)
class Dialect:
    """What a language makes of the notations on which languages differ."""

    name: str
    numerals: str = _numerals("[eE]")  # a regular expression
    constants: Mapping[str, str] = field(default_factory=dict)  # the numbers that have names
    doubtful: frozenset[str] = frozenset()  # constants whose names people use for parameters too
    ambiguous: frozenset[str] = frozenset()  # names that are printed for symbols and numbers alike
    symbols: frozenset[str] = frozenset()  # names that are numbers in plain text, but not here
    functions: frozenset[str] = frozenset()  # special functions that have the names of letters
    foreign: str = ""  # characters that are operators here, but not those of plain text
    call_bracket: str = ""  # a name right before this bracket is a function
    double_slash: str = "rational"  # or "postfix", or "floor"
    logarithm_base: str = ""  # whether it is the "first" or the "second" of two arguments
    products_run_left: bool = False  # whether a/b c is (a/b)*c
    coefficients_bind: bool = False  # whether 1/2x is 1/(2*x), and a^2x is a^(2*x)
    handwritten: bool = False  # whether the text also has notation that the language lacks

    def has_indices(self) -> bool:
        """Tell whether square brackets after a name always hold an index."""
        return self.call_bracket == "(" and not self.handwritten


PLAIN_TEXT = Dialect("plain text")
MAPLE = Dialect("Maple", constants=_PI, functions=frozenset({"Psi"}), call_bracket="(")
MATHEMATICA = Dialect(
    "Mathematica",
    # Its 2E-1 is 2*E - 1. But 1e-3 is what SymPy prints and people type for its 1*^-3.
    numerals=rf"{_MANTISSA}(?:``?[0-9.]*)?(?:(?:\*\^|e)[-+]?[0-9]+)?",
    constants={**_PI, "E": "%e", "Degree": "(%pi/180)", "GoldenRatio": _GOLDEN_RATIO},
    call_bracket="[",
    double_slash="postfix",
    logarithm_base="first",
    products_run_left=True,
)
SYMPY = Dialect(
    "SymPy",
    numerals=_numerals("[eE]", r"(?:[jJ]\b)?"),
    constants={"pi": "%pi", "E": "%e", "GoldenRatio": _GOLDEN_RATIO},
    doubtful=frozenset("E"),
    functions=_LOWER_CASE_FUNCTIONS,
    call_bracket="(",
    double_slash="floor",
    logarithm_base="second",
)
SAGE = replace(
    SYMPY,
    name="Sage",
    constants={"pi": "%pi", "e": "%e", "i": "%i", "golden_ratio": _GOLDEN_RATIO},
    doubtful=frozenset("ei"),
)
MAXIMA = Dialect(
    "Maxima",
    numerals=_numerals("[eEbBdD]"),
    symbols=frozenset("I"),
    functions=_LOWER_CASE_FUNCTIONS,
    call_bracket="(",
)
JULIA = Dialect(
    "Julia",
    numerals=_numerals("[eEf]"),
    constants={"im": "%i"},
    doubtful=frozenset({"im"}),
    foreign="\\\u00f7",
    call_bracket="(",
    logarithm_base="first",
    coefficients_bind=True,
)
SYMPYS_LATEX = Dialect(
    "SymPy's LaTeX",
    constants={"pi": "%pi"},
    ambiguous=frozenset("ei"),
    functions=_LOWER_CASE_FUNCTIONS | {"delta", "theta", "W"},
    call_bracket="{",
)

_COMMENT = re.compile(r"#[^\n]*|\(\*[^*]{0,2000}\*\)|/\*[^*]{0,2000}\*/")
_STRING = re.compile(r"""(['"])(?<![\w)\]}'"]['"])[\w\s,\\{}^]{1,200}\1""")
_HANDWRITING = re.compile(
    r"'(?<=[\w)]')|[\u2032\u2033\u2019\\]|/ ?d ?[xt]\b"  # primes, LaTeX, dy/dx
    # A coefficient as in 2y, which is no numeral of any language.
    r"|[0-9](?<![\w.][0-9])[0-9]*(?:\.[0-9]*)?(?![eEbBdD][-+]?[0-9]|[jJ]\b|(?<=\b0)x\w)[A-Za-z(]"
)
_BARE_PRIME = re.compile(r"'(?<=\w')(?!'| *\[)")
_VALUE_IN_SYMPYS_LATEX = re.compile(r"\{\\left\(\\?[a-z]+ \\right\)\}")
_OPERATORS_OF_MAPLE = r"[dD]iff\(|D\(\w+\) ?\)?\(|D@@|D\[[0-9, $]+\]\)?\("
_SIGNS_OF_MAPLE = r":=|\) *=(?!=)"
_OBJECTS_OF_SYMPY = r"Eq\(|\.diff\(|Derivative\(|Function\(|sympy"
_PYTHON = r"\*\*|\b[0-9.]+[jJ]\b|\bS\(-?[0-9]+\)/"

# The patterns of one entry must all be found, and the first such entry decides.
_CALLS = (
    (MATHEMATICA, [r"DSolve(?:Value)? *\["]),
    (JULIA, [r"@ODEmodel"]),
    (MAXIMA, [r"ode2 *\(|contrib_ode *\("]),
    (SAGE, [r"desolve\w* *\(", r"==|sage:|function\(|var\(|ivar|ics *="]),
    (MAXIMA, [r"desolve *\(", r"\) *="]),
    (SAGE, [r"desolve\w* *\("]),
    (SYMPY, [r"dsolve\w* *\(", _OBJECTS_OF_SYMPY + r"|import |ics *= *\{"]),
    (MAPLE, [r"dsolve *\(", _SIGNS_OF_MAPLE]),
    (SYMPY, [r"dsolve\w* *\(", _PYTHON]),
    (MAPLE, [r"dsolve *\(|ODESteps\]? *\("]),
)
_NOTATIONS = (
    (SAGE, [r"sage:|function\(|\bvar\(\)"]),
    (MAXIMA, [r"'diff\(|%(?:e|i|pi)\b"]),
    (replace(SAGE, constants={"pi": "%pi"}), [r"diff\(", "=="]),  # e may be declared elsewhere
    (SYMPY, [_OBJECTS_OF_SYMPY]),
    (MAXIMA, [r"diff\(", r"\b[0-9.]+[bB][-+]?[0-9]"]),
    (SYMPY, [r"diff\(", r"\b[0-9.]+[jJ]\b"]),
    (MAPLE, [r"diff\(", _SIGNS_OF_MAPLE]),
    (SYMPY, [r"diff\(", _PYTHON]),
    (MAPLE, [_OPERATORS_OF_MAPLE]),
)
_BRACKETS = re.compile(
    r"'\[\w+\]|\[(?<=\w\[)[xt]\]|\[(?<=\bD\[)[^0-9]|"
    r"(?:Derivative|Sqrt|Exp|Log|Sin|Cos|Subscript)\[|\\\[[A-Z][a-z]\w*\]|// *[A-Z][a-z]"
)
_JULIAS_OPERATORS = ((JULIA, [r"\.(?<![0-9]\.)[*/^]"]), (JULIA, [r"// ?[0-9]", r"'\(t\)"]))


def _first_found(text: str, table: Sequence[tuple[Dialect, Sequence[str]]]) -> Dialect | None:
    for dialect, patterns in table:
        if all(re.search(pattern, text) for pattern in patterns):
            return dialect
    return None


def recognize(texts: Sequence[str]) -> Dialect:
    r"""
    Return the language of some texts.

    A solver call decides. Without one a notation does, unless the texts mix it with others.

    EXAMPLES::

        sage: from sage_aode.reading.text.dialects import recognize
        sage: recognize(["y'[x] == E y[x]"]).name, recognize(["y' = 2y", "y[0] == 1"]).name
        ('Mathematica', 'plain text')
    """
    text = _STRING.sub("", _COMMENT.sub("", "\n".join(texts)))
    handwritten = bool(_HANDWRITING.search(text))
    if dialect := _first_found(text, _CALLS):
        has_primes = dialect in (MATHEMATICA, JULIA)
        return dialect if has_primes else replace(dialect, handwritten=handwritten)
    if _VALUE_IN_SYMPYS_LATEX.search(text):
        return SYMPYS_LATEX
    dialect = _first_found(text, _NOTATIONS)
    if _BRACKETS.search(text):
        return PLAIN_TEXT if dialect or _BARE_PRIME.search(text) else MATHEMATICA
    if dialect and not handwritten:
        return dialect
    return _first_found(text, _JULIAS_OPERATORS) or PLAIN_TEXT
