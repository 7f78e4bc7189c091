"""The special values of parameters, against published ones; the cross-checks specialize them."""

import pytest

from benchmarks.classical import LORENZ
from sage_aode import DifferentialSystem, InputError, UndecidedError, UnsupportedError


def conditions(items):
    return {tuple(map(str, item.conditions())) for item in items}


def passing(text, special):
    cases = DifferentialSystem(text).painleve_test(special=special).cases()
    return {frozenset(map(str, zero)) for zero, _, passes in cases if passes}


@pytest.mark.parametrize("task", ["algebraic_solutions", "rational_solutions"])
@pytest.mark.parametrize(
    ("equation", "special", "expected"),
    [
        ("y'^2 = y^3 + a*y^2", "a", {("a",)}),
        ("y'^2 = y^3 + (a^2 - 2)*y^2", "a", {("a^2 - 2",)}),
        ("y' = y^2 + b - a^3", "a, b", {("-a^3 + b",)}),
        ("y' = a*y^2 + 1", "a", {("a",)}),  # a coefficient vanishes
        ("y'^2 = y^4 + a", "a", {("a",)}),  # the curve splits
    ],
)
def test_algebraic_solutions_exist_exactly_there(task, equation, special, expected):
    found = getattr(DifferentialSystem(equation), task)(special=special)
    assert conditions(f for f in found if "x" in str(f.equations())) == expected
    assert found.verify()


def test_a_residue_vanishes_where_the_curve_keeps_its_shape():
    """Here x + c is a*log(y) - 1/y plus a number times y."""
    found = DifferentialSystem("(y^2 + a*y + 1)*y' = y^2").algebraic_solutions(special="a")
    assert conditions(f for f in found if f.constants()) == {("a",)}


def test_fishers_speed():
    found = DifferentialSystem("y'' + v*y' + y*(1 - y) = 0").elliptic_solutions(special="v")
    kinks = conditions(s for s in found if s.kind() == "exponential")
    assert kinks == {("6*v^2 - 25",), ("6*v^2 + 25",), ("v",)}


def test_nagumos_speeds():
    """The kink between two rest states has a speed that is linear in the third."""
    found = DifferentialSystem("y'' + k*y' + y*(1 - y)*(y - 1/4) = 0").elliptic_solutions(
        special="k"
    )
    assert conditions(found) == {(), ("k",), ("8*k^2 - 1",), ("32*k^2 - 25",), ("32*k^2 - 49",)}


def test_kawaharas_soliton():
    found = DifferentialSystem("y'''' - y'' + y^2/2 = k*y").elliptic_solutions(special="k")
    assert "y = -105*sech(sqrt(13)*x/26 + c)^4/169\nfor all c where 169*k + 36 = 0" in map(
        str, found
    )


def test_values_at_which_the_equation_vanishes():
    found = DifferentialSystem("a*y' = b*y").elliptic_solutions(special=["a", "b"])
    assert "y is arbitrary\nwhere a = 0, b = 0" in map(str, found) and found.verify()


def test_parts_cover_all_values():
    parts = DifferentialSystem("a*y' + b*y = 1").thomas_decomposition(special="a b")
    described = {(str(p.conditions()), str(p.inequations()), p.type()) for p in parts}
    assert described == {("[]", "[a]", "I"), ("[a]", "[b]", "III")}
    assert parts.verify() and parts[1].reduce("a*y'' + y'") == 0


def test_lorenzs_four_cases():
    """They are those of H. Segur, "Solitons and the inverse scattering transform"."""
    ring = DifferentialSystem(LORENZ).ring()
    cases = DifferentialSystem(LORENZ).painleve_test(special="s, b, r").cases()
    points = [("1/2", "1", "0"), ("1", "2", "1/9"), ("1/3", "0", "5"), ("0", "3", "7")]
    for values, passes in [*((p, True) for p in points), (("10", "8/3", "28"), False)]:

        def vanishes(f, values=values):
            text = str(f)
            for name, value in zip("sbr", values):
                text = text.replace(name, f"({value})")
            return ring(text) == 0

        holding = (
            v
            for zero, rest, v in cases
            if all(map(vanishes, zero)) and not any(map(vanishes, rest))
        )
        assert [*holding] == [passes]


def test_painleves_first_equation_needs_a_linear_term():
    assert passing("y'' = 6*y^2 + a*x^2 + b*x", "a, b") == {frozenset({"a"})}


def test_a_resonance_that_varies_is_undecided():
    with pytest.raises(UndecidedError, match="infinitely many"):
        DifferentialSystem("y'' = a*y*y' + y^3").painleve_test(special="a")


def test_other_parameters_stay_generic():
    found = DifferentialSystem("y' = b*y^2 + a").rational_solutions(special="a")
    assert conditions(found) == {(), ("a",)}
    assert all(
        "conditions" not in f
        for f in DifferentialSystem("y' = a*y^2")
        .rational_solutions()
        .to_json()["result"]["families"]
    )


@pytest.mark.parametrize(
    ("text", "special", "error", "message"),
    [
        ("y' = a*y", "b", InputError, "not a parameter"),
        ("y' = a*y", "y", InputError, "not a parameter"),
        ("y' = a*y", 3, InputError, "parameter"),
        ("y' = a*y, y(0) = 1", "a", UnsupportedError, "initial conditions"),
        ("y' = sqrt(a + y)", "a", UnsupportedError, "radical"),
        ("x*y' = a*y", "a", UnsupportedError, "autonomous"),
    ],
)
def test_refusals(text, special, error, message):
    with pytest.raises(error, match=message):
        DifferentialSystem(text).algebraic_solutions(special=special)
