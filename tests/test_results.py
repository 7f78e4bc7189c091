"""Typesetting and plotting results, and that their checks can fail."""

import copy

import pytest

from sage_aode import Branch, DifferentialSystem, InputError, UndecidedError, load_answer
from sage_aode.control import calls
from tests.samples import SAMPLES, sample

each_sample = pytest.mark.parametrize("name", SAMPLES)


def spoiled(name, change):
    answer = copy.deepcopy(sample(name).to_json())
    change(answer["result"])
    return load_answer(answer)


def put(*path, value):
    def change(data):
        for key in path[:-1]:
            data = data[key]
        data[path[-1]] = value

    return change


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("thomas", put("systems", 1, "equations", 1, value="z'^2 + z + 1")),  # false solutions
        ("thomas", put("systems", 0, "inequations", value=[])),  # an overlap
        ("thomas", put("systems", 0, "inequations", value=["y^2 - y"])),  # a gap
        ("thomas", lambda result: result["systems"].pop()),
        ("algebraic", put("families", 0, "equations", 0, value="y^2 - 2*(x + c)^3")),
        ("algebraic", put("families", 0, "equations", 1, value="z^5 + (x + c)^3*y")),
        ("algebraic", put("families", 0, "minimal_polynomials", "z", value="z^10 + (x + c)^9")),
        ("algebraic", put("families", 1, "equations", value=["y"])),
        ("rational-constants", put("families", 0, "field", value="alpha^2 - c^3 - 2")),
        ("general", put("field", value="alpha^2 + 2")),
        ("general", put("solution", value="alpha*x")),  # a solution, but not a general one
        ("general", put("singular_solutions", 0, "equations", value=["y^2 + x^2"])),
    ],
)
def test_verify_rejects_spoiled_results(name, change):
    assert not spoiled(name, change).verify()


@pytest.fixture
def no_solver(monkeypatch):
    """Leave a branch nothing but its own terms to go by."""
    monkeypatch.setattr(Branch, "_expander", lambda self: pytest.fail("it solved again"))


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("series", put("branches", 0, "series", "y", "terms", 1, 1, value="k^2/4")),
        ("series", lambda result: result["branches"][0]["series"]["y"]["terms"].append(["5", "1"])),
        ("puiseux", put("branches", 0, "conditions", value=[])),
        ("puiseux-infinity", put("branches", 0, "field", value="alpha^2 - 3*a")),
        ("puiseux-infinity", put("branches", 0, "series", "y", "terms", -1, 1, value="c^2")),
    ],
)
def test_substitution_refutes_spoiled_branches(name, change, no_solver):
    branch = spoiled(name, change)[0]
    assert branch._substituted().is_refuted() and not branch.verify()


@pytest.mark.parametrize("name", ["series", "puiseux", "puiseux-infinity"])
def test_substitution_proves_a_stored_branch(name, no_solver):
    assert spoiled(name, lambda result: None)[0].verify()


@pytest.mark.parametrize(
    ("system", "options"),
    [
        ("y' = (y - 1)^2", {"initial": 0}),
        (["y' = 1", "z = y' + y"], {"initial": 0}),
        ("y' = -y^2", {"initial": 0, "at": "infinity"}),
    ],
)
def test_a_truncation_without_terms_says_nothing_of_its_derivative(system, options):
    assert DifferentialSystem(system).puiseux_solutions(order=1, **options).verify()


@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_a_short_truncation_of_high_order_verifies(order):
    branches = DifferentialSystem("y''' = 1 + y*y''").power_series_solutions([0, 0, 0], order=order)
    assert branches.verify() and load_answer(branches.to_json()).verify()


def test_a_constant_must_be_the_derivative_that_it_is_named_for(no_solver):
    change = put("branches", 0, "series", "y", "terms", -1, 1, value="c4/25")
    assert not spoiled("series", change).verify()


def test_a_true_branch_verifies_though_its_request_has_another_answer():
    answer = DifferentialSystem("y' = y").power_series_solutions([1]).to_json()
    answer["result"]["request"]["initial"] = {"y": ["2"]}
    assert load_answer(answer).verify()


@pytest.mark.parametrize(
    ("system", "initial", "other"),
    [
        ("x*y' = 7*y + x^8", [0] * 8, {"equations": ["x*y' - 7*y + x^7"]}),  # a later obstruction
        ("y' = y", None, {"inequations": ["y"]}),  # it fails at c0 = 0 only
        ("(y' - 1)^2 = x^2", [0, 1, 1], {"equations": ["(y' - 1)^2 - x^2 - x^5"]}),  # its last term
    ],
)
def test_a_branch_of_a_similar_system_is_rejected(system, initial, other):
    answer = DifferentialSystem(system).power_series_solutions(initial).to_json()
    assert load_answer(answer).verify()
    answer["system"] |= other
    assert not load_answer(answer).verify()


