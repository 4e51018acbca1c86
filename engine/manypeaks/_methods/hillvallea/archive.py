"""The elitist archive, and the two reasons it gives for ending a search early."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from manypeaks._arrays import Floats, Ints
from manypeaks._ask_tell import UNUSABLE, Steps
from manypeaks._methods.base import Task
from manypeaks._methods.parts.hill_valley import between, rises_above

_FRACTIONS = np.arange(1, 6) / 6


class Archive:
    """The distinct global optima so far; the local ones too, if the user keeps them."""

    def __init__(self, task: Task) -> None:
        self._task = task
        self.points: Floats = np.empty((0, task.dimension))
        self.values: Floats = np.empty(0)
        self.hits: Ints = np.empty(0, np.int64)
        self.best = math.inf
        self._slowest = 0
        """The most generations that a search took to reach an elite."""

    def offer(self, point: Floats, value: float, generations: int) -> Steps[str]:
        """Take in the end of a search, and say what it was: "new", "known" or "poor"."""
        known, tested = None, None
        # Another search may put in this very optimum while the test goes on.
        while known is None and self._wanted(value) and (rival := self._nearest(point)) != tested:
            tested = rival
            known = yield from self._same_basin(point, value, np.arange(len(self.values)))
        if not self._wanted(value):
            return "poor"
        is_new = known is None or value < self.values[known] - self._task.tolerance
        if known is None:
            self.points = np.vstack([self.points, point])
            self.values, self.hits = np.append(self.values, value), np.append(self.hits, 1)
        else:
            self.hits[known] += 1
            if value < self.values[known]:
                self.points[known], self.values[known] = point, value
        if value < self.best - self._task.tolerance and not self._task.keep_local:
            self._slowest = 0
        self.best, self._slowest = min(self.best, value), max(self._slowest, generations)
        kept = np.array([self._wanted(each) for each in self.values.tolist()])
        self.points, self.values, self.hits = self.points[kept], self.values[kept], self.hits[kept]
        return "new" if is_new else "known"

    def _nearest(self, point: Floats) -> list[float] | None:
        gaps = np.square(self.points - point).sum(axis=1)
        return list(self.points[gaps.argmin()]) if len(gaps) else None

    def _wanted(self, value: float) -> bool:
        good = self._task.keep_local or value <= self.best + self._task.tolerance
        return good and value < UNUSABLE

    def approached(self, point: Floats, value: float) -> Steps[bool]:
        """Whether a search is in the basin of the nearest elite that is at least as good."""
        rows = np.flatnonzero(self.values <= value + self._task.tolerance)
        known = yield from self._same_basin(point, value, rows)
        if known is not None:
            self.hits[known] += 1
        return known is not None

    def _same_basin(self, point: Floats, value: float, rows: Ints) -> Steps[int | None]:
        """The nearest of these elites, unless one of five points on the way is on a hill."""
        if not len(rows):
            return None
        row = rows[np.square(self.points[rows] - point).sum(axis=1).argmin()]
        elite, level = self.points[row].copy(), np.maximum(self.values[row], value)
        for probe in between(elite, point, _FRACTIONS):
            if rises_above((yield probe[None]), level, self._task.tolerance)[0]:
                return None
        # Other searches may have changed the archive meanwhile.
        return int(np.square(self.points - elite).sum(axis=1).argmin())

    def out_of_reach(self, value: float, averages: Sequence[float], age: int) -> bool:
        """Whether a search that steadily improves would need too long to match the best elite."""
        if self._task.keep_local or value <= self.best + self._task.tolerance or len(averages) < 5:
            return False
        if any(later > earlier for earlier, later in pairwise(averages)):
            return False
        then, now = averages[0] - self.best, averages[-1] - self.best
        if not 0 < now < then < math.inf:
            return False
        pace = (math.log(then) - math.log(now)) / 5
        return math.log(now) - math.log(1e-12) > pace * (50 * self._slowest - age)
