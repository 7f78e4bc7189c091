"""Puiseux series solutions."""

from collections import Counter

import pytest
from sage.rings.infinity import Infinity
from sage.rings.puiseux_series_ring import PuiseuxSeriesRing
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from sage_aode import DifferentialSystem, InputError
from tests import papers

WEIERSTRASS = "y'^2 = 4*y^3 - 4*y"


def test_complete_picture_of_cfs_example_2():
    generic, exceptional = DifferentialSystem(papers.CFS_1).puiseux_solutions(order=4)
    assert str(generic).split("\n") == [
        "y = y0 + x/y0 - x^2/(2*y0^3) + x^3/(2*y0^5) + O(x^4)",
        "for all y0 where y0 != 0",
    ]
    assert {s["y"].coefficients()[0] for s in exceptional.conjugates()} == {
        QQbar(2).sqrt(),
        -QQbar(2).sqrt(),
    }
    assert generic.verify() and exceptional.verify()


@pytest.mark.parametrize(
    ("system", "initial", "at", "leading"),
    [
        (papers.CFRS_5_3, 0, 0, {"3/2": 10, None: 1}),
        (papers.CFRS_5_2, 0, 0, {"1/2": 6}),
        (papers.CFS_1, "infinity", 0, {}),
        (papers.CFS_1, Infinity, Infinity, {"1/2": 2}),
        (WEIERSTRASS, "infinity", 5, {"-2": 1}),
        (WEIERSTRASS, 0, 0, {"2": 1, None: 1}),
        ("y' = y", 0, 0, {None: 1}),
        ("y' + y^2 + y^3", 0, "oo", {None: 1}),  # a residue makes a logarithm
        ("y' + y^2 + y^4", 0, "oo", {"-1": 1, None: 1}),
        ("y*y' = a", 0, 0, {"1/2": 2}),
        (["u^2 = u", "y*y' = 1 + u"], 2, 0, {}),
        ("y^3 = x^2", 0, 0, {"2/3": 3}),
    ],
)
def test_branches_through_a_value(system, initial, at, leading):
    branches = DifferentialSystem(system).puiseux_solutions(initial, at)
    counts = Counter()
    for branch in branches:
        counts[str(branch.terms()[0][0]) if branch.terms() else None] += branch.degree()
    assert counts == leading and branches.verify()


def test_weierstrass_function():
    """Its Laurent series is 1/x^2 + g2 x^2/20 + g3 x^4/28 + g2^2 x^6/1200 + ..."""
    (branch,) = DifferentialSystem("y'^2 = 4*y^3 - g*y - h").puiseux_solutions("infinity", order=3)
    assert str(branch.extend(7)) == "y = x^(-2) + g*x^2/20 + h*x^4/28 + g^2*x^6/1200 + O(x^7)"


def test_algebraic_initial_value():
    branches = DifferentialSystem("y'^2 = y^2 - 2").puiseux_solutions(QQbar(2).sqrt(), order=3)
    assert [str(b) for b in branches] == [
        "y = sqrt(2) + 1/2*sqrt(2)*x^2 + O(x^3)",
        "y = sqrt(2) + O(x^3)",
    ]


def test_shift_constant_at_infinity():
    (branch,) = DifferentialSystem(["y' = -y^2", "y != 0"]).puiseux_solutions(0, "infinity", 4)
    assert str(branch) == "y = x^(-1) - c*x^(-2) + c^2*x^(-3) + O(x^(-4))\nfor all c"


def test_order_is_raised_until_conjugates_differ():
    branches = DifferentialSystem("(y' - 1)^2 = 2*y^12").puiseux_solutions(0, order=2)
    assert [(b.order(), b.degree()) for b in branches] == [(8, 2)]
    assert "raised to 8" in branches.notes()[0]


def test_exceptional_branch_is_told_from_a_generic_one():
    branches = DifferentialSystem("(y' - 1)*(y' - 1 - y^4)").puiseux_solutions(order=2)
    assert {b.order() for b in branches} == {6}


def test_later_unknown_has_poles_and_ramifies():
    (branch,) = DifferentialSystem(["y' = y + 1", "y*z^2 = 2"]).puiseux_solutions(0, order=5)
    y, z = branch.series("y"), branch.series("z")
    assert z.valuation() == QQ((-1, 2)) and (y * z**2 - 2).valuation() >= 4


def test_complete_picture_has_constants_and_conditions():
    branches = DifferentialSystem(WEIERSTRASS).puiseux_solutions(order=4)
    assert [str(f) for f in branches[0].conditions()] == ["4*y0^3 - 4*y0 - y1^2"]
    assert len(branches) == 8 and branches.verify()
    line = DifferentialSystem(["y'", "y*z = 1"]).puiseux_solutions(at="infinity", order=1)
    assert [(b.constants(), str(b.inequations())) for b in line] == [(("y0",), "[y0]")]


def test_chosen_functions():
    system = DifferentialSystem(["z^2 = y", "z != 0"])
    assert "y = 4 + x + O(x^2)  (chosen freely)" in str(system.puiseux_solutions(4, order=2))
    roots = system.puiseux_solutions(functions={"y": "1/(1 - x)^2"}, order=4)
    assert sorted([c for _, c in b.terms("z")] for b in roots) == [[-1] * 4, [1] * 4]
    s = PuiseuxSeriesRing(QQ, "s").gen()
    roots = system.puiseux_solutions(functions={"y": 2 * s ** QQ((1, 2))}).conjugates()
    assert (
        sorted((r["z"].valuation(), r["z"].coefficients()[0] ** 2) for r in roots)
        == [(QQ((1, 4)), 2)] * 2
    )
    assert system.puiseux_solutions(functions={"y": 0}) == []


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"order": 0}, "positive integer"),
        ({"order": "six"}, "positive integer"),
        ({"initial": [1, 2]}, "one value of y"),
        ({"initial": "x"}, "must not involve x"),
        ({"at": "y"}, "must not involve an unknown"),
        ({"functions": {"q": "x"}}, "not an unknown"),
        ({"functions": {"z": "x"}}, "determines it"),
        ({"initial": 1, "functions": {"y": "x"}}, "does not have the initial value"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        DifferentialSystem("z^2 = y").puiseux_solutions(**options)


@pytest.mark.parametrize("infinity", ["-infinity", " +oo", "\u221e", -Infinity, float("inf")])
def test_infinity_has_no_sign(infinity):
    system = DifferentialSystem(WEIERSTRASS)
    assert system.puiseux_solutions(infinity) == system.puiseux_solutions("infinity")


def test_a_line_of_constants_over_some_conjugates_only():
    system = DifferentialSystem(["u^2=2", "v^2=2", "y'=(u-v)*y", "y!=0"])
    (branch,) = system.puiseux_solutions(at="infinity")
    assert branch.terms("u") == branch.terms("v") and str(branch.terms("y")) == "[(0, y0)]"
    assert (branch.degree(), str(branch.inequations()), branch.verify()) == (2, "[y0]", True)
