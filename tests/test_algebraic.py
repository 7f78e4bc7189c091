"""Algebraic and rational solutions, and the reduced equation."""

from math import prod

import pytest

from benchmarks import generators
from benchmarks.generators import derivative, jet, p, y
from sage_aode import DifferentialSystem, UnsupportedError
from tests import papers


def first_lines(families):
    assert families.verify()
    return sorted(str(family).split("\n")[0] for family in families)


@pytest.mark.parametrize(
    ("system", "expected"),
    [
        (papers.CFRS_5_2, ["y^2 = 2*(x + c), (x + c)*z^3 = 1"]),
        (papers.CFRS_5_3, ["y = 0, z = 0", "y^2 = (x + c)^3, z^5 = (x + c)^3*y"]),
        (papers.CFRS_3_5, ["y = 0, z = -(x + c)^2/4", "y = 0, z = 0", "z = 0, y arbitrary"]),
        (["y' = y^2 - y"], ["y = 0", "y = 1"]),
        (["y'^2 = 4*y^3 - 4*y"], ["y = -1", "y = 0", "y = 1"]),
        (["y'", "z^2 = y"], ["y = 0, z = 0", "y = c, z^2 = c"]),
        (["y'^2 = 4*y", "y != 0"], ["y = (x + c)^2"]),
        (
            ["y'^2 = 4*y", "z^2 = y", "y != 0"],
            ["y = (x + c)^2, z = -(x + c)", "y = (x + c)^2, z = x + c"],
        ),
        (["u^2 = 2", "y*y' = u"], ["u = alpha, y^2 = 2*alpha*(x + c)"]),
        (
            ["u^2 = u", "y' = y^2 + u"],
            ["u = 0, y = -1/(x + c)", "u = 0, y = 0", "u = 1, y = alpha"],
        ),
        (["y*y' = a"], ["y^2 = 2*a*(x + c)"]),
        (["y*y' = sqrt(2)"], ["y^2 = 2*sqrt(2)*(x + c)"]),
        (["y' = y^2", "y''' = 6*y^4"], ["y = -1/(x + c)", "y = 0"]),  # of dimension two as given
        (["y' = y", "y'' = y + 1"], []),
        (["y^2 = x^3"], ["y^2 = x^3"]),
    ],
)
def test_algebraic_solutions(system, expected):
    assert first_lines(DifferentialSystem(system).algebraic_solutions()) == expected


def test_minimal_polynomials_of_example_5_3():
    family = DifferentialSystem(papers.CFRS_5_3).algebraic_solutions()[0]
    ring = family.ring()
    assert family.minimal_polynomials() == {
        "y": ring("y^2 - (x + c)^3"),
        "z": ring("z^10 - (x + c)^9"),
    }
    assert "not every combination" in str(family)


@pytest.mark.parametrize(
    ("system", "conjugates"),
    [
        (["y'^2 = 2*y^4"], [2]),
        (["y'^2 = a*y^4"], [2]),
        (["(y'^2 - y)^2 = 2*y^2"], [2]),
        (["(y*y')^4 = 2"], [4]),
        (["y'^2 = 4*y", "z^2 = 2*y", "w^2 = 3*y"], [4]),
        (["y'^2 = 2*sqrt(2)*y^4"], [2]),
        (["u^2 = a", "y'^2 = u*y^4"], [4]),
    ],
)
def test_components_over_the_algebraic_closure(system, conjugates):
    families = DifferentialSystem(
        [*system, "y' != 0"], unknowns=[n for n in "uyzw" if n in str(system).replace("sqrt", "")]
    ).algebraic_solutions()
    assert families.verify()
    assert [
        f.field().polynomial().degree(f.field().polynomial().parent()("alpha")) for f in families
    ] == conjugates


@pytest.mark.parametrize("m", [2, 3, 5])
def test_spoiled_equation_has_only_constants(m):
    equation = generators.spoiled(generators.planted_curve(0, m, m)[1])
    families = DifferentialSystem(generators.text(equation)).algebraic_solutions()
    assert families.verify() and not any(family.constants() for family in families)


@pytest.mark.parametrize(
    "system",
    [
        "y'^2 = 4*y",
        "y^2*y' = 2",
        "y'^2 = 2*y^4",
        papers.CFRS_5_2,
        "9*y^4*y'^2 = 4*(y^3 + 1)",
        "(y - 1)^4*y' = 1",
    ],
)
def test_explicit_solutions_satisfy_the_system(system):
    system = DifferentialSystem(system)
    family = system.algebraic_solutions()[0]
    ring = system.to_symbolic()[0].parent()
    x, c = ring.symbol("x"), ring.symbol("c")
    values = set()
    for solution in family.explicit():
        jets = {
            u + f"_{k}" * bool(k): complex(
                f.derivative(x, k).subs({x: 2, c: 1}) if k else f.subs({x: 2, c: 1})
            )
            for u, f in solution.items()
            for k in range(3)
        }
        values.add(tuple((round(v.real, 6), round(v.imag, 6)) for v in jets.values()))
        for f in (g.polynomial() for g in system.equations()):
            assert (
                abs(
                    sum(
                        float(k)
                        * prod(jets[n] ** int(i) for n, i in zip(f.parent().variable_names(), e))
                        for e, k in f.dict().items()
                    )
                )
                < 1e-9
            )
    assert len(values) == len(family.explicit())


