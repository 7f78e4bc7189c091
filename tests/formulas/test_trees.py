"""Trees against SymPy, which computes with what they print."""

import pickle
import random

import pytest
import sympy

from sage_aode import InputError
from sage_aode.formulas import trees
from sage_aode.formulas.parsing import read_formula
from sage_aode.formulas.spans import Span
from sage_aode.formulas.trees import ONE, ZERO, Tree

X, Y = sympy.symbols("x y")
POINT = {X: sympy.Float("0.7", 30), Y: sympy.Float("1.9", 30)}
LEAVES = [
    (trees.name("x"), X),
    (trees.name("y"), Y),
    (trees.IMAGINARY, sympy.I),
    *((trees.number(q), sympy.Rational(q)) for q in ("1", "-1", "2", "-3/2")),
]


def formula(draw, depth):
    """Return a tree and a SymPy expression, built side by side."""
    if not depth:
        return draw.choice(LEAVES)
    (s, u), (t, v) = formula(draw, depth - 1), formula(draw, draw.randrange(depth))
    exponent = draw.choice(["0", "1", "2", "-1", "-2", "1/2", "-1/3"])
    function = draw.choice(["exp", "sin", "cosh"])
    options = [
        (trees.total([s, t]), u + v),
        (trees.difference(s, t), u - v),
        (trees.product([s, t]), u * v),
        (trees.negative(s), -u),
        (trees.call(function, s), getattr(sympy, function)(u)),
    ]
    if abs(value(v)) > 1e-9:
        options.append((trees.quotient(s, t), u / v))
        options.append((trees.power(t, trees.number(exponent)), v ** sympy.Rational(exponent)))
    return draw.choice(options)


def value(expression):
    return complex(sympy.sympify(expression).xreplace(POINT).n(30))


def read(text):
    return read_formula(text, ["x", "y", "a"])


@pytest.mark.parametrize("seed", range(4))
def test_what_a_tree_prints_has_its_value_and_reads_back(seed):
    draw = random.Random(seed)
    for _ in range(25):
        tree, expression = formula(draw, 3)
        assert value(str(tree)) == pytest.approx(value(expression)), tree
        assert value(str(read(str(tree)))) == pytest.approx(value(expression)), tree


def test_substitution_agrees_with_sympy():
    draw = random.Random(0)
    for _ in range(25):
        tree, expression = formula(draw, 2)
        expected = pytest.approx(value(expression.subs(X, X + Y**2)))
        assert value(str(tree.with_parts({"x": read("x + y^2")}))) == expected
        assert value(str(tree.with_subtrees({read("x"): read("x + y^2")}))) == expected


@pytest.mark.parametrize(
    "text", ["a", "x", "a*x^2 + x", "(x + y)^3*(x - 1)/a", "exp(y)*x", "1/x", "sqrt(x)", "exp(x)"]
)
def test_polynomials_and_their_degrees(text):
    tree, expression = read(text), sympy.sympify(text)
    assert tree.is_polynomial_in(["x"]) == bool(expression.is_polynomial(X))
    if tree.is_polynomial_in(["x"]):
        assert tree.degree_in("x") == sympy.degree(expression, X)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("a*y' + 2", {"a", "y'"}),
        ("integral(a*exp(x^2), x)", {"a", "x"}),
        ("integral(a*exp(s^2), s, 0, x)", {"a", "x"}),
        ("rootsum(log(x - r), r, r^3 - a)", {"a", "x"}),
    ],
)
def test_a_dummy_is_not_free(text, names):
    assert read(text).names() == names


@pytest.mark.parametrize("text", ["x", "120", "x+y", "x*y", "-x", "x^2", "a*(x+y)", "(x+1)^2"])
def test_the_size_is_near_the_number_of_characters(text):
    assert abs(read(text).size - len(text)) <= 1


def test_the_constructors_drop_what_is_not_needed():
    x, y = trees.name("x"), trees.name("y")
    assert trees.total([ZERO, x]) == trees.product([ONE, x]) == trees.power(x, ONE) == x
    assert trees.total([]) == trees.product([ZERO, x]) == ZERO
    assert trees.product([]) == trees.power(x, ZERO) == ONE
    assert trees.reciprocal(trees.quotient(x, y)) == Tree("*", (trees.reciprocal(x), y))


def test_only_an_error_sees_the_span():
    plain, placed = trees.name("y"), Tree("name", ("y",), Span("1/y", 2, 3))
    assert placed == plain and hash(placed) == hash(plain)
    assert pickle.loads(pickle.dumps(placed)).span is None
    assert str(plain.error("no")) == "no"
    with pytest.raises(InputError, match=r"no \(column 3\)"):
        raise placed.error("no")


def test_new_branches_keep_the_data_and_the_span():
    span, z = Span("diff(y, x, 2)", 0, 13), trees.name("z")
    tree = Tree("derivative", (2, "x", trees.name("y")), span)
    assert tree.branches() == (trees.name("y"),) and not tree.is_call()
    other = tree.with_branches([z])
    assert other.parts == (2, "x", z) and other.span == span
