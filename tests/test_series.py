"""Power series solutions and vanishing orders, after the examples of FZV."""

from math import factorial

import pytest
import sympy
from sage.rings.infinity import Infinity
from sage.rings.rational_field import QQ

from sage_aode import (
    DifferentialRing,
    DifferentialSystem,
    InfiniteVanishingOrderError,
    InputError,
    UndecidedError,
    UnsupportedError,
    generalized_separant,
    jet_ideal,
    separant_matrix,
)
from sage_aode.differential.export import symbol, symbolic_jet
from tests import papers


def lines(system, *arguments, **options):
    branches = DifferentialSystem(system).power_series_solutions(*arguments, **options)
    assert branches.verify()
    return [" ".join(str(branch).split()) for branch in branches]


@pytest.mark.parametrize(
    "initial", [None, ["c0"], ["c0", 0, 0, "2*c0^2"], ["c0", "c1", None, None, "c4"]]
)
def test_example_4_4(initial):
    assert lines(papers.FZV_4_4, initial, order=11) == [
        "y = c0 + c0^2*x^3/3 + c4*x^4/24 - c0^3*x^6/18 - c0*c4*x^7/252 "
        "- c0^2*c4*x^10/3024 + O(x^11) for all c0, c4"
    ]


def test_example_5_9_without_initial_values():
    assert lines(papers.FZV_5_9, order=4) == [
        "y = (c1^2 + c1)/2 + c1*x + x^2/2 + O(x^4) for all c1 where 2*c1 + 1 != 0",
        "y = -1/8 - x/2 + O(x^4)",
        "y = -1/8 - x/2 + x^2/2 + O(x^4)",
    ]


def test_example_2_3_names_the_obstruction():
    branches = DifferentialSystem("x*y' - 7*y + x^7").power_series_solutions([0, 0])
    assert branches == [] and "x^7" in branches.notes()[0] and "y^(7)(0)" in branches.notes()[0]
    assert "up to y'''(0)" in str(DifferentialSystem("y' = y").power_series_solutions([1, 1, 1, 2]))


def test_example_5_6_raises_with_the_decided_branches():
    with pytest.raises(InfiniteVanishingOrderError, match="infinite") as caught:
        DifferentialSystem(papers.FZV_5_6).power_series_solutions()
    assert [[e for e, _ in b.terms()] for b in caught.value.branches][:2] == [[0], [1]]
    assert caught.value.branches.verify()
    assert lines(papers.FZV_5_6, [0, 0, 2], order=4) == ["y = x^2 + O(x^4)"]


def test_euler_series_diverges():
    (branch,) = DifferentialSystem("x^2*y' - y + x").power_series_solutions(order=30)
    assert branch.terms() == [(k + 1, factorial(k)) for k in range(29)]


def test_long_expansion_agrees_with_the_recurrence():
    a = [QQ(1), QQ(0)]
    for k in range(198):
        a.append((6 * sum(a[j] * a[k - j] for j in range(k + 1)) + (k == 1)) / ((k + 1) * (k + 2)))
    (branch,) = DifferentialSystem("y'' = 6*y^2 + x").power_series_solutions([1, 0], order=7)
    assert branch.extend(200).terms() == [(k, c) for k, c in enumerate(a) if c]