def test_explicit_says_when_there_are_no_cheap_radicals():
    (family,) = DifferentialSystem("(5*y^4 + 1)*y' = 1").algebraic_solutions()
    with pytest.raises(UnsupportedError, match="degree 5"):
        family.explicit()


@pytest.mark.parametrize(
    ("system", "message"),
    [("y'' = 6*y^2", r"y'' - 6\*y\^2 = 0\} has dimension 2"), ("y'^2 = y^4 + x", "depends on x")],
)
@pytest.mark.parametrize("task", ["algebraic_solutions", "rational_solutions"])
def test_unsupported_names_the_part(system, message, task):
    with pytest.raises(UnsupportedError, match=message):
        getattr(DifferentialSystem(system), task)()


@pytest.mark.parametrize(
    ("system", "expected"),
    [
        (papers.CFRS_5_3, ["y = 0, z = 0"]),
        (["y'^2 = 2"], ["y = alpha*(x + c)"]),
        (["y'", "y*z = 1"], ["y = c, z = 1/c"]),
        (["z^2 = y^3 + 1"], ["y = (alpha + 1)/2, z = 0", "y = -1, z = 0", "y = c, z = alpha"]),
        (["z^2 = y^3"], ["y = 0, z = 0", "y = t^2, z = t^3"]),
        (["y*z = 1"], ["z = 1/y, y arbitrary"]),
        (["y' = -y^2 + x*y + 1"], ["y = x"]),
        (
            ["y' + y^2 = x^2 + 5"],
            ["y = (2*x^3 + 5*x)/(2*x^2 + 1)"],
        ),  # the Hermite function of degree 2
        (["x^2*(y' + y^2) = 1"], ["y = (alpha + 1)/(2*x)"]),
        (["x^2*(y' + y^2) = 2"], ["y = (2*x^3 + c)/(x^4 - c*x)", "y = -1/x"]),
        (["x^2*(y' + y^2) = 2", "x*y != -1"], ["y = (2*x^3 + c)/(x^4 - c*x)"]),
        (["(x^2 - 2)*y' + 2*x*y = 1"], ["y = (x + c)/(x^2 - 2)"]),
        (["x^2*y'' = 6*y"], ["y = (c2*x^5 + c1)/x^2"]),
        (["y' = y^2 + x"], []),
        (["x*y' = a*y"], ["y = 0"]),
    ],
)
def test_rational_solutions(system, expected):
    assert first_lines(DifferentialSystem(system).rational_solutions()) == expected


def test_every_point_of_a_rational_curve_is_in_one_family():
    families = DifferentialSystem("y^2 + z^2 = 1").rational_solutions()
    for y0, z0 in [(0, 1), (0, -1), (1, 0), (-1, 0), ("3/5", "4/5")]:
        hits = 0
        for family in families:
            members = [*map(str, family.equations()), f"y = {y0}", f"z = {z0}"]
            point = DifferentialSystem(members, [*map(str, family.inequations())], unknowns="t y z")
            hits += point.has_solution()
        assert hits == 1


def construction_of_the_paper(first, second):
    """Return H by (4)-(8) of CFS, for a regular chain of order two."""
    rest, separant = (derivative(first).coefficient({jet("y", 2): k}) for k in (0, 1))
    return first.gcd(
        generators.RING.fraction_field()(second.subs({jet("y", 2): -rest / separant})).numerator()
    )


@pytest.mark.parametrize("seed", range(6))
def test_reduced_equation_agrees_with_the_paper(seed):
    kept, other = (generators.planted_curve(seed + k, 1 + (seed + k) % 2, 1)[1] for k in (0, 7))
    chain = [kept * other * (p - y), derivative(kept * (p - y)) + y * kept * (p - y)]
    found = generators.from_text(
        DifferentialSystem([*map(generators.text, chain)]).reduced_equation()
    )
    expected = construction_of_the_paper(*chain)
    assert found * expected.lc() == expected * found.lc() and kept.divides(found)


@pytest.mark.parametrize(
    ("system", "expected"),
    [
        (papers.CFS_1, "y*y' - 1"),
        (["(y' - 1)*(y*y' - 1)", "y''"], "y' - 1"),
        (["y' = y", "y''"], "1"),
        (["y*y'*(y' - y)^2"], "y' - y"),
    ],
)
def test_reduced_equation(system, expected):
    assert str(DifferentialSystem(system).reduced_equation()) == expected