def test_terms_that_substitution_cannot_feel_are_checked_through_further_ones():
    answer = DifferentialSystem(["y' = y + 1", "y*z^2 = 2"]).puiseux_solutions(0).to_json()
    assert load_answer(answer).verify()
    answer["result"]["branches"][0]["series"]["z"]["terms"][-1][1] = "1"
    (branch,) = load_answer(answer)
    assert not branch._substituted().is_refuted() and not branch.verify()


@pytest.mark.parametrize("power", [4, 6])  # a listed term is wrong, or one that extend() gives
def test_verify_substitutes_and_does_not_only_recompute(monkeypatch, power):
    monkeypatch.setattr(calls, "PATIENCE", 600)
    branches = DifferentialSystem("y' = y").power_series_solutions([1])
    branches[0]._problem = DifferentialSystem(f"y' = y + x^{power}")._problem
    assert not branches.verify()
    answer = DifferentialSystem("y' = y").algebraic_solutions().to_json()
    answer["system"]["inequations"] = ["y"]
    assert not load_answer(answer).verify()


@pytest.mark.parametrize(
    ("equations", "inequations"),
    [
        (["y", "z'^2 + z"], []),  # the discriminant vanishes
        (["y*z - 1"], []),  # the initial vanishes
        (["y' - 1", "z - y''"], []),  # not differentially reduced
        (["y^2 - 2", "z - y^2"], []),  # not completely reduced
        (["y - 1"], ["y"]),  # two members with one leader
    ],
)
def test_is_simple_rejects(equations, inequations):
    change = put("systems", 0, value={"equations": equations, "inequations": inequations})
    assert not spoiled("thomas", change)[0].is_simple()


def test_undecided_error_pickles_with_its_branches():
    with pytest.raises(UndecidedError) as caught:
        DifferentialSystem("x*y'' = y*y'").power_series_solutions(timeout=600)
    assert len(caught.value.branches) > 0 and caught.value.branches.extend(8).verify()


@each_sample
def test_latex_is_balanced(name):
    text = sample(name)._repr_latex_()
    bare = text.replace(r"\{", "").replace(r"\}", "")
    assert bare.count("{") == bare.count("}") and text.count(r"\left") == text.count(r"\right")
    assert text.startswith("$") and "__" not in text and "*" not in text.replace("*I", "")


def test_latex_keeps_the_formula_in_a_note():
    assert r"r}{}^{\wedge}\text{2 - r - 18 = 0" in sample("puiseux-polygon")._latex_()


def test_latex_of_a_branch():
    (branch,) = DifferentialSystem("theta*theta' = a_1").puiseux_solutions(2, order=2)
    assert r"\theta = 2 + \frac{a_{1} x}{2} + O\left(x^{2}\right)" in branch._latex_()


def test_stored_text_stays_text_in_latex():
    text = spoiled("obstruction", put("reason", value=r"}\input{secret}$"))._latex_()
    assert r"\input" not in text and "$" not in text


def drawn_points(picture):
    return [(a, b) for primitive in picture for a, b in zip(primitive.xdata, primitive.ydata)]


def test_plots_lie_on_the_solutions(tmp_path):
    family = DifferentialSystem("y'^2 = a*y").algebraic_solutions()[0].plot([1], values={"a": 4})
    assert max(abs(y - (x + 1) ** 2) for x, y in drawn_points(family)) < 1e-3
    branch = DifferentialSystem("y*y' = -1").puiseux_solutions(0, at=1).plot()
    assert len(branch) == 2 and max(abs(y**2 + 2 * (x - 1)) for x, y in drawn_points(branch)) < 1e-9
    curve = DifferentialSystem("y'^2 = y^3 + y^2").plot()
    assert sorted((round(y, 6), round(p, 6)) for y, p in drawn_points([curve[len(curve) - 2]])) == [
        (-1, 0),
        (0, 0),
    ]
    (family + branch + curve).save(str(tmp_path / "picture.png"))
    with pytest.raises(InputError, match="number for a"):
        DifferentialSystem("y'^2 = a*y").plot()


@pytest.mark.parametrize("name", ["S", "N", "Q", "beta", "sign"])
def test_an_unknown_may_have_a_name_that_sympy_uses(name):
    sympy = pytest.importorskip("sympy")
    system = DifferentialSystem(f"{name}' = {name}^2", unknowns=name)
    x, f = sympy.Symbol("x"), sympy.Function(name)
    assert system.to_sympy() == [sympy.Eq(f(x).diff(x) - f(x) ** 2, 0, evaluate=False)]
    assert system.solve()[0].to_sympy()[0].lhs == f(x)
