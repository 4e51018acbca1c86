"""A growing set of points with a quick search for the nearest."""

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from manypeaks._arrays import Bools, Floats, Ints

if TYPE_CHECKING:
    from scipy.spatial import KDTree

_LONGEST_TAIL = 600
"""Points outside the tree. More slow each search; fewer rebuild the tree more often."""


@functools.cache
def _cdist() -> Callable[[Floats, Floats], Floats]:
    from scipy.spatial.distance import cdist  # Late, so that the window starts sooner.

    return cdist


def distance_table(rows: Floats, columns: Floats) -> Floats:
    return _cdist()(rows, columns)


class PointSet:
    """A tree holds the older points, and the newest are compared one by one."""

    def __init__(self, dimension: int = 0) -> None:
        self._points = np.empty((64, dimension))
        self._count = 0
        self._tree: KDTree | None = None

    def __len__(self) -> int:
        return self._count

    @property
    def points(self) -> Floats:
        return self._points[: self._count]

    def append(self, point: Floats) -> None:
        if not self._count:
            self._points = np.empty((64, len(point)))
        elif self._count == len(self._points):
            self._points = np.vstack([self._points, self._points])
        self._points[self._count] = point
        self._count += 1

    def has_near(self, points: Floats, within: float) -> Bools:
        """Which points lie that close to a member. The tree answers for most, so it goes first."""
        near = np.zeros(len(points), np.bool_)
        if self._tree is not None and len(points):
            near = np.asarray(self._tree.query(points, distance_upper_bound=within)[0] < within)
        near[~near] = self.nearest(points[~near], within)[1] < within
        return near

    def nearest(self, points: Floats, within: float = np.inf) -> tuple[Ints, Floats]:
        """Rows and distances. Members farther than `within` may be overlooked."""
        if not (self._count and len(points)):
            return np.zeros(len(points), np.int64), np.full(len(points), np.inf)
        indexed = 0 if self._tree is None else self._tree.n
        if self._count - indexed > _LONGEST_TAIL + self._count // 50:
            from scipy.spatial import KDTree

            indexed = self._count - 1
            self._tree = KDTree(self._points[:indexed], balanced_tree=False, copy_data=True)
        table = distance_table(points, self._points[indexed : self._count])
        rows, distances = table.argmin(axis=1) + indexed, table.min(axis=1)
        if self._tree is None:
            return rows, distances
        bound = min(within, distances.max())
        older, older_rows = self._tree.query(points, distance_upper_bound=bound)
        return np.where(older < distances, older_rows, rows), np.minimum(older, distances)