@pytest.mark.parametrize(
    ("system", "options", "expected"),
    [
        ("(x - 1)*y' = 2*y", {"at": 1}, ["y = c2*(x - 1)^2/2 + O((x - 1)^3) for all c2"]),
        ("x*y' = 40*y", {}, [f"y = c40*x^40/{factorial(40)} + O(x^41) for all c40"]),
        ("x*y' = a*y", {}, ["y = O(x^3)"]),
        ("(y' - y)^2", {"initial": [1]}, ["y = 1 + x + x^2/2 + O(x^3)"]),
        (
            "y'^2 = y",
            {"initial": ["sqrt(2)"]},
            ["y = sqrt(2) + alpha*x + x^2/4 + O(x^3) where alpha^2 - sqrt(2) = 0"],
        ),
        ("y^2 = x^2 + x^3", {}, ["y = -x - x^2/2 + O(x^3)", "y = x + x^2/2 + O(x^3)"]),
        ("y^2 = x", {}, []),
        ("y'/y = 1", {}, ["y = c0 + c0*x + c0*x^2/2 + O(x^3) for all c0 where c0 != 0"]),
        (["y'' = -y", "y != 0"], {"initial": [0]}, ["y = c1*x + O(x^3) for all c1 where c1 != 0"]),
        (["y'' = y", "y' != y"], {"initial": [1, 1]}, []),
        (["y' = y", "y'' = y^2"], {}, ["y = O(x^3)"]),
        (["y' = z", "z' = -y"], {"initial": [[0], [1]]}, ["y = x + O(x^3) z = 1 - x^2/2 + O(x^3)"]),
        (["y' = z", "z' = -y"], {"initial": {"y": [0, 1, 5]}}, []),
        (
            ["y' = y - y*z", "z' = y*z - z"],
            {"initial": {"y": [0]}},
            ["y = O(x^3) z = z0 - z0*x + z0*x^2/2 + O(x^3) for all z0"],
        ),
        (
            ["y' = z"],
            {"initial": [1], "functions": {"z": "1/(1 - x)"}},
            ["y = 1 + x + x^2/2 + O(x^3) z = 1 + x + x^2 + O(x^3) (chosen freely)"],
        ),
    ],
)
def test_solutions(system, options, expected):
    assert lines(system, order=3, **options) == expected


def test_resonance_condition_splits_a_constant():
    """The coefficient of x^2 in the equation is y(0)^2 - 2 once y'(0) = y''(0) = 0."""
    (branch,) = DifferentialSystem("x*y'' - 2*y' + x^2*(y^2 - 2)").power_series_solutions()
    assert (branch.degree(), branch.constants(), branch.verify()) == (2, ("c3",), True)


def test_what_cannot_be_decided_raises():
    with pytest.raises(UndecidedError, match="resonances depend on the free constant c0"):
        DifferentialSystem("x*y'' = y*y'").power_series_solutions()
    with pytest.raises(UndecidedError, match="only regular"):
        DifferentialSystem(["y' = 1", "z^2 = y^2 + y^3"]).power_series_solutions([0])
    with pytest.raises(UnsupportedError, match="try puiseux_solutions"):
        DifferentialSystem("y' = y").power_series_solutions([1], at="infinity")


@pytest.mark.parametrize(
    ("equation", "initial", "order"),
    [
        (papers.FZV_4_4, [1, 0, 0, 2], 1),
        (papers.FZV_5_9, None, 1),
        (papers.FZV_5_9, ["-1/8", "-1/2", 0], 1),
        (papers.FZV_5_9, [0, 0], 0),
        (papers.FZV_5_6, None, Infinity),
        (papers.FZV_5_6, [0, 1], 2),
        ("(y' - y)^2", [1], Infinity),
        *((f"(y' + y)^2/2 + x^{2 * m}", None, m) for m in (0, 1, 3, 14)),  # Example 5.7
    ],
)
def test_vanishing_order(equation, initial, order):
    assert DifferentialSystem(equation).vanishing_order(initial) == order


def test_vanishing_order_beyond_the_bound():
    """The only common solution of the partial derivatives has a pole, so the order is finite."""
    system = DifferentialSystem("x^3*(x*y - 1)^2")
    with pytest.raises(UndecidedError, match="max_vanishing_order"):
        system.vanishing_order(max_vanishing_order=1)
    assert system.vanishing_order() == 2
    with pytest.raises(InputError, match="no vanishing order"):
        DifferentialSystem("y' = y").vanishing_order([1, 2])


@pytest.mark.parametrize("equation", [papers.FZV_4_4, papers.FZV_5_6, papers.FZV_5_9])
def test_generalized_separants_are_the_top_coefficients(equation):
    """Lemma 3.2."""
    ring, k = DifferentialRing(QQ), 5
    f, y = ring(equation), ring.gen()
    rest = f.diff(k) - sum(
        generalized_separant(f, k, i) * y.diff(f.order() + k - i) for i in range(3)
    )
    assert rest.order() <= f.order() + k - 3
    assert separant_matrix(f, 2)[0, 0] == f.separant()


def test_jet_ideal_of_example_4_4():
    ideal = jet_ideal(DifferentialRing(QQ)(papers.FZV_4_4), 2)
    c0, c1, c2, c3, _ = ideal.ring().gens()
    assert ideal == ideal.ring().ideal([c1, c2, c3 - 2 * c0**2])


