"""Polynomials on their way from a tower to a field, and back."""

import pytest

from sage_aode.formulas.bridge import ALPHA, Bridge
from tests.formulas.values import Bench


@pytest.mark.parametrize(
    ("text", "transcendentals", "degree"),
    [
        ("x^2 + a*y + log(2)", 2, 1),
        ("sqrt(a)*x + a*y", 1, 1),
        ("sqrt(a^2 + 1)*x + y", 1, 2),
        ("2^(1/3)*x + y", 0, 3),
        ("sqrt(2)*x + sqrt(3)*y", 1, 2),  # the second radical loses its relation
    ],
)
def test_round_trip(text, transcendentals, degree):
    bench = Bench()
    f = bench.read(text)
    bridge = Bridge([f], {bench.x: "X", bench.y: "Y"})
    assert (len(bridge.field.names), bridge.field.degree) == (transcendentals, degree)
    assert bridge.back(bridge.flat(f)) == f


def test_generator_of_an_extension_has_both_values():
    bench = Bench()
    bridge = Bridge([bench.a], {bench.x: "X"})
    field = bridge.field
    (a,) = field.parent.gens()
    extension = field.adjoin(field.line([-a - 1, 0, 1]))
    values = bridge.generators_of(extension.field)
    roots = {bridge.element(extension.root, extension.field, value) for value in values}
    assert roots == {bench.read("sqrt(a + 1)"), bench.read("-sqrt(a + 1)")}
    assert all(set(value) == {ALPHA} for value in values) and bridge.generators_of(field) == [{}]
