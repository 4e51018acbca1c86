"""Points all but as low as the best, which no finished search has put in the archive.

Many descents share the budget, so its end cuts some short; and one that stalls at a kink may be
dropped. Each has reached an optimum all the same, and a check can finish it.
"""

import numpy as np

from manypeaks._arrays import Floats
from manypeaks._ask_tell import UNUSABLE
from manypeaks._methods.auto.state import SearchState

_TOLERANCES, _OF_THE_VALUE = 300, 1e-5
"""How far above the best a point may lie. In a very wide box the tolerance is huge, so it is also
held to a share of the best value, or of 1."""
_APART = 2e-2
"""Of the ranges. Of closer points, only the lowest is kept."""
_MOST_KEPT, _MOST_BATCHES = 64, 200


class Arrivals:
    def __init__(self, state: SearchState) -> None:
        self._state, self._lowest = state, UNUSABLE / 2
        self._batches = [(np.empty((0, state.dimension)), np.empty(0))]

    def see(self, points: Floats, values: Floats) -> None:
        if (lowest := values.item(values.argmin())) <= self._level():
            self._lowest = min(self._lowest, lowest)
            self._batches.append((points.copy(), values))
            self._state.changes += 1
            if len(self._batches) > _MOST_BATCHES:
                self._batches = [self.unexplained()]

    def unexplained(self) -> tuple[Floats, Floats]:
        """With their values."""
        from scipy.spatial import KDTree

        archive = self._state.archive
        points, values = map(np.concatenate, zip(*self._batches, strict=True))
        rows = np.flatnonzero(values <= self._level())
        rows = rows[np.argsort(values[rows], kind="stable")]
        known = archive.points[archive.values <= self._level()]
        if len(rows) and len(known):
            tree = KDTree(known, balanced_tree=False)
            rows = rows[tree.query(points[rows], distance_upper_bound=_APART)[0] > _APART]
        kept: list[int] = []
        while len(rows) and len(kept) < _MOST_KEPT:
            kept.append(rows[0])
            rows = rows[np.linalg.norm(points[rows] - points[rows[0]], axis=1) > _APART]
        return points[kept], values[kept]

    def _level(self) -> float:
        best, tolerance = min(self._state.archive.best, self._lowest), self._state.task.tolerance
        return best + min(_TOLERANCES * tolerance, _OF_THE_VALUE * max(abs(best), 1))
