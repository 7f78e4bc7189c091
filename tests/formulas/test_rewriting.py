"""Joined logarithms and tangents."""

import pytest

from sage_aode.formulas.rewriting import by_tangent, circular_logarithm, log_groups
from tests.formulas.values import Bench, agree, is_close, point, slope, tree, value


def test_planted_groups_of_logarithms():
    bench = Bench()
    f = bench.read("a*log(x)/2 - a*log(x + 1)/3 + y*log(x + 2)")
    groups = log_groups(f + bench.x)
    assert {group.coefficient: group.argument for group in groups} == {
        bench.a / 6: bench.read("x^3/(x + 1)^2"),
        bench.y: bench.x + 2,
    }
    assert bench.tower.total(group.total() for group in groups) == f


def test_high_power_of_a_sum_is_not_expanded():
    (group,) = log_groups(Bench().read("log(x) + 1000*log(x + 1)"))
    assert group.argument == 1 and sorted(group.exponents.values()) == [1, 1000]


@pytest.mark.parametrize(("text", "count"), [("1/(2 + cos(x))", 1), ("sin(x)*cos(x) + x", 2)])
def test_forms_by_a_tangent(text, count):
    bench = Bench()
    forms = list(by_tangent(bench.read(text), bench.x))
    assert len(forms) == count
    for t, form in forms:
        assert set(form.generators) <= {t.generator, bench.x.generator}
        assert agree(bench.show(form), tree(text))


@pytest.mark.parametrize(
    "text", ["(cos(x) - 1)/(cos(x) + 1)", "(sin(x) + 1)/(sin(x) - 1)", "-3*cos(x)^2"]
)
def test_circular_logarithm_is_real(text):
    bench, at = Bench(), point(0)
    found = bench.show(circular_logarithm(bench.read(text), bench.x))
    assert value(found, at).imag == 0
    assert is_close(slope(found, "x", at), slope(tree(f"log({text})"), "x", at))
