"""The lower convex hull, against Sage's polyhedra and against valuations of roots."""

import random

import pytest
from sage.geometry.newton_polygon import NewtonPolygon as SagePolygon
from sage.rings.rational_field import QQ

from sage_aode.algebra.convex.newton_polygon import NewtonPolygon


def random_points(draw):
    """Return points on a small grid, so that many lie on one line or have one degree."""
    size = draw.randint(1, 9)
    return [(draw.randint(0, 6), QQ((draw.randint(-4, 4), 2))) for _ in range(size)]


@pytest.mark.parametrize("seed", range(4))
def test_vertices_and_slopes_are_sages(seed):
    draw = random.Random(seed)
    for points in (random_points(draw) for _ in range(50)):
        ours, sages = NewtonPolygon(points), SagePolygon(points)
        assert ours.vertices == sages.vertices()
        assert [side.slope for side in ours.sides] == sages.slopes(repetition=False)
        assert all(side.at(side.left.degree + 1) == sages(side.left[0] + 1) for side in ours.sides)


def test_the_lightest_vertex_is_the_leftmost_of_the_lightest_points():
    draw = random.Random(0)
    for points in (random_points(draw) for _ in range(200)):
        p = QQ((draw.randint(-3, 3), 2))
        _, degree, valuation = min((v + d * p, d, v) for d, v in points)
        assert NewtonPolygon(points).lightest_vertex(p) == (degree, valuation)


def test_the_slopes_are_the_valuations_of_the_roots():
    y = QQ["y"].gen()
    f = (y - 8) * (y - 24) * (y**3 - 4) * (y - 5) * (2 * y**2 - 1)
    polygon = NewtonPolygon((d, c.valuation(2)) for d, c in f.dict().items())
    found = [(-side.slope, side.right.degree - side.left.degree) for side in polygon.sides]
    assert found == [(3, 2), (QQ((2, 3)), 3), (0, 1), (QQ((-1, 2)), 2)]


def test_no_points_have_no_sides():
    assert NewtonPolygon([]).vertices == NewtonPolygon([]).sides == []