def test_our_choice_for_a_parametric_unknown_rejects_no_initial_value():
    assert lines("y' = z", [1, 2, 6], order=4) == [
        "y = 1 + 2*x + 3*x^2 + x^3/3 + O(x^4) z = 2 + 6*x + x^2 + O(x^4) (chosen freely)"
    ]
    assert lines("y' = z", {"y": [0, 2], "z": ["a"]}, order=2) == [
        "y = 2*x + O(x^2) z = 2 + x + O(x^2) (chosen freely)"
    ]


def test_a_chosen_function_is_not_mistaken_for_its_truncation():
    system = DifferentialSystem(["y' = z", "z != 0"])
    assert len(system.power_series_solutions([0], functions={"z": "x^8"})) == 1
    for function in ("1/x", [["1/2", 1]]):
        with pytest.raises(InputError, match="not a power series"):
            system.power_series_solutions([0], functions={"z": function})


def test_our_choice_for_an_open_unknown_avoids_the_inequations():
    assert lines(["z=y", "y!=x"], {"y": [0]}, order=3) == [
        "y = 2*x + O(x^3) (chosen freely) z = 2*x + O(x^3)"
    ]
    assert lines("(y-x)*z=0", {"y": [0], "z": [0]}, order=3) == [
        "y = 2*x + O(x^3) (chosen freely) z = O(x^3)",
        "y = x + O(x^3) z = x + O(x^3) (chosen freely)",
    ]
    generic, special = DifferentialSystem(["z=y", "y!=x"]).power_series_solutions()
    assert str(generic.inequations()) == "[y0]" and special.terms() == [(1, 2)]


@pytest.mark.parametrize(
    ("system", "initial"),
    [
        ("x*y' != 2*y", [0, 0]),  # every multiple of the next power fails
        ("y != z", [[0], [0]]),  # so does one function for both
        (["y' = z", "2*y != x^2"], [[0], [0]]),
        (["z = y", "y != x", "y != 2*x", "y != 3*x"], [0]),
    ],
)
def test_an_admissible_function_is_found(system, initial):
    assert len(lines(system, initial)) == 1


def test_no_solution_is_proved_for_every_choice():
    assert lines(["y' = z*y", "y != 0"], [0]) == []
    assert lines(["y' = z*y", "y != 0"], [0], functions={"z": "1/(1 - x)"}) == []


def test_a_key_may_name_the_point():
    system, x = DifferentialSystem("y' = 1/y"), symbol("x")
    sage_y, sympy_y = symbolic_jet("y", 0, "x"), sympy.Function("y")
    expected = system.power_series_solutions([2], at=1)
    assert expected[0].terms()[:2] == [(0, 2), (1, QQ((1, 2)))]
    for key in (sage_y.subs({x: 1}), sympy_y(1), "y(1)"):
        assert system.power_series_solutions({key: 2}) == expected
        assert system.power_series_solutions({key: 2}, at="2/2") == expected
        assert system.puiseux_solutions({key: 2}) == system.puiseux_solutions(2, at=1)
    assert system.power_series_solutions({sage_y: 2}, at=1) == expected
    for initial, options, message in [
        ({sympy_y(1): 2}, {"at": 0}, "one point"),
        ({sympy_y(1): 2, sympy_y(2): 3}, {}, "twice"),
        ({sympy_y(1) + 1: 2}, {}, "not an unknown"),
        ({sage_y**2: 4}, {}, "not an unknown"),
        ({sage_y.diff(x): 2}, {}, "derivatives as a list"),
        ({sympy_y(sympy.Symbol("x") + 1): 2}, {}, "must not involve x"),
        (None, {"functions": {sympy_y(1): "x"}}, "whole functions"),
    ]:
        with pytest.raises(InputError, match=message):
            system.power_series_solutions(initial, **options)
    with pytest.raises(InputError, match="one point"):
        DifferentialSystem("y' = z, z' = y").power_series_solutions({"y(0)": 1, "z(1)": 1})


def test_a_coefficient_with_a_parameter_mixes_with_the_numbers_of_its_field():
    (branch,) = DifferentialSystem("y' = I*a*y").power_series_solutions([1], order=3)
    coefficient = branch.terms()[1][1]
    i, a = coefficient.numerator().lc(), coefficient.parent()("a")
    assert i**2 == -1 and coefficient * i == -a and coefficient / i == a
