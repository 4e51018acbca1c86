"""Optima that lie too close together to be told apart on the map, and the zoom that parts them."""

import math

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._problems import Box
from manypeaks._scenes.scales import rounded
from manypeaks._scenes.scene import Scene
from manypeaks._scenes.shapes import WHOLE, Extent

CLOSEST_ZOOM = 1e-13
"""Of the ranges. A float of the unit cube is then still finer than a pixel."""

_OVERLAP = 0.01
"""Of the view's width: about the radius of a star."""
_MOST_OPTIMA = 2000
_ROOM = 1.6


def crowd(scene: Scene, extent: Extent) -> Floats:
    """The optima in view that overlap, around the selected one if it does; as places on the map."""
    axes = list(scene.shown_axes(2))
    points = scene.problem.box.to_unit(scene.optima.points[:_MOST_OPTIMA])
    if len(points) < 2:
        return points[:0, axes]
    from scipy.spatial import KDTree

    reach = _OVERLAP * (extent.right - extent.left)
    low, high = np.reshape(extent, (2, 2))[: len(axes)].T
    gaps = np.asarray(KDTree(points).query(points, 2, p=np.inf)[0])[:, 1]
    is_crowded = (gaps < reach) & ((low <= points[:, axes]) & (points[:, axes] <= high)).all(axis=1)
    rows = np.flatnonzero(is_crowded)
    if not len(rows) or reach < 2 * _OVERLAP * CLOSEST_ZOOM:
        return points[:0, axes]
    first = rows[np.isin(rows, scene.selected).argmax()]
    places: Floats = points[np.abs(points - points[first]).max(axis=1) < reach][:, axes]
    return places if np.ptp(places, axis=0).max() > 0 else places[:0]


def extent_around_optima(scene: Scene, extent: Extent) -> Extent:
    """A crowd in view; or else the selected optima, if there are several; or else all of them."""
    places = crowd(scene, extent)
    if not len(places):
        rows = scene.selected if len(scene.selected) > 1 else slice(None)
        places = scene.problem.box.to_unit(scene.optima.points[rows])[:, scene.shown_axes(2)]
    if not len(places):
        return WHOLE
    width = _ROOM * np.ptp(places, axis=0).max() or (extent.right - extent.left) / 10
    width = np.clip(width, CLOSEST_ZOOM, 1)
    low = np.clip((places.min(axis=0) + places.max(axis=0) - width) / 2, 0, 1 - width)
    sides = np.column_stack([low, low + width]).ravel().tolist()
    return Extent(*sides, *extent[len(sides) :])


def box_in_view(scene: Scene, extent: Extent) -> Box:
    """The problem's box, narrowed in the variables that the map shows, to round numbers."""
    box = scene.problem.box
    bounds, kinds = list(box.bounds), list(box.kinds)
    for axis, ends in zip(scene.shown_axes(2), (extent[:2], extent[2:]), strict=False):
        place, shown = int(box.free[axis]), scene.axis(axis).scale.value(np.array(ends))
        name, least, most = bounds[place]
        slack = min(np.ptp(shown), np.abs(shown).min() if box.is_log[axis] else np.inf) / 200
        low, high = (float(rounded(each, slack)) for each in shown.tolist())
        if kinds[place] == "integer":
            low, high = math.floor(low), math.ceil(high)
        bounds[place] = name, float(max(low, least)), float(min(high, most))
        kinds[place] = "real" if kinds[place] == "periodic" else kinds[place]
    return Box(bounds, kinds)
