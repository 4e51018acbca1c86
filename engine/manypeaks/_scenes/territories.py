"""Territories where they meet a cut: Voronoi cells in the unit cube, and their margins."""

from dataclasses import replace

import numpy as np

from manypeaks._arrays import Floats, Ints
from manypeaks._methods import Territories
from manypeaks._scenes.contours import Tracer
from manypeaks._scenes.cut import Cut, lattice
from manypeaks._scenes.shapes import WHOLE, Extent, Role, Shape, present

_MARGIN_GRID = 81


def territory_shapes(territories: Territories, cut: Cut, extent: Extent) -> tuple[Shape, ...]:
    if not len(territories.seeds):
        return ()
    # Each seed is a place in view and a distance from the cut, in units of the view's width.
    width = extent.right - extent.left
    seeds = np.zeros((len(territories.seeds), 3))
    seeds[:, : len(cut.axes)] = territories.seeds[:, cut.axes]
    seeds[:, 2] = cut.offsets(territories.seeds)
    flat = len(cut.axes) == 1
    corner = np.array([extent.left, 0.0 if flat else extent.bottom])
    seeds[:, :2] -= corner
    seeds /= width

    def placed(points: Floats) -> Floats:
        stretch, start = ([width, 3.0], [corner[0], -1.0]) if flat else ([width] * 2, list(corner))
        return np.asarray(points * np.array(stretch) + np.array(start))

    outlines, owners = _cells(seeds)
    cells = Shape(Role.TERRITORY, placed(outlines), territories.groups[owners])
    ghost = territories.ghost[owners]
    shapes = [
        replace(cells.at(cells.points, ghost), role=Role.GHOST_TERRITORY),
        cells.at(cells.points, ~ghost),
    ]
    live = np.flatnonzero(~territories.ghost)
    if territories.margin > 0 and len(seeds) > 1 and len(live):
        outlines, owners = _margins(seeds, live, territories.margin, flat)
        shapes.append(Shape(Role.MARGIN, placed(outlines), territories.groups[owners]))
    return present(shapes)


def _cells(seeds: Floats) -> tuple[Floats, Ints]:
    """The closed outline of each cell within the unit square, and the seed of each point.

    The nearest seed s to x has the least |s|² − 2 s·x, so the cells are the faces of the solid
    that lies below all these planes.
    """
    from scipy.spatial import HalfspaceIntersection, QhullError

    distances = np.sqrt(np.square(seeds - [0.5, 0.5, 0]).sum(axis=1))
    near = np.flatnonzero(distances <= distances.min() + 1.5)
    slopes = 2 * (seeds[near, :2] - 0.5)
    steepest = max(np.abs(slopes).max(), 1.0)
    lifts = (np.square(distances[near]) - distances.min() ** 2) / steepest
    planes = np.column_stack([slopes / steepest, np.ones(len(near)), -lifts])
    walls = [[1, 0, 0, -0.5], [-1, 0, 0, -0.5], [0, 1, 0, -0.5], [0, -1, 0, -0.5], [0, 0, -1, -3]]
    halfspaces, inside = np.vstack([planes, np.array(walls)]), np.array([0, 0, -2.0])
    try:
        solid = HalfspaceIntersection(halfspaces, inside)
    except QhullError:  # Seeds that almost coincide: let Qhull jog them.
        solid = HalfspaceIntersection(halfspaces, inside, qhull_options="QJ")
    faces = np.concatenate(solid.dual_facets)
    sizes = [len(facet) for facet in solid.dual_facets]
    corners = np.repeat(solid.intersections[:, :2] + 0.5, sizes, axis=0)[faces < len(near)]
    faces = faces[faces < len(near)]
    counts = np.bincount(faces)
    middles = np.column_stack([np.bincount(faces, column) for column in corners.T])
    outward = corners - middles[faces] / counts[faces, None]
    order = np.lexsort((np.arctan2(outward[:, 1], outward[:, 0]), faces))
    corners, faces = corners[order], faces[order]
    ends = np.cumsum(counts[counts > 0])
    firsts = ends - counts[counts > 0]
    closers = np.stack([corners[firsts], np.full((len(ends), 2), np.nan)], axis=1).reshape(-1, 2)
    outlines = np.insert(corners, np.repeat(ends, 2), closers, axis=0)
    return outlines, near[np.insert(faces, np.repeat(ends, 2), np.repeat(faces[firsts], 2))]


def _margins(seeds: Floats, live: Ints, margin: float, flat: bool) -> tuple[Floats, Ints]:
    """Where each live seed is the margin's fraction farther away than the nearest seed."""
    from scipy.spatial import KDTree

    across, up = WHOLE.grid(_MARGIN_GRID)
    up = up * (not flat)
    places = np.column_stack([lattice(across, up), np.zeros(_MARGIN_GRID**2)])
    nearest = np.reshape(KDTree(seeds).query(places)[0], (_MARGIN_GRID, _MARGIN_GRID))
    # One sheet for each seed, with a blank row between sheets, so that one tracing does them all.
    x, y, offset = seeds[live].T[:, :, None, None]
    sheets = np.full((len(live), _MARGIN_GRID + 1, _MARGIN_GRID), np.nan)
    distances = np.sqrt((across - x) ** 2 + ((up[:, None] - y) ** 2 + offset**2))
    sheets[:, :-1] = distances - (1 + margin) * nearest
    rows = sheets.reshape(-1, _MARGIN_GRID)
    lines = Tracer(rows, Extent(top=len(rows) - 1)).lines(0.0)
    sheet = (lines[:, 1] + 0.5) // (_MARGIN_GRID + 1)
    sheet = np.where(np.isnan(sheet), np.roll(sheet, 1), sheet).astype(np.int64)
    lines[:, 1] = (lines[:, 1] - sheet * (_MARGIN_GRID + 1)) / (_MARGIN_GRID - 1)
    return lines, live[sheet]
