"""Long LaTeX is broken into lines, and still means the same."""

import random
import re

import pytest
import sympy

from sage_aode import DifferentialSystem
from sage_aode.algebra.linebreaks import broken_row
from sage_aode.algebra.printing import LATEX
from sage_aode.formulas.parsing import read_formula

TOKEN = re.compile(r"\\(?:frac|sqrt|exp|times|cdot)|\d+|\S")
VALUES = {"a": sympy.Rational(3, 7), "b": sympy.Rational(5, 11), "x": sympy.Rational(9, 13)}


def value_of(latex):
    """Evaluate LaTeX as it is read: a product binds more tightly than a slash."""
    tokens = [*TOKEN.findall(re.sub(r"\\(?:left|right|Bigl|Bigr|big|quad)|\{\}", " ", latex)), ""]

    def atom():
        token = tokens.pop(0)
        if token in "({":
            value = total()
            assert tokens.pop(0) == {"(": ")", "{": "}"}[token]
            return value
        if token == r"\frac":
            return atom() / atom()
        if token in (r"\sqrt", r"\exp"):
            return getattr(sympy, token[1:])(atom().evalf(40))
        return VALUES[token] if token in VALUES else sympy.Integer(token)

    def product():
        value = sympy.Integer(1)
        while tokens[0] not in ("", "+", "-", ")", "}", "/"):
            if tokens[0] in (r"\times", r"\cdot"):
                tokens.pop(0)
            factor = atom()
            if tokens[0] == "^":
                tokens.pop(0)
                factor **= atom()
            value *= factor
        if tokens[0] == "/":
            tokens.pop(0)
            return value / product()
        return value

    def total():
        value = 0 if tokens[0] == "-" else product()
        while tokens[0] in ("+", "-"):
            value += (1 if tokens.pop(0) == "+" else -1) * product()
        return value

    value = total()
    assert tokens == [""]
    return complex(value)


def random_formula(rng, depth):
    def polynomial():
        count = rng.choice([1, 2, 5, 25])
        terms = (
            f"{rng.randint(-999, 999) or 1}*a^{k + 2}*x^{rng.randint(2, 9)}" for k in range(count)
        )
        return " + ".join(terms).replace("+ -", "- ")

    if not depth:
        return polynomial()
    shapes = "F + G", "F - G", "F*G", "F/G", "-3*b*F/7", "sqrt(F)*G", "F^2*G", "exp(F/1000000)*b"
    shape = rng.choice(shapes)
    return re.sub("[FG]", lambda _: f"({random_formula(rng, depth - 1)})", shape)


def check_rows(rows):
    for row in rows:
        bare = row.replace(r"\{", "").replace(r"\}", "")
        assert bare.count("{") == bare.count("}") and row.count(r"\left") == row.count(r"\right")
        assert len(re.sub(r"\\[a-zA-Z]+|[\s{}^_]", "", row)) < 260  # two levels in a fraction


@pytest.mark.parametrize("seed", range(40))
def test_a_broken_formula_has_the_same_value(seed):
    rng = random.Random(seed)
    latex = read_formula(random_formula(rng, 1 + seed % 2), [*VALUES]).written(LATEX)
    rows = broken_row(latex)
    check_rows(rows)
    assert value_of(" ".join(rows)) == pytest.approx(value_of(latex), rel=1e-12)


def test_results_and_polynomials_are_broken():
    series = DifferentialSystem("y'' = y^2 + a*y' + b*x").power_series_solutions(order=9)
    y = DifferentialSystem("y' = 0").ring()("y")
    for latex in (series._latex_(), ((y + y.diff() + 1) ** 9)._latex_()):
        rows = latex.removeprefix(r"\begin{array}{l}").removesuffix(r"\end{array}").split(r"\\")
        check_rows(rows)
        assert len(rows) > 5
    assert (y**2 + 1)._latex_() == "y^{2} + 1"


def test_words_are_broken_at_spaces():
    words = "no word of this note may be lost " * 8
    rows = broken_row(LATEX.words(words))
    assert len(rows) == 3 and "".join(re.findall(r"\\text\{(.*?)\}", "".join(rows))) == words


def test_factors_do_not_run_together():
    assert read_formula("3*2^x", "x").written(LATEX) == r"3 \cdot 2^{x}"
    assert read_formula("a1^2", ["a1"]).written(LATEX) == "a_{1}^{2}"
