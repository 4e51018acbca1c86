"""Every optimum that any search has reached, good or poor."""

import numpy as np

from manypeaks._arrays import Floats, Ints
from manypeaks._local import LocalMinimum, PointSet


class Archive(PointSet):
    def __init__(self, dimension: int) -> None:
        super().__init__(dimension)
        self._values = np.empty(64)
        self._tallies = np.zeros((64, 3), np.int64)
        self.best = np.inf
        self.changes = 0

    @property
    def values(self) -> Floats:
        return self._values[: len(self)]

    @property
    def hits(self) -> Ints:
        """How many searches ended at each."""
        return self._tallies[: len(self), 0]

    @property
    def visits(self) -> Ints:
        """How many walks began or ended at each."""
        return self._tallies[: len(self), 1]

    def minimum(self, row: int) -> LocalMinimum:
        return LocalMinimum(
            self._points[row].copy(), float(self._values[row]), rough=bool(self._tallies[row, 2])
        )

    def enter(self, minimum: LocalMinimum) -> int:
        row = len(self)
        if row == len(self._values):
            self._values = np.tile(self._values, 2)
            self._tallies = np.vstack([self._tallies, self._tallies])
        self.append(minimum.point)
        self._values[row], self._tallies[row] = minimum.value, (1, 0, minimum.rough)
        self.best = min(self.best, minimum.value)
        self.changes += 1
        return row

    def hit(self, row: int, minimum: LocalMinimum, negligible: float = 0.0) -> None:
        """A point that moved for a negligible gain would look new to the checks."""
        self._tallies[row, 0] += 1
        if minimum.value < self._values[row] - negligible:
            self._points[row], self._values[row] = minimum.point, minimum.value
            self.best = min(self.best, minimum.value)
        self.changes += 1
