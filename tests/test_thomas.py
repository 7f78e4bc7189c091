"""Thomas decompositions, dimensions, types and existence."""

import pytest

from benchmarks import generators
from sage_aode import DifferentialSystem
from tests import papers


def members(part):
    return [*map(str, part.equations())], [*map(str, part.inequations())]


@pytest.mark.parametrize(
    ("system", "expected"),
    [
        (papers.CFRS_5_2, [(["y*y' - 1", "y^2*z^3 - 2"], ["y"])]),
        (papers.CFRS_5_3, [(["8*y'^3 - 27*y", "z^5 - y^3"], ["y"]), (["y", "z"], [])]),
        (papers.CFRS_3_5, [(["z"], ["y"]), (["y", "z'^2 + z"], ["z"]), (["y", "z"], [])]),
        (papers.CFS_1, [(["y*y' - 1"], ["y"])]),
        (["y' = y", "y'' = y + 1"], []),
    ],
)
def test_decompositions_of_the_papers(system, expected):
    parts = DifferentialSystem(system).thomas_decomposition()
    assert [*map(members, parts)] == expected
    assert parts.verify() and all(part.is_simple() for part in parts)


@pytest.mark.parametrize(
    ("system", "dimension"),
    [
        (["y'^2 + z^3", "2*y - y'*z", "y != 0"], 1),  # CFRS, Example 3.2
        (["y' + x"], 1),
        (["y' + y", "y'' != 0"], 2),
        (papers.CFRS_5_2, 1),
        (["y^2 = 2", "z = y"], 0),
        (["y = 1", "y^2 != 1"], -1),
        (["y*(y' - z)", "y*(z - 1)"], 2),
    ],
)
def test_dimension(system, dimension):
    assert DifferentialSystem(system).dimension() == dimension


@pytest.mark.parametrize(
    ("system", "kind", "free", "parametric"),
    [
        (["u^2 = 2", "y' = u*y"], "I", ("z",), ()),
        (["u = 1", "z = y^2"], "II", (), ("y",)),
        (["y^2 = 3"], "III", ("u", "z"), ()),
        (["y^2 = x", "z = y", "u"], "IV", (), ()),
        (["y' = y", "z' = z"], None, ("u",), ()),
        (["z = y'"], None, ("u",), ("y",)),
    ],
)
def test_types(system, kind, free, parametric):
    (part,) = DifferentialSystem(system, unknowns="u, y, z").thomas_decomposition()
    assert (part.type(), part.free_unknowns(), part.parametric_unknowns()) == (
        kind,
        free,
        parametric,
    )


@pytest.mark.parametrize(
    ("system", "some", "moving"),
    [
        (papers.CFRS_5_2, True, True),
        (["y'"], True, False),
        (["y'", "z^2 = y"], True, False),
        (["y*z"], True, True),
        (["y^2 = x"], True, True),
        (["y' = y", "y'' = y + 1"], False, False),
        (["y' != 0", "y^2 = 2"], False, False),
        (["y - y != 0"], False, False),
    ],
)
def test_existence(system, some, moving):
    system = DifferentialSystem(system)
    assert (system.has_solution(), system.has_solution(nonconstant=True)) == (some, moving)


@pytest.mark.parametrize("ranking", ["elimination", "orderly"])
@pytest.mark.parametrize("seed", range(15))
def test_random_parts_meet_the_definitions(seed, ranking):
    unknowns, *groups = generators.random_system(seed)
    texts = ([*map(generators.text, group)] for group in groups)
    parts = DifferentialSystem(*texts, unknowns=unknowns, ranking=ranking).thomas_decomposition()
    assert all(part.is_simple() for part in parts) and parts.verify()


@pytest.mark.parametrize("seed", range(3))
def test_hidden_equation_is_found(seed):
    system = DifferentialSystem(
        [*map(generators.text, generators.hidden_system(seed, 2, 2, 3))], unknowns="y z w"
    )
    planted = system.ring()(generators.text(generators.planted_curve(seed, 2, 2)[1]))
    assert system.thomas_decomposition()[0].equations()[0] in (planted, -planted)


def test_elimination_needs_higher_derivatives_than_the_input():
    chain = ["u'' = v", "v'' = w", "w'' = y", "y'' = u"]
    (part,) = DifferentialSystem(chain).thomas_decomposition()
    assert part.equations()[0] == part.ring()("diff(u, x, 8) - u")


def test_tree_leads_to_each_part():
    parts = DifferentialSystem("u*y^2 + v*y + w").thomas_decomposition()
    lines = str(parts.tree()).split("\n")
    assert lines[0] == "u != 0" and len(parts) == 4
    assert sorted(line.split(": ")[1] for line in lines if ":" in line) == [
        f"system {k}" for k in (1, 2, 3, 4)
    ]
