import numpy as np
import pytest

from manypeaks._methods.picture import Ellipsoids, Territories
from manypeaks._scenes.cut import Cut
from manypeaks._scenes.ellipses import facing_rings, outlines, spreads
from manypeaks._scenes.hatch import hatching
from manypeaks._scenes.hover import hit
from manypeaks._scenes.shapes import WHOLE, Extent, Role
from manypeaks._scenes.solids import Camera
from manypeaks._scenes.surface import clip_matrix
from manypeaks._scenes.territories import territory_shapes

PLANE = Cut((0, 1), (0.5, 0.5))


def territories(seeds, margin=0.0):
    numbers = np.arange(len(seeds))
    return Territories(np.array(seeds, float), numbers % 3 == 2, numbers, margin)


@pytest.mark.parametrize("extent", [WHOLE, Extent(0.3, 0.5, 0.6, 0.8), Extent(0, 1e-6, 0, 1e-6)])
@pytest.mark.parametrize(("dimension", "count"), [(1, 6), (2, 1), (2, 2), (2, 60), (5, 20)])
def test_every_place_is_in_the_cell_of_its_nearest_seed(dimension, count, extent):
    rng = np.random.default_rng(count)
    cut = Cut((1, 0) if dimension > 1 else (0,), tuple(rng.uniform(size=dimension)))
    lands = territories(rng.uniform(size=(count, dimension)))
    cells = territory_shapes(lands, cut, extent)
    for place in rng.uniform(extent[::2], extent[1::2], (25, 2)):
        point = cut.points(place[None, : len(cut.axes)])
        nearest = np.square(lands.seeds - point).sum(axis=1).argmin()
        shape, index = hit(cells, lambda points: points, place)
        assert shape.groups[index] == nearest
        assert (shape.role is Role.GHOST_TERRITORY) == lands.ghost[nearest]


def test_seeds_that_coincide_or_form_a_grid_still_tile_the_square():
    seeds = [(x, y) for x in (0, 0.5, 1) for y in (0, 0.5, 1)] + [(0.5, 0.5), (0.5, 0.5 + 1e-15)]
    x, y = np.vstack([each.points for each in territory_shapes(territories(seeds), PLANE, WHOLE)]).T
    assert np.nansum(x[:-1] * y[1:] - x[1:] * y[:-1]) / 2 == pytest.approx(1)


def test_a_margin_is_where_the_seed_is_that_much_farther_than_the_nearest():
    lands = territories([(0.2, 0.3), (0.7, 0.4), (0.4, 0.9)], margin=0.2)
    margins = territory_shapes(lands, PLANE, WHOLE)[-1]
    drawn = ~np.isnan(margins.points[:, 0])
    distances = np.linalg.norm(margins.points[drawn, None] - lands.seeds, axis=2)
    own = distances[np.arange(drawn.sum()), margins.groups[drawn]]
    assert set(margins.groups) == {0, 1}
    np.testing.assert_allclose(own / distances.min(axis=1), 1.2, atol=0.02)  # Corners are cut.


def test_an_outline_is_the_edge_of_the_ellipsoids_shadow():
    axes = np.random.default_rng(1).normal(size=(1, 5, 5))
    ellipsoids = Ellipsoids(np.zeros((1, 5)), axes, np.zeros(1, int))
    (outline,) = outlines(np.zeros((1, 2)), spreads(ellipsoids, (3, 1)))
    shortest_preimages = outline @ np.linalg.pinv(axes[0, [3, 1]]).T
    np.testing.assert_allclose(np.linalg.norm(shortest_preimages, axis=1), 1)


def test_rings_lie_on_the_near_side_of_an_ellipsoid():
    axes, sight = np.random.default_rng(2).normal(size=(3, 3)), Camera().sight
    rings = facing_rings(np.zeros((1, 3)), (axes @ axes.T)[None], sight).reshape(-1, 3)
    normals = rings @ np.linalg.inv(axes @ axes.T)
    np.testing.assert_allclose((normals * rings).sum(axis=1), 1)
    assert (normals @ sight > -1e-9).all()


def test_opengl_and_the_figures_on_top_share_one_projection():
    camera, points = Camera(200, 50, 0.5), np.random.default_rng(3).uniform(size=(9, 3))
    clip = np.column_stack([points, np.ones(9)]) @ clip_matrix(camera, Extent(0.2, 0.6, 0, 2)).T
    np.testing.assert_allclose((clip[:, :2] + 1) / 2 * [0.4, 2] + [0.2, 0], camera.project(points))
    assert np.abs(clip[:, 2]).max() < 1
    np.testing.assert_allclose(camera.project(points + camera.sight), camera.project(points))


@pytest.mark.parametrize("slope", [1, -1])
def test_hatching_covers_an_area_but_not_its_hole(slope):
    square = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0], [np.nan, np.nan]])
    lines = hatching(np.vstack([100 * square, 25 + 50 * square]), slope, 0.5, (-200, 200))
    assert np.abs(lines[:, 2] - lines[:, 0]).sum() * 0.5 == pytest.approx(100**2 - 50**2, rel=0.01)
