"""The one grammar of stored texts, read into trees and into polynomials."""

import random

import pytest
import sympy

from sage_aode import DifferentialSystem, InputError
from sage_aode.differential import texts
from sage_aode.formulas import trees
from sage_aode.formulas.parsing import read_formula


@pytest.fixture
def signature():
    return DifferentialSystem("y' = sqrt(2)*a*b")._problem.signature


@pytest.fixture
def handed_over(monkeypatch):
    """The texts that reach the general reader."""
    found, (general,) = [], texts.GENERAL_READER

    def recording(signature, text):
        found.append(text)
        return general(signature, text)

    monkeypatch.setattr(texts, "GENERAL_READER", [recording])
    return found


@pytest.mark.parametrize(
    "text",
    [
        "-x^2",
        "a - x - 1",
        "a/x/2",
        "a/x*3",
        "2^x*3",
        "x^(-1/2)",
        "-(a - x)/(1 + x^a)",
        "sqrt(x)*exp(-x)^2 + I*pi",
    ],
)
def test_a_formula_is_read_as_sympy_reads_it(text):
    difference = sympy.sympify(str(read_formula(text, "ax"))) - sympy.sympify(text)
    assert sympy.simplify(difference) == 0


def test_i_is_a_number_unless_it_is_a_name():
    assert read_formula("I", []) == trees.IMAGINARY
    assert read_formula("I", ["I"]) == trees.name("I")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "'' in place of a term"),
        ("x + -1", "'-' in place of a term"),
        ("x + \u0663", "in place of a term"),
        ("2x", "'x' in place of its end"),
        ("x^2^3", r"'\^' in place of its end"),
        ("(x", r"its end in place of '\)'"),
        ("q + x", "unknown name q"),
        ("f(x)", "cannot have f"),
        ("exp(x, x)", "cannot have exp"),
        ("integral(x, 2)", "cannot have integral"),
        ("(" * 5000 + "x", "nested too deeply"),
    ],
    ids=lambda value: value[:20],
)
def test_other_text_is_no_formula(text, message):
    with pytest.raises(InputError, match=message):
        read_formula(text, "x")


def test_a_fraction_has_the_value_that_sympy_finds(signature, handed_over):
    draw = random.Random(0)
    point = {"x": 3, "a": -5, "b": 7}

    def polynomial():
        terms = (
            f"{draw.choice('+-')} {draw.randint(1, 99)}/7*{draw.choice('xab')}^{draw.randint(0, 9)}"
            for _ in range(4)
        )
        return "1 " + " ".join(terms)

    for _ in range(20):
        text = f"-a*({polynomial()})/(2*x^2*({polynomial()}))"
        top, bottom = (f.subs(**point).lc() for f in texts.read_fraction(signature, text))
        assert str(top / bottom) == str(sympy.sympify(text).subs(point))
    assert not handed_over


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("(x + 1)^2", "x^2 + 2*x + 1"),
        ("(x + 1)*(x - 1)", "x^2 - 1"),
        ("(2^3)^2", "64"),
        ("sqrt(2)^4", "4"),
        ("sqrt(8)", "2*sqrt(2)"),
        ("x^(2)", "x^2"),
        ("1/x + 1", "(x + 1)/x"),
        ("(1/x)*a", "a/x"),
        ("(" * 9 + "x" + ")" * 9, "x"),
    ],
)
def test_what_could_grow_goes_to_the_general_reader(text, plain, signature, handed_over):
    assert texts.read_fraction(signature, text) == texts.read_fraction(signature, plain)
    assert handed_over == [text]
